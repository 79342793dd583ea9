//! The solution beside its reference, at given times.

mod figures;

use std::sync::Arc;

use nlpml_core::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Counts, Findings, Run, Study, StudyReader, Volume, outcomes};
use crate::input::leaves::{List, Text};
use crate::input::{Fault, Reader};
use crate::measure::{Against, Case, Mark, Norm, StudyError};
use crate::render::numbers::{scientific, short};
use crate::render::sheet::Sheet;
use crate::render::table;
use crate::setup::{Mesh, Setup};

/// A solution or a reference whose own error is above this share of the amplitude cannot be trusted.
const VISIBLE: f64 = 0.01;
/// A snapshot whose error is above this share of the amplitude earns a warning.
const COARSE: f64 = 0.1;
/// Only so many cases are pictured.
const MOST_MOVIES: usize = 12;

/// The solution and the whole-line reference at given times.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The times that are written out.
    times: List,
    /// The horizons.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// Where the space-time pictures end. Default: the last of the times.
    until: Option<Text>,
    norm: Option<Norm>,
    expect: Option<SnapshotsExpect>,
}

/// What snapshots must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SnapshotsExpect {
    /// A bound on the error inside the domain, at every time written out.
    error_below: Text,
}

#[derive(Debug)]
pub struct Snapshots {
    meshes: Vec<Mesh>,
    times: Vec<f64>,
    until: f64,
    norm: Norm,
    error_below: Option<f64>,
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Snapshots, Fault> {
        let times = reader.values.distinct(&self.times, Reader::not_negative)?;
        let until = reader.values.positive_or(self.until.as_ref(), times.iter().copied().fold(0.0, f64::max))?;
        let error_below =
            reader.expect(&self.expect).map(|expect| reader.values.positive(&expect.error_below)).transpose()?;
        let meshes = reader.meshes(&self.delta, &self.h)?;
        reader.count_runs(meshes.len())?;
        Ok(Snapshots { meshes, times, until, norm: self.norm.unwrap_or_default(), error_below })
    }
}

impl Study for Snapshots {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let times: Arc<[f64]> = self.times[..].into();
        let case = |(index, &mesh)| Case {
            keeps_snapshots: true,
            movie: (index < MOST_MOVIES && self.until > 0.0).then_some(self.until),
            ..Case::new(setup, mesh, Against::WholeLine, self.norm, times.clone())
        };
        Ok(self.meshes.iter().enumerate().map(case).collect())
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        let Counts { frames, snapshot_values, movie_values, .. } = counts;
        let (cells, drawn) = (6.0 * snapshot_values + 7.0 * frames, 15.0 * movie_values + 10.0 * snapshot_values);
        Ok(Volume { cells, rows: frames, drawn, ..Volume::default() })
    }

    fn has_movie(&self) -> bool {
        true
    }

    fn present(
        &self,
        setup: &Setup,
        runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let outcomes = outcomes(runs);
        let (mut points, mut errors) = (Vec::new(), Vec::new());
        for &(case, outcome) in &outcomes {
            let Some(snapshots) = &outcome.snapshots else { continue };
            for (frame, measure) in outcome.measurements.iter().enumerate() {
                let time = snapshots.times[frame];
                let values = snapshots.x.iter().zip(&snapshots.q[frame]).zip(&snapshots.reference[frame]);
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
        (findings.table, findings.summary) = (long, Some(summary));

        let caption =
            format!("The {} inside the domain, against the whole-line nonlocal solution.", self.norm.error_name());
        findings.sheet = Sheet::new(caption, &["case", "t", "error", "not from the mesh"]);
        for &(case, time, measure, amplitude) in &errors {
            let (name, estimate) =
                (format!("{}, t = {}", case.label, short(time)), measure.solver_estimate + measure.reference_estimate);
            let error = measure.error.map_or("–".into(), scientific) + if measure.mark.is_some() { " †" } else { "" };
            findings.sheet.rows.push(vec![case.label.clone(), short(time), error, scientific(estimate)]);

            let [solver_estimate, reference_estimate] = measure.absolute_estimates;
            let unsettled =
                measure.mark.filter(|mark| mark.blames_reference() && reference_estimate > VISIBLE * amplitude);
            if solver_estimate > VISIBLE * amplitude && amplitude > 0.0 {
                let cause = measure.solver_cause.explanation();
                findings.judge(false, format!("{name}: the solution and its error cannot be trusted, since {cause}"));
            } else if let Some(cause) = unsettled.map(Mark::explanation) {
                findings.warn_of(
                    name.clone(),
                    format!("the solution stands, but its reference and its error do not, since {cause}"),
                );
            } else if measure.mark == Some(Mark::Growth) {
                findings.warn_of(
                    name.clone(),
                    format!("the error cannot be trusted, since {}", Mark::Growth.explanation()),
                );
            } else if measure.max > COARSE * amplitude {
                let [error, amplitude] = [measure.max, amplitude].map(scientific);
                let text = format!(
                    "the error reaches {error}, on an amplitude of {amplitude}; the mesh is too coarse, or the boundary reflects"
                );
                findings.warn_of(name.clone(), text);
            }
            if let Some(bound) = self.error_below {
                let passed = measure.error.is_some_and(|error| error + estimate < bound);
                let (error, verb) =
                    (measure.error.map_or("undefined".into(), scientific), if passed { "is" } else { "is not" });
                findings.judge(
                    passed,
                    format!("{name}: the error {error} ± {} {verb} below {}", scientific(estimate), short(bound)),
                );
            }
        }
        if errors.iter().any(|entry| entry.2.mark.is_some()) {
            findings.sheet.notes.push("† Much of this error may not be the mesh's.".into());
        }
        findings.figures =
            figures::figures(setup.model.domain, &outcomes[..outcomes.len().min(MOST_MOVIES)], outcomes.len());
        Ok(())
    }
}
