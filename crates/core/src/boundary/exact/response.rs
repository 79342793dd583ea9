//! The one-sided recurrence that outgoing waves obey in a uniform medium.
//!
//! With y for a delay of one step and ζ = exp(iθ) for a shift of one node, leapfrog has the
//! symbol P = 1 − 2y cos φ(θ) + y², where sin(φ/2) = τω(θ)/2. It is a polynomial of degree b
//! in both ζ and 1/ζ, and factors as P = c·l(ζ)·l(1/ζ) with l(0) = 1 and no root of l in the
//! unit disc. A solution that vanishes far away satisfies Σ l_j qₙ₋ⱼ = 0.
//!
//! The factor needs no iteration. Since log P = −2 Σ yᵏ cos(kφ)/k, the logarithm of l is that
//! series with cos(kφ(θ)) cut down to its positive powers of ζ, and only the first b of them
//! enter l.

use std::sync::Arc;

use num_complex::Complex64;
use pulp::Arch;
use rustfft::FftPlanner;

use super::convolution::{Convolution, Filters};
use super::moments::moments;
use super::transform::fft_size;
use crate::simd::vector::add_convolution;

/// Series in y are multiplied on a circle of this many times as many points as they have terms.
const OVERSAMPLING: usize = 4;
/// The circle's radius, to the power of its number of points. It scales the aliased terms,
/// which are themselves small; rounding grows by its fourth root.
const ALIASING: f64 = 1e-11;
/// Points of the circle handled at once, so that they stay in the cache.
const CHUNK: usize = 32;
/// From this many bonds on, the exponential is faster by FFT than by its plain sums.
const FFT_SPAN: usize = 512;

/// For j = 1, …, b, the first `steps` terms of l_j as a series in y.
pub fn recurrence(
    stencil: &[f64],
    step: f64,
    steps: usize,
    planner: &mut FftPlanner<f64>,
    arch: Arch,
) -> Vec<Vec<f64>> {
    let size = fft_size(OVERSAMPLING * steps.max(16));
    let forward = planner.plan_fft_forward(size);
    let inverse = planner.plan_fft_inverse(size);
    let powers: Vec<f64> = (0..steps).map(|k| ALIASING.powf(k as f64 / size as f64)).collect();
    let mut circle = vec![Complex64::ZERO; size];
    let mut scratch = vec![Complex64::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];

    // d times the coefficient of ζᵈ in log l, on the upper half of the circle.
    let mut values = Vec::with_capacity(stencil.len());
    for (d, moments) in (1_u32..).zip(moments(stencil, step, steps, planner)) {
        circle.fill(Complex64::ZERO);
        (1..steps).for_each(|k| circle[k].re = -2.0 * f64::from(d) * moments[k] * powers[k] / k as f64);
        forward.process_with_scratch(&mut circle, &mut scratch);
        values.push(circle[..=size / 2].to_vec());
    }
    if stencil.len() < FFT_SPAN {
        exponentiate(&mut values, arch);
    } else {
        exponentiate_by_fft(&mut values, planner, arch);
    }

    let series = |values: Vec<Complex64>| {
        circle[..=size / 2].copy_from_slice(&values);
        (size / 2 + 1..size).for_each(|point| circle[point] = values[size - point].conj());
        inverse.process_with_scratch(&mut circle, &mut scratch);
        circle.iter().zip(&powers).map(|(term, power)| term.re / (power * size as f64)).collect()
    };
    values.into_iter().map(series).collect()
}

/// Replaces the d·c_d of log l = Σ c_d ζᵈ by the l_j, from j·l_j = Σ d·c_d·l_{j−d}.
fn exponentiate(values: &mut [Vec<Complex64>], arch: Arch) {
    let points = values.first().map_or(0, Vec::len);
    let [mut logarithm, mut factor] = [(); 2].map(|()| vec![Complex64::ZERO; CHUNK * values.len()]);
    for start in (0..points).step_by(CHUNK) {
        let chunk = start..points.min(start + CHUNK);
        for (j, values) in values.iter_mut().enumerate() {
            let (done, rest) = factor.split_at_mut(j * CHUNK);
            let sum = &mut rest[..CHUNK];
            sum.fill(Complex64::ZERO);
            sum[..chunk.len()].copy_from_slice(&values[chunk.clone()]);
            logarithm[j * CHUNK..][..CHUNK].copy_from_slice(sum);
            add_convolution(arch, sum, &logarithm[..j * CHUNK], done, j.saturating_sub(1));
            sum.iter_mut().for_each(|value| *value *= 1.0 / (j + 1) as f64);
            values[chunk.clone()].copy_from_slice(&sum[..chunk.len()]);
        }
    }
}

/// The same, with the sum as a running convolution in j, and each point of the circle as a channel.
fn exponentiate_by_fft(values: &mut [Vec<Complex64>], planner: &mut FftPlanner<f64>, arch: Arch) {
    /// Points handled at once. Each has buffers several times as long as the stencil.
    const CHANNELS: usize = 4;
    let span = values.len();
    let points = values.first().map_or(0, Vec::len);
    for start in (0..points).step_by(CHANNELS) {
        let chunk = start..points.min(start + CHANNELS);
        let by_lag =
            |point| [Complex64::ZERO].into_iter().chain(values.iter().map(|row| row[point])).take(span).collect();
        let filters: Vec<Vec<Complex64>> = chunk.clone().map(by_lag).collect();
        let mut convolution = Convolution::new(Arc::new(Filters::new(&filters, planner)), arch);
        let mut sums = [Complex64::ZERO; CHANNELS];
        for (j, values) in (1_u32..).zip(values.iter_mut()) {
            // The term of l₀ = 1 is the value that is already in place.
            let terms = &mut values[chunk.clone()];
            convolution.output(&mut sums);
            terms.iter_mut().zip(sums).for_each(|(term, sum)| *term = (*term + sum) / f64::from(j));
            convolution.push(terms);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_by_fft_equals_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(6);
        for span in [1, 33, 512, 1100] {
            let mut row = || (0..7).map(|_| Complex64::new(random.f64() - 0.5, random.f64() - 0.5)).collect();
            let mut plain: Vec<Vec<Complex64>> = (0..span).map(|_| row()).collect();
            let mut fast = plain.clone();
            exponentiate(&mut plain, Arch::new());
            exponentiate_by_fft(&mut fast, &mut FftPlanner::new(), Arch::new());
            assert!(plain.concat().iter().zip(fast.concat()).all(|(a, b)| (a - b).norm() < 1e-15), "{span} bonds");
        }
    }
}
