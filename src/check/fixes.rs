//! Edits that mend an error, for an editor to offer.

use super::checker::Checker;
use crate::diagnostic::{Fix, Span};
use crate::syntax::ast::Arm;

/// Its type is `Never`, so it fits whatever the other arms give and print.
const PLACEHOLDER: &str = r#"fail("not handled")"#;

/// A `${…}`, and the expression inside it.
#[derive(Clone, Copy)]
pub struct Hole {
    pub whole: Span,
    pub inner: Span,
}

fn indentation(text: &str, at: u32) -> &str {
    let line = &text[text[..at as usize].rfind('\n').map_or(0, |at| at + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

impl Checker<'_> {
    /// Puts an arm for each pattern after those of the `match` that starts with `head`.
    pub fn adding_arms(&self, patterns: &[String], arms: &[Arm], head: Span) -> Option<Fix> {
        let text = self.sources.text(head.file);
        let (end, indent, separator) = match arms.last() {
            Some(last) => (last.body.span.end as usize, indentation(text, last.pattern.span.start).to_owned(), ", "),
            None => {
                let inside = head.end as usize + text[head.end as usize..].find('{')? + 1;
                (inside, format!("{}  ", indentation(text, head.start)), " ")
            }
        };
        let line = text[end..].lines().next().unwrap_or("");
        let rest = line.trim_start().trim_start_matches(',').trim_start();
        let new = patterns.iter().map(|pattern| format!("{pattern} => {PLACEHOLDER}"));
        let (at, inserted) = if rest.is_empty() || rest.starts_with('#') {
            let line_end = if text[end + line.len()..].starts_with('\r') { "\r\n" } else { "\n" };
            (end + line.len(), new.map(|arm| format!("{line_end}{indent}{arm}")).collect())
        } else {
            (end, format!("{separator}{}", new.collect::<Vec<_>>().join(", ")))
        };
        let title = match patterns {
            [only] => format!("Add the missing arm `{only}`"),
            _ => format!("Add the missing arms `{}`", patterns.join("`, `")),
        };
        Some(Fix { title, edits: vec![(Span { start: at as u32, end: at as u32, ..head }, inserted)] })
    }

    /// Gives a hole another expression, and drops a quotation mark from either side of it, if one is given.
    pub fn refilling(&self, hole: Hole, code: &str, mark: Option<char>, title: String) -> Option<Fix> {
        let edit = match mark {
            None => (hole.inner, code.to_owned()),
            Some(mark) => {
                let (quoted, inside) = self.quoted_stretch(hole.whole, mark)?;
                (inside == hole.whole).then(|| (quoted, format!("${{{code}}}")))?
            }
        };
        Some(Fix { title, edits: vec![edit] })
    }

    /// Hands all that stands between the marks round a hole to a function that writes its own.
    pub fn quoting_whole(&self, hole: Hole, function: &str, mark: char) -> Option<Fix> {
        let (quoted, inside) = self.quoted_stretch(hole.whole, mark)?;
        let inside = self.sources.snippet(inside);
        // A backslash may be an escape of the format, which the function would escape again.
        let own = ['"', '`'].into_iter().find(|&own| !inside.contains([own, '\\']))?;
        let edit = (quoted, format!("${{{function}({own}{inside}{own})}}"));
        Some(Fix { title: format!("Quote the whole string with `{function}`"), edits: vec![edit] })
    }

    /// The source from the nearest mark before a hole to the nearest after it, with them and without.
    fn quoted_stretch(&self, hole: Span, mark: char) -> Option<(Span, Span)> {
        let text = self.sources.text(hole.file);
        let open = text[..hole.start as usize].rfind(mark)?;
        let close = hole.end as usize + text[hole.end as usize..].find(mark)?;
        let with_backslash = |at: usize| at - (at - text[..at].trim_end_matches('\\').len()) % 2;
        let span = |start: usize, end: usize| Span { start: start as u32, end: end as u32, ..hole };
        let is_on_a_line =
            !text[open..hole.start as usize].contains('\n') && !text[hole.end as usize..close].contains('\n');
        is_on_a_line.then(|| (span(with_backslash(open), close + 1), span(open + 1, with_backslash(close))))
    }
}
