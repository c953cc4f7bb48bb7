//! Reading and replacing parts of lists and strings by position, counted from 0.

use super::CATEGORY;
use std::ops::Range;

use logoc_core::{Failure, List, Outcome, Reusable, Types, Value, bounds, fail, primitive};
use logoc_world::World;

use super::Sequence;
use crate::errors::{grouped, wrong_type};
use crate::string;

/// How many items a list has, or how many characters a string has.
#[primitive("length", inputs = [LIST | STRING], range = Finite)]
pub(super) fn length(sequence: &Value) -> f64 {
    Sequence::of(sequence).len() as i64 as f64
}

/// Whether a list or a string has nothing in it.
#[primitive("empty?", inputs = [LIST | STRING])]
fn is_empty(sequence: &Value) -> bool {
    Sequence::of(sequence).len() == 0
}

/// The first item of a list, or the first character of a string.
#[primitive("first", inputs = [LIST | STRING])]
fn first(sequence: &Value) -> Outcome<Value> {
    not_empty(sequence).map(|sequence| sequence.item(0))
}

/// The last item of a list, or the last character of a string.
#[primitive("last", inputs = [LIST | STRING])]
fn last(sequence: &Value) -> Outcome<Value> {
    not_empty(sequence).map(|sequence| sequence.item(sequence.len() - 1))
}

#[inline(always)]
fn not_empty(value: &Value) -> Outcome<Sequence<'_>> {
    match Sequence::of(value) {
        Sequence::List(list) if list.is_empty() => Err(Failure::error("List is empty.")),
        Sequence::Text(text) if text.is_empty() => Err(Failure::error("String is empty.")),
        sequence => Ok(sequence),
    }
}

