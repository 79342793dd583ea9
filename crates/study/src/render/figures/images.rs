//! Fields of two variables, as PNG, with one colour bar for all panels.

use plotters::prelude::*;

use super::axis::Scale;
use super::frame::{self, BOTTOM, Chart, MARGIN, TITLE, Zoom};
use super::palette::Palette;
use super::{Axis, Drawing};

const ZOOM: Zoom = Zoom(1.5);
/// The size of a panel that stands alone, and of one among others.
const LONE_PANEL: (f64, f64) = (440.0, 350.0);
const PANEL: (f64, f64) = (310.0, 260.0);
const BAR: f64 = 14.0;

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

/// How values become colours. Zero has the same colour in every picture, and on a log scale so has
/// all that is too small to show.
pub struct Colouring {
    axis: Axis,
    /// The smallest value shown, as a share of the largest, on a log scale.
    floor: Option<f64>,
}

impl Colouring {
    pub fn linear(label: &str) -> Self {
        Self { axis: Axis::linear(label), floor: None }
    }

    pub fn log(label: &str, decades: f64) -> Self {
        Self { axis: Axis::log(label), floor: Some(10_f64.powf(-decades)) }
    }

    /// The colour bar for a field with these `values`, and its colours.
    fn colours(&self, values: impl Iterator<Item = f64>) -> (Scale, Palette) {
        let scale = match self.floor {
            Some(floor) => {
                let largest = values.fold(0.0, f64::max);
                self.axis.scale([floor * largest, largest].into_iter(), 0.0)
            }
            None => self.axis.scale(values.chain([0.0]), 0.0),
        };
        let palette = Palette::new(scale.share(0.0));
        (scale, palette)
    }
}

impl Image {
    /// The value at shares of the way across and up, interpolated linearly.
    fn at(&self, across: f64, up: f64) -> f64 {
        let cell = |share: f64, len: usize| {
            let place = share * len.saturating_sub(1) as f64;
            ([place as usize, (place as usize + 1).min(len.saturating_sub(1))], place.fract())
        };
        let ((columns, right), (rows, top)) = (cell(across, self.x.len()), cell(up, self.y.len()));
        let value = |row: usize, column: usize| {
            self.values[row].get(column).copied().filter(|value| !value.is_nan()).unwrap_or(0.0)
        };
        let [below, above] = rows.map(|row| (1.0 - right) * value(row, columns[0]) + right * value(row, columns[1]));
        (1.0 - top) * below + top * above
    }
}

pub fn draw(images: &[Image], columns: usize, axes: [&str; 2], colouring: &Colouring, note: &str) -> Drawing<Vec<u8>> {
    let (colours, palette) = colouring.colours(
        images.iter().flat_map(|image| image.values.iter().flatten().copied()).filter(|value| !value.is_nan()),
    );
    let (panel_size, rows) = (if images.len() == 1 { LONE_PANEL } else { PANEL }, images.len().div_ceil(columns));
    let plots_width = panel_size.0 * columns as f64;
    let bar_room = frame::side_room(&colours);
    let plots_height = panel_size.1 * rows as f64;
    let size = (ZOOM.pixels(plots_width + BAR + bar_room + MARGIN), ZOOM.pixels(plots_height + frame::note_room(note)));

    let mut pixels = vec![0; 3 * (size.0 * size.1) as usize];
    {
        let root = BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area();
        root.fill(&WHITE)?;
        frame::write_note(&root, ZOOM, note)?;
        let (plots, bar) =
            root.split_vertically(ZOOM.pixels(plots_height)).0.split_horizontally(ZOOM.pixels(plots_width));
        for (image, area) in images.iter().zip(plots.split_evenly((rows, columns))) {
            let scale = |values: &[f64]| Axis::linear("").scale(values.iter().copied(), 0.0);
            let mut chart = frame::chart(&area, ZOOM, &image.title, [scale(&image.x), scale(&image.y)])?;
            paint(&chart, &palette, |across, up| colours.share(image.at(across, up)))?;
            let y = chart.y_range();
            chart.draw_series(image.rules.iter().map(|&x| PathElement::new([(x, y.start), (x, y.end)], BLACK)))?;
            frame::decorate(&mut chart, ZOOM, axes, false)?;
        }

        let mut blank = colours.clone();
        blank.ticks.clear();
        let mut chart = ChartBuilder::on(&bar)
            .margin_top(ZOOM.pixels(MARGIN + if images[0].title.is_empty() { 0.0 } else { TITLE }))
            .margin_bottom(ZOOM.pixels(MARGIN + BOTTOM))
            .margin_right(ZOOM.pixels(MARGIN))
            .right_y_label_area_size(ZOOM.pixels(bar_room))
            .build_cartesian_2d(blank, colours.clone())?;
        paint(&chart, &palette, |_, up| up)?;
        frame::decorate(&mut chart, ZOOM, ["", &colouring.axis.label], false)?;
        root.present()?;
    }
    palette.encode(&pixels, size)
}

/// Fills a panel, where `level` takes shares of the way across and up to a share of the colour map.
fn paint(chart: &Chart<BitMapBackend>, palette: &Palette, level: impl Fn(f64, f64) -> f64) -> Drawing {
    let area = chart.plotting_area().strip_coord_spec();
    let (width, height) = area.dim_in_pixel();
    let share = |pixel: u32, len: u32| f64::from(pixel) / f64::from(len.max(2) - 1);
    let row = |y: u32| (0..width).map(move |x| (share(x, width), 1.0 - share(y, height)));
    let pixels = (0..height).flat_map(row).flat_map(|(across, up)| palette.colour(level(across, up))).collect();
    let bitmap: BitMapElement<_> =
        BitMapElement::with_owned_buffer((0, 0), (width, height), pixels).ok_or("the panel has no room")?;
    Ok(area.draw(&bitmap)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_one_colour_whatever_the_field() {
        let zero = |colouring: Colouring, values: [f64; 2]| {
            let (scale, palette) = colouring.colours(values.into_iter());
            assert!(values[1] == 0.0 || palette.colour(scale.share(values[1])) != palette.colour(scale.share(0.0)));
            palette.colour(scale.share(0.0))
        };
        for values in [[-1.0, 1.0], [-0.3, 7.0], [-4.0, -2.0], [3.0, 5.0], [-1e-9, 1.0], [0.0, 0.0]] {
            assert_eq!(zero(Colouring::linear(""), values), zero(Colouring::log("", 6.0), [0.0, 1.0]), "{values:?}");
        }
    }
}
