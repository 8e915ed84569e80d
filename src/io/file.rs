//! Whole files: reading within the memory limit, and saving.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Document, Format, ReadOptions, WriteOptions, replace_file};
use crate::Result;
use crate::runtime::limits::scratch;

impl Document {
    /// Reads a file.
    pub fn load(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        with_file(path.as_ref(), |bytes| Self::read(bytes, options))
    }

    /// Reads a stream to its end.
    pub fn read_from(source: impl Read, options: &ReadOptions) -> Result<Self> {
        with_stream(source, 0, |bytes| Self::read(bytes, options))
    }

    /// Writes a file under a temporary name, syncs it and renames it. After any failure, the path is
    /// as it was before.
    ///
    /// Links, devices and pipes are written through, and a file that is read-only is refused.
    pub fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<()> {
        self.save_with(path, &format.into())
    }

    /// [`Self::save`], with more options.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        replace_file(path.as_ref(), |file| self.write_with(file, options))
    }
}

/// Passes on all bytes of a stream, of which about so many are expected.
pub(super) fn with_stream<T>(
    mut source: impl Read,
    expected: usize,
    read: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let (mut words, mut len) = (scratch([expected / 8 + 512])?, 0);
    loop {
        if len == 8 * words.len() {
            let mut larger = scratch([2, words.len()])?;
            larger[..words.len()].copy_from_slice(&words);
            words = larger;
        }
        match source.read(&mut cast_slice_mut(&mut words)[len..]) {
            Ok(0) => return read(&cast_slice(&words)[..len]),
            Ok(count) => len += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
}

pub(super) fn with_file<T>(path: &Path, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let file = File::open(path)?;
    let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    with_stream(file, size, read)
}
