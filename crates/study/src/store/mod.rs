//! Result folders. Bytes and record entries go in, and nothing that nlpml did not write is lost.

pub mod checkpoint;
mod disk;
pub mod files;
mod folder;
mod lock;
pub mod page;
mod presence;
mod record;

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use self::folder::Folder;
pub use self::presence::Presence;
pub use self::record::{RECORD, REPORT, Record, set_aside_damaged_record};
use crate::input::FORMAT_VERSION;
pub use crate::render::SIGNATURE;

/// A path, relative to some folder, and the bytes to put there.
pub type File = (String, Vec<u8>);

/// A file that was too large to hold, and was written elsewhere on the same disk as it was made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spooled {
    pub path: PathBuf,
    pub hash: String,
}

/// Why results cannot be stored.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("cannot read {}: {}", .0.display(), .1)]
    Read(PathBuf, io::Error),
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
    #[error("{} was not written by nlpml, and would be replaced; move it", .0.display())]
    Foreign(PathBuf),
    #[error(
        "{} is not a record of format {FORMAT_VERSION}: it is damaged, from a newer nlpml, or not nlpml's. It is left as \
         it is; move it",
        .0.display()
    )]
    Record(PathBuf),
}

type Result<T> = std::result::Result<T, StoreError>;

fn cannot_write(path: &Path) -> impl FnOnce(io::Error) -> StoreError {
    move |error| StoreError::Write(path.to_owned(), error)
}

/// The device that Windows takes a file for whose name starts with `name` and a dot, if any.
pub fn windows_device(name: &str) -> Option<String> {
    let stem = name.split('.').next()?.trim_end().to_uppercase();
    let number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = number.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    (is_port || ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str())).then_some(stem)
}
