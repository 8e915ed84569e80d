//! Whole files: reading within the memory limit, and saving.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use bytemuck::{cast_slice, cast_slice_mut};
use polmat_kernels::Buffer;

use super::{Document, Format, ReadOptions, WriteOptions, replace_file};
use crate::Result;
use crate::runtime::limits::scratch;
use crate::runtime::parallel;

/// A thread reads a file in parts of at least so many bytes, which fill a huge page.
const PART: usize = 2 << 20;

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
pub(super) fn with_stream<T>(source: impl Read, expected: usize, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    with_rest(source, room_for(expected)?, 0, read)
}

/// It has some to spare, so that the end of a stream is found without more room.
fn room_for(bytes: usize) -> Result<Buffer> {
    scratch([bytes / 8 + 512])
}

/// Passes on the first `len` bytes of a buffer, followed by the rest of a stream.
fn with_rest<T>(
    mut source: impl Read,
    mut words: Buffer,
    mut len: usize,
    read: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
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
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let size = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    let mut words = room_for(size)?;
    let is_read = metadata.is_file() && try_in_parts(&file, &mut cast_slice_mut(&mut words)[..size]);
    if is_read {
        file.seek(SeekFrom::Start(metadata.len()))?;
    }
    with_rest(file, words, if is_read { size } else { 0 }, read)
}

/// Reads the start of a large file on all threads. After any failure, it is left to be read as a stream.
fn try_in_parts(file: &File, bytes: &mut [u8]) -> bool {
    #[cfg(unix)]
    if let tasks @ 2.. = parallel::tasks(bytes.len() / PART, bytes.len() / 4) {
        use std::os::unix::fs::FileExt;
        let size = bytes.len().div_ceil(tasks).next_multiple_of(PART);
        let read = |(index, part): (usize, &mut [u8])| Ok(file.read_exact_at(part, (index * size) as u64)?);
        return parallel::for_each(bytes.chunks_mut(size).enumerate(), read).is_ok();
    }
    false
}
