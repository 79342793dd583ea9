//! Functions that are given by rows, and are linear between them.

use std::ops::Range;

/// An argument this close to a row, relative to the size of the first column, lies on that row.
const ON_A_ROW: f64 = 1e-12;
/// One this far beyond the first or the last row, relative to their distance, is still covered.
const OVERHANG: f64 = 1e-9;

/// A piecewise linear function. Beyond its first and its last row it keeps their values, since solvers look a little
/// further than a problem needs; [`Formula::uncovered`](super::Formula::uncovered) tells whether the problem itself does.
#[derive(Debug, PartialEq)]
pub struct Table {
    name: String,
    rows: Vec<[f64; 2]>,
}

impl Table {
    /// The table of `rows`, whose arguments must rise. It is `None` if there are fewer than two.
    pub fn new(name: &str, rows: Vec<[f64; 2]>) -> Option<Self> {
        (rows.len() >= 2).then(|| Self { name: name.to_owned(), rows })
    }

    pub fn rows(&self) -> &[[f64; 2]] {
        &self.rows
    }

    fn ends(&self) -> [f64; 2] {
        [self.rows[0][0], self.rows[self.rows.len() - 1][0]]
    }

    pub(super) fn value(&self, argument: f64) -> f64 {
        let above = self.rows.partition_point(|row| row[0] <= argument).clamp(1, self.rows.len() - 1);
        let [from, first] = self.rows[above - 1];
        let [to, second] = self.rows[above];
        let share = ((argument - from) / (to - from)).clamp(0.0, 1.0);
        if first == second && !share.is_nan() { first } else { (1.0 - share) * first + share * second }
    }

    /// The slope just above `argument`.
    pub(super) fn slope(&self, argument: f64) -> f64 {
        let above = self.rows.partition_point(|row| row[0] <= argument);
        let pair = above.checked_sub(1).and_then(|below| self.rows.get(below..=above));
        pair.map_or(0.0, |pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]))
    }

    /// The distance within which an argument lies on a row.
    pub(super) fn rounding(&self) -> f64 {
        ON_A_ROW * self.ends()[0].abs().max(self.ends()[1].abs())
    }

    /// The rows whose arguments lie above `low`, up to `high`.
    pub(super) fn between(&self, low: f64, high: f64) -> Range<usize> {
        let [start, end] = [low, high].map(|bound| self.rows.partition_point(|row| row[0] <= bound));
        start..end.max(start)
    }

    /// What is wrong with calling it at `argument`, if anything is.
    pub(super) fn lacks(&self, argument: f64) -> Option<String> {
        let [first, last] = self.ends();
        let name = &self.name;
        let slack = OVERHANG * (last - first);
        (argument < first - slack || argument > last + slack).then(|| {
            format!(
                "the table `{name}` runs from {first} to {last}, and is needed at {argument:.6e}; add rows, or switch it \
                 off there with a factor step(…)"
            )
        })
    }
}
