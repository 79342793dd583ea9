//! The solution over time at given places.

mod figure;
mod study;
mod tables;

use nlpml_core::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use self::study::{Receivers, Trace};
use super::trust::{Concern, judge_bound};
use super::{Counts, Findings, Run, Study, StudyReader, Times, Volume, outcomes};
use crate::input::Fault;
use crate::input::leaves::{List, Text};
use crate::measure::{Against, Case, Norm, StudyError};
use crate::setup::{Setup, Vector};

/// The displacement, the velocity and, on a line, the strain over time at given places, and the energy.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The places, which need not be nodes: values of x, or in the plane points [x, y].
    at: List<List>,
    /// The times.
    times: Times,
    /// The horizons: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// `auto`, `finer`, `none`, or a formula of position and t. Default: auto.
    reference: Option<Vector>,
    expect: Option<ReceiversExpect>,
}

/// What receivers must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ReceiversExpect {
    /// A bound on the error of the displacement, at every receiver and time.
    error_below: Text,
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Receivers, Fault> {
        let physics = reader.physics;
        let places = reader.values.distinct(&self.at, |values, text| physics.place(values, text))?.into();
        let times = reader.times(&self.times)?.into();
        let meshes = reader.meshes(&self.delta, &self.h)?;
        let bound = reader.expect(&self.expect).map(|expect| &expect.error_below);
        let (reference, error_below) = reader.reference(&self.reference, bound)?;
        reader.count_runs(meshes.len())?;
        Ok(Receivers { meshes, space: physics.space(), places, times, reference, error_below })
    }
}

impl Study for Receivers {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let case = |&mesh| Case {
            receivers: Some(self.places.clone()),
            keeps_snapshots: true,
            ..Case::new(setup, mesh, Against::Nonlocal, Norm::Max, self.times.clone())
        };
        let mut cases: Vec<Case> = self.meshes.iter().map(case).collect();
        self.reference.apply(setup, &mut cases).map(|()| cases)
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        let rows = counts.cases * self.places.len() as f64;
        let values = counts.snapshot_values;
        Ok(Volume { cells: 9.0 * values + 8.0 * rows, rows, drawn: 25.0 * values, ..Volume::default() })
    }

    fn present(
        &self,
        _setup: &Setup,
        runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let outcomes = outcomes(runs);
        let mut traces = Vec::new();
        for &(case, outcome) in &outcomes {
            let Some(fields) = &outcome.snapshots else { continue };
            traces.extend((0..self.places.len()).map(|receiver| Trace {
                case,
                outcome,
                fields,
                receiver,
                components: self.space.components(),
            }));
        }
        findings.table = self.table(&traces)?;
        findings.summary = Some(self.summary(&traces)?);
        findings.text_table = self.text_table(&outcomes, &traces);
        findings.figures.push(self.figure(&traces));

        for own in traces.chunks(self.places.len()) {
            let Trace { case, outcome, .. } = own[0];
            Concern::report_gravest(case, &outcome.measurements, outcome.amplitude, findings);
            if outcome.leaves_out_nodes {
                let text = "a receiver shares a cell with a point load, where the displacement grows without bound as h shrinks; move it a cell away";
                findings.warn_of(case.label.clone(), text.into());
            }
            if let Some(bound) = self.error_below {
                let error = own.iter().filter_map(Trace::error).reduce(f64::max);
                judge_bound(&case.label, error, own[0].estimates().iter().sum(), bound, findings);
            }
        }
        Ok(())
    }
}
