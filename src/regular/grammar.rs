//! Regular solutions of equations between sets, after Mohri and Nederhof.
//!
//! An unknown is a mark, and stands for itself wherever it is visible: anywhere but under `&` or `-`, for which
//! see `narrowing`. The terms that
//! lead back to one another are wired into one automaton, where a term that is used twice is entered and left through
//! one pair of states, and so forgets where it was entered from. That loses nothing if all of them come last in one
//! another, or all first. Otherwise `X = "" | "a" X "b"` becomes `"a"* "b"*`. An unknown inside an element is no such
//! cycle: the element gets a shape that mentions itself, which is exact.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::formula::{Formula, Operation};
use super::mentions::Part;
use super::narrowing::reveal_narrowings;
use super::term::Node;
use super::{Algebra, Content, Elements, Graph, ItemSet, Mark, Opaque, Search, ShapeId, Term, TooComplex, Variance};

/// The most parts of the equations that may depend on an unknown. Each can be a few Rust frames.
const MOST_PARTS: usize = 50_000;

#[derive(Clone, Copy)]
pub struct Equation {
    pub unknown: Mark,
    pub right: Term,
    /// Put on the solution if it is wider than the least.
    pub approximation: Mark,
}

/// What the right sides are made of, as far as an unknown may be visible in it.
struct Parts {
    parts: IndexSet<Part, foldhash::fast::FixedState>,
    inner: Vec<Vec<usize>>,
    /// Whether it leads to an unknown.
    depends: Vec<bool>,
}

impl Algebra {
    fn visible_inside(&self, part: Part, rights: &HashMap<Mark, Term>) -> Vec<Part> {
        let Part::Term(term) = part else { return self.parts_inside(part) };
        match self.node(term) {
            Node::Marked(mark, _) if rights.contains_key(mark) => vec![Part::Term(rights[mark])],
            Node::And(..) | Node::Minus(..) => Vec::new(),
            _ if self.is_plainly_text(term) && !self.facts(term).has_unknown => Vec::new(),
            _ => self.spelled_with(term),
        }
    }

    fn parts_of(&mut self, roots: &[Term], rights: &HashMap<Mark, Term>) -> Search<Parts> {
        let mut parts: IndexSet<Part, _> = roots.iter().copied().map(Part::Term).collect();
        let (mut inner, mut holders, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&part) = parts.get_index(inner.len()) {
            let own: Vec<usize> =
                self.visible_inside(part, rights).into_iter().map(|it| parts.insert_full(it).0).collect();
            self.spend(1 + own.len())?;
            holders.resize_with(parts.len(), Vec::new);
            own.iter().for_each(|&at| holders[at].push(inner.len()));
            if matches!(part, Part::Term(term) if matches!(self.node(term), Node::Marked(mark, _) if rights.contains_key(mark)))
            {
                pending.push(inner.len());
            }
            inner.push(own);
        }
        let mut depends = vec![false; parts.len()];
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut depends[at], true) {
                pending.extend(&holders[at]);
            }
        }
        Ok(Parts { parts, inner, depends })
    }

    /// Whether any of some unknowns is visible in a term.
    pub fn shows_unknown(&mut self, term: Term, unknowns: impl Iterator<Item = Mark>) -> Search<bool> {
        Ok(self.parts_of(&[term], &unknowns.map(|mark| (mark, Term::NEVER)).collect())?.depends[0])
    }

    /// For each equation, a set that holds its right side when the unknowns are these sets.
    pub fn solve(&mut self, equations: &[Equation]) -> Search<Vec<Term>> {
        let (widened, narrowings) = self.question(|algebra| reveal_narrowings(algebra, equations))?;
        let mut solutions = self.solve_visible(&widened)?;
        let mut exact = true;
        for (&narrowing, solution) in narrowings.iter().zip(solutions.split_off(equations.len())) {
            exact = exact && self.passes_narrowing(solution, narrowing)?;
        }
        for (solution, (equation, widened)) in solutions.iter_mut().zip(equations.iter().zip(&widened)) {
            if !exact && widened.right != equation.right {
                *solution = self.marked(equation.approximation, *solution);
            }
        }
        Ok(solutions)
    }

    fn solve_visible(&mut self, equations: &[Equation]) -> Search<Vec<Term>> {
        self.question(|algebra| {
            let rights = equations.iter().map(|equation| (equation.unknown, equation.right)).collect();
            let roots: Vec<Term> = equations.iter().map(|equation| equation.right).collect();
            let parts = algebra.parts_of(&roots, &rights)?;
            if parts.depends.iter().filter(|&&depends| depends).count() > MOST_PARTS {
                return Err(TooComplex);
            }
            let (cycles, uses) = (Cycles::of(&parts), parts.uses(&roots));
            let (solved, automata, shapes, undefined) = Default::default();
            let mut solver =
                Solver { algebra, equations, rights, parts, cycles, uses, solved, automata, shapes, undefined };
            let solutions = roots.iter().map(|&root| solver.term(root)).collect();
            while let Some((fact, id)) = solver.undefined.pop() {
                let shape = solver.algebra.shape(fact)?;
                let content = solver.content(shape.content)?;
                solver.algebra.define_shape(id, shape.with_content(content));
            }
            solutions
        })
    }
}

