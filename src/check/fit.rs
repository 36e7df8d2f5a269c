//! Requiring a value to have a type, and explaining it when it does not.

use super::advice::Advice;
use super::checker::{Checker, Outcome, Stop};
use super::describe::literal;
use super::expr::Typed;
use super::program::{Builtin, Expr};
use super::types::{Mismatch, TYPE_ARGUMENT, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;

/// A place that takes a value.
#[derive(Clone, Default)]
pub struct Slot {
    /// As the subject of a sentence: "the result of `f`".
    pub what: String,
    /// Where its type is written.
    pub annotation: Option<Span>,
    pub help: Option<String>,
}

impl Slot {
    pub fn new(what: impl Into<String>) -> Self {
        Slot { what: what.into(), ..Slot::default() }
    }

    pub fn annotated(what: impl Into<String>, annotation: Span) -> Self {
        Slot { annotation: Some(annotation), ..Slot::new(what) }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Slot { help: Some(help.into()), ..self }
    }
}

impl Typed {
    /// An `Int` as a `Float`; anything else as it is.
    pub fn floated(self) -> Typed {
        if self.ty != Type::Int {
            return self;
        }
        let code = match self.code {
            Expr::Int(n) => Expr::Float(n as f64),
            code => Expr::builtin(Builtin::IntToFloat, vec![code], self.span),
        };
        Typed { code, ty: Type::Float, span: self.span }
    }
}

impl Checker<'_> {
    /// The value's code, converted if an `Int` stands for a `Float`. A misfit is reported, and checking goes on.
    pub fn fit(&mut self, value: Typed, wanted: &Type, slot: Slot) -> Outcome<Expr> {
        let value = if *wanted == Type::Float { self.floated(value) } else { value };
        if let Some(mismatch) = value.ty.mismatch(wanted, &mut self.sets)? {
            let error = self.misfit(&value, wanted, mismatch, slot)?;
            self.report(error);
        }
        Ok(value.code)
    }

    fn misfit(&mut self, value: &Typed, wanted: &Type, mismatch: Mismatch, slot: Slot) -> Outcome<Diagnostic> {
        // Another file has other names for its types.
        let written = slot.annotation.filter(|span| span.file == value.span.file).and_then(|span| self.quoted(span));
        let what = &slot.what;
        let mut error = match mismatch.sets {
            None => {
                let (wanted_kind, found) = (self.describe_kind(wanted), self.describe_kind(&value.ty));
                let message = format!("{what} must be {}, but this is {found}", written.unwrap_or(wanted_kind));
                let help = conversion_advice(&value.ty, wanted).map(String::from).or(slot.help);
                let error = Diagnostic { help, ..Diagnostic::error(Code::TypeMismatch, value.span, message) };
                self.advised_between(error, &value.ty, wanted)
            }
            Some((found, allowed)) => {
                let witness = self.sets.counterexample(found, allowed)?.ok_or(Stop::TooComplex)?;
                let wanted = written.unwrap_or_else(|| self.describe(wanted));
                let part = if mismatch.within.is_empty() { "it".into() } else { mismatch.within.join(" of ") };
                let message = format!("{what} must be {wanted}, but {part} can be {}", literal(&witness));
                let culprit = self.culprit(found, allowed, &witness);
                let mut advice =
                    culprit.as_ref().and_then(|culprit| self.mending_advice(culprit, allowed, slot.annotation));
                let mut error = Diagnostic::error(Code::TypeMismatch, value.span, message).witness(witness.to_string());
                let label = format!("this has the type {}", self.describe(&value.ty));
                let mut blamed = culprit.map(|culprit| (culprit.source.span, culprit.label()));
                if let Ok(Some(misfit)) = self.misfitting_element(found, allowed, &witness) {
                    let built = misfit.built_at.map(|span| (span, format!("this can be {}", literal(&misfit.element))));
                    advice = misfit.help.map(Advice::from).or(advice);
                    (blamed, error) = (built.or(blamed), error.note(misfit.cause));
                }
                match blamed {
                    Some((span, blame)) if value.span.holds(span) => (error.span, error.label) = (span, Some(blame)),
                    Some((span, blame)) => error = error.label(label).related(span, blame),
                    None => error = error.label(label),
                }
                let usual = match &value.ty {
                    Type::Function(_) => {
                        "a function fits if it takes no less, and gives and prints no more, than the type says"
                    }
                    _ if mismatch.within.iter().any(|part| part.starts_with(TYPE_ARGUMENT)) => {
                        "the arguments of an opaque type must be equal, not narrower or wider: make the value with this one"
                    }
                    _ if !error.notes.is_empty() => {
                        "change what is built, test its parts first with `match` or `is`, or widen the type"
                    }
                    _ => "narrow the value with `match` or `is`, or widen the type",
                };
                let Advice { help, fix } = advice.unwrap_or_else(|| slot.help.unwrap_or_else(|| usual.into()).into());
                self.with_approximation(error.help(help).fix(fix), found)
            }
        };
        error.related.extend(slot.annotation.map(|span| (span, "required here".into())));
        Ok(error)
    }

    /// Refuses a value that is not of the kind that `what` needs, which `like` is an example of.
    pub fn wrong_kind<T>(&mut self, value: &Typed, what: &str, wanted: &str, like: &Type) -> Outcome<T> {
        if value.ty.has_error() {
            return Err(Stop::Reported);
        }
        let message = format!("{what} must be {wanted}, but this is {}", self.describe_kind(&value.ty));
        let help = conversion_advice(&value.ty, like).map(String::from);
        let error = Diagnostic { help, ..Diagnostic::error(Code::TypeMismatch, value.span, message) };
        self.refuse(self.advised_between(error, &value.ty, like))
    }

    /// Advice on an opaque type on either side, unless there is an option or a collection to deal with first.
    pub fn advised_between(&self, error: Diagnostic, found: &Type, wanted: &Type) -> Diagnostic {
        match conversion_advice(found, wanted) {
            Some(_) => error,
            None => self.advised(self.advised(error, found), wanted),
        }
    }

    /// The set of a value that must be a sequence.
    pub fn sequence_set(&mut self, value: &Typed, what: &str) -> Outcome<Term> {
        match value.ty {
            Type::Sequence(set) => Ok(set),
            _ => self.wrong_kind(value, what, "text", &Type::STR),
        }
    }

    /// The set of a value that must be text, with no elements.
    pub fn text_set(&mut self, value: &Typed, what: &str) -> Outcome<Term> {
        let set = self.sequence_set(value, what)?;
        let Some(mismatch) = value.ty.mismatch(&Type::STR, &mut self.sets)? else { return Ok(set) };
        let error = self.misfit(value, &Type::STR, mismatch, Slot::new(what).help(Self::ELEMENTS_AS_TEXT))?;
        self.refuse(error)
    }

    /// The one type of several values that may stand in the same place. `Int`s among `Float`s are converted.
    pub fn unify(&mut self, values: &mut [&mut Typed], what: &str) -> Outcome<Type> {
        if values.iter().any(|value| value.ty == Type::Float) {
            values.iter_mut().for_each(|value| **value = self.floated(value.take()));
        }
        let set = |value: &&mut Typed| if let Type::Sequence(set) = value.ty { Some(set) } else { None };
        if let Some(sets) = values.iter().map(set).collect::<Option<Vec<Term>>>() {
            return Ok(Type::Sequence(self.sets.union(sets)));
        }
        let (mut joined, mut first) = (Type::NEVER, None);
        for value in values.iter() {
            let Some(wider) = joined.join(&value.ty, &mut self.sets) else {
                let (earlier, this) = (self.describe_kind(&joined), self.describe_kind(&value.ty));
                let message = format!("{what} must be of one kind, but this is {this} and an earlier one is {earlier}");
                let mut error = Diagnostic::error(Code::TypeMismatch, value.span, message);
                error.related.extend(first.map(|span| (span, format!("this is {earlier}"))));
                let towards_text = matches!(value.ty, Type::Sequence(_));
                let (from, to) = if towards_text { (&joined, &value.ty) } else { (&value.ty, &joined) };
                error.help = conversion_advice(from, to).map(String::from);
                return self.refuse(error);
            };
            if joined.is_never() {
                first = Some(value.span);
            }
            joined = wider;
        }
        Ok(joined)
    }
}

