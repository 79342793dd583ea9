//! Measuring a case's error, and judging whether it comes from the mesh alone.

use nlpml_core::{Frame, Method, Plan, Solution, Summary};

use super::norm::rms_and_max;
use super::references::Reference;
use super::sampling::Sampled;
use super::{Against, Case, Mark, Measurement, Outcome, ReferenceKind, References, StudyError};
use crate::setup::{BoundarySetting, Setup};

/// The solver's time and contour errors are driven under this share of the error measured,
/// and the reference's error under this one.
const SOLVER_GOAL: f64 = 0.005;
const REFERENCE_LIMIT: f64 = 0.01;
/// An error of which more than this share may be something else is marked.
const DOMINANT: f64 = 0.1;
/// An error of this share of the amplitude shows in a picture.
pub const VISIBLE: f64 = 0.01;
/// Finer meshes that nobody asked for are given up if one would take more operations than this.
const FALLBACK_WORK: f64 = 2e11;
/// The tolerances that a reference takes in turn, until its error is small enough.
pub const REFERENCE_TOLERANCES: [f64; 3] = [1e-6, 1e-9, 1e-12];
const TIGHTEST_TOLERANCE: f64 = 1e-13;
/// The wave has left once the displacement in the domain is level to this share of the amplitude.
const LEVEL: f64 = 0.03;

/// Measures the `solution` of a case's `plan`, against its fallback too if its usual reference does not converge.
pub fn outcome(
    setup: &Setup,
    case: &Case,
    plan: &Plan,
    solution: Solution,
    references: &References,
) -> Result<Outcome, StudyError> {
    let mut run = (plan.summary(), solution);
    let usual = outcome_against(setup, case, &mut run, references);
    let Some(finer) = case.fallback else { return Ok(usual?.0) };
    let is_unsettled = match &usual {
        Ok((outcome, has_converged)) => {
            let is_visible = |one: &Measurement| one.absolute_estimates[1] > VISIBLE * outcome.amplitude;
            !has_converged
                && (is_in_table(case) || outcome.measurements.iter().any(is_visible))
                && references.shortfall(setup, case)? == Mark::Rough
        }
        Err(error) => matches!(error, StudyError::Reference(_)),
    };
    let mut other = Case { against: Against::Finer(finer), ..case.clone() };
    other.scheme.limits.work = other.scheme.limits.work.min(FALLBACK_WORK);
    let fallback = is_unsettled.then(|| outcome_against(setup, &other, &mut run, references).ok()).flatten();
    match (usual, fallback) {
        (Err(_), Some((fallback, _))) => Ok(fallback),
        (usual, fallback) => Ok(Outcome { fallback: fallback.map(|fallback| Box::new(fallback.0)), ..usual?.0 }),
    }
}

/// Only a convergence table divides one error by another. The other studies report their estimates, and may well look
/// at a time when there is nothing left to measure.
fn is_in_table(case: &Case) -> bool {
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
    let ((summary, solution), sampled) = (&*run, Sampled::new(setup, case, &run.1));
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
    if !measurements.iter().all(|one| (one.l2 + one.solver_estimate + one.reference_estimate).is_finite()) {
        return Err(StudyError::Other(
            "the error is not a finite number; check the sizes of the data and the source".into(),
        ));
    }
    if measurements.iter().any(|one| one.mark == Some(Mark::ReferenceWork)) {
        let cause = references.shortfall(setup, case)?;
        measurements
            .iter_mut()
            .filter(|one| one.mark == Some(Mark::ReferenceWork))
            .for_each(|one| one.mark = Some(cause));
    }

    let mut warnings = summary.warnings.clone();
    let is_far_off = measurements.iter().any(|one| one.max > VISIBLE * solution.amplitude);
    if case.boundary.is_wall() && matches!(*reference, Reference::Continuous(_)) && is_far_off {
        warnings.push(BoundarySetting::NO_WALL.into());
    }
    let outcome = Outcome {
        plan: summary.settings(),
        reference: reference.describe(),
        reference_kind: ReferenceKind::of(case),
        work: summary.work,
        warnings,
        amplitude: if let Reference::Discrete(large) = &*reference { large.amplitude } else { solution.amplitude },
        measurements,
        snapshots: sampled.snapshots(case, &reference),
        movie: sampled.movie(case, &reference),
        layers: sampled.layers(setup, case),
        leaves_out_nodes: sampled.leaves_out_nodes(),
        fallback: None,
    };
    Ok((outcome, has_converged))
}

