//! NetLogo's CSV: every cell in quotes, except one that has nothing in it.

use std::io::{self, Write};

use logoc_core::{Value, number};
use logoc_world::{Style, World};

use crate::literal::message_of;

pub struct Sheet<'a> {
    pub world: &'a World,
    out: &'a mut dyn Write,
    /// The row so far, with a comma after each cell.
    row: String,
    scratch: String,
}

impl<'a> Sheet<'a> {
    pub fn new(world: &'a World, out: &'a mut dyn Write) -> Self {
        Sheet { world, out, row: String::new(), scratch: String::new() }
    }

    pub fn skip(&mut self) {
        self.row.push(',');
    }

    #[inline]
    pub fn number(&mut self, value: f64) {
        self.row.push('"');
        number::write(&mut self.row, value);
        self.row.push_str("\",");
    }

    #[inline]
    pub fn value(&mut self, value: &Value) -> io::Result<()> {
        if let Some(number) = value.as_number() {
            self.number(number);
            return Ok(());
        }
        self.scratch.clear();
        let written = self.world.write_value(&mut self.scratch, value, Style::Export);
        quote(&mut self.row, &self.scratch);
        written.map_err(|failure| io::Error::other(message_of(failure)))
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        self.world.context.poll().map_err(|failure| io::Error::other(message_of(failure)))?;
        self.row.pop();
        self.row.push('\n');
        self.out.write_all(self.row.as_bytes())?;
        self.row.clear();
        Ok(())
    }

    /// Ends the row with cells of plain text.
    pub fn names(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        names.into_iter().for_each(|name| quote(&mut self.row, name.as_ref()));
        self.end_row()
    }

    /// Ends the row with literals.
    pub fn values<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> io::Result<()> {
        values.into_iter().try_for_each(|value| self.value(value))?;
        self.end_row()
    }
}

fn quote(row: &mut String, mut text: &str) {
    row.push('"');
    while let Some(at) = text.bytes().position(|byte| byte == b'"') {
        row.push_str(&text[..=at]);
        row.push('"');
        text = &text[at + 1..];
    }
    row.push_str(text);
    row.push_str("\",");
}
