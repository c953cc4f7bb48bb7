//! NetLogo's shuffles and random selections, draw for draw.

use logoc_core::{Agent, Generator, List, Reusable, Types};

use crate::World;
use crate::agentset::{AgentSet, Form, Snapshot};

/// Fills `place` from itself and the places after it.
#[inline(always)]
fn draw(generator: &mut Generator, agents: &mut [Agent], place: usize) -> Agent {
    let left = agents.len() - place;
    if left > 1 {
        agents.swap(place, place + generator.below(left));
    }
    agents[place]
}

/// Takes `wanted` of `count` things in order, passing each one's index to `take`.
#[inline]
pub fn sample(generator: &mut Generator, count: usize, mut wanted: usize, mut take: impl FnMut(usize)) {
    let mut index = 0;
    while wanted > 0 {
        if generator.below(count - index) < wanted {
            take(index);
            wanted -= 1;
        }
        index += 1;
    }
}

/// A lazy shuffle under way. Nothing else can read its members, which each step reorders.
pub struct Shuffle(Snapshot);

impl World {
    /// A snapshot of the members in stored order that nobody else holds.
    #[inline]
    pub fn private_copy(&self, set: &AgentSet) -> Snapshot {
        match set.form() {
            Form::Snapshot(snapshot) => self.copied(snapshot),
            Form::Live(live) if live.types() == Types::PATCH_SET => {
                let mut draft = self.draft(Types::PATCH_SET, self.patches.count);
                draft.edit(|members| members.extend(self.all_patches().map(Agent::from)));
                draft.into_snapshot()
            }
            Form::Live(_) => self.copied(&self.members(set)),
        }
    }

    /// Starts a lazy shuffle.
    #[inline]
    pub fn begin_shuffle(&mut self, set: &AgentSet) -> Shuffle {
        let cursor = self.private_copy(set);
        cursor.0.drawn.set(0);
        cursor.0.passes_over_dead.set(matches!(set.form(), Form::Snapshot(_)));
        self.draw_ahead(&cursor);
        Shuffle(cursor)
    }

    /// The next living agent of a shuffle. The one after it is drawn first.
    pub fn next_shuffled(&mut self, Shuffle(cursor): &Shuffle) -> Option<Agent> {
        loop {
            let agent = cursor.0.ahead.get()?;
            self.draw_ahead(cursor);
            if self.is_alive(agent) {
                return Some(agent);
            }
        }
    }

    #[inline(always)]
    fn draw_ahead(&mut self, cursor: &Snapshot) {
        // SAFETY: a cursor is a private copy, which only the functions of its shuffle read.
        let agents = unsafe { &mut *cursor.0.agents.get() };
        let mut place = cursor.0.drawn.get();
        let ahead = loop {
            if place >= agents.len() {
                break None;
            }
            let agent = draw(&mut self.context.generator, agents, place);
            place += 1;
            if !cursor.0.passes_over_dead.get() || self.is_alive(agent) {
                break Some(agent);
            }
        };
        cursor.0.drawn.set(place);
        cursor.0.ahead.set(ahead);
    }

    /// The living members in shuffled order, with every draw made at once.
    #[inline]
    pub fn shuffled_members(&mut self, set: &AgentSet) -> Snapshot {
        let copy = self.private_copy(set);
        let any_dead = self.dead_in(&copy) > 0;
        // SAFETY: the copy is private, and is not read in any other way from here on.
        let agents = unsafe { &mut *copy.0.agents.get() };
        self.context.generator.shuffle(agents);
        if any_dead {
            agents.edit(|agents| agents.retain(|&agent| self.is_alive(agent)));
            copy.0.dead.set(0);
        }
        copy
    }

    /// As `shuffled_members`, but without a copy.
    ///
    /// # Safety
    /// No borrow of the snapshot's members may be alive.
    #[inline]
    pub unsafe fn shuffled_in_place(&mut self, snapshot: &Snapshot) -> Snapshot {
        if self.dead_in(snapshot) > 0 {
            return self.shuffled_members(snapshot.as_set());
        }
        // SAFETY: nothing is reading the members.
        self.context.generator.shuffle(unsafe { &mut *snapshot.0.agents.get() });
        snapshot.clone()
    }

    /// Takes a value for each living member in stored order, and gives them in shuffled order.
    pub fn shuffled_like(&mut self, set: &AgentSet, values: Reusable<List>) -> List {
        if values.len() == self.places_in(set) {
            return values.shuffled(&mut self.context.generator);
        }
        let mut values = values.iter();
        let value_of = |&agent| self.is_alive(agent).then(|| values.next()).flatten();
        let mut places: Vec<_> = self.members(set).iter().map(value_of).collect();
        self.context.generator.shuffle(&mut places);
        places.into_iter().flatten().cloned().collect()
    }

    /// Makes the draws of a whole pass over a set.
    #[inline]
    pub fn skip_shuffle(&mut self, set: &AgentSet) {
        let places = self.places_in(set);
        self.context.generator.skip_shuffle(places);
    }

    /// How many members a set has, counting a snapshot's dead.
    #[inline(always)]
    pub fn places_in(&self, set: &AgentSet) -> usize {
        match set.form() {
            Form::Live(live) => self.count_live(live),
            Form::Snapshot(snapshot) => snapshot.len(),
        }
    }

    #[inline(always)]
    pub fn one_of(&mut self, set: &AgentSet) -> Option<Agent> {
        let count = self.count(set);
        (count > 0).then(|| {
            let rank = self.context.generator.below(count);
            self.nth(set, rank)
        })
    }

    /// The living member with this many before it, which must exist.
    #[inline(always)]
    fn nth(&mut self, set: &AgentSet, rank: usize) -> Agent {
        match set.form() {
            Form::Snapshot(snapshot) if self.dead_in(snapshot) == 0 => snapshot[rank],
            Form::Snapshot(snapshot) => self.living(snapshot).nth(rank).expect("the living were counted"),
            Form::Live(live) => match live.types() {
                Types::TURTLE_SET => self.turtles.rosters[live.number()].get_mut().nth(rank),
                Types::LINK_SET => self.links.rosters[live.number()].get_mut().nth(rank),
                _ => self.patches.patch(rank).into(),
            },
        }
    }

    /// Some members in stored order. The set must have that many.
    pub fn n_of(&mut self, set: &AgentSet, wanted: usize) -> Snapshot {
        let count = self.count(set);
        let mut draft = self.draft(set.types(), wanted);
        match wanted {
            0 => {}
            1 => draft.edit(|members| members.extend(self.one_of(set))),
            2 => {
                let (first, second) =
                    (self.context.generator.below(count), self.context.generator.below(count - 1));
                let ranks = if second >= first { [first, second + 1] } else { [second, first] };
                ranks.into_iter().for_each(|rank| draft.push(self.nth(set, rank)));
            }
            _ => {
                let mut members = self.members(set);
                if members.len() > count {
                    members = self.collect(set.types(), count, self.living(&members));
                }
                sample(&mut self.context.generator, count, wanted, |index| draft.push(members[index]));
            }
        }
        self.finish(draft)
    }
}
