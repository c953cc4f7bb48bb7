//! Logo's values: numbers, words, lists and arrays, any of which may still be a promise.
//!
//! A number and a boolean are words too, spelled as they print. `Value::UNSET` is what a command outputs.

mod array;
mod crossing;
mod datum;
mod print;
mod promise;
mod word;

use logoc_core::containers::Key;
use logoc_core::{List, Outcome, Value, routine};
use logoc_formats::logo::spelling;

pub use array::Array;
pub use datum::{empty_list, from_datum, from_text, holds_array, to_datum};
pub use print::{Style, described, write};
pub use promise::{Answer, Fault, Promise};
pub use word::Word;

use super::errors::{dislike, too_large};
use super::limits;

/// A value opened for matching.
#[derive(Clone, Copy)]
pub enum Thing<'a> {
    Number(f64),
    Boolean(bool),
    Word(&'a Word),
    List(&'a List),
    Array(&'a Array),
}

/// Waits for a promise, and raises its turtle's error if it has one.
#[inline(always)]
pub fn look(value: &Value) -> Outcome<Thing<'_>> {
    if let Some(number) = value.as_number() {
        Ok(Thing::Number(number))
    } else if let Some(word) = value.cast() {
        Ok(Thing::Word(word))
    } else if let Some(list) = value.as_list() {
        Ok(Thing::List(list))
    } else {
        look_further(value)
    }
}

#[inline(never)]
fn look_further(value: &Value) -> Outcome<Thing<'_>> {
    match (value.as_object::<Array>(), value.as_object::<Promise>()) {
        (Some(array), _) => Ok(Thing::Array(array)),
        (_, Some(promise)) => look(promise.value()?),
        _ => Ok(Thing::Boolean(value.as_boolean() == Some(true))),
    }
}

impl Thing<'_> {
    #[inline(always)]
    pub fn word(self) -> Option<Word> {
        match self {
            Thing::Number(number) => Some(Word::of_number(number)),
            Thing::Boolean(truth) => Some(Word::new(if truth { "true" } else { "false" })),
            Thing::Word(word) => Some(word.clone()),
            Thing::List(_) | Thing::Array(_) => None,
        }
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        match self {
            Thing::Number(number) => Some(number),
            Thing::Word(word) => spelling::number(word),
            _ => None,
        }
    }

    pub fn truth(self) -> Option<bool> {
        match self {
            Thing::Boolean(truth) => Some(truth),
            Thing::Word(word) if word.eq_ignore_ascii_case("true") => Some(true),
            Thing::Word(word) if word.eq_ignore_ascii_case("false") => Some(false),
            _ => None,
        }
    }
}

#[inline(always)]
pub fn to_word(value: &Value) -> Outcome<Word> {
    look(value)?.word().ok_or_else(|| dislike(value))
}

#[inline]
pub fn to_list(value: &Value) -> Outcome<&List> {
    if let Thing::List(list) = look(value)? { Ok(list) } else { Err(dislike(value)) }
}

#[inline]
pub fn to_array(value: &Value) -> Outcome<&Array> {
    if let Thing::Array(array) = look(value)? { Ok(array) } else { Err(dislike(value)) }
}

#[routine]
pub fn to_number(value: &Value) -> Outcome<f64> {
    look(value)?.number().ok_or_else(|| dislike(value))
}

#[routine]
pub fn to_truth(value: &Value) -> Outcome<bool> {
    look(value)?.truth().ok_or_else(|| dislike(value))
}

#[inline]
pub fn whole(number: f64) -> Outcome<i64> {
    let integer = number as i64;
    if integer as f64 == number { Ok(integer) } else { Err(dislike(&number.into())) }
}

/// A whole number that is not negative.
pub fn natural(number: f64) -> Outcome<usize> {
    usize::try_from(whole(number)?).map_err(|_| dislike(&number.into()))
}

/// The word, or the members of a list, which is how names are given.
pub fn one_or_many(value: &Value) -> Outcome<&[Value]> {
    Ok(if let Thing::List(list) = look(value)? { list } else { std::slice::from_ref(value) })
}

/// Lets a list or array have this many members.
#[inline]
pub fn allow_members(count: usize) -> Outcome<usize> {
    if count <= limits::MEMBERS {
        Ok(count)
    } else {
        Err(too_large("a list or array", limits::MEMBERS, "members"))
    }
}

#[inline]
pub fn to_key(value: &Value, ignoring_case: bool) -> Outcome<Key> {
    Word::short_key(value).filter(|_| ignoring_case).map_or_else(|| nested_key(value, ignoring_case, 0), Ok)
}

fn nested_key(value: &Value, ignoring_case: bool, depth: usize) -> Outcome<Key> {
    match look(value)? {
        Thing::List(list) if depth < limits::NESTING => {
            let members = list.iter().map(|member| nested_key(member, ignoring_case, depth + 1));
            members.collect::<Outcome<_>>().map(Key::List)
        }
        thing => {
            let word = thing.word().ok_or_else(|| dislike(value))?;
            Ok(if ignoring_case { Key::word(&word) } else { Key::exact(&word.plain()) })
        }
    }
}

/// The key of a name, which must be a word.
#[inline]
pub fn name_key(value: &Value) -> Outcome<Key> {
    Word::short_key(value).map_or_else(|| Ok(Key::word(&to_word(value)?)), Ok)
}

pub fn words<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> Value {
    texts.into_iter().map(|text| from_text(text.as_ref())).collect::<List>().into()
}
