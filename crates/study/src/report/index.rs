//! A Markdown page above the result folders, for reading on a code host. It is made from their records, so
//! that it also shows the studies of earlier runs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::section::badge;
use crate::render::escape::markdown;
use crate::store::{REPORT, SIGNATURE};
use crate::studies::Verdict;

/// What the index needs to know of an experiment.
#[derive(Default, Serialize, Deserialize)]
pub struct Outline {
    pub title: String,
    pub description: Option<String>,
    /// The studies in the file's order, and those that have no results of the experiment as it is now.
    pub studies: Vec<String>,
    pub out_of_date: Vec<String>,
}

/// One result folder.
pub struct Listing<'a> {
    /// Its path, relative to the index.
    pub folder: String,
    pub outline: Outline,
    /// The record's entry for each study.
    pub entries: BTreeMap<String, Value>,
    /// The studies that have just failed, with why.
    pub failures: &'a [(&'a str, String)],
}

/// What the index shows of a study's entry.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Entry {
    passed: bool,
    verdicts: Vec<Verdict>,
    warnings: Vec<String>,
    files: Vec<String>,
    captions: BTreeMap<String, String>,
}

/// A file's path, relative to the index.
fn path(folder: &str, file: &str) -> String {
    if folder.is_empty() { file.to_owned() } else { format!("{folder}/{file}") }
}

/// The same, as a link's target.
fn target(folder: &str, file: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte);
    let encoded = |byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    path(folder, file).bytes().map(encoded).collect()
}

impl Listing<'_> {
    /// The link that an index has if it lists `folder`.
    pub fn link_to(folder: &str) -> String {
        format!("[report]({})", target(folder, REPORT))
    }
}

/// The index of `listings`, where `read` gives the text of a file below it.
pub fn index(listings: &[Listing], read: impl Fn(&str) -> String) -> String {
    let mut summary = String::new();
    let mut sections = String::new();
    for Listing { folder, outline, entries, failures } in listings {
        let title = markdown(&outline.title);
        let description = outline.description.as_deref().map(|text| markdown(text) + " ").unwrap_or_default();
        let link = Listing::link_to(folder);
        sections += &format!("\n## {title}\n\n{description}The {link} plays the wave in a browser.\n");

        for name in outline.studies.iter().chain(entries.keys().filter(|name| !outline.studies.contains(name))) {
            let shown = markdown(name);
            if let Some((_, error)) = failures.iter().find(|failure| failure.0 == name) {
                summary += &format!("| {title} | {shown} | failed |\n");
                sections += &format!("\n### {shown}\n\n**Failed:** {}\n", markdown(error));
                continue;
            }
            let Some(entry) = entries.get(name).and_then(|entry| Entry::deserialize(entry).ok()) else { continue };
            let mut verdict = badge(entry.passed, entry.verdicts.is_empty(), entry.warnings.is_empty()).1;
            sections += &format!("\n### {shown}\n\n");
            if outline.out_of_date.contains(name) {
                sections += "**The experiment has changed since this was computed.**\n\n";
                verdict = "out of date";
            }
            // The table follows the heading of the study's own page.
            sections += read(&path(folder, &format!("{name}.md"))).split_once("\n\n").map_or("", |parts| parts.1);
            if !entry.verdicts.is_empty() {
                summary +=
                    &format!("| {title} | [{shown}]({}) | {verdict} |\n", target(folder, &format!("{name}.csv")));
                sections += &format!("\n**Verdict: {verdict}.**\n\n");
            } else if !entry.warnings.is_empty() {
                sections += "\n";
            }
            sections += &details(folder, &entry);
        }
    }
    // Only a study with a verdict has a row.
    if !summary.is_empty() {
        summary.insert_str(0, "\n| experiment | table | verdict |\n| --- | --- | --- |\n");
    }
    format!("# Results\n\n{SIGNATURE}, with `nlpml run --index`.\n{summary}{sections}")
}

/// A study's verdicts, warnings and figures.
fn details(folder: &str, entry: &Entry) -> String {
    let verdicts = entry.verdicts.iter().map(|one| (if one.passed { "Passed" } else { "**Failed**" }, &one.text));
    let remarks = verdicts.chain(entry.warnings.iter().map(|warning| ("Warning", warning)));
    let figures = entry.files.iter().filter(|file| file.ends_with(".svg") || file.ends_with(".png")).map(|file| {
        let caption = markdown(entry.captions.get(file).unwrap_or(file));
        format!("\n![{caption}]({})\n\n*{caption}*\n", target(folder, file))
    });
    remarks.map(|(word, text)| format!("- {word}: {}\n", markdown(text))).chain(figures).collect()
}
