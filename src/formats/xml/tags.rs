//! Scanning start tags, with their attributes, and end tags.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::chars::{collapse_spaces, is_name_start, is_same, name_end, skip_spaces, value_start};
use super::entities::Entities;
use super::reader::Mode;
use super::{Event, Halt, Reader, Scan};
use crate::formats::dtd::AttributeList;
use crate::matcher::short::ShortName;

const MAX_ATTRIBUTES: usize = 10_000;
/// Beyond so many attributes, a name is looked up by its hash.
const FEW_ATTRIBUTES: usize = 12;

#[derive(Default)]
pub struct Attributes {
    /// Each name, directly followed by its value.
    text: String,
    bounds: Vec<Bounds>,
    /// Indices of the first so many of `bounds`.
    hashed: HashTable<usize>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct Bounds {
    name: usize,
    value: usize,
    end: usize,
    /// Where the attribute was written in the reader's text.
    written: usize,
}

impl Attributes {
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + Clone {
        self.bounds.iter().map(|bounds| (&self.text[bounds.name..bounds.value], &self.text[bounds.value..bounds.end]))
    }

    pub fn offset(&self, index: usize) -> Option<usize> {
        self.bounds.get(index).map(|bounds| bounds.written)
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.text.clear();
        self.bounds.clear();
        if !self.hashed.is_empty() {
            self.hashed = HashTable::new();
        }
    }

    #[inline(always)]
    fn has(&mut self, name: &str) -> bool {
        let name_of = |index: usize| &self.text.as_bytes()[self.bounds[index].name..self.bounds[index].value];
        if self.bounds.len() <= FEW_ATTRIBUTES {
            return (0..self.bounds.len()).any(|index| is_same(name_of(index), name.as_bytes()));
        }
        let hash = |&index: &usize| self.hasher.hash_one(name_of(index));
        for index in self.hashed.len()..self.bounds.len() {
            self.hashed.insert_unique(hash(&index), index, hash);
        }
        self.hashed.find(self.hasher.hash_one(name.as_bytes()), |&index| name_of(index) == name.as_bytes()).is_some()
    }

    /// Adds an attribute whose value `write` appends.
    #[inline(always)]
    fn push<T>(&mut self, name: &str, written: usize, write: impl FnOnce(&mut String) -> Scan<T>) -> Scan<T> {
        if self.bounds.len() == MAX_ATTRIBUTES {
            return Err(Halt::limit(written, format!("this tag passes the limit of {MAX_ATTRIBUTES} attributes")));
        }
        let start = self.text.len();
        self.text.push_str(name);
        let result = write(&mut self.text)?;
        self.bounds.push(Bounds { name: start, value: start + name.len(), end: self.text.len(), written });
        Ok(result)
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub(super) fn start_tag(&mut self) -> Scan<Event> {
        let name = self.at + 1..name_end(&self.text, self.at + 1, "a tag").map_err(|halt| self.bad_name(halt))?;
        if self.path.depth() >= self.limits.depth {
            return Err(self.too_deep());
        }
        self.attributes.clear();
        let is_plain = self.text.as_bytes()[name.end] == b'>' && self.subset.attributes.is_empty();
        let end = if is_plain { name.end } else { self.attribute_list(name.end)? };
        let short = ShortName::within(self.text.as_bytes(), name.clone()).inspect(|&it| self.known_names.add(it));
        self.path.push(&self.text[name], short);
        (self.at, self.mode) =
            if self.text.as_bytes()[end] == b'/' { (end + 2, Mode::EmptyTag) } else { (end + 1, Mode::Content) };
        Ok(Event::Start)
    }

    #[cold]
    fn bad_name(&self, halt: Halt) -> Halt {
        if self.text[self.at + 1..].starts_with(|c| !is_name_start(c)) {
            return Halt::malformed(self.at, "this `<` is not followed by an element's name; in text, write `&lt;`");
        }
        halt
    }

    #[cold]
    fn too_deep(&self) -> Halt {
        let limit = self.limits.depth;
        Halt::limit(
            self.at,
            format!("elements nest deeper than the limit of {limit}, which `--limit nesting=N` raises"),
        )
    }

    /// Reads from the end of the element's name, and gives the offset of the `>` or `/>`.
    fn attribute_list(&mut self, mut at: usize) -> Scan<usize> {
        self.earn();
        let (text, mut allowance) = (self.text.as_str(), self.allowance);
        let entities = Entities { own: &self.subset, given: &self.given };
        let element = &text[self.at + 1..at];
        let declared = if self.subset.attributes.is_empty() { None } else { self.subset.attributes.get(element) };
        let named = self.normalising.as_ref().and_then(|dtd| dtd.attributes.get(element));
        let end = loop {
            let start = skip_spaces(text, at);
            match text.as_bytes()[start..] {
                [b'>', ..] | [b'/', b'>', ..] => break start,
                [b'/', ..] => return Err(Halt::expected(text, start + 1, "`>` after `/`", "a tag")),
                _ if start == at => return Err(Halt::expected(text, at, "white space, `>` or `/>`", "a tag")),
                _ => {}
            }
            let name = &text[start..name_end(text, start, "a tag")?];
            if self.attributes.has(name) {
                return Err(Halt::malformed(start, format!("the attribute `{name}` is given twice")));
            }
            let (quote, value) = value_start(text, start + name.len(), "a tag")?;
            at = self.attributes.push(name, start, |out| {
                let from = out.len();
                let end = entities.value(text, value, quote, &mut allowance, out)?;
                let is_tokenised = |list: &AttributeList| list.is_tokenised(name);
                if declared.is_some_and(is_tokenised) || named.is_some_and(is_tokenised) {
                    collapse_spaces(out, from);
                }
                Ok(end)
            })?;
        };
        for (name, value) in declared.into_iter().flat_map(AttributeList::defaults) {
            if !self.attributes.has(name) {
                allowance.spend(name.len() + value.len(), self.at)?;
                self.attributes.push(name, self.at, |out| {
                    out.push_str(value);
                    Ok(())
                })?;
            }
        }
        self.allowance = allowance;
        Ok(end)
    }

    #[inline(always)]
    pub(super) fn end_tag(&mut self) -> Scan<Event> {
        let (name, rest) = (self.path.name().as_bytes(), &self.text.as_bytes()[self.at + 2..]);
        let is_plain =
            rest.get(name.len()) == Some(&b'>') && is_same(&rest[..name.len()], name) && self.suspended.is_empty();
        self.at = if is_plain { self.at + name.len() + 3 } else { self.unusual_end_tag()? };
        self.mode = Mode::Closed;
        Ok(Event::End)
    }

    #[inline(never)]
    fn unusual_end_tag(&self) -> Scan<usize> {
        let (text, open) = (self.text.as_str(), self.path.name());
        let end = name_end(text, self.at + 2, "an end tag")?;
        let name = &text[self.at + 2..end];
        if name != open {
            return Err(Halt::malformed(self.at, format!("expected `</{open}>`, found `</{name}>`")));
        }
        if self.suspended.last().is_some_and(|outer| outer.depth == self.path.depth()) {
            return Err(Halt::malformed(self.at, format!("`</{name}>` ends an element that the entity did not start")));
        }
        let end = skip_spaces(text, end);
        if text[end..].starts_with('>') { Ok(end + 1) } else { Err(Halt::expected(text, end, "`>`", "an end tag")) }
    }
}
