//! Removing the error of Verlet steps, which is a series in τ².

use super::record::Record;
use crate::Result;

/// The step is halved at most this often.
pub const HALVINGS: usize = 6;
/// At most this many terms of the series are removed, so that the coarsest runs drop out.
const TERMS: usize = 4;

/// A run with a given step, and its amplitude.
pub type Run<'a> = &'a mut dyn FnMut(f64) -> Result<(Record, f64)>;

/// Halves `step` and extrapolates until the result changes by at most `tolerance` times the
/// amplitude. The record's errors are the last changes.
pub fn extrapolated(run: Run, mut step: f64, tolerance: f64) -> Result<Record> {
    let (mut best, _) = run(step)?;
    let mut row = vec![best.clone()];
    for halving in 1..=HALVINGS {
        step /= 2.0;
        let (mut record, amplitude) = run(step)?;
        let mut next_row = Vec::new();
        for (order, coarser) in (1..).zip(row.iter().take(TERMS)) {
            next_row.push(record.clone());
            let weight = 1.0 / (4.0_f64.powi(order) - 1.0);
            record.values.iter_mut().zip(&coarser.values).for_each(|(fine, coarse)| *fine += weight * (*fine - coarse));
        }
        record.errors = record.distances(&best);
        // The first two runs may agree by chance.
        if crate::peak(&record.errors) <= tolerance * amplitude && halving > 1 {
            return Ok(record);
        } else if halving == HALVINGS {
            // Near a jump in the source the changes are erratic, and fall only by about 4.
            record.errors.iter_mut().zip(&best.errors).for_each(|(last, before)| *last = 2.0 * last.max(before / 4.0));
        }
        next_row.push(record.clone());
        (best, row) = (record, next_row);
    }
    Ok(best)
}
