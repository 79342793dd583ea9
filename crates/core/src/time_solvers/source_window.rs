//! The source over one window of time, as a Chebyshev series in time at each node.

use std::f64::consts::PI;
use std::ops::Range;

use pulp::Arch;

use super::sweep::MOST_STEPS;
use crate::discretization::projection::NodalSource;
use crate::simd::vector::add_scaled;
use crate::{Result, peak};

/// The number of terms in the series.
pub const TERMS: usize = 21;

/// The values of T₀, T₁, … at some time in the window, or a linear image of them.
type Clock = [f64; TERMS];

/// The clock's time derivative in a window of the given `length`, from
/// T′ₖ/k = 2Tₖ₋₁ + T′ₖ₋₂/(k − 2).
fn clock_rate(clock: &Clock, length: f64) -> Clock {
    let mut sums = [0.0; TERMS];
    for k in 1..TERMS {
        sums[k] = if k == 1 { clock[0] } else { 2.0 * clock[k - 1] + sums[k - 2] };
    }
    std::array::from_fn(|k| sums[k] * 2.0 * k as f64 / length)
}

/// The clocks of the latest terms of a propagator's series: enough of them for one pass.
pub struct Clocks([Clock; MOST_STEPS + 2]);

impl Clocks {
    /// At the start of a window.
    pub fn new() -> Self {
        let mut clocks = Self([[0.0; TERMS]; _]);
        clocks.0[0] = std::array::from_fn(|k| if k % 2 == 0 { 1.0 } else { -1.0 });
        clocks
    }

    pub fn of(&self, term: usize) -> &Clock {
        &self.0[term % self.0.len()]
    }

    /// Finds the clock of the term after `term`, where the recurrence's `factor` multiplies the time
    /// derivative plus the `shift`. With no source there is no window `length`, and only T₀ matters.
    pub fn advance(&mut self, term: usize, factor: f64, shift: f64, length: Option<f64>) {
        let (current, previous) = (self.of(term), self.of(term + self.0.len() - 1));
        let rate = length.map_or([0.0; TERMS], |length| clock_rate(current, length));
        let next = std::array::from_fn(|k| previous[k] + factor * shift * current[k] + factor * rate[k]);
        self.0[(term + 1) % self.0.len()] = next;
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

    /// Interpolates the `source` from `start` for a time `length`, and returns the error.
    /// The source is looked at at least once in every time `gap`.
    pub fn fit(&mut self, source: &mut NodalSource, (start, length): (f64, f64), gap: f64) -> Result<f64> {
        /// A window may end on a jump, so its ends are sampled this far inside, relative to the time.
        const INSET: f64 = 64.0 * f64::EPSILON;
        let (nodes, stages) = (source.len(), &source.history.stages);
        let inset = if stages.has_shorter_than(gap) { (INSET * stages.end()).min(0.25 * length) } else { 0.0 };
        const DEGREE: usize = TERMS - 1;
        let halved = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        self.coefficients.fill(0.0);
        for point in 0..TERMS {
            let angle = PI * point as f64 / DEGREE as f64;
            let elapsed = (length * (0.5 * angle).cos().powi(2)).max(inset).min(length - inset);
            source.fill(0, start + elapsed, &mut self.sample)?;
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
            source.fill(0, start + length * share, &mut self.sample)?;
            self.peak = self.peak.max(peak(&self.sample));
            let angle = (2.0 * share - 1.0).acos();
            for (k, row) in self.coefficients.chunks_exact(nodes).enumerate() {
                add_scaled(self.arch, &mut self.sample, -(k as f64 * angle).cos(), row);
            }
            error = error.max(peak(&self.sample));
        }
        Ok(error)
    }

    /// Adds `scale` times the source that the `clock` selects, `at` some of its nodes.
    pub fn add(&self, clock: &Clock, scale: f64, at: Range<usize>, sum: &mut [f64]) {
        for (row, tick) in self.coefficients.chunks_exact(self.sample.len()).zip(clock) {
            add_scaled(self.arch, sum, scale * tick, &row[at.clone()]);
        }
    }
}
