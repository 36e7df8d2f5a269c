//! The Thompson NFA of a regex, with its bit labels. Its paths from start to end are the regex's trees, one for one.
//!
//! A star whose body can be empty makes a cycle that consumes nothing.

use super::{Expression, Node, NodeId};
use foldhash::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Consume a character of this `Node::Class`.
    Step {
        class: NodeId,
        next: u32,
    },
    /// The two ways out of this `Node::Choice` or `Node::Star`, by their bits.
    Fork {
        node: NodeId,
        zero: u32,
        one: u32,
    },
    /// Go on if this `Node::Look` holds.
    Look {
        look: NodeId,
        next: u32,
    },
    Accept,
}

#[derive(Clone, Debug)]
pub struct Nfa {
    pub states: Vec<State>,
    pub start: u32,
    /// For the fork of each star, the last state of its body. They all lie between the two.
    bodies: HashMap<u32, u32>,
}

enum Task {
    /// Builds a node in front of the state on top of the stack, and leaves its first state there instead.
    Build(NodeId),
    Push(u32),
    Choose(NodeId),
    CloseLoop {
        node: NodeId,
        fork: u32,
        exit: u32,
    },
}

impl Nfa {
    /// The one accepting state.
    pub const ACCEPT: u32 = 0;

    pub fn new(regex: &Expression) -> Self {
        Nfa::rooted(regex, regex.root())
    }

    /// Whether this edge leads from a star's body back to its fork.
    pub fn ends_iteration(&self, from: u32, to: u32) -> bool {
        self.bodies.get(&to).is_some_and(|&last| (to..=last).contains(&from))
    }

    /// The NFA of a part of the regex.
    pub fn rooted(regex: &Expression, root: NodeId) -> Self {
        let (mut states, mut bodies) = (vec![State::Accept], HashMap::default());
        let (mut tasks, mut entries) = (vec![Task::Build(root)], vec![Nfa::ACCEPT]);
        while let Some(task) = tasks.pop() {
            let mut pop = || entries.pop().expect("each task has its operands");
            let mut add = |state| {
                states.push(state);
                states.len() as u32 - 1
            };
            let entry = match task {
                Task::Push(state) => state,
                Task::Choose(node) => add(State::Fork { node, zero: pop(), one: pop() }),
                Task::CloseLoop { node, fork, exit } => {
                    states[fork as usize] = State::Fork { node, zero: pop(), one: exit };
                    bodies.insert(fork, states.len() as u32 - 1);
                    fork
                }
                Task::Build(node) => {
                    let next = pop();
                    match *regex.node(node) {
                        Node::Empty => next,
                        Node::Class(_) => add(State::Step { class: node, next }),
                        Node::Look(_) => add(State::Look { look: node, next }),
                        Node::Choice(left, right) => {
                            tasks.extend([Task::Choose(node), Task::Build(left), Task::Push(next), Task::Build(right)]);
                            next
                        }
                        Node::Concat(first, second) => {
                            tasks.extend([Task::Build(first), Task::Build(second)]);
                            next
                        }
                        Node::Star { body, .. } => {
                            let fork = add(State::Accept);
                            tasks.extend([Task::CloseLoop { node, fork, exit: next }, Task::Build(body)]);
                            fork
                        }
                        Node::Group { body, .. } => {
                            tasks.push(Task::Build(body));
                            next
                        }
                    }
                }
            };
            entries.push(entry);
        }
        Nfa { states, start: entries[0], bodies }
    }
}
