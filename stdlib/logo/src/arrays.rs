//! Arrays.

use logoc_core::{Effects, List, Outcome, Value, primitive};

use super::data::item;
use super::effects::{OWN, WRITES_ARRAYS};
use super::errors::{dislike, too_large};
use super::limits;
use super::machine::Machine;
use super::value::*;

logoc_core::category!(Logo, "arrays");

const WRITING: Effects = OWN.or(WRITES_ARRAYS);

fn origin(given: &[Value]) -> Outcome<i64> {
    given.first().map_or(Ok(1), |origin| {
        i32::try_from(whole(to_number(origin)?)?).map(i64::from).map_err(|_| dislike(origin))
    })
}

/// Makes an array of so many empty lists. Its first index is 1, or the second input.
#[primitive("array", inputs = [NUMBER, NUMBER | OPTIONAL], effects = (OWN))]
pub fn array(size: f64, first_index: &[Value]) -> Outcome<Value> {
    Ok(Array::of(vec![empty_list(); allow_members(natural(size)?)?], origin(first_index)?))
}

/// Makes an array of arrays, with the sizes in a list. Its first indices are 1, or the second input.
#[primitive("mdarray", inputs = [LIST, NUMBER | OPTIONAL], effects = (OWN))]
fn mdarray(sizes: &Value, first_index: &[Value]) -> Outcome<Value> {
    /// An inner array takes as much memory as this many members.
    const OVERHEAD: usize = 12;
    fn build(sizes: &[usize], origin: i64) -> Value {
        let Some((&size, inner)) = sizes.split_first() else { return empty_list() };
        Array::of((0..size).map(|_| build(inner, origin)).collect(), origin)
    }
    let counts = to_list(sizes)?.iter().map(|size| natural(to_number(size)?)).collect::<Outcome<Vec<_>>>()?;
    match counts.len() {
        0 => return Err(dislike(sizes)),
        dimensions if dimensions > limits::NESTING => {
            return Err(too_large("an array", limits::NESTING, "dimensions"));
        }
        _ => {}
    }
    counts.iter().try_fold(1_usize, |arrays, &count| {
        allow_members(arrays.saturating_mul(count.max(OVERHEAD))).map(|_| arrays * count)
    })?;
    Ok(build(&counts, origin(first_index)?))
}

/// Makes an array of the members of a list. Its first index is 1, or the second input.
#[primitive("listtoarray", inputs = [LIST, NUMBER | OPTIONAL], effects = (OWN))]
fn listtoarray(list: &Value, first_index: &[Value]) -> Outcome<Value> {
    Ok(Array::of(to_list(list)?.to_vec(), origin(first_index)?))
}

/// Makes a list of the members of an array.
#[primitive("arraytolist", effects = READS_STATE)]
fn arraytolist(array: &Value) -> Outcome<List> {
    to_array(array)?.to_list()
}

/// Replaces the member of an array that has this index. The array may not come to hold itself.
#[primitive("setitem", effects = (WRITING))]
fn setitem(machine: &mut Machine, index: f64, array: &Value, value: Value) -> Outcome {
    if value.is_counted() && !is_flat(&value) {
        let identity = to_array(array)?.identity();
        if holds_array(&value, |inner| inner.identity() == identity)? {
            return Err(dislike(&value));
        }
    }
    setitem_unchecked(machine, index, array, value)
}

/// Whether it plainly holds no array.
fn is_flat(value: &Value) -> bool {
    let is_word = |value: &Value| !value.is_counted() || value.cast::<Word>().is_some();
    is_word(value) || value.as_list().is_some_and(|members| members.iter().all(is_word))
}

/// Is `setitem`, without the check that the array does not hold itself.
#[primitive(".setitem", effects = (WRITING))]
#[inline]
fn setitem_unchecked(machine: &mut Machine, index: f64, array: &Value, value: Value) -> Outcome {
    let array = to_array(array)?;
    let position = array.position(whole(index)?).ok_or_else(|| dislike(&index.into()))?;
    if array.is_common() {
        machine.settle()?;
    }
    array.set(position, value)
}

fn descend(indices: &[Value], array: &Value) -> Outcome<Value> {
    indices.iter().try_fold(array.clone(), |outer, index| item(to_number(index)?, &outer))
}

/// Gives the member of an array of arrays that a list of indices selects.
#[primitive("mditem", effects = READS_STATE)]
fn mditem(indices: &Value, array: &Value) -> Outcome<Value> {
    descend(to_list(indices)?, array)
}

/// Replaces the member of an array of arrays that a list of indices selects.
#[primitive("mdsetitem", effects = (WRITING))]
fn mdsetitem(machine: &mut Machine, indices: &Value, array: &Value, value: Value) -> Outcome {
    let (last, outer) = to_list(indices)?.split_last().ok_or_else(|| dislike(indices))?;
    setitem(machine, to_number(last)?, &descend(outer, array)?, value)
}
