//! A short cut through what most of a data file is: indentation, and elements that hold only plain text.
//!
//! It reports no errors and reads no input. Whatever it is not sure of is left for the next event.

use super::Reader;
use super::chars::{skip_indentation, text_end};
use super::reader::Mode;
use crate::matcher::flat::Leaf;
use crate::matcher::short::{self, Chunk, ShortName};

/// What is read in one go at a tag: its `<` or `</`, a short name, and the byte after that.
type Tag = [u8; size_of::<Chunk>() + 3];

/// Takes the leaves of one element.
pub trait Leaves {
    /// Whether white space that comes next may be passed over.
    fn ignores_blank(&self) -> bool;
    /// Whether it took the leaf. If not, that comes as events.
    fn take(&mut self, leaf: &Leaf) -> bool;
}

/// Some of the short names that start tags have had, which need not be checked again.
pub struct KnownNames(Box<[ShortName; 1 << KnownNames::BITS]>);

impl KnownNames {
    const BITS: u32 = 8;

    pub fn new() -> Self {
        // No text has these bytes.
        KnownNames(Box::new([ShortName(u128::MAX); _]))
    }

    #[inline(always)]
    pub fn add(&mut self, name: ShortName) {
        self.0[name.slot(0, KnownNames::BITS)] = name;
    }

    #[inline(always)]
    fn has(&self, name: ShortName) -> bool {
        self.0[name.slot(0, KnownNames::BITS)] == name
    }
}

/// The `<name>text</name>` at `at`, and where it ends.
#[inline(always)]
fn leaf_at<'a>(source: &'a [u8], at: usize, known: &KnownNames) -> Option<(Leaf<'a>, usize)> {
    let tag: &Tag = source[at..].first_chunk().filter(|tag: &&Tag| tag[0] == b'<' && tag[1] != b'/')?;
    let spelling = tag[1..].first_chunk()?;
    let name_len = short::position_of(b'>', spelling);
    let (name, start) = (ShortName::starting(spelling, name_len)?, at + name_len + "<>".len());
    if tag[1 + name_len] != b'>' || !known.has(name) {
        return None;
    }
    let end = text_end(source, start);
    let tag: &Tag = source[end..].first_chunk()?;
    let closes = tag.starts_with(b"</") && tag[2 + name_len] == b'>';
    (closes && ShortName::starting(tag[2..].first_chunk()?, name_len)? == name)
        .then_some((Leaf { name, name_len, source, text: start..end }, end + name_len + "</>".len()))
}

impl Reader<'_> {
    /// Passes over any white space that is next within the root, which then gives no event.
    #[inline(always)]
    pub fn skip_blank(&mut self) {
        if self.reach_content() {
            self.at = skip_indentation(&self.text, self.at);
        }
    }

    /// Offers the leaves that come next, until one is refused. Those that are taken give no events.
    #[inline(always)]
    pub fn offer_leaves(&mut self, taker: &mut impl Leaves) {
        // The internal subset may give them attributes.
        if !self.reach_content() || self.path.depth() >= self.limits.depth || !self.subset.attributes.is_empty() {
            return;
        }
        let (text, mut at) = (self.text.as_str(), self.at);
        loop {
            if taker.ignores_blank() {
                at = skip_indentation(text, at);
            }
            match leaf_at(text.as_bytes(), at, &self.known_names) {
                Some((leaf, end)) if taker.take(&leaf) => {
                    self.path.pass(leaf.name);
                    at = end;
                }
                _ => break,
            }
        }
        self.at = at;
    }

    /// Whether the content of an element is next.
    #[inline(always)]
    pub(super) fn reach_content(&mut self) -> bool {
        if self.mode == Mode::Closed && self.path.depth() > 1 {
            self.path.pop();
            self.mode = Mode::Content;
        }
        self.mode == Mode::Content
    }
}
