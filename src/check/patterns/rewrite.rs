//! `rewrite` and `scan`.

use super::binding::{Binders, numbered_together};
use super::slips::Position;
use super::text::TextPattern;
use crate::check::checker::{Checker, Outcome, Stop};
use crate::check::conditions::{Bindings, Branch, Side};
use crate::check::effect::Effect;
use crate::check::expr::{Typed, Want};
use crate::check::fit::conversion_advice;
use crate::check::program::{Expr, MatcherId};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::{Matches, Ordered, Tag, compile_rewrite};
use crate::regular::Term;
use crate::syntax::ast;

/// The checked parts that `rewrite` and `scan` share.
struct Sweep {
    subject: Box<Expr>,
    whole: Type,
    matcher: MatcherId,
    matches: Matches,
    branches: Vec<Branch>,
}

fn bodies(branches: Vec<Branch>) -> Vec<Expr> {
    branches.into_iter().map(|branch| branch.value.code).collect()
}

impl<'a> Checker<'a> {
    pub fn rewrite(&mut self, subject: &'a ast::Expr, arms: &'a [ast::Arm], span: Span) -> Outcome<Typed> {
        let Sweep { subject, whole, matcher, matches, branches } = self.sweep(subject, arms, "rewrite", span)?;
        let results: Vec<_> =
            branches.iter().map(|branch| self.sequence_set(&branch.value, "what replaces a match")).collect();
        let results: Vec<Term> = results.into_iter().collect::<Outcome<_>>()?;
        let ty = Type::Sequence(matches.rewritten(&mut self.sets, &results)?);
        let sources = Type::Tuple([whole].into_iter().chain(results.into_iter().map(Type::Sequence)).collect());
        let ty = self.derived_from(&sources, ty);
        let can_match = (0..arms.len() as u32).any(|arm| matches.reaches(Tag::EndMatch { arm }));
        let code = if can_match { Expr::Rewrite { subject, matcher, arms: bodies(branches) } } else { *subject };
        Ok(Typed { code, ty, span })
    }

    pub fn scan(&mut self, subject: &'a ast::Expr, arms: &'a [ast::Arm], span: Span) -> Outcome<Typed> {
        let Sweep { subject, matcher, mut branches, .. } = self.sweep(subject, arms, "scan", span)?;
        let entry = self.type_of_branches(&mut branches, Want::Value, "the arms of a `scan`")?;
        Ok(Typed { code: Expr::Scan { subject, matcher, arms: bodies(branches) }, ty: Type::list(entry), span })
    }

    /// The set of a value that `keyword` looks through.
    pub(super) fn sequence_to_search(&mut self, subject: &Typed, keyword: &str) -> Outcome<Term> {
        match &subject.ty {
            Type::Sequence(set) => Ok(*set),
            Type::Error => Err(Stop::Reported),
            ty => {
                let message = format!("`{keyword}` looks through text, but this is {}", self.describe_kind(ty));
                let help = match ty {
                    Type::List(_) | Type::Map(..) if keyword == "has" => Some("`contains` looks for an entry or a key"),
                    _ => conversion_advice(ty, &Type::STR),
                };
                let error = Diagnostic::error(Code::BreaksAbstraction, subject.span, message);
                self.refuse(self.advised_between(Diagnostic { help: help.map(String::from), ..error }, ty, &Type::STR))
            }
        }
    }

    fn sweep(&mut self, subject: &'a ast::Expr, arms: &'a [ast::Arm], keyword: &str, span: Span) -> Outcome<Sweep> {
        let subject = self.value(subject);
        let prepared = self.attempt(span, |checker| checker.sweep_patterns(&subject, arms, keyword, span));
        let (found, bindings) = match prepared {
            Some((matcher, matches, bindings)) => (Some((matcher, matches)), bindings),
            None => (None, arms.iter().map(|arm| self.declare_unknown(&arm.pattern)).collect()),
        };
        // The arms run any number of times, in any order, so they are the body of a loop.
        let branches = self.until_stable(span, |checker| {
            let start = checker.flow.clone();
            let check = |(arm, bindings): (&'a ast::Arm, &Bindings)| {
                checker.branch(&Side { flow: start.clone(), bindings: bindings.clone() }, |checker| {
                    checker.value(&arm.body)
                })
            };
            let branches: Vec<Branch> = arms.iter().zip(&bindings).map(check).collect();
            checker.flow = branches.iter().fold(start, |flow, branch| checker.either(flow, branch.flows.1.clone()));
            branches
        })?;
        let effects: Vec<Effect> = branches.iter().map(|branch| branch.effect).collect();
        let effect = Effect::any_of(&effects, &mut self.sets).repeated(&mut self.sets);
        self.perform(effect);
        let (matcher, matches) = found.ok_or(Stop::Reported)?;
        Ok(Sweep { subject: Box::new(subject.code), whole: subject.ty, matcher, matches, branches })
    }

