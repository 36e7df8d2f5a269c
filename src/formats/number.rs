//! Numbers to and from text.

/// The shortest digits that read back the same, as a JSON number. Very large and small ones take an exponent.
pub fn show_float(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        1e-6..1e21 => format!("{number}"),
        _ => format!("{number:e}"),
    }
}

/// Rounded to `places` digits after the point, with no sign on zero.
pub fn show_fixed(number: f64, places: usize) -> String {
    let mut text = format!("{number:.places$}");
    if text.starts_with('-') && text.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.')) {
        text.remove(0);
    }
    text
}

/// Of a text in `/[+-]?\d+/` whose value fits.
#[inline]
pub fn parse_int(text: &[u8]) -> Option<i64> {
    const ALWAYS_FITS: usize = 18;
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if digits.is_empty() || digits.len() > ALWAYS_FITS {
        return str::from_utf8(text).ok()?.parse().ok();
    }
    let step = |so_far: i64, byte: &u8| byte.is_ascii_digit().then(|| so_far * 10 + i64::from(byte - b'0'));
    Some(sign * digits.iter().try_fold(0, step)?)
}

/// Of a decimal number, with or without a point and an exponent, whose value is finite.
pub fn parse_float(text: &[u8]) -> Option<f64> {
    // All else that Rust accepts is a name for infinity or NaN.
    str::from_utf8(text).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
}
