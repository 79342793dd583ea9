//! The force of linear bonds on a line.

use std::sync::{Arc, Mutex};

use pulp::Arch;
use sprs::CsMat;

use super::{Force, Request};
use crate::parallel::locked;
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::space::line::ends::Ends;
use crate::space::line::medium::Medium;
use crate::space::line::stiffness::Stiffness;
use crate::space::{Ghosts, Locality};

/// The bonds of a line, with what its closed ends add.
#[derive(Clone)]
pub struct LineBonds {
    pub medium: Arc<Medium>,
    pub ends: Arc<Ends>,
    /// The observer shares it, for the energy.
    pub stiffness: Arc<Mutex<Stiffness>>,
    /// Room for a whole field.
    scratch: Aligned,
    arch: Arch,
}

impl LineBonds {
    pub fn new(medium: Arc<Medium>, ends: Arc<Ends>, arch: Arch) -> Self {
        let stiffness = Arc::new(Mutex::new(Stiffness::new(&medium, &ends, arch)));
        Self { medium, ends, stiffness, scratch: zeros(0), arch }
    }
}

impl Force for LineBonds {
    fn locality(&self) -> Option<Locality> {
        locked(&self.stiffness).locality()
    }

    fn add(&mut self, Request { segment, q, scale, out, .. }: &mut Request, ghosts: Ghosts) {
        if self.scratch.len() != q.len() {
            self.scratch = zeros(q.len());
        }
        locked(&self.stiffness).apply(*segment, q, &mut self.scratch, ghosts);
        for (out, entries) in out.chunks_mut(segment.held.len).zip(segment.entries(q.len())) {
            add_scaled(self.arch, &mut out[..entries.len()], *scale, &self.scratch[entries]);
        }
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn matrix(&self) -> Option<CsMat<f64>> {
        Some(self.ends.assemble(&self.medium))
    }
}
