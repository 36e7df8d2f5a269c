//! Values written as JSON, and as they are named in messages.

use crate::check::program::Shape;
use crate::formats::escape;
use crate::formats::json::special_bytes;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value, View};

pub fn write(out: &mut Builder, value: &Value, shape: &Shape) -> Outcome {
    match shape {
        Shape::Text => write_string(out, value),
        Shape::PlainText => write_quoted(out, value),
        Shape::Scalar => out.push(value),
        Shape::Option(_) if value.is_none() => out.push_bytes(b"null"),
        Shape::Option(inner) => {
            let mut held = value.clone();
            held.unwrap();
            write(out, &held, inner)
        }
        Shape::List(inner) => write_each(out, b"[]", value.items(), |out, item| write(out, item, inner)),
        Shape::Map(inner) => write_each(out, b"{}", value.map().iter(), |out, (key, value)| {
            if key.is_text() { write_string(out, key) } else { write_quoted(out, key) }?;
            out.push_bytes(b":")?;
            write(out, value, inner)
        }),
        Shape::Fields(fields, close) => {
            for (before, index, shape) in fields {
                out.push_bytes(before.as_bytes())?;
                write(out, &value.items()[*index], shape)?;
            }
            out.push_bytes(close.as_bytes())
        }
    }
}

#[inline(always)]
fn write_quoted(out: &mut Builder, value: &Value) -> Outcome {
    out.push_bytes(b"\"")?;
    out.push(value)?;
    out.push_bytes(b"\"")
}

#[inline]
pub fn write_string(out: &mut Builder, text: &Value) -> Outcome {
    let (len, mut at) = (text.text_len(), 0);
    while at < len {
        let special = special_bytes(text.window(at));
        if special != 0 && at + (special.trailing_zeros() as usize / 8) < len {
            out.push_bytes(b"\"")?;
            escape::json(text.bytes(), |piece| out.push_bytes(piece))?;
            return out.push_bytes(b"\"");
        }
        at += 8;
    }
    write_quoted(out, text)
}

fn write_each<T>(
    out: &mut Builder,
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Builder, T) -> Outcome,
) -> Outcome {
    out.push_bytes(&brackets[..1])?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push_bytes(b",")?;
        }
        write(out, item)?;
    }
    out.push_bytes(&brackets[1..])
}

/// A number or a map's key, kept short and on one line.
pub fn describe(value: &Value) -> String {
    const MAX_CHARACTERS: usize = 60;
    const MAX_ITEMS: usize = 8;
    match value.view() {
        View::Text(_) => match value.str().char_indices().nth(MAX_CHARACTERS) {
            Some((end, _)) => format!("{:?}…", &value.str()[..end]),
            None => format!("{:?}", value.str()),
        },
        View::Int(number) => number.to_string(),
        View::Float(number) => crate::formats::number::show_float(number),
        View::Bool(truth) => truth.to_string(),
        View::List(items) => {
            let shown: Vec<String> = items.iter().take(MAX_ITEMS).map(describe).collect();
            format!("({}{})", shown.join(", "), if items.len() > MAX_ITEMS { ", …" } else { "" })
        }
        View::Nothing(_) => "None".to_owned(),
        View::Map(_) | View::Closure => "…".to_owned(),
    }
}
