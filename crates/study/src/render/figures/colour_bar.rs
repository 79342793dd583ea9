//! The colour bar beside fields. An end that some values lie beyond is pointed, and names the furthest of them.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axes::{self, BOTTOM, CHARACTER, MARGIN, TITLE, Zoom};
use super::axis::Scale;
use super::drawing::Drawing;
use super::palette::Palette;
use crate::render::numbers::{rounded, short};

const WIDTH: f64 = 14.0;
/// The height of a pointed end, and that of the line of text beyond it.
const POINT: f64 = 12.0;
const LABEL: f64 = 20.0;
const LABEL_DIGITS: usize = 3;
/// The label's digits are wider than the average character by this factor.
const LABEL_STRETCH: f64 = 1.1;

/// The colours of some fields.
pub struct ColourBar {
    pub scale: Scale,
    pub palette: Palette,
    /// The lowest value if the colours stop above it, and the highest if they stop below it.
    pub below: Option<f64>,
    pub above: Option<f64>,
}

fn label(peak: f64) -> String {
    format!("peak {}", short(rounded(peak, LABEL_DIGITS)).replace('-', "−"))
}

impl ColourBar {
    /// The room that it needs beside the panels.
    pub fn width(&self) -> f64 {
        let labels = self.below.into_iter().chain(self.above).map(|peak| label(peak).chars().count());
        let label_room = LABEL_STRETCH * CHARACTER * labels.max().unwrap_or(0) as f64;
        (WIDTH + axes::side_room(&self.scale)).max(label_room) + MARGIN
    }

    /// Draws it for a `quantity`, as high as panels that do or do not have titles.
    pub fn draw(
        &self,
        area: &DrawingArea<BitMapBackend, Shift>,
        zoom: Zoom,
        quantity: &str,
        has_titles: bool,
    ) -> Drawing {
        let title_room = if has_titles { TITLE } else { 0.0 };
        let top_room = self.above.map_or(title_room, |_| POINT + LABEL);
        let mut blank = self.scale.clone();
        blank.ticks.clear();
        let mut chart = ChartBuilder::on(area)
            .margin_top(zoom.pixels(MARGIN + top_room))
            .margin_bottom(zoom.pixels(MARGIN + BOTTOM))
            .margin_right(zoom.pixels(self.width() - WIDTH - axes::side_room(&self.scale)))
            .right_y_label_area_size(zoom.pixels(axes::side_room(&self.scale)))
            .build_cartesian_2d(blank, self.scale.clone())?;
        axes::paint(&chart, &self.palette, |_, up| up)?;
        axes::decorate(&mut chart, zoom, ["", quantity], false)?;

        let (across, down) = chart.plotting_area().get_pixel_range();
        let origin = area.get_base_pixel();
        let left = across.start - origin.0;
        let right = across.end - 1 - origin.0;
        // Pixels count downwards, so the upper end points in the negative direction.
        let ends = [(self.above, 1.0, down.start, -1), (self.below, 0.0, down.end - 1, 1)];
        for (peak, share, edge, direction) in ends {
            let Some(peak) = peak else { continue };
            let beyond = |units: f64| edge - origin.1 + direction * zoom.pixels(units) as i32;
            let corners = [(left, beyond(0.0)), ((left + right) / 2, beyond(POINT)), (right, beyond(0.0))];
            let [red, green, blue] = self.palette.colour(share);
            area.draw(&Polygon::new(corners, RGBColor(red, green, blue)))?;
            area.draw(&PathElement::new(corners, BLACK))?;
            let style = zoom.font().pos(Pos::new(HPos::Left, VPos::Center));
            area.draw_text(&label(peak), &style, (left, beyond(POINT + 0.5 * LABEL)))?;
        }
        Ok(())
    }
}
