//! Open files, and where reading and printing go.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use indexmap::IndexMap;
use logoc_core::limits::TEXT_BYTES;
use logoc_core::{Copier, Failure, Fork, Outcome, Value, fork};
use logoc_formats::paths;

use super::Machine;
use crate::errors::{Code, too_large};
use crate::value::to_word;

const FLUSH_AT: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// A file with one position, for reading and for writing.
pub struct OpenFile {
    path: PathBuf,
    reader: BufReader<File>,
    unwritten: Vec<u8>,
    pub is_readable: bool,
    pub is_writable: bool,
}

impl OpenFile {
    pub fn new(path: PathBuf, file: File, is_readable: bool, is_writable: bool) -> io::Result<OpenFile> {
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let mut reader = BufReader::new(file);
        if !is_writable && reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
            reader.consume(BYTE_ORDER_MARK.len());
        }
        Ok(OpenFile { path, reader, unwritten: Vec::new(), is_readable, is_writable })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if !self.unwritten.is_empty() && !self.reader.buffer().is_empty() {
            // Gives back what was read ahead.
            let position = self.reader.stream_position()?;
            self.reader.seek(SeekFrom::Start(position))?;
        }
        self.reader.get_mut().write_all(&std::mem::take(&mut self.unwritten))
    }

    pub fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        self.reader.seek(position)
    }
}

impl Fork for OpenFile {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        if self.is_writable {
            return Err(fork::open_for_writing(self.path.display()));
        }
        let reader = fork::reopen(&self.path, &self.reader)?;
        Ok(OpenFile { path: self.path.clone(), reader, unwritten: Vec::new(), ..*self })
    }
}

#[derive(Default)]
pub struct Streams {
    /// By name as the program gave it.
    pub files: IndexMap<String, OpenFile>,
    /// The names of the files in use; `None` for standard input and output.
    pub reader: Option<String>,
    pub writer: Option<String>,
    pub prefix: Option<String>,
    /// Where else to look for a file that is to be read.
    pub program_folder: PathBuf,
}

impl Fork for Streams {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        let files = self.files.iter().map(|(name, file)| Ok((name.clone(), file.fork(copier)?)));
        Ok(Streams {
            files: files.collect::<Outcome<_>>()?,
            reader: self.reader.clone(),
            writer: self.writer.clone(),
            prefix: self.prefix.clone(),
            program_folder: self.program_folder.clone(),
        })
    }
}

pub fn file_error(name: &str, cause: &io::Error) -> Failure {
    Code::FileSystem.saying(format!("File system error: {name}: {}", paths::describe(cause)))
}

/// Text that is not UTF-8 is taken as Latin-1.
fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect())
}

impl Machine {
    pub fn set_program_folder(&mut self, folder: PathBuf) {
        self.streams.program_folder = folder;
    }

    pub(crate) fn path(&self, name: &Value) -> Outcome<PathBuf> {
        Ok(self.context.directory.join(self.prefixed(name)?))
    }

    fn prefixed(&self, name: &Value) -> Outcome<PathBuf> {
        Ok(PathBuf::from(self.streams.prefix.as_deref().unwrap_or_default()).join(&*to_word(name)?.plain()))
    }

    /// A file that is not in the working directory may lie beside the program.
    pub(crate) fn path_to_read(&self, name: &Value) -> Outcome<PathBuf> {
        let (here, beside) = (self.path(name)?, self.streams.program_folder.join(self.prefixed(name)?));
        Ok(if !here.exists() && beside.exists() { beside } else { here })
    }

    pub(crate) fn print(&mut self, text: &str) -> Outcome {
        self.settle()?;
        self.write_now(text.as_bytes())
    }

    pub(super) fn write_now(&mut self, bytes: &[u8]) -> Outcome {
        let Streams { files, writer, .. } = &mut self.streams;
        let Some((name, file)) = writer.as_ref().and_then(|name| Some((name, files.get_mut(name)?))) else {
            return self.context.console.write(bytes);
        };
        file.unwritten.extend_from_slice(bytes);
        if file.unwritten.len() < FLUSH_AT {
            Ok(())
        } else {
            file.flush().map_err(|cause| file_error(name, &cause))
        }
    }

    pub(crate) fn read_with<T>(
        &mut self,
        read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> Outcome<T> {
        self.settle()?;
        let Streams { files, reader, .. } = &mut self.streams;
        let Some((name, file)) = reader.as_ref().and_then(|name| Some((name, files.get_mut(name)?))) else {
            self.context.console.flush()?;
            let (mut read, mut outcome) = (Some(read), Err(io::ErrorKind::NotConnected.into()));
            self.context
                .console
                .host()
                .read(&mut |input| read.take().into_iter().for_each(|read| outcome = read(input)));
            return outcome.map_err(|cause| file_error("standard input", &cause));
        };
        file.flush().and_then(|()| read(&mut file.reader)).map_err(|cause| file_error(name, &cause))
    }

    /// Without its line end; `None` at the end of the input.
    pub(crate) fn read_line(&mut self) -> Outcome<Option<String>> {
        let mut line = Vec::new();
        match self.read_with(|input| input.take(TEXT_BYTES as u64 + 1).read_until(b'\n', &mut line))? {
            0 => return Ok(None),
            length if length > TEXT_BYTES => return Err(too_large("a line", TEXT_BYTES, "bytes")),
            _ => {}
        }
        line.pop_if(|byte| *byte == b'\n');
        line.pop_if(|byte| *byte == b'\r');
        Ok(Some(decode(line)))
    }

    pub(crate) fn read_character(&mut self) -> Outcome<Option<char>> {
        self.read_with(|input| {
            let Some(&first) = input.fill_buf()?.first() else { return Ok(None) };
            input.consume(1);
            let mut bytes = vec![first];
            while bytes.len() < first.leading_ones() as usize
                && let Some(&next @ 0x80..0xC0) = input.fill_buf()?.first()
            {
                bytes.push(next);
                input.consume(1);
            }
            Ok(decode(bytes).chars().next())
        })
    }

    pub fn close_files(&mut self) -> Outcome {
        let settled = self.settle();
        (self.streams.reader, self.streams.writer) = (None, None);
        let close =
            |(name, mut file): (String, OpenFile)| file.flush().map_err(|cause| file_error(&name, &cause));
        self.streams.files.drain(..).map(close).fold(settled, Result::and)
    }
}
