//! The receivers' tables.

use polars::prelude::{DataFrame, PolarsResult};

use super::{Receivers, Trace};
use crate::measure::{Case, Outcome, ReferenceChoice, ReferenceKind};
use crate::render::numbers::{scientific, short};
use crate::render::table;
use crate::render::text_table::TextTable;
use crate::setup::Space;
use crate::studies::trust::reference_notes;

impl Receivers {
    /// A row for each case, time and receiver.
    pub(super) fn table(&self, traces: &[Trace]) -> PolarsResult<DataFrame> {
        let points = || {
            traces.chunks(self.places.len()).flat_map(|own| {
                (0..self.times.len()).flat_map(move |frame| own.iter().map(move |trace| (trace, frame)))
            })
        };
        let value = |trace: &Trace, field: &[Vec<f64>], frame: usize, component: usize| {
            Some(trace.own(field, frame)[component]).filter(|value| !value.is_nan())
        };
        let keys = table!(each points(), |(trace, frame)| {
            "delta" => trace.case.mesh.horizon,
            "h" => trace.case.mesh.spacing,
            "t" => self.times[frame],
            "x" => self.places[trace.receiver][0],
            "y" => self.places[trace.receiver][1],
        })?;
        let values = match self.space.components() {
            1 => table!(each points(), |(trace, frame)| {
                "q" => value(trace, &trace.fields.q, frame, 0),
                "velocity" => value(trace, &trace.fields.velocity, frame, 0),
                "strain" => trace.fields.strain.get(frame).map(|strain| strain[trace.receiver]),
                "energy" => trace.outcome.measurements[frame].energy,
                "reference" => value(trace, &trace.fields.reference, frame, 0),
            })?,
            _ => table!(each points(), |(trace, frame)| {
                "qx" => value(trace, &trace.fields.q, frame, 0),
                "qy" => value(trace, &trace.fields.q, frame, 1),
                "velocity_x" => value(trace, &trace.fields.velocity, frame, 0),
                "velocity_y" => value(trace, &trace.fields.velocity, frame, 1),
                "energy" => trace.outcome.measurements[frame].energy,
                "reference_x" => value(trace, &trace.fields.reference, frame, 0),
                "reference_y" => value(trace, &trace.fields.reference, frame, 1),
            })?,
        };
        Ok(self.without_unused(keys.hstack(values.columns())?))
    }

    /// A row for each case and receiver.
    pub(super) fn summary(&self, traces: &[Trace]) -> PolarsResult<DataFrame> {
        Ok(self.without_unused(table!(traces, |trace| {
            "delta" => trace.case.mesh.horizon,
            "h" => trace.case.mesh.spacing,
            "x" => self.places[trace.receiver][0],
            "y" => self.places[trace.receiver][1],
            "peak" => trace.peak().1,
            "peak_time" => self.times[trace.peak().0],
            "error" => trace.error(),
            "solver_estimate" => trace.estimates()[0],
            "reference_estimate" => trace.estimates()[1],
        })?))
    }

    fn without_unused(&self, table: DataFrame) -> DataFrame {
        table.drop_many([if self.space == Space::Line { "y" } else { "strain" }])
    }

    pub(super) fn text_table(&self, outcomes: &[(&Case, &Outcome)], traces: &[Trace]) -> TextTable {
        let against = match self.reference {
            ReferenceChoice::Nothing => "There is no reference.".into(),
            _ => format!(
                "The error is the largest at any time, against {}.",
                ReferenceKind::describe(outcomes.iter().map(|run| run.1.reference_kind))
            ),
        };
        let caption = format!("The largest displacement at each receiver. {against}");
        let place = if self.space == Space::Line { "x" } else { "(x, y)" };
        let mut text_table = TextTable::new(caption, &["case", place, "peak", "at t", "error", "uncertainty"]);
        let row = |trace: &Trace| {
            vec![
                trace.case.label.clone(),
                self.place(trace.receiver),
                scientific(trace.peak().1),
                short(self.times[trace.peak().0]),
                trace.error().map_or("–".into(), scientific),
                scientific(trace.estimates().iter().sum()),
            ]
        };
        (text_table.rows, text_table.notes) = (traces.iter().map(row).collect(), reference_notes(outcomes));
        text_table
    }
}
