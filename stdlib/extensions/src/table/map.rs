//! A hash map that keeps its keys in order of arrival, and removes one in constant time.

use logoc_core::{Copier, Fork, Outcome, Value, View};
use std::hash::Hasher;

const VACANT: u32 = u32::MAX;
/// Lists nested deeper than this add nothing to a key's hash.
const HASHED_DEPTH: u32 = 4;

struct Entry {
    /// Unset once the entry has been removed.
    key: Value,
    value: Value,
    hash: u32,
    /// The previous entry with the same bucket.
    next: u32,
}

#[derive(Default)]
pub struct Map {
    entries: Vec<Entry>,
    /// The latest entry of each chain. Their number is zero or a power of two.
    buckets: Vec<u32>,
    length: usize,
}

#[inline(always)]
fn mix(bits: u64) -> u32 {
    // Whole numbers differ only in their high bits, which a folded product brings down.
    let product = u128::from(bits) * 0x9E37_79B9_7F4A_7C15;
    let folded = (product >> 64) as u64 ^ product as u64;
    (folded ^ folded >> 32) as u32
}

#[inline(always)]
fn hash(key: &Value) -> u32 {
    if key.is_number() { mix(key.bits()) } else { hash_within(key, 0) }
}

fn hash_within(key: &Value, depth: u32) -> u32 {
    match key.view() {
        View::Text(text) => {
            let mut hasher = rustc_hash::FxHasher::default();
            hasher.write(text.as_bytes());
            hasher.finish() as u32
        }
        View::Number(number) => mix((number + 0.0).to_bits()),
        View::List(_) if depth == HASHED_DEPTH => 0,
        View::List(items) => items
            .iter()
            .fold(1, |sum, item| mix(u64::from(sum) << 32 | u64::from(hash_within(item, depth + 1)))),
        _ => mix(key.bits()),
    }
}

/// For keys whose bits differ. As in NetLogo, 0 and -0 are the same key only inside a list.
fn alike(one: &Value, other: &Value) -> bool {
    match (one.view(), other.view()) {
        (View::Text(one), View::Text(other)) => one.as_str() == other.as_str(),
        (View::List(one), View::List(other)) => {
            let same = |(one, other): (&Value, &Value)| match one.as_number() {
                Some(number) => other.as_number() == Some(number),
                None => one.bits() == other.bits() || alike(one, other),
            };
            one.len() == other.len() && one.iter().zip(other.iter()).all(same)
        }
        _ => false,
    }
}

impl Map {
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries.iter().filter(|entry| !entry.key.is_unset()).map(|entry| (&entry.key, &entry.value))
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> usize {
        hash as usize & self.buckets.len().wrapping_sub(1)
    }

    #[inline(always)]
    fn find(&self, key: &Value, hash: u32) -> Option<usize> {
        let mut index = *self.buckets.get(self.bucket(hash))? as usize;
        loop {
            let entry = self.entries.get(index)?;
            if entry.key.bits() == key.bits() || entry.hash == hash && alike(&entry.key, key) {
                return Some(index);
            }
            index = entry.next as usize;
        }
    }

    #[inline(always)]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.find(key, hash(key)).map(|index| &self.entries[index].value)
    }

    /// The place of a key's value. A new key is put to `admit`, which gives its first value or refuses it.
    #[inline(always)]
    pub fn place<E>(
        &mut self,
        key: &Value,
        admit: impl FnOnce(&Map) -> Result<Value, E>,
    ) -> Result<&mut Value, E> {
        let hash = hash(key);
        let index = match self.find(key, hash) {
            Some(index) => index,
            None => self.append(key.clone(), admit(self)?, hash),
        };
        Ok(&mut self.entries[index].value)
    }

    fn append(&mut self, key: Value, value: Value, hash: u32) -> usize {
        if self.entries.len() * 2 >= self.buckets.len() {
            self.rebuild();
        }
        let (bucket, index) = (self.bucket(hash), self.entries.len());
        let next = std::mem::replace(&mut self.buckets[bucket], index as u32);
        self.entries.push(Entry { key, value, hash, next });
        self.length += 1;
        index
    }

    pub fn remove(&mut self, key: &Value) {
        let hash = hash(key);
        let Some(index) = self.find(key, hash) else { return };
        let removed = Entry { key: Value::UNSET, value: Value::ZERO, hash, next: VACANT };
        let next = std::mem::replace(&mut self.entries[index], removed).next;
        let bucket = self.bucket(hash);
        let mut link = &mut self.buckets[bucket];
        while *link as usize != index {
            let later = *link as usize;
            link = &mut self.entries[later].next;
        }
        *link = next;
        self.length -= 1;
        if self.entries.len() > 4 * self.length + 16 {
            self.rebuild();
        }
    }

    /// Drops the removed entries, and leaves room for half as many again as there are.
    fn rebuild(&mut self) {
        self.entries.retain(|entry| !entry.key.is_unset());
        // The old buckets go first, so that a large table never has both.
        self.buckets = Vec::new();
        self.buckets = vec![VACANT; (self.length * 3).next_power_of_two().max(8)];
        for index in 0..self.entries.len() {
            let bucket = self.bucket(self.entries[index].hash);
            self.entries[index].next = std::mem::replace(&mut self.buckets[bucket], index as u32);
        }
    }
}

impl Fork for Map {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        let mut copy = Map::default();
        for (key, value) in self.iter() {
            copier.poll()?;
            // A key that is an object is hashed by its address, which is new.
            let key = key.fork(copier)?;
            let hash = hash(&key);
            copy.append(key, value.fork(copier)?, hash);
        }
        Ok(copy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use logoc_core::Generator;

    #[test]
    fn any_history_of_changes_leaves_what_a_list_of_pairs_would() {
        let key = |number: usize| match number % 3 {
            0 => Value::from(number as f64),
            1 => Value::from(number.to_string()),
            _ => Value::from(vec![Value::from(number as f64), Value::TRUE]),
        };
        let (mut generator, mut map) = (Generator::new(7), Map::default());
        let mut pairs: Vec<(usize, f64)> = Vec::new();
        for step in 0..20_000 {
            let number = generator.below(200);
            let position = pairs.iter().position(|(other, _)| *other == number);
            assert_eq!(map.get(&key(number)).and_then(Value::as_number), position.map(|at| pairs[at].1));
            // Spells of growth and of shrinking take turns.
            if generator.below(20) < [3, 19][step / 2000 % 2] {
                map.remove(&key(number));
                pairs.retain(|(other, _)| *other != number);
            } else {
                *map.place(&key(number), |_| Ok::<_, ()>(Value::ZERO)).unwrap() = (step as f64).into();
                match position {
                    Some(at) => pairs[at].1 = step as f64,
                    None => pairs.push((number, step as f64)),
                }
            }
            assert_eq!(map.len(), pairs.len());
            assert!(map.iter().map(|(_, value)| value.as_number()).eq(pairs.iter().map(|pair| Some(pair.1))));
        }
    }
}
