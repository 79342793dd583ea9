//! Convolutions in time whose input arrives one step after another.
//!
//! The newest lags are summed directly. Older ones are handled by FFT, in blocks that grow
//! with the lag, so that n steps cost n log² n and nothing is approximated.

use std::io;
use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use rustfft::{Fft, FftPlanner};

use crate::checkpoint::Archive;
use crate::simd::vector::{add_convolution, dot};
use crate::simd::vectorised;

/// Lags below this are summed directly.
const HEAD: usize = 32;
/// Each level's blocks are this many times as long as the last's.
const GROWTH: usize = 8;

/// The lags from `block` to `(parts + 1)·block`, in `parts` blocks.
struct Level {
    block: usize,
    parts: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// By channel and part, each twice as long as a block.
    spectra: Vec<Complex64>,
}

/// One filter for each channel, prepared for use. The term at lag 0 is ignored.
pub struct Filters {
    channels: usize,
    steps: usize,
    longest_block: usize,
    /// By channel, from lag `HEAD` (left zero) down to lag 1.
    head: Vec<Complex64>,
    levels: Vec<Level>,
}

impl Filters {
    /// `filters` are all as long as the number of steps that will be taken.
    pub fn new(filters: &[Vec<Complex64>], planner: &mut FftPlanner<f64>) -> Self {
        let steps = filters.first().map_or(0, Vec::len);
        let term =
            |filter: &[Complex64], lag: usize| filter.get(lag).copied().filter(|_| lag < HEAD).unwrap_or_default();
        let head = filters.iter().flat_map(|filter| (1..=HEAD).rev().map(|lag| term(filter, lag))).collect();
        // The last level takes up to twice its share of the lags, to spare one that would be little used.
        let is_last = |block: usize| steps <= 2 * GROWTH * block;
        let blocks =
            std::iter::successors((HEAD < steps).then_some(HEAD), |&block| (!is_last(block)).then_some(block * GROWTH));
        let levels: Vec<Level> = blocks
            .map(|block| {
                let parts = if is_last(block) { steps.div_ceil(block) } else { GROWTH } - 1;
                let forward = planner.plan_fft_forward(2 * block);
                let inverse = planner.plan_fft_inverse(2 * block);
                let mut spectra = vec![Complex64::ZERO; filters.len() * parts * 2 * block];
                let pieces = filters.iter().flat_map(|filter| filter.chunks(block).skip(1).take(parts));
                for (spectrum, piece) in spectra.chunks_mut(2 * block).zip(pieces) {
                    spectrum.iter_mut().zip(piece).for_each(|(slot, term)| *slot = term / (2 * block) as f64);
                }
                forward.process(&mut spectra);
                Level { block, parts, forward, inverse, spectra }
            })
            .collect();
        Self {
            channels: filters.len(),
            steps,
            longest_block: levels.last().map_or(1, |level| level.block),
            head,
            levels,
        }
    }
}

/// The running convolution of each channel's input with its filter.
#[derive(Clone)]
pub struct Convolution {
    filters: Arc<Filters>,
    now: usize,
    /// By channel: a ring of the latest `HEAD` inputs, twice over so that it never wraps.
    recent: Vec<Complex64>,
    /// By channel: a ring of inputs as long as two of the longest blocks.
    history: Vec<Complex64>,
    /// By channel: a ring as long as one, of what the levels have added to the coming outputs.
    pending: Vec<Complex64>,
    /// For each level, the spectra of the latest inputs, in a ring laid out like its filters'.
    inputs: Vec<Vec<Complex64>>,
    sum: Vec<Complex64>,
    scratch: Vec<Complex64>,
    arch: Arch,
}

impl Convolution {
    pub fn new(filters: Arc<Filters>, arch: Arch) -> Self {
        let zeros = |len| vec![Complex64::ZERO; len];
        let transforms = filters.levels.iter().flat_map(|level| [&level.forward, &level.inverse]);
        Self {
            now: 0,
            recent: zeros(filters.channels * 2 * HEAD),
            history: zeros(filters.channels * 2 * filters.longest_block),
            pending: zeros(filters.channels * filters.longest_block),
            inputs: filters.levels.iter().map(|level| zeros(level.spectra.len())).collect(),
            sum: zeros(2 * filters.longest_block),
            scratch: zeros(transforms.map(|transform| transform.get_inplace_scratch_len()).max().unwrap_or(0)),
            filters,
            arch,
        }
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.count(&mut self.now)?;
        let mut rings = [&mut self.recent, &mut self.history, &mut self.pending].into_iter().chain(&mut self.inputs);
        rings.try_for_each(|ring| archive.values(bytemuck::cast_slice_mut(ring)))
    }

