//! A place in a tree, as the table sees it: a node, and one more for each element that is open around it.

use std::ops::Range;

use super::glances::Glance;
use super::grammar::Grammar;
use super::names::Name;
use super::table::{DEAD, Edge, Node, NodeId, Table};
use crate::matcher::flat::{self, ELEMENT, Element, OPAQUE};
use crate::matcher::log::Mark;

#[derive(Clone, Copy)]
pub struct Frame {
    /// The node before the element.
    pub node: NodeId,
    pub name: Name,
    /// Where the element starts.
    pub start: usize,
}

pub struct Cursor<'t> {
    pub table: Table<'t>,
    pub node: NodeId,
    pub frames: Vec<Frame>,
    /// A node that its owner may go back to.
    pub saved: NodeId,
}

impl<'t> Cursor<'t> {
    pub fn new(grammar: Grammar<'t>, memory: usize) -> Self {
        Cursor { table: Table::new(grammar, memory), node: DEAD, frames: Vec::new(), saved: DEAD }
    }

    #[inline(always)]
    pub fn here(&self) -> &Node {
        &self.table.nodes[self.node as usize]
    }

    /// Renumbers the nodes if the table is over its budget. That visits every frame, so a deep place waits longer.
    #[inline(always)]
    pub fn bound_memory(&mut self) {
        const BYTES_FOR_A_FRAME: usize = 256;
        if self.table.excess > self.frames.len() * BYTES_FOR_A_FRAME {
            self.flush();
        }
    }

    #[cold]
    pub fn flush(&mut self) {
        let outer = self.frames.iter_mut().map(|frame| &mut frame.node);
        self.table.flush(outer.chain([&mut self.node, &mut self.saved]));
    }

    /// Takes the characters from `at`, up to an element or until the result is decided, and gives where it stopped.
    /// It fails with the place of a character that no test takes, staying at the node before that.
    #[inline(always)]
    pub fn text(&mut self, subject: &[u8], mut at: usize, mut log: impl FnMut(Mark, usize)) -> Result<usize, usize> {
        while subject.get(at).is_some_and(|&byte| byte != ELEMENT) {
            match self.here() {
                Node { decided: true, .. } => break,
                &Node { after_text, .. } if after_text != DEAD => {
                    self.node = after_text;
                    return Ok(flat::text_end(subject, at));
                }
                _ => {}
            }
            let (column, width) = self.table.column(subject, at);
            let edge = self.table.known_edge(self.node, column).unwrap_or_else(|| {
                self.bound_memory();
                self.table.add_edge(self.node, column)
            });
            if edge.next == DEAD {
                return Err(at);
            }
            log(edge.mark, at);
            (self.node, at) = (edge.next, at + width);
        }
        Ok(at)
    }

    /// Goes to the start of an element's content, and gives the question that is asked of it.
    #[inline(always)]
    pub fn open(&mut self, element: Element) -> u32 {
        let (name, question) = self.ask(element.name());
        let inside = self.table.opening(question, element);
        self.enter(element, name, inside);
        question
    }

    /// The question for an element of this name that comes next.
    #[inline(always)]
    pub fn ask(&mut self, name: &[u8]) -> (Name, u32) {
        self.bound_memory();
        let name = self.table.grammar.names.number(name);
        (name, self.table.question(self.node, name))
    }

    #[inline(always)]
    fn enter(&mut self, element: Element, name: Name, inside: NodeId) {
        self.frames.push(Frame { node: self.node, name, start: element.start });
        self.node = inside;
    }

    /// Goes past an element, and gives where it ends, if one like it has been passed from this node.
    #[inline(always)]
    fn pass_known(&mut self, element: Element) -> Option<(Edge, usize)> {
        let (name, content) = element.plain_parts()?;
        let (Glance { edge, needs_text }, end) = (self.table.glances.get(self.node, name)?, content.end);
        let content = &element.sequence[content];
        if *content.first()? == OPAQUE || needs_text && !flat::is_text(content) {
            return None;
        }
        self.node = edge.next;
        Some((edge, end))
    }

    /// Goes past an element if a glance at it is enough, and otherwise opens it.
    #[inline(never)]
    fn pass_or_open(&mut self, element: Element) -> Option<Edge> {
        let (name, question) = self.ask(element.name());
        let (inside, content) = (self.table.opening(question, element), &element.sequence[element.content()]);
        let Some(end) = self.table.end_at_a_glance(inside, content, || flat::is_text(content)) else {
            self.enter(element, name, inside);
            return None;
        };
        let edge = self.table.answer(question, end);
        if let Some((name, _)) = element.plain_parts().filter(|_| !content.is_empty() && !element.holds_opaque()) {
            let needs_text = !self.table.nodes[inside as usize].decided;
            self.table.glances.set(self.node, name, Glance { edge, needs_text });
        }
        self.node = edge.next;
        Some(edge)
    }

    /// Goes past an element, and gives where it ends.
    #[inline(always)]
    pub fn pass(&mut self, element: Element) -> (Edge, usize) {
        self.pass_known(element).unwrap_or_else(|| (self.pass_unknown(element), element.end()))
    }

    #[inline(never)]
    fn pass_unknown(&mut self, element: Element) -> Edge {
        self.pass_or_open(element).unwrap_or_else(|| {
            self.read_content(element.sequence, element.content());
            self.close()
        })
    }

    /// Goes past the end of the innermost element.
    #[inline(always)]
    pub fn close(&mut self) -> Edge {
        self.bound_memory();
        let frame = self.frames.pop().expect("an element is open");
        let question = self.table.question(frame.node, frame.name);
        let edge = self.table.answer(question, self.node);
        self.node = edge.next;
        edge
    }

    /// Opens an element, and reads as much of it as decides all that is asked. It is left open.
    #[inline(always)]
    pub fn inspect(&mut self, element: Element) {
        self.open(element);
        if !self.here().decided {
            self.read_content(element.sequence, element.content());
        }
    }

    fn read_content(&mut self, subject: &[u8], content: Range<usize>) {
        let (depth, Range { start: mut at, mut end }) = (self.frames.len(), content);
        loop {
            if at == end || self.here().decided {
                if self.frames.len() == depth {
                    return;
                }
                self.close();
                (at, end) = (end, Element::at(subject, self.frames[self.frames.len() - 1].start).end());
            } else if subject[at] == ELEMENT {
                let child = Element::at(subject, at);
                match self.pass_known(child).or_else(|| Some((self.pass_or_open(child)?, child.end()))) {
                    Some((_, after)) => at = after,
                    None => Range { start: at, end } = child.content(),
                }
            } else {
                match self.text(&subject[..end], at, |_, _| {}) {
                    Ok(stop) => at = stop,
                    Err(_) => self.node = DEAD,
                }
            }
        }
    }
}