    /// Advice on a pattern that matches no part of any value of a type.
    pub(super) fn why_never_found(&mut self, subject: &Type) -> &'static str {
        if self.may_hold_elements(subject) == Ok(true) {
            "`has`, `rewrite` and `scan` go along a sequence, and do not enter its elements: \
             to look inside one, take its content with the pattern `<_ ..>[inside]`"
        } else {
            "no part of such a value matches this pattern: change it, or remove it"
        }
    }

    fn why_never_taken(&mut self, pattern: &Ordered, subject: Term, span: Span) -> Outcome<&'static str> {
        let alone = compile_rewrite(&mut self.sets, std::slice::from_ref(pattern))?;
        let mut is_taken = |set| self.matches(&alone, set, span).map(|found| found.reaches(Tag::EndMatch { arm: 0 }));
        Ok(if is_taken(subject)? {
            "at each place the first arm that matches something there wins: put longer patterns first"
        } else if is_taken(Term::STR)? || is_taken(Term::ANY)? {
            self.why_never_found(&Type::Sequence(subject))
        } else {
            "an empty match is never taken, and this pattern has no other: add text at an end with `\"# \" ++ text`, \
             or match a character and put it back, as in `c@/^./m => \"# ${c}\"`"
        })
    }

    fn sweep_patterns(
        &mut self,
        subject: &Typed,
        arms: &'a [ast::Arm],
        keyword: &str,
        span: Span,
    ) -> Outcome<(MatcherId, Matches, Vec<Bindings>)> {
        let set = self.sequence_to_search(subject, keyword)?;
        let patterns = arms.iter().map(|arm| {
            self.look_for_slips(&arm.pattern, Position::Sweep);
            if let Some(guard) = &arm.guard {
                let error =
                    Diagnostic::error(Code::Syntax, guard.span, format!("an arm of `{keyword}` takes no guard"));
                return self
                    .refuse(error.help("decide in the arm's body with `if`, or narrow the pattern with `&` or `-`"));
            }
            self.text_pattern(&arm.pattern)
        });
        let patterns: Vec<TextPattern> = patterns.collect::<Vec<_>>().into_iter().collect::<Outcome<_>>()?;
        let numbered = numbered_together(
            patterns.iter().map(|pattern| (&pattern.ordered, pattern.binders.len(), pattern.repeats.len())),
        );
        for pattern in &patterns {
            self.require_erasable(&pattern.ordered.clone().anywhere(), set, pattern.span)?;
        }
        let automaton = compile_rewrite(&mut self.sets, &numbered)?;
        let matches = self.matches(&automaton, set, span)?;
        let (mut text_arms, mut bindings, mut next_binder) = (Vec::new(), Vec::new(), 0);
        for ((number, pattern), arm) in (0..).zip(&patterns).zip(arms) {
            if !matches.reaches(Tag::EndMatch { arm: number }) && !self.sets.is_empty(set)? {
                let help = self.why_never_taken(&numbered[number as usize], set, span)?;
                let warning = Diagnostic::warning(Code::UnreachableArm, arm.pattern.span, "this arm is never taken")
                    .note(format!("the value has the type {}", self.describe_set(set)))
                    .help(help);
                self.report(warning);
            }
            let types = self.binder_types(&matches, next_binder, pattern, &pattern.ordered.clone().anywhere(), set)?;
            next_binder += pattern.binders.len() as u32;
            let mut binders = Binders::new();
            text_arms.push(self.typed_arm(pattern, set, types, &mut binders));
            bindings.push(self.declare_binders(binders));
        }
        Ok((self.add_matcher(automaton, &text_arms)?, matches, bindings))
    }
}
