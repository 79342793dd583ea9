//! The stiffness as the steppers apply it: a fast loop over whole rows, and then sparse corrections
//! at the nodes that are near a side or a defect.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::bonds::Bonds;
use super::dispersion::{DiscreteDispersion, largest_eigenvalue};
use super::grid::Grid;
use super::uniform::Uniform;
use super::varying::{BAND, Varying};
use super::weights::{Tensor, direction};
use crate::model::plane::sides::End;
use crate::space::{Ghosts, Locality, Operator, Segment};

enum Loop {
    Uniform(Uniform),
    Varying(Varying),
}

/// What one node's displacement adds to the force on another, beyond the fast loop's.
#[derive(Clone, Copy, Debug)]
struct Correction {
    node: usize,
    from: usize,
    tensor: Tensor,
}

/// The operator L_h.
pub struct Stiffness {
    bonds: Arc<Bonds>,
    fast: Loop,
    /// By rising node.
    corrections: Vec<Correction>,
    /// The runs of nodes inside holes, rising.
    holes: Vec<Range<usize>>,
}

impl Stiffness {
    pub fn new(bonds: Arc<Bonds>, arch: Arch) -> Self {
        let (grid, medium) = (&bonds.grid, &bonds.medium);
        let fast = match medium.is_uniform() {
            true => Loop::Uniform(Uniform::new(grid, medium, arch)),
            false => Loop::Varying(Varying::new(grid, medium, arch)),
        };
        let mut irregular: BTreeSet<usize> = bonds.near_defects.keys().copied().collect();
        for axis in 0..2 {
            for line in grid.moving()[axis].clone().filter(|&line| grid.axes[axis].is_irregular(line, medium.span)) {
                let mut ranges = grid.moving();
                ranges[axis] = line..line + 1;
                irregular.extend(Grid::indices(ranges).filter_map(|index| grid.node(index)));
            }
        }
        let mut corrections = Vec::new();
        for node in irregular.into_iter().filter(|node| bonds.removed.binary_search(node).is_err()) {
            let (share, mut diagonal) = (grid.share(grid.index(node)), [0.0; 3]);
            bonds.each(grid.index(node), |bond| {
                diagonal = std::array::from_fn(|i| diagonal[i] + bond.tensor[i] * (bond.factor * bond.present - share));
                if let Some(from) =
                    bond.node.filter(|from| bond.factor != 1.0 && bonds.removed.binary_search(from).is_err())
                {
                    let tensor = bond.tensor.map(|part| part * bond.moving * (1.0 - bond.factor));
                    corrections.push(Correction { node, from, tensor });
                }
            });
            corrections.extend((diagonal != [0.0; 3]).then_some(Correction { node, from: node, tensor: diagonal }));
        }
        let holes = bonds.removed.chunk_by(|a, b| a + 1 == *b && b % grid.row_len() > 0);
        Self { holes: holes.map(|run| run[0]..run[0] + run.len()).collect(), fast, corrections, bonds }
    }

    /// Turns the fast loop's force on one `row` of each component into L_h q.
    fn correct(&self, row: usize, q: &[f64], [first, second]: [&mut [f64]; 2]) {
        let grid = &self.bonds.grid;
        if !grid.axes[1].moving.contains(&row) {
            return [first, second].into_iter().for_each(|out| out.fill(0.0));
        }
        let (start, end) = (row * grid.row_len(), (row + 1) * grid.row_len());
        let corrections = &self.corrections[self.corrections.partition_point(|correction| correction.node < start)..];
        for group in corrections.chunk_by(|a, b| a.node == b.node).take_while(|group| group[0].node < end) {
            let column = group[0].node - start;
            if second.is_empty() {
                first[column] += group.iter().map(|correction| correction.tensor[0] * q[correction.from]).sum::<f64>();
                continue;
            }
            let (mut along_x, mut along_y) = (0.0, 0.0);
            for &Correction { from, tensor: [xx, yy, xy], .. } in group {
                let (u, v) = (q[from], q[grid.len() + from]);
                (along_x, along_y) = (along_x + (xx * u + xy * v), along_y + (xy * u + yy * v));
            }
            (first[column], second[column]) = (first[column] + along_x, second[column] + along_y);
        }
        let (holes, moving) =
            (&self.holes[self.holes.partition_point(|run| run.start < start)..], &grid.axes[0].moving);
        for out in [first, second].into_iter().take(grid.components) {
            out[..moving.start].fill(0.0);
            out[moving.end..].fill(0.0);
            holes
                .iter()
                .take_while(|run| run.start < end)
                .for_each(|run| out[run.start - start..run.end - start].fill(0.0));
        }
    }
}

