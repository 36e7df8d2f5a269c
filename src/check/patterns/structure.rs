//! Patterns over any value, read against the type of their subject.

use super::text::TextPattern;
use super::{bound_names, inner_patterns};
use crate::check::checker::{Checker, Outcome, Stop};
use crate::check::describe::counted;
use crate::check::fit::conversion_advice;
use crate::check::type_expr::Setting;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic};
use crate::pattern::language;
use crate::regular::Term;
use crate::syntax::ast::{Name, Pattern, PatternKind};

#[derive(Clone, Copy, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Bool(bool),
}

pub enum Test<'a> {
    Anything,
    Bind(&'a Name, Box<Test<'a>>),
    /// With the set that it matches.
    Text(TextPattern<'a>, Term),
    Literal(Literal),
    None,
    Some(Box<Test<'a>>),
    /// One for each field of a tuple or record.
    Fields(Vec<Test<'a>>),
    Choice(Vec<Test<'a>>),
}

/// Whether a pattern can only be meant for something other than text.
fn is_structural(pattern: &Pattern) -> bool {
    match pattern.kind {
        PatternKind::Some(_) | PatternKind::None | PatternKind::Tuple(_) | PatternKind::Record(_) => true,
        PatternKind::Int(_) | PatternKind::Float(_) | PatternKind::Bool(_) | PatternKind::Function { .. } => true,
        PatternKind::Bind { .. } | PatternKind::Choice(_) => inner_patterns(pattern).into_iter().any(is_structural),
        _ => false,
    }
}

/// Whether a pattern is `_`, perhaps bound.
fn takes_anything(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard => true,
        PatternKind::Bind { inner, .. } => inner.as_deref().is_none_or(takes_anything),
        _ => false,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn text_test(&mut self, pattern: TextPattern<'a>) -> Outcome<Test<'a>> {
        let set = language(&mut self.sets, &pattern.ordered)?;
        Ok(Test::Text(pattern, set))
    }

    /// All the sequences that a pattern matches.
    pub fn matched_set(&mut self, pattern: &'a Pattern) -> Outcome<Term> {
        let text = self.text_pattern(pattern)?;
        Ok(language(&mut self.sets, &text.ordered)?)
    }

    pub(super) fn read_pattern(&mut self, pattern: &'a Pattern, subject: &Type) -> Outcome<Test<'a>> {
        // A subject that has no values is of every kind, so there the pattern decides.
        let any_kind = subject.is_never();
        let is_text = match (subject, &pattern.kind) {
            (Type::Error, _) => return Err(Stop::Reported),
            (_, PatternKind::Bind { .. } | PatternKind::Named { .. }) if any_kind => false,
            (Type::Sequence(_), _) => !(takes_anything(pattern) || (any_kind && is_structural(pattern))),
            _ => false,
        };
        if is_text {
            let text = self.text_pattern(pattern)?;
            return self.text_test(text);
        }
        Ok(match (&pattern.kind, subject) {
            (PatternKind::Wildcard, _) => Test::Anything,
            (PatternKind::Bind { name, inner: None }, _) => Test::Bind(name, Box::new(Test::Anything)),
            (PatternKind::Bind { name, inner: Some(inner) }, _) => {
                if let Some(again) = bound_names(inner).into_iter().find(|other| other.text == name.text) {
                    return Err(self.bound_twice(again, name));
                }
                Test::Bind(name, Box::new(self.read_pattern(inner, subject)?))
            }
            (PatternKind::Choice(branches), _) => {
                Test::Choice(branches.iter().map(|branch| self.read_pattern(branch, subject)).collect::<Outcome<_>>()?)
            }
            (&PatternKind::Int(n), Type::Float) => Test::Literal(Literal::Float(n as f64)),
            (&PatternKind::Int(n), _) if any_kind || *subject == Type::Int => Test::Literal(Literal::Int(n)),
            (&PatternKind::Float(x), _) if any_kind || *subject == Type::Float => Test::Literal(Literal::Float(x)),
            (&PatternKind::Bool(truth), _) if any_kind || *subject == Type::Bool => Test::Literal(Literal::Bool(truth)),
            (PatternKind::None, _) if any_kind || matches!(subject, Type::Option(_)) => Test::None,
            (PatternKind::Some(inner), Type::Option(held)) => Test::Some(Box::new(self.read_pattern(inner, held)?)),
            (PatternKind::Some(inner), _) if any_kind => Test::Some(Box::new(self.read_pattern(inner, subject)?)),
            (PatternKind::Tuple(fields), Type::Tuple(types)) if fields.len() == types.len() => {
                self.field_tests(pattern, (0..fields.len()).collect(), types)?
            }
            (PatternKind::Record(fields), Type::Record(names, types)) => {
                self.field_names(fields)?;
                let indexes = fields.iter().map(|(name, _)| {
                    names.index(&name.text).ok_or_else(|| {
                        let error = Diagnostic::error(
                            Code::TypeMismatch,
                            name.span,
                            format!("this record has no field `{}`", name.text),
                        );
                        self.report(error.help(format!("its fields are {}", names.sorted.join(", "))))
                    })
                });
                let indexes = indexes.collect::<Outcome<_>>()?;
                self.field_tests(pattern, indexes, types)?
            }
            (PatternKind::Tuple(_) | PatternKind::Record(_), _) if any_kind => {
                let count = inner_patterns(pattern).len();
                self.field_tests(pattern, (0..count).collect(), &vec![Type::NEVER; count])?
            }
            (PatternKind::Named { .. } | PatternKind::Function { .. } | PatternKind::TypeOf(_), _) => {
                self.annotation(pattern, subject)?
            }
            _ => return Err(self.unfitting(pattern, subject)),
        })
    }

    /// `indexes` says which field each pattern inside `whole` is for. A record's other fields are passed over.
    fn field_tests(&mut self, whole: &'a Pattern, indexes: Vec<usize>, types: &[Type]) -> Outcome<Test<'a>> {
        let mut tests: Vec<Test> = types.iter().map(|_| Test::Anything).collect();
        let mut names = foldhash::HashMap::default();
        for (field, index) in inner_patterns(whole).into_iter().zip(indexes) {
            for name in bound_names(field) {
                if let Some(first) = names.insert(&name.text, name) {
                    return Err(self.bound_twice(name, first));
                }
            }
            tests[index] = self.read_pattern(field, &types[index])?;
        }
        Ok(Test::Fields(tests))
    }

    /// An opaque type in a pattern tests nothing when the script runs, so it must hold already.
    fn annotation(&mut self, pattern: &'a Pattern, subject: &Type) -> Outcome<Test<'a>> {
        let ty = self.type_in(pattern, Setting::Pattern);
        if subject.is_subtype(&ty, &mut self.sets)? {
            Ok(Test::Anything)
        } else {
            Err(self.unfitting(pattern, subject))
        }
    }

    fn unfitting(&mut self, pattern: &Pattern, subject: &Type) -> Stop {
        let kind = self.describe_kind(subject);
        let forms = match subject {
            Type::Option(_) => "match it with `Some(…)` and `None`".into(),
            Type::Int | Type::Float => "match it with numbers, or write it into a string first".into(),
            Type::Bool => "match it with `true` and `false`".into(),
            Type::Tuple(fields) => format!("match it with a tuple of {}", counted(fields.len(), "pattern")),
            Type::Record(..) => "match it with `(field: pattern, …)`".into(),
            _ => conversion_advice(subject, &Type::STR)
                .unwrap_or("bind it with a name, or pass over it with `_`")
                .to_string(),
        };
        let (code, message) = match is_structural(pattern) && !matches!(pattern.kind, PatternKind::Function { .. }) {
            true => (Code::TypeMismatch, format!("this pattern cannot match {kind}")),
            false => (Code::BreaksAbstraction, format!("this pattern would look inside {kind}, which is opaque")),
        };
        let error = Diagnostic::error(code, pattern.span, message).help(forms);
        self.report(match subject {
            Type::Abstract(..) => self.advised(Diagnostic { code: Code::BreaksAbstraction, ..error }, subject),
            _ => error,
        })
    }
}
