//! What turtles and links have in common: rows of words in reusable slots, and breeds.

use std::cell::RefCell;
use std::marker::PhantomData;

use logoc_core::agent::{LAST_GENERATION, SLOT_BITS, SLOT_MASK};
use logoc_core::layout::WORD;
use logoc_core::value::tag;
use logoc_core::{Agent, Copier, Exposed, Fork, LiveSet, Outcome, Text, Value, bounds, fail};
use logoc_formats::model::Breed;
use rustc_hash::FxHashSet;

use crate::layout::LINGERING;
use crate::limits;
use crate::roster::Roster;
use crate::shapes::Shapes;

/// Each doubling of this halves the number of times that a slot can be reused.
const BREEDS_IN_HANDLES: usize = 64;

/// The built-in part of a row. The variables that a model declares follow it.
///
/// # Safety
/// The type must be `repr(C)`, and each of its words must be a valid `Value` whatever is stored in it. Zeros
/// must be valid for all but the words at `TEXTS`.
pub(crate) unsafe trait Row {
    type Handle: Copy + Into<Agent>;
    /// Orders the members of live sets.
    type Key: Copy + Ord + Default + Into<u128>;
    const ALL: LiveSet;
    const PLURAL: &str;
    /// The offsets of the fields that are always strings.
    const TEXTS: [usize; 2];

    fn handle(slot: usize, generation: u32) -> Self::Handle;
    fn breed_at(index: usize) -> LiveSet;
    /// The row's handle word. While the slot is vacant it holds the last handle without its tag.
    fn occupant(&mut self) -> &mut u64;
    fn occupant_and_breed(&self) -> (u64, LiveSet);
    fn breed_and_shape(&mut self) -> (&mut LiveSet, &mut Text);
}

pub(crate) struct Population<R: Row> {
    /// Slot 0 is nobody's, so that lists through the rows can end in 0 and write there harmlessly.
    pub words: Exposed<Value>,
    /// Of each live set, as are the rosters.
    pub counts: Exposed<usize>,
    /// In words.
    stride: usize,
    /// Slots, each with its next generation.
    vacant: Vec<(u32, u32)>,
    /// The slots whose agents may still run code after they die, and those of them that have died.
    held: FxHashSet<u32>,
    lingering: Vec<u32>,
    /// The low bits of a generation tell the breed at birth, which outlasts the row for the sake of messages.
    breed_mask: u32,
    pub rosters: Vec<RefCell<Roster<R::Key>>>,
    /// For each live set, which of the breed variables its members have.
    owned: Vec<Vec<bool>>,
    pub shapes: Shapes,
    row: PhantomData<R>,
}

impl<R: Row> Fork for Population<R> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Population {
            words: self.words.fork(copier)?,
            counts: self.counts.clone(),
            stride: self.stride,
            vacant: self.vacant.clone(),
            held: self.held.clone(),
            lingering: self.lingering.clone(),
            breed_mask: self.breed_mask,
            rosters: self.rosters.fork(copier)?,
            owned: self.owned.clone(),
            shapes: self.shapes.fork(copier)?,
            row: PhantomData,
        })
    }
}

impl<R: Row> Population<R> {
    const BUILT_IN: usize = size_of::<R>() / WORD;

    pub fn new(stride: usize, breeds: &[Breed], breed_variables: &[&str], shapes: Shapes) -> Self {
        let owned_by = |own: &[String]| {
            let own: FxHashSet<_> = own.iter().map(String::as_str).collect();
            breed_variables.iter().map(|name| own.contains(name)).collect()
        };
        let mut words = vec![Value::ZERO; stride / WORD];
        R::TEXTS.iter().for_each(|offset| words[offset / WORD] = shapes.default_for(R::ALL).clone().into());
        Population {
            words: words.into(),
            counts: vec![0; breeds.len() + 1].into(),
            stride: stride / WORD,
            vacant: Vec::new(),
            held: FxHashSet::default(),
            lingering: Vec::new(),
            breed_mask: (breeds.len() + 1).next_power_of_two().min(BREEDS_IN_HANDLES) as u32 - 1,
            rosters: (0..=breeds.len()).map(|_| RefCell::new(Roster::new(R::ALL.types()))).collect(),
            owned: [owned_by(&[])]
                .into_iter()
                .chain(breeds.iter().map(|breed| owned_by(&breed.own)))
                .collect(),
            shapes,
            row: PhantomData,
        }
    }

