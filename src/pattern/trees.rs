//! What a matcher needs, beside its automaton, for subjects that hold elements. It is free of the algebra, and
//! opaque types are erased from it.
//!
//! Matching is as `automaton` defines it, with an element as one item. A `Step` takes an element if the
//! `ElementTest` of its set holds. Binders inside an element are found afterwards: a `Tag::Enter` on the winning
//! path stands just before an element, and is replaced by the tags of matching that element's parts.

use std::sync::Arc;

use super::Automaton;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trees {
    /// The first is the matcher's own. Its automaton's `tags` include those of all the others.
    pub sequences: Vec<SequenceTest>,
    pub shapes: Vec<ShapeTest>,
}

/// A test of a whole subject, an element's content, or an attribute's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SequenceTest {
    pub automaton: Automaton,
    /// For each of the automaton's `sets`, its elements.
    pub elements: Vec<ElementTest>,
    /// Indexed by the `element` of a `Tag::Enter`: the parts to match, in order, each with its index in
    /// `sequences`. Each is sure to match, unless it is an attribute that is absent, which gives no tags.
    pub entered: Vec<Vec<(Part, u32)>>,
    /// The type as a person would write it, where it is one of text that input is held to.
    pub shown: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Attribute(Arc<str>),
    /// It may be an opaque value, which only a wildcard is ever matched against, and which that takes whole.
    Content,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ElementTest {
    /// Sorted by name.
    pub named: Vec<(Arc<str>, Condition)>,
    /// For an element of any other name.
    pub others: Condition,
    /// The type as a person would write it, where input is held to it and only a whole element can decide it.
    pub shown: Option<String>,
}

/// Holds if all the entries of any one list do. An entry is an index into `shapes`, and whether the element must
/// have that shape or must not. So `[]` never holds, and `[[]]` always does, without a look at the element.
pub type Condition = Vec<Vec<(u32, bool)>>;

/// An element's attributes and content, whatever its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShapeTest {
    /// Sorted by name.
    pub attributes: Vec<AttributeTest>,
    /// Whether it may have attributes besides those.
    pub open: bool,
    /// An index into `sequences`, or nothing if any content will do. An opaque value passes no such test; but one
    /// that is a text when erased may, since the checker has seen to it that the answer is then never used.
    pub content: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeTest {
    pub name: Arc<str>,
    pub optional: bool,
    /// An index into `sequences`, or nothing if any text will do.
    pub value: Option<u32>,
}
