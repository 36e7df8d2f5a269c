//! Runs matchers, and turns their events into binders' values and rewritten text.

use std::ops::Range;

use super::bytecode::{ScanArm, Slot, Target};
use super::columns::Columns;
use super::frame::Frame;
use super::stop::Outcome;
use super::value::{Builder, Value};
use crate::check::program::{MatcherId, TextMatcher};
use crate::matcher::{Engine, Event, Matcher, Places, Rows, Substitution, TreeMatcher, Validator};
use crate::pattern::Automaton;

/// How a matcher's events become values. A level is an index into the `levels` of a `Bind` op.
#[derive(Debug, Default)]
pub struct Plan {
    /// Indexed by tag.
    pub actions: Vec<Action>,
    /// For each arm, the binders that are under no repetition, each with its level.
    pub texts: Vec<Vec<(u32, Capture)>>,
    /// For each arm, the lists that are quicker to gather a repetition at a time than through `actions`.
    pub columns: Vec<Vec<Columns>>,
    /// Whether `actions` fill any list.
    pub fills_lists: bool,
    /// Whether a binder may take an opaque content.
    pub in_trees: bool,
}

impl Plan {
    /// Whether the places of tags and one table of rows are all that the binders need.
    fn needs_only_places(&self) -> bool {
        let sweeps = self.actions.iter().any(|action| matches!(action, Action::BeginMatch | Action::EndMatch(_)));
        !(self.in_trees || self.fills_lists || sweeps || self.columns.iter().flatten().count() > 1)
    }

    /// What the matcher may keep in place of its events.
    fn places(&self) -> Option<Places> {
        let only = self.columns.iter().flatten().next().map(|columns| columns.tags.clone());
        let optional = self.texts.iter().flatten().filter(|(_, capture)| capture.optional).map(|it| it.1.close);
        self.needs_only_places().then(|| Places::new(self.actions.len() + 1, optional.collect(), only))
    }

    /// The levels of an arm's columns, if the matcher keeps their rows until it runs again.
    pub fn kept_columns(&self, arm: u32) -> Option<&[u32]> {
        Some(&self.columns[arm as usize].first().filter(|_| self.needs_only_places())?.levels)
    }
}

#[derive(Debug)]
pub enum Action {
    Nothing,
    /// Either starts each of these levels as an empty list, or adds an item to it.
    Repeat {
        begin: bool,
        lists: Box<[(u32, Item)]>,
    },
    BeginMatch,
    EndMatch(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Item {
    Text(Capture),
    /// The list in another level.
    List(u32),
}

/// The text between the places where two tags were last seen.
#[derive(Clone, Copy, Debug)]
pub struct Capture {
    pub open: u32,
    pub close: u32,
    pub optional: bool,
}

impl Capture {
    pub const ABSENT: usize = crate::matcher::ABSENT;

    #[inline(always)]
    fn forget(self, positions: &mut [usize]) {
        if self.optional {
            positions[self.close as usize] = Capture::ABSENT;
        }
    }

    #[inline(always)]
    fn range(self, positions: &[usize]) -> Option<Range<usize>> {
        Some(positions[self.open as usize]..positions[self.close as usize]).filter(|it| it.end != Capture::ABSENT)
    }

    /// The binder's value, whatever its kind.
    #[inline]
    fn value(self, positions: &[usize], subject: &Value) -> Outcome<Value> {
        let Some(range) = self.range(positions) else { return Ok(Value::NONE) };
        let value = subject.part(range)?;
        Ok(if self.optional { Some(value).into() } else { value })
    }
}

enum Built<'a> {
    Text(Box<Matcher>),
    Trees(Box<TreeMatcher<'a>>),
}

impl Built<'_> {
    #[inline(always)]
    fn run(&mut self, subject: &Value) -> Option<u32> {
        match self {
            Built::Text(matcher) => subject.matched_by(matcher),
            Built::Trees(matcher) => matcher.run(subject.bytes()),
        }
    }

    /// For a `rewrite` or `scan`, which never fails.
    #[inline(always)]
    fn sweep(&mut self, subject: &Value) -> &[Event] {
        self.run(subject);
        self.events()
    }

    #[inline(always)]
    fn events(&self) -> &[Event] {
        match self {
            Built::Text(matcher) => matcher.events(),
            Built::Trees(matcher) => matcher.events(),
        }
    }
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
    sources: Vec<&'a TextMatcher>,
    plans: &'a [Plan],
    engine: Engine,
    built: Vec<Option<Built<'a>>>,
    validators: Vec<Option<Box<Validator<'a>>>>,
    /// For each `rewrite` that has been run, whether it is a substitution.
    substitutions: Vec<Option<Option<Box<Substitution>>>>,
    scans: Vec<Scan>,
    /// What `next_match` last passed over.
    passed: Range<usize>,
    /// Copied out of the matchers, because an arm can run the same matcher again.
    events: Vec<Event>,
    /// Where each tag was last seen, and one place more for the tags that an automaton has no path to.
    positions: Vec<usize>,
    rows: Rows,
}

#[inline(always)]
fn built<'m, 'a>(
    built: &'m mut [Option<Built<'a>>],
    (sources, plans, engine): (&[&'a TextMatcher], &[Plan], Engine),
    id: MatcherId,
) -> &'m mut Built<'a> {
    let index = id.0 as usize;
    built[index].get_or_insert_with(|| build(sources[index], &plans[index], engine))
}

#[cold]
#[inline(never)]
fn build<'a>(source: &'a TextMatcher, plan: &Plan, engine: Engine) -> Built<'a> {
    match &source.trees {
        None if let Some(places) = plan.places() => {
            Built::Text(Box::new(Matcher::for_places(&source.automaton, places, engine)))
        }
        None => Built::Text(Box::new(Matcher::new(&source.automaton, engine))),
        Some(trees) => Built::Trees(Box::new(TreeMatcher::new(trees, engine))),
    }
}

