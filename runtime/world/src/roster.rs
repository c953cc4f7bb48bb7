//! The members of a live set, in order.
//!
//! A newcomer that sorts last is appended. Any other change is only noted, and the notes are applied together
//! when somebody wants all the members. Picking one member reads through a few notes instead, so that a model
//! which alternates `one-of` with births and deaths pays about the square root of its population each time.

use logoc_core::{Agent, Copier, Fork, Outcome, Types};

use crate::agentset::Snapshot;

pub(crate) struct Roster<K> {
    keys: Vec<K>,
    members: Snapshot,
    edits: Vec<Edit<K>>,
    /// The edits before this are sorted, one to a key, and know their place.
    placed: usize,
    any_insertion: bool,
    highest: Option<K>,
    /// Grows with every change of membership.
    pub changes: u64,
}

/// Says who has a key from now on, if anyone.
#[derive(Clone, Copy)]
struct Edit<K> {
    key: K,
    agent: Option<Agent>,
    /// How many of the roster's keys are smaller.
    place: u32,
    /// Whether the roster has this key there.
    replaces: bool,
}

impl<K: Copy> Fork for Roster<K> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Roster {
            keys: self.keys.clone(),
            members: self.members.fork(copier)?,
            edits: self.edits.clone(),
            ..*self
        })
    }
}

impl<K: Copy + Ord + Default + Into<u128>> Roster<K> {
    pub fn new(types: Types) -> Self {
        let members = Snapshot::new(types, Vec::new());
        Roster {
            keys: Vec::new(),
            members,
            edits: Vec::new(),
            placed: 0,
            any_insertion: false,
            highest: None,
            changes: 0,
        }
    }

    pub fn clear(&mut self) {
        *self = Roster { changes: self.changes + 1, ..Roster::new(self.members.types()) };
    }

    #[inline]
    pub fn insert(&mut self, key: K, agent: Agent) {
        self.changes += 1;
        if Some(key) > self.highest {
            self.highest = Some(key);
            self.keys.push(key);
            self.members.make_unique().push(agent);
        } else {
            self.any_insertion = true;
            self.note(key, Some(agent));
        }
    }

    #[inline]
    pub fn remove(&mut self, key: K) {
        self.changes += 1;
        self.note(key, None);
    }

    #[inline]
    fn note(&mut self, key: K, agent: Option<Agent>) {
        self.edits.push(Edit { key, agent, place: 0, replaces: false });
        if self.edits.len() > self.keys.len() / 2 + 64 {
            self.settle();
        }
    }

    #[inline]
    pub fn members(&mut self) -> &Snapshot {
        if !self.edits.is_empty() {
            self.settle();
        }
        &self.members
    }

    /// The member with this many before it, which must exist.
    #[inline]
    pub fn nth(&mut self, rank: usize) -> Agent {
        if self.edits.is_empty() || 2 * self.edits.len().pow(2) > self.keys.len() {
            return self.members()[rank];
        }
        self.place_edits();
        // Where the member is stored, if no further edit comes before it.
        let mut place = rank;
        for edit in &self.edits {
            if place < edit.place as usize {
                break;
            }
            match edit.agent {
                Some(agent) if place == edit.place as usize => return agent,
                _ => place = place + usize::from(edit.replaces) - usize::from(edit.agent.is_some()),
            }
        }
        self.members[place]
    }

    fn place_edits(&mut self) {
        if self.placed == self.edits.len() {
            return;
        }
        for edit in &mut self.edits[self.placed..] {
            let place = self.keys.partition_point(|key| *key < edit.key);
            (edit.place, edit.replaces) = (place as u32, self.keys.get(place) == Some(&edit.key));
        }
        self.edits.sort_by_key(|edit| edit.key);
        self.edits.dedup_by(|later, earlier| {
            let same = later.key == earlier.key;
            if same {
                *earlier = *later;
            }
            same
        });
        self.placed = self.edits.len();
    }

    #[inline(never)]
    fn settle(&mut self) {
        if !self.any_insertion && self.strike_all() {
            return self.forget_edits();
        }
        self.place_edits();
        let Roster { keys, members, edits, .. } = self;
        members.make_unique().edit(|members| apply(edits, members, |edit| edit.agent));
        apply(edits, keys, |edit| edit.agent.map(|_| edit.key));
        self.forget_edits();
    }

