//! The semi-discrete system, apart from its boundary treatment.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use super::sweep::Sweep;
use crate::boundary::Treatment;
use crate::discretization::grid::Grid;
use crate::discretization::initial::residue;
use crate::discretization::projection::{InitialData, NodalSource};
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
    /// The nodes that the source acts on, and its values there.
    pub forced: Range<usize>,
    pub source: NodalSource<'a>,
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
        final_time: f64,
        arch: Arch,
    ) -> Result<Self> {
        let mut stiffness = Stiffness::new(problem, grid, medium, arch);
        let InitialData { displacement, velocity, is_displacement_resolved } = InitialData::new(problem, grid)?;
        let residue = match force {
            // The exact force at the nodes misses whatever lies between them.
            InitialForce::Integral if is_displacement_resolved && medium.is_resolved() => {
                residue(problem, grid, medium, &mut stiffness)?
            }
            _ => Vec::new(),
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
            forced: grid.closed_domain(),
            source: NodalSource::new(problem, grid, final_time)?,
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
    pub fn load(&mut self, tile: Tile, time: f64, load: &mut [f64]) -> Result<()> {
        tile.clear(load);
        if self.problem.has_source() {
            for [nodes, at] in tile.overlap(&self.forced) {
                self.source.fill(at.start, time, &mut load[nodes])?;
            }
        }
        tile.add_scaled(self.arch, load, 1.0, &self.residue);
        Ok(())
    }
}
