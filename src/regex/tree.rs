//! Parse trees, and a view of them node by node.

use super::{Code, Regex};
use crate::parse_tree::{self, Cursor, Expression, Mark, Node as Form, NodeId};
use std::fmt;
use std::iter::FusedIterator;

/// A value of a [`Regex`]. It is stored flat, as its text and a bit for each choice and iteration.
///
/// ```
/// use relam::regex::{Policy, Regex, Value};
///
/// let tree = Regex::new(r"(?:\w+,)*")?.parser(Policy::Greedy)?.parse("one,two,")?;
/// let Value::List(entries) = tree.root().value() else { unreachable!() };
/// assert_eq!(entries.map(|entry| entry.flatten()).collect::<Vec<_>>(), ["one,", "two,"]);
/// # Ok::<(), relam::regex::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub(super) regex: Regex,
    pub(super) flat: parse_tree::Tree,
}

impl Tree {
    /// The regex whose value this is.
    pub fn regex(&self) -> &Regex {
        &self.regex
    }

    /// The text of the leaves.
    pub fn flatten(&self) -> &str {
        &self.flat.text
    }

    /// The bit-code, which [`Regex::decode`] turns back into this tree.
    pub fn code(&self) -> Code {
        Code(self.flat.code(&self.regex.expression))
    }

    /// The top node.
    pub fn root(&self) -> Node<'_> {
        let regex = &*self.regex.expression;
        Node { regex, id: regex.root(), start: self.flat.cursor() }
    }
}

/// A place in a [`Tree`]. Its methods take time in proportion to what lies under it.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    regex: &'t Expression,
    id: NodeId,
    start: Cursor<'t>,
}

/// What a [`Node`] is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'t> {
    /// Of the empty regex, an anchor or a word boundary.
    Empty,
    /// Of a character or a class.
    Char(char),
    /// Of a choice that took its left side.
    Left(Node<'t>),
    /// Of a choice that took its right side.
    Right(Node<'t>),
    /// Of a concatenation.
    Pair(Node<'t>, Node<'t>),
    /// Of a star.
    List(Iterations<'t>),
    /// Of a capturing group. `(?:…)` leaves no node.
    Group {
        /// Groups count from 1, by their opening brackets.
        number: usize,
        /// Its name, if it has one.
        name: Option<&'t str>,
        /// What is inside it.
        body: Node<'t>,
    },
}

impl<'t> Node<'t> {
    /// What this node is, with its children.
    pub fn value(&self) -> Value<'t> {
        let (regex, mut start) = (self.regex, self.start);
        let at = |id, start| Node { regex, id, start };
        match *regex.node(self.id) {
            Form::Empty | Form::Look(_) => Value::Empty,
            Form::Class(_) => start.rest().chars().next().map_or(Value::Empty, Value::Char),
            Form::Choice(left, right) => {
                if start.bit() {
                    Value::Right(at(right, start))
                } else {
                    Value::Left(at(left, start))
                }
            }
            Form::Concat(first, second) => {
                start.pass(regex, first);
                Value::Pair(at(first, self.start), at(second, start))
            }
            Form::Star { body, .. } => Value::List(Iterations(Some(at(body, start)))),
            Form::Group { mark: Mark::Capture(number), body } => {
                Value::Group { number: number as usize, name: regex.name(number), body: at(body, start) }
            }
            Form::Group { body, .. } => at(body, start).value(),
        }
    }

    /// The text of the leaves under this node.
    pub fn flatten(&self) -> &'t str {
        { self.start }.pass(self.regex, self.id)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Node").field(&self.flatten()).finish()
    }
}

/// The iterations of a star, in order.
#[derive(Clone)]
pub struct Iterations<'t>(Option<Node<'t>>);

impl<'t> Iterator for Iterations<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        let mut next = self.0.take()?;
        if next.start.bit() {
            return None;
        }
        let iteration = next;
        next.start.pass(next.regex, next.id);
        self.0 = Some(next);
        Some(iteration)
    }
}

impl FusedIterator for Iterations<'_> {}

impl fmt::Debug for Iterations<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.clone()).finish()
    }
}
