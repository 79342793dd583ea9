//! Plane waves of the discrete scheme.

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::error::{Quantity, positive};
use crate::model::survey::check_material;
use crate::{Limits, Problem, Profile, Quadrature, Result, Setting};

/// The dispersion relation of the scheme in a uniform medium: ω²(k) = Σ 4 a_d sin²(k d h/2)/ρ.
#[derive(Clone, Debug)]
pub struct DiscreteDispersion {
    stencil: Vec<f64>,
    spacing: f64,
}

impl DiscreteDispersion {
    /// The relation on a mesh of size `spacing` (h), for the medium frozen at `x`.
    pub fn new(problem: &Problem, x: f64, spacing: f64, limits: &Limits) -> Result<Self> {
        Self::with_quadrature(problem, x, spacing, Quadrature::Hat, limits)
    }

    /// The same, for the bonds of a given `quadrature`.
    pub fn with_quadrature(
        problem: &Problem,
        x: f64,
        spacing: f64,
        quadrature: Quadrature,
        limits: &Limits,
    ) -> Result<Self> {
        /// A generous size for one bond's quadrature.
        const BYTES_PER_BOND: f64 = 1e3;
        let profile = Profile::new(problem.kernel(), x, problem.width())?;
        limits.admit(BYTES_PER_BOND * profile.reach() / positive(Quantity::Spacing, spacing)?, 0.0)?;
        let stencil = quadrature.stencil(problem.kernel(), x, &profile, spacing);
        let density = problem.density(&[x])?[0];
        check_material(Setting::Density, x, density)?;
        Ok(Self { stencil: stencil.iter().map(|stiffness| stiffness / density).collect(), spacing })
    }

    /// The frequency ω and the group velocity dω/dk at the `wavenumber` k ≥ 0.
    pub fn at(&self, wavenumber: f64) -> (f64, f64) {
        let mut square = 0.0;
        let mut slope = 0.0;
        let mut modulus = 0.0;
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

/// The least and the largest ω² of any of the uniform media with these `stencils`.
pub fn extreme_squares(stencils: impl IntoIterator<Item = Vec<f64>>) -> [f64; 2] {
    /// With this many wavenumbers to each bond, the peak is missed by under 0.1%.
    const OVERSAMPLING: usize = 64;
    let mut planner = FftPlanner::new();
    let mut extremes = [0.0_f64; 2];
    for stencil in stencils {
        let mut symbol = vec![Complex64::ZERO; (OVERSAMPLING * stencil.len()).next_power_of_two()];
        symbol.iter_mut().skip(1).zip(stencil).for_each(|(tap, stiffness)| tap.re = stiffness);
        planner.plan_fft_forward(symbol.len()).process(&mut symbol);
        let squares = symbol.iter().map(|value| 2.0 * (symbol[0].re - value.re));
        extremes = squares.fold(extremes, |[least, largest], square| [least.min(square), largest.max(square)]);
    }
    extremes
}

/// The highest frequency of any of those media.
pub fn highest_frequency(stencils: impl IntoIterator<Item = Vec<f64>>) -> f64 {
    extreme_squares(stencils)[1].sqrt()
}
