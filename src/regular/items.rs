//! Items, and sets of them: the alphabet of every type and pattern.
//!
//! An item is a character or an element. The algorithms over sequences use only the Boolean operations,
//! emptiness and `example` of this module, so they do not depend on how finely elements are told apart.

use std::fmt;

use super::CharSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    Char(char),
    Element,
}

/// One sequence of items.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word(pub Vec<Item>);

impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|item| match item {
            Item::Char(c) => write!(out, "{c}"),
            Item::Element => write!(out, "<a/>"),
        })
    }
}

/// A set of elements. No type names a particular element, so a set holds all of them or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Elements {
    None,
    All,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ItemSet {
    chars: CharSet,
    elements: Elements,
}

/// Where examples are taken from, best first: what a reader takes in at a glance.
const READABLE: [(char, char); 9] = [
    ('a', 'z'),
    ('0', '9'),
    ('A', 'Z'),
    ('!', '~'),
    (' ', ' '),
    ('\u{c0}', '\u{2af}'),
    ('\u{391}', '\u{3a1}'),
    ('\u{410}', '\u{44f}'),
    ('\u{4e00}', '\u{9fa5}'),
];

impl Item {
    /// How hard the item is to read in a witness: 0 for a plain letter, more as it gets less visible.
    pub fn obscurity(self) -> u32 {
        const UNPRINTABLE: u32 = 1000;
        let Item::Char(c) = self else { return READABLE.len() as u32 };
        match READABLE.iter().position(|&(first, last)| (first..=last).contains(&c)) {
            Some(rank) => rank as u32,
            None if c.is_alphanumeric() => 20,
            None if c == '\n' || c == '\t' => UNPRINTABLE,
            None if c.is_control() => UNPRINTABLE + 1,
            None => 40,
        }
    }
}

impl ItemSet {
    /// Every character and every element.
    pub fn all() -> Self {
        ItemSet { chars: CharSet::all(), elements: Elements::All }
    }

    pub fn chars(&self) -> &CharSet {
        &self.chars
    }

    pub fn has_elements(&self) -> bool {
        self.elements == Elements::All
    }

    pub fn is_empty(&self) -> bool {
        self.chars.is_empty() && !self.has_elements()
    }

    pub fn contains(&self, item: Item) -> bool {
        match item {
            Item::Char(c) => self.chars.contains(c),
            Item::Element => self.has_elements(),
        }
    }

    pub fn union_of<'a>(sets: impl Iterator<Item = &'a ItemSet> + Clone) -> Self {
        let elements = sets.clone().map(|set| set.elements).max().unwrap_or(Elements::None);
        ItemSet { chars: CharSet::from_ranges(sets.flat_map(|set| set.chars.ranges())), elements }
    }

    pub fn intersect(&self, other: &Self) -> Self {
        ItemSet { chars: self.chars.intersect(&other.chars), elements: self.elements.min(other.elements) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        let elements = if other.has_elements() { Elements::None } else { self.elements };
        ItemSet { chars: self.chars.minus(&other.chars), elements }
    }

    /// The member that reads best.
    pub fn example(&self) -> Option<Item> {
        let near_edges = self.chars.ranges().flat_map(|(first, last)| (first..=last).take(1).chain([last]));
        let readable =
            READABLE.iter().chain(&[('\u{a1}', '\u{ac}'), ('\n', '\n'), ('\t', '\t')]).filter_map(|&(low, high)| {
                self.chars.ranges().find(|&(first, last)| first <= high && low <= last).map(|(first, _)| first.max(low))
            });
        let candidates = readable.chain(near_edges).map(Item::Char).chain(self.has_elements().then_some(Item::Element));
        candidates.min_by_key(|item| item.obscurity())
    }
}

impl From<CharSet> for ItemSet {
    fn from(chars: CharSet) -> Self {
        ItemSet { chars, elements: Elements::None }
    }
}
