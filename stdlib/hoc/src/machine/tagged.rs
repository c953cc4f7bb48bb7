//! Arguments, and anything else whose kind is not known until the program runs.
//!
//! HOC passes numbers by value and all else by reference, so each is a number or the tagged address of a variable.
//! HOC has no agents, so the addresses borrow the tag of links, and all can travel as a `Value` that is not counted.

use std::cell::{Cell, RefCell};

use logoc_core::value::tag;
use logoc_core::{Exposed, Failure, Outcome, Text, Types, Value, fail, routine};

use super::CLASSES;
use super::stack::Slot;
use crate::instances::{Instance, Native, Objref, RunRef};

#[derive(Clone, Copy, Default, PartialEq)]
#[repr(transparent)]
pub struct Tagged(u64);

/// A `Tagged` opened for matching.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Number(f64),
    Object(Objref),
    Text(RunRef<Cell<Value>>),
    Pointer(Pointer),
    /// An argument that was not given.
    Missing,
}

/// What `&x` gives.
#[derive(Clone, Copy)]
pub(crate) enum Pointer {
    Variable(RunRef<Cell<f64>>),
    /// The array or Vector may change its size while the pointer is about.
    Element(*mut Exposed<f64>, usize),
}

impl Tagged {
    /// The types that it has as a `Value`.
    pub const TYPES: Types = Types::NUMBER.or(Types::LINK);
    /// All bits below these are a number.
    pub const FIRST_TAG: u64 = tag::SPECIAL;
    /// The bits that are not part of an address. The lowest three are free because variables are aligned.
    pub const TAG_BITS: u64 = !tag::PAYLOAD | 7;
    pub const OBJECT: u64 = tag::LINK;
    pub const TEXT: u64 = tag::LINK | 1;
    pub const VARIABLE: u64 = tag::LINK | 2;
    /// The address is that of a slot, which says which element of what.
    pub(super) const ELEMENT: u64 = tag::LINK | 3;
    pub const MISSING: u64 = tag::LINK | 4;

    #[inline(always)]
    pub(super) fn new<T>(tag: u64, variable: RunRef<T>) -> Tagged {
        Tagged(tag | variable.address() as u64)
    }

    /// For the values that generated code passes as arguments.
    #[inline(always)]
    pub(crate) fn of(value: &Value) -> Tagged {
        Tagged(value.bits())
    }

    #[inline(always)]
    pub(crate) fn to_value(self) -> Value {
        // SAFETY: it is a number or has the bits of a link, and neither is counted.
        unsafe { Value::from_bits(self.0) }
    }

    #[inline(always)]
    pub(super) fn address(self) -> Option<usize> {
        (self.0 >= Tagged::FIRST_TAG).then_some((self.0 & !Tagged::TAG_BITS) as usize)
    }

    #[inline(always)]
    pub(crate) fn open(self) -> Operand {
        let Some(address) = self.address() else { return Operand::Number(f64::from_bits(self.0)) };
        let variable = std::ptr::with_exposed_provenance::<u8>(address);
        // SAFETY: the tag tells what is at the address. Variables last as long as the run, or as the call that
        // was given it.
        unsafe {
            match self.0 & Tagged::TAG_BITS {
                Tagged::OBJECT => Operand::Object(RunRef::new(variable.cast())),
                Tagged::TEXT => Operand::Text(RunRef::new(variable.cast())),
                Tagged::VARIABLE => Operand::Pointer(Pointer::Variable(RunRef::new(variable.cast()))),
                Tagged::ELEMENT => Operand::Pointer((*variable.cast::<Slot>()).element()),
                _ => Operand::Missing,
            }
        }
    }

    #[inline(always)]
    pub(crate) fn number(self) -> Outcome<f64> {
        if let Operand::Number(number) = self.open() { Ok(number) } else { Err(self.mismatch("a number")) }
    }

    #[inline(always)]
    pub(crate) fn objref(self) -> Outcome<Objref> {
        if let Operand::Object(objref) = self.open() { Ok(objref) } else { Err(self.mismatch("an object")) }
    }

    pub(crate) fn text_variable(self) -> Outcome<RunRef<Cell<Value>>> {
        if let Operand::Text(variable) = self.open() { Ok(variable) } else { Err(self.mismatch("a string")) }
    }

    pub(crate) fn pointer(self) -> Outcome<Pointer> {
        if let Operand::Pointer(pointer) = self.open() {
            Ok(pointer)
        } else {
            Err(self.mismatch("a pointer"))
        }
    }

    #[cold]
    pub(crate) fn mismatch(self, wanted: &str) -> Failure {
        let found = match self.open() {
            Operand::Number(_) => "a number",
            Operand::Object(objref) if objref.get().is_none() => "NULLobject",
            Operand::Object(_) => "an object",
            Operand::Text(_) => "a string",
            Operand::Pointer(_) => "a pointer",
            Operand::Missing => return Failure::error("not enough arguments"),
        };
        Failure::error(format!("bad stack access: expecting {wanted}; really {found}"))
    }
}

