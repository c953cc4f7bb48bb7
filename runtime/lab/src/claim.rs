//! Keeping two experiments from writing one file.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use logoc_os::lock::{self, Locked};

use crate::{Error, Result};

/// A lock on a file, which is left as it was. One that had to be made is removed again unless it is kept.
pub struct Claim {
    file: Arc<File>,
    path: PathBuf,
    is_placeholder: bool,
}

impl Claim {
    pub fn take(path: &Path) -> Result<Claim> {
        match lock::try_lock(path).map_err(|cause| Error::writing(path)(cause).into_refusal())? {
            Some(Locked { file, is_new }) => {
                Ok(Claim { file: file.into(), path: path.to_owned(), is_placeholder: is_new })
            }
            None => Err(Error::Refused(format!("another experiment is writing to {}", path.display()))),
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

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_placeholder && self.file.metadata().is_ok_and(|found| found.len() == 0) {
            // The name may be a link, which was there before.
            _ = fs::canonicalize(&self.path).and_then(fs::remove_file);
        }
    }
}