#[inline(never)]
fn fill_lists(
    events: &[Event],
    actions: &[Action],
    positions: &mut [usize],
    levels: &[Slot],
    subject: &Value,
    mut frame: Frame,
) -> Outcome {
    // Those that are optional may never be started.
    levels.iter().for_each(|&level| frame.set(level, Value::NONE));
    for event in events {
        let Action::Repeat { begin, ref lists } = actions[event.tag as usize] else {
            positions[event.tag as usize] = event.at;
            continue;
        };
        for &(list, item) in lists {
            if begin {
                frame.set(levels[list as usize], Value::new_list(0));
            } else {
                let value = match item {
                    Item::Text(capture) => capture.value(positions, subject)?,
                    Item::List(level) => frame.register(levels[level as usize]).take(),
                };
                frame.register(levels[list as usize]).push(value)?;
            }
            if let Item::Text(capture) = item {
                capture.forget(positions);
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn bind_texts(binders: &[(u32, Capture)], positions: &[usize], levels: &[Slot], subject: &Value, mut frame: Frame) {
    for &(level, capture) in binders {
        match capture.range(positions) {
            Some(range) => frame.register(levels[level as usize]).set_to_subtext(subject, range),
            None => frame.set(levels[level as usize], Value::NONE),
        }
    }
}

#[inline(never)]
fn bind_in_trees(
    binders: &[(u32, Capture)],
    positions: &[usize],
    levels: &[Slot],
    subject: &Value,
    mut frame: Frame,
) -> Outcome {
    for &(level, capture) in binders {
        frame.set(levels[level as usize], capture.value(positions, subject)?);
    }
    Ok(())
}

impl<'a> Matchers<'a> {
    pub fn new(sources: Vec<&'a TextMatcher>, plans: &'a [Plan], engine: Engine) -> Self {
        Matchers {
            plans,
            engine,
            built: sources.iter().map(|_| None).collect(),
            validators: sources.iter().map(|_| None).collect(),
            substitutions: sources.iter().map(|_| None).collect(),
            scans: Vec::new(),
            passed: 0..0,
            events: Vec::new(),
            positions: vec![0; plans.iter().map(|plan| plan.actions.len() + 1).max().unwrap_or(0)],
            rows: Rows::default(),
            sources,
        }
    }

    pub fn validator(&mut self, id: MatcherId) -> &mut Validator<'a> {
        let trees = self.sources[id.0 as usize].trees.as_ref().expect("it is of a type of elements");
        self.validators[id.0 as usize].get_or_insert_with(|| Box::new(Validator::new(trees, self.engine, true)))
    }

    pub fn automaton(&self, id: MatcherId) -> &Automaton {
        &self.sources[id.0 as usize].automaton
    }

    /// The arm that matches.
    #[inline(never)]
    pub fn run(&mut self, id: MatcherId, subject: &Value) -> Option<u32> {
        self.run_inline(id, subject)
    }

    #[inline(always)]
    pub fn run_inline(&mut self, id: MatcherId, subject: &Value) -> Option<u32> {
        built(&mut self.built, (&self.sources, self.plans, self.engine), id).run(subject)
    }

    /// Where a matcher passes its one tag, if it matches.
    #[inline(never)]
    pub fn find(&mut self, id: MatcherId, subject: &Value) -> Option<usize> {
        let matcher = built(&mut self.built, (&self.sources, self.plans, self.engine), id);
        matcher.run(subject).map(|_| matcher.events()[0].at)
    }

    /// Those of a matcher that has run, and keeps them.
    pub fn places(&self, id: MatcherId) -> Option<&Places> {
        if let Built::Text(matcher) = self.built[id.0 as usize].as_ref()? { matcher.places() } else { None }
    }

    /// Likewise.
    #[inline]
    pub fn rows(&self, id: MatcherId) -> Option<&Rows> {
        self.places(id)?.rows()
    }

    #[inline(never)]
    pub fn bind(
        &mut self,
        (id, arm): (MatcherId, u32),
        scanning: bool,
        levels: &[Slot],
        subject: &Value,
        mut frame: Frame,
    ) -> Outcome {
        let events = match (self.scans.last(), &self.built[id.0 as usize]) {
            (_, Some(Built::Text(matcher))) if let Some(places) = matcher.places() => {
                let plan = &self.plans[id.0 as usize];
                if let (Some(rows), [columns]) = (places.rows(), &plan.columns[arm as usize][..]) {
                    columns.gather(rows, subject, levels, frame.reborrow())?;
                }
                bind_texts(&plan.texts[arm as usize], places.by_tag(), levels, subject, frame);
                return Ok(());
            }
            (Some(scan), _) if scanning => &self.events[scan.current.clone()],
            (_, matcher) => matcher.as_ref().expect("it has just run").events(),
        };
        let (plan, positions) = (&self.plans[id.0 as usize], &mut self.positions[..]);
        let texts = &plan.texts[arm as usize][..];
        texts.iter().for_each(|(_, capture)| capture.forget(positions));
        if plan.fills_lists {
            fill_lists(events, &plan.actions, positions, levels, subject, frame.reborrow())?;
        } else if !texts.is_empty() {
            events.iter().for_each(|event| positions[event.tag as usize] = event.at);
        }
        if plan.in_trees {
            return bind_in_trees(texts, positions, levels, subject, frame);
        }
        for columns in &plan.columns[arm as usize] {
            self.rows.fill(&columns.tags, events);
            columns.gather(&self.rows, subject, levels, frame.reborrow())?;
        }
        bind_texts(texts, positions, levels, subject, frame);
        Ok(())
    }

    /// Writes the subject, with each match replaced by its arm's constant.
    #[inline(always)]
    pub fn rewrite(
        &mut self,
        id: MatcherId,
        subject: &Value,
        arms: &[Slot],
        statics: &[Value],
        out: &mut Builder,
    ) -> Outcome {
        match &self.substitutions[id.0 as usize] {
            Some(Some(substitution)) => out.push_substituted(subject, substitution),
            _ => self.rewrite_by_events(id, subject, arms, statics, out),
        }
    }

    #[inline(never)]
    fn rewrite_by_events(
        &mut self,
        id: MatcherId,
        subject: &Value,
        arms: &[Slot],
        statics: &[Value],
        out: &mut Builder,
    ) -> Outcome {
        let substitution = self.substitutions[id.0 as usize].get_or_insert_with(|| {
            let source = Some(self.sources[id.0 as usize]).filter(|source| source.trees.is_none())?;
            let arms: Vec<&[u8]> = arms.iter().map(|arm| statics[arm.index()].bytes()).collect();
            Substitution::new(&source.automaton, &arms, self.engine).map(Box::new)
        });
        if let Some(substitution) = substitution {
            return out.push_substituted(subject, substitution);
        }
        let actions = &self.plans[id.0 as usize].actions[..];
        let mut passed = 0;
        for event in built(&mut self.built, (&self.sources, self.plans, self.engine), id).sweep(subject) {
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
        self.events
            .extend_from_slice(built(&mut self.built, (&self.sources, self.plans, self.engine), id).sweep(subject));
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
        let actions = &self.plans[id.0 as usize].actions[..];
        let scan = self.scans.last_mut().expect("a scan has started");
        let mut write = |text: &Value, range| out.as_mut().map_or(Ok(()), |out| out.push_part(text, range));
        for (index, event) in self.events.iter().enumerate().skip(scan.next) {
            match actions[event.tag as usize] {
                Action::BeginMatch => {
                    self.passed = scan.passed..event.at;
                    write(subject, self.passed.clone())?;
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
        self.passed = scan.passed..subject.text_len();
        write(subject, self.passed.clone())?;
        self.end_scan();
        Ok(None)
    }

    #[inline(never)]
    pub fn push_passed(&self, list: &mut Value, subject: &Value) -> Outcome {
        if self.passed.is_empty() { Ok(()) } else { list.push(subject.subtext(self.passed.clone())) }
    }

    pub fn end_scan(&mut self) {
        let scan = self.scans.pop().expect("a scan has started");
        self.events.truncate(scan.first);
    }
}