/// The error for an empty input repeats the spelling that was used, so each spelling has a routine of its own.
macro_rules! without_an_end {
    ($($(#[$help:meta])* $name:literal, $routine:ident, $start:literal;)*) => {$(
        $(#[$help])*
        #[primitive($name, inputs = [LIST | STRING], result = LIST | STRING, relation = SameAs(0))]
        fn $routine(sequence: Reusable<Value>) -> Outcome<Value> {
            all_but_one(sequence, $start, $name)
        }
    )*};
}

without_an_end! {
    /// A list without its first item, or a string without its first character.
    "but-first", but_first, 1;
    /// Another spelling of `but-first`.
    "butfirst", butfirst, 1;
    /// Short for `but-first`.
    "bf", bf, 1;
    /// A list without its last item, or a string without its last character.
    "but-last", but_last, 0;
    /// Another spelling of `but-last`.
    "butlast", butlast, 0;
    /// Short for `but-last`.
    "bl", bl, 0;
}

fn all_but_one(value: Reusable<Value>, start: usize, name: &str) -> Outcome<Value> {
    let sequence = Sequence::of(&value);
    match (sequence, sequence.len()) {
        (Sequence::List(_), 0) => fail!("{} got an empty list as input.", name.to_uppercase()),
        (Sequence::Text(_), 0) => fail!("{name} got an empty string as input."),
        (Sequence::List(_), length) => Ok(value
            .narrow::<List>()
            .map_or(Value::ZERO, |list| list.slice(start..start + length - 1).into())),
        (Sequence::Text(text), length) => {
            Ok(string::part(text, start..start + length - 1).into_owned().into())
        }
    }
}

/// The item of a list, or the character of a string, at a position.
#[primitive("item", inputs = [NUMBER, LIST | STRING], effects = PURE)]
fn item(world: &World, position: f64, value: &Value) -> Outcome<Value> {
    let (sequence, index) = (Sequence::of(value), position as i32);
    if (index as usize) < sequence.len() {
        Ok(sequence.item(index as usize))
    } else {
        Err(out_of_range(world, index, value, "list"))
    }
}

#[cold]
fn out_of_range(world: &World, index: i32, value: &Value, noun: &str) -> Failure {
    let (position, length) = (grouped(index), grouped(Sequence::of(value).len() as f64));
    Failure::error(if index < 0 {
        format!("{position} isn't greater than or equal to zero.")
    } else {
        let value = world.display(value);
        format!("Can't find element {position} of the {noun} {value}, which is only of length {length}.")
    })
}

/// The positions of `count` items from `position`, if the list or string has them.
#[inline]
fn span(world: &World, position: f64, count: usize, value: &Value) -> Outcome<Range<usize>> {
    let index = position as i32;
    match usize::try_from(index) {
        Ok(start) if start + count <= Sequence::of(value).len() => Ok(start..start + count),
        _ => {
            Err(out_of_range(world, index, value, if value.as_list().is_some() { "list" } else { "string" }))
        }
    }
}

/// A copy with `new`, if any, in place of `count` items from `position`.
fn spliced(
    world: &World,
    name: &str,
    position: f64,
    count: usize,
    value: &Value,
    new: Option<Value>,
) -> Outcome<Value> {
    match Sequence::of(value) {
        Sequence::List(list) => {
            let Range { start, end } = span(world, position, count, value)?;
            Ok(match new {
                None if start == 0 => list.slice(end..list.len()),
                None if end == list.len() => list.slice(0..start),
                Some(new) if end == 0 => list.prepended(new),
                Some(new) if start == list.len() => list.appended(new),
                new => {
                    bounds::afford_items::<Value>(list.len())?;
                    [&list[..start], new.as_slice(), &list[end..]].concat().into()
                }
            }
            .into())
        }
        Sequence::Text(text) => {
            let new = match &new {
                Some(new) if position > -1.0 => {
                    new.as_str().ok_or_else(|| wrong_type(world, name, Types::STRING, new))?
                }
                _ => "",
            };
            let Range { start, end } = span(world, position, count, value)?;
            string::check_size(text.len() + new.len())?;
            Ok([&string::part(text, 0..start), new, &string::part(text, end..string::length(text))]
                .concat()
                .into())
        }
    }
}

/// A list or a string with something new put in at a position.
#[primitive(
    "insert-item",
    inputs = [NUMBER, LIST | STRING, ANY],
    result = LIST | STRING,
    relation = SameAs(1),
    effects = PURE,
    checked_last = [1]
)]
fn insert_item(world: &World, position: f64, sequence: &Value, new: Value) -> Outcome<Value> {
    spliced(world, "insert-item", position, 0, sequence, Some(new))
}

/// A list or a string without what stands at a position.
#[primitive("remove-item", inputs = [NUMBER, LIST | STRING], result = LIST | STRING, relation = SameAs(1), effects = PURE)]
fn remove_item(world: &World, position: f64, sequence: &Value) -> Outcome<Value> {
    spliced(world, "remove-item", position, 1, sequence, None)
}

/// A list or a string with something new in place of what stands at a position.
#[primitive(
    "replace-item",
    inputs = [NUMBER, LIST | STRING, ANY],
    result = LIST | STRING,
    relation = SameAs(1),
    effects = PURE,
    checked_last = [1]
)]
fn replace_item(world: &World, position: f64, sequence: Reusable<Value>, new: Value) -> Outcome<Value> {
    match sequence.narrow::<List>() {
        Ok(list) => {
            let index = span(world, position, 1, list.as_ref())?.start;
            Ok(list.replaced(index, new).into())
        }
        Err(text) => spliced(world, "replace-item", position, 1, text, Some(new)),
    }
}

/// The items of a list from one position up to, but not including, another.
#[primitive("sublist")]
fn sublist(list: Reusable<List>, start: f64, end: f64) -> Outcome<List> {
    let range = string::ordered_range(start, end)?;
    if range.end > list.len() {
        let (end, length) = (grouped(range.end as f64), grouped(list.len() as f64));
        fail!("{end} is greater than the length of the input list ({length}).");
    }
    Ok(list.slice(range))
}
