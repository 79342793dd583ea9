//! Measuring the error of a case, with as accurate a run and a reference as that needs.

use std::sync::Arc;

use super::frame::Layout;
use super::measurement::REFERENCE_LIMIT;
use super::recorder::{Recording, record};
use super::reference::Reference;
use super::solver::Run;
use super::{Against, Case, Context, Mark, Measurement, Outcome, References, StudyError, dimension};
use crate::setup::{BoundarySetting, Keyed, Setup};

/// The solver's time and contour errors are driven under this share of the error measured.
const SOLVER_GOAL: f64 = 0.005;
const TIGHTEST_TOLERANCE: f64 = 1e-13;
/// An error of this share of the amplitude shows in a picture.
pub const VISIBLE: f64 = 0.01;

/// Measures the `run` of a `case`, against its fallback too if its usual reference fails or does not converge.
pub fn measure(context: Context, case: &Case, mut run: Run, references: &References) -> Result<Outcome, StudyError> {
    let usual = Comparison { context, case, references };
    let measured = usual.measure(&mut run);
    let Some(fallback_case) = case.against_fallback() else { return Ok(measured?.outcome) };
    let is_unsettled = match &measured {
        Ok(measured) => usual.is_unsettled(measured)?,
        Err(error) => matches!(error, StudyError::Reference(_)),
    };
    let other = Comparison { case: &fallback_case, ..usual };
    let fallback = if is_unsettled { other.measure(&mut run).ok() } else { None };
    Outcome::or_fallback(measured.map(|usual| usual.outcome), fallback.map(|fallback| fallback.outcome))
}

/// A case that is compared with one kind of reference.
#[derive(Clone, Copy)]
struct Comparison<'a> {
    context: Context<'a>,
    case: &'a Case,
    references: &'a References,
}

/// What came of that.
struct Measured {
    outcome: Outcome,
    /// The reference, if it has not met even its first tolerance.
    unconverged: Option<Arc<dyn Reference>>,
}

