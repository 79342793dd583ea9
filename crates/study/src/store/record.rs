//! A result folder's record `run.json`, which tells whether its files are still as they were written.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::files::{hash, hash_of, text};
use super::{File, Result, SIGNATURE, StoreError};
use crate::input::FORMAT_VERSION;

/// The name of a folder's record.
pub const RECORD: &str = "run.json";
/// The name of a folder's report.
pub const REPORT: &str = "report.html";

/// What a folder's `run.json` holds.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Record {
    format: u64,
    #[serde(default)]
    version: Value,
    /// Each study's entry, whose `files` lists the files that belong to it.
    pub studies: BTreeMap<String, Value>,
    /// The hash of each file as it was written. The record's own is among them.
    #[serde(default)]
    pub(super) written: BTreeMap<String, String>,
    /// Every other key.
    #[serde(flatten)]
    pub rest: Map<String, Value>,
}

impl Record {
    /// The record in `folder`; an empty one if there is none.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        match std::fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            Err(error) => Err(StoreError::Read(path, error)),
            Ok(bytes) => serde_json::from_slice::<Self>(&bytes)
                .ok()
                .filter(|record| record.format == u64::from(FORMAT_VERSION))
                .ok_or(StoreError::Record(path)),
        }
    }

    /// Whether it is as nlpml wrote it.
    pub fn is_intact(&self) -> bool {
        self.written.get(RECORD).is_some_and(|written| *written == self.own_hash())
    }

    /// Whether the file `name` is in the `folder`, and has the hash that it was written with.
    pub fn vouches_for(&self, folder: &Path, name: &str) -> bool {
        self.written.get(name).is_some_and(|written| hash_of(&folder.join(name)).as_ref() == Some(written))
    }

    /// Its file, with this release's version and its own hash.
    pub(super) fn into_file(mut self) -> File {
        self.format = FORMAT_VERSION.into();
        self.version = env!("CARGO_PKG_VERSION").into();
        self.written.insert(RECORD.into(), self.own_hash());
        (RECORD.into(), self.text().into_bytes())
    }

    /// The hash of its text without the line that holds that hash.
    fn own_hash(&self) -> String {
        let mut record = self.clone();
        record.written.remove(RECORD);
        hash(record.text())
    }

    fn text(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

/// Moves a record that is no JSON into `kept/`, if the report beside it shows that the `folder` is nlpml's. Returns its
/// new path there. The record of a newer release is JSON, and so stays where it is.
pub fn set_aside_damaged_record(folder: &Path) -> io::Result<Option<String>> {
    let path = folder.join(RECORD);
    let record = text(&path);
    let is_damaged = path.is_file() && serde_json::from_str::<Value>(&record).is_err();
    if !is_damaged || !text(&folder.join(REPORT)).contains(SIGNATURE) {
        return Ok(None);
    }
    let name = format!("kept/damaged-{:.8}.json", hash(record));
    std::fs::create_dir_all(folder.join("kept"))?;
    std::fs::rename(path, folder.join(&name))?;
    Ok(Some(name))
}
