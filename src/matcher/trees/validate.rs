//! Holds one element to a type while it arrives, a tag or a piece of text at a time, and writes it flat.
//!
//! A run of text that is all white space is dropped if the type allows no character there. It is dropped too if
//! it stands next to an element, and the type cannot take it together with the tag that follows it.

use super::cursor::{Cursor, Frame};
use super::explain::{self, Found};
use super::glances::Glance;
use super::grammar::Grammar;
use super::table::{DEAD, NodeId};
use super::table_bytes;
use crate::matcher::Engine;
use crate::matcher::flat::{self, Element, Leaf};
use crate::matcher::short::ShortName;
use crate::pattern::trees::Trees;

/// The first thing after which no valid element could go on.
#[derive(Debug)]
pub struct Invalid {
    /// What was found, and what was expected.
    pub message: String,
    /// If it is in a piece of text, the offset of the character there.
    pub offset: Option<usize>,
    /// A change to a written type that would let it pass.
    pub advice: Option<String>,
}

type Verdict = Result<(), Box<Invalid>>;

fn invalid(message: String, offset: Option<usize>) -> Verdict {
    Err(Box::new(Invalid { message, offset, advice: None }))
}

pub struct Validator<'t> {
    cursor: Cursor<'t>,
    flat: Vec<u8>,
    /// Otherwise `flat` holds only the heads of the open elements.
    keeps: bool,
    /// Where the run of text that is under way starts in `flat`, while it is all white space and so undecided. The
    /// cursor goes through it on trial, and has saved its node from before.
    blank: Option<usize>,
    /// The type cannot take that white space, and `flat` has only a little of it, from the character at fault.
    is_blank_stray: bool,
    /// The run of text that is under way has more than white space.
    in_text: bool,
    after_element: bool,
    /// The content of the open elements down to this depth must pass some test. Deeper, to fail may be what the
    /// type wants.
    binding_depth: usize,
}

impl<'t> Validator<'t> {
    /// The type is the first of the `sequences`. Unless it `keeps` the element, its memory follows only the depth.
    pub fn new(trees: &'t Trees, engine: Engine, keeps: bool) -> Self {
        let cursor = Cursor::new(Grammar::new(trees, engine), table_bytes(engine));
        let mut validator = Validator {
            cursor,
            flat: Vec::new(),
            keeps,
            blank: None,
            is_blank_stray: false,
            in_text: false,
            after_element: false,
            binding_depth: 0,
        };
        validator.restart();
        validator
    }

    /// Gets ready for another element.
    pub fn restart(&mut self) {
        const KEPT_BYTES: usize = 1 << 20;
        self.flat.clear();
        self.flat.shrink_to(KEPT_BYTES);
        self.cursor.frames.clear();
        self.cursor.node = self.cursor.table.start(0, false);
        (self.blank, self.in_text, self.after_element, self.binding_depth) = (None, false, false, 0);
    }

    /// How many elements are open.
    #[inline]
    pub fn depth(&self) -> usize {
        self.cursor.frames.len()
    }

    /// What has been written. It is a flat sequence when no element is open, if it is no longer than a `u32` counts.
    #[inline]
    pub fn flat(&self) -> &[u8] {
        &self.flat
    }

    /// Whether the type has an element of this name at this place.
    #[inline]
    pub fn expects(&mut self, name: &[u8]) -> bool {
        Validator::can_take(&mut self.cursor, Some(name))
    }

    /// Whether a start tag of this name, or else the end tag, can come next.
    #[inline]
    fn can_take(cursor: &mut Cursor, name: Option<&[u8]>) -> bool {
        let Some(name) = name else { return cursor.here().can_end };
        let name = cursor.table.grammar.names.number(name);
        let question = cursor.table.question(cursor.node, name);
        cursor.table.questions[question as usize].possible
    }

    #[inline(always)]
    fn is_binding(&self) -> bool {
        self.binding_depth == self.depth()
    }

    /// Whether white space would be dropped here, whatever follows it.
    #[inline(always)]
    pub fn ignores_blank(&self) -> bool {
        !self.in_text && self.blank.is_none() && self.is_binding() && !self.cursor.here().takes_text
    }

    /// Takes a whole element within an open one, if it is plainly valid. If not, its tags and text must be given in turn.
    #[inline(always)]
    pub fn take_leaf(&mut self, leaf: &Leaf) -> bool {
        if self.blank.is_some() || !self.is_binding() {
            return false;
        }
        let known = self.cursor.table.glances.get(self.cursor.node, leaf.name).filter(|_| !leaf.text.is_empty());
        let next = match known {
            Some(glance) => glance.edge.next,
            None => self.after_leaf(leaf.name, leaf.name_len, &leaf.source[leaf.text.clone()]),
        };
        if next == DEAD {
            return false;
        }
        (self.cursor.node, self.in_text, self.after_element) = (next, false, true);
        if self.keeps {
            leaf.write(&mut self.flat);
        }
        true
    }

    /// The node after a leaf, or `DEAD` if it is invalid or the table has yet to learn of it.
    #[inline(never)]
    fn after_leaf(&mut self, name: ShortName, name_len: usize, text: &[u8]) -> NodeId {
        let (_, question) = self.cursor.ask(&name.0.to_le_bytes()[..name_len]);
        let table = &mut self.cursor.table;
        let Some(inside) = table.bare_opening(question) else { return DEAD };
        let glimpsed = table.end_at_a_glance(inside, text, || true);
        let Some(end) = glimpsed.or_else(|| table.end_by_known_edges(inside, text)) else { return DEAD };
        let edge = table.answer(question, end);
        if glimpsed.is_some() && !text.is_empty() {
            table.glances.set(self.cursor.node, name, Glance { edge, needs_text: true });
        }
        edge.next
    }

