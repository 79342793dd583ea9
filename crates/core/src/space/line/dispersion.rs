//! Plane waves of the discrete scheme.

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::bonds::stencil;
use crate::error::positive;
use crate::{Limits, Problem, Profile, Result};

/// The dispersion relation of the scheme in a uniform medium: ω²(k) = Σ 4 a_d sin²(k d h/2).
#[derive(Clone, Debug)]
pub struct DiscreteDispersion {
    stencil: Vec<f64>,
    spacing: f64,
}

impl DiscreteDispersion {
    /// The relation on a mesh of size `spacing` (h), for the medium frozen at `x`.
    pub fn new(problem: &Problem, x: f64, spacing: f64, limits: &Limits) -> Result<Self> {
        /// A generous size for one bond's quadrature.
        const BYTES_PER_BOND: f64 = 1e3;
        let profile = Profile::new(problem.kernel(), x, problem.width())?;
        limits.admit(BYTES_PER_BOND * profile.reach() / positive("h", spacing)?, 0.0)?;
        Ok(Self { stencil: stencil(problem.kernel(), x, &profile, spacing), spacing })
    }

    /// The frequency ω and the group velocity dω/dk at the `wavenumber` k ≥ 0.
    pub fn at(&self, wavenumber: f64) -> (f64, f64) {
        let (mut square, mut slope, mut modulus) = (0.0, 0.0, 0.0);
        for (span, stiffness) in (1_u32..).zip(&self.stencil) {
            let length = f64::from(span) * self.spacing;
            let (sin, cos) = (0.5 * wavenumber * length).sin_cos();
            square += 4.0 * stiffness * sin * sin;
            slope += 2.0 * stiffness * length * sin * cos;
            modulus += stiffness * length * length;
        }
        let frequency = square.sqrt();
        (frequency, if frequency > 0.0 { slope / frequency } else { modulus.sqrt() })
    }
}

/// The highest frequency of any of the uniform media with these `stencils`.
pub(crate) fn highest_frequency(stencils: impl IntoIterator<Item = Vec<f64>>) -> f64 {
    /// With this many wavenumbers to each bond, the peak is missed by under 0.1%.
    const OVERSAMPLING: usize = 64;
    let mut planner = FftPlanner::new();
    let largest_square = |stencil: Vec<f64>| {
        let mut symbol = vec![Complex64::ZERO; (OVERSAMPLING * stencil.len()).next_power_of_two()];
        symbol.iter_mut().skip(1).zip(stencil).for_each(|(tap, stiffness)| tap.re = stiffness);
        planner.plan_fft_forward(symbol.len()).process(&mut symbol);
        symbol.iter().map(|value| 2.0 * (symbol[0].re - value.re)).fold(0.0, f64::max)
    };
    stencils.into_iter().map(largest_square).fold(0.0, f64::max).sqrt()
}
