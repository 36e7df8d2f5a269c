//! Writing a set in the syntax of types: by name where it has one, else as short an expression as is found.

use std::fmt::Write;

use super::form::Form;
use super::reader::Reader;
use super::word::obscurity;
use super::{Algebra, CharSet, Search, Term, TooComplex, Word};

pub(super) const NAMING_STEPS: u64 = 20_000;

impl Algebra {
    /// The set as a type, unless it is too large to read. Earlier `names` are preferred.
    pub fn show(&mut self, term: Term, names: &[(String, Term)]) -> Option<String> {
        Reader::new(self, names).written(term, Level::Choice)
    }

    /// A set of texts with no intersection or difference in its spelling, as a regex. With no member it is `[^\s\S]`.
    pub fn as_regex(&mut self, term: Term) -> Search<String> {
        if self.is_empty(term)? {
            return Ok(class_as_regex(&CharSet::empty()));
        }
        let write = |form: &Form| match regex_fit(form)? {
            _ if *form == Form::EMPTY => Some("()".into()),
            _ => Some(as_regex(form, Level::Choice)),
        };
        Reader::at_length(self).shortest(term, write).ok_or(TooComplex)
    }

    /// The outline of a set with elements, with `…` for their contents below a depth, and for long lists.
    pub fn sketch(&mut self, term: Term, names: &[(String, Term)], depth: usize) -> Option<String> {
        let mut reader = Reader::new(self, names);
        reader.sketch = Some(depth);
        reader.written(term, Level::Choice)
    }

    /// A few small members, each longer than the one before.
    pub fn examples(&mut self, term: Term, count: usize) -> Vec<Word> {
        let (mut rest, mut examples) = (term, Vec::new());
        while examples.len() < count
            && let Ok(Some(word)) = self.briefly(10 * NAMING_STEPS, |algebra| algebra.example(rest))
        {
            let no_longer = self.repeat(Term::ITEM, 0, Some(word.0.len() as u32));
            rest = self.minus(term, no_longer);
            examples.push(word);
        }
        examples
    }

    pub(super) fn name_of(&mut self, term: Term, names: &[(String, Term)]) -> Option<String> {
        if term == Term::EMPTY {
            return None;
        }
        let same = names.iter().find(|(_, named)| *named == term);
        let equal = |(_, named): &&(String, Term)| {
            self.is_nullable(term) == self.is_nullable(*named)
                && self.briefly(NAMING_STEPS, |algebra| algebra.is_equal(term, *named)) == Ok(true)
        };
        same.or_else(|| names.iter().take(100).find(equal)).map(|(name, _)| name.clone())
    }
}

/// How tightly the surroundings bind, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Choice,
    Operator,
    Sequence,
    Repeat,
    Atom,
}

fn bracketed(text: String, own: Level, around: Level) -> String {
    if own < around { format!("({text})") } else { text }
}

/// Whether a regex literal can say it, and whether it has a class, which nothing else can say.
fn regex_fit(form: &Form) -> Option<bool> {
    match form {
        Form::Name(_) | Form::Operator(..) => None,
        Form::Item(_) => Some(form.literal().is_none()),
        Form::Choice(parts) if parts.is_empty() => None,
        Form::Sequence(parts) | Form::Choice(parts) => {
            parts.iter().try_fold(false, |any, part| Some(any | regex_fit(part)?))
        }
        Form::Repeat(body, ..) => regex_fit(body),
    }
}

pub(super) fn as_type(form: &Form, around: Level) -> String {
    let has_long_text = |parts: &[Form]| parts.windows(4).any(|run| run.iter().all(|part| part.literal().is_some()));
    match form {
        Form::Sequence(parts) if has_long_text(parts) => sequence_as_type(parts, around),
        _ if regex_fit(form) == Some(true) => format!("/{}/", as_regex(form, Level::Choice)),
        Form::Name(name) => name.clone(),
        Form::Item(_) => quote(&form.literal().into_iter().collect::<String>()),
        Form::Sequence(parts) => sequence_as_type(parts, around),
        Form::Choice(branches) if branches.is_empty() => "Never".into(),
        Form::Choice(branches) => {
            let branches: Vec<String> = branches.iter().map(|branch| as_type(branch, Level::Operator)).collect();
            bracketed(branches.join(" | "), Level::Choice, around)
        }
        Form::Repeat(body, min, max) => {
            bracketed(as_type(body, Level::Atom) + &postfix(*min, *max), Level::Repeat, around)
        }
        Form::Operator(left, op, right) => {
            let text = format!("{} {op} {}", as_type(left, Level::Operator), as_type(right, Level::Sequence));
            bracketed(text, Level::Operator, around)
        }
    }
}