    /// The attributes' names are distinct.
    #[inline]
    pub fn open<'a>(&mut self, name: &[u8], attributes: impl Iterator<Item = (&'a [u8], &'a [u8])>) -> Verdict {
        self.end_text(Some(name))?;
        let (start, binding) = (self.flat.len(), self.is_binding());
        flat::write_head(&mut self.flat, name, attributes);
        let element = Element::at(&self.flat, start);
        let question = self.cursor.open(element);
        self.after_element = false;
        if binding && self.cursor.table.questions[question as usize].needs_shape {
            self.binding_depth += 1;
            if self.cursor.node == DEAD {
                let (message, advice) = explain::start_tag(&mut self.cursor, question, element);
                return Err(Box::new(Invalid { message, offset: None, advice }));
            }
        }
        Ok(())
    }

    /// A run of text may come in any number of pieces, each UTF-8.
    #[inline]
    pub fn text(&mut self, piece: &[u8]) -> Verdict {
        if !self.in_text && self.is_binding() && piece.iter().all(|byte| matches!(byte, b' ' | b'\n' | b'\t' | b'\r')) {
            if self.blank.is_some() || self.cursor.here().takes_text {
                self.try_blank(piece);
            }
            return Ok(());
        }
        self.in_text = true;
        if let Some(start) = self.blank.take() {
            self.take_blank(start)?;
        }
        if let Err(at) = self.cursor.text(piece, 0, |_, _| {}) {
            // Where no text may be, the fault is not in the white space before it.
            let blank = if self.cursor.here().takes_text {
                0
            } else {
                piece[at..].len() - piece[at..].trim_ascii_start().len()
            };
            let at = if at + blank < piece.len() { at + blank } else { at };
            self.refuse(Found::Text(&String::from_utf8_lossy(&piece[at..])), Some(at))?;
        }
        if self.keeps {
            self.flat.extend_from_slice(piece);
        }
        Ok(())
    }

    #[inline]
    pub fn close(&mut self) -> Verdict {
        self.end_text(None)?;
        if self.is_binding() && !self.cursor.here().can_end {
            return self.refuse(Found::End, None);
        }
        let Frame { start, node: before, .. } = self.cursor.frames[self.depth() - 1];
        self.cursor.saved = before;
        self.cursor.close();
        self.binding_depth = self.binding_depth.min(self.depth());
        self.after_element = true;
        if self.is_binding() && (self.cursor.node == DEAD || self.depth() == 0 && !self.cursor.here().can_end) {
            let element = Element::at(&self.flat, start);
            return invalid(explain::whole_element(&mut self.cursor.table, self.cursor.saved, element), None);
        }
        match self.keeps {
            true => {
                let size = (self.flat.len() - start) as u32;
                flat::set_size(&mut self.flat[start..], size);
            }
            false => self.flat.truncate(start),
        }
        Ok(())
    }

    /// Goes on with every test failed, unless that cannot end well.
    #[cold]
    fn refuse(&mut self, found: Found, offset: Option<usize>) -> Verdict {
        if self.is_binding() {
            let parent = self.cursor.frames.last().map(|frame| Element::at(&self.flat, frame.start));
            return invalid(explain::unexpected(&mut self.cursor.table, self.cursor.node, parent, found), offset);
        }
        self.cursor.node = DEAD;
        Ok(())
    }

    /// Ends the run of text before a start tag of this name, or else before an end tag.
    #[inline(always)]
    fn end_text(&mut self, next: Option<&[u8]>) -> Verdict {
        self.in_text = false;
        match self.blank.take() {
            Some(start) => self.decide_blank(start, next),
            None => Ok(()),
        }
    }

    fn try_blank(&mut self, piece: &[u8]) {
        const MOST_SHOWN: usize = 100;
        if self.blank.is_none() {
            (self.cursor.saved, self.is_blank_stray) = (self.cursor.node, false);
        }
        let start = *self.blank.get_or_insert(self.flat.len());
        if self.is_blank_stray {
            return;
        }
        match self.cursor.text(piece, 0, |_, _| {}) {
            Ok(_) if self.keeps => self.flat.extend_from_slice(piece),
            Ok(_) => {}
            Err(at) => {
                self.is_blank_stray = true;
                self.flat.truncate(start);
                self.flat.extend_from_slice(&piece[at..piece.len().min(at + MOST_SHOWN)]);
            }
        }
    }

    fn decide_blank(&mut self, start: usize, next: Option<&[u8]>) -> Verdict {
        if next.is_none() && !self.after_element {
            return self.take_blank(start);
        }
        if self.is_blank_stray || !Validator::can_take(&mut self.cursor, next) {
            self.cursor.node = self.cursor.saved;
            self.flat.truncate(start);
        }
        Ok(())
    }

    fn take_blank(&mut self, start: usize) -> Verdict {
        if !self.is_blank_stray {
            return Ok(());
        }
        let blank = String::from_utf8_lossy(&self.flat[start..]).into_owned();
        self.refuse(Found::Text(&blank), None)
    }
}
