//! Calling the solver on a line.

use std::ops::Range;
use std::sync::Arc;

use nlpml_core::{Complex64, Error, Plan, Summary};

use crate::measure::dimension::{Conventions, Solving};
use crate::measure::frame::{Frame, Layout, Report};
use crate::measure::places::Places;
use crate::measure::resumable::Resumable;
use crate::measure::solver::{Request, Run, Solver, Source};
use crate::measure::{Case, Context, ReferenceKind};
use crate::setup::Setup;

/// The line, as a [`Dimension`](crate::measure::dimension::Dimension).
pub struct Line;

impl Solving for Line {
    fn conventions(&self) -> &'static Conventions {
        &Conventions {
            is_complex: true,
            measures_open_ends: false,
            tightens_runs: true,
            has_blank_reference: true,
            falls_back_only_if_marked: false,
            tolerances: &[1e-6, 1e-9, 1e-12],
            nonlocal_kind: ReferenceKind::WholeLine,
            local_kind: ReferenceKind::Local,
        }
    }

    fn run_times(&self, case: &Case) -> Vec<f64> {
        case.all_times()
    }

    fn compared_times(&self, case: &Case) -> Vec<f64> {
        case.all_times()
    }

    fn plan(&self, setup: &Setup, request: &Request) -> Result<Arc<dyn Solver>, Error> {
        let Request { case, horizon, boundary, spacing, ref times, ref scheme, recorded_spacing } = *request;
        let problem = setup.physics.with_kernel_at(horizon, case.mesh)?;
        let has_places = case.receivers.is_some() || recorded_spacing.is_some();
        let places = has_places.then(|| Places::new(setup, case, recorded_spacing.unwrap_or(spacing)));
        let plan = match &places {
            Some(places) => Plan::at_receivers(&problem, boundary, spacing, times, scheme, &places.coordinates(0))?,
            None => Plan::new(&problem, boundary, spacing, times, scheme)?,
        };
        Ok(Arc::new(LineSolver { plan, places }))
    }

    /// A wave may leave a plateau behind, so this is the spread of the real parts.
    fn unevenness(&self, displacement: &[f64], inside: Range<usize>, _lengths: &[f64]) -> f64 {
        let real_parts = || inside.clone().map(|node| displacement[2 * node]);
        real_parts().fold(f64::NEG_INFINITY, f64::max) - real_parts().fold(f64::INFINITY, f64::min)
    }

    #[cfg(feature = "python")]
    fn stiffness(
        &self,
        setup: &Setup,
        mesh: crate::setup::Mesh,
        scheme: &nlpml_core::Scheme,
    ) -> Result<(nlpml_core::sprs::CsMat<f64>, Vec<f64>), Error> {
        let problem = setup.physics.problem(mesh)?;
        let plan = Plan::new(&problem, &nlpml_core::Boundary::Dirichlet, mesh.spacing, &[0.0], scheme)?;
        Ok((plan.stiffness()?, plan.nodes()))
    }
}

struct LineSolver {
    plan: Plan,
    /// Where it records, unless that is at all its nodes.
    places: Option<Places>,
}

impl Solver for LineSolver {
    fn summary(&self) -> Summary {
        self.plan.summary()
    }

    fn start(self: Arc<Self>, context: Context, name: &str) -> Result<Run, Error> {
        let summary = self.summary();
        let solution = Resumable::open(context, name, ()).run(&summary, |control| self.plan.run_with(control))?;
        let places = self.places.clone().unwrap_or(Places::Nodes { x: solution.x, y: vec![0.0] });
        let frames = solution.frames.into_iter().enumerate().map(|(index, own)| frame(index, own)).collect();
        let report = Report { amplitude: solution.amplitude, estimate: solution.estimate, revision: None };
        let layout = Layout { places, inside: solution.interior, grid: None };
        Ok(Run { summary, layout, source: Source::Held(frames, report) })
    }
}

/// The solver's `own` frame with this `index`, in the common form.
fn frame(index: usize, mut own: nlpml_core::Frame) -> Frame {
    let real_parts = |values: &[Complex64]| values.iter().map(|value| value.re).collect();
    if !own.scheme_error.is_empty() {
        own.scheme_error.resize(own.displacement.len(), 0.0);
    }
    Frame {
        index,
        time: own.time,
        displacement: in_parts(&own.displacement),
        velocity: real_parts(&own.velocity),
        strain: real_parts(&own.strain),
        scheme_error: own.scheme_error,
        time_error: Some(own.time_error),
        energy: own.energy,
    }
}

/// The real and then the imaginary part of each of some `values`.
pub(super) fn in_parts(values: &[Complex64]) -> Vec<f64> {
    values.iter().flat_map(|value| [value.re, value.im]).collect()
}