impl Parts {
    /// The index of a part that depends on an unknown.
    fn dependent(&self, part: Part) -> Option<usize> {
        self.parts.get_index_of(&part).filter(|&at| self.depends[at])
    }

    fn uses(&self, roots: &[Term]) -> Vec<u32> {
        let mut uses = vec![0; self.parts.len()];
        let roots = roots.iter().filter_map(|&root| self.dependent(Part::Term(root)));
        self.inner.iter().flatten().copied().chain(roots).for_each(|at| uses[at] += 1);
        uses
    }

    /// The terms directly inside one, and not inside an element, that depend on an unknown.
    fn inner_terms(&self, at: usize) -> impl Iterator<Item = usize> {
        let is_term = |at: usize| matches!(self.parts[at], Part::Term(_));
        self.inner[at].iter().copied().filter(move |&inner| is_term(at) && is_term(inner) && self.depends[inner])
    }
}

/// The strongly connected components of the terms, by Gabow's path-based search.
#[derive(Default)]
struct Cycles {
    /// For each part, its component's first member.
    component: Vec<Option<usize>>,
    /// Those of several members, by their first.
    members: HashMap<usize, Vec<usize>>,
    position: Vec<Option<usize>>,
    path: Vec<usize>,
    starts: Vec<usize>,
}

impl Cycles {
    fn of(parts: &Parts) -> Cycles {
        let count = parts.parts.len();
        let mut cycles = Cycles { component: vec![None; count], position: vec![None; count], ..Cycles::default() };
        (0..count).filter(|&at| parts.depends[at]).for_each(|at| cycles.visit(parts, at));
        cycles
    }

    fn visit(&mut self, parts: &Parts, at: usize) {
        if let Some(position) = self.position[at] {
            while self.component[at].is_none() && self.starts.pop_if(|start| *start > position).is_some() {}
            return;
        }
        let position = self.path.len();
        self.position[at] = Some(position);
        self.path.push(at);
        self.starts.push(position);
        parts.inner_terms(at).for_each(|inner| self.visit(parts, inner));
        if self.starts.pop_if(|start| *start == position).is_some() {
            let members = self.path.split_off(position);
            members.iter().for_each(|&member| self.component[member] = Some(at));
            if members.len() > 1 || parts.inner_terms(at).any(|inner| inner == at) {
                self.members.insert(at, members);
            }
        }
    }
}

struct Solver<'a> {
    algebra: &'a mut Algebra,
    equations: &'a [Equation],
    rights: HashMap<Mark, Term>,
    parts: Parts,
    cycles: Cycles,
    uses: Vec<u32>,
    solved: HashMap<Term, Term>,
    automata: HashMap<usize, Wiring>,
    shapes: HashMap<u32, ShapeId>,
    undefined: Vec<(u32, ShapeId)>,
}

/// The automaton of one cycle. Its state 0 is left for the way in.
struct Wiring {
    cycle: usize,
    graph: Graph,
    /// For each term that is used more than once, the state that enters it. The next one leaves it.
    entries: HashMap<Term, u32>,
    /// Whether something stands before one of those terms in another, and whether something stands after one.
    context: Context,
    /// Of an unknown in the cycle, or of what was approximate already.
    approximation: Option<Mark>,
    was_approximate: bool,
}

#[derive(Clone, Copy, Default)]
struct Context {
    before: bool,
    after: bool,
}

impl Context {
    fn with(self, before: bool, after: bool) -> Context {
        Context { before: self.before || before, after: self.after || after }
    }
}

