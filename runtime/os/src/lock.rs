//! Keeping two processes from writing one file.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::files::FileId;

pub struct Locked {
    /// Open for reading and writing. The lock lasts until it is closed.
    pub file: File,
    /// Whether it had to be made.
    pub is_new: bool,
}

/// Locks the file at `path`, and leaves what it holds as it was. `None` if somebody else has the lock.
pub fn try_lock(path: &Path) -> io::Result<Option<Locked>> {
    loop {
        let is_new = !path.exists();
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        // Some clusters' file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Ok(None);
        }
        // The last holder may have removed or replaced the file before it let go.
        if is_at(&file, path)? {
            return Ok(Some(Locked { file, is_new }));
        }
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match (fs::metadata(path), file.metadata()?) {
        (Ok(named), open) => Ok(FileId::of(&named) == FileId::of(&open)),
        (Err(cause), _) if cause.kind() == ErrorKind::NotFound => Ok(false),
        (Err(cause), _) => Err(cause),
    }
}
