//! The longest Verlet step that is stable.
//!
//! It is 2/ω for the operator's highest frequency ω. Damping and layers do not lower it, since the steps take their
//! terms by the trapezoidal rule.

use crate::{Error, Result};

/// The highest frequency is known to 0.1%.
const SAFETY: f64 = 0.998;
/// A limit is cut to this many digits, so that the one that is printed is the one that is enforced.
const DIGITS: usize = 4;

/// The limit that a plan prints and enforces, for its highest `frequency`.
pub fn limit(frequency: f64) -> f64 {
    let exact = SAFETY * 2.0 / frequency;
    let last_digit = 10.0_f64.powf(exact.log10().floor() + 1.0 - DIGITS as f64);
    let cut = (exact / last_digit).floor() * last_digit;
    // Reading it back from text gives the very number that a user types.
    format!("{cut:.*e}", DIGITS - 1).parse().ok().filter(|limit: &f64| limit.is_finite()).unwrap_or(exact)
}

/// Refuses a fixed `step` above the [`limit`] of a plan with this highest `frequency` and mesh size.
pub fn check_planned(step: Option<f64>, frequency: f64, spacing: f64) -> Result<()> {
    match step {
        Some(step) if step > limit(frequency) => Err(Error::UnstableStep { step, limit: limit(frequency), spacing }),
        _ => Ok(()),
    }
}

/// The same for the assembled operator. A step that a plan has accepted is refused only if it is truly unstable.
pub fn check_assembled(step: Option<f64>, frequency: f64, spacing: f64) -> Result<()> {
    check_planned(step.filter(|step| step * frequency > 2.0), frequency, spacing)
}
