//! How Rust types cross between generated code and routines.
//!
//! | In a routine's signature | Meaning |
//! |---|---|
//! | `&mut` any `RunState`; `&World`, `&Context` | The run's state. `&mut` implies every effect, `&` every read. |
//! | `f64`, `bool`, `Turtle`, `Patch`, `Link`, `Agent` | An input of that type. An agent may be dead. |
//! | `&Value`, `&List`, `&Text`, `&str`, `&Closure`, `&Shared<T>` | A borrowed input. |
//! | `Value`, `List`, `Text`, `Closure` | An input that the routine keeps. |
//! | `Reusable<List>`, `Reusable<Text>`, `Reusable<Value>` | A borrowed input that may be updated in place. |
//! | `&[Value]` | All the remaining inputs. |
//! | `Caller<Turtle>`, `Myself`, `Breed`, `Reference` | Supplied by the frontend. |
//! | `Integer` | A raw word, from generated code only. |
//!
//! A routine returns nothing, one of the owned types, `String`, `Vec<Value>` or an `Option` of an agent (nobody for
//! `None`), wrapped in `Outcome` if it can fail. One that only fails returns `Failure`.

use crate::value::Handle;
use crate::{
    Agent, Context, Effects, Failure, LiveSet, Object, Outcome, RunState, Shared, StateKind, Text, Types,
    Value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Number,
    Boolean,
    Integer,
    Borrowed,
    Owned,
    /// A borrowed value, then how many of its references are about to be dropped.
    Reusable,
    /// The address of borrowed values, then their number.
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Caller,
    Myself,
    Breed,
    Reference,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub role: Role,
    pub passing: Passing,
    pub types: Types,
}

impl Parameter {
    pub const REST: Parameter = Parameter::input(Passing::Rest, Types::VALUE);

    pub const fn input(passing: Passing, types: Types) -> Parameter {
        Parameter { role: Role::Input, passing, types }
    }
}

/// A parameter that is passed by value.
pub trait Input: Sized {
    type Raw;
    const PARAMETER: Parameter;
    /// # Safety
    /// `raw` must be as `PARAMETER` describes.
    unsafe fn from_raw(raw: Self::Raw) -> Self;
}

/// A value that is passed by reference.
pub trait Borrowed {
    const TYPES: Types;
    /// What a routine with such a parameter is assumed to do, unless it says otherwise.
    const EFFECTS: Effects = Effects::PURE;
    /// # Safety
    /// `raw` must be a living value of one of the `TYPES`.
    unsafe fn from_raw(raw: &u64) -> Outcome<&Self>;
    /// Whether `from_raw` can refuse a value of the right `TYPES`.
    const CAN_FAIL: bool = false;
}

pub trait Output {
    type Raw: Default;
    const PASSING: Option<Passing>;
    const TYPES: Types;
    const CAN_FAIL: bool = false;
    const DIVERGES: bool = false;
    fn into_raw(self) -> Outcome<Self::Raw>;
}

/// A value whose bits are all there is to it.
pub trait Immediate: Into<Value> {
    const TYPES: Types;
    /// # Safety
    /// The bits must be those of a value of one of the `TYPES`.
    unsafe fn from_raw(bits: u64) -> Self;
}

/// A raw machine word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Integer(pub usize);

/// The running agent. `Caller<Patch>` in a primitive that turtles may run too gets the turtle's patch, and
/// `Caller<Agent>` may be the observer.
#[derive(Clone, Copy)]
pub struct Caller<T>(pub T);

/// The agent that asked the running one, if there is one.
#[derive(Clone, Copy)]
pub struct Myself(pub Option<Agent>);

/// The breed in a primitive's name; `turtles` or `links` for a spelling without one.
#[derive(Clone, Copy)]
pub struct Breed(pub LiveSet);

/// The index of the patch variable that an input names.
#[derive(Clone, Copy)]
pub struct Reference(pub usize);

/// A borrowed value, with the knowledge of whether anyone will read it again.
pub struct Reusable<'a, T> {
    value: &'a T,
    /// How many references will go unread. The count is compared only at the update, in case of a clone meanwhile.
    dying: u64,
}

impl<'a, T> Reusable<'a, T> {
    #[inline(always)]
    pub fn shared(value: &'a T) -> Self {
        Reusable { value, dying: 0 }
    }

    /// For a reference that its owner will overwrite or drop without reading it again.
    #[inline(always)]
    pub fn last_use(value: &'a mut T) -> Self {
        Reusable { value, dying: 1 }
    }

