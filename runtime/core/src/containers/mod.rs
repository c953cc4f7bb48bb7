//! Dictionaries, databases and property lists: Logo's, and those of NetLogo's `containers` extension.
//! Stacks and queues are plain lists.

pub mod file;

use crate::{Copier, Fork, Outcome, Value};
use indexmap::IndexMap;
use logoc_formats::logo::spelling;
use rustc_hash::FxBuildHasher;

/// What a name or key is found by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// Up to eight bytes from the bottom, padded with bytes that UTF-8 never uses.
    Short(u64),
    Long(Box<str>),
    List(Box<[Key]>),
}

impl Key {
    /// The key of a word in any letter case.
    #[inline]
    pub fn word(word: &str) -> Key {
        Key::exact(&spelling::key(word))
    }

    #[inline]
    pub fn exact(word: &str) -> Key {
        if word.len() > size_of::<u64>() {
            return Key::Long(word.into());
        }
        Key::Short(word.bytes().rev().fold(u64::MAX, |bits, byte| bits << 8 | u64::from(byte)))
    }
}

/// Entries in the order first entered, each with its key as first spelled.
#[derive(Clone)]
pub struct Table<T>(IndexMap<Key, (Value, T), FxBuildHasher>);

pub type Dictionary = Table<Value>;
/// Names, and the values they had when the record was stored.
pub type Record = Vec<(Value, Value)>;
pub type Database = Table<Record>;

/// Each kind has its own names.
#[derive(Default)]
pub struct Containers {
    pub dictionaries: Table<Dictionary>,
    pub databases: Table<Database>,
    pub property_lists: Table<Dictionary>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(IndexMap::default())
    }
}

impl<T: Fork> Fork for Table<T> {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        let entries = self.0.iter().map(|(key, entry)| Ok((key.clone(), entry.fork(copier)?)));
        entries.collect::<Outcome<_>>().map(Table)
    }
}

impl<T> Table<T> {
    #[inline]
    pub fn get(&self, key: &Key) -> Option<&T> {
        self.0.get(key).map(|(_, content)| content)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Key) -> Option<&mut T> {
        self.0.get_mut(key).map(|(_, content)| content)
    }

    /// The content under a key, which is entered at the end if it is new.
    #[inline]
    pub fn entry(&mut self, key: Key, spelled: &Value) -> &mut T
    where
        T: Default,
    {
        &mut self.0.entry(key).or_insert_with(|| (spelled.clone(), T::default())).1
    }

    pub fn remove(&mut self, key: &Key) -> Option<T> {
        self.0.shift_remove(key).map(|(_, content)| content)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &T)> {
        self.0.values().map(|(spelled, content)| (spelled, content))
    }
}

impl Dictionary {
    /// `[key value ...]`
    pub fn listing(&self) -> Vec<Value> {
        self.iter().flat_map(|(key, value)| [key.clone(), value.clone()]).collect()
    }

    /// As `listing`, with the newest key first, which is a property list's order.
    pub fn properties(&self) -> Vec<Value> {
        self.iter().rev().flat_map(|(key, value)| [key.clone(), value.clone()]).collect()
    }
}

impl Database {
    /// `[key [name values ...] ...]`, where a value that is no list is put in one.
    pub fn listing(&self) -> Vec<Value> {
        let field = |(name, value): &(Value, Value)| {
            [name.clone(), if value.as_list().is_some() { value.clone() } else { vec![value.clone()].into() }]
        };
        let record = |record: &Record| record.iter().flat_map(field).collect::<Vec<_>>().into();
        self.iter().flat_map(|(key, fields)| [key.clone(), record(fields)]).collect()
    }
}

impl Containers {
    /// A property list that is left empty no longer exists.
    pub fn remove_property(&mut self, list: &Key, property: &Key) {
        if let Some(properties) = self.property_lists.get_mut(list) {
            properties.remove(property);
            if properties.is_empty() {
                self.property_lists.remove(list);
            }
        }
    }
}

impl Fork for Containers {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Containers {
            dictionaries: self.dictionaries.fork(copier)?,
            databases: self.databases.fork(copier)?,
            property_lists: self.property_lists.fork(copier)?,
        })
    }
}
