//! Reading JSON (RFC 8259) in place. A cursor walks the text once and hands out ranges of it, and `None` means
//! that the text is not JSON or does not hold what was asked for.

use std::borrow::Cow;
use std::ops::Range;

use super::number;

/// The top bit of the first byte that a string cannot hold as it is. Bits above that one mean nothing.
#[inline(always)]
pub fn special_bytes(bytes: [u8; 8]) -> u64 {
    let (word, each) = (u64::from_le_bytes(bytes), |byte| u64::from_le_bytes([byte; 8]));
    let below = |word: u64, limit| word.wrapping_sub(each(limit)) & !word;
    (below(word, b' ') | below(word ^ each(b'"'), 1) | below(word ^ each(b'\\'), 1)) & each(0x80)
}

/// Said of a text for which `passes_depth_limit` holds.
pub const DEPTH_LIMIT: &str = "the JSON types nest at most four deep";

/// Whether `next` opens a fifth array or object within those that the last line of `before` leaves open.
pub fn passes_depth_limit(before: &str, next: char) -> bool {
    let mut bytes = before.rsplit('\n').next().unwrap_or(before).bytes();
    let (mut depth, mut in_string) = (0_usize, false);
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => _ = bytes.next(),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    depth >= 4 && !in_string && matches!(next, '[' | '{')
}

/// A well-formed string.
pub struct Quoted {
    /// Without the quotes.
    pub inside: Range<usize>,
    pub has_escapes: bool,
}

pub struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Cursor { text: text.as_bytes(), at: 0 }
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.at)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    pub fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }

    /// Takes a mark or a word, if it is next.
    #[inline(always)]
    pub fn take(&mut self, token: &str) -> bool {
        let found = self.peek().is_some() && self.text[self.at..].starts_with(token.as_bytes());
        self.at += if found { token.len() } else { 0 };
        found
    }

    #[inline(always)]
    fn expect(&mut self, token: &str) -> Option<()> {
        self.take(token).then_some(())
    }

    /// Whether an array has another entry, which is then next.
    #[inline]
    pub fn next_entry(&mut self, is_first: bool) -> Option<bool> {
        self.next_within("[", "]", is_first)
    }

    /// The key of an object's next member, if it has another, whose value is then next.
    #[inline]
    pub fn next_key(&mut self, is_first: bool) -> Option<Option<Quoted>> {
        if !self.next_within("{", "}", is_first)? {
            return Some(None);
        }
        let key = self.string()?;
        self.expect(":").map(|()| Some(key))
    }

    #[inline(always)]
    fn next_within(&mut self, open: &str, close: &str, is_first: bool) -> Option<bool> {
        if is_first {
            self.expect(open).map(|()| !self.take(close))
        } else if self.take(",") {
            Some(true)
        } else {
            self.expect(close).map(|()| false)
        }
    }

    pub fn string(&mut self) -> Option<Quoted> {
        self.expect("\"")?;
        let (start, mut at, mut has_escapes) = (self.at, self.at, false);
        loop {
            while let Some(&bytes) = self.text[at..].first_chunk() {
                let special = special_bytes(bytes);
                if special != 0 {
                    at += special.trailing_zeros() as usize / 8;
                    break;
                }
                at += 8;
            }
            match self.text[at..] {
                [b'"', ..] => break,
                [b'\\', ..] => (at, has_escapes) = (at + escape_at(&self.text[at..])?.1, true),
                [] | [..b' ', ..] => return None,
                _ => at += 1,
            }
        }
        self.at = at + 1;
        Some(Quoted { inside: start..at, has_escapes })
    }

    /// The UTF-8 that a string stands for, unless it has half of a surrogate pair.
    #[inline]
    pub fn contents(&self, string: &Quoted) -> Option<Cow<'a, [u8]>> {
        let inside = &self.text[string.inside.clone()];
        if string.has_escapes { unescaped(inside).map(Cow::Owned) } else { Some(Cow::Borrowed(inside)) }
    }

    fn take_byte(&mut self, choices: &[u8]) -> bool {
        let found = self.text.get(self.at).is_some_and(|byte| choices.contains(byte));
        self.at += usize::from(found);
        found
    }

    fn digits(&mut self) -> Option<()> {
        let count = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        (count > 0).then_some(())
    }

    pub fn number(&mut self) -> Option<&'a [u8]> {
        self.peek()?;
        let start = self.at;
        self.take_byte(b"-");
        if !self.take_byte(b"0") {
            self.digits()?;
        }
        if self.take_byte(b".") {
            self.digits()?;
        }
        if self.take_byte(b"eE") {
            self.take_byte(b"+-");
            self.digits()?;
        }
        Some(&self.text[start..self.at])
    }

    /// A number that is exactly a whole one in range, however it is written.
    pub fn int(&mut self) -> Option<i64> {
        let written = self.number()?;
        number::parse_int(written).or_else(|| exactly_whole(str::from_utf8(written).ok()?))
    }

    /// Passes over one value of any depth, and tells where it was.
    pub fn skip(&mut self) -> Option<Range<usize>> {
        self.peek()?;
        let (start, mut open) = (self.at, Brackets::default());
        loop {
            let mut is_first = false;
            match self.peek()? {
                bracket @ (b'[' | b'{') => {
                    open.push(bracket == b'{');
                    is_first = true;
                }
                b'"' => _ = self.string()?,
                b't' => self.expect("true")?,
                b'f' => self.expect("false")?,
                b'n' => self.expect("null")?,
                _ => _ = self.number()?,
            }
            loop {
                let has_more = match open.is_in_object() {
                    None => return Some(start..self.at),
                    Some(true) => self.next_key(is_first)?.is_some(),
                    Some(false) => self.next_entry(is_first)?,
                };
                if has_more {
                    break;
                }
                open.pop();
                is_first = false;
            }
        }
    }
}

