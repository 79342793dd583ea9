//! The semi-discrete system, apart from its boundary treatment.

use std::ops::Range;

use num_complex::Complex64;
use pulp::Arch;

use crate::boundary::Treatment;
use crate::discretization::grid::Grid;
use crate::discretization::initial::{residue, sampled_data};
use crate::discretization::stiffness::{Medium, Stiffness};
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
        })
    }

    /// A field that starts with `real`, and is zero from there on.
    pub fn field(&self, real: &[f64]) -> Vec<f64> {
        let mut field = real.to_vec();
        field.resize(self.parts * self.len, 0.0);
        field
    }

    /// Writes L_h q plus the boundary's force into `force`.
    pub fn restoring_force(&mut self, treatment: &mut dyn Treatment, q: &[f64], auxiliary: &[f64], force: &mut [f64]) {
        for (q, force) in q.chunks_exact(self.len).zip(force.chunks_exact_mut(self.len)) {
            self.stiffness.apply_with(q, force, |padded| treatment.fill_ghosts(padded));
        }
        treatment.add_force(auxiliary, force);
    }

    /// Writes the source at `time`, plus the residue, into the real field `load`.
    pub fn load(&self, time: f64, load: &mut [f64]) -> Result<()> {
        load.fill(0.0);
        if self.problem.has_source() {
            self.problem.source(&self.forced.1, time, &mut load[self.forced.0.clone()])?;
        }
        load.iter_mut().zip(&self.residue).for_each(|(load, residue)| *load += residue);
        Ok(())
    }
}

/// A complex factor for each node, by which fields are multiplied.
pub struct Diagonal {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Diagonal {
    pub fn new(factors: impl Iterator<Item = Complex64>) -> Self {
        let (re, im) = factors.map(|factor| (factor.re, factor.im)).unzip();
        Self { re, im }
    }

    /// sum ← sum + scale · factors · field.
    pub fn add_product(&self, arch: Arch, sum: &mut [f64], scale: f64, field: &[f64]) {
        use crate::simd::vector::add_weighted;
        let ((sum_re, sum_im), (re, im)) = (sum.split_at_mut(self.re.len()), field.split_at(self.re.len()));
        add_weighted(arch, sum_re, scale, &self.re, re);
        if !im.is_empty() {
            add_weighted(arch, sum_re, -scale, &self.im, im);
            add_weighted(arch, sum_im, scale, &self.im, re);
            add_weighted(arch, sum_im, scale, &self.re, im);
        }
    }
}
