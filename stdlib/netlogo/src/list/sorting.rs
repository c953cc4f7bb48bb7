//! Sorting.

use super::CATEGORY;
use std::cmp::Ordering;

use logoc_core::{
    Agent, Caller, Closure, List, Myself, Outcome, Types, Value, bounds, fail, primitive, routine,
};
use logoc_world::{AgentSet, World, compare_text};

use super::timsort::{self, Failure};
use crate::errors::{check_input_count, wrong_type};

/// The agents of a set in their natural order; or, in rising order, the numbers of a list, failing those its
/// strings, and failing those its agents.
#[primitive("sort", inputs = [LIST | AGENTSET], effects = READS_SPACE, unordered = true)]
fn sort(world: &World, collection: &Value) -> Outcome<List> {
    if let Some(set) = collection.cast::<AgentSet>() {
        return Ok(world.sorted(set).into_iter().map(Value::from).collect());
    }
    let items = collection.as_list().map_or(&[][..], List::as_slice);
    // Flipping all but the sign of a negative number makes the bits sort as the numbers do, and undoes itself.
    let key = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    bounds::afford_items::<Value>(items.len())?;
    let mut keys: Vec<i64> =
        items.iter().filter(|item| item.is_number()).map(|item| key(item.bits() as i64)).collect();
    if !keys.is_empty() {
        bounds::sort_unstable(&mut keys)?;
        return Ok(keys
            .into_iter()
            .map(|sorted| Value::number(f64::from_bits(key(sorted) as u64)))
            .collect());
    }
    let mut texts: Vec<_> = items.iter().filter_map(Value::as_text).collect();
    if !texts.is_empty() {
        bounds::sort_by(&mut texts, |first, second| compare_text(first, second))?;
        return Ok(texts.into_iter().map(|text| Value::from(text.clone())).collect());
    }
    let mut agents: Vec<Agent> = items.iter().filter_map(Value::as_agent).collect();
    bounds::sort_by(&mut agents, |&first, &second| world.compare_agents(first, second))?;
    Ok(agents.into_iter().map(Value::from).collect())
}

#[routine(effects = PURE)]
fn check_comparison(precedes: &Closure) -> Outcome {
    check_input_count(precedes.inputs, 2)
}

/// A list or an agentset as a sorted list. The reporter says whether its first input goes before its second.
#[primitive("sort-by", inputs = [REPORTER, LIST | AGENTSET], prechecks = [(1, &CHECK_COMPARISON)])]
fn sort_by(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    Myself(asker): Myself,
    precedes: &Closure,
    collection: &Value,
) -> Outcome<List> {
    check_comparison(precedes)?;
    let list = match collection.cast::<AgentSet>() {
        Some(set) => world.shuffled_members(set).iter().copied().map(Value::from).collect(),
        None => collection.as_list().cloned().unwrap_or_else(List::empty),
    };
    let mut goes_before = |first: &Value, second: &Value| {
        let answer = precedes.call(world, &[caller.into(), asker.into(), first.clone(), second.clone()])?;
        answer.as_boolean().ok_or_else(|| wrong_type(world, "sort-by", Types::BOOLEAN, &answer))
    };
    let mut items = bounds::collect(list.iter())?;
    let sorted = timsort::sort(&mut items, |first, second| {
        Ok(if goes_before(second, first)? {
            Ordering::Greater
        } else {
            false.cmp(&goes_before(first, second)?)
        })
    });
    match sorted {
        Ok(()) => Ok(items.into_iter().cloned().collect()),
        Err(Failure::Comparison(failure)) => Err(failure),
        Err(Failure::Inconsistent) => {
            fail!("predicate is not a strictly-less-than or strictly-greater than relation")
        }
    }
}
