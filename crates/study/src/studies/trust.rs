//! Whether a solution that is shown, and its error, can be trusted.

use super::Findings;
use crate::measure::{Case, Mark, Measurement, Outcome, ReferenceKind, VISIBLE};
use crate::render::numbers::{scientific, short};

/// An error above this share of the amplitude earns a warning.
const COARSE: f64 = 0.1;

/// What is wrong with a solution at one time.
pub struct Concern {
    /// Whether it fails the study, or only earns a warning.
    pub fails: bool,
    /// Whether its cause is estimated once for the whole run, so that no time is to blame.
    is_timeless: bool,
    text: String,
}

impl Concern {
    /// The gravest concern about a `measurement` of a solution with this `amplitude`, if there is any.
    fn of(measurement: &Measurement, amplitude: f64) -> Option<Self> {
        let [solver_estimate, reference_estimate] = measurement.absolute_estimates;
        let unsettled =
            measurement.mark.filter(|mark| mark.blames_reference() && reference_estimate > VISIBLE * amplitude);
        let fails = solver_estimate > VISIBLE * amplitude && amplitude > 0.0;
        let text = if fails {
            format!("the solution and its error cannot be trusted, since {}", measurement.solver_cause.explanation())
        } else if let Some(cause) = unsettled.map(Mark::explanation) {
            format!("the solution stands, but its reference and its error do not, since {cause}")
        } else if let Some(growth @ (Mark::Growth | Mark::AbsorbingGrowth)) = measurement.mark {
            format!("the error cannot be trusted, since {}", growth.explanation())
        } else if measurement.max > COARSE * amplitude {
            let [error, amplitude] = [measurement.max, amplitude].map(scientific);
            format!(
                "the error reaches {error}, on an amplitude of {amplitude}; the mesh is too coarse, or the boundary reflects"
            )
        } else {
            return None;
        };
        Some(Self { fails, is_timeless: fails && measurement.solver_cause != Mark::Scheme, text })
    }

    /// Tells the first concern that fails, or else the first of any, about a `case` with these `measurements`.
    pub fn report_gravest(case: &Case, measurements: &[Measurement], amplitude: f64, findings: &mut Findings) {
        if let Some((concern, time)) =
            Self::all(case, measurements, amplitude).min_by_key(|(concern, _)| !concern.fails)
        {
            concern.report(case, time, findings);
        }
    }

    /// Tells every concern about such a case. One that blames no time is told once.
    pub fn report_all(case: &Case, measurements: &[Measurement], amplitude: f64, findings: &mut Findings) {
        for (concern, time) in Self::all(case, measurements, amplitude) {
            let is_timeless = concern.is_timeless;
            concern.report(case, time, findings);
            if is_timeless {
                break;
            }
        }
    }

    fn all(case: &Case, measurements: &[Measurement], amplitude: f64) -> impl Iterator<Item = (Self, f64)> {
        measurements.iter().zip(&*case.times).filter_map(move |(one, &time)| Some((Self::of(one, amplitude)?, time)))
    }

    fn report(self, case: &Case, time: f64, findings: &mut Findings) {
        let name = if self.is_timeless { case.label.clone() } else { format!("{}, t = {}", case.label, short(time)) };
        if self.fails {
            findings.judge(false, format!("{name}: {}", self.text))
        } else {
            findings.warn_of(name, self.text)
        }
    }
}

/// Judges whether the `error` of the entry `name`, with its `estimate` added, is below a `bound`.
pub fn judge_bound(name: &str, error: Option<f64>, estimate: f64, bound: f64, findings: &mut Findings) {
    let passed = error.is_some_and(|error| error + estimate < bound);
    let error = error.map_or("undefined".into(), scientific);
    let verb = if passed { "is" } else { "is not" };
    findings
        .judge(passed, format!("{name}: the error {error} ± {} {verb} below {}", scientific(estimate), short(bound)));
}

/// Notes on the references of some `outcomes`: the meshes and the order of each extrapolation, and what norms leave out.
pub fn reference_notes(outcomes: &[(&Case, &Outcome)]) -> Vec<String> {
    let mut notes = Vec::new();
    for (case, outcome) in outcomes {
        let horizon = case.mesh.horizon.filter(|_| outcome.reference_kind == ReferenceKind::Finer);
        let subject = horizon.map(|horizon| format!(" for δ = {}", short(horizon))).unwrap_or_default();
        let is_extrapolated = matches!(outcome.reference_kind, ReferenceKind::Finer | ReferenceKind::FinerLocal);
        let note = format!("The reference{subject} is {}.", outcome.reference);
        notes.extend(Some(note).filter(|note| is_extrapolated && !notes.contains(note)));
    }
    if outcomes.iter().any(|(_, outcome)| outcome.leaves_out_nodes && outcome.reference_kind != ReferenceKind::Nothing)
    {
        notes.push(
            "The error leaves out the cells at a point load, and those at a jump that lies between two nodes.".into(),
        );
    }
    notes
}
