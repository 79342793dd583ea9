//! Measuring a case's error, and judging whether that error is the mesh's.

use nlpml_core::{Boundary, Frame, Method, Plan, Solution};

use super::StudyError;
use super::case::{Against, Case, MOVIE_NODES};
use super::outcome::{Fields, Mark, Measure, Outcome};
use super::references::{References, Truth};
use crate::Experiment;
use crate::input::format::Norm;

/// The solver's time and contour errors are driven under this share of the error measured,
/// and the reference's error under this one.
const SOLVER_GOAL: f64 = 0.005;
const REFERENCE_LIMIT: f64 = 0.01;
/// An error of which more than this share may be something else is marked.
pub const DOMINANT: f64 = 0.1;
/// The tolerances that a reference takes in turn, until its error is small enough.
pub const REFERENCE_TOLERANCES: [f64; 3] = [1e-6, 1e-9, 1e-12];
const TIGHTEST_TOLERANCE: f64 = 1e-13;
/// The wave has left once the displacement in the domain is level to this share of the amplitude.
const LEVEL: f64 = 0.03;

/// Measures the `solution` of a case's `plan`. If its error proves too small for the plan's
/// tolerance, the case is run again with a tighter one.
pub fn outcome(
    experiment: &Experiment,
    case: &Case,
    plan: &Plan,
    mut solution: Solution,
    references: &References,
) -> Result<Outcome, StudyError> {
    let mut summary = plan.summary();
    let mut truth = references.get(experiment, case, REFERENCE_TOLERANCES[0])?;
    let mut measures = measure_all(case, &solution, &truth);

    // Only a convergence table divides one error by another. The other studies report their
    // estimates, and may well look at a time when there is nothing left to measure.
    let in_table = !case.keeps_profiles && case.against != Against::LargeDomain;
    if in_table && case.scheme.method == Method::Auto && case.scheme.contour.is_none() {
        let goal = SOLVER_GOAL * measures[0].absolute(case.norm);
        let adjustable = solution.frames[0].time_error + solution.estimate.contour;
        if adjustable > goal {
            let mut tighter = case.clone();
            tighter.scheme.tolerance = (case.scheme.tolerance * 0.1 * goal / adjustable).max(TIGHTEST_TOLERANCE);
            // If the tighter run is refused, the first stands, and is marked if it must be.
            if let Ok(better) = tighter.plan(experiment).and_then(|plan| Ok((plan.summary(), plan.run()?))) {
                (summary, solution) = better;
                measures = measure_all(case, &solution, &truth);
            }
        }
    }
    for &tolerance in &REFERENCE_TOLERANCES[1..if in_table { 3 } else { 2 }] {
        let doubtful =
            |measure: &Measure| measure.reference_estimate > 0.5 * REFERENCE_LIMIT * measure.error.unwrap_or(0.0);
        if matches!(&*truth, Truth::Continuous(reference) if reference.met_tolerance())
            && measures.iter().any(doubtful)
            && let Ok(better) = references.get(experiment, case, tolerance)
        {
            truth = better;
            measures = measure_all(case, &solution, &truth);
        }
    }
    if !measures.iter().all(|measure| (measure.l2 + measure.solver_estimate + measure.reference_estimate).is_finite()) {
        return Err(StudyError::Other(
            "the error is not a finite number; check the sizes of the data and the source".into(),
        ));
    }
    if measures.iter().any(|measure| measure.mark == Some(Mark::ReferenceWork)) {
        let cause = references.shortfall(experiment, case)?;
        measures
            .iter_mut()
            .filter(|measure| measure.mark == Some(Mark::ReferenceWork))
            .for_each(|measure| measure.mark = Some(cause));
    }

    let fields = |frames: std::ops::Range<usize>, stride: usize| {
        let nodes: Vec<usize> = (0..solution.x.len()).step_by(stride).collect();
        Fields {
            x: nodes.iter().map(|&node| solution.x[node]).collect(),
            times: frames.clone().map(|frame| solution.frames[frame].time).collect(),
            q: frames
                .clone()
                .map(|frame| nodes.iter().map(|&node| solution.frames[frame].displacement[node].re).collect())
                .collect(),
            reference: frames
                .map(|frame| truth.sample(&solution, frame, &nodes).0.iter().map(|value| value.re).collect())
                .collect(),
        }
    };
    Ok(Outcome {
        plan: summary.settings(),
        reference: truth.describe(),
        work: summary.work,
        warnings: summary.warnings,
        amplitude: if let Truth::Discrete(large) = &*truth { large.amplitude } else { solution.amplitude },
        measures,
        profiles: case.keeps_profiles.then(|| fields(0..case.times.len(), 1)),
        movie: case
            .movie
            .map(|_| fields(case.times.len()..solution.frames.len(), solution.x.len().div_ceil(MOVIE_NODES))),
    })
}

