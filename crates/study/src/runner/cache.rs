//! Finished cases, kept in the result folder so that a sweep can resume.
//!
//! A case's key covers the program, and is otherwise derived from the whole model and the whole case. The
//! cache only saves time, so a failure to read or write it is passed over.

use std::collections::HashSet;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::measure::{Case, Outcome};
use crate::setup::Model;
use crate::store::files::{hash, remove_temporaries, stage};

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
    /// Removes what killed runs have left of cases under `results`. A live run may lose one case by it.
    pub fn tidy(results: &Path) {
        remove_temporaries(&results.join(FOLDER));
    }

    pub fn new(results: &Path, model: &Model) -> Self {
        // The executable's size and date tell builds of one version apart.
        let build =
            std::env::current_exe().and_then(std::fs::metadata).map(|file| (file.len(), file.modified().ok())).ok();
        Self {
            folder: results.join(FOLDER),
            context: hash(format!("{} {build:?} {model:?}", env!("CARGO_PKG_VERSION"))),
            used: Mutex::default(),
        }
    }

    fn file_name(&self, case: &Case) -> String {
        let name = format!("{}.{EXTENSION}", hash(format!("{} {case:?}", self.context)));
        self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone());
        name
    }

    pub fn load(&self, case: &Case) -> Option<Outcome> {
        serde_json::from_reader(BufReader::new(File::open(self.folder.join(self.file_name(case))).ok()?)).ok()
    }

    pub fn store(&self, case: &Case, outcome: &Outcome) {
        let path = self.folder.join(self.file_name(case));
        if stage(&path, |file| Ok(serde_json::to_writer(file, outcome)?)).is_ok_and(|file| file.persist(&path).is_ok())
        {
            let _ = std::fs::write(self.folder.join(".gitignore"), "*\n");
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
