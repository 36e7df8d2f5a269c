//! Built-ins on text. Most are a pattern in disguise, and take their exact type from it.

use super::Call;
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, OnTrees};
use crate::check::types::{Type, any_arrangement};
use crate::pattern::{Matches, Ordered, compile, compile_rewrite};
use crate::regular::{Algebra, ItemSet, Search, Term, TooComplex};

/// What it is worth to find a built-in's exact type, and not just its characters.
const EXACT_STEPS: u64 = 400_000;
/// Counts above this are not followed exactly.
const LONGEST_COUNT: i64 = 256;

fn small(count: Option<i64>) -> Option<u32> {
    count.filter(|count| (0..=LONGEST_COUNT).contains(count)).map(|count| count as u32)
}

/// The set that `exact` finds, or else any arrangement of the characters in `sources`.
fn tight(checker: &mut Checker, sources: &[Term], exact: impl FnOnce(&mut Algebra) -> Search<Term>) -> Term {
    let sets = &mut checker.sets;
    sets.briefly(EXACT_STEPS, exact).unwrap_or_else(|TooComplex| {
        let all = sets.union(sources.iter().copied());
        let widest = if sets.is_subset(all, Term::STR) == Ok(true) { Term::STR } else { Term::ANY };
        sets.briefly(EXACT_STEPS, |sets| any_arrangement(all, sets)).unwrap_or(widest)
    })
}

/// What binder 0 takes, when the parts match a text of `subject` one after another.
fn taken_by(sets: &mut Algebra, parts: Vec<Ordered>, subject: Term) -> Search<Term> {
    let automaton = compile(sets, &[Ordered::Sequence(parts)])?;
    Matches::new(sets, &automaton, subject, true)?.bound(sets, 0)
}

/// The text that an argument is sure to be, if there is just one and it is not empty.
fn constant(checker: &mut Checker, set: Term) -> Option<String> {
    checker.sets.briefly(EXACT_STEPS, |sets| sets.only_text(set)).ok()?.filter(|text| !text.is_empty())
}

impl Checker<'_> {
    /// Any number of entries, with separators between them.
    pub fn joined_set(&mut self, entry: Term, separator: Term) -> Term {
        let another = self.sets.concat(separator, entry);
        let more = self.sets.star(another);
        let some = self.sets.concat(entry, more);
        self.sets.or(Term::EMPTY, some)
    }
}

pub fn split(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (text, separator) = (call.text(checker, 0)?, call.text(checker, 1)?);
    let piece = match constant(checker, separator) {
        Some(separator) => tight(checker, &[text], |sets| {
            let piece = Ordered::wildcard().bound(0);
            let earlier = Ordered::Sequence(vec![piece.clone(), Ordered::text(&separator)]).repeated(0, None, false);
            taken_by(sets, vec![earlier, piece], text)
        }),
        None if separator == Term::EMPTY => checker.one_item_of(text)?,
        None => tight(checker, &[text], |sets| sets.factors(text)),
    };
    call.gives(Builtin::Split, Type::list(Type::Sequence(piece)))
}

pub fn fields(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (text, word) = (call.text(checker, 0)?, checker.built_in_set(r"/\S+/"));
    let field = tight(checker, &[text], |sets| {
        let automaton = compile_rewrite(sets, &[Ordered::Longest(word).bound(0)])?;
        Matches::new(sets, &automaton, text, true)?.bound(sets, 0)
    });
    call.gives(Builtin::Fields, Type::list(Type::Sequence(field)))
}

pub fn join(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let entry = if let Type::Sequence(entry) = call.list(checker, 0)? { entry } else { Term::NEVER };
    if !matches!(call.list(checker, 0)?, Type::Sequence(_)) {
        let help = "make each entry a text first: `map(list, fn(x) { \"${x}\" })`";
        call.fit(checker, 0, &Type::list(Type::STR), help)?;
    }
    let separator = checker.sequence_set(&call.arguments[1], &call.what(1))?;
    let ty = Type::Sequence(checker.joined_set(entry, separator));
    call.gives(checker.text_or_trees(&ty, Builtin::Join, OnTrees::Join)?, ty)
}

