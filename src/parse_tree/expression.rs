//! A regex with its shape as written, in the few forms that a parse tree follows.
//!
//! Choice and concatenation nest to the right. `E?` is `E|`, `E+` is `EE*`, `E{2,}` is `EEE*` and `E{1,3}` is
//! `E(E(E|)|)`. A lazy option has its empty side first, and a lazy star differs only in which tree is preferred.

use super::Kept;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::pattern::{Ordered, language};
use crate::regular::{Algebra, CharSet, Search, Term};
use crate::syntax::parse_regex;
use crate::syntax::regex::{Look, Regex};

/// How many nodes a regex may have with its repetitions written out, on the usual budget.
const MOST_NODES: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Empty,
    /// One character of the set, which may be empty.
    Class(CharSet),
    /// An anchor or a word boundary: the empty text, where it holds.
    Look(Look),
    Choice(NodeId, NodeId),
    Concat(NodeId, NodeId),
    Star {
        body: NodeId,
        lazy: bool,
    },
    /// Has the trees and codes of its body.
    Group {
        mark: Mark,
        body: NodeId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// A capturing group. They count from 1, by their opening brackets.
    Capture(u32),
    /// All of a written repetition that holds named groups. These count from 0, outermost and leftmost first.
    Repetition(u32),
    /// One copy of its body.
    Iteration(u32),
}

/// The nodes come after their children, so a loop over them needs no recursion. The copies of a repetition's body are
/// one node. Nesting may be a million deep: do not recurse over it.
#[derive(Clone, Debug)]
pub struct Expression {
    nodes: Vec<Node>,
    /// How many nodes each is with nothing shared.
    sizes: Vec<u64>,
    root: NodeId,
    /// The name of each capturing group, from group 1 on.
    names: Vec<Option<String>>,
    repetitions: u32,
    most_nodes: u64,
    written: Regex,
}

impl Expression {
    /// Reads a regex with no slashes around it. `budget` multiplies the size that it may have.
    pub fn parse(file: FileId, text: &str, budget: u32) -> Result<Self, Box<Diagnostic>> {
        let written = parse_regex(file, text)?;
        let most_nodes = MOST_NODES * u64::from(budget);
        let mut expression = Expression {
            nodes: Vec::new(),
            sizes: Vec::new(),
            root: NodeId(0),
            names: Vec::new(),
            repetitions: 0,
            most_nodes,
            written: Regex::Sequence(Vec::new()),
        };
        let Some(root) = expression.lower(&written) else {
            let message = format!("with its repetitions written out, this regex has more than {most_nodes} parts");
            let error = Diagnostic::error(Code::TooComplex, Span { file, start: 0, end: text.len() as u32 }, message);
            return Err(error
                .help("repeat with `*` or `+` in place of a large count, or raise `--limit budget`")
                .into());
        };
        Ok(Expression { root, written, ..expression })
    }

    pub fn root(&self) -> NodeId {
        self.root
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// Indexed by [`NodeId`]. Those under a `{0}` are not reached from the root.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The name of each capturing group, from group 1 on.
    pub fn names(&self) -> &[Option<String>] {
        &self.names
    }

    pub fn name(&self, group: u32) -> Option<&str> {
        self.names.get(group.checked_sub(1)? as usize)?.as_deref()
    }

    /// The first node that is no group, from this one down.
    pub fn ungrouped(&self, mut id: NodeId) -> NodeId {
        while let Node::Group { body, .. } = *self.node(id) {
            id = body;
        }
        id
    }

    /// For each node, whether it matches the empty text where all anchors and word boundaries hold.
    pub fn may_be_empty(&self) -> Vec<bool> {
        let mut empty: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            empty.push(match *node {
                Node::Empty | Node::Look(_) | Node::Star { .. } => true,
                Node::Class(_) => false,
                Node::Choice(left, right) => empty[left.index()] || empty[right.index()],
                Node::Concat(first, second) => empty[first.index()] && empty[second.index()],
                Node::Group { body, .. } => empty[body.index()],
            });
        }
        empty
    }

    /// The regex before its repetitions were written out. An unnamed group is a `Bind` with an empty name.
    pub fn written(&self) -> &Regex {
        &self.written
    }

