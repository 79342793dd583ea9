//! The solution beside its reference, at given times.

mod figures;
mod plane;

use std::sync::Arc;

use nlpml_core::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use super::trust::{Concern, judge_bound, reference_notes};
use super::{Counts, Findings, Run, Study, StudyReader, Times, Volume, outcomes};
use crate::input::Fault;
use crate::input::leaves::{List, Text};
use crate::measure::{Against, Case, Mark, Norm, ReferenceChoice, ReferenceKind, StudyError};
use crate::render::numbers::{rounded, scientific, short};
use crate::render::table;
use crate::render::text_table::TextTable;
use crate::setup::{Mesh, Setup, Vector};

/// Only so many cases are pictured.
const MOST_MOVIES: usize = 12;
/// The velocity and the strain are written with this many digits. They are less accurate than that, and the table is long.
const DERIVATIVE_DIGITS: usize = 9;

/// The solution and its reference at given times.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The times that are written out.
    times: Times,
    /// The horizons: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// Where the space-time pictures or the animation end. Default: the last of the times.
    until: Option<Text>,
    /// `auto`, `finer`, `none`, or a formula of position and t. Default: auto.
    reference: Option<Vector>,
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
    reference: ReferenceChoice,
    norm: Norm,
    error_below: Option<f64>,
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Snapshots, Fault> {
        let times = reader.times(&self.times)?;
        let until = reader.values.positive_or(self.until.as_ref(), times.iter().copied().fold(0.0, f64::max))?;
        let bound = reader.expect(&self.expect).map(|expect| &expect.error_below);
        let (reference, error_below) = reader.reference(&self.reference, bound)?;
        let meshes = reader.meshes(&self.delta, &self.h)?;
        reader.count_runs(meshes.len())?;
        Ok(Snapshots { meshes, times, until, reference, norm: self.norm.unwrap_or_default(), error_below })
    }
}

impl Study for Snapshots {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let times: Arc<[f64]> = self.times[..].into();
        let pictured = if setup.physics.scenery().is_some() { plane::MOST_PICTURED } else { MOST_MOVIES };
        let case = |(index, &mesh)| Case {
            keeps_snapshots: true,
            movie: (index < pictured && self.until > 0.0).then_some(self.until),
            ..Case::new(setup, mesh, Against::Nonlocal, self.norm, times.clone())
        };
        let mut cases: Vec<Case> = self.meshes.iter().enumerate().map(case).collect();
        self.reference.apply(setup, &mut cases).map(|()| cases)
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        let Counts { frames, snapshot_values, movie_values, .. } = counts;
        let cells = 8.0 * snapshot_values + 7.0 * frames;
        let drawn = 15.0 * movie_values + 10.0 * snapshot_values;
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
        let mut points = Vec::new();
        let mut errors = Vec::new();
        for &(case, outcome) in &outcomes {
            for (frame, measure) in outcome.measurements.iter().enumerate() {
                let fields = outcome.snapshots.iter();
                points.extend(fields.map(|own| (0..own.x.len()).map(move |node| (case.mesh, own, frame, node))));
                errors.push((case, case.times[frame], measure));
            }
        }
        let long = table!(each points.iter().cloned().flatten(), |(mesh, fields, frame, node)| {
            "delta" => mesh.horizon,
            "h" => mesh.spacing,
            "t" => fields.times[frame],
            "x" => fields.x[node],
            "q" => fields.q[frame][node],
            "reference" => fields.reference_at(frame, node),
            "velocity" => rounded(fields.velocity[frame][node], DERIVATIVE_DIGITS),
            "strain" => rounded(fields.strain[frame][node], DERIVATIVE_DIGITS),
        })?;
        let summary = table!(errors, |&(case, t, measure)| {
            "delta" => case.mesh.horizon,
            "h" => case.mesh.spacing,
            "t" => t,
            "error" => measure.error,
            "mark" => measure.mark.map(Mark::word),
            "solver_estimate" => measure.solver_estimate,
            "reference_estimate" => measure.reference_estimate,
            "energy" => measure.energy,
        })?;
        // The values of a case that has pictures go to VTK files, so its table holds only the errors.
        if outcomes.iter().any(|(_, outcome)| outcome.pictures.is_some()) {
            findings.table = summary;
        } else {
            findings.table = long;
            findings.summary = Some(summary.drop("energy")?);
        }

        let has_reference = self.reference != ReferenceChoice::Nothing;
        findings.text_table = if has_reference {
            let against = ReferenceKind::describe(outcomes.iter().map(|run| run.1.reference_kind));
            let caption = format!("The {} inside the domain, against {against}.", self.norm.error_name());
            TextTable::new(caption, &["case", "t", "error", "uncertainty"])
        } else {
            let caption =
                "The energy inside the domain, and the uncertainty of the displacement. There is no reference.";
            TextTable::new(caption.into(), &["case", "t", "energy", "uncertainty"])
        };
        for (case, outcome) in &outcomes {
            Concern::report_all(case, &outcome.measurements, outcome.amplitude, findings);
        }
        for &(case, time, measure) in &errors {
            let name = format!("{}, t = {}", case.label, short(time));
            let estimate = measure.solver_estimate + measure.reference_estimate;
            let value = if has_reference { measure.error } else { Some(measure.energy) };
            let value = value.map_or("–".into(), scientific) + if measure.mark.is_some() { " †" } else { "" };
            findings.text_table.rows.push(vec![case.label.clone(), short(time), value, scientific(estimate)]);
            self.error_below.into_iter().for_each(|bound| judge_bound(&name, measure.error, estimate, bound, findings));
        }
        if errors.iter().any(|entry| entry.2.mark.is_some()) {
            findings
                .text_table
                .notes
                .push("† Much of this error may come from time stepping, the boundary or the reference.".into());
        }
        findings.text_table.notes.extend(reference_notes(&outcomes));
        if let Some(scenery) = setup.physics.scenery() {
            plane::present(&scenery, &outcomes, findings);
            return Ok(());
        }
        findings.figures =
            figures::figures(setup.physics.domain, &outcomes[..outcomes.len().min(MOST_MOVIES)], outcomes.len());
        Ok(())
    }
}
