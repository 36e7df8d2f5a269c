//! Single values: the witnesses and examples that searches find.

use std::fmt::{self, Write};
use std::rc::Rc;

use super::formula::Formula;
use super::items::{Elements, Names, XmlName};
use super::{Algebra, CharSet, ItemSet, Search, SetId, Term};

/// Past this many bytes, the rest of the elements in a word are left out. Shared parts can make one vast.
const LONGEST_SHOWN: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Char(char),
    Element(XmlName, Rc<Body>),
}

/// An element, less its name.
#[derive(Debug)]
pub struct Body {
    pub attributes: Vec<(XmlName, String)>,
    pub content: Word,
    /// The type of the opaque value that it holds in place of a sequence.
    pub opaque: Option<String>,
    pub(super) cost: Cost,
    /// Holds of just the elements like this one.
    pub(super) exactly: Formula,
}

impl PartialEq for Body {
    fn eq(&self, other: &Body) -> bool {
        self.exactly == other.exactly
    }
}

impl Eq for Body {}

/// What makes one witness worse than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// Its characters, elements and attributes, at any depth.
    pub size: u64,
    pub obscurity: u32,
}

impl Cost {
    pub const ONE: Cost = Cost { size: 1, obscurity: 0 };

    pub fn plus(self, other: Cost) -> Cost {
        Cost { size: self.size.saturating_add(other.size), obscurity: self.obscurity.saturating_add(other.obscurity) }
    }
}

/// One sequence of items. It is shown as it is if it is text, and otherwise as XML.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word(pub Vec<Item>);

impl Word {
    pub fn is_text(&self) -> bool {
        self.0.iter().all(|item| matches!(item, Item::Char(_)))
    }

    pub fn has_attributes(&self) -> bool {
        let has =
            |body: &Body| !body.attributes.is_empty() || (body.cost.size < 10_000 && body.content.has_attributes());
        self.0.iter().any(|item| matches!(item, Item::Element(_, body) if has(body)))
    }

    pub fn cost(&self) -> Cost {
        self.0.iter().fold(Cost::default(), |cost, item| cost.plus(item.cost()))
    }

    fn write_xml(&self, out: &mut String) -> fmt::Result {
        for item in &self.0 {
            match item {
                _ if out.len() > LONGEST_SHOWN => return out.write_char('…'),
                Item::Char(c) => write_escaped(*c, out)?,
                Item::Element(name, body) => {
                    write!(out, "<{name}")?;
                    for (name, value) in &body.attributes {
                        write!(out, " {name}=\"")?;
                        value.chars().try_for_each(|c| write_escaped(c, out))?;
                        out.push('"');
                    }
                    match &body.opaque {
                        Some(ty) => write!(out, ">{{{ty}}}</{name}>")?,
                        None if body.content.0.is_empty() => out.push_str("/>"),
                        None => {
                            out.push('>');
                            body.content.write_xml(out)?;
                            write!(out, "</{name}>")?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

fn write_escaped(c: char, out: &mut String) -> fmt::Result {
    match c {
        '&' => out.write_str("&amp;"),
        '<' => out.write_str("&lt;"),
        '>' => out.write_str("&gt;"),
        '"' => out.write_str("&quot;"),
        _ if c.is_control() => write!(out, "&#{};", u32::from(c)),
        _ => out.write_char(c),
    }
}

impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_text() {
            return self
                .0
                .iter()
                .try_for_each(|item| if let Item::Char(c) = item { out.write_char(*c) } else { Ok(()) });
        }
        let mut xml = String::new();
        self.write_xml(&mut xml)?;
        out.write_str(&xml)
    }
}

impl Item {
    pub fn char(&self) -> Option<char> {
        if let Item::Char(c) = *self { Some(c) } else { None }
    }

    pub fn cost(&self) -> Cost {
        match self {
            Item::Char(c) => Cost { size: 1, obscurity: obscurity(*c) },
            Item::Element(_, body) => body.cost,
        }
    }

    /// The set of just this item.
    pub fn alone(&self) -> ItemSet {
        match self {
            Item::Char(c) => CharSet::single(*c).into(),
            Item::Element(name, body) => Elements::new(&Names::Only(vec![name.clone()]), body.exactly).into(),
        }
    }
}

/// Where examples are taken from, best first: what a reader takes in at a glance.
const READABLE: [(char, char); 9] = [
    ('a', 'z'),
    ('0', '9'),
    ('A', 'Z'),
    ('!', '~'),
    (' ', ' '),
    ('\u{c0}', '\u{2af}'),
    ('\u{391}', '\u{3a1}'),
    ('\u{410}', '\u{44f}'),
    ('\u{4e00}', '\u{9fa5}'),
];

/// How hard a character is to read in a witness: 0 for a plain letter, more as it gets less visible.
pub fn obscurity(c: char) -> u32 {
    const UNPRINTABLE: u32 = 1000;
    match READABLE.iter().position(|&(first, last)| (first..=last).contains(&c)) {
        Some(rank) => rank as u32,
        None if c.is_alphanumeric() => 20,
        None if c == '\n' || c == '\t' => UNPRINTABLE,
        None if c.is_control() => UNPRINTABLE + 1,
        None => 40,
    }
}

impl CharSet {
    /// The member that reads best.
    pub fn example(&self) -> Option<char> {
        let near_edges = self.ranges().flat_map(|(first, last)| [first, last]);
        let readable =
            READABLE.iter().chain(&[('\u{a1}', '\u{ac}'), ('\n', '\n'), ('\t', '\t')]).filter_map(|&(low, high)| {
                self.ranges().find(|&(first, last)| first <= high && low <= last).map(|(first, _)| first.max(low))
            });
        readable.chain(near_edges).min_by_key(|&c| obscurity(c))
    }
}

impl Algebra {
    /// The set of just this word.
    pub fn word(&mut self, items: &[Item]) -> Term {
        items.iter().rev().fold(Term::EMPTY, |rest, item| {
            let first = self.item(item.alone());
            self.concat(first, rest)
        })
    }

    pub fn holds_item(&mut self, set: SetId, item: &Item) -> Search<bool> {
        if let Item::Char(c) = item {
            return Ok(self.set(set).chars().contains(*c));
        }
        let alone = self.set_id(item.alone());
        Ok(self.true_overlap(set, alone)?.is_some())
    }
}
