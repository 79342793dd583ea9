//! Plane waves of the continuous models in the plane.

use std::f64::consts::FRAC_PI_2;

use nlpml_core::plane::{Kernel, Model, Point, Problem, profile};
use nlpml_core::{Complex64, Limits, Quantity};

use super::Equation;
use super::coverage::value;
use crate::Result;
use crate::dispersion::moment_rule;

/// The midpoint rule over a quarter turn takes this many angles, and one more for each two radians of phase.
const ANGLES: usize = 12;
/// Speeds are tabulated this many radians of the longest bond apart, and interpolated through this many.
const TABLE_STEP: f64 = 0.5;
const INTERPOLATION: isize = 14;

/// The kernel πrγ/2, whose second moment on a line is that of γ in the plane.
struct Radial<'a>(&'a dyn Kernel, Point);

impl nlpml_core::Kernel for Radial<'_> {
    fn value(&self, r: Complex64, _x: Complex64) -> Complex64 {
        let mut value = [0.0];
        self.0.fill(&[r.re], &self.1[..1], &self.1[1..], &mut value);
        (FRAC_PI_2 * r.re * value[0]).into()
    }
}

/// The dispersion relation of a uniform medium, which is the same in every direction.
///
/// For the scalar model ρω² = ∫ (1 − cos k·ξ) γ dξ. The elastic one weighs each bond by the square of
/// its direction's part along the wave vector for the pressure wave, and across it for the shear wave.
#[derive(Clone, Debug)]
pub struct Dispersion {
    model: Model,
    /// Bond lengths, each with its part of the modulus over the density.
    rule: Vec<(f64, f64)>,
    pub(super) density: f64,
}

impl Dispersion {
    /// The relation of the medium frozen `at` a point, for wavenumbers up to `largest_wavenumber`.
    pub fn new(problem: &Problem, at: Point, largest_wavenumber: f64, limits: &Limits) -> Result<Self> {
        const BYTES_A_RADIAN: f64 = 64.0;
        let profile = profile(problem.kernel(), at, problem.size()[0].max(problem.size()[1]))?;
        let radians = (largest_wavenumber * profile.reach()).abs();
        limits.admit(BYTES_A_RADIAN * radians, radians.powi(3))?;
        let density = problem.density().map_or(1.0, |density| value(density, at));
        if !(density.is_finite() && density > 0.0) {
            return Err(nlpml_core::Error::Argument {
                name: Quantity::DensityValue.words(),
                requirement: "positive",
                value: density,
            }
            .into());
        }
        let mut rule =
            moment_rule(&Radial(problem.kernel(), at), at[0], &profile, |a, b| largest_wavenumber.abs() * (b - a));
        rule.iter_mut().for_each(|part| part.1 /= density);
        Ok(Self { model: problem.model(), rule, density })
    }

    /// That of an `equation` in a uniform medium. In the local limit, the whole modulus lies in bonds of no length.
    pub(super) fn of(problem: &Problem, equation: Equation, largest_wavenumber: f64, limits: &Limits) -> Result<Self> {
        let at = problem.domain().map(|range| range[0]);
        if equation == Equation::Nonlocal {
            return Self::new(problem, at, largest_wavenumber, limits);
        }
        let relation = Self::new(problem, at, 0.0, limits)?;
        Ok(Self { rule: vec![(0.0, relation.rule.iter().map(|part| part.1).sum())], ..relation })
    }

    pub(super) fn reach(&self) -> f64 {
        self.rule.iter().map(|part| part.0).fold(0.0, f64::max)
    }

    /// The speed of the fastest long waves, which no group velocity exceeds.
    pub(super) fn speed(&self) -> f64 {
        self.at(0.0)[0].1
    }

    /// The frequency ω and the group velocity dω/dk at the `wavenumber` k ≥ 0: of the scalar wave,
    /// or of the pressure wave and then the shear wave.
    pub fn at(&self, wavenumber: f64) -> Vec<(f64, f64)> {
        let branches = self.speeds(wavenumber).into_iter().take(self.model.components().len());
        branches.map(|[square, product]| (wavenumber * square.sqrt(), product / square.sqrt())).collect()
    }

    /// For each branch: the square of the phase speed, and the phase speed times the group velocity.
    fn speeds(&self, wavenumber: f64) -> [[f64; 2]; 2] {
        let count = ANGLES + (0.5 * wavenumber.abs() * self.reach()) as usize;
        let mut sums = [[0.0; 2]; 2];
        for cos in (0..count).map(|i| (FRAC_PI_2 * (i as f64 + 0.5) / count as f64).cos()) {
            let mut square = 0.0;
            let mut product = 0.0;
            for (r, weight) in &self.rule {
                let half_phase = 0.5 * wavenumber * r * cos;
                let (sine, cosine) = half_phase.sin_cos();
                let sinc = if half_phase == 0.0 { 1.0 } else { sine / half_phase };
                (square, product) = (square + weight * sinc * sinc, product + weight * sinc * cosine);
            }
            let shares = if self.model == Model::Scalar { [1.0, 0.0] } else { [cos * cos, 1.0 - cos * cos] };
            for (sum, share) in sums.iter_mut().zip(shares) {
                let weight = 2.0 * share * cos * cos / count as f64;
                *sum = [sum[0] + weight * square, sum[1] + weight * product];
            }
        }
        sums
    }

    /// A quick way to the frequencies of both branches, at wavenumbers up to the `largest`.
    pub(super) fn frequencies(&self, largest: f64) -> impl Fn(f64) -> [f64; 2] + use<> {
        let step = (TABLE_STEP / self.reach()).min(largest);
        let table: Vec<[f64; 2]> = (0..=(largest / step) as isize + INTERPOLATION)
            .map(|i| self.speeds(i as f64 * step).map(|speeds| speeds[0]))
            .collect();
        // The weights of the barycentric formula are binomial coefficients.
        let mut weights = vec![1.0];
        (1..INTERPOLATION).for_each(|i| weights.push(weights[i as usize - 1] * (i - INTERPOLATION) as f64 / i as f64));
        move |wavenumber| {
            let place = wavenumber / step;
            let mut sums = [0.0; 2];
            let mut total = 0.0;
            for (node, weight) in (place as isize + 1 - INTERPOLATION / 2..).zip(&weights) {
                let gap = place - node as f64;
                let squares = table[node.unsigned_abs()];
                let weight = weight / if gap == 0.0 { f64::EPSILON.powi(2) } else { gap };
                (sums, total) = ([sums[0] + weight * squares[0], sums[1] + weight * squares[1]], total + weight);
            }
            sums.map(|sum| wavenumber * (sum / total).max(0.0).sqrt())
        }
    }
}
