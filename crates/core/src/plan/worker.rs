//! The restoring force on a line.

use std::sync::{Arc, Mutex};

use pulp::Arch;

use crate::boundary::Treatment;
use crate::parallel::locked;
use crate::simd::Aligned;
use crate::space::line::stiffness::Stiffness;
use crate::space::{Mass, Segment};
use crate::time;

/// The one worker of a run on a line.
pub struct Worker {
    /// The observer shares it, for the energy.
    pub stiffness: Arc<Mutex<Stiffness>>,
    pub mass: Arc<dyn Mass>,
    pub boundary: Box<dyn Treatment>,
    /// Room for a field.
    pub force: Aligned,
    pub arch: Arch,
}

impl time::Worker for Worker {
    fn push(&mut self, segment: Segment, q: &mut [f64], auxiliary: &[f64], scale: f64, sum: &mut [f64]) {
        self.boundary.force(&mut *locked(&self.stiffness), segment, q, auxiliary, &mut self.force);
        segment.entries(sum.len()).for_each(|at| self.mass.accelerate(at.start, &mut self.force[at]));
        segment.add_scaled(self.arch, sum, scale, &self.force);
    }

    fn boundary(&mut self) -> &mut dyn Treatment {
        &mut *self.boundary
    }
}
