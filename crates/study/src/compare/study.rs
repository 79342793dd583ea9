//! Comparing the two sides of one study: its files, its values, its verdicts and its words.

use serde::Deserialize;
use serde_json::Value;

use super::frames::Frames;
use super::scales::Scales;
use super::stored::Pair;
use super::table::Table;
use super::{Comparison, Stored, rows};
use crate::studies::Verdict;

/// Compares the `old` and the `new` results of the study `name`.
pub fn study(name: &str, old: Stored, new: Stored) -> Comparison {
    let sides = Pair { old, new };
    let mut comparison = Comparison::default();
    let files = shared_files(sides, &mut comparison);
    compare_values(name, sides, &files, &mut comparison);
    compare_verdicts(sides, &mut comparison);
    compare_words(name, sides, &files, &mut comparison);
    compare_experiments(sides, &mut comparison);
    comparison
}

/// The files that both sides have. The others are told to the `comparison`.
fn shared_files<'a>(sides: Pair<Stored<'a>>, comparison: &mut Comparison) -> Vec<&'a str> {
    let listed = sides.map(|side| side.list("files"));
    let only = |own: &[&'a str], other: &[&str]| -> Vec<&'a str> {
        own.iter().copied().filter(|file| !other.contains(file)).collect()
    };
    if let Some(files) = in_words(&only(&listed.old, &listed.new)) {
        comparison.differences.push(format!("only the old results have {files}"));
    }
    if let Some(files) = in_words(&only(&listed.new, &listed.old)) {
        comparison.notes.push(format!("the new results add {files}"));
    }
    for (side, stored, files) in [("old", sides.old, &listed.old), ("new", sides.new, &listed.new)] {
        let missing: Vec<&str> = files.iter().copied().filter(|file| !stored.has(file)).collect();
        comparison.faults.extend(in_words(&missing).map(|files| format!("the {side} results have lost {files}")));
    }
    let is_shared = |file: &&str| listed.new.contains(file) && sides.old.has(file) && sides.new.has(file);
    listed.old.iter().copied().filter(is_shared).collect()
}

/// The first few of some `names`, if there are any.
fn in_words(names: &[&str]) -> Option<String> {
    const MOST_NAMED: usize = 4;
    match names.len() {
        0 => None,
        1..=MOST_NAMED => Some(names.join(", ")),
        count => Some(format!("{} and {} more", names[..MOST_NAMED].join(", "), count - MOST_NAMED)),
    }
}

/// Compares the tables and the VTK files among the `files`.
fn compare_values(name: &str, sides: Pair<Stored>, files: &[&str], comparison: &mut Comparison) {
    let mut frames = Frames::default();
    for file in files.iter().filter(|file| file.ends_with(".vti")) {
        frames.add(file, sides, comparison);
    }
    let mut tables = Vec::new();
    for file in [format!("{name}.csv"), format!("{name}.summary.csv")] {
        if files.contains(&file.as_str()) {
            match sides.parse(&file, Table::parse) {
                Ok(pair) => tables.push((file, pair)),
                Err(fault) => comparison.faults.push(fault),
            }
        }
    }

    let all_tables: Vec<&Table> = tables.iter().flat_map(|(_, pair)| pair.both()).collect();
    let scales = Scales::new(name, sides.map(|side| side.entry), &all_tables, frames.peaks());
    frames.judge(&scales, comparison);
    for (file, pair) in &tables {
        rows::compare(file, pair, &scales, comparison);
    }
}

/// A `text` without its numbers, which are compared in the tables, and without the padding around them.
fn wording(text: &str) -> Vec<&str> {
    let is_word = |word: &&str| word.contains(char::is_alphabetic) && !word.contains(|c: char| c.is_ascii_digit());
    text.split_whitespace().filter(is_word).collect()
}

fn verdicts(side: &Stored) -> Vec<Verdict> {
    Vec::deserialize(&side.entry["verdicts"]).unwrap_or_default()
}

fn compare_verdicts(sides: Pair<Stored>, comparison: &mut Comparison) {
    let outcome = |passed: bool| if passed { "passed" } else { "failed" };
    let overall = sides.map(|side| outcome(side.entry["passed"] == true));
    if overall.old != overall.new {
        comparison.differences.push(format!("the study {} before, and has now {}", overall.old, overall.new));
    }

    let Pair { old, new } = sides.map(verdicts);
    let describe = |verdict: Option<&Verdict>| {
        verdict.map_or("none".into(), |verdict| format!("\"{}\" ({})", verdict.text, outcome(verdict.passed)))
    };
    let passed = |verdicts: &[Verdict], number: usize| verdicts.get(number).map(|verdict| verdict.passed);
    if let Some(first) = (0..old.len().max(new.len())).find(|&number| passed(&old, number) != passed(&new, number)) {
        let text = format!("a verdict was {}, and is {}", describe(old.get(first)), describe(new.get(first)));
        comparison.differences.push(text);
    }
}

/// Notes a change in what a study says. It matters only where the results are the same.
fn compare_words(name: &str, sides: Pair<Stored>, files: &[&str], comparison: &mut Comparison) {
    if !comparison.agrees() {
        return;
    }
    let captions = |side: &Stored| -> Vec<String> {
        let captions = side.entry["captions"].as_object().into_iter().flat_map(|captions| captions.values());
        captions.filter_map(Value::as_str).map(String::from).collect()
    };
    let verdict_texts = |side: &Stored| verdicts(side).into_iter().map(|verdict| verdict.text).collect::<Vec<_>>();
    let mut texts = vec![
        ("the verdicts".to_owned(), sides.map(|side| verdict_texts(side).join("\n"))),
        ("the warnings".to_owned(), sides.map(|side| side.list("warnings").join("\n"))),
    ];
    // Early records have no captions.
    if sides.both().iter().all(|side| side.entry["captions"].is_object()) {
        texts.push(("the captions".to_owned(), sides.map(|side| captions(side).join("\n"))));
    }
    for file in [format!("{name}.md"), format!("{name}.tex")] {
        if files.contains(&file.as_str()) {
            match sides.parse(&file, |bytes| Ok(String::from_utf8_lossy(bytes).into_owned())) {
                Ok(pair) => texts.push((file, pair)),
                Err(fault) => comparison.faults.push(fault),
            }
        }
    }
    let reworded = texts.iter().filter(|(_, pair)| wording(&pair.old) != wording(&pair.new));
    let reworded: Vec<&str> = reworded.map(|(what, _)| what.as_str()).collect();
    comparison.notes.extend(in_words(&reworded).map(|what| format!("the wording has changed in {what}")));
}

fn compare_experiments(sides: Pair<Stored>, comparison: &mut Comparison) {
    let experiments = sides.map(|side| &side.entry["experiment"]);
    let keys = changed_keys("", experiments.old, experiments.new);
    let keys: Vec<&str> = keys.iter().map(|key| key.trim_start_matches('.')).collect();
    comparison.notes.extend(in_words(&keys).map(|keys| format!("the experiment has changed at {keys}")));
}

/// The dotted paths below `path` at which two values differ.
fn changed_keys(path: &str, old: &Value, new: &Value) -> Vec<String> {
    let (Some(old_keys), Some(new_keys)) = (old.as_object(), new.as_object()) else {
        return if old == new { Vec::new() } else { vec![path.to_owned()] };
    };
    let keys = old_keys.keys().chain(new_keys.keys().filter(|key| !old_keys.contains_key(*key)));
    keys.flat_map(|key| changed_keys(&format!("{path}.{key}"), &old[key], &new[key])).collect()
}
