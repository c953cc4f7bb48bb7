//! Tools that run a template: the name of a procedure, a list with `?` in it, or `[[inputs] body]`.
//! The frontend writes their loops, with these routines for the parts that run no code.

use logoc_core::{List, Outcome, Reusable, Value, form, routine};

use super::data::{members_of, sentence_part, shaped_like};
use super::errors::{dislike, out_of_range};
use super::value::{Thing, allow_members, look, natural, to_list};

logoc_core::category!(Logo, "templates");

form! {
    /// Runs a template with the members of a list as its inputs.
    "apply", inputs = [ANY, LIST], result = ANY;
    /// Runs a template with the other inputs as its own.
    "invoke", inputs = [ANY, ANY | REPEATABLE], default_inputs = 2, result = ANY;
    /// Runs the last input, a template, for each member of a list or word, or of several side by side.
    "foreach", inputs = [ANY, ANY, ANY | REPEATABLE];
    /// Gives a template's values for the members of a list or word, or of several side by side.
    "map", inputs = [ANY, ANY, ANY | REPEATABLE], result = ANY;
    /// Is `map`, with the values joined as by `sentence`.
    "map.se", inputs = [ANY, ANY, ANY | REPEATABLE], result = LIST;
    /// Gives the members of a list or word for which a template is true.
    "filter", inputs = [ANY, ANY], result = ANY;
    /// Gives the first member of a list or word for which a template is true, or the empty list.
    "find", inputs = [ANY, ANY], result = ANY;
    /// Combines the members of a list or word two at a time with a template, from the right.
    "reduce", inputs = [ANY, ANY], result = ANY;
    /// Gives a template's values for every way of taking one member from each list.
    "crossmap", inputs = [ANY, LIST, LIST | REPEATABLE], result = LIST;
    /// Feeds a template its own value so many times, or until a first template is true, from a starting value. More
    /// templates and starting values may follow in pairs, and then one template for the result.
    "cascade", inputs = [ANY, ANY, ANY, ANY | REPEATABLE], result = ANY;
    /// Is `cascade`, with two templates and starting values.
    "cascade.2", inputs = [ANY, ANY, ANY, ANY | REPEATABLE], default_inputs = 5, result = ANY;
    /// Runs a template for each member, `?in`, of a list, with its last value as `?out`, until a first template, if
    /// it is not empty, is true.
    "transfer", inputs = [ANY, ANY, LIST], result = ANY;
    /// Gives a template's first input, or the one with this number; `?2` is short for `(? 2)`.
    "?", inputs = [NUMBER | OPTIONAL], result = ANY;
    /// Gives the position of the member that a template is at; outside a template it is `repcount`.
    "#", result = NUMBER;
    /// Gives the members after the one that a template is at, in the first data or that with this number.
    "?rest", inputs = [NUMBER | OPTIONAL], result = ANY;
    /// Gives the member that `transfer` is at.
    "?in", result = ANY;
    /// Gives the value that `transfer` has so far.
    "?out", result = ANY;
}

/// The members of further data, of which there must be as many as of the first.
#[routine]
fn members_alongside(data: &Value, count: f64) -> Outcome<List> {
    Some(members_of(data)?).filter(|members| members.len() >= count as usize).ok_or_else(|| dislike(data))
}

/// As `members_of`, and for an array too.
#[routine(effects = READS_STATE)]
fn members_of_any(data: &Value) -> Outcome<List> {
    if let Thing::Array(array) = look(data)? { array.to_list() } else { members_of(data) }
}

/// An empty list to add to.
#[routine(effects = WRITES_STATE)]
fn with_room_for(count: f64) -> List {
    List::with_capacity(count as usize)
}

#[routine]
fn append(list: Reusable<List>, member: Value) -> List {
    list.appended(member)
}

/// `sentence`, for the members of a list.
#[routine]
fn flatten(parts: &List) -> Outcome<List> {
    let mut members = Vec::new();
    for part in parts.iter() {
        let more = sentence_part(part)?;
        allow_members(members.len() + more.len())?;
        members.extend_from_slice(more);
    }
    Ok(members.into())
}

/// What follows a position in one of a template's data.
#[routine]
fn rest_of_data(all: &Value, which: f64, position: f64) -> Outcome<Value> {
    let data = to_list(all)?.get(natural(which)?.wrapping_sub(1)).ok_or_else(|| out_of_range(which))?;
    let members = members_of(data)?;
    shaped_like(data, members.slice((position as usize).min(members.len())..members.len()))
}

/// Every list that takes one member from each of these, the last changing fastest.
#[routine]
fn combinations(data: &Value) -> Outcome<List> {
    let choices = to_list(data)?.iter().map(members_of).collect::<Outcome<Vec<_>>>()?;
    let count = choices.iter().fold(1_usize, |count, choice| count.saturating_mul(choice.len()));
    allow_members(count.saturating_mul(choices.len().max(1)))?;
    let combination = |mut index: usize| {
        let choose = |choice: &List| {
            let chosen = choice[index % choice.len()].clone();
            index /= choice.len();
            chosen
        };
        let mut members: Vec<Value> = choices.iter().rev().map(choose).collect();
        members.reverse();
        Value::from(members)
    };
    Ok((0..count).map(combination).collect())
}

/// The input with this number among those that a template was applied to; unset if there is none.
#[routine(result = ANY | UNSET)]
fn slot_in(inputs: &Value, number: f64) -> Outcome<Value> {
    Ok(to_list(inputs)?.get(number as usize - 1).cloned().unwrap_or(Value::UNSET))
}
