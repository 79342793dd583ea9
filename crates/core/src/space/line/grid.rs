//! The uniform mesh.

use std::ops::Range;

use crate::model::aliasing::Lattice;
use crate::{Complex64, Error, Layer, Result};

/// How far, in cells, a length may be from a whole number of them.
const FIT: f64 = 1e-7;

/// The unknown nodes: those strictly inside the domain, and `padding` more on each side.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    left: f64,
    pub spacing: f64,
    /// The number of cells in the domain.
    pub cells: usize,
    pub padding: usize,
}

impl Grid {
    pub fn new(left: f64, spacing: f64, cells: usize, padding: usize) -> Self {
        Self { left, spacing, cells, padding }
    }

    pub fn len(&self) -> usize {
        self.cells - 1 + 2 * self.padding
    }

    /// The position of a node, whose `index` may be fractional or off the grid.
    pub fn position(&self, index: f64) -> f64 {
        self.left + (index + 1.0 - self.padding as f64) * self.spacing
    }

    pub fn positions(&self, nodes: Range<usize>) -> Vec<f64> {
        nodes.map(|index| self.position(index as f64)).collect()
    }

    /// The nodes strictly inside the domain.
    pub fn interior(&self) -> Range<usize> {
        self.padding..self.len() - self.padding
    }

    /// The nodes of the closed domain, on which the data and the source act.
    pub fn closed_domain(&self) -> Range<usize> {
        let start = self.padding.saturating_sub(1);
        start..self.len() - start
    }

    /// The nodes of the [closed domain](Self::closed_domain).
    pub fn lattice(&self) -> Lattice {
        let nodes = self.closed_domain();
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

    /// The distance of a node outside the domain; negative inside it.
    pub fn depth(&self, index: usize) -> f64 {
        let from_wall = index.min(self.len() - 1 - index) + 1;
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