/// The way from one kind of value to another.
pub fn conversion_advice(found: &Type, wanted: &Type) -> Option<&'static str> {
    Some(match (found, wanted) {
        (Type::Option(_), Type::Option(_)) => return None,
        (Type::Option(_), _) => "it may be `None`: give a default with `?? …`, or take it apart with `is Some(x)`",
        (_, Type::Option(_)) => "wrap it in `Some(…)`",
        (Type::Sequence(_), Type::Int) => {
            "text is never a number by itself: use `int` after matching digits, or `to_int`"
        }
        (Type::Sequence(_), Type::Float) => {
            "text is never a number by itself: use `float` after matching one, or `to_float`"
        }
        (Type::Float, Type::Int) => "`round` gives the nearest `Int`, and `//` divides two of them to a third",
        (Type::Int | Type::Float | Type::Bool, Type::Sequence(_)) => "write it into a string: \"${…}\"",
        (Type::List(_), Type::Sequence(_)) => "`join(list, separator)` makes one text of a list of them",
        (Type::Tuple(_) | Type::Record(..), Type::Sequence(_)) => {
            "write its fields into a string one by one, or all as JSON with `json::encode`"
        }
        (Type::Sequence(_), Type::List(_)) => "`split`, `fields` and `items` make a list of a text",
        (Type::Map(..), Type::List(_)) => "`items`, `keys` and `values` make a list of a map",
        (Type::Sequence(_) | Type::Int | Type::Float, Type::Bool) => {
            "only a `Bool` is true or false: compare it, or test it with `is` or `has`"
        }
        _ => return None,
    })
}
