//! The discrete nonlocal operator L_h, with zero displacement beyond the grid.

use std::collections::BTreeMap;

use faer::{Mat, Side};
use pulp::Arch;

use super::bonds::{BondRule, Resolution, span, stencil};
use super::dispersion::highest_frequency;
use super::grid::Grid;
use super::tile::Tile;
use crate::model::aliasing::Lattice;
use crate::model::mixture::{Ingredient, mixtures};
use crate::simd::band::Band;
use crate::simd::stencil::Stencil;
use crate::{Error, Kernel, Problem, Profile, Result};

/// The kernel's profile at every midpoint that a bond of the grid can have.
pub struct Medium {
    /// From the midpoint `first` on; a single profile if the kernel is uniform.
    profiles: Vec<Profile>,
    first: isize,
    /// What stands for the medium around those midpoints at which the mesh does not resolve it.
    mixtures: BTreeMap<isize, Vec<Ingredient>>,
    /// The most cells that any bond spans.
    pub span: usize,
    /// The longest bond that matters.
    pub reach: f64,
}

impl Medium {
    pub fn new(problem: &Problem, grid: &Grid) -> Result<Self> {
        /// Midpoints are examined at most this many grid lengths beyond the grid.
        const FURTHEST: usize = 64;
        let examine =
            |midpoint: isize| Profile::new(problem.kernel(), grid.position(midpoint as f64 / 2.0), problem.width());
        let uniform = problem.kernel().is_uniform();
        let last = if uniform { 0 } else { 2 * grid.len() as isize - 2 };
        let mut profiles: std::collections::VecDeque<_> = (0..=last).map(examine).collect::<Result<_>>()?;
        let mut reach = profiles.iter().map(Profile::reach).fold(0.0, f64::max);
        let mut beyond = 0;
        while !uniform && beyond < span(reach, grid.spacing) {
            beyond += 1;
            let (before, after) = (examine(-(beyond as isize))?, examine(last + beyond as isize)?);
            reach = reach.max(before.reach()).max(after.reach());
            profiles.push_front(before);
            profiles.push_back(after);
            if beyond > FURTHEST * grid.len() {
                let cause = "its reach keeps growing outside the domain; give it a `support`";
                return Err(Error::SecondMoment { x: grid.position(-(beyond as f64) / 2.0), cause });
            }
        }
        let first = -(beyond as isize);
        let mut mixed = BTreeMap::new();
        let pieces = problem.medium_pieces([first - 8, last - first + 8].map(|end| grid.position(end as f64 / 2.0)))?;
        // The bonds of one span have every other midpoint.
        for start in [first, first + 1] {
            let len = (last - first - start + 2) as usize / 2;
            let lattice = Lattice { start: grid.position(start as f64 / 2.0), spacing: grid.spacing, len };
            for (index, ingredients) in mixtures(problem, &pieces, lattice)? {
                reach = ingredients.iter().map(|medium| medium.profile.reach()).fold(reach, f64::max);
                mixed.insert(start + 2 * index as isize, ingredients);
            }
        }
        Ok(Self { profiles: profiles.into(), first, mixtures: mixed, span: span(reach, grid.spacing), reach })
    }

    /// Whether every bond takes the kernel at its own midpoint.
    pub fn is_resolved(&self) -> bool {
        self.mixtures.is_empty()
    }

    /// The profile at the midpoint of two nodes whose indices add up to `midpoint`.
    pub fn profile(&self, midpoint: isize) -> &Profile {
        let index = (midpoint - self.first).max(0) as usize;
        &self.profiles[index.min(self.profiles.len() - 1)]
    }
}

/// Visits every bond with an end on the grid: its ends, its span and its stiffness.
pub fn for_each_static_bond(
    kernel: &dyn Kernel,
    grid: &Grid,
    medium: &Medium,
    mut visit: impl FnMut([Option<usize>; 2], usize, f64),
) {
    for midpoint in -(medium.span as isize)..(2 * grid.len() - 1 + medium.span) as isize {
        let x = grid.position(midpoint as f64 / 2.0);
        // The bonds at one midpoint span all odd or all even numbers of cells.
        let spans = (2 - midpoint.rem_euclid(2) as usize..).step_by(2);
        let rule = |x, profile| BondRule::new(kernel, (x, profile), grid.spacing, spans.clone(), Resolution::STATIC);
        let Some(ingredients) = medium.mixtures.get(&midpoint) else {
            let rule = rule(x, medium.profile(midpoint));
            rule.stiffnesses(kernel, x).for_each(|(span, stiffness)| visit(grid.ends(midpoint, span), span, stiffness));
            continue;
        };
        let mut sums = BTreeMap::new();
        for Ingredient { x, share, profile } in ingredients {
            for (span, stiffness) in rule(*x, profile).stiffnesses(kernel, *x) {
                *sums.entry(span).or_insert(0.0) += share * stiffness;
            }
        }
        sums.into_iter().for_each(|(span, stiffness)| visit(grid.ends(midpoint, span), span, stiffness));
    }
}

