//! Patterns over sequences: their ordered form, and the shape of what each binder gathers.

use indexmap::IndexMap;

use crate::check::checker::{Checker, Outcome, Stop};
use crate::check::type_expr::Setting;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::Ordered;
use crate::syntax::ast::{Name, Pattern, PatternKind};
use crate::syntax::regex::Regex;

pub struct TextPattern<'a> {
    pub ordered: Ordered,
    pub span: Span,
    /// By binder: its name, and for each of its levels whether that is optional.
    pub binders: Vec<(&'a Name, Vec<bool>)>,
    /// By repeat: the binders that it holds, each with the level whose list it fills.
    pub repeats: Vec<Vec<(u32, usize)>>,
}

/// The binders of part of a pattern, each where it is written and with its levels so far.
pub(super) type Shapes<'a> = IndexMap<u32, (&'a Name, Vec<bool>)>;

pub(super) type Part<'a> = (Ordered, Shapes<'a>);

/// A regex as a type, where its groups bind nothing.
pub fn regex_without_binders(regex: &Regex) -> Ordered {
    match regex {
        Regex::Class(chars) => Ordered::Item(chars.clone().into()),
        Regex::Sequence(parts) => Ordered::Sequence(parts.iter().map(regex_without_binders).collect()),
        Regex::Choice(branches) => Ordered::Choice(branches.iter().map(regex_without_binders).collect()),
        &Regex::Repeat { ref body, min, max, lazy } => regex_without_binders(body).repeated(min, max, lazy),
        Regex::Bind { body, .. } => regex_without_binders(body),
        Regex::Look(look) => Ordered::Look(look.clone()),
    }
}

impl<'a> Checker<'a> {
    pub(super) fn text_pattern(&mut self, pattern: &'a Pattern) -> Outcome<TextPattern<'a>> {
        let mut builder = Builder { checker: self, names: IndexMap::new(), repeats: Vec::new(), lists_around: 0 };
        let (ordered, mut shapes) = builder.pattern(pattern)?;
        shapes.sort_keys();
        let binders = builder.names.into_values().zip(shapes.into_values()).map(|(name, (_, levels))| (name, levels));
        Ok(TextPattern { ordered, span: pattern.span, binders: binders.collect(), repeats: builder.repeats })
    }

    pub(super) fn bound_twice(&mut self, second: &Name, first: &Name) -> Stop {
        let name = &second.text;
        let error = Diagnostic::error(Code::NonLinear, second.span, format!("`{name}` is bound twice in this pattern"))
            .related(first.span, "first bound here")
            .help(format!("give this one another name; to require equal texts, add a guard: `if {name} == {name}2`"));
        self.report(error)
    }
}

pub(super) struct Builder<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    /// Each name's first occurrence; its index is its binder.
    names: IndexMap<&'a str, &'a Name>,
    repeats: Vec<Vec<(u32, usize)>>,
    lists_around: usize,
}

