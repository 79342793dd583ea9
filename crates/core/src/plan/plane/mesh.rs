//! The grid of the plane, with the medium and the data on it.

use std::ops::Range;

use super::features::{Data, Material};
use super::results::Nodes;
use crate::Result;
use crate::model::plane::Point;
use crate::model::plane::field::Field;
use crate::model::plane::survey::Survey;
use crate::model::problem::Plane;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::data::Nodal;
use crate::space::plane::grid::Grid;
use crate::space::plane::medium::{Medium, Variety};
use crate::space::plane::weights::span;

/// A run in the plane that is ready to start. Printing it shows its [`Summary`](crate::Summary).
pub type Plan = crate::plan::Plan<Plane>;

/// What a run gives, which decides its cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Frames,
    Receivers,
}

#[derive(Clone)]
pub struct Mesh {
    pub grid: Grid,
    /// The cells from each side, if it is open, to its wall.
    pub padding: [f64; 4],
    /// Of the medium on the whole grid.
    pub survey: Survey,
    pub data: Data,
    pub material: Material,
    pub output: Output,
}

impl Plan {
    /// The nodes that a [`Frame`](super::Frame) holds.
    pub fn nodes(&self) -> Nodes {
        let shown = self.shown();
        let axes = &self.mesh.grid.axes;
        let [x, y] = [0, 1].map(|i| shown[i].clone().map(|index| axes[i].position(index as f64)).collect());
        Nodes { x, y, domain: [0, 1].map(|i| axes[i].first - shown[i].start..axes[i].last() + 1 - shown[i].start) }
    }

    /// The positions of the nodes that move, by rising x and then by rising y. Those of a layer or a
    /// large domain are among them, and those inside holes are not.
    pub fn moving_nodes(&self) -> Result<Vec<Point>> {
        Ok(self
            .bonds()?
            .unknowns()
            .into_iter()
            .map(|node| self.mesh.grid.position(self.mesh.grid.index(node)))
            .collect())
    }

    /// The columns and the rows that a frame holds.
    pub(super) fn shown(&self) -> [Range<usize>; 2] {
        self.mesh.grid.axes.each_ref().map(|axis| axis.covered(self.exterior.needs().shows_margin))
    }

    /// Whether the highest frequency comes from samples of the medium. A kernel that changes its shape everywhere takes
    /// so long to assemble that a plan does so only to check a fixed step.
    pub(super) fn is_frequency_estimated(&self) -> bool {
        self.mesh.material.variety == Variety::ManyShapes && self.site.scheme.time_step.is_none()
    }

    /// The cells that the longest bond spans.
    pub(super) fn span(&self) -> usize {
        span(self.mesh.survey.reach, self.site.spacing, self.site.scheme.quadrature)
    }

    pub(super) fn medium(&self) -> Result<Medium> {
        Medium::new(
            &self.site.problem,
            &self.mesh.grid,
            &self.mesh.survey,
            self.mesh.material.kernel.as_ref(),
            &self.site.scheme,
        )
    }

    pub(crate) fn bonds(&self) -> Result<Bonds> {
        Ok(Bonds::new(&self.site.problem, self.mesh.grid.clone(), self.medium()?))
    }

    /// A `field`'s values at the nodes, or nothing if there is no such field.
    pub(super) fn at_nodes(&self, nodal: &Option<Nodal>, field: Option<&dyn Field>) -> Result<Vec<f64>> {
        nodal.as_ref().zip(field).map_or(Ok(Vec::new()), |(nodal, field)| nodal.values(&self.mesh.grid, field))
    }
}
