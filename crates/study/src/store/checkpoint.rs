//! Files that hold the state of a run. Each ends in a checksum, so that a damaged one is never resumed from.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use super::files::write_whole;

/// Passes bytes on, and sums them.
struct Summed<W> {
    inner: W,
    sum: crc32fast::Hasher,
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner.write(bytes)?;
        self.sum.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// Replaces the file at `path` by what `write` writes, or leaves it as it is.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write_whole(path, |inner| {
        let mut file = Summed { inner, sum: crc32fast::Hasher::new() };
        write(&mut file)?;
        file.inner.write_all(&file.sum.finalize().to_le_bytes())
    })
}

/// What was saved at `path`, if it is whole and unchanged.
pub fn open(path: &Path) -> Option<impl Read + use<>> {
    let mut file = BufReader::with_capacity(1 << 16, path.is_file().then(|| File::open(path).ok())??);
    let len = file.get_ref().metadata().ok()?.len().checked_sub(size_of::<u32>() as u64).filter(|&len| len > 0)?;
    let mut summed = Summed { inner: io::sink(), sum: crc32fast::Hasher::new() };
    let mut expected = [0; 4];
    io::copy(&mut file.by_ref().take(len), &mut summed).ok()?;
    file.read_exact(&mut expected).and_then(|()| file.rewind()).ok()?;
    (summed.sum.finalize().to_le_bytes() == expected).then(|| file.take(len))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_changed_or_cut_short_does_not_open() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        save(&path, |file| file.write_all(b"the state")).unwrap();
        assert_eq!(io::read_to_string(open(&path).unwrap()).unwrap(), "the state");
        let whole = std::fs::read(&path).unwrap();
        for place in 0..whole.len() {
            let mut changed = whole.clone();
            changed[place] ^= 4;
            for damaged in [&changed[..], &whole[..place]] {
                std::fs::write(&path, damaged).unwrap();
                assert!(open(&path).is_none(), "{damaged:?}");
            }
        }
    }
}
