//! Why an experiment could not start or go on.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use logoc_formats::paths::describe;

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// Nothing was run, and no output was touched.
    Refused(String),
    File {
        path: PathBuf,
        action: &'static str,
        cause: io::Error,
    },
    StandardOutput(io::Error),
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::File { path: path.to_owned(), action: "write", cause }
    }

    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::File { path: path.to_owned(), action: "read", cause }
    }

    /// The same fault, met before anything was run.
    pub(crate) fn into_refusal(self) -> Error {
        Error::Refused(self.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Refused(message) => formatter.write_str(message),
            Error::File { path, action, cause } => {
                write!(formatter, "cannot {action} {}: {}", path.display(), describe(cause))
            }
            Error::StandardOutput(cause) => {
                write!(formatter, "cannot write to standard output: {}", describe(cause))
            }
        }
    }
}

impl std::error::Error for Error {}
