//! Matching sequences that hold elements, in time linear in the subject.
//!
//! An element is one item, so a sequence is matched as a text is. What is new is to learn which sets hold the
//! element. Trying each in turn would read a subtree once for every thread above it, which is exponential in the
//! depth. Instead all that the live threads ask of an element is decided together, in one pass with a stack.
//! Binders inside elements are found afterwards, so a subtree is read once more for each level of the pattern.
//!
//! | Module | Job |
//! | --- | --- |
//! | `grammar`, `names` | what one item does to a list of threads |
//! | `table` | the same steps, remembered in a table of bounded size |
//! | `glances` | a whole simple element as one step |
//! | `cursor` | moving through a tree by that table |
//! | `validate`, `explain` | holding a tree to a type while it arrives, and saying why it is not of it |

mod cursor;
mod explain;
mod glances;
mod grammar;
mod names;
mod table;
#[cfg(test)]
mod tests;
mod validate;

use std::ops::Range;

use foldhash::HashMap;

use super::flat::{ELEMENT, Element, OPAQUE};
use super::log::{Log, Mark};
use super::threads::{Origin, Stepper, Trails, decode};
use super::two_phase::{Subject, TwoPhase};
use super::{Engine, Event};
use crate::pattern::trees::{Part, Trees};
use crate::pattern::{StateId, Tag};
use cursor::Cursor;
use grammar::{Grammar, Item};
use table::DEAD;
pub use validate::{Invalid, Validator};

const TABLE_BYTES: usize = 4 << 20;

fn table_bytes(engine: Engine) -> usize {
    if engine == Engine::TwoPhase { 0 } else { TABLE_BYTES }
}

/// What a tag of one sequence comes to.
#[derive(Clone, Copy)]
enum Meaning<'t> {
    /// Its number in the first sequence.
    Tag(u32),
    Enter(&'t [(Part, u32)]),
}

pub struct TreeMatcher<'t> {
    cursor: Cursor<'t>,
    engine: Engine,
    /// For each sequence, indexed by its tags.
    meanings: Vec<Vec<Meaning<'t>>>,
    log: Log,
    /// For each sequence that the two-phase parser has run.
    steppers: HashMap<u32, Stepper>,
    two_phase: TwoPhase,
    /// The events of the matches that are being entered, each numbered in its own sequence.
    pending: Vec<Event>,
    events: Vec<Event>,
}

impl<'t> TreeMatcher<'t> {
    pub fn new(trees: &'t Trees, engine: Engine) -> Self {
        TreeMatcher::with_memory(trees, engine, table_bytes(engine))
    }

    fn with_memory(trees: &'t Trees, engine: Engine, memory: usize) -> Self {
        let numbers: HashMap<Tag, u32> = trees.sequences[0].automaton.tags.iter().copied().zip(0..).collect();
        let meanings = trees.sequences.iter().map(|test| {
            let meaning = |tag: &Tag| match *tag {
                Tag::Enter { element } => Meaning::Enter(test.entered.get(element as usize).map_or(&[], Vec::as_slice)),
                _ => Meaning::Tag(numbers[tag]),
            };
            test.automaton.tags.iter().map(meaning).collect()
        });
        TreeMatcher {
            cursor: Cursor::new(Grammar::new(trees, engine), memory),
            engine,
            meanings: meanings.collect(),
            log: Log::default(),
            steppers: HashMap::default(),
            two_phase: TwoPhase::default(),
            pending: Vec::new(),
            events: Vec::new(),
        }
    }

    /// The arm that matches all of a flat sequence.
    pub fn run(&mut self, subject: &[u8]) -> Option<u32> {
        self.events.clear();
        let arm = self.match_items(0, subject, 0)?;
        self.report(0, subject, 0);
        Some(arm)
    }

    /// The tags on the winning path and inside its elements, in order, if the last run succeeded.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Turns the pending events from `first` on into the result's. It recurses as deep as the pattern is written.
    fn report(&mut self, sequence: u32, subject: &[u8], first: usize) {
        let last = self.pending.len();
        for index in first..last {
            let Event { tag, at } = self.pending[index];
            match self.meanings[sequence as usize][tag as usize] {
                Meaning::Tag(tag) => self.events.push(Event { tag, at }),
                Meaning::Enter(parts) => {
                    for (part, inner) in parts {
                        self.match_part(*inner, Element::at(subject, at), part);
                        self.report(*inner, subject, last);
                    }
                }
            }
        }
        self.pending.truncate(first);
    }

