//! What the ways of drawing a medium have in common.

use crate::measure::StudyError;
use crate::render::numbers::short;
use crate::setup::Setup;
use crate::studies::{Findings, Volume};

/// The seconds for examining the kernel along a line.
pub const SECONDS: f64 = 0.01;
/// Only so many horizons are pictured.
pub const MOST_PANELS: usize = 3;

/// A way of sampling and drawing a medium.
pub trait View {
    /// About how much it writes, for so many `horizons` and `rows` of the table for reading.
    fn volume(&self, horizons: f64, rows: f64) -> Volume;

    /// The caption of that table.
    fn caption(&self, setup: &Setup) -> String;

    /// Puts that table's rows, the long table and the figures into the `findings`.
    fn present(&self, setup: &Setup, horizons: &[Option<f64>], findings: &mut Findings) -> Result<(), StudyError>;
}

/// The row of the table for reading for the quantity `name`.
pub fn extremes(horizon: Option<f64>, name: &str, values: &[f64]) -> Vec<String> {
    let extremes = [f64::min, f64::max].map(|pick| short(values.iter().copied().fold(values[0], pick)));
    [horizon.map_or("–".into(), short), name.to_owned()].into_iter().chain(extremes).collect()
}
