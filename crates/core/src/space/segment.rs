//! A run of nodes, and arithmetic on that part of a field.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use crate::simd::vector::{add_pair, add_scaled, add_weighted};

/// Consecutive nodes of a grid, in every part of a field.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub start: usize,
    pub end: usize,
    /// The number of nodes in the grid.
    len: usize,
}

impl Segment {
    pub fn new(nodes: Range<usize>, len: usize) -> Self {
        Self { start: nodes.start, end: nodes.end, len }
    }

    pub fn nodes(self) -> Range<usize> {
        self.start..self.end
    }

    /// The segment's entries in each part of a field of `size` entries.
    pub fn entries(self, size: usize) -> impl Iterator<Item = Range<usize>> {
        (0..size).step_by(self.len).map(move |part| part + self.start..part + self.end)
    }

    /// The segment's entries `among` some others: in the field, and counted from the first of those.
    pub fn overlap(self, among: Range<usize>) -> impl Iterator<Item = [Range<usize>; 2]> {
        let shared = self.entries(among.end).map(move |at| at.start.max(among.start)..at.end.min(among.end));
        shared.filter(|at| !at.is_empty()).map(move |at| [at.clone(), at.start - among.start..at.end - among.start])
    }

    pub fn clear(self, field: &mut [f64]) {
        self.entries(field.len()).for_each(|at| field[at].fill(0.0));
    }

    pub fn copy(self, field: &mut [f64], values: &[f64]) {
        self.entries(values.len()).for_each(|at| field[at.clone()].copy_from_slice(&values[at]));
    }

    /// sum ← sum + scale·values, on the parts that `values` has.
    pub fn add_scaled(self, arch: Arch, sum: &mut [f64], scale: f64, values: &[f64]) {
        self.entries(values.len()).for_each(|at| add_scaled(arch, &mut sum[at.clone()], scale, &values[at]));
    }

    /// sum ← sum + a·first + b·second, for the `scales` [a, b], on the parts that `first` has.
    pub fn add_pair(self, arch: Arch, sum: &mut [f64], scales: [f64; 2], first: &[f64], second: &[f64]) {
        self.entries(first.len())
            .for_each(|at| add_pair(arch, &mut sum[at.clone()], scales, &first[at.clone()], &second[at]));
    }

    /// sum ← sum + scale · factors · field.
    pub fn add_product(self, arch: Arch, sum: &mut [f64], scale: f64, factors: &Diagonal, field: &[f64]) {
        let mut add = |to: &Range<usize>, scale: f64, factors: &[f64], from: &Range<usize>| {
            add_weighted(arch, &mut sum[to.clone()], scale, &factors[self.nodes()], &field[from.clone()]);
        };
        self.entries(field.len()).for_each(|at| add(&at, scale, &factors.re, &at));
        if !factors.im.is_empty() {
            let (re, im) = (self.nodes(), self.len + self.start..self.len + self.end);
            add(&re, -scale, &factors.im, &im);
            add(&im, scale, &factors.im, &re);
        }
    }
}

/// A factor for each node. If any is complex, fields have a real and an imaginary part.
pub struct Diagonal {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Diagonal {
    pub fn new(factors: impl Iterator<Item = Complex64>) -> Self {
        let (re, mut im): (_, Vec<f64>) = factors.map(|factor| (factor.re, factor.im)).unzip();
        if crate::peak(&im) == 0.0 {
            im = Vec::new();
        }
        Self { re, im }
    }

    /// The factors, if they are real.
    pub fn real(&self) -> Option<&[f64]> {
        self.im.is_empty().then_some(&self.re)
    }
}
