//! The receivers' figure.

use super::study::{Receivers, Trace, has_strain};
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};

/// Only so many cases and receivers are pictured.
const MOST_CASES: usize = 3;
const MOST_RECEIVERS: usize = 6;
/// So few times are marked, since the line between them says little.
const FEW: usize = 12;

impl Receivers {
    pub(super) fn figure(&self, traces: &[Trace]) -> Figure {
        let cases = traces.chunks(self.places.len());
        let count = cases.len();
        let panels = cases.take(MOST_CASES).flat_map(|own| self.panels(&own[..own.len().min(MOST_RECEIVERS)]));
        // A case has four panels with the strain, and three without it.
        let columns = if has_strain(traces) { 2 } else { 3 };
        let caption = "What the receivers record, and the energy inside the domain.".into();
        let figure = Figure::lines("traces", caption, columns, panels.collect());
        figure.showing(MOST_CASES, count, "cases").showing(MOST_RECEIVERS, self.places.len(), "receivers")
    }

    /// The panels of one case's `traces`.
    fn panels(&self, traces: &[Trace]) -> Vec<Panel> {
        let Trace { case, outcome, fields, .. } = traces[0];
        let history = |value: &dyn Fn(usize) -> f64| {
            let mut points: Vec<_> = self.times.iter().enumerate().map(|(frame, &time)| (time, value(frame))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let style = if self.times.len() <= FEW { Style::MarkedLine } else { Style::Line };
        let recorded = |field: &[Vec<f64>], component: usize| -> Vec<Series> {
            let series = |trace: &Trace| {
                let label = self.space.label(self.places[trace.receiver]);
                let points = history(&|frame| trace.own(field, frame)[component]);
                Series::new(&label, Ink::Numbered(trace.receiver), style, points)
            };
            traces.iter().map(series).collect()
        };
        let displacement = |component: usize| -> Vec<Series> {
            let reference = |trace: &Trace| {
                let points = history(&|frame| trace.own(&fields.reference, frame)[component]);
                Series::new(outcome.reference_kind.name().unwrap_or_default(), Ink::Grey, Style::Thick, points)
            };
            traces.iter().map(reference).chain(recorded(&fields.q, component)).collect()
        };
        let mut quantities = match self.space.components() {
            1 => vec![("", "displacement q", displacement(0)), ("", "velocity", recorded(&fields.velocity, 0))],
            // Panels of one quantity share their scale.
            _ => vec![("qx, ", "displacement", displacement(0)), ("qy, ", "displacement", displacement(1))],
        };
        quantities.extend(fields.has_strain().then(|| ("", "strain", recorded(&fields.strain, 0))));
        let energy = history(&|frame| outcome.measurements[frame].energy);
        quantities.push(("", "energy", vec![Series::new("whole domain", Ink::Black, style, energy)]));
        let panel = |(name, quantity, series)| {
            Panel::new(&format!("{name}{}", case.label), Axis::linear("t"), Axis::linear(quantity), series)
        };
        quantities.into_iter().map(panel).map(Panel::including_zero).collect()
    }
}
