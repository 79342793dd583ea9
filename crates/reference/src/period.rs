//! The periodic domain, its Fourier modes, and values between its points.

use std::f64::consts::TAU;
use std::sync::Arc;

use nlpml_core::features::Lattice;
use nlpml_core::{Complex64, Problem};
use rustfft::{Fft, FftPlanner};

use crate::Approximation;

/// Solutions are kept on a grid this many times as fine, and interpolated through so many points.
const OVERSAMPLING: usize = 4;
const STENCIL: usize = 20;

/// Evenly spaced points on a periodic interval.
pub struct Period {
    start: f64,
    length: f64,
    pub x: Vec<f64>,
    /// In the order of the transform. The Nyquist mode's is taken as 0.
    pub wavenumbers: Vec<f64>,
    pub forward: Arc<dyn Fft<f64>>,
    pub inverse: Arc<dyn Fft<f64>>,
}

impl Period {
    /// At least `points` points on the interval `[start, end]`.
    pub fn new([start, end]: [f64; 2], points: usize) -> Self {
        let fast = |factor: usize| factor * points.div_ceil(factor).next_power_of_two();
        let points = [8, 10, 12, 18].map(fast).into_iter().fold(usize::MAX, usize::min);
        let length = end - start;
        let mode = |j: usize| match (2 * j).cmp(&points) {
            std::cmp::Ordering::Less => j as f64,
            std::cmp::Ordering::Equal => 0.0,
            std::cmp::Ordering::Greater => j as f64 - points as f64,
        };
        let mut planner = FftPlanner::new();
        Self {
            start,
            length,
            x: (0..points).map(|j| start + length * j as f64 / points as f64).collect(),
            wavenumbers: (0..points).map(|j| TAU * mode(j) / length).collect(),
            forward: planner.plan_fft_forward(points),
            inverse: planner.plan_fft_inverse(points),
        }
    }

    pub fn lattice(&self) -> Lattice {
        Lattice { start: self.start, spacing: self.length / self.x.len() as f64, len: self.x.len() }
    }

    pub fn largest_wavenumber(&self) -> f64 {
        0.5 * TAU * self.x.len() as f64 / self.length
    }

    /// The points that lie in the problem's domain, where the data and the source live.
    pub fn inside(&self, problem: &Problem) -> std::ops::Range<usize> {
        let [left, right] = problem.domain();
        self.x.partition_point(|&x| x < left)..self.x.partition_point(|&x| x <= right)
    }

    /// Writes the Fourier coefficients of `values`, which start at the point `first`.
    pub fn analyse(&self, first: usize, values: &[f64], modes: &mut [Complex64]) {
        modes.fill(Complex64::ZERO);
        modes[first..].iter_mut().zip(values).for_each(|(mode, value)| mode.re = value / self.x.len() as f64);
        self.forward.process(modes);
        modes[self.x.len() / 2] = Complex64::ZERO;
    }

    /// The real parts of the fields with the coefficients `frames`, kept on `window` only,
    /// and their largest value anywhere.
    pub fn synthesise(&self, frames: &[Vec<Complex64>], window: [f64; 2]) -> (Field, f64) {
        let points = OVERSAMPLING * self.x.len();
        let half = self.x.len() / 2;
        let spacing = self.length / points as f64;
        let inverse = FftPlanner::new().plan_fft_inverse(points);
        let first = ((window[0] - self.start) / spacing) as isize - STENCIL as isize;
        let count = ((window[1] - window[0]) / spacing) as isize + 2 * STENCIL as isize;
        let mut amplitude = 0.0_f64;
        let mut values = vec![Complex64::ZERO; points];
        let mut frame = |modes: &Vec<Complex64>| {
            values.fill(Complex64::ZERO);
            values[..half].copy_from_slice(&modes[..half]);
            values[points - half..].copy_from_slice(&modes[half..]);
            inverse.process(&mut values);
            amplitude = values.iter().fold(amplitude, |most, value| most.max(value.re.abs()));
            (first..first + count).map(|j| values[j.rem_euclid(points as isize) as usize].re).collect()
        };
        let frames = frames.iter().map(&mut frame).collect();
        let description =
            format!("pseudo-spectral, {} points on [{:.4}, {:.4}]", self.x.len(), self.start, self.start + self.length);
        (Field { start: self.start + first as f64 * spacing, spacing, frames, description }, amplitude)
    }
}

/// A solution on a fine, even grid.
pub struct Field {
    start: f64,
    spacing: f64,
    frames: Vec<Vec<f64>>,
    description: String,
}

impl Approximation for Field {
    fn value(&self, frame: usize, x: f64) -> Complex64 {
        let place = (x - self.start) / self.spacing;
        let first = (place as usize).saturating_add(1).checked_sub(STENCIL / 2);
        let Some((first, values)) =
            first.and_then(|first| Some((first, self.frames.get(frame)?.get(first..)?.get(..STENCIL)?)))
        else {
            return f64::NAN.into();
        };
        // The barycentric formula, whose weights on an even grid are signed binomials.
        let mut weight = 1.0;
        let mut numerator = 0.0;
        let mut denominator = 0.0;
        for (j, value) in values.iter().enumerate() {
            let distance = place - (first + j) as f64;
            if distance == 0.0 {
                return value.into();
            }
            numerator += weight / distance * value;
            denominator += weight / distance;
            weight *= -((STENCIL - 1 - j) as f64) / (j + 1) as f64;
        }
        (numerator / denominator).into()
    }

    fn bytes(&self) -> usize {
        self.frames.iter().map(|frame| size_of_val(&frame[..])).sum()
    }

    fn describe(&self) -> String {
        self.description.clone()
    }
}
