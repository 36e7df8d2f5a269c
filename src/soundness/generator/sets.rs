//! Literals, regexes and types of sequences, over an alphabet so small that they often meet.

use super::Generator;
use super::kind::Kind;
use crate::regular::quote;

/// A letter is listed as many times as its weight.
pub const ALPHABET: &[char] = &['a', 'a', 'a', 'a', 'a', 'b', 'b', 'b', '1', '1', 'é', '"', ' ', ' ', ',', '\n'];

/// Regexes for one character, each with a member.
const CLASSES: &[(&str, char)] = &[
    ("a", 'a'),
    ("a", 'a'),
    ("b", 'b'),
    ("[ab]", 'b'),
    ("[ab]", 'a'),
    ("[^a]", 'é'),
    ("[^b ]", '"'),
    (".", 'a'),
    (".", ','),
    ("(?s:.)", '\n'),
    ("\\d", '1'),
    ("\\w", 'b'),
    ("\\W", 'é'),
    ("\\s", ' '),
    ("\\S", '1'),
    ("é", 'é'),
    ("(?i:É)", 'é'),
    ("(?i:a)", 'A'),
    ("[\" ]", '"'),
    ("\\n", '\n'),
];

/// Greedy repetitions, each with a count that it allows.
pub const REPETITIONS: &[(&str, usize)] =
    &[("*", 0), ("*", 2), ("*", 1), ("+", 1), ("+", 2), ("?", 0), ("?", 1), ("{2}", 2), ("{1,2}", 1), ("{2,}", 3)];

/// A type of sequences.
#[derive(Clone)]
pub struct Set {
    /// An atom, which needs no brackets.
    pub source: String,
    /// An expression that is in it.
    pub sample: String,
}

impl Set {
    fn new(source: impl Into<String>, sample: impl Into<String>) -> Set {
        Set { source: source.into(), sample: sample.into() }
    }
}

