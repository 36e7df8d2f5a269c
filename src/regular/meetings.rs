//! Which contents face each other when two sets are read side by side: Vouillon's type propagation, one level of
//! elements at a time. It shows what a pattern would look into, and what a type variable stands for.

use std::collections::hash_map::Entry;

use super::formula::Formula;
use super::items::Elements;
use super::shapes::Content;
use super::{Algebra, Graph, ItemSet, Search, Term};

/// Elements that are offered where a shape is asked for, and that have its name and attributes.
pub struct Meeting {
    pub elements: ItemSet,
    pub offered: Content,
    pub asked: Content,
}

impl Algebra {
    /// The meetings of all that `offered` has at a place with all that `asked` tests there. Nothing is assumed of
    /// what `asked` goes on to, nor of the contents that met earlier.
    pub fn meetings(&mut self, offered: Term, asked: Term) -> Search<Vec<Meeting>> {
        let (mut meetings, mut met) = (Vec::new(), foldhash::HashMap::default());
        self.question(|algebra| {
            Graph::explore(algebra, (offered, asked), |algebra, &(offered, asked), edges| {
                if algebra.is_plainly_text(offered) || algebra.is_plainly_text(asked) || asked == Term::ANY {
                    return Ok(false);
                }
                let (ours, theirs) = (algebra.moves(offered)?, algebra.moves(asked)?);
                algebra.spend(ours.len() * theirs.len())?;
                for &(set, rest) in ours.iter() {
                    for &(test, next) in if algebra.is_empty(rest)? { &[] } else { &theirs[..] } {
                        if let Entry::Vacant(unmet) = met.entry((set, test)) {
                            let found = algebra.item_meetings(&algebra.shared_set(set), &algebra.shared_set(test))?;
                            unmet.insert(!found.is_empty() || algebra.true_overlap(set, test)?.is_some());
                            meetings.extend(found);
                        }
                        edges.extend(met[&(set, test)].then_some((Term::EMPTY, (rest, next))));
                    }
                }
                Ok(false)
            })
        })?;
        Ok(meetings)
    }

    pub fn item_meetings(&mut self, offered: &ItemSet, asked: &ItemSet) -> Search<Vec<Meeting>> {
        let mut meetings = Vec::new();
        for (names, formula) in asked.elements().groups() {
            let named = self.shared_items(offered, &Elements::new(&names, Formula::TRUE).into());
            for fact in if named.is_empty() { Vec::new() } else { self.facts_in(formula) } {
                let shape = self.shape(fact)?;
                let head = self.element(&names, shape.with_content(Content::WHATEVER));
                let elements = self.shared_items(&named, &head);
                let offered = self.contents(&elements)?;
                meetings.extend((offered != Content::NEVER).then_some(Meeting {
                    elements,
                    offered,
                    asked: shape.content,
                }));
            }
        }
        Ok(meetings)
    }
}
