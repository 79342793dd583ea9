//! Recomputing results that are there already, and writing only those that no longer agree.

use std::path::Path;

use super::audience::{Audience, Told};
use super::publish::{self, Outcomes};
use super::{Delivery, Failure, failures};
use crate::compare::{self, Comparison, Source, Stored};
use crate::experiment::Experiment;
use crate::report::Finished;
use crate::runner::Means;
use crate::store::{RECORD, REPORT, Record, set_aside_damaged_record};

/// What a reproduction does about files that are out of date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    /// It writes them anew.
    Rewrite,
    /// It only names them, and writes nothing.
    Name,
}

/// How a study stands to its earlier results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It agrees, and keeps its files.
    Agrees,
    /// It agrees as far as it can be compared, but a file is missing, damaged or out of date.
    Outdated,
    /// Its results have moved.
    Differs,
    /// It has no earlier results.
    New,
    /// It could not be computed.
    Failed,
}

/// One study of a reproduction.
pub struct Reproduced {
    /// Its folder and its name.
    pub path: String,
    pub standing: Standing,
    pub comparison: Comparison,
}

/// What a reproduction has found.
#[derive(Default)]
pub struct Reproduction {
    pub studies: Vec<Reproduced>,
    /// The reports, records and indexes that are out of date, although all their studies agree.
    pub outdated: Vec<String>,
    /// Why any files could not be written.
    pub unwritten: Vec<String>,
}

impl Delivery<'_> {
    /// Recomputes every case, and compares each study with its earlier results. The destination must be `fresh`.
    pub fn reproduce(&self, repair: Repair, means: Means, audience: Audience) -> Result<Reproduction, Failure> {
        let batch = self.plan()?;
        let root = self.root();
        // VTK files are written as they are computed, so a run that must leave the results alone needs another place.
        let scratch = match repair {
            Repair::Rewrite => {
                self.clear_damaged_records(audience)?;
                self.check_folders(&batch)?;
                None
            }
            Repair::Name => Some(
                tempfile::tempdir()
                    .map_err(|error| Failure::Untrusted(format!("cannot make a temporary folder: {error}")))?,
            ),
        };
        let caches = self.caches(scratch.as_ref().map_or(&root, |scratch| scratch.path()));
        let computed = self.compute(&batch, Means { caches: &caches, ..means }, audience)?;

        let mut reproduction = Reproduction::default();
        let mut listed = Vec::new();
        for (number, outcomes) in computed.into_iter().enumerate() {
            let experiment = &self.experiments[number];
            let name = self.names[number].as_str();
            outcomes.iter().for_each(|(study, outcome)| audience(Told::Study(experiment, study, outcome)));
            listed.push((name, experiment, failures(&outcomes)));

            let folder = root.join(name);
            // A record that cannot be read has been refused above, unless nothing is to be written.
            let record = Record::read(&folder).unwrap_or_default();
            let earlier = Earlier { name, folder: &folder, record, experiment };
            let has_results = outcomes.iter().any(|(_, outcome)| outcome.is_ok());
            if let Some(kept) = earlier.review(&outcomes, &mut reproduction)
                && repair == Repair::Rewrite
                && has_results
            {
                let written = publish::results(&folder, experiment, outcomes, &kept, audience);
                reproduction.unwritten.extend(written.err().map(|error| error.to_string()));
            }
            caches[number].prune(false);
        }

        if self.destination.index && !publish::is_index_current(&root, &listed) {
            if reproduction.studies.iter().all(|study| study.standing == Standing::Agrees) {
                reproduction.outdated.push(publish::INDEX.into());
            }
            if repair == Repair::Rewrite {
                reproduction
                    .unwritten
                    .extend(publish::index(&root, &listed, audience).err().map(|error| error.to_string()));
            }
        }
        Ok(reproduction)
    }

    fn clear_damaged_records(&self, audience: Audience) -> Result<(), Failure> {
        for name in self.names {
            let folder = self.root().join(name);
            let record = folder.join(RECORD);
            let kept = set_aside_damaged_record(&folder)
                .map_err(|error| Failure::Input(format!("cannot move the damaged {}: {error}", record.display())))?;
            if let Some(kept) = kept {
                audience(Told::Note(&format!("note: {} was damaged, and is kept as {kept}", record.display())));
            }
        }
        Ok(())
    }
}

/// The results that an experiment's folder holds from before.
struct Earlier<'a> {
    /// The folder's name below the root, and its path.
    name: &'a str,
    folder: &'a Path,
    record: Record,
    experiment: &'a Experiment,
}

impl Earlier<'_> {
    /// Adds the new `outcomes` to the `reproduction`. If the folder has to be written, returns what of it stays.
    fn review(&self, outcomes: &Outcomes, reproduction: &mut Reproduction) -> Option<publish::Unchanged> {
        let mut unchanged =
            publish::Unchanged { studies: Vec::new(), has_sections: self.record.vouches_for(self.folder, REPORT) };
        for (name, outcome) in outcomes {
            let (standing, comparison) = match outcome {
                Ok(finished) => self.judge(name, finished),
                Err(_) => (Standing::Failed, Comparison::default()),
            };
            if standing == Standing::Agrees {
                unchanged.studies.push((*name).to_owned());
            }
            reproduction.studies.push(Reproduced { path: self.path(name), standing, comparison });
        }
        let dropped = publish::dropped_studies(self.experiment, &self.record);
        for name in &dropped {
            let comparison = Comparison::differing("the experiment no longer has this study".into());
            reproduction.studies.push(Reproduced { path: self.path(name), standing: Standing::Differs, comparison });
        }
        if unchanged.studies.len() < outcomes.len() || !dropped.is_empty() {
            return Some(unchanged);
        }

        // A run of only some studies cannot tell what the whole report should be.
        let is_whole = outcomes.len() == self.experiment.studies.len();
        let is_report_current = || publish::is_report_current(self.folder, self.experiment, outcomes, &unchanged);
        if unchanged.has_sections && (!is_whole || is_report_current()) {
            return None;
        }
        reproduction.outdated.push(self.path(REPORT));
        Some(unchanged)
    }

    /// How the study `name` stands, which has just `finished`.
    fn judge(&self, name: &str, finished: &Finished) -> (Standing, Comparison) {
        let Some(entry) = self.record.studies.get(name) else { return (Standing::New, Comparison::default()) };
        let old = Stored { entry, source: Source::Folder(self.folder) };
        let new_entry = publish::entry(self.experiment, name, finished);
        let mut comparison =
            compare::study(name, old, Stored { entry: &new_entry, source: Source::Computed(finished) });
        if comparison.agrees() {
            let edited = match self.record.is_intact() {
                true => {
                    old.list("files").into_iter().filter(|file| !self.record.vouches_for(self.folder, file)).collect()
                }
                false => vec![RECORD],
            };
            comparison.faults.extend(edited.iter().map(|file| format!("{file} does not have its recorded hash")));
        }
        let standing = if !comparison.differences.is_empty() {
            Standing::Differs
        } else if comparison.faults.is_empty() && comparison.notes.is_empty() {
            Standing::Agrees
        } else {
            Standing::Outdated
        };
        (standing, comparison)
    }

    /// The path of a study or a file, from the root of the results.
    fn path(&self, name: &str) -> String {
        if self.name.is_empty() { name.to_owned() } else { format!("{}/{name}", self.name) }
    }
}
