//! The turtles on each patch, in order of arrival.
//!
//! Keeping a list for each patch is much of what a move costs, and many models never ask who is where. So until one
//! does, each turtle only holds the time of its arrival, from which the lists can be made.
//!
//! Once there are lists, every slot that they or any row name exists, so following them needs no checks.

use std::hint::select_unpredictable;

use logoc_core::{LiveSet, Patch, Turtle, Types};

use crate::{Draft, Snapshot, TurtleRow, World};

/// The ends of the list of turtles on a patch, as slots. 0 is nobody.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Occupants {
    pub first: u32,
    last: u32,
    pub count: u32,
}

impl TurtleRow {
    /// With no branch, since breeds are mixed at random on a patch.
    #[inline(always)]
    fn is_of(&self, breed: LiveSet) -> bool {
        (breed == LiveSet::TURTLES) | (self.breed == breed)
    }

    /// While there are no lists, the two words that would link them hold this.
    #[inline(always)]
    fn arrival(&self) -> u64 {
        u64::from(self.previous_here) | u64::from(self.next_here) << 32
    }

    #[inline(always)]
    fn set_arrival(&mut self, time: u64) {
        (self.previous_here, self.next_here) = (time as u32, (time >> 32) as u32);
    }
}

impl World {
    /// Must be called before anything asks which turtles are on a patch. The lists are kept from then on.
    #[inline]
    pub fn list_occupants(&mut self) {
        if std::mem::replace(&mut self.lists_occupants, true) {
            return;
        }
        let mut turtles = self.turtles_of(LiveSet::TURTLES);
        turtles.sort_unstable_by_key(|&turtle| self.turtle(turtle).arrival());
        (0..self.turtles.slots()).for_each(|slot| self.turtles.row_mut(slot).set_arrival(0));
        turtles.into_iter().for_each(|turtle| self.arrive(turtle.slot(), self.turtle(turtle).patch.slot()));
    }

    #[inline(always)]
    pub(crate) fn occupants(&self) -> &[Occupants] {
        assert!(self.lists_occupants, "the compiler has a program that needs the lists ask for them first");
        &self.patches.occupants
    }

    pub(crate) fn clear_occupants(&mut self) {
        if self.lists_occupants {
            self.patches.occupants[..self.patches.count].fill(Occupants::default());
        }
    }

    #[inline(always)]
    fn next_arrival(&mut self) -> u64 {
        self.arrivals += 1;
        self.arrivals
    }

    /// For a turtle that is on no patch.
    #[inline(always)]
    pub(crate) fn note_arrival(&mut self, turtle: Turtle, patch: Patch) {
        if self.lists_occupants {
            return self.arrive(turtle.slot(), patch.slot());
        }
        let now = self.next_arrival();
        self.turtle_mut(turtle).set_arrival(now);
    }

    #[inline(always)]
    pub(crate) fn note_departure(&mut self, turtle: Turtle, patch: Patch) {
        if self.lists_occupants {
            self.leave(turtle.slot(), patch.slot());
        }
    }

    /// Makes a turtle the last to have arrived where it ends a move, if it has left the patch where it began.
    #[inline(always)]
    pub(crate) fn note_move(&mut self, turtle: Turtle, from: Patch, to: Patch, has_left: bool) {
        if !self.lists_occupants {
            let (now, row) = (self.next_arrival(), self.turtle_mut(turtle));
            row.set_arrival(select_unpredictable(has_left, now, row.arrival()));
        } else if has_left {
            self.leave(turtle.slot(), from.slot());
            self.arrive(turtle.slot(), to.slot());
        }
    }

    /// The turtles of a breed on each of some patches in turn, unless there are more than `limit`.
    #[inline(always)]
    pub fn turtles_on(
        &self,
        patches: impl Iterator<Item = Patch>,
        places: usize,
        breed: LiveSet,
        limit: usize,
    ) -> Option<Snapshot> {
        let (occupants, mut found, mut candidates) = (self.occupants(), self.found.borrow_mut(), 0);
        // Empty patches are sifted out first, since whether one is empty cannot be predicted.
        found.clear();
        found.sift(places, |sieve| {
            for Occupants { first, count, .. } in patches.map(|patch| occupants[patch.slot()]) {
                candidates += count as usize;
                sieve.offer(first, first != 0);
            }
        });
        if candidates > limit {
            // SAFETY: these came from the lists.
            let rows = found.iter().flat_map(|&first| unsafe { self.rows_from(first) });
            let wanted = rows.filter(|row| row.is_of(breed)).map(TurtleRow::turtle);
            candidates = wanted.clone().take(limit + 1).count();
            return (candidates <= limit).then(|| self.collect(Types::TURTLE_SET, candidates, wanted));
        }
        let mut draft = self.draft(Types::TURTLE_SET, candidates);
        // SAFETY: as above.
        unsafe { self.sift_occupants(&mut draft, &found, candidates, breed, |_| true) };
        Some(self.finish(draft))
    }

