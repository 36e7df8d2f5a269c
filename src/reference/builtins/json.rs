//! The built-in members of the module `json`. A JSON text is cut into the texts of its parts, and those are read in turn.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexMap;

use super::Call;
use super::numbers::to_float;
use crate::check::notes::{Notes, Type};
use crate::formats::escape;
use crate::formats::json::Cursor;
use crate::reference::ending::{Outcome, stuck};
use crate::reference::members::Members;
use crate::reference::operators::shown;
use crate::reference::value::Value;

struct Member {
    /// Absent if it has half of a surrogate pair.
    key: Option<String>,
    start: usize,
    value: Range<usize>,
}

pub fn apply(call: &Call, notes: &Notes) -> Outcome {
    let encoded_argument = |index: usize| match call.argument_types.get(index) {
        Some(Some(ty)) => encoded(&call.arguments[index], ty),
        _ => Err(stuck("this argument has no type")),
    };
    let mut decoder = Decoder(Members::of(notes));
    let wanted = || call.type_argument.ok_or_else(|| call.is_unknown());
    let edited = match call.parts() {
        ("json::encode", [_]) => return Ok(Value::text(&encoded_argument(0)?)),
        ("json::decode", [text]) => return decoder.value(&text.string()?, wanted()?).map(Value::option),
        ("json::get", [text, key]) => {
            let text = text.string()?;
            let Some(members) = members(&text) else { return Ok(Value::NONE) };
            return decoder.field(&text, &members, &key.string()?, wanted()?).map(Value::option);
        }
        ("json::get_raw", [text, key]) => {
            let (text, key) = (text.string()?, Some(key.string()?));
            let member = members(&text).and_then(|members| members.into_iter().rfind(|member| member.key == key));
            return Ok(Value::option(member.map(|member| Value::text(&text[member.value]))));
        }
        ("json::set", [text, key, _]) => with_member(&text.string()?, &key.string()?, &encoded_argument(2)?),
        ("json::set_raw", [text, key, json]) => with_member(&text.string()?, &key.string()?, &json.string()?),
        ("json::remove", [text, key]) => without_member(&text.string()?, &key.string()?),
        _ => return Err(call.is_unknown()),
    };
    // An edit gives an option unless its text was proved to be an object.
    let result = notes.expressions.get(&call.span).map(|noted| match &noted.ty {
        Type::Function(signature) => &signature.result,
        ty => ty,
    });
    match (edited.as_deref().map(Value::text), result) {
        (edited, Some(Type::Option(_))) => Ok(Value::option(edited)),
        (edited, _) => edited.ok_or_else(|| call.arguments[0].is_not("a JSON object")),
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escape::json_text(text))
}

/// The type gives the order of a record's fields.
fn encoded(value: &Value, ty: &Type) -> Outcome<String> {
    let listed = |parts: Outcome<Vec<String>>| parts.map(|parts| parts.join(","));
    let member = |key: &str, value, ty| Ok(format!("{}:{}", quoted(key), encoded(value, ty)?));
    Ok(match (value, ty) {
        (Value::Sequence(_), _) => quoted(&value.string()?),
        (Value::Option(None), _) => "null".into(),
        (Value::Option(Some(held)), Type::Option(ty)) => encoded(held, ty)?,
        (Value::List(entries), Type::List(ty)) => {
            format!("[{}]", listed(entries.iter().map(|it| encoded(it, ty)).collect())?)
        }
        (Value::Tuple(fields), Type::Tuple(types)) => {
            format!("[{}]", listed(fields.iter().zip(types.iter()).map(|(it, ty)| encoded(it, ty)).collect())?)
        }
        (Value::Map(map), Type::Map(_, ty)) => {
            format!("{{{}}}", listed(map.iter().map(|(key, value)| member(&shown(key)?, value, ty)).collect())?)
        }
        (Value::Record(_), Type::Record(names, types)) => {
            let field = |&at: &usize| member(&names.sorted[at], value.field(&names.sorted[at])?, &types[at]);
            format!("{{{}}}", listed(names.written.iter().map(field).collect())?)
        }
        _ => shown(value)?,
    })
}

/// What `read` makes of a text, if it takes all of it.
fn whole<'t, T>(text: &'t str, read: impl FnOnce(&mut Cursor<'t>) -> Option<T>) -> Option<T> {
    let mut cursor = Cursor::new(text);
    read(&mut cursor).filter(|_| cursor.is_at_end())
}

fn members(text: &str) -> Option<Vec<Member>> {
    whole(text, |cursor| {
        let mut members = Vec::new();
        while let Some(key) = cursor.next_key(members.is_empty())? {
            let contents = cursor.contents(&key).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            members.push(Member { key: contents, start: key.inside.start - 1, value: cursor.skip()? });
        }
        Some(members)
    })
}

