//! `relam each`: a `match` on every line, whose arms' values are printed.

use super::Unmatched;
use super::checker::{Checker, Outcome};
use super::expr::{Typed, Want};
use super::input::Taking;
use super::program::{Arithmetic, Arm, Builtin, Comparison, Expr, Local, Pattern, Source, Update};
use super::script::Each;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::Ordered;
use crate::regular::Term;
use crate::syntax::ast::{self, ExprKind, StatementKind};

/// How many unmatched lines are searched for a match of a part, while no line has matched whole.
const PROBED_LINES: i64 = 1000;

const PARTIAL_HINT: &str = "note: no line matched. A pattern must match the whole line, and this one matches only \
    part of some; put `_` before and after it to match anywhere\n";

const NOTHING_LEFT: &str =
    "no line matched, so --in-place would leave nothing; `--keep` passes on the lines that no arm matches";

/// The variables that decide whether to give `PARTIAL_HINT` and `NOTHING_LEFT`.
struct Probe {
    lines_left: Local,
    hint: Local,
    /// Whether an arm has been taken, if the file would otherwise be emptied.
    taken: Option<Local>,
    span: Span,
}

impl Probe {
    fn set_hint(&self, hint: bool) -> Expr {
        Expr::assign(self.hint, Update::Set, Expr::Bool(hint), self.span)
    }

    fn set_taken(&self) -> Expr {
        self.taken.map(|taken| Expr::assign(taken, Update::Set, Expr::Bool(true), self.span)).unwrap_or_default()
    }

    fn refuse_to_empty(&self) -> Expr {
        let (Some(taken), span) = (self.taken, self.span) else { return Expr::default() };
        let operands = vec![Expr::builtin(Builtin::LineNumber, Vec::new(), span), Expr::Int(0)];
        let had_lines = Expr::builtin(Builtin::CompareInt(Comparison::Greater), operands, span);
        let emptied = Expr::And(Box::new(Expr::Not(Box::new(Expr::Local(taken)))), Box::new(had_lines));
        Expr::when(emptied, Expr::builtin(Builtin::Fail, vec![Expr::Text(NOTHING_LEFT.into())], span))
    }

    fn stop(&self) -> Expr {
        Expr::Block(vec![Expr::assign(self.lines_left, Update::Set, Expr::Int(0), self.span), self.set_hint(false)])
    }
}

fn arm(pattern: Pattern, body: Expr) -> Arm {
    Arm { pattern, guard: None, body }
}

impl<'a> Checker<'a> {
    pub fn each(&mut self, each: &'a Each) -> Outcome<Expr> {
        let (span, line) = (each.span, self.scopes.temporary());
        let taken = (each.in_place && each.unmatched != Unmatched::Kept).then(|| self.scopes.temporary());
        let probe = Probe { lines_left: self.scopes.temporary(), hint: self.scopes.temporary(), taken, span };
        self.settling = [probe.lines_left, probe.hint].into_iter().chain(taken).collect();
        let (checked, diagnostics) = self.apart(|checker| {
            checker.until_stable(span, |checker| {
                checker.loop_body(|checker| {
                    checker.attempt(span, |checker| checker.each_line(each, line, &probe)).unwrap_or_default()
                })
            })
        });
        for mut diagnostic in diagnostics {
            diagnostic.help = self.naming_advice(each, &diagnostic).or(diagnostic.help.take());
            self.diagnostics.push(diagnostic);
        }
        if each.in_place && each.unmatched == Unmatched::Kept {
            each.arms.iter().for_each(|arm| self.warn_of_deletion(arm));
        }
        let (body, effect, breaks) = checked?;
        let last = self.end_of(Taking::Lines(Term::NEVER), span);
        self.after_loop(effect, last, breaks);
        Ok(Expr::Block(vec![
            Expr::Let(probe.lines_left, Box::new(Expr::Int(PROBED_LINES))),
            Expr::Let(probe.hint, Box::new(Expr::Bool(false))),
            taken.map(|taken| Expr::Let(taken, Box::new(Expr::Bool(false)))).unwrap_or_default(),
            Expr::For { item: line, source: Source::Lines, body: Box::new(body), span },
            Expr::when(
                Expr::Local(probe.hint),
                Expr::builtin(Builtin::PrintError, vec![Expr::Text(PARTIAL_HINT.into())], span),
            ),
            probe.refuse_to_empty(),
            each.end.as_ref().map(|end| self.block(end, Want::Nothing).code).unwrap_or_default(),
        ]))
    }

