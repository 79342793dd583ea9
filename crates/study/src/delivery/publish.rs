//! Handing finished studies to the store, with their entries in the record, the report and the index.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::audience::{Audience, Told};
use crate::experiment::Experiment;
use crate::report::{self, Finished, Listing, Outline};
use crate::store::files::{Kept, hash, text};
use crate::store::{Folder, REPORT, Record, StoreError, page};

/// The name of the index.
pub const INDEX: &str = "README.md";
/// The record's key for the [`Outline`] of the experiment that was run last.
const OUTLINE: &str = "outline";

/// The studies of one experiment by name, each with its files or with why it failed.
pub type Outcomes<'a> = Vec<(&'a str, Result<Finished, String>)>;

/// What a folder keeps as it is, although it has been computed again.
#[derive(Default)]
pub struct Unchanged {
    /// The studies that keep their files and their entries.
    pub studies: Vec<String>,
    /// Whether the report is sound, so that they keep their sections of it too.
    pub has_sections: bool,
}

/// Writes the studies that finished to the folder at `path`. Those that did not keep their earlier files, and so do
/// those that are `unchanged`.
pub fn results(
    path: &Path,
    experiment: &Experiment,
    outcomes: Outcomes,
    unchanged: &Unchanged,
    audience: Audience,
) -> Result<(), StoreError> {
    let mut folder = Folder::open(path)?;
    let is_written = |name: &str| unchanged.studies.iter().all(|other| other != name);
    for (name, outcome) in outcomes.iter().filter(|(name, _)| is_written(name)) {
        if let Ok(finished) = outcome {
            folder.enter(name, entry(experiment, name, finished));
        }
    }
    for name in dropped_studies(experiment, &folder.record) {
        let file = &experiment.file;
        audience(Told::Note(&format!("note: {file} no longer has the study `{name}`, so its files are set aside")));
        folder.retire(&name);
    }
    for name in folder.record.studies.keys().filter(|name| !has_study(experiment, name)) {
        let path = path.display();
        audience(Told::Note(&format!("warning: {path} also holds the study `{name}`, from another experiment")));
    }

    let outline = outline(experiment, &folder.record);
    let is_current = |name: &str| !outline.out_of_date.iter().any(|other| other == name);
    let report = report_page(experiment, &outcomes, &text(&path.join(REPORT)), unchanged, is_current);
    let mut files = Vec::new();
    let mut spooled = Vec::new();
    for finished in outcomes.into_iter().filter(|(name, _)| is_written(name)).filter_map(|(_, outcome)| outcome.ok()) {
        files.extend(finished.files);
        spooled.extend(finished.spooled);
    }
    files.push((REPORT.into(), report.into_bytes()));
    folder.record.rest.insert(OUTLINE.into(), json!(outline));
    folder.write(files, &spooled)?.iter().for_each(|kept| tell(kept, audience));
    audience(Told::Wrote(&path.join(REPORT)));
    Ok(())
}

/// The report, in which the studies that are `unchanged` have their sections from the `earlier` one.
fn report_page(
    experiment: &Experiment,
    outcomes: &Outcomes,
    earlier: &str,
    unchanged: &Unchanged,
    is_current: impl Fn(&str) -> bool,
) -> String {
    let mut page = report::page(experiment, outcomes, earlier, is_current);
    if unchanged.has_sections {
        unchanged.studies.iter().for_each(|name| report::keep_section(&mut page, earlier, name));
    }
    page
}

/// Whether the folder at `path` has the report that the `outcomes` of all the experiment's studies would give it.
pub fn is_report_current(path: &Path, experiment: &Experiment, outcomes: &Outcomes, unchanged: &Unchanged) -> bool {
    let earlier = text(&path.join(REPORT));
    // The report quotes the experiment file, whose line ends depend on the system that checked it out.
    report_page(experiment, outcomes, &earlier, unchanged, |_| true).lines().eq(earlier.lines())
}

fn has_study(experiment: &Experiment, name: &str) -> bool {
    experiment.studies.iter().any(|study| study.name == name)
}

/// The studies in a `record` that came from the `experiment`, and that it no longer has.
pub fn dropped_studies(experiment: &Experiment, record: &Record) -> Vec<String> {
    let entries = record.studies.iter();
    let dropped = entries.filter(|(name, entry)| !has_study(experiment, name) && came_from(experiment, entry));
    dropped.map(|(name, _)| name.clone()).collect()
}

/// A folder below the index, the experiment that was run into it, and the studies that failed, with why.
pub type Listed<'a> = (&'a str, &'a Experiment, Vec<(&'a str, String)>);

/// Writes the index of the folders that were `run`, and of the others under `root` that it lists already.
pub fn index(root: &Path, run: &[Listed], audience: Audience) -> Result<(), StoreError> {
    page::write(root, INDEX, |earlier| index_page(root, run, earlier))?.iter().for_each(|kept| tell(kept, audience));
    Ok(())
}

/// Whether [`index`] would leave the index as it is.
pub fn is_index_current(root: &Path, run: &[Listed]) -> bool {
    let earlier = text(&root.join(INDEX));
    let page = index_page(root, run, &earlier);
    let seal = earlier.strip_prefix(&page).map(str::trim);
    seal.is_some_and(|seal| seal.lines().count() == 1 && seal.contains(&hash(&page)))
}

/// The text of the index, which keeps the folders of the `earlier` one in their order.
fn index_page(root: &Path, run: &[Listed], earlier: &str) -> String {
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
    let present = std::fs::read_dir(root).into_iter().flatten().flatten();
    let others = present.filter_map(|entry| entry.file_name().into_string().ok()).chain([String::new()]);
    let mut folders: Vec<String> = run.iter().map(|listed| listed.0.to_owned()).collect();
    let place = |folder: &String| earlier.find(&Listing::link_to(folder));
    folders.extend(others.filter(|name| place(name).is_some() && run.iter().all(|listed| listed.0 != name)));
    folders.sort_by_key(|folder| place(folder).unwrap_or(usize::MAX));
    let listings: Vec<Listing> = folders.iter().filter_map(|folder| listing(folder)).collect();
    report::index(&listings, |path| text(&root.join(path)))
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

/// What the record holds of the study `name`.
pub fn entry(experiment: &Experiment, name: &str, finished: &Finished) -> Value {
    let findings = &finished.findings;
    let captions = finished.drawings.iter().map(|drawn| (drawn.path.clone(), json!(drawn.caption)));
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "file": file_name(experiment),
        "passed": findings.passed(),
        "verdicts": findings.verdicts,
        "warnings": findings.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "experiment": alone(experiment, name),
        "amplitude": findings.amplitude,
        "plan": findings.settings,
        "files": finished.files.iter().map(|file| &file.0).chain(finished.spooled.iter().map(|file| &file.0)).collect::<Vec<_>>(),
        "captions": captions.collect::<Map<_, _>>(),
    })
}