fn entries(text: &str) -> Option<Vec<&str>> {
    whole(text, |cursor| {
        let mut entries = Vec::new();
        while cursor.next_entry(entries.is_empty())? {
            entries.push(&text[cursor.skip()?]);
        }
        Some(entries)
    })
}

fn with_member(text: &str, key: &str, json: &str) -> Option<String> {
    whole(json, Cursor::skip)?;
    let (members, mut edited) = (members(text)?, text.to_owned());
    let mut named = members.iter().rev().filter(|member| member.key.as_deref() == Some(key)).peekable();
    match (named.peek(), members.last()) {
        (Some(_), _) => named.for_each(|member| edited.replace_range(member.value.clone(), json)),
        (None, Some(last)) => edited.insert_str(last.value.end, &format!(",{}:{json}", quoted(key))),
        (None, None) => edited.insert_str(text.find('{')? + 1, &format!("{}:{json}", quoted(key))),
    }
    Some(edited)
}

/// Each member that stays keeps the comma before it, except the first.
fn without_member(text: &str, key: &str) -> Option<String> {
    let members = members(text)?;
    let Some((first, last)) = members.first().zip(members.last()) else { return Some(text.into()) };
    let mut kept = String::new();
    for (index, member) in members.iter().enumerate().filter(|(_, member)| member.key.as_deref() != Some(key)) {
        let from = if kept.is_empty() { member.start } else { members[index - 1].value.end };
        kept += &text[from..member.value.end];
    }
    Some([&text[..first.start], &kept, &text[last.value.end..]].concat())
}

/// Gives `None` for a text that is not JSON, or not of the type.
struct Decoder<'a>(Members<'a>);

impl Decoder<'_> {
    fn value(&mut self, text: &str, ty: &Type) -> Outcome<Option<Value>> {
        let is = |word| whole(text, |cursor| cursor.take(word).then_some(())).is_some();
        Ok(match ty {
            Type::Int => whole(text, Cursor::int).map(Value::Int),
            Type::Float => whole(text, Cursor::number).and_then(|digits| to_float(&String::from_utf8_lossy(digits))),
            Type::Bool => (is("true") || is("false")).then(|| Value::Bool(is("true"))),
            Type::Option(_) if is("null") => Some(Value::NONE),
            Type::Option(held) => self.value(text, held)?.map(|held| Value::option(Some(held))),
            Type::List(entry) => self.all(entries(text), std::iter::repeat(&**entry))?.map(Value::list),
            Type::Tuple(types) => {
                let entries = entries(text).filter(|entries| entries.len() == types.len());
                self.all(entries, types.iter())?.map(|fields| Value::Tuple(Rc::new(fields)))
            }
            Type::Map(keys, values) => {
                let (Some(members), mut map) = (members(text), IndexMap::new()) else { return Ok(None) };
                for Member { key, value, .. } in members {
                    let pair = self.text(key, keys)?.zip(self.value(&text[value], values)?);
                    let Some((key, value)) = pair else { return Ok(None) };
                    map.insert(key, value);
                }
                Some(Value::Map(Rc::new(map)))
            }
            Type::Record(names, types) => {
                let Some(members) = members(text) else { return Ok(None) };
                let fields = names
                    .sorted
                    .iter()
                    .zip(types.iter())
                    .map(|(name, ty)| Ok(self.field(text, &members, name, ty)?.map(|value| (name.clone(), value))));
                fields.collect::<Outcome<Option<_>>>()?.map(Value::record)
            }
            _ => {
                let bytes = whole(text, |cursor| cursor.string().and_then(|string| cursor.contents(&string)));
                self.text(bytes.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()), ty)?
            }
        })
    }

    fn text(&mut self, contents: Option<String>, ty: &Type) -> Outcome<Option<Value>> {
        let Some(value) = contents.as_deref().map(Value::text) else { return Ok(None) };
        Ok(self.0.holds(ty, &value)?.then_some(value))
    }

    fn all<'t>(
        &mut self,
        texts: Option<Vec<&str>>,
        types: impl Iterator<Item = &'t Type>,
    ) -> Outcome<Option<Vec<Value>>> {
        let Some(texts) = texts else { return Ok(None) };
        texts.into_iter().zip(types).map(|(text, ty)| self.value(text, ty)).collect()
    }

    /// Each member of that key must fit, and the last counts. An option may be missing.
    fn field(&mut self, text: &str, members: &[Member], key: &str, ty: &Type) -> Outcome<Option<Value>> {
        let named = members.iter().filter(|member| member.key.as_deref() == Some(key));
        let values =
            self.all(Some(named.map(|member| &text[member.value.clone()]).collect()), std::iter::repeat(ty))?;
        Ok(values.and_then(|mut values| values.pop().or(matches!(ty, Type::Option(_)).then_some(Value::NONE))))
    }
}
