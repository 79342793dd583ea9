//! Measuring the error of a case on a line, with as accurate a run and a reference as that needs.

use nlpml_core::{Method, Solution, Summary};

use super::measurement::{Distances, REFERENCE_LIMIT, has_departed};
use super::references::Reference;
use super::sampling::Sampled;
use super::{Against, Case, Mark, Measurement, Outcome, ReferenceKind, References, StudyError};
use crate::setup::{BoundarySetting, Setup};

/// The solver's time and contour errors are driven under this share of the error measured.
const SOLVER_GOAL: f64 = 0.005;
/// An error of this share of the amplitude shows in a picture.
pub const VISIBLE: f64 = 0.01;
/// Finer meshes that nobody asked for are given up if one would take more operations than this.
const FALLBACK_WORK: f64 = 2e11;
/// The tolerances that a reference takes in turn, until its error is small enough.
pub const REFERENCE_TOLERANCES: [f64; 3] = [1e-6, 1e-9, 1e-12];
const TIGHTEST_TOLERANCE: f64 = 1e-13;

/// Measures a case's `run`, against its fallback too if its usual reference does not converge.
pub fn outcome(
    setup: &Setup,
    case: &Case,
    mut run: (Summary, Solution),
    references: &References,
) -> Result<Outcome, StudyError> {
    let usual = outcome_against(setup, case, &mut run, references);
    let Some(other) = fallback_case(case) else { return Ok(usual?.0) };
    let is_unsettled = match &usual {
        Ok((outcome, has_converged)) => {
            let is_visible = |one: &Measurement| one.absolute_estimates[1] > VISIBLE * outcome.amplitude;
            !has_converged
                && (is_in_table(case) || outcome.measurements.iter().any(is_visible))
                && references.shortfall(setup, case)? == Mark::Rough
        }
        Err(error) => matches!(error, StudyError::Reference(_)),
    };
    let fallback = is_unsettled.then(|| outcome_against(setup, &other, &mut run, references).ok()).flatten();
    Outcome::or_fallback(usual.map(|usual| usual.0), fallback.map(|fallback| fallback.0))
}

/// The same case against its fallback, if it has one.
pub fn fallback_case(case: &Case) -> Option<Case> {
    let mut other = Case { against: Against::Finer(case.fallback?), ..case.clone() };
    other.scheme.limits.work = other.scheme.limits.work.min(FALLBACK_WORK);
    Some(other)
}

pub fn check_finite(measurements: &[Measurement]) -> Result<(), StudyError> {
    if measurements.iter().all(|one| (one.l2 + one.solver_estimate + one.reference_estimate).is_finite()) {
        return Ok(());
    }
    Err(StudyError::Other("the error is not a finite number; check the sizes of the data and the source".into()))
}

/// Only a convergence table divides one error by another. The other studies report their estimates, and may well look
/// at a time when there is nothing left to measure.
pub fn is_in_table(case: &Case) -> bool {
    !case.keeps_snapshots && case.against != Against::LargeDomain
}

