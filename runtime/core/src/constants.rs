//! A program's literals, made once and shared by all its runs on all threads.

use crate::value::tag;
use crate::{List, Value, checking};
use logoc_formats::Literal;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Value {
        build(literal, &mut |value| value)
    }
}

fn build(literal: &Literal, finish: &mut impl FnMut(Value) -> Value) -> Value {
    let value = match literal {
        Literal::Number(number) => return Value::number(*number),
        Literal::Boolean(truth) => return Value::boolean(*truth),
        Literal::Nobody => return Value::NOBODY,
        Literal::Text(text) => text.as_str().into(),
        Literal::List(items) => items.iter().map(|item| build(item, finish)).collect::<List>().into(),
    };
    finish(value)
}

/// Owns the objects behind uncounted values.
#[derive(Default)]
pub struct Constants(Vec<Value>);

// SAFETY: the counted references never leave this struct, and nothing changes an object through an uncounted one.
unsafe impl Send for Constants {}
// SAFETY: as above.
unsafe impl Sync for Constants {}

impl Constants {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bits of a value that is valid for as long as these constants are.
    pub fn add(&mut self, literal: &Literal) -> u64 {
        // SAFETY: every part is new and immutable, and is kept before it goes into the whole.
        build(literal, &mut |value| unsafe { self.keep(value) }).into_bits()
    }

    /// The value as a constant.
    ///
    /// # Safety
    /// Nothing else may refer to its object, which must never change and must hold no counted value. The result
    /// must not be read after these constants are dropped.
    pub unsafe fn keep(&mut self, value: Value) -> Value {
        if !value.is_counted() {
            return value;
        }
        if checking::is_on() {
            checking::excuse(value.address());
        }
        let bits = tag::CONSTANT | value.bits() & tag::PAYLOAD;
        self.0.push(value);
        // SAFETY: `self` keeps the object alive, and a constant holds no reference.
        unsafe { Value::from_bits(bits) }
    }
}

/// Short strings that pieces of late code share. Most of theirs are the names of primitives, for errors, and code that
/// has no constant of its own can be unloaded while its run goes on.
#[derive(Default)]
pub struct Interner(Mutex<(HashMap<String, u64>, Constants)>);

impl Interner {
    const TEXTS: usize = 4096;
    const TEXT_BYTES: usize = 256;

    /// As [`Constants::add`], if the literal is a short string and there is room.
    pub fn intern(&self, literal: &Literal) -> Option<u64> {
        let Literal::Text(text) = literal else { return None };
        let (known, owner) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(text) && known.len() < Self::TEXTS && text.len() <= Self::TEXT_BYTES {
            known.insert(text.clone(), owner.add(literal));
        }
        known.get(text).copied()
    }
}
