//! The rate and the windows of the series.

use super::bessel::negligible_order;
use super::source_window::TERMS;
use crate::boundary::{Iterates, Steps};
use crate::time::Scales;

/// ρ is this many times the highest frequency, which is known to 0.1%.
const MARGIN: f64 = 1.02;
/// The longest window, in radians of ρ; with a source, which must be sampled, it is shorter.
const WINDOW: f64 = 400.0;
const DRIVEN_WINDOW: f64 = 32.0;
/// A damped or driven system is checked at least this often in each window, and once in the inverse of its damping rate.
const CHECKS: f64 = 8.0;
/// Each check takes a field, which keeps the windows short. With large fields, only the boundary's listeners are checked.
/// Their damped windows are at most this long, and ρ takes in this share of the damping rate. So no weighted term grows
/// over about 30 times the state.
const DAMPED_WINDOW: f64 = 64.0;
const DAMPING_SHARE: f64 = 0.75;

/// The rate, the shift and the windows of the series.
#[derive(Clone, Copy, Debug)]
pub struct Series {
    /// ρ.
    pub rate: f64,
    /// The series is that of G + shift, which centres the damping rates on zero.
    pub shift: f64,
    pub window: f64,
    /// The checks within each window, besides that at its end.
    pub checks: usize,
    /// Whether one series runs from start to end, as the exact boundary needs.
    pub is_unbroken: bool,
}

impl Series {
    /// For a run up to `final_time`.
    pub fn new(scales: &Scales, final_time: f64) -> Self {
        if scales.steps == Steps::Leapfrog {
            // Undamped and unloaded, the even and the odd iterates are two leapfrog sequences with the step 2/ρ.
            let checks = if scales.load.is_some() { CHECKS as usize - 1 } else { 0 };
            return Self { rate: MARGIN * scales.frequency, shift: 0.0, window: final_time, checks, is_unbroken: true };
        }
        let shift = 0.5 * scales.damping;
        let fastest_pole = scales.poles.iter().map(|pole| (pole + shift).norm()).fold(0.0, f64::max);
        let share = if scales.has_large_fields { DAMPING_SHARE } else { 1.0 };
        let rate = (MARGIN * scales.frequency + share * scales.damping).max(fastest_pole + shift);
        // Over far less than a radian, the terms of a load would overflow.
        let rate = if scales.load.is_some() { rate.max(scales.duration.recip()) } else { rate };
        let radians = match scales.load {
            Some(_) => DRIVEN_WINDOW,
            None if scales.has_large_fields && shift > 0.0 => DAMPED_WINDOW,
            None => WINDOW,
        };
        let longest =
            if scales.has_large_fields { radians / rate } else { (radians / rate).min(CHECKS / scales.damping) };
        let window = final_time / (final_time / longest * (1.0 - 1e-9)).ceil();
        let checks = if scales.has_large_fields { CHECKS.max((window * scales.damping).ceil()) } else { CHECKS };
        let checks = if shift > 0.0 || scales.load.is_some() { checks as usize - 1 } else { 0 };
        Self { rate, shift, window, checks, is_unbroken: false }
    }

    /// The factor of G in the term after `term`: vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁, and v₁ = G v₀/ρ.
    pub fn factor(&self, term: usize) -> f64 {
        (if term == 0 { 1.0 } else { 2.0 }) / self.rate
    }

    /// The most terms that a window may take.
    pub fn most_terms(&self) -> usize {
        let x = (self.rate * self.window).min(1e15);
        if self.is_unbroken { negligible_order(x) } else { negligible_order(2.0 * x) + 2 * TERMS }
    }

    /// About how many terms a run to `final_time` takes.
    pub fn terms(&self, final_time: f64) -> f64 {
        let x = self.rate * self.window;
        final_time / self.window * (x + 8.0 * x.cbrt() + 8.0)
    }

    pub fn iterates(&self) -> Iterates {
        Iterates { step: 2.0 / self.rate, sequences: 2, count: self.most_terms() }
    }
}
