//! The file to which runs append what they measure and print. It is all that `--resume` needs.
//!
//! After the signature and a version byte come frames: a checksum (4 bytes), the body's length (4), a tag (1),
//! a run number (8) and the body. Numbers are little-endian, and the checksum covers the rest of the frame.
//! The first frame holds the [`Study`]. The journal ends at the first frame that is cut short or damaged.
//!
//! Version 2 only adds to version 1: the frame of [`Findings`], and two kinds of cell.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use logoc_os::files;
use serde::Serialize;

use crate::{Error, Findings, Result, Study};

const SIGNATURE: &[u8] = b"logoc journal\n";
const VERSION: u8 = 2;
const HEADER_BYTES: usize = 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Study,
    /// The runs that were unfinished at this point start again.
    Resumed,
    Printed,
    Rows,
    /// The last frame of a run.
    Ending,
    /// Just before the ending, if the run has any.
    Findings,
}

const TAGS: [Tag; 6] = [Tag::Study, Tag::Resumed, Tag::Printed, Tag::Rows, Tag::Ending, Tag::Findings];

/// Where a frame's body lies.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub tag: Tag,
    start: u64,
    length: u32,
}

impl Frame {
    pub fn end(&self) -> u64 {
        self.start + u64::from(self.length)
    }
}

/// Frames that are ready to be appended together.
#[derive(Default)]
pub struct Batch {
    bytes: Vec<u8>,
    /// Each `start` counts from the start of the batch.
    frames: Vec<Frame>,
}

impl Batch {
    pub fn with(mut self, tag: Tag, run: u64, body: &[u8]) -> Batch {
        let (at, length) = (self.bytes.len(), body.len() as u32);
        for part in [&[0; 4], &length.to_le_bytes()[..], &[tag as u8], &run.to_le_bytes(), body] {
            self.bytes.extend_from_slice(part);
        }
        let checksum = crc32fast::hash(&self.bytes[at + 4..]);
        self.bytes[at..at + 4].copy_from_slice(&checksum.to_le_bytes());
        self.frames.push(Frame { tag, start: (at + HEADER_BYTES) as u64, length });
        self
    }
}

pub fn encode(value: &impl Serialize, bytes: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, bytes).expect("plain data can be encoded")
}

/// A clone reads the same file.
#[derive(Clone)]
pub struct Journal {
    file: Arc<File>,
    path: Arc<Path>,
    end: u64,
}

impl Journal {
    pub fn path_beside(output: &Path) -> PathBuf {
        output.with_added_extension("journal")
    }

    pub fn open(path: PathBuf) -> Result<Journal> {
        Journal::of(File::open(&path).map_err(Error::reading(&path))?.into(), path)
    }

    /// For an experiment that writes no file, and so cannot be resumed.
    pub fn temporary() -> Result<Journal> {
        let folder = files::temporary_folder();
        let file = tempfile::tempfile_in(&folder).map_err(Error::writing(&folder))?;
        Journal::of(file.into(), folder.join("journal"))
    }