/// The outcome of a `run` against the case's reference, and whether that reference has converged. If the error proves
/// too small for the run's tolerance, the run is replaced by one with a tighter tolerance.
fn outcome_against(
    setup: &Setup,
    case: &Case,
    run: &mut (Summary, Solution),
    references: &References,
) -> Result<(Outcome, bool), StudyError> {
    let mut reference = references.get(setup, case, REFERENCE_TOLERANCES[0])?;
    let mut measurements = measure_all(case, &Sampled::new(setup, case, &run.1), &reference);
    if is_in_table(case) && case.scheme.method == Method::Auto && case.scheme.contour.is_none() {
        let goal = SOLVER_GOAL * if case.norm.takes_maximum() { measurements[0].max } else { measurements[0].rms };
        let adjustable = run.1.frames[0].time_error + run.1.estimate.contour;
        if adjustable > goal {
            let mut tighter = case.clone();
            tighter.scheme.tolerance = (case.scheme.tolerance * 0.1 * goal / adjustable).max(TIGHTEST_TOLERANCE);
            // If the tighter run is refused, the first stands, and is marked if it must be.
            if let Ok(better) = tighter.plan(setup).and_then(|plan| Ok((plan.summary(), plan.run()?))) {
                *run = better;
                measurements = measure_all(case, &Sampled::new(setup, case, &run.1), &reference);
            }
        }
    }
    let (summary, solution) = &*run;
    let sampled = Sampled::new(setup, case, &run.1);
    let met_tolerance = |reference: &Reference| matches!(reference, Reference::Continuous(own) if own.met_tolerance());
    let has_converged = met_tolerance(&reference);
    for &tolerance in &REFERENCE_TOLERANCES[1..if is_in_table(case) { 3 } else { 2 }] {
        let is_uncertain =
            |one: &Measurement| one.reference_estimate > 0.5 * REFERENCE_LIMIT * one.error.unwrap_or(0.0);
        if met_tolerance(&reference)
            && measurements.iter().any(is_uncertain)
            && let Ok(better) = references.get(setup, case, tolerance)
        {
            reference = better;
            measurements = measure_all(case, &sampled, &reference);
        }
    }
    check_finite(&measurements)?;
    if measurements.iter().any(|one| one.mark == Some(Mark::ReferenceWork)) {
        let cause = references.shortfall(setup, case)?;
        measurements
            .iter_mut()
            .filter(|one| one.mark == Some(Mark::ReferenceWork))
            .for_each(|one| one.mark = Some(cause));
    }

    let mut warnings = summary.warnings.clone();
    let is_far_off = measurements.iter().any(|one| one.max > VISIBLE * solution.amplitude);
    if case.boundary.is_wall() && matches!(*reference, Reference::Continuous(_) | Reference::Finer(_)) && is_far_off {
        warnings.push(BoundarySetting::NO_WALL.into());
    }
    let outcome = Outcome {
        plan: summary.settings(),
        reference: reference.describe(),
        reference_kind: ReferenceKind::of(setup, case),
        work: summary.work,
        warnings,
        amplitude: if let Reference::Discrete(large) = &*reference { large.amplitude } else { solution.amplitude },
        measurements,
        snapshots: sampled.snapshots(case, &reference),
        movie: sampled.movie(case, &reference),
        pictures: None,
        layers: sampled.layers(setup, case),
        leaves_out_nodes: sampled.leaves_out_nodes(),
        fallback: None,
    };
    Ok((outcome, has_converged))
}

fn measure_all(case: &Case, sampled: &Sampled, reference: &Reference) -> Vec<Measurement> {
    (0..case.times.len()).map(|frame| measure(case, sampled, reference, frame)).collect()
}

fn measure(case: &Case, sampled: &Sampled, reference: &Reference, index: usize) -> Measurement {
    let solution = sampled.solution;
    let nodes = &sampled.measured[..];
    let frame = &solution.frames[index];
    let (values, reference_errors) = reference.sample(solution, index, nodes);
    let errors = nodes.iter().zip(&values).map(|(&node, value)| (frame.displacement[node] - value).norm());
    let distances = Distances {
        errors: if case.against == Against::Nothing { Vec::new() } else { errors.collect() },
        reference: values.iter().map(|value| value.norm()).collect(),
        reference_errors,
        scheme_errors: nodes.iter().map(|&node| frame.scheme_error.get(node).copied().unwrap_or(0.0)).collect(),
    };
    let mut norms = distances.norms(case, case.mesh.spacing, frame.energy);
    if let Reference::Discrete(large) = reference {
        norms.reference_energy = Some(large.frames[index].energy);
    }
    norms.judge(case, &solution.estimate, frame.time_error, || {
        let values = || frame.displacement[solution.interior.clone()].iter().map(|value| value.re);
        let spread = values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min);
        let later = solution.frames.iter().filter(|other| other.time > frame.time).map(|other| other.energy);
        sampled.wave_can_leave && has_departed(spread, solution.amplitude, frame.energy, later)
    })
}
