//! Interned item sets, and the ways they cut the alphabet into regions.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::{Algebra, Item, ItemSet, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SetId(u32);

/// Items that some sets do not tell apart, with the indexes of the sets that hold them.
pub type Region = (SetId, Vec<u32>);

#[derive(Default)]
pub(super) struct Alphabet {
    sets: IndexSet<ItemSet, foldhash::fast::FixedState>,
    examples: Vec<Option<(Item, u32)>>,
    overlaps: HashMap<(SetId, SetId), Option<SetId>>,
    partitions: HashMap<Vec<SetId>, Rc<[Region]>>,
}

impl Algebra {
    pub fn set_id(&mut self, set: ItemSet) -> SetId {
        let (index, new) = self.alphabet.sets.insert_full(set);
        if new {
            self.alphabet.examples.push(None);
        }
        SetId(index as u32)
    }

    pub fn set(&self, id: SetId) -> &ItemSet {
        &self.alphabet.sets[id.0 as usize]
    }

    /// The best example of a set that is not empty, and its obscurity.
    pub(super) fn example_item(&mut self, id: SetId) -> (Item, u32) {
        let Alphabet { sets, examples, .. } = &mut self.alphabet;
        *examples[id.0 as usize].get_or_insert_with(|| {
            let item = sets[id.0 as usize].example().expect("no move is on an empty set");
            (item, item.obscurity())
        })
    }

    /// What two sets share, if anything.
    pub fn overlap(&mut self, a: SetId, b: SetId) -> Option<SetId> {
        if a == b {
            return Some(a);
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.alphabet.overlaps.get(&key) {
            return known;
        }
        let shared = self.set(a).intersect(self.set(b));
        let shared = (!shared.is_empty()).then(|| self.set_id(shared));
        self.budget.store(1);
        self.alphabet.overlaps.insert(key, shared);
        shared
    }

    pub fn set_union(&mut self, sets: impl IntoIterator<Item = SetId>) -> Option<SetId> {
        let mut sets: Vec<SetId> = sets.into_iter().collect();
        if sets.len() <= 1 {
            return sets.pop();
        }
        let union = ItemSet::union_of(sets.iter().map(|&id| self.set(id)));
        Some(self.set_id(union))
    }

    /// Cuts all items into the regions of these sets. The items in none of them are a region too.
    pub fn partition(&mut self, sets: &[SetId]) -> Search<Rc<[Region]>> {
        if let Some(known) = self.alphabet.partitions.get(sets) {
            return Ok(known.clone());
        }
        let mut regions: Vec<(ItemSet, Vec<u32>)> = Vec::new();
        let mut outside = ItemSet::all();
        for (index, &id) in (0..).zip(sets) {
            let set = self.set(id).clone();
            let fresh = set.intersect(&outside);
            let mut work = 1 + outside.chars().ranges().len() / 8;
            for at in 0..if fresh == set { 0 } else { regions.len() } {
                work += 1 + (set.chars().ranges().len() + regions[at].0.chars().ranges().len()) / 8;
                let inside = regions[at].0.intersect(&set);
                if inside == regions[at].0 {
                    regions[at].1.push(index);
                } else if !inside.is_empty() {
                    regions[at].0 = regions[at].0.minus(&inside);
                    regions.push((inside, [&regions[at].1[..], &[index]].concat()));
                }
            }
            self.spend(work)?;
            if !fresh.is_empty() {
                outside = outside.minus(&fresh);
                regions.push((fresh, vec![index]));
            }
        }
        if !outside.is_empty() {
            regions.push((outside, Vec::new()));
        }
        let regions: Rc<[Region]> = regions.into_iter().map(|(set, holders)| (self.set_id(set), holders)).collect();
        self.budget.store(2 * regions.len());
        self.alphabet.partitions.insert(sets.to_vec(), regions.clone());
        Ok(regions)
    }

    /// Makes labelled moves disjoint: each region, with the targets of the moves that hold it, in their order.
    pub fn split<T: Copy>(&mut self, moves: &[(SetId, T)]) -> Search<Vec<(SetId, Vec<T>)>> {
        let mut sets: Vec<SetId> = moves.iter().map(|&(set, _)| set).collect();
        sets.sort_unstable();
        sets.dedup();
        let regions = self.partition(&sets)?;
        let mut regions_of = vec![Vec::new(); sets.len()];
        for (region, (_, holders)) in regions.iter().enumerate() {
            holders.iter().for_each(|&set| regions_of[set as usize].push(region));
        }
        let mut split: Vec<(SetId, Vec<T>)> = regions.iter().map(|&(region, _)| (region, Vec::new())).collect();
        for (set, target) in moves {
            let inside = &regions_of[sets.partition_point(|other| other < set)];
            self.spend(inside.len())?;
            inside.iter().for_each(|&region| split[region].1.push(*target));
        }
        Ok(split)
    }
}
