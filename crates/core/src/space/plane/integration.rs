//! A rule that integrates a function over one cell, however rough it is there.

use crate::model::plane::field::{Field, Points};
use crate::model::plane::{Point, Region};

/// A part of a cell is split until its error is under this share of the function's size.
const TOLERANCE: f64 = 2e-4;
/// Splitting stops at this depth, or when so many parts are still in doubt.
const DEEPEST: usize = 36;
const MOST_PARTS: usize = 512;
/// Gauss's two points on [0, 1]. The rule that checks them has two points a hair inside the ends, and one
/// off centre, so that the two do not agree across a jump along a diagonal.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
const CHECK: [(f64, f64); 3] = [(1e-7, 7.0 / 54.0), (0.45, 200.0 / 297.0), (1.0 - 1e-7, 13.0 / 66.0)];
const SAMPLES: usize = GAUSS.len().pow(2) + CHECK.len().pow(2);
/// What is left in doubt earns a warning from this share of the function's size.
const DOUBTFUL: f64 = 1e-2;

/// The least and the largest of the `values` that are numbers.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// How far the range `outer` sticks out of the range `inner`.
pub fn excess(outer: [f64; 2], inner: [f64; 2]) -> f64 {
    (inner[0] - outer[0]).max(outer[1] - inner[1]).max(0.0)
}

/// Points in a cell, with weights that add up to 1.
#[derive(Clone, Debug)]
pub struct CellRule {
    /// Each point's place in the cell, from 0 to 1 each way, and its weight.
    pub points: Vec<(Point, f64)>,
    /// The mean of the function that it was made for, and that function's extremes.
    pub mean: f64,
    pub extremes: [f64; 2],
    /// Whether a feature may have been too narrow to find.
    pub is_doubtful: bool,
}

impl CellRule {
    /// The rule for a `field` of some `size`, on the cell of side `spacing` above and to the right of `corner`.
    pub fn new(field: &dyn Field, corner: Point, spacing: f64, size: f64) -> Self {
        let mut rule = Self { points: Vec::new(), mean: 0.0, extremes: extremes([]), is_doubtful: false };
        let (mut parts, mut side) = (vec![[0.0; 2]], 1.0);
        let position = |place: Point| [0, 1].map(|i| corner[i] + spacing * place[i]);
        for depth in 0..=DEEPEST {
            let within = |part: Point, [x, y]: Point| [part[0] + side * x, part[1] + side * y];
            let gauss = || GAUSS.into_iter().flat_map(|y| GAUSS.map(|x| [x, y]));
            let checks = || CHECK.into_iter().flat_map(|y| CHECK.map(|x| ([x.0, y.0], x.1 * y.1)));
            let samples = |&part: &Point| gauss().chain(checks().map(|s| s.0)).map(move |at| within(part, at));
            let values = parts.iter().flat_map(samples).map(position).collect::<Points>().values(field);
            let (area, mean) = (side * side, |values: &[f64]| 0.25 * values[..4].iter().sum::<f64>());
            let size = size.max((rule.mean + area * values.chunks_exact(SAMPLES).map(mean).sum::<f64>()).abs());
            let is_last = depth == DEEPEST || parts.len() > MOST_PARTS;

            let (mut next, mut doubt) = (Vec::new(), 0.0);
            for (&part, values) in parts.iter().zip(values.chunks_exact(SAMPLES)) {
                let seen = extremes(values.iter().copied().filter(|value| value.is_finite()));
                rule.extremes = [rule.extremes[0].min(seen[0]), rule.extremes[1].max(seen[1])];
                let [low, high] = [position(part), position(within(part, [1.0; 2]))];
                let region: Region = [0, 1].map(|i| [low[i], high[i]]);
                let hidden = field.bounds(region).map_or(0.0, |bounds| excess(bounds, seen));
                let check: f64 = checks().zip(&values[4..]).map(|(s, value)| s.1 * value).sum();
                // Bounds are loose by about the function's own variation.
                let error =
                    area * (check - mean(values)).abs().max(if hidden > seen[1] - seen[0] { hidden } else { 0.0 });
                if error > TOLERANCE * size && !is_last {
                    next.extend([[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]].map(|at| within(part, at)));
                } else {
                    doubt += if is_last && error.is_finite() { error } else { 0.0 };
                    rule.mean += area * mean(values);
                    rule.points.extend(gauss().map(|at| (within(part, at), 0.25 * area)));
                }
            }
            rule.is_doubtful = doubt > DOUBTFUL * size;
            (parts, side) = (next, 0.5 * side);
            if parts.is_empty() {
                break;
            }
        }
        rule
    }
}
