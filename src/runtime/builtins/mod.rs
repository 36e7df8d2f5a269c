//! The built-ins that need nothing but their arguments.

mod collection;
mod encodings;
pub mod json;
pub mod json_decode;
mod json_edit;
pub mod number;
mod split;
mod text;
pub mod trees;
pub mod xml;

pub use collection::{len, list_index};
pub use text::count_characters;

use super::stop::{Outcome, Stop};
use super::value::{Builder, Value};
use crate::check::program::Builtin;

/// Each takes three arguments, of which those that the script did not give are `None`.
pub type Borrowing = fn(&Value, &Value, &Value) -> Outcome<Value>;
/// Owns its first argument, and so can change it in place when nothing else does.
pub type Consuming = fn(Value, &Value, &Value) -> Outcome<Value>;
/// Its result is a text, which it appends.
pub type Writing = fn(&mut Builder, &Value, &Value, &Value) -> Outcome;

#[derive(Clone, Copy)]
pub enum Implementation {
    /// Gives a text, a scalar, or an option of one.
    Plain(Borrowing),
    Borrowing(Borrowing),
    Consuming(Consuming),
    Writing(Writing),
}

/// `None` for the built-ins that have instructions of their own.
pub fn implementation(builtin: &Builtin) -> Option<Implementation> {
    use Implementation::{Borrowing, Consuming, Plain, Writing};
    Some(match builtin {
        Builtin::NegateInt => Plain(|x, _, _| number::negate(x.int())),
        Builtin::NegateFloat => Plain(|x, _, _| Ok((-x.float()).into())),
        Builtin::Range => Borrowing(|from, to, _| Value::list_of((from.int()..to.int()).map(Value::from))),
        Builtin::Fail => Plain(|message, _, _| Err(Stop::run(message.str()))),
        Builtin::Exit => Plain(|code, _, _| Err(exit(code.int()))),
        Builtin::CanEditJson => Plain(|object, json, _| Ok(json_edit::can_edit(object, json).into())),
        Builtin::SetJsonMember => Writing(json_edit::set),
        Builtin::RemoveJsonMember => Writing(|out, object, key, _| json_edit::remove(out, object, key)),
        Builtin::EscapeCell => Writing(|out, cell, _, _| text::escape_cell(out, cell)),
        Builtin::PercentEncode => Writing(|out, text, _, _| encodings::percent_encode(out, text)),
        Builtin::PercentDecode => Plain(|text, _, _| encodings::percent_decode(text)),
        Builtin::Utf16Decode => Plain(|escapes, _, _| encodings::utf16_decode(escapes)),

        Builtin::Split => Borrowing(|text, separator, _| split::split(text, separator)),
        Builtin::Fields => Borrowing(|text, _, _| split::fields(text)),
        Builtin::Join => Writing(|out, list, separator, _| text::join(out, list.items(), separator)),
        Builtin::Trim => Plain(|text, _, _| Ok(text::trim(text))),
        Builtin::Lower => Plain(|text, _, _| text::lower(text)),
        Builtin::Upper => Plain(|text, _, _| text::upper(text)),
        Builtin::Slice => Consuming(|x, from, to| collection::slice(x, from.int(), (!to.is_none()).then(|| to.int()))),
        Builtin::PadLeft => {
            Writing(|out, x, width, fill| text::pad(out, x, width.int(), fill).and_then(|()| out.push(x)))
        }
        Builtin::PadRight => {
            Writing(|out, x, width, fill| out.push(x).and_then(|()| text::pad(out, x, width.int(), fill)))
        }
        Builtin::Contains => Plain(|whole, part, _| Ok(collection::contains(whole, part).into())),
        Builtin::Replace => Writing(text::replace),

        Builtin::ParseFloat => {
            Plain(|text, _, _| number::parse_float(text).ok_or_else(|| number::too_big(text, "a Float")))
        }
        Builtin::TryInt => Plain(|text, _, _| Ok(number::parse_int(text).into())),
        Builtin::TryFloat => Plain(|text, _, _| Ok(number::parse_float(text).into())),
        Builtin::IntToFloat => Plain(|x, _, _| Ok((x.int() as f64).into())),
        Builtin::IntToExactFloat => {
            Plain(|x, _, _| crate::formats::number::exact_float(x.int()).map(Value::from).map_err(Stop::run))
        }
        Builtin::Truncate => Plain(|x, _, _| number::whole_to_int(x.float().trunc())),
        Builtin::Round => Plain(|x, _, _| number::whole_to_int(x.float().round())),
        Builtin::Fixed => Writing(|out, x, places, _| number::fixed(out, x, places.int())),
        Builtin::Abs => Plain(|x, _, _| number::abs(x)),
        Builtin::Min => Borrowing(|x, y, _| Ok(if x.compare(y).is_le() { x } else { y }.clone())),
        Builtin::Max => Borrowing(|x, y, _| Ok(if x.compare(y).is_ge() { x } else { y }.clone())),
        Builtin::Least => Borrowing(|list, _, _| Ok(list.items().iter().min_by(|x, y| x.compare(y)).cloned().into())),
        Builtin::Greatest => {
            Borrowing(|list, _, _| Ok(list.items().iter().max_by(|x, y| x.compare(y)).cloned().into()))
        }
        Builtin::SumInts => Plain(|list, _, _| number::sum_ints(list.items())),
        Builtin::SumFloats => Plain(|list, _, _| number::sum_floats(list.items())),

        Builtin::Sort => Consuming(|list, _, _| Ok(collection::sort(list))),
        Builtin::SortByKeys => Borrowing(|list, keys, _| collection::sort_by_keys(list.items(), keys.items())),
        Builtin::Reverse => Consuming(|x, _, _| collection::reverse(x)),
        Builtin::Take => Consuming(|x, count, _| collection::slice(x, 0, Some(count.int().max(0)))),
        Builtin::Zip => Borrowing(|left, right, _| collection::zip(left.items(), right.items())),
        Builtin::Items => Borrowing(|x, _, _| collection::items(x)),
        Builtin::Keys => Borrowing(|map, _, _| Value::list_of(map.map().iter().map(|entry| entry.0.clone()))),
        Builtin::Values => Borrowing(|map, _, _| Value::list_of(map.map().iter().map(|entry| entry.1.clone()))),
        Builtin::Remove => Consuming(|map, key, _| Ok(collection::remove(map, key))),
        Builtin::Trees(operation) => trees::implementation(*operation),
        _ => return None,
    })
}

fn exit(code: i64) -> Box<Stop> {
    match u8::try_from(code) {
        Ok(status) => Box::new(Stop::Exit(status)),
        Err(_) => Stop::run(format!("exit status {code} is not between 0 and 255")),
    }
}
