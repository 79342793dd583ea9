//! The symbol of a wide stencil at many wavenumbers at once.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rustfft::FftPlanner;

/// Σ a_d sin²(dθ/2) at θ = 2π(m + `offset`)/`size`, for m from 0 to `size`/2.
///
/// As a cosine series it cancels at long waves, where it must keep its relative accuracy. There it
/// is sin²(θ/2) times a sum of Fejér kernels, Σ a_d Σ (d − |j|) cos jθ over |j| < d, which does not.
pub fn sum_of_sines(stiffness: &[f64], size: usize, offset: f64, planner: &mut FftPlanner<f64>) -> Vec<f64> {
    let transform = planner.plan_fft_forward(size);
    let mut series = vec![Complex64::ZERO; size];
    let mut sum_cosines = |terms: &[f64]| -> Vec<f64> {
        series.fill(Complex64::ZERO);
        for (j, term) in terms.iter().enumerate() {
            series[j % size] += term * Complex64::cis(-TAU * offset * j as f64 / size as f64);
        }
        transform.process(&mut series);
        series[..=size / 2].iter().map(|sum| sum.re).collect()
    };

    let mut fejer = vec![0.0; stiffness.len()];
    let mut total = 0.0;
    let mut moment = 0.0;
    for (j, (term, stiffness)) in fejer.iter_mut().zip(stiffness).enumerate().rev() {
        total += stiffness;
        moment += total;
        *term = if j == 0 { moment } else { 2.0 * moment };
    }
    let modulus: f64 = fejer.iter().sum();
    let mut sums = sum_cosines(&fejer);
    let cosines = sum_cosines(&[&[0.0], stiffness].concat());
    for (m, (sum, cosines)) in sums.iter_mut().zip(cosines).enumerate() {
        // The rounding of each form is in proportion to the sum of its terms.
        let square = (PI * (m as f64 + offset) / size as f64).sin().powi(2);
        *sum = if square * modulus < total { square * *sum } else { 0.5 * (total - cosines) }.max(0.0);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_plain_sum_relatively_at_every_wavenumber() {
        for (power, size, offset) in [(0.0, 8192, 0.0), (1.0, 6000, 0.5), (2.0, 8192, 0.5), (2.9, 512, 0.0)] {
            let stiffness: Vec<f64> = (1..=700).map(|d| f64::from(d).powf(-power)).collect();
            for (m, sum) in (0..).zip(sum_of_sines(&stiffness, size, offset, &mut FftPlanner::new())) {
                let half_angle = PI * (f64::from(m) + offset) / size as f64;
                let plain: f64 =
                    (1..).zip(&stiffness).map(|(d, a)| a * (f64::from(d) * half_angle).sin().powi(2)).sum();
                assert!((sum - plain).abs() <= 1e-13 * plain, "r^-{power}, mode {m}: {sum} for {plain}");
            }
        }
    }
}
