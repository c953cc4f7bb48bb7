//! Equality, hashing and order of values.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use logoc_core::{List, Value, View};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{AgentSet, World};

/// A comparison that has met this many inner lists starts to remember them.
const MANY_LISTS: usize = 10_000;

impl World {
    /// NetLogo's `=`.
    #[inline]
    pub fn equal(&self, first: &Value, second: &Value) -> bool {
        if first.is_number() || second.is_number() {
            // Every other value has the bits of a NaN, and so equals no number.
            return f64::from_bits(first.bits()) == f64::from_bits(second.bits());
        }
        first.bits() == second.bits() || self.equal_though_distinct(first, second)
    }

    fn equal_though_distinct(&self, first: &Value, second: &Value) -> bool {
        if let Some(first) = first.as_text() {
            second.as_str() == Some(first)
        } else if let Some(first) = first.as_list() {
            second
                .as_list()
                .is_some_and(|second| first.len() == second.len() && self.equal_lists(first, second))
        } else if first.as_agent().is_some_and(|agent| self.is_alive(agent)) || first.as_boolean().is_some() {
            false
        } else {
            self.equal_of_rarer_types(first, second)
        }
    }

    #[inline(never)]
    fn equal_of_rarer_types(&self, first: &Value, second: &Value) -> bool {
        match (first.view(), second.view()) {
            (View::AgentSet, View::AgentSet) => {
                first.cast().zip(second.cast()).is_some_and(|(a, b)| self.equal_sets(a, b))
            }
            (View::Object(first), View::Object(second)) => {
                // Only objects that contain themselves get this deep. The alarm cuts a comparison short, and the run ends.
                !self.context.stack_is_low()
                    && self.context.poll().is_ok()
                    && first.equals(second, &|first, second| self.equal(first, second))
            }
            (View::Nobody, _) => self.is_gone(second),
            (_, View::Nobody) => self.is_gone(first),
            _ => first.types() == second.types() && self.is_gone(first) && self.is_gone(second),
        }
    }

    #[inline]
    fn is_gone(&self, value: &Value) -> bool {
        value.as_agent().is_some_and(|agent| !self.is_alive(agent))
    }

    /// For lists of one length.
    fn equal_lists(&self, first: &List, second: &List) -> bool {
        if first.height() > 1 && second.height() > 1 {
            return self.equal_nested_lists(first, second);
        }
        first.iter().zip(second.iter()).all(|(first, second)| self.equal(first, second))
    }

    /// Lists may nest more deeply than the stack allows, so inner ones wait in a queue.
    #[inline(never)]
    fn equal_nested_lists(&self, first: &List, second: &List) -> bool {
        let (mut next, mut waiting) = (Some((first, second)), Vec::new());
        // Lists built by doubling reach one inner pair by countless routes.
        let (mut met, mut compared) = (0, FxHashSet::default());
        while let Some((first, second)) = next {
            if first.len() != second.len() {
                return false;
            }
            for (first, second) in first.iter().zip(second.iter()) {
                match first.as_list().zip(second.as_list()) {
                    Some(inner) if first.bits() != second.bits() => {
                        met += 1;
                        if met < MANY_LISTS || compared.insert((first.bits(), second.bits())) {
                            waiting.push(inner);
                        }
                    }
                    _ if self.equal(first, second) => {}
                    _ => return false,
                }
            }
            next = waiting.pop();
        }
        true
    }

    fn equal_sets(&self, first: &AgentSet, second: &AgentSet) -> bool {
        first.types() == second.types()
            && self.count(first) == self.count(second)
            && self.living(&self.members(second)).all(|agent| self.contains(first, agent))
    }

    /// The order of two numbers, two strings, or two agents of one kind. Other pairs have none.
    pub fn order(&self, first: &Value, second: &Value) -> Option<Ordering> {
        match (first.view(), second.view()) {
            (View::Number(first), View::Number(second)) => first.partial_cmp(&second),
            (View::Text(first), View::Text(second)) => Some(compare_text(first, second)),
            _ if first.types() == second.types() => {
                Some(self.compare_agents(first.as_agent()?, second.as_agent()?))
            }
            _ => None,
        }
    }
}

/// Java's order of strings, which goes by UTF-16 units.
pub fn compare_text(first: &str, second: &str) -> Ordering {
    // In UTF-16, characters from U+10000 (lead bytes from F0) come before those from U+E000 (lead bytes EE and EF).
    let rank = |byte: u8| u16::from(byte) + if matches!(byte, 0xee | 0xef) { 0x100 } else { 0 };
    match first.bytes().zip(second.bytes()).find(|(first, second)| first != second) {
        Some((first, second)) => rank(first).cmp(&rank(second)),
        None => first.len().cmp(&second.len()),
    }
}

/// A value as a key of a hash table, for as long as no agent is born or dies.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub world: &'a World,
    pub value: &'a Value,
}

/// Only the items of so many lists within a value count towards its hash.
const HASHED_LISTS: u32 = 200;

impl Key<'_> {
    fn feed(&self, value: &Value, lists_left: &mut u32, hasher: &mut impl Hasher) {
        let world = self.world;
        match value.view() {
            // Adding zero turns -0 into 0, and whole numbers differ only in their upper bits.
            View::Number(number) => hasher.write_u64((number + 0.0).to_bits().swap_bytes()),
            View::Text(text) => hasher.write(text.as_bytes()),
            View::List(items) => {
                hasher.write_usize(items.len());
                if *lists_left > 0 {
                    *lists_left -= 1;
                    items.iter().for_each(|item| self.feed(item, lists_left, hasher));
                }
            }
            View::AgentSet => {
                let members = value.cast().map(|set| world.living_members(set)).unwrap_or_default();
                hasher.write_u64(
                    members.iter().fold(0, |sum, agent| FxBuildHasher.hash_one(agent).wrapping_add(sum)),
                );
            }
            View::Object(object) => hasher.write(object.kind().as_bytes()),
            _ if world.is_gone(value) => hasher.write_u64(Value::NOBODY.bits()),
            _ => hasher.write_u64(value.bits()),
        }
    }
}

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.feed(self.value, &mut { HASHED_LISTS }, hasher);
    }
}

impl PartialEq for Key<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.world.equal(self.value, other.value)
    }
}

impl Eq for Key<'_> {}