#[routine]
fn mismatch(found: Tagged, wanted: &str) -> Failure {
    found.mismatch(wanted)
}

impl From<f64> for Tagged {
    #[inline(always)]
    fn from(number: f64) -> Tagged {
        Tagged(Value::number(number).bits())
    }
}

impl From<Objref> for Tagged {
    #[inline(always)]
    fn from(objref: Objref) -> Tagged {
        Tagged::new(Tagged::OBJECT, objref)
    }
}

impl Pointer {
    /// The number that lies `further` elements on. It must be used at once.
    pub(crate) fn reach(self, further: i64) -> Outcome<RunRef<Cell<f64>>> {
        let found = match self {
            Pointer::Variable(variable) => (further == 0).then_some(variable),
            Pointer::Element(elements, first) => {
                // SAFETY: arrays and Vectors last as long as the run, and nobody is borrowing this one's elements.
                let elements = unsafe { &mut *elements };
                let index = first.checked_add_signed(further as isize);
                let element = index.and_then(|index| elements.get_mut(index));
                // SAFETY: it is used before the elements can move.
                element.map(|element| unsafe { RunRef::new(Cell::from_mut(element)) })
            }
        };
        found.ok_or_else(|| Failure::error(format!("index {further} of this pointer is out of range")))
    }
}

pub(crate) fn read_text(variable: RunRef<Cell<Value>>) -> Text {
    let value = variable.take();
    let text = value.as_text().cloned();
    variable.set(value);
    text.unwrap_or_else(|| Text::new(""))
}

/// The object that a method or a function works on.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Receiver(pub Option<Instance>);

impl Receiver {
    #[inline(always)]
    pub(crate) fn body<T: Native>(&self) -> Outcome<&RefCell<T>> {
        let wrong = || Failure::error(format!("this object is not a {}", CLASSES[T::CLASS as usize]));
        self.0.as_ref().and_then(Instance::native).ok_or_else(wrong)
    }
}

/// Reads the arguments of a built-in function, by their position from 0.
pub(crate) trait Arguments {
    fn tagged(&self, position: usize) -> Tagged;

    #[inline(always)]
    fn number(&self, position: usize) -> Outcome<f64> {
        self.tagged(position).number()
    }

    fn number_or(&self, position: usize, default: f64) -> Outcome<f64> {
        if self.tagged(position).0 == Tagged::MISSING { Ok(default) } else { self.number(position) }
    }

    /// A number in this range, without its fraction.
    #[inline(always)]
    fn index(&self, position: usize, range: std::ops::Range<usize>) -> Outcome<usize> {
        let number = self.number(position)?;
        if number >= range.start as f64 && number <= range.end as f64 - 1.0 {
            return Ok(number as usize);
        }
        match range.clone().next_back() {
            Some(last) => {
                fail!("Arg out of range in user function: {number} is not from {} to {last}", range.start)
            }
            None => fail!("Arg out of range in user function: there is no element {number}"),
        }
    }

    fn text(&self, position: usize) -> Outcome<Text> {
        self.tagged(position).text_variable().map(read_text)
    }

    fn object(&self, position: usize) -> Outcome<Option<Instance>> {
        self.tagged(position).objref().map(|objref| objref.get())
    }

    fn body<T: Native>(&self, position: usize) -> Outcome<&RefCell<T>> {
        // SAFETY: the pool keeps the body for longer than any call has its arguments.
        Receiver(self.object(position)?).body().map(|body| unsafe { &*std::ptr::from_ref(body) })
    }

    fn is_text(&self, position: usize) -> bool {
        matches!(self.tagged(position).open(), Operand::Text(_))
    }

    fn is_object(&self, position: usize) -> bool {
        matches!(self.tagged(position).open(), Operand::Object(_))
    }
}

impl Arguments for [Value] {
    #[inline(always)]
    fn tagged(&self, position: usize) -> Tagged {
        self.get(position).map_or(Tagged(Tagged::MISSING), Tagged::of)
    }
}

/// Lets types that are one machine word be the inputs and results of routines.
macro_rules! passed_as_integer {
    ($($name:ty),*) => {$(
        impl logoc_core::abi::Input for $name {
            type Raw = $name;
            const PARAMETER: logoc_core::abi::Parameter = <logoc_core::Integer as logoc_core::abi::Input>::PARAMETER;

            #[inline(always)]
            unsafe fn from_raw(raw: $name) -> $name {
                raw
            }
        }

        impl logoc_core::abi::Output for $name {
            type Raw = $name;
            const PASSING: Option<logoc_core::abi::Passing> = Some(logoc_core::abi::Passing::Integer);
            const TYPES: logoc_core::Types = logoc_core::Types::INTEGER;

            #[inline(always)]
            fn into_raw(self) -> logoc_core::Outcome<$name> {
                Ok(self)
            }
        }
    )*};
}
pub(crate) use passed_as_integer;

passed_as_integer!(Tagged, Receiver);
