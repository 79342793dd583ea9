//! Finished cases, kept in the result folder so that a sweep can resume.
//!
//! A case's key covers the program, and is otherwise derived from the whole problem and the whole case. The
//! cache only saves time, so a failure to read or write it is passed over.
//!
//! A case that is under way keeps its checkpoints here, until it has finished.
//!
//! The VTK files of a case are written here too, frame by frame. Those in the results are second links to them.
//!
//! Several runs may use one cache at once, so files are removed only by a run that is alone in it.

use std::collections::HashSet;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::lock::locked;
use crate::measure::{Case, Outcome};
use crate::setup::{Physics, key_of};
use crate::store::Presence;
use crate::store::files::{remove_temporaries, write_whole};

const FOLDER: &str = ".nlpml-cache";
const EXTENSIONS: [&str; 3] = ["case", "vti", "state"];
/// What the keys of a fresh run start with. Its files are of no use once it has ended.
const FRESH: &str = "fresh-";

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
    /// It is `None` if the folder cannot be written to.
    presence: Option<Presence>,
}

impl Cache {
    /// Removes what killed runs have left of cases under `results`, unless a live run uses the cache.
    pub fn tidy(results: &Path) {
        let folder = results.join(FOLDER);
        if folder.is_dir()
            && let Ok(presence) = Presence::new(&folder)
        {
            presence.if_alone(|| remove_temporaries(&folder));
        }
    }

    /// The cache under `results`, for a program of some `build`.
    pub fn new(results: &Path, physics: &Physics, build: &str, is_fresh: bool) -> Self {
        let folder = results.join(FOLDER);
        Self {
            presence: Presence::new(&folder).ok(),
            folder,
            context: key_of(&[&env!("CARGO_PKG_VERSION"), &build, physics, &is_fresh]),
            is_fresh,
            used: Mutex::default(),
            states: Mutex::default(),
        }
    }

    /// The path of one of a case's files, whose name has this `ending`.
    fn path(&self, case: &Case, ending: &str) -> PathBuf {
        let prefix = if self.is_fresh { FRESH } else { "" };
        let key = prefix.to_owned() + &key_of(&[&self.context, case]);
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
        if write_whole(&path, |file| Ok(serde_json::to_writer(file, outcome)?)).is_ok() {
            let _ = std::fs::write(self.folder.join(".gitignore"), "*\n");
        }
    }

    /// Removes what fresh runs have put here. After any other run that `is_complete`, also removes the cases that it
    /// had no use for, and any checkpoints. While another run uses the cache, all that is left to a later one.
    pub fn prune(&self, is_complete: bool) {
        let used = locked(&self.used);
        let is_spent = |name: &str| {
            let is_used = name.split('.').next().is_some_and(|key| used.contains(key));
            let is_outdated = !is_used || name.ends_with(EXTENSIONS[2]);
            name.starts_with(FRESH) || (is_complete && !self.is_fresh && is_outdated)
        };
        let remove_spent = || {
            for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                let is_own = name.rsplit_once('.').is_some_and(|parts| EXTENSIONS.contains(&parts.1));
                if is_own && is_spent(&name) {
                    let _ = std::fs::remove_file(entry.path());
                }
            }
        };
        if let Some(presence) = &self.presence {
            presence.if_alone(remove_spent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::Experiment;
    use crate::runner::{Batch, Options};
    use crate::store::files::stage;
    use crate::studies::Output;

    #[test]
    fn a_second_run_leaves_the_files_of_a_live_one_and_clears_them_once_that_has_gone() {
        let text = "
            kernel: {formula: 3/delta^3, support: delta}
            initial: {displacement: exp(-40*x^2)}
            domain: [-1, 1]
            studies: {s: {type: snapshots, times: 0.1, delta: 0.1, h: 1/20, reference: none}}";
        let experiments = [Experiment::parse("e.yaml", text).unwrap()];
        let batch = Batch::plan(&experiments, &Options::default(), Output::Files, |_| true).unwrap();
        let physics = &experiments[0].setup.physics;
        for (is_first_fresh, is_second_fresh) in [(false, false), (true, false), (true, true)] {
            let results = tempfile::tempdir().unwrap();
            let second_run = || {
                Cache::tidy(results.path());
                Cache::new(results.path(), physics, "second", is_second_fresh).prune(true);
            };
            let first = Cache::new(results.path(), physics, "first", is_first_fresh);
            let frame = first.frame_path(&batch.jobs[0].case, 0);
            write_whole(&frame, |file| file.write_all(b"written")).unwrap();
            let temporary = stage(&frame, |file| file.write_all(b"under way")).unwrap();

            second_run();
            assert!(frame.exists() && temporary.exists());
            drop(first);
            second_run();
            assert!(!results.path().join(FOLDER).exists());
        }
    }
}
