//! Reading and writing data: decoding input, and the text of numbers, JSON strings and table cells.

pub mod csv;
mod decode;
mod encode;
pub mod escape;
pub mod json;
pub mod number;

pub use decode::{DecodeError, Decoder, Decoding};
pub use encode::{Encoder, Layout};
