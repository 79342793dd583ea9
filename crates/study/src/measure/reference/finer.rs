//! A reference from the same solver on nested meshes, by Richardson's extrapolation. Each dimension chooses the meshes,
//! and has its own estimate of the error.

use std::sync::Arc;

use nlpml_core::{Error, Limits, Scheme};

use super::stored::Wanted;
use super::{Reference, Samples, Stored};
use crate::measure::case::Finer;
use crate::measure::dimension::Extrapolation;
use crate::measure::frame::Frame;
use crate::measure::places::{Places, count_nodes};
use crate::measure::resources::{Needs, REAL};
use crate::measure::solver::{Request, Solver};
use crate::measure::{Case, Context, StudyError, dimension};
use crate::render::numbers::size;
use crate::setup::Setup;

/// The extrapolated solution, on the nodes of the base mesh or at the receivers.
pub struct Extrapolated {
    solution: Stored,
    description: String,
}

/// The meshes of one case's reference.
pub struct Meshes<'a> {
    setup: &'a Setup,
    case: &'a Case,
    finer: Finer,
    /// Their sizes, from coarse to fine.
    spacings: Vec<f64>,
}

impl<'a> Meshes<'a> {
    /// Those around the base mesh that `finer` gives.
    pub fn new(setup: &'a Setup, case: &'a Case, finer: Finer) -> Self {
        Self { setup, case, finer, spacings: dimension(setup).finer_spacings(setup, finer.spacing) }
    }

    fn finest(&self) -> f64 {
        self.spacings[self.spacings.len() - 1]
    }

    /// A solution is kept on the nodes of the base mesh, unless its own `spacing` is coarser.
    fn recorded_spacing(&self, spacing: f64) -> f64 {
        spacing.max(self.finer.spacing)
    }

    /// Whatever the case's scheme, a plan has the hat quadrature and free steps, so that it converges to the continuous
    /// problem.
    fn plan(&self, spacing: f64, limits: &Limits) -> Result<Arc<dyn Solver>, Error> {
        let dimension = dimension(self.setup);
        let mut scheme = Scheme::default();
        scheme.limits = *limits;
        let request = Request {
            case: self.case,
            horizon: self.case.kernel_horizon(),
            boundary: self.case.boundary.for_a_reference(),
            spacing,
            times: dimension.compared_times(self.case),
            scheme,
            recorded_spacing: Some(self.recorded_spacing(spacing)),
        };
        dimension.plan(self.setup, &request)
    }

    /// The bytes that are held while it is computed: each mesh's solution, the extrapolation and its error.
    fn held_bytes(&self) -> f64 {
        let dimension = dimension(self.setup);
        let nodes = count_nodes(self.setup, self.finer.spacing);
        let places = self.case.receivers.as_ref().map_or(nodes, |receivers| receivers.len() as f64);
        let numbers = dimension.shape(self.setup).width * dimension.compared_times(self.case).len();
        (self.spacings.len() + 2) as f64 * REAL * places * numbers as f64
    }

    /// What the reference will take, or why it cannot be had.
    pub fn needs(&self) -> Result<Needs, Error> {
        let finest = self.plan(self.finest(), &self.case.scheme.limits)?.summary();
        let runs = dimension(self.setup).finer_needs(&finest);
        Ok(Needs { bytes: runs.bytes + self.held_bytes(), ..runs })
    }

    /// Solves the problem on each of them, and extrapolates.
    pub fn solve(&self, context: Context, mut limits: Limits) -> Result<Extrapolated, Error> {
        let dimension = dimension(self.setup);
        limits.admit(self.held_bytes(), 0.0)?;
        limits.memory -= self.held_bytes();
        let frames = dimension.compared_times(self.case).len();
        let mut levels = Vec::new();
        // The finest mesh goes first, since it is the likeliest to be refused.
        for (level, &spacing) in self.spacings.iter().enumerate().rev() {
            let wanted = Wanted { frames, spacing: self.recorded_spacing(spacing), shape: dimension.shape(self.setup) };
            levels.insert(0, Stored::solve(context, &format!("mesh-{level}"), self.plan(spacing, &limits)?, wanted)?);
        }
        let Extrapolation { solution, order } = dimension.extrapolate(self.setup, self.case, &levels);
        Ok(Extrapolated { solution, description: self.describe(order) })
    }

    /// The extrapolation in words, with the `order` that the meshes show.
    fn describe(&self, order: f64) -> String {
        let order = if order.is_finite() { format!("the observed order {order:.2}") } else { "no change".into() };
        let what = self.finer.local_horizon.map_or("the same problem", |_| "the local problem");
        format!("{what} from h = {} to {}, extrapolated, with {order}", size(self.spacings[0]), size(self.finest()))
    }
}

impl Reference for Extrapolated {
    fn sample(&self, frame: &Frame, places: &Places) -> Result<Option<Samples>, StudyError> {
        Ok(Some(self.solution.sample(frame.index, places)))
    }

    fn describe(&self) -> String {
        self.description.clone()
    }

    fn bytes(&self) -> f64 {
        self.solution.bytes()
    }
}
