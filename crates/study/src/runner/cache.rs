//! Finished cases, kept in the result folder so that a sweep can resume.
//!
//! A case's key covers the program, and is otherwise derived from the whole model and the whole case. The
//! cache only saves time, so a failure to read or write it is passed over.
//!
//! A case in the plane that is under way keeps its checkpoints here, until it has finished.
//!
//! The VTK files of a case are written here too, frame by frame. Those in the results are second links to them.

use std::collections::HashSet;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::lock::locked;
use crate::measure::{Case, Outcome};
use crate::setup::Model;
use crate::store::files::{hash, remove_temporaries, stage};

const FOLDER: &str = ".nlpml-cache";
const EXTENSIONS: [&str; 3] = ["case", "vti", "state"];

/// What tells this program from other builds of its version: the executable's size and date.
pub fn own_build() -> String {
    let file = std::env::current_exe().and_then(std::fs::metadata);
    format!("{:?}", file.map(|file| (file.len(), file.modified().ok())).ok())
}

pub struct Cache {
    folder: PathBuf,
    /// What every case's key starts from.
    context: String,
    /// Whether the run neither resumes nor keeps any case.
    is_fresh: bool,
    /// The keys of this run's cases.
    used: Mutex<HashSet<String>>,
    /// The checkpoints that the cases under way may have.
    states: Mutex<Vec<PathBuf>>,
}

impl Cache {
    /// Removes what killed runs have left of cases under `results`. A live run may lose one case by it.
    pub fn tidy(results: &Path) {
        remove_temporaries(&results.join(FOLDER));
    }

    /// The cache under `results`, for a program of some `build`.
    pub fn new(results: &Path, model: &Model, build: &str, is_fresh: bool) -> Self {
        Self {
            folder: results.join(FOLDER),
            context: hash(format!("{} {build} {model:?} {is_fresh}", env!("CARGO_PKG_VERSION"))),
            is_fresh,
            used: Mutex::default(),
            states: Mutex::default(),
        }
    }

    /// The path of one of a case's files, whose name has this `ending`.
    fn path(&self, case: &Case, ending: &str) -> PathBuf {
        let key = hash(format!("{} {case:?}", self.context));
        locked(&self.used).insert(key.clone());
        self.folder.join(format!("{key}.{ending}"))
    }

    /// Where the VTK file of a case's `frame` goes.
    pub fn frame_path(&self, case: &Case, frame: usize) -> PathBuf {
        self.path(case, &format!("{frame}.{}", EXTENSIONS[1]))
    }

    /// Where a case's checkpoint with some `name` goes, unless the run keeps nothing for resuming.
    pub fn state_path(&self, case: &Case, name: &str) -> Option<PathBuf> {
        let path = (!self.is_fresh).then(|| self.path(case, &format!("{name}.{}", EXTENSIONS[2])))?;
        locked(&self.states).push(path.clone());
        Some(path)
    }

    /// Removes a case's checkpoints.
    pub fn forget_states(&self, case: &Case) {
        let key = self.path(case, "");
        let is_own =
            |path: &mut PathBuf| path.as_os_str().as_encoded_bytes().starts_with(key.as_os_str().as_encoded_bytes());
        locked(&self.states).extract_if(.., is_own).for_each(|path| drop(std::fs::remove_file(path)));
    }

    pub fn load(&self, case: &Case) -> Option<Outcome> {
        let file = (!self.is_fresh).then(|| File::open(self.path(case, EXTENSIONS[0])).ok())??;
        let outcome: Outcome = serde_json::from_reader(BufReader::new(file)).ok()?;
        // The folder may have been copied or moved, and a frame edited through its other link.
        let mut frames = outcome.pictures.iter().flat_map(|pictures| &pictures.files);
        frames.all(|(_, file)| file.path.parent() == Some(&self.folder) && file.is_intact()).then_some(outcome)
    }

    pub fn store(&self, case: &Case, outcome: &Outcome) {
        if self.is_fresh {
            return;
        }
        let path = self.path(case, EXTENSIONS[0]);
        if stage(&path, |file| Ok(serde_json::to_writer(file, outcome)?)).is_ok_and(|file| file.persist(&path).is_ok())
        {
            let _ = std::fs::write(self.folder.join(".gitignore"), "*\n");
        }
    }

    /// Removes what a fresh run has put here. After any other that `is_complete`, removes the cases that it had no use for,
    /// and any checkpoints.
    pub fn prune(&self, is_complete: bool) {
        let used = locked(&self.used);
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_used = name.split('.').next().is_some_and(|key| used.contains(key));
            let is_own = name.rsplit_once('.').is_some_and(|parts| EXTENSIONS.contains(&parts.1));
            if is_own
                && if self.is_fresh { is_used } else { is_complete && (!is_used || name.ends_with(EXTENSIONS[2])) }
            {
                let _ = std::fs::remove_file(entry.path());
            }
        }
        // This fails unless it is empty.
        let _ = std::fs::remove_dir(&self.folder);
    }
}
