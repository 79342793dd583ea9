//! Replacing files atomically.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

/// A path, relative to some folder, and the bytes to put there.
pub type File = (String, Vec<u8>);

/// Every text file that people might also have written themselves carries these words.
pub const SIGNATURE: &str = "Written by nlpml";

/// Refuses a `path` that holds a text file of someone else's.
pub fn check_replaceable(path: &Path) -> Result<(), String> {
    match std::fs::read(path) {
        Ok(bytes) if !String::from_utf8_lossy(&bytes).contains(SIGNATURE) => Err(format!(
            "{} was not written by nlpml, and would be replaced; move it, or choose another folder with --out",
            path.display()
        )),
        _ => Ok(()),
    }
}

/// Writes `bytes` to a temporary file beside `path`. It is removed again if it is dropped.
pub fn stage(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut builder = Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".nlpml-").tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file.into_temp_path())
}

/// Writes every file in full before it replaces any, so that a full disk leaves the old ones whole.
pub fn replace_all(folder: &Path, files: &[File]) -> Result<(), String> {
    let failure = |path: &Path, error: io::Error| format!("cannot write {}: {error}", path.display());
    let mut staged: Vec<(TempPath, PathBuf)> = Vec::new();
    for (name, bytes) in files {
        let path = folder.join(name);
        if path.is_dir() {
            return Err(failure(&path, io::ErrorKind::IsADirectory.into()));
        }
        staged.push((stage(&path, bytes).map_err(|error| failure(&path, error))?, path));
    }
    staged
        .into_iter()
        .try_for_each(|(temporary, path)| temporary.persist(&path).map_err(|error| failure(&path, error.error)))
}
