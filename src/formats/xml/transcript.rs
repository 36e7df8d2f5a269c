//! A document's events written out as XML again, for tests and fuzzing to compare.

use std::io::{self, Read};

use super::{Error, Event, Leaves, Limits, Reader, escape};
use crate::formats::Decoding;
use crate::matcher::flat::Leaf;

/// Gives its bytes a few at a time.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

/// The document without anything that its reader hides, and the position and path of each tag.
pub fn transcript(bytes: &[u8], piece: usize, limits: Limits) -> Result<(String, Vec<String>), Box<Error>> {
    transcribe(bytes, piece, limits, false)
}

/// Writes out every leaf.
impl Leaves for Vec<u8> {
    fn ignores_blank(&self) -> bool {
        false
    }

    fn take(&mut self, leaf: &Leaf) -> bool {
        let name = &leaf.name.0.to_le_bytes()[..leaf.name_len];
        self.extend([b"<", name, b">"].concat());
        escape::text(&leaf.source[leaf.text.clone()], self).expect("what was read can be written");
        self.extend([b"</", name, b">"].concat());
        true
    }
}

/// Leaves that are taken whole have no places.
pub fn transcribe(
    bytes: &[u8],
    piece: usize,
    limits: Limits,
    takes_leaves: bool,
) -> Result<(String, Vec<String>), Box<Error>> {
    let mut reader = Reader::new(Box::new(Trickle(bytes, piece)), Decoding::default(), limits);
    let (mut out, mut places) = (Vec::new(), Vec::new());
    loop {
        if takes_leaves {
            reader.offer_leaves(&mut out);
        }
        match reader.next()? {
            Event::Start => {
                out.extend(format!("<{}", reader.name()).bytes());
                for (name, value) in reader.attributes() {
                    out.extend(format!(" {name}=\"").bytes());
                    escape::attribute(value.as_bytes(), &mut out).expect("what was read can be written");
                    out.push(b'"');
                }
                out.push(b'>');
            }
            Event::End => out.extend(format!("</{}>", reader.name()).bytes()),
            Event::Text(_) => {
                escape::text(reader.text().as_bytes(), &mut out).expect("what was read can be written");
                continue;
            }
            Event::Aside => continue,
            Event::Finished => return Ok((String::from_utf8(out).expect("escapes keep characters whole"), places)),
        }
        places.push(format!("{}:{} {}", reader.position().line, reader.position().column, reader.path()));
    }
}

/// Panics if the result depends on where reads end or on taking leaves whole, or if what is written does not read back the same.
pub fn check_consistency(bytes: &[u8], pieces: &[usize]) {
    let limits = Limits { expansion: 1 << 16, ..Limits::USUAL };
    let whole = transcript(bytes, usize::MAX, limits);
    // The decoder guesses at the cause of bad bytes from as many as it has.
    let is_text = str::from_utf8(bytes).is_ok_and(|text| !text.contains(|c| c < '\t') && !text.contains("encoding"));
    for &piece in pieces {
        let split = transcript(bytes, piece, limits);
        assert!(split == whole || (!is_text && split.is_err() && whole.is_err()), "{whole:?}\n{split:?}");
    }
    match (transcribe(bytes, usize::MAX, limits, true), &whole) {
        (Ok((written, places)), Ok(whole)) => {
            let mut all_places = whole.1.iter();
            assert!(written == whole.0 && places.iter().all(|place| all_places.any(|it| it == place)), "{places:?}");
        }
        (with_leaves, whole) => assert_eq!(&with_leaves, whole),
    }
    if let Ok((written, _)) = whole {
        assert_eq!(transcript(written.as_bytes(), usize::MAX, limits).map(|again| again.0), Ok(written));
    }
}
