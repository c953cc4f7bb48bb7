//! Where results go.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use logoc_core::host::{Host, Writer};
use logoc_os::files::{self, FileId};
use serde::{Deserialize, Serialize};

use crate::journal::Journal;
use crate::manifest::Manifest;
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
    /// `-` is the host's output.
    pub path: PathBuf,
}

impl Output {
    pub fn is_standard_output(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether it is, or will be, a file that can be read back: not a pipe or a device.
    pub fn is_file(&self) -> bool {
        !self.is_standard_output()
            && !files::names_a_stream(&self.path)
            && fs::metadata(&self.path).map_or(true, |found| found.is_file())
    }

    fn error(&self, cause: io::Error) -> Error {
        if self.is_standard_output() {
            Error::StandardOutput(cause)
        } else {
            Error::writing(&self.path)(cause)
        }
    }

    /// Opens an output that is not a file.
    pub(crate) fn open_stream(&self, host: &Arc<dyn Host>) -> Result<Sink<'static>> {
        Ok(Sink::new(
            self.clone(),
            match self.is_standard_output() {
                true => Box::new(Writer(host.clone())),
                false => Box::new(File::create(&self.path).map_err(|cause| self.error(cause))?),
            },
        ))
    }

    /// Writes the output whole, or leaves it as it was.
    pub(crate) fn replace(&self, host: &Arc<dyn Host>, write: impl FnOnce(&mut Sink) -> Result) -> Result {
        let fill = |mut sink: Sink| write(&mut sink).and_then(|()| sink.flush());
        if !self.is_file() {
            return fill(self.open_stream(host)?);
        }
        let mut outcome = Ok(());
        let replaced = files::replace_durably(&self.path, |file| {
            outcome = fill(Sink::new(self.clone(), Box::new(file)));
            if outcome.is_ok() { Ok(()) } else { Err(io::ErrorKind::Other.into()) }
        });
        outcome.and(replaced.map_err(|cause| self.error(cause)))
    }

    /// Refuses outputs that cannot be written, or that would overwrite one another, one of `inputs`, or the
    /// manifest or journal. Leaves every file as it was.
    pub fn check(outputs: &[Output], inputs: &[&Path]) -> Result {
        let ours =
            anchor(outputs).map(|anchor| [Manifest::path_beside(anchor), Journal::path_beside(anchor)]);
        let others = inputs.iter().copied().chain(ours.iter().flatten().map(PathBuf::as_path));
        let mut taken: HashSet<Identity> = others.filter_map(|path| Identity::of(path).ok()).collect();
        for output in outputs.iter().filter(|output| output.is_file() || output.path.is_dir()) {
            let identity = Identity::of(&output.path).and_then(|identity| {
                // Making the file itself, and removing it again, could take it from under another experiment.
                match &identity {
                    Identity::Existing(..) => drop(File::options().append(true).open(&output.path)?),
                    Identity::New(folder, _) => drop(
                        // The library's message names the temporary file, which means nothing to the user.
                        tempfile::tempfile_in(folder).map_err(|cause| io::Error::from(cause.kind()))?,
                    ),
                }
                Ok(identity)
            });
            if !taken.insert(identity.map_err(|cause| output.error(cause).into_refusal())?) {
                let message = "is named twice: an output cannot also be an input or another output";
                return Err(Error::Refused(format!("{} {message}", output.path.display())));
            }
        }
        Ok(())
    }
}

/// The output beside which the manifest and the journal go.
pub(crate) fn anchor(outputs: &[Output]) -> Option<&Path> {
    outputs.iter().find(|output| output.is_file()).map(|output| &*output.path)
}

/// What all the names of one file have in common.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Existing(FileId),
    /// The folder, with no links in it, and the name.
    New(PathBuf, OsString),
}

impl Identity {
    fn of(path: &Path) -> io::Result<Identity> {
        let folder = Path::new(".").join(path.parent().unwrap_or(path));
        match (fs::metadata(path), path.file_name()) {
            (Ok(found), _) => Ok(Identity::Existing(FileId::of(&found))),
            (Err(cause), Some(name))
                if cause.kind() == io::ErrorKind::NotFound
                    && !path.as_os_str().as_encoded_bytes().ends_with(b"/") =>
            {
                match fs::read_link(path) {
                    Ok(target) => Identity::of(&folder.join(target)),
                    Err(_) => Ok(Identity::New(folder.canonicalize()?, name.to_owned())),
                }
            }
            (Err(cause), _) => Err(cause),
        }
    }
}

/// An open output. It holds text back until there is plenty, and passes on only what it was given whole.
pub(crate) struct Sink<'a> {
    output: Output,
    writer: Box<dyn Write + Send + 'a>,
    held: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub fn new(output: Output, writer: Box<dyn Write + Send + 'a>) -> Sink<'a> {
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