    /// # Safety
    /// Apart from the result, `dying` references to the value must go unread once the routine succeeds.
    #[inline(always)]
    pub unsafe fn from_raw(raw: &'a u64, dying: u64) -> Self
    where
        T: Borrowed,
    {
        // SAFETY: types that can be reused are transparent over a value, and `raw` is of the right type.
        Reusable { value: unsafe { &*std::ptr::from_ref(raw).cast::<T>() }, dying }
    }

    #[inline(always)]
    pub(crate) fn is_spare(&self) -> bool
    where
        T: AsRef<Value>,
    {
        self.dying > 0 && u64::from(self.value.as_ref().references()) == self.dying
    }
}

impl<'a> Reusable<'a, Value> {
    /// Gives the plain value if it is something else. Nothing borrowed through `self` can outlast an update.
    #[inline(always)]
    pub fn narrow<T: Handle>(self) -> Result<Reusable<'a, T>, &'a Value> {
        self.value.cast().map(|value| Reusable { value, dying: self.dying }).ok_or(self.value)
    }
}

impl<T> std::ops::Deref for Reusable<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.value
    }
}

macro_rules! passed_unchanged {
    ($($name:ty: $passing:ident, $types:ident;)*) => {$(
        impl Input for $name {
            type Raw = $name;
            const PARAMETER: Parameter = Parameter::input(Passing::$passing, Types::$types);

            #[inline(always)]
            unsafe fn from_raw(raw: $name) -> $name {
                raw
            }
        }

        impl Output for $name {
            type Raw = $name;
            const PASSING: Option<Passing> = Some(Passing::$passing);
            const TYPES: Types = Types::$types;

            #[inline(always)]
            fn into_raw(self) -> Outcome<$name> {
                Ok(self)
            }
        }
    )*};
}

passed_unchanged! {
    f64: Number, NUMBER;
    bool: Boolean, BOOLEAN;
    Integer: Integer, INTEGER;
}

