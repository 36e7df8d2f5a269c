//! Conditions and loops.

use super::{Compiler, Destination, NONE, ZERO};
use crate::check::program::{Builtin, Comparison, Expr, Local, Pattern, Source};
use crate::runtime::bytecode::{Lines, Op, Orderings, Slot, Spread, Target};

impl Compiler<'_> {
    pub(super) fn choose(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr, destination: Destination) {
        let (second, end) = (self.label(), self.label());
        self.branch(condition, false, second);
        self.compile(then, destination);
        self.jump(end);
        self.place(second);
        self.compile(otherwise, destination);
        self.place(end);
    }

    /// Jumps if the condition's value is `when`.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Target) {
        match condition {
            Expr::Bool(truth) if *truth == when => self.jump(target),
            Expr::Bool(_) => {}
            Expr::Not(inner) => self.branch(inner, !when, target),
            Expr::And(left, right) | Expr::Or(left, right) => {
                let deciding = matches!(condition, Expr::Or(..));
                let end = self.label();
                self.branch(left, deciding, if deciding == when { target } else { end });
                self.branch(right, when, target);
                self.place(end);
            }
            Expr::Is { subject, pattern } => {
                let end = self.label();
                let otherwise = if when { end } else { target };
                if let (Some(values), Pattern::Tuple(fields)) = (self.unpacked(subject), pattern) {
                    fields.iter().zip(values).for_each(|(field, value)| self.test(field, value, otherwise));
                } else {
                    let subject = self.operand(subject);
                    self.test(pattern, subject, otherwise);
                }
                if when {
                    self.jump(target);
                }
                self.place(end);
            }
            Expr::Block(statements) if !statements.is_empty() => {
                if let Some(last) = self.all_but_last(statements) {
                    self.branch(last, when, target);
                }
            }
            Expr::Builtin { builtin: Builtin::CompareInt(comparison), arguments, .. } => {
                let [left, right] = self.fixed_operands(arguments);
                self.emit(Op::IfInts { when, orderings: Orderings::of(*comparison), target, left, right });
            }
            Expr::Builtin { builtin: Builtin::Compare(comparison), arguments, .. } => {
                let [left, right] = self.fixed_operands(arguments);
                self.emit(match comparison {
                    Comparison::Equal => Op::IfEqual { when, target, left, right },
                    Comparison::NotEqual => Op::IfEqual { when: !when, target, left, right },
                    _ => Op::IfOrdered { when, orderings: Orderings::of(*comparison), target, left, right },
                });
            }
            _ => {
                let value = self.operand(condition);
                self.emit(Op::IfTrue { when, target, value });
            }
        }
    }

    /// A loop in which `head` starts each turn, or jumps to the label that it is given.
    pub(super) fn repeat(&mut self, body: &Expr, head: impl FnOnce(&mut Self, Target)) {
        let (again, end) = (self.exit(), self.exit());
        self.place(again.target);
        head(self, end.target);
        self.draft.loops.push([again, end]);
        self.compile(body, Destination::Nowhere);
        self.draft.loops.pop();
        self.jump(again.target);
        self.place(end.target);
    }

    pub(super) fn for_each(&mut self, item: Local, source: &Source, body: &Expr) {
        let (to, when) = (self.register_of(item), false);
        if self.draft.loops.len() > 1 {
            self.poll();
        }
        match source {
            Source::Lines => {
                self.mark_plain(to);
                let (start, lines) = (self.draft.instructions.len(), Lines::Each);
                self.repeat_on_input(item, source, body, |target, spread| Op::NextLine {
                    when,
                    target,
                    to,
                    lines,
                    spread,
                });
                self.fuse_lines(start);
            }
            Source::Stream(stream, operands) => {
                let [path, separator] = self.fixed_operands(operands);
                self.code.reads_csv |= path == NONE && stream.unit.is_csv();
                let outer = self.span.replace(stream.span);
                self.emit(Op::StartStream { path, separator, stream: stream.clone() });
                self.span = outer;
                self.draft.cleanups.push(Op::EndStream);
                self.repeat_on_input(item, source, body, |target, spread| Op::NextRecord { when, target, to, spread });
                self.draft.cleanups.pop();
                self.emit(Op::EndStream);
            }
            Source::Range(start, end) => {
                let start = self.operand(start);
                let (cursor, end) = (self.copy(start), self.stable_operand(end));
                self.repeat(body, |compiler, target| {
                    compiler.emit(Op::NextInt { when, target, to, cursor, end });
                    compiler.poll();
                });
            }
            Source::Map(map) if !self.survey.local(item).used_whole => {
                let sources = [self.stable_operand(map), NONE];
                self.for_each_pair(item, sources, body);
            }
            Source::List(list)
                if let Expr::Builtin { builtin: Builtin::Zip, arguments, .. } = &**list
                    && !self.survey.local(item).used_whole =>
            {
                let sources = [0, 1].map(|side| self.stable_operand(&arguments[side]));
                self.for_each_pair(item, sources, body);
            }
            Source::List(source) | Source::Map(source) | Source::Text(source) => {
                let (source, cursor) = (self.stable_operand(source), self.copy(ZERO));
                self.mark_each_of(source, to);
                self.repeat(body, |compiler, target| compiler.emit(Op::NextItem { when, target, to, cursor, source }));
            }
        }
    }

    fn repeat_on_input(
        &mut self,
        item: Local,
        source: &Source,
        body: &Expr,
        next: impl FnOnce(Target, Option<Box<Spread>>) -> Op,
    ) {
        let spread = self.spread(item, source, body);
        let outer = self.draft.cleanups.len();
        self.draft.cleanups.extend(spread.is_some().then_some(Op::EndSpread));
        self.repeat(body, |compiler, target| compiler.emit(next(target, spread)));
        self.clean_up(outer);
        self.draft.cleanups.truncate(outer);
    }

    fn for_each_pair(&mut self, item: Local, sources: [Slot; 2], body: &Expr) {
        let (to, cursor) = ([self.temporary(), self.temporary()], self.copy(ZERO));
        (0..2).for_each(|side| self.mark_each_of(sources[side], to[side]));
        self.draft.unpacked.insert(item, to);
        self.repeat(body, |compiler, target| compiler.emit(Op::NextPair { when: false, target, to, cursor, sources }));
    }

    /// The fields of a loop's item, if it is a pair that is never made.
    pub(super) fn unpacked(&self, tuple: &Expr) -> Option<[Slot; 2]> {
        let Expr::Local(local) = tuple else { return None };
        self.draft.unpacked.get(local).copied()
    }
}
