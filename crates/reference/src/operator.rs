//! The nonlocal operator, acting on Fourier coefficients.
//!
//! In weak form it is ∫ Sᵣᵀ r²γ(r, x) Sᵣ dr, where Sᵣ is the difference quotient across a
//! bond of length r centred on x, with the multiplier 2 sin(kr/2)/r. In a uniform medium that
//! is diagonal. Otherwise the product of two multipliers, which is smooth and even in r, is
//! interpolated at Chebyshev nodes, and the kernel is integrated against that interpolant.
//! So jumps and singularities of the kernel in r cost no accuracy.

use std::f64::consts::PI;

use nlpml_core::features::{Ingredient, mixtures};
use nlpml_core::{Complex64, Limits, Problem, Profile};

use crate::Result;
use crate::dispersion::{Dispersion, moment_rule};
use crate::period::Period;

/// The Chebyshev nodes needed for bonds that hold so many radians of the shortest wave.
pub fn bond_count(radians: f64) -> f64 {
    (0.5 * radians + 4.0 * radians.cbrt() + 4.0).ceil()
}

/// One bond length: its multiplier for each mode, and its weight at each point.
pub struct Bond {
    multipliers: Vec<f64>,
    weights: Vec<f64>,
}

pub enum Operator {
    /// The frequency of each mode.
    Uniform(Vec<f64>),
    Varying(Vec<Bond>),
}

impl Operator {
    pub fn new(problem: &Problem, period: &Period, limits: &Limits) -> Result<Self> {
        let kernel = problem.kernel();
        let points = period.x.len();
        if kernel.is_uniform() {
            let dispersion = Dispersion::new(problem, period.x[0], period.largest_wavenumber(), limits)?;
            let half = dispersion.frequencies(period.wavenumbers[1], points / 2 + 1);
            return Ok(Self::Uniform((0..points).map(|j| half[j.min(points - j)]).collect()));
        }

        let pure =
            |&x: &f64| Ok(vec![Ingredient { x, share: 1.0, profile: Profile::new(kernel, x, problem.width())? }]);
        let mut media: Vec<Vec<Ingredient>> = period.x.iter().map(pure).collect::<Result<_>>()?;
        let lattice = period.lattice();
        let pieces = problem.medium_pieces([-0.5, points as f64].map(|end| lattice.position(end)))?;
        mixtures(problem, &pieces, lattice)?.into_iter().for_each(|(point, mixture)| media[point] = mixture);
        let reach = media.iter().flatten().map(|medium| medium.profile.reach()).fold(0.0, f64::max);
        let count = bond_count(period.largest_wavenumber() * reach) as usize;
        let angle = |node: usize| 0.5 * PI * (node as f64 + 0.5) / count as f64;
        let cardinals: Vec<Vec<f64>> = (0..count)
            .map(|j| {
                (0..count)
                    .map(|node| if j == 0 { 1.0 } else { 2.0 } * (2.0 * j as f64 * angle(node)).cos() / count as f64)
                    .collect()
            })
            .collect();
        let bond = |node| {
            let r = reach * angle(node).cos();
            Bond {
                multipliers: period.wavenumbers.iter().map(|k| 2.0 * (0.5 * k * r).sin() / r).collect(),
                weights: vec![0.0; points],
            }
        };
        let mut bonds: Vec<Bond> = (0..count).map(bond).collect();

        for (point, mixture) in media.iter().enumerate() {
            // T₂ⱼ(r/reach) turns fastest at the far end of a piece; this is twice its mean rate.
            let radians = |a: f64, b: f64| 4.0 * count as f64 * ((a / reach).acos() - (b / reach).acos());
            let rule = |medium: &Ingredient| {
                let share = medium.share;
                moment_rule(kernel, medium.x, &medium.profile, radians)
                    .into_iter()
                    .map(move |(r, weight)| (r, share * weight))
            };
            let moments = chebyshev_moments(&mixture.iter().flat_map(rule).collect::<Vec<_>>(), reach, count);
            let mut weights = vec![0.0; count];
            for (moment, cardinals) in moments.iter().zip(&cardinals) {
                weights.iter_mut().zip(cardinals).for_each(|(weight, cardinal)| *weight += moment * cardinal);
            }
            bonds.iter_mut().zip(weights).for_each(|(bond, weight)| bond.weights[point] = weight / points as f64);
        }
        Ok(Self::Varying(bonds))
    }

