//! The nodes of the plane, in rows of constant y, and how much of each node's cell is material.

use std::ops::Range;

use crate::model::plane::Point;
use crate::model::plane::problem::Problem;
use crate::model::plane::sides::{End, Side};
use crate::simd::LINE;

/// The nodes along one axis. An index may lie beyond those that are stored.
#[derive(Clone, Debug)]
pub struct Axis {
    /// The number of nodes that are stored. Some of those at each end may never move.
    pub len: usize,
    /// The index of the node on the domain's low side.
    pub first: usize,
    pub cells: usize,
    pub ends: [End; 2],
    /// The nodes that move.
    pub moving: Range<usize>,
    pub spacing: f64,
    origin: f64,
    /// Whether bonds are so much shorter than a cell that the sides are those of the local limit.
    pub is_local: bool,
}

impl Axis {
    fn new(origin: f64, (cells, spacing): (usize, f64), ends: [End; 2], padding: [usize; 2], is_local: bool) -> Self {
        // The cells from each side to the first node that is held or absent.
        let beyond = [0, 1].map(|end| match ends[end] {
            End::Open => padding[end],
            End::Fixed => usize::from(!is_local),
            End::Free => 1,
            End::Periodic => 1 - end,
        });
        let start = usize::from(beyond[0] == 0);
        let first = start + beyond[0] - 1;
        let moving = start..first + cells + beyond[1];
        // A held node comes last, so that every backward difference belongs to a stored node.
        let len = moving.end + usize::from(matches!(ends[1], End::Open | End::Fixed));
        Self { len, first, cells, ends, moving, spacing, origin, is_local }
    }

    /// The index of the node on the domain's high side.
    pub fn last(&self) -> usize {
        self.first + self.cells
    }

    /// The nodes of the closed domain. On a periodic axis, the last one is left out, being the first.
    pub fn domain(&self) -> Range<usize> {
        self.first..self.last() + usize::from(!self.is_periodic())
    }

    /// The nodes from one side of the domain to the other, and those that move beyond it if the `margin` counts.
    pub fn covered(&self, margin: bool) -> Range<usize> {
        let moving = if margin { self.moving.clone() } else { self.domain() };
        self.first.min(moving.start)..moving.end.max(self.last() + 1)
    }

    pub fn is_periodic(&self) -> bool {
        self.ends[0] == End::Periodic
    }

    pub fn position(&self, index: f64) -> f64 {
        self.origin + (index - self.first as f64) * self.spacing
    }

    /// The fractional index of a `position`.
    pub fn index(&self, position: f64) -> f64 {
        self.first as f64 + (position - self.origin) / self.spacing
    }

    /// The stored node that an `index` stands for, if it moves.
    pub fn node(&self, index: isize) -> Option<usize> {
        let index = if self.is_periodic() { index.rem_euclid(self.cells as isize) } else { index };
        usize::try_from(index).ok().filter(|index| self.moving.contains(index))
    }

    /// How many cells an `index` lies beyond the side at an `end`, which is negative within it.
    pub fn beyond(&self, end: usize, index: isize) -> isize {
        [self.first as isize - index, index - self.last() as isize][end]
    }

    /// The share of the node's cell that holds material, moving or held.
    pub fn present(&self, index: isize) -> f64 {
        let share = |end: usize| 0.5 - 0.5 * self.beyond(end, index).signum() as f64;
        (0..2).filter(|&end| self.ends[end] == End::Free).map(share).product()
    }

    /// The share of the node's cell that moves.
    pub fn share(&self, index: isize) -> f64 {
        let is_halved = |end: usize| matches!(self.ends[end], End::Free | End::Fixed) && self.beyond(end, index) == 0;
        self.node(index).map_or(0.0, |_| if is_halved(0) || is_halved(1) { 0.5 } else { 1.0 })
    }

    /// A factor on the bond between two nodes. In the local limit, a cell at a free side is whole,
    /// so its bonds lose nothing for ending on half a node.
    pub fn bond_factor(&self, from: isize, to: isize) -> f64 {
        let touches = |end: usize| self.ends[end] == End::Free && self.beyond(end, from).max(self.beyond(end, to)) == 0;
        if self.is_local && from.abs_diff(to) <= 1 && (touches(0) || touches(1)) { 2.0 } else { 1.0 }
    }

