//! The solution over time at given places.

use std::sync::Arc;

use nlpml_core::Limits;
use schemars::JsonSchema;
use serde::Deserialize;

use super::trust::{Concern, judge_bound, reference_notes};
use super::{Counts, Findings, Run, Study, StudyReader, Times, Volume, outcomes};
use crate::input::Fault;
use crate::input::leaves::{List, Text};
use crate::measure::{Against, Case, Fields, Norm, Outcome, ReferenceChoice, ReferenceKind, StudyError};
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};
use crate::render::numbers::{scientific, short};
use crate::render::sheet::Sheet;
use crate::render::table;
use crate::setup::{Mesh, Setup};

/// Only so many cases and receivers are pictured.
const MOST_CASES: usize = 3;
const MOST_RECEIVERS: usize = 6;

/// The displacement, the velocity and the strain over time at given places, and the energy.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The places, which need not be nodes.
    at: List,
    /// The times.
    times: Times,
    /// The horizons: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// `auto`, `finer`, `none`, or a formula of x and t. Default: auto.
    reference: Option<Text>,
    expect: Option<ReceiversExpect>,
}

/// What receivers must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ReceiversExpect {
    /// A bound on the error of the displacement, at every receiver and time.
    error_below: Text,
}

#[derive(Debug)]
pub struct Receivers {
    meshes: Vec<Mesh>,
    places: Arc<[f64]>,
    times: Arc<[f64]>,
    reference: ReferenceChoice,
    error_below: Option<f64>,
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Receivers, Fault> {
        let model = reader.model;
        let places = reader.values.distinct(&self.at, |values, text| model.place(values, text))?.into();
        let (times, meshes) = (reader.times(&self.times)?.into(), reader.meshes(&self.delta, &self.h)?);
        let bound = reader.expect(&self.expect).map(|expect| &expect.error_below);
        let (reference, error_below) = reader.reference(&self.reference, bound)?;
        reader.count_runs(meshes.len())?;
        Ok(Receivers { meshes, places, times, reference, error_below })
    }
}

/// What one receiver recorded in one case.
#[derive(Clone, Copy)]
struct Trace<'a> {
    case: &'a Case,
    outcome: &'a Outcome,
    fields: &'a Fields,
    receiver: usize,
}

impl Trace<'_> {
    /// The first frame in which the displacement is largest in magnitude.
    fn peak(&self) -> usize {
        let size = |frame: &usize| self.fields.q[*frame][self.receiver].abs();
        (0..self.fields.times.len()).rev().max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0)
    }

    /// The largest error at any time, if there is a reference.
    fn error(&self) -> Option<f64> {
        let error = |frame: usize| {
            Some((self.fields.q[frame][self.receiver] - self.fields.reference_at(frame, self.receiver)?).abs())
        };
        (0..self.fields.times.len()).filter_map(error).reduce(f64::max)
    }

    /// The largest estimates at any receiver and time: the solver's, and the reference's.
    fn estimates(&self) -> [f64; 2] {
        [0, 1]
            .map(|which| self.outcome.measurements.iter().map(|one| one.absolute_estimates[which]).fold(0.0, f64::max))
    }
}

impl Study for Receivers {
    fn cases(&self, setup: &Setup, _limits: &Limits) -> Result<Vec<Case>, StudyError> {
        let case = |&mesh| Case {
            receivers: Some(self.places.clone()),
            keeps_snapshots: true,
            ..Case::new(setup, mesh, Against::WholeLine, Norm::Max, self.times.clone())
        };
        let mut cases: Vec<Case> = self.meshes.iter().map(case).collect();
        self.reference.apply(setup, &mut cases).map(|()| cases)
    }

    fn volume(&self, _setup: &Setup, counts: Counts) -> Result<Volume, StudyError> {
        let (rows, values) = (counts.cases * self.places.len() as f64, counts.snapshot_values);
        Ok(Volume { cells: 9.0 * values + 8.0 * rows, rows, drawn: 25.0 * values, ..Volume::default() })
    }