impl Solver<'_> {
    /// The term with the solutions in place of the unknowns.
    fn term(&mut self, term: Term) -> Search<Term> {
        let Some(at) = self.parts.dependent(Part::Term(term)) else { return Ok(term) };
        if let Some(&known) = self.solved.get(&term) {
            return Ok(known);
        }
        let solved = match (self.cycles.component[at], self.algebra.node(term).clone()) {
            (Some(cycle), _) if self.cycles.members.contains_key(&cycle) => self.in_cycle(term, cycle)?,
            (_, Node::Marked(mark, _)) if self.rights.contains_key(&mark) => self.term(self.rights[&mark])?,
            (_, Node::Item(set)) => self.items(&self.algebra.shared_set(set))?,
            _ => {
                let inner = self.algebra.spelled_with(term).into_iter().filter_map(Part::term);
                let inner = inner.map(|inner| Ok((inner, self.term(inner)?))).collect::<Search<HashMap<_, _>>>()?;
                self.algebra.respelled(term, |part| inner[&part])
            }
        };
        self.solved.insert(term, solved);
        Ok(solved)
    }

    fn items(&mut self, set: &ItemSet) -> Search<Term> {
        let mut parts = vec![ItemSet::from(set.chars().clone())];
        for (names, formula) in set.elements().groups() {
            for clause in self.algebra.clauses(formula)?.iter() {
                parts.push(match clause[..] {
                    [(fact, true)] if self.parts.dependent(Part::Shape(fact)).is_some() => {
                        let id = *self.shapes.entry(fact).or_insert_with(|| {
                            self.undefined.push((fact, self.algebra.reserve_shape()));
                            self.undefined[self.undefined.len() - 1].1
                        });
                        self.algebra.element_with(&names, id)
                    }
                    _ => Elements::new(&names, self.algebra.clause_formula(clause)).into(),
                });
            }
        }
        let items = self.algebra.all_items_of(&parts);
        Ok(self.algebra.item(items))
    }

    fn content(&mut self, content: Content) -> Search<Content> {
        let mut opaque = Formula::FALSE;
        for clause in self.algebra.clauses(content.opaque)?.iter() {
            let more = match clause[..] {
                [(fact, true)] if self.parts.dependent(Part::Opaque(fact)).is_some() => {
                    let mut ty = Opaque::clone(&self.algebra.opaque(fact));
                    for (part, _) in ty.parts.iter_mut().filter(|part| part.1 == Variance::Narrower) {
                        *part = self.content(*part)?;
                    }
                    self.algebra.opaque_content(ty).opaque
                }
                _ => self.algebra.clause_formula(clause),
            };
            opaque = self.algebra.combine(Operation::Or, opaque, more);
        }
        Ok(Content { sequences: self.term(content.sequences)?, opaque })
    }

    fn in_cycle(&mut self, term: Term, cycle: usize) -> Search<Term> {
        if !self.automata.contains_key(&cycle) {
            let wiring = self.wiring(cycle)?;
            self.automata.insert(cycle, wiring);
        }
        let Wiring { graph, entries, context, approximation, was_approximate, .. } = &self.automata[&cycle];
        let (mut graph, entry) = (graph.clone(), entries[&term]);
        self.algebra.spend(graph.len())?;
        graph.add_edge(0, Term::EMPTY, entry);
        graph.set_accepting(entry + 1, true);
        let solved = self.algebra.accepted_by(&graph);
        let approximation = approximation.filter(|_| *was_approximate || (context.before && context.after));
        Ok(approximation.map_or(solved, |mark| self.algebra.marked(mark, solved)))
    }

    fn wiring(&mut self, cycle: usize) -> Search<Wiring> {
        let shared = self.cycles.members[&cycle].iter().filter(|&&at| self.uses[at] > 1);
        let shared: Vec<Term> = shared.filter_map(|&at| self.parts.parts[at].term()).collect();
        let entries = shared.iter().copied().zip((1..).step_by(2)).collect();
        let (graph, context) = (Graph::with_states(1 + 2 * shared.len()), Context::default());
        let mut wiring = Wiring { cycle, graph, entries, context, approximation: None, was_approximate: false };
        for (term, entry) in shared.into_iter().zip((1..).step_by(2)) {
            self.wire_inside(&mut wiring, term, (entry, entry + 1), Context::default())?;
        }
        Ok(wiring)
    }

    fn is_in(&self, wiring: &Wiring, term: Term) -> bool {
        self.parts.dependent(Part::Term(term)).is_some_and(|at| self.cycles.component[at] == Some(wiring.cycle))
    }

    /// Adds paths that read a term from one state to another. None goes into the first, or out of the second.
    fn wire(&mut self, wiring: &mut Wiring, term: Term, (from, to): (u32, u32), context: Context) -> Search<()> {
        self.algebra.spend(1)?;
        if let Some(&entry) = wiring.entries.get(&term) {
            wiring.graph.add_edge(from, Term::EMPTY, entry);
            wiring.graph.add_edge(entry + 1, Term::EMPTY, to);
            wiring.context = wiring.context.with(context.before, context.after);
        } else if self.is_in(wiring, term) {
            self.wire_inside(wiring, term, (from, to), context)?;
        } else {
            wiring.graph.add_edge(from, self.term(term)?, to);
        }
        Ok(())
    }

    /// Whether something can be read where this stands.
    fn reads(&mut self, wiring: &Wiring, term: Term) -> bool {
        self.is_in(wiring, term)
            || !self.algebra.is_nullable(term)
            || self.algebra.is_subset(term, Term::EMPTY) != Ok(true)
    }

    fn wire_inside(&mut self, wiring: &mut Wiring, term: Term, ends: (u32, u32), context: Context) -> Search<()> {
        match self.algebra.node(term).clone() {
            Node::Marked(mark, body) => {
                let equation = self.equations.iter().find(|equation| equation.unknown == mark);
                if mark.1 == super::Purpose::Approximation {
                    (wiring.approximation, wiring.was_approximate) = (Some(mark), true);
                }
                wiring.approximation = wiring.approximation.or(equation.map(|equation| equation.approximation));
                self.wire(wiring, equation.map_or(body, |equation| equation.right), ends, context)
            }
            Node::Concat(first, second) => {
                let (middle, before, after) =
                    (wiring.graph.add_state(), self.reads(wiring, first), self.reads(wiring, second));
                self.wire(wiring, first, (ends.0, middle), context.with(false, after))?;
                self.wire(wiring, second, (middle, ends.1), context.with(before, false))
            }
            Node::Union(members) => members.iter().try_for_each(|&member| self.wire(wiring, member, ends, context)),
            Node::Star(body) | Node::Repeat { body, .. } => {
                let (start, end) = (wiring.graph.add_state(), wiring.graph.add_state());
                let repeats = !matches!(self.algebra.node(term), Node::Repeat { max: Some(1), .. });
                let skip =
                    matches!(self.algebra.node(term), Node::Star(_) | Node::Repeat { min: 0, .. }).then_some(ends);
                for (from, to) in
                    [(ends.0, start), (end, ends.1)].into_iter().chain(repeats.then_some((end, start))).chain(skip)
                {
                    wiring.graph.add_edge(from, Term::EMPTY, to);
                }
                self.wire(wiring, body, (start, end), context.with(repeats, repeats))
            }
            Node::State { graph, state } => {
                self.wire_graph(wiring, &self.algebra.graphs.get(graph), state, ends, context)
            }
            Node::Never | Node::Empty | Node::MarkEnd | Node::Item(_) | Node::And(..) | Node::Minus(..) => {
                unreachable!("no term is visible in these, so they are in no cycle")
            }
        }
    }

    fn wire_graph(
        &mut self,
        wiring: &mut Wiring,
        graph: &Graph,
        start: u32,
        ends: (u32, u32),
        context: Context,
    ) -> Search<()> {
        let first = wiring.graph.len() as u32;
        let (mut sources, mut targets, mut backwards) = (graph.clone(), Graph::with_states(graph.len()), Vec::new());
        for state in graph.states() {
            wiring.graph.add_state();
            sources.set_accepting(state, false);
            for &(label, to) in graph.from(state) {
                targets.add_edge(to, label, state);
                backwards.extend(self.reads(wiring, label).then_some((state, to)));
            }
        }
        for (from, to) in backwards {
            sources.set_accepting(from, true);
            targets.set_accepting(to, true);
        }
        let [reads_after, reads_before] = [sources, targets].map(|graph| graph.leads_to_acceptance(|_| true));
        wiring.graph.add_edge(ends.0, Term::EMPTY, first + start);
        for state in graph.states() {
            if graph.accepts(state) {
                wiring.graph.add_edge(first + state, Term::EMPTY, ends.1);
            }
            for &(label, to) in graph.from(state) {
                let context = context.with(reads_before[state as usize], reads_after[to as usize]);
                self.wire(wiring, label, (first + state, first + to), context)?;
            }
        }
        Ok(())
    }
}