    /// The highest frequency; for a varying medium, that of the medium frozen at a sample of points.
    pub fn highest_frequency(&self) -> f64 {
        const SAMPLES: usize = 96;
        const OUTSTANDING: f64 = 1.05;
        match self {
            Self::Uniform(frequencies) => frequencies.iter().copied().fold(0.0, f64::max),
            Self::Varying(bonds) => {
                let points = bonds[0].weights.len();
                let sampled = |len: usize| (0..len).rev().step_by(len.div_ceil(SAMPLES));
                let square = |point: usize, mode: usize| -> f64 {
                    bonds.iter().map(|bond| bond.weights[point] * points as f64 * bond.multipliers[mode].powi(2)).sum()
                };
                // A thin, stiff layer may lie between the samples.
                let modulus = |point: &usize| bonds.iter().map(|bond| bond.weights[*point]).sum::<f64>();
                let stiffest = (0..points).max_by(|a, b| modulus(a).total_cmp(&modulus(b)));
                let evenly = sampled(points).map(|point| modulus(&point)).fold(0.0, f64::max);
                sampled(points)
                    .chain(stiffest.filter(|point| modulus(point) > OUTSTANDING * evenly))
                    .flat_map(|point| sampled(points / 2).map(move |mode| square(point, mode)))
                    .fold(0.0, f64::max)
                    .sqrt()
            }
        }
    }

    /// Writes L q into `out`.
    pub fn apply(&self, period: &Period, q: &[Complex64], out: &mut [Complex64]) {
        match self {
            Self::Uniform(frequencies) => {
                out.iter_mut()
                    .zip(q)
                    .zip(frequencies)
                    .for_each(|((out, q), frequency)| *out = frequency * frequency * q);
            }
            Self::Varying(bonds) => {
                out.fill(Complex64::ZERO);
                let mut strain = q.to_vec();
                let mut scratch =
                    vec![
                        Complex64::ZERO;
                        period.forward.get_inplace_scratch_len().max(period.inverse.get_inplace_scratch_len())
                    ];
                for bond in bonds {
                    strain
                        .iter_mut()
                        .zip(q)
                        .zip(&bond.multipliers)
                        .for_each(|((strain, q), multiplier)| *strain = q * multiplier);
                    period.inverse.process_with_scratch(&mut strain, &mut scratch);
                    strain.iter_mut().zip(&bond.weights).for_each(|(strain, weight)| *strain *= weight);
                    period.forward.process_with_scratch(&mut strain, &mut scratch);
                    out.iter_mut()
                        .zip(&strain)
                        .zip(&bond.multipliers)
                        .for_each(|((out, stress), multiplier)| *out += stress * multiplier);
                }
            }
        }
    }
}

/// The sums of weight·T₂ⱼ(r/reach) over a `rule`, for j below `count`.
fn chebyshev_moments(rule: &[(f64, f64)], reach: f64, count: usize) -> Vec<f64> {
    let argument: Vec<f64> = rule.iter().map(|(r, _)| 2.0 * (r / reach).powi(2) - 1.0).collect();
    let mut current: Vec<f64> = rule.iter().map(|node| node.1).collect();
    let mut previous: Vec<f64> = argument.iter().zip(&current).map(|(x, weight)| x * weight).collect();
    let moment = |_| {
        // Several partial sums, so that the additions need not wait for each other.
        let (lines, rest) = current.as_chunks::<8>();
        let sums = lines.iter().fold([0.0; 8], |sums, line| std::array::from_fn(|i| sums[i] + line[i]));
        let moment = sums.iter().chain(rest).sum();
        previous
            .iter_mut()
            .zip(&current)
            .zip(&argument)
            .for_each(|((next, current), x)| *next = 2.0 * x * current - *next);
        std::mem::swap(&mut previous, &mut current);
        moment
    };
    (0..count).map(moment).collect()
}
