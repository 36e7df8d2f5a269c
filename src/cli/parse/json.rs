//! `--as json`: the named groups of a parse.

use crate::cli::pieces::Printer;
use crate::formats::escape;
use crate::matcher::Event;
use crate::parse_tree::{Expression, Group, Kept};
use crate::pattern::Tag;
use foldhash::HashMap;
use std::io::{self, Write};
use std::ops::Range;

/// The tags that start something, and that end it or one of its iterations.
type Brackets = [usize; 2];

/// A long line's JSON is passed on whenever this much of it has gathered.
const HELD_BYTES: usize = 64 << 10;

/// Padded, since whole chunks are copied without a call.
struct Key {
    chunks: Vec<[u8; 16]>,
    len: usize,
}

impl Key {
    fn new(text: String) -> Self {
        let (len, mut bytes) = (text.len(), text.into_bytes());
        bytes.resize(len.next_multiple_of(16), 0);
        Key { chunks: bytes.as_chunks().0.to_vec(), len }
    }

    #[inline(always)]
    fn append_to(&self, held: &mut Vec<u8>) {
        let end = held.len() + self.len;
        self.chunks.iter().for_each(|chunk| held.extend_from_slice(chunk));
        held.truncate(end);
    }
}

struct Field {
    /// The `{` or `,` before it, its name and the colon.
    key: Key,
    lists: Vec<Brackets>,
    group: Brackets,
    inner: Vec<Field>,
}

pub struct Json {
    fields: Vec<Field>,
    /// For each tag, the index of its last event. One more entry serves the tags that no parse passes.
    last: Vec<Option<usize>>,
    held: Vec<u8>,
}

impl Json {
    pub fn new(regex: &Expression, tags: &[Tag]) -> Self {
        let numbers: HashMap<Tag, usize> = tags.iter().copied().zip(0..).collect();
        let number = |tag| numbers.get(&tag).copied().unwrap_or(tags.len());
        let fields = fields(regex, &regex.groups(Kept::Named), &number);
        Json { fields, last: vec![None; tags.len() + 1], held: Vec::new() }
    }

    /// `block` starts with the text that was parsed.
    #[inline]
    pub fn write(&mut self, block: &str, events: &[Event], out: &mut Printer) -> io::Result<()> {
        self.last.fill(None);
        for (index, event) in events.iter().enumerate() {
            self.last[event.tag as usize] = Some(index);
        }
        self.held.clear();
        if self.fields.is_empty() {
            self.held.push(b'{');
        }
        let mut writing = Writing { block: block.as_bytes(), events, last: &self.last, held: &mut self.held, out };
        writing.object(&self.fields, None)?;
        self.held.push(b'\n');
        out.write_all(&self.held)
    }
}

fn fields(regex: &Expression, groups: &[Group], number: &impl Fn(Tag) -> usize) -> Vec<Field> {
    let field = |(index, group): (usize, &Group)| {
        let (binder, before) = (group.number, if index == 0 { '{' } else { ',' });
        let list = |&repeat| [Tag::BeginRepeat { repeat }, Tag::EndIteration { repeat }].map(number);
        Field {
            // A group's name has nothing that JSON escapes.
            key: Key::new(format!("{before}\"{}\":", regex.name(binder).unwrap_or_default())),
            lists: group.repetitions.iter().map(list).collect(),
            group: [Tag::Open { binder }, Tag::Close { binder }].map(number),
            inner: fields(regex, &group.inner, number),
        }
    };
    groups.iter().enumerate().map(field).collect()
}

/// The events of the iteration that is being written. Outside all repetitions a tag is passed at most once.
type Iteration<'a> = Option<&'a Range<usize>>;

struct Writing<'a> {
    block: &'a [u8],
    events: &'a [Event],
    last: &'a [Option<usize>],
    held: &'a mut Vec<u8>,
    out: &'a mut Printer,
}

impl Writing<'_> {
    fn object(&mut self, fields: &[Field], within: Iteration) -> io::Result<()> {
        for field in fields {
            field.key.append_to(self.held);
            if field.lists.is_empty() { self.group(field, within)? } else { self.list(field, &field.lists, within)? }
        }
        self.add(b"}")
    }

    fn list(&mut self, field: &Field, lists: &[Brackets], within: Iteration) -> io::Result<()> {
        let Some((&[begin, end], lists)) = lists.split_first() else { return self.group(field, within) };
        let Some(first) = self.find(begin, within) else { return self.add(b"null") };
        self.held.push(b'[');
        let mut rest = first..within.map_or_else(|| self.last[end].map_or(first, |last| last + 1), |range| range.end);
        while let Some(over) = self.find(end, Some(&rest)) {
            if rest.start > first {
                self.add(b",")?;
            }
            self.list(field, lists, Some(&(rest.start..over)))?;
            rest.start = over + 1;
        }
        self.add(b"]")
    }

    #[inline(always)]
    fn group(&mut self, field: &Field, within: Iteration) -> io::Result<()> {
        let (Some(open), Some(close)) = (self.find(field.group[0], within), self.find(field.group[1], within)) else {
            return self.add(b"null");
        };
        if !field.inner.is_empty() {
            return self.object(&field.inner, within.and(Some(&(open..close))));
        }
        let (start, end) = (self.events[open].at, self.events[close].at);
        self.held.push(b'"');
        escape::json_onto(self.held, &self.block[start..], end - start);
        self.held.push(b'"');
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, punctuation: &[u8]) -> io::Result<()> {
        self.held.extend_from_slice(punctuation);
        if self.held.len() >= HELD_BYTES {
            self.out.write_all(self.held)?;
            self.held.clear();
        }
        Ok(())
    }

    #[inline(always)]
    fn find(&self, tag: usize, within: Iteration) -> Option<usize> {
        match within {
            Some(range) => range.clone().find(|&index| self.events[index].tag as usize == tag),
            None => self.last[tag],
        }
    }
}
