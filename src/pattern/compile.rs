//! Ordered patterns to a priority automaton, by Thompson's construction from the end backwards.
//!
//! The draft built here still has conditions in it: anchors, and "this iteration has consumed something".
//! `context` compiles them away.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::context::{self, Draft};
use super::trees::Part;
use super::{Automaton, Ordered, Tag};
use crate::regular::{Algebra, Graph, ItemSet, Search, Term, TooComplex};

/// The most states that a draft may have; repetition counts multiply.
pub const MOST_STATES: usize = 250_000;

/// The automaton of a `match`: the first arm that matches the whole subject.
pub fn compile(algebra: &mut Algebra, arms: &[Ordered]) -> Search<Automaton> {
    algebra.question(|algebra| {
        let mut builder = Builder::new(algebra);
        let mut starts = Vec::new();
        for (arm, pattern) in (0..).zip(arms) {
            let accept = builder.add(Draft::Accept(arm))?;
            builder.order_matters = pattern.binds();
            starts.push(builder.pattern(pattern, accept)?);
        }
        let start = builder.add(Draft::Choice(starts))?;
        builder.finish(start)
    })
}

/// The automaton of a `rewrite` or `scan`. At each place, the first arm that matches something there wins,
/// and otherwise one item is passed over. It never fails, and its only arm is 0.
pub fn compile_rewrite(algebra: &mut Algebra, arms: &[Ordered]) -> Search<Automaton> {
    algebra.question(|algebra| {
        let mut builder = Builder::new(algebra);
        let place = builder.add(Draft::Choice(Vec::new()))?;
        let mut starts = Vec::new();
        for (arm, pattern) in (0..).zip(arms) {
            let end = builder.tag(Tag::EndMatch { arm }, place)?;
            starts.push(builder.consuming(pattern, end)?);
        }
        let any_arm = builder.add(Draft::Choice(starts))?;
        let branches = vec![
            builder.tag(Tag::BeginMatch, any_arm)?,
            builder.step(&ItemSet::all(), place)?,
            builder.add(Draft::Accept(0))?,
        ];
        builder.states[place as usize] = Draft::Choice(branches);
        builder.finish(place)
    })
}

struct Builder<'a> {
    algebra: &'a mut Algebra,
    states: Vec<Draft>,
    tags: IndexSet<Tag>,
    entered: IndexSet<(ItemSet, Vec<(Part, Ordered)>)>,
    automata: HashMap<Term, Graph>,
    /// False when only whether the pattern matches will be seen, and not how.
    order_matters: bool,
}

impl<'a> Builder<'a> {
    fn new(algebra: &'a mut Algebra) -> Self {
        Builder {
            algebra,
            states: Vec::new(),
            tags: IndexSet::new(),
            entered: IndexSet::new(),
            automata: HashMap::default(),
            order_matters: true,
        }
    }

    fn finish(self, start: u32) -> Search<Automaton> {
        let automaton = context::resolve(self.algebra, &self.states, start, self.tags.into_iter().collect())?;
        Ok(Automaton { entered: self.entered.into_iter().collect(), ..automaton })
    }

    fn add(&mut self, state: Draft) -> Search<u32> {
        self.algebra.spend(1)?;
        self.states.push(state);
        if self.states.len() > self.algebra.scaled(MOST_STATES) {
            Err(TooComplex)
        } else {
            Ok(self.states.len() as u32 - 1)
        }
    }

    fn step(&mut self, set: &ItemSet, next: u32) -> Search<u32> {
        let state = if set.is_empty() {
            Draft::Choice(Vec::new())
        } else {
            Draft::Step(self.algebra.set_id(set.clone()), next)
        };
        self.add(state)
    }

    fn tag(&mut self, tag: Tag, next: u32) -> Search<u32> {
        let index = self.tags.insert_full(tag).0;
        self.add(Draft::Tag(index as u32, next))
    }

    fn pattern(&mut self, pattern: &Ordered, next: u32) -> Search<u32> {
        self.algebra.spend(1)?;
        match pattern {
            Ordered::Item(set) => self.step(set, next),
            Ordered::Element { set, parts } => {
                let (element, new) = self.entered.insert_full((set.clone(), parts.clone()));
                if new {
                    self.number_tags(pattern);
                }
                let step = self.step(set, next)?;
                self.tag(Tag::Enter { element: element as u32 }, step)
            }
            Ordered::Sequence(parts) => parts.iter().rev().try_fold(next, |next, part| self.pattern(part, next)),
            Ordered::Choice(branches) => {
                let branches = branches.iter().map(|branch| self.pattern(branch, next)).collect::<Search<_>>()?;
                self.add(Draft::Choice(branches))
            }
            &Ordered::Bind { binder, ref body } => {
                let close = self.tag(Tag::Close { binder }, next)?;
                let body = self.pattern(body, close)?;
                self.tag(Tag::Open { binder }, body)
            }
            Ordered::Look(look) => self.add(Draft::Look(look.clone(), next)),
            &Ordered::Longest(term) => self.longest(term, next),
            &Ordered::Repeat { ref body, min, max, lazy, lists } => {
                let start = self.repetition(&Iteration { body, lazy, lists }, min, max, next)?;
                lists.map_or(Ok(start), |repeat| self.tag(Tag::BeginRepeat { repeat }, start))
            }
        }
    }