/// The open arrays and objects, a bit each, so that ordinary depths need no allocation.
#[derive(Default)]
struct Brackets {
    depth: usize,
    innermost: u64,
    outer: Vec<u64>,
}

impl Brackets {
    fn is_word_full(&self) -> bool {
        self.depth > 0 && self.depth.is_multiple_of(64)
    }

    fn push(&mut self, is_object: bool) {
        if self.is_word_full() {
            self.outer.push(self.innermost);
        }
        self.innermost = self.innermost << 1 | u64::from(is_object);
        self.depth += 1;
    }

    fn pop(&mut self) {
        self.depth -= 1;
        self.innermost >>= 1;
        if self.is_word_full() {
            self.innermost = self.outer.pop().expect("it was saved on the way in");
        }
    }

    fn is_in_object(&self) -> Option<bool> {
        (self.depth > 0).then_some(self.innermost & 1 == 1)
    }
}

/// The UTF-16 unit and the length of the escape that a text starts with.
fn escape_at(text: &[u8]) -> Option<(u32, usize)> {
    let byte = match *text.strip_prefix(b"\\")?.first()? {
        b'u' => {
            let step = |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)?);
            return Some((text.get(2..6)?.iter().try_fold(0, step)?, 6));
        }
        same @ (b'"' | b'\\' | b'/') => same,
        b'b' => b'\x08',
        b'f' => b'\x0c',
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        _ => return None,
    };
    Some((byte.into(), 2))
}

fn unescaped(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(rest.len());
    while let Some(at) = memchr::memchr(b'\\', rest) {
        text.extend_from_slice(&rest[..at]);
        let (mut code, len) = escape_at(&rest[at..])?;
        rest = &rest[at + len..];
        if let 0xd800..0xdc00 = code {
            let (low @ 0xdc00..0xe000, len) = escape_at(rest)? else { return None };
            (code, rest) = (0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00), &rest[len..]);
        }
        text.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    }
    text.extend_from_slice(rest);
    Some(text)
}

/// Works on the digits of a well-formed number, since a float would round them.
fn exactly_whole(number: &str) -> Option<i64> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let significant = digits.trim_end_matches('0');
    if matches!(significant, "" | "-") {
        return Some(0);
    }
    let zeros = exponent.parse::<i64>().ok()?.checked_add((digits.len() - significant.len()) as i64)?;
    let zeros = u32::try_from(zeros.checked_sub(fraction.len() as i64)?).ok()?;
    significant.parse::<i64>().ok()?.checked_mul(10_i64.checked_pow(zeros)?)
}
