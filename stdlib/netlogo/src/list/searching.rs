//! Finding and removing items by value.

use super::CATEGORY;
use indexmap::IndexMap;
use logoc_core::{List, Outcome, Types, Value, bounds, primitive, routine};
use logoc_world::{AgentSet, Key, World};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Sequence;
use crate::errors::wrong_type;

fn text_input<'a>(world: &World, name: &str, value: &'a Value) -> Outcome<&'a str> {
    value.as_str().ok_or_else(|| wrong_type(world, name, Types::STRING, value))
}

#[inline]
fn index_in(world: &World, wanted: &Value, list: &List) -> Outcome<Option<usize>> {
    Ok(match wanted.as_number() {
        // Every other value has the bits of a NaN, and so equals no number.
        Some(number) => list.iter().position(|item| f64::from_bits(item.bits()) == number),
        None if wanted.as_agent().is_some_and(|agent| world.is_alive(agent)) => {
            list.iter().position(|item| item.bits() == wanted.bits())
        }
        None if wanted.as_text().is_some() => list.iter().position(|item| world.equal(wanted, item)),
        None => {
            // Each comparison may be a long one.
            let index =
                list.iter().position(|item| world.context.poll().is_err() || world.equal(wanted, item));
            world.context.poll().map(|()| index)?
        }
    })
}

/// For a number or a boolean: the test of whether the value with some bits is not equal to it.
#[inline(always)]
fn differs_by_bits(value: &Value) -> Option<impl Fn(u64) -> bool> {
    // Any other value has the bits of a NaN, and the two zeros are equal.
    let (own, number) = (value.bits(), f64::from_bits(value.bits()));
    let differs = move |bits| (bits != own) & (f64::from_bits(bits) != number);
    (value.is_number() || value.as_boolean().is_some()).then_some(differs)
}

/// Whether a list has this item, a string has this text in it, or an agentset has this agent.
#[primitive("member?", inputs = [ANY, LIST | STRING | AGENTSET], effects = READS_SPACE | READS_STATE,
    evaluated_first = [1])]
fn is_member(world: &World, wanted: &Value, collection: &Value) -> Outcome<bool> {
    if let Some(set) = collection.cast::<AgentSet>() {
        let agent = wanted.as_agent().ok_or_else(|| wrong_type(world, "member?", Types::AGENT, wanted))?;
        world.require_alive(agent)?;
        return Ok(world.contains(set, agent));
    }
    Ok(match Sequence::of(collection) {
        Sequence::List(list) => index_in(world, wanted, list)?.is_some(),
        Sequence::Text(text) => text.contains(text_input(world, "member?", wanted)?),
    })
}

/// Where an item first stands in a list, or some text in a string, counting from 0. False if it is not there.
#[primitive("position", inputs = [ANY, LIST | STRING], result = NUMBER | BOOLEAN, effects = READS_SPACE | READS_STATE,
    evaluated_first = [1])]
fn position(world: &World, wanted: &Value, sequence: &Value) -> Outcome<Value> {
    let index = match Sequence::of(sequence) {
        Sequence::List(list) => index_in(world, wanted, list)?,
        Sequence::Text(text) => {
            let start = text.find(text_input(world, "position", wanted)?);
            start.map(|start| if text.is_ascii() { start } else { text[..start].encode_utf16().count() })
        }
    };
    Ok(index.map_or(Value::FALSE, |index| Value::number(index as f64)))
}

/// A list without any copy of an item, or a string without any copy of some text.
#[primitive(
    "remove",
    inputs = [ANY, LIST | STRING],
    result = LIST | STRING,
    relation = SameAs(1),
    effects = READS_SPACE | READS_STATE
)]
fn remove(world: &World, unwanted: &Value, sequence: &Value) -> Outcome<Value> {
    Ok(match Sequence::of(sequence) {
        Sequence::List(list) if let Some(differs) = differs_by_bits(unwanted) => {
            bounds::afford_items::<Value>(list.len())?;
            list.sifted(differs).into()
        }
        Sequence::List(list) => {
            let Some(first) = index_in(world, unwanted, list)? else { return Ok(sequence.clone()) };
            bounds::afford_items::<Value>(list.len())?;
            let mut kept = Vec::with_capacity(list.len() - 1);
            kept.extend_from_slice(&list[..first]);
            kept.extend(list[first + 1..].iter().filter(|item| !world.equal(unwanted, item)).cloned());
            kept.into()
        }
        Sequence::Text(text) => text.replace(text_input(world, "remove", unwanted)?, "").into(),
    })
}

/// `length remove`, which is how models count items.
#[routine(effects = READS_SPACE | READS_STATE, wide = true, range = Finite)]
fn length_without(world: &World, unwanted: &Value, sequence: &Value) -> Outcome<f64> {
    if let (Some(list), Some(differs)) = (sequence.as_list(), differs_by_bits(unwanted)) {
        return Ok(list.iter().filter(|item| differs(item.bits())).count() as f64);
    }
    Ok(super::items::length(&remove(world, unwanted, sequence)?))
}

/// A list with only the first copy of each item.
#[primitive("remove-duplicates", effects = READS_SPACE | READS_STATE)]
fn remove_duplicates(world: &World, list: &List) -> Outcome<List> {
    #[allow(clippy::mutable_key_type, reason = "the world cannot change while it is borrowed")]
    let mut seen = FxHashSet::with_capacity_and_hasher(list.len().min(1024), FxBuildHasher);
    let mut kept = Vec::new();
    for value in list.iter() {
        world.context.poll()?;
        if seen.len() == seen.capacity() {
            // The next table is filled while this one is still there.
            bounds::afford_items::<Key>(seen.len() * 5 / 2)?;
        }
        if seen.insert(Key { world, value }) {
            kept.push(value.clone());
        }
    }
    Ok(kept.into())
}

/// The items that occur most often in a list, in order of first appearance.
#[primitive("modes", effects = READS_SPACE | READS_STATE)]
fn modes(world: &World, list: &List) -> Outcome<List> {
    let mut counts = IndexMap::<Key, usize, FxBuildHasher>::default();
    for value in list.iter() {
        world.context.poll()?;
        if counts.len() == counts.capacity() {
            bounds::afford_items::<usize>(counts.len() * 5 / 2)?;
        }
        *counts.entry(Key { world, value }).or_default() += 1;
    }
    let most = counts.values().max();
    Ok(counts.iter().filter(|&(_, count)| Some(count) == most).map(|(key, _)| key.value.clone()).collect())
}
