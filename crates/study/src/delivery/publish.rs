//! Handing finished studies to the store, with their entries in the record, the report and the index.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Audience, Told};
use crate::experiment::Experiment;
use crate::report::{self, Finished, Listing, Outline};
use crate::store::files::{Kept, text};
use crate::store::{Folder, REPORT, Record, StoreError, page};

/// The name of the index.
pub const INDEX: &str = "README.md";
/// The record's key for the [`Outline`] of the experiment that was run last.
const OUTLINE: &str = "outline";

/// Writes the studies that finished to the folder at `path`. Those that did not keep their earlier files.
pub fn results(
    path: &Path,
    experiment: &Experiment,
    outcomes: Vec<(&str, Result<Finished, String>)>,
    audience: Audience,
) -> Result<(), StoreError> {
    let mut folder = Folder::open(path)?;
    for (name, finished) in outcomes.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().ok()?))) {
        folder.enter(name, entry(experiment, name, finished));
    }
    let is_absent = |name: &&String| experiment.studies.iter().all(|study| study.name != **name);
    for name in folder.record.studies.keys().filter(is_absent).cloned().collect::<Vec<_>>() {
        if came_from(experiment, &folder.record.studies[&name]) {
            audience(Told::Note(&format!(
                "note: {} no longer has the study `{name}`, so its files are set aside",
                experiment.file
            )));
            folder.retire(&name);
        } else {
            audience(Told::Note(&format!(
                "warning: {} also holds the study `{name}`, from another experiment",
                path.display()
            )));
        }
    }

    let outline = outline(experiment, &folder.record);
    let is_current = |name: &str| !outline.out_of_date.iter().any(|other| other == name);
    let report = report::page(experiment, &outcomes, &text(&path.join(REPORT)), is_current);
    let finished = outcomes.iter().filter_map(|outcome| outcome.1.as_ref().ok());
    let spooled: Vec<_> = finished.flat_map(|finished| finished.spooled.iter().cloned()).collect();
    let files = outcomes.into_iter().filter_map(|outcome| outcome.1.ok()).flat_map(|finished| finished.files);
    folder.record.rest.insert(OUTLINE.into(), json!(outline));
    folder
        .write(files.chain([(REPORT.into(), report.into_bytes())]).collect(), &spooled)?
        .iter()
        .for_each(|kept| tell(kept, audience));
    audience(Told::Wrote(&path.join(REPORT)));
    Ok(())
}

/// A folder below the index, the experiment that was run into it, and the studies that failed, with why.
pub type Listed<'a> = (&'a str, &'a Experiment, Vec<(&'a str, String)>);

/// Writes the index of the folders that were `run`, and of the others under `root` that it lists already.
pub fn index(root: &Path, run: &[Listed], audience: Audience) -> Result<(), StoreError> {
    let listing = |folder: &str| {
        let own = run.iter().find(|listed| listed.0 == folder);
        let record = Record::read(&root.join(folder)).unwrap_or_default();
        let outline = match own {
            Some(listed) => outline(listed.1, &record),
            None => recorded_outline(folder, &record)?,
        };
        let failures = own.map_or(&[][..], |listed| &listed.2);
        Some(Listing { folder: folder.to_owned(), outline, entries: record.studies, failures })
    };
    let revise = |earlier: &str| {
        let present = std::fs::read_dir(root).into_iter().flatten().flatten();
        let others = present.filter_map(|entry| entry.file_name().into_string().ok()).chain([String::new()]);
        let mut folders: Vec<String> = run.iter().map(|listed| listed.0.to_owned()).collect();
        let place = |folder: &String| earlier.find(&Listing::link_to(folder));
        folders.extend(others.filter(|name| place(name).is_some() && run.iter().all(|listed| listed.0 != name)));
        folders.sort_by_key(|folder| place(folder).unwrap_or(usize::MAX));
        let listings: Vec<Listing> = folders.iter().filter_map(|folder| listing(folder)).collect();
        report::index(&listings, |path| text(&root.join(path)))
    };
    page::write(root, INDEX, revise)?.iter().for_each(|kept| tell(kept, audience));
    Ok(())
}

fn tell(kept: &Kept, audience: Audience) {
    audience(Told::Note(&format!(
        "note: files that were edited, out of date or not on record are kept in {}: {}",
        kept.folder.display(),
        kept.names.join(", ")
    )));
}

fn outline(experiment: &Experiment, record: &Record) -> Outline {
    let studies: Vec<String> = experiment.studies.iter().map(|study| study.name.clone()).collect();
    let has_changed =
        |name: &&String| record.studies.get(*name).is_none_or(|entry| entry["experiment"] != alone(experiment, name));
    Outline {
        title: experiment.title.clone(),
        description: experiment.description.clone(),
        out_of_date: studies.iter().filter(has_changed).cloned().collect(),
        studies,
    }
}

/// The outline in a `record`, or as much of one as its entries tell.
fn recorded_outline(folder: &str, record: &Record) -> Option<Outline> {
    let resolved = &record.studies.values().next()?["experiment"];
    let recorded = record.rest.get(OUTLINE).and_then(|outline| Outline::deserialize(outline).ok());
    Some(recorded.unwrap_or_else(|| Outline {
        title: resolved["title"].as_str().unwrap_or(folder).to_owned(),
        description: resolved["description"].as_str().map(String::from),
        ..Outline::default()
    }))
}

fn file_name(experiment: &Experiment) -> Value {
    json!(Path::new(&experiment.file).file_name().unwrap_or_default().to_string_lossy())
}

/// Whether an `entry` is from this experiment's file or, if it names none, has its title or its problem.
fn came_from(experiment: &Experiment, entry: &Value) -> bool {
    let same = |key: &str| entry["experiment"][key] == experiment.resolved[key];
    match &entry["file"] {
        Value::Null if experiment.resolved["title"].is_string() => same("title"),
        Value::Null => ["title", "kernel", "initial", "source", "domain"].into_iter().all(same),
        file => *file == file_name(experiment),
    }
}

/// The resolved experiment, with only the study `name`.
fn alone(experiment: &Experiment, name: &str) -> Value {
    let mut resolved = experiment.resolved.clone();
    resolved["studies"] = json!({name: experiment.resolved["studies"][name]});
    resolved
}

fn entry(experiment: &Experiment, name: &str, finished: &Finished) -> Value {
    let findings = &finished.findings;
    let captions = finished.drawings.iter().map(|drawn| (drawn.path.clone(), json!(drawn.caption)));
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "file": file_name(experiment),
        "passed": findings.passed(),
        "verdicts": findings.verdicts,
        "warnings": findings.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "experiment": alone(experiment, name),
        "plan": findings.settings,
        "files": finished.files.iter().map(|file| &file.0).chain(finished.spooled.iter().map(|file| &file.0)).collect::<Vec<_>>(),
        "captions": captions.collect::<Map<_, _>>(),
    })
}
