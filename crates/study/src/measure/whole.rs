//! One run of the solver whose fields are kept whole, and the operator of a mesh.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use nlpml_core::plane::{self, Control};
use nlpml_core::sprs::CsMat;
use nlpml_core::{Boundary, Estimate, Plan, Scheme};

use super::measurement::Distances;
use super::{Case, Measurement, StudyError};
use crate::setup::Setup;

/// The solution on the nodes of the domain.
#[derive(Default)]
pub struct Whole {
    /// The places of the nodes along each axis.
    pub axes: Vec<Vec<f64>>,
    /// The real parts by time and then node; in the plane by time, x, y and component.
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// One for each time, which holds its energy and the estimate of its error.
    pub measurements: Vec<Measurement>,
    pub amplitude: f64,
    pub warnings: Vec<String>,
}

/// What a frame has besides its fields: its largest distance from a run with free steps, its time error and its energy.
type Figures = [f64; 3];

impl Whole {
    /// Runs a `case` that has no reference, on at most so many `threads`. The outer error is a refusal before the run.
    pub fn new(setup: &Setup, case: &Case, threads: NonZeroUsize) -> Result<Result<Self, StudyError>, StudyError> {
        setup.physics.check_tables(case.mesh, Some(case.final_time()))?;
        let held =
            (2 * size_of::<f64>() * setup.physics.space().components() * case.times.len()) as f64 * case.nodes(setup);
        let admit = |memory: f64| case.scheme.limits.admit(memory + held, 0.0);
        if setup.physics.plane.is_some() {
            let plan = case.plan_in_the_plane(setup)?;
            admit(plan.summary().memory)?;
            return Ok(Self::in_the_plane(setup, case, &plan, threads));
        }
        let plan =
            case.plan(setup).map_err(|error| StudyError::advised(error, setup, case.mesh, Some(&case.boundary)))?;
        admit(plan.summary().memory)?;
        Ok(Self::on_a_line(case, &plan))
    }

    fn on_a_line(case: &Case, plan: &Plan) -> Result<Self, StudyError> {
        let solution = plan.run()?;
        let mut figures = Vec::new();
        let inside = solution.interior;
        let warnings = plan.summary().warnings;
        let mut whole = Self {
            axes: vec![solution.x[inside.clone()].to_vec()],
            amplitude: solution.amplitude,
            warnings,
            ..Self::default()
        };
        for frame in solution.frames {
            whole.displacement.extend(frame.displacement[inside.clone()].iter().map(|value| value.re));
            whole.velocity.extend(frame.velocity[inside.clone()].iter().map(|value| value.re));
            let errors = frame.scheme_error.get(inside.clone()).unwrap_or_default();
            figures.push([errors.iter().copied().fold(0.0, f64::max), frame.time_error, frame.energy]);
        }
        Ok(whole.judged(case, &solution.estimate, &figures))
    }

    fn in_the_plane(setup: &Setup, case: &Case, plan: &plane::Plan, threads: NonZeroUsize) -> Result<Self, StudyError> {
        let nodes = plan.nodes();
        let components = setup.physics.space().components();
        let problem = setup.physics.in_the_plane(case.mesh.horizon, case.mesh)?;
        // Of two periodic sides only the first has nodes, as on a line.
        let [columns, rows] = [0, 1].map(|axis| {
            nodes.domain[axis].start
                ..nodes.domain[axis].end - usize::from(problem.end(plane::Side::ALL[2 * axis]) == plane::End::Periodic)
        });
        let len = columns.len() * rows.len() * components;
        let axes = vec![nodes.x[columns.clone()].to_vec(), nodes.y[rows.clone()].to_vec()];
        let [displacement, velocity] = [(); 2].map(|()| vec![0.0; len * case.times.len()]);
        let mut whole = Self { axes, displacement, velocity, warnings: plan.summary().warnings, ..Self::default() };
        let mut figures = vec![[0.0; 3]; case.times.len()];
        let mut control = Control::default();
        let keep = |frame: plane::Frame| {
            let mut error = 0.0_f64;
            for (number, column) in columns.clone().enumerate() {
                let from = components * (column * nodes.y.len() + rows.start)
                    ..components * (column * nodes.y.len() + rows.end);
                let to = frame.index * len + number * from.len();
                whole.displacement[to..][..from.len()].copy_from_slice(&frame.displacement[from.clone()]);
                whole.velocity[to..][..from.len()].copy_from_slice(&frame.velocity[from.clone()]);
                error = frame.scheme_error.get(from).unwrap_or_default().iter().copied().fold(error, f64::max);
            }
            figures[frame.index] = [error, 0.0, frame.energy];
            ControlFlow::Continue(())
        };
        control.threads = threads;
        let outcome = plan.frames_with(keep, control)?;
        figures.iter_mut().for_each(|figures| figures[1] = outcome.estimate.time);
        Ok(Self { amplitude: outcome.amplitude, ..whole }.judged(case, &outcome.estimate, &figures))
    }

    fn judged(self, case: &Case, estimate: &Estimate, frames: &[Figures]) -> Self {
        let measure = |&[scheme_error, time_error, energy]: &Figures| {
            let (errors, reference_errors) = Default::default();
            let distances = Distances {
                errors,
                reference: vec![self.amplitude],
                reference_errors,
                scheme_errors: vec![scheme_error],
            };
            distances.norms(case, 1.0, energy).judge(case, estimate, time_error, || false)
        };
        Self { measurements: frames.iter().map(measure).collect(), ..self }
    }
}

/// L_h over the nodes that move, and their coordinates one after another. Beyond an open end the medium is held at zero.
pub fn stiffness(setup: &Setup, case: &Case) -> Result<(CsMat<f64>, Vec<f64>), StudyError> {
    let mesh = case.mesh;
    let mut scheme = Scheme::default();
    (scheme.quadrature, scheme.limits) = (case.scheme.quadrature, case.scheme.limits);
    setup.physics.check_tables(mesh, None)?;
    if setup.physics.plane.is_some() {
        let problem = setup.physics.in_the_plane(mesh.horizon, mesh)?;
        let plan = plane::Plan::for_traces(&problem, &Boundary::Dirichlet, mesh.spacing, &[0.0], &scheme)?;
        return Ok((plan.stiffness()?, plan.moving_nodes()?.into_flattened()));
    }
    let plan = Plan::new(&setup.physics.problem(mesh)?, &Boundary::Dirichlet, mesh.spacing, &[0.0], &scheme)?;
    Ok((plan.stiffness()?, plan.nodes()))
}
