//! The stiffness as the steppers apply it: a fast loop over whole rows, and then sparse corrections
//! at the nodes that are near a side or a defect.

use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::bonds::Bonds;
use super::corrections::Corrections;
use super::dispersion::{DiscreteDispersion, largest_eigenvalue};
use super::grid::Grid;
use super::medium::Medium;
use super::short::Short;
use super::uniform::Uniform;
use super::varying::Varying;
use super::weights::{Tensor, direction};
use crate::model::plane::sides::End;
use crate::space::{Locality, Segment};

/// The rows that the fast loop takes before they are corrected. In a medium that varies, it copies the rows within reach
/// of them, so it needs that many at a time. In a uniform one, it needs only so many.
const BAND: usize = 32;
const LEAST_ROWS: usize = 8;

#[derive(Clone)]
enum Loop {
    Short(Short),
    Uniform(Uniform),
    Varying(Varying),
}

/// The operator L_h. Each thread takes a copy, and these share all but their scratch.
#[derive(Clone)]
pub struct Stiffness {
    bonds: Arc<Bonds>,
    fast: Loop,
    corrections: Arc<Corrections>,
}

impl Stiffness {
    pub fn new(bonds: Arc<Bonds>, arch: Arch) -> Self {
        let grid = &bonds.grid;
        let medium = &bonds.medium;
        let fast = match &medium.factors {
            None => Short::new(grid, medium, arch)
                .map_or_else(|| Loop::Uniform(Uniform::new(grid, medium, arch)), Loop::Short),
            Some(arrays) => Loop::Varying(Varying::new(grid, medium, arrays, arch)),
        };
        Self { fast, corrections: Arc::new(Corrections::new(&bonds)), bonds }
    }

    pub fn bonds(&self) -> &Bonds {
        &self.bonds
    }

    /// Adds `scale` times L_h q to `out`, which holds just the `segment`, and clears it where nodes do not move.
    /// It leaves `q` as it found it.
    pub fn add(&mut self, segment: Segment, q: &mut [f64], scale: f64, out: &mut [f64]) {
        let Bonds { grid, medium, .. } = &*self.bonds;
        let rows = grid.rows(segment.nodes());
        let held = segment.held;
        for (first, out) in rows.clone().step_by(BAND).zip(out.chunks_mut(BAND * grid.stride())) {
            let band = first..rows.end.min(first + BAND);
            match &mut self.fast {
                Loop::Short(short) => short.add(grid, band.clone(), (q, held), scale, out),
                Loop::Uniform(uniform) => uniform.add(grid, band.clone(), (q, held), scale, out),
                Loop::Varying(varying) => varying.add((grid, medium), band.clone(), (q, held), scale, out),
            }
            let Range { start, end } = grid.entries(band);
            self.corrections.add(grid, Segment { start, end, held }, q, scale, out);
            self.hold(start..end, out);
        }
    }

    /// Clears the values of some `entries`, which are whole rows, where nodes do not move.
    fn hold(&self, entries: Range<usize>, values: &mut [f64]) {
        let grid = &self.bonds.grid;
        let [columns, rows] = grid.moving();
        for (row, values) in grid.rows(entries.clone()).zip(values.chunks_exact_mut(grid.stride())) {
            let columns = if rows.contains(&row) { columns.clone() } else { 0..0 };
            for values in values.chunks_exact_mut(grid.row_len()) {
                values[..columns.start].fill(0.0);
                values[columns.end..].fill(0.0);
            }
        }
        self.bonds
            .holes
            .among(entries.clone())
            .for_each(|[run, _]| values[run.start - entries.start..run.end - entries.start].fill(0.0));
    }

    pub fn locality(&self) -> Locality {
        let Bonds { grid, medium, .. } = &*self.bonds;
        let bytes = medium.bytes() / grid.size();
        let least_rows = if medium.is_uniform() { LEAST_ROWS } else { BAND };
        Locality {
            reach: medium.span * grid.stride(),
            bytes,
            repeats_work: false,
            least_rows,
            is_ring: grid.axes[1].is_periodic(),
        }
    }
}

/// A bound on the highest frequency of a `medium` on a `grid`. `density` holds ρ at each node, or is empty.
pub fn highest_frequency(grid: &Grid, medium: &Medium, density: &[f64]) -> f64 {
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
