//! Building snapshots without allocating.
//!
//! The pool keeps a reference to the snapshots that it hands out, and takes one back when that reference is the
//! only one left. One that the model keeps is replaced in the end.

use logoc_core::agent::SLOT_MASK;
use logoc_core::{Agent, Exposed, Types};

use crate::World;
use crate::agentset::{Snapshot, kind_of};

const SMALLEST: usize = 16;
/// Shelf 0 has buffers that grow as needed; the others have one size each, doubling from `SMALLEST`.
const SHELVES: usize = 32;
const PER_SHELF: usize = 4;

#[derive(Default)]
pub(crate) struct Pool([[Shelf; SHELVES]; 3]);

#[derive(Default)]
struct Shelf {
    snapshots: [Option<Snapshot>; PER_SHELF],
    replaced: usize,
}

impl Shelf {
    #[inline(always)]
    fn take(&mut self, types: Types, capacity: usize) -> Snapshot {
        for snapshot in self.snapshots.iter_mut().flatten() {
            if let Some(members) = snapshot.unique() {
                members.clear();
                return snapshot.clone();
            }
        }
        self.restock(types, capacity)
    }

    #[inline(never)]
    fn restock(&mut self, types: Types, capacity: usize) -> Snapshot {
        self.replaced = (self.replaced + 1) % PER_SHELF;
        self.snapshots[self.replaced].insert(Snapshot::new(types, Vec::with_capacity(capacity))).clone()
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
        // SAFETY: the only other holder is the pool, which does not look inside a snapshot that is out.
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
        let snapshot = self.pool.borrow_mut().0[kind_of(types)][shelf].take(types, capacity);
        snapshot.0.stamp.set(self.deaths_among(types));
        snapshot.0.dead.set(0);
        Draft(snapshot)
    }

    /// Keeps the first mention of each living agent, and any of a dead one.
    pub fn remove_repeats(&self, draft: &mut Draft) {
        let mut marks = self.marks.borrow_mut();
        let slot = |agent: Agent| (agent.bits() & SLOT_MASK) as usize;
        let slots = draft.iter().map(|&agent| slot(agent) + 1).max().unwrap_or(0);
        if marks.len() < slots {
            marks.resize(slots, false);
        }
        let (agents, mut kept) = (&mut **draft, 0);
        for place in 0..agents.len() {
            let agent = agents[place];
            // A dead agent's slot may be a living one's too.
            let repeat = self.is_alive(agent) && std::mem::replace(&mut marks[slot(agent)], true);
            agents[kept] = agent;
            kept += usize::from(!repeat);
        }
        draft.edit(|agents| agents.truncate(kept));
        draft.iter().for_each(|&agent| marks[slot(agent)] = false);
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
