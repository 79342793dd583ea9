//! The force of linear bonds in the plane, scalar or elastic.

use sprs::CsMat;

use super::{Force, Request};
use crate::space::plane::stiffness::Stiffness;
use crate::space::{Ghosts, Locality};

impl Force for Stiffness {
    fn locality(&self) -> Option<Locality> {
        Some(Self::locality(self))
    }

    /// The grid holds the nodes beyond its sides, so there are no ghosts to fill in.
    fn add(&mut self, request: &mut Request, _ghosts: Ghosts) {
        Self::add(self, request.segment, request.q, request.scale, request.out);
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn matrix(&self) -> Option<CsMat<f64>> {
        Some(self.bonds().matrix())
    }
}
