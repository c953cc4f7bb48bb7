//! Tables as JSON. Reading is as lenient as NetLogo's: comments, single quotes and bare words are allowed.

use super::CATEGORY;
use super::{Table, table};
use crate::array::Array;
use crate::{error, limits, read_file, refuse};
use logoc_core::{Failure, Outcome, Shared, Value, View, number, primitive};
use logoc_netlogo::extension::stored::Stored;
use logoc_world::World;
use std::fmt::Write;

/// A new table from a string that holds a JSON object.
#[primitive("table:from-json", effects = WRITES_STATE)]
fn from_json(world: &mut World, text: &str) -> Outcome<Shared<Table>> {
    Reader::read(world, text, "The string given to FROM-JSON was not valid.")
}

/// A new table from a file that holds a JSON object.
#[primitive("table:from-json-file", effects = READS_STATE | WRITES_STATE)]
fn from_json_file(world: &mut World, name: &str) -> Outcome<Shared<Table>> {
    let text = read_file(world, name, || format!("{name} does not exist."))?;
    let preface = "Error trying to read the JSON file. It is probably missing a colon or comma. \
                   See the line number on the next line:";
    Reader::read(world, &text, preface)
}

/// A table as a string of JSON.
#[primitive("table:to-json", effects = READS_STATE)]
fn to_json(world: &World, input: &Value) -> Outcome<String> {
    let mut text = String::new();
    write(world, &mut text, table(world, input)?.as_value(), 0)?;
    Ok(text)
}

fn write(world: &World, text: &mut String, value: &Value, depth: usize) -> Outcome {
    if depth > limits::NESTING {
        refuse!("JSON cannot be nested more than {} deep.", limits::NESTING);
    }
    world.context.poll()?;
    match value.view() {
        View::Number(_) | View::Boolean(_) => write_key(world, text, value),
        View::Nobody => text.push_str("null"),
        View::Text(string) => write_string(text, string),
        View::List(items) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                text.extend((index > 0).then_some(','));
                write(world, text, item, depth + 1)?;
            }
            text.push(']');
        }
        _ if let Some(array) = value.as_object::<Array>() => {
            write(world, text, &array.contents().into(), depth)?
        }
        _ if let Some(table) = value.as_object::<Table>() => {
            text.push('{');
            for (index, (key, value)) in table.map.borrow().iter().enumerate() {
                text.extend((index > 0).then_some(','));
                let mut name = String::new();
                write_key(world, &mut name, key);
                write_string(text, &name);
                text.push(':');
                write(world, text, value, depth + 1)?;
            }
            text.push('}');
        }
        _ => refuse!("{} cannot be written as JSON.", world.display(value)),
    }
    Ok(())
}

fn write_key(world: &World, text: &mut String, key: &Value) {
    match key.view() {
        View::Number(key) => number::write_java(text, key),
        View::List(items) => {
            text.push('[');
            for (index, item) in items.iter().enumerate() {
                text.push_str(if index > 0 { ", " } else { "" });
                write_key(world, text, item);
            }
            text.push(']');
        }
        _ => text.push_str(&world.display(key)),
    }
}

/// Each character that has a short escape, and the letter for it.
const ESCAPES: [(char, char); 7] =
    [('"', '"'), ('\\', '\\'), ('\t', 't'), ('\u{8}', 'b'), ('\n', 'n'), ('\r', 'r'), ('\u{C}', 'f')];

fn write_string(text: &mut String, string: &str) {
    text.push('"');
    for character in string.chars() {
        match ESCAPES.iter().find(|(escaped, _)| *escaped == character) {
            Some(&(_, letter)) => text.extend(['\\', letter]),
            None if character < ' ' || "<>&='\u{2028}\u{2029}".contains(character) => {
                _ = write!(text, "\\u{:04x}", u32::from(character));
            }
            None => text.push(character),
        }
    }
    text.push('"');
}

struct Reader<'a> {
    world: &'a mut World,
    text: &'a str,
    rest: &'a str,
    preface: &'a str,
    /// The keys and indices that lead to the value being read.
    path: String,
}

impl<'a> Reader<'a> {
    fn read(world: &'a mut World, text: &'a str, preface: &'a str) -> Outcome<Shared<Table>> {
        let mut reader = Reader { world, text, rest: text, preface, path: "$".to_owned() };
        if !reader.take(&["{"]) {
            let found = match reader.rest.chars().next() {
                None => "END_DOCUMENT",
                Some('[') => "BEGIN_ARRAY",
                Some('-' | '0'..='9') => "NUMBER",
                Some(_) => "STRING",
            };
            return Err(reader
                .fault(&format!("java.lang.IllegalStateException: Expected BEGIN_OBJECT but was {found}")));
        }
        let table = reader.object(1)?;
        reader.skip_space();
        if reader.rest.is_empty() { Ok(table) } else { Err(reader.malformed("Expected the end of the text")) }
    }

