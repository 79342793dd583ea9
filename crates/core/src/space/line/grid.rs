//! The uniform mesh.

use std::ops::Range;

use crate::model::aliasing::Lattice;
use crate::{Complex64, End, Error, Layer, Problem, Result};

/// How far, in cells, a length may be from a whole number of them.
const FIT: f64 = 1e-7;

/// How the grid ends on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    /// With the boundary's nodes, and then a wall.
    Open,
    /// With a node on the end of the domain, beyond which the medium is held or there is none.
    Held,
    Free,
    /// The node on the left end of the domain stands for the right end too.
    Periodic,
}

/// The nodes that move: those strictly inside the domain, one on each closed end, and `padding` more
/// from each open end on.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    left: f64,
    pub spacing: f64,
    /// The number of cells in the domain.
    pub cells: usize,
    pub padding: usize,
    pub edges: [Edge; 2],
}

impl Grid {
    /// The grid of so many `cells` on a problem's domain.
    pub fn new(problem: &Problem, cells: usize, padding: usize) -> Self {
        let edges = problem.ends().each_ref().map(|end| match end {
            End::Open => Edge::Open,
            End::Fixed | End::Driven(_) => Edge::Held,
            End::Free => Edge::Free,
            End::Periodic => Edge::Periodic,
        });
        Self { left: problem.domain()[0], spacing: problem.width() / cells as f64, cells, padding, edges }
    }

    /// The number of nodes on and beyond the end of the domain on a `side`.
    fn beyond(&self, side: usize) -> usize {
        match self.edges[side] {
            Edge::Open => self.padding,
            Edge::Periodic => 1 - side,
            Edge::Held | Edge::Free => 1,
        }
    }

    pub fn len(&self) -> usize {
        self.cells - 1 + self.beyond(0) + self.beyond(1)
    }

    pub fn is_open(&self, side: usize) -> bool {
        self.edges[side] == Edge::Open
    }

    pub fn is_periodic(&self) -> bool {
        self.edges[0] == Edge::Periodic
    }

    /// The position of a node, whose `index` may be fractional or off the grid.
    pub fn position(&self, index: f64) -> f64 {
        self.left + (index + 1.0 - self.beyond(0) as f64) * self.spacing
    }

    /// The two nodes around a place `x` in the domain, each with the value of its hat function there.
    /// A node may be off the grid: a wall, or the first node's image at a periodic end.
    pub fn around(&self, x: f64) -> [(isize, f64); 2] {
        let place = ((x - self.left) / self.spacing).clamp(0.0, self.cells as f64);
        let cell = (place as usize).min(self.cells - 1);
        let node = (cell + self.beyond(0)) as isize - 1;
        let right = place - cell as f64;
        [(node, 1.0 - right), (node + 1, right)]
    }

    /// The node on the grid that an `index` stands for, if there is one.
    pub fn node(&self, index: isize) -> Option<usize> {
        let index = if self.is_periodic() { index.rem_euclid(self.len() as isize) } else { index };
        usize::try_from(index).ok().filter(|&node| node < self.len())
    }

    pub fn positions(&self, nodes: Range<usize>) -> Vec<f64> {
        nodes.map(|index| self.position(index as f64)).collect()
    }

    /// The nodes strictly inside the domain, and those on its closed ends.
    pub fn interior(&self) -> Range<usize> {
        self.trimmed(self.padding)
    }

    /// The nodes of the closed domain, on which the data and the source act.
    pub fn closed_domain(&self) -> Range<usize> {
        self.trimmed(self.padding.saturating_sub(1))
    }

    /// All nodes but `count` at each open end.
    fn trimmed(&self, count: usize) -> Range<usize> {
        let [left, right] = [0, 1].map(|side| if self.is_open(side) { count } else { 0 });
        left..self.len() - right
    }

    /// The places of some `nodes`.
    pub fn lattice(&self, nodes: Range<usize>) -> Lattice {
        Lattice { start: self.position(nodes.start as f64), spacing: self.spacing, len: nodes.len() }
    }

    /// The ends of the bond over `span` cells whose indices add up to `midpoint`; `None` is
    /// off the grid.
    pub fn ends(&self, midpoint: isize, span: usize) -> [Option<usize>; 2] {
        [-1, 1]
            .map(|sign| usize::try_from((midpoint + sign * span as isize) / 2).ok().filter(|&node| node < self.len()))
    }

    /// A `layer`'s damping rate zσ at each node.
    pub fn damping(&self, layer: &Layer) -> Vec<Complex64> {
        (0..self.len()).map(|node| layer.absorption() * layer.damping(self.depth(node))).collect()
    }

    /// The distance of a node beyond an open end of the domain; negative inside it.
    pub fn depth(&self, index: usize) -> f64 {
        let from_walls = [index, self.len() - 1 - index].into_iter().enumerate().filter(|wall| self.is_open(wall.0));
        let from_wall = from_walls.map(|wall| wall.1 + 1).min().unwrap_or(usize::MAX);
        (self.padding as f64 - from_wall as f64) * self.spacing
    }
}

/// The number of cells of size `spacing` in `length`, which must be whole.
pub fn cells_in(part: &'static str, length: f64, spacing: f64) -> Result<usize> {
    let cells = length / spacing;
    let nearest = cells.round().max(2.0);
    if (cells - nearest).abs() <= FIT + 8.0 * f64::EPSILON * cells {
        Ok(nearest as usize)
    } else {
        Err(Error::MeshDoesNotFit { part, spacing, length, cells, nearest })
    }
}
