//! What every panel has: a title, a box, ticks and axis labels.

use std::sync::LazyLock;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::register_font;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Scale;
use super::drawing::Drawing;
use super::palette::Palette;

const FAMILY: &str = "sans-serif";
/// Sizes, in units of about a CSS pixel.
pub const TEXT: f64 = 15.0;
pub const MARGIN: f64 = 10.0;
pub const TITLE: f64 = 24.0;
pub const BOTTOM: f64 = 42.0;
/// The width of an average character.
pub const CHARACTER: f64 = 0.52 * TEXT;

/// Makes the built-in font known, so that none need be installed.
pub fn load_font() -> Drawing {
    static LOADED: LazyLock<bool> =
        LazyLock::new(|| register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()).is_ok());
    if *LOADED { Ok(()) } else { Err("the built-in font is damaged".into()) }
}

/// The number of the backend's pixels in one unit.
#[derive(Clone, Copy)]
pub struct Zoom(pub f64);

impl Zoom {
    pub fn pixels(self, units: f64) -> u32 {
        (self.0 * units).round() as u32
    }

    pub fn font(self) -> TextStyle<'static> {
        (FAMILY, self.0 * TEXT).into_font().color(&BLACK)
    }
}

/// The room that a `note` needs at the foot of a figure.
pub fn note_room(note: &str) -> f64 {
    TITLE * note.lines().count() as f64
}

/// Writes the lines of a `note` at the foot of a figure.
pub fn write_note<B: DrawingBackend<ErrorType: 'static>>(
    root: &DrawingArea<B, Shift>,
    zoom: Zoom,
    note: &str,
) -> Drawing {
    let (width, height) = root.dim_in_pixel();
    for (from_foot, line) in (0..).zip(note.lines().rev()) {
        let place = (width as i32 / 2, height as i32 - zoom.pixels(TITLE * (f64::from(from_foot) + 0.6)) as i32);
        root.draw_text(line, &zoom.font().pos(Pos::new(HPos::Center, VPos::Center)), place)?;
    }
    Ok(())
}

pub type Chart<'a, B> = ChartContext<'a, B, Cartesian2d<Scale, Scale>>;

/// The room that an upright axis needs for its ticks and its label.
pub fn side_room(scale: &Scale) -> f64 {
    30.0 + CHARACTER * scale.ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0) as f64
}

/// Lays out a panel in `area` and writes its title.
pub fn chart<'a, B: DrawingBackend<ErrorType: 'static>>(
    area: &DrawingArea<B, Shift>,
    zoom: Zoom,
    title: &str,
    [x, y]: [Scale; 2],
) -> Drawing<Chart<'a, B>> {
    let chart = ChartBuilder::on(area)
        .margin(zoom.pixels(MARGIN))
        .margin_right(zoom.pixels(1.6 * MARGIN))
        .margin_top(zoom.pixels(MARGIN + if title.is_empty() { 0.0 } else { TITLE }))
        .x_label_area_size(zoom.pixels(BOTTOM))
        .y_label_area_size(zoom.pixels(side_room(&y)))
        .build_cartesian_2d(x, y)?;
    if !title.is_empty() {
        let across = chart.plotting_area().get_pixel_range().0;
        let place =
            ((across.start + across.end) / 2 - area.get_base_pixel().0, zoom.pixels(MARGIN + 0.45 * TITLE) as i32);
        area.draw_text(title, &zoom.font().pos(Pos::new(HPos::Center, VPos::Center)), place)?;
    }
    Ok(chart)
}

/// Draws the ticks, the labels and the box, and a faint grid if asked to.
pub fn decorate<B: DrawingBackend<ErrorType: 'static>>(
    chart: &mut Chart<B>,
    zoom: Zoom,
    labels: [&str; 2],
    grid: bool,
) -> Drawing {
    let line = BLACK.stroke_width(zoom.pixels(0.75));
    let mut mesh = chart.configure_mesh();
    if !grid {
        mesh.disable_mesh();
    }
    mesh.bold_line_style(RGBColor(218, 218, 218).stroke_width(zoom.pixels(0.5)))
        .axis_style(line)
        .set_all_tick_mark_size(zoom.pixels(3.0))
        .label_style(zoom.font())
        .axis_desc_style(zoom.font())
        .x_desc(labels[0])
        .y_desc(labels[1])
        .draw()?;
    let x = chart.x_range();
    let y = chart.y_range();
    chart.draw_series([PathElement::new(
        [(x.start, y.start), (x.start, y.end), (x.end, y.end), (x.end, y.start), (x.start, y.start)],
        line,
    )])?;
    Ok(())
}

/// Fills a panel, where `level` takes shares of the way across and up to a share of the colour map.
pub fn paint(chart: &Chart<BitMapBackend>, palette: &Palette, level: impl Fn(f64, f64) -> f64) -> Drawing {
    let area = chart.plotting_area().strip_coord_spec();
    let (width, height) = area.dim_in_pixel();
    let share = |pixel: u32, len: u32| f64::from(pixel) / f64::from(len.max(2) - 1);
    let row = |y: u32| (0..width).map(move |x| (share(x, width), 1.0 - share(y, height)));
    let pixels = (0..height).flat_map(row).flat_map(|(across, up)| palette.colour(level(across, up))).collect();
    let bitmap: BitMapElement<_> =
        BitMapElement::with_owned_buffer((0, 0), (width, height), pixels).ok_or("the panel has no room")?;
    Ok(area.draw(&bitmap)?)
}
