//! One writer at a time in a folder.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{Result, cannot_write};

const NAME: &str = ".nlpml-lock";

/// The right to write to a folder. It ends with the process, however that ends.
pub struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    /// Creates `folder` if need be, and waits until no other run writes to it.
    pub fn new(folder: &Path) -> Result<Self> {
        let path = folder.join(NAME);
        let wait = || -> io::Result<File> {
            std::fs::create_dir_all(folder)?;
            loop {
                let file = File::create(&path)?;
                match file.lock() {
                    Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
                    _ if file.metadata()?.len() == 0 => return Ok(file),
                    _ => {}
                }
            }
        };
        Ok(Self { file: wait().map_err(cannot_write(folder))?, path })
    }
}

/// Removes the lock's file, and gives it a length, which tells those who wait on it to open a new one.
impl Drop for Lock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path).and_then(|()| self.file.set_len(1));
    }
}
