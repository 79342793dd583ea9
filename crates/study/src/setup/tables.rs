//! The key `tables`: reading them, and checking that they cover their use.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::formula::{Formula, Table, Variable};
use crate::input::leaves::{List, Named, OrMap, Placed};
use crate::input::{Fault, Reader, csv, read_text};

/// A formula's use of its tables is checked at so many intervals along each variable.
const INTERVALS: usize = 128;
/// The most tables in a file.
const MAX_TABLES: usize = 100;

/// A CSV file's name, or the rows themselves.
pub type TableKeys = Placed<OrMap<String, Rows>>;

/// A table that is written out in the experiment.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rows {
    /// Pairs of an argument and a value, with rising arguments.
    rows: List<List>,
}

/// The rows of some tables, by their names.
pub type TableRows = BTreeMap<String, Vec<[f64; 2]>>;

/// Where the tables are that an experiment names by their files.
#[derive(Clone, Copy)]
pub enum TableFiles<'a> {
    In(&'a Path),
    /// They were read on another machine.
    Read(&'a TableRows),
}

/// Gives the `reader` the tables.
pub fn read(reader: &mut Reader, tables: &Named<TableKeys>, files: TableFiles) -> Result<(), Fault> {
    for (name, Placed { value, place }) in &tables.0 {
        reader.check_name(name, place)?;
        if reader.tables.len() == MAX_TABLES {
            return Err(Fault::at(place, format!("there may be at most {MAX_TABLES} tables")));
        }
        let rows = match (value, files) {
            (OrMap::Plain(_), TableFiles::Read(read)) => read.get(name).cloned().unwrap_or_default(),
            (OrMap::Plain(file), TableFiles::In(folder)) => {
                let on_line = |(line, message)| Fault::at(place, format!("{file}:{line}: {message}"));
                let text =
                    read_text(&folder.join(file)).map_err(|error| Fault::at(place, format!("{file}: {error}")))?;
                rising(csv::rows(&text).map_err(on_line)?).map_err(on_line)?
            }
            (OrMap::Map(Rows { rows }), _) => {
                let rows = rows.value.0.iter().map(|row| match &row.value.0[..] {
                    [argument, value] => Ok((&row.place, [reader.number(argument)?, reader.number(value)?])),
                    _ => Err(Fault::at(&row.place, "expected two numbers, [argument, value]")),
                });
                rising(rows.collect::<Result<_, _>>()?).map_err(|(place, message)| Fault::at(place, message))?
            }
        };
        let too_short = || Fault::at(place, "a table needs at least two rows, each of two numbers");
        reader.tables.insert(name.clone(), Arc::new(Table::new(name, rows).ok_or_else(too_short)?));
    }
    Ok(())
}

/// The `rows` without their places, or the place of the first that is out of order.
fn rising<P: Copy>(rows: Vec<(P, [f64; 2])>) -> Result<Vec<[f64; 2]>, (P, String)> {
    let Some(pair) = rows.windows(2).find(|pair| pair[1].1[0] <= pair[0].1[0]) else {
        return Ok(rows.into_iter().map(|row| row.1).collect());
    };
    let before = pair[0].1[0];
    let own = pair[1].1[0];
    let remedy = if own == before {
        "drop one of the two, or for a jump move them slightly apart"
    } else {
        "sort the rows by it"
    };
    Err((pair[1].0, format!("the first column must rise, and {own} follows {before}; {remedy}")))
}

/// What is wrong, if a `formula` needs a table beyond its rows. Its `outer` variable has a range, and so has its
/// `inner` one at each value of that. The others are `fixed`.
pub fn uncovered(
    formula: &Formula,
    fixed: &[(Variable, f64)],
    outer: (Variable, [f64; 2]),
    inner: (Variable, &dyn Fn(f64) -> [f64; 2]),
) -> Option<String> {
    // The ends of a range come first, since they show best how far a table must reach.
    let points = |variable: Variable, [from, to]: [f64; 2]| {
        let steps = [INTERVALS].into_iter().chain(0..if formula.uses(variable) { INTERVALS } else { 1 });
        steps.map(move |step| (variable, from + (to - from) * step as f64 / INTERVALS as f64))
    };
    formula.has_table().then_some(())?;
    points(outer.0, outer.1)
        .find_map(|a| points(inner.0, inner.1(a.1)).find_map(|b| formula.uncovered(&[&[a, b], fixed].concat())))
}
