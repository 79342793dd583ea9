//! A curve or a set of points, and its look.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axes::Zoom;
use super::drawing::Drawing;

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];
/// Each colour goes with a marker: a regular polygon's corners, and the angle of the first.
const MARKERS: [(u32, f64); 5] = [(20, 0.0), (4, 45.0), (3, -90.0), (4, 0.0), (3, 90.0)];
/// A curve is thinned to the points that keep it within this many units of the whole.
const FLATNESS: f64 = 0.12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Numbered(usize),
    Black,
    Grey,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Line,
    /// A broad line for another to lie on.
    Thick,
    Dashed,
    MarkedLine,
    Markers,
    HollowMarkers,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub ink: Ink,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

type Pixel = (i32, i32);

impl Series {
    /// The series of those `points` that have a value.
    pub fn new(label: &str, ink: Ink, style: Style, mut points: Vec<(f64, f64)>) -> Self {
        points.retain(|point| !point.1.is_nan());
        Self { label: label.into(), ink, style, points }
    }

    /// Draws `pixels` of the whole figure in this series' look, with `markers` if it has any.
    pub(super) fn draw(
        &self,
        root: &DrawingArea<SVGBackend, Shift>,
        zoom: Zoom,
        pixels: &[Pixel],
        markers: &[Pixel],
    ) -> Drawing {
        let (colour, (corners, first_angle)) = match self.ink {
            Ink::Numbered(index) => (COLOURS[index % COLOURS.len()], MARKERS[index % MARKERS.len()]),
            Ink::Black => (BLACK, MARKERS[0]),
            Ink::Grey => (RGBColor(190, 190, 190), MARKERS[0]),
        };
        let stroke = |width: f64| colour.stroke_width(zoom.pixels(width));
        match self.style {
            Style::Line | Style::MarkedLine => {
                root.draw(&PathElement::new(thinned(pixels, FLATNESS * zoom.0), stroke(1.25)))?
            }
            Style::Thick => root.draw(&PathElement::new(thinned(pixels, FLATNESS * zoom.0), stroke(3.25)))?,
            Style::Dashed => root.draw(&plotters::element::DashedPathElement::new(
                pixels.to_vec(),
                zoom.pixels(6.0),
                zoom.pixels(4.0),
                stroke(1.0),
            ))?,
            Style::Markers | Style::HollowMarkers => {}
        }
        let radius = zoom.0 * if corners > 4 { 3.5 } else { 4.6 };
        for &(x, y) in markers {
            let corner = |i: u32| {
                let (sin, cos) = (first_angle + 360.0 * f64::from(i) / f64::from(corners)).to_radians().sin_cos();
                (x + (radius * cos).round() as i32, y + (radius * sin).round() as i32)
            };
            match self.style {
                Style::MarkedLine | Style::Markers => {
                    root.draw(&Polygon::new((0..corners).map(corner).collect::<Vec<_>>(), colour))?
                }
                Style::HollowMarkers => {
                    root.draw(&PathElement::new((0..corners + 2).map(corner).collect::<Vec<_>>(), stroke(1.25)))?
                }
                _ => break,
            }
        }
        Ok(())
    }
}

/// The Ramer–Douglas–Peucker simplification of a curve.
fn thinned(points: &[Pixel], tolerance: f64) -> Vec<Pixel> {
    let mut kept: Vec<Pixel> = points.first().into_iter().copied().collect();
    let mut pending = vec![(0, points.len().saturating_sub(1))];
    while let Some((first, last)) = pending.pop().filter(|_| points.len() > 1) {
        let from_first =
            |i: usize| (f64::from(points[i].0 - points[first].0), f64::from(points[i].1 - points[first].1));
        let chord = from_first(last);
        let distance = |i: usize| {
            let (x, y) = from_first(i);
            let along =
                ((x * chord.0 + y * chord.1) / (chord.0 * chord.0 + chord.1 * chord.1).max(1.0)).clamp(0.0, 1.0);
            (x - along * chord.0).hypot(y - along * chord.1)
        };
        // Half a pixel of the distance is the rounding of the points themselves.
        match (first + 1..last).map(|i| (i, distance(i))).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((furthest, distance)) if distance > tolerance + 0.5 => {
                pending.extend([(furthest, last), (first, furthest)])
            }
            _ => kept.push(points[last]),
        }
    }
    kept
}
