//! Maps in insertion order: a vector of entries, and a hash table of indexes into it.
//!
//! Removal leaves a gap in the vector, and the gaps are closed once they outnumber the entries.
#![deny(unsafe_code)]

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::list::MAX_ITEMS;
use super::{Packer, Value};
use crate::runtime::stop::{Outcome, Stop};

#[derive(Clone, Default)]
pub struct Map {
    entries: Vec<Option<(Value, Value)>>,
    /// Only gaps come before this index, so that a map used as a queue finds its oldest entry at once.
    first: usize,
    /// Each entry's index and hash. With the hash here, growing the table does not visit the keys.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
}

/// The table takes its control bytes from the top of a hash, and its position from the bottom.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline(always)]
fn holds(entries: &[Option<(Value, Value)>], index: u32, key: &Value) -> bool {
    entries[index as usize].as_ref().is_some_and(|entry| entry.0 == *key)
}

impl Map {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline(always)]
    fn find(&self, key: &Value) -> Result<usize, u32> {
        let hash = key.hash_with(&self.hasher) as u32;
        for &(index, _) in self.table.iter_hash(spread(hash)) {
            if holds(&self.entries, index, key) {
                return Ok(index as usize);
            }
        }
        Err(hash)
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.entries[self.find(key).ok()?].as_ref().map(|entry| &entry.1)
    }

    /// The key's value, which starts as `start` if the key is new.
    #[inline(always)]
    pub fn entry(
        &mut self,
        key: &Value,
        packer: &mut Packer,
        start: impl FnOnce() -> Outcome<Value>,
    ) -> Outcome<&mut Value> {
        let index = match self.find(key) {
            Ok(index) => index,
            Err(hash) => self.add(hash, packer.for_key(key)?, start()?)?,
        };
        Ok(&mut self.entries[index].as_mut().expect("the table points at no gap").1)
    }

    /// Keeps the key as it is, where `entry` would pack it.
    pub fn insert(&mut self, key: Value, value: Value) -> Outcome {
        match self.find(&key) {
            Ok(index) => self.entries[index] = Some((key, value)),
            Err(hash) => _ = self.add(hash, key, value)?,
        }
        Ok(())
    }

    fn add(&mut self, hash: u32, key: Value, value: Value) -> Outcome<usize> {
        if self.len() >= MAX_ITEMS {
            return Err(Stop::limit(format!("a map has more than the limit of {MAX_ITEMS} keys")));
        }
        let rehash = |&(_, hash): &(u32, u32)| spread(hash);
        if self.entries.try_reserve(1).is_err() || self.table.try_reserve(1, rehash).is_err() {
            return Err(Stop::out_of_memory("a map"));
        }
        self.table.insert_unique(spread(hash), (self.entries.len() as u32, hash), rehash);
        self.entries.push(Some((key, value)));
        Ok(self.entries.len() - 1)
    }

    pub fn remove(&mut self, key: &Value) {
        let hash = spread(key.hash_with(&self.hasher) as u32);
        if let Ok(found) = self.table.find_entry(hash, |&(index, _)| holds(&self.entries, index, key)) {
            let ((index, _), _) = found.remove();
            self.entries[index as usize] = None;
            self.first += self.entries[self.first..].iter().take_while(|entry| entry.is_none()).count();
            if self.entries.len() > 2 * self.len() + 8 {
                self.close_gaps();
            }
        }
    }

    fn close_gaps(&mut self) {
        self.table.shrink_to(2 * self.len(), |&(_, hash)| spread(hash));
        let mut kept = 0;
        let renumber = |entry: &Option<_>| {
            kept += u32::from(entry.is_some());
            kept.wrapping_sub(1)
        };
        let new_indexes: Vec<u32> = self.entries.iter().map(renumber).collect();
        self.table.iter_mut().for_each(|(index, _)| *index = new_indexes[*index as usize]);
        self.entries.retain(Option::is_some);
        self.first = 0;
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Value, Value)> {
        self.entries[self.first..].iter().flatten()
    }

    /// The first entry from a cursor, which starts at 0, and the cursor after it.
    pub fn next_entry(&self, cursor: usize) -> Option<(&(Value, Value), usize)> {
        (cursor.max(self.first)..self.entries.len()).find_map(|at| Some((self.entries[at].as_ref()?, at + 1)))
    }

    /// A key may only be replaced by an equal one, unless the map is about to be dropped.
    pub(super) fn keys_and_values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.entries.iter_mut().flatten().flat_map(|(key, value)| [key, value])
    }
}
