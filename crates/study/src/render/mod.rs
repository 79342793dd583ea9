//! Numbers, tables and figures: values in, bytes out.

pub mod escape;
pub mod figures;
pub mod numbers;
pub mod sheet;
pub mod vtk;

use polars::prelude::{CsvWriter, DataFrame, PolarsResult, SerWriter};

/// Every text file that people might also have written themselves carries these words.
pub const SIGNATURE: &str = "Written by nlpml";

/// A table as CSV, with a header and numbers at full precision.
pub fn csv(mut table: DataFrame) -> PolarsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut table)?;
    Ok(bytes)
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
