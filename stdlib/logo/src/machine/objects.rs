//! The turtles and other named objects of a run.

use std::sync::Arc;

use logoc_core::containers::Key;
use logoc_core::{Copier, Fork, Outcome, Value};
use rustc_hash::FxHashMap;

use super::Machine;
use super::generator::Generator;
use super::memory::Memory;
use super::screen::Turtle;
use crate::errors::{dislike, too_large};
use crate::limits;
use crate::value::{Thing, Word, look, one_or_many};

pub const TURTLE: &str = "TURTLE";
const FIRST_TURTLE: &str = "myrtle";
const TURTLES_AT_THE_START: usize = 16;

/// Never used again, so the lower of two is the older.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(usize);

impl ObjectId {
    pub const FIRST: ObjectId = ObjectId(0);
}

#[derive(Clone)]
pub enum Name {
    Number(usize),
    Word(Arc<str>),
}

pub struct Object {
    pub name: Name,
    /// In upper case.
    pub kind: Arc<str>,
    pub turtle: Option<Turtle>,
    /// Absent while it is the running turtle, or a task has it.
    pub memory: Option<Box<Memory>>,
    pub is_in_task: bool,
    /// How many of its turns have begun and not ended.
    pub turns: usize,
}

impl Object {
    pub fn name(&self) -> Value {
        match &self.name {
            Name::Number(number) => Value::number(*number as f64),
            Name::Word(word) => Word::new(word).into(),
        }
    }

    /// All that a task needs of it. The rest stays behind.
    pub fn lend(&mut self) -> Object {
        self.is_in_task = true;
        let (name, kind, memory) = (self.name.clone(), self.kind.clone(), self.memory.take());
        Object { name, kind, turtle: self.turtle, memory, is_in_task: false, turns: 0 }
    }
}

impl Fork for Object {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Object {
            name: self.name.clone(),
            kind: self.kind.clone(),
            memory: self.memory.fork(copier)?,
            ..*self
        })
    }
}

#[derive(Default)]
pub struct Objects {
    all: Vec<Option<Box<Object>>>,
    pub numbered: Vec<ObjectId>,
    named: FxHashMap<Key, ObjectId>,
    /// The last number that followed each stem in an invented name.
    invented: FxHashMap<Key, usize>,
}

impl Fork for Objects {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Objects {
            all: self.all.fork(copier)?,
            numbered: self.numbered.clone(),
            named: self.named.clone(),
            invented: self.invented.clone(),
        })
    }
}

impl std::ops::Index<ObjectId> for Objects {
    type Output = Object;

    #[inline]
    fn index(&self, id: ObjectId) -> &Object {
        self.all[id.0].as_ref().expect("nothing refers to an erased object")
    }
}

impl std::ops::IndexMut<ObjectId> for Objects {
    #[inline]
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        self.all[id.0].as_mut().expect("nothing refers to an erased object")
    }
}

impl Objects {
    pub fn at_the_start(seed: u32) -> Objects {
        let mut objects = Objects::default();
        for number in 0..TURTLES_AT_THE_START {
            objects.add(Name::Number(number), TURTLE, 0);
        }
        objects.seed_unused(seed);
        objects.named.insert(Key::word(FIRST_TURTLE), ObjectId::FIRST);
        let first = &mut objects[ObjectId::FIRST];
        (first.memory, first.turns) = (None, 1);
        objects
    }

    /// The turtles that were there at the start have no creator, so until they first run they follow turtle 0's seed.
    fn seed_unused(&mut self, seed: u32) {
        let mut seeds = Generator::new(!seed);
        for object in self.all.iter_mut().take(TURTLES_AT_THE_START).flatten() {
            let seed = seeds.split();
            if let Some(memory) = object.memory.as_mut().filter(|memory| memory.cells.is_empty()) {
                memory.generator = Generator::new(seed);
            }
        }
    }

    /// For a task's machine, which holds one turtle at a time.
    pub fn exchange_only(&mut self, object: Option<Box<Object>>) -> Option<Box<Object>> {
        self.all.resize_with(1, || None);
        std::mem::replace(&mut self.all[0], object)
    }

    pub fn allow(&self, more: usize) -> Outcome {
        let fits = (self.numbered.len() + self.named.len() - 1).saturating_add(more) <= limits::OBJECTS;
        if fits { Ok(()) } else { Err(too_large("a program", limits::OBJECTS, "turtles and other objects")) }
    }