    /// The row in a slot, unless the slot is one that only another world has.
    #[inline(always)]
    pub fn find(&self, slot: usize) -> Option<&R> {
        // SAFETY: the words are a whole number of rows.
        (slot * self.stride < self.words.len()).then(|| unsafe { self.row_unchecked(slot) })
    }

    #[inline(always)]
    pub fn row(&self, slot: usize) -> &R {
        self.find(slot).unwrap_or_else(|| foreign_agent())
    }

    #[inline(always)]
    pub fn row_mut(&mut self, slot: usize) -> &mut R {
        self.row(slot);
        // SAFETY: it was found.
        unsafe { self.row_unchecked_mut(slot) }
    }

    /// # Safety
    /// The slot must exist. One that has existed does, since a population never shrinks.
    #[inline(always)]
    pub unsafe fn row_unchecked(&self, slot: usize) -> &R {
        debug_assert!(slot < self.slots());
        // SAFETY: every row begins with a valid `R`, even a vacant one and that of slot 0.
        unsafe { &*self.words.as_ptr().add(slot * self.stride).cast() }
    }

    /// # Safety
    /// As for `row_unchecked`.
    #[inline(always)]
    pub unsafe fn row_unchecked_mut(&mut self, slot: usize) -> &mut R {
        debug_assert!(slot < self.slots());
        // SAFETY: as above, and whatever is stored through an `R` leaves valid values.
        unsafe { &mut *self.words.as_mut_ptr().add(slot * self.stride).cast() }
    }

    /// How many slots there are, vacant or not.
    pub fn slots(&self) -> usize {
        self.words.len() / self.stride
    }

    /// Starts fetching the busy end of a row. A slot that does not exist does no harm.
    #[inline(always)]
    pub fn prefetch(&self, slot: usize) {
        for word in [Self::BUILT_IN - 7, Self::BUILT_IN] {
            logoc_os::processor::prefetch(self.words.as_ptr().wrapping_add(slot * self.stride + word));
        }
    }

    /// The word at an offset from `layout`.
    #[inline(always)]
    pub fn word(&self, slot: usize, offset: usize) -> &Value {
        &self.words[slot * self.stride..][..self.stride][offset / WORD]
    }

    /// The variables that the model declares: those of all its agents, then those of breeds.
    #[inline(always)]
    pub fn declared_mut(&mut self, slot: usize) -> &mut [Value] {
        &mut self.words[slot * self.stride..][Self::BUILT_IN..self.stride]
    }

    /// Whether a breed has the declared variable at this place.
    #[inline]
    pub fn owns(&self, breed: LiveSet, declared: usize) -> bool {
        let owned = &self.owned[breed.number()];
        declared.checked_sub(self.stride - Self::BUILT_IN - owned.len()).is_none_or(|index| owned[index])
    }

    /// Makes sure that `count` more agents can be added.
    #[inline]
    pub fn make_room(&mut self, count: usize) -> Outcome {
        if count <= self.vacant.len() { Ok(()) } else { self.grow(count) }
    }

    fn grow(&mut self, count: usize) -> Outcome {
        let (slots, more) = (self.slots(), count - self.vacant.len());
        if count > limits::AGENTS - self.counts[0] || slots + more > SLOT_MASK as usize {
            fail!("A world cannot hold more than {} {}.", limits::AGENTS, R::PLURAL);
        }
        if (slots + more) * self.stride > self.words.capacity() {
            // The slack saves a large new population from being copied as soon as it breeds.
            let wanted = (more + more / 4).max(slots / 2) * self.stride;
            bounds::afford_items::<Value>(self.words.len() + wanted - self.words.capacity())?;
            if self.words.edit(|words| words.try_reserve_exact(wanted)).is_err() {
                fail!("There is not enough memory for {} {}.", self.counts[0] + count, R::PLURAL);
            }
        }
        Ok(())
    }

    /// Takes a slot for which room has been made. Its declared variables are 0, and `fill` gives the rest.
    #[inline(always)]
    pub fn occupy(&mut self, breed: LiveSet, fill: impl FnOnce(&Self, R::Handle) -> R) -> R::Handle {
        let reused = self.vacant.pop();
        let (slot, generation) = reused.unwrap_or_else(|| (self.slots() as u32, 0));
        let number = breed.number() as u32;
        let handle =
            R::handle(slot as usize, generation | if number <= self.breed_mask { number } else { 0 });
        // A panic in `fill` must not leave a row of zeros where a handle could find it.
        let row = fill(self, handle);
        if reused.is_none() {
            self.words.edit(|words| words.resize((slot as usize + 1) * self.stride, Value::ZERO));
        }
        // SAFETY: the slot was vacant, or has just been added.
        *unsafe { self.row_unchecked_mut(slot as usize) } = row;
        handle
    }

