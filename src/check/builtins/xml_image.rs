//! The texts that `xml::show` and `xml::text` make of a type.
//!
//! Matching tags are not regular, so the image follows a type only down to where it recurs, and only so far as is
//! cheap. Below that it keeps the characters. Attributes come in the order of the value, which a type does not know.

use foldhash::HashMap;

use crate::formats::xml::escape::{self, Unwritable};
use crate::regular::{Algebra, CharSet, ItemSet, Names, Search, Shape, Term};

const STEPS: u64 = 300_000;
/// Past so many, the image would slow every later question about it.
const MOST_ELEMENTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rendering {
    Markup,
    Characters,
}

type Escape = fn(&[u8], &mut Vec<u8>) -> Result<(), Unwritable>;

/// `set` holds nothing opaque, and `any_name` every name of an element or attribute.
pub fn image(sets: &mut Algebra, set: Term, rendering: Rendering, any_name: Term) -> Term {
    let mut image = Image { rendering, any_name, known: HashMap::default(), elements: 0 };
    sets.briefly(STEPS, |sets| image.of(sets, set)).unwrap_or_else(|_| characters_of(sets, set, rendering))
}

fn legal() -> CharSet {
    CharSet::from_ranges([('\t', '\n'), ('\r', '\r'), (' ', '\u{FFFD}'), ('\u{10000}', char::MAX)])
}

/// Any text of the characters that may be written, which include a line feed only if the set can hold one.
fn characters_of(sets: &mut Algebra, set: Term, rendering: Rendering) -> Term {
    let mut chars = if rendering == Rendering::Markup { legal().minus(&CharSet::single('\r')) } else { CharSet::all() };
    if sets.briefly(STEPS, |sets| has_line_feed(sets, set)) == Ok(false) {
        chars = chars.minus(&CharSet::single('\n'));
    }
    let one = sets.class(chars);
    sets.star(one)
}

/// In its text, at any depth. One in an attribute is never written as itself.
fn has_line_feed(sets: &mut Algebra, set: Term) -> Search<bool> {
    let mut contents = indexmap::IndexSet::from([set]);
    for index in 0.. {
        let Some(&content) = contents.get_index(index) else { break };
        let items = sets.items_in(content)?;
        if items.chars().contains('\n') {
            return Ok(true);
        }
        contents.extend(sets.alternatives(items.elements())?.iter().map(|(_, shape)| shape.content.sequences));
    }
    Ok(false)
}

/// All that one of these characters is written as.
fn escaped(sets: &mut Algebra, chars: &CharSet, escape: Escape) -> Term {
    let (mut plain, mut ways) = (chars.intersect(&legal()), Vec::new());
    for c in "\t\n\r\"&<>".chars().filter(|&c| chars.contains(c)) {
        let mut written = Vec::new();
        if escape(&[c as u8], &mut written).is_ok() && written.len() > 1 {
            plain = plain.minus(&CharSet::single(c));
            ways.push(sets.text(&String::from_utf8_lossy(&written)));
        }
    }
    ways.push(sets.class(plain));
    sets.union(ways)
}

struct Image {
    rendering: Rendering,
    any_name: Term,
    /// `None` while it is being worked out.
    known: HashMap<Term, Option<Term>>,
    elements: usize,
}

impl Image {
    fn of(&mut self, sets: &mut Algebra, set: Term) -> Search<Term> {
        match self.known.get(&set) {
            Some(&Some(image)) => return Ok(image),
            _ if self.rendering == Rendering::Characters && sets.is_subset(set, Term::STR)? => return Ok(set),
            None if self.elements < MOST_ELEMENTS && set != Term::PLAIN => self.known.insert(set, None),
            _ => return Ok(characters_of(sets, set, self.rendering)),
        };
        let image = sets.map_items(set, |sets, items| self.item(sets, items))?;
        self.known.insert(set, Some(image));
        Ok(image)
    }

    fn item(&mut self, sets: &mut Algebra, items: &ItemSet) -> Search<Term> {
        let mut ways = vec![match self.rendering {
            Rendering::Markup => escaped(sets, items.chars(), escape::text),
            Rendering::Characters => sets.class(items.chars().clone()),
        }];
        for (names, shape) in sets.alternatives(items.elements())? {
            self.elements += 1;
            let sequences = shape.content.sequences;
            let content = self.of(sets, sequences)?;
            if self.rendering == Rendering::Characters {
                ways.push(content);
                continue;
            }
            let attributes = self.attributes(sets, &shape)?;
            let names = match names {
                Names::Only(names) => names.iter().map(|name| sets.text(name)).collect(),
                Names::Except(_) => vec![self.any_name],
            };
            let [open, close, end, empty] = ["<", ">", "</", "/>"].map(|text| sets.text(text));
            let filled = if sets.is_nullable(content) { sets.minus(content, Term::EMPTY) } else { content };
            for name in names {
                let mut rest = sets.sequence(&[close, filled, end, name, close]);
                if sets.is_nullable(sequences) {
                    rest = sets.or(rest, empty);
                }
                ways.push(sets.sequence(&[open, name, attributes, rest]));
            }
        }
        Ok(sets.union(ways))
    }

    fn attributes(&self, sets: &mut Algebra, shape: &Shape) -> Search<Term> {
        let mut allowed: Vec<_> = shape.attributes.iter().map(|it| (sets.text(&it.name), it.text)).collect();
        allowed.extend(shape.open.then_some((self.any_name, Term::STR)));
        let [space, equals, quote] = [" ", "=\"", "\""].map(|text| sets.text(text));
        let mut ways = Vec::new();
        for (name, text) in allowed {
            let value = sets.map_chars(text, |sets, chars| escaped(sets, chars, escape::attribute))?;
            ways.push(sets.sequence(&[space, name, equals, value, quote]));
        }
        let (one, least) = (sets.union(ways), shape.attributes.iter().filter(|it| !it.optional).count());
        Ok(sets.repeat(one, least as u32, (!shape.open).then_some(shape.attributes.len() as u32)))
    }
}
