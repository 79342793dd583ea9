//! Calling the solver in the plane.

use std::ops::Range;
use std::sync::Arc;

use nlpml_core::plane::{self, Plan};
use nlpml_core::{Control, Error, Summary};

use crate::measure::dimension::{Conventions, Solving};
use crate::measure::frame::{Frame, Layout, Report};
use crate::measure::pictures::ANIMATION_FRAMES;
use crate::measure::places::Places;
use crate::measure::solver::{Request, Run, Sink, Solver, Source, Stream};
use crate::measure::{Case, Context, ReferenceKind};
use crate::setup::Setup;

/// The plane, as a [`Dimension`](crate::measure::dimension::Dimension).
pub struct Plane;

impl Solving for Plane {
    fn conventions(&self) -> &'static Conventions {
        &Conventions {
            is_complex: false,
            measures_open_ends: true,
            tightens_runs: false,
            has_blank_reference: false,
            falls_back_only_if_marked: true,
            tolerances: &[1e-8],
            nonlocal_kind: ReferenceKind::WholePlane,
            local_kind: ReferenceKind::LocalPlane,
        }
    }

    /// Only a case that keeps snapshots is animated.
    fn run_times(&self, case: &Case) -> Vec<f64> {
        if case.keeps_snapshots { case.times_with_movie(ANIMATION_FRAMES) } else { case.times.to_vec() }
    }

    /// An animation shows no reference.
    fn compared_times(&self, case: &Case) -> Vec<f64> {
        case.times.to_vec()
    }

    fn plan(&self, setup: &Setup, request: &Request) -> Result<Arc<dyn Solver>, Error> {
        let Request { case, horizon, boundary, spacing, ref times, ref scheme, recorded_spacing } = *request;
        let problem = setup.physics.in_the_plane(horizon, case.mesh)?;
        let plan = match case.receivers {
            Some(_) => Plan::for_traces(&problem, boundary, spacing, times, scheme)?,
            None => Plan::new(&problem, boundary, spacing, times, scheme)?,
        };
        Ok(Arc::new(PlaneSolver { plan, places: Places::new(setup, case, recorded_spacing.unwrap_or(spacing)) }))
    }

    /// A wave leaves nothing behind, so this is the largest length.
    fn unevenness(&self, _displacement: &[f64], _inside: Range<usize>, lengths: &[f64]) -> f64 {
        lengths.iter().copied().fold(0.0, f64::max)
    }

    #[cfg(feature = "python")]
    fn stiffness(
        &self,
        setup: &Setup,
        mesh: crate::setup::Mesh,
        scheme: &nlpml_core::Scheme,
    ) -> Result<(nlpml_core::sprs::CsMat<f64>, Vec<f64>), Error> {
        let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
        let plan = Plan::for_traces(&problem, &nlpml_core::Boundary::Dirichlet, mesh.spacing, &[0.0], scheme)?;
        Ok((plan.stiffness()?, plan.moving_nodes()?.into_flattened()))
    }
}

struct PlaneSolver {
    plan: Plan,
    /// Where its solution is wanted.
    places: Places,
}

impl PlaneSolver {
    /// The nodes that its frames hold, unless they hold receivers.
    fn grid(&self) -> Option<plane::Nodes> {
        matches!(self.places, Places::Nodes { .. }).then(|| self.plan.nodes())
    }
}

impl Solver for PlaneSolver {
    fn summary(&self) -> Summary {
        self.plan.summary()
    }

    fn useful_threads(&self) -> usize {
        self.plan.useful_threads().get()
    }

    #[cfg(any(feature = "python", test))]
    fn grid_nodes(&self) -> Option<usize> {
        self.grid().map(|grid| grid.x.len() * grid.y.len())
    }

    fn start(self: Arc<Self>, _context: Context, _name: &str) -> Result<Run, Error> {
        let layout = Layout { places: self.places.clone(), inside: 0..self.places.count(), grid: self.grid() };
        Ok(Run { summary: self.summary(), layout, source: Source::Streamed(self) })
    }
}

impl Stream for PlaneSolver {
    fn run(&self, control: Control, sink: Sink) -> Result<Report, Error> {
        let take = |own: plane::Frame| sink(&frame(own));
        let outcome = match &self.places {
            Places::Nodes { .. } => self.plan.frames_with(take, control)?,
            Places::Points(points) => {
                let traces = self.plan.traces_with(points, control)?;
                traces.frames.into_iter().try_for_each(take).continue_value().ok_or(Error::Stopped)?;
                traces.outcome
            }
        };
        Ok(Report { amplitude: outcome.amplitude, estimate: outcome.estimate, revision: outcome.revision })
    }
}

/// The solver's `own` frame, in the common form.
fn frame(own: plane::Frame) -> Frame {
    let plane::Frame { index, time, displacement, velocity, energy, scheme_error, .. } = own;
    Frame { index, time, displacement, velocity, strain: Vec::new(), scheme_error, time_error: None, energy }
}
