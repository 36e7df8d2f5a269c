//! Text to a lossless tree that always exists, and its typed view.

pub mod ast;
pub mod regex;
