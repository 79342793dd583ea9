//! The Fourier coefficients of a function that the grid does not resolve.
//!
//! They are integrated, and the highest are filtered out, so that the function is smoothed over a
//! few cells and does not ring beyond them. Each quadrature point is spread over the grid with a
//! Gaussian, whose transform is then divided out.

use std::f64::consts::{PI, TAU};

use nlpml_core::Complex64;
use nlpml_core::features::Pieces;

use crate::Result;
use crate::period::Period;

/// The Gaussian's deviation, and the distance at which it is cut off, in cells.
const DEVIATION: f64 = 1.5;
const RADIUS: usize = 11;
/// The filter is exp(−strength · (k/k_max)^order).
const STRENGTH: f64 = 30.0;
const ORDER: i32 = 8;
/// One Gauss rule covers at most this many cells.
const CELLS_A_RULE: f64 = 4.0;

/// A quadrature of the domain, with what takes its points to the grid.
pub struct Smoothing {
    x: Vec<f64>,
    /// For each point, the first grid point that it is spread to, and its weights from there on.
    spread: Vec<(usize, [f64; 2 * RADIUS])>,
    values: Vec<f64>,
    filter: Vec<f64>,
}

impl Smoothing {
    /// For a function with these `pieces` on the `domain`.
    pub fn new(period: &Period, [left, right]: [f64; 2], pieces: &Pieces) -> Self {
        let lattice = period.lattice();
        let parts = ((right - left) / (CELLS_A_RULE * lattice.spacing)).ceil();
        let part = |i: usize| [i, i + 1].map(|end| left + (right - left) * end as f64 / parts);
        let gaussian: [f64; 2 * RADIUS] =
            std::array::from_fn(|i| (-0.5 * ((i + 1) as f64 - RADIUS as f64).powi(2) / DEVIATION.powi(2)).exp());
        let spread = |(x, weight): (f64, f64)| {
            // The Gaussian at each point is a fixed one times a geometric sequence.
            let place = (x - lattice.start) / lattice.spacing;
            let offset = place.fract();
            let ratio = (place.fract() / DEVIATION.powi(2)).exp();
            let mut tilt = weight / (lattice.spacing * DEVIATION * TAU.sqrt())
                * (-offset * (0.5 * offset + RADIUS as f64) / DEVIATION.powi(2)).exp();
            let weights = gaussian.map(|centred| {
                tilt *= ratio;
                centred * tilt
            });
            (x, ((place as usize + 1 + RADIUS * (lattice.len - 1)) % lattice.len, weights))
        };
        let (x, spread): (Vec<f64>, Vec<_>) =
            (0..parts as usize).flat_map(|i| pieces.rule(part(i))).map(spread).unzip();
        let filter = |wavenumber: &f64| {
            let angle = wavenumber * lattice.spacing;
            (0.5 * (DEVIATION * angle).powi(2) - STRENGTH * (angle / PI).powi(ORDER)).exp()
        };
        Self { values: vec![0.0; x.len()], x, spread, filter: period.wavenumbers.iter().map(filter).collect() }
    }

    /// Writes the coefficients of `function` into `modes`.
    pub fn analyse(
        &mut self,
        period: &Period,
        function: impl Fn(&[f64], &mut [f64]) -> std::result::Result<(), nlpml_core::Error>,
        modes: &mut [Complex64],
    ) -> Result<()> {
        function(&self.x, &mut self.values)?;
        let mut grid = vec![0.0; modes.len() + 2 * RADIUS];
        for ((first, weights), value) in self.spread.iter().zip(&self.values).filter(|(_, value)| **value != 0.0) {
            grid[*first..].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * value);
        }
        (modes.len()..grid.len()).for_each(|beyond| grid[beyond % modes.len()] += grid[beyond]);
        period.analyse(0, &grid[..modes.len()], modes);
        modes.iter_mut().zip(&self.filter).for_each(|(mode, factor)| *mode *= factor);
        Ok(())
    }
}
