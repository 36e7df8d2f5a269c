//! The tests on elements that an automaton needs when it runs.
//!
//! The subject's type says which elements can come at each step. Where it decides a test, the name is all that is
//! looked at, so a function that walks a tree by `<add>[a@Expr b]` does not validate each subtree again.

use foldhash::HashMap;

use super::trees::{AttributeTest, Condition, ElementTest, Part, SequenceTest, ShapeTest, Trees};
use super::{Automaton, Ordered, State, Tag, compile};
use crate::regular::{Algebra, Content, Elements, Formula, Graph, ItemSet, Names, Search, SetId, Term};

/// What it is worth to find that a test is needless.
const SHORTCUT_STEPS: u64 = 200_000;
/// How many elements deep the subject's type is followed into a test. Past that, each shape has one test.
const INFORMED_DEPTH: u32 = 4;
/// A longer type would bury the message that it is in.
const LONGEST_SHOWN: usize = 300;

/// `names` are given if input will be held to the automaton, so that its types of text can be shown.
pub fn compile_trees(
    algebra: &mut Algebra,
    automaton: &Automaton,
    subject: Term,
    names: Option<&[(String, Term)]>,
) -> Search<Trees> {
    algebra.question(|algebra| {
        let (trees, shapes, types) = Default::default();
        let mut builder = Builder { algebra, names, trees, shapes, types, planned: Vec::new() };
        builder.plan(automaton.clone(), Context { subject, depth: 0 }, None);
        while let Some(plan) = builder.planned.get_mut(builder.trees.sequences.len()).and_then(Option::take) {
            let test = builder.sequence(plan)?;
            builder.trees.sequences.push(test);
        }
        Ok(builder.trees)
    })
}

/// What is known of the sequences that a test is put to.
#[derive(Clone, Copy)]
struct Context {
    subject: Term,
    depth: u32,
}

struct Plan {
    automaton: Automaton,
    context: Context,
    shown: Option<String>,
}

struct Builder<'a> {
    algebra: &'a mut Algebra,
    names: Option<&'a [(String, Term)]>,
    trees: Trees,
    /// By shape and by the contents that it is put to.
    shapes: HashMap<(u32, Content), u32>,
    types: HashMap<(Term, Term), u32>,
    /// Indexed as `trees.sequences` will be.
    planned: Vec<Option<Plan>>,
}

