//! Fields in the plane, to scale, with the layer, the cracks and the holes drawn over them.

use std::ops::Range;

use plotters::prelude::*;

use super::axes::{Chart, Zoom};
use super::drawing::Drawing;
use super::image::Image;

/// A panel is at most this many times as wide as it is high, or as high as it is wide.
const MOST_SLENDER: f64 = 5.0;
const LINE: f64 = 0.75;
const CRACK: f64 = 2.0;
/// The sides of the polygon that stands for a circle.
const CIRCLE: u32 = 72;

/// What is drawn over a field in the plane.
#[derive(Clone, Debug, Default)]
pub struct Scenery {
    /// The ranges of x and y of the domain. What a picture shows beyond it is the layer.
    pub domain: [[f64; 2]; 2],
    /// The two tips of each crack, and the centre and the radius of each hole.
    pub cracks: Vec<[[f64; 2]; 2]>,
    pub holes: Vec<([f64; 2], f64)>,
}

/// The width and the height of a plot of this `area` that shows these `lengths` to scale.
pub fn plot_size(lengths: [f64; 2], area: f64) -> [f64; 2] {
    let aspect = (lengths[0] / lengths[1]).clamp(1.0 / MOST_SLENDER, MOST_SLENDER);
    [(area * aspect).sqrt(), (area / aspect).sqrt()]
}

impl Scenery {
    /// The `image` with the field continued a node or two into each hole, if there are holes. A node in a hole is zero,
    /// and interpolating towards it would leave pale specks around the rim.
    pub(super) fn continued_into_holes(&self, image: &Image) -> Option<Image> {
        /// A pixel outside a hole is interpolated from nodes that are at most this many steps from the material.
        const DEPTH: usize = 2;
        if self.holes.is_empty() {
            return None;
        }
        let mut is_empty = self.empty_nodes(image);
        let mut image = image.clone();
        let around = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
        for _ in 0..DEPTH {
            let mean_of_neighbours = |row: usize, column: usize| {
                let nodes = nodes_in(around(row, image.y.len()), around(column, image.x.len()));
                let known = nodes.filter(|&(row, column)| !is_empty[row][column]);
                let values: Vec<f64> = known.map(|(row, column)| image.values[row][column]).collect();
                (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
            };
            let empty = nodes_in(0..image.y.len(), 0..image.x.len()).filter(|&(row, column)| is_empty[row][column]);
            let means = empty.filter_map(|(row, column)| Some((row, column, mean_of_neighbours(row, column)?)));
            for (row, column, mean) in means.collect::<Vec<_>>() {
                image.values[row][column] = mean;
                is_empty[row][column] = false;
            }
        }
        Some(image)
    }

    /// Whether each node of an `image` has its value from a hole, by y and then x. The image of a fine mesh takes the
    /// nearest node of that mesh, so a zero up to half a diagonal outside a hole is from the hole too.
    fn empty_nodes(&self, image: &Image) -> Vec<Vec<bool>> {
        let step = |places: &[f64]| places.get(1).map_or(0.0, |second| second - places[0]);
        let margin = 0.5 * step(&image.x).hypot(step(&image.y));
        let mut is_empty = vec![vec![false; image.x.len()]; image.y.len()];
        for &([x, y], radius) in &self.holes {
            let reach = radius + margin;
            let near = |places: &[f64], centre: f64| {
                places.partition_point(|&place| place < centre - reach)
                    ..places.partition_point(|&place| place <= centre + reach)
            };
            for (row, column) in nodes_in(near(&image.y, y), near(&image.x, x)) {
                let distance = (image.x[column] - x).hypot(image.y[row] - y);
                is_empty[row][column] |= distance < radius || (distance <= reach && image.values[row][column] == 0.0);
            }
        }
        is_empty
    }

    pub(super) fn draw(&self, chart: &mut Chart<BitMapBackend>, zoom: Zoom) -> Drawing {
        let [[left, right], [bottom, top]] = self.domain;
        let x = chart.x_range();
        let y = chart.y_range();
        let layers = [
            [(x.start, y.start), (left, y.end)],
            [(right, y.start), (x.end, y.end)],
            [(left, y.start), (right, bottom)],
            [(left, top), (right, y.end)],
        ];
        let is_thick = |[low, high]: &[(f64, f64); 2]| {
            high.0 - low.0 > 1e-9 * (right - left) && high.1 - low.1 > 1e-9 * (top - bottom)
        };
        let shade = BLACK.mix(0.08).filled();
        chart.draw_series(layers.into_iter().filter(is_thick).map(|corners| Rectangle::new(corners, shade)))?;
        let line = BLACK.stroke_width(zoom.pixels(LINE));
        chart.draw_series([Rectangle::new([(left, bottom), (right, top)], line)])?;

        for &([x, y], radius) in &self.holes {
            let angles = (0..=CIRCLE).map(|corner| std::f64::consts::TAU * f64::from(corner) / f64::from(CIRCLE));
            let rim: Vec<_> = angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin())).collect();
            chart.draw_series([Polygon::new(rim.clone(), RGBColor(119, 119, 119).filled())])?;
            chart.draw_series([PathElement::new(rim, line)])?;
        }
        let cracks = self.cracks.iter().filter_map(|&tips| clipped(tips, [[x.start, x.end], [y.start, y.end]]));
        chart.draw_series(cracks.map(|tips| PathElement::new(tips, BLACK.stroke_width(zoom.pixels(CRACK)))))?;
        Ok(())
    }
}

/// Each row with each column.
fn nodes_in(rows: Range<usize>, columns: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    rows.flat_map(move |row| columns.clone().map(move |column| (row, column)))
}

/// The part of a line between two points that lies in a `region`.
fn clipped([from, to]: [[f64; 2]; 2], region: [[f64; 2]; 2]) -> Option<[(f64, f64); 2]> {
    let mut first = 0.0_f64;
    let mut last = 1.0_f64;
    for axis in 0..2 {
        let [a, b] = region[axis].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
        (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
    }
    let point = |share: f64| (from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]));
    (first < last).then(|| [point(first), point(last)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crack_keeps_its_direction_where_the_picture_cuts_it() {
        let square = [[0.0, 1.0]; 2];
        assert_eq!(clipped([[-1.0, 0.0], [3.0, 1.0]], square), Some([(0.0, 0.25), (1.0, 0.5)]));
        assert_eq!(clipped([[0.5, -1.0], [0.5, 0.5]], square), Some([(0.5, 0.0), (0.5, 0.5)]));
        assert_eq!(clipped([[2.0, -1.0], [2.0, 0.5]], square), None);
    }
}
