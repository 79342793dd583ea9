//! One writer at a time in a folder.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::{Result, cannot_write, disk};

const NAME: &str = ".nlpml-lock";
/// Another run may remove an empty folder just after it was created, so it is created up to so many times.
const ATTEMPTS: usize = 100;

/// The right to write to a folder. It ends with the process, however that ends.
pub struct Lock {
    path: PathBuf,
    file: File,
    is_exclusive: bool,
}

impl Lock {
    /// Creates `folder` if need be, and waits until no other run writes to it. Where the file system has no locks, it
    /// does not wait.
    pub fn new(folder: &Path) -> Result<Self> {
        Self::wait(folder.join(NAME)).map_err(cannot_write(folder))
    }

    /// Whether other runs are really kept out. If not, a temporary file in the folder may be a live run's.
    pub fn is_exclusive(&self) -> bool {
        self.is_exclusive
    }

    fn wait(path: PathBuf) -> io::Result<Self> {
        loop {
            let file = open(&path)?;
            match file.lock() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(_) => return Ok(Self { path, file, is_exclusive: false }),
                Ok(()) if is_at(&file, &path)? => return Ok(Self { path, file, is_exclusive: true }),
                // The run before this one has removed the file, and a third may already hold a new one.
                Ok(()) => file.unlock().unwrap_or(()),
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
        // Closing the file is not enough, since a forked child may have it open too.
        let _ = self.file.unlock();
    }
}

fn open(path: &Path) -> io::Result<File> {
    let attempt = || {
        disk::create_folder(disk::folder_of(path))?;
        File::options().write(true).create(true).truncate(false).open(path)
    };
    for _ in 1..ATTEMPTS {
        match attempt() {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists) => {}
            opened => return opened,
        }
    }
    attempt()
}

/// Whether `path` still leads to the open `file`.
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    let present = File::options().write(true).open(path).and_then(Handle::from_file);
    match present.and_then(|present| Ok(present == Handle::from_file(file.try_clone()?)?)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle) => Ok(false),
        answer => answer,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn no_two_hold_a_lock_at_once_while_its_file_and_its_folder_come_and_go() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("out");
        let holders = AtomicUsize::new(0);
        let take_turns = || {
            for _ in 0..300 {
                let lock = Lock::new(&folder).unwrap();
                assert_eq!(holders.fetch_add(1, Ordering::SeqCst), 0);
                std::thread::yield_now();
                holders.fetch_sub(1, Ordering::SeqCst);
                drop(lock);
                let _ = std::fs::remove_dir(&folder);
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(take_turns))));
    }

    #[test]
    fn a_file_that_was_removed_is_not_taken_for_its_successor() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(NAME);
        let first = Lock::new(folder.path()).unwrap();
        let awaited = open(&path).unwrap();
        assert!(is_at(&awaited, &path).unwrap());
        drop(first);
        assert!(!is_at(&awaited, &path).unwrap());
        let _second = Lock::new(folder.path()).unwrap();
        assert!(!is_at(&awaited, &path).unwrap());
    }
}