    fn forget_edits(&mut self) {
        self.edits.clear();
        (self.placed, self.any_insertion) = (0, false);
    }

    /// Applies edits that are all removals with no sorting or searching, if they are many and the keys lie close.
    fn strike_all(&mut self) -> bool {
        let Roster { keys, members, edits, .. } = self;
        let (Some(&first), Some(&last)) = (keys.first(), keys.last()) else { return false };
        let offset = |key: K| key.into().wrapping_sub(first.into());
        if 32 * edits.len() < keys.len() || offset(last) > 64 * keys.len() as u128 {
            return false;
        }
        let mut struck = vec![0_u64; offset(last) as usize / 64 + 1];
        let bit = |key: K| (offset(key) as usize / 64, 1 << (offset(key) % 64));
        edits.iter().map(|edit| bit(edit.key)).for_each(|(word, bit)| struck[word] |= bit);
        let (members, mut kept) = (members.make_unique(), 0);
        for place in 0..keys.len() {
            let (word, bit) = bit(keys[place]);
            (keys[kept], members[kept]) = (keys[place], members[place]);
            kept += usize::from(struck[word] & bit == 0);
        }
        keys.truncate(kept);
        members.edit(|members| members.truncate(kept));
        true
    }
}

impl Roster<u64> {
    /// The agent that was last given this key, who may since have been removed.
    #[inline]
    pub fn last_holder(&mut self, key: u64) -> Option<Agent> {
        if self.any_insertion {
            self.settle();
        }
        // Right whenever nobody older has died, apart from the very oldest.
        let guess = key.checked_sub(*self.keys.first()?)? as usize;
        let place =
            if self.keys.get(guess) == Some(&key) { guess } else { self.keys.binary_search(&key).ok()? };
        Some(self.members[place])
    }
}

/// Closes the gaps going forward, then opens new ones going backward.
fn apply<K, T: Copy>(edits: &[Edit<K>], items: &mut Vec<T>, item: impl Fn(&Edit<K>) -> Option<T>) {
    let mut gaps = edits.iter().filter(|edit| edit.replaces).map(|edit| edit.place as usize).peekable();
    let mut removed = 0;
    while let Some(gap) = gaps.next() {
        let end = gaps.peek().copied().unwrap_or(items.len());
        items.copy_within(gap + 1..end, gap - removed);
        removed += 1;
    }
    let mut end = items.len() - removed;
    items.truncate(end);
    items.extend(edits.iter().filter_map(&item));
    let mut added = items.len() - end;
    for edit in edits.iter().rev() {
        if added == 0 {
            break;
        }
        removed -= usize::from(edit.replaces);
        if let Some(new) = item(edit) {
            let place = edit.place as usize - removed;
            items.copy_within(place..end, place + added);
            added -= 1;
            items[place + added] = new;
            end = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use logoc_core::{Generator, Turtle};

    use super::*;

    #[test]
    fn behaves_as_a_sorted_map_under_random_changes() {
        for seed in 0..20 {
            let mut random = Generator::new(seed);
            let (mut roster, mut expected) = (Roster::new(Types::TURTLE_SET), BTreeMap::new());
            let mut held = (roster.members().clone(), Vec::new());
            for step in 0..3000 {
                let key = if random.below(3) == 0 { step } else { random.below(step + 1) } as u64;
                if expected.remove(&key).is_some() {
                    roster.remove(key);
                } else {
                    let agent = Agent::from(Turtle::new(step, 0));
                    expected.insert(key, agent);
                    roster.insert(key, agent);
                }
                match random.below(40 + 20 * seed as usize) {
                    0 => {
                        assert_eq!(*held.0, held.1, "a snapshot changed after it was taken");
                        held = (roster.members().clone(), expected.values().copied().collect());
                        assert_eq!(*held.0, held.1);
                    }
                    1 if expected.contains_key(&key) => {
                        assert_eq!(roster.last_holder(key), Some(expected[&key]))
                    }
                    2..30 if !expected.is_empty() => {
                        let rank = random.below(expected.len());
                        assert_eq!(Some(&roster.nth(rank)), expected.values().nth(rank));
                    }
                    _ => {}
                }
            }
        }
    }
}
