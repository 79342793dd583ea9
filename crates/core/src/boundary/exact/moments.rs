//! The Fourier coefficients in θ of cos(kφ(θ)), for every k at once.
//!
//! The midpoint rule in θ turns each into a sum of cos(kφ_j) cos(dθ_j) over uneven φ_j, which
//! [`Spreading`] in φ evaluates for all k. A narrow stencil does that for each d in turn. A wide one
//! spreads in θ too, so that a term costs the same however many d there are.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::spreading::{REACH, Spreading};
use super::transform::fft_size;
use crate::simd::symbol::sum_of_sines;

/// A stencil is wide from this many bonds on.
const WIDE_SPAN: usize = 256;
/// The slope of φ is sampled this many times for each bond.
const SLOPE_SAMPLES: usize = 64;

/// For d = 1, …, b and k below `steps`: the mean over θ of cos(kφ) cos(dθ).
pub fn moments(stencil: &[f64], step: f64, steps: usize, planner: &mut FftPlanner<f64>) -> Vec<Vec<f64>> {
    if stencil.len() < WIDE_SPAN { narrow(stencil, step, steps, planner) } else { wide(stencil, step, steps, planner) }
}

/// φ, where the stencil's `sum_of_sines` is ω²/4.
fn phase(step: f64, sum_of_sines: f64) -> f64 {
    2.0 * (step * sum_of_sines.sqrt()).min(1.0).asin()
}

/// Enough points on (0, π) to integrate cos(kφ) cos(dθ) for all k below `steps`, judging by the
/// `phases` at even angles from 0 to π.
fn angle_count(phases: &[f64], span: usize, steps: usize) -> usize {
    let steepest = phases.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    let nodes_a_step = steepest * (phases.len() - 1) as f64 / PI;
    // cos(kφ) is an impulse after k steps. Its front spreads like the cube root of k.
    let extent = 1.05 * nodes_a_step * steps as f64 + 10.0 * span as f64 * (steps as f64).cbrt();
    (extent as usize).min(span * steps) / 2 + span + 1
}

/// The midpoint `j` of so many `angles` on (0, π).
fn midpoint(j: usize, angles: usize) -> f64 {
    PI * (j as f64 + 0.5) / angles as f64
}

fn narrow(stencil: &[f64], step: f64, steps: usize, planner: &mut FftPlanner<f64>) -> Vec<Vec<f64>> {
    // φ(θ), leaving cos dθ for d = 1, …, b in `cosines`.
    let phase_at = |angle: f64, cosines: &mut [f64]| {
        let turn = Complex64::cis(0.5 * angle);
        let mut half_angle = Complex64::ONE;
        let mut sum = 0.0;
        for (stiffness, cosine) in stencil.iter().zip(cosines) {
            half_angle *= turn;
            sum += stiffness * half_angle.im * half_angle.im;
            *cosine = 1.0 - 2.0 * half_angle.im * half_angle.im;
        }
        phase(step, sum)
    };
    let span = stencil.len();
    let in_phase = Spreading::new(steps);
    let mut cosines = vec![0.0; span];
    let samples = SLOPE_SAMPLES * span;
    let phases: Vec<f64> = (0..=samples).map(|j| phase_at(PI * j as f64 / samples as f64, &mut cosines)).collect();
    let angles = angle_count(&phases, span, steps);

    let mut grid = vec![0.0; in_phase.points() * span];
    for j in 0..angles {
        let (first, weights) = in_phase.weights(phase_at(midpoint(j, angles), &mut cosines));
        for (row, weight) in grid[first * span..].chunks_exact_mut(span).zip(weights) {
            row.iter_mut().zip(&cosines).for_each(|(sum, cosine)| *sum += weight * cosine);
        }
    }
    column_sums(&grid, &in_phase, steps, angles as f64, planner)
}

fn wide(stencil: &[f64], step: f64, steps: usize, planner: &mut FftPlanner<f64>) -> Vec<Vec<f64>> {
    let phases_at = |angles: usize, offset: f64| {
        // These transforms are used once, so the shared planner should not keep them.
        let mut phases = sum_of_sines(stencil, 2 * angles, offset, &mut FftPlanner::new());
        phases.iter_mut().for_each(|value| *value = phase(step, *value));
        phases
    };
    let span = stencil.len();
    let angles = fft_size(angle_count(&phases_at(fft_size(SLOPE_SAMPLES * span), 0.0), span, steps));
    let phases = phases_at(angles, 0.5);

    let in_phase = Spreading::new(steps);
    let in_angle = Spreading::new(span + 1);
    let width = in_angle.points();
    let mut grid = vec![0.0; in_phase.points() * width];
    for (j, phase) in phases.into_iter().take(angles).enumerate() {
        let (row, down) = in_phase.weights(phase);
        let (column, across) = in_angle.weights(midpoint(j, angles));
        for (row, weight) in grid[row * width..].chunks_exact_mut(width).zip(down) {
            row[column..][..REACH].iter_mut().zip(&across).for_each(|(sum, across)| *sum += weight * across);
        }
    }
    let by_angle = column_sums(&grid, &in_phase, steps, angles as f64, planner).concat();
    drop(grid);
    let by_step = column_sums(&by_angle, &in_angle, span + 1, 1.0, planner);
    (1..=span).map(|d| by_step.iter().map(|moments| moments[d]).collect()).collect()
}

/// For each column of a `grid` with a row for each point of a `spreading`: the sums of cosines that
/// were spread over it, for k below `modes`, over a `divisor`.
fn column_sums(
    grid: &[f64],
    spreading: &Spreading,
    modes: usize,
    divisor: f64,
    planner: &mut FftPlanner<f64>,
) -> Vec<Vec<f64>> {
    let width = grid.len() / spreading.points();
    let transform = planner.plan_fft_forward(spreading.size);
    let factors: Vec<f64> = (0..modes).map(|k| spreading.correction(k) / divisor).collect();
    let places: Vec<usize> = (0..spreading.points()).map(|point| spreading.on_circle(point)).collect();
    let [mut circle, mut scratch] =
        [spreading.size, transform.get_inplace_scratch_len()].map(|len| vec![Complex64::ZERO; len]);
    let sums = |column: usize| {
        circle.fill(Complex64::ZERO);
        places.iter().zip(grid[column..].iter().step_by(width)).for_each(|(&place, value)| circle[place].re += value);
        transform.process_with_scratch(&mut circle, &mut scratch);
        circle.iter().zip(&factors).map(|(mode, factor)| mode.re * factor).collect()
    };
    (0..width).map(sums).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wide_form_equals_the_narrow_one() {
        for (span, steps, power) in [(1, 1, 0.0), (40, 700, 0.0), (300, 2, 1.0), (256, 60, 0.0), (300, 40, 2.5)] {
            let stencil: Vec<f64> = (1..=span).map(|d| f64::from(d).powf(-power)).collect();
            let step = stencil.iter().sum::<f64>().powf(-0.5);
            let [narrow, wide] =
                [narrow, wide].map(|form| form(&stencil, step, steps, &mut FftPlanner::new()).concat());
            let gap = narrow.iter().zip(&wide).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(narrow.len() == wide.len() && gap < 1e-13, "{span} bonds, {steps} steps: {gap:e}");
        }
    }
}
