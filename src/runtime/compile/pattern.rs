//! Patterns, and the expressions made of them: `match`, `rewrite` and `scan`.
//!
//! Each binder that the script uses has a register, and so has each inner list while it is being filled.

use std::ops::Range;

use foldhash::HashMap;

use super::survey::Survey;
use super::text::constant_text;
use super::{Compiler, Destination, EMPTY, NONE};
use crate::check::program::{Arm, Binder, Comparison, Expr, MatcherId, Pattern, TextMatcher};
use crate::pattern::Tag;
use crate::runtime::builtins::trees;
use crate::runtime::bytecode::{Constant, Op, Orderings, ScanArm, Slot, Target};
use crate::runtime::columns::Columns;
use crate::runtime::matching::{Action, Capture, Item, Plan};

/// In one arm. Each takes a pass over all the events, so for more one shared pass is quicker.
const MAX_REPETITIONS_GATHERED: usize = 4;
/// Each repetition that is gathered has a table of all the matcher's tags, which is kept from being quadratic.
const MAX_TAGS_GATHERED: usize = 512;

/// Where the values of a `rewrite`'s or `scan`'s arms go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gathering {
    /// To the text under construction, with what lies between the matches.
    Text,
    Values(Slot),
    /// To a list, with what lies between the matches.
    Pieces(Slot),
}

/// The depths of a binder that have registers, in the order of its arm's `Bind` op.
fn depths(binder: &Binder, survey: &Survey) -> Range<usize> {
    0..if survey.local(binder.local).mentioned { (binder.optional.len() - 1).max(1) } else { 0 }
}

/// The columns of a repetition, which are added to an arm's if they are new and worth having.
fn columns_of(all: &mut Vec<Columns>, end_iteration: u32, tags: usize) -> Option<&mut Columns> {
    let index = all.iter().position(|columns| columns.tags.end_iteration == end_iteration).unwrap_or(all.len());
    if index == all.len() && index < MAX_REPETITIONS_GATHERED && tags <= MAX_TAGS_GATHERED {
        all.push(Columns::new(end_iteration, tags));
    }
    all.get_mut(index)
}

pub fn plan(matcher: &TextMatcher, survey: &Survey) -> Plan {
    let tags: HashMap<Tag, u32> = matcher.automaton.tags.iter().copied().zip(0..).collect();
    let number = |tag| tags.get(&tag).copied().unwrap_or(tags.len() as u32);
    let capture = |binder: u32| Capture {
        open: number(Tag::Open { binder }),
        close: number(Tag::Close { binder }),
        optional: matcher.binders[binder as usize].optional.last() == Some(&true),
    };
    let arms = matcher.binders.iter().map(|binder| binder.arm as usize + 1).max().unwrap_or(0);
    let mut plan = Plan { texts: vec![Vec::new(); arms], ..Plan::default() };
    plan.columns.resize_with(arms, Vec::new);
    let (mut arm_levels, mut levels) = (vec![0; arms], Vec::new());
    for (index, binder) in (0..).zip(&matcher.binders) {
        let first = arm_levels[binder.arm as usize];
        let count = depths(binder, survey).len() as u32;
        arm_levels[binder.arm as usize] += count;
        let mut repeats = (0..).zip(&matcher.repeats).filter(|(_, held)| held.contains(&(index, 0)));
        let columns = &mut plan.columns[binder.arm as usize];
        let mut filled_by_actions = 0..0;
        match binder.optional[..] {
            _ if count == 0 => {}
            [_] => plan.texts[binder.arm as usize].push((first, capture(index))),
            [false, _]
                if matcher.trees.is_none()
                    && let (Some((repeat, _)), None) = (repeats.next(), repeats.next())
                    && let Some(columns) =
                        columns_of(columns, number(Tag::EndIteration { repeat }), tags.len() + 1) =>
            {
                columns.add(first, capture(index));
            }
            _ => (plan.fills_lists, filled_by_actions) = (true, first..first + count),
        }
        levels.push(filled_by_actions);
    }
    let list = |&(binder, depth): &(u32, usize)| {
        let mut inner = levels[binder as usize].clone().skip(depth);
        Some((inner.next()?, inner.next().map_or(Item::Text(capture(binder)), Item::List)))
    };
    let lists = |repeat: u32| matcher.repeats[repeat as usize].iter().filter_map(list).collect();
    let action = |tag: &Tag| match *tag {
        Tag::Open { .. } | Tag::Close { .. } | Tag::Enter { .. } => Action::Nothing,
        Tag::BeginRepeat { repeat } => Action::Repeat { begin: true, lists: lists(repeat) },
        Tag::EndIteration { repeat } => Action::Repeat { begin: false, lists: lists(repeat) },
        Tag::BeginMatch => Action::BeginMatch,
        Tag::EndMatch { arm } => Action::EndMatch(arm),
    };
    Plan { in_trees: matcher.trees.is_some(), actions: matcher.automaton.tags.iter().map(action).collect(), ..plan }
}

