//! Looking ahead without parsing: to tell two forms apart, and to find where to resume after an error.

use super::lexer::{self, TextEnd, Token};
use super::tree::Kind;

/// How far to look for the end of what may be a regex or a tag. Without a bound, a line of `/[` is quadratic.
const REACH: usize = 2000;

/// The tokens from `from` on, where a whole string, or what looks like a regex, is one token.
pub fn tokens(text: &str, mut from: usize) -> impl Iterator<Item = Token> {
    std::iter::from_fn(move || {
        let mut token = token_or_regex(text, from);
        if token.kind == Kind::Quote {
            token.end = string_end(text, token.start);
        }
        from = token.end;
        (token.kind != Kind::End).then_some(token)
    })
}

/// Takes `/` for a regex when it closes on its line, unless it is spaced like a division.
fn token_or_regex(text: &str, from: usize) -> Token {
    let token = lexer::token(text, from);
    let rest = &text[token.start..];
    let divides = rest.starts_with("/ ") && text[..from].ends_with(|c: char| c.is_alphanumeric() || c == ')');
    if rest.starts_with('/')
        && !divides
        && let Some(end) = regex_on_line(text, token.start)
    {
        return Token { kind: Kind::Regex, end, ..token };
    }
    token
}

fn regex_on_line(text: &str, start: usize) -> Option<usize> {
    let near = &text[..text.floor_char_boundary(start + REACH)];
    lexer::regex_end(&near[..lexer::line_end(near, start)], start).ok()
}

/// The end of the string at `start`, holes and all; or of its line, if a part of it is left open there.
fn string_end(text: &str, start: usize) -> usize {
    // The quotes and braces that are open.
    let mut open = vec![text.as_bytes()[start]];
    let mut at = start + 1;
    while let Some(&innermost) = open.last() {
        if innermost == b'{' {
            let token = token_or_regex(text, at);
            match token.kind {
                Kind::End => return at,
                _ if token.starts_line && open[0] == b'"' => return at,
                Kind::Quote | Kind::OpenBrace => open.push(text.as_bytes()[token.start]),
                Kind::CloseBrace => drop(open.pop()),
                _ => {}
            }
            at = token.end;
        } else {
            match lexer::string_text(text, at, innermost) {
                (end, TextEnd::Unclosed) => return end,
                (end, TextEnd::Quote) => {
                    open.pop();
                    at = end + 1;
                }
                (end, TextEnd::Hole) => {
                    open.push(b'{');
                    at = end + 2;
                }
            }
        }
    }
    at
}

/// The first closing bracket that was not opened after `from`.
pub fn closer(text: &str, from: usize) -> Option<Token> {
    let mut depth = 0;
    tokens(text, from).find(|token| {
        depth += isize::from(token.kind.is_opener()) - isize::from(token.kind.is_closer());
        depth < 0
    })
}

/// The `>` before the content of the element whose tag goes on at `from`, if it is near.
pub fn tag_end(text: &str, from: usize) -> Option<Token> {
    let near = &text[..text.floor_char_boundary(from + REACH)];
    let mut depth = 0;
    let last = tokens(near, from).find(|token| {
        depth += isize::from(token.kind.is_opener()) - isize::from(token.kind.is_closer());
        depth < 0 || depth == 0 && matches!(token.kind, Kind::Less | Kind::Greater)
    });
    last.filter(|token| text[token.start..].starts_with(">["))
}

/// Whether the `[` that ends at `from` opens type arguments and not an index: whether its `]` stands
/// directly before `(`. Where a token can be in only one of the two, that settles it sooner.
pub fn holds_types(text: &str, from: usize) -> bool {
    let mut depth = 0;
    let mut previous = Kind::OpenBracket;
    // An element or a closure can hold names, numbers and types, and can be part of a key.
    let mut either = false;
    for token in tokens(text, from) {
        let is_label = || matches!(lexer::token(text, token.end).kind, Kind::Colon | Kind::ColonColon);
        match token.kind {
            Kind::OpenBrace if !either && (previous.is_opener() || previous == Kind::Comma) => break,
            kind if kind.is_opener() => depth += 1,
            kind if kind.is_closer() && depth == 0 => return text[token.end..].starts_with('('),
            kind if kind.is_closer() => depth -= 1,
            _ if either => {}
            Kind::Less | Kind::Fn => either = true,
            Kind::Regex | Kind::Slash | Kind::Typeof | Kind::Underscore => return true,
            Kind::LowerName | Kind::Match | Kind::Rewrite | Kind::Scan | Kind::Is | Kind::Has if !is_label() => break,
            Kind::If if !is_label() => break,
            Kind::Int | Kind::Float if !matches!(previous, Kind::OpenBrace | Kind::Comma) => break,
            _ => {}
        }
        previous = token.kind;
    }
    false
}

/// Whether a field's name and a `:` come next.
pub fn at_field(text: &str, from: usize) -> bool {
    let first = lexer::token(text, from);
    let end = match text.as_bytes().get(first.start) {
        Some(b'`') => match lexer::string_text(text, first.end, b'`') {
            (end, TextEnd::Quote) => end + 1,
            _ => return false,
        },
        _ if first.kind.is_word() => first.end,
        _ => return false,
    };
    lexer::token(text, end).kind == Kind::Colon
}
