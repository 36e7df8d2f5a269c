//! Parse trees, kept flat so that nothing recurses on one.

use super::{Bits, Expression, Node, NodeId};
use crate::regular::CharSet;

/// A tree is its leaves and the way taken at each fork, both from left to right. Its regex gives it its shape.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tree {
    /// The tree flattened.
    pub text: String,
    /// For a choice, 0 for left and 1 for right. For a star, 0 before each iteration and 1 at its end.
    pub choices: Bits,
}

/// Every node of a tree is entered and left. Between the two come its bits, its character and its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Enter(NodeId),
    /// What this choice or star does next.
    Bit(NodeId, bool),
    /// The character of this class.
    Char(NodeId, char),
    Leave(NodeId),
}

/// What steers a walk.
pub(super) trait Guide {
    type Error;
    fn choice(&mut self) -> Result<bool, Self::Error>;
    fn member(&mut self, class: &CharSet) -> Result<char, Self::Error>;
}

impl Tree {
    /// Visits a tree of `regex` from left to right.
    pub fn walk(&self, regex: &Expression, visit: impl FnMut(Event)) {
        let walked = walk(regex, regex.root(), &mut self.cursor(), visit);
        debug_assert!(walked.is_ok(), "the tree is of another regex");
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { choices: &self.choices, bits_read: 0, rest: &self.text }
    }

    /// Adds what an event says, so that a walk builds the tree that it visits.
    pub(super) fn record(&mut self, event: Event) {
        match event {
            Event::Bit(_, bit) => self.choices.push(bit),
            Event::Char(_, member) => self.text.push(member),
            Event::Enter(_) | Event::Leave(_) => {}
        }
    }
}

/// A place in a tree, between two of its nodes.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    choices: &'a Bits,
    bits_read: usize,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    /// The text from here on.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Passes the bit of the choice or star that is here.
    pub fn bit(&mut self) -> bool {
        self.choice().unwrap_or(true)
    }

    /// Passes the subtree that starts here, which is of `part`, and gives its text.
    pub fn pass(&mut self, regex: &Expression, part: NodeId) -> &'a str {
        let text = self.rest;
        _ = walk(regex, part, self, |_| {});
        &text[..text.len() - self.rest.len()]
    }

    /// Passes it too, and adds it to a tree that is being built.
    pub fn copy(&mut self, regex: &Expression, part: NodeId, built: &mut Tree) {
        _ = walk(regex, part, self, |event| built.record(event));
    }
}

impl Guide for Cursor<'_> {
    type Error = ();

    fn choice(&mut self) -> Result<bool, ()> {
        self.bits_read += 1;
        self.choices.get(self.bits_read - 1).ok_or(())
    }

    fn member(&mut self, _: &CharSet) -> Result<char, ()> {
        let mut chars = self.rest.chars();
        let member = chars.next();
        self.rest = chars.as_str();
        member.ok_or(())
    }
}

pub(super) fn walk<G: Guide>(
    regex: &Expression,
    root: NodeId,
    guide: &mut G,
    mut visit: impl FnMut(Event),
) -> Result<(), G::Error> {
    enum Task {
        Enter(NodeId),
        Iterate { star: NodeId, body: NodeId },
        Leave(NodeId),
    }
    let mut tasks = vec![Task::Enter(root)];
    while let Some(task) = tasks.pop() {
        match task {
            Task::Enter(id) => {
                visit(Event::Enter(id));
                tasks.push(Task::Leave(id));
                match *regex.node(id) {
                    Node::Empty | Node::Look(_) => {}
                    Node::Class(ref class) => visit(Event::Char(id, guide.member(class)?)),
                    Node::Choice(left, right) => {
                        let bit = guide.choice()?;
                        visit(Event::Bit(id, bit));
                        tasks.push(Task::Enter(if bit { right } else { left }));
                    }
                    Node::Concat(first, second) => tasks.extend([Task::Enter(second), Task::Enter(first)]),
                    Node::Star { body, .. } => tasks.push(Task::Iterate { star: id, body }),
                    Node::Group { body, .. } => tasks.push(Task::Enter(body)),
                }
            }
            Task::Iterate { star, body } => {
                let ends = guide.choice()?;
                visit(Event::Bit(star, ends));
                if !ends {
                    tasks.extend([task, Task::Enter(body)]);
                }
            }
            Task::Leave(id) => visit(Event::Leave(id)),
        }
    }
    Ok(())
}