    /// The tags inside an element are on no path here, but they are reported by this automaton's numbers.
    fn number_tags(&mut self, pattern: &Ordered) {
        match pattern {
            Ordered::Element { parts, .. } => parts.iter().for_each(|part| self.number_tags(&part.1)),
            Ordered::Sequence(parts) | Ordered::Choice(parts) => parts.iter().for_each(|part| self.number_tags(part)),
            &Ordered::Bind { binder, ref body } => {
                self.tags.extend([Tag::Open { binder }, Tag::Close { binder }]);
                self.number_tags(body);
            }
            Ordered::Repeat { body, lists, .. } => {
                self.tags.extend(
                    lists.iter().flat_map(|&repeat| [Tag::BeginRepeat { repeat }, Tag::EndIteration { repeat }]),
                );
                self.number_tags(body);
            }
            Ordered::Item(_) | Ordered::Look(_) | Ordered::Longest(_) => {}
        }
    }

    /// The pattern, on the paths that consume something.
    fn consuming(&mut self, pattern: &Ordered, next: u32) -> Search<u32> {
        if !self.may_be_empty(pattern) {
            return self.pattern(pattern, next);
        }
        let check = self.add(Draft::RequireProgress(next))?;
        let body = self.pattern(pattern, check)?;
        self.add(Draft::ResetProgress(body))
    }

    fn may_be_empty(&self, pattern: &Ordered) -> bool {
        match pattern {
            Ordered::Item(_) | Ordered::Element { .. } => false,
            Ordered::Sequence(parts) => parts.iter().all(|part| self.may_be_empty(part)),
            Ordered::Choice(branches) => branches.iter().any(|branch| self.may_be_empty(branch)),
            Ordered::Repeat { min: 0, .. } | Ordered::Look(_) => true,
            Ordered::Repeat { body, .. } | Ordered::Bind { body, .. } => self.may_be_empty(body),
            &Ordered::Longest(term) => self.algebra.is_nullable(term),
        }
    }

    fn repetition(&mut self, iteration: &Iteration, mut min: u32, max: Option<u32>, next: u32) -> Search<u32> {
        let mut start = next;
        if let Some(max) = max {
            for _ in min..max {
                let end = self.end_iteration(iteration, start)?;
                let again = self.pattern(iteration.body, end)?;
                start = self.add(iteration.choice(again, next))?;
            }
        } else {
            start = self.add(Draft::Choice(Vec::new()))?;
            let end = self.end_iteration(iteration, start)?;
            let again = self.consuming(iteration.body, end)?;
            self.states[start as usize] = iteration.choice(again, next);
            // `E+` is `E E*`, but one copy does where the first iteration cannot be empty either.
            if min > 0 && !self.may_be_empty(iteration.body) {
                (start, min) = (again, min - 1);
            }
        }
        (0..min).try_fold(start, |next, _| {
            let end = self.end_iteration(iteration, next)?;
            self.pattern(iteration.body, end)
        })
    }

    fn end_iteration(&mut self, iteration: &Iteration, next: u32) -> Search<u32> {
        iteration.lists.map_or(Ok(next), |repeat| self.tag(Tag::EndIteration { repeat }, next))
    }

    /// In a deterministic automaton, to go on rather than stop is to take the longest first.
    fn longest(&mut self, term: Term, next: u32) -> Search<u32> {
        let graph = match self.automata.get(&term) {
            Some(known) => known.clone(),
            None => self.automaton_of(term, next)?,
        };
        let first = self.states.len() as u32;
        for _ in graph.states() {
            self.add(Draft::Choice(Vec::new()))?;
        }
        for state in graph.states() {
            let mut branches = Vec::new();
            for &(label, to) in graph.from(state) {
                let set = self.algebra.label_set(label).expect("these edges are single items");
                branches.push(self.add(Draft::Step(set, first + to))?);
            }
            branches.extend(graph.accepts(state).then_some(next));
            self.states[(first + state) as usize] = Draft::Choice(branches);
        }
        Ok(first)
    }

    fn automaton_of(&mut self, term: Term, next: u32) -> Search<Graph> {
        const DETERMINISING_STEPS: u64 = 400_000;
        let needed = self.order_matters && !self.only_ends_follow(next);
        match self.algebra.briefly(if needed { u64::MAX } else { DETERMINISING_STEPS }, |a| a.minimal_automaton(term)) {
            Ok(graph) => Ok(self.automata.entry(term).or_insert(graph).clone()),
            Err(TooComplex) if needed => Err(TooComplex),
            Err(TooComplex) => self.algebra.useful_moves(term),
        }
    }

    /// Whether the subject must end here, so that there is only one length to take.
    fn only_ends_follow(&self, mut state: u32) -> bool {
        while let Draft::Tag(_, next) = self.states[state as usize] {
            state = next;
        }
        matches!(self.states[state as usize], Draft::Accept(_))
    }
}

struct Iteration<'a> {
    body: &'a Ordered,
    lazy: bool,
    lists: Option<u32>,
}

impl Iteration<'_> {
    fn choice(&self, again: u32, leave: u32) -> Draft {
        Draft::Choice(if self.lazy { vec![leave, again] } else { vec![again, leave] })
    }
}
