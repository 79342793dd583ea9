//! How far the numbers in each column may move. docs/results.md gives the same rules, and the noise that was measured.

use std::collections::HashMap;

use super::deviation::{Change, Tolerance, peak};
use super::quantity::Quantity;
use super::scales::Scales;
use super::stored::Pair;
use super::table::{Row, Table};

/// A number from the experiment file may move by this share, since a formula for it is rounded.
pub const INPUT: f64 = 1e-12;
/// A displacement may move by this share of the amplitude. Rounding can tip a choice of steps, poles or modes, so two
/// runs are only sure to agree as far as each is solved: to 3e-8 by the solver, and to 1e-6 by a reference.
pub const FIELD: f64 = 1e-6;
/// The same for what is made of its derivatives, which magnify the shortest waves.
const DERIVATIVE: f64 = 1e-5;
/// An error may always move by this share of itself, which is under a unit in the last of its three printed digits.
const LEAST_ERROR_SHARE: f64 = 1e-4;
/// It may also move by its estimates, up to the share of it under which a table drives the solver's own error.
const MOST_ERROR_SHARE: f64 = 5e-3;
/// That cap is lifted if the estimates exceed this share of the error, at which an entry is marked.
const UNCERTAIN: f64 = 0.1;
/// An order may move by a unit in its last printed digit.
const ORDER: f64 = 0.01;
/// An estimate of an error or a cost may move by this share of the larger value, which is a factor of two.
const ESTIMATE: f64 = 0.5;

impl Quantity {
    /// Its tolerance, if it is a field of the solution. That is the same in every row, and at every node.
    pub fn field_tolerance(self, scales: &Scales) -> Option<Tolerance> {
        match self {
            Self::Displacement | Self::Peak => Some(Tolerance::share_of(FIELD, scales.amplitude, "the amplitude")),
            Self::Velocity => Some(Tolerance::share_of(DERIVATIVE, scales.velocity, "the velocity's scale")),
            Self::Strain => Some(Tolerance::share_of(DERIVATIVE, scales.strain, "the strain's scale")),
            Self::Energy => Some(Tolerance::share_of(DERIVATIVE, scales.energy, "the energy's scale")),
            _ => None,
        }
    }
}

/// The tolerance of one column.
pub struct Rule<'a> {
    pub column: &'a str,
    pub quantity: Quantity,
    scales: &'a Scales,
    /// The column's largest magnitude in each [`group`] of the old rows.
    peaks: HashMap<[&'a str; 2], f64>,
}

/// The rows of one horizon and one quantity have values of one size.
fn group<'a>(row: Row<'a>) -> [&'a str; 2] {
    ["delta", "quantity"].map(|column| row.text(column))
}

impl<'a> Rule<'a> {
    /// The rule for a `column` of the `old` table.
    pub fn new(column: &'a str, old: &'a Table, scales: &'a Scales) -> Self {
        let quantity = Quantity::of(column);
        let mut peaks = HashMap::new();
        if matches!(quantity, Quantity::Key | Quantity::Other) {
            for row in old.rows() {
                let largest = peaks.entry(group(row)).or_insert(0.0);
                *largest = row.size(column).max(*largest);
            }
        }
        Self { column, quantity, scales, peaks }
    }

    /// The change from `old` to `new`, which are this column's numbers in the two `rows`.
    pub fn change(&self, old: f64, new: f64, rows: Pair<Row>) -> Change {
        let size = peak([old, new]);
        let tolerance = self.quantity.field_tolerance(self.scales).unwrap_or_else(|| self.tolerance(size, rows));
        match self.quantity {
            Quantity::Peak => Change { old: old.abs(), new: new.abs(), tolerance },
            _ => Change { old, new, tolerance },
        }
    }

    /// The tolerance of a number of this `size`, which is no field.
    fn tolerance(&self, size: f64, rows: Pair<Row>) -> Tolerance {
        let column_peak = || self.peaks.get(&group(rows.old)).copied().unwrap_or(0.0).max(size);
        let of_itself = |allowed: f64| Tolerance { allowed, scale: Some((size, "itself")) };
        let error = peak(rows.both().iter().flat_map(|row| [row.size("error"), row.size("reflection")]));
        let estimates = peak(rows.both().map(|&row| estimates(row)));
        let bound = self.displacement_tolerance(rows.old);
        match self.quantity {
            Quantity::Key | Quantity::Input => Tolerance::share_of(INPUT, column_peak(), "its size"),
            Quantity::Error => of_itself(error_tolerance(error, estimates, bound)),
            Quantity::OtherNorm if error > 0.0 => of_itself(size / error * error_tolerance(error, estimates, bound)),
            // A relative error has no value where the reference is zero.
            Quantity::OtherNorm => Tolerance::share_of(FIELD, self.scales.amplitude.max(size), "the amplitude"),
            Quantity::Reflection if estimates > 0.0 => of_itself(error_tolerance(error, estimates, bound)),
            // The table over time has no estimates.
            Quantity::Reflection => Tolerance::share_of(FIELD, 1.0, "the amplitude"),
            Quantity::Order => Tolerance::absolute(ORDER),
            // A tipped choice changes an estimate by any factor, as long as it stays within the solver's tolerance.
            Quantity::Estimate => {
                of_itself(peak([ESTIMATE * estimates, LEAST_ERROR_SHARE * error, bound.unwrap_or(0.0)]))
            }
            Quantity::Cost => Tolerance::share_of(ESTIMATE, size, "itself"),
            _ => Tolerance::share_of(FIELD, column_peak(), "the column's largest"),
        }
    }

    /// How far the displacement may move, in the units of the errors of a `row`, if those units are known.
    fn displacement_tolerance(&self, row: Row) -> Option<f64> {
        if row.number("reflection").is_some() {
            return Some(FIELD);
        }
        let is_known = self.scales.has_absolute_errors && self.scales.amplitude > 0.0;
        is_known.then_some(FIELD * self.scales.amplitude)
    }
}

/// All that a `row` estimates of its own error.
fn estimates(row: Row) -> f64 {
    ["solver_estimate", "reference_estimate", "estimate"].iter().map(|column| row.size(column)).sum()
}

/// How far an `error` with these `estimates` may move, if the solution may move by the `bound`. Much of a large estimate
/// is the same on every machine, such as an echo, so it alone would hide real changes.
fn error_tolerance(error: f64, estimates: f64, bound: Option<f64>) -> f64 {
    let bound = bound.unwrap_or(f64::INFINITY);
    let cap = if estimates > UNCERTAIN * error { bound } else { bound.min(MOST_ERROR_SHARE * error) };
    estimates.min(cap).max(LEAST_ERROR_SHARE * error)
}
