//! Plane waves of the discrete scheme.

use std::f64::consts::PI;

use super::weights::{Tensor, Weights, direction, span};
use crate::error::{Quantity, positive};
use crate::model::plane::Point;
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::Model;
use crate::model::plane::survey::Sample;
use crate::{Result, Scheme};

/// One branch of a dispersion relation, at one wave vector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wave {
    /// The frequency ω.
    pub frequency: f64,
    /// The group velocity along the wave vector, dω/dk.
    pub group_velocity: f64,
}

/// The dispersion relation of the scheme in a uniform medium without damping.
#[derive(Clone, Debug)]
pub struct DiscreteDispersion {
    /// The stiffnesses over the density.
    pub(crate) weights: Weights,
    pub(crate) model: Model,
    pub(crate) spacing: f64,
}

impl DiscreteDispersion {
    /// The relation on a mesh of size `spacing` (h), for the medium frozen `at` a point. The
    /// `scheme` gives the quadrature and the limits.
    pub fn new(problem: &Problem, at: Point, spacing: f64, scheme: &Scheme) -> Result<Self> {
        /// Generous costs of one bond's quadrature.
        const BYTES_A_BOND: f64 = 64.0;
        const WORK_A_BOND: f64 = 1e4;
        let sample = Sample::new(problem, at)?;
        let bonds =
            (span(sample.profile.reach(), positive(Quantity::Spacing, spacing)?, scheme.quadrature) as f64).powi(2);
        scheme.limits.admit(BYTES_A_BOND * bonds, WORK_A_BOND * bonds)?;
        Ok(Self::of(problem, &sample, spacing, scheme.quadrature))
    }

    pub(crate) fn of(problem: &Problem, sample: &Sample, spacing: f64, quadrature: crate::Quadrature) -> Self {
        let weights = Weights::new(problem.kernel(), sample, problem.model(), spacing, quadrature);
        Self { weights: weights.mapped(|_, weight| weight / sample.density), model: problem.model(), spacing }
    }

    /// The waves of a `wavenumber` k ≥ 0 that travel at an `angle` to the x axis, in radians: one
    /// for the scalar model, and for the elastic one the pressure wave and then the shear wave.
    /// The pressure wave is the one that moves the material more nearly along the wave vector.
    pub fn at(&self, wavenumber: f64, angle: f64) -> Vec<Wave> {
        self.modes(wavenumber, angle).into_iter().map(|mode| mode.0).collect()
    }

    /// The same, each with the direction in which it moves the material.
    pub(crate) fn modes(&self, wavenumber: f64, angle: f64) -> Vec<(Wave, [f64; 2])> {
        let (sin, cos) = angle.sin_cos();
        // The symbol over k², and its derivative over 2k.
        let mut symbol = [0.0; 3];
        let mut slope = [0.0; 3];
        for (offset, stiffness) in self.weights.bonds() {
            let along = self.spacing * (offset[0] as f64 * cos + offset[1] as f64 * sin);
            let half_phase = 0.5 * wavenumber * along;
            let (sine, cosine) = half_phase.sin_cos();
            let sinc = if half_phase == 0.0 { 1.0 } else { sine / half_phase };
            for (part, share) in direction(self.model, offset).into_iter().enumerate() {
                let moment = 0.5 * stiffness * share * along * along;
                symbol[part] += moment * sinc * sinc;
                slope[part] += moment * sinc * cosine;
            }
        }
        let mut directions = vec![[1.0, 0.0]];
        if self.model == Model::Elastic {
            let (s, c) = (0.5 * (2.0 * symbol[2]).atan2(symbol[0] - symbol[1])).sin_cos();
            directions = vec![[c, s], [-s, c]];
            directions.rotate_left(usize::from((c * cos + s * sin).powi(2) < 0.5));
        }
        let mode = |[x, y]: [f64; 2]| {
            let form = |tensor: Tensor| tensor[0] * x * x + tensor[1] * y * y + 2.0 * tensor[2] * x * y;
            let speed = form(symbol).max(0.0).sqrt();
            let group_velocity = if speed > 0.0 { form(slope) / speed } else { 0.0 };
            (Wave { frequency: wavenumber * speed, group_velocity }, [x, y])
        };
        directions.into_iter().map(mode).collect()
    }

    /// The highest frequency of any wave, or at most a thousandth more.
    pub(crate) fn highest_frequency(&self) -> f64 {
        /// Wavenumbers each way for each cell that bonds span; then rounds of a search around the peak.
        const OVERSAMPLING: usize = 6;
        const ROUNDS: usize = 3;
        /// Two peaks of about one height may be confused at first.
        const MARGIN: f64 = 1.001;
        let count = OVERSAMPLING * (self.weights.span + 2);
        let mut step = PI / count as f64;
        let phases: Vec<f64> = (0..=count).map(|i| i as f64 * step).collect();
        let mut best = self.largest_square([&phases, &phases]);
        for _ in 0..ROUNDS {
            step /= 4.0;
            let [x, y] = best.1.map(|centre| (-4..=4).map(|i| centre + f64::from(i) * step).collect::<Vec<_>>());
            best = self.largest_square([&x, &y]);
        }
        MARGIN * best.0.sqrt()
    }

    /// The largest ω² among some `phases` kh along x and along y, and the two at which it is found.
    fn largest_square(&self, phases: [&[f64]; 2]) -> (f64, [f64; 2]) {
        let turns = |phase: f64| (0..=self.weights.span).map(|d| (d as f64 * phase).sin_cos()).collect::<Vec<_>>();
        let along_x: Vec<_> = phases[0].iter().map(|&phase| turns(phase)).collect();
        let mut best = (0.0, [0.0; 2]);
        for &y in phases[1] {
            let along_y = turns(y);
            let mut total = [0.0; 3];
            let mut columns = vec![[0.0; 3]; self.weights.span + 1];
            for ([a, b], stiffness) in self.weights.quadrant() {
                let stiffness = stiffness * if a * b == 0 { 2.0 } else { 4.0 };
                let [xx, yy, xy] = direction(self.model, [a as isize, b as isize]).map(|part| part * stiffness);
                let (sin, cos) = along_y[b];
                let column = &mut columns[a];
                *column = [column[0] - xx * cos, column[1] - yy * cos, column[2] + xy * sin];
                total = [total[0] + xx, total[1] + yy, 0.0];
            }
            for (&x, along_x) in phases[0].iter().zip(&along_x) {
                let add = |sum: Tensor, (column, (sin, cos)): (&Tensor, &(f64, f64))| {
                    [sum[0] + column[0] * cos, sum[1] + column[1] * cos, sum[2] + column[2] * sin]
                };
                let square = largest_eigenvalue(columns.iter().zip(along_x).fold(total, add));
                best = if square > best.0 { (square, [x, y]) } else { best };
            }
        }
        best
    }
}

pub(crate) fn largest_eigenvalue([xx, yy, xy]: Tensor) -> f64 {
    0.5 * (xx + yy) + (0.25 * (xx - yy).powi(2) + xy * xy).sqrt()
}
