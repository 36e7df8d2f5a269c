//! Loops over lines in which a matcher can find the line ends itself.
//!
//! A loop that only prints a `rewrite` of its line takes many lines as one subject. One that starts with a match, and
//! does nothing for most lines, has a search pass over those.

use std::cmp::Ordering;

use super::{Compiler, Instruction, ZERO, pattern};
use crate::check::program::{MatcherId, TextMatcher};
use crate::pattern::{each_line, first_line};
use crate::runtime::bytecode::{Constant, Lines, Op, Slot, Target};

impl Compiler<'_> {
    /// For the loop that has just been compiled, from this instruction on.
    pub(super) fn fuse_lines(&mut self, start: usize) {
        let code = &self.draft.instructions;
        let Some(head) = (start..code.len()).find(|&at| matches!(code[at].op, Op::NextLine { .. })) else { return };
        let Op::NextLine { to: line, .. } = code[head].op else { return };
        let taken = self.many_lines(head, line).or_else(|| self.wanted_lines(start, head, line));
        if let (Some(taken), Op::NextLine { lines, .. }) = (taken, &mut self.draft.instructions[head].op) {
            *lines = taken;
        }
    }

    /// The matcher, if its subjects are texts.
    fn on_text(&self, matcher: MatcherId) -> Option<&TextMatcher> {
        self.program.matchers.get(matcher.0 as usize).filter(|matcher| matcher.trees.is_none())
    }

    fn add_matcher(&mut self, matcher: TextMatcher) -> MatcherId {
        self.code.plans.push(pattern::plan(&matcher, self.survey));
        self.code.matchers.push(matcher);
        MatcherId(self.code.plans.len() as u32 - 1)
    }

    /// The first instruction from this one on that does more than jump, within the loop at `start`.
    fn landing(&self, start: usize, mut at: usize) -> Option<usize> {
        let code = &self.draft.instructions;
        for _ in start..code.len() {
            at = match code.get(at)?.op {
                Op::Label(_) => at + 1,
                Op::Jump { target } => self.labelled(start, target)?,
                _ => return Some(at),
            };
        }
        None
    }

    fn labelled(&self, start: usize, label: Target) -> Option<usize> {
        let code = &self.draft.instructions;
        (start..code.len()).find(|&at| matches!(code[at].op, Op::Label(other) if other == label))
    }

    /// A slot whose being 0 sends the code from `at` straight back to the loop's head. `relam each` has such a test.
    fn idles_while(&self, start: usize, head: usize, at: usize) -> Option<Slot> {
        let is_zero = |slot: Slot| slot.is_static() && matches!(self.code.statics[slot.index()], Constant::Int(0));
        match self.draft.instructions[at].op {
            Op::IfInts { when, orderings, target, left, right } if is_zero(right) => {
                let next =
                    if orderings.include(Ordering::Equal) == when { self.labelled(start, target)? } else { at + 1 };
                (self.landing(start, next)? == head).then_some(left)
            }
            _ => (at == head).then_some(ZERO),
        }
    }

    fn wanted_lines(&mut self, start: usize, head: usize, line: Slot) -> Option<Lines> {
        /// Finding a label takes a pass over the loop.
        const MAX_ARMS: usize = 64;
        let first = &self.draft.instructions[self.landing(start, head + 1)?].op;
        let &Op::Match { subject, matcher, otherwise, ref arms } = first else { return None };
        let landing = |label| self.labelled(start, label).and_then(|at| self.landing(start, at));
        let is_unreached = |at: usize| matches!(self.draft.instructions[at].op, Op::Unreachable);
        if subject != line || arms.len() > MAX_ARMS {
            return None;
        }
        let conditions: Vec<_> =
            arms.iter().chain([&otherwise]).map(|&arm| self.idles_while(start, head, landing(arm)?)).collect();
        let condition = conditions.iter().flatten().copied().find(|&it| it != ZERO).unwrap_or(ZERO);
        let idle: Vec<bool> = conditions.iter().map(|it| it.is_some_and(|it| it == ZERO || it == condition)).collect();
        if !(idle[arms.len()] || (landing(otherwise).is_some_and(is_unreached) && idle.contains(&true))) {
            return None;
        }
        let automaton = first_line(&self.on_text(matcher)?.automaton, |arm| idle.get(arm as usize) == Some(&false));
        let search = TextMatcher { automaton, trees: None, binders: Vec::new(), repeats: Vec::new() };
        Some(Lines::Wanted(self.add_matcher(search), condition))
    }

    fn many_lines(&mut self, head: usize, line: Slot) -> Option<Lines> {
        let body = &self.draft.instructions[head + 1..];
        let mut ops = body.iter().map(|it| &it.op).filter(|op| !matches!(op, Op::Label(_) | Op::Mark { .. }));
        let end = body.iter().position(|it| matches!(it.op, Op::Print { .. }))?;
        let (&Op::WriteRewritten { subject, matcher, .. } | &Op::StartScan { subject, matcher }) = ops.next()? else {
            return None;
        };
        let arms_end = match ops.next()? {
            &Op::NextMatch { rewriting: true, done, .. } => self.labelled(head, done)? - head,
            Op::Print { .. } => end,
            _ => return None,
        };
        let is_line_feed = |slot: Slot| {
            slot.is_static() && matches!(&self.code.statics[slot.index()], Constant::Text(text) if text == "\n")
        };
        let ends_its_line = matches!(&body[end].op, Op::Print { error: false, pieces, .. } if matches!(**pieces, [only] if is_line_feed(only)));
        let is_all = body.get(arms_end..end)?.iter().all(|it| matches!(it.op, Op::Label(_)))
            && self.landing(head - 1, head + end + 2) == Some(head);
        let is_safe = |it: &Instruction| {
            cannot_fail(&it.op) && (sweeps_with(&mut it.op.clone(), line).is_some() || !uses(&it.op, line))
        };
        let sweeps = |it: &Instruction| sweeps_with(&mut it.op.clone(), line).copied();
        let is_the_only_sweep = body[..end].iter().filter_map(sweeps).all(|other| other == matcher);
        if !(subject == line && ends_its_line && is_all && is_the_only_sweep && body[..end].iter().all(is_safe)) {
            return None;
        }

        let source = self.on_text(matcher)?;
        let automaton = each_line(&source.automaton);
        let many = self.add_matcher(TextMatcher {
            automaton,
            trees: None,
            binders: source.binders.clone(),
            repeats: source.repeats.clone(),
        });
        let body = &mut self.draft.instructions[head + 1..][..end];
        body.iter_mut().filter_map(|it| sweeps_with(&mut it.op, line)).for_each(|matcher| *matcher = many);
        Some(Lines::Many)
    }
}

