//! Bit-codes: a tree's choices, with each character's index in its class where the character stands.
//!
//! This is a stored format, written down in `docs/regex.md`. It must never change.

use super::tree::{Guide, walk};
use super::{Bits, Event, Expression, Node, Tree};
use crate::regular::CharSet;
use std::fmt;

/// Why some bits are not the code of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeError {
    /// How many bits come before the fault.
    pub at: usize,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    NotBit(char),
    Truncated,
    Overlong { extra: usize },
    NoSuchMember { index: u32, size: usize },
    BrokenLook,
}

impl fmt::Display for CodeError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.fault {
            Fault::NotBit(found) => write!(out, "a bit-code has only 0 and 1, not {found:?}"),
            Fault::Truncated => write!(out, "the bit-code is truncated: it ends before its tree does"),
            Fault::Overlong { extra: 1 } => write!(out, "the bit-code is too long: 1 bit is left after its tree"),
            Fault::Overlong { extra } => write!(out, "the bit-code is too long: {extra} bits are left after its tree"),
            Fault::NoSuchMember { index, size } => {
                write!(out, "the bit-code has index {index}, out of range for a class of {size} characters")
            }
            Fault::BrokenLook => write!(out, "the bit-code passes an anchor or word boundary that does not hold there"),
        }
    }
}

/// ⌈log2 n⌉ for a class of n characters.
fn class_width(class: &CharSet) -> u32 {
    class.len().next_power_of_two().trailing_zeros()
}

/// How many of the class's characters come before `member`.
fn class_index(class: &CharSet, member: char) -> u32 {
    let below = class.ranges().take_while(|&(first, _)| first < member);
    below.map(|(first, last)| u32::from(member).min(u32::from(last) + 1) - u32::from(first)).sum()
}

pub(super) fn class_member(class: &CharSet, mut index: u32) -> Option<char> {
    for (first, last) in class.ranges() {
        match index.checked_sub(u32::from(last) - u32::from(first) + 1) {
            Some(rest) => index = rest,
            None => return char::from_u32(u32::from(first) + index),
        }
    }
    None
}

struct Reader<'a> {
    code: &'a Bits,
    at: usize,
}

impl Reader<'_> {
    fn number(&mut self, width: u32) -> Result<u32, CodeError> {
        let number = self.code.number(self.at, width);
        self.at += width as usize;
        number.ok_or(CodeError { at: self.code.len(), fault: Fault::Truncated })
    }
}

impl Guide for Reader<'_> {
    type Error = CodeError;

    fn choice(&mut self) -> Result<bool, CodeError> {
        Ok(self.number(1)? == 1)
    }

    fn member(&mut self, class: &CharSet) -> Result<char, CodeError> {
        let (at, index) = (self.at, self.number(class_width(class))?);
        class_member(class, index)
            .ok_or_else(|| CodeError { at, fault: Fault::NoSuchMember { index, size: class.len() } })
    }
}

impl Bits {
    /// Reads a code written in `0`s and `1`s.
    pub fn from_code(digits: &str) -> Result<Self, CodeError> {
        Bits::from_digits(digits).map_err(|(at, found)| CodeError { at, fault: Fault::NotBit(found) })
    }
}

impl Tree {
    pub fn code(&self, regex: &Expression) -> Bits {
        let mut code = Bits::default();
        self.walk(regex, |event| match event {
            Event::Bit(_, bit) => code.push(bit),
            Event::Char(id, member) => {
                if let Node::Class(class) = regex.node(id) {
                    code.push_number(class_index(class, member), class_width(class));
                }
            }
            Event::Enter(_) | Event::Leave(_) => {}
        });
        code
    }

    pub fn decode(regex: &Expression, code: &Bits) -> Result<Tree, CodeError> {
        let (mut reader, mut tree) = (Reader { code, at: 0 }, Tree::default());
        walk(regex, regex.root(), &mut reader, |event| tree.record(event))?;
        if reader.at < code.len() {
            return Err(CodeError { at: reader.at, fault: Fault::Overlong { extra: code.len() - reader.at } });
        }
        tree.broken_look(regex).map_or(Ok(tree), |at| Err(CodeError { at, fault: Fault::BrokenLook }))
    }

    /// How many bits of the code come before the first anchor or word boundary that does not hold.
    pub fn broken_look(&self, regex: &Expression) -> Option<usize> {
        let (mut bits, mut bytes, mut broken) = (0, 0, None);
        if regex.looks_around() {
            self.walk(regex, |event| match event {
                Event::Bit(..) => bits += 1,
                Event::Char(_, member) => bytes += member.len_utf8(),
                Event::Enter(_) => {}
                Event::Leave(id) => match regex.node(id) {
                    Node::Class(class) => bits += class_width(class) as usize,
                    Node::Look(look) if !look.holds_at(&self.text, bytes) => broken = broken.or(Some(bits)),
                    _ => {}
                },
            });
        }
        broken
    }
}
