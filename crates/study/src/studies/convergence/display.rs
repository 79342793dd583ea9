//! A convergence study's table for reading, and its figure.

use super::study::{Convergence, Entry, Refined};
use crate::measure::ReferenceKind;
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};
use crate::render::numbers::{scientific, short, size};
use crate::render::text_table::TextTable;

const NO_VALUE: &str = "–";

fn caption(study: &Convergence, columns: &[&[Entry]]) -> String {
    let kinds = || columns.iter().copied().flatten().map(|entry| entry.reference_kind);
    let region = if kinds().all(|kind| kind == ReferenceKind::LocalWithLayers) {
        "in the domain and the layers"
    } else {
        "inside the domain"
    };
    let mesh =
        if let Refined::Step(spacing) = study.refined { format!(" with h = {}", size(spacing)) } else { String::new() };
    format!(
        "The {} at t = {}, {region}, against {}{mesh}.",
        study.norm.error_name(),
        short(study.time),
        ReferenceKind::describe(kinds())
    )
}

pub(super) fn text_table(study: &Convergence, columns: &[&[Entry]]) -> TextTable {
    let mut text_table = TextTable::new(caption(study, columns), &[study.row_symbol()]);
    text_table.rows = study.rows.iter().map(|&row| vec![size(row)]).collect();
    for column in columns {
        text_table.header.extend([column[0].column.label.clone(), "order".into()]);
        text_table.header.extend(study.published_errors.is_some().then(|| "published".into()));
        for (cells, entry) in text_table.rows.iter_mut().zip(*column) {
            let dagger = if entry.measure.mark.is_some() { " †" } else { "" };
            cells.push(entry.measure.error.map_or(NO_VALUE.into(), scientific) + dagger);
            cells.push(entry.order.map_or(NO_VALUE.into(), |order| format!("{order:.2}")));
            let published_order = entry.published_order.map(|order| format!(" ({order:.2})")).unwrap_or_default();
            cells.extend(entry.published_error.map(|error| scientific(error) + &published_order));
        }
    }

    let entries = || columns.iter().copied().flatten();
    for mark in entries().filter_map(|entry| entry.measure.mark) {
        let note = format!("† This entry gets no order, since {}.", mark.explanation());
        if !text_table.notes.contains(&note) {
            text_table.notes.push(note);
        }
    }
    let ratios: Vec<f64> = entries()
        .filter_map(|entry| Some(entry.published_error? / entry.measure.error.filter(|error| *error > 0.0)?))
        .collect();
    if let Some((least, most)) = ratios.iter().copied().reduce(f64::min).zip(ratios.iter().copied().reduce(f64::max)) {
        let source = study.published_source.as_ref().map(|source| format!(" ({source})")).unwrap_or_default();
        let gaps = columns
            .iter()
            .filter_map(|column| column.last())
            .filter_map(|entry| Some((entry.order? - entry.published_order?).abs()));
        let orders = gaps
            .reduce(f64::max)
            .map(|gap| format!(" Their finest orders, in brackets, differ from ours by at most {gap:.2}."));
        text_table.notes.push(format!(
            "The published errors{source} are {least:.2} to {most:.2} times ours.{}",
            orders.unwrap_or_default()
        ));
    }
    text_table
}

pub(super) fn figure(study: &Convergence, columns: &[&[Entry]]) -> Figure {
    let mut series = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        let points = |value: fn(&Entry) -> Option<f64>| {
            column.iter().filter_map(|entry| Some((entry.row, value(entry)?))).collect()
        };
        let label = column[0].column.label.clone();
        let ink = Ink::Numbered(index);
        series.push(Series::new(
            &label,
            ink,
            Style::MarkedLine,
            points(|entry| entry.measure.error.filter(|_| entry.measure.mark.is_none())),
        ));
        series.push(Series::new(
            &format!("{label}, published"),
            ink,
            Style::HollowMarkers,
            points(|entry| entry.published_error),
        ));
    }

    let slope = study.order.map(|(expected, _)| expected).or_else(|| observed_slope(columns));
    series.extend(slope.and_then(|slope| guide(slope, &study.rows, &series)));
    let x = Axis::sizes(if study.row_symbol() == "h" { "mesh size h" } else { "time step τ" }, &study.rows);
    let panel = Panel::new("", x, Axis::log(study.norm.error_name()), series);
    Figure::lines("convergence", caption(study, columns), 1, vec![panel])
}

/// The middle one of the columns' finest orders, to the nearest half. There is none unless the errors fall.
fn observed_slope(columns: &[&[Entry]]) -> Option<f64> {
    let finest_order = |column: &&[Entry]| column.iter().rev().find_map(|entry| entry.order);
    let mut orders: Vec<f64> = columns.iter().filter_map(finest_order).collect();
    orders.sort_by(f64::total_cmp);
    let middle = orders.get(orders.len() / 2)?;
    Some((2.0 * middle).round() / 2.0).filter(|slope| *slope > 0.0)
}

/// A line of some `slope` over these `sizes`. It runs under every point of the `series`, so that it hides none.
fn guide(slope: f64, sizes: &[f64], series: &[Series]) -> Option<Series> {
    let coarsest = *sizes.first()?;
    let finest = *sizes.last().filter(|finest| **finest < coarsest)?;
    let points = series.iter().flat_map(|series| &series.points);
    let lowest = points.map(|(size, error)| error * (finest / size).powf(slope)).reduce(f64::min)?;
    let ends = [finest, coarsest].map(|size| (size, 0.5 * lowest * (size / finest).powf(slope)));
    Some(Series::new(&format!("slope {}", short(slope)), Ink::Black, Style::Dashed, ends.to_vec()))
}
