//! A tree drawn in lines of text, with a row for each entry of a sequence and each iteration of a star.
//!
//! Groups and choices have one child, so they stay on its row. A part with neither, whose text decides its tree, is
//! shown as that text.

use super::{Event, Expression, Mark, Node, NodeId, Tree};
use crate::regular::quote;
use std::io::{self, Write};

/// Rows deeper than this say how deep they are instead, so that a drawing is never much larger than its tree.
const MOST_INDENTS: usize = 40;

/// A part of some classes, and of at most one star over a class.
#[derive(Clone, Copy)]
struct Plain {
    classes: usize,
    has_star: bool,
}

pub struct Outline<'a> {
    regex: &'a Expression,
    plain: Vec<Option<Plain>>,
}

enum Rows {
    /// The entries of a sequence, from this part on.
    Sequence(NodeId),
    Star {
        body: NodeId,
        left: usize,
    },
    Done,
}

impl<'a> Outline<'a> {
    pub fn new(regex: &'a Expression) -> Self {
        let mut plain: Vec<Option<Plain>> = Vec::new();
        for node in regex.nodes() {
            plain.push(match *node {
                Node::Empty | Node::Look(_) => Some(Plain { classes: 0, has_star: false }),
                Node::Class(_) => Some(Plain { classes: 1, has_star: false }),
                Node::Star { body, .. } if matches!(regex.node(body), Node::Class(_)) => {
                    Some(Plain { classes: 0, has_star: true })
                }
                Node::Concat(first, second) => {
                    plain[first.index()].and_then(|first| first.then(plain[second.index()]?))
                }
                Node::Choice(..) | Node::Star { .. } | Node::Group { .. } => None,
            });
        }
        Outline { regex, plain }
    }

    pub fn write(&self, tree: &Tree, out: &mut impl Write) -> io::Result<()> {
        let (mut bits, mut text, mut lengths) =
            (tree.choices.iter(), tree.text.as_str(), self.lengths(tree).into_iter());
        let (mut open, mut row) = (Vec::new(), Some((self.regex.root(), None)));
        while let Some((mut node, plain)) = row {
            loop {
                if let Some(Plain { classes, has_star }) = Option::or(plain, self.plain[node.index()]) {
                    let count = classes + if has_star { bits.by_ref().take_while(|&ends| !ends).count() } else { 0 };
                    let leaves;
                    (leaves, text) = text.split_at(text.char_indices().nth(count).map_or(text.len(), |(at, _)| at));
                    break writeln!(out, "{}", quote(leaves))?;
                }
                node = match *self.regex.node(node) {
                    Node::Group { mark: Mark::Capture(number), body } => {
                        match self.regex.name(number) {
                            Some(name) => write!(out, "<{name}> ")?,
                            None => write!(out, "<{number}> ")?,
                        }
                        body
                    }
                    Node::Group { body, .. } => body,
                    Node::Choice(left, right) => {
                        let (side, branch) = if bits.next() == Some(true) { ("right", right) } else { ("left", left) };
                        write!(out, "{side} ")?;
                        branch
                    }
                    Node::Star { body, .. } => {
                        let left = lengths.next().unwrap_or(0);
                        open.push(Rows::Star { body, left });
                        break writeln!(out, "star of {left}")?;
                    }
                    _ => {
                        open.push(Rows::Sequence(node));
                        break writeln!(out, "sequence")?;
                    }
                };
            }
            row = self.next_row(&mut open, &mut bits);
            indent(&open, out)?;
        }
        Ok(())
    }

    /// The number of iterations of each star that has rows, in the order in which they start.
    fn lengths(&self, tree: &Tree) -> Vec<usize> {
        let (mut lengths, mut open) = (Vec::new(), Vec::new());
        let has_rows =
            |id: NodeId| matches!(self.regex.node(id), Node::Star { .. }) && self.plain[id.index()].is_none();
        tree.walk(self.regex, |event| match event {
            Event::Enter(node) if has_rows(node) => {
                open.push(lengths.len());
                lengths.push(0);
            }
            Event::Bit(node, false) if has_rows(node) => lengths[open[open.len() - 1]] += 1,
            Event::Leave(node) if has_rows(node) => drop(open.pop()),
            _ => {}
        });
        lengths
    }

    /// The next row's part, and what it is if several plain entries of a sequence share the row.
    fn next_row(&self, open: &mut Vec<Rows>, bits: &mut impl Iterator<Item = bool>) -> Option<(NodeId, Option<Plain>)> {
        loop {
            let rows = open.last_mut()?;
            match rows {
                Rows::Star { body, left } => {
                    if bits.next() == Some(false) {
                        *left -= 1;
                        return Some((*body, None));
                    }
                }
                &mut Rows::Sequence(rest) => {
                    let (entry, mut after) = self.split(rest);
                    let mut plain = self.plain[entry.index()];
                    while let (Some(so_far), &Rows::Sequence(rest)) = (plain, &after) {
                        let (entry, later) = self.split(rest);
                        let Some(more) = self.plain[entry.index()].and_then(|more| so_far.then(more)) else { break };
                        (plain, after) = (Some(more), later);
                    }
                    *rows = after;
                    return Some((entry, plain));
                }
                Rows::Done => {}
            }
            open.pop();
        }
    }

    fn split(&self, sequence: NodeId) -> (NodeId, Rows) {
        match *self.regex.node(sequence) {
            Node::Concat(first, rest) if self.plain[sequence.index()].is_none() => (first, Rows::Sequence(rest)),
            _ => (sequence, Rows::Done),
        }
    }
}

impl Plain {
    fn then(self, next: Plain) -> Option<Plain> {
        let both = Plain { classes: self.classes + next.classes, has_star: self.has_star || next.has_star };
        (!(self.has_star && next.has_star)).then_some(both)
    }
}

fn indent(open: &[Rows], out: &mut impl Write) -> io::Result<()> {
    let is_over = |rows: &Rows| matches!(rows, Rows::Done | Rows::Star { left: 0, .. });
    let Some((own, around)) = open.split_last() else { return Ok(()) };
    for rows in around.iter().take(MOST_INDENTS) {
        out.write_all(if is_over(rows) { "   " } else { "│  " }.as_bytes())?;
    }
    if around.len() > MOST_INDENTS {
        write!(out, "({} deep) ", open.len())?;
    }
    out.write_all(if is_over(own) { "└─ " } else { "├─ " }.as_bytes())
}