/// The matcher of an op that is part of a `rewrite` of the line.
fn sweeps_with(op: &mut Op, line: Slot) -> Option<&mut MatcherId> {
    match op {
        Op::WriteRewritten { subject, matcher, .. }
        | Op::StartScan { subject, matcher }
        | Op::NextMatch { subject, matcher, .. }
        | Op::Bind { scanning: true, subject, matcher, .. } => (*subject == line).then_some(matcher),
        _ => None,
    }
}

fn uses(op: &Op, register: Slot) -> bool {
    let mut found = false;
    op.clone().visit_registers(|slot, _| found |= *slot == register);
    found
}

/// Whether an op neither fails, prints, reads nor leaves its text, so that no one can tell which line it is on.
fn cannot_fail(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Move { .. }
            | Wrap { .. }
            | Default { .. }
            | Field { .. }
            | Len { .. }
            | Get { .. }
            | Concat { .. }
            | Mark { .. }
            | Write { .. }
            | WriteRewritten { .. }
            | Finish { .. }
            | Match { .. }
            | Bind { .. }
            | StartScan { .. }
            | NextMatch { .. }
            | Jump { .. }
            | IfTrue { .. }
            | IfNone { .. }
            | IfSome { .. }
            | IfEqual { .. }
            | IfInts { .. }
            | IfOrdered { .. }
            | Unreachable
            | Label(_)
    )
}
