//! `match`, `is`, `has`, and the patterns of `let` and `for`.

use super::binding::{Binders, TextArm};
use super::slips::Position;
use super::space::{Space, Split};
use super::structure::Test;
use crate::check::checker::{Checker, Outcome};
use crate::check::conditions::{Bindings, Branch, Condition, Side, followed_by};
use crate::check::effect::{Effect, Ways};
use crate::check::expr::{Typed, Want};
use crate::check::program::{Arm, Expr, Local, Pattern};
use crate::check::scope::Mutability;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::Ordered;
use crate::regular::Term;
use crate::syntax::ast::{self, PatternKind};

const WHOLE_VALUE: &str = "a pattern matches the whole value; change it, or remove it";

/// A pattern's code. A text pattern's waits to share a matcher with its neighbours.
enum Compiled {
    Whole(Pattern),
    Text(TextArm),
}

/// What one pattern does to the values that reach it.
struct Tried {
    code: Compiled,
    bindings: Bindings,
    /// Absent after an error.
    split: Option<Split>,
}

pub struct CheckedArms {
    pub arms: Vec<Arm>,
    pub ty: Type,
    /// The arms' text patterns.
    pub texts: Vec<Ordered>,
}

impl<'a> Checker<'a> {
    fn all_values(&mut self, ty: &Type) -> Vec<Space> {
        Space::of(ty, &mut self.sets).into_iter().collect()
    }

