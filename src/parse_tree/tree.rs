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
        let walked = walk(regex, &mut (self.choices.iter(), self.text.chars()), visit);
        debug_assert!(walked.is_ok(), "the tree is of another regex");
    }
}

impl<B: Iterator<Item = bool>, C: Iterator<Item = char>> Guide for (B, C) {
    type Error = ();

    fn choice(&mut self) -> Result<bool, ()> {
        self.0.next().ok_or(())
    }

    fn member(&mut self, _: &CharSet) -> Result<char, ()> {
        self.1.next().ok_or(())
    }
}

pub(super) fn walk<G: Guide>(regex: &Expression, guide: &mut G, mut visit: impl FnMut(Event)) -> Result<(), G::Error> {
    enum Task {
        Enter(NodeId),
        Iterate { star: NodeId, body: NodeId },
        Leave(NodeId),
    }
    let mut tasks = vec![Task::Enter(regex.root())];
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
