//! A value is 64 bits, and a number is its own bits.
//!
//! Everything else hides among the negative quiet NaNs, above the one that the processor itself makes (`0xFFF8…`):
//!
//! | Top 16 bits | Low 48 bits |
//! |---|---|
//! | `FFF9` | false, true, nobody, the observer, unset; above 255, a short Logo word |
//! | `FFFA`, `FFFB`, `FFFC` | a turtle's, patch's or link's generation and slot |
//! | `FFFD` | a live agentset |
//! | `FFFE` | the address of a constant, which is never counted and so may be shared between threads |
//! | `FFFF` | the address of a counted object |

use crate::heap::{self, Header, Object, Shared};
use crate::{Agent, Closure, Link, List, LiveSet, Patch, Text, Turtle, Types};
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// The top 16 bits of each kind of value, in place.
pub mod tag {
    pub const SHIFT: u32 = 48;
    pub const PAYLOAD: u64 = (1 << SHIFT) - 1;
    pub const SPECIAL: u64 = 0xFFF9 << SHIFT;
    pub const TURTLE: u64 = 0xFFFA << SHIFT;
    pub const PATCH: u64 = 0xFFFB << SHIFT;
    pub const LINK: u64 = 0xFFFC << SHIFT;
    pub const LIVE_SET: u64 = 0xFFFD << SHIFT;
    pub const CONSTANT: u64 = 0xFFFE << SHIFT;
    pub const COUNTED: u64 = 0xFFFF << SHIFT;

    pub const FALSE: u64 = SPECIAL;
    pub const TRUE: u64 = SPECIAL + 1;
    pub const NOBODY: u64 = SPECIAL + 2;
    pub const OBSERVER: u64 = SPECIAL + 3;
    pub const UNSET: u64 = SPECIAL + 4;
    pub const FIRST_SHORT_WORD: u64 = SPECIAL + 256;
}

/// Any value of any of the languages. The default is the number 0.
#[derive(Default)]
#[repr(transparent)]
pub struct Value(u64, PhantomData<*const ()>);