impl Generator {
    /// The holes that stand for one token or little more.
    pub fn token(&mut self, word: &str) -> String {
        match word {
            "literal" => {
                let length = self.one_of(&[0, 1, 1, 1, 1, 2, 2, 3, 4, 5]);
                quote(&(0..length).map(|_| self.one_of(ALPHABET)).collect::<String>())
            }
            "letter" => quote(&self.one_of(ALPHABET).to_string()),
            "class" => format!("/{}/", self.one_of(CLASSES).0),
            "small" => self.rng.u32(..4).to_string(),
            "tag" => self.one_of(&["a", "a", "b", "b", "c"]).into(),
            "digits" => {
                self.one_of(&[r"/\d+/", r"/\d*/", r"/1+/", r"/\d\w?/", r"(/\w+/ - /.*\D.*/)", r"/ ?\d/"]).into()
            }
            "moment" => self.one_of(&[r#""2032-02-29""#, r#""2031-12-31T23:59:01.5-01:30""#]).into(),
            "object" => format!("json::encode({})", self.expression(&Kind::parse(&mut "Record Text Int".split(' ')))),
            _ => panic!("no hole {word}"),
        }
    }

    /// A regex that needs no brackets in a sequence, and a text that it matches.
    pub fn regex(&mut self, depth: u32) -> (String, String) {
        if depth == 0 || self.rng.u32(..4) == 0 {
            let (class, member) = self.one_of(CLASSES);
            return (class.into(), member.into());
        }
        let (first, sample) = self.regex(depth - 1);
        match self.rng.u32(..5) {
            0 => (format!("({first}|{})", self.regex(depth - 1).0), sample),
            1 | 2 => {
                let second = self.regex(depth - 1);
                (first + &second.0, sample + &second.1)
            }
            _ => {
                let (repetition, count) = self.one_of(REPETITIONS);
                (format!("({first}){repetition}{}", self.one_of(&["", "", "", "?"])), sample.repeat(count))
            }
        }
    }

    /// A type of texts.
    pub fn set(&mut self, depth: u32) -> Set {
        match self.rng.u32(..if depth == 0 { 8 } else { 16 }) {
            0 | 1 => {
                let literal = self.token("literal");
                Set::new(literal.clone(), literal)
            }
            2 => Set::new(self.one_of(&["Char", "Line", "Str"]), "\"a\""),
            3 if !self.named_sets.is_empty() => self.named_sets[self.rng.usize(..self.named_sets.len())].clone(),
            3..=7 => {
                let (regex, sample) = self.regex(2);
                Set::new(format!("/{regex}/"), quote(&sample))
            }
            8 => {
                let (item, separator) = (self.set(depth - 1), self.token("letter"));
                Set::new(format!("Separated[{}, {separator}]", item.source), item.sample)
            }
            9 => {
                let (name, whole, part) =
                    (self.one_of(&["DropPrefix", "DropSuffix"]), self.set(depth - 1), self.set(0));
                self.inhabited(format!("{name}[{}, {}]", whole.source, part.source))
            }
            _ => self.combined(|this| this.set(depth - 1)),
        }
    }

    fn combined(&mut self, part: impl Fn(&mut Self) -> Set) -> Set {
        let (first, second) = (part(self), part(self));
        let (a, b) = (&first.source, &second.source);
        match self.rng.u32(..8) {
            0 | 1 => Set::new(format!("({a} {b})"), format!("{} ++ {}", first.sample, second.sample)),
            2 | 3 => Set::new(format!("({a} | {b})"), second.sample),
            4 => {
                let operator = self.one_of(&["&", "-", "-"]);
                self.inhabited(format!("{a} {operator} {b}"))
            }
            _ => {
                let (repetition, count) = self.one_of(REPETITIONS);
                let sample = if count == 0 { "\"\"".into() } else { vec![first.sample; count].join(" ++ ") };
                Set::new(format!("({a}{repetition})"), sample)
            }
        }
    }

    fn inhabited(&mut self, source: String) -> Set {
        let literal = self.token("literal");
        Set::new(format!("({source} | {literal})"), literal)
    }

    /// A type that holds so many texts that it may well hold all of another.
    pub fn wide_set(&mut self) -> Set {
        let (letter, other) = (self.token("letter"), self.token("letter"));
        match self.rng.u32(..12) {
            0 => Set::new("Line", "\"a b\""),
            1 => Set::new("(Char+)", letter),
            2 => Set::new(format!("(Char{{0,{}}})", self.rng.u32(1..6)), letter),
            3 | 4 => Set::new(format!("((Char - {letter})*)"), "\"\""),
            5 => Set::new(format!("(Str - Str {letter} {other} Str)"), other),
            6 => Set::new(format!("(Str - Str {letter})"), "\"\""),
            7 => Set::new(format!("(Str - {letter} Str)"), "\"\""),
            8 => Set::new(format!("((Str {letter})?)"), letter),
            9 => Set::new(format!("(Str {letter} Str)"), letter),
            10 => Set::new(self.one_of(&[r"/[ab1]*/", r"/\S*/", r"/[ -~]*/", r"/(.*\n)*/", r"/(?s)(..)*/"]), "\"\""),
            _ => {
                let left_out = self.set(1).source;
                self.inhabited(format!("Str - {left_out}"))
            }
        }
    }

    /// The same set, or one that is a little off.
    pub fn near(&mut self, set: Set) -> String {
        match self.rng.u32(..4) {
            0 => format!("({} | {})", set.source, self.token("literal")),
            1 => format!("({} - {})", set.source, self.token("literal")),
            _ => set.source,
        }
    }

    /// A type of text and elements, with nothing opaque.
    pub fn tree_set(&mut self, depth: u32) -> Set {
        match self.rng.u32(..if depth == 0 { 4 } else { 10 }) {
            0 => self.set(0),
            1 => Set::new("Tree", "<b>[<a>[\"a\"]]"),
            2 => Set::new("Any", "<c>[]"),
            3 => Set::new("<_ ..>[Any]", "<a k=\"b\">[\"a\"]"),
            4..=6 => {
                let (tag, content, value) = (self.token("tag"), self.tree_set(depth - 1), self.wide_set());
                let (attributes, given) = match self.rng.u32(..4) {
                    0 => (format!(" k={}", value.source), format!(" k=({})", value.sample)),
                    1 => (format!(" k?={} ..", value.source), String::new()),
                    _ => (self.one_of(&["", " .."]).to_string(), String::new()),
                };
                let tags = format!("{tag}{}", self.one_of(&["", "", "|d"]));
                Set::new(
                    format!("<{tags}{attributes}>[{}]", content.source),
                    format!("<{tag}{given}>[{}]", content.sample),
                )
            }
            _ => self.combined(|this| this.tree_set(depth - 1)),
        }
    }

    /// A type of a kind, which not every value of the kind need have.
    pub fn claim(&mut self, kind: &Kind) -> String {
        kind.written(&mut |part| match part.name {
            "Text" if self.rng.u32(..5) == 0 => Some(self.set(2).source),
            "Text" => Some(self.wide_set().source),
            "Seq" if self.rng.bool() => Some(format!("(Any - Any {} Any)", self.tree_set(2).source)),
            "Seq" => Some(format!("(Char | {} | {})*", self.tree_set(1).source, self.tree_set(2).source)),
            _ => None,
        })
    }
}
