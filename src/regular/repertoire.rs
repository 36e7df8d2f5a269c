//! The items that a term's sequences may hold, found from its spelling with no search, and so perhaps too many.

use foldhash::HashSet;

use super::term::Node;
use super::{Algebra, CharSet, Term};

/// A term with more parts than this is taken to hold anything.
const MOST_PARTS: usize = 2000;

/// A set of items that tells only ASCII characters apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repertoire {
    ascii: u128,
    /// Any other character, or an element.
    others: bool,
}

impl Repertoire {
    pub const NONE: Repertoire = Repertoire { ascii: 0, others: false };
    pub const ALL: Repertoire = Repertoire { ascii: u128::MAX, others: true };

    /// The least that holds these characters.
    pub fn of(chars: &CharSet) -> Repertoire {
        let ranges = chars.ranges().take_while(|range| range.0.is_ascii());
        let bits =
            ranges.map(|(first, last)| u128::MAX << u32::from(first) & u128::MAX >> (127 - u32::from(last).min(127)));
        Repertoire {
            ascii: bits.fold(0, |all, bits| all | bits),
            others: chars.ranges().last().is_some_and(|range| !range.1.is_ascii()),
        }
    }

    pub fn or(self, other: Repertoire) -> Repertoire {
        Repertoire { ascii: self.ascii | other.ascii, others: self.others || other.others }
    }

    pub fn and(self, other: Repertoire) -> Repertoire {
        Repertoire { ascii: self.ascii & other.ascii, others: self.others && other.others }
    }

    pub fn may_hold_any_of(self, chars: &CharSet) -> bool {
        self.and(Repertoire::of(chars)) != Repertoire::NONE
    }

    /// Whether all its characters are surely among these.
    pub fn is_within(self, chars: &CharSet) -> bool {
        !self.may_hold_any_of(&chars.complement())
    }
}

impl Algebra {
    pub fn repertoire(&self, term: Term) -> Repertoire {
        self.repertoire_within(term, &mut { MOST_PARTS })
    }

    fn repertoire_within(&self, term: Term, parts_left: &mut usize) -> Repertoire {
        let (mut found, mut pending, mut seen) = (Repertoire::NONE, vec![term], HashSet::default());
        while let Some(term) = pending.pop().filter(|_| found != Repertoire::ALL) {
            let Some(left) = parts_left.checked_sub(1) else { return Repertoire::ALL };
            *parts_left = left;
            match *self.node(term) {
                _ if !seen.insert(term) => {}
                Node::Item(set) => {
                    found = found.or(Repertoire::of(self.set(set).chars()));
                    found.others |= self.set(set).has_elements();
                }
                Node::And(a, b) => {
                    found = found.or(self.repertoire_within(a, parts_left).and(self.repertoire_within(b, parts_left)));
                }
                Node::Minus(kept, _) => pending.push(kept),
                _ => pending.extend(self.spelled_with(term).into_iter().filter_map(|part| part.term())),
            }
        }
        found
    }
}