/// Lets a type that converts into a `Value` be returned.
#[macro_export]
macro_rules! returned_as_value {
    ([$($generics:tt)*] $name:ty, $types:expr) => {
        impl<$($generics)*> $crate::abi::Output for $name {
            type Raw = u64;
            const PASSING: Option<$crate::abi::Passing> = Some($crate::abi::Passing::Owned);
            const TYPES: $crate::Types = $types;

            #[inline(always)]
            fn into_raw(self) -> $crate::Outcome<u64> {
                Ok(Into::<$crate::Value>::into(self).into_bits())
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! passed_as_value {
    ($name:ty, $types:expr) => {
        impl $crate::abi::Input for $name {
            type Raw = u64;
            const PARAMETER: $crate::abi::Parameter =
                $crate::abi::Parameter::input($crate::abi::Passing::Owned, $types);

            #[inline(always)]
            unsafe fn from_raw(raw: u64) -> Self {
                // SAFETY: the type is transparent over a value, and the caller passes a reference with it.
                unsafe { ::std::mem::transmute::<u64, Self>(raw) }
            }
        }

        impl $crate::abi::Borrowed for $name {
            const TYPES: $crate::Types = $types;

            #[inline(always)]
            unsafe fn from_raw(raw: &u64) -> $crate::Outcome<&Self> {
                // SAFETY: the type is transparent over a value.
                Ok(unsafe { &*::std::ptr::from_ref(raw).cast::<Self>() })
            }
        }

        $crate::returned_as_value!([] $name, $types.without($crate::Types::OBSERVER.or($crate::Types::UNSET)));
    };
}

passed_as_value!(Value, Types::VALUE);
returned_as_value!([] String, Types::STRING);
returned_as_value!([] &'static str, Types::STRING);
returned_as_value!([] Vec<Value>, Types::LIST);
returned_as_value!([T: Object] Shared<T>, Types::OBJECT);

impl Borrowed for str {
    const TYPES: Types = Types::STRING;

    #[inline(always)]
    unsafe fn from_raw(raw: &u64) -> Outcome<&str> {
        // SAFETY: the caller passes a string.
        unsafe { <Text as Borrowed>::from_raw(raw) }.map(Text::as_str)
    }
}

impl<T: Object> Borrowed for Shared<T> {
    const TYPES: Types = Types::OBJECT;
    const EFFECTS: Effects = Effects::READS_STATE.or(Effects::WRITES_STATE);
    const CAN_FAIL: bool = true;

    #[inline(always)]
    unsafe fn from_raw(raw: &u64) -> Outcome<&Self> {
        // SAFETY: the caller passes a value.
        let value = unsafe { <Value as Borrowed>::from_raw(raw) }?;
        value.cast().ok_or_else(|| Failure::error("This input is the wrong kind of object."))
    }
}

macro_rules! passed_as_immediate {
    ($($name:ty),*) => {$(
        impl Input for $name {
            type Raw = u64;
            const PARAMETER: Parameter = Parameter::input(Passing::Borrowed, <$name as Immediate>::TYPES);

            #[inline(always)]
            unsafe fn from_raw(raw: u64) -> Self {
                // SAFETY: the caller passes a value of this type.
                unsafe { Immediate::from_raw(raw) }
            }
        }

        returned_as_value!([] $name, <$name as Immediate>::TYPES);
        returned_as_value!([] Option<$name>, <$name as Immediate>::TYPES.or(Types::NOBODY));
    )*};
}

passed_as_immediate!(crate::Turtle, crate::Patch, crate::Link, Agent);
returned_as_value!([] LiveSet, Types::AGENTSET);

impl<T: Immediate> Input for Caller<T> {
    type Raw = u64;
    const PARAMETER: Parameter = Parameter {
        role: Role::Caller,
        passing: Passing::Borrowed,
        types: if Types::AGENT.within(T::TYPES) { Types::AGENT.or(Types::OBSERVER) } else { T::TYPES },
    };

    #[inline(always)]
    unsafe fn from_raw(raw: u64) -> Self {
        // SAFETY: the caller passes an agent of this kind.
        Caller(unsafe { T::from_raw(raw) })
    }
}

impl Input for Myself {
    type Raw = u64;
    const PARAMETER: Parameter =
        Parameter { role: Role::Myself, passing: Passing::Borrowed, types: Types::VALUE };

    #[inline(always)]
    unsafe fn from_raw(raw: u64) -> Self {
        Myself((raw != Value::NOBODY.bits()).then_some(Agent(raw)))
    }
}

impl Input for Breed {
    type Raw = u64;
    const PARAMETER: Parameter =
        Parameter { role: Role::Breed, passing: Passing::Borrowed, types: Types::AGENTSET };

    #[inline(always)]
    unsafe fn from_raw(raw: u64) -> Self {
        Breed(LiveSet(raw))
    }
}

impl Input for Reference {
    type Raw = usize;
    const PARAMETER: Parameter =
        Parameter { role: Role::Reference, passing: Passing::Integer, types: Types::INTEGER };

    #[inline(always)]
    unsafe fn from_raw(raw: usize) -> Self {
        Reference(raw)
    }
}

impl Output for () {
    type Raw = ();
    const PASSING: Option<Passing> = None;
    const TYPES: Types = Types::NONE;

    #[inline(always)]
    fn into_raw(self) -> Outcome {
        Ok(())
    }
}

impl Output for Failure {
    type Raw = ();
    const PASSING: Option<Passing> = None;
    const TYPES: Types = Types::NONE;
    const CAN_FAIL: bool = true;
    const DIVERGES: bool = true;

    fn into_raw(self) -> Outcome {
        Err(self)
    }
}

impl<T: Output> Output for Outcome<T> {
    type Raw = T::Raw;
    const PASSING: Option<Passing> = T::PASSING;
    const TYPES: Types = T::TYPES;
    const CAN_FAIL: bool = true;

    #[inline(always)]
    fn into_raw(self) -> Outcome<T::Raw> {
        self?.into_raw()
    }
}

/// # Safety
/// The context must be the start of an `S` that nothing else is using.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn state<'a, S: RunState>(context: *mut Context) -> &'a mut S {
    // SAFETY: as the caller promises. `Entry::call` has checked the kind.
    unsafe {
        debug_assert!(
            (*context).running.unwrap_or(StateKind::Context).serves(S::KIND),
            "this needs a {:?}",
            S::KIND
        );
        &mut *context.cast()
    }
}

/// Gives generated code a routine's result, or its failure.
///
/// # Safety
/// The context must be valid, and no longer borrowed.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn finish<Raw: Default>(context: *mut Context, outcome: Outcome<Raw>) -> Raw {
    outcome.unwrap_or_else(|failure| {
        // SAFETY: as the caller promises.
        unsafe { (*context).raise(failure) };
        Raw::default()
    })
}