/// The root mean square and the largest of some magnitudes, safe from overflow.
fn rms_and_max(values: &[f64]) -> (f64, f64) {
    let max = values.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let squares: f64 = values.iter().map(|value| (value / max.max(f64::MIN_POSITIVE)).powi(2)).sum();
    (max * (squares / values.len() as f64).sqrt(), max)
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

fn measure_all(case: &Case, solution: &Solution, truth: &Truth) -> Vec<Measure> {
    let matched = matches!(case.setting.boundary, Boundary::Pml(_));
    let with_layer = matched && matches!(case.against, Against::Local(_));
    let nodes: Vec<usize> = if with_layer { 0..solution.x.len() } else { solution.interior.clone() }.collect();
    (0..case.times.len()).map(|frame| measure(case, solution, truth, frame, &nodes)).collect()
}

fn measure(case: &Case, solution: &Solution, truth: &Truth, index: usize, nodes: &[usize]) -> Measure {
    let (frame, estimate) = (&solution.frames[index], &solution.estimate);
    let (reference, reference_errors) = truth.sample(solution, index, nodes);
    let scheme_errors: Vec<f64> =
        nodes.iter().map(|&node| frame.scheme_error.get(node).copied().unwrap_or(0.0)).collect();
    let errors: Vec<f64> = match truth {
        Truth::BuiltIn => scheme_errors.clone(),
        _ => nodes.iter().zip(&reference).map(|(&node, value)| (frame.displacement[node] - value).norm()).collect(),
    };

    let length = nodes.len() as f64 * case.mesh.spacing;
    let (reference_rms, reference_max) = rms_and_max(&reference.iter().map(|value| value.norm()).collect::<Vec<_>>());
    let (uses_max, scale) = match case.norm {
        Norm::Rms => (false, 1.0),
        Norm::L2 => (false, length.sqrt()),
        Norm::Max => (true, 1.0),
        Norm::Relative => (false, 1.0 / reference_rms),
        Norm::RelativeMax => (true, 1.0 / reference_max),
    };
    let size = |values: &[f64]| if uses_max { rms_and_max(values).1 } else { rms_and_max(values).0 };

    // Against the same scheme, what the two runs share is no error; nor is the echo against
    // a local layer, which has the same wall.
    let continuous = matches!(truth, Truth::Continuous(_));
    let doubts = [
        (Mark::Rounding, estimate.rounding),
        (Mark::Solver, frame.time_error + estimate.contour),
        (Mark::Scheme, if continuous { size(&scheme_errors) } else { 0.0 }),
        (Mark::Truncation, if continuous { estimate.truncation } else { 0.0 }),
        (Mark::Growth, if continuous { estimate.growth } else { 0.0 }),
        (Mark::Echo, if case.against == Against::WholeLine { estimate.echo } else { 0.0 }),
    ];
    let (error, reference_doubt) = (size(&errors), size(&reference_errors));
    let solver_doubt: f64 = doubts.iter().map(|doubt| doubt.1).sum();
    let solver_cause = doubts.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Mark::Solver, |doubt| doubt.0);
    let mark = if DOMINANT * error <= estimate.rounding || !scale.is_finite() {
        Some(Mark::Rounding)
    } else if solver_doubt > DOMINANT * error {
        Some(solver_cause)
    } else {
        (reference_doubt > REFERENCE_LIMIT * error).then_some(Mark::ReferenceWork)
    };
    // These three keep the size that the whole wave gave them, and would not matter if it were still there.
    let mark = mark.map(|mark| match mark {
        Mark::ReferenceWork | Mark::Truncation | Mark::Solver if has_departed(solution, index) => Mark::Departed,
        mark => mark,
    });

    let (rms, max) = rms_and_max(&errors);
    let finite_scale = if scale.is_finite() { scale } else { 1.0 };
    Measure {
        error: scale.is_finite().then_some(scale * error),
        rms,
        l2: rms * length.sqrt(),
        max,
        solver_estimate: finite_scale * solver_doubt,
        reference_estimate: finite_scale * reference_doubt,
        doubts: [solver_doubt, reference_doubt],
        mark,
        solver_cause,
        energy: frame.energy,
        reference_energy: if let Truth::Discrete(large) = truth { Some(large.frames[index].energy) } else { None },
    }
}

impl Measure {
    /// The error in the units of the displacement: its largest value if the `norm` takes that,
    /// and otherwise its root mean square.
    pub fn absolute(&self, norm: Norm) -> f64 {
        if matches!(norm, Norm::Max | Norm::RelativeMax) { self.max } else { self.rms }
    }
}

impl Norm {
    /// For captions and axes.
    pub fn error_name(self) -> &'static str {
        ["RMS error", "L² error", "maximum error", "relative L² error", "relative maximum error"][self as usize]
    }
}