    /// Whether a node is on a fixed side, or has bonds of some `span` that reach a free one.
    pub fn is_irregular(&self, index: usize, span: usize) -> bool {
        (0..2).any(|end| match self.ends[end] {
            End::Free => self.beyond(end, index as isize) >= -(span as isize),
            End::Fixed => self.beyond(end, index as isize) == 0,
            _ => false,
        })
    }
}

/// All the nodes. A field holds them row after row, and each row for one component after another.
#[derive(Clone, Debug)]
pub struct Grid {
    pub axes: [Axis; 2],
    pub spacing: f64,
    pub components: usize,
}

/// A node's indices along x and y.
pub type Index = [isize; 2];

impl Grid {
    /// The grid of so many `cells` each way, with a wall `padding` cells beyond each open side.
    pub fn new(problem: &Problem, cells: [usize; 2], padding: [usize; 4], is_local: bool) -> Self {
        let spacing = problem.size()[0] / cells[0] as f64;
        let mut axes = [0, 1].map(|axis| {
            let sides = [0, 1].map(|end| Side::ALL[2 * axis + end]);
            let ends = sides.map(|side| problem.end(side));
            let padding = sides.map(|side| padding[side as usize]);
            Axis::new(problem.domain()[axis][0], (cells[axis], spacing), ends, padding, is_local)
        });
        // A row ends in a spare line, or in two for the ghosts of periodic sides. With an odd number of lines, the rows
        // within reach do not compete for the same places in the cache.
        axes[0].len = LINE * ((axes[0].len.div_ceil(LINE) + 1 + usize::from(axes[0].is_periodic())) | 1);
        Self { axes, spacing, components: problem.model().components().len() }
    }

    pub fn row_len(&self) -> usize {
        self.axes[0].len
    }

    /// The number of stored nodes.
    pub fn len(&self) -> usize {
        self.axes[0].len * self.axes[1].len
    }

    /// The columns that only half move.
    pub fn halved_columns(&self) -> Vec<usize> {
        (0..self.row_len()).filter(|&column| self.axes[0].share(column as isize) == 0.5).collect()
    }

    /// The entries of a field in one row, of all its components.
    pub fn stride(&self) -> usize {
        self.components * self.row_len()
    }

    /// The entries of a field.
    pub fn size(&self) -> usize {
        self.components * self.len()
    }

    /// Where a `component` of a `row` starts in a field.
    pub fn start(&self, row: usize, component: usize) -> usize {
        (row * self.components + component) * self.row_len()
    }

    /// Where a `component` of a `node` lies in a field.
    pub fn entry(&self, node: usize, component: usize) -> usize {
        self.start(node / self.row_len(), component) + node % self.row_len()
    }

    /// The rows that some `entries` of a field fill.
    pub fn rows(&self, entries: Range<usize>) -> Range<usize> {
        entries.start / self.stride()..entries.end / self.stride()
    }

    /// The entries that some `rows` fill.
    pub fn entries(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.stride()..rows.end * self.stride()
    }

    pub fn index(&self, node: usize) -> Index {
        [(node % self.row_len()) as isize, (node / self.row_len()) as isize]
    }

    /// The stored node that an `index` stands for, if it moves.
    pub fn node(&self, [i, j]: Index) -> Option<usize> {
        Some(self.axes[1].node(j)? * self.row_len() + self.axes[0].node(i)?)
    }

    pub fn position(&self, index: Index) -> Point {
        [0, 1].map(|axis| self.axes[axis].position(index[axis] as f64))
    }

    /// The share of a node's cell that moves, leaving holes aside.
    pub fn share(&self, [i, j]: Index) -> f64 {
        self.axes[0].share(i) * self.axes[1].share(j)
    }

    /// The share of a node's cell that holds material, leaving holes aside.
    pub fn present(&self, [i, j]: Index) -> f64 {
        self.axes[0].present(i) * self.axes[1].present(j)
    }

    /// The indices in some ranges of x and y, row after row.
    pub fn indices([columns, rows]: [Range<usize>; 2]) -> impl Iterator<Item = Index> {
        rows.flat_map(move |j| columns.clone().map(move |i| [i as isize, j as isize]))
    }

    /// The nodes of the closed domain.
    pub fn domain(&self) -> [Range<usize>; 2] {
        self.axes.each_ref().map(Axis::domain)
    }

    /// The nodes that move, leaving holes aside.
    pub fn moving(&self) -> [Range<usize>; 2] {
        self.axes.each_ref().map(|axis| axis.moving.clone())
    }
}
