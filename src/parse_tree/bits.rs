//! Strings of bits.

use std::fmt;

/// Bits past the length are zero, so that equal strings compare equal.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    /// Reads `0`s and `1`s. The error is the first other character, and its index.
    pub fn from_digits(digits: &str) -> Result<Self, (usize, char)> {
        let bit = |(at, digit)| if matches!(digit, '0' | '1') { Ok(digit == '1') } else { Err((at, digit)) };
        digits.char_indices().map(bit).collect()
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, at: usize) -> Option<bool> {
        (at < self.len).then(|| self.words[at / 64] >> (at % 64) & 1 == 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = bool> + '_ {
        (0..).map_while(|at| self.get(at))
    }

    pub fn push(&mut self, bit: bool) {
        if self.len.is_multiple_of(64) {
            self.words.push(0);
        }
        self.words[self.len / 64] |= u64::from(bit) << (self.len % 64);
        self.len += 1;
    }

    /// Appends a number in `width` bits, the highest first.
    pub fn push_number(&mut self, number: u32, width: u32) {
        self.extend((0..width).rev().map(|place| number >> place & 1 == 1));
    }

    /// The number that `push_number` wrote at `at`, if all its bits are there.
    pub fn number(&self, at: usize, width: u32) -> Option<u32> {
        (at..at + width as usize).try_fold(0, |number, at| Some(number << 1 | u32::from(self.get(at)?)))
    }
}

impl Extend<bool> for Bits {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        bits.into_iter().for_each(|bit| self.push(bit));
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut all = Bits::default();
        all.extend(bits);
        all
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.words.iter().zip((0..self.len).step_by(64)).try_for_each(|(word, before)| {
            let digits: [u8; 64] = std::array::from_fn(|place| b'0' + (word >> place & 1) as u8);
            out.write_str(str::from_utf8(&digits[..(self.len - before).min(64)]).map_err(|_| fmt::Error)?)
        })
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Bits({self})")
    }
}