    pub fn of(file: Arc<File>, path: PathBuf) -> Result<Journal> {
        let end = file.metadata().map_err(Error::reading(&path))?.len();
        Ok(Journal { file, path: path.into(), end })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `None` if the journal was cut off before it held any run.
    pub fn study(&self) -> Result<Option<Study>> {
        let mut start = vec![0; (SIGNATURE.len() + 1).min(self.end as usize)];
        files::read_exact_at(&self.file, &mut start, 0).map_err(Error::reading(&self.path))?;
        let refuse = |why: &str| Err(Error::Refused(format!("{} {why}", self.path.display())));
        match start.strip_prefix(SIGNATURE) {
            Some([1..=VERSION]) => {}
            Some([_]) => return refuse("was written by a later release of logoc"),
            _ if SIGNATURE.starts_with(&start) => return Ok(None),
            _ => return refuse("is not the journal of an experiment"),
        }
        match self.frames().next()? {
            Some((_, frame)) if frame.tag == Tag::Study => {
                postcard::from_bytes(&self.body(frame)?).map(Some).map_err(|_| self.damaged())
            }
            _ => Ok(None),
        }
    }

    /// Empties the journal and heads it with `study`.
    pub fn begin(&mut self, study: &Study) -> Result {
        self.cut(0)?;
        let batch = Batch { bytes: [SIGNATURE, &[VERSION]].concat(), frames: Vec::new() };
        self.append(&batch.with(Tag::Study, 0, &encode(study, Vec::new()))).map(drop)
    }

    /// Drops what lies past `end`, and readies the journal for this version's frames.
    pub fn carry_on_from(&mut self, end: u64) -> Result {
        files::write_all_at(&self.file, &[VERSION], SIGNATURE.len() as u64)
            .map_err(Error::writing(&self.path))?;
        self.cut(end)
    }

    pub fn sync(&self) -> Result {
        files::sync(&self.file).map_err(Error::writing(&self.path))
    }

    /// Of all its runs, in the order in which they ended.
    pub fn findings(&self) -> Result<Findings> {
        let (mut frames, mut all) = (self.frames(), Findings::default());
        while let Some((_, frame)) = frames.next()? {
            if frame.tag == Tag::Findings {
                all.add(&postcard::from_bytes(&self.body(frame)?).map_err(|_| self.damaged())?);
            }
        }
        Ok(all)
    }

    fn cut(&mut self, end: u64) -> Result {
        self.end = end;
        self.file.set_len(end).map_err(Error::writing(&self.path))
    }

    pub fn append<'a>(&mut self, batch: &'a Batch) -> Result<impl Iterator<Item = Frame> + use<'a>> {
        let at = self.end;
        files::write_all_at(&self.file, &batch.bytes, at).map_err(Error::writing(&self.path))?;
        self.end += batch.bytes.len() as u64;
        Ok(batch.frames.iter().map(move |frame| Frame { start: at + frame.start, ..*frame }))
    }

    pub fn body(&self, frame: Frame) -> Result<Vec<u8>> {
        let mut body = vec![0; frame.length as usize];
        files::read_exact_at(&self.file, &mut body, frame.start).map_err(Error::reading(&self.path))?;
        Ok(body)
    }

    pub fn damaged(&self) -> Error {
        Error::reading(&self.path)(io::Error::other("it is damaged"))
    }

    pub fn frames(&self) -> Frames<'_> {
        let position = SIGNATURE.len() as u64 + 1;
        let reader = BufReader::with_capacity(1 << 16, Cursor { file: &self.file, position });
        Frames { journal: self, reader, position, body: Vec::new() }
    }
}

/// Reads a file from a position of its own, so that several readers can share the file.
struct Cursor<'a> {
    file: &'a File,
    position: u64,
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        files::read_at(self.file, buffer, self.position).inspect(|&count| self.position += count as u64)
    }
}

pub struct Frames<'a> {
    journal: &'a Journal,
    reader: BufReader<Cursor<'a>>,
    position: u64,
    body: Vec<u8>,
}

impl Frames<'_> {
    /// The next whole frame, with the number of its run.
    pub fn next(&mut self) -> Result<Option<(u64, Frame)>> {
        self.read().map_err(Error::reading(&self.journal.path))
    }

    fn read(&mut self) -> io::Result<Option<(u64, Frame)>> {
        let start = self.position + HEADER_BYTES as u64;
        if start > self.journal.end {
            return Ok(None);
        }
        let mut header = [0; HEADER_BYTES];
        self.reader.read_exact(&mut header)?;
        let field = |range: std::ops::Range<usize>| {
            header[range].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        let Some(&tag) = TAGS.get(field(8..9) as usize) else { return Ok(None) };
        let frame = Frame { tag, start, length: field(4..8) as u32 };
        if frame.end() > self.journal.end {
            return Ok(None);
        }
        self.body.resize(frame.length as usize, 0);
        self.reader.read_exact(&mut self.body)?;
        self.position = frame.end();
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&header[4..]);
        checksum.update(&self.body);
        Ok((u64::from(checksum.finalize()) == field(0..4)).then_some((field(9..17), frame)))
    }
}
