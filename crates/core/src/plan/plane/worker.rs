//! The restoring force in the plane.

use std::sync::Arc;

use pulp::Arch;

use crate::boundary::Treatment;
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::plane::stiffness::Stiffness;
use crate::space::{Mass, Segment};
use crate::time;

/// One thread's worker.
pub struct Worker {
    stiffness: Stiffness,
    boundary: Box<dyn Treatment>,
    /// The mass, unless it is 1. Forces then wait here to be divided by it, and otherwise go straight to their sum.
    mass: Option<Arc<dyn Mass>>,
    force: Aligned,
    arch: Arch,
}

impl Worker {
    pub fn new(stiffness: Stiffness, boundary: Box<dyn Treatment>, mass: Option<Arc<dyn Mass>>, arch: Arch) -> Self {
        Self { stiffness, boundary, mass, force: zeros(0), arch }
    }
}

impl time::Worker for Worker {
    fn push(&mut self, segment: Segment, q: &mut [f64], auxiliary: &[f64], scale: f64, sum: &mut [f64]) {
        let sum = &mut sum[segment.places()];
        let mut add = |out: &mut [f64]| {
            self.stiffness.add(segment, q, scale, out);
            self.boundary.add_force(segment, q, auxiliary, scale, out);
        };
        let Some(mass) = &self.mass else { return add(sum) };
        if self.force.len() < sum.len() {
            self.force = zeros(sum.len());
        }
        let force = &mut self.force[..sum.len()];
        force.fill(0.0);
        add(force);
        mass.accelerate(segment.start, force);
        add_scaled(self.arch, sum, 1.0, force);
    }

    fn boundary(&mut self) -> &mut dyn Treatment {
        &mut *self.boundary
    }
}
