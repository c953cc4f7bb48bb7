//! The texts that make up a program, kept so that any error can show its place.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use logoc_formats::{FileId, Span, text};
use serde::{Deserialize, Serialize};

use crate::Diagnostic;

/// A file, or a piece of code from elsewhere: a plot pen's, a step of the command line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// What a diagnostic calls it: a path as the user gave it, or something like `<eval 1>`.
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// The line number of the start of `text`.
    pub first_line: u32,
}

/// Cloning shares the texts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    files: Vec<Source>,
}

/// Prints as `file:line:column`. Both count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub name: &'a str,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.name, self.line, self.column)
    }
}

impl Sources {
    pub fn add(&mut self, name: impl Into<Arc<str>>, text: impl Into<Arc<str>>) -> FileId {
        self.add_excerpt(name, text, 1)
    }

    /// Adds a piece of the file `name` that starts on the given line.
    pub fn add_excerpt(
        &mut self,
        name: impl Into<Arc<str>>,
        text: impl Into<Arc<str>>,
        first_line: u32,
    ) -> FileId {
        self.files.push(Source { name: name.into(), text: text.into(), first_line });
        FileId(self.files.len() as u32 - 1)
    }

    /// As `add_excerpt`, unless that very piece is there already.
    pub fn add_once(&mut self, name: &str, text: &str, first_line: u32) -> FileId {
        let is_same =
            |known: &Source| (&*known.name, known.first_line, &*known.text) == (name, first_line, text);
        let known = self.files.iter().position(is_same);
        known.map_or_else(|| self.add_excerpt(name, text, first_line), |known| FileId(known as u32))
    }

    /// Puts another text in a file's place.
    pub fn replace(&mut self, file: FileId, source: Source) {
        self.files[file.0 as usize] = source;
    }

    /// Reads, decodes and adds a source file.
    pub fn read(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        match text::read_source(path) {
            Ok(text) => Ok(self.add(path.to_string_lossy(), text)),
            Err(cause) => Err(Diagnostic::unreadable(path, &cause)),
        }
    }

    /// `None` for a file that was added to another copy of these sources.
    pub fn get(&self, file: FileId) -> Option<&Source> {
        self.files.get(file.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    /// The text that a span covers, or nothing if it lies elsewhere.
    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).and_then(|source| source.text.get(span.range())).unwrap_or_default()
    }

    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let source = self.get(span.file)?;
        let (line, column) = source.line_and_column(span.start as usize);
        Some(Location { name: &source.name, line, column })
    }
}

impl Source {
    /// Both count from 1, the column in characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = self.first_line as usize + before.bytes().filter(|&byte| byte == b'\n').count();
        (line, before.chars().rev().take_while(|&character| character != '\n').count() + 1)
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}
