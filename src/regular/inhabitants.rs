//! A smallest member of a set of elements, if it has any.
//!
//! Whether `Tree - Comb` has a member depends on its contents, whose items are `Tree - Comb` again. Values are
//! finite, so the answer is a least fixed point: a clause over shapes counts as empty until a member is found, and
//! each search that relied on what was known of it is run again when that improves. Once nothing improves, all that
//! is known is settled. This proves the inclusions that assuming them coinductively would, but it needs no undoing,
//! and its witnesses are the smallest.

use std::rc::Rc;

use indexmap::IndexMap;

use super::alternatives::Product;
use super::formula::Clause;
use super::items::{Elements, Names, XmlName};
use super::shapes::{Attribute, Content, Shape};
use super::word::{Body, Cost};
use super::{Algebra, Item, ItemSet, Search, SetId, Term, TooComplex, Word};

/// How many searches may wait on one another; each is a few Rust frames.
const NESTING: usize = 5000;

#[derive(Default)]
struct Known {
    best: Option<Rc<Body>>,
    settled: bool,
    /// The clauses whose last search used `best` while it was not settled.
    readers: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Inhabitants {
    known: IndexMap<Clause, Known, foldhash::fast::FixedState>,
    /// The clauses being searched, the innermost last.
    searching: Vec<usize>,
    stale: std::collections::BTreeSet<usize>,
    /// Grows whenever an answer is given that is not settled.
    pub guesses: u64,
}

/// The first of `a`, `b`, … `a1`, … that is not taken.
fn fresh_name(taken: &[XmlName]) -> XmlName {
    let names = (0..).map(|n: u32| match (char::from(b'a' + (n % 26) as u8), n / 26) {
        (letter, 0) => letter.to_string(),
        (letter, round) => format!("{letter}{round}"),
    });
    names.map(XmlName::from).find(|name| !taken.contains(name)).unwrap_or_default()
}

impl Algebra {
    pub(super) fn smallest_element(&mut self, elements: &Elements) -> Search<Option<Item>> {
        let mut best: Option<Item> = None;
        for (names, formula) in elements.groups() {
            for clause in self.clauses(formula)?.iter() {
                if let Some(body) = self.inhabitant(clause)?
                    && best.as_ref().is_none_or(|best| body.cost < best.cost())
                {
                    let name = match &names {
                        Names::Only(names) => names[0].clone(),
                        Names::Except(names) => fresh_name(names),
                    };
                    if body.cost == Cost::ONE {
                        return Ok(Some(Item::Element(name, body)));
                    }
                    best = Some(Item::Element(name, body));
                }
            }
        }
        Ok(best)
    }

    fn inhabitant(&mut self, clause: &Clause) -> Search<Option<Rc<Body>>> {
        self.spend(1)?;
        let index = match self.inhabitants.known.get_index_of(clause) {
            Some(index) => index,
            None => {
                let index = self.inhabitants.known.insert_full(clause.clone(), Known::default()).0;
                self.budget.store(2);
                let outcome =
                    if self.inhabitants.searching.is_empty() { self.settle(index) } else { self.search_clause(index) };
                // A caller with a budget of its own may go on, and must not take a broken-off search for a finished one.
                if outcome.is_err() && !self.inhabitants.searching.is_empty() {
                    self.inhabitants.stale.insert(index);
                }
                outcome.map(|()| index)?
            }
        };
        let Inhabitants { known, searching, guesses, .. } = &mut self.inhabitants;
        let known = &mut known[index];
        if let Some(reader) = searching.last().filter(|_| !known.settled) {
            *guesses += 1;
            if !known.readers.contains(reader) {
                known.readers.push(*reader);
            }
        }
        Ok(known.best.clone())
    }

    /// Settles a new clause, and all that it leads to. If that fails, they are forgotten.
    fn settle(&mut self, first: usize) -> Search<()> {
        let guesses = self.inhabitants.guesses;
        self.inhabitants.stale.insert(first);
        let mut outcome = Ok(());
        while let Some(index) = self.inhabitants.stale.pop_last().filter(|_| outcome.is_ok()) {
            outcome = self.search_clause(index);
        }
        let Inhabitants { known, stale, .. } = &mut self.inhabitants;
        stale.clear();
        match outcome {
            Ok(()) => known[first..].values_mut().for_each(|known| (known.settled, known.readers) = (true, Vec::new())),
            Err(TooComplex) => known.truncate(first),
        }
        self.inhabitants.guesses = guesses;
        outcome
    }

