//! Telling a text that needs another line from one that is wrong.

use super::tree::Kind;
use super::{parse_script, skim};
use crate::diagnostic::{Diagnostic, FileId};

/// Whether the text stops inside brackets or a literal that may hold line breaks, or where a line goes on.
pub fn is_unfinished(file: FileId, text: &str) -> bool {
    let has_error_within = |whole: &str| {
        let is_within = |error: &Diagnostic| error.is_error() && error.span.start as usize <= text.len();
        parse_script(file, whole).diagnostics.iter().any(is_within)
    };
    // An operand, which is an expression as well as a type; the end of a string; the end of a regex.
    let is_mended = || ["X", "`", "/x"].iter().any(|more| !has_error_within(&format!("{text}\n{more}")));
    has_error_within(text) && (has_open_bracket(text) || is_mended())
}

/// A block with an error in it is still one entry, or its later lines would be run on their own.
fn has_open_bracket(text: &str) -> bool {
    let (mut depth, mut at_line_start) = (0_usize, 0);
    for token in skim::tokens(text, 0) {
        at_line_start = if token.starts_line { depth } else { at_line_start };
        let string = text[token.start..token.end].strip_prefix('"').filter(|_| token.kind == Kind::Quote);
        depth = match string {
            // An unclosed string has swallowed the closing brackets of its line.
            Some(rest) if !rest.ends_with('"') => at_line_start,
            _ => (depth + usize::from(token.kind.is_opener())).saturating_sub(usize::from(token.kind.is_closer())),
        };
    }
    depth > 0
}
