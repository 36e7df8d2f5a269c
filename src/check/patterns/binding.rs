//! The types of a pattern's binders, and its form in the core program.

use indexmap::IndexMap;

use super::bound_names;
use super::space::Space;
use super::structure::{Literal, Test};
use super::text::TextPattern;
use crate::check::checker::{Checker, Outcome};
use crate::check::conditions::Bindings;
use crate::check::expr::Typed;
use crate::check::program::{Binder, Expr, Local, MatcherId, Pattern, TextMatcher};
use crate::check::scope::Mutability;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::{Automaton, Matches, Ordered, compile, compile_trees, respell};
use crate::regular::{Content, Search, Term};
use crate::syntax::ast::{self, Name};

pub struct Bound<'a> {
    name: &'a Name,
    local: Local,
    ty: Type,
}

/// One arm of a matcher, its binders and repeats numbered from 0.
pub struct TextArm {
    pub ordered: Ordered,
    /// All that can reach it.
    subject: Term,
    binders: Vec<(Local, Vec<bool>)>,
    repeats: Vec<Vec<(u32, usize)>>,
}

/// Collects what a pattern binds.
pub struct Binders<'a> {
    pub bound: Vec<Bound<'a>>,
    /// In a branch of a choice, where a name is only on its way to the variable that the branches share.
    temporary: bool,
}

impl Binders<'_> {
    pub fn new() -> Self {
        Binders { bound: Vec::new(), temporary: false }
    }
}

impl<'a> Checker<'a> {
    fn add_binder(&mut self, name: &'a Name, ty: Type, binders: &mut Binders<'a>) -> Local {
        let local = if binders.temporary { self.scopes.temporary() } else { self.scopes.local_at(name.span) };
        binders.bound.push(Bound { name, local, ty });
        local
    }

    /// Gives the binders their types. They are not in scope until they are brought there.
    pub(super) fn declare_binders(&mut self, binders: Binders) -> Bindings {
        let declare = |Bound { name, ty, .. }| (name.text.clone(), self.declare(name.span, ty, Mutability::Fixed));
        binders.bound.into_iter().map(declare).collect()
    }

    /// The names of a pattern that is in error, so that their uses are not reported too.
    pub(super) fn declare_unknown(&mut self, pattern: &ast::Pattern) -> Bindings {
        let declare = |name: &Name| (name.text.clone(), self.declare(name.span, Type::Error, Mutability::Fixed));
        bound_names(pattern).into_iter().map(declare).collect()
    }

    /// A test's code. `spaces` are the values that reach it, of type `whole`.
    pub(super) fn bind(
        &mut self,
        test: &Test<'a>,
        spaces: &[Space],
        whole: &Type,
        binders: &mut Binders<'a>,
    ) -> Outcome<Pattern> {
        self.bind_part(test, spaces, spaces, whole, binders)
    }

    /// The test is put to all of `tried`. Its names matter only in `spaces`, where the tuples around it match too.
    fn bind_part(
        &mut self,
        test: &Test<'a>,
        tried: &[Space],
        spaces: &[Space],
        whole: &Type,
        binders: &mut Binders<'a>,
    ) -> Outcome<Pattern> {
        let part = |index: usize| whole.parts().get(index).map_or(Type::NEVER, |&part| part.clone());
        Ok(match test {
            Test::Anything => Pattern::Anything,
            Test::None => Pattern::None,
            Test::Literal(Literal::Int(n)) => Pattern::Int(*n),
            Test::Literal(Literal::Float(x)) => Pattern::Float(*x),
            Test::Literal(Literal::Bool(truth)) => Pattern::Bool(*truth),
            Test::Bind(name, inner) => {
                let ty = Space::narrowed(&inner.split(spaces, &mut self.sets)?.taken, whole, &mut self.sets);
                let local = self.add_binder(name, ty, binders);
                Pattern::Bind(local, Box::new(self.bind_part(inner, tried, spaces, whole, binders)?))
            }
            Test::Text(pattern, _) => {
                let [subject, matched] = [tried, spaces].map(|spaces| Space::union(spaces, &mut self.sets));
                if subject != matched {
                    self.require_erasable(&pattern.ordered, subject, pattern.span)?;
                }
                let arm = TextArm { subject, ..self.text_arm(pattern, matched, binders)? };
                Pattern::Text { matcher: self.matcher(&[arm])?, arm: 0 }
            }
            Test::Some(inner) => {
                let [tried, held] = [tried, spaces].map(|spaces| Space::project(spaces, 0, &mut self.sets));
                Pattern::Some(Box::new(self.bind_part(inner, &tried, &held, &part(0), binders)?))
            }
            Test::Fields(tests) => {
                let taken = test.split(spaces, &mut self.sets)?.taken;
                let fields = tests.iter().enumerate().map(|(index, test)| {
                    let [tried, field] = [tried, &taken].map(|spaces| Space::project(spaces, index, &mut self.sets));
                    self.bind_part(test, &tried, &field, &part(index), binders)
                });
                Pattern::Tuple(fields.collect::<Outcome<_>>()?)
            }
            Test::Choice(branches) => self.bind_choice(branches, tried, spaces, whole, binders)?,
        })
    }