    /// An arm that only keeps state looks as if it left its line alone.
    fn warn_of_deletion(&mut self, arm: &ast::Arm) {
        let ExprKind::Block(block) = &arm.body.kind else { return };
        let assigns = |statement: &ast::Statement| matches!(statement.kind, StatementKind::Assign { .. });
        if !block.statements.is_empty() && block.statements.iter().all(assigns) {
            let message = "this arm prints nothing, so --in-place deletes the lines that it takes";
            let help = "to keep them, name the line and give it back: `line@(…) => { …; line }`";
            self.report(Diagnostic::warning(Code::LikelyMistake, arm.body.span, message).help(help));
        }
    }

    /// For an arm that takes the line to have a name already, as `$0` is in awk.
    fn naming_advice(&self, each: &Each, error: &Diagnostic) -> Option<String> {
        let arm = each.arms.iter().rfind(|arm| error.code == Code::UnknownName && arm.pattern.span < error.span)?;
        let [name, pattern, body] = [error.span, arm.pattern.span, arm.body.span].map(|at| self.sources.snippet(at));
        let body = if body == name { name } else { "…" };
        ["line", "l", "it"].contains(&name).then(|| {
            format!(
                "only a pattern names the line: `{name} if {name} has {pattern} => {body}` takes the lines that hold a \
             match, and `{name}@({pattern}) => {body}` those that match whole"
            )
        })
    }

    fn each_line(&mut self, each: &'a Each, line: Local, probe: &Probe) -> Outcome<Expr> {
        let (span, set) = (each.span, self.line());
        self.perform_turn(Taking::Lines(set), span);
        let subject = Typed { code: Expr::Local(line), ty: Type::Sequence(set), span };
        let unmatched = |checker: &mut Self| match each.unmatched {
            Unmatched::Kept => checker.print_line(Expr::Local(line), set, span),
            Unmatched::Dropped => Typed::codeless(Type::EMPTY, span),
            Unmatched::SetAside => {
                Typed { code: Expr::builtin(Builtin::SetAside, vec![Expr::Local(line)], span), ty: Type::EMPTY, span }
            }
        };
        let mut matched = self.match_arms(&subject, None, &each.arms, Want::Printed, Some(&unmatched), span)?;
        let last = matched.arms.len() - 1;
        for (index, arm) in matched.arms.iter_mut().enumerate() {
            let first = if index == last {
                self.probe_line(&matched.texts, line, probe)
            } else {
                Expr::Block(vec![probe.stop(), probe.set_taken()])
            };
            arm.body = Expr::Block(vec![first, std::mem::take(&mut arm.body)]);
        }
        Ok(Expr::Match { subject: Box::new(subject.code), arms: matched.arms })
    }

    /// Looks whether a line that no arm took was refused by a guard, or has a match inside it.
    fn probe_line(&mut self, patterns: &[Ordered], line: Local, probe: &Probe) -> Expr {
        let any = Ordered::Choice(patterns.iter().map(|pattern| pattern.renumbered(None)).collect());
        let Ok(matcher) = self.plain_matcher(&[any.clone(), any.anywhere()]) else { return Expr::default() };
        let arms = vec![
            arm(Pattern::Text { matcher, arm: 0 }, probe.stop()),
            arm(Pattern::Text { matcher, arm: 1 }, probe.set_hint(true)),
            arm(Pattern::Anything, Expr::default()),
        ];
        let count = Expr::assign(probe.lines_left, Update::Int(Arithmetic::Subtract), Expr::Int(1), probe.span);
        let operands = vec![Expr::Local(probe.lines_left), Expr::Int(0)];
        let wanted = Expr::builtin(Builtin::CompareInt(Comparison::Greater), operands, probe.span);
        Expr::when(wanted, Expr::Block(vec![count, Expr::Match { subject: Box::new(Expr::Local(line)), arms }]))
    }

