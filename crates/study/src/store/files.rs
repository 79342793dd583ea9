//! Replacing files atomically, and setting aside what would be lost.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::{Builder, TempPath};

use super::{File, Result, SIGNATURE, Spooled, cannot_write, disk};

/// A temporary file's name is this prefix and so many letters and digits.
const TEMPORARY: (&str, usize) = (".nlpml-", 6);
/// Each run that sets files aside makes a numbered folder in this one.
const KEPT: &str = "kept";

/// Files that were moved out of the way.
pub struct Kept {
    /// Where they are now.
    pub folder: PathBuf,
    pub names: Vec<String>,
}

/// The SHA-256 hash of `bytes`, in hexadecimal.
pub fn hash(bytes: impl AsRef<[u8]>) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The hash of the plain file at `path`, if there is one that can be read.
pub(super) fn hash_of(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let mut hasher = Sha256::new();
    let mut block = [0; 1 << 16];
    loop {
        match file.read(&mut block).ok()? {
            0 => return Some(hexadecimal(&hasher.finalize())),
            length => hasher.update(&block[..length]),
        }
    }
}

/// The text of the plain file at `path`; empty if there is none.
pub fn text(path: &Path) -> String {
    let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// Whether `path` holds a file without nlpml's signature.
pub(super) fn is_unsigned(path: &Path) -> bool {
    path.is_file() && !text(path).contains(SIGNATURE)
}

/// What makes temporary files, with the permissions of any other new file.
pub(super) fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(TEMPORARY.0).rand_bytes(TEMPORARY.1);
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
}

/// Lets `write` fill a temporary file beside `path`. It is removed again if it is dropped.
pub fn stage(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
    if path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let folder = disk::folder_of(path);
    disk::create_folder(folder)?;
    let mut file = BufWriter::new(builder().tempfile_in(folder)?);
    write(&mut file)?;
    let file = file.into_inner()?;
    disk::sync_file(file.as_file())?;
    Ok(file.into_temp_path())
}

/// Replaces the file at `path` by what `write` writes, or leaves it as it is.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    stage(path, write)?.persist(path)?;
    disk::sync_folder(disk::folder_of(path))
}

impl Spooled {
    /// Lets `write` fill the file at `path`.
    pub fn new(path: PathBuf, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        write_whole(&path, write).map_err(cannot_write(&path))?;
        Ok(Self { hash: hash_of(&path).unwrap_or_default(), path })
    }

    /// Whether the file is still as it was written.
    pub fn is_intact(&self) -> bool {
        hash_of(&self.path).as_ref() == Some(&self.hash)
    }

    /// A temporary file in `folder` with the same bytes. Where it can be a second link, it takes no room.
    fn stage(&self, folder: &Path, path: &Path) -> io::Result<TempPath> {
        let link = |temporary: &Path| std::fs::hard_link(&self.path, temporary);
        match Builder::new().prefix(TEMPORARY.0).rand_bytes(TEMPORARY.1).make_in(folder, link) {
            Ok(link) if !path.is_dir() => Ok(link.into_temp_path()),
            _ => stage(path, |file| io::copy(&mut std::fs::File::open(&self.path)?, file).map(drop)),
        }
    }
}

/// Removes the temporary files that killed runs have left in `folder`. No other run may be writing there.
pub fn remove_temporaries(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_random = |rest: &str| rest.len() == TEMPORARY.1 && rest.chars().all(|c| c.is_ascii_alphanumeric());
        if entry.file_name().to_string_lossy().strip_prefix(TEMPORARY.0).is_some_and(is_random) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// Puts `files` into `folder`, after setting aside the files to `keep` and removing those that are `gone`.
/// Every file is written in full before any is touched, so that a full disk leaves the old ones whole.
pub(super) fn replace(
    folder: &Path,
    (files, spooled): (&[File], &[(String, Spooled)]),
    mut keep: Vec<String>,
    gone: &[String],
) -> Result<Option<Kept>> {
    let mut staged = Vec::new();
    for (name, file) in spooled {
        let path = folder.join(name);
        staged.push((file.stage(folder, &path).map_err(cannot_write(&path))?, path));
    }
    for (name, bytes) in files {
        let path = folder.join(name);
        staged.push((stage(&path, |file| file.write_all(bytes)).map_err(cannot_write(&path))?, path));
    }
    keep.retain(|name| folder.join(name).symlink_metadata().is_ok());
    let kept = (!keep.is_empty()).then(|| set_aside(folder, keep)).transpose();
    let kept = kept.map_err(cannot_write(&folder.join(KEPT)))?;
    gone.iter().for_each(|name| drop(std::fs::remove_file(folder.join(name))));
    let changed: BTreeSet<PathBuf> = staged.iter().map(|(_, path)| disk::folder_of(path).to_owned()).collect();
    for (temporary, path) in staged {
        // Renaming a link onto another of the same file leaves both, so the temporary one is dropped afterwards.
        std::fs::rename(&temporary, &path).map_err(cannot_write(&path))?;
    }
    changed.iter().try_for_each(|folder| disk::sync_folder(folder).map_err(cannot_write(folder)))?;
    Ok(kept)
}

fn set_aside(folder: &Path, names: Vec<String>) -> io::Result<Kept> {
    let mut places = (1_u64..).map(|number| folder.join(KEPT).join(number.to_string()));
    let place = places.find(|place| place.symlink_metadata().is_err()).unwrap_or_default();
    for name in &names {
        let from = folder.join(name);
        let to = place.join(name);
        disk::create_folder(disk::folder_of(&to))?;
        // A second link leaves the file in its place until the new one replaces it.
        std::fs::hard_link(&from, &to).or_else(|_| std::fs::rename(&from, &to))?;
        disk::sync_folder(disk::folder_of(&to))?;
    }
    Ok(Kept { folder: place, names })
}