    fn try_pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        position: Position,
        subject: &Typed,
        spaces: &[Space],
    ) -> Tried {
        self.look_for_slips(pattern, position);
        let tried = self.attempt(pattern.span, |checker| {
            let test = if position == Position::Has {
                checker.sequence_to_search(subject, "has")?;
                let mut text = checker.text_pattern(pattern)?;
                text.ordered = text.ordered.anywhere();
                checker.text_test(text)?
            } else {
                checker.read_pattern(pattern, &subject.ty)?
            };
            let split = checker.sets.question(|sets| test.split(spaces, sets))?;
            let mut binders = Binders::new();
            let code = match &test {
                Test::Text(text, _) => {
                    let set = Space::union(spaces, &mut checker.sets);
                    let mut arm = checker.text_arm(text, set, &mut binders)?;
                    arm.ordered.skip_certain_end(set, &mut checker.sets);
                    Compiled::Text(arm)
                }
                _ => Compiled::Whole(checker.bind(&test, spaces, &subject.ty, &mut binders)?),
            };
            Ok(Tried { code, bindings: checker.declare_binders(binders), split: Some(split) })
        });
        tried.unwrap_or_else(|| Tried {
            code: Compiled::Whole(Pattern::Anything),
            bindings: self.declare_unknown(pattern),
            split: None,
        })
    }

    /// The code that tests a subject against one pattern.
    fn is_code(&mut self, subject: Expr, code: Compiled, span: Span) -> Expr {
        let pattern = match code {
            Compiled::Whole(pattern) => Some(pattern),
            Compiled::Text(arm) => {
                self.attempt(span, |checker| Ok(Pattern::Text { matcher: checker.matcher(&[arm])?, arm: 0 }))
            }
        };
        Expr::Is { subject: Box::new(subject), pattern: pattern.unwrap_or(Pattern::Anything) }
    }

    /// The current flow, with a matched variable known to be among `spaces`.
    fn narrowed_side(
        &mut self,
        variable: Option<Local>,
        whole: &Type,
        spaces: Option<&Vec<Space>>,
        bindings: Bindings,
    ) -> Side {
        let mut flow = self.flow.clone();
        if let Some((local, spaces)) = variable.zip(spaces) {
            flow.set(local, Space::narrowed(spaces, whole, &mut self.sets));
        }
        Side { flow, bindings }
    }

    /// `subject is pattern`, or with `search`, `subject has pattern`.
    pub fn test(&mut self, subject: &'a ast::Expr, pattern: &'a ast::Pattern, search: bool) -> Condition {
        let value = self.value(subject);
        let (variable, spaces) = (self.variable_of(subject, &value), self.all_values(&value.ty));
        let position = if search { Position::Has } else { Position::Test };
        let Tried { code, bindings, split } = self.try_pattern(pattern, position, &value, &spaces);
        if split.as_ref().is_some_and(|split| split.taken.is_empty()) && !spaces.is_empty() {
            let help = if search { self.why_never_found(&value.ty) } else { WHOLE_VALUE };
            self.never_matches(pattern.span, "this pattern", &value, help);
        }
        let holds = self.narrowed_side(variable, &value.ty, split.as_ref().map(|split| &split.taken), bindings);
        let fails = self.narrowed_side(variable, &value.ty, split.as_ref().map(|split| &split.left), Vec::new());
        Condition { code: self.is_code(value.code, code, pattern.span), holds, fails, learned: [Term::EMPTY; 2] }
    }

    /// Binds a pattern that must match, in the current frame from an offset. A bare name gives an `Expr::Let`.
    pub fn destructure(&mut self, pattern: &'a ast::Pattern, value: Typed, from: u32) -> Expr {
        if let PatternKind::Bind { name, inner: None } = &pattern.kind {
            let local = self.declare(name.span, value.ty, Mutability::Fixed);
            self.scopes.bind(&name.text, local, from, true);
            self.name_read(value.span, local);
            return Expr::Let(local, Box::new(value.code));
        }
        let spaces = self.all_values(&value.ty);
        let Tried { code, bindings, split } = self.try_pattern(pattern, Position::Let, &value, &spaces);
        if let Some(split) = split {
            let help =
                "a pattern after `let` or `for` must fit every value; use `if … is` or `match` where one may not";
            self.attempt(pattern.span, |checker| {
                let error = checker.uncovered(&split.left, &value.ty, pattern.span, "this pattern", help)?;
                error.map_or(Ok(()), |error| checker.refuse(error))
            });
        }
        self.bring_into_scope(&bindings, from);
        Expr::Block(vec![self.is_code(value.code, code, pattern.span), Expr::default()])
    }

    pub fn match_expr(
        &mut self,
        subject: &'a ast::Expr,
        arms: &'a [ast::Arm],
        want: Want,
        span: Span,
    ) -> Outcome<Typed> {
        self.cover_by_arms(subject, arms);
        let value = self.value(subject);
        let head = Span { end: subject.span.end, ..span };
        let CheckedArms { arms, ty, .. } =
            self.match_arms(&value, self.variable_of(subject, &value), arms, want, None, head)?;
        // With no arms, the subject has no values.
        let code = if arms.is_empty() { value.code } else { Expr::Match { subject: Box::new(value.code), arms } };
        Ok(Typed { code, ty, span })
    }

    /// `unmatched` is a last arm for whatever the others leave; without it they must leave nothing.
    pub fn match_arms(
        &mut self,
        subject: &Typed,
        mut variable: Option<Local>,
        arms: &'a [ast::Arm],
        want: Want,
        unmatched: Option<&dyn Fn(&mut Self) -> Typed>,
        span: Span,
    ) -> Outcome<CheckedArms> {
        let (fork, all) = (self.fork(), self.all_values(&subject.ty));
        let (mut left, mut sure) = (all.clone(), true);
        let (read, mut taken) = (self.read_matched(subject.span, variable), Vec::new());
        let (mut heads, mut branches, mut guard_effects) = (Vec::new(), Vec::<Branch>::new(), Vec::new());
        for arm in arms {
            let Tried { code, bindings, split } = self.try_pattern(&arm.pattern, Position::Test, subject, &left);
            sure &= split.is_some();
            if sure && !all.is_empty() && split.as_ref().is_some_and(|split| split.taken.is_empty()) {
                self.dead_arm(&arm.pattern, subject, &all);
            }
            let mut side =
                self.narrowed_side(variable, &subject.ty, split.as_ref().map(|split| &split.taken), bindings);
            taken.push(split.as_ref().filter(|_| read.is_some()).map_or(Vec::new(), |split| split.taken.clone()));
            let (mut untaken, moment) = (self.flow.clone(), self.scopes.now());
            let guard = arm.guard.as_ref().map(|guard| {
                let (Condition { code, holds, fails, .. }, effect) =
                    self.on_side(&side, |checker| checker.capture(|checker| checker.condition(guard)));
                side = Side {
                    flow: holds.flow,
                    bindings: followed_by(std::mem::take(&mut side.bindings), holds.bindings),
                };
                untaken = self.either(untaken.clone(), fails.flow);
                (code, effect)
            });
            // A guard that assigned the variable has parted it from the subject.
            variable = variable.filter(|&local| !self.scopes.assigned_since(local, moment));
            branches.push(self.branch(&side, |checker| checker.expr(&arm.body, want)));
            self.flow = untaken;
            if let Some(split) = split.filter(|_| guard.is_none()) {
                left = split.left;
            }
            guard_effects.push(guard.as_ref().map(|guard| guard.1));
            heads.push((code, guard.map(|guard| guard.0)));
        }
        if let Some(unmatched) = unmatched {
            let mut branch = self.branch(&Side::plain(self.flow.clone()), unmatched);
            if left.is_empty() && sure {
                branch.effect = Effect::STUCK;
            }
            branches.push(branch);
            heads.push((Compiled::Whole(Pattern::Anything), None));
            guard_effects.push(None);
        } else if sure {
            let help = match arms.iter().any(|arm| arm.guard.is_some()) {
                true => "add an arm for it, or a last `_ => …` for all the rest; an arm with a guard covers nothing",
                false => "add an arm for it, or a last `_ => …` for all the rest",
            };
            self.attempt(span, |checker| {
                let Some(error) = checker.uncovered(&left, &subject.ty, span, "this `match`", help)? else {
                    return Ok(());
                };
                let patterns = Space::patterns(&left, &subject.ty, &mut checker.sets);
                checker.refuse(error.fix(checker.adding_arms(&patterns, arms, span)))
            });
        }
        match read {
            Some(read) if sure && guard_effects.iter().flatten().all(|guard| guard.input == Ways::NOTHING) => {
                for (branch, spaces) in branches.iter_mut().zip(taken.iter().chain([&left])) {
                    let texts = Space::union(spaces, &mut self.sets);
                    branch.effect = self.split_read(read, texts, branch.effect);
                }
            }
            Some(read) => self.undo_split(read),
            None => {}
        }
        self.perform_arms(&branches, &guard_effects);
        self.rejoin(fork, branches.iter().map(|branch| branch.flows.clone()).collect());
        let ty = self.type_of_branches(&mut branches, want, "the arms of a `match`")?;
        let texts = heads
            .iter()
            .filter_map(|(code, _)| if let Compiled::Text(arm) = code { Some(arm.ordered.clone()) } else { None })
            .collect();
        Ok(CheckedArms { arms: self.share_matchers(heads, branches)?, ty, texts })
    }

    /// A guard may run, and fail, before any later arm.
    fn perform_arms(&mut self, branches: &[Branch], guards: &[Option<Effect>]) {
        let mut later = Vec::new();
        for (branch, guard) in branches.iter().zip(guards).rev() {
            later.push(branch.effect);
            if let Some(guard) = guard.filter(|&guard| guard != Effect::SILENT) {
                let rest = Effect::any_of(&later, &mut self.sets);
                later = vec![guard.or(Effect::SILENT, &mut self.sets).then(rest, &mut self.sets)];
            }
        }
        let effect = Effect::any_of(&later, &mut self.sets);
        self.perform(effect);
    }

    /// Gives each run of text arms, up to and with a guarded one, a single automaton.
    fn share_matchers(&mut self, heads: Vec<(Compiled, Option<Expr>)>, branches: Vec<Branch>) -> Outcome<Vec<Arm>> {
        let (mut arms, mut run): (Vec<Arm>, Vec<TextArm>) = (Vec::new(), Vec::new());
        let mut rest = heads.into_iter().zip(branches).peekable();
        while let Some(((code, guard), branch)) = rest.next() {
            let run_ends = guard.is_some() || !matches!(rest.peek(), Some(((Compiled::Text(_), _), _)));
            let pattern = match code {
                Compiled::Whole(pattern) => pattern,
                Compiled::Text(arm) => {
                    run.push(arm);
                    Pattern::Anything
                }
            };
            arms.push(Arm { pattern, guard, body: branch.value.code });
            if run_ends && !run.is_empty() {
                let (matcher, first) = (self.matcher(&run)?, arms.len() - run.len());
                (0..)
                    .zip(&mut arms[first..])
                    .for_each(|(number, arm)| arm.pattern = Pattern::Text { matcher, arm: number });
                run.clear();
            }
        }
        Ok(arms)
    }

    /// The error, if any value is left.
    fn uncovered(
        &mut self,
        left: &[Space],
        ty: &Type,
        span: Span,
        what: &str,
        help: &str,
    ) -> Outcome<Option<Diagnostic>> {
        let mut missed = Vec::new();
        for space in left {
            missed.extend(space.example(ty, &mut self.sets)?);
        }
        let Some(shown) = missed.into_iter().min_by_key(String::len) else { return Ok(None) };
        let mut error =
            Diagnostic::error(Code::NonExhaustive, span, format!("{what} does not cover {shown}")).witness(&shown);
        if let Type::Sequence(_) = ty {
            let set = Space::union(left, &mut self.sets);
            let witness = self.sets.example(set)?.unwrap_or_default();
            if witness.has_attributes() {
                error =
                    error.note("an element's pattern allows only the attributes that it lists, unless it ends in `..`");
            }
            error.witness = Some(witness.to_string());
            let just_it = self.sets.word(&witness.0);
            if self.sets.is_subset(set, just_it) == Ok(false) {
                error = error.note(format!("what is left over is {}", self.describe_set(set)));
            }
        }
        let label = format!("the value has the type {}", self.describe(ty));
        let approximate = ty.sets().into_iter().map(|set| set.1).find(|&set| self.sets.approximation_in(set).is_some());
        Ok(Some(self.with_approximation(error.label(label).help(help), approximate.unwrap_or(Term::NEVER))))
    }

    fn dead_arm(&mut self, pattern: &'a ast::Pattern, subject: &Typed, all: &[Space]) {
        let test = self.apart(|checker| checker.read_pattern(pattern, &subject.ty)).0;
        let alone = test.ok().and_then(|test| self.sets.question(|sets| test.split(all, sets)).ok());
        if alone.is_some_and(|split| split.taken.is_empty()) {
            return self.never_matches(pattern.span, "this arm", subject, WHOLE_VALUE);
        }
        let warning = Diagnostic::warning(Code::UnreachableArm, pattern.span, "this arm is never taken");
        self.report(warning.label("earlier arms take all that it matches").help("remove it, or move it above them"));
    }

    fn never_matches(&mut self, span: Span, what: &str, subject: &Typed, help: &str) {
        let warning = Diagnostic::warning(Code::UnreachableArm, span, format!("{what} can never match"))
            .note(format!("the value has the type {}", self.describe(&subject.ty)));
        self.report(warning.help(help));
    }
}
