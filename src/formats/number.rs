//! Numbers to and from text.

/// The shortest digits that read back the same, as a JSON number. Very large and small ones take an exponent.
pub fn show_float(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        1e-6..1e21 => format!("{number}"),
        _ => format!("{number:e}"),
    }
}

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The digits of a number that has up to eight and no sign, and how many they are. Numbers' lengths are
/// unpredictable, so this halves all the digits in one word, three times, and never branches on it.
#[inline(always)]
pub fn show_short_int(number: i64) -> Option<([u8; 8], usize)> {
    let number = u64::try_from(number).ok().filter(|&number| number < 100_000_000)?;
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0xf_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    // Not from the digits, so that what is written next need not wait for them.
    let leading_zeros: usize = (1..8).map(|power| usize::from(number < 10_u64.pow(power))).sum();
    Some((((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes(), 8 - leading_zeros))
}

/// The value of the first `len` bytes, if they are one to eight digits. The reverse of `show_short_int`.
#[inline(always)]
pub fn parse_short_int(bytes: [u8; 8], len: usize) -> Option<i64> {
    let unused = 8_usize.checked_sub(len).filter(|&unused| unused < 8)?;
    let digits = (u64::from_le_bytes(bytes) ^ ZEROS) << (8 * unused);
    if (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let twos = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0xffff_0000_ffff;
    Some(((fours & 0xffff) * 10_000 + (fours >> 32)) as i64)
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

/// For a `var` that is a `Float` only because it is given one elsewhere.
pub fn exact_float(int: i64) -> Result<f64, String> {
    if int as f64 as i128 == i128::from(int) {
        return Ok(int as f64);
    }
    Err(format!(
        "a Float cannot hold {int} exactly, and a `var` that is ever given a Float is one from its start; use two \
         variables, or round it with `float`"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_ints_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        let sample = (0..100_000).map(|turn| random.i64(0..10_i64.pow(1 + turn % 8)));
        for number in sample.chain((0..10_000).map(|fours| fours * 10_001)) {
            let (mut digits, len) = show_short_int(number).unwrap();
            assert_eq!(&digits[..len], number.to_string().as_bytes());
            digits[len..].fill(number as u8);
            assert_eq!(parse_short_int(digits, len), Some(number));
        }
        assert_eq!((show_short_int(-1), show_short_int(100_000_000)), (None, None));
        for byte in 0..=u8::MAX {
            assert_eq!(parse_short_int([b'1', byte, b'9', 0, 0, 0, 0, 0], 3).is_some(), byte.is_ascii_digit());
        }
        assert_eq!((parse_short_int([b'1'; 8], 0), parse_short_int([b'1'; 8], 9)), (None, None));
    }
}
