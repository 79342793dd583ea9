//! A Markdown page with no record beside it. Its last line holds the hash of the others.

use std::path::Path;

use super::files::{self, Kept, hash};
use super::lock::Lock;
use super::{Result, StoreError};

const SEAL: &str = "\n<!-- sha256 ";

fn sealed(text: &str) -> String {
    format!("{text}{SEAL}{} -->\n", hash(text))
}

/// Refuses a page `name` in `folder` that is someone else's.
pub fn check(folder: &Path, name: &str) -> Result<()> {
    let path = folder.join(name);
    if files::is_unsigned(&path) { Err(StoreError::Foreign(path)) } else { Ok(()) }
}

/// Replaces the page `name` with what `revise` makes of it, and keeps it if it was edited.
pub fn write(folder: &Path, name: &str, revise: impl FnOnce(&str) -> String) -> Result<Option<Kept>> {
    let lock = Lock::new(folder)?;
    if lock.is_exclusive() {
        files::remove_temporaries(folder);
    }
    let earlier = files::text(&folder.join(name));
    let is_intact = earlier.rsplit_once(SEAL).is_some_and(|(text, _)| sealed(text) == earlier);
    let keep = if is_intact { Vec::new() } else { vec![name.to_owned()] };
    files::replace(folder, (&[(name.to_owned(), sealed(&revise(&earlier)).into_bytes())], &[]), keep, &[])
}
