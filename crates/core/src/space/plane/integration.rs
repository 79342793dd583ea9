//! A rule that integrates a function over one cell, however rough it is there.
//!
//! The cell is split into quarters wherever Gauss's rule and a check of it disagree. Every choice is the same for a
//! function and for its mirror image.

use crate::model::plane::field::{Field, Points};
use crate::model::plane::{Point, Region};

/// A part of a cell is split until its error is under this share of the function's size.
const TOLERANCE: f64 = 2e-4;
/// Splitting stops at parts with this side, or when so many parts are still in doubt.
const SMALLEST: f64 = 1.0 / (1_u64 << 36) as f64;
const MOST_PARTS: usize = 512;
/// What is left in doubt earns a warning from this share of the function's size.
const DOUBTFUL: f64 = 1e-2;
/// A part holds a jump if the rules still disagree by this share of the function's largest value.
pub const JUMP: f64 = 0.02;

/// Gauss's points on the unit square.
const GAUSS: [Point; 4] = {
    let low = 0.211_324_865_405_187_1;
    let high = 1.0 - low;
    [[low, low], [high, low], [low, high], [high, high]]
};
/// A rule of the same order for a part with a jump. None of its points lies on a diagonal, where a jump is likely to run
/// and rounding would pick its side.
const OFF_DIAGONAL: [Point; 8] = {
    // The cosine and the sine of 22.5°, over √6.
    let far = 0.377_172_239_742_285_8;
    let near = 0.156_229_857_051_891_24;
    [
        [0.5 - near, 0.5 - far],
        [0.5 + near, 0.5 - far],
        [0.5 - far, 0.5 - near],
        [0.5 + far, 0.5 - near],
        [0.5 - far, 0.5 + near],
        [0.5 + far, 0.5 + near],
        [0.5 - near, 0.5 + far],
        [0.5 + near, 0.5 + far],
    ]
};
/// The rules that check Gauss's have two points just inside the ends of each axis, and one off centre, so that they do
/// not agree with it across a jump along a diagonal. These are the places, and the weights of a rule and of its mirror image.
const CHECK_PLACES: [f64; 4] = [1e-7, 0.45, 0.55, 1.0 - 1e-7];
const CHECK_WEIGHTS: [[f64; 4]; 2] =
    [[7.0 / 54.0, 200.0 / 297.0, 0.0, 13.0 / 66.0], [13.0 / 66.0, 0.0, 200.0 / 297.0, 7.0 / 54.0]];
const SAMPLES: usize = GAUSS.len() + CHECK_PLACES.len().pow(2);

/// The least and the largest of the `values` that are numbers.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// How far the range `outer` sticks out of the range `inner`.
pub fn excess(outer: [f64; 2], inner: [f64; 2]) -> f64 {
    (inner[0] - outer[0]).max(outer[1] - inner[1]).max(0.0)
}

/// A square cell, by its lower left corner and its side.
#[derive(Clone, Copy, Debug)]
pub struct Square {
    pub corner: Point,
    pub side: f64,
}

impl Square {
    /// The point at a `place` in it, which runs from 0 to 1 each way.
    pub fn at(self, place: Point) -> Point {
        [0, 1].map(|axis| self.corner[axis] + self.side * place[axis])
    }

    pub fn region(self) -> Region {
        self.corner.map(|low| [low, low + self.side])
    }

    fn area(self) -> f64 {
        self.side * self.side
    }

    fn quarters(self) -> [Self; 4] {
        [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]]
            .map(|place| Self { corner: self.at(place), side: 0.5 * self.side })
    }

    /// The places of the samples that judge it: Gauss's, and then those of the checks.
    fn samples(self) -> impl Iterator<Item = Point> {
        let checks = CHECK_PLACES.into_iter().flat_map(|y| CHECK_PLACES.map(|x| [x, y]));
        GAUSS.into_iter().chain(checks).map(move |place| self.at(place))
    }
}

/// Gauss's mean of the `samples` of a part.
fn gauss_mean(samples: &[f64]) -> f64 {
    samples[..GAUSS.len()].iter().sum::<f64>() / GAUSS.len() as f64
}

/// The largest distance of any check from that mean.
fn disagreement(samples: &[f64]) -> f64 {
    let rows = || samples[GAUSS.len()..].chunks_exact(CHECK_PLACES.len());
    let dot = |weights: [f64; 4], values: &[f64]| weights.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
    let check = |along, across: [f64; 4]| rows().zip(across).map(|(row, weight)| weight * dot(along, row)).sum::<f64>();
    let checks = CHECK_WEIGHTS.into_iter().flat_map(|along| CHECK_WEIGHTS.map(|across| check(along, across)));
    checks.map(|check| (check - gauss_mean(samples)).abs()).fold(0.0, f64::max)
}