    fn present(
        &self,
        _setup: &Setup,
        runs: &[Run],
        _limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let (outcomes, mut traces) = (outcomes(runs), Vec::new());
        for &(case, outcome) in &outcomes {
            let Some(fields) = &outcome.snapshots else { continue };
            traces.extend((0..self.places.len()).map(|receiver| Trace { case, outcome, fields, receiver }));
        }
        let by_case = || traces.chunks(self.places.len());
        let points = || {
            by_case().flat_map(|own| {
                (0..self.times.len()).flat_map(move |frame| own.iter().map(move |trace| (trace, frame)))
            })
        };
        findings.table = table!(each points(), |(trace, frame)| {
            "delta" => trace.case.mesh.horizon,
            "h" => trace.case.mesh.spacing,
            "t" => self.times[frame],
            "x" => self.places[trace.receiver],
            "q" => trace.fields.q[frame][trace.receiver],
            "velocity" => trace.fields.velocity[frame][trace.receiver],
            "strain" => trace.fields.strain[frame][trace.receiver],
            "energy" => trace.outcome.measurements[frame].energy,
            "reference" => trace.fields.reference_at(frame, trace.receiver),
        })?;
        findings.summary = Some(table!(traces, |trace| {
            "delta" => trace.case.mesh.horizon,
            "h" => trace.case.mesh.spacing,
            "x" => self.places[trace.receiver],
            "peak" => trace.fields.q[trace.peak()][trace.receiver],
            "peak_time" => self.times[trace.peak()],
            "error" => trace.error(),
            "solver_estimate" => trace.estimates()[0],
            "reference_estimate" => trace.estimates()[1],
        })?);
        findings.sheet = self.sheet(&outcomes, &traces);

        for own in by_case() {
            let Trace { case, outcome, .. } = own[0];
            let concerns = outcome.measurements.iter().zip(&*self.times);
            let concerns = concerns.filter_map(|(one, &time)| Some((Concern::of(one, outcome.amplitude)?, time)));
            if let Some((concern, time)) = concerns.min_by_key(|(concern, _)| !concern.fails) {
                concern.report(format!("{}, t = {}", case.label, short(time)), findings);
            }
            if outcome.leaves_out_nodes {
                let text = "a receiver shares a cell with a point load, where the displacement grows like 1/h; move it a cell away";
                findings.warn_of(case.label.clone(), text.into());
            }
            if let Some(bound) = self.error_below {
                let error = own.iter().filter_map(Trace::error).reduce(f64::max);
                judge_bound(&case.label, error, own[0].estimates().iter().sum(), bound, findings);
            }
        }
        let panels =
            by_case().take(MOST_CASES).flat_map(|own| self.panels(&own[..own.len().min(MOST_RECEIVERS)])).collect();
        let figure =
            Figure::lines("traces", "What the receivers record, and the energy inside the domain.".into(), 2, panels);
        findings.figures.push(figure.showing(MOST_CASES, outcomes.len(), "cases").showing(
            MOST_RECEIVERS,
            self.places.len(),
            "receivers",
        ));
        Ok(())
    }
}

impl Receivers {
    fn sheet(&self, outcomes: &[(&Case, &Outcome)], traces: &[Trace]) -> Sheet {
        let against = match self.reference {
            ReferenceChoice::Nothing => "There is no reference.".into(),
            _ => format!(
                "The error is the largest at any time, against {}.",
                ReferenceKind::describe(outcomes.iter().map(|run| run.1.reference_kind))
            ),
        };
        let caption = format!("The largest displacement at each receiver. {against}");
        let mut sheet = Sheet::new(caption, &["case", "x", "peak", "at t", "error", "uncertainty"]);
        let row = |trace: &Trace| {
            vec![
                trace.case.label.clone(),
                short(self.places[trace.receiver]),
                scientific(trace.fields.q[trace.peak()][trace.receiver]),
                short(self.times[trace.peak()]),
                trace.error().map_or("–".into(), scientific),
                scientific(trace.estimates().iter().sum()),
            ]
        };
        (sheet.rows, sheet.notes) = (traces.iter().map(row).collect(), reference_notes(outcomes));
        sheet
    }

    /// The panels of one case's `traces`.
    fn panels(&self, traces: &[Trace]) -> [Panel; 4] {
        let Trace { case, outcome, fields, .. } = traces[0];
        let history = |value: &dyn Fn(usize) -> f64| {
            let mut points: Vec<_> = self.times.iter().enumerate().map(|(frame, &time)| (time, value(frame))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        /// So few times are marked, since the line between them says little.
        const FEW: usize = 12;
        let style = if self.times.len() <= FEW { Style::MarkedLine } else { Style::Line };
        let of_receivers = |values: &[Vec<f64>]| -> Vec<Series> {
            let series = |&Trace { receiver, .. }| {
                let label = format!("x = {}", short(self.places[receiver]));
                Series::new(&label, Ink::Numbered(receiver), style, history(&|frame| values[frame][receiver]))
            };
            traces.iter().map(series).collect()
        };
        let name = outcome.reference_kind.name().unwrap_or_default();
        let reference = |trace: &Trace| {
            Series::new(name, Ink::Grey, Style::Thick, history(&|frame| fields.reference[frame][trace.receiver]))
        };
        let energy = history(&|frame| outcome.measurements[frame].energy);
        [
            ("displacement q", traces.iter().map(reference).chain(of_receivers(&fields.q)).collect()),
            ("velocity", of_receivers(&fields.velocity)),
            ("strain", of_receivers(&fields.strain)),
            ("energy", vec![Series::new("whole domain", Ink::Black, style, energy)]),
        ]
        .map(|(quantity, series)| {
            Panel::new(&case.label, Axis::linear("t"), Axis::linear(quantity), series).including_zero()
        })
    }
}
