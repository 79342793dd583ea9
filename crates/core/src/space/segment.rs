//! A run of nodes, and arithmetic on that part of a field.

use std::ops::Range;

use pulp::Arch;

use super::Runs;
use crate::simd::vector::add_scaled;

/// The portion of an array that a thread holds: that from the entry `origin` on, which past the end of the array
/// goes on at its start.
#[derive(Clone, Copy, Debug)]
pub struct Portion {
    pub origin: usize,
    /// The length of the whole array.
    pub len: usize,
}

impl Portion {
    /// Where an `entry` of the whole array lies in it.
    #[inline(always)]
    pub fn place(self, entry: usize) -> usize {
        if entry >= self.origin { entry - self.origin } else { entry + self.len - self.origin }
    }

    /// Where some consecutive `entries` lie in it.
    #[inline(always)]
    pub fn places(self, entries: Range<usize>) -> Range<usize> {
        self.place(entries.start)..self.place(entries.start) + entries.len()
    }
}

/// Consecutive nodes of a grid, in every part of a field.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub start: usize,
    pub end: usize,
    /// What the fields that come with it hold of the grid. Fields of several parts always hold all of it.
    pub held: Portion,
}

impl Segment {
    /// Some `nodes` of whole fields, on a grid of `len` nodes.
    pub fn new(nodes: Range<usize>, len: usize) -> Self {
        Self { start: nodes.start, end: nodes.end, held: Portion { origin: 0, len } }
    }

    pub fn nodes(self) -> Range<usize> {
        self.start..self.end
    }

    /// Where its nodes lie in the first part of a field.
    pub fn places(self) -> Range<usize> {
        self.held.places(self.nodes())
    }

    /// Where they lie in each part of a field of `size` entries.
    pub fn entries(self, size: usize) -> impl Iterator<Item = Range<usize>> {
        let places = self.places();
        (0..size).step_by(self.held.len).map(move |part| part + places.start..part + places.end)
    }

    /// From its first node in the first part of a field of `size` entries, to its last node in the last part.
    pub fn extent(self, size: usize) -> Range<usize> {
        let places = self.places();
        places.start..self.entries(size).last().map_or(places.end, |last| last.end)
    }

    /// Those of its nodes that are among some `runs`: where they lie in a field's first part, and their places.
    #[inline]
    pub fn among(self, runs: &Runs) -> impl Iterator<Item = [Range<usize>; 2]> {
        runs.among(self.nodes()).map(move |[nodes, places]| [self.held.places(nodes), places])
    }

    /// sum ← sum + scale·values, on the parts that `values` has.
    pub fn add_scaled(self, arch: Arch, sum: &mut [f64], scale: f64, values: &[f64]) {
        self.entries(values.len()).for_each(|at| add_scaled(arch, &mut sum[at.clone()], scale, &values[at]));
    }
}
