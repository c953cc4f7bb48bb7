//! Building snapshots without allocating.
//!
//! The recycler keeps a reference to the snapshots that it hands out, and takes one back when that reference is the
//! only one left. One that the model keeps is replaced in the end.

use std::collections::VecDeque;

use logoc_core::agent::SLOT_MASK;
use logoc_core::{Agent, Exposed, Types};

use crate::World;
use crate::agentset::{Snapshot, kind_of};

const SMALLEST: usize = 16;
/// Shelf 0 has buffers that grow as needed; the others have one size each, doubling from `SMALLEST`.
const SHELVES: usize = 32;
const PER_SHELF: usize = 4;

#[derive(Default)]
pub(crate) struct Recycler([[Shelf; SHELVES]; 3]);

/// How many more a shelf of the smallest size keeps, for recursion and for lists of sets.
const IN_RESERVE: usize = 256;

#[derive(Default)]
struct Shelf {
    snapshots: [Option<Snapshot>; PER_SHELF],
    replaced: usize,
    /// Those that were out when they were replaced, oldest first.
    reserve: VecDeque<Snapshot>,
}

impl Shelf {
    #[inline(always)]
    fn take(&mut self, types: Types, capacity: usize, is_smallest: bool) -> Snapshot {
        for snapshot in self.snapshots.iter_mut().flatten() {
            if let Some(members) = snapshot.unique() {
                members.clear();
                return snapshot.clone();
            }
        }
        self.restock(types, capacity, is_smallest)
    }

    #[inline(never)]
    fn restock(&mut self, types: Types, capacity: usize, is_smallest: bool) -> Snapshot {
        self.replaced = (self.replaced + 1) % PER_SHELF;
        let mut oldest = self.reserve.pop_front();
        let snapshot = match oldest.as_mut().and_then(Snapshot::unique) {
            Some(members) => {
                members.clear();
                oldest.take()
            }
            None => None,
        };
        let snapshot = snapshot.unwrap_or_else(|| Snapshot::new(types, Vec::with_capacity(capacity)));
        let replaced = self.snapshots[self.replaced].replace(snapshot.clone());
        for kept in [replaced, oldest].into_iter().flatten() {
            if is_smallest && self.reserve.len() < IN_RESERVE {
                self.reserve.push_back(kept);
            }
        }
        snapshot
    }
}

/// For each slot, the last round of finding repeats in which it was seen.
#[derive(Default)]
pub(crate) struct Marks {
    round: u16,
    seen: Vec<u16>,
}

impl Marks {
    fn next_round(&mut self, slots: usize) -> (u16, &mut [u16]) {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.seen.clear();
            1
        });
        if self.seen.len() < slots {
            self.seen.resize(slots, 0);
        }
        (self.round, &mut self.seen)
    }
}

/// A snapshot under construction. Only living agents of its kind may be added.
pub struct Draft(Snapshot);

impl Draft {
    /// The snapshot with all its spare room, for generated code to append to or a shuffle to work in.
    #[inline(always)]
    pub fn into_snapshot(self) -> Snapshot {
        self.0
    }
}

impl std::ops::Deref for Draft {
    type Target = Exposed<Agent>;

    #[inline(always)]
    fn deref(&self) -> &Exposed<Agent> {
        // SAFETY: the only other holder is the recycler, which does not look inside a snapshot that is out.
        unsafe { &*self.0.0.agents.get() }
    }
}

impl std::ops::DerefMut for Draft {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Exposed<Agent> {
        // SAFETY: as above.
        unsafe { &mut *self.0.0.agents.get() }
    }
}

impl World {
    /// An empty set with room for this many members.
    #[inline(always)]
    pub fn draft(&self, types: Types, room: usize) -> Draft {
        let capacity = room.max(SMALLEST).next_power_of_two();
        self.draft_from((1 + capacity.ilog2() - SMALLEST.ilog2()) as usize, types, capacity)
    }

    /// An empty set that will grow as needed.
    #[inline(always)]
    pub fn open_draft(&self, types: Types) -> Draft {
        self.draft_from(0, types, SMALLEST)
    }

    #[inline(always)]
    fn draft_from(&self, shelf: usize, types: Types, capacity: usize) -> Draft {
        let snapshot = self.recycler.borrow_mut().0[kind_of(types)][shelf].take(types, capacity, shelf == 1);
        snapshot.0.stamp.set(self.deaths_among(types));
        snapshot.0.dead.set(0);
        Draft(snapshot)
    }

    /// Keeps the first mention of each living agent, and any of a dead one.
    pub fn remove_repeats(&self, draft: &mut Draft) {
        let mut marks = self.marks.borrow_mut();
        let (round, marks) = marks.next_round(self.slots_among(draft.0.types()));
        let (agents, mut kept) = (&mut **draft, 0);
        for place in 0..agents.len() {
            let agent = agents[place];
            // A dead agent's slot may be a living one's too.
            let repeat = self.is_alive(agent)
                && std::mem::replace(&mut marks[(agent.bits() & SLOT_MASK) as usize], round) == round;
            agents[kept] = agent;
            kept += usize::from(!repeat);
        }
        draft.edit(|agents| agents.truncate(kept));
    }

    /// No living member of such a set has a slot this high.
    fn slots_among(&self, set: Types) -> usize {
        match set {
            Types::TURTLE_SET => self.turtles.slots(),
            Types::LINK_SET => self.links.slots(),
            _ => self.patches.count,
        }
    }

    #[inline(always)]
    pub fn finish(&self, draft: Draft) -> Snapshot {
        self.trimmed(draft.0)
    }

    /// The snapshot, or a smaller copy if most of its room is unused: a model may keep one in every agent.
    #[inline(always)]
    pub fn trimmed(&self, snapshot: Snapshot) -> Snapshot {
        // SAFETY: nothing changes the members during this read.
        let capacity = unsafe { &*snapshot.0.agents.get() }.capacity();
        if capacity <= 4 * (snapshot.len() + SMALLEST) { snapshot } else { self.copied(&snapshot) }
    }

    /// A snapshot with the same members that nobody else holds.
    #[inline]
    pub(crate) fn copied(&self, snapshot: &Snapshot) -> Snapshot {
        let mut copy = self.draft(snapshot.types(), snapshot.len());
        copy.edit(|members| members.extend_from_slice(snapshot));
        copy.0.0.stamp.set(snapshot.0.stamp.get());
        copy.0.0.dead.set(snapshot.0.dead.get());
        copy.0
    }

    /// The set of these living agents, of whom there are no more than `room`.
    #[inline(always)]
    pub fn collect<A: Into<Agent>>(
        &self,
        types: Types,
        room: usize,
        agents: impl IntoIterator<Item = A>,
    ) -> Snapshot {
        let mut draft = self.draft(types, room);
        draft.sift(room, |sieve| agents.into_iter().for_each(|agent| sieve.offer(agent.into(), true)));
        self.finish(draft)
    }
}
