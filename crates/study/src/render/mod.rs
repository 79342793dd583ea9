//! Numbers, tables and figures: values in, bytes out.

pub mod escape;
pub mod figures;
pub mod numbers;
pub mod text_table;
pub mod vtk;

use std::borrow::Cow;

use polars::prelude::{Column, CsvWriter, DataFrame, PolarsResult, SerWriter};

/// Every text file that people might also have written themselves carries these words.
pub const SIGNATURE: &str = "Written by nlpml";

/// A table as CSV, with a header and numbers at full precision. No cell is a formula to a spreadsheet.
pub fn csv(mut table: DataFrame) -> PolarsResult<Vec<u8>> {
    for column in table.columns().iter().filter_map(escaped).collect::<Vec<_>>() {
        table.with_column(column)?;
    }
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut table)?;
    Ok(bytes)
}

/// A `column` with its texts escaped, if any of them needs that.
fn escaped(column: &Column) -> Option<Column> {
    let cells = || column.str().into_iter().flat_map(|texts| texts.iter()).map(|cell| cell.map(escape::spreadsheet));
    let has_formula = cells().any(|cell| matches!(cell, Some(Cow::Owned(_))));
    let texts = || cells().map(|cell| cell.map(Cow::into_owned)).collect::<Vec<_>>();
    has_formula.then(|| Column::new(column.name().clone(), texts()))
}

/// A data frame with one row for each of `rows`, and the named columns computed from it. After `each` comes an
/// iterator in place of a list, which is made anew for each column.
macro_rules! table {
    (each $rows:expr, |$row:pat_param| {$($name:literal => $value:expr),+ $(,)?}) => {
        polars::df!($($name => $rows.map(#[allow(unused_variables)] |$row| $value).collect::<Vec<_>>()),+)
    };
    ($rows:expr, |$row:pat_param| $columns:tt) => {
        $crate::render::table!(each $rows.iter(), |$row| $columns)
    };
}
pub(crate) use table;
