//! Sorting and searching. Comparisons allow for `float_epsilon`, as the operators do.

use super::CATEGORY;
use logoc_core::{Context, Outcome, Value, fail, primitive};

use super::{Vector, change, change_from_source, change_with, make, read};
use crate::machine::{Arguments, Receiver, Registers, Tagged};

/// The test that a comparator and its one or two numbers describe.
fn condition(arguments: &[Value], epsilon: f64) -> Outcome<impl Fn(f64) -> bool + use<>> {
    let (comparator, first) = (arguments.text(0)?, arguments.number(1)?);
    // Which of less, equal and greater will do, for the first number and for the second.
    const ALL: [bool; 3] = [true; 3];
    let allowed = match comparator.as_str() {
        "==" => [[false, true, false], ALL],
        "!=" => [[true, false, true], ALL],
        "<" => [[true, false, false], ALL],
        "<=" => [[true, true, false], ALL],
        ">" => [[false, false, true], ALL],
        ">=" => [[false, true, true], ALL],
        ends @ ("[]" | "[)" | "(]" | "()") => {
            [[false, ends.starts_with('['), true], [true, ends.ends_with(']'), false]]
        }
        other => fail!("Invalid comparator {other}: use ==, !=, <, <=, >, >=, [], [), (] or ()"),
    };
    let second = if allowed[1] == ALL { first } else { arguments.number(2)? };
    let side = move |number: f64, bound: f64| {
        if (number - bound).abs() <= epsilon { 1 } else { 2 * usize::from(number > bound) }
    };
    Ok(move |number: f64| {
        !number.is_nan() && allowed[0][side(number, first)] && allowed[1][side(number, second)]
    })
}

/// `where(comparator, x)` keeps the elements that pass a test such as `">", 3` or `"[)", 1, 5`. A Vector before the
/// comparator is copied in first.
#[primitive("Vector.where")]
fn keep_where(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let epsilon = Registers::of(context).epsilon();
    change_from_source(context, vector, arguments, |elements, arguments| {
        condition(arguments, epsilon).map(|passes| elements.retain(|&element| passes(element)))
    })
}

/// `indvwhere(comparator, x)` is like `where`, but keeps the indices of the elements.
#[primitive("Vector.indvwhere")]
fn indvwhere(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let epsilon = Registers::of(context).epsilon();
    change_from_source(context, vector, arguments, |elements, arguments| {
        let passes = condition(arguments, epsilon)?;
        *elements =
            (0..elements.len()).filter(|&index| passes(elements[index])).map(|index| index as f64).collect();
        Ok(())
    })
}

/// `indwhere(comparator, x)` is the index of the first element that passes the test, or -1.
#[primitive("Vector.indwhere")]
fn indwhere(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let passes = condition(arguments, Registers::of(context).epsilon())?;
    read(vector, |elements| {
        Ok(elements.iter().position(|&element| passes(element)).map_or(-1.0, |index| index as f64))
    })
}

/// `contains(number)` is 1 or 0.
#[primitive("Vector.contains")]
fn contains(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (wanted, epsilon) = (arguments.number(0)?, Registers::of(context).epsilon());
    read(vector, |elements| Ok(elements.iter().any(|element| (element - wanted).abs() <= epsilon).into()))
}

/// `eq(other)` is 1 if the two have equal elements, and 0 if not.
#[primitive("Vector.eq")]
fn eq(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (others, epsilon) = (&arguments.body::<Vector>(0)?.borrow().0, Registers::of(context).epsilon());
    let is_close = |(left, right): (&f64, &f64)| (left - right).abs() <= epsilon;
    read(vector, |elements| {
        Ok((elements.len() == others.len() && elements.iter().zip(others.iter()).all(is_close)).into())
    })
}

/// Turns a number's bits into an integer of the same order, and back again.
fn flip(bits: u64) -> u64 {
    bits ^ (bits.cast_signed() >> 63).cast_unsigned() >> 1
}

/// `sort()` puts the elements in ascending order.
#[primitive("Vector.sort")]
fn sort(context: &mut Context, vector: Receiver, _arguments: &[Value]) -> Outcome<Tagged> {
    change(context, vector, |elements| {
        // Integers compare faster. Both conversions reuse the memory.
        let keys = std::mem::take(elements).into_iter().map(|element| flip(element.to_bits()).cast_signed());
        let mut keys: Vec<i64> = keys.collect();
        keys.sort_unstable();
        *elements = keys.into_iter().map(|key| f64::from_bits(flip(key.cast_unsigned()))).collect();
        Ok(())
    })
}

/// `sortindex()` is a new Vector of the indices in sorted order, ties by position. `sortindex(target)` fills that one.
#[primitive("Vector.sortindex")]
fn sortindex(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let order = |elements: &[f64]| {
        let mut indices: Vec<usize> = (0..elements.len()).collect();
        indices.sort_by(|&left, &right| (elements[left] + 0.0).total_cmp(&(elements[right] + 0.0)));
        indices.into_iter().map(|index| index as f64).collect()
    };
    if arguments.is_empty() {
        return make(context, read(vector, |elements| Ok(order(elements)))?);
    }
    change_with(context, Receiver(arguments.object(0)?), vector.body()?, |indices, elements| {
        *indices = order(elements);
        Ok(())
    })
}
