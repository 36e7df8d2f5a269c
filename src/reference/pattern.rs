//! A pattern over sequences as one tree, whether its parts are written as patterns or inside a regex.

use indexmap::IndexMap;

use super::ending::{Outcome, stuck};
use crate::check::notes::{Notes, Type};
use crate::regular::{CharSet, Term};
use crate::syntax::ast::{ElementPattern, Name, Pattern, PatternKind};
use crate::syntax::regex::{Look, Regex};

pub enum Node<'a> {
    Text(&'a str),
    Class(&'a CharSet),
    AnyItem,
    Look(&'a Look),
    /// The longest first.
    Set(Term),
    Sequence(Vec<Node<'a>>),
    Choice(Vec<Node<'a>>),
    Repeat(Box<Node<'a>>, Counts),
    Bind(&'a Name, Box<Node<'a>>),
    /// With a pattern for each attribute, and one for the content.
    Element(&'a ElementPattern, Vec<Node<'a>>, Box<Node<'a>>),
}

#[derive(Clone, Copy)]
pub struct Counts {
    pub min: u32,
    pub max: Option<u32>,
    pub lazy: bool,
}

impl Counts {
    /// Whether a name under it is a list. Under `?` it is an option.
    pub fn gathers(self) -> bool {
        (self.min, self.max) != (0, Some(1))
    }
}

/// Each name where it first occurs. A name under n repetitions has n + 1 levels, and each says if it is an option.
pub type Binders<'a> = IndexMap<&'a str, (&'a Name, Vec<bool>)>;

impl<'a> Node<'a> {
    pub fn of(pattern: &'a Pattern, notes: &Notes) -> Outcome<Node<'a>> {
        let one = |pattern| Node::of(pattern, notes).map(Box::new);
        let all = |patterns: &'a [Pattern]| patterns.iter().map(|part| Node::of(part, notes)).collect::<Outcome<_>>();
        Ok(match &pattern.kind {
            PatternKind::Text(text) => Node::Text(text),
            PatternKind::Regex(regex) => Node::of_regex(regex),
            PatternKind::Wildcard => Node::wildcard(),
            PatternKind::Bind { name, inner: None } => Node::Bind(name, Box::new(Node::wildcard())),
            PatternKind::Bind { name, inner: Some(inner) } => Node::Bind(name, one(inner)?),
            PatternKind::Sequence(parts) => Node::Sequence(all(parts)?),
            PatternKind::Choice(branches) => Node::Choice(all(branches)?),
            &PatternKind::Repeat { ref body, min, max, lazy } => Node::Repeat(one(body)?, Counts { min, max, lazy }),
            PatternKind::Element(element) => {
                let attributes = element.attributes.iter().map(|attribute| Node::of(&attribute.value, notes));
                Node::Element(element, attributes.collect::<Outcome<_>>()?, one(&element.content)?)
            }
            _ => match notes.written.get(&pattern.span) {
                Some(&Type::Sequence(set)) => Node::Set(set),
                // An opaque type is an annotation, and tests nothing.
                Some(_) => Node::wildcard(),
                None => return Err(stuck("this pattern was not checked against a sequence").at(pattern.span)),
            },
        })
    }

    fn of_regex(regex: &'a Regex) -> Node<'a> {
        match regex {
            Regex::Class(chars) => Node::Class(chars),
            Regex::Look(look) => Node::Look(look),
            Regex::Sequence(parts) => Node::Sequence(parts.iter().map(Node::of_regex).collect()),
            Regex::Choice(branches) => Node::Choice(branches.iter().map(Node::of_regex).collect()),
            &Regex::Repeat { ref body, min, max, lazy } => {
                Node::Repeat(Box::new(Node::of_regex(body)), Counts { min, max, lazy })
            }
            Regex::Bind { name, body } => Node::Bind(name, Box::new(Node::of_regex(body))),
        }
    }

    /// `_`: as little as lets the rest match.
    pub fn wildcard() -> Node<'a> {
        Node::Repeat(Box::new(Node::AnyItem), Counts { min: 0, max: None, lazy: true })
    }

    /// If it is `_`, and so can take an opaque content, the names around it.
    pub fn wildcard_names(&self) -> Option<Vec<&'a Name>> {
        match self {
            Node::Repeat(body, _) if matches!(**body, Node::AnyItem) => Some(Vec::new()),
            Node::Bind(name, body) => Some([vec![*name], body.wildcard_names()?].concat()),
            _ => None,
        }
    }

    pub fn binders(&self) -> Binders<'a> {
        let optional = |mut binders: Binders<'a>, optional: bool| {
            binders.values_mut().for_each(|(_, levels)| levels[0] |= optional);
            binders
        };
        match self {
            Node::Text(_) | Node::Class(_) | Node::AnyItem | Node::Look(_) | Node::Set(_) => Binders::new(),
            Node::Sequence(parts) => parts.iter().flat_map(Node::binders).collect(),
            Node::Bind(name, body) => [(&*name.text, (*name, vec![false]))].into_iter().chain(body.binders()).collect(),
            Node::Choice(branches) => either_of(&branches.iter().map(Node::binders).collect::<Vec<_>>()),
            Node::Repeat(body, counts) if counts.gathers() => {
                let mut binders = body.binders();
                binders.values_mut().for_each(|(_, levels)| levels.insert(0, false));
                binders
            }
            Node::Repeat(body, _) => optional(body.binders(), true),
            Node::Element(written, attributes, content) => {
                let attributes = attributes.iter().zip(&written.attributes);
                attributes
                    .flat_map(|(node, it)| optional(node.binders(), it.optional))
                    .chain(content.binders())
                    .collect()
            }
        }
    }
}

/// Those of a choice, where a name that some branch lacks is an option.
fn either_of<'a>(branches: &[Binders<'a>]) -> Binders<'a> {
    let mut all = Binders::new();
    for (&text, (name, levels)) in branches.iter().flatten() {
        let (_, known) = all.entry(text).or_insert((name, levels.clone()));
        known.iter_mut().zip(levels).for_each(|(known, optional)| *known |= optional);
    }
    for (text, (_, levels)) in &mut all {
        levels[0] |= branches.iter().any(|branch| !branch.contains_key(text));
    }
    all
}
