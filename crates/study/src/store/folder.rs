//! A result folder that is being written to.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use super::files::{self, Kept, hash, hash_of, is_unsigned};
use super::lock::Lock;
use super::record::{RECORD, REPORT, Record};
use super::{File, Result, Spooled, StoreError};

const FIGURES: &str = "figures/";

/// A result folder, which no other run writes to while this value lives.
pub struct Folder {
    path: PathBuf,
    pub record: Record,
    /// Whether the record is as nlpml wrote it.
    is_intact: bool,
    /// The files of the entries that were replaced, and of those that were retired.
    outdated: Vec<String>,
    retired: Vec<String>,
    _lock: Lock,
}

impl Folder {
    /// Waits for other runs to finish writing to `path`, and clears up after those that were killed.
    pub fn open(path: &Path) -> Result<Self> {
        let lock = Lock::new(path)?;
        let record = Record::read(path)?;
        if lock.is_exclusive() {
            [path, &path.join(FIGURES)].into_iter().for_each(files::remove_temporaries);
        }
        let is_intact = record.is_intact();
        Ok(Self { path: path.to_owned(), record, is_intact, outdated: Vec::new(), retired: Vec::new(), _lock: lock })
    }

    /// Refuses a table or a report of someone else's where those of the `studies` would go.
    pub fn check<'a>(&self, studies: impl Iterator<Item = &'a str>) -> Result<()> {
        let mut foreign = Vec::new();
        for name in studies.filter(|name| !self.record.studies.contains_key(*name)) {
            let [markdown, latex, csv] = ["md", "tex", "csv"].map(|end| self.path.join(format!("{name}.{end}")));
            // A CSV file has no room for the signature, so the Markdown beside it vouches for it.
            foreign.extend(Some(csv).filter(|csv| csv.is_file() && !markdown.is_file()));
            foreign.extend([markdown, latex].into_iter().filter(|path| is_unsigned(path)));
        }
        foreign.extend(Some(self.path.join(REPORT)).filter(|path| self.record.studies.is_empty() && is_unsigned(path)));
        foreign.pop().map_or(Ok(()), |path| Err(StoreError::Foreign(path)))
    }

    /// Gives the study `name` a new `entry`. Files that only its earlier one lists will be removed.
    pub fn enter(&mut self, name: &str, entry: Value) {
        let earlier = self.record.studies.insert(name.to_owned(), entry);
        self.outdated.extend(files_of(name, earlier));
    }

    /// Drops the entry of the study `name`. Its files will be set aside.
    pub fn retire(&mut self, name: &str) {
        self.retired.extend(files_of(name, self.record.studies.remove(name)));
    }

    /// Writes `files`, the `spooled` ones and the record. A file that would be lost is set aside, unless it is as nlpml wrote it.
    pub fn write(mut self, mut files: Vec<File>, spooled: &[(String, Spooled)]) -> Result<Option<Kept>> {
        let mut hashes: BTreeMap<_, _> = files.iter().map(|(name, bytes)| (name.clone(), hash(bytes))).collect();
        hashes.extend(spooled.iter().map(|(name, file)| (name.clone(), file.hash.clone())));
        self.outdated.retain(|name| !hashes.contains_key(name));
        self.retired.retain(|name| !hashes.contains_key(name));
        let is_known = |name: &String| {
            let present = hash_of(&self.path.join(name));
            present.is_some() && [&self.record.written, &hashes].iter().any(|known| known.get(name) == present.as_ref())
        };
        let unknown = hashes.keys().chain(&self.outdated).filter(|name| !is_known(name));
        let mut keep: Vec<String> = unknown.chain(&self.retired).cloned().collect();
        keep.extend((!self.is_intact).then(|| RECORD.to_owned()));

        let gone = [self.outdated, self.retired].concat();
        self.record.written.retain(|name, _| !gone.contains(name));
        self.record.written.extend(hashes);
        files.push(self.record.into_file());
        // A file left over from an earlier run would pass for one of this run's.
        files::replace(&self.path, (&files, spooled), keep, &gone)
    }
}

/// The files that the `entry` of the study `name` lists, and that it could have written.
fn files_of(name: &str, entry: Option<Value>) -> Vec<String> {
    let mut files = entry.and_then(|entry| Vec::<String>::deserialize(&entry["files"]).ok()).unwrap_or_default();
    files.retain(|file| {
        let file = file.strip_prefix(FIGURES).unwrap_or(file);
        let is_plain = matches!(Path::new(file).components().collect::<Vec<_>>()[..], [Component::Normal(_)]);
        is_plain && file.starts_with(&format!("{name}.")) && ![RECORD, REPORT].contains(&file)
    });
    files
}
