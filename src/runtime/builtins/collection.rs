//! Built-ins on lists and maps, some of which take a text too.

use memchr::memmem;

use super::{split, text};
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Value, View};

#[inline]
pub fn len(value: &Value) -> usize {
    if value.is_text() {
        text::len(value)
    } else if value.is_list() {
        value.items().len()
    } else {
        value.map().len()
    }
}

/// Negative counts from the end.
#[inline(always)]
pub fn list_index(index: i64, len: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + len as i64 } else { index }).ok().filter(|&index| index < len)
}

#[inline]
pub fn slice(value: Value, from: i64, to: Option<i64>) -> Outcome<Value> {
    let to = to.unwrap_or(i64::MAX);
    if value.is_text() {
        let start = text::offset(&value, from);
        let rest = value.subtext(start..value.text_len());
        let len = match from >= 0 && to >= 0 {
            true => text::offset(&rest, (to - from).max(0)),
            false => text::offset(&value, to).saturating_sub(start),
        };
        return Ok(rest.subtext(0..len));
    }
    let len = value.items().len() as i64;
    let [start, end] = [from, to].map(|index| if index < 0 { index + len } else { index }.clamp(0, len) as usize);
    value.sublist(start..end.max(start))
}

pub fn contains(whole: &Value, part: &Value) -> bool {
    match whole.view() {
        View::Text(bytes) => match part.bytes() {
            [byte] => memchr::memchr(*byte, bytes).is_some(),
            part => memmem::find(bytes, part).is_some(),
        },
        View::Map(map) => map.get(part).is_some(),
        _ => whole.items().contains(part),
    }
}

pub fn sort(mut list: Value) -> Value {
    list.items_mut().sort_by(Value::compare);
    list
}

pub fn sort_by_keys(items: &[Value], keys: &[Value]) -> Outcome<Value> {
    let mut keyed: Vec<(Value, &Value)> = keys.iter().cloned().zip(items).collect();
    keyed.sort_by(|left, right| left.0.compare(&right.0));
    Value::list_of(keyed.into_iter().map(|(_, item)| item.clone()))
}

pub fn reverse(mut value: Value) -> Outcome<Value> {
    if value.is_text() {
        return text::reverse(&value);
    }
    value.items_mut().reverse();
    Ok(value)
}

pub fn zip(left: &[Value], right: &[Value]) -> Outcome<Value> {
    Value::list_of(left.iter().zip(right).map(|(left, right)| Value::pair(left.clone(), right.clone())))
}

pub fn items(value: &Value) -> Outcome<Value> {
    if value.is_text() {
        return split::items(value);
    }
    Value::list_of(value.map().iter().map(|(key, value)| Value::pair(key.clone(), value.clone())))
}

pub fn remove(mut map: Value, key: &Value) -> Value {
    if map.map().get(key).is_some() {
        map.map_mut().remove(key);
    }
    map
}
