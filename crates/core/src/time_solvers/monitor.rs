//! Watching a run: for its amplitude, for blow-up, and for growth in the layer.

use crate::boundary::pml::watch::Watch;
use crate::discretization::grid::Grid;
use crate::{Error, Result, peak};

/// What has been seen of a run so far.
pub struct Monitor<'a> {
    /// The largest displacement inside the domain.
    pub amplitude: f64,
    /// The watch on a perfectly matched layer, if there is one.
    pub layer: Option<Watch>,
    grid: Grid,
    progress: &'a dyn Fn(f64),
    final_time: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(grid: &Grid, layer: Option<Watch>, final_time: f64, progress: &'a dyn Fn(f64)) -> Self {
        Self { amplitude: 0.0, layer, grid: *grid, progress, final_time }
    }

    /// Takes in the displacement `q` at `time`.
    pub fn observe(&mut self, time: f64, q: &[f64]) -> Result<()> {
        if !peak(q).is_finite() {
            return Err(Error::BlewUp { time });
        }
        for part in q.chunks_exact(self.grid.len()) {
            self.amplitude = self.amplitude.max(peak(&part[self.grid.interior()]));
            self.layer.iter_mut().try_for_each(|layer| layer.observe(time, part, self.amplitude))?;
        }
        (self.progress)((time / self.final_time).min(1.0));
        Ok(())
    }
}
