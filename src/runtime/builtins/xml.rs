//! Writing a sequence as XML, and the parts of elements.

use std::ops::Range;

use crate::formats::xml::escape::{self, Unwritable};
use crate::matcher::flat::{ELEMENT, Element, Token, Tokens};
use crate::matcher::mismatch::excerpt;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Builder, Map, Value};

pub fn attributes(element: &Value) -> Outcome<Value> {
    let mut map = Map::default();
    for (name, value) in Element::at(element.bytes(), 0).attributes() {
        map.insert(Value::new_text(name)?, element.subtext(value))?;
    }
    Ok(map.into())
}

pub fn text(out: &mut Builder, sequence: &Value) -> Outcome {
    Tokens::of(sequence.bytes()).try_for_each(|token| match token {
        Token::Text(run) => out.push_part(sequence, run),
        _ => Ok(()),
    })
}

pub fn show(out: &mut Builder, sequence: &Value) -> Outcome {
    let bytes = sequence.bytes();
    let mut tokens = Tokens::of(bytes);
    let is_plain = |content: &[u8]| content.first().is_some_and(|&first| first != ELEMENT) && escape::is_plain(content);
    loop {
        while let Some([name, text]) = tokens.pass_if(is_plain) {
            out.push_bytes(b"<")?;
            out.push_part(sequence, name.clone())?;
            out.push_bytes(b">")?;
            out.push_part(sequence, text)?;
            close(out, sequence, name)?;
        }
        let Some(token) = tokens.next() else { return Ok(()) };
        match token {
            Token::Open(element) => {
                out.push_bytes(b"<")?;
                out.push_part(sequence, element.name_range())?;
                if element.has_attributes() {
                    let attributes = element.attributes().map(|(name, value)| (name, &bytes[value]));
                    out.push_with(|out| write_attributes(out, attributes))??;
                }
                if element.content().is_empty() { out.push_bytes(b"/>")? } else { out.push_bytes(b">")? }
            }
            Token::Text(run) => {
                out.push_with(|out| escape::text(&bytes[run.clone()], out))?.map_err(|c| unwritable(c, &bytes[run]))?;
            }
            Token::Close(element) if !element.content().is_empty() => close(out, sequence, element.name_range())?,
            Token::Close(_) => {}
            Token::Opaque(_) => unreachable!("nothing opaque is shown"),
        }
    }
}

#[inline(always)]
fn close(out: &mut Builder, sequence: &Value, name: Range<usize>) -> Outcome {
    out.push_bytes(b"</")?;
    out.push_part(sequence, name)?;
    out.push_bytes(b">")
}

/// Writes each with a space before it.
pub fn write_attributes<'a>(out: &mut Vec<u8>, attributes: impl Iterator<Item = (&'a [u8], &'a [u8])>) -> Outcome {
    for (name, value) in attributes {
        [b" ", name, b"=\""].iter().for_each(|piece| out.extend_from_slice(piece));
        escape::attribute(value, out).map_err(|c| unwritable(c, value))?;
        out.push(b'"');
    }
    Ok(())
}

#[cold]
pub fn unwritable(fault: Unwritable, text: &[u8]) -> Box<Stop> {
    let text = String::from_utf8_lossy(text);
    Stop::run(format!("{fault}, which is in {}", excerpt(&text, text.find(fault.0).unwrap_or(0))))
}
