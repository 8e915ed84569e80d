//! The lock that keeps two runs out of one folder.
//!
//! It is taken on a regular file that is open for writing. NFS and Lustre pass only such a lock on to the other nodes; one
//! on the folder itself would hold on a single node.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

const NAME: &str = ".polmat.lock";
/// A file system that cannot tell whether two files are the same must not keep the run trying.
const ATTEMPTS: usize = 10;

/// It is held until it is dropped, and its file then goes. One that a crash has left is used again.
pub(super) struct FolderLock {
    path: PathBuf,
    _file: File,
}

impl FolderLock {
    /// Fails if another run has the lock. Some file systems have no locks, and the work goes on without one there.
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        let path = folder.join(NAME);
        for _ in 0..ATTEMPTS {
            let Ok(file) = File::options().write(true).create(true).truncate(false).open(&path) else {
                return Ok(None);
            };
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(io::Error::other(format!("another run is using the checkpoint in {}", folder.display())));
            }
            // The last holder may have removed the file since it was opened here.
            if is_at(&file, &path)? {
                return Ok(Some(Self { path, _file: file }));
            }
        }
        Ok(None)
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Whether a path still leads to an open file.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let open = file.metadata()?;
    match fs::metadata(path) {
        Ok(named) => Ok((open.dev(), open.ino()) == (named.dev(), named.ino())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> io::Result<bool> {
    path.try_exists()
}
