//! Kinds: types with their sets left out, which is all that the generator knows of a value.
//!
//! A kind is written in prefix form, as `List Pair Text Int`. In a template, a small letter stands for one kind
//! throughout, from the class that `Kind::is_in` gives it.

use fastrand::Rng;

/// Each kind's name, its weight when one is drawn, and its widest type with a `$` for each part.
const KINDS: &[(&str, u32, &str)] = &[
    ("Text", 40, "Str"),
    ("Seq", 9, "Any"),
    ("Int", 8, "Int"),
    ("Float", 2, "Float"),
    ("Bool", 3, "Bool"),
    ("Cargo", 1, "Cargo"),
    ("Id", 1, "m::Id"),
    ("Option", 5, "Option[$]"),
    ("List", 8, "List[$]"),
    ("Map", 3, "Map[$, $]"),
    ("Pair", 3, "($, $)"),
    ("Record", 2, "(p: $, q: $)"),
    ("Boxed", 1, "<box>[$]"),
    ("Fn", 1, "(fn($) -> $)"),
    ("Loud", 0, "(fn($) -> $ prints Str)"),
    ("Element", 0, "<_ ..>[Any]"),
    ("Generic", 0, "X"),
    ("Statement", 0, "\"\""),
    ("Never", 0, "Never"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Kind {
    pub name: &'static str,
    pub parts: Vec<Kind>,
}

/// What the letters of a template stand for.
pub type Letters = Vec<(&'static str, Kind)>;

impl Kind {
    pub fn plain(name: &'static str) -> Kind {
        Kind { name, parts: Vec::new() }
    }

    pub fn inside(self, name: &'static str) -> Kind {
        Kind { name, parts: vec![self] }
    }

    pub fn parse(words: &mut impl Iterator<Item = &'static str>) -> Kind {
        let mut kind = Kind::plain(words.next().expect("a kind"));
        if !kind.is_letter() {
            kind.parts = kind.spelling().matches('$').map(|_| Kind::parse(words)).collect();
        }
        kind
    }

    pub fn random(class: &str, rng: &mut Rng) -> Kind {
        std::iter::repeat_with(|| Kind::nested(2, rng)).find(|kind| kind.is_in(class)).unwrap()
    }

    fn nested(depth: u32, rng: &mut Rng) -> Kind {
        let allowed = KINDS.iter().filter(|(_, _, spelling)| depth > 0 || !spelling.contains('$'));
        let &(name, _, spelling) = super::weighted(rng, allowed.map(|entry| (entry.1, entry))).unwrap();
        let mut parts: Vec<Kind> = spelling.matches('$').map(|_| Kind::nested(depth - 1, rng)).collect();
        if name == "Map" && !parts[0].is_in("k") {
            parts[0] = Kind::plain("Text");
        }
        Kind { name, parts }
    }

    fn is_letter(&self) -> bool {
        self.name.len() == 1
    }

    fn spelling(&self) -> &'static str {
        KINDS.iter().find(|entry| entry.0 == self.name).unwrap_or_else(|| panic!("no kind {}", self.name)).2
    }

    fn is_in(&self, class: &str) -> bool {
        let throughout = |names: &[&str]| names.contains(&self.name) && self.parts.iter().all(|part| part.is_in(class));
        match class {
            "x" | "y" => !matches!(self.name, "Statement" | "Never"),
            // Worth matching.
            "z" => matches!(self.name, "Text" | "Seq" | "Int" | "Bool" | "Option" | "Pair" | "Record" | "Boxed"),
            // Ordered, and so a key.
            "k" => throughout(&["Text", "Int", "Bool", "Pair", "List"]),
            // Can be tested for equality.
            "e" => throughout(&["Text", "Seq", "Int", "Float", "Bool", "Option", "List", "Map", "Pair", "Record"]),
            // Can be JSON.
            "j" => throughout(&["Text", "Int", "Float", "Bool", "List", "Pair", "Record"]),
            "n" => matches!(self.name, "Int" | "Float"),
            "s" => matches!(self.name, "Text" | "Int" | "Float" | "Bool"),
            "q" => matches!(self.name, "Text" | "Seq" | "List"),
            _ => panic!("no class {class}"),
        }
    }

    /// Whether this kind, with letters, can be `actual`. If not, `letters` may be left with more entries.
    pub fn unify(&self, actual: &Kind, letters: &mut Letters) -> bool {
        if !self.is_letter() {
            return self.name == actual.name && self.parts.iter().zip(&actual.parts).all(|(a, b)| a.unify(b, letters));
        }
        if let Some((_, known)) = letters.iter().find(|(letter, _)| *letter == self.name) {
            return known == actual;
        }
        letters.push((self.name, actual.clone()));
        actual.is_in(self.name)
    }

    /// With its letters replaced, those that stand for nothing yet at random.
    pub fn resolved(&self, letters: &mut Letters, rng: &mut Rng) -> Kind {
        if !self.is_letter() {
            return Kind {
                name: self.name,
                parts: self.parts.iter().map(|part| part.resolved(letters, rng)).collect(),
            };
        }
        letters.iter().find(|(letter, _)| *letter == self.name).map(|(_, kind)| kind.clone()).unwrap_or_else(|| {
            letters.push((self.name, Kind::random(self.name, rng)));
            self.resolved(letters, rng)
        })
    }

    /// With a letter for the type parameter, as a generic function's caller sees it.
    pub fn instantiable(&self) -> Kind {
        let name = if self.name == "Generic" { "x" } else { self.name };
        Kind { name, parts: self.parts.iter().map(Kind::instantiable).collect() }
    }

    /// As a type, with `narrow` giving the sets of some of its parts.
    pub fn written(&self, narrow: &mut impl FnMut(&Kind) -> Option<String>) -> String {
        narrow(self).unwrap_or_else(|| {
            let mut pieces = self.spelling().split('$');
            let start = pieces.next().unwrap().to_string();
            pieces.zip(&self.parts).fold(start, |all, (piece, part)| all + &part.written(narrow) + piece)
        })
    }

    pub fn widest(&self) -> String {
        self.written(&mut |_| None)
    }
}
