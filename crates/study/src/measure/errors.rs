//! Measuring a case's error, and judging whether it comes from the mesh alone.

use nlpml_core::{Frame, Method, Plan, Solution};

use super::norm::rms_and_max;
use super::references::Reference;
use super::{Against, Case, Mark, Measurement, Outcome, References, StudyError, sampling};
use crate::setup::Setup;

/// The solver's time and contour errors are driven under this share of the error measured,
/// and the reference's error under this one.
const SOLVER_GOAL: f64 = 0.005;
const REFERENCE_LIMIT: f64 = 0.01;
/// An error of which more than this share may be something else is marked.
const DOMINANT: f64 = 0.1;
/// The tolerances that a reference takes in turn, until its error is small enough.
pub const REFERENCE_TOLERANCES: [f64; 3] = [1e-6, 1e-9, 1e-12];
const TIGHTEST_TOLERANCE: f64 = 1e-13;
/// The wave has left once the displacement in the domain is level to this share of the amplitude.
const LEVEL: f64 = 0.03;

/// Measures the `solution` of a case's `plan`. If its error proves too small for the plan's
/// tolerance, the case is run again with a tighter one.
pub fn outcome(
    setup: &Setup,
    case: &Case,
    plan: &Plan,
    mut solution: Solution,
    references: &References,
) -> Result<Outcome, StudyError> {
    let mut summary = plan.summary();
    let mut reference = references.get(setup, case, REFERENCE_TOLERANCES[0])?;
    let mut measurements = measure_all(case, &solution, &reference);

    // Only a convergence table divides one error by another. The other studies report their
    // estimates, and may well look at a time when there is nothing left to measure.
    let in_table = !case.keeps_snapshots && case.against != Against::LargeDomain;
    if in_table && case.scheme.method == Method::Auto && case.scheme.contour.is_none() {
        let goal = SOLVER_GOAL * if case.norm.takes_maximum() { measurements[0].max } else { measurements[0].rms };
        let adjustable = solution.frames[0].time_error + solution.estimate.contour;
        if adjustable > goal {
            let mut tighter = case.clone();
            tighter.scheme.tolerance = (case.scheme.tolerance * 0.1 * goal / adjustable).max(TIGHTEST_TOLERANCE);
            // If the tighter run is refused, the first stands, and is marked if it must be.
            if let Ok(better) = tighter.plan(setup).and_then(|plan| Ok((plan.summary(), plan.run()?))) {
                (summary, solution) = better;
                measurements = measure_all(case, &solution, &reference);
            }
        }
    }
    for &tolerance in &REFERENCE_TOLERANCES[1..if in_table { 3 } else { 2 }] {
        let is_uncertain =
            |measure: &Measurement| measure.reference_estimate > 0.5 * REFERENCE_LIMIT * measure.error.unwrap_or(0.0);
        if matches!(&*reference, Reference::Continuous(own) if own.met_tolerance())
            && measurements.iter().any(is_uncertain)
            && let Ok(better) = references.get(setup, case, tolerance)
        {
            reference = better;
            measurements = measure_all(case, &solution, &reference);
        }
    }
    if !measurements
        .iter()
        .all(|measure| (measure.l2 + measure.solver_estimate + measure.reference_estimate).is_finite())
    {
        return Err(StudyError::Other(
            "the error is not a finite number; check the sizes of the data and the source".into(),
        ));
    }
    if measurements.iter().any(|measure| measure.mark == Some(Mark::ReferenceWork)) {
        let cause = references.shortfall(setup, case)?;
        measurements
            .iter_mut()
            .filter(|measure| measure.mark == Some(Mark::ReferenceWork))
            .for_each(|measure| measure.mark = Some(cause));
    }

    Ok(Outcome {
        plan: summary.settings(),
        reference: reference.describe(),
        work: summary.work,
        warnings: summary.warnings,
        amplitude: if let Reference::Discrete(large) = &*reference { large.amplitude } else { solution.amplitude },
        measurements,
        snapshots: sampling::snapshots(case, &solution, &reference),
        movie: sampling::movie(case, &solution, &reference),
    })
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

fn measure_all(case: &Case, solution: &Solution, reference: &Reference) -> Vec<Measurement> {
    let nodes = sampling::measured_nodes(case, solution);
    (0..case.times.len()).map(|frame| measure(case, solution, reference, frame, &nodes)).collect()
}

fn measure(case: &Case, solution: &Solution, reference: &Reference, index: usize, nodes: &[usize]) -> Measurement {
    let (frame, estimate) = (&solution.frames[index], &solution.estimate);
    let (values, reference_errors) = reference.sample(solution, index, nodes);
    let scheme_errors: Vec<f64> =
        nodes.iter().map(|&node| frame.scheme_error.get(node).copied().unwrap_or(0.0)).collect();
    let errors: Vec<f64> = match reference {
        Reference::BuiltIn => scheme_errors.clone(),
        _ => nodes.iter().zip(&values).map(|(&node, value)| (frame.displacement[node] - value).norm()).collect(),
    };

    let length = nodes.len() as f64 * case.mesh.spacing;
    let scale = case.norm.scale(length, &values.iter().map(|value| value.norm()).collect::<Vec<_>>());
    let size = |values: &[f64]| case.norm.size(values);

    // Against the same scheme, what the two runs share is no error; nor is the echo against
    // a local layer, which has the same wall.
    let continuous = matches!(reference, Reference::Continuous(_));
    let sources = [
        (Mark::Rounding, estimate.rounding),
        (Mark::Solver, frame.time_error + estimate.contour),
        (Mark::Scheme, if continuous { size(&scheme_errors) } else { 0.0 }),
        (Mark::Truncation, if continuous { estimate.truncation } else { 0.0 }),
        (Mark::Growth, if continuous { estimate.growth } else { 0.0 }),
        (Mark::Echo, if case.against == Against::WholeLine { estimate.echo } else { 0.0 }),
    ];
    let (error, reference_estimate) = (size(&errors), size(&reference_errors));
    let solver_estimate: f64 = sources.iter().map(|source| source.1).sum();
    let solver_cause = sources.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Mark::Solver, |source| source.0);
    let mark = if DOMINANT * error <= estimate.rounding || !scale.is_finite() {
        Some(Mark::Rounding)
    } else if solver_estimate > DOMINANT * error {
        Some(solver_cause)
    } else {
        (reference_estimate > REFERENCE_LIMIT * error).then_some(Mark::ReferenceWork)
    };
    // These three keep the size that the whole wave gave them, and would not matter if it were still there.
    let mark = mark.map(|mark| match mark {
        Mark::ReferenceWork | Mark::Truncation | Mark::Solver if has_departed(solution, index) => Mark::Departed,
        mark => mark,
    });

    let (rms, max) = rms_and_max(&errors);
    let finite_scale = if scale.is_finite() { scale } else { 1.0 };
    Measurement {
        error: scale.is_finite().then_some(scale * error),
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