impl Builder<'_> {
    fn plan(&mut self, automaton: Automaton, context: Context, shown: Option<String>) -> u32 {
        self.planned.push(Some(Plan { automaton, context, shown }));
        self.planned.len() as u32 - 1
    }

    fn sequence(&mut self, Plan { automaton, context, shown }: Plan) -> Search<SequenceTest> {
        let offered = self.offered(&automaton, context.subject);
        let tests = automaton.sets.iter().zip(&offered).map(|(set, offered)| self.element(set, offered, context.depth));
        let elements = tests.collect::<Search<_>>()?;
        let mut entered = Vec::new();
        for (element, (set, parts)) in (0..).zip(&automaton.entered) {
            let steps = steps_after(&automaton, Tag::Enter { element });
            let there = self.algebra.all_items_of(&steps.into_iter().map(|set| &offered[set]).collect::<Vec<_>>());
            let there = self.algebra.shared_items(&there, set);
            let parts = parts.iter().map(|(part, pattern)| Ok((part.clone(), self.part(part, pattern, &there)?)));
            entered.push(parts.collect::<Search<_>>()?);
        }
        Ok(SequenceTest { automaton, elements, entered, shown })
    }

    fn part(&mut self, part: &Part, pattern: &Ordered, elements: &ItemSet) -> Search<u32> {
        let subject = match part {
            Part::Attribute(name) => self.algebra.attribute_values(elements, name)?,
            Part::Content => self.algebra.contents(elements)?.sequences,
        };
        let mut pattern = pattern.clone();
        pattern.skip_certain_end(subject, self.algebra);
        let automaton = compile(self.algebra, &[pattern])?;
        Ok(self.plan(automaton, Context { subject, depth: 0 }, None))
    }

    /// For each of the automaton's sets, the items that a step on it can be offered, and perhaps more.
    fn offered(&mut self, automaton: &Automaton, subject: Term) -> Vec<ItemSet> {
        let sets: Vec<SetId> = automaton.sets.iter().map(|set| self.algebra.set_id(set.clone())).collect();
        let mut offered = vec![Vec::new(); sets.len()];
        let informative = ![Term::ANY, Term::PLAIN].contains(&subject) && !self.algebra.is_plainly_text(subject);
        let walk = |algebra: &mut Algebra| {
            Graph::explore(algebra, (automaton.start, subject), |algebra, &(state, rest), edges| {
                match &automaton.states[state.index()] {
                    &State::Step { set, next } => {
                        for &(items, rest) in algebra.moves(rest)?.iter() {
                            offered[set as usize].push(items);
                            let shared = algebra.true_overlap(items, sets[set as usize])?;
                            edges.extend(shared.map(|_| (Term::EMPTY, (next, rest))));
                        }
                    }
                    State::Choice(branches) => edges.extend(branches.iter().map(|&next| (Term::EMPTY, (next, rest)))),
                    &State::Tag { next, .. } => edges.push((Term::EMPTY, (next, rest))),
                    State::Accept { .. } => {}
                }
                Ok(false)
            })
        };
        if !informative || self.algebra.briefly(SHORTCUT_STEPS, walk).is_err() {
            let items = self.algebra.briefly(SHORTCUT_STEPS, |algebra| algebra.items_in(subject));
            return vec![items.unwrap_or_else(|_| ItemSet::all()); sets.len()];
        }
        let union = |mut sets: Vec<SetId>| {
            sets.sort_unstable();
            sets.dedup();
            self.algebra.set_union(sets).map_or(Elements::default().into(), |set| self.algebra.set(set).clone())
        };
        offered.into_iter().map(union).collect()
    }

    fn element(&mut self, set: &ItemSet, offered: &ItemSet, depth: u32) -> Search<ElementTest> {
        let Elements { named, others } = set.elements();
        let mut test = ElementTest::default();
        for (name, formula) in named {
            test.named.push((name.clone(), self.condition(Names::Only(vec![name.clone()]), *formula, offered, depth)?));
        }
        let rest = Names::Except(named.iter().map(|entry| entry.0.clone()).collect());
        test.others = self.condition(rest, *others, offered, depth)?;
        let mut clauses = test.named.iter().flat_map(|entry| &entry.1).chain(&test.others);
        if let Some(names) = self.names
            && clauses.any(|clause| !matches!(clause[..], [] | [(_, true)]))
        {
            let term = self.algebra.item(set.clone());
            test.shown = self.algebra.show(term, names).filter(|shown| shown.len() <= LONGEST_SHOWN);
        }
        Ok(test)
    }

    fn condition(&mut self, names: Names, formula: Formula, offered: &ItemSet, depth: u32) -> Search<Condition> {
        if formula == Formula::TRUE || formula == Formula::FALSE {
            return Ok(vec![Vec::new(); usize::from(formula == Formula::TRUE)]);
        }
        let offered = self.algebra.shared_items(offered, &Elements::new(&names, Formula::TRUE).into());
        let (all, passing) =
            (self.algebra.item(offered.clone()), self.algebra.item(Elements::new(&names, formula).into()));
        // Input that is held to a type has yet to show that it is within any.
        if self.names.is_none() {
            let shared = self.algebra.and(all, passing);
            if self.surely(|algebra| algebra.is_subset(all, passing)) {
                return Ok(vec![Vec::new()]);
            } else if self.surely(|algebra| algebra.is_empty(shared)) {
                return Ok(Vec::new());
            }
        }
        let clauses = self.algebra.clauses(formula)?;
        let mut literal = |&(fact, holds): &(u32, bool)| Ok((self.shape(fact, &names, &offered, depth)?, holds));
        clauses.iter().map(|clause| clause.iter().map(&mut literal).collect()).collect()
    }

    fn surely(&mut self, ask: impl FnOnce(&mut Algebra) -> Search<bool>) -> bool {
        self.algebra.briefly(SHORTCUT_STEPS, ask) == Ok(true)
    }

    fn shape(&mut self, fact: u32, names: &Names, offered: &ItemSet, depth: u32) -> Search<u32> {
        let shape = self.algebra.shape(fact)?;
        let mut contents = Content::WHATEVER;
        if depth < INFORMED_DEPTH && self.names.is_none() {
            let head = self.algebra.element(names, shape.with_content(Content::WHATEVER));
            let there = self.algebra.shared_items(offered, &head);
            contents = self.algebra.briefly(SHORTCUT_STEPS, |algebra| algebra.contents(&there)).unwrap_or(contents);
        }
        if let Some(&known) = self.shapes.get(&(fact, contents)) {
            return Ok(known);
        }
        let mut attributes = Vec::new();
        for attribute in &shape.attributes {
            let text = Context { subject: Term::STR, depth };
            let value = if attribute.text == Term::STR { None } else { Some(self.type_test(attribute.text, text)?) };
            attributes.push(AttributeTest { name: attribute.name.clone(), optional: attribute.optional, value });
        }
        let is_plain_input = self.names.is_some() && shape.content.sequences == Term::PLAIN;
        let content = if shape.content.is_annotation()
            || is_plain_input
            || self.surely(|algebra| algebra.is_subcontent(contents, shape.content))
        {
            None
        } else {
            Some(self.type_test(shape.content.sequences, Context { subject: contents.sequences, depth: depth + 1 })?)
        };
        self.trees.shapes.push(ShapeTest { attributes, open: shape.open, content });
        Ok(*self.shapes.entry((fact, contents)).or_insert(self.trees.shapes.len() as u32 - 1))
    }

    fn type_test(&mut self, term: Term, context: Context) -> Search<u32> {
        if let Some(&known) = self.types.get(&(term, context.subject)) {
            return Ok(known);
        }
        let automaton = compile(self.algebra, &[Ordered::Longest(term)])?;
        let names = self.names.filter(|_| self.algebra.is_plainly_text(term));
        let shown = names.and_then(|names| self.algebra.show(term, names));
        let index = self.plan(automaton, context, shown);
        Ok(*self.types.entry((term, context.subject)).or_insert(index))
    }
}

/// The sets of the steps that come next after a tag.
fn steps_after(automaton: &Automaton, wanted: Tag) -> Vec<usize> {
    let after = automaton.states.iter().filter_map(|state| match *state {
        State::Tag { tag, next } if automaton.tags[tag as usize] == wanted => Some(next),
        _ => None,
    });
    let (mut pending, mut sets): (Vec<_>, _) = (after.collect(), Vec::new());
    while let Some(state) = pending.pop() {
        match &automaton.states[state.index()] {
            State::Step { set, .. } => sets.push(*set as usize),
            State::Choice(branches) => pending.extend(branches),
            State::Tag { .. } | State::Accept { .. } => {}
        }
    }
    sets
}
