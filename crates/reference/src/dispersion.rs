//! Plane waves of the continuous model.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use nlpml_core::{Kernel, Limits, Problem, Profile};

use crate::Result;

/// Gauss points on each part of a smooth piece of the kernel, and the most radians of an
/// oscillation that they integrate along with it.
const POINTS: NonZeroUsize = NonZeroUsize::new(32).unwrap();
const RADIANS: f64 = 32.0;

static GAUSS: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(POINTS));

/// Bond lengths r with weights, such that Σ weight·G(r) = ∫ G(r) r²γ dr at the midpoint `x`,
/// for a G that turns through `radians(a, b)` between a and b.
pub(crate) fn moment_rule(
    kernel: &dyn Kernel,
    x: f64,
    profile: &Profile,
    radians: impl Fn(f64, f64) -> f64,
) -> Vec<(f64, f64)> {
    let mut r = Vec::new();
    let mut weights = Vec::new();
    for piece in profile.breaks().windows(2) {
        let parts = (radians(piece[0], piece[1]) / RADIANS) as usize + 1;
        let half = 0.5 * (piece[1] - piece[0]) / parts as f64;
        for part in 0..parts {
            r.extend(GAUSS.nodes().map(|node| piece[0] + half * ((2 * part + 1) as f64 + node)));
            weights.extend(GAUSS.weights().map(|weight| half * weight));
        }
    }
    let mut values = vec![0.0; r.len()];
    kernel.fill(&r, &[x], &mut values);
    let core = (profile.core_moment() > 0.0).then(|| (profile.breaks()[0], profile.core_moment()));
    r.iter().zip(weights).zip(values).map(|((&r, weight), value)| (r, weight * r * r * value)).chain(core).collect()
}

/// The dispersion relation ω²(k) = ∫ (1 − cos kr) γ dr/ρ of a uniform medium.
#[derive(Clone, Debug)]
pub struct Dispersion {
    rule: Vec<(f64, f64)>,
}

impl Dispersion {
    /// The relation of the medium frozen at `x`, for wavenumbers up to `largest_wavenumber`.
    pub fn new(problem: &Problem, x: f64, largest_wavenumber: f64, limits: &Limits) -> Result<Self> {
        const BYTES_A_RADIAN: f64 = 64.0;
        let profile = Profile::new(problem.kernel(), x, problem.width())?;
        limits.admit(BYTES_A_RADIAN * (largest_wavenumber * profile.reach()).abs(), 0.0)?;
        let density = Some(problem.density(&[x])?[0]).filter(|density| *density > 0.0);
        let density = density.ok_or(crate::Error::Argument("the density must be positive"))?;
        let rule = moment_rule(problem.kernel(), x, &profile, |a, b| largest_wavenumber * (b - a));
        Ok(Self { rule: rule.into_iter().map(|(r, weight)| (r, weight / density)).collect() })
    }

    /// The frequencies at `count` wavenumbers, from 0 and a `step` apart.
    pub(crate) fn frequencies(&self, step: f64, count: usize) -> Vec<f64> {
        /// Sines are found a row at a time, from the addition theorem.
        const ROW: usize = 64;
        let mut squares = vec![0.0; count];
        for (r, weight) in &self.rule {
            let angle = 0.5 * step * r;
            let (sines, cosines): (Vec<f64>, Vec<f64>) = (0..ROW).map(|j| (j as f64 * angle).sin_cos()).unzip();
            for (row, squares) in squares.chunks_mut(ROW).enumerate() {
                let (sin, cos) = ((row * ROW) as f64 * angle).sin_cos();
                let scale = 4.0 * weight / (r * r);
                for ((square, row_sin), row_cos) in squares.iter_mut().zip(&sines).zip(&cosines) {
                    *square += scale * (sin * row_cos + cos * row_sin).powi(2);
                }
            }
        }
        squares.into_iter().map(|square| square.max(0.0).sqrt()).collect()
    }

    /// The frequency ω and the group velocity dω/dk at the `wavenumber` k ≥ 0.
    pub fn at(&self, wavenumber: f64) -> (f64, f64) {
        // The square of the phase speed, and the phase speed times the group velocity.
        let mut square = 0.0;
        let mut product = 0.0;
        for (r, weight) in &self.rule {
            let half_phase = 0.5 * wavenumber * r;
            let (sin, cos) = half_phase.sin_cos();
            let sinc = if half_phase == 0.0 { 1.0 } else { sin / half_phase };
            square += weight * sinc * sinc;
            product += weight * sinc * cos;
        }
        (wavenumber * square.sqrt(), product / square.sqrt())
    }
}
