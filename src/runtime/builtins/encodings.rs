//! Characters written by their numbers: `%C3%A9` and `\u00e9`.

use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value};

pub fn percent_encode(out: &mut Builder, text: &Value) -> Outcome {
    let digit = |value: u8| b"0123456789ABCDEF"[usize::from(value)];
    text.bytes().iter().try_for_each(|byte| out.push_bytes(&[b'%', digit(byte >> 4), digit(byte & 15)]))
}

pub fn percent_decode(text: &Value) -> Outcome<Value> {
    if text.bytes().contains(&b'%') { optional(percent_decoded(text.bytes())) } else { Ok(Some(text.clone()).into()) }
}

fn percent_decoded(text: &[u8]) -> Option<String> {
    let mut pieces = text.split(|&byte| byte == b'%');
    let mut bytes = pieces.next()?.to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(hexadecimal(digits)? as u8);
        bytes.extend_from_slice(rest);
    }
    String::from_utf8(bytes).ok()
}

pub fn utf16_decode(escapes: &Value) -> Outcome<Value> {
    let units: Option<Vec<u16>> =
        escapes.bytes().chunks(6).map(|escape| hexadecimal(escape.strip_prefix(b"\\u")?)).collect();
    optional(units.and_then(|units| String::from_utf16(&units).ok()))
}

/// Of at most four digits. `from_str_radix` would also take a sign.
fn hexadecimal(digits: &[u8]) -> Option<u16> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)? as u16))
}

fn optional(text: Option<String>) -> Outcome<Value> {
    Ok(text.map(|text| Value::new_text(text.as_bytes())).transpose()?.into())
}
