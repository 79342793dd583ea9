//! What closed ends make of the bonds near them, and the assembled operator.
//!
//! A node on a closed end belongs half to each side, so that the end lies on the node and not half a
//! cell away. Its inner half moves. Its outer half is missing at a free end, and is held at a held one.
//! Every row of the operator is a force for each unit of the length that moves.
//!
//! At a free end, each bond of the end's node keeps the share that lies inside the body. That is ½ for a wide kernel, and
//! tends to 1 for a narrow one.

use std::collections::BTreeMap;

use sprs::{CsMat, TriMat};

use super::grid::{Edge, Grid};
use super::medium::Medium;
use crate::model::mixture::bond_length;
use crate::{End, Result};

/// What one bond does to the row of the node at one of its ends.
struct Pull {
    /// Its stiffness to the part of its other end that moves, and to the part that is held.
    moving: f64,
    held: f64,
}

/// The closed ends of a grid.
#[derive(Clone, Debug)]
pub struct Ends {
    grid: Grid,
    /// The share of a cell that moves with the first and with the last node.
    pub shares: [f64; 2],
    /// What the ends add to the operator of a grid that has walls beyond it.
    pub corrections: CsMat<f64>,
    /// For each side, each node's stiffness to the medium that is held there.
    pub held_sums: [Vec<f64>; 2],
    /// For each driven side, the same for each held node, from the end outwards.
    pub couplings: [Option<CsMat<f64>>; 2],
}

impl Ends {
    pub fn new(medium: &Medium) -> Result<Self> {
        let grid = medium.grid;
        let problem = &medium.problem;
        let len = medium.grid.len();
        let span = medium.span as isize;
        let share = |side: usize| {
            Ok(match grid.edges[side] {
                // Bonds shorter than a cell tie the two halves together, so that the end becomes the local one.
                Edge::Held => 0.5 * (bond_length(problem, problem.domain()[side])? / grid.spacing).min(1.0),
                Edge::Free => 0.5,
                Edge::Open | Edge::Periodic => 1.0,
            })
        };
        let shares = [share(0)?, share(1)?];
        let is_closed = grid.edges.map(|edge| matches!(edge, Edge::Held | Edge::Free));
        let mut held_sums = grid.edges.map(|edge| vec![0.0; if edge == Edge::Held { len } else { 0 }]);
        let mut couplings = problem
            .ends()
            .each_ref()
            .map(|end| matches!(end, End::Driven(_)).then(|| TriMat::new((len, medium.span + 1))));
        let mut ends = Self {
            grid,
            shares,
            corrections: CsMat::zero((0, len)),
            held_sums: Default::default(),
            couplings: [None, None],
        };
        if is_closed == [false; 2] {
            return Ok(ends);
        }

        let mut diagonal = vec![0.0; len];
        let mut others = BTreeMap::new();
        let last = len as isize - 1;
        let is_near =
            |midpoint: &isize| (is_closed[0] && *midpoint <= span) || (is_closed[1] && *midpoint >= 2 * last - span);
        medium.for_each_bond(medium.midpoints().filter(is_near), |[left, right], stiffness| {
            for (row, other, side) in [(right, left, 0), (left, right, 1)] {
                let Some(node) = grid.node(row) else { continue };
                let Pull { moving, held } = ends.pull(medium, row, other, stiffness);
                diagonal[node] += moving + held - stiffness;
                if let Some(column) = grid.node(other).filter(|_| moving != stiffness) {
                    *others.entry((node, column)).or_insert(0.0) += stiffness - moving;
                }
                if grid.edges[side] == Edge::Held && held != 0.0 {
                    held_sums[side][node] += held;
                    couplings[side]
                        .iter_mut()
                        .for_each(|coupling| coupling.add_triplet(node, other.abs_diff([0, last][side]), held));
                }
            }
        });
        let mut corrections = TriMat::new((len, len));
        let diagonal = diagonal.into_iter().enumerate().map(|(node, value)| ((node, node), value));
        diagonal
            .chain(others)
            .filter(|entry| entry.1 != 0.0)
            .for_each(|((row, column), value)| corrections.add_triplet(row, column, value));
        (ends.corrections, ends.held_sums) = (corrections.to_csr(), held_sums);
        ends.couplings = couplings.map(|coupling| coupling.map(|entries| entries.to_csr()));
        Ok(ends)
    }

    /// The side on whose end a node lies, or beyond which it lies.
    fn side(&self, index: isize) -> Option<usize> {
        (index <= 0).then_some(0).or((index >= self.grid.len() as isize - 1).then_some(1))
    }

    /// What a bond of some `stiffness` to the node `other` does to the `row` of a node on the grid.
    fn pull(&self, medium: &Medium, row: isize, other: isize, mut stiffness: f64) -> Pull {
        let edge = |index: isize| self.side(index).map(|side| self.grid.edges[side]);
        let is_on_grid = self.grid.node(other).is_some();
        if edge(row) == Some(Edge::Free) {
            stiffness *= medium.share_inside([row, other]) / self.share(row);
        }
        let (moving, held) = match (edge(other), is_on_grid) {
            (Some(Edge::Free), true) => (medium.share_inside([row, other]), 0.0),
            (Some(Edge::Free), false) => (0.0, 0.0),
            (_, true) => (self.share(other), 1.0 - self.share(other)),
            (_, false) => (0.0, 1.0),
        };
        Pull { moving: moving * stiffness, held: held * stiffness }
    }

    /// The share of a cell that moves with the node `index`.
    pub fn share(&self, index: isize) -> f64 {
        self.side(index).map_or(1.0, |side| self.shares[side])
    }

    /// L_h as a matrix. This is its definition, which every faster form must equal.
    pub fn assemble(&self, medium: &Medium) -> CsMat<f64> {
        let len = self.grid.len();
        let mut entries = TriMat::new((len, len));
        let mut diagonal = vec![0.0; len];
        medium.for_each_bond(medium.midpoints(), |[left, right], stiffness| {
            for (row, other) in
                [(left, right), (right, left)].into_iter().filter(|ends| (0..len as isize).contains(&ends.0))
            {
                let Pull { moving, held } = self.pull(medium, row, other, stiffness);
                diagonal[row as usize] += moving + held;
                self.grid.node(other).into_iter().for_each(|column| entries.add_triplet(row as usize, column, -moving));
            }
        });
        diagonal.into_iter().enumerate().for_each(|(node, sum)| entries.add_triplet(node, node, sum));
        entries.to_csr()
    }
}
