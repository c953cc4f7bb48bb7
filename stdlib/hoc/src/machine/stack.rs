//! The stack of things that must be released when the code that made them ends, however it ends.
//!
//! It holds temporary objects and strings, `localobj`s, variables that need an address, and the sections that were
//! current before. Code notes a [`Mark`] and releases down to it; whoever catches an error does the same.

use std::cell::Cell;

use logoc_core::{Context, Exposed, Failure, Integer, Outcome, Status, Text, Value, fail, routine};

use super::objects::release;
use super::{
    Arguments, Machine, Operand, Pointer, Receiver, Registers, Tagged, passed_as_integer, read_text,
};
use crate::instances::{Instance, Objref, RunRef};

#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub(crate) enum Holds {
    /// Nothing that needs releasing.
    Bits = 0,
    Object,
    Value,
    Section,
}

#[repr(C)]
pub struct Slot {
    content: Cell<u64>,
    holds: Cell<Holds>,
    /// For a pointer to an element.
    index: Cell<u32>,
}

/// The address of a slot.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
#[repr(transparent)]
pub struct Mark(pub(super) usize);
passed_as_integer!(Mark);

impl Slot {
    pub const SIZE: usize = size_of::<Slot>();

    pub(super) fn element(&self) -> Pointer {
        let elements = std::ptr::with_exposed_provenance_mut(self.content.get() as usize);
        Pointer::Element(elements, self.index.get() as usize)
    }

    fn object(&self) -> Option<Instance> {
        // SAFETY: this is asked only of slots that hold an object or a section.
        unsafe { Instance::at(self.content.get() as usize) }
    }

    fn drop_value(&self) {
        // SAFETY: this is asked only of slots that hold a value, which they own.
        drop(unsafe { Value::from_bits(self.content.take()) });
    }
}

impl RunRef<Slot> {
    /// The object or string in this slot.
    fn tagged(self) -> Tagged {
        Tagged::new(if self.holds.get() == Holds::Object { Tagged::OBJECT } else { Tagged::TEXT }, self)
    }
}

impl Registers {
    #[inline(always)]
    pub(crate) fn mark(&self) -> Mark {
        Mark(self.top.get())
    }

    #[inline(always)]
    fn slot(&self, address: usize) -> Option<&Slot> {
        self.slots.get(address.wrapping_sub(self.slots.as_ptr().addr()) / Slot::SIZE)
    }

    #[inline(always)]
    fn pop_above(&self, mark: Mark) -> Option<&Slot> {
        if self.mark() <= mark {
            return None;
        }
        self.top.set(self.top.get() - Slot::SIZE);
        self.slot(self.top.get())
    }

    pub(super) fn drop_values(&self) {
        while let Some(slot) = self.pop_above(Mark(self.slots.as_ptr().addr())) {
            if slot.holds.get() == Holds::Value {
                slot.drop_value();
            }
        }
    }
}

impl RunRef<Registers> {
    #[inline(always)]
    pub(crate) fn push(self, holds: Holds, content: u64) -> Outcome<RunRef<Slot>> {
        let Some(slot) = self.try_map(|all| all.slot(all.top.get())) else {
            fail!("stack overflow (recursion too deep)")
        };
        self.top.set(self.top.get() + Slot::SIZE);
        slot.content.set(content);
        slot.holds.set(holds);
        Ok(slot)
    }

    /// Makes a temporary that takes over a reference.
    #[inline(always)]
    pub fn hold_object(self, object: Option<Instance>) -> Outcome<Tagged> {
        self.push(Holds::Object, object.map_or(0, Instance::address) as u64).map(RunRef::tagged)
    }

    pub fn hold_text(self, text: Text) -> Outcome<Tagged> {
        self.push(Holds::Value, Value::from(text).into_bits()).map(RunRef::tagged)
    }

    pub(super) fn hold_element(self, elements: *mut Exposed<f64>, index: usize) -> Outcome<Tagged> {
        let slot = self.push(Holds::Bits, elements.expose_provenance() as u64)?;
        slot.index.set(index as u32);
        Ok(Tagged::new(Tagged::ELEMENT, slot))
    }

    /// Gives the arguments addresses, and pads them to `at_least`.
    #[inline]
    pub(super) fn push_arguments(self, arguments: &[Value], at_least: usize) -> Outcome<Mark> {
        let first = self.mark();
        for position in 0..arguments.len().max(at_least) {
            self.push(Holds::Bits, arguments.tagged(position).to_value().bits())?;
        }
        Ok(first)
    }
}

/// Releases everything from the top of the stack down to a mark.
#[routine]
#[inline]
pub(crate) fn unwind(context: &mut Context, mark: Mark) -> Outcome {
    let registers = Registers::of(context);
    while let Some(slot) = registers.pop_above(mark) {
        match slot.holds.get() {
            Holds::Bits => {}
            Holds::Object => release(context, Receiver(slot.object()))?,
            Holds::Value => slot.drop_value(),
            Holds::Section => Machine::of(context).sections.entered = slot.object(),
        }
    }
    Ok(())
}

