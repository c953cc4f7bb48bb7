//! The file that this process was started from.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

/// Leads to the running binary, even if its file has since been moved or replaced.
pub const ALIAS: &str = "/proc/self/exe";

/// Its name as the user knows it, which may by now be another file's.
pub fn path() -> PathBuf {
    std::env::current_exe().unwrap_or_else(|_| ALIAS.into())
}

pub fn open() -> io::Result<File> {
    File::open(ALIAS)
}

pub fn bytes() -> io::Result<Vec<u8>> {
    fs::read(ALIAS)
}
