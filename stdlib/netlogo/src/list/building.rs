//! Making lists.

use super::CATEGORY;
use logoc_core::{Context, List, Outcome, Reusable, Types, Value, bounds, fail, maths, primitive};
use logoc_world::World;

use super::{Sequence, check_length};
use crate::errors::wrong_type;

/// A list of the inputs.
#[primitive("list", default_inputs = 2, minimum_inputs = 0)]
fn list(items: &[Value]) -> List {
    items.to_vec().into()
}

/// A list with one more item at its front.
#[primitive("fput")]
fn fput(item: Value, list: Reusable<List>) -> List {
    list.prepended(item)
}

/// A list with one more item at its end.
#[primitive("lput")]
fn lput(item: Value, list: Reusable<List>) -> List {
    list.appended(item)
}

/// One list of all the inputs, where an input that is a list gives its items.
#[primitive("sentence", "se", default_inputs = 2, minimum_inputs = 0)]
fn sentence(parts: &[Value]) -> Outcome<List> {
    fn items(part: &Value) -> &[Value] {
        part.as_list().map_or(std::slice::from_ref(part), List::as_slice)
    }
    let total = parts.iter().map(|part| items(part).len()).sum();
    check_length(total)?;
    // Growing a list that is most of the result keeps a loop of such steps linear.
    let bulk = |(at, part): (usize, &Value)| {
        part.as_list().filter(|list| list.len() > 8 * (total - list.len() + 2)).map(|list| (at, list.clone()))
    };
    let Some((at, mut joined)) = parts.iter().enumerate().find_map(bulk) else {
        bounds::afford_items::<Value>(total)?;
        let mut joined = Vec::with_capacity(total);
        for part in parts {
            match part.as_list() {
                Some(list) => list.copy_to(&mut joined),
                None => joined.push(part.clone()),
            }
        }
        return Ok(joined.into());
    };
    for item in parts[at + 1..].iter().flat_map(items) {
        joined.push(item.clone());
    }
    for item in parts[..at].iter().flat_map(items).rev() {
        joined = Reusable::last_use(&mut joined).prepended(item.clone());
    }
    Ok(joined)
}

/// Evenly spaced numbers that stop short of an end: `range stop`, `(range start stop)` or `(range start stop step)`.
#[primitive("range", inputs = [NUMBER | REPEATABLE], default_inputs = 1, minimum_inputs = 1, effects = PURE)]
fn range(world: &World, inputs: &[Value]) -> Outcome<List> {
    let number =
        |input: &Value| input.as_number().ok_or_else(|| wrong_type(world, "range", Types::NUMBER, input));
    let (start, stop, step) = match inputs {
        [stop] => (0.0, number(stop)?, 1.0),
        [start, stop] => (number(start)?, number(stop)?, 1.0),
        [start, stop, step] => (number(start)?, number(stop)?, number(step)?),
        _ => fail!("range expects at most three arguments"),
    };
    if step == 0.0 {
        fail!("The step-size for range must be non-zero.");
    }
    let steps = ((stop - start) / step).clamp(0.0, f64::MAX / 2.0);
    // Two units in the last place allow for the rounding of a step such as 0.1.
    let length = maths::ceil(steps - 2.0 * (steps.next_up() - steps)) as usize;
    check_length(length)?;
    Ok(bounds::collect((0..length as i32).map(|index| Value::number(f64::from(index) * step + start)))?
        .into())
}

/// A list or a string, back to front.
#[primitive("reverse", inputs = [LIST | STRING], result = LIST | STRING, relation = SameAs(0))]
fn reverse(sequence: &Value) -> Outcome<Value> {
    match Sequence::of(sequence) {
        Sequence::List(list) => bounds::collect(list.iter().rev().cloned()).map(Value::from),
        Sequence::Text(text) => {
            bounds::afford(text.len()).map(|()| text.chars().rev().collect::<String>().into())
        }
    }
}

/// The items of a list in a random order.
#[primitive("shuffle", effects = DRAWS)]
fn shuffle(context: &mut Context, list: &List) -> Outcome<List> {
    let mut items = bounds::collect(list.iter().cloned())?;
    for last in (1..items.len()).rev() {
        if last % bounds::STRIDE == 0 {
            context.poll()?;
        }
        items.swap(last, context.generator.below(last + 1));
    }
    Ok(items.into())
}