    #[inline(never)]
    fn match_part(&mut self, sequence: u32, element: Element, part: &Part) {
        let Part::Attribute(name) = part else {
            let Range { start, end } = element.content();
            self.match_items(sequence, &element.sequence[..end], start);
            return;
        };
        let Some(value) = element.attribute(name) else { return };
        let matcher = self.cursor.table.grammar.text_matcher(sequence);
        if matcher.run(&element.sequence[value.start..], value.len()).is_some() {
            self.pending.extend(matcher.events().iter().map(|event| Event { at: value.start + event.at, ..*event }));
        }
    }

    /// Matches `subject[start..]`, and adds its events to those pending.
    fn match_items(&mut self, sequence: u32, subject: &[u8], start: usize) -> Option<u32> {
        if self.engine != Engine::TwoPhase {
            self.run_table(sequence, subject, start);
            if !self.cursor.table.out_of_forks {
                let (arm, last) = self.cursor.here().ending.as_ref()?;
                self.log.finish(&self.cursor.table.forks, last, subject.len());
                self.pending.extend_from_slice(self.log.events());
                return Some(*arm);
            }
            self.cursor.flush();
            self.cursor.table.forks.clear();
            self.cursor.table.out_of_forks = false;
        }
        self.run_two_phase(sequence, subject, start)
    }

    fn run_table(&mut self, sequence: u32, subject: &[u8], mut at: usize) {
        let (cursor, log) = (&mut self.cursor, &mut self.log);
        log.clear();
        let mut note = |mark: Mark, at: usize| {
            if mark != Mark::NONE {
                log.write(mark, at);
            }
        };
        cursor.node = cursor.table.start(sequence, true);
        while at < subject.len() && !cursor.here().decided && !cursor.table.out_of_forks {
            match subject[at] {
                ELEMENT => {
                    let (edge, end) = cursor.pass(Element::at(subject, at));
                    note(edge.mark, at);
                    at = end;
                }
                OPAQUE => {
                    let edge = cursor.table.opaque_edge(cursor.node);
                    note(edge.mark, at);
                    (cursor.node, at) = (edge.next, subject.len());
                }
                _ => match cursor.text(subject, at, &mut note) {
                    Ok(stop) => at = stop,
                    Err(_) => cursor.node = DEAD,
                },
            }
        }
    }

    #[cold]
    fn run_two_phase(&mut self, sequence: u32, subject: &[u8], start: usize) -> Option<u32> {
        let stepper = self.steppers.entry(sequence).or_insert_with(|| self.cursor.table.grammar.new_stepper(sequence));
        let (mut items, mut events) =
            (Items { cursor: &mut self.cursor, sequence, bytes: &subject[start..] }, Vec::new());
        let arm = self.two_phase.run(stepper, &mut items, &mut events).0?;
        self.pending.extend(events.into_iter().map(|event| Event { at: start + event.at, ..event }));
        Some(arm)
    }
}

/// A flat sequence, as the two-phase parser reads it.
struct Items<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    sequence: u32,
    bytes: &'a [u8],
}

impl Subject for Items<'_, '_> {
    fn size(&self) -> usize {
        self.bytes.len()
    }

    fn step(
        &mut self,
        at: usize,
        stepper: &mut Stepper,
        threads: &[StateId],
        (after, origins, trails): (&mut Vec<StateId>, &mut Vec<Origin>, &mut Trails),
    ) -> usize {
        let cursor = &mut *self.cursor;
        let (item, end) = match self.bytes[at] {
            ELEMENT => {
                let element = Element::at(self.bytes, at);
                cursor.node = cursor.table.ranked(self.sequence, threads);
                cursor.inspect(element);
                let name = cursor.frames.pop().expect("it was left open").name;
                (Item::Element(name, &cursor.table.verdicts[cursor.here().verdict as usize]), element.end())
            }
            OPAQUE => (Item::Opaque, self.bytes.len()),
            _ => {
                let (c, width) = decode(self.bytes, at);
                (Item::Char(c), at + width)
            }
        };
        stepper.step(threads, cursor.table.grammar.offer(self.sequence, item), after, origins, trails);
        end
    }
}
