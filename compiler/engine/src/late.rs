//! The cache of late code: code that is text until its program runs.
//!
//! Each language reduces a text to a [`Shape`](logoc_syntax::Shape), and looks its key up here, together with whatever
//! else the code depends on. The literals are then passed as arguments. So `set x 1` and `set x 2` compile once.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

use logoc_formats::FileId;
use logoc_syntax::{Source, Sources};

use crate::Code;

/// Any number of threads may share one. Code that it forgets stays loaded for as long as a run holds it.
pub struct Cache<Key, Item> {
    entries: RwLock<HashMap<Key, Item>>,
    room: usize,
}

impl<Key: Clone, Item: Clone> Clone for Cache<Key, Item> {
    fn clone(&self) -> Self {
        Cache {
            entries: self.entries.read().unwrap_or_else(PoisonError::into_inner).clone().into(),
            room: self.room,
        }
    }
}

impl<Key, Item> Cache<Key, Item> {
    pub fn with_room(room: usize) -> Self {
        Cache { entries: RwLock::default(), room }
    }
}

impl<Key: Clone + Eq + Hash, Item> Cache<Key, Item> {
    pub fn find<T>(&self, key: &Key, look: impl FnOnce(&Item) -> Option<T>) -> Option<T> {
        self.entries.read().unwrap_or_else(PoisonError::into_inner).get(key).and_then(look)
    }

    pub fn get(&self, key: &Key) -> Option<Item>
    where
        Item: Clone,
    {
        self.find(key, |code| Some(code.clone()))
    }

    /// Makes room by forgetting an arbitrary entry, which serves a cycle of texts better than forgetting the oldest.
    pub fn insert(&self, key: Key, code: Item) {
        let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
        if entries.len() >= self.room
            && let Some(victim) = entries.keys().next().cloned()
        {
            entries.remove(&victim);
        }
        entries.insert(key, code);
    }

    /// A failure is not remembered: its message may quote the literals, and so holds only for its own text.
    pub fn get_or_compile<Failure>(
        &self,
        key: Key,
        compile: impl FnOnce() -> Result<Item, Failure>,
    ) -> Result<Item, Failure>
    where
        Item: Clone,
    {
        match self.get(&key) {
            Some(code) => Ok(code),
            None => compile().inspect(|code| self.insert(key, code.clone())),
        }
    }
}

/// A cache for a language in which names can change their meanings. Each change begins a new epoch, and ends all code.
#[derive(Clone)]
pub struct EpochCache<Key, Item> {
    epoch: u64,
    cache: Cache<Key, Item>,
}

impl<Key, Item> EpochCache<Key, Item> {
    pub fn with_room(room: usize) -> Self {
        EpochCache { epoch: 0, cache: Cache::with_room(room) }
    }

    pub fn during(&mut self, epoch: u64) -> &Cache<Key, Item> {
        if std::mem::replace(&mut self.epoch, epoch) != epoch {
            self.cache = Cache::with_room(self.cache.room);
        }
        &self.cache
    }
}

/// The place among a run's sources for the code that its client has just given it. The next piece takes that place,
/// unless this one has defined something, so a run that is stepped for ever does not keep every step.
#[derive(Clone, Default)]
pub struct Scratch(Option<FileId>);

impl Scratch {
    pub fn put(&mut self, sources: &mut Sources, code: &Code) -> FileId {
        let source = Source { name: code.name.into(), text: code.text.into(), first_line: 1 };
        let file = *self.0.get_or_insert_with(|| sources.add("", ""));
        sources.replace(file, source);
        file
    }

    /// Leaves the last piece where it is for good.
    pub fn keep(&mut self) {
        self.0 = None;
    }
}
