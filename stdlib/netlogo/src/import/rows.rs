//! The rows and cells of one section. A row is a line, as no exported cell holds a line break.
//!
//! Cells are borrowed from the text where they can be, which is quicker than a general CSV reader's copy.

use std::ops::Range;

enum Cell<'a> {
    Plain(&'a str),
    /// One that had doubled quotes, as a part of `Rows::undoubled`.
    Undoubled(Range<usize>),
}

pub struct Rows<'a> {
    rest: &'a str,
    line: usize,
    delimiter: u8,
    cells: Vec<Cell<'a>>,
    undoubled: String,
}

impl<'a> Rows<'a> {
    /// The rows of `text`, which begins after the line with this number.
    pub fn new(text: &'a str, line: usize, delimiter: u8) -> Self {
        Rows { rest: text, line, delimiter, cells: Vec::new(), undoubled: String::new() }
    }

    /// Moves to the next row that has anything in it.
    pub fn advance(&mut self) -> bool {
        while !self.rest.is_empty() {
            self.read_row();
            if (0..self.width()).any(|column| !self.cell(column).is_empty()) {
                return true;
            }
        }
        false
    }

    fn read_row(&mut self) {
        self.cells.clear();
        self.undoubled.clear();
        self.line += 1;
        let (text, delimiter) = (self.rest, self.delimiter);
        let bytes = text.as_bytes();
        let until = |mut at: usize, wanted: u8| {
            while bytes.get(at).is_some_and(|&byte| byte != wanted && byte != b'\n') {
                at += 1;
            }
            at
        };
        let mut at = 0;
        loop {
            while bytes.get(at) == Some(&b' ') {
                at += 1;
            }
            let (mut start, mut end, first_undoubled) = (at, None, self.undoubled.len());
            if bytes.get(at) == Some(&b'"') {
                start += 1;
                at = until(start, b'"');
                while bytes[at..].starts_with(b"\"\"") {
                    self.undoubled.push_str(&text[start..=at]);
                    start = at + 2;
                    at = until(start, b'"');
                }
                end = Some(at);
                at += usize::from(bytes.get(at) == Some(&b'"'));
            }
            let after = until(at, delimiter);
            // Text after a closing quote stays in the cell, quote and all, so that reading it fails.
            let end = end.filter(|_| at == after || text[at..after].trim_ascii().is_empty()).unwrap_or(after);
            self.cells.push(if self.undoubled.len() == first_undoubled {
                Cell::Plain(text[start..end].trim_ascii())
            } else {
                self.undoubled.push_str(text[start..end].trim_ascii_end());
                Cell::Undoubled(first_undoubled..self.undoubled.len())
            });
            at = after + 1;
            if bytes.get(after) != Some(&delimiter) {
                self.rest = text.get(at..).unwrap_or_default();
                return;
            }
        }
    }

    pub fn line(&self) -> usize {
        self.line
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty past the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        match self.cells.get(column) {
            Some(Cell::Plain(text)) => text,
            Some(Cell::Undoubled(range)) => &self.undoubled[range.clone()],
            None => "",
        }
    }
}
