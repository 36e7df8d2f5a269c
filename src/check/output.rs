//! Holding what is printed against an `output` or `prints` promise.

use super::advice::Advice;
use super::blame::Role;
use super::checker::{Checker, Outcome};
use super::describe::literal;
use super::effect::{Effect, Way};
use super::type_expr::Setting;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::Pattern;

#[derive(Clone, Copy)]
pub struct Promise {
    pub set: Term,
    /// Of the type as written.
    pub span: Span,
}

impl<'a> Checker<'a> {
    /// What follows `output` or `prints`. Only text is ever printed, so a type of elements promises nothing of XML.
    pub fn written_promise(&mut self, written: &'a Pattern) -> Outcome<Promise> {
        let promise = Promise { set: self.written_set(written, Setting::Type)?, span: written.span };
        if self.sets.is_subset(promise.set, Term::STR)? {
            return Ok(promise);
        }
        let ty = self.quoted(written.span).unwrap_or_else(|| "this type".into());
        let message = format!("`output` and `prints` describe text, and {ty} holds elements, which are never printed");
        let help = "annotate the value instead, as in `let page: T = …`, and then print `xml::show(page)`";
        let (text, items) = (self.sets.and(promise.set, Term::STR), self.sets.items_in(promise.set)?);
        if self.sets.is_subset(text, Term::EMPTY)? {
            return self.refuse(Diagnostic::error(Code::OutputMismatch, written.span, message).help(help));
        } else if !items.elements().named.is_empty() {
            self.report(Diagnostic::warning(Code::LikelyMistake, written.span, message).help(help));
        }
        Ok(promise)
    }

    /// `who` names the script or function whose body has this effect.
    pub fn keep_promise(&mut self, effect: Effect, promise: Promise, who: &str) {
        self.attempt(promise.span, |checker| checker.compare_with_promise(effect, promise, who));
    }

    fn compare_with_promise(&mut self, effect: Effect, promise: Promise, who: &str) -> Outcome<()> {
        let whole = effect.finished(&mut self.sets);
        let (printed, witness, finished) = match self.sets.counterexample(whole, promise.set)? {
            Some(witness) => (whole, witness, true),
            None => match self.sets.stray_prefix(effect.on(Way::SoFar), promise.set)? {
                Some(witness) => (effect.on(Way::SoFar), witness, false),
                None => return Ok(()),
            },
        };
        let promised = self.quoted(promise.span).unwrap_or_else(|| "the promised type".into());
        let cut_short = self.sets.viable_length(promise.set, &witness.0)? == witness.0.len();
        let message = match (finished, witness.0.is_empty()) {
            (true, true) => format!("{who} can end with nothing printed, which is not in {promised}"),
            (true, false) => format!("{who} can print {}, which is not in {promised}", literal(&witness)),
            (false, _) => format!("{who} can print {}, and nothing in {promised} starts that way", literal(&witness)),
        };
        let allowed = if finished { promise.set } else { self.sets.drop_suffix(promise.set, Term::ANY)? };
        let error = |span| Diagnostic::error(Code::OutputMismatch, span, message).witness(witness.to_string());
        let Some(culprit) = self.culprit(printed, allowed, &witness) else {
            let help = "print something on every path, or allow for empty output with `?` or `*`";
            return self.refuse(error(promise.span).label("promised here").help(help));
        };
        let mut error = error(culprit.source.span).label(culprit.label()).related(promise.span, "promised here");
        if let Role::Hole(inner) = culprit.source.role {
            let name = self.quoted(inner).unwrap_or_else(|| "it".into());
            error = error.note(format!("{name} has the type {}", self.describe_set(culprit.set)));
        }
        let Advice { help, fix } = self.mending_advice(&culprit, allowed, Some(promise.span)).unwrap_or_else(|| {
            match culprit.source.role {
                Role::Jump => "finish the output before leaving, or use `fail`, which promises only its start",
                Role::Print if cut_short => "print the rest on every path from here, or widen the promise",
                Role::Print => "change what is printed here, send it to `eprintln`, or widen the promise",
                _ => "escape the value, or narrow it with `match` or `is` before printing it",
            }
            .to_owned()
            .into()
        });
        let error = self.with_approximation(error.help(help).fix(fix), printed);
        self.refuse(error)
    }
}
