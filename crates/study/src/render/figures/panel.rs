//! What one panel of a line figure shows.

use plotters::style::RGBColor;

use super::axis::Axis;
use super::series::Series;

/// The colour of the bands.
pub(super) const SHADE: RGBColor = RGBColor(232, 232, 232);

/// One pair of axes.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    /// Ranges of x to shade, and what they mean.
    pub(super) bands: Vec<[f64; 2]>,
    pub(super) band_label: &'static str,
    pub(super) includes_zero: bool,
}

impl Panel {
    pub fn new(title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x, y, series, bands: Vec::new(), band_label: "", includes_zero: false }
    }

    pub fn shaded(self, band_label: &'static str, bands: Vec<[f64; 2]>) -> Self {
        Self { bands, band_label, ..self }
    }

    /// Makes its vertical axis reach zero, so that a constant is not drawn at the scale of its rounding.
    pub fn including_zero(self) -> Self {
        Self { includes_zero: true, ..self }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }
}
