//! Keeping two processes from writing one file.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result};

/// A lock on a file, which is left as it was. One that had to be made is removed again unless it is kept.
pub struct Claim {
    file: Arc<File>,
    path: PathBuf,
    is_placeholder: bool,
}

impl Claim {
    pub fn take(path: &Path) -> Result<Claim> {
        let refusal = |cause| Error::writing(path)(cause).into_refusal();
        loop {
            let is_placeholder = !path.exists();
            let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
            let file = file.map_err(refusal)?;
            // Some clusters' file systems have no locks, which is no reason to refuse them.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(Error::Refused(format!("another experiment is writing to {}", path.display())));
            }
            // The last holder may have removed or replaced the file before it let go.
            if is_at(&file, path).map_err(refusal)? {
                return Ok(Claim { file: file.into(), path: path.to_owned(), is_placeholder });
            }
        }
    }

    /// For files that are going to be replaced whole: nobody is writing one that does not exist.
    pub fn take_existing<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<Vec<Claim>> {
        paths.into_iter().filter(|path| path.is_file()).map(Claim::take).collect()
    }

    /// The lock lasts for as long as this does.
    pub fn keep(mut self) -> Arc<File> {
        self.is_placeholder = false;
        Arc::clone(&self.file)
    }

    pub fn file(&self) -> Arc<File> {
        Arc::clone(&self.file)
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match (fs::metadata(path), file.metadata()?) {
        (Ok(named), open) => Ok((named.dev(), named.ino()) == (open.dev(), open.ino())),
        (Err(cause), _) if cause.kind() == ErrorKind::NotFound => Ok(false),
        (Err(cause), _) => Err(cause),
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_placeholder && self.file.metadata().is_ok_and(|found| found.len() == 0) {
            // The name may be a link, which was there before.
            _ = fs::canonicalize(&self.path).and_then(fs::remove_file);
        }
    }
}
