//! One field of two variables.

use super::axis::{Axis, Scale};

/// A field on an even grid.
#[derive(Clone, Debug)]
pub struct Image {
    pub title: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// By y, then x. NaN is left blank.
    pub values: Vec<Vec<f64>>,
    /// Values of x to mark with a line.
    pub rules: Vec<f64>,
}

impl Image {
    pub(super) fn scales(&self) -> [Scale; 2] {
        [&self.x, &self.y].map(|places| Axis::linear("").scale(places.iter().copied(), 0.0))
    }

    /// The value at shares of the way across and up, interpolated linearly.
    pub(super) fn at(&self, across: f64, up: f64) -> f64 {
        let cell = |share: f64, len: usize| {
            let place = share * len.saturating_sub(1) as f64;
            ([place as usize, (place as usize + 1).min(len.saturating_sub(1))], place.fract())
        };
        let (columns, right) = cell(across, self.x.len());
        let (rows, top) = cell(up, self.y.len());
        let value = |row: usize, column: usize| {
            self.values[row].get(column).copied().filter(|value| !value.is_nan()).unwrap_or(0.0)
        };
        let [below, above] = rows.map(|row| (1.0 - right) * value(row, columns[0]) + right * value(row, columns[1]));
        (1.0 - top) * below + top * above
    }
}
