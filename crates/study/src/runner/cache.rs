//! Finished cases, kept in the result folder so that a sweep can resume.
//!
//! A case's key covers the program, the resolved problem and all of the case's settings. The
//! cache only saves time, so a failure to read or write it is passed over.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use sha2::{Digest, Sha256};

use crate::Experiment;
use crate::output::files::replace_all;
use crate::studies::case::Case;
use crate::studies::outcome::Outcome;

const FOLDER: &str = ".nlpml-cache";
const EXTENSION: &str = "case";

pub struct Cache {
    folder: PathBuf,
    /// What every case's key starts from.
    context: String,
    /// The files of this run's cases.
    used: Mutex<HashSet<String>>,
}

impl Cache {
    pub fn new(results: &Path, experiment: &Experiment) -> Self {
        // The executable's size and date tell builds of one version apart.
        let build =
            std::env::current_exe().and_then(std::fs::metadata).map(|file| (file.len(), file.modified().ok())).ok();
        let problem =
            ["constants", "kernel", "initial", "source", "domain"].map(|key| experiment.resolved[key].to_string());
        Self {
            folder: results.join(FOLDER),
            context: format!("{} {build:?} {problem:?}", env!("CARGO_PKG_VERSION")),
            used: Mutex::default(),
        }
    }

    fn file_name(&self, case: &Case) -> String {
        let digest = Sha256::digest(format!("{} {case:?}", self.context));
        let name = format!("{}.{EXTENSION}", digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
        self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone());
        name
    }

    pub fn load(&self, case: &Case) -> Option<Outcome> {
        serde_json::from_slice(&std::fs::read(self.folder.join(self.file_name(case))).ok()?).ok()
    }

    pub fn store(&self, case: &Case, outcome: &Outcome) {
        if let Ok(bytes) = serde_json::to_vec(outcome) {
            let _ = replace_all(&self.folder, &[(self.file_name(case), bytes), (".gitignore".into(), b"*\n".to_vec())]);
        }
    }

    /// Removes the cases that this run had no use for.
    pub fn prune(&self) {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == EXTENSION)
                && !used.contains(&*entry.file_name().to_string_lossy())
            {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
}