enum Matrix {
    Uniform(Stencil),
    Varying(Band),
}

/// L_h, with the buffers that applying it needs.
pub struct Stiffness {
    matrix: Matrix,
    len: usize,
    span: usize,
    /// The operand, after `span` ghost nodes and before `span` more and some slack.
    padded: Vec<f64>,
    /// An upper bound on the frequencies; for a uniform medium, the highest frequency.
    frequency_bound: f64,
}

impl Stiffness {
    pub fn new(problem: &Problem, grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let (kernel, len, span) = (problem.kernel(), grid.len(), medium.span);
        let (matrix, frequency_bound) = if kernel.is_uniform() {
            let stencil = stencil(kernel, grid.position(0.0), medium.profile(0), grid.spacing);
            (Matrix::Uniform(Stencil::new(&stencil, len, arch)), highest_frequency([stencil]))
        } else {
            let mut band = Band::new(len, span, arch);
            for_each_static_bond(kernel, grid, medium, |ends, span, stiffness| {
                for (row, offset) in ends.into_iter().zip([span as isize, -(span as isize)]) {
                    row.into_iter().for_each(|row| band.set(row, offset, -stiffness));
                }
            });
            let largest_diagonal = band.balance_rows();
            (Matrix::Varying(band), (2.0 * largest_diagonal).sqrt())
        };
        Self { matrix, len, span, padded: vec![0.0; len + 2 * span + crate::simd::SLACK], frequency_bound }
    }

    /// Writes L_h q on a `tile` into `force`, which is spoilt elsewhere. If the tile holds the ends,
    /// `ghosts` sees q between `span` ghost nodes on each side, and may fill those in; otherwise
    /// they are zero.
    pub fn apply_with(&mut self, tile: Tile, q: &[f64], force: &mut [f64], ghosts: impl FnOnce(&mut [f64])) {
        let (span, len) = (self.span, self.len);
        for nodes in tile.nodes() {
            let reached = nodes.start.saturating_sub(span)..len.min(nodes.end + span);
            self.padded[span..][reached.clone()].copy_from_slice(&q[reached]);
        }
        if tile.holds_the_ends() {
            self.padded[..span].fill(0.0);
            self.padded[span + len..len + 2 * span].fill(0.0);
            ghosts(&mut self.padded[..len + 2 * span]);
        }
        // Last run first, as a band spoils the rows before its own.
        for nodes in tile.nodes().rev() {
            match &mut self.matrix {
                Matrix::Uniform(stencil) => stencil.apply(&self.padded[nodes.start..], &mut force[nodes]),
                Matrix::Varying(band) => band.apply(nodes, &self.padded, force),
            }
        }
    }

    /// Whether a tile costs no more than its share. An FFT would waste most of its blocks.
    pub fn suits_tiles(&self) -> bool {
        !matches!(self.matrix, Matrix::Uniform(Stencil::Fourier(_)))
    }

    /// L_h q.
    pub fn times(&mut self, q: &[f64]) -> Vec<f64> {
        let mut force = vec![0.0; self.len];
        self.apply_with(Tile::whole(self.len), q, &mut force, |_| {});
        force
    }

    /// The square root of the largest eigenvalue, to about 0.1%.
    pub fn highest_frequency(&mut self) -> f64 {
        const LANCZOS_STEPS: usize = 64;
        const BREAKDOWN: f64 = 1e-10;
        if matches!(self.matrix, Matrix::Uniform(_)) {
            return self.frequency_bound;
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let unit = self.frequency_bound.powi(2);
        // A chirp holds every wavenumber at every place.
        let mut next: Vec<f64> = (0..self.len).map(|i| ((i * i) as f64 * 0.7).cos()).collect();
        let mut previous = vec![0.0; self.len];
        let mut projected = Mat::<f64>::zeros(LANCZOS_STEPS, LANCZOS_STEPS);
        for step in 0..LANCZOS_STEPS.min(self.len) {
            let norm = dot(&next, &next).sqrt();
            if norm < BREAKDOWN {
                break;
            }
            let current: Vec<f64> = next.iter().map(|value| value / norm).collect();
            next = self.times(&current);
            let diagonal = dot(&next, &current) / unit;
            projected[(step, step)] = diagonal;
            if step > 0 {
                projected[(step, step - 1)] = norm;
            }
            for i in 0..self.len {
                next[i] = next[i] / unit - diagonal * current[i] - norm * previous[i];
            }
            previous = current;
        }
        let eigenvalues = projected.self_adjoint_eigenvalues(Side::Lower);
        self.frequency_bound * eigenvalues.map_or(1.0, |values| crate::peak(&values).sqrt())
    }
}

#[cfg(test)]
#[path = "stiffness_tests.rs"]
mod tests;
