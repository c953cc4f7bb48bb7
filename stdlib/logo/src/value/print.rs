//! Values as text.

use std::fmt::Write;

use logoc_core::{List, Outcome, Value};
use logoc_formats::logo::spelling;

use super::word::allow_bytes;
use super::{Thing, look};
use crate::limits::SHOWN_BYTES;

#[derive(Clone, Copy)]
pub struct Style {
    /// Whether the outermost list has its brackets.
    pub brackets: bool,
    /// Whether words have the bars and backslashes that they need to be read back.
    pub readable: bool,
    /// Levels shown.
    pub depth: usize,
    /// Members shown of each list and array.
    pub width: usize,
}

impl Style {
    pub const PRINT: Style = Style { brackets: false, readable: false, depth: usize::MAX, width: usize::MAX };
    pub const SHOW: Style = Style { brackets: true, ..Style::PRINT };
    pub const READABLE: Style = Style { readable: true, ..Style::SHOW };
}

/// However narrow the style, this much of a word is shown.
const LEAST_WORD_WIDTH: usize = 10;

pub fn write(text: &mut String, value: &Value, style: Style) -> Outcome {
    write_until(text, value, style, logoc_core::limits::TEXT_BYTES)?;
    allow_bytes(text.len())
}

/// For a message: cut short if it is long.
pub fn described(value: &Value, style: Style) -> String {
    let mut text = String::new();
    if write_until(&mut text, value, style, SHOWN_BYTES).is_err() || text.len() > SHOWN_BYTES {
        text.truncate(text.floor_char_boundary(SHOWN_BYTES));
        text.push_str("...");
    }
    text
}

/// A list or array that is being written.
struct Open {
    members: List,
    written: usize,
    /// An array's.
    origin: Option<i64>,
}

/// Lists may be nested to any depth, so this keeps a stack of its own. It stops once the text is longer than `limit`.
fn write_until(text: &mut String, value: &Value, style: Style, limit: usize) -> Outcome {
    let mut open: Vec<Open> = Vec::new();
    let mut next = Some(value.clone());
    while text.len() <= limit {
        if let Some(value) = next.take() {
            match look(&value)? {
                _ if open.len() >= style.depth => text.push_str("..."),
                Thing::List(list) => {
                    text.extend((style.brackets || !open.is_empty()).then_some('['));
                    open.push(Open { members: list.clone(), written: 0, origin: None });
                }
                Thing::Array(array) => {
                    text.push('{');
                    open.push(Open { members: array.to_list()?, written: 0, origin: Some(array.origin()) });
                }
                thing => thing.word().iter().for_each(|word| write_word(text, word, style)),
            }
        }
        let is_outermost = open.len() == 1;
        let Some(Open { members, written, origin }) = open.last_mut() else { break };
        if *written < members.len() {
            text.extend((*written > 0).then_some(' '));
            if *written < style.width {
                next = Some(members[*written].clone());
                *written += 1;
                continue;
            }
            text.push_str("...");
        }
        match *origin {
            None => text.extend((style.brackets || !is_outermost).then_some(']')),
            Some(origin) if style.readable && origin != 1 => _ = write!(text, "}}@{origin}"),
            Some(_) => text.push('}'),
        }
        open.pop();
    }
    Ok(())
}

fn write_word(text: &mut String, word: &str, style: Style) {
    let width = style.width.max(LEAST_WORD_WIDTH);
    let cut = (word.len() > width).then(|| word.char_indices().nth(width)).flatten().map(|(at, _)| at);
    let shown = &word[..cut.unwrap_or(word.len())];
    text.push_str(&if style.readable {
        spelling::readable(shown).into()
    } else {
        spelling::plain_text(shown)
    });
    text.extend(cut.map(|_| "..."));
}
