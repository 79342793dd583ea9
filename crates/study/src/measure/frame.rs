//! What a run hands over, in one form for every dimension.

use std::borrow::Cow;
use std::ops::Range;

use nlpml_core::Estimate;
use nlpml_core::plane::{Nodes, Revision};

use super::places::Places;

/// The solution at one time. Its values lie by place, and then by component.
#[derive(Clone)]
pub struct Frame {
    /// The place of this time among those that the run was given.
    pub index: usize,
    pub time: f64,
    /// Each place has [`Shape::width`] numbers of the displacement, and [`Shape::components`] of the other fields.
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// It is empty if the solver gives none.
    pub strain: Vec<f64>,
    /// The distance from a run that was free to choose its steps. It is empty if there was none.
    pub scheme_error: Vec<f64>,
    /// The time solver's error, if that is estimated for each frame and not only for the run.
    pub time_error: Option<f64>,
    /// The energy inside the domain.
    pub energy: f64,
}

/// What is known of a run once it has ended.
#[derive(Clone, Copy)]
pub struct Report {
    /// About the largest displacement inside the domain.
    pub amplitude: f64,
    pub estimate: Estimate,
    /// What took the place of the planned layer, if anything did.
    pub revision: Option<Revision>,
}

/// The numbers that make up the displacement at one place.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The real parts of its components come first.
    pub components: usize,
    /// The number of those, and of the imaginary parts that follow them if it is complex.
    pub width: usize,
}

impl Shape {
    /// The real parts of a `displacement`.
    pub fn real_parts(self, displacement: &[f64]) -> impl Iterator<Item = f64> {
        displacement.chunks(self.width).flat_map(move |value| &value[..self.components]).copied()
    }
}

/// The length of a `vector`, or the modulus of a complex number that is given by its two parts.
pub fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|part| part.abs()).reduce(f64::hypot).unwrap_or(0.0)
}

/// Where the values of a run's frames lie.
#[derive(Clone)]
pub struct Layout {
    /// The places at which the run is compared with a reference.
    pub places: Places,
    /// The numbers of those that lie in the domain. The others lie in layers.
    pub inside: Range<usize>,
    /// The nodes that a frame holds, if it holds a whole grid of which the places are a part.
    pub grid: Option<Nodes>,
}

impl Layout {
    /// Those of a frame's `values` that lie at the places.
    pub fn pick<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        let (Some(grid), Places::Nodes { x, y }) = (&self.grid, &self.places) else { return values.into() };
        let width = values.len() / (grid.x.len() * grid.y.len());
        let along = |axis: usize, count: usize| {
            let nodes = grid.domain[axis].clone();
            let stride = (nodes.len() - 1) / (count - 1);
            nodes.step_by(stride.max(1))
        };
        let picked = along(0, x.len()).flat_map(|column| along(1, y.len()).map(move |row| column * grid.y.len() + row));
        picked.flat_map(|node| &values[width * node..][..width]).copied().collect()
    }
}