    #[inline]
    pub fn copy_declared(&mut self, from: usize, to: usize) {
        for word in Self::BUILT_IN..self.stride {
            self.words[to * self.stride + word] = self.words[from * self.stride + word].clone();
        }
    }

    /// Frees a slot, which retires if it has had its last generation.
    #[inline]
    pub fn vacate(&mut self, slot: usize, generation: u32) {
        *self.row_mut(slot).occupant() &= tag::PAYLOAD;
        if !self.held.is_empty() && self.lingers(slot) {
            return;
        }
        self.declared_mut(slot).fill(Value::ZERO);
        let next = (generation | self.breed_mask) + 1;
        if next <= LAST_GENERATION {
            self.vacant.push((slot as u32, next));
        }
    }

    /// Keeps the row of an agent that has just died, if it is held.
    #[cold]
    fn lingers(&mut self, slot: usize) -> bool {
        let is_held = self.held.contains(&(slot as u32));
        if is_held {
            *self.row_mut(slot).occupant() |= LINGERING;
            self.lingering.push(slot as u32);
        }
        is_held
    }

    /// If this slot's agent dies, its variables stay as they are, and its own, until `release_held`.
    pub fn hold(&mut self, slot: usize) {
        self.held.insert(slot as u32);
    }

    pub fn release_held(&mut self) {
        self.held.clear();
        while let Some(slot) = self.lingering.pop() {
            let handle = *self.row_mut(slot as usize).occupant();
            self.vacate(slot as usize, generation_of(handle));
        }
    }

    /// An agent's breed, or the one it died with; failing that, as its slot has been reused, the one it was born with.
    pub fn last_breed(&self, agent: Agent) -> LiveSet {
        let (occupant, breed) = self.row((agent.bits() & SLOT_MASK) as usize).occupant_and_breed();
        if (occupant ^ agent.bits()) & tag::PAYLOAD == 0 {
            return breed;
        }
        (generation_of(agent.bits()) & self.breed_mask)
            .checked_sub(1)
            .map_or(R::ALL, |index| R::breed_at(index as usize))
    }

    /// Adds an agent to the set of all its kind, and to its breed.
    #[inline]
    pub fn enrol(&mut self, breed: LiveSet, key: R::Key, agent: R::Handle) {
        self.add_to(0, key, agent);
        if breed != R::ALL {
            self.add_to(breed.number(), key, agent);
        }
    }

    #[inline]
    pub fn strike_off(&mut self, breed: LiveSet, key: R::Key) {
        self.remove_from(0, key);
        if breed != R::ALL {
            self.remove_from(breed.number(), key);
        }
    }

    #[inline(always)]
    pub fn add_to(&mut self, set: usize, key: R::Key, agent: R::Handle) {
        self.counts[set] += 1;
        self.rosters[set].get_mut().insert(key, agent.into());
    }

    #[inline(always)]
    pub fn remove_from(&mut self, set: usize, key: R::Key) {
        self.counts[set] -= 1;
        self.rosters[set].get_mut().remove(key);
    }

    /// Gives a row another breed, with that breed's shape and only its variables.
    pub fn rebrand(&mut self, slot: usize, breed: LiveSet) {
        let shape = self.shapes.default_for(breed).clone();
        let (row_breed, row_shape) = self.row_mut(slot).breed_and_shape();
        (*row_breed, *row_shape) = (breed, shape);
        let owned = &self.owned[breed.number()];
        let end = (slot + 1) * self.stride;
        for (value, &kept) in self.words[end - owned.len()..end].iter_mut().zip(owned) {
            if !kept {
                *value = Value::ZERO;
            }
        }
    }

    /// Kills everyone. Slots will be reused from the lowest up, which keeps rows in the order of their birth.
    pub fn clear(&mut self) {
        self.release_held();
        for slot in 1..self.slots() {
            let handle = *self.row_mut(slot).occupant();
            if handle > tag::PAYLOAD {
                self.vacate(slot, generation_of(handle));
            }
        }
        self.vacant.sort_unstable_by(|a, b| b.cmp(a));
        self.counts.fill(0);
        self.rosters.iter_mut().for_each(|roster| roster.get_mut().clear());
    }
}

fn generation_of(handle: u64) -> u32 {
    (handle >> SLOT_BITS) as u32 & LAST_GENERATION
}

#[cold]
#[inline(never)]
fn foreign_agent() -> ! {
    panic!("an agent was used in a world that it does not belong to")
}
