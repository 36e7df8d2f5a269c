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

struct Field {
    /// The `{` or `,` before it, its name and the colon.
    key: String,
    lists: Vec<Brackets>,
    group: Brackets,
    inner: Vec<Field>,
}

pub struct Json {
    fields: Vec<Field>,
    /// For each tag, the index of its last event. One more entry serves the tags that no parse passes.
    last: Vec<Option<usize>>,
}

impl Json {
    pub fn new(regex: &Expression, tags: &[Tag]) -> Self {
        let numbers: HashMap<Tag, usize> = tags.iter().copied().zip(0..).collect();
        let number = |tag| numbers.get(&tag).copied().unwrap_or(tags.len());
        Json { fields: fields(regex, &regex.groups(Kept::Named), &number), last: vec![None; tags.len() + 1] }
    }

    #[inline]
    pub fn write(&mut self, text: &str, events: &[Event], out: &mut Printer) -> io::Result<()> {
        self.last.fill(None);
        for (index, event) in events.iter().enumerate() {
            self.last[event.tag as usize] = Some(index);
        }
        let mut writing = Writing { text: text.as_bytes(), events, last: &self.last, out };
        writing.object(&self.fields, None)?;
        out.write_all(if self.fields.is_empty() { b"{}\n" } else { b"}\n" })
    }
}

fn fields(regex: &Expression, groups: &[Group], number: &impl Fn(Tag) -> usize) -> Vec<Field> {
    let field = |(index, group): (usize, &Group)| {
        let (binder, before) = (group.number, if index == 0 { '{' } else { ',' });
        let list = |&repeat| [Tag::BeginRepeat { repeat }, Tag::EndIteration { repeat }].map(number);
        Field {
            // A group's name has nothing that JSON escapes.
            key: format!("{before}\"{}\":", regex.name(binder).unwrap_or_default()),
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
    text: &'a [u8],
    events: &'a [Event],
    last: &'a [Option<usize>],
    out: &'a mut Printer,
}

impl Writing<'_> {
    /// All but the closing brace.
    fn object(&mut self, fields: &[Field], within: Iteration) -> io::Result<()> {
        fields.iter().try_for_each(|field| {
            self.out.write_all(field.key.as_bytes())?;
            if field.lists.is_empty() { self.group(field, within) } else { self.list(field, &field.lists, within) }
        })
    }

    fn list(&mut self, field: &Field, lists: &[Brackets], within: Iteration) -> io::Result<()> {
        let Some((&[begin, end], lists)) = lists.split_first() else { return self.group(field, within) };
        let Some(first) = self.find(begin, within) else { return self.out.write_all(b"null") };
        self.out.write_all(b"[")?;
        let mut rest = first..within.map_or_else(|| self.last[end].map_or(first, |last| last + 1), |range| range.end);
        while let Some(over) = self.find(end, Some(&rest)) {
            if rest.start > first {
                self.out.write_all(b",")?;
            }
            self.list(field, lists, Some(&(rest.start..over)))?;
            rest.start = over + 1;
        }
        self.out.write_all(b"]")
    }

    #[inline(always)]
    fn group(&mut self, field: &Field, within: Iteration) -> io::Result<()> {
        let (Some(open), Some(close)) = (self.find(field.group[0], within), self.find(field.group[1], within)) else {
            return self.out.write_all(b"null");
        };
        if !field.inner.is_empty() {
            self.object(&field.inner, within.and(Some(&(open..close))))?;
            return self.out.write_all(b"}");
        }
        self.out.write_all(b"\"")?;
        escape::json(&self.text[self.events[open].at..self.events[close].at], |piece| self.out.write_all(piece))?;
        self.out.write_all(b"\"")
    }

    #[inline(always)]
    fn find(&self, tag: usize, within: Iteration) -> Option<usize> {
        match within {
            Some(range) => range.clone().find(|&index| self.events[index].tag as usize == tag),
            None => self.last[tag],
        }
    }
}