    fn search_clause(&mut self, index: usize) -> Search<()> {
        let Some((clause, _)) = self.inhabitants.known.get_index(index) else { return Ok(()) };
        let (clause, guesses) = (clause.clone(), self.inhabitants.guesses);
        if self.inhabitants.searching.len() >= NESTING {
            return Err(TooComplex);
        }
        self.inhabitants.searching.push(index);
        let found = self.products(&clause).and_then(|products| {
            products.iter().map(|product| self.smallest_body(product)).collect::<Search<Vec<_>>>()
        });
        self.inhabitants.searching.pop();
        let found = found?.into_iter().flatten().min_by_key(|body| body.cost);
        let known = &mut self.inhabitants.known[index];
        known.settled = self.inhabitants.guesses == guesses;
        if let Some(body) = found.filter(|body| known.best.as_ref().is_none_or(|best| body.cost < best.cost)) {
            known.best = Some(Rc::new(body));
            self.inhabitants.stale.extend(known.readers.drain(..));
        }
        Ok(())
    }

    fn smallest_body(&mut self, Product { shape, needs_other }: &Product) -> Search<Option<Body>> {
        let sequence = self.smallest(shape.content.sequences)?;
        let (content, opaque, exact_content) = match sequence {
            Some(word) => {
                let just_it = Content::of(self.word(&word.0));
                (word, None, just_it)
            }
            None => match self.opaque_types(shape.content.opaque)?.first() {
                None => return Ok(None),
                Some(ty) => {
                    let shown = ty.as_ref().map_or("_".into(), |ty| ty.spelling.join("…"));
                    (Word::default(), Some(shown), Content { sequences: Term::NEVER, ..shape.content })
                }
            },
        };
        let mut cost = content.cost().plus(Cost { size: 1 + u64::from(opaque.is_some()), obscurity: 0 });
        let (mut attributes, mut exact_attributes) = (Vec::new(), Vec::new());
        let required = shape.attributes.iter().filter(|attribute| !attribute.optional);
        let other = needs_other.as_ref().map(|taken| (fresh_name(taken), Term::STR));
        for (name, text) in required.map(|attribute| (attribute.name.clone(), attribute.text)).chain(other) {
            let value = self.example(text)?.unwrap_or_default();
            cost = cost.plus(value.cost()).plus(Cost::ONE);
            attributes.push((name.clone(), value.to_string()));
            exact_attributes.push(Attribute { name, optional: false, text: self.word(&value.0) });
        }
        let exactly = self.having_shape(Shape::new(exact_attributes, false, exact_content));
        Ok(Some(Body { attributes, content, opaque, cost, exactly }))
    }

    /// What two sets share, if that has a member.
    pub fn true_overlap(&mut self, a: SetId, b: SetId) -> Search<Option<SetId>> {
        let Some(shared) = self.overlap(a, b) else { return Ok(None) };
        Ok(self.has_member(shared)?.then_some(shared))
    }

    pub fn has_member(&mut self, set: SetId) -> Search<bool> {
        Ok(!self.set(set).chars().is_empty() || self.question(|algebra| algebra.member_cost(set))?.is_some())
    }

    /// Whether it is known that the set is empty because it asks for shapes that no element has together. Without
    /// this, n shapes of one name would cut the alphabet into 2ⁿ regions.
    pub(super) fn is_contradictory(&mut self, set: &ItemSet) -> Search<bool> {
        if !set.chars().is_empty() {
            return Ok(false);
        }
        for (_, formula) in set.elements().groups() {
            for clause in self.clauses(formula)?.iter() {
                if !self.is_contradiction(clause)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn is_contradiction(&mut self, clause: &Clause) -> Search<bool> {
        let wanted: Clause = clause.iter().copied().filter(|fact| fact.1).collect();
        if wanted.len() < 2 {
            return Ok(false);
        }
        // An answer that is not settled is ignored, so nothing depends on it.
        let guesses = self.inhabitants.guesses;
        let empty = self.inhabitant(&wanted)?.is_none() && self.inhabitants.guesses == guesses;
        self.inhabitants.guesses = guesses;
        Ok(empty)
    }
}
