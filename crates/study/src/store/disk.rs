//! Making what was written survive a loss of power, as far as the file system can.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Creates `folder` and those above it, and waits until the new ones are on the disk.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
    std::fs::create_dir_all(folder)?;
    missing.into_iter().map(folder_of).try_for_each(sync_folder)
}

/// Waits until the bytes of `file` are on the disk.
pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_data().or_else(unless_unsupported)
}

/// Waits until the names in `folder` are on the disk. A folder that cannot be opened, as on Windows, is passed over.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| folder.sync_all().or_else(unless_unsupported))
}

/// Some network file systems cannot sync, which loses nothing. Any other error means that data may be lost.
fn unless_unsupported(error: io::Error) -> io::Result<()> {
    #[cfg(unix)]
    if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
        return Ok(());
    }
    match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    }
}
