//! Document type definitions: what a DTD file or a document's internal subset declares.

mod elements;
mod files;
mod groups;
mod input;
mod markup;
mod rules;

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

pub use files::{Error, read};
pub use groups::Group;
pub(super) use markup::doctype;
pub use rules::Rules;

#[derive(Debug, Default)]
pub struct Dtd {
    pub elements: IndexMap<String, Content, RandomState>,
    /// By the name of their element, which need not be declared.
    pub attributes: IndexMap<String, AttributeList, RandomState>,
    /// The general entities.
    pub entities: IndexMap<Arc<str>, Entity, RandomState>,
    /// The names and texts of a DTD file's internal parameter entities, sorted.
    pub parameters: Vec<(String, String)>,
    /// It refers to declarations in a file that was not read.
    pub is_partial: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<String>),
    Children(Model),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Model {
    Element(String),
    Sequence(Vec<Model>),
    Choice(Vec<Model>),
    Optional(Box<Model>),
    Star(Box<Model>),
    Plus(Box<Model>),
}

#[derive(Debug, Default)]
pub struct AttributeList {
    pub declared: IndexMap<String, Attribute, RandomState>,
    /// The indices of those that have a value when they are left out.
    defaulted: Vec<usize>,
}

impl AttributeList {
    pub fn is_tokenised(&self, name: &str) -> bool {
        self.declared.get(name).is_some_and(|attribute| attribute.kind != AttributeKind::Cdata)
    }

    pub fn defaults(&self) -> impl Iterator<Item = (&str, &str)> {
        let attributes = self.defaulted.iter().filter_map(|&index| self.declared.get_index(index));
        attributes.filter_map(|(name, attribute)| Some((name.as_str(), attribute.presence.value()?)))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub presence: Presence,
}

#[derive(Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Cdata,
    Id,
    IdRef,
    IdRefs,
    Entity,
    Entities,
    Token,
    Tokens,
    /// An enumeration, of notations or not.
    OneOf(Vec<String>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Presence {
    Required,
    Implied,
    Fixed(String),
    Default(String),
}

impl Presence {
    fn value(&self) -> Option<&str> {
        match self {
            Presence::Required | Presence::Implied => None,
            Presence::Fixed(value) | Presence::Default(value) => Some(value),
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Entity {
    Internal(String),
    External,
    Unparsed,
}

#[cfg(test)]
mod tests;
