//! References, what they stand for, and the limits on expanding them.

use std::sync::Arc;

use super::chars::{is_legal, is_name_start, name_end};
use super::{Fault, Halt, Scan};
use crate::formats::dtd::{Dtd, Entity};

/// The bytes of one tag, before and after its references are expanded, or of a DOCTYPE.
pub const MAX_MARKUP_BYTES: usize = 64 << 20;
const MAX_NESTING: usize = 40;
/// What each byte of input adds to the allowance.
const EXPANSION_PER_BYTE: u64 = 10;

pub enum Reference<'t> {
    Character(char),
    Entity(&'t str),
}

/// The reference whose `&` is at `at`, and its end.
pub fn reference(text: &str, at: usize) -> Scan<(Reference<'_>, usize)> {
    const WITHIN: &str = "a reference";
    let (radix, start) = match text.as_bytes()[at + 1..] {
        [b'#', b'x', ..] => (16, at + 3),
        [b'#', ..] => (10, at + 2),
        [] => return Err(Halt::Short(WITHIN)),
        _ => {
            let bare = || Halt::malformed(at, "this `&` starts no reference such as `&name;`; write it as `&amp;`");
            if !text[at + 1..].starts_with(is_name_start) {
                return Err(bare());
            }
            let end = name_end(text, at + 1, WITHIN)?;
            let name = &text[at + 1..end];
            return if text.as_bytes()[end] == b';' { Ok((Reference::Entity(name), end + 1)) } else { Err(bare()) };
        }
    };
    let end = text[start..].find(|c: char| !c.is_digit(radix)).map_or(text.len(), |len| start + len);
    if end == start || text.as_bytes().get(end) != Some(&b';') {
        return Err(Halt::expected(text, end, if end == start { "a digit" } else { "`;`" }, WITHIN));
    }
    match u32::from_str_radix(&text[start..end], radix).ok().and_then(char::from_u32) {
        Some(c) if is_legal(c) => Ok((Reference::Character(c), end + 1)),
        Some(c) => Err(Halt::malformed(at, format!("{}, even as a reference", super::escape::Unwritable(c)))),
        None => Err(Halt::malformed(at, "the number in this reference is not that of a character")),
    }
}

/// The same, with the five entities that need no declaration taken as characters.
pub fn resolved_reference(text: &str, at: usize) -> Scan<(Reference<'_>, usize)> {
    let (reference, end) = reference(text, at)?;
    let character = match reference {
        Reference::Entity("amp") => '&',
        Reference::Entity("lt") => '<',
        Reference::Entity("gt") => '>',
        Reference::Entity("quot") => '"',
        Reference::Entity("apos") => '\'',
        other => return Ok((other, end)),
    };
    Ok((Reference::Character(character), end))
}

/// How much text may still be added to what was read.
#[derive(Clone, Copy)]
pub struct Allowance {
    limit: u64,
    spent: u64,
    /// The bytes of input so far.
    pub read: u64,
}

impl Allowance {
    pub fn new(limit: u64) -> Self {
        Allowance { limit, spent: 0, read: 0 }
    }

    pub fn spend(&mut self, bytes: usize, at: usize) -> Scan<()> {
        self.spent += bytes as u64;
        if self.spent > self.limit + self.read * EXPANSION_PER_BYTE {
            let message = format!(
                "entities and defaults expand past the limit of {} bytes and {EXPANSION_PER_BYTE} for each byte read, \
                 which `--limit expansion=N` raises",
                self.limit
            );
            return Err(Halt::limit(at, message));
        }
        Ok(())
    }
}

/// Refuses to enter the entity `name` from within those that are `open`, if it is one of them or they are too many.
pub fn check_nesting<'n>(name: &str, mut open: impl ExactSizeIterator<Item = &'n str>, at: usize) -> Scan<()> {
    if open.len() >= MAX_NESTING {
        Err(Halt::limit(at, format!("entities nest deeper than the limit of {MAX_NESTING}")))
    } else if open.any(|open| open == name) {
        Err(Halt::malformed(at, format!("the entity `{name}` refers to itself")))
    } else {
        Ok(())
    }
}

