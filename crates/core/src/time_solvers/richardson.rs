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
/// amplitude. Returns the last change as the error.
pub fn extrapolated(run: Run, mut step: f64, tolerance: f64) -> Result<(Record, f64)> {
    let (mut best, _) = run(step)?;
    let mut row = vec![best.clone()];
    let mut error = f64::INFINITY;
    for _ in 0..HALVINGS {
        step /= 2.0;
        let (mut record, amplitude) = run(step)?;
        let mut next_row = Vec::new();
        for (order, coarser) in (1..).zip(row.iter().take(TERMS)) {
            next_row.push(record.clone());
            let weight = 1.0 / (4.0_f64.powi(order) - 1.0);
            record.values.iter_mut().zip(&coarser.values).for_each(|(fine, coarse)| *fine += weight * (*fine - coarse));
        }
        error = record.distance(&best);
        next_row.push(record.clone());
        (best, row) = (record, next_row);
        if error <= tolerance * amplitude {
            break;
        }
    }
    Ok((best, error))
}
