//! Where a solution is recorded, and compared with its reference.

use std::sync::Arc;

use nlpml_core::plane::Point;

use super::{Case, evenly};
use crate::setup::Setup;

/// A place this close to a node, in cells, lies on it.
pub const ON_A_NODE: f64 = 1e-6;

/// Some points, such as receivers, or the nodes of a lattice by x and then by y. On a line, every place has y = 0.
#[derive(Clone)]
pub enum Places {
    Points(Arc<[Point]>),
    Nodes { x: Vec<f64>, y: Vec<f64> },
}

/// The cells of the domain along x and y, on a mesh of this `spacing`.
pub fn cells(setup: &Setup, spacing: f64) -> [f64; 2] {
    setup.physics.region().map(|[low, high]| ((high - low) / spacing).round())
}

/// The number of nodes in the closed domain, on a mesh of this `spacing`.
pub fn count_nodes(setup: &Setup, spacing: f64) -> f64 {
    cells(setup, spacing).iter().map(|cells| cells + 1.0).product()
}

impl Places {
    /// A case's receivers, or else the nodes of the closed domain on a mesh of this `spacing`.
    pub fn new(setup: &Setup, case: &Case, spacing: f64) -> Self {
        if let Some(receivers) = &case.receivers {
            return Self::Points(Arc::clone(receivers));
        }
        let cells = cells(setup, spacing);
        let along = |axis: usize| {
            let [low, high] = setup.physics.region()[axis];
            if cells[axis] == 0.0 { vec![low] } else { evenly(low, high, cells[axis] as usize + 1) }
        };
        Self::Nodes { x: along(0), y: along(1) }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Points(points) => points.len(),
            Self::Nodes { x, y } => x.len() * y.len(),
        }
    }

    /// Each of them, in order.
    pub fn points(&self) -> Box<dyn Iterator<Item = Point> + '_> {
        match self {
            Self::Points(points) => Box::new(points.iter().copied()),
            Self::Nodes { x, y } => Box::new(x.iter().flat_map(move |&x| y.iter().map(move |&y| [x, y]))),
        }
    }

    /// The coordinate of each along one `axis`.
    pub fn coordinates(&self, axis: usize) -> Vec<f64> {
        self.points().map(|point| point[axis]).collect()
    }

    /// Those whose numbers are multiples of a `stride`, as a list.
    pub fn every(&self, stride: usize) -> Self {
        Self::Points(self.points().step_by(stride).collect())
    }
}