impl<'a> Builder<'_, 'a> {
    pub fn pattern(&mut self, pattern: &'a Pattern) -> Outcome<Part<'a>> {
        let plain = |ordered| Ok((ordered, Shapes::new()));
        match &pattern.kind {
            PatternKind::Text(text) => plain(Ordered::text(text)),
            PatternKind::Regex(regex) => self.regex(regex),
            PatternKind::Element(element) => self.element(element),
            PatternKind::Wildcard => plain(Ordered::wildcard()),
            PatternKind::Bind { name, inner: None } => self.bind(name, |_| plain(Ordered::wildcard())),
            PatternKind::Bind { name, inner: Some(inner) } => self.bind(name, |builder| builder.pattern(inner)),
            PatternKind::Sequence(parts) => self.sequence(parts, Self::pattern),
            PatternKind::Choice(branches) => self.choice(branches, Self::pattern),
            &PatternKind::Repeat { ref body, min, max, lazy } => {
                self.repeat(min, max, lazy, |builder| builder.pattern(body))
            }
            PatternKind::Int(_) | PatternKind::Float(_) | PatternKind::Bool(_) => {
                let written = self.checker.sources.snippet(pattern.span);
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    pattern.span,
                    format!("this matches text, and {written} is not text"),
                );
                let error = error.help(format!("put it in quotes: \"{written}\""));
                self.checker.refuse(error)
            }
            PatternKind::Some(_) | PatternKind::None | PatternKind::Tuple(_) | PatternKind::Record(_) => {
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    pattern.span,
                    "this matches text, which is never an option, tuple or record",
                );
                self.checker.refuse(
                    error.help("the parts of a text pattern stand side by side, with no commas: `key \"=\" value`"),
                )
            }
            _ => plain(Ordered::Longest(self.checker.written_set(pattern, Setting::Pattern)?)),
        }
    }

    fn regex(&mut self, regex: &'a Regex) -> Outcome<Part<'a>> {
        match regex {
            Regex::Sequence(parts) => self.sequence(parts, Self::regex),
            Regex::Choice(branches) => self.choice(branches, Self::regex),
            &Regex::Repeat { ref body, min, max, lazy } => self.repeat(min, max, lazy, |builder| builder.regex(body)),
            Regex::Bind { name, body } => self.bind(name, |builder| builder.regex(body)),
            Regex::Class(_) | Regex::Look(_) => Ok((regex_without_binders(regex), Shapes::new())),
        }
    }

    pub fn bind(&mut self, name: &'a Name, inner: impl FnOnce(&mut Self) -> Outcome<Part<'a>>) -> Outcome<Part<'a>> {
        let entry = self.names.entry(&name.text);
        let binder = entry.index() as u32;
        entry.or_insert(name);
        let (body, mut shapes) = inner(self)?;
        match shapes.insert(binder, (name, vec![false])) {
            Some((inside, _)) => Err(self.checker.bound_twice(inside, name)),
            None => Ok((body.bound(binder), shapes)),
        }
    }

    fn sequence<T>(&mut self, parts: &'a [T], read: fn(&mut Self, &'a T) -> Outcome<Part<'a>>) -> Outcome<Part<'a>> {
        let (mut sequence, mut shapes) = (Vec::new(), Shapes::new());
        for part in parts {
            let (ordered, more) = read(self, part)?;
            sequence.push(ordered);
            self.add_binders(&mut shapes, more)?;
        }
        Ok((Ordered::Sequence(sequence), shapes))
    }

    /// Adds those of a part that is on the same path as the ones before.
    pub fn add_binders(&mut self, shapes: &mut Shapes<'a>, more: Shapes<'a>) -> Outcome<()> {
        for (binder, (name, levels)) in more {
            if let Some((first, _)) = shapes.insert(binder, (name, levels)) {
                return Err(self.checker.bound_twice(name, first));
            }
        }
        Ok(())
    }

    fn choice<T>(&mut self, branches: &'a [T], read: fn(&mut Self, &'a T) -> Outcome<Part<'a>>) -> Outcome<Part<'a>> {
        let (mut choice, mut shapes, mut counts) = (Vec::new(), Shapes::new(), IndexMap::<u32, usize>::new());
        for branch in branches {
            let (ordered, more) = read(self, branch)?;
            choice.push(ordered);
            for (binder, (name, levels)) in more {
                *counts.entry(binder).or_default() += 1;
                let (first, known) = shapes.entry(binder).or_insert((name, levels.clone()));
                if known.len() != levels.len() {
                    let message = format!("`{}` is under more repetitions in one branch than in another", name.text);
                    let error = Diagnostic::error(Code::TypeMismatch, name.span, message)
                        .related(first.span, "the other branch");
                    return self
                        .checker
                        .refuse(error.help("each repetition makes it a list; give the two different names"));
                }
                known.iter_mut().zip(levels).for_each(|(known, optional)| *known |= optional);
            }
        }
        for (binder, (_, levels)) in &mut shapes {
            levels[0] |= counts[binder] < branches.len();
        }
        Ok((Ordered::Choice(choice), shapes))
    }

    fn repeat(
        &mut self,
        min: u32,
        max: Option<u32>,
        lazy: bool,
        inner: impl FnOnce(&mut Self) -> Outcome<Part<'a>>,
    ) -> Outcome<Part<'a>> {
        let (level, gathers) = (self.lists_around, (min, max) != (0, Some(1)));
        self.lists_around += usize::from(gathers);
        let (body, mut shapes) = inner(self)?;
        self.lists_around = level;
        for (_, levels) in shapes.values_mut() {
            if gathers { levels.insert(0, false) } else { levels[0] = true }
        }
        let lists = (gathers && !shapes.is_empty()).then(|| {
            self.repeats.push(shapes.keys().map(|&binder| (binder, level)).collect());
            self.repeats.len() as u32 - 1
        });
        Ok((Ordered::Repeat { body: Box::new(body), min, max, lazy, lists }, shapes))
    }
}
