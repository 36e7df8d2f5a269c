//! Changing one member of a JSON object, and copying the rest byte for byte.

use std::ops::Range;

use super::json::write_string;
use crate::formats::json::Cursor;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value};

struct Member {
    start: usize,
    value: Range<usize>,
    has_key: bool,
}

/// The members of a text that is known to be an object, and whether each has this key.
fn members<'a>(object: &'a Value, key: &'a Value) -> impl Iterator<Item = Member> {
    let (mut cursor, mut is_first) = (Cursor::new(object.str()), true);
    std::iter::from_fn(move || {
        let name = cursor.next_key(std::mem::take(&mut is_first))??;
        let has_key = cursor.contents(&name).is_some_and(|name| *name == *key.bytes());
        Some(Member { start: name.inside.start - 1, value: cursor.skip()?, has_key })
    })
}

pub fn can_edit(object: &Value, json: &Value) -> bool {
    let is_json = |text: &Value| {
        let mut cursor = Cursor::new(text.str());
        cursor.skip().is_some() && cursor.is_at_end()
    };
    Cursor::new(object.str()).take("{") && is_json(object) && (json.is_none() || is_json(json))
}

pub fn set(out: &mut Builder, object: &Value, key: &Value, json: &Value) -> Outcome {
    let (mut copied, mut last_end) = (0, None);
    for Member { value, has_key, .. } in members(object, key) {
        if has_key {
            out.push_part(object, copied..value.start)?;
            out.push(json)?;
            copied = value.end;
        }
        last_end = Some(value.end);
    }
    if copied == 0 {
        copied = last_end.unwrap_or_else(|| object.str().find('{').map_or(0, |brace| brace + 1));
        out.push_part(object, 0..copied)?;
        if last_end.is_some() {
            out.push_bytes(b",")?;
        }
        write_string(out, key)?;
        out.push_bytes(b":")?;
        out.push(json)?;
    }
    out.push_part(object, copied..object.text_len())
}

pub fn remove(out: &mut Builder, object: &Value, key: &Value) -> Outcome {
    let (mut passed, mut any_kept) = (0, false);
    for Member { start, value, has_key } in members(object, key) {
        if passed == 0 {
            out.push_part(object, 0..start)?;
        }
        if !has_key {
            // Each but the first that is kept brings the comma before it.
            out.push_part(object, if any_kept { passed } else { start }..value.end)?;
            any_kept = true;
        }
        passed = value.end;
    }
    out.push_part(object, passed..object.text_len())
}