    fn bind_choice(
        &mut self,
        branches: &[Test<'a>],
        tried: &[Space],
        spaces: &[Space],
        whole: &Type,
        binders: &mut Binders<'a>,
    ) -> Outcome<Pattern> {
        let (mut tried, mut left, mut patterns) = (tried.to_vec(), spaces.to_vec(), Vec::new());
        let mut by_name: IndexMap<&str, Vec<(usize, Bound)>> = IndexMap::new();
        for (index, branch) in branches.iter().enumerate() {
            let mut own = Binders { bound: Vec::new(), temporary: true };
            patterns.push((self.bind_part(branch, &tried, &left, whole, &mut own)?, Vec::new()));
            tried = branch.split(&tried, &mut self.sets)?.left;
            left = branch.split(&left, &mut self.sets)?.left;
            own.bound.into_iter().for_each(|bound| by_name.entry(&bound.name.text).or_default().push((index, bound)));
        }
        for occurrences in by_name.into_values() {
            let name = occurrences[0].1.name;
            let value = |(_, bound): &(usize, Bound)| Typed {
                code: Expr::Local(bound.local),
                ty: bound.ty.clone(),
                span: bound.name.span,
            };
            let mut values: Vec<Typed> = occurrences.iter().map(value).collect();
            let ty =
                self.unify(&mut values.iter_mut().collect::<Vec<_>>(), &format!("the values of `{}`", name.text))?;
            let optional = occurrences.len() < branches.len();
            let local = self.add_binder(name, if optional { Type::option(ty) } else { ty }, binders);
            let mut codes = vec![Expr::None; branches.len()];
            for ((index, _), value) in occurrences.iter().zip(values) {
                codes[*index] = if optional { Expr::Some(Box::new(value.code)) } else { value.code };
            }
            patterns.iter_mut().zip(codes).for_each(|((_, steps), code)| steps.push(Expr::Let(local, Box::new(code))));
        }
        Ok(Pattern::Choice(patterns.into_iter().map(|(pattern, steps)| (pattern, Expr::Block(steps))).collect()))
    }

    /// A text pattern that is matched against the whole of `subject`.
    pub(super) fn text_arm(
        &mut self,
        pattern: &TextPattern<'a>,
        subject: Term,
        binders: &mut Binders<'a>,
    ) -> Outcome<TextArm> {
        self.require_erasable(&pattern.ordered, subject, pattern.span)?;
        let mut types = Vec::new();
        if let Some((first, _)) = pattern.binders.first() {
            let automaton = compile(&mut self.sets, std::slice::from_ref(&pattern.ordered))?;
            let matches = self.matches(&automaton, subject, first.span)?;
            types = self.binder_types(&matches, 0, pattern, &pattern.ordered, subject)?;
        }
        Ok(self.typed_arm(pattern, subject, types, binders))
    }

    /// What each binder of a pattern can take. They are numbered from `first` in `matches`, and from 0 in `whole`,
    /// which is the pattern as it is matched against all of `subject`.
    pub(super) fn binder_types(
        &mut self,
        matches: &Matches,
        first: u32,
        pattern: &TextPattern<'a>,
        whole: &Ordered,
        subject: Term,
    ) -> Outcome<Vec<Type>> {
        let numbers = first..first + pattern.binders.len() as u32;
        let mut sets: Vec<Term> =
            numbers.clone().map(|binder| matches.bound(&mut self.sets, binder)).collect::<Search<_>>()?;
        respell(&mut self.sets, whole, subject, &mut sets);
        let typed = numbers.zip(sets).zip(&pattern.binders).map(|((binder, sequences), (name, _))| {
            let opaque = matches.bound_opaque(&mut self.sets, binder);
            let Some(ty) = self.type_of_content(Content { sequences, opaque })? else {
                let message = format!("`{}` could take contents of different kinds, which have no one type", name.text);
                let help = "tell the elements apart by their tags or attributes, each in an arm of its own";
                return self.refuse(Diagnostic::error(Code::BreaksAbstraction, name.span, message).help(help));
            };
            Ok(self.derived_from(&Type::Sequence(subject), ty))
        });
        typed.collect()
    }

    pub(super) fn matches(&mut self, automaton: &Automaton, subject: Term, span: Span) -> Outcome<Matches> {
        let matches = Matches::new(&mut self.sets, automaton, subject, self.precision.thorough)?;
        self.precision.fell_short |= !matches.exact;
        if !matches.exact && self.precision.thorough {
            let warning =
                Diagnostic::warning(Code::TooComplex, span, "finding exact types for this match passed the budget")
                    .note("the types used instead hold every value that can occur, and perhaps more");
            self.report(warning.help("lower large repetition counts, or match in two steps"));
        }
        Ok(matches)
    }

    /// `types` are what each binder can take.
    pub(super) fn typed_arm(
        &mut self,
        pattern: &TextPattern<'a>,
        subject: Term,
        types: Vec<Type>,
        binders: &mut Binders<'a>,
    ) -> TextArm {
        let locals = pattern.binders.iter().zip(types).map(|((name, levels), taken)| {
            let wrap = |ty, optional: &bool| if *optional { Type::option(ty) } else { ty };
            let (innermost, lists) = levels.split_last().expect("a binder has at least its text");
            let ty = lists.iter().rfold(wrap(taken, innermost), |ty, optional| wrap(Type::list(ty), optional));
            (self.add_binder(name, ty, binders), levels.clone())
        });
        TextArm {
            ordered: pattern.ordered.clone(),
            subject,
            binders: locals.collect(),
            repeats: pattern.repeats.clone(),
        }
    }

    pub(super) fn matcher(&mut self, arms: &[TextArm]) -> Outcome<MatcherId> {
        let automaton = compile(
            &mut self.sets,
            &numbered_together(arms.iter().map(|arm| (&arm.ordered, arm.binders.len(), arm.repeats.len()))),
        )?;
        Ok(self.add_matcher(automaton, arms)?)
    }

    /// A matcher for text, with patterns that bind nothing.
    pub fn plain_matcher(&mut self, patterns: &[Ordered]) -> Search<MatcherId> {
        let automaton = compile(&mut self.sets, patterns)?;
        self.add_matcher(automaton, &[])
    }

    /// A matcher that holds XML input to a type with nothing opaque in it, and can say what was expected.
    pub fn validator(&mut self, set: Term) -> Search<MatcherId> {
        let (automaton, names) = (compile(&mut self.sets, &[Ordered::Longest(set)])?, self.type_names());
        let trees = Some(compile_trees(&mut self.sets, &automaton, Term::PLAIN, Some(&names))?);
        self.matchers.push(TextMatcher { automaton, trees, binders: Vec::new(), repeats: Vec::new() });
        Ok(MatcherId(self.matchers.len() as u32 - 1))
    }

    /// The first arm is reached by all that reaches the others.
    pub(super) fn add_matcher(&mut self, automaton: Automaton, arms: &[TextArm]) -> Search<MatcherId> {
        let subject = arms.first().map_or(Term::STR, |arm| arm.subject);
        let is_text = self.sets.is_subset(subject, Term::STR)?;
        let trees = if is_text { None } else { Some(compile_trees(&mut self.sets, &automaton, subject, None)?) };
        let mut matcher = TextMatcher { automaton, trees, binders: Vec::new(), repeats: Vec::new() };
        for (number, arm) in (0..).zip(arms) {
            let first = matcher.binders.len() as u32;
            let renumbered =
                |held: &Vec<(u32, usize)>| held.iter().map(|&(binder, level)| (first + binder, level)).collect();
            matcher.repeats.extend(arm.repeats.iter().map(renumbered));
            matcher.binders.extend(arm.binders.iter().map(|(local, levels)| Binder {
                arm: number,
                local: *local,
                optional: levels.clone(),
            }));
        }
        self.matchers.push(matcher);
        Ok(MatcherId(self.matchers.len() as u32 - 1))
    }
}

/// Patterns, given with their counts of binders and repeats, numbered through them all.
pub fn numbered_together<'p>(patterns: impl Iterator<Item = (&'p Ordered, usize, usize)>) -> Vec<Ordered> {
    let numbered = patterns.scan((0, 0), |firsts, (pattern, binders, repeats)| {
        let numbered = pattern.renumbered(Some(*firsts));
        *firsts = (firsts.0 + binders as u32, firsts.1 + repeats as u32);
        Some(numbered)
    });
    numbered.collect()
}