    /// Whether it has an anchor or a word boundary.
    pub fn looks_around(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Look(_)))
    }

    /// The texts that it matches as a whole.
    pub fn term(&self, algebra: &mut Algebra) -> Search<Term> {
        let mut pattern = self.ordered(Kept::Nothing);
        drop_outer_anchors(&mut pattern, true, true);
        language(algebra, &pattern)
    }

    /// `None` if the regex grows too large.
    fn add(&mut self, node: Node) -> Option<NodeId> {
        let size = |id: NodeId| self.sizes[id.index()];
        let size = 1 + match node {
            Node::Empty | Node::Class(_) | Node::Look(_) => 0,
            Node::Choice(left, right) | Node::Concat(left, right) => size(left) + size(right),
            Node::Star { body, .. } | Node::Group { body, .. } => size(body),
        };
        self.nodes.push(node);
        self.sizes.push(size);
        (size.max(self.nodes.len() as u64) <= self.most_nodes).then(|| NodeId(self.nodes.len() as u32 - 1))
    }

    fn lower(&mut self, regex: &Regex) -> Option<NodeId> {
        match regex {
            Regex::Class(set) => self.add(Node::Class(set.clone())),
            Regex::Look(look) => self.add(Node::Look(look.clone())),
            Regex::Sequence(parts) => self.nested(parts, Node::Concat),
            Regex::Choice(branches) => self.nested(branches, Node::Choice),
            Regex::Bind { name, body } => {
                self.names.push(Some(name.text.clone()).filter(|name| !name.is_empty()));
                let mark = Mark::Capture(self.names.len() as u32);
                let body = self.lower(body)?;
                self.add(Node::Group { mark, body })
            }
            &Regex::Repeat { ref body, min, max, lazy } if gathers_lists(regex) => {
                let number = self.repetitions;
                self.repetitions += 1;
                let body = self.lower(body)?;
                let body = self.add(Node::Group { mark: Mark::Iteration(number), body })?;
                let body = self.repeated(body, min, max, lazy)?;
                self.add(Node::Group { mark: Mark::Repetition(number), body })
            }
            &Regex::Repeat { ref body, min, max, lazy } => {
                let body = self.lower(body)?;
                self.repeated(body, min, max, lazy)
            }
        }
    }

    fn nested(&mut self, parts: &[Regex], pair: fn(NodeId, NodeId) -> Node) -> Option<NodeId> {
        let mut parts = parts.iter().map(|part| self.lower(part)).collect::<Option<Vec<_>>>()?;
        let Some(last) = parts.pop() else { return self.add(Node::Empty) };
        parts.into_iter().try_rfold(last, |rest, part| self.add(pair(part, rest)))
    }

    fn repeated(&mut self, body: NodeId, min: u32, max: Option<u32>, lazy: bool) -> Option<NodeId> {
        let before = |this: &mut Self, rest| match rest {
            Some(rest) => this.add(Node::Concat(body, rest)),
            None => Some(body),
        };
        let mut rest = if max.is_none() { Some(self.add(Node::Star { body, lazy })?) } else { None };
        for _ in min..max.unwrap_or(min) {
            let (more, empty) = (before(self, rest)?, self.add(Node::Empty)?);
            rest = Some(self.add(if lazy { Node::Choice(empty, more) } else { Node::Choice(more, empty) })?);
        }
        for _ in 0..min {
            rest = Some(before(self, rest)?);
        }
        rest.or_else(|| self.add(Node::Empty))
    }
}

/// Whether this is a repetition, other than an option, with named groups inside it.
pub(super) fn gathers_lists(regex: &Regex) -> bool {
    matches!(regex, Regex::Repeat { body, min, max, .. } if (*min, *max) != (0, Some(1)) && has_names(body))
}

fn has_names(regex: &Regex) -> bool {
    match regex {
        Regex::Class(_) | Regex::Look(_) => false,
        Regex::Sequence(parts) | Regex::Choice(parts) => parts.iter().any(has_names),
        Regex::Repeat { body, .. } => has_names(body),
        Regex::Bind { name, body } => !name.text.is_empty() || has_names(body),
    }
}

/// They always hold of a whole text, and without them the term keeps the regex's spelling.
fn drop_outer_anchors(pattern: &mut Ordered, at_start: bool, at_end: bool) {
    match pattern {
        Ordered::Look(Look::Start | Look::LineStart) if at_start => *pattern = Ordered::Sequence(Vec::new()),
        Ordered::Look(Look::End | Look::LineEnd) if at_end => *pattern = Ordered::Sequence(Vec::new()),
        Ordered::Choice(branches) => branches.iter_mut().for_each(|part| drop_outer_anchors(part, at_start, at_end)),
        Ordered::Sequence(parts) => {
            let count = parts.len();
            for (at, part) in parts.iter_mut().enumerate() {
                drop_outer_anchors(part, at_start && at == 0, at_end && at + 1 == count);
            }
        }
        _ => {}
    }
}
