//! Writing a set in the syntax of types: by name where it has one, else as short an expression as is found.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::form::Form;
use super::term::Node;
use super::{Algebra, CharSet, Graph, Item, ItemSet, Term};

/// Past this many parts an expression is of no use to a reader.
const LARGEST_FORM: usize = 600;
const LARGEST_GRAPH: usize = 200;
const NAMING_STEPS: u64 = 20_000;

impl Algebra {
    /// The set as a type, unless it is too large to read. Earlier `names` are preferred.
    pub fn show(&mut self, term: Term, names: &[(String, Term)]) -> Option<String> {
        if let Some(name) = self.name_of(term, names) {
            return Some(name);
        }
        let simple = self.simplify(term);
        let forms = [term, simple].map(|term| Reader { algebra: self, names, fuel: 4 * LARGEST_FORM }.form(term));
        // The user's own spelling wins unless the automaton's is much shorter.
        let [written, simplified] = forms.map(|form| form.map(|form| as_type(&form, Level::Choice)));
        match (written, simplified) {
            (Some(written), Some(simplified)) if 4 * simplified.len() < 3 * written.len() => Some(simplified),
            (written, simplified) => written.or(simplified),
        }
    }

    /// A few short members, as string literals.
    pub fn show_examples(&mut self, term: Term, count: usize) -> Vec<String> {
        let (mut rest, mut examples) = (term, Vec::new());
        while examples.len() < count
            && let Ok(Some(word)) = self.briefly(10 * NAMING_STEPS, |algebra| algebra.example(rest))
        {
            examples.push(quote(&word.to_string()));
            let no_longer = self.repeat(Term::ITEM, 0, Some(word.0.len() as u32));
            rest = self.minus(term, no_longer);
        }
        examples
    }

    fn name_of(&mut self, term: Term, names: &[(String, Term)]) -> Option<String> {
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

struct Reader<'a> {
    algebra: &'a mut Algebra,
    names: &'a [(String, Term)],
    fuel: usize,
}

impl Reader<'_> {
    fn form(&mut self, term: Term) -> Option<Form> {
        self.fuel = self.fuel.checked_sub(1)?;
        let node = self.algebra.node(term).clone();
        // A name for one character or none would turn up inside every string literal.
        let trivial =
            term == Term::EMPTY || matches!(node, Node::Item(set) if self.algebra.set(set).chars().only().is_some());
        if !trivial && let Some((name, _)) = self.names.iter().find(|(_, named)| *named == term) {
            return Some(Form::Name(name.clone()));
        }
        let form = match node {
            Node::Never => Form::Choice(Vec::new()),
            Node::Empty | Node::MarkEnd => Form::EMPTY,
            Node::Item(set) => Form::Item(self.algebra.set(set).clone()),
            Node::Marked(_, body) => self.form(body)?,
            Node::Concat(first, rest) => Form::sequence([self.form(first)?, self.form(rest)?]),
            Node::Union(members) => Form::choice(members.iter().map(|&m| self.form(m)).collect::<Option<Vec<_>>>()?),
            Node::Star(body) => Form::repeat(self.form(body)?, 0, None),
            Node::Repeat { body, min, max } => Form::repeat(self.form(body)?, min, max),
            Node::And(..) | Node::Minus(..) | Node::State { .. }
                if let Some(name) = self.algebra.name_of(term, self.names) =>
            {
                Form::Name(name)
            }
            Node::And(a, b) => Form::Operator(Box::new(self.form(a)?), '&', Box::new(self.form(b)?)),
            Node::Minus(a, b) => Form::Operator(Box::new(self.form(a)?), '-', Box::new(self.form(b)?)),
            Node::State { graph, state } => self.eliminate_states(&self.algebra.graphs.get(graph), state)?,
        };
        (form.size() <= LARGEST_FORM).then_some(form)
    }

    /// Removes states one by one, always the one that copies least, rerouting the paths through it.
    fn eliminate_states(&mut self, graph: &Graph, start: u32) -> Option<Form> {
        if graph.len() > LARGEST_GRAPH {
            return None;
        }
        let (entry, exit) = (graph.len() as u32, graph.len() as u32 + 1);
        let mut edges = BTreeMap::from([((entry, start), Form::EMPTY)]);
        let add = |edges: &mut BTreeMap<(u32, u32), Form>, ends, form| {
            let form = Form::choice(edges.remove(&ends).into_iter().chain([form]));
            (form.size() <= LARGEST_FORM).then(|| edges.insert(ends, form))
        };
        for state in graph.states() {
            for &(label, to) in graph.from(state) {
                add(&mut edges, (state, to), self.form(label)?)?;
            }
            if graph.accepts(state) {
                edges.insert((state, exit), Form::EMPTY);
            }
        }
        let mut remaining: Vec<u32> = graph.states().rev().collect();
        while !remaining.is_empty() {
            let mut degrees = vec![(0, 0); graph.len() + 2];
            for &(from, to) in edges.keys().filter(|(from, to)| from != to) {
                degrees[from as usize].1 += 1;
                degrees[to as usize].0 += 1;
            }
            let cost = |&at: &usize| degrees[remaining[at] as usize].0 * degrees[remaining[at] as usize].1;
            let cheapest = (0..remaining.len()).min_by_key(cost)?;
            self.fuel = self.fuel.checked_sub(cost(&cheapest))?;
            let state = remaining.remove(cheapest);
            let looping = edges.remove(&(state, state)).map_or(Form::EMPTY, |body| Form::repeat(body, 0, None));
            let entering: Vec<_> = edges.extract_if(.., |&(_, to), _| to == state).collect();
            let leaving: Vec<_> = edges.extract_if(.., |&(from, _), _| from == state).collect();
            for ((from, _), before) in &entering {
                for ((_, to), after) in &leaving {
                    add(&mut edges, (*from, *to), Form::sequence([before, &looping, after].map(Form::clone)))?;
                }
            }
        }
        edges.remove(&(entry, exit))
    }
}

/// How tightly the surroundings bind, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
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
        Form::Item(set) => (!set.has_elements()).then(|| form.literal().is_none()),
        Form::Choice(parts) if parts.is_empty() => None,
        Form::Sequence(parts) | Form::Choice(parts) => {
            parts.iter().try_fold(false, |any, part| Some(any | regex_fit(part)?))
        }
        Form::Repeat(body, ..) => regex_fit(body),
    }
}

fn as_type(form: &Form, around: Level) -> String {
    let has_long_text = |parts: &[Form]| parts.windows(4).any(|run| run.iter().all(|part| part.literal().is_some()));
    match form {
        Form::Sequence(parts) if has_long_text(parts) => sequence_as_type(parts, around),
        _ if regex_fit(form) == Some(true) => format!("/{}/", as_regex(form, Level::Choice)),
        Form::Name(name) => name.clone(),
        Form::Item(set) => match form.literal() {
            Some(c) => quote(&c.to_string()),
            None => {
                let others = Form::Item(set.chars().complement().into());
                let without = if set.chars() == &CharSet::all() {
                    String::new()
                } else {
                    format!(" - {}", as_type(&others, Level::Atom))
                };
                format!("(Any - \"\" - (Any - \"\") (Any - \"\"){without})")
            }
        },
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
        Form::Item(set) => class(set),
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

fn class(set: &ItemSet) -> String {
    let chars = set.chars();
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

fn is_visible(c: char) -> bool {
    Item::Char(c).obscurity() <= 20 || ('\u{a1}'..='\u{ac}').contains(&c)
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
