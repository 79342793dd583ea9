//! One run of the solver whose fields are kept whole, and the operator of a mesh.

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use nlpml_core::sprs::CsMat;
use nlpml_core::{Error, Scheme};

use super::frame::{Frame, Layout, Report};
use super::measurement::Distances;
use super::planning::plan;
use super::resources::REAL;
use super::solver::Solver;
use super::{Case, Context, Measurement, StudyError, dimension};
use crate::setup::Setup;

/// The solution on the nodes of the domain.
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

impl Whole {
    /// Runs a `case` that has no reference, on at most so many `threads`. The outer error is a refusal before the run.
    pub fn new(setup: &Setup, case: &Case, threads: NonZeroUsize) -> Result<Result<Self, StudyError>, StudyError> {
        let solver = plan(setup, case)?;
        let values =
            (setup.physics.space().components() * case.times.len()) as f64 * dimension(setup).nodes(setup, case);
        case.scheme.limits.admit(solver.summary().memory + 2.0 * REAL * values, 0.0)?;
        Ok(Self::run(Context { setup, host: &(), threads }, case, solver).map_err(StudyError::from))
    }

    fn run(context: Context, case: &Case, solver: Arc<dyn Solver>) -> Result<Self, Error> {
        let setup = context.setup;
        let shape = dimension(setup).shape(setup);
        let run = solver.start(context, "run")?;
        let body = Body::new(setup, &run.layout);
        let len = body.x.len() * body.y.len() * shape.components;
        let mut displacement = vec![0.0; len * case.times.len()];
        let mut velocity = vec![0.0; len * case.times.len()];
        let mut notes = vec![Note::default(); case.times.len()];
        let keep = |(): &mut (), frame: &Frame| {
            let real_parts = body.columns(&frame.displacement).flat_map(|column| shape.real_parts(column));
            fill(&mut displacement[frame.index * len..], real_parts);
            fill(&mut velocity[frame.index * len..], body.columns(&frame.velocity).flatten().copied());
            let scheme_error = body.columns(&frame.scheme_error).flatten().copied().fold(0.0, f64::max);
            notes[frame.index] = Note { scheme_error, time_error: frame.time_error, energy: frame.energy };
            ControlFlow::Continue(())
        };
        let ((), report) = run.gather(context, "run", (), keep)?;
        Ok(Self {
            axes: [body.x, body.y].into_iter().take(setup.physics.space().dimensions()).collect(),
            displacement,
            velocity,
            measurements: notes.iter().map(|note| note.judge(case, &report)).collect(),
            amplitude: report.amplitude,
            warnings: run.summary.warnings,
        })
    }
}

/// Puts some `values` at the start of a `field`.
fn fill(field: &mut [f64], values: impl Iterator<Item = f64>) {
    field.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
}

/// The nodes of the domain, among those that a frame holds. Of two periodic sides only the first has nodes.
struct Body {
    /// Their places along each axis.
    x: Vec<f64>,
    y: Vec<f64>,
    /// Their columns and rows in a frame.
    columns: Range<usize>,
    rows: Range<usize>,
    /// The nodes of a frame, and those in one of its columns.
    frame_nodes: usize,
    frame_rows: usize,
}

impl Body {
    fn new(setup: &Setup, layout: &Layout) -> Self {
        let Some(grid) = &layout.grid else {
            let columns = layout.inside.clone();
            let x = layout.places.coordinates(0)[columns.clone()].to_vec();
            return Self { x, y: vec![0.0], columns, rows: 0..1, frame_nodes: layout.places.count(), frame_rows: 1 };
        };
        let [columns, rows] = [0, 1].map(|axis| {
            let closed = &grid.domain[axis];
            closed.start..closed.end - usize::from(setup.physics.is_periodic(axis))
        });
        Self {
            x: grid.x[columns.clone()].to_vec(),
            y: grid.y[rows.clone()].to_vec(),
            columns,
            rows,
            frame_nodes: grid.x.len() * grid.y.len(),
            frame_rows: grid.y.len(),
        }
    }

    /// Those of a frame's `values` that lie in each of its columns.
    fn columns<'a>(&self, values: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        let width = values.len() / self.frame_nodes.max(1);
        self.columns.clone().map(move |column| {
            let first = column * self.frame_rows + self.rows.start;
            &values[width * first..][..width * self.rows.len()]
        })
    }
}

/// What a frame has besides its fields.
#[derive(Clone, Default)]
struct Note {
    /// Its largest distance from a run with free steps.
    scheme_error: f64,
    time_error: Option<f64>,
    energy: f64,
}

impl Note {
    fn judge(&self, case: &Case, report: &Report) -> Measurement {
        let distances = Distances {
            errors: Vec::new(),
            reference: vec![report.amplitude],
            reference_errors: Vec::new(),
            scheme_errors: vec![self.scheme_error],
        };
        let time_error = self.time_error.unwrap_or(report.estimate.time);
        distances.norms(case, 1.0, self.energy).judge(case, &report.estimate, time_error, || false)
    }
}

/// L_h over the nodes that move, and their coordinates one after another. Beyond an open end the medium is held at zero.
pub fn stiffness(setup: &Setup, case: &Case) -> Result<(CsMat<f64>, Vec<f64>), StudyError> {
    let mut scheme = Scheme::default();
    scheme.quadrature = case.scheme.quadrature;
    scheme.limits = case.scheme.limits;
    setup.physics.check_tables(case.mesh, None)?;
    Ok(dimension(setup).stiffness(setup, case.mesh, &scheme)?)
}
