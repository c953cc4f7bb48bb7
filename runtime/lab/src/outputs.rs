//! Where results go.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use logoc_formats::paths;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Table,
    Tidy,
    Spreadsheet,
    Lists,
    Stats,
}

impl Kind {
    /// Whether a run's rows can be written as soon as its turn comes.
    pub(crate) fn is_streamed(self) -> bool {
        matches!(self, Kind::Table | Kind::Tidy)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub kind: Kind,
    /// `-` is standard output.
    pub path: PathBuf,
}

impl Output {
    pub fn is_standard_output(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether it is, or will be, a file that can be read back: not a pipe or a device.
    pub fn is_file(&self) -> bool {
        let names_a_stream =
            self.path.starts_with("/dev/fd") || self.path.parent() == Some(Path::new("/dev"));
        !self.is_standard_output()
            && !names_a_stream
            && fs::metadata(&self.path).map_or(true, |found| found.is_file())
    }

    fn error(&self, cause: io::Error) -> Error {
        if self.is_standard_output() {
            Error::StandardOutput(cause)
        } else {
            Error::writing(&self.path)(cause)
        }
    }

    /// Empties the output and opens it.
    pub(crate) fn create(&self) -> Result<Sink<'static>> {
        Ok(Sink::new(
            self.clone(),
            match self.is_standard_output() {
                true => Box::new(io::stdout()),
                false => Box::new(File::create(&self.path).map_err(|cause| self.error(cause))?),
            },
        ))
    }

    /// Writes the output whole, or leaves it as it was.
    pub(crate) fn replace(&self, write: impl FnOnce(&mut Sink) -> Result) -> Result {
        let fill = |mut sink: Sink| write(&mut sink).and_then(|()| sink.flush());
        if !self.is_file() {
            return fill(self.create()?);
        }
        let mut outcome = Ok(());
        let replaced = paths::replace(&self.path, |file| {
            outcome = fill(Sink::new(self.clone(), Box::new(file)));
            if outcome.is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        outcome.and(replaced.map_err(|cause| self.error(cause)))
    }

    /// Refuses outputs that cannot be written, or that would overwrite one another or one of `inputs`.
    /// Leaves every file as it was.
    pub fn check(outputs: &[Output], inputs: &[&Path]) -> Result {
        let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for output in outputs.iter().filter(|output| output.is_file() || output.path.is_dir()) {
            let path = &output.path;
            let existed = path.exists();
            let opened =
                File::options().append(true).create(true).open(path).and_then(|_| path.canonicalize());
            let real = opened.map_err(|cause| output.error(cause).into_refusal())?;
            if !existed {
                fs::remove_file(&real).map_err(|cause| output.error(cause).into_refusal())?;
            }
            if taken.contains(&real) {
                let message = "is named twice: an output cannot also be an input or another output";
                return Err(Error::Refused(format!("{} {message}", path.display())));
            }
            taken.push(real);
        }
        Ok(())
    }
}

/// An open output. It holds text back until there is plenty, and passes on only what it was given whole.
pub(crate) struct Sink<'a> {
    output: Output,
    writer: Box<dyn Write + Send + 'a>,
    held: Vec<u8>,
}

impl<'a> Sink<'a> {
    fn new(output: Output, writer: Box<dyn Write + Send + 'a>) -> Sink<'a> {
        Sink { output, writer, held: Vec::new() }
    }

    pub fn kind(&self) -> Kind {
        self.output.kind
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result {
        self.held.extend_from_slice(bytes.as_ref());
        if self.held.len() < crate::limits::HELD_BYTES { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result {
        let written = self.writer.write_all(&self.held).and_then(|()| self.writer.flush());
        self.held.clear();
        written.map_err(|cause| self.output.error(cause))
    }

    /// Passes on all that is left of `source`, the file at `path`.
    pub fn copy(&mut self, mut source: impl io::BufRead, path: &Path) -> Result {
        loop {
            let bytes = source.fill_buf().map_err(Error::reading(path))?;
            let count = bytes.len();
            if count == 0 {
                return Ok(());
            }
            self.write(bytes)?;
            source.consume(count);
        }
    }
}
