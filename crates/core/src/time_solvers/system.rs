//! The semi-discrete system, apart from its boundary treatment.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use super::sweep::Sweep;
use crate::boundary::Treatment;
use crate::discretization::grid::Grid;
use crate::discretization::initial::{residue, sampled_data};
use crate::discretization::stiffness::{Medium, Stiffness};
use crate::discretization::tile::Tile;
use crate::{InitialForce, Layer, Problem, Result};

/// The operator, the damping and the data on one grid.
pub struct System<'a> {
    pub problem: &'a Problem,
    pub stiffness: Stiffness,
    /// The number of nodes.
    pub len: usize,
    /// 1 if fields are real, and 2 if they have an imaginary part after the real one.
    pub parts: usize,
    /// zσ at each node; empty without a layer.
    pub damping: Vec<Complex64>,
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// L_h ψ₀ less the chosen initial force: a constant load. Empty if that is the discrete one.
    pub residue: Vec<f64>,
    /// The nodes that the source acts on, and their positions.
    pub forced: (Range<usize>, Vec<f64>),
    pub arch: Arch,
    /// The whole grid at once, unless the run sets another.
    pub sweep: Sweep,
}

impl<'a> System<'a> {
    pub fn new(
        problem: &'a Problem,
        grid: &Grid,
        medium: &Medium,
        layer: Option<&Layer>,
        force: InitialForce,
        arch: Arch,
    ) -> Result<Self> {
        let mut stiffness = Stiffness::new(problem, grid, medium, arch);
        let [displacement, velocity] = sampled_data(problem, grid)?;
        let residue = match force {
            InitialForce::Discrete => Vec::new(),
            InitialForce::Integral => residue(problem, grid, medium, &mut stiffness)?,
        };
        let damping =
            |layer: &Layer| (0..grid.len()).map(|node| layer.absorption() * layer.damping(grid.depth(node))).collect();
        Ok(Self {
            problem,
            stiffness,
            len: grid.len(),
            parts: if layer.is_some_and(|layer| layer.absorption().im != 0.0) { 2 } else { 1 },
            damping: layer.map(damping).unwrap_or_default(),
            displacement,
            velocity,
            residue,
            forced: (grid.closed_domain(), grid.positions(grid.closed_domain())),
            arch,
            sweep: Sweep::whole(grid.len()),
        })
    }

    /// A field that starts with `real`, and is zero from there on.
    pub fn field(&self, real: &[f64]) -> Vec<f64> {
        let mut field = real.to_vec();
        field.resize(self.parts * self.len, 0.0);
        field
    }

    /// Writes L_h q plus the boundary's force on a `tile` into `force`, which is spoilt elsewhere.
    pub fn restoring_force(
        &mut self,
        tile: Tile,
        treatment: &mut dyn Treatment,
        q: &[f64],
        auxiliary: &[f64],
        force: &mut [f64],
    ) {
        for (q, force) in q.chunks_exact(self.len).zip(force.chunks_exact_mut(self.len)) {
            self.stiffness.apply_with(tile, q, force, |padded| treatment.fill_ghosts(padded));
        }
        treatment.add_force(tile, auxiliary, force);
    }

    /// Writes the source at `time`, plus the residue, into a `tile` of the real field `load`.
    pub fn load(&self, tile: Tile, time: f64, load: &mut [f64]) -> Result<()> {
        tile.clear(load);
        if self.problem.has_source() {
            for [nodes, at] in tile.overlap(&self.forced.0) {
                self.problem.source(&self.forced.1[at], time, &mut load[nodes])?;
            }
        }
        tile.add_scaled(self.arch, load, 1.0, &self.residue);
        Ok(())
    }
}
