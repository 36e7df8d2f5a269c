//! Values that are not texts, written as an element's content and read back. Neither way recurses.
//!
//! A value is a byte for its kind and a word, followed by a text's bytes or by the values inside a container.
//! Writing them out, where a pointer would be shorter, keeps a text free of anything that needs counting.
#![deny(unsafe_code)]

use std::ops::Range;

use foldhash::HashMap;

use super::text::{MAX_LEN, too_long};
use super::{Builder, CLOSURE, LIST, MAP, Map, TAG_BITS, TEXT, Value};
use crate::matcher::flat::{OPAQUE, is_opaque};
use crate::runtime::stop::Outcome;

const HEADER_BYTES: usize = 9;

impl Value {
    fn children(&self) -> impl Iterator<Item = &Value> {
        let (items, map) = match self.tag() {
            LIST => (self.items(), None),
            CLOSURE => (self.closure().1, None),
            MAP => (&[][..], Some(self.map())),
            _ => (&[][..], None),
        };
        items.iter().chain(map.into_iter().flat_map(Map::iter).flat_map(|(key, value)| [key, value]))
    }

    fn header(&self) -> [u8; HEADER_BYTES] {
        let word = match self.tag() {
            TEXT => self.text_len() as u64,
            LIST => self.items().len() as u64,
            MAP => 2 * self.map().len() as u64,
            CLOSURE => self.payload << 32 | self.closure().1.len() as u64,
            _ => self.payload,
        };
        let mut header = [self.tag() as u8; HEADER_BYTES];
        header[1..].copy_from_slice(&word.to_le_bytes());
        header
    }

    /// The size of what is inside and its longest text, unless that is too large to write. A shared part is measured
    /// only once.
    pub fn measure(&self) -> Outcome<(usize, Option<&Value>)> {
        let (mut size, mut longest) = (0usize, None::<&Value>);
        let mut shared = HashMap::default();
        let mut open = vec![(self, size, self.children())];
        while let Some((container, before, children)) = open.last_mut() {
            let Some(child) = children.next() else {
                if !container.is_sole_owner() {
                    shared.insert((container.head, container.payload), size - *before);
                }
                open.pop();
                continue;
            };
            size += HEADER_BYTES;
            if child.is_text() {
                size += child.text_len();
                longest = longest.filter(|longest| longest.text_len() >= child.text_len()).or(Some(child));
            } else if child.is_container() {
                match shared.get(&(child.head, child.payload)) {
                    Some(known) => size += known,
                    None => open.push((child, size, child.children())),
                }
            }
            if size > MAX_LEN {
                return Err(too_long());
            }
        }
        Ok((size, longest))
    }

    /// Writes a value that is not a text, all but the bytes of its longest text. Gives that text, and where in `out`
    /// it belongs, so that the rest can be put around it without a copy.
    pub fn write_opaque(&self, out: &mut Builder) -> Outcome<Option<(&Value, usize)>> {
        out.push_bytes(&[OPAQUE])?;
        out.push_bytes(&self.header())?;
        if !self.is_container() {
            return Ok(None);
        }
        let (mut longest, mut left_out) = (self.measure()?.1, None);
        let mut open = vec![self.children()];
        while let Some(children) = open.last_mut() {
            let Some(child) = children.next() else {
                open.pop();
                continue;
            };
            out.push_bytes(&child.header())?;
            if longest.take_if(|longest| std::ptr::eq(*longest, child)).is_some() {
                left_out = Some((child, out.len()));
            } else if child.is_text() {
                out.push(child)?;
            } else if child.is_container() {
                open.push(child.children());
            }
        }
        Ok(left_out)
    }

    /// A list as bytes, from which another thread can `thaw` a copy.
    pub fn freeze(&self) -> Outcome<Vec<u8>> {
        let mut out = Builder::default();
        let (longest, at) = self.write_opaque(&mut out)?.map_or((&[][..], 0), |(text, at)| (text.bytes(), at));
        Ok([&out.bytes()[..at], longest, &out.bytes()[at..]].concat())
    }

    pub fn thaw(frozen: &[u8]) -> Outcome<Value> {
        Value::new_text(frozen)?.read_opaque(1)
    }

    /// A run of this sequence's items, or the value that is an element's whole content.
    #[inline]
    pub fn part(&self, range: Range<usize>) -> Outcome<Value> {
        if is_opaque(&self.bytes()[range.clone()]) {
            self.read_opaque(range.start + 1)
        } else {
            Ok(self.subtext(range))
        }
    }

    fn read_opaque(&self, mut at: usize) -> Outcome<Value> {
        // For each container that is being read: its kind, its word, and where its values start in `done`.
        let (mut open, mut done) = (Vec::new(), Vec::new());
        loop {
            let header = &self.bytes()[at..at + HEADER_BYTES];
            let (tag, word) = (usize::from(header[0]), u64::from_le_bytes(header[1..].try_into().expect("a word")));
            at += HEADER_BYTES;
            let mut value = match tag {
                TEXT => {
                    at += word as usize;
                    Some(self.subtext(at - word as usize..at))
                }
                LIST | MAP | CLOSURE => {
                    open.push((tag, word, done.len()));
                    None
                }
                // Making sure of the low bit means that no bytes can pass for a pointer.
                _ => Some(Value::scalar(tag & TAG_BITS | 1, word)),
            };
            loop {
                let Some(&(tag, word, first)) = open.last() else { return Ok(value.expect("nothing is open")) };
                done.extend(value);
                if done.len() - first < word as u32 as usize {
                    break;
                }
                open.pop();
                value = Some(container(tag, word, done.drain(first..))?);
            }
        }
    }
}

fn container(tag: usize, word: u64, mut values: impl ExactSizeIterator<Item = Value>) -> Outcome<Value> {
    match tag {
        LIST => Value::list_of(values),
        CLOSURE => Ok(Value::new_closure((word >> 32) as u32, values)),
        _ => {
            let mut map = Map::default();
            while let (Some(key), Some(value)) = (values.next(), values.next()) {
                map.insert(key, value)?;
            }
            Ok(map.into())
        }
    }
}
