//! The solution beside its reference, at given times.

use std::sync::Arc;

use super::case::{Against, Case};
use super::outcome::{Mark, Outcome};
use super::{Findings, StudyError, snapshot_figures};
use crate::Experiment;
use crate::experiment::study::Snapshots;
use crate::output::numbers::{scientific, short};
use crate::output::sheet::Sheet;
use crate::output::table;

/// A solution or a reference whose own error is above this share of the amplitude cannot be trusted.
const VISIBLE: f64 = 0.01;
/// A snapshot whose error is above this share of the amplitude earns a warning.
const COARSE: f64 = 0.1;
/// Only so many cases are pictured.
const MOST_MOVIES: usize = 12;

pub fn cases(experiment: &Experiment, study: &Snapshots) -> Vec<Case> {
    let times: Arc<[f64]> = study.times[..].into();
    let case = |(index, &mesh)| Case {
        keeps_profiles: true,
        movie: (index < MOST_MOVIES && study.until > 0.0).then_some(study.until),
        ..Case::new(experiment, mesh, Against::WholeLine, study.norm, times.clone())
    };
    study.meshes.iter().enumerate().map(case).collect()
}

pub fn present(
    experiment: &Experiment,
    study: &Snapshots,
    outcomes: &[(&Case, &Outcome)],
    findings: &mut Findings,
) -> Result<(), StudyError> {
    let (mut points, mut errors) = (Vec::new(), Vec::new());
    for &(case, outcome) in outcomes {
        let Some(profiles) = &outcome.profiles else { continue };
        for (frame, measure) in outcome.measures.iter().enumerate() {
            let time = profiles.times[frame];
            let values = profiles.x.iter().zip(&profiles.q[frame]).zip(&profiles.reference[frame]);
            points.push(values.map(move |((&x, &q), &reference)| (case.mesh, time, x, q, reference)));
            errors.push((case, time, measure, outcome.amplitude));
        }
    }
    let long = table!(each points.iter().cloned().flatten(), |(mesh, t, x, q, reference)| {
        "delta" => mesh.horizon, "h" => mesh.spacing, "t" => t, "x" => x, "q" => q, "reference" => reference,
    })?;
    let summary = table!(errors, |&(case, t, measure, _)| {
        "delta" => case.mesh.horizon,
        "h" => case.mesh.spacing,
        "t" => t,
        "error" => measure.error,
        "mark" => measure.mark.map(Mark::word),
        "solver_estimate" => measure.solver_estimate,
        "reference_estimate" => measure.reference_estimate,
    })?;
    findings.tables.extend([("", long), (".summary", summary)]);

    let caption =
        format!("The {} inside the domain, against the whole-line nonlocal solution.", study.norm.error_name());
    findings.sheet = Sheet::new(caption, &["case", "t", "error", "not from the mesh"]);
    for &(case, time, measure, amplitude) in &errors {
        let (name, doubt) =
            (format!("{}, t = {}", case.label, short(time)), measure.solver_estimate + measure.reference_estimate);
        let error = measure.error.map_or("–".into(), scientific) + if measure.mark.is_some() { " †" } else { "" };
        findings.sheet.rows.push(vec![case.label.clone(), short(time), error, scientific(doubt)]);

        let [solver_doubt, reference_doubt] = measure.doubts;
        let unsettled = measure.mark.filter(|mark| mark.blames_reference() && reference_doubt > VISIBLE * amplitude);
        if solver_doubt > VISIBLE * amplitude && amplitude > 0.0 {
            let cause = measure.solver_cause.explanation();
            findings.judge(false, format!("{name}: the solution and its error cannot be trusted, since {cause}"));
        } else if let Some(cause) = unsettled.map(Mark::explanation) {
            findings.warn_of(
                name.clone(),
                format!("the solution stands, but its reference and its error do not, since {cause}"),
            );
        } else if measure.mark == Some(Mark::Growth) {
            findings
                .warn_of(name.clone(), format!("the error cannot be trusted, since {}", Mark::Growth.explanation()));
        } else if measure.max > COARSE * amplitude {
            let [error, amplitude] = [measure.max, amplitude].map(scientific);
            let text = format!(
                "the error reaches {error}, on an amplitude of {amplitude}; the mesh is too coarse, or the boundary reflects"
            );
            findings.warn_of(name.clone(), text);
        }
        if let Some(bound) = study.error_below {
            let passed = measure.error.is_some_and(|error| error + doubt < bound);
            let (error, verb) =
                (measure.error.map_or("undefined".into(), scientific), if passed { "is" } else { "is not" });
            findings.judge(
                passed,
                format!("{name}: the error {error} ± {} {verb} below {}", scientific(doubt), short(bound)),
            );
        }
    }
    if errors.iter().any(|entry| entry.2.mark.is_some()) {
        findings.sheet.notes.push("† Much of this error may not be the mesh's.".into());
    }
    findings.figures = snapshot_figures::figures(experiment.domain, &outcomes[..outcomes.len().min(MOST_MOVIES)]);
    Ok(())
}
