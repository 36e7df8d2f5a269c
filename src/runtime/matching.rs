//! Runs matchers, and turns their events into binders' values and rewritten text.

use std::ops::Range;

use super::bytecode::{ScanArm, Slot, Target};
use super::frame::Frame;
use super::stop::Outcome;
use super::value::{Builder, Value};
use crate::check::program::{MatcherId, TextMatcher};
use crate::matcher::{Engine, Event, Matcher};

/// What a tag does. A level is an index into the `levels` of a `Bind` op.
#[derive(Debug)]
pub enum Action {
    Nothing,
    /// Sets the level to the text since the tag `open`.
    Close {
        level: u32,
        open: u32,
    },
    /// For each pair of levels, either starts the first as an empty list, or moves the second into it.
    Repeat {
        begin: bool,
        lists: Box<[(u32, u32)]>,
    },
    BeginMatch,
    EndMatch(u32),
}

/// A `rewrite` or `scan` whose arms are being run.
struct Scan {
    /// Where its events start in `Matchers::events`. They run to the end whenever it is the innermost.
    first: usize,
    /// The events inside the current match.
    current: Range<usize>,
    next: usize,
    /// Where in the subject the current match ends.
    passed: usize,
}

pub struct Matchers<'a> {
    sources: &'a [TextMatcher],
    actions: &'a [Vec<Action>],
    engine: Engine,
    built: Vec<Option<Box<Matcher>>>,
    scans: Vec<Scan>,
    /// Copied out of the matchers, because an arm can run the same matcher again.
    events: Vec<Event>,
    /// Where each tag was last seen.
    positions: Vec<usize>,
}

#[inline(always)]
fn run<'m>(
    built: &'m mut [Option<Box<Matcher>>],
    (sources, engine): (&[TextMatcher], Engine),
    id: MatcherId,
    subject: &Value,
) -> (Option<u32>, &'m [Event]) {
    let index = id.0 as usize;
    let matcher = built[index].get_or_insert_with(|| build(&sources[index], engine));
    (subject.matched_by(matcher), matcher.events())
}

#[cold]
#[inline(never)]
fn build(source: &TextMatcher, engine: Engine) -> Box<Matcher> {
    Box::new(Matcher::new(&source.automaton, engine))
}

impl<'a> Matchers<'a> {
    pub fn new(sources: &'a [TextMatcher], actions: &'a [Vec<Action>], engine: Engine) -> Self {
        let built = sources.iter().map(|_| None).collect();
        let positions = vec![0; actions.iter().map(Vec::len).max().unwrap_or(0)];
        Matchers { sources, actions, engine, built, scans: Vec::new(), events: Vec::new(), positions }
    }

    /// The arm that matches.
    #[inline(never)]
    pub fn run(&mut self, id: MatcherId, subject: &Value) -> Option<u32> {
        run(&mut self.built, (self.sources, self.engine), id, subject).0
    }

    #[inline(never)]
    pub fn bind(
        &mut self,
        id: MatcherId,
        scanning: bool,
        subject: Value,
        levels: &[Slot],
        mut frame: Frame,
    ) -> Outcome {
        let events = match (self.scans.last(), &self.built[id.0 as usize]) {
            (Some(scan), _) if scanning => &self.events[scan.current.clone()],
            (_, matcher) => matcher.as_ref().expect("it has just run").events(),
        };
        let actions = &self.actions[id.0 as usize][..];
        let positions = &mut self.positions[..actions.len()];
        // With so few cases this compiles to branches, which are predicted far better than a jump table.
        for event in events {
            match actions[event.tag as usize] {
                Action::Close { level, open } => {
                    frame.register(levels[level as usize]).set_to_subtext(&subject, positions[open as usize]..event.at);
                }
                Action::Repeat { begin, ref lists } => {
                    for &(list, item) in lists {
                        if begin {
                            frame.set(levels[list as usize], Value::new_list(0));
                        } else {
                            let item = frame.register(levels[item as usize]).take();
                            frame.register(levels[list as usize]).push(item)?;
                        }
                    }
                }
                _ => positions[event.tag as usize] = event.at,
            }
        }
        Ok(())
    }

    /// Writes the subject, with each match replaced by its arm's constant.
    #[inline(never)]
    pub fn rewrite(
        &mut self,
        id: MatcherId,
        subject: &Value,
        arms: &[Slot],
        statics: &[Value],
        out: &mut Builder,
    ) -> Outcome {
        let actions = &self.actions[id.0 as usize][..];
        let mut passed = 0;
        for event in run(&mut self.built, (self.sources, self.engine), id, subject).1 {
            match actions[event.tag as usize] {
                Action::BeginMatch => out.push_part(subject, passed..event.at)?,
                Action::EndMatch(arm) => {
                    out.push(&statics[arms[arm as usize].index()])?;
                    passed = event.at;
                }
                _ => {}
            }
        }
        out.push_part(subject, passed..subject.text_len())
    }

    #[inline(never)]
    pub fn start_scan(&mut self, id: MatcherId, subject: &Value) {
        let first = self.events.len();
        self.events.extend_from_slice(run(&mut self.built, (self.sources, self.engine), id, subject).1);
        self.scans.push(Scan { first, current: first..first, next: first, passed: 0 });
    }

    /// The code of the next match that has any, or else ends the scan. What comes before it goes to `out`.
    #[inline(never)]
    pub fn next_match(
        &mut self,
        id: MatcherId,
        subject: &Value,
        arms: &[ScanArm],
        statics: &[Value],
        mut out: Option<&mut Builder>,
    ) -> Outcome<Option<Target>> {
        let actions = &self.actions[id.0 as usize][..];
        let scan = self.scans.last_mut().expect("a scan has started");
        let mut write = |text: &Value, range| out.as_mut().map_or(Ok(()), |out| out.push_part(text, range));
        for (index, event) in self.events.iter().enumerate().skip(scan.next) {
            match actions[event.tag as usize] {
                Action::BeginMatch => {
                    write(subject, scan.passed..event.at)?;
                    scan.current.start = index + 1;
                }
                Action::EndMatch(arm) => {
                    (scan.current.end, scan.next, scan.passed) = (index, index + 1, event.at);
                    match arms[arm as usize] {
                        ScanArm::Code(target) => return Ok(Some(target)),
                        ScanArm::Constant(slot) => write(&statics[slot.index()], 0..statics[slot.index()].text_len())?,
                    }
                }
                _ => {}
            }
        }
        write(subject, scan.passed..subject.text_len())?;
        self.end_scan();
        Ok(None)
    }

    pub fn end_scan(&mut self) {
        let scan = self.scans.pop().expect("a scan has started");
        self.events.truncate(scan.first);
    }
}
