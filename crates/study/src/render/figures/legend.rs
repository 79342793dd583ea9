//! One legend for all of a figure's panels, in rows beneath them.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axes::{CHARACTER, MARGIN, Zoom};
use super::drawing::Drawing;
use super::panel::{Panel, SHADE};
use super::series::Series;

const ROW: f64 = 20.0;
const SAMPLE: f64 = 26.0;
const GAP: f64 = 6.0;

/// Each entry is a label with its series, or with none for a shading.
pub struct Legend<'a> {
    entries: Vec<(&'a str, Option<&'a Series>)>,
    columns: usize,
    column_width: f64,
    width: f64,
}

impl<'a> Legend<'a> {
    pub fn new(panels: &'a [Panel], width: f64) -> Self {
        let series = panels.iter().flat_map(|panel| &panel.series).filter(|series| !series.points.is_empty());
        let shadings = panels.iter().filter(|panel| !panel.bands.is_empty()).map(|panel| (panel.band_label, None));
        let mut entries: Vec<(&str, Option<&Series>)> = Vec::new();
        for entry in series.map(|series| (series.label.as_str(), Some(series))).chain(shadings) {
            if entries.iter().all(|known| known.0 != entry.0) {
                entries.push(entry);
            }
        }
        let longest = entries.iter().map(|entry| entry.0.chars().count()).max().unwrap_or(0);
        let column_width = SAMPLE + 3.0 * GAP + 0.9 * CHARACTER * longest as f64;
        let columns = (((width - 2.0 * MARGIN) / column_width) as usize).min(entries.len()).max(1);
        Self { entries, columns, column_width, width }
    }

    pub fn height(&self) -> f64 {
        ROW * self.entries.len().div_ceil(self.columns) as f64 + GAP
    }

    /// Draws the legend from the height `top` down.
    pub fn draw(&self, root: &DrawingArea<SVGBackend, Shift>, zoom: Zoom, top: f64) -> Drawing {
        let left = (0.5 * (self.width - self.columns as f64 * self.column_width)).max(0.0) + 2.0 * GAP;
        for (index, (label, series)) in self.entries.iter().enumerate() {
            let x = left + (index % self.columns) as f64 * self.column_width;
            let y = top + ((index / self.columns) as f64 + 0.4) * ROW;
            let at = |right: f64, down: f64| (zoom.pixels(x + right) as i32, zoom.pixels(y + down) as i32);
            match series {
                Some(series) => series.draw(root, zoom, &[at(0.0, 0.0), at(SAMPLE, 0.0)], &[at(0.5 * SAMPLE, 0.0)])?,
                None => root.draw(&Rectangle::new([at(0.0, -GAP), at(SAMPLE, GAP)], SHADE.filled()))?,
            }
            root.draw_text(label, &zoom.font().pos(Pos::new(HPos::Left, VPos::Center)), at(SAMPLE + GAP, 0.0))?;
        }
        Ok(())
    }
}
