//! Sets of items: the alphabet of every type and pattern.
//!
//! An item is a character or an element. The algorithms over sequences use only the Boolean operations here, and
//! ask `inhabitants` for a member, so text is just the case with no elements.

use std::borrow::Borrow;
use std::sync::Arc;

use super::formula::{Formula, Operation};
use super::{Algebra, CharSet};

/// The name of an element or an attribute.
pub type XmlName = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Names {
    Only(Vec<XmlName>),
    Except(Vec<XmlName>),
}

impl Names {
    pub const ALL: Names = Names::Except(Vec::new());
}

/// For each name, which shapes an element of that name has and lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Elements {
    /// Sorted, and none with the formula of `others`.
    pub named: Vec<(XmlName, Formula)>,
    pub others: Formula,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ItemSet {
    chars: CharSet,
    elements: Elements,
}

impl Elements {
    pub fn new(names: &Names, formula: Formula) -> Self {
        let (listed, own, others) = match names {
            Names::Only(listed) => (listed, formula, Formula::FALSE),
            Names::Except(listed) => (listed, Formula::FALSE, formula),
        };
        let mut named: Vec<_> = listed.iter().filter(|_| own != others).map(|name| (name.clone(), own)).collect();
        named.sort();
        named.dedup();
        Elements { named, others }
    }

    pub fn of_name(&self, name: &str) -> Formula {
        self.named.binary_search_by(|entry| (*entry.0).cmp(name)).map_or(self.others, |at| self.named[at].1)
    }

    /// Each formula other than `FALSE`, with the names that have it.
    pub fn groups(&self) -> Vec<(Names, Formula)> {
        let mut groups = indexmap::IndexMap::<Formula, Vec<XmlName>>::new();
        self.named.iter().for_each(|(name, formula)| groups.entry(*formula).or_default().push(name.clone()));
        let rest = (Names::Except(self.named.iter().map(|entry| entry.0.clone()).collect()), self.others);
        let all = groups.into_iter().map(|(formula, names)| (Names::Only(names), formula)).chain([rest]);
        all.filter(|group| group.1 != Formula::FALSE).collect()
    }
}

impl ItemSet {
    /// Every character and every element, whatever it holds.
    pub fn all() -> Self {
        ItemSet::with_all_elements(CharSet::all())
    }

    pub fn with_all_elements(chars: CharSet) -> Self {
        ItemSet { chars, elements: Elements { named: Vec::new(), others: Formula::TRUE } }
    }

    pub fn chars(&self) -> &CharSet {
        &self.chars
    }

    pub fn elements(&self) -> &Elements {
        &self.elements
    }

    /// If false, it has none. If true, only a search can tell.
    pub fn has_elements(&self) -> bool {
        self.elements.others != Formula::FALSE || !self.elements.named.is_empty()
    }

    /// If true, it has no items.
    pub fn is_empty(&self) -> bool {
        self.chars.is_empty() && !self.has_elements()
    }

    /// About how much work an operation on it is.
    pub(super) fn weight(&self) -> usize {
        self.chars.ranges().len() + self.elements.named.len()
    }

    pub fn with_elements(&self, elements: Elements) -> Self {
        ItemSet { chars: self.chars.clone(), elements }
    }
}

impl From<CharSet> for ItemSet {
    fn from(chars: CharSet) -> Self {
        ItemSet { chars, elements: Elements::default() }
    }
}

impl From<Elements> for ItemSet {
    fn from(elements: Elements) -> Self {
        ItemSet { chars: CharSet::empty(), elements }
    }
}

impl Algebra {
    pub(super) fn combine_elements(&mut self, operation: Operation, a: &Elements, b: &Elements) -> Elements {
        let others = self.combine(operation, a.others, b.others);
        let mut names: Vec<&XmlName> = Vec::new();
        // A name that only one side lists makes no difference if the other side's `others` decides the result.
        let decides = |others| operation != Operation::Or && others == Formula::FALSE;
        if !(operation == Operation::And && decides(b.others) && b.named.len() < a.named.len()) {
            names.extend(a.named.iter().map(|entry| &entry.0));
        }
        if !decides(a.others) || names.is_empty() {
            names.extend(b.named.iter().map(|entry| &entry.0));
        }
        names.sort();
        names.dedup();
        let named = names.into_iter().filter_map(|name| {
            let formula = self.combine(operation, a.of_name(name), b.of_name(name));
            (formula != others).then(|| (name.clone(), formula))
        });
        Elements { named: named.collect(), others }
    }

    pub fn shared_items(&mut self, a: &ItemSet, b: &ItemSet) -> ItemSet {
        let elements = self.combine_elements(Operation::And, &a.elements, &b.elements);
        ItemSet { chars: a.chars.intersect(&b.chars), elements }
    }

    pub fn items_without(&mut self, kept: &ItemSet, removed: &ItemSet) -> ItemSet {
        let elements = self.combine_elements(Operation::Minus, &kept.elements, &removed.elements);
        ItemSet { chars: kept.chars.minus(&removed.chars), elements }
    }

    pub fn all_items_of(&mut self, sets: &[impl Borrow<ItemSet>]) -> ItemSet {
        let sets = sets.iter().map(Borrow::borrow);
        let chars = CharSet::from_ranges(sets.clone().flat_map(|set: &ItemSet| set.chars.ranges()));
        let parts: Vec<&Elements> = sets.filter(|set| set.has_elements()).map(ItemSet::elements).collect();
        ItemSet { chars, elements: self.all_elements_of(&parts) }
    }

    /// By halves, so that a choice among n names takes n log n steps.
    fn all_elements_of(&mut self, parts: &[&Elements]) -> Elements {
        match parts {
            [] => Elements::default(),
            [only] => (*only).clone(),
            _ => {
                let (front, back) = parts.split_at(parts.len() / 2);
                let (front, back) = (self.all_elements_of(front), self.all_elements_of(back));
                self.combine_elements(Operation::Or, &front, &back)
            }
        }
    }
}
