//! Vector: a row of numbers. Methods that change it give it back, so they can be chained. Ranges include both ends.

mod arithmetic;
pub mod editing;
mod output;
mod searching;
mod statistics;

use std::cell::RefCell;
use std::ops::Range;

use logoc_core::{Context, Exposed, Integer, Outcome, Value, bounds, fail, primitive};

use super::limits;
use super::machine::{Arguments, Receiver, Registers, Tagged, VECTOR, objects};
use crate::instances::{ClassId, Instance, Moves, Native};

logoc_core::category!(Hoc, "vector");

#[derive(Default)]
#[repr(transparent)]
pub struct Vector(Exposed<f64>);

// SAFETY: the machine registers it under this number.
unsafe impl Native for Vector {
    const CLASS: ClassId = VECTOR;

    fn fork(&self, _: &Moves) -> Outcome<Vector> {
        logoc_core::bounds::collect(self.0.iter().copied()).map(|elements| Vector(elements.into()))
    }
}

impl Vector {
    /// Where an instance has its `Exposed` elements.
    pub fn offset() -> usize {
        Instance::native_offset::<Vector>()
    }
}

/// The place of a Vector's elements, which never moves, and their number.
pub(super) fn elements(vector: Receiver) -> Outcome<(*mut Exposed<f64>, usize)> {
    let body = vector.body::<Vector>()?;
    Ok((body.as_ptr().cast(), body.borrow().0.len()))
}

fn read<T>(vector: Receiver, read: impl FnOnce(&[f64]) -> Outcome<T>) -> Outcome<T> {
    read(&vector.body::<Vector>()?.borrow().0)
}

/// Changes a Vector and gives it back.
fn change(
    context: &mut Context,
    vector: Receiver,
    change: impl FnOnce(&mut Vec<f64>) -> Outcome,
) -> Outcome<Tagged> {
    vector.body::<Vector>()?.borrow_mut().0.edit(change)?;
    Registers::of(context).hold_object(vector.0.map(Instance::retain))
}

/// As `change`, given also the elements of another Vector, which may be the same one.
fn change_with(
    context: &mut Context,
    vector: Receiver,
    other: &RefCell<Vector>,
    combine: impl FnOnce(&mut Vec<f64>, &[f64]) -> Outcome,
) -> Outcome<Tagged> {
    if std::ptr::eq(vector.body::<Vector>()?, other) {
        let copy = other.borrow().0.to_vec();
        return change(context, vector, |elements| combine(elements, &copy));
    }
    change(context, vector, |elements| combine(elements, &other.borrow().0))
}

/// As `change`, but a first argument that is a Vector is copied in beforehand. `update` gets the other arguments.
fn change_from_source(
    context: &mut Context,
    vector: Receiver,
    arguments: &[Value],
    update: impl FnOnce(&mut Vec<f64>, &[Value]) -> Outcome,
) -> Outcome<Tagged> {
    if !arguments.is_object(0) {
        return change(context, vector, |elements| update(elements, arguments));
    }
    change_with(context, vector, arguments.body(0)?, |elements, source| {
        resize(elements, source.len())?;
        elements.copy_from_slice(source);
        update(elements, &arguments[1..])
    })
}

pub(super) fn make(context: &mut Context, elements: Vec<f64>) -> Outcome<Tagged> {
    let vector = objects::create(context, Integer(VECTOR as usize))?;
    Receiver(vector.objref()?.get()).body::<Vector>()?.borrow_mut().0 = elements.into();
    Ok(vector)
}

fn reserve(elements: &mut Vec<f64>, length: usize) -> Outcome {
    if length > limits::ELEMENTS {
        fail!("this Vector is too long: the limit is {} elements", limits::ELEMENTS);
    }
    bounds::afford_items::<f64>(length.saturating_sub(elements.capacity()))?;
    if elements.try_reserve(length.saturating_sub(elements.len())).is_err() {
        fail!("there is not enough memory for a Vector of {length} elements");
    }
    Ok(())
}

fn resize(elements: &mut Vec<f64>, length: usize) -> Outcome {
    reserve(elements, length).map(|()| elements.resize(length, 0.0))
}

fn length(arguments: &[Value]) -> Outcome<usize> {
    let length = arguments.number(0)?;
    if length >= 0.0 {
        Ok(length as usize)
    } else {
        fail!("Arg out of range in user function: a size of {length}")
    }
}

/// The range that these arguments give: all of the elements, those from one index on, or those between two.
fn range(bounds: &[Value], length: usize) -> Outcome<Range<usize>> {
    let start = if bounds.is_empty() { 0 } else { bounds.index(0, 0..length)? };
    Ok(start..if bounds.len() < 2 { length } else { bounds.index(1, start..length)? + 1 })
}

/// `new Vector(n, fill)` makes `n` elements. Both arguments may be left out.
#[primitive("Vector")]
fn new(context: &mut Context, arguments: &[Value]) -> Outcome<Tagged> {
    let (length, mut elements) = (if arguments.is_empty() { 0 } else { length(arguments)? }, Vec::new());
    reserve(&mut elements, length)?;
    elements.resize(length, arguments.number_or(1, 0.0)?);
    make(context, elements)
}
