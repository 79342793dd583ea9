//! Comparing two tables: pairing up their rows, and then their cells.

use std::collections::{HashMap, VecDeque};

use super::deviation::Change;
use super::quantity::Quantity;
use super::scales::Scales;
use super::stored::Pair;
use super::table::{Row, Table};
use super::tolerance::Rule;
use super::{Comparison, Deviation};
use crate::render::escape;
use crate::render::numbers::short;

/// Compares the two `tables` of a `file`, in the columns that both have.
pub fn compare(file: &str, tables: &Pair<Table>, scales: &Scales, comparison: &mut Comparison) {
    let Pair { old, new } = tables;
    let (shared, lost): (Vec<&str>, Vec<&str>) = old.columns().partition(|column| new.has(column));
    let added: Vec<&str> = new.columns().filter(|column| !old.has(column)).collect();
    if !lost.is_empty() {
        comparison.differences.push(format!("the new {file} lacks `{}`", lost.join("`, `")));
    }
    if !added.is_empty() {
        comparison.notes.push(format!("the new {file} adds `{}`", added.join("`, `")));
    }

    let rules = shared.iter().map(|column| Rule::new(column, old, scales));
    let (keys, results): (Vec<Rule>, Vec<Rule>) = rules.partition(|rule| rule.quantity == Quantity::Key);
    let pairs = in_order(tables, &keys).unwrap_or_else(|| by_keys(file, tables, &keys, comparison));
    for rule in results.iter().filter(|rule| rule.quantity != Quantity::PeakTime) {
        compare_column(file, rule, &pairs, &keys, comparison);
    }
}

/// How the two cells of a column differ.
enum Cells {
    Same,
    Numbers(Change),
    /// They differ, and are not both numbers.
    Texts,
}

fn cells(rule: &Rule, rows: Pair<Row>) -> Cells {
    let texts = rows.map(|row| row.text(rule.column));
    if texts.old == texts.new {
        return Cells::Same;
    }
    match (texts.old.parse(), texts.new.parse()) {
        (Ok(old), Ok(new)) => Cells::Numbers(rule.change(old, new, rows)),
        // Earlier releases wrote every text as it is.
        _ if escape::spreadsheet(texts.old) == escape::spreadsheet(texts.new) => Cells::Same,
        _ => Cells::Texts,
    }
}

/// The rows side by side, if the two tables have the same `keys` in the same order.
fn in_order<'a>(tables: &'a Pair<Table>, keys: &[Rule]) -> Option<Vec<Pair<Row<'a>>>> {
    let agrees = |key: &Rule, rows: Pair<Row>| match cells(key, rows) {
        Cells::Same => true,
        Cells::Numbers(change) => change.agrees(),
        Cells::Texts => false,
    };
    let pairs: Vec<_> = tables.old.rows().zip(tables.new.rows()).map(|(old, new)| Pair { old, new }).collect();
    let is_complete = tables.old.rows().len() == tables.new.rows().len();
    (is_complete && pairs.iter().all(|&rows| keys.iter().all(|key| agrees(key, rows)))).then_some(pairs)
}

/// The rows that have the same `keys`. Those without a partner are told to the `comparison`.
fn by_keys<'a>(file: &str, tables: &'a Pair<Table>, keys: &[Rule], comparison: &mut Comparison) -> Vec<Pair<Row<'a>>> {
    let identity = |row: Row| -> Vec<String> {
        let cell = |key: &Rule| match row.number(key.column) {
            Some(number) => format!("{number:.9e}"),
            None => escape::spreadsheet(row.text(key.column)).into_owned(),
        };
        keys.iter().map(cell).collect()
    };
    let mut waiting: HashMap<Vec<String>, VecDeque<(usize, Row)>> = HashMap::new();
    for (number, row) in tables.new.rows().enumerate() {
        waiting.entry(identity(row)).or_default().push_back((number, row));
    }
    let mut pairs = Vec::new();
    let mut lost = Vec::new();
    for old in tables.old.rows() {
        match waiting.get_mut(&identity(old)).and_then(VecDeque::pop_front) {
            Some((_, new)) => pairs.push(Pair { old, new }),
            None => lost.push(old),
        }
    }
    let mut added: Vec<(usize, Row)> = waiting.into_values().flatten().collect();
    added.sort_by_key(|(number, _)| *number);
    let added: Vec<Row> = added.into_iter().map(|(_, row)| row).collect();

    for (side, rows) in [("old", lost), ("new", added)] {
        if let Some(&first) = rows.first() {
            let text = format!("only the {side} {file} has the row{}{}", at(first, keys), others(rows.len()));
            comparison.differences.push(text);
        }
    }
    pairs
}

/// Tells the first text in a column that has changed, and the number that has moved most.
fn compare_column(file: &str, rule: &Rule, pairs: &[Pair<Row>], keys: &[Rule], comparison: &mut Comparison) {
    let place = |rows: Pair<Row>| format!("`{}` in {file}{}", rule.column, at(rows.old, keys));
    let mut texts = Vec::new();
    let mut numbers = Vec::new();
    for &rows in pairs {
        match cells(rule, rows) {
            Cells::Same => {}
            Cells::Numbers(change) => numbers.push((rows, change)),
            Cells::Texts => texts.push(rows),
        }
    }

    if let Some(&first) = texts.first() {
        let shown = first.map(|row| match row.text(rule.column) {
            "" => "empty".to_owned(),
            text => format!("`{text}`"),
        });
        let text = format!("{} was {}, and is {}{}", place(first), shown.old, shown.new, others(texts.len()));
        comparison.differences.push(text);
    }

    let Some(&(rows, change)) = numbers.iter().max_by(|a, b| a.1.excess().total_cmp(&b.1.excess())) else { return };
    let deviation = Deviation { place: place(rows), change };
    let moved = numbers.iter().filter(|(_, change)| !change.agrees()).count();
    if moved > 0 {
        comparison.differences.push(format!("{deviation}{}", others(moved)));
    }
    // An estimate is only good to a factor, so one that agrees says nothing about how close the results are.
    if moved > 0 || !matches!(rule.quantity, Quantity::Estimate | Quantity::Cost) {
        comparison.weigh(deviation);
    }
}

/// Names a `row` by its `keys`, as in ` at delta = 0.5, h = 0.0625`.
fn at(row: Row, keys: &[Rule]) -> String {
    let given = keys.iter().map(|key| key.column).filter(|column| !row.text(column).is_empty());
    let cell = |column: &str| format!("{column} = {}", row.number(column).map_or(row.text(column).to_owned(), short));
    let cells: Vec<String> = given.map(cell).collect();
    if cells.is_empty() { String::new() } else { format!(" at {}", cells.join(", ")) }
}

/// What follows the first of `count` rows of one kind.
fn others(count: usize) -> String {
    match count {
        0 | 1 => String::new(),
        2 => "; likewise 1 more row".into(),
        _ => format!("; likewise {} more rows", count - 1),
    }
}