/// Whether the wave has left the domain by the frame `index`. It may leave a plateau behind. A wave that
/// has yet to start is told from it by the larger energy of a later frame.
fn has_departed(solution: &Solution, index: usize) -> bool {
    let frame = &solution.frames[index];
    let values = || frame.displacement[solution.interior.clone()].iter().map(|value| value.re);
    let spread = values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min);
    let is_to_come = |other: &Frame| other.time > frame.time && LEVEL * other.energy > frame.energy;
    spread < LEVEL * solution.amplitude && !solution.frames.iter().any(is_to_come)
}

fn measure_all(case: &Case, sampled: &Sampled, reference: &Reference) -> Vec<Measurement> {
    (0..case.times.len()).map(|frame| measure(case, sampled, reference, frame)).collect()
}

fn measure(case: &Case, sampled: &Sampled, reference: &Reference, index: usize) -> Measurement {
    let (solution, nodes) = (sampled.solution, &sampled.measured[..]);
    let (frame, estimate) = (&solution.frames[index], &solution.estimate);
    let (values, reference_errors) = reference.sample(solution, index, nodes);
    let scheme_errors: Vec<f64> =
        nodes.iter().map(|&node| frame.scheme_error.get(node).copied().unwrap_or(0.0)).collect();
    let errors: Vec<f64> = match reference {
        Reference::BuiltIn => scheme_errors.clone(),
        Reference::Nothing => Vec::new(),
        _ => nodes.iter().zip(&values).map(|(&node, value)| (frame.displacement[node] - value).norm()).collect(),
    };

    let length = nodes.len() as f64 * case.mesh.spacing;
    let scale = case.norm.scale(length, &values.iter().map(|value| value.norm()).collect::<Vec<_>>());
    let size = |values: &[f64]| case.norm.size(values);

    // Against the same scheme, what the two runs share is no error. Nor is the echo of a perfectly matched layer,
    // against a reference that has the same wall.
    let continuous = !matches!(reference, Reference::Discrete(_) | Reference::BuiltIn);
    let shares_echo =
        case.boundary.matched_layer().is_some() && matches!(case.against, Against::Local(_) | Against::Finer(_));
    let sources = [
        (Mark::Rounding, estimate.rounding),
        (Mark::Solver, frame.time_error + estimate.contour),
        (Mark::Scheme, if continuous { size(&scheme_errors) } else { 0.0 }),
        (Mark::Truncation, if continuous { estimate.truncation } else { 0.0 }),
        (Mark::Growth, if continuous { estimate.growth } else { 0.0 }),
        (Mark::Echo, if continuous && !shares_echo { estimate.echo } else { 0.0 }),
    ];
    let (error, reference_estimate) = (size(&errors), size(&reference_errors));
    let solver_estimate: f64 = sources.iter().map(|source| source.1).sum();
    let solver_cause = sources.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Mark::Solver, |source| source.0);
    // The estimate for finer meshes is that of a coarser extrapolation than the one taken, so more of it is allowed.
    let reference_limit = if matches!(reference, Reference::Finer(_)) { DOMINANT } else { REFERENCE_LIMIT };
    let has_error = !matches!(reference, Reference::Nothing);
    let mark = if !has_error {
        None
    } else if DOMINANT * error <= estimate.rounding || !scale.is_finite() {
        Some(Mark::Rounding)
    } else if solver_estimate > DOMINANT * error {
        Some(solver_cause)
    } else {
        (reference_estimate > reference_limit * error).then_some(Mark::ReferenceWork)
    };
    // These three keep the size that the whole wave gave them, and would not matter if it were still there.
    let mark = mark.map(|mark| match mark {
        Mark::ReferenceWork | Mark::Truncation | Mark::Solver
            if sampled.wave_can_leave && has_departed(solution, index) =>
        {
            Mark::Departed
        }
        mark => mark,
    });

    let (rms, max) = rms_and_max(&errors);
    let finite_scale = if scale.is_finite() && scale > 0.0 { scale } else { 1.0 };
    Measurement {
        error: (has_error && scale.is_finite()).then_some(scale * error),
        rms,
        l2: rms * length.sqrt(),
        max,
        solver_estimate: finite_scale * solver_estimate,
        reference_estimate: finite_scale * reference_estimate,
        absolute_estimates: [solver_estimate, reference_estimate],
        mark,
        solver_cause,
        energy: frame.energy,
        reference_energy: if let Reference::Discrete(large) = reference {
            Some(large.frames[index].energy)
        } else {
            None
        },
    }
}
