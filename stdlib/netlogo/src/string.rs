//! Strings. NetLogo counts positions in UTF-16 units, while our text is UTF-8.

use std::borrow::Cow;
use std::ops::Range;

use logoc_core::{Outcome, Text, Value, bounds, fail, limits, primitive};
use logoc_world::{Style, World};

use super::errors::grouped;

logoc_core::category!(NetLogo, "string");

#[inline]
pub fn length(text: &Text) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().map(char::len_utf16).sum() }
}

/// The units in `range`, which must be in bounds. Half of a character becomes U+FFFD.
#[inline]
pub fn part(text: &Text, range: Range<usize>) -> Cow<'_, str> {
    if text.is_ascii() {
        return text[range].into();
    }
    String::from_utf16_lossy(&text.encode_utf16().skip(range.start).take(range.len()).collect::<Vec<_>>())
        .into()
}

#[inline]
pub fn check_size(bytes: usize) -> Outcome {
    if bytes > limits::TEXT_BYTES {
        fail!("This string would be longer than the limit of {} bytes.", limits::TEXT_BYTES);
    }
    Ok(())
}

/// The range between two positions, as `substring` and `sublist` check it.
#[inline]
pub fn ordered_range(start: f64, end: f64) -> Outcome<Range<usize>> {
    let (start, end) = (start as i32, end as i32);
    if start < 0 {
        fail!("{} is less than zero.", grouped(start));
    }
    if end < start {
        fail!("{} is less than {}.", grouped(end), grouped(start));
    }
    Ok(start as usize..end as usize)
}

/// The characters of a string from one position up to, but not including, another.
#[primitive("substring")]
fn substring(text: &Text, start: f64, end: f64) -> Outcome<String> {
    let (range, length) = (ordered_range(start, end)?, length(text));
    if range.end > length {
        let (end, length) = (grouped(range.end as f64), grouped(length as f64));
        fail!("{end} is too big for {}, which is only of length {length}.", text.as_str());
    }
    Ok(part(text, range).into_owned())
}

/// One string of all the inputs, each as `print` shows it.
#[primitive("word", default_inputs = 2, minimum_inputs = 0, effects = READS_SPACE | READS_STATE,
    settles_all_but = NUMBER | STRING | BOOLEAN)]
fn word(world: &World, parts: &[Value]) -> Outcome<String> {
    let expected = parts.iter().map(|part| part.as_str().map_or(8, str::len)).sum();
    check_size(expected)?;
    bounds::afford(expected)?;
    let mut joined = String::with_capacity(expected);
    parts.iter().try_for_each(|part| world.write_value(&mut joined, part, Style::Plain))?;
    Ok(joined)
}

/// The value of a string that holds one literal: a number, a string in quotes, a list, true, false or nobody.
#[primitive("read-from-string", effects = READS_SPACE | WRITES_STATE)]
fn read_from_string(world: &mut World, text: &str) -> Outcome<Value> {
    super::literal::read(world, text)
}