    /// The present output of each channel, which depends on earlier inputs only.
    pub fn output(&self, out: &mut [Complex64]) {
        sum_head(self.arch, self, out);
    }

    /// Takes the present input of each channel, and moves on one step.
    pub fn push(&mut self, input: &[Complex64]) {
        let steps = self.filters.steps;
        let longest = self.filters.longest_block;
        let in_head = self.now % HEAD;
        let in_pending = self.now % longest;
        let in_history = self.now % (2 * longest);
        for (channel, &value) in input.iter().enumerate() {
            self.recent[channel * 2 * HEAD + in_head] = value;
            self.recent[channel * 2 * HEAD + in_head + HEAD] = value;
            self.history[channel * 2 * longest + in_history] = value;
            self.pending[channel * longest + in_pending] = Complex64::ZERO;
        }
        self.now += 1;
        let now = self.now;
        for (level, inputs) in self.filters.levels.iter().zip(&mut self.inputs) {
            if !now.is_multiple_of(level.block) || now == steps {
                break;
            }
            let size = 2 * level.block;
            let blocks = now / level.block;
            let sum = &mut self.sum[..size];
            for (channel, ring) in inputs.chunks_exact_mut(level.parts * size).enumerate() {
                let newest = &mut ring[blocks % level.parts * size..][..size];
                for (half, age) in newest.chunks_exact_mut(level.block).zip([size, level.block]) {
                    let start = (now + 2 * longest - age) % (2 * longest);
                    half.copy_from_slice(&self.history[channel * 2 * longest + start..][..level.block]);
                }
                level.forward.process_with_scratch(newest, &mut self.scratch);

                sum.fill(Complex64::ZERO);
                let filters = &level.spectra[channel * level.parts * size..][..level.parts.min(blocks) * size];
                add_convolution(self.arch, sum, filters, ring, blocks % level.parts);
                level.inverse.process_with_scratch(sum, &mut self.scratch);
                let pending = &mut self.pending[channel * longest + now % longest..];
                pending.iter_mut().zip(&sum[level.block..]).for_each(|(pending, value)| *pending += value);
            }
        }
    }
}

vectorised! {
    fn sum_head<'a, S>(simd, convolution: &'a Convolution, out: &'a mut [Complex64]) -> () {
        let Convolution { now, filters, .. } = convolution;
        let in_pending = convolution.now % convolution.filters.longest_block;
        for (channel, (out, head)) in out.iter_mut().zip(filters.head.chunks_exact(HEAD)).enumerate() {
            let recent = &convolution.recent[channel * 2 * HEAD + now % HEAD..][..HEAD];
            *out = convolution.pending[channel * filters.longest_block + in_pending] + dot(simd, head, recent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_plain_sum_at_any_length() {
        let mut random = fastrand::Rng::with_seed(5);
        for steps in [1, 31, 32, 33, 64, 512, 513, 4200] {
            let mut series =
                || -> Vec<_> { (0..steps).map(|_| Complex64::new(random.f64() - 0.5, random.f64() - 0.5)).collect() };
            let filters = [series(), series()];
            let inputs = [series(), series()];
            let mut convolution =
                Convolution::new(Arc::new(Filters::new(&filters, &mut FftPlanner::new())), Arch::new());
            let mut out = [Complex64::ZERO; 2];
            for now in 0..steps {
                convolution.output(&mut out);
                for channel in 0..2 {
                    let plain: Complex64 =
                        (1..=now).map(|lag| filters[channel][lag] * inputs[channel][now - lag]).sum();
                    assert!((out[channel] - plain).norm() < 1e-12, "step {now} of {steps}");
                }
                let allocations = allocation_counter::measure(|| convolution.push(&[inputs[0][now], inputs[1][now]]));
                assert_eq!(allocations.count_total, 0);
            }
        }
    }
}
