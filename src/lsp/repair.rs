//! Making a half-typed line whole, so that the names around the cursor can be read.

use super::outline::Outline;
use super::workspace::Script;

/// How many of the brackets and quotes that are open may be closed.
const MOST_CLOSED: usize = 6;

/// The outline of a script with a name at `start..end`, where one is being typed. What is open there is closed, as far
/// as that leaves fewer errors.
pub fn repaired(script: &Script, start: usize, end: usize) -> Outline {
    let text = &*script.text;
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = text[end..].find(['\r', '\n']).map_or(text.len(), |length| end + length);
    let (before, after) = (&text[..start], &text[line_end..]);
    let attempt = |at_cursor: &str, at_line_end: &str| {
        let whole = [before, "x", at_cursor, &text[end..line_end], at_line_end, after].concat();
        Outline::new(script.with_text(&whole), Some(start))
    };
    let closers = |text: &str| {
        let all: Vec<char> = unclosed(text).into_iter().rev().take(MOST_CLOSED).collect();
        (1..=all.len()).map(move |count| String::from_iter(&all[..count]))
    };
    let at_line_end = closers(&text[line_start..line_end]).map(|closers| (String::new(), closers));
    let at_cursor =
        closers(&text[line_start..start]).filter(|_| end < line_end).map(|closers| (closers, String::new()));
    // An error in the line can hide one further on, such as a block that is still open.
    let damage = |outline: &Outline| {
        let line = line_start..=outline.script.text.len() - after.len();
        (outline.errors.iter().filter(|error| line.contains(&(error.start as usize))).count(), outline.errors.len())
    };
    let mut best = attempt("", "");
    for (at_cursor, at_line_end) in at_line_end.chain(at_cursor) {
        if best.errors.is_empty() {
            break;
        }
        best = std::cmp::min_by_key(best, attempt(&at_cursor, &at_line_end), damage);
    }
    best
}

/// The closers of what is left open in a line, outermost first.
fn unclosed(line: &str) -> Vec<char> {
    let (mut open, mut chars) = (Vec::new(), line.chars().peekable());
    while let Some(c) = chars.next() {
        match (matches!(open.last(), Some('"' | '`')), c) {
            (_, '\\') => _ = chars.next(),
            _ if open.last() == Some(&c) => _ = open.pop(),
            (true, '$') if chars.next_if_eq(&'{').is_some() => open.push('}'),
            (false, '"' | '`') => open.push(c),
            (false, '(') => open.push(')'),
            (false, '[') => open.push(']'),
            (false, '{') => open.push('}'),
            _ => {}
        }
    }
    open
}