/// The matcher and arm of a pattern that is a text pattern, perhaps with names for the whole.
fn text_arm(pattern: &Pattern) -> Option<(MatcherId, u32)> {
    match pattern {
        Pattern::Bind(_, inner) => text_arm(inner),
        Pattern::Text { matcher, arm } => Some((*matcher, *arm)),
        _ => None,
    }
}

impl Compiler<'_> {
    /// Goes on, with the pattern's variables set, or else jumps.
    pub(super) fn test(&mut self, pattern: &Pattern, subject: Slot, otherwise: Target) {
        match pattern {
            Pattern::Anything => {}
            Pattern::Bind(local, inner) => {
                self.test(inner, subject, otherwise);
                self.bind(*local, subject);
            }
            Pattern::Text { matcher, arm } => match self.foregone_test(*matcher, subject) {
                Some(true) => {}
                Some(false) => self.jump(otherwise),
                None => {
                    let matched = self.dispatch(subject, *matcher, &[*arm], otherwise)[0];
                    self.place(matched);
                    self.bind_text(*matcher, *arm, subject, false);
                }
            },
            Pattern::Int(number) => {
                let (right, orderings) = (self.constant(Constant::Int(*number)), Orderings::of(Comparison::Equal));
                self.emit(Op::IfInts { when: false, orderings, target: otherwise, left: subject, right });
            }
            Pattern::Float(number) => {
                let right = self.constant(Constant::Float(*number));
                self.emit(Op::IfEqual { when: false, target: otherwise, left: subject, right });
            }
            Pattern::Bool(truth) => self.emit(Op::IfTrue { when: !truth, target: otherwise, value: subject }),
            Pattern::None => self.emit(Op::IfNone { when: false, target: otherwise, value: subject }),
            Pattern::Some(inner) if self.is_captured(subject) => {
                self.emit(Op::IfNone { when: true, target: otherwise, value: subject });
                self.test(inner, subject, otherwise);
            }
            Pattern::Some(inner) => {
                let to = self.temporary();
                self.emit(Op::IfSome { when: false, target: otherwise, to, option: subject });
                self.test(inner, to, otherwise);
            }
            Pattern::Tuple(fields) => {
                for (index, field) in (0..).zip(fields).filter(|(_, field)| !matches!(field, Pattern::Anything)) {
                    let to = self.temporary();
                    self.emit(Op::Field { to, tuple: subject, index });
                    self.test(field, to, otherwise);
                }
            }
            Pattern::Choice(branches) => {
                let end = self.label();
                for (branch, share) in branches {
                    let next = self.label();
                    self.test(branch, subject, next);
                    self.compile(share, Destination::Nowhere);
                    self.jump(end);
                    self.place(next);
                }
                self.jump(otherwise);
                self.place(end);
            }
        }
    }

    /// Runs a matcher, and gives the label that each of the `wanted` arms jumps to.
    fn dispatch(&mut self, subject: Slot, matcher: MatcherId, wanted: &[u32], otherwise: Target) -> Vec<Target> {
        let labels: Vec<Target> = wanted.iter().map(|_| self.label()).collect();
        let mut arms = vec![otherwise; wanted.iter().max().map_or(0, |&last| last as usize + 1)];
        wanted.iter().zip(&labels).for_each(|(&arm, &label)| arms[arm as usize] = label);
        self.emit(Op::Match { subject, matcher, otherwise, arms: arms.into() });
        labels
    }

    fn is_on_trees(&self, matcher: MatcherId) -> bool {
        self.program.matchers[matcher.0 as usize].trees.is_some()
    }

    fn bind_text(&mut self, matcher: MatcherId, arm: u32, subject: Slot, scanning: bool) {
        let binders = self.program.matchers[matcher.0 as usize].binders.iter().filter(|binder| binder.arm == arm);
        let (mut levels, takes_texts) = (Vec::new(), !self.is_on_trees(matcher));
        for binder in binders.clone() {
            for depth in depths(binder, self.survey) {
                let register = if depth == 0 { self.register_of(binder.local) } else { self.temporary() };
                let (facts, lists) = (&mut self.draft.registers[register.index()], binder.optional.len() - 1 - depth);
                (facts.plain, facts.plain_items) = (takes_texts && lists == 0, takes_texts && lists == 1);
                (facts.captured, facts.captured_items) = (facts.plain, facts.plain_items);
                levels.push(register);
            }
        }
        if !levels.is_empty() {
            self.emit(Op::Bind { scanning, subject, matcher, arm, levels: levels.into() });
        }
        binders.for_each(|binder| self.publish(binder.local));
    }

    pub(super) fn match_arms(&mut self, subject: &Expr, arms: &[Arm], destination: Destination) {
        let guarded = arms.iter().any(|arm| arm.guard.is_some());
        let subject = if guarded { self.stable_operand(subject) } else { self.operand(subject) };
        let end = self.label();
        let matcher_of = |arm: &Arm| text_arm(&arm.pattern).map(|(matcher, _)| matcher);
        for group in arms.chunk_by(|left, right| matcher_of(left).is_some() && matcher_of(left) == matcher_of(right)) {
            let next = self.label();
            let Some(matcher) = matcher_of(&group[0]) else {
                // The last arm always applies, so it is tested only for the sake of its variables.
                let binds_nothing = matches!(group[0].pattern, Pattern::None | Pattern::Bool(_));
                if !(binds_nothing && std::ptr::eq(&group[0], &arms[arms.len() - 1])) {
                    self.test(&group[0].pattern, subject, next);
                }
                self.arm_body(&group[0], destination, next, end);
                self.place(next);
                continue;
            };
            let numbers: Vec<u32> = group.iter().filter_map(|arm| Some(text_arm(&arm.pattern)?.1)).collect();
            let labels = self.dispatch(subject, matcher, &numbers, next);
            for ((arm, number), label) in group.iter().zip(numbers).zip(labels) {
                self.place(label);
                self.bind_text(matcher, number, subject, false);
                let mut pattern = &arm.pattern;
                while let Pattern::Bind(local, inner) = pattern {
                    self.bind(*local, subject);
                    pattern = inner;
                }
                self.arm_body(arm, destination, next, end);
            }
            self.place(next);
        }
        self.emit(Op::Unreachable);
        self.place(end);
    }

    fn arm_body(&mut self, arm: &Arm, destination: Destination, next: Target, end: Target) {
        if let Some(guard) = &arm.guard {
            self.branch(guard, false, next);
        }
        self.compile(&arm.body, destination);
        self.jump(end);
    }

    pub(super) fn rewrite(&mut self, subject: &Expr, matcher: MatcherId, arms: &[Expr], destination: Destination) {
        if self.rewrites_nothing(matcher, self.repertoire(subject)) {
            return self.compile(subject, destination);
        }
        let constants: Vec<Option<Slot>> =
            arms.iter().map(|arm| constant_text(arm).map(|text| self.constant(Constant::Text(text)))).collect();
        if let Some(arms) = constants.iter().copied().collect() {
            let subject = self.operand(subject);
            return self.through_text(destination, |this| this.emit(Op::WriteRewritten { subject, matcher, arms }));
        }
        if self.is_on_trees(matcher) {
            // An arm may hold a whole rewritten subtree, which writing would copy again at every level.
            let arguments = [self.list_matches(subject, matcher, arms, Gathering::Pieces), EMPTY, NONE];
            return self.produce(destination, |to| Op::Apply { to, arguments, function: trees::join });
        }
        let subject = self.stable_operand(subject);
        let entries = constants.iter().map(|it| it.map_or_else(|| ScanArm::Code(self.label()), ScanArm::Constant));
        let entries = entries.collect();
        self.through_text(destination, |this| this.each_match(subject, matcher, arms, entries, Gathering::Text));
    }

    pub(super) fn scan(&mut self, subject: &Expr, matcher: MatcherId, arms: &[Expr], destination: Destination) {
        let list = self.list_matches(subject, matcher, arms, Gathering::Values);
        self.deliver(list, destination);
    }

    fn list_matches(&mut self, subject: &Expr, matcher: MatcherId, arms: &[Expr], into: fn(Slot) -> Gathering) -> Slot {
        let (subject, list) = (self.stable_operand(subject), self.temporary());
        self.emit(Op::List { to: list, items: Box::default() });
        let entries = arms.iter().map(|_| ScanArm::Code(self.label())).collect();
        self.each_match(subject, matcher, arms, entries, into(list));
        list
    }

    fn each_match(
        &mut self,
        subject: Slot,
        matcher: MatcherId,
        arms: &[Expr],
        entries: Box<[ScanArm]>,
        gathering: Gathering,
    ) {
        let (next, done) = (self.label(), self.label());
        let keep_passed = |compiler: &mut Self| {
            if let Gathering::Pieces(list) = gathering {
                compiler.emit(Op::PushPassed { list, subject });
            }
        };
        self.emit(Op::StartScan { subject, matcher });
        self.place(next);
        self.emit(Op::NextMatch {
            rewriting: gathering == Gathering::Text,
            subject,
            matcher,
            done,
            arms: entries.clone(),
        });
        self.draft.cleanups.push(Op::AbandonScan);
        for ((number, arm), entry) in (0..).zip(arms).zip(entries) {
            let ScanArm::Code(label) = entry else { continue };
            self.place(label);
            self.bind_text(matcher, number, subject, true);
            keep_passed(self);
            match gathering {
                Gathering::Values(list) | Gathering::Pieces(list) => self.push(list, arm),
                Gathering::Text => self.compile(arm, Destination::Text),
            }
            self.jump(next);
        }
        self.draft.cleanups.pop();
        self.place(done);
        keep_passed(self);
    }
}