    fn fault(&self, cause: &str) -> Failure {
        let read = &self.text[..self.text.len() - self.rest.len()];
        let (line, column) =
            (read.matches('\n').count() + 1, read.chars().rev().take_while(|&c| c != '\n').count() + 1);
        error(format_args!("{} {cause} at line {line} column {column} path {}", self.preface, self.path))
    }

    /// A fault in the next character.
    fn malformed(&mut self, cause: &str) -> Failure {
        self.next_character();
        self.fault(&format!("com.google.gson.stream.MalformedJsonException: {cause}"))
    }

    fn next_character(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn skip_space(&mut self) {
        loop {
            self.rest = self.rest.trim_ascii_start();
            let comments = [("//", "\n"), ("#", "\n"), ("/*", "*/")];
            let Some((start, end)) = comments.iter().find(|(start, _)| self.rest.starts_with(start)) else {
                return;
            };
            self.rest = self.rest[start.len()..].split_once(end).map_or("", |(_, after)| after);
        }
    }

    fn take(&mut self, marks: &[&str]) -> bool {
        self.skip_space();
        let after = marks.iter().find_map(|mark| self.rest.strip_prefix(mark));
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    /// Reads members up to a closing bracket.
    fn members(&mut self, close: &str, mut member: impl FnMut(&mut Self) -> Outcome) -> Outcome {
        let (outer, mut first) = (self.path.len(), true);
        while !self.take(&[close]) {
            if !std::mem::take(&mut first) && !self.take(&[",", ";"]) {
                return Err(self.malformed(if close == "}" {
                    "Unterminated object"
                } else {
                    "Unterminated array"
                }));
            }
            member(self)?;
            self.path.truncate(outer);
        }
        Ok(())
    }

    fn object(&mut self, depth: usize) -> Outcome<Shared<Table>> {
        let table = Table::new(self.world);
        self.members("}", |reader| {
            reader.path.push('.');
            let key = match reader.quoted()? {
                Some(key) => key,
                None => reader.word("Expected name")?.to_owned(),
            };
            if !reader.take(&[":", "=>", "="]) {
                return Err(reader.malformed("Expected ':'"));
            }
            reader.path.push_str(&key);
            table.insert(&key.into(), reader.value(depth)?)
        })?;
        Ok(table)
    }

    fn value(&mut self, depth: usize) -> Outcome<Value> {
        logoc_core::bounds::poll()?;
        self.skip_space();
        if depth == limits::NESTING && self.rest.starts_with(['{', '[']) {
            self.path.truncate(1);
            return Err(self.fault(&format!("It is nested more than {} deep", limits::NESTING)));
        }
        if self.take(&["{"]) {
            return self.object(depth + 1).map(Value::from);
        }
        if self.take(&["["]) {
            let mut items = Vec::new();
            self.members("]", |reader| {
                _ = write!(reader.path, "[{}]", items.len());
                reader.value(depth + 1).map(|item| items.push(item))
            })?;
            return Ok(items.into());
        }
        if let Some(string) = self.quoted()? {
            return Ok(string.into());
        }
        let word = self.word("Expected value")?;
        let number =
            word.parse().ok().filter(|number: &f64| number.is_finite() && !word.starts_with(['+', '.']));
        let named = [("true", Value::TRUE), ("false", Value::FALSE), ("null", Value::NOBODY)];
        let named =
            || named.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, value)| value);
        Ok(number.map(Value::from).or_else(named).unwrap_or_else(|| word.into()))
    }

    fn word(&mut self, message: &str) -> Outcome<&'a str> {
        let ends = |character: char| character.is_ascii_whitespace() || "/\\;#={}[]:,".contains(character);
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        if word.is_empty() { Err(self.malformed(message)) } else { Ok(word) }
    }

    fn quoted(&mut self) -> Outcome<Option<String>> {
        self.skip_space();
        if !self.rest.starts_with(['"', '\'']) {
            return Ok(None);
        }
        // Escapes spell UTF-16 units, two of which may make one character.
        let (quote, mut units) = (self.next_character(), Vec::new());
        loop {
            let character = match self.next_character() {
                None => return Err(self.malformed("Unterminated string")),
                closing if closing == quote => return Ok(Some(String::from_utf16_lossy(&units))),
                Some('\\') => match self.next_character() {
                    Some(plain @ ('/' | '\'' | '\n')) => plain,
                    Some('u')
                        if let Some(Ok(unit)) =
                            self.rest.get(..4).map(|digits| u16::from_str_radix(digits, 16)) =>
                    {
                        self.rest = &self.rest[4..];
                        units.push(unit);
                        continue;
                    }
                    letter => match ESCAPES.iter().find(|escape| Some(escape.1) == letter) {
                        Some(&(character, _)) => character,
                        None => return Err(self.malformed("Invalid escape sequence")),
                    },
                },
                Some(character) => character,
            };
            units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
        }
    }
}