fn sequence_as_type(parts: &[Form], around: Level) -> String {
    let has_class = |part: &Form| regex_fit(part) == Some(true);
    let runs =
        parts.chunk_by(|a, b| (a.literal().is_some() && b.literal().is_some()) || (has_class(a) && has_class(b)));
    let mut shown: Vec<String> = runs
        .map(|run| match run {
            [only] => as_type(only, Level::Repeat),
            _ if has_class(&run[0]) => as_type(&Form::Sequence(run.to_vec()), Level::Repeat),
            _ => quote(&run.iter().filter_map(Form::literal).collect::<String>()),
        })
        .collect();
    match shown.len() {
        0 => quote(""),
        1 if parts.iter().all(|part| part.literal().is_some()) => shown.remove(0),
        _ => bracketed(shown.join(" "), Level::Sequence, around),
    }
}

fn as_regex(form: &Form, around: Level) -> String {
    let all = |parts: &[Form]| parts.iter().map(|part| as_regex(part, Level::Sequence)).collect::<Vec<_>>();
    match form {
        Form::Item(set) => class_as_regex(set),
        Form::Sequence(parts) => bracketed(all(parts).concat(), Level::Sequence, around),
        Form::Choice(branches) => bracketed(all(branches).join("|"), Level::Choice, around),
        Form::Repeat(body, min, max) => {
            bracketed(as_regex(body, Level::Atom) + &postfix(*min, *max), Level::Repeat, around)
        }
        Form::Name(_) | Form::Operator(..) => unreachable!("`regex_fit` admits neither"),
    }
}

fn postfix(min: u32, max: Option<u32>) -> String {
    match (min, max) {
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (0, Some(1)) => "?".into(),
        (min, None) => format!("{{{min},}}"),
        (min, Some(max)) if min == max => format!("{{{min}}}"),
        (min, Some(max)) => format!("{{{min},{max}}}"),
    }
}

pub fn class_as_regex(chars: &CharSet) -> String {
    if chars.is_empty() {
        return r"[^\s\S]".into();
    }
    if let Some(c) = chars.only() {
        return escaped(c, r"\/.+*?()|[]{}^$");
    }
    let others = chars.complement();
    let digit = CharSet::range('0', '9');
    let word = CharSet::from_ranges([('0', '9'), ('A', 'Z'), ('a', 'z'), ('_', '_')]);
    for (named, yes, no) in
        [(digit, r"\d", r"\D"), (word, r"\w", r"\W"), (CharSet::of(" \t\n\u{b}\u{c}\r"), r"\s", r"\S")]
    {
        if *chars == named || others == named {
            return if *chars == named { yes } else { no }.into();
        }
    }
    if others.is_empty() {
        return r"[\s\S]".into();
    }
    let negated = others.ranges().len() < chars.ranges().len();
    let mut text = String::from(if negated { "[^" } else { "[" });
    for (first, last) in if negated { &others } else { chars }.ranges() {
        let member = |c| escaped(c, r"\[]^-");
        text += &member(first);
        match last as u32 - first as u32 {
            0 => {}
            1 => text += &member(last),
            _ => text += &format!("-{}", member(last)),
        }
    }
    text + "]"
}

fn escaped(c: char, special: &str) -> String {
    match c {
        _ if special.contains(c) => format!("\\{c}"),
        '\n' | '\t' | '\r' => c.escape_default().to_string(),
        _ if is_visible(c) => c.to_string(),
        _ if c.is_ascii() => format!("\\x{:02x}", c as u32),
        _ => c.escape_unicode().to_string(),
    }
}

pub fn is_visible(c: char) -> bool {
    obscurity(c) <= 20 || c.escape_debug().len() == 1
}

/// A text as a string literal, with nothing in it invisible.
pub fn quote(text: &str) -> String {
    let mark = if text.contains('"') && !text.contains('`') { '`' } else { '"' };
    let mut quoted = String::from(mark);
    for (at, c) in text.char_indices() {
        match c {
            '$' if text[at + 1..].starts_with('{') => quoted += "\\$",
            '\n' | '\t' | '\r' | '\\' => quoted.extend(c.escape_default()),
            '\0' => quoted += "\\0",
            _ if c == mark => quoted.extend(['\\', c]),
            _ if is_visible(c) => quoted.push(c),
            _ => _ = write!(quoted, "{}", c.escape_unicode()),
        }
    }
    quoted.push(mark);
    quoted
}