    /// Adds the turtles of a breed that pass a test, from the lists that begin at `firsts` and hold `candidates` in all.
    ///
    /// # Safety
    /// The slots must come from `occupants`.
    #[inline(always)]
    pub(crate) unsafe fn sift_occupants(
        &self,
        draft: &mut Draft,
        firsts: &[u32],
        candidates: usize,
        breed: LiveSet,
        test: impl Fn(&TurtleRow) -> bool,
    ) {
        draft.sift(
            candidates,
            #[inline(always)]
            |sieve| {
                for &first in firsts {
                    // SAFETY: as the caller promises.
                    for row in unsafe { self.rows_from(first) } {
                        sieve.offer(row.turtle().into(), row.is_of(breed) & test(row));
                    }
                }
            },
        );
    }

    /// Adds a turtle to the end of a patch's list. Here and in `leave`, the row in slot 0 takes the writes
    /// meant for a missing neighbour, so that nothing branches on whether a patch is crowded.
    #[inline(always)]
    fn arrive(&mut self, slot: usize, patch: usize) {
        let (row, occupants) = (self.turtles.row_mut(slot), &mut self.patches.occupants[patch]);
        let last = std::mem::replace(&mut occupants.last, slot as u32);
        occupants.first = select_unpredictable(last == 0, slot as u32, occupants.first);
        occupants.count += 1;
        (row.previous_here, row.next_here) = (last, 0);
        // SAFETY: a list names this slot.
        unsafe { self.turtles.row_unchecked_mut(last as usize) }.next_here = slot as u32;
    }

    #[inline(always)]
    fn leave(&mut self, slot: usize, patch: usize) {
        let &TurtleRow { previous_here: previous, next_here: next, .. } = self.turtles.row(slot);
        let occupants = &mut self.patches.occupants[patch];
        occupants.first = select_unpredictable(previous == 0, next, occupants.first);
        occupants.last = select_unpredictable(next == 0, previous, occupants.last);
        occupants.count -= 1;
        // SAFETY: there are lists, and a row names these slots.
        unsafe {
            self.turtles.row_unchecked_mut(previous as usize).next_here = next;
            self.turtles.row_unchecked_mut(next as usize).previous_here = previous;
        }
    }

    #[inline(always)]
    pub fn count_here(&self, patch: Patch) -> usize {
        self.occupants()[patch.slot()].count as usize
    }

    /// The turtles of a breed, or of any if it is `turtles`, on a patch in order of arrival.
    #[inline(always)]
    pub fn turtles_here(&self, patch: Patch, breed: LiveSet) -> impl Iterator<Item = Turtle> {
        // SAFETY: the slot comes from the lists.
        let rows = unsafe { self.rows_from(self.occupants()[patch.slot()].first) };
        rows.filter(move |row| breed == LiveSet::TURTLES || row.breed == breed).map(TurtleRow::turtle)
    }

    /// Appends `turtles_here`.
    #[inline(always)]
    pub fn add_turtles_here(&self, draft: &mut Draft, patch: Patch, breed: LiveSet) {
        let occupants = self.occupants()[patch.slot()];
        // SAFETY: the slot comes from the lists.
        unsafe { self.sift_occupants(draft, &[occupants.first], occupants.count as usize, breed, |_| true) };
    }

    /// A turtle's row and those of the turtles that arrived on its patch later.
    ///
    /// # Safety
    /// The slot must come from `occupants`.
    #[inline(always)]
    unsafe fn rows_from(&self, mut slot: u32) -> impl Iterator<Item = &TurtleRow> + Clone {
        std::iter::from_fn(move || {
            // SAFETY: there are lists, and they or a row name this slot.
            let row = (slot != 0).then(|| unsafe { self.turtles.row_unchecked(slot as usize) })?;
            slot = row.next_here;
            Some(row)
        })
    }
}