impl Comparison<'_> {
    /// Measures a `run`. If the error proves too small for the run's tolerance, a tighter run takes its place.
    fn measure(self, run: &mut Run) -> Result<Measured, StudyError> {
        let Self { context, case, references } = self;
        let tolerances = dimension(context.setup).conventions().tolerances;
        let mut reference = references.get(context, case, tolerances[0])?;
        let unconverged = (!reference.has_converged()).then(|| Arc::clone(&reference));
        let mut recording = record(context, case, run, &*reference)?;
        if let Some(tighter) = self.tighter_run(&recording) {
            *run = tighter;
            recording = record(context, case, run, &*reference)?;
        }
        let refinements = if case.is_in_table() { 2 } else { 1 };
        for &tolerance in tolerances.iter().skip(1).take(refinements) {
            if reference.has_converged()
                && recording.measurements.iter().any(needs_better_reference)
                && let Ok(better) = references.get(context, case, tolerance)
            {
                // Two sets of snapshots need not be held at once.
                drop(recording);
                reference = better;
                recording = record(context, case, run, &*reference)?;
            }
        }
        check_finite(&recording.measurements)?;
        self.name_shortfall(&*reference, &mut recording.measurements)?;
        Ok(Measured { outcome: self.outcome(run, &*reference, recording), unconverged })
    }

    /// A run whose own errors are far below the error in a `recording`, if that is called for. If such a run is refused,
    /// the first stands, and is marked if it must be.
    fn tighter_run(self, recording: &Recording) -> Option<Run> {
        let Self { context, case, .. } = self;
        let dimension = dimension(context.setup);
        let first = recording.measurements.first()?;
        let goal = SOLVER_GOAL * if case.norm.takes_maximum() { first.max } else { first.rms };
        let adjustable = recording.first_time_error + recording.report.estimate.contour;
        let may_tighten = dimension.conventions().tightens_runs && case.is_in_table() && case.scheme.has_free_method();
        if !(may_tighten && adjustable > goal) {
            return None;
        }
        let mut tighter = case.clone();
        tighter.scheme.tolerance = (case.scheme.tolerance * 0.1 * goal / adjustable).max(TIGHTEST_TOLERANCE);
        // A checkpoint serves only a run of the same tolerance.
        let name = format!("tighter-{:.16}", tighter.scheme.tolerance.key());
        dimension.plan_case(context.setup, &tighter).and_then(|solver| solver.start(context, &name)).ok()
    }

    /// Why a `reference` is not more accurate.
    fn shortfall(self, reference: &dyn Reference) -> Result<Mark, StudyError> {
        if matches!(self.case.against, Against::Finer(_)) {
            return Ok(Mark::Irregular);
        }
        let setup = self.context.setup;
        Ok(dimension(setup).shortfall(setup, self.case, reference, self.references.lacked_memory())?)
    }

    /// Gives that cause to the `measurements` that are marked for their `reference`.
    fn name_shortfall(self, reference: &dyn Reference, measurements: &mut [Measurement]) -> Result<(), StudyError> {
        let mut marked = measurements.iter_mut().filter(|one| one.mark == Some(Mark::ReferenceWork)).peekable();
        if marked.peek().is_some() {
            let cause = self.shortfall(reference)?;
            marked.for_each(|one| one.mark = Some(cause));
        }
        Ok(())
    }

    /// Whether the problem is too rough for the reference that it was `measured` against, and that matters.
    fn is_unsettled(self, measured: &Measured) -> Result<bool, StudyError> {
        let Measured { outcome, unconverged: Some(reference) } = measured else { return Ok(false) };
        let needs_mark = dimension(self.context.setup).conventions().falls_back_only_if_marked;
        let matters = |one: &Measurement| {
            let is_visible = one.absolute_estimates[1] > VISIBLE * outcome.amplitude;
            (!needs_mark || one.mark == Some(Mark::Rough)) && (self.case.is_in_table() || is_visible)
        };
        Ok(outcome.measurements.iter().any(matters) && self.shortfall(&**reference)? == Mark::Rough)
    }

    /// All that is kept of a `run` and its `recording`.
    fn outcome(self, run: &Run, reference: &dyn Reference, recording: Recording) -> Outcome {
        let case = self.case;
        let setup = self.context.setup;
        let report = recording.report;
        let mut warnings = run.summary.warnings.clone();
        let is_far_off = recording.measurements.iter().any(|one| one.max > VISIBLE * report.amplitude);
        let is_unbounded = matches!(case.against, Against::Nonlocal | Against::Local(_) | Against::Finer(_));
        if case.boundary.is_wall() && is_unbounded && is_far_off {
            warnings.push(BoundarySetting::NO_WALL.into());
        }
        let revision = report.revision.map(|revision| format!("; {revision}")).unwrap_or_default();
        Outcome {
            plan: run.summary.settings() + &revision,
            reference: reference.describe(),
            reference_kind: dimension(setup).conventions().reference_kind(case),
            warnings,
            work: report.revision.map_or(run.summary.work, |revision| revision.work),
            amplitude: reference.amplitude().unwrap_or(report.amplitude),
            measurements: recording.measurements,
            snapshots: recording.snapshots,
            movie: recording.movie,
            pictures: recording.pictures,
            layers: layers(setup, case, &run.layout),
            leaves_out_nodes: recording.leaves_out_nodes,
            fallback: None,
        }
    }
}

fn needs_better_reference(measurement: &Measurement) -> bool {
    measurement.reference_estimate > 0.5 * REFERENCE_LIMIT * measurement.error.unwrap_or(0.0)
}

fn check_finite(measurements: &[Measurement]) -> Result<(), StudyError> {
    if measurements.iter().all(|one| (one.l2 + one.solver_estimate + one.reference_estimate).is_finite()) {
        return Ok(());
    }
    Err(StudyError::Other("the error is not a finite number; check the sizes of the data and the source".into()))
}

/// The ranges of x that are taken up by the places of a `layout` that lie in layers.
fn layers(setup: &Setup, case: &Case, layout: &Layout) -> Vec<[f64; 2]> {
    let [left, right] = setup.physics.domain;
    let thickness =
        |nodes: usize| (nodes > 0).then(|| case.boundary.thickness.unwrap_or(nodes as f64 * case.mesh.spacing));
    let layers = [
        thickness(layout.inside.start).map(|thickness| [left - thickness, left]),
        thickness(layout.places.count() - layout.inside.end).map(|thickness| [right, right + thickness]),
    ];
    layers.into_iter().flatten().collect()
}
