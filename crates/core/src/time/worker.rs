//! What one thread needs to find accelerations.

use std::sync::Arc;

use pulp::Arch;

use crate::boundary::{Auxiliary, Treatment};
use crate::force::{Force, Request};
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::{Mass, Segment};

/// What the restoring force depends on.
pub struct Operands<'a> {
    /// The displacement, which is left as it was found.
    pub q: &'a mut [f64],
    /// The force's own fields.
    pub state: &'a [&'a mut [f64]],
    /// The boundary's variables.
    pub auxiliary: &'a [f64],
}

/// One thread's copy of the medium's force and of the boundary.
pub struct Worker {
    pub force: Box<dyn Force>,
    pub boundary: Box<dyn Treatment>,
    /// The mass, unless it is 1. Forces then wait in the scratch to be divided by it.
    mass: Option<Arc<dyn Mass>>,
    scratch: Aligned,
    arch: Arch,
}

impl Worker {
    pub fn new(force: Box<dyn Force>, boundary: Box<dyn Treatment>, mass: Option<Arc<dyn Mass>>, arch: Arch) -> Self {
        Self { force, boundary, mass, scratch: zeros(0), arch }
    }

    /// The boundary's auxiliary variables, if it has any.
    pub fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        self.boundary.auxiliary()
    }

    /// Adds `scale` times the restoring force over ρ to a `segment` of `sum`.
    pub fn add_restoring(&mut self, segment: Segment, operands: Operands, scale: f64, sum: &mut [f64]) {
        let Operands { q, state, auxiliary } = operands;
        let extent = segment.extent(sum.len());
        let sum = &mut sum[extent];
        let mut add_force = |out: &mut [f64]| {
            self.boundary.add_force(&mut *self.force, &mut Request { segment, q, state, scale, out }, auxiliary);
        };
        let Some(mass) = &self.mass else { return add_force(sum) };

        if self.scratch.len() < sum.len() {
            self.scratch = zeros(sum.len());
        }
        let forces = &mut self.scratch[..sum.len()];
        let nodes = segment.nodes().len();
        let part_len = segment.held.len;
        forces.chunks_mut(part_len).for_each(|part| part[..nodes].fill(0.0));
        add_force(forces);
        for (forces, sum) in forces.chunks_mut(part_len).zip(sum.chunks_mut(part_len)) {
            mass.accelerate(segment.start, &mut forces[..nodes]);
            add_scaled(self.arch, &mut sum[..nodes], 1.0, &forces[..nodes]);
        }
    }
}
