//! Reading and writing data: decoding input, and the text of numbers, JSON strings and table cells.

pub mod csv;
mod decode;
pub mod dtd;
mod encode;
pub mod escape;
pub mod json;
pub mod number;
pub mod xml;

pub use decode::{DecodeError, Decoder, Decoding};
pub use encode::{Encoder, Layout};
