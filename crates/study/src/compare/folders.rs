//! Pairing up the studies in two result folders, or in two folders of result folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Comparison, Source, Stored, study};
use crate::store::{Record, StoreError};

/// A study that is on record in some folder.
struct Found {
    folder: PathBuf,
    name: String,
    entry: Value,
}

impl Found {
    fn stored(&self) -> Stored<'_> {
        Stored { entry: &self.entry, source: Source::Folder(&self.folder) }
    }
}

/// Compares each study under `old` or `new`, and names it by its path. It fails if either holds no results.
pub fn folders(old: &Path, new: &Path) -> Result<Vec<(String, Comparison)>, String> {
    let old = studies(old)?;
    let new = studies(new)?;
    let paths: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let compare = |path: &String| match (old.get(path), new.get(path)) {
        (Some(old), Some(new)) => study(&old.name, old.stored(), new.stored()),
        (Some(_), None) => Comparison::differing("only the old results have this study".into()),
        (None, _) => Comparison::differing("only the new results have this study".into()),
    };
    Ok(paths.into_iter().map(|path| (path.clone(), compare(path))).collect())
}

/// The studies in `root` and in the folders directly below it, by their paths.
fn studies(root: &Path) -> Result<BTreeMap<String, Found>, String> {
    let unreadable = |error| format!("cannot read the folder {}: {error}", root.display());
    let mut folders = vec![(String::new(), root.to_owned())];
    for child in std::fs::read_dir(root).map_err(unreadable)? {
        let child = child.map_err(unreadable)?;
        let name = child.file_name().to_string_lossy().into_owned();
        if child.path().is_dir() && !name.starts_with('.') {
            folders.push((format!("{name}/"), child.path()));
        }
    }

    let mut studies = BTreeMap::new();
    for (prefix, folder) in folders {
        for (name, entry) in Record::read(&folder).map_err(explain)?.studies {
            studies.insert(format!("{prefix}{name}"), Found { folder: folder.clone(), name, entry });
        }
    }
    if studies.is_empty() {
        let root = root.display();
        return Err(format!("{root} holds no results; name a folder that has a run.json, or a folder of such folders"));
    }
    Ok(studies)
}

/// The store's own words advise a run that is about to write.
fn explain(error: StoreError) -> String {
    match error {
        StoreError::Record(path) => {
            format!("cannot read {}: it is damaged, from a newer nlpml, or not nlpml's", path.display())
        }
        other => other.to_string(),
    }
}
