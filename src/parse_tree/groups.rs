//! A regex as a pattern that binds only the groups that an output needs, and how its groups nest.

use super::expression::gathers_lists;
use super::{Expression, Mark};
use crate::pattern::Ordered;
use crate::syntax::regex::Regex;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kept {
    Nothing,
    /// The named groups, and the repetitions around them.
    Named,
    /// Every group, and the whole match as group 0.
    Numbered,
}

/// A kept group, and those directly inside it.
pub struct Group {
    pub number: u32,
    /// The kept repetitions between it and the group around it, outermost first.
    pub repetitions: Vec<u32>,
    pub inner: Vec<Group>,
}

impl Expression {
    pub(super) fn keeps(&self, kept: Kept, mark: Mark) -> bool {
        match (kept, mark) {
            (Kept::Named, Mark::Capture(number)) => self.name(number).is_some(),
            (Kept::Named, _) | (Kept::Numbered, Mark::Capture(_)) => true,
            _ => false,
        }
    }

    pub(super) fn ordered(&self, kept: Kept) -> Ordered {
        let pattern = Numbering { regex: self, kept, groups: 0, repetitions: 0 }.pattern(self.written());
        if self.keeps(kept, Mark::Capture(0)) { pattern.bound(0) } else { pattern }
    }

    /// The outermost of the kept groups.
    pub fn groups(&self, kept: Kept) -> Vec<Group> {
        let mut groups = Vec::new();
        gather(&self.ordered(kept), &[], &mut groups);
        groups
    }
}

fn gather(pattern: &Ordered, repetitions: &[u32], groups: &mut Vec<Group>) {
    match pattern {
        Ordered::Sequence(parts) | Ordered::Choice(parts) => {
            parts.iter().for_each(|part| gather(part, repetitions, groups))
        }
        Ordered::Repeat { body, lists, .. } => gather(body, &[repetitions, lists.as_slice()].concat(), groups),
        Ordered::Bind { binder, body } => {
            let mut inner = Vec::new();
            gather(body, &[], &mut inner);
            groups.push(Group { number: *binder, repetitions: repetitions.to_vec(), inner });
        }
        _ => {}
    }
}

/// Counts as [`Mark`] does.
struct Numbering<'a> {
    regex: &'a Expression,
    kept: Kept,
    groups: u32,
    repetitions: u32,
}

impl Numbering<'_> {
    fn pattern(&mut self, regex: &Regex) -> Ordered {
        match regex {
            Regex::Class(set) => Ordered::Item(set.clone().into()),
            Regex::Look(look) => Ordered::Look(look.clone()),
            Regex::Sequence(parts) => Ordered::Sequence(parts.iter().map(|part| self.pattern(part)).collect()),
            Regex::Choice(branches) => Ordered::Choice(branches.iter().map(|part| self.pattern(part)).collect()),
            &Regex::Repeat { ref body, min, max, lazy } => {
                let lists = (self.kept == Kept::Named && gathers_lists(regex)).then_some(self.repetitions);
                self.repetitions += u32::from(lists.is_some());
                Ordered::Repeat { body: Box::new(self.pattern(body)), min, max, lazy, lists }
            }
            Regex::Bind { body, .. } => {
                self.groups += 1;
                let (number, body) = (self.groups, self.pattern(body));
                if self.regex.keeps(self.kept, Mark::Capture(number)) { body.bound(number) } else { body }
            }
        }
    }
}
