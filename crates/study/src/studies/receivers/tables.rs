//! The receivers' tables.

use polars::prelude::{DataFrame, PolarsResult};

use super::study::{Receivers, Trace, has_strain};
use crate::formula::Variable;
use crate::measure::{Case, Outcome, ReferenceChoice, ReferenceKind};
use crate::render::numbers::{scientific, short};
use crate::render::table;
use crate::render::text_table::TextTable;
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
                "strain" => trace.fields.strain[frame].get(trace.receiver).copied(),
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
        let table = self.without_unused_coordinates(keys.hstack(values.columns())?);
        Ok(if has_strain(traces) { table } else { table.drop_many(["strain"]) })
    }

    /// A row for each case and receiver.
    pub(super) fn summary(&self, traces: &[Trace]) -> PolarsResult<DataFrame> {
        Ok(self.without_unused_coordinates(table!(traces, |trace| {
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

    /// A `table` that has columns for x and y, with only those that the space has.
    fn without_unused_coordinates(&self, table: DataFrame) -> DataFrame {
        let all = [Variable::Position, Variable::Ordinate].into_iter();
        table.drop_many(all.filter(|variable| !self.space.coordinates().contains(variable)).map(Variable::name))
    }

    /// A row for each case and receiver, for reading.
    pub(super) fn text_table(&self, outcomes: &[(&Case, &Outcome)], traces: &[Trace]) -> TextTable {
        let against = match self.reference {
            ReferenceChoice::Nothing => "There is no reference.".into(),
            _ => format!(
                "The error is the largest at any time, against {}.",
                ReferenceKind::describe(outcomes.iter().map(|run| run.1.reference_kind))
            ),
        };
        let caption = format!("The largest displacement at each receiver. {against}");
        let place = self.space.heading();
        let mut text_table = TextTable::new(caption, &["case", place, "peak", "at t", "error", "uncertainty"]);
        let row = |trace: &Trace| {
            vec![
                trace.case.label.clone(),
                self.space.entry(self.places[trace.receiver]),
                scientific(trace.peak().1),
                short(self.times[trace.peak().0]),
                trace.error().map_or("–".into(), scientific),
                scientific(trace.estimates().iter().sum()),
            ]
        };
        text_table.rows = traces.iter().map(row).collect();
        text_table.notes = reference_notes(outcomes);
        text_table
    }
}
