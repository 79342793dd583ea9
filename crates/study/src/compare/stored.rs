//! One study's results, on disk or just computed.

use std::borrow::Cow;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde_json::Value;

use crate::report::Finished;

/// Where a study's files are.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// In this result folder.
    Folder(&'a Path),
    /// They are yet to be written.
    Computed(&'a Finished),
}

/// A study's entry in the record, and its files.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub entry: &'a Value,
    pub source: Source<'a>,
}

impl<'a> Stored<'a> {
    /// The texts in the entry's list with this `key`.
    pub fn list(&self, key: &str) -> Vec<&'a str> {
        self.entry[key].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    }

    /// Whether the file `name` is there.
    pub(super) fn has(&self, name: &str) -> bool {
        match self.source {
            Source::Folder(folder) => folder.join(name).is_file(),
            Source::Computed(_) => self.list("files").contains(&name),
        }
    }

    /// The bytes of the file `name`.
    pub(super) fn read(&self, name: &str) -> io::Result<Cow<'a, [u8]>> {
        match self.source {
            Source::Folder(folder) => std::fs::read(folder.join(name)).map(Cow::Owned),
            Source::Computed(finished) => {
                if let Some((_, bytes)) = finished.files.iter().find(|file| file.0 == name) {
                    return Ok(Cow::Borrowed(bytes));
                }
                let (_, spooled) = finished.spooled.iter().find(|file| file.0 == name).ok_or(ErrorKind::NotFound)?;
                std::fs::read(&spooled.path).map(Cow::Owned)
            }
        }
    }
}

/// Something of the old results, beside the same of the new ones.
#[derive(Clone, Copy)]
pub struct Pair<T> {
    pub old: T,
    pub new: T,
}

impl<T> Pair<T> {
    /// The old one, and then the new one.
    pub fn both(&self) -> [&T; 2] {
        [&self.old, &self.new]
    }

    /// What `make` makes of each.
    pub fn map<'a, U>(&'a self, make: impl Fn(&'a T) -> U) -> Pair<U> {
        Pair { old: make(&self.old), new: make(&self.new) }
    }
}

impl Pair<Stored<'_>> {
    /// What `parse` makes of the file `name` on both sides, or which side cannot be read and why.
    pub fn parse<T>(&self, name: &str, parse: impl Fn(&[u8]) -> Result<T, String>) -> Result<Pair<T>, String> {
        let parsed = |side: &str, stored: &Stored| {
            let bytes = stored.read(name).map_err(|error| error.to_string());
            bytes.and_then(|bytes| parse(&bytes)).map_err(|cause| format!("the {side} {name} cannot be read: {cause}"))
        };
        Ok(Pair { old: parsed("old", &self.old)?, new: parsed("new", &self.new)? })
    }
}
