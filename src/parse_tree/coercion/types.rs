//! The type of a regex: its shape without groups or laziness, which change no tree.

use super::term::{Terms, Type};
use crate::parse_tree::{Expression, Node, NodeId};
use crate::syntax::regex::Look;

/// Whether a node is sure to be at the start of the text, and at its end.
#[derive(Clone, Copy)]
struct Edges {
    start: bool,
    end: bool,
}

impl Terms {
    /// An anchor that cannot fail where it stands, such as a leading `^`, is `1`.
    pub fn type_of(&mut self, regex: &Expression) -> Type {
        let mut types: Vec<Type> = Vec::with_capacity(regex.nodes().len());
        for (node, edges) in regex.nodes().iter().zip(edges(regex)) {
            let of = |id: &NodeId| types[id.index()];
            types.push(match node {
                Node::Empty => Type::ONE,
                Node::Look(Look::Start | Look::LineStart) if edges.start => Type::ONE,
                Node::Look(Look::End | Look::LineEnd) if edges.end => Type::ONE,
                Node::Look(look) => self.anchor(look.clone()),
                Node::Class(chars) => self.class(chars.clone()),
                Node::Choice(left, right) => self.sum(of(left), of(right)),
                Node::Concat(first, second) => self.product(of(first), of(second)),
                Node::Star { body, .. } => self.star(of(body)),
                Node::Group { body, .. } => of(body),
            });
        }
        types[regex.root().index()]
    }
}

fn edges(regex: &Expression) -> Vec<Edges> {
    let mut has_class: Vec<bool> = Vec::new();
    for node in regex.nodes() {
        has_class.push(match node {
            Node::Empty | Node::Look(_) => false,
            Node::Class(_) => true,
            Node::Choice(a, b) | Node::Concat(a, b) => has_class[a.index()] || has_class[b.index()],
            Node::Star { body, .. } | Node::Group { body, .. } => has_class[body.index()],
        });
    }
    // A node that stands in several places is at an edge only if it is in all of them.
    let mut edges = vec![Edges { start: true, end: true }; has_class.len()];
    for (at, node) in regex.nodes().iter().enumerate().rev() {
        let outer = edges[at];
        let mut place = |id: NodeId, text_before: bool, text_after: bool| {
            edges[id.index()].start &= outer.start && !text_before;
            edges[id.index()].end &= outer.end && !text_after;
        };
        match *node {
            Node::Empty | Node::Look(_) | Node::Class(_) => {}
            Node::Choice(left, right) => [left, right].into_iter().for_each(|side| place(side, false, false)),
            Node::Concat(first, second) => {
                place(first, false, has_class[second.index()]);
                place(second, has_class[first.index()], false);
            }
            Node::Star { body, .. } => place(body, has_class[at], has_class[at]),
            Node::Group { body, .. } => place(body, false, false),
        }
    }
    edges
}
