//! The tagged DFA, built one transition at a time as the input asks for it.
//!
//! A state is an ordered list of threads. Threads that have passed the same tags at the same places share a
//! *history*, and histories are numbered in the order of their first threads. A transition that leaves every
//! history where it was writes nothing, and one that adds the same tags to all writes just those tags. Only
//! the rest write a fork (see `log`).
//!
//! Take `key "=" value ";"`. Before the first `=` there is one history. That byte makes two, one where `key`
//! has closed and one where it goes on, and is logged as a fork. The bytes after it keep both as they are.
//! Where a classic tagged DFA would copy registers, this one sorts the histories out once, at the end.

use indexmap::IndexSet;

use super::alphabet::{Alphabet, CONTINUATION, HEADER, LEAD};
use super::budget::{Budget, OverBudget};
use super::graph::{Arms, Graph};
use super::leap::Leaps;
use super::log::{Forks, Lineage, Mark};
use super::stride::{Filter, Stride};
use super::threads::{Origin, Stepper, Trails};
use crate::pattern::StateId;

/// A state, as the offset of its row in the table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row(pub u32);

/// Where a transition leads, and how to go on from there: a [`Target`] in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(u32);

pub enum Target {
    /// Look the next byte up in this row.
    Row(Row),
    /// Try this entry of `Dfa::strides`.
    Stride(usize),
    /// Stop: the rest of the subject makes no difference to this state.
    Final(Row),
}

impl Link {
    const STRIDE: u32 = 1 << 30;
    const FINAL: u32 = 1 << 31;
    /// In a cell that has not been worked out.
    pub const MISSING: Link = Link(u32::MAX);
    /// In the `LEAD` cell of a state that needs to know the whole character.
    pub const DECODE: Link = Link(u32::MAX - 1);

    #[inline(always)]
    pub fn to(row: Row) -> Link {
        Link(row.0)
    }

    #[inline(always)]
    pub fn as_row(self) -> Option<Row> {
        (self.0 < Link::STRIDE).then_some(Row(self.0))
    }

    #[inline(always)]
    pub fn leads_somewhere(self) -> bool {
        self.0 < Link::DECODE.0
    }

