//! POSIX parsing: each part, from the left and from the outside in, is as long as it can be.
//!
//! Going forwards, two paths can be ranked only once it is known where their parts end, so the usual algorithms keep
//! a table of comparisons between all pairs of threads. Going *backwards* that is already known. The best way on from
//! a place in the regex is the one that ends the parts around that place latest, outermost first, whatever came before.
//!
//! So the first pass reads the text backwards. It keeps, for each class that can take the character there, the ends of
//! the parts around it, and decides every fork at that position (`step`). Only the order of the ends matters, so there
//! are finitely many states, and steps are remembered as a DFA (`backward`). The second pass goes forwards and follows
//! the decisions. In `(a|ab)(b|)` on `ab`, the `a` of `ab` ends the first group later than the lone `a`, and wins.

mod backward;
mod step;

use super::{Bits, Expression, Node, NodeId, Parse, Settings, Tree};
use crate::regular::Search;
use backward::Backward;
use step::{GOES_ON, NULLABLE, SECOND};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Empty,
    Class,
    Look,
    Choice,
    Concat,
    Star,
}

/// A node of the regex with nothing shared and no groups. A part's first child comes directly after it.
#[derive(Clone, Copy)]
struct Part {
    kind: Kind,
    node: NodeId,
    parent: u32,
    second: u32,
    /// The nearest *measured* part, this or one around it: the whole, a concatenation's first half or a star's body.
    /// Any other part ends where that one does.
    scope: u32,
    /// How many measured parts this is, or is inside.
    depth: u32,
}

fn parts(regex: &Expression) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let mut pending = vec![(regex.root(), 0, true)];
    while let Some((node, parent, measured)) = pending.pop() {
        let (node, own) = (regex.ungrouped(node), parts.len() as u32);
        let (scope, depth) = parts.get_mut(parent as usize).map_or((0, 0), |parent| {
            parent.second = own;
            (parent.scope, parent.depth)
        });
        let (kind, children) = match *regex.node(node) {
            Node::Empty | Node::Group { .. } => (Kind::Empty, [None, None]),
            Node::Class(_) => (Kind::Class, [None, None]),
            Node::Look(_) => (Kind::Look, [None, None]),
            Node::Choice(left, right) => (Kind::Choice, [Some((right, own, false)), Some((left, own, false))]),
            Node::Concat(first, second) => (Kind::Concat, [Some((second, own, false)), Some((first, own, true))]),
            Node::Star { body, .. } => (Kind::Star, [Some((body, own, true)), None]),
        };
        pending.extend(children.into_iter().flatten());
        let (scope, depth) = if measured { (own, depth + 1) } else { (scope, depth) };
        parts.push(Part { kind, node, parent, second: 0, scope, depth });
    }
    parts
}

pub struct Posix {
    parts: Vec<Part>,
    backward: Backward,
}

impl Posix {
    pub fn new(regex: &Expression, settings: &Settings) -> Search<Self> {
        Ok(Posix { parts: parts(regex), backward: Backward::new(regex, settings)? })
    }

    pub fn parse(&mut self, text: &str) -> Search<Option<Parse>> {
        let Some(start) = self.backward.run(&self.parts, text)? else { return Ok(None) };
        let mut path = Path { parts: &self.parts, choices: Bits::default(), pending: Vec::new() };
        let mut at = start;
        let mut class = path.start(self.backward.decisions(&self.parts, text, at));
        while let Some(taken) = class {
            at = text.ceil_char_boundary(at + 1);
            class = path.leave(taken, self.backward.decisions(&self.parts, text, at));
        }
        Ok(Some(Parse { start, tree: Tree { text: text[start..at].to_owned(), choices: path.choices } }))
    }
}

/// The forward pass. Each move follows one position's decisions up to the class that takes the next character.
struct Path<'a> {
    parts: &'a [Part],
    choices: Bits,
    pending: Vec<usize>,
}

impl Path<'_> {
    fn start(&mut self, decisions: &[u8]) -> Option<usize> {
        if decisions[0] & GOES_ON != 0 {
            return Some(self.consume(0, decisions));
        }
        self.skip(0, decisions);
        None
    }

    /// Goes into a part that is to consume something.
    fn consume(&mut self, mut part: usize, decisions: &[u8]) -> usize {
        loop {
            let second = decisions[part] & SECOND != 0;
            match self.parts[part].kind {
                Kind::Choice | Kind::Star => self.choices.push(second),
                Kind::Concat if second => self.skip(part + 1, decisions),
                Kind::Concat => {}
                Kind::Empty | Kind::Class | Kind::Look => return part,
            }
            part = if second { self.parts[part].second as usize } else { part + 1 };
        }
    }

    fn leave(&mut self, mut part: usize, decisions: &[u8]) -> Option<usize> {
        while part > 0 {
            let parent = self.parts[part].parent as usize;
            let Part { kind, second, .. } = self.parts[parent];
            match (kind, decisions[part] & GOES_ON != 0) {
                (Kind::Star, true) => return Some(self.consume(parent, decisions)),
                (Kind::Star, false) => self.choices.push(true),
                (Kind::Concat, true) => return Some(self.consume(second as usize, decisions)),
                (Kind::Concat, false) if part == parent + 1 => self.skip(second as usize, decisions),
                _ => {}
            }
            part = parent;
        }
        None
    }

    /// Writes a part's first tree of the empty text.
    fn skip(&mut self, part: usize, decisions: &[u8]) {
        self.pending.push(part);
        while let Some(part) = self.pending.pop() {
            let (first, second) = (part + 1, self.parts[part].second as usize);
            match self.parts[part].kind {
                Kind::Choice => {
                    let right = decisions[first] & NULLABLE == 0;
                    self.choices.push(right);
                    self.pending.push(if right { second } else { first });
                }
                Kind::Concat => self.pending.extend([second, first]),
                Kind::Star => self.choices.push(true),
                Kind::Empty | Kind::Class | Kind::Look => {}
            }
        }
    }
}