/// A value opened for matching.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Number(f64),
    Boolean(bool),
    Text(&'a Text),
    List(&'a List),
    Nobody,
    Turtle(Turtle),
    Patch(Patch),
    Link(Link),
    /// A live set or a snapshot; the world knows how to read it.
    AgentSet,
    Closure(&'a Closure),
    Object(&'a dyn Object),
    Observer,
    Unset,
}

/// A type that is a `Value` known to be of some kind. See `handle!`.
///
/// # Safety
/// The type must be `repr(transparent)` over `Value`, and valid for every value that `accepts` lets through.
pub unsafe trait Handle: Sized {
    const TYPES: Types;
    fn accepts(value: &Value) -> bool;
}

impl Value {
    pub const ZERO: Value = Value(0, PhantomData);
    pub const FALSE: Value = Value(tag::FALSE, PhantomData);
    pub const TRUE: Value = Value(tag::TRUE, PhantomData);
    pub const NOBODY: Value = Value(tag::NOBODY, PhantomData);
    pub const OBSERVER: Value = Value(tag::OBSERVER, PhantomData);
    pub const UNSET: Value = Value(tag::UNSET, PhantomData);

    /// A number. A NaN whose payload could pass for a tag becomes the plain one.
    #[inline(always)]
    pub const fn number(number: f64) -> Value {
        let bits = number.to_bits();
        Value(if bits < tag::SPECIAL { bits } else { f64::NAN.to_bits() }, PhantomData)
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Value {
        Value(tag::FALSE + truth as u64, PhantomData)
    }

    /// # Safety
    /// The bits must be a valid value, and the result takes over one reference to it.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits, PhantomData)
    }

    #[inline(always)]
    pub const fn bits(&self) -> u64 {
        self.0
    }

    /// Gives the reference up to whoever keeps the bits.
    #[inline(always)]
    pub fn into_bits(self) -> u64 {
        ManuallyDrop::new(self).0
    }

    #[inline(always)]
    pub const fn is_number(&self) -> bool {
        self.0 < tag::SPECIAL
    }

    #[inline(always)]
    pub const fn is_counted(&self) -> bool {
        self.0 >= tag::COUNTED
    }

    #[inline(always)]
    pub const fn is_nobody(&self) -> bool {
        self.0 == tag::NOBODY
    }

    #[inline(always)]
    pub const fn is_unset(&self) -> bool {
        self.0 == tag::UNSET
    }

    #[inline(always)]
    pub const fn as_number(&self) -> Option<f64> {
        if self.is_number() { Some(f64::from_bits(self.0)) } else { None }
    }

    #[inline(always)]
    pub const fn as_boolean(&self) -> Option<bool> {
        if self.0 | 1 == tag::TRUE { Some(self.0 == tag::TRUE) } else { None }
    }

    #[inline(always)]
    pub fn as_text(&self) -> Option<&Text> {
        self.cast()
    }

    #[inline(always)]
    pub fn as_str(&self) -> Option<&str> {
        self.as_text().map(Text::as_str)
    }

    #[inline(always)]
    pub fn as_list(&self) -> Option<&List> {
        self.cast()
    }

    /// The heap object behind this value, if it is a `T`.
    #[inline(always)]
    pub fn as_object<T: Object>(&self) -> Option<&Shared<T>> {
        self.cast()
    }

    /// This value as a more specific type: a `List`, `Text`, `Closure`, agentset or `Shared<T>`.
    #[inline(always)]
    pub fn cast<T: Handle>(&self) -> Option<&T> {
        // SAFETY: a handle is transparent over the values that it accepts.
        T::accepts(self).then(|| unsafe { &*std::ptr::from_ref(self).cast::<T>() })
    }

    /// As `cast`, keeping the reference; gives the value back if it is something else.
    #[inline(always)]
    pub fn into_handle<T: Handle>(self) -> Result<T, Value> {
        // SAFETY: as in `cast`, and the reference moves into the result.
        if T::accepts(&self) { Ok(unsafe { std::mem::transmute_copy(&self.into_bits()) }) } else { Err(self) }
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> Option<&Header> {
        // SAFETY: the two highest tags are followed by the address of an object that this value keeps alive.
        (self.0 >= tag::CONSTANT).then(|| unsafe { &*self.address() }).inspect(|header| header.expect_alive())
    }

    #[inline(always)]
    pub(crate) fn address(&self) -> *mut Header {
        std::ptr::with_exposed_provenance_mut((self.0 & tag::PAYLOAD) as usize)
    }

    /// How many references there are to a counted value; 0 for any other.
    #[inline(always)]
    pub fn references(&self) -> u32 {
        self.header().filter(|_| self.is_counted()).map_or(0, |header| header.count.get())
    }

    /// The one type that this value has.
    #[inline]
    pub fn types(&self) -> Types {
        if let Some(header) = self.header() {
            return header.types;
        }
        match (self.0 & !tag::PAYLOAD, self.0) {
            (tag::TURTLE, _) => Types::TURTLE,
            (tag::PATCH, _) => Types::PATCH,
            (tag::LINK, _) => Types::LINK,
            (tag::LIVE_SET, bits) => LiveSet(bits).types(),
            (_, tag::FALSE | tag::TRUE) => Types::BOOLEAN,
            (_, tag::NOBODY) => Types::NOBODY,
            (_, tag::OBSERVER) => Types::OBSERVER,
            (_, tag::UNSET) => Types::UNSET,
            (tag::SPECIAL, _) => Types::SHORT_WORD,
            _ => Types::NUMBER,
        }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some(number) = self.as_number() {
            return View::Number(number);
        }
        match self.types() {
            Types::BOOLEAN => View::Boolean(self.0 == tag::TRUE),
            Types::STRING => self.cast().map_or(View::Unset, View::Text),
            Types::LIST => self.cast().map_or(View::Unset, View::List),
            Types::NOBODY => View::Nobody,
            Types::TURTLE => View::Turtle(Turtle(self.0)),
            Types::PATCH => View::Patch(Patch(self.0)),
            Types::LINK => View::Link(Link(self.0)),
            Types::TURTLE_SET | Types::PATCH_SET | Types::LINK_SET => View::AgentSet,
            Types::COMMAND | Types::REPORTER => self.cast().map_or(View::Unset, View::Closure),
            Types::OBSERVER => View::Observer,
            _ => heap::object_of(self).map_or(View::Unset, View::Object),
        }
    }

    #[inline(always)]
    pub fn as_agent(&self) -> Option<Agent> {
        (tag::TURTLE..tag::LIVE_SET).contains(&self.0).then_some(Agent(self.0))
    }

    #[inline(always)]
    pub fn as_turtle(&self) -> Option<Turtle> {
        Agent(self.0).turtle()
    }

    #[inline(always)]
    pub fn as_patch(&self) -> Option<Patch> {
        Agent(self.0).patch()
    }

    #[inline(always)]
    pub fn as_link(&self) -> Option<Link> {
        Agent(self.0).link()
    }

    #[inline(always)]
    pub fn as_live_set(&self) -> Option<LiveSet> {
        (self.0 & !tag::PAYLOAD == tag::LIVE_SET).then_some(LiveSet(self.0))
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if self.is_counted() {
            // SAFETY: a counted value keeps its object alive.
            unsafe { &*self.address() }.retain();
        }
        Value(self.0, PhantomData)
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_counted() {
            // SAFETY: this value owns one reference, which it gives up.
            unsafe { heap::release(self.address()) }
        }
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(number: f64) -> Value {
        Value::number(number)
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        Value::boolean(truth)
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.view() {
            View::Number(number) => number.fmt(formatter),
            View::Boolean(truth) => truth.fmt(formatter),
            View::Text(text) => text.as_str().fmt(formatter),
            View::List(list) => list.as_slice().fmt(formatter),
            _ => write!(formatter, "<{} {:x}>", self.types(), self.0 & tag::PAYLOAD),
        }
    }
}
