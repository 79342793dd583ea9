//! The grid of a line, with the medium and the data on it.

use std::ops::Range;
use std::sync::Arc;

use crate::Survey;
use crate::boundary::Size;
use crate::model::problem::Line;
use crate::space::line::bonds::span;
use crate::space::line::grid::Grid;
use crate::space::line::projection::NodalValues;

/// A run on a line that is ready to start. Printing it shows its [`Summary`](crate::Summary).
pub type Plan = crate::plan::Plan<Line>;

#[derive(Clone)]
pub struct Mesh {
    pub grid: Grid,
    pub values: Arc<NodalValues>,
    /// The largest rate of the medium's own damping.
    pub damping: f64,
    /// The medium on the whole grid.
    pub survey: Survey,
    /// The places to record, if not the nodes.
    pub receivers: Option<Vec<f64>>,
    /// The same run with a boundary that reflects far less, if this one's reflection is measured so.
    pub stricter: Option<Box<Plan>>,
}

impl Plan {
    /// The positions of the nodes that move, from left to right. They include those that the
    /// boundary adds outside the domain.
    pub fn nodes(&self) -> Vec<f64> {
        self.mesh.grid.positions(0..self.mesh.grid.len())
    }

    /// The nodes that readings are taken from.
    pub(super) fn shown(&self) -> Range<usize> {
        let grid = &self.mesh.grid;
        match self.mesh.receivers {
            Some(_) => grid.closed_domain(),
            None if self.exterior.needs().shows_margin => 0..grid.len(),
            None => grid.interior(),
        }
    }

    /// The places of a frame's values.
    pub(super) fn places(&self) -> Vec<f64> {
        self.mesh.receivers.clone().unwrap_or_else(|| self.mesh.grid.positions(self.shown()))
    }

    /// The sizes of the run, if its longest pass has so many `iterates`.
    pub(super) fn size(&self, iterates: f64) -> Size {
        let Mesh { grid, survey, .. } = &self.mesh;
        let span = span(survey.reach(), grid.spacing) as f64;
        Size { nodes: grid.len() as f64, span, parts: self.parts() as f64, iterates }
    }
}
