//! Why a picture could not be made, read or written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use logoc_formats::paths::describe;

use crate::limits::{PICTURE_PIXELS, PICTURE_SIDE};

#[derive(Debug)]
pub enum Error {
    TooLarge {
        width: f64,
        height: f64,
    },
    /// The bytes are in no format that is read.
    UnknownFormat,
    Damaged(String),
    /// A TIFF file of a sort that is not read, and why.
    UnusualTiff(String),
    Cancelled,
    Write {
        path: PathBuf,
        cause: io::Error,
    },
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge { width, height } => write!(
                out,
                "a picture of {} x {} pixels is too large; the limit is {PICTURE_SIDE} a side and {} million in all",
                width.min(1e15),
                height.min(1e15),
                PICTURE_PIXELS / 1_000_000
            ),
            Self::UnknownFormat => write!(out, "it is not a PNG, JPEG, GIF, BMP or TIFF picture"),
            Self::UnusualTiff(cause) => {
                write!(out, "the picture is a sort of TIFF that is not read: {cause}")
            }
            Self::Damaged(cause) => write!(out, "the picture is damaged: {cause}"),
            Self::Cancelled => write!(out, "the picture was cancelled"),
            Self::Write { path, cause } => {
                write!(out, "cannot write {}: {}", path.display(), describe(cause))
            }
        }
    }
}

impl std::error::Error for Error {}
