//! Where each token goes: after the one before it, or on a new line at some level of indentation.
//!
//! What brackets hold is one level deeper than the line that opens them, however many that line opens. A line that
//! continues a statement, arm or entry is one level deeper than its first.

use rowan::{NodeOrToken, WalkEvent};

use super::page::Page;
use super::spacing::{is_spaced, spelling};
use crate::syntax::{Kind, Leaf, Node};

/// A node whose first token has been written, and whose last has not.
#[derive(Clone, Copy)]
struct Open {
    kind: Kind,
    /// That of its first token.
    level: usize,
    starts_line: bool,
    /// The level of a line that continues it.
    continuation: usize,
    /// Between its own brackets, the level of the closing one.
    bracket: Option<usize>,
}

const ROOT: Open = Open { kind: Kind::Root, level: 0, starts_line: true, continuation: 1, bracket: None };

#[derive(Default)]
struct Layout {
    page: Page,
    /// Outermost first, without the root.
    open: Vec<Open>,
    /// The nodes that start with the next token.
    starting: Vec<Kind>,
    previous: Option<Leaf>,
    previous_starts_line: bool,
    /// The comments since the previous token, each with the number of line breaks before it.
    comments: Vec<(usize, Leaf)>,
    /// The line breaks since the previous token or comment.
    breaks: usize,
    /// The level that a bracket here hangs from: this line's, or that of a longer construct that ends on it.
    level: usize,
}

/// The tree has no errors.
pub fn lay_out(tree: &Node) -> String {
    let mut layout = Layout::default();
    for event in tree.preorder_with_tokens() {
        match event {
            WalkEvent::Enter(NodeOrToken::Node(node)) if node.kind() != Kind::Root => layout.starting.push(node.kind()),
            WalkEvent::Leave(NodeOrToken::Node(_)) if layout.starting.pop().is_none() => _ = layout.open.pop(),
            WalkEvent::Enter(NodeOrToken::Token(leaf)) => match leaf.kind() {
                Kind::Space => {
                    layout.page.follow_conventions_of(leaf.text());
                    layout.breaks += leaf.text().matches('\n').count();
                }
                Kind::Comment => layout.comments.push((std::mem::take(&mut layout.breaks), leaf)),
                _ => layout.token(leaf),
            },
            _ => {}
        }
    }
    layout.write_comments(0);
    layout.page.finish()
}

fn opens(kind: Kind) -> bool {
    kind.is_opener() || kind == Kind::HoleOpen
}

impl Layout {
    fn token(&mut self, leaf: Leaf) {
        let (kind, holder) = (leaf.kind(), self.open.last().copied().unwrap_or(ROOT));
        let starts_line = self.breaks > 0 || self.previous.is_none();
        if starts_line {
            self.level = self.level_of_line(kind, holder);
            let may_be_blank = self.write_comments(self.level + usize::from(kind.is_closer())) && !kind.is_closer();
            self.page.start_line(self.level, may_be_blank && self.breaks > 1);
        } else if self.previous.as_ref().is_some_and(|previous| is_spaced(previous, holder.kind, &leaf)) {
            self.page.write(" ");
        }
        self.page.write(&spelling(&leaf));
        self.start_nodes(holder, starts_line);
        self.pass(kind, starts_line);
        (self.previous, self.previous_starts_line, self.breaks) = (Some(leaf), starts_line, 0);
    }

    /// For a line that starts with this token, which `holder` holds together with the one before.
    fn level_of_line(&self, kind: Kind, holder: Open) -> usize {
        match (holder.bracket, holder.kind, kind) {
            (Some(level), ..) => level + usize::from(!kind.is_closer()),
            (_, Kind::Root, _) => 0,
            (_, _, Kind::Dot) => holder.level + 1,
            (_, Kind::Element, Kind::Greater) => holder.level,
            (_, Kind::IfExpr, Kind::Else) => {
                // In `let x = if a { 1 }`, the `if` is not where its line starts.
                let is_flush = self.previous_starts_line || holder.starts_line || self.is_in_else();
                holder.level + usize::from(!is_flush)
            }
            _ => holder.continuation,
        }
    }

    /// Whether the innermost node is the `if` of an `else if`.
    fn is_in_else(&self) -> bool {
        matches!(self.open[..], [.., Open { kind: Kind::IfExpr, .. }, _])
    }

    /// Gives whether a blank line may follow, as it may not at the start of the file or of brackets.
    fn write_comments(&mut self, level: usize) -> bool {
        let mut may_be_blank = self.previous.as_ref().is_some_and(|previous| !opens(previous.kind()));
        for (breaks, comment) in self.comments.drain(..) {
            if breaks == 0 && self.previous.is_some() {
                self.page.end_with_comment(&spelling(&comment));
            } else {
                self.page.start_line(level, may_be_blank && breaks > 1);
                self.page.write(&spelling(&comment));
                may_be_blank = true;
            }
        }
        may_be_blank
    }

    fn start_nodes(&mut self, holder: Open, starts_line: bool) {
        let level = self.level;
        let follows_arrow = self.previous.as_ref().is_some_and(|previous| previous.kind() == Kind::FatArrow);
        let mut continuation = match holder.kind {
            // Brackets around one thing set it off well enough.
            Kind::Group | Kind::Hole if starts_line => level,
            Kind::Content if starts_line && matches!(self.starting[..], [Kind::Sequence | Kind::Choice, ..]) => level,
            _ if holder.bracket.is_some() || holder.kind == Kind::Root || follows_arrow => level + 1,
            _ => holder.continuation,
        };
        for kind in self.starting.drain(..) {
            if matches!(kind, Kind::IfExpr | Kind::MatchExpr | Kind::Closure | Kind::Element) {
                continuation = level + 1;
            }
            self.open.push(Open { kind, level, starts_line, continuation, bracket: None });
        }
    }

    /// Notes what a token that has been written means for the lines after it.
    fn pass(&mut self, kind: Kind, starts_line: bool) {
        let Some((parent, outer)) = self.open.split_last_mut() else { return };
        match (parent.kind, kind) {
            // A body hangs from the start of its `if`, `fn` or `match`, however many lines the head takes.
            (Kind::Block | Kind::Arms, Kind::OpenBrace) if !starts_line => {
                self.level = outer.last().map_or(0, |owner| owner.level);
            }
            (Kind::Arm, Kind::FatArrow) | (Kind::Element, Kind::Greater) => self.level = parent.level,
            _ if kind.is_closer() => self.level = parent.bracket.take().unwrap_or(self.level),
            _ => {}
        }
        if opens(kind) {
            parent.bracket = Some(self.level);
        }
    }
}
