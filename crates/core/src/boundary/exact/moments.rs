//! The Fourier coefficients in θ of cos(kφ(θ)), for every k at once.
//!
//! The midpoint rule in θ turns each into a sum of cos(kφ_j) over uneven φ_j. Spreading each
//! term over an even grid with a Gaussian lets one FFT evaluate it for all k.

use std::f64::consts::PI;

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::fft_size;

/// Grid points on each side of a term's place; the error falls by e² with each.
const SPREAD: usize = 17;

/// φ(θ), leaving cos dθ for d = 1, …, b in `cosines`.
fn phase(stencil: &[f64], step: f64, angle: f64, cosines: &mut [f64]) -> f64 {
    let turn = Complex64::cis(0.5 * angle);
    let (mut half_angle, mut square) = (Complex64::ONE, 0.0);
    for (stiffness, cosine) in stencil.iter().zip(cosines) {
        half_angle *= turn;
        square += stiffness * half_angle.im * half_angle.im;
        *cosine = 1.0 - 2.0 * half_angle.im * half_angle.im;
    }
    2.0 * (step * square.sqrt()).min(1.0).asin()
}

/// Enough points on (0, π) to integrate cos(kφ) cos(dθ) for all k below `steps`.
fn angle_count(stencil: &[f64], step: f64, steps: usize) -> usize {
    let span = stencil.len();
    let mut cosines = vec![0.0; span];
    let samples = 64 * span;
    let phases: Vec<f64> =
        (0..=samples).map(|j| phase(stencil, step, PI * j as f64 / samples as f64, &mut cosines)).collect();
    let nodes_a_step =
        phases.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max) * samples as f64 / PI;
    // cos(kφ) is an impulse after k steps. Its front spreads like the cube root of k.
    let extent = 1.05 * nodes_a_step * steps as f64 + 10.0 * span as f64 * (steps as f64).cbrt();
    (extent as usize).min(span * steps) / 2 + span + 1
}

/// For d = 1, …, b and k below `steps`: the mean over θ of cos(kφ) cos(dθ).
pub fn moments(stencil: &[f64], step: f64, steps: usize, planner: &mut FftPlanner<f64>) -> Vec<Vec<f64>> {
    let (span, modes) = (stencil.len(), 2 * steps.max(SPREAD));
    let size = fft_size(2 * modes);
    let oversampling = size as f64 / modes as f64;
    let sharpness = PI * (oversampling - 0.5) / (oversampling * SPREAD as f64);

    let centred: [f64; 2 * SPREAD] =
        std::array::from_fn(|i| (-sharpness * ((i + 1) as f64 - SPREAD as f64).powi(2)).exp());
    let angles = angle_count(stencil, step, steps);
    let (mut grid, mut cosines) = (vec![0.0; size * span], vec![0.0; span]);
    for j in 0..angles {
        let place =
            phase(stencil, step, PI * (j as f64 + 0.5) / angles as f64, &mut cosines) * size as f64 / (2.0 * PI);
        // The Gaussian at each point is a fixed one times a geometric sequence.
        let ratio = (2.0 * sharpness * place.fract()).exp();
        let mut tilt = (sharpness * place.fract() * (2.0 * (1.0 - SPREAD as f64) - place.fract())).exp();
        let mut point = (place as usize + size + 1 - SPREAD) % size;
        let weights = centred.map(|centred| {
            let weight = centred * tilt;
            tilt *= ratio;
            weight
        });
        for weight in weights {
            grid[point * span..][..span].iter_mut().zip(&cosines).for_each(|(sum, cosine)| *sum += weight * cosine);
            point = if point + 1 == size { 0 } else { point + 1 };
        }
    }

    let undo_spreading: Vec<f64> = (0..steps)
        .map(|k| (sharpness / PI).sqrt() * ((PI * k as f64 / size as f64).powi(2) / sharpness).exp() / angles as f64)
        .collect();
    let transform = planner.plan_fft_forward(size);
    let column = |d: usize| {
        let mut column: Vec<Complex64> = grid[d..].iter().step_by(span).map(Complex64::from).collect();
        transform.process(&mut column);
        column.iter().zip(&undo_spreading).map(|(mode, factor)| mode.re * factor).collect()
    };
    (0..span).map(column).collect()
}
