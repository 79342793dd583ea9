//! Whether the files in a result folder are still as they were written.

use std::io;
use std::path::Path;

use serde_json::Value;

use crate::store::files::{hash, text};
use crate::store::{REPORT, Record, SIGNATURE};

/// The name of a folder's record.
pub const RECORD: &str = "run.json";
/// The record's key for the hashes of the files.
const HASHES: &str = "written";

/// The hashes that a folder's record holds.
pub struct Hashes<'a> {
    folder: &'a Path,
    /// The record, without its own hash.
    record: Value,
    own: Option<Value>,
}

impl<'a> Hashes<'a> {
    /// The hashes in the `record` of a `folder`.
    pub fn new(folder: &'a Path, record: &Record) -> Self {
        let mut record = serde_json::to_value(record).unwrap_or_default();
        let own = record.get_mut(HASHES).and_then(Value::as_object_mut).and_then(|hashes| hashes.shift_remove(RECORD));
        Self { folder, record, own }
    }

    /// Whether the record itself is as it was written.
    pub fn is_record_intact(&self) -> bool {
        self.own.as_ref().is_some_and(|own| *own == hash(format!("{:#}\n", self.record)))
    }

    /// Whether the file `name` is there, and has its hash.
    pub fn is_intact(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        path.is_file() && std::fs::read(path).is_ok_and(|bytes| self.record[HASHES][name] == hash(bytes))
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
