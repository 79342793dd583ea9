//! A part of the grid, and arithmetic on that part of a field.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use crate::simd::vector::{add_pair, add_scaled, add_weighted};

/// The nodes in a range of rows, where a node's row is its distance from the nearer end of the
/// grid. Both ends go together because their layers may share one set of matrices.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    from: usize,
    /// `None` runs through the centre.
    to: Option<usize>,
    len: usize,
}

impl Tile {
    /// The rows between two cuts, which lie in the first half of `len` nodes.
    pub fn new(from: usize, to: Option<usize>, len: usize) -> Self {
        Self { from, to, len }
    }

    pub fn whole(len: usize) -> Self {
        Self::new(0, None, len)
    }

    pub fn holds_the_ends(self) -> bool {
        self.from == 0
    }

    /// The tile with its cuts moved so many `rows` towards the centre.
    pub fn ahead(self, rows: usize) -> Self {
        Self::new(if self.holds_the_ends() { 0 } else { self.from + rows }, self.to.map(|to| to + rows), self.len)
    }

    /// The tile's share of the first `count` rows.
    pub fn rows(self, count: usize) -> Range<usize> {
        self.from.min(count)..self.to.map_or(count, |to| to.min(count))
    }

    /// The tile's one or two runs of nodes.
    pub fn nodes(self) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let Self { from, to, len } = self;
        std::iter::once(from..to.unwrap_or(len - from)).chain(to.map(|to| len - to..len - from))
    }

    /// The tile's nodes `among` some others: on the grid, and counted from the first of those.
    pub fn overlap(self, among: &Range<usize>) -> impl Iterator<Item = [Range<usize>; 2]> + use<> {
        let Range { start, end } = *among;
        let shared = self.nodes().map(move |nodes| nodes.start.max(start)..nodes.end.min(end));
        shared
            .filter(|nodes| !nodes.is_empty())
            .map(move |nodes| [nodes.clone(), nodes.start - start..nodes.end - start])
    }

    /// The tile's places in a `field` of no, one or two parts.
    fn places(self, field: &[f64]) -> impl Iterator<Item = Range<usize>> + use<> {
        let parts = (0..field.len()).step_by(self.len);
        parts.flat_map(move |part| self.nodes().map(move |nodes| part + nodes.start..part + nodes.end))
    }

    pub fn clear(self, field: &mut [f64]) {
        self.places(field).for_each(|at| field[at].fill(0.0));
    }

    pub fn copy(self, field: &mut [f64], values: &[f64]) {
        self.places(values).for_each(|at| field[at.clone()].copy_from_slice(&values[at]));
    }

    /// sum ← sum + scale·values, on the parts that `values` has.
    pub fn add_scaled(self, arch: Arch, sum: &mut [f64], scale: f64, values: &[f64]) {
        self.places(values).for_each(|at| add_scaled(arch, &mut sum[at.clone()], scale, &values[at]));
    }

    /// sum ← sum + a·first + b·second, for the `scales` [a, b], on the parts that `first` has.
    pub fn add_pair(self, arch: Arch, sum: &mut [f64], scales: [f64; 2], first: &[f64], second: &[f64]) {
        self.places(first).for_each(|at| add_pair(arch, &mut sum[at.clone()], scales, &first[at.clone()], &second[at]));
    }

    /// sum ← sum + scale · factors · field.
    pub fn add_product(self, arch: Arch, sum: &mut [f64], scale: f64, factors: &Diagonal, field: &[f64]) {
        let add = |sum: &mut [f64], scale: f64, factors: &[f64], part: &[f64]| {
            for at in self.nodes() {
                add_weighted(arch, &mut sum[at.clone()], scale, &factors[at.clone()], &part[at]);
            }
        };
        let ((sum_re, sum_im), (re, im)) = (sum.split_at_mut(self.len), field.split_at(self.len));
        add(sum_re, scale, &factors.re, re);
        if !im.is_empty() {
            add(sum_re, -scale, &factors.im, im);
            add(sum_im, scale, &factors.im, re);
            add(sum_im, scale, &factors.re, im);
        }
    }
}

/// A complex factor for each node, by which fields are multiplied.
pub struct Diagonal {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Diagonal {
    pub fn new(factors: impl Iterator<Item = Complex64>) -> Self {
        let (re, im) = factors.map(|factor| (factor.re, factor.im)).unzip();
        Self { re, im }
    }
}
