//! Bit-codes.

use super::Error;
use crate::parse_tree::Bits;
use std::fmt;
use std::str::FromStr;

/// A tree's bit-code: all that its regex leaves open. The format never changes, so codes may be stored.
///
/// From left to right, a choice is 0 for left and 1 for right, a star is 0 before each iteration and 1 at its end, and
/// a class of n characters is the character's index in ⌈log2 n⌉ bits. A code is written and read as `0`s and `1`s.
///
/// ```
/// use relam::regex::{Code, Regex};
///
/// let code: Code = "0001".parse()?;
/// assert_eq!(code, [false, false, false, true].into_iter().collect());
/// assert_eq!(Regex::new("a*")?.decode(&code)?.flatten(), "aaa");
/// assert_eq!(Regex::new("(b|a)(a|b)(b|a)(a|b)")?.decode(&code)?.flatten(), "babb");
/// # Ok::<(), relam::regex::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Code(pub(super) Bits);

impl Code {
    /// The bits in order, with `true` for 1.
    pub fn bits(&self) -> impl Iterator<Item = bool> {
        self.0.iter()
    }
}

impl FromIterator<bool> for Code {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Code(bits.into_iter().collect())
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(digits: &str) -> Result<Self, Error> {
        Bits::from_code(digits).map(Code).map_err(Error::in_code)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Code({self})")
    }
}
