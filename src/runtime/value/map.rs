//! Maps in insertion order: a vector of entries, and a hash table of indexes into it.
//!
//! Removal leaves a gap in the vector, and the gaps are closed once they outnumber the entries.
#![deny(unsafe_code)]

use std::hash::BuildHasher;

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
    table: HashTable<Slot>,
    hasher: RandomState,
}

/// With these here, finding a short key and growing the table do not visit the keys.
#[derive(Clone, Copy)]
struct Slot {
    word: Word,
    index: u32,
    hash: u32,
}

/// A short text or an `Int`, whole, with its length or kind in the top byte. Any other key is `OTHER`.
type Word = [u64; 2];
const OTHER: Word = [0, u64::MAX];

#[inline(always)]
fn word_of(key: &Value) -> Word {
    match key.is_text().then(|| key.short_text()) {
        Some(Some(bytes)) => [bytes as u64, (bytes >> 64) as u64 | (key.text_len() as u64) << 56],
        None if key.is_int() => [key.int() as u64, 16 << 56],
        _ => OTHER,
    }
}

/// The table takes its control bytes from the top of a hash, and its position from the bottom.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Map {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// The key's slot, or else the one that it would have, but for the index.
    #[inline(always)]
    fn find(&self, key: &Value) -> Result<Slot, Slot> {
        let word = word_of(key);
        if word[1] == OTHER[1] {
            return self.find_other(key);
        }
        let hash = self.hasher.hash_one(u128::from(word[0]) | u128::from(word[1]) << 64) as u32;
        let is_same = |slot: &Slot| (slot.word[0] ^ word[0]) | (slot.word[1] ^ word[1]) == 0;
        self.table.find(spread(hash), is_same).copied().ok_or(Slot { word, index: 0, hash })
    }

    #[inline(never)]
    fn find_other(&self, key: &Value) -> Result<Slot, Slot> {
        let hash = key.hash_with(&self.hasher) as u32;
        let holds = |slot: &Slot| self.entries[slot.index as usize].as_ref().is_some_and(|entry| entry.0 == *key);
        self.table.find(spread(hash), |slot| slot.hash == hash && holds(slot)).copied().ok_or(Slot {
            word: OTHER,
            index: 0,
            hash,
        })
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        let index = self.find(key).ok()?.index as usize;
        self.entries[index].as_mut().map(|entry| &mut entry.1)
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.entries[self.find(key).ok()?.index as usize].as_ref().map(|entry| &entry.1)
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
            Ok(slot) => slot.index as usize,
            Err(slot) => self.add(slot, packer.for_key(key)?, start()?)?,
        };
        Ok(&mut self.entries[index].as_mut().expect("the table points at no gap").1)
    }

    /// Keeps the key as it is, where `entry` would pack it.
    pub fn insert(&mut self, key: Value, value: Value) -> Outcome {
        match self.find(&key) {
            Ok(slot) => self.entries[slot.index as usize] = Some((key, value)),
            Err(slot) => _ = self.add(slot, key, value)?,
        }
        Ok(())
    }

    fn add(&mut self, slot: Slot, key: Value, value: Value) -> Outcome<usize> {
        if self.len() >= MAX_ITEMS {
            return Err(Stop::limit(format!("a map has more than the limit of {MAX_ITEMS} keys")));
        }
        let rehash = |slot: &Slot| spread(slot.hash);
        if self.entries.try_reserve(1).is_err() || self.table.try_reserve(1, rehash).is_err() {
            return Err(Stop::out_of_memory("a map"));
        }
        self.table.insert_unique(spread(slot.hash), Slot { index: self.entries.len() as u32, ..slot }, rehash);
        self.entries.push(Some((key, value)));
        Ok(self.entries.len() - 1)
    }

    pub fn remove(&mut self, key: &Value) {
        let Ok(Slot { index, hash, .. }) = self.find(key) else { return };
        if let Ok(found) = self.table.find_entry(spread(hash), |slot| slot.index == index) {
            found.remove();
            self.entries[index as usize] = None;
            self.first += self.entries[self.first..].iter().take_while(|entry| entry.is_none()).count();
            if self.entries.len() > 2 * self.len() + 8 {
                self.close_gaps();
            }
        }
    }

    fn close_gaps(&mut self) {
        self.table.shrink_to(2 * self.len(), |slot| spread(slot.hash));
        let mut kept = 0;
        let renumber = |entry: &Option<_>| {
            kept += u32::from(entry.is_some());
            kept.wrapping_sub(1)
        };
        let new_indexes: Vec<u32> = self.entries.iter().map(renumber).collect();
        self.table.iter_mut().for_each(|slot| slot.index = new_indexes[slot.index as usize]);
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
