//! The part of the core program that says how input is cut up, and what each piece must be.

use super::program::MatcherId;
use crate::diagnostic::Span;

/// A type of text that input is held to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    /// Has one arm, and no tags.
    pub matcher: MatcherId,
    /// As the script spells it.
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Stream {
    pub unit: Unit,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Unit {
    Line(Option<Expected>),
    /// Lines that hold more than `[ \t\r]`, joined by line feeds.
    Paragraph,
    /// A line and those after it that this matcher refuses, joined by line feeds.
    Record(MatcherId),
    /// A CSV row as a record, with a column for each field in the value's order.
    Row(Vec<Column>),
    /// A CSV row as a list of texts.
    Cells,
    /// An XML element that has one of the names which this matcher takes, and is not inside another such.
    Element(MatcherId),
}

impl Unit {
    pub fn is_csv(&self) -> bool {
        matches!(self, Unit::Row(_) | Unit::Cells)
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub content: Content,
    pub optional: bool,
}

#[derive(Clone, Debug)]
pub enum Content {
    Text(Option<Expected>),
    Int,
    Float,
    Bool,
}
