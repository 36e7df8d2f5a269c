//! Values written as JSON, and as they are named in messages.

use crate::check::program::Shape;
use crate::formats::escape;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value, View};

pub fn write(out: &mut Builder, value: &Value, shape: &Shape) -> Outcome {
    match shape {
        Shape::Scalar if value.is_text() => write_string(out, value.bytes()),
        Shape::Scalar => out.push(value),
        Shape::Option(_) if value.is_none() => out.push_bytes(b"null"),
        Shape::Option(inner) => {
            let mut held = value.clone();
            held.unwrap();
            write(out, &held, inner)
        }
        Shape::List(inner) => write_each(out, b"[]", value.items(), |out, item| write(out, item, inner)),
        Shape::Tuple(shapes) => {
            write_each(out, b"[]", value.items().iter().zip(shapes), |out, (item, shape)| write(out, item, shape))
        }
        Shape::Map(inner) => write_each(out, b"{}", value.map().iter(), |out, (key, value)| {
            if key.is_text() {
                write_string(out, key.bytes())?;
            } else {
                write_each(out, b"\"\"", [key], Builder::push)?;
            }
            out.push_bytes(b":")?;
            write(out, value, inner)
        }),
        Shape::Record(fields) => write_each(out, b"{}", fields, |out, (name, index, shape)| {
            write_string(out, name.as_bytes())?;
            out.push_bytes(b":")?;
            write(out, &value.items()[*index], shape)
        }),
    }
}

fn write_string(out: &mut Builder, text: &[u8]) -> Outcome {
    out.push_bytes(b"\"")?;
    escape::json(text, |piece| out.push_bytes(piece))?;
    out.push_bytes(b"\"")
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