/// A part of the unit square.
#[derive(Clone, Copy, Debug)]
struct Part {
    square: Square,
    has_jump: bool,
}

/// Points in a cell, with weights that add up to 1.
#[derive(Clone, Debug)]
pub struct CellRule {
    parts: Vec<Part>,
}

/// What a function has shown on a cell.
pub struct Measured {
    pub mean: f64,
    /// The mean by the rule as it was before.
    pub earlier_mean: f64,
    pub extremes: [f64; 2],
    /// The largest distance between the rules on any part, which only a jump keeps large.
    pub disagreement: f64,
    /// Whether a feature may have been too narrow to find.
    pub is_doubtful: bool,
}

/// Gauss's rule on the whole cell.
impl Default for CellRule {
    fn default() -> Self {
        Self { parts: vec![Part { square: Square { corner: [0.0; 2], side: 1.0 }, has_jump: false }] }
    }
}

impl CellRule {
    /// Each point's place in the cell, from 0 to 1 each way, and its weight.
    pub fn points(&self) -> impl Iterator<Item = (Point, f64)> {
        self.parts.iter().flat_map(|part| {
            let places: &[Point] = if part.has_jump { &OFF_DIAGONAL } else { &GAUSS };
            places.iter().map(|&place| (part.square.at(place), part.square.area() / places.len() as f64))
        })
    }

    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    /// Splits its parts until it also integrates a `field` of some `size` on the `cell`.
    pub fn refine(&mut self, field: &dyn Field, cell: Square, size: f64) -> Measured {
        let mut measured =
            Measured { mean: 0.0, earlier_mean: 0.0, extremes: extremes([]), disagreement: 0.0, is_doubtful: false };
        let mut pending = std::mem::take(&mut self.parts);
        let mut is_first_round = true;
        while !pending.is_empty() {
            let places = pending.iter().flat_map(|part| part.square.samples());
            let values = places.map(|place| cell.at(place)).collect::<Points>().values(field);
            let sampled = || pending.iter().zip(values.chunks_exact(SAMPLES));
            let pending_mean: f64 = sampled().map(|(part, samples)| part.square.area() * gauss_mean(samples)).sum();
            if is_first_round {
                measured.earlier_mean = pending_mean;
            }
            let finite = values.iter().copied().filter(|value| value.is_finite());
            let [low, high] = extremes(finite);
            measured.extremes = [measured.extremes[0].min(low), measured.extremes[1].max(high)];
            let size = size.max((measured.mean + pending_mean).abs());
            let largest = size.max(-measured.extremes[0]).max(measured.extremes[1]);
            let is_last_round = !is_first_round && pending.len() > MOST_PARTS;

            let mut split = Vec::new();
            let mut doubt = 0.0;
            for (&Part { square, has_jump }, samples) in sampled() {
                let disagreement = disagreement(samples);
                let in_the_plane = Square { corner: cell.at(square.corner), side: cell.side * square.side };
                let error = square.area() * disagreement.max(hidden(field, in_the_plane, samples));
                let can_split = !is_last_round && square.side > SMALLEST;
                if error > TOLERANCE * size && can_split {
                    split.extend(square.quarters().map(|square| Part { square, has_jump }));
                    continue;
                }
                if !can_split && error.is_finite() {
                    doubt += error;
                }
                measured.disagreement = measured.disagreement.max(disagreement);
                measured.mean += square.area() * gauss_mean(samples);
                self.parts.push(Part { square, has_jump: has_jump || disagreement > JUMP * largest });
            }
            measured.is_doubtful = doubt > DOUBTFUL * size;
            pending = split;
            is_first_round = false;
        }
        measured
    }
}

/// How far the bounds of a `field` on a `square` stick out of its `samples` there, if that is more than they are loose by.
fn hidden(field: &dyn Field, square: Square, samples: &[f64]) -> f64 {
    let seen = extremes(samples.iter().copied().filter(|value| value.is_finite()));
    let hidden = field.bounds(square.region()).map_or(0.0, |bounds| excess(bounds, seen));
    // Bounds are loose by about the function's own variation.
    if hidden > seen[1] - seen[0] { hidden } else { 0.0 }
}