    /// Prints an arm's value. A call that can only give `""` is a statement, and prints nothing more.
    pub fn printed(&mut self, value: Typed, is_call: bool) -> Outcome<Typed> {
        let span = value.span;
        let (code, set) = match value.ty.clone() {
            Type::Error | Type::Sequence(Term::NEVER) => return Ok(value),
            Type::Sequence(set) if is_call && self.sets.is_subset(set, Term::EMPTY)? => return Ok(value),
            Type::Option(held) => {
                let local = self.scopes.temporary();
                let inner = Typed { code: Expr::Local(local), ty: (*held).clone(), span };
                let (print, effect) = self.capture(|checker| checker.printed(inner, false));
                self.perhaps_perform(effect);
                return Ok(Typed {
                    code: Expr::when(unwrapped(value.code, local), print?.code),
                    ty: Type::EMPTY,
                    span,
                });
            }
            Type::Tuple(fields) => {
                let (row, tab) = (self.scopes.temporary(), self.sets.text("\t"));
                let (mut codes, mut sets) = (Vec::new(), Vec::new());
                // A tuple written in place need not be built.
                let (setup, mut written) = match value.code {
                    Expr::Tuple(written) => (None, written.into_iter()),
                    code => (Some(Expr::Let(row, Box::new(code))), Vec::new().into_iter()),
                };
                for (index, ty) in fields.iter().enumerate() {
                    let code = written.next().unwrap_or_else(|| Expr::Field(Box::new(Expr::Local(row)), index));
                    let (code, set) = self.cell(Typed { code, ty: ty.clone(), span })?;
                    codes.extend([Expr::Text("\t".into()), code]);
                    sets.extend([tab, set]);
                }
                let set = self.sets.sequence(&sets[1..]);
                let print = self.print_line(Expr::concat(codes.split_off(1)), set, span);
                return Ok(Typed { code: Expr::Block(setup.into_iter().chain([print.code]).collect()), ..print });
            }
            Type::List(entry) => {
                let local = self.scopes.temporary();
                let (cell, set) = self.cell(Typed { code: Expr::Local(local), ty: (*entry).clone(), span })?;
                let cells = self.gathered(value.code, local, None, cell, span);
                let tab = self.sets.text("\t");
                (Expr::builtin(Builtin::Join, vec![cells, Expr::Text("\t".into())], span), self.joined_set(set, tab))
            }
            Type::Record(..) | Type::Map(..) | Type::Function(_) => self.encoded(value, "an arm's value")?,
            _ => self.shown(value, "an arm's value")?,
        };
        Ok(self.print_line(code, set, span))
    }

    /// One field of a row of TSV. `None` is an empty one.
    fn cell(&mut self, value: Typed) -> Outcome<(Expr, Term)> {
        let span = value.span;
        let (code, set) = match value.ty.clone() {
            Type::Option(held) => {
                let local = self.scopes.temporary();
                let (code, set) = self.cell(Typed { code: Expr::Local(local), ty: (*held).clone(), span })?;
                return Ok((Expr::when(unwrapped(value.code, local), code), self.sets.or(set, Term::EMPTY)));
            }
            ty if ty.parts().is_empty() => self.shown(value, "a field of an arm's value")?,
            _ => self.encoded(value, "a field of an arm's value")?,
        };
        let plain = self.built_in_set(r"/[^\\\t\n\r]*/");
        if self.sets.is_subset(set, plain)? {
            return Ok((code, set));
        }
        Ok((Expr::builtin(Builtin::EscapeCell, vec![code], span), self.built_in_set(r"/([^\\\t\n\r]|\\[\\tnr])*/")))
    }
}

/// Whether an option holds a value, which `local` then is.
fn unwrapped(option: Expr, local: Local) -> Expr {
    Expr::Is {
        subject: Box::new(option),
        pattern: Pattern::Some(Box::new(Pattern::Bind(local, Box::new(Pattern::Anything)))),
    }
}
