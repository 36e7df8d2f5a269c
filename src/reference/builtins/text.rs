//! Built-ins on text.

use super::Call;
use crate::reference::ending::Outcome;
use crate::reference::machine::Meter;
use crate::reference::operators::shown;
use crate::reference::value::Value;

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

pub fn apply(call: &Call, meter: &Meter) -> Outcome {
    let (name, [subject, rest @ ..]) = call.parts() else { return Err(call.is_unknown()) };
    let text = shown(subject)?;
    let optional = |text: Option<String>| Value::option(text.as_deref().map(Value::text));
    Ok(match (name, rest) {
        ("split", [separator]) if separator.len() == 0 => Value::list(subject.walked()?),
        ("split", [separator]) => Value::list(text.split(&separator.string()?).map(Value::text)),
        ("fields", []) => Value::list(text.split(is_space).filter(|run| !run.is_empty()).map(Value::text)),
        ("trim", []) => Value::text(text.trim_matches(is_space)),
        ("lower", []) => Value::text(&text.to_lowercase()),
        ("upper", []) => Value::text(&text.to_uppercase()),
        ("replace", [old, _]) if old.len() == 0 => subject.clone(),
        ("replace", [old, new]) => {
            let old = old.string()?;
            meter.allow(text.matches(&old).count().saturating_mul(new.len()))?;
            Value::text(&text.replace(&old, &new.string()?))
        }
        ("pad_left" | "pad_right", [width, fill @ ..]) => {
            let missing = usize::try_from(width.int()?).unwrap_or(0).saturating_sub(text.chars().count());
            meter.allow(missing)?;
            let padding = fill.first().map_or(Ok(" ".into()), Value::string)?.repeat(missing);
            Value::text(&if name == "pad_left" { padding + &text } else { text + &padding })
        }
        ("native::percent_encode", []) => {
            Value::text(&text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>())
        }
        ("native::percent_decode", []) => optional(without_percents(&text)),
        ("native::utf16_decode", []) => {
            let units: Option<Vec<u16>> = text.split("\\u").skip(1).map(hexadecimal).collect();
            optional(units.and_then(|units| String::from_utf16(&units).ok()))
        }
        _ => return Err(call.is_unknown()),
    })
}

fn hexadecimal(digits: &str) -> Option<u16> {
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

fn without_percents(mut text: &str) -> Option<String> {
    let mut bytes = Vec::new();
    while let Some((plain, rest)) = text.split_once('%') {
        bytes.extend(plain.bytes().chain([hexadecimal(rest.get(..2)?)? as u8]));
        text = &rest[2..];
    }
    bytes.extend(text.bytes());
    String::from_utf8(bytes).ok()
}