    /// The name must be free, and a number the next one.
    pub fn add(&mut self, name: Name, kind: &str, seed: u32) -> ObjectId {
        let id = ObjectId(self.all.len());
        match &name {
            Name::Number(_) => self.numbered.push(id),
            Name::Word(word) => drop(self.named.insert(Key::word(word), id)),
        }
        let is_shown = !matches!(name, Name::Number(1..));
        let turtle = (kind == TURTLE).then(|| Turtle::new(is_shown));
        let memory = turtle.map(|_| Box::new(Memory::new(seed)));
        self.all.push(Some(Box::new(Object {
            name,
            kind: kind.into(),
            turtle,
            memory,
            is_in_task: false,
            turns: 0,
        })));
        id
    }

    /// A numbered one must be the last.
    pub fn remove(&mut self, id: ObjectId) {
        match self.all[id.0].take().map(|object| object.name) {
            Some(Name::Word(word)) => drop(self.named.remove(&Key::word(&word))),
            _ => drop(self.numbered.pop()),
        }
    }

    pub fn exists(&self, id: ObjectId) -> bool {
        self.all[id.0].is_some()
    }

    pub fn named(&self, name: &str) -> Option<ObjectId> {
        self.named.get(&Key::word(name)).copied()
    }

    pub fn find(&self, name: Thing) -> Option<ObjectId> {
        match name.number() {
            Some(number) => {
                self.numbered.get(number as usize).copied().filter(|_| number as usize as f64 == number)
            }
            None => self.named(&name.word()?),
        }
    }

    /// The stem, and the next number that makes a free name of it.
    pub fn invent_name(&mut self, stem: &str) -> Arc<str> {
        loop {
            let count = self.invented.entry(Key::word(stem)).or_default();
            *count += 1;
            let name = format!("{stem}{count}");
            if self.named(&name).is_none() {
                return name.into();
            }
        }
    }

    pub fn turtles(&mut self) -> impl Iterator<Item = &mut Turtle> {
        self.all.iter_mut().flatten().filter_map(|object| object.turtle.as_mut())
    }

    /// The numbered ones, then the named ones by age.
    pub fn in_order(&self) -> impl Iterator<Item = &Object> {
        let named = self.all.iter().flatten().filter(|object| matches!(object.name, Name::Word(_)));
        self.numbered.iter().map(|&id| &self[id]).chain(named.map(|object| &**object))
    }
}

impl Machine {
    pub(crate) fn object_named(&self, name: &Value) -> Outcome<ObjectId> {
        self.objects.find(look(name)?).ok_or_else(|| dislike(name))
    }

    pub(crate) fn objects_named(&self, names: &Value) -> Outcome<Vec<ObjectId>> {
        one_or_many(names)?.iter().map(|name| self.object_named(name)).collect()
    }

    pub(crate) fn turtle_named(&self, name: &Value) -> Outcome<ObjectId> {
        Some(self.object_named(name)?)
            .filter(|&id| self.objects[id].turtle.is_some())
            .ok_or_else(|| dislike(name))
    }

    /// Its random stream is split off the running turtle's.
    pub(crate) fn create(&mut self, name: Name, kind: &str) -> Outcome<ObjectId> {
        self.objects.allow(1)?;
        let seed = if kind == TURTLE { self.memory.generator.split() } else { 0 };
        Ok(self.objects.add(name, kind, seed))
    }

    pub(crate) fn reseed(&mut self, seed: u32) {
        self.memory.generator = Generator::new(seed);
        if matches!(self.objects[self.running].name, Name::Number(0)) {
            self.objects.seed_unused(seed);
        }
    }

    /// Changes whose memory is in use.
    pub(super) fn switch_to(&mut self, turtle: ObjectId) {
        if let Some(mut memory) = self.objects[turtle].memory.take() {
            std::mem::swap(&mut self.memory, &mut memory);
            self.objects[self.running].memory = Some(memory);
            self.running = turtle;
            self.make_room_for_variables();
        }
    }

    /// Does something as another turtle.
    pub(crate) fn as_turtle(&mut self, turtle: ObjectId, work: impl FnOnce(&mut Machine)) -> Outcome {
        self.settle()?;
        let depth = self.begin_turn(turtle, false);
        work(self);
        self.unwind_to(depth);
        Ok(())
    }
}
