//! Reading a form off a term: by names where they fit, by its own spelling, or from its automaton.

use std::collections::{BTreeMap, BTreeSet};

use super::form::Form;
use super::show::{Level, NAMING_STEPS, as_type};
use super::term::Node;
use super::{Algebra, Content, Formula, Graph, ItemSet, Names, Shape, Term};

/// Past this many parts an expression is of no use to a reader.
const LARGEST_FORM: usize = 600;
/// The same for an expression that was asked for, and may be read by a program. The budget raises it.
const LARGEST_REQUESTED: usize = 5000;
/// An automaton is read only if the largest expression has this many parts for each of its states.
const PARTS_PER_STATE: usize = 3;
/// The most attributes, or elements in a choice, that a sketch lists.
const SKETCHED: usize = 4;

pub(super) struct Reader<'a> {
    algebra: &'a mut Algebra,
    names: &'a [(String, Term)],
    fuel: usize,
    largest_form: usize,
    /// The shapes being written. One that holds itself can be written only by name.
    inside: Vec<Shape>,
    /// All that matters of the operands being written, since their `&` or `-` leaves nothing else. A wildcard holds
    /// more than a type can say.
    within: Term,
    /// If present, elements are sketched to this depth, and long lists are cut short with `…`.
    pub sketch: Option<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(algebra: &'a mut Algebra, names: &'a [(String, Term)]) -> Self {
        Reader {
            algebra,
            names,
            fuel: 6 * LARGEST_FORM,
            largest_form: LARGEST_FORM,
            inside: Vec::new(),
            within: Term::ANY,
            sketch: None,
        }
    }

    /// One that uses no names, and writes far more than a message could hold.
    pub fn at_length(algebra: &'a mut Algebra) -> Self {
        let largest_form = algebra.scaled(LARGEST_REQUESTED);
        Reader { fuel: 6 * largest_form, largest_form, ..Reader::new(algebra, &[]) }
    }

    /// The shortest way found to write a set.
    pub fn written(&mut self, term: Term, around: Level) -> Option<String> {
        if let Some(name) = self.algebra.name_of(term, self.names) {
            return Some(name);
        }
        self.shortest(term, |form| Some(as_type(form, around)))
    }

    /// The set as it is spelled or as its minimal automaton reads, by `write`.
    pub fn shortest(&mut self, term: Term, write: impl Fn(&Form) -> Option<String>) -> Option<String> {
        let (simple, fuel) = (self.algebra.simplify(term), self.fuel);
        let form = self.form(term);
        let (quarters, written) =
            (if form.as_ref().is_some_and(Form::has_names) { 2 } else { 3 }, form.as_ref().and_then(&write));
        // Inside an element both tries share the fuel, or nesting would double the work at each level.
        if self.inside.is_empty() {
            self.fuel = fuel;
        }
        let settled = !self.inside.is_empty() && written.as_ref().is_some_and(|written| !written.contains(['&', '-']));
        let simplified = if settled { None } else { self.form(simple).as_ref().and_then(&write) };
        // The user's own spelling wins unless the automaton's is much shorter, and more so if it has their names.
        match (written, simplified) {
            (Some(written), Some(simplified)) if 4 * simplified.len() < quarters * written.len() => Some(simplified),
            (written, simplified) => written.or(simplified),
        }
    }

    fn is_within(&mut self, part: Term, whole: Term) -> bool {
        self.algebra.briefly(NAMING_STEPS, |algebra| algebra.is_subset(part, whole)) == Ok(true)
    }

    /// What is left of an intersection or difference of elements once an operand that does nothing is dropped.
    fn essential(&mut self, term: Term) -> Option<Term> {
        match *self.algebra.node(term) {
            _ if self.algebra.is_plainly_text(term) && self.inside.is_empty() => None,
            Node::And(a, b) => [a, b].into_iter().find(|&operand| self.is_within(operand, term)),
            Node::Minus(kept, _) => self.is_within(kept, term).then_some(kept),
            _ => None,
        }
    }

    /// The names of the largest sets of elements that fit in this one, and then the rest written out.
    fn items(&mut self, whole: Term, set: &ItemSet) -> Option<Form> {
        let mut branches: Vec<Form> = Vec::new();
        if !set.chars().is_empty() {
            let chars = self.algebra.class(set.chars().clone());
            branches.push(self.form(chars)?);
        }
        let mut named: Vec<(&String, Term, usize)> = (self.names.iter())
            .filter_map(|(name, term)| Some((name, *term, self.algebra.set(self.algebra.label_set(*term)?))))
            .filter(|(_, _, set)| set.has_elements() && set.chars().is_empty())
            .map(|(name, term, set)| (name, term, set.elements().named.len()))
            .collect();
        named.sort_by_key(|entry| std::cmp::Reverse(entry.2));
        let mut covered = Term::NEVER;
        for (name, term, _) in named {
            if self.is_within(term, whole) && !self.is_within(term, covered) {
                covered = self.algebra.or(covered, term);
                branches.push(Form::Name(name.clone()));
            }
        }
        let alternatives =
            self.algebra.briefly(10 * NAMING_STEPS, |algebra| algebra.exact_alternatives(set.elements()));
        for (names, product) in alternatives.ok()? {
            let own = self.algebra.element(&names, product.shape.clone());
            let own = self.algebra.item(own);
            let own = self.algebra.and(own, whole);
            if !self.is_within(own, covered) {
                covered = self.algebra.or(covered, own);
                let form = self.element(&names, product.shape.clone())?;
                branches.push(match product.excess(Content::of(Term::PLAIN)) {
                    Some(excess) => Form::Operator(Box::new(form), '-', Box::new(self.element(&names, excess)?)),
                    None => form,
                });
            }
        }
        if self.sketch.is_some() && branches.len() > SKETCHED + 1 {
            branches.truncate(SKETCHED);
            branches.push(Form::Name("…".into()));
        }
        Some(Form::choice(branches))
    }

    fn element(&mut self, names: &Names, shape: Shape) -> Option<Form> {
        self.fuel = self.fuel.checked_sub(8)?;
        if self.sketch.is_none() && self.inside.contains(&shape) {
            return None;
        }
        self.inside.push(shape.clone());
        let rest = self.shape(&shape);
        self.inside.pop();
        Some(match names {
            Names::Only(names) => Form::Name(format!("<{}{}", names.join("|"), rest?)),
            Names::Except(names) if names.is_empty() => Form::Name(format!("<_{}", rest?)),
            Names::Except(names) => {
                let [any, excepted] =
                    ["_".into(), names.join("|")].map(|names| Some(format!("<{names}{}", rest.as_ref()?)));
                Form::Operator(Box::new(Form::Name(any?)), '-', Box::new(Form::Name(excepted?)))
            }
        })
    }

    /// All of an element's type after its names.
    fn shape(&mut self, shape: &Shape) -> Option<String> {
        let mut text = String::new();
        let too_many = self.sketch.is_some() && shape.attributes.len() > SKETCHED;
        for attribute in shape.attributes.iter().filter(|_| !too_many) {
            let (sign, value) =
                (if attribute.optional { "?=" } else { "=" }, self.written(attribute.text, Level::Repeat)?);
            text += &format!(" {}{sign}{value}", attribute.name);
        }
        let too_deep = self.sketch.is_some_and(|depth| self.inside.len() > depth);
        let content = if too_deep { "…".into() } else { self.content(shape.content)? };
        let others = if too_many {
            " …"
        } else if shape.open {
            " .."
        } else {
            ""
        };
        Some(format!("{text}{others}>[{content}]"))
    }

    fn content(&mut self, content: Content) -> Option<String> {
        if self.within == Term::PLAIN {
            return self.written(content.sequences, Level::Choice);
        } else if content.opaque == Formula::TRUE {
            return Some("_".into());
        }
        let mut branches = Vec::new();
        for ty in self.algebra.opaque_types(content.opaque).ok()? {
            let ty = ty?;
            let mut text = ty.spelling.first()?.clone();
            for (&(part, _), after) in ty.parts.iter().zip(&ty.spelling[1..]) {
                text = text + &self.content(part)? + after;
            }
            branches.push(text);
        }
        if branches.is_empty() || content.sequences != Term::NEVER {
            branches.push(self.written(content.sequences, Level::Choice)?);
        }
        Some(branches.join(" | "))
    }

    fn form(&mut self, term: Term) -> Option<Form> {
        self.fuel = self.fuel.checked_sub(1)?;
        let term = if term == Term::ANY { self.within } else { term };
        let node = self.algebra.node(term).clone();
        // A name for one character or none would turn up inside every string literal.
        let is_one = |set: &ItemSet| set.chars().only().is_some() && !set.has_elements();
        let trivial = term == Term::EMPTY || matches!(node, Node::Item(set) if is_one(self.algebra.set(set)));
        if !trivial && let Some((name, _)) = self.names.iter().find(|(_, named)| *named == term) {
            return Some(Form::Name(name.clone()));
        }
        let form = match node {
            Node::Never => Form::Choice(Vec::new()),
            Node::Empty | Node::MarkEnd => Form::EMPTY,
            Node::Item(set) if self.algebra.is_plainly_text(term) => Form::Item(self.algebra.set(set).chars().clone()),
            Node::Item(set) if self.within == Term::STR => {
                let chars = self.algebra.class(self.algebra.set(set).chars().clone());
                self.form(chars)?
            }
            Node::Item(set) => self.items(term, &self.algebra.shared_set(set))?,
            Node::Marked(_, body) => self.form(body)?,
            Node::Concat(first, rest) => Form::sequence([self.form(first)?, self.form(rest)?]),
            Node::Union(members) => Form::choice(members.iter().map(|&m| self.form(m)).collect::<Option<Vec<_>>>()?),
            Node::Star(body) => Form::repeat(self.form(body)?, 0, None),
            Node::Repeat { body, min, max } => Form::repeat(self.form(body)?, min, max),
            Node::And(..) | Node::Minus(..) | Node::State { .. }
                if let Some(name) = self.algebra.name_of(term, self.names) =>
            {
                Form::Name(name)
            }
            Node::And(..) | Node::Minus(..) if let Some(rest) = self.essential(term) => self.form(rest)?,
            Node::And(a, b) => self.operation(term, a, '&', b)?,
            Node::Minus(a, b) => self.operation(term, a, '-', b)?,
            Node::State { graph, state } => {
                let graph = self.algebra.graphs.get(graph);
                let labels = graph.states().flat_map(|state| graph.from(state)).map(|edge| edge.0);
                let labels =
                    labels.take_while(|_| graph.len() * PARTS_PER_STATE <= self.largest_form).collect::<BTreeSet<_>>();
                let labels = labels.into_iter().map(|label| Some((label, self.form(label)?))).collect::<Option<_>>()?;
                let forms = [false, true].map(|ends_last| self.eliminate_states(&graph, state, &labels, ends_last));
                forms.into_iter().flatten().min_by_key(Form::size)?
            }
        };
        (form.size() <= self.largest_form).then_some(form)
    }

    fn operation(&mut self, whole: Term, left: Term, operator: char, right: Term) -> Option<Form> {
        let outer = self.within;
        let mut bounds = [Term::STR, Term::PLAIN].into_iter();
        self.within = bounds.find(|&bound| bound == outer || self.is_within(whole, bound)).unwrap_or(Term::ANY);
        // No type can say it if something opaque is left.
        let can_be_written = self.within != Term::ANY || self.sketch.is_some();
        let operands = can_be_written.then(|| self.form(left).zip(self.form(right))).flatten();
        self.within = outer;
        operands.map(|(left, right)| Form::Operator(Box::new(left), operator, Box::new(right)))
    }

    /// Removes states one by one, always the one that copies least, rerouting the paths through it. If
    /// `ends_last`, accepting states stay longest, so that what repeats is a whole line or entry.
    fn eliminate_states(
        &mut self,
        graph: &Graph,
        start: u32,
        labels: &BTreeMap<Term, Form>,
        ends_last: bool,
    ) -> Option<Form> {
        if graph.len() * PARTS_PER_STATE > self.largest_form {
            return None;
        }
        let (entry, exit) = (graph.len() as u32, graph.len() as u32 + 1);
        let mut edges = BTreeMap::from([((entry, start), Form::EMPTY)]);
        let largest = self.largest_form;
        let add = |edges: &mut BTreeMap<(u32, u32), Form>, ends, form| {
            let form = Form::choice(edges.remove(&ends).into_iter().chain([form]));
            (form.size() <= largest).then(|| edges.insert(ends, form))
        };
        for state in graph.states() {
            for &(label, to) in graph.from(state) {
                add(&mut edges, (state, to), labels[&label].clone())?;
            }
            if graph.accepts(state) {
                edges.insert((state, exit), Form::EMPTY);
            }
        }
        let mut remaining: Vec<u32> = graph.states().rev().collect();
        while !remaining.is_empty() {
            let mut degrees = vec![(0, 0); graph.len() + 2];
            for &(from, to) in edges.keys().filter(|(from, to)| from != to) {
                degrees[from as usize].1 += 1;
                degrees[to as usize].0 += 1;
            }
            let cost = |&at: &usize| degrees[remaining[at] as usize].0 * degrees[remaining[at] as usize].1;
            let cheapest =
                (0..remaining.len()).min_by_key(|at| (ends_last && graph.accepts(remaining[*at]), cost(at)))?;
            self.fuel = self.fuel.checked_sub(cost(&cheapest))?;
            let state = remaining.remove(cheapest);
            let looping = edges.remove(&(state, state)).map_or(Form::EMPTY, |body| Form::repeat(body, 0, None));
            let entering: Vec<_> = edges.extract_if(.., |&(_, to), _| to == state).collect();
            let leaving: Vec<_> = edges.extract_if(.., |&(from, _), _| from == state).collect();
            for ((from, _), before) in &entering {
                for ((_, to), after) in &leaving {
                    add(&mut edges, (*from, *to), Form::sequence([before, &looping, after].map(Form::clone)))?;
                }
            }
        }
        edges.remove(&(entry, exit))
    }
}
