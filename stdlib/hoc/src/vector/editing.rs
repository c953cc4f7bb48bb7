//! Filling, cutting and rearranging.

use super::CATEGORY;
use logoc_core::{Context, Outcome, Value, fail, primitive};

use super::{Vector, change, change_with, length, make, range, read, reserve};
use crate::machine::{Arguments, Receiver, Registers, Tagged};
use crate::random::Random;

/// `size()` is the number of elements.
#[primitive("Vector.size", effects = READS_STATE)]
fn size(vector: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    read(vector, |elements| Ok(elements.len() as f64))
}

/// `resize(n)` drops elements from the end, or adds zeros there.
#[primitive("Vector.resize")]
fn resize(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change(context, vector, |elements| super::resize(elements, length(arguments)?))
}

/// `get(i)` is element `i`.
#[primitive("Vector.get", effects = READS_STATE)]
fn get(vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    read(vector, |elements| Ok(elements[arguments.index(0, 0..elements.len())?]))
}

/// `set(i, number)` changes element `i`.
#[primitive("Vector.set")]
fn set(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change(context, vector, |elements| {
        let index = arguments.index(0, 0..elements.len())?;
        arguments.number(1).map(|number| elements[index] = number)
    })
}

/// `fill(number)` sets every element, and `fill(number, first, last)` a range.
#[primitive("Vector.fill")]
fn fill(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let number = arguments.number(0)?;
    change(context, vector, |elements| {
        range(&arguments[1..], elements.len()).map(|range| elements[range].fill(number))
    })
}

/// `indgen()`, `indgen(step)` and `indgen(start, step)` fill it with a progression. `indgen(start, stop, step)` also
/// sets the size.
#[primitive("Vector.indgen")]
fn indgen(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let epsilon = Registers::of(context).epsilon();
    let start = if arguments.len() > 1 { arguments.number(0)? } else { 0.0 };
    let step = arguments.number_or(arguments.len().clamp(1, 3) - 1, 1.0)?;
    change(context, vector, |elements| {
        if arguments.len() > 2 {
            let count = ((arguments.number(1)? - start) / step + epsilon).floor() + 1.0;
            if count.is_nan() || count < 0.0 {
                fail!("empty set: no steps of {step} lead from {start} to {}", arguments.number(1)?);
            }
            super::resize(elements, count as usize)?;
        }
        elements
            .iter_mut()
            .zip(0_u32..)
            .for_each(|(element, index)| *element = f64::from(index) * step + start);
        Ok(())
    })
}

/// The numbers among the arguments, and the elements of the Vectors.
fn gather(arguments: &[Value]) -> Outcome<Vec<f64>> {
    let mut numbers = Vec::new();
    for position in 0..arguments.len() {
        if arguments.is_object(position) {
            let more = &arguments.body::<Vector>(position)?.borrow().0;
            let length = numbers.len() + more.len();
            reserve(&mut numbers, length)?;
            numbers.extend_from_slice(more);
        } else {
            numbers.push(arguments.number(position)?);
        }
    }
    Ok(numbers)
}

fn insert(elements: &mut Vec<f64>, place: usize, numbers: &[f64]) -> Outcome {
    reserve(elements, elements.len() + numbers.len())?;
    elements.extend_from_slice(numbers);
    elements[place..].rotate_right(numbers.len());
    Ok(())
}

/// `append(...)` adds numbers and Vectors at the end.
#[primitive("Vector.append")]
fn append(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let numbers = gather(arguments)?;
    change(context, vector, |elements| insert(elements, elements.len(), &numbers))
}

/// `insrt(i, ...)` adds numbers and Vectors before element `i`.
#[primitive("Vector.insrt")]
fn insrt(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let numbers = gather(arguments.get(1..).unwrap_or_default())?;
    change(context, vector, |elements| insert(elements, arguments.index(0, 0..elements.len() + 1)?, &numbers))
}

/// `remove(i)` drops an element, and `remove(first, last)` a range.
#[primitive("Vector.remove")]
fn remove(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change(context, vector, |elements| {
        let first = arguments.index(0, 0..elements.len())?;
        let last = if arguments.len() > 1 { arguments.index(1, first..elements.len())? } else { first };
        elements.drain(first..=last);
        Ok(())
    })
}

/// `c()` is a new copy; `c(first)` and `c(first, last)` copy a range.
#[primitive("Vector.c")]
fn c(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let copy = read(vector, |elements| Ok(elements[range(arguments, elements.len())?].to_vec()))?;
    make(context, copy)
}

/// `copy(source)` makes it equal to another. `copy(source, to)`, `copy(source, first, last)`,
/// `copy(source, to, first, last)` and `copy(source, to, first, last, to_step, from_step)` copy into part of it.
#[primitive("Vector.copy")]
fn copy(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change_with(context, vector, arguments.body(0)?, |elements, source| {
        let has_place = matches!(arguments.len(), 2 | 4..);
        let place = if has_place { length(&arguments[1..])? } else { 0 };
        let rest = &arguments[1 + usize::from(has_place)..];
        // A last index of -1 means the end.
        let bounds = &rest[..rest.len().min(if rest.number_or(1, 0.0)? == -1.0 { 1 } else { 2 })];
        let step = |position| if position < rest.len() { rest.index(position, 1..1 << 31) } else { Ok(1) };
        let (to_step, chosen) = (step(2)?, source[range(bounds, source.len())?].iter().step_by(step(3)?));
        let needed = place.saturating_add((chosen.len() * to_step).saturating_sub(to_step - 1));
        super::resize(elements, if arguments.len() == 1 { needed } else { needed.max(elements.len()) })?;
        elements[place..]
            .iter_mut()
            .step_by(to_step)
            .zip(chosen)
            .for_each(|(element, number)| *element = *number);
        Ok(())
    })
}

/// `reverse()` turns it round.
#[primitive("Vector.reverse")]
fn reverse(context: &mut Context, vector: Receiver, _arguments: &[Value]) -> Outcome<Tagged> {
    change(context, vector, |elements| {
        elements.reverse();
        Ok(())
    })
}

/// `setrand(random)` fills it with draws, and `setrand(random, first, last)` a range.
#[primitive("Vector.setrand")]
fn setrand(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let mut random = arguments.body::<Random>(0)?.borrow_mut();
    change(context, vector, |elements| {
        range(&arguments[1..], elements.len()).map(|range| elements[range].fill_with(|| random.draw()))
    })
}
