//! The frames of a run, each built up as a weighted sum of the solver's iterates.

use std::ops::Range;

use pulp::Arch;

use crate::discretization::tile::Tile;
use crate::simd::vector::add_scaled;

/// Fixed steps are interpolated through this many iterates, which keeps the error far below
/// that of the steps and of their extrapolation.
const INTERPOLATION: usize = 10;
/// A time this close to a step, in steps, is that step.
const ON_STEP: f64 = 1e-9;

/// The displacement and the velocity on some of the nodes, at each of some rising times.
#[derive(Clone)]
pub struct Record {
    pub times: Vec<f64>,
    /// By time, then displacement or velocity, then part, then node.
    pub values: Vec<f64>,
    /// For each time, the error that extrapolation left.
    pub errors: Vec<f64>,
    nodes: Range<usize>,
    len: usize,
    parts: usize,
    arch: Arch,
}

impl Record {
    /// An empty record of `nodes` among `len`, for fields of so many `parts`.
    pub fn new(times: &[f64], nodes: Range<usize>, len: usize, parts: usize, arch: Arch) -> Self {
        Self {
            times: times.to_vec(),
            errors: vec![0.0; times.len()],
            values: vec![0.0; times.len() * 2 * parts * nodes.len()],
            nodes,
            len,
            parts,
            arch,
        }
    }

    pub fn final_time(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// Adds `weight` times a displacement and a velocity to a `tile` of a `frame`.
    pub fn add(&mut self, tile: Tile, frame: usize, weight: f64, fields: [&[f64]; 2]) {
        let rows = self.values.chunks_exact_mut(self.nodes.len()).skip(frame * 2 * self.parts);
        for (part, row) in fields.iter().flat_map(|field| field.chunks_exact(self.len)).zip(rows) {
            tile.overlap(&self.nodes).for_each(|[nodes, at]| add_scaled(self.arch, &mut row[at], weight, &part[nodes]));
        }
    }

    /// Adds `weight` times `values`, which start at the node `first`, to a `frame`'s real displacement.
    pub fn add_displacement(&mut self, frame: usize, weight: f64, first: usize, values: &[f64]) {
        let row = &mut self.values[frame * 2 * self.parts * self.nodes.len()..][..self.nodes.len()];
        let values = &values[self.nodes.start.saturating_sub(first)..];
        add_scaled(self.arch, &mut row[first.saturating_sub(self.nodes.start)..], weight, values);
    }

    /// The recorded displacement and velocity of a `frame`, each with all its parts.
    pub fn frame(&self, frame: usize) -> (&[f64], &[f64]) {
        let field_len = self.parts * self.nodes.len();
        self.values[frame * 2 * field_len..][..2 * field_len].split_at(field_len)
    }

    /// For each time, the largest difference in displacement from `other`.
    pub fn distances(&self, other: &Self) -> Vec<f64> {
        let pairs = |frame| self.frame(frame).0.iter().zip(other.frame(frame).0);
        (0..self.times.len()).map(|frame| pairs(frame).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)).collect()
    }

    /// The last iterate that fixed steps of size `step` need.
    pub fn last_iterate(&self, step: f64) -> usize {
        self.times.iter().map(|&time| iterates(time / step).end - 1).max().unwrap_or(0)
    }

    /// The frames that may be interpolated from the iterate at the time `index`·`step`.
    pub fn frames_near(&self, index: usize, step: f64) -> Range<usize> {
        let before = |place: f64| self.times.partition_point(|time| time / step < place);
        before(index as f64 - INTERPOLATION as f64)..before((index + INTERPOLATION) as f64)
    }

    /// Adds the iterate at the time `index`·`step` to every frame that is interpolated from it.
    pub fn add_iterate(&mut self, tile: Tile, index: usize, step: f64, fields: [&[f64]; 2]) {
        for frame in self.frames_near(index, step) {
            let place = self.times[frame] / step;
            if iterates(place).contains(&index) {
                self.add(tile, frame, weight(place, index), fields);
            }
        }
    }
}

/// The weight of the iterate `index`, one of its [`iterates`], in the value at `place`.
pub fn weight(place: f64, index: usize) -> f64 {
    let others = iterates(place).filter(|&other| other != index);
    others.map(|other| (place - other as f64) / (index as f64 - other as f64)).product()
}

/// The iterates from which the value at `place`, counted in steps, is interpolated.
pub fn iterates(place: f64) -> Range<usize> {
    if (place - place.round()).abs() < ON_STEP {
        return place.round() as usize..place.round() as usize + 1;
    }
    let first = (place as usize + 1).saturating_sub(INTERPOLATION / 2);
    first..first + INTERPOLATION
}
