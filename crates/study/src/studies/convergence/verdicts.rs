//! Judging a convergence table.

use super::study::{Convergence, Entry};
use crate::render::numbers::{scientific, short, size};
use crate::studies::Findings;

/// An entry that is not marked earns a warning if this share of it may come from time stepping and the boundary,
/// or from the reference.
const NOTICEABLE: f64 = 0.02;
/// So does a column whose finest order is under this.
const STALLED: f64 = 0.5;

pub(super) fn judge(study: &Convergence, columns: &[&[Entry]], findings: &mut Findings) {
    let name = |entry: &Entry| format!("column {}, {} = {}", entry.column.label, study.row_symbol(), size(entry.row));
    for entry in columns.iter().copied().flatten() {
        let measure = entry.measure;
        let error = entry.measure.error.unwrap_or(0.0);
        if let Some(mark) = measure.mark {
            findings.judge(
                false,
                format!(
                    "{}: the error {} cannot be trusted, since {}",
                    name(entry),
                    scientific(error),
                    mark.explanation()
                ),
            );
        } else if measure.solver_estimate > NOTICEABLE * error {
            let share = 100.0 * measure.solver_estimate / error;
            findings.warn_of(
                name(entry),
                format!("up to {share:.0}% of the error comes from time stepping and the boundary"),
            );
        } else if measure.reference_estimate > NOTICEABLE * error {
            let share = 100.0 * measure.reference_estimate / error;
            findings.warn_of(name(entry), format!("the reference is uncertain by up to {share:.0}% of the error"));
        }
    }

    for finest in columns
        .iter()
        .filter_map(|column| column.last())
        .filter(|finest| finest.order.is_some_and(|order| order < STALLED))
    {
        let text = "the error hardly falls. The sizes may not resolve the data or the source yet, or the boundary reflects. A point \
             load slows convergence too, and the midpoint rule has another limit at a fixed δ/h";
        findings.warn_of(name(finest), text.into());
    }

    if let Some((expected, within)) = study.order {
        for finest in columns.iter().filter_map(|column| column.last()) {
            let passed = finest.order.is_some_and(|order| (order - expected).abs() <= within);
            let found = finest.order.map_or("there is no order, so it".into(), |order| format!("the order {order:.3}"));
            let verb = if passed { "is" } else { "is not" };
            let column = &finest.column.label;
            findings.judge(
                passed,
                format!("column {column}: {found} {verb} within {} of {}", short(within), short(expected)),
            );
        }
    }

    if let Some((_, within)) = study.pins {
        let mut all_hold = true;
        let percent = short(100.0 * within);
        for entry in columns.iter().copied().flatten() {
            let error = entry.measure.error.unwrap_or(0.0);
            let pin = entry.pin.unwrap_or(0.0);
            if (error - pin).abs() > within * pin {
                all_hold = false;
                findings.judge(
                    false,
                    format!("{}: the error {error:.4e} is not within {percent}% of its pin {pin:.4e}", name(entry)),
                );
            }
        }
        if all_hold {
            findings.judge(
                true,
                format!("all {} errors are within {percent}% of their pins", columns.len() * study.rows.len()),
            );
        }
    }
}
