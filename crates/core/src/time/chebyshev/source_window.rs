//! The source over one window of time, as a Chebyshev series in time at each node.

use std::f64::consts::PI;
use std::ops::Range;

use pulp::Arch;

use crate::simd::vector::add_scaled;
use crate::time::System;
use crate::{Result, peak};

/// The number of terms in the series.
pub const TERMS: usize = 21;

/// The functions of time that loads are made of, as further unknowns of the system. So this is
/// either their values at some time, or their part of one term of the series.
#[derive(Clone, Copy, Default)]
pub struct Basis {
    /// The Chebyshev polynomials T₀, T₁, … of the window.
    pub polynomials: [f64; TERMS],
    /// The time t itself.
    pub time: f64,
}

impl Basis {
    /// At the `start` of a window.
    pub fn at_start(start: f64) -> Self {
        Self { polynomials: std::array::from_fn(|k| if k % 2 == 0 { 1.0 } else { -1.0 }), time: start }
    }

    /// The term after this one and the `previous`, where `factor` multiplies the time derivative plus
    /// the `shift`. With no load there is no window `length`, and of the polynomials only T₀ matters.
    pub fn next(&self, previous: &Self, factor: f64, shift: f64, length: Option<f64>) -> Self {
        // T′ₖ/k = 2Tₖ₋₁ + T′ₖ₋₂/(k − 2).
        let current = &self.polynomials;
        let mut sums = [0.0; TERMS];
        for k in 1..TERMS {
            sums[k] = if k == 1 { current[0] } else { 2.0 * current[k - 1] + sums[k - 2] };
        }
        let rate = |k: usize| length.map_or(0.0, |length| sums[k] * 2.0 * k as f64 / length);
        Self {
            polynomials: std::array::from_fn(|k| {
                previous.polynomials[k] + factor * shift * current[k] + factor * rate(k)
            }),
            time: previous.time + factor * (shift * self.time + current[0]),
        }
    }
}

/// The coefficients of the series.
pub struct SourceWindow {
    /// By term, then node.
    coefficients: Vec<f64>,
    sample: Vec<f64>,
    /// The largest source value so far.
    pub peak: f64,
    arch: Arch,
}

impl SourceWindow {
    pub fn new(nodes: usize, peak: f64, arch: Arch) -> Self {
        Self { coefficients: vec![0.0; TERMS * nodes], sample: vec![0.0; nodes], peak, arch }
    }

    /// Interpolates the `system`'s load from `start` for a time `length`, and returns the error.
    /// The source is looked at at least once in every time `gap`.
    pub fn fit(&mut self, system: &mut System, (start, length): (f64, f64), gap: f64) -> Result<f64> {
        /// A window may end on a jump, so its ends are sampled this far inside, relative to the time.
        const INSET: f64 = 64.0 * f64::EPSILON;
        let nodes = self.sample.len();
        let final_time = system.load.as_ref().map_or(0.0, |load| load.stages().range()[1]);
        let inset = if system.has_stage_under(gap) { (INSET * final_time).min(0.25 * length) } else { 0.0 };
        const DEGREE: usize = TERMS - 1;
        let halved = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        self.coefficients.fill(0.0);
        for point in 0..TERMS {
            let angle = PI * point as f64 / DEGREE as f64;
            let elapsed = (length * (0.5 * angle).cos().powi(2)).max(inset).min(length - inset);
            system.fill_load(start + elapsed, &mut self.sample)?;
            self.peak = self.peak.max(peak(&self.sample));
            for (k, row) in self.coefficients.chunks_exact_mut(nodes).enumerate() {
                let weight = 2.0 / DEGREE as f64 * halved(point) * halved(k) * (k as f64 * angle).cos();
                add_scaled(self.arch, row, weight, &self.sample);
            }
        }
        let mut error = peak(&self.coefficients[(TERMS - 3) * nodes..]);

        // The widest gap between the points above is π/2 times their mean gap.
        let checks = if 0.5 * PI * length / DEGREE as f64 > gap { (length / gap) as usize + 1 } else { 0 };
        for check in 0..checks {
            let share = (check as f64 + 0.5) / checks as f64;
            system.fill_load(start + length * share, &mut self.sample)?;
            self.peak = self.peak.max(peak(&self.sample));
            let angle = (2.0 * share - 1.0).acos();
            for (k, row) in self.coefficients.chunks_exact(nodes).enumerate() {
                add_scaled(self.arch, &mut self.sample, -(k as f64 * angle).cos(), row);
            }
            error = error.max(peak(&self.sample));
        }
        Ok(error)
    }

    /// Whether the `error` of the fit from `start` for a time `length` is the noise of the load's own formula, as
    /// cancellation leaves it. A shorter window would then do no better.
    ///
    /// Over a small part of the window, a smooth load is a cubic to rounding. So what its fourth differences show there is
    /// noise.
    pub fn is_noise(&self, system: &mut System, (start, length): (f64, f64), error: f64) -> Result<bool> {
        /// An error above this share of the load's peak is never taken for noise.
        const LOUDEST: f64 = 1e-6;
        /// Where the differences are taken, and how far apart their samples lie, as shares of the window.
        const PLACES: [f64; 3] = [0.19, 0.47, 0.83];
        const APART: f64 = 1.3e-5;
        const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
        if error > LOUDEST * self.peak {
            return Ok(false);
        }
        let mut sample = vec![0.0; self.sample.len()];
        let mut noisy_places = 0;
        for place in PLACES {
            let mut difference = vec![0.0; sample.len()];
            for (number, weight) in FOURTH_DIFFERENCE.into_iter().enumerate() {
                system.fill_load(start + length * (place + APART * number as f64), &mut sample)?;
                add_scaled(self.arch, &mut difference, weight, &sample);
            }
            noisy_places += usize::from(peak(&difference) >= error);
        }
        // One of the places may hold a small jump.
        Ok(noisy_places > 1)
    }

    /// Adds `scale` times the source that the `basis` selects, `at` some of its nodes.
    pub fn add(&self, basis: &Basis, scale: f64, at: Range<usize>, sum: &mut [f64]) {
        for (row, value) in self.coefficients.chunks_exact(self.sample.len()).zip(basis.polynomials) {
            add_scaled(self.arch, sum, scale * value, &row[at.clone()]);
        }
    }
}
