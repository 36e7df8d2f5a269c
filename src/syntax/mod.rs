//! Text to a lossless tree that always exists, and its typed view.
//!
//! The `parser` pulls tokens from the `lexer` and builds a `tree` that keeps every byte. `lower` turns that
//! tree into the `ast`, working out the values of literals on the way.

pub mod ast;
mod lexer;
mod lower;
pub mod names;
mod parser;
pub mod regex;
mod skim;
#[cfg(test)]
mod tests;
mod tree;
mod unfinished;
pub mod walk;

use crate::diagnostic::{Diagnostic, FileId};
use lower::Lowering;
pub use lower::parse_regex;
use parser::Parser;
pub use tree::{Kind, Leaf, Node};
pub use unfinished::is_unfinished;

/// How deep the typed view may nest, so that later passes can recurse over it.
const MAX_DEPTH: usize = 1000;

/// A text with more errors than this is hardly a script.
const MAX_ERRORS: usize = 30;

pub struct Parsed<T> {
    /// Its text is the source, byte for byte.
    pub tree: Node,
    pub value: T,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
}

pub fn parse_script(file: FileId, text: &str) -> Parsed<ast::Block> {
    parse(file, text, |parser| parser.statements(), Lowering::block)
}

/// Arms with no braces around them, as `relam each` takes them.
pub fn parse_arms(file: FileId, text: &str) -> Parsed<Vec<ast::Arm>> {
    parse(file, text, |parser| parser.arms(), Lowering::arms)
}

fn parse<T>(file: FileId, text: &str, rule: fn(&mut Parser), lower: fn(&mut Lowering, &Node) -> T) -> Parsed<T> {
    let mut parser = Parser::new(file, text);
    rule(&mut parser);
    let (tree, errors, warnings) = parser.into_tree();
    let mut lowering = Lowering { file, diagnostics: errors };
    let value = lower(&mut lowering, &tree);
    let mut diagnostics = lowering.diagnostics;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    diagnostics.truncate(MAX_ERRORS);
    diagnostics.extend(warnings.into_iter().take(MAX_ERRORS - diagnostics.len()));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    Parsed { tree, value, diagnostics }
}