impl Operator for Stiffness {
    fn apply(&mut self, segment: Segment, q: &[f64], force: &mut [f64], _ghosts: Ghosts) {
        let Bonds { grid, medium, .. } = &*self.bonds;
        let rows = grid.rows(&segment.nodes());
        for band in rows.clone().step_by(BAND).map(|first| first..rows.end.min(first + BAND)) {
            match &mut self.fast {
                Loop::Uniform(uniform) => uniform.apply(grid, band.clone(), q, force),
                Loop::Varying(varying) => varying.apply(grid, medium, band.clone(), q, force),
            }
            let (first, second) = force.split_at_mut(grid.len());
            for row in band {
                let nodes = row * grid.row_len()..(row + 1) * grid.row_len();
                self.correct(row, q, [&mut first[nodes.clone()], second.get_mut(nodes).unwrap_or_default()]);
            }
        }
    }

    fn locality(&self) -> Option<Locality> {
        let Bonds { grid, medium, .. } = &*self.bonds;
        let bytes = size_of_val(&medium.factors[..]) / grid.len();
        (!grid.axes[1].is_periodic()).then_some(Locality { reach: medium.span * grid.row_len(), bytes })
    }
}

/// A bound on the highest frequency of the `bonds`. `density` holds ρ at each node, or is empty.
pub fn highest_frequency(bonds: &Bonds, density: &[f64]) -> f64 {
    let Bonds { grid, medium, .. } = bonds;
    let density = |node: usize| density.get(node).copied().unwrap_or(1.0);
    let moving =
        || Grid::indices(grid.moving()).map(|[i, j]| ([i, j], density(j as usize * grid.row_len() + i as usize)));
    let lightest = moving().map(|node| node.1).fold(f64::INFINITY, f64::min);
    let stiffest = DiscreteDispersion { weights: medium.envelope.clone(), model: medium.model, spacing: grid.spacing };
    let bound = stiffest.highest_frequency() / lightest.sqrt() * corner_factor(grid);
    if medium.is_uniform() || moving().all(|node| node.1 == lightest) {
        return bound;
    }
    // The stiffest place need not be the lightest. No node moves faster than if all its neighbours opposed it.
    let directions: Vec<Tensor> = medium.families.iter().map(|family| direction(medium.model, family.offset)).collect();
    let opposed = |(index, density)| {
        let add = |sum: Tensor, (family, direction): (_, &Tensor)| {
            let stiffness = medium.stiffness(family, index);
            std::array::from_fn(|i| sum[i] + stiffness * direction[i])
        };
        2.0 * largest_eigenvalue(medium.families.iter().zip(&directions).fold([0.0; 3], add)) / density
    };
    bound.min(moving().map(opposed).fold(0.0, f64::max).sqrt() * corner_factor(grid))
}

/// In the local limit, an elastic body's free side can ring up to this much faster than its inside.
pub fn corner_factor(grid: &Grid) -> f64 {
    /// The frequency of one free cell, over that of the whole lattice, is √(4/3).
    const FREE_CELL: f64 = 1.16;
    let is_free = grid.axes.iter().any(|axis| axis.is_local && axis.ends.contains(&End::Free));
    if is_free && grid.components == 2 { FREE_CELL } else { 1.0 }
}
