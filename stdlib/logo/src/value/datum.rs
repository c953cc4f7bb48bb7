//! Between values and the reader's trees.

use std::sync::LazyLock;

use logoc_core::constants::Constants;
use logoc_core::{List, Outcome, Value};
use logoc_formats::Literal;
use logoc_formats::logo::{Datum, DatumKind, spelling};
use rustc_hash::FxHashSet;

use super::{Array, Promise, Thing, Word, look};
use crate::errors::too_large;
use crate::limits;

#[inline]
pub fn empty_list() -> Value {
    static EMPTY: LazyLock<(u64, Constants)> = LazyLock::new(|| {
        let mut owner = Constants::default();
        (owner.add(&Literal::List(Vec::new())), owner)
    });
    // SAFETY: the constant lives for ever.
    unsafe { Value::from_bits(EMPTY.0) }
}

/// A member of a list as it was read. It becomes a number only if that would print the same.
pub fn from_text(text: &str) -> Value {
    let number = spelling::number(text).filter(|&number| &*Word::of_number(number) == text);
    number.map_or_else(|| Word::new(text).into(), Value::number)
}

/// `finish` is given each part, the inner ones first.
pub fn from_datum(datum: &Datum, finish: &mut impl FnMut(Value) -> Value) -> Value {
    let mut all =
        |members: &[Datum]| members.iter().map(|member| from_datum(member, finish)).collect::<Vec<_>>();
    let value = match &datum.kind {
        DatumKind::Word(text) => from_text(text),
        DatumKind::List(members) => all(members).into(),
        DatumKind::Array { members, origin } => Array::of(all(members), *origin),
    };
    finish(value)
}

pub fn to_datum(value: &Value) -> Outcome<Datum> {
    nested_datum(value, 0)
}

fn nested_datum(value: &Value, depth: usize) -> Outcome<Datum> {
    if depth > limits::NESTING {
        return Err(too_large("a procedure's text", limits::NESTING, "levels of brackets"));
    }
    let all =
        |members: &List| members.iter().map(|member| nested_datum(member, depth + 1)).collect::<Outcome<_>>();
    Ok(Datum::built(match look(value)? {
        Thing::List(list) => DatumKind::List(all(list)?),
        Thing::Array(array) => DatumKind::Array { members: all(&array.to_list()?)?, origin: array.origin() },
        thing => DatumKind::Word(thing.word().map(|word| word.to_string()).unwrap_or_default()),
    }))
}

/// Whether the value is, or holds at any depth, an array that passes the test.
pub fn holds_array(value: &Value, test: impl Fn(&Array) -> bool) -> Outcome<bool> {
    // Visited lists are kept, so that their addresses are not used again.
    let (mut waiting, mut visited, mut kept) = (vec![value.clone()], FxHashSet::default(), Vec::new());
    while let Some(value) = waiting.pop() {
        let members = match (value.as_list(), value.as_object::<Array>(), value.as_object::<Promise>()) {
            (Some(list), ..) if visited.insert(value.bits()) => list.clone(),
            (_, Some(array), _) if test(array) => return Ok(true),
            (_, Some(array), _) if visited.insert(array.identity() as u64) => array.to_list()?,
            (.., Some(promise)) => promise.answer().iter().cloned().collect(),
            _ => continue,
        };
        waiting.extend(members.iter().filter(|it| it.is_counted() && it.cast::<Word>().is_none()).cloned());
        kept.push(value);
    }
    Ok(false)
}
