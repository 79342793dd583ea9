//! A symmetric Toeplitz operator that kills constants, applied directly or by FFT.

use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use rustfft::{Fft, FftPlanner};

use super::symbol::sum_of_sines;
use super::{LINE, store, summable};

/// The FFT wins from about this many bonds a node; `cargo xtask bench` shows the crossing.
pub const FFT_SPAN: usize = 56;
/// From this many bonds on, summing the symbol term by term would be a large part of a short run.
const FFT_SYMBOL_SPAN: usize = 512;
/// Output vectors held in registers at once.
const ROWS: usize = 8;

/// The operator Σ a_d (2 qₙ − qₙ₊d − qₙ₋d).
pub enum Stencil {
    Direct { taps: Vec<f64>, arch: Arch },
    Fourier(OverlapSave),
}

impl Stencil {
    /// The faster form of the operator with `stiffness` a₁, a₂, …, on `len` nodes.
    pub fn new(stiffness: &[f64], len: usize, arch: Arch) -> Self {
        if stiffness.len() >= FFT_SPAN { Self::fourier(stiffness, len) } else { Self::direct(stiffness, arch) }
    }

    pub fn direct(stiffness: &[f64], arch: Arch) -> Self {
        let total = 2.0 * stiffness.iter().sum::<f64>();
        let rounded = stiffness.iter().map(|&a| -summable(a, total));
        let centre = -2.0 * rounded.clone().sum::<f64>();
        let mut taps: Vec<f64> = rounded.clone().rev().chain([centre]).chain(rounded).collect();
        taps.resize(taps.len().next_multiple_of(2 * LINE), 0.0);
        Self::Direct { taps, arch }
    }

    pub fn fourier(stiffness: &[f64], len: usize) -> Self {
        let span = stiffness.len();
        let size = (8 * span).min(len.div_ceil(2) + 2 * span).next_power_of_two();
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        // Long waves need the symbol to full relative accuracy, which the sum of sines gives.
        let sums = if span < FFT_SYMBOL_SPAN {
            let squares: Vec<f64> =
                (0..size).map(|j| (std::f64::consts::PI * j as f64 / size as f64).sin().powi(2)).collect();
            let sum = |mode: usize| (1..).zip(stiffness).map(|(d, a)| a * squares[(mode * d) & (size - 1)]).sum();
            (0..=size / 2).map(sum).collect()
        } else {
            sum_of_sines(stiffness, size, 0.0, &mut planner)
        };
        let symbol = (0..size).map(|mode| 4.0 * sums[mode.min(size - mode)] / size as f64).collect();
        let scratch = vec![Complex64::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
        Self::Fourier(OverlapSave { span, symbol, forward, inverse, block: vec![Complex64::ZERO; size], scratch })
    }

    /// `padded` holds the operand after its ghost nodes, and ends in [`SLACK`](super::SLACK).
    pub fn apply(&mut self, padded: &[f64], out: &mut [f64]) {
        match self {
            Self::Direct { taps, arch } => correlate(*arch, taps, padded, out),
            Self::Fourier(transform) => transform.apply(padded, out),
        }
    }
}

vectorised! {
    /// outₙ = Σ taps_j · padded_{n+j}. Taps a vector apart are taken in pairs, so that each
    /// unaligned load feeds two multiplications.
    fn correlate<'a, S>(simd, taps: &'a [f64], padded: &'a [f64], out: &'a mut [f64]) -> () {
        let lanes = S::F64_LANES;
        for (tile, out) in out.chunks_mut(ROWS * lanes).enumerate() {
            let mut sums = [simd.splat_f64s(0.0); ROWS];
            for (group, taps) in taps.chunks_exact(2 * lanes).enumerate() {
                let window = &padded[(tile * ROWS + 2 * group) * lanes..][..(ROWS + 2) * lanes];
                for shift in 0..lanes {
                    let near = simd.splat_f64s(taps[shift]);
                    let far = simd.splat_f64s(taps[shift + lanes]);
                    let values = S::as_simd_f64s(&window[shift..shift + (ROWS + 1) * lanes]).0;
                    for row in 0..ROWS {
                        sums[row] = simd.mul_add_e_f64s(near, values[row], sums[row]);
                        sums[row] = simd.mul_add_e_f64s(far, values[row + 1], sums[row]);
                    }
                }
            }
            store(out, sums);
        }
    }
}

/// Convolution in overlapping blocks, two at a time as the parts of one complex transform.
pub struct OverlapSave {
    span: usize,
    symbol: Vec<f64>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    block: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl OverlapSave {
    fn apply(&mut self, padded: &[f64], out: &mut [f64]) {
        let valid = self.block.len() - 2 * self.span;
        for (pair, out) in out.chunks_mut(2 * valid).enumerate() {
            let from = |block: usize| padded.get(block * valid..).unwrap_or_default();
            self.block.fill(Complex64::ZERO);
            self.block.iter_mut().zip(from(2 * pair)).for_each(|(slot, value)| slot.re = *value);
            self.block.iter_mut().zip(from(2 * pair + 1)).for_each(|(slot, value)| slot.im = *value);
            self.forward.process_with_scratch(&mut self.block, &mut self.scratch);
            self.block.iter_mut().zip(&self.symbol).for_each(|(mode, symbol)| *mode *= symbol);
            self.inverse.process_with_scratch(&mut self.block, &mut self.scratch);
            let (first, second) = out.split_at_mut(valid.min(out.len()));
            first.iter_mut().zip(&self.block[self.span..]).for_each(|(out, value)| *out = value.re);
            second.iter_mut().zip(&self.block[self.span..]).for_each(|(out, value)| *out = value.im);
        }
    }
}
