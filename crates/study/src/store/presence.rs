//! Telling whether other runs are using a folder, so that none clears away what another still needs.
//!
//! Each run holds a lock on a marker file of its own there. A marker that nobody holds is that of a killed run. Where
//! the file system has no locks, every marker counts as that of a live run.

use std::fs::File;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::lock::Lock;
use super::{Result, cannot_write, files};

const MARKER: &str = ".nlpml-run-";

/// Shows other runs that this one uses a folder, for as long as the value lives. The last to leave an empty folder
/// removes it.
pub struct Presence {
    folder: PathBuf,
    /// It is taken only when the value is dropped.
    marker: Option<NamedTempFile>,
}

impl Presence {
    /// Creates `folder` if need be, and enters it.
    pub fn new(folder: &Path) -> Result<Self> {
        // Under the folder's lock, nobody sees the marker before it is held.
        let _lock = Lock::new(folder)?;
        let marker = files::builder().prefix(MARKER).tempfile_in(folder).map_err(cannot_write(folder))?;
        let _ = marker.as_file().try_lock();
        Ok(Self { folder: folder.to_owned(), marker: Some(marker) })
    }

    /// Does some `work` if no other run uses the folder, and keeps others from entering meanwhile.
    pub fn if_alone(&self, work: impl FnOnce()) {
        let Ok(_lock) = Lock::new(&self.folder) else { return };
        let Ok(entries) = std::fs::read_dir(&self.folder) else { return };
        let own = self.marker.as_ref().and_then(|marker| marker.path().file_name());
        for entry in entries.flatten() {
            let name = entry.file_name();
            if !name.to_string_lossy().starts_with(MARKER) || own == Some(&name) {
                continue;
            }
            if !is_abandoned(&entry.path()) {
                return;
            }
            let _ = std::fs::remove_file(entry.path());
        }
        work();
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        drop(self.marker.take());
        // This fails unless it is empty.
        let _ = std::fs::remove_dir(&self.folder);
    }
}

fn is_abandoned(marker: &Path) -> bool {
    File::options().write(true).open(marker).is_ok_and(|file| file.try_lock().is_ok())
}
