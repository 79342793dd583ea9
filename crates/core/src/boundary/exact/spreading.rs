//! Sums of cos(kφ_j) over uneven angles φ_j, for every k at once.
//!
//! Each term is spread over an even grid on the circle with a Gaussian. One FFT of the grid then
//! gives all the sums, each times the Gaussian's own transform.

use std::f64::consts::{PI, TAU};

use super::transform::fft_size;

/// Grid points on each side of a term's place; the error falls by e² with each.
const SPREAD: usize = 17;
/// The grid points that one term reaches.
pub const REACH: usize = 2 * SPREAD;

/// A grid for terms at angles from 0 to π. Its points are counted from the first that they reach.
pub struct Spreading {
    /// The points on the whole circle.
    pub size: usize,
    sharpness: f64,
    centred: [f64; REACH],
}

impl Spreading {
    /// The grid for every k below `modes`.
    pub fn new(modes: usize) -> Self {
        let modes = 2 * modes.max(SPREAD);
        let size = fft_size(2 * modes);
        let oversampling = size as f64 / modes as f64;
        let sharpness = PI * (oversampling - 0.5) / (oversampling * SPREAD as f64);
        let centred = std::array::from_fn(|i| (-sharpness * ((i + 1) as f64 - SPREAD as f64).powi(2)).exp());
        Self { size, sharpness, centred }
    }

    /// The points that terms can reach.
    pub fn points(&self) -> usize {
        self.size / 2 + REACH
    }

    /// The place of a `point` on the circle, counted from the angle 0.
    pub fn on_circle(&self, point: usize) -> usize {
        (point + self.size + 1 - SPREAD) % self.size
    }

    /// The first point that a term at `angle` reaches, and its weights from there on.
    pub fn weights(&self, angle: f64) -> (usize, [f64; REACH]) {
        let place = angle * self.size as f64 / TAU;
        // The Gaussian at each point is a fixed one times a geometric sequence.
        let ratio = (2.0 * self.sharpness * place.fract()).exp();
        let mut tilt = (self.sharpness * place.fract() * (2.0 * (1.0 - SPREAD as f64) - place.fract())).exp();
        let weights = self.centred.map(|centred| {
            let weight = centred * tilt;
            tilt *= ratio;
            weight
        });
        (place as usize, weights)
    }

    /// The factor that undoes the spreading in the mode `k` of the grid's transform.
    pub fn correction(&self, k: usize) -> f64 {
        (self.sharpness / PI).sqrt() * ((PI * k as f64 / self.size as f64).powi(2) / self.sharpness).exp()
    }
}