/// Runs `work`, and then releases what it left on the stack, even if it failed.
pub(crate) fn within<T>(context: &mut Context, work: impl FnOnce(&mut Context) -> Outcome<T>) -> Outcome<T> {
    let mark = Registers::of(context).mark();
    let mut outcome = work(context);
    if let Err(Failure::Unwind(Status::Quit)) = outcome {
        // No `unref` runs at exit.
        return outcome;
    }
    while let Err(failure) = unwind(context, mark) {
        outcome = outcome.and(Err(failure));
    }
    outcome
}

/// Ends a call or a member access whose result may itself be the topmost temporary. The temporaries from `inputs`
/// up are released, and the result takes their place. A temporary between `mark` and `inputs` is the object before
/// the dot, which lingers.
#[routine]
fn settle(
    context: &mut Context,
    mark: Mark,
    inputs: Mark,
    after_dot: bool,
    result: Tagged,
) -> Outcome<Tagged> {
    let registers = Registers::of(context);
    let is_temporary = result.address() == Some(registers.top.get() - Slot::SIZE);
    let lifted = is_temporary.then(|| registers.pop_above(inputs)).flatten();
    let mut lifted = lifted.map(|slot| (slot.holds.get(), slot.content.get(), slot.index.get()));
    unwind(context, inputs)?;
    let receiver = registers.pop_above(mark).and_then(Slot::object);
    let is_doomed = |object: Instance| object.count() <= 1 + u32::from(registers.lingering.get() == receiver);
    if lifted.is_none() && receiver.is_some_and(is_doomed) {
        // The result may be a field of that object, so it becomes a temporary of its own.
        lifted = match result.open() {
            Operand::Object(objref) => {
                Some((Holds::Object, objref.get().map_or(0, |object| object.retain().address()) as u64, 0))
            }
            Operand::Text(text) => Some((Holds::Value, Value::from(read_text(text)).into_bits(), 0)),
            _ => None,
        };
    }
    if after_dot {
        release(context, Receiver(registers.lingering.replace(receiver.map(Instance::retain))))?;
        release(context, Receiver(receiver))?;
    }
    let Some((holds, content, index)) = lifted else { return Ok(result) };
    let slot = registers.push(holds, content)?;
    slot.index.set(index);
    Ok(if holds == Holds::Bits { Tagged::new(Tagged::ELEMENT, slot) } else { slot.tagged() })
}

#[routine]
pub(crate) fn release_lingering(context: &mut Context) -> Outcome {
    let lingering = Registers::of(context).lingering.take();
    release(context, Receiver(lingering))
}

/// Makes a temporary of an obfunc's result.
#[routine]
fn hold_object(context: &mut Context, object: Receiver) -> Outcome<Tagged> {
    Registers::of(context).hold_object(object.0)
}

/// Makes a variable of a literal. It is copied, since the code that it belongs to may be unloaded.
#[routine]
fn hold_text(context: &mut Context, text: &str) -> Outcome<Tagged> {
    Registers::of(context).hold_text(Text::new(text))
}

/// Keeps the body of a loop over an iterator.
#[routine]
fn hold_body(context: &mut Context, body: Value) -> Outcome<Mark> {
    let registers = Registers::of(context);
    let mark = registers.mark();
    registers.push(Holds::Value, body.into_bits()).map(|_| mark)
}

#[routine]
fn hold_arguments(context: &mut Context, at_least: Integer, arguments: &[Value]) -> Outcome<Mark> {
    Registers::of(context).push_arguments(arguments, at_least.0)
}

/// Makes a call's variables: numbers, and then references.
#[routine]
fn open_frame(context: &mut Context, numbers: Integer, objects: Integer) -> Outcome<Mark> {
    let registers = Registers::of(context);
    let frame = registers.mark();
    for place in 0..numbers.0 + objects.0 {
        registers.push(if place < numbers.0 { Holds::Bits } else { Holds::Object }, 0)?;
    }
    Ok(frame)
}

/// Stores an object in a variable. The temporaries above `mark` are released before the old object is.
#[routine]
#[inline]
pub(super) fn assign_object(context: &mut Context, variable: Tagged, value: Tagged, mark: Mark) -> Outcome {
    let (target, source): (Objref, Objref) = (variable.objref()?, value.objref()?);
    if variable == value {
        return Ok(());
    }
    let old = target.replace(source.get().map(Instance::retain));
    unwind(context, mark).and(release(context, Receiver(old)))
}

/// Moves a new object, the topmost temporary, into a variable. Its count does not change.
#[routine]
#[inline]
pub(super) fn assign_new(context: &mut Context, variable: Tagged, value: Tagged) -> Outcome {
    let old = variable.objref()?.replace(value.objref()?.take());
    let registers = Registers::of(context);
    registers.top.set(registers.top.get() - Slot::SIZE);
    release(context, Receiver(old))
}