    #[inline(always)]
    pub fn target(self) -> Target {
        match self.0 {
            ..Link::STRIDE => Target::Row(Row(self.0)),
            Link::STRIDE..Link::FINAL => Target::Stride((self.0 - Link::STRIDE) as usize),
            Link::FINAL.. => Target::Final(Row(self.0 - Link::FINAL)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub struct Cell {
    pub next: Link,
    /// To be logged at the offset of the byte. Any `NONE` comes last.
    pub marks: [Mark; 2],
}

impl Cell {
    const fn silent(next: Link) -> Cell {
        Cell { next, marks: [Mark::NONE; 2] }
    }

    pub fn marks(self) -> impl Iterator<Item = Mark> {
        self.marks.into_iter().filter(|&mark| mark != Mark::NONE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub state: StateId,
    pub history: u32,
}

struct Facts {
    /// The best way to enter the state.
    link: Link,
    /// Its entry in `Dfa::strides`, which it keeps even while `link` does not use it.
    stride: Option<usize>,
    /// The arm and the path that win if the subject ends here.
    ending: Option<(u32, Lineage)>,
}

/// The threads after a character, and the lineage of each of their histories.
pub struct Successor {
    pub threads: Vec<Thread>,
    pub lineages: Vec<Lineage>,
}

pub struct Dfa {
    pub alphabet: Alphabet,
    pub cells: Vec<Cell>,
    pub strides: Vec<Stride>,
    pub leaps: Option<Box<Leaps>>,
    pub forks: Forks,
    pub start: Link,
    /// The most marks in any cell so far.
    pub most_marks: usize,
    /// How many transitions have been worked out.
    pub work: usize,
    states: IndexSet<Box<[Thread]>, foldhash::fast::RandomState>,
    facts: Vec<Facts>,
    budget: Budget,
}

impl Dfa {
    pub fn new(stepper: &mut Stepper, memory: usize) -> Dfa {
        let mut dfa = Dfa {
            alphabet: Alphabet::new(&stepper.graph.sets),
            cells: Vec::new(),
            strides: Vec::new(),
            leaps: None,
            forks: Forks::new(memory / 2),
            start: Link::MISSING,
            most_marks: 0,
            work: 0,
            states: IndexSet::default(),
            facts: Vec::new(),
            budget: Budget::new(memory),
        };
        dfa.start = dfa.add_state(stepper, &[Thread { state: stepper.graph.start, history: 0 }]);
        dfa
    }

    /// Forgets every state but the start and this one, and gives the new way to it. The forks stay.
    pub fn flush(&mut self, stepper: &mut Stepper, kept: Row) -> Link {
        let (start, kept) = (self.threads(self.row(self.start)).to_vec(), self.threads(kept).to_vec());
        (self.cells, self.strides, self.leaps, self.states, self.facts) = Default::default();
        (self.most_marks, self.work) = (0, 0);
        self.budget.refund();
        self.start = self.add_state(stepper, &start);
        if kept == start { self.start } else { self.add_state(stepper, &kept) }
    }

    #[inline(always)]
    pub fn row(&self, link: Link) -> Row {
        match link.target() {
            Target::Row(row) | Target::Final(row) => row,
            Target::Stride(stride) => self.strides[stride].from(),
        }
    }

    #[inline(always)]
    pub fn cell(&self, row: Row, column: usize) -> &Cell {
        &self.cells[row.0 as usize + column]
    }

    #[inline(always)]
    pub fn number(&self, row: Row) -> usize {
        self.cell(row, HEADER).next.0 as usize
    }

    #[inline(always)]
    pub fn ending(&self, row: Row) -> Option<&(u32, Lineage)> {
        self.facts[self.number(row)].ending.as_ref()
    }

    pub fn threads(&self, row: Row) -> &[Thread] {
        &self.states[self.number(row)]
    }

    /// Whether a byte is known to leave a state as it is.
    pub fn idles(&self, row: Row, byte: u8) -> bool {
        self.idles_in(row, self.alphabet.of_byte(byte))
    }

    pub fn idles_in(&self, row: Row, column: usize) -> bool {
        *self.cell(row, column) == Cell::silent(self.facts[self.number(row)].link)
    }

    /// A cell, worked out now if it is missing.
    #[inline]
    pub fn require(&mut self, stepper: &mut Stepper, row: Row, column: usize) -> Result<Cell, OverBudget> {
        if self.cell(row, column).next == Link::MISSING {
            self.cells[row.0 as usize + column] = self.work_out(stepper, row, column)?;
        }
        Ok(*self.cell(row, column))
    }

    #[cold]
    fn work_out(&mut self, stepper: &mut Stepper, row: Row, column: usize) -> Result<Cell, OverBudget> {
        if column == LEAD && stepper.fan_out(&states_of(self.threads(row))).divides_wide {
            return Ok(Cell::silent(Link::DECODE));
        }
        let Successor { threads, lineages } = self.successor(stepper, row, column);
        let next = self.state_of(stepper, &threads)?;
        let marks = match shared_marks(&lineages) {
            Some(marks) => marks,
            None => [self.forks.mark(&lineages)?, Mark::NONE],
        };
        self.work += 1;
        let cell = Cell { next, marks };
        self.most_marks = self.most_marks.max(cell.marks().count());
        Ok(cell)
    }

    pub fn state_of(&mut self, stepper: &mut Stepper, threads: &[Thread]) -> Result<Link, OverBudget> {
        const OVERHEAD: usize = 64 + size_of::<Facts>();
        if let Some(number) = self.states.get_index_of(threads) {
            return Ok(self.facts[number].link);
        }
        self.budget.spend(OVERHEAD + size_of_val(threads) + self.alphabet.width() * size_of::<Cell>())?;
        Ok(self.add_state(stepper, threads))
    }

    /// Where each history after a transition comes from.
    pub fn lineages(&self, cell: Cell) -> Vec<Lineage> {
        if let Some(fork) = self.forks.of(cell.marks[0]) {
            return fork.to_vec();
        }
        let histories = self.threads(self.row(cell.next)).iter().map(|thread| thread.history + 1).max().unwrap_or(0);
        (0..histories).map(|history| Lineage { history, tags: cell.marks().map(|it| it.0.into()).collect() }).collect()
    }

    /// The one that a state's stride was last given.
    pub fn filter(&self, row: Row) -> Option<&Filter> {
        self.strides[self.facts[self.number(row)].stride?].skip.as_ref()?.filter.as_ref()
    }

    pub fn successor(&self, stepper: &mut Stepper, row: Row, column: usize) -> Successor {
        let before = self.threads(row);
        let (mut after, mut origins, mut trails) = (Vec::new(), Vec::new(), Trails::default());
        stepper.step(&states_of(before), self.alphabet.example(column), &mut after, &mut origins, &mut trails);
        if !stepper.graph.has_tags {
            forget_order(&stepper.graph, &mut after);
        }
        let mut lineages: IndexSet<Lineage, foldhash::fast::RandomState> = IndexSet::default();
        let thread = |(state, origin)| {
            let history = lineages.insert_full(lineage(before, origin, &trails)).0 as u32;
            Thread { state, history }
        };
        let threads = after.into_iter().zip(origins).map(thread).collect();
        Successor { threads, lineages: lineages.into_iter().collect() }
    }

    fn add_state(&mut self, stepper: &mut Stepper, threads: &[Thread]) -> Link {
        let (states, mut trails) = (states_of(threads), Trails::default());
        let ending = stepper.finish(&states, &mut trails).map(|(arm, origin)| (arm, lineage(threads, origin, &trails)));
        let row = self.cells.len();
        let is_final = states.is_empty() || stepper.is_settled(&states);
        let link = Link(row as u32 | if is_final { Link::FINAL } else { 0 });
        self.cells.resize(row + self.alphabet.width(), Cell::silent(Link::MISSING));
        self.cells[row + HEADER].next = Link(self.facts.len() as u32);
        self.cells[row + CONTINUATION].next = link;
        self.states.insert(threads.into());
        self.facts.push(Facts { link, stride: None, ending });
        link
    }

    /// Gives each of these states a new stride, or none, as far as the budget goes.
    pub fn set_strides(&mut self, choices: Vec<(Row, Option<Stride>)>) {
        for (row, stride) in choices {
            let number = self.number(row);
            let facts = &mut self.facts[number];
            facts.link = Link::to(row);
            let Some(stride) = stride else { continue };
            match facts.stride {
                Some(index) => self.strides[index] = stride,
                None if self.budget.spend(size_of::<Stride>()).is_ok() => {
                    facts.stride = Some(self.strides.len());
                    self.strides.push(stride);
                }
                None => {}
            }
            if let Some(index) = facts.stride {
                facts.link = Link(Link::STRIDE | index as u32);
            }
        }

        let best = |dfa: &Dfa, link: Link| {
            if link.leads_somewhere() { dfa.facts[dfa.number(dfa.row(link))].link } else { link }
        };
        self.start = best(self, self.start);
        for index in 0..self.strides.len() {
            self.strides[index].run.next = best(self, self.strides[index].run.next);
        }
        let width = self.alphabet.width();
        for row in (0..self.cells.len()).step_by(width) {
            for index in row + HEADER + 1..row + width {
                self.cells[index].next = best(self, self.cells[index].next);
            }
        }
    }
}

fn states_of(threads: &[Thread]) -> Vec<StateId> {
    threads.iter().map(|thread| thread.state).collect()
}

fn lineage(before: &[Thread], origin: Origin, trails: &Trails) -> Lineage {
    let mut tags: Box<[u32]> = trails.backwards(origin.trail).collect();
    tags.reverse();
    Lineage { history: before[origin.source as usize].history, tags }
}

/// The marks of a transition that needs no fork, as it keeps each history's number and treats them all alike.
fn shared_marks(lineages: &[Lineage]) -> Option<[Mark; 2]> {
    let tags = lineages.first().map_or(&[][..], |first| &first.tags);
    if !(0..).zip(lineages).all(|(history, new)| new.history == history && *new.tags == *tags) {
        return None;
    }
    match *tags {
        [] => Some([Mark::NONE; 2]),
        [tag] => Some([Mark::tag(tag)?, Mark::NONE]),
        [first, second] => Some([Mark::tag(first)?, Mark::tag(second)?]),
        _ => None,
    }
}

/// With no tags, it does not matter which of several neighbours wins, if all lead to one arm. Sorting them
/// makes fewer states, and one that is sure to win stands for them all.
fn forget_order(graph: &Graph, threads: &mut Vec<StateId>) {
    let arms = |thread: &StateId| graph.arms[thread.index()];
    let alike = |a: &StateId, b: &StateId| arms(a) == arms(b) && arms(a) != Arms::Several;
    if let Some(sure) = threads.pop_if(|last| graph.sure[last.index()]) {
        while threads.pop_if(|before| alike(before, &sure)).is_some() {}
        threads.push(sure);
    }
    threads.chunk_by_mut(alike).for_each(<[StateId]>::sort_unstable);
}
