//! A result folder, and its record `run.json`.

use std::path::{Component, Path, PathBuf};

use serde_json::{Map, Value, json};

use super::files::{File, check_replaceable, replace_all, stage};
use crate::Experiment;
use crate::input::format::FORMAT_VERSION;
use crate::report;
use crate::studies::Finished;

const RECORD: &str = "run.json";
const REPORT: &str = "report.html";

/// A folder that results can be written to, with what it already records of each study.
pub struct Folder {
    pub path: PathBuf,
    studies: Map<String, Value>,
}

impl Folder {
    /// Makes sure that `path` can be written, and holds nothing that writing these `studies`
    /// would destroy.
    pub fn open<'a>(path: PathBuf, studies: impl Iterator<Item = &'a str>) -> Result<Self, String> {
        let record = path.join(RECORD);
        stage(&record, &[]).map_err(|error| {
            format!("cannot write to {}: {error}; choose another folder with --out", path.display())
        })?;
        let bytes = match std::fs::read(&record) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                json!({"format": FORMAT_VERSION, "studies": {}}).to_string().into()
            }
            read => read.map_err(|error| format!("cannot read {}: {error}", record.display()))?,
        };
        let content: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let unrecorded = studies.filter(|name| content["studies"][name].is_null());
        let texts = unrecorded.flat_map(|name| [format!("{name}.md"), format!("{name}.tex")]);
        let report = content["studies"].as_object().is_some_and(Map::is_empty).then(|| REPORT.to_owned());
        texts.chain(report).try_for_each(|name| check_replaceable(&path.join(name)))?;
        match (content["format"].as_u64(), content["studies"].as_object()) {
            (Some(format), Some(studies)) if format == u64::from(FORMAT_VERSION) => {
                Ok(Self { path, studies: studies.clone() })
            }
            _ => Err(format!(
                "{} is not a record of format {FORMAT_VERSION}: it is damaged, from a newer nlpml, or not nlpml's. It is \
                 left as it is; move it, or choose another folder with --out",
                record.display()
            )),
        }
    }

    /// Writes the studies that finished. Those that did not keep their earlier files.
    pub fn write(
        mut self,
        experiment: &Experiment,
        outcomes: &[(&str, Result<Finished, String>)],
    ) -> Result<(), String> {
        let (mut files, mut outdated): (Vec<File>, Vec<String>) = Default::default();
        for (name, finished) in outcomes.iter().filter_map(|(name, outcome)| Some((*name, outcome.as_ref().ok()?))) {
            let entry = entry(experiment, name, finished);
            let names =
                |entry: &Value| serde_json::from_value::<Vec<String>>(entry["files"].clone()).unwrap_or_default();
            let (earlier, now) = (self.studies.get(name).map(names).unwrap_or_default(), names(&entry));
            outdated.extend(earlier.into_iter().filter(|file| !now.contains(file) && belongs_to(name, file)));
            self.studies.insert(name.to_owned(), entry);
            files.extend(finished.files.iter().cloned());
        }
        if files.is_empty() {
            return Ok(());
        }

        let earlier_report = std::fs::read_to_string(self.path.join(REPORT)).unwrap_or_default();
        let is_current =
            |name: &str| self.studies.get(name).is_some_and(|entry| entry["experiment"] == alone(experiment, name));
        files.push((REPORT.into(), report::page(experiment, outcomes, &earlier_report, is_current).into_bytes()));
        self.studies.sort_keys();
        let record = json!({"format": FORMAT_VERSION, "version": env!("CARGO_PKG_VERSION"), "studies": self.studies});
        files.push((RECORD.into(), format!("{record:#}\n").into_bytes()));
        replace_all(&self.path, &files)?;
        // A figure left over from an earlier run would pass for one of this run's.
        outdated.iter().for_each(|file| drop(std::fs::remove_file(self.path.join(file))));
        Ok(())
    }
}

/// Whether `file` is one that the study `name` could have written.
fn belongs_to(name: &str, file: &str) -> bool {
    let inside = Path::new(file).components().all(|part| matches!(part, Component::Normal(_)));
    inside && file.strip_prefix("figures/").unwrap_or(file).starts_with(&format!("{name}."))
}

/// The resolved experiment, with only the study `name`.
fn alone(experiment: &Experiment, name: &str) -> Value {
    let mut resolved = experiment.resolved.clone();
    resolved["studies"] = json!({name: experiment.resolved["studies"][name]});
    resolved
}

fn entry(experiment: &Experiment, name: &str, finished: &Finished) -> Value {
    let findings = &finished.findings;
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "passed": findings.passed(),
        "verdicts": findings.verdicts,
        "warnings": findings.warnings,
        "experiment": alone(experiment, name),
        "plan": findings.settings,
        "files": finished.files.iter().map(|file| &file.0).collect::<Vec<_>>(),
    })
}
