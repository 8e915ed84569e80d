//! Whole files: reading within the memory limit, and writing that leaves no part of a file behind.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::Path;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Document, Format, ReadOptions};
use crate::Result;
use crate::limits::scratch;

impl Document {
    /// Reads a file.
    pub fn load(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let file = File::open(path)?;
        let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        Self::read_sized(file, size, options)
    }

    /// Reads a stream to its end.
    pub fn read_from(source: impl Read, options: &ReadOptions) -> Result<Self> {
        Self::read_sized(source, 0, options)
    }

    fn read_sized(mut source: impl Read, expected: usize, options: &ReadOptions) -> Result<Self> {
        let (mut words, mut len) = (scratch([expected / 8 + 512])?, 0);
        loop {
            if len == 8 * words.len() {
                let mut larger = scratch([2, words.len()])?;
                larger[..words.len()].copy_from_slice(&words);
                words = larger;
            }
            match source.read(&mut cast_slice_mut(&mut words)[len..]) {
                Ok(0) => return Self::read(&cast_slice(&words)[..len], options),
                Ok(count) => len += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// Writes a file under a temporary name, syncs it and renames it. After any failure, the path is
    /// as it was before.
    pub fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<()> {
        replace_file(path.as_ref(), |file| self.write(file, format))
    }
}

/// [`Document::save`] for any content. It serves the command, and is no part of the stable interface.
///
/// The temporary name is `.NAME.XXXXXX.tmp`, beside the file.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced.
        return write(&mut File::options().write(true).open(path)?);
    }
    let path = if existing.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let folder = path.parent().unwrap_or(&path);
    // The name is cut, so that the temporary one stays within the file system's limit.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name: String = name.char_indices().take_while(|&(at, _)| at < 230).map(|(_, c)| c).collect();
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut temporary = tempfile::Builder::new().prefix(&format!(".{name}.")).suffix(".tmp").make_in(folder, create)?;
    write(temporary.as_file_mut())?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    // Not every system can sync a folder, and the file is whole either way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
