//! Watching a run: for its amplitude, for blow-up, and for growth in the layer.

use crate::boundary::pml::exposure::{LAGS, lag_index};
use crate::discretization::grid::Grid;
use crate::{Error, Layer, Result, peak};

/// A sound layer keeps the field under this many times the amplitude, attenuated to its depth.
const HEADROOM: f64 = 2.0;
/// A field this far above that envelope, relative to the amplitude, is growth.
const GROWTH: f64 = 1e-3;

/// The peaks of a run so far.
pub struct Monitor<'a> {
    /// The largest displacement inside the domain.
    pub amplitude: f64,
    grid: Grid,
    /// The share of a wave that a perfectly matched layer lets through to each node; else empty.
    envelope: Vec<f64>,
    /// The largest displacement at each of those nodes, in each of [`LAGS`] spans of time.
    peaks: Vec<[f64; LAGS]>,
    progress: &'a dyn Fn(f64),
    final_time: f64,
}

impl<'a> Monitor<'a> {
    /// `matched` is a perfectly matched layer, with the fastest wave speed.
    pub fn new(grid: &Grid, matched: Option<(&Layer, f64)>, final_time: f64, progress: &'a dyn Fn(f64)) -> Self {
        let envelope = matched
            .map(|(layer, speed)| (0..grid.len()).map(|node| layer.attenuation(grid.depth(node), speed)).collect());
        let envelope: Vec<f64> = envelope.unwrap_or_default();
        Self { amplitude: 0.0, grid: *grid, peaks: vec![[0.0; LAGS]; envelope.len()], envelope, progress, final_time }
    }

    /// Takes in the displacement `q` at `time`.
    pub fn observe(&mut self, time: f64, q: &[f64]) -> Result<()> {
        if !peak(q).is_finite() {
            return Err(Error::BlewUp { time });
        }
        let span = lag_index(time, self.final_time);
        for part in q.chunks_exact(self.grid.len()) {
            self.amplitude = self.amplitude.max(peak(&part[self.grid.interior()]));
            for (node, ((value, share), peaks)) in part.iter().zip(&self.envelope).zip(&mut self.peaks).enumerate() {
                peaks[span] = peaks[span].max(value.abs());
                if value.abs() > (HEADROOM * share + GROWTH) * self.amplitude && self.amplitude > 0.0 {
                    let evidence = format!(
                        "at t = {time:.4} the field at x = {:.4} is {:.1e} of the wave, where the layer should have \
                         cut it to {share:.1e}",
                        self.grid.position(node as f64),
                        value.abs() / self.amplitude
                    );
                    return Err(Error::LayerGrowth { evidence });
                }
            }
        }
        (self.progress)((time / self.final_time).min(1.0));
        Ok(())
    }

    /// The largest displacement from `depth` on, up to the end of each span of time.
    pub fn field_from(&self, depth: f64) -> [f64; LAGS] {
        let mut field = [0.0_f64; LAGS];
        let deeper =
            self.peaks.iter().enumerate().filter(|(node, _)| self.grid.depth(*node) >= depth - self.grid.spacing);
        deeper.for_each(|(_, peaks)| field = std::array::from_fn(|span| field[span].max(peaks[span])));
        (1..LAGS).for_each(|span| field[span] = field[span].max(field[span - 1]));
        field
    }
}
