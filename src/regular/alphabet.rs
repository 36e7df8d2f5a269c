//! Interned item sets, and the ways they cut the alphabet into regions.

use std::rc::Rc;

use foldhash::HashMap;
use indexmap::IndexSet;

use super::word::Cost;
use super::{Algebra, Item, ItemSet, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SetId(u32);

/// Items that some sets do not tell apart, with the indexes of the sets that hold them.
pub type Region = (SetId, Vec<u32>);

#[derive(Default)]
pub(super) struct Alphabet {
    sets: IndexSet<Rc<ItemSet>, foldhash::fast::FixedState>,
    /// For each set that has been asked about and is settled, its best member if it has one.
    examples: Vec<Option<Option<(Item, Cost)>>>,
    overlaps: HashMap<(SetId, SetId), Option<SetId>>,
    partitions: HashMap<Vec<SetId>, Rc<[Region]>>,
}

impl Algebra {
    pub fn set_id(&mut self, set: ItemSet) -> SetId {
        let index = self.alphabet.sets.get_index_of(&set).unwrap_or_else(|| {
            self.alphabet.examples.push(None);
            self.alphabet.sets.insert_full(Rc::new(set)).0
        });
        SetId(index as u32)
    }

    pub fn set(&self, id: SetId) -> &ItemSet {
        &self.alphabet.sets[id.0 as usize]
    }

    /// The set, apart from the algebra.
    pub fn shared_set(&self, id: SetId) -> Rc<ItemSet> {
        self.alphabet.sets[id.0 as usize].clone()
    }

    /// The member of a set that is smallest and reads best, if it has any.
    pub(super) fn member(&mut self, id: SetId) -> Search<Option<Item>> {
        if let Some(known) = &self.alphabet.examples[id.0 as usize] {
            return Ok(known.as_ref().map(|known| known.0.clone()));
        }
        let (set, guesses) = (self.shared_set(id), self.inhabitants.guesses);
        let member = match set.chars().example() {
            Some(c) => Some(Item::Char(c)),
            None => self.smallest_element(set.elements())?,
        };
        if self.inhabitants.guesses == guesses {
            self.alphabet.examples[id.0 as usize] = Some(member.clone().map(|item| (item.clone(), item.cost())));
        }
        Ok(member)
    }

    pub(super) fn member_cost(&mut self, id: SetId) -> Search<Option<Cost>> {
        match &self.alphabet.examples[id.0 as usize] {
            Some(known) => Ok(known.as_ref().map(|known| known.1)),
            None => Ok(self.member(id)?.map(|item| item.cost())),
        }
    }

    /// What two sets share, unless it is plainly nothing. If that is only elements, it may still have no member.
    pub fn overlap(&mut self, a: SetId, b: SetId) -> Option<SetId> {
        if a == b {
            return Some(a);
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.alphabet.overlaps.get(&key) {
            return known;
        }
        let shared = self.shared_items(&self.shared_set(a), &self.shared_set(b));
        let shared = (!shared.is_empty()).then(|| self.set_id(shared));
        self.budget.store(1);
        self.alphabet.overlaps.insert(key, shared);
        shared
    }

    pub fn set_union(&mut self, sets: impl IntoIterator<Item = SetId>) -> Option<SetId> {
        let mut sets = sets.into_iter();
        let first = sets.next()?;
        let Some(second) = sets.next() else { return Some(first) };
        let sets: Vec<Rc<ItemSet>> = [first, second].into_iter().chain(sets).map(|id| self.shared_set(id)).collect();
        let union = self.all_items_of(&sets);
        Some(self.set_id(union))
    }

    /// Cuts all items into the regions of these sets. The items in none of them are a region too. A region of
    /// elements may have no member.
    pub fn partition(&mut self, sets: &[SetId]) -> Search<Rc<[Region]>> {
        if let Some(known) = self.alphabet.partitions.get(sets) {
            return Ok(known.clone());
        }
        let mut regions: Vec<(ItemSet, Vec<u32>)> = Vec::new();
        let mut outside = ItemSet::all();
        for (index, &id) in (0..).zip(sets) {
            let set = self.shared_set(id);
            let fresh = self.shared_items(&set, &outside);
            let mut work = 1 + outside.weight() / 8;
            for at in 0..if fresh == *set { 0 } else { regions.len() } {
                work += 1 + (set.weight() + regions[at].0.weight()) / 8;
                let inside = self.shared_items(&regions[at].0, &set);
                if inside == regions[at].0 {
                    regions[at].1.push(index);
                } else if !inside.is_empty() && !self.is_contradictory(&inside)? {
                    regions[at].0 = self.items_without(&regions[at].0, &inside);
                    regions.push((inside, [&regions[at].1[..], &[index]].concat()));
                }
            }
            self.spend(work)?;
            if !fresh.is_empty() {
                outside = self.items_without(&outside, &fresh);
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
