//! Arithmetic element by element, which vector instructions can do without changing any result.

use super::CATEGORY;
use logoc_core::vector::Width;
use logoc_core::{Context, Outcome, Value, fail, primitive};

use super::{change, change_from_source, change_with, elements, range};
use crate::machine::calls::Function;
use crate::machine::{Arguments, Pointer, Receiver, Tagged};
use crate::math;

#[inline(always)]
fn map(elements: &mut [f64], operation: impl Fn(f64) -> f64) -> Outcome {
    Width::best().run(
        #[inline(always)]
        || elements.iter_mut().for_each(|element| *element = operation(*element)),
    );
    Ok(())
}

/// With a number, or with each element of a Vector of the same size.
#[inline(always)]
fn combine(
    context: &mut Context,
    vector: Receiver,
    arguments: &[Value],
    operation: impl Fn(f64, f64) -> f64,
) -> Outcome<Tagged> {
    if !arguments.is_object(0) {
        let number = arguments.number(0)?;
        return change(context, vector, |elements| map(elements, |element| operation(element, number)));
    }
    change_with(context, vector, arguments.body(0)?, |elements, others| {
        if others.len() != elements.len() {
            fail!("Vector argument has the wrong size: {} and not {}", others.len(), elements.len());
        }
        Width::best().run(
            #[inline(always)]
            || {
                elements
                    .iter_mut()
                    .zip(others)
                    .for_each(|(element, other)| *element = operation(*element, *other))
            },
        );
        Ok(())
    })
}

/// `add(x)` adds a number, or a Vector of the same size.
#[primitive("Vector.add")]
fn add(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    combine(context, vector, arguments, |left, right| left + right)
}

/// `sub(x)` subtracts a number, or a Vector of the same size.
#[primitive("Vector.sub")]
fn sub(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    combine(context, vector, arguments, |left, right| left - right)
}

/// `mul(x)` multiplies by a number, or by a Vector of the same size.
#[primitive("Vector.mul")]
fn mul(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    combine(context, vector, arguments, |left, right| left * right)
}

/// `div(x)` divides by a number, or by a Vector of the same size.
#[primitive("Vector.div")]
fn div(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    if !arguments.is_object(0) && arguments.number(0)? == 0.0 {
        fail!("Vector Division by zero");
    }
    combine(context, vector, arguments, |left, right| left / right)
}

/// `pow(p)` raises each element to a power. `pow(source, p)` copies the source first.
#[primitive("Vector.pow")]
fn pow(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change_from_source(context, vector, arguments, |elements, arguments| match arguments.number(0)? {
        2.0 => map(elements, |element| element * element),
        power if power.fract() != 0.0 && elements.iter().any(|&element| element < 0.0) => {
            fail!("exponentiation argument out of domain")
        }
        power => map(elements, |element| element.powf(power)),
    })
}

/// `sqrt()` takes the square root of each element. `sqrt(source)` copies the source first.
#[primitive("Vector.sqrt")]
fn sqrt(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change_from_source(context, vector, arguments, |elements, _| {
        math::sqrt(elements.iter().copied().fold(0.0, f64::min))?;
        map(elements, f64::sqrt)
    })
}

/// `abs()` takes the magnitude of each element. `abs(source)` copies the source first.
#[primitive("Vector.abs")]
fn abs(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change_from_source(context, vector, arguments, |elements, _| map(elements, f64::abs))
}

/// `integral(source, dx)` makes a running sum, in which all but the first element count `dx` times. Either argument
/// may be left out.
#[primitive("Vector.integral")]
fn integral(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    change_from_source(context, vector, arguments, |elements, arguments| {
        let step = arguments.number_or(0, 1.0)?;
        (1..elements.len()).for_each(|index| elements[index] = elements[index - 1] + elements[index] * step);
        Ok(())
    })
}

/// `apply("name")` passes each element through a function, and `apply("name", first, last)` a range.
#[primitive("Vector.apply")]
fn apply(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let function = Function::named(context, &arguments.text(0)?)?;
    // The function may change this very Vector, so nothing is borrowed across a call.
    let (place, length) = elements(vector)?;
    for index in range(&arguments[1..], length)? {
        let element = Pointer::Element(place, index);
        let result = function.call(context, element.reach(0)?.get())?;
        element.reach(0)?.set(result);
    }
    change(context, vector, |_| Ok(()))
}
