//! Kernels that change sign. One is sound if ω²(k) = 2∫ (1 − cos kr) γ dr is nowhere negative.

use super::kernel::Kernel;
use super::pieces::Pieces;
use super::profile::Profile;
use crate::error::Reason;
use crate::{Error, Result};

/// Wavenumbers are searched up to so many radians over the kernel's reach: at every midpoint, and at a few.
const QUICK: f64 = 64.0;
pub const THOROUGH: f64 = 2048.0;
/// Two wavenumbers of the search differ by this many radians over the reach.
const STEP: f64 = 0.5;
/// One Gauss rule covers at most this many radians.
const RADIANS_A_RULE: f64 = 16.0;
/// An ω² under minus this share of what the kernel's magnitude would give is negative.
const ROUNDING: f64 = 1e-8;

impl Profile {
    /// Examines `kernel` at the midpoint `x`. `length` is any length of the problem, such
    /// as the domain's; the kernel may be from 10⁻¹² to 10⁴ times as wide.
    pub fn new(kernel: &dyn Kernel, x: f64, length: f64) -> Result<Self> {
        let mut negative_at = None;
        let profile = Self::of_any_sign(kernel, x, length, &mut negative_at);
        // A formula that turns negative and then diverges was most likely meant to end there.
        let profile = profile.map_err(|error| negative_at.map_or(error, |r| negative(r, x)))?;
        refuse_growth(kernel, x, &profile, QUICK).map(|()| profile)
    }
}

/// The wavenumber whose waves grow fastest, in a medium that is everywhere as a `kernel` is at the
/// midpoint `x`. It is `None` if no wave grows, or if the kernel cannot be examined.
///
/// Ask for it when a kernel is refused as negative. `length` is any length of the problem.
pub fn growing_wavenumber(kernel: &dyn Kernel, x: f64, length: f64) -> Option<f64> {
    fastest_growth(kernel, x, &Profile::of_any_sign(kernel, x, length, &mut None).ok()?, THOROUGH)
}

/// Refuses a kernel with this `profile` if waves grow, among those with up to so many `radians` over its reach.
pub fn refuse_growth(kernel: &dyn Kernel, x: f64, profile: &Profile, radians: f64) -> Result<()> {
    match profile.negative_at() {
        Some(r) if profile.second_moment() <= 0.0 || fastest_growth(kernel, x, profile, radians).is_some() => {
            Err(negative(r, x))
        }
        _ => Ok(()),
    }
}

/// The error for a kernel that is negative at the length `r` and the midpoint `x`, so that waves grow.
pub fn negative(r: f64, x: f64) -> Error {
    Error::KernelValue { fault: Reason::NegativeKernel.words(), r, x }
}

fn fastest_growth(kernel: &dyn Kernel, x: f64, profile: &Profile, radians: f64) -> Option<f64> {
    let range @ [shortest, reach] = [profile.breaks()[0], profile.reach()];
    let rules = (radians / RADIANS_A_RULE) as usize;
    let cuts = (1..rules).map(|cut| reach * cut as f64 / rules as f64).chain(profile.breaks().iter().copied());
    let (r, weights): (Vec<f64>, Vec<f64>) = Pieces::new(range, cuts.collect()).rule(range).unzip();
    let mut values = vec![0.0; r.len()];
    kernel.fill(&r, &[x], &mut values);
    let square = |step: usize| {
        let wavenumber = STEP * step as f64 / reach;
        let core = if shortest > 0.0 { wavenumber.powi(2) * profile.core_moment() } else { 0.0 };
        let terms = r
            .iter()
            .zip(&weights)
            .zip(&values)
            .map(|((r, weight), value)| 4.0 * (0.5 * wavenumber * r).sin().powi(2) * weight * value);
        let (sum, size) = terms.fold((core, core.abs()), |(sum, size), term| (sum + term, size + term.abs()));
        (sum < -ROUNDING * size).then_some((wavenumber, sum))
    };
    (1..=(radians / STEP) as usize).filter_map(square).min_by(|a, b| a.1.total_cmp(&b.1)).map(|fastest| fastest.0)
}