/// The general entities that a reference may mean.
#[derive(Clone, Copy)]
pub struct Entities<'d> {
    pub own: &'d Dtd,
    /// Those of DTDs that the user named, which come second.
    pub given: &'d [Arc<Dtd>],
}

impl<'d> Entities<'d> {
    /// The entity's name and its replacement text.
    pub fn find(self, name: &str, at: usize) -> Scan<(&'d Arc<str>, &'d str)> {
        let mut dtds = [self.own].into_iter().chain(self.given.iter().map(|dtd| &**dtd));
        let problem = match dtds.find_map(|dtd| dtd.entities.get_key_value(name)) {
            Some((name, Entity::Internal(text))) => return Ok((name, text)),
            Some((_, Entity::External)) => "is external, and a document never makes Relam open another file",
            Some((_, Entity::Unparsed)) => "is unparsed data, which only an attribute may name",
            None if self.own.is_partial && self.given.is_empty() => {
                "is not declared in the document, and a document never makes Relam open its external DTD"
            }
            None => "is not declared",
        };
        Err(Halt::malformed(at, format!("the entity `&{name};` {problem}")))
    }

    /// Appends the normalised value that starts at `at`, and gives the offset after its closing `quote`.
    #[inline(always)]
    pub fn value(self, text: &str, at: usize, quote: u8, allowance: &mut Allowance, out: &mut String) -> Scan<usize> {
        let end = plain_end(text, at);
        out.push_str(&text[at..end]);
        if text.as_bytes().get(end) == Some(&quote) {
            return Ok(end + 1);
        }
        Value { entities: self, allowance, out, open: Vec::new() }.append(text, end, Some(quote))
    }
}

#[inline(always)]
fn plain_end(text: &str, at: usize) -> usize {
    let stops = |&byte: &u8| byte <= b'<' && matches!(byte, b'"' | b'\'' | b'<' | b'&' | b'\t' | b'\n' | b'\r');
    text.as_bytes()[at..].iter().position(stops).map_or(text.len(), |len| at + len)
}

/// An attribute's value as it is being built.
struct Value<'d, 'o> {
    entities: Entities<'d>,
    allowance: &'o mut Allowance,
    out: &'o mut String,
    open: Vec<&'d str>,
}

impl Value<'_, '_> {
    /// Without a quote, goes to the end of the text.
    fn append(&mut self, text: &str, mut at: usize, quote: Option<u8>) -> Scan<usize> {
        loop {
            let end = plain_end(text, at);
            self.out.push_str(&text[at..end]);
            at = end + 1;
            match text.as_bytes().get(end).copied() {
                stop if stop == quote => return Ok(at),
                None => return Err(Halt::Short("an attribute's value")),
                Some(b'<') => return Err(Halt::malformed(end, "an attribute's value may not hold `<`; write `&lt;`")),
                Some(b'&') => {
                    let (reference, after) = resolved_reference(text, end)?;
                    match reference {
                        Reference::Character(c) => self.out.push(c),
                        Reference::Entity(name) => self.expand(name, end)?,
                    }
                    at = after;
                }
                Some(other @ (b'"' | b'\'')) => self.out.push(other.into()),
                Some(_) => self.out.push(' '),
            }
        }
    }

    fn expand(&mut self, name: &str, at: usize) -> Scan<()> {
        let (name, text) = self.entities.find(name, at)?;
        check_nesting(name, self.open.iter().copied(), at)?;
        self.allowance.spend(text.len(), at)?;
        if self.out.len() + text.len() > MAX_MARKUP_BYTES {
            return Err(too_long("a tag", at));
        }
        self.open.push(name);
        self.append(text, 0, None).map_err(|halt| Fault { at, ..halt.into_fault(&format!("`&{name};`"), 0) })?;
        self.open.pop();
        Ok(())
    }
}

pub fn too_long(what: &str, at: usize) -> Halt {
    Halt::limit(at, format!("{what} is longer than the limit of {} MiB", MAX_MARKUP_BYTES >> 20))
}