pub fn trim(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (text, space) = (call.text(checker, 0)?, Ordered::Longest(checker.built_in_set(r"/\s*/")));
    let trimmed =
        tight(checker, &[text], |sets| taken_by(sets, vec![space.clone(), Ordered::wildcard().bound(0), space], text));
    call.gives_changed(checker, Builtin::Trim, Type::Sequence(trimmed))
}

/// The type of the items from `from` up to `to`. Each is given if it is written out, and `to` if there is one.
fn stretch(checker: &mut Checker, call: &Call, from: Option<i64>, to: Option<Option<i64>>) -> Outcome<Type> {
    let text = match call.ty(0) {
        Type::List(_) => return Ok(call.ty(0).clone()),
        &Type::Sequence(set) => set,
        _ => return call.wrong(checker, 0, "text or a list", &Type::STR),
    };
    let up_to = |count| Ordered::Item(ItemSet::all()).repeated(0, Some(count), false);
    let set = tight(checker, &[text], |sets| match (small(from), to.map(small)) {
        (Some(from), Some(Some(to))) => {
            taken_by(sets, vec![up_to(from), up_to(to.saturating_sub(from)).bound(0), Ordered::wildcard()], text)
        }
        (Some(from), None) => taken_by(sets, vec![up_to(from), Ordered::wildcard().bound(0)], text),
        (Some(0), _) => sets.drop_suffix(text, Term::ANY),
        (None, None) => match small(from.and_then(i64::checked_neg)) {
            Some(count) => taken_by(sets, vec![Ordered::wildcard(), up_to(count).bound(0)], text),
            None => sets.drop_prefix(text, Term::ANY),
        },
        _ => sets.factors(text),
    });
    Ok(Type::Sequence(set))
}

pub fn slice(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let from = call.int(checker, 1)?;
    let to = if call.arguments.len() > 2 { Some(call.int(checker, 2)?) } else { None };
    let ty = stretch(checker, &call, from, to)?;
    let builtin = checker.text_or_trees(call.ty(0), Builtin::Slice, OnTrees::Slice)?;
    call.gives(builtin, ty)
}

pub fn take(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let count = call.int(checker, 1)?;
    let ty = stretch(checker, &call, Some(0), Some(count))?;
    let builtin = checker.text_or_trees(call.ty(0), Builtin::Take, OnTrees::Take)?;
    call.gives(builtin, ty)
}

pub fn pad(checker: &mut Checker, mut call: Call, builtin: Builtin) -> Outcome<Typed> {
    let what = call.what(0);
    let (code, text) = checker.shown(call.arguments[0].take(), &what)?;
    call.arguments[0].code = code;
    if call.arguments.len() == 2 {
        call.arguments.push(checker.literal_text(" ", call.span));
    }
    let (width, fill) = (call.int(checker, 1)?, call.text(checker, 2)?);
    call.fit(checker, 2, &Type::Sequence(Term::CHAR), "the fill is one character")?;
    let sets = &mut checker.sets;
    let padding = sets.star(fill);
    let mut padded = if builtin == Builtin::PadLeft { sets.concat(padding, text) } else { sets.concat(text, padding) };
    if let Some(width) = small(width) {
        let (exactly, at_least) = (sets.repeat(Term::CHAR, width, Some(width)), sets.repeat(Term::CHAR, width, None));
        let (filled, wide_enough) = (sets.and(padded, exactly), sets.and(text, at_least));
        padded = sets.or(filled, wide_enough);
    }
    call.gives(builtin, Type::Sequence(padded))
}

pub fn replace(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (text, old, new) = (call.text(checker, 0)?, call.text(checker, 1)?, call.text(checker, 2)?);
    let old = constant(checker, old);
    let replaced = tight(checker, &[text, new], |sets| {
        let Some(old) = old else {
            let kept = sets.items_in(text)?;
            let kept = sets.item(kept);
            let piece = sets.or(kept, new);
            return Ok(sets.star(piece));
        };
        let automaton = compile_rewrite(sets, &[Ordered::text(&old)])?;
        Matches::new(sets, &automaton, text, true)?.rewritten(sets, &[new])
    });
    call.gives_changed(checker, Builtin::Replace, Type::Sequence(replaced))
}
