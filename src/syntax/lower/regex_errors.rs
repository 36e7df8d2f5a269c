//! What is said about a regex literal that is refused.

use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use regex_syntax::ast::{self, ErrorKind};

/// What stands between a literal's slashes, and where.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub text: &'a str,
    pub file: FileId,
    pub start: u32,
    /// Otherwise it stands alone, and advice cannot speak of a script.
    pub in_script: bool,
}

impl Body<'_> {
    pub fn span(self, inner: &ast::Span) -> Span {
        self.range(inner.start.offset, inner.end.offset)
    }

    fn advice(self, in_script: &'static str, alone: &'static str) -> &'static str {
        if self.in_script { in_script } else { alone }
    }

    fn range(self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: self.start + start as u32, end: self.start + end as u32 }
    }
}

/// `at` counts from the first flag.
pub fn unknown_flag(body: Body, at: usize, letter: char) -> Diagnostic {
    let start = body.text.len() + 1 + at;
    let help = match letter {
        'g' if at == 0 => "`rewrite` and `scan` already find every match",
        _ => "the flags are `i m s x u`; a slash inside a regex is written `\\/`",
    };
    let span = body.range(start, start + letter.len_utf8());
    Diagnostic::error(Code::Syntax, span, format!("unknown regex flag `{letter}`")).help(help)
}

pub fn hole(body: Body, at: usize) -> Diagnostic {
    Diagnostic::error(Code::Syntax, body.range(at, at + 2), "`${` cannot be used in a regex")
        .help("name a part with `type` and write it beside the regex, or write `\\$\\{` for the characters")
}

pub fn explain(body: Body, error: &ast::Error) -> Diagnostic {
    let span = body.span(error.span());
    let (before, rest) = body.text.split_at(error.span().start.offset);
    if let Some((what, help)) = unsupported(body, error.kind(), before, rest) {
        return Diagnostic::error(Code::UnsupportedRegex, span, format!("{what} not supported")).help(help);
    }
    let (code, help) = match error.kind() {
        ErrorKind::RepetitionCountDecimalEmpty | ErrorKind::RepetitionCountUnclosed => {
            let brace = body.text[..body.text.ceil_char_boundary(before.len() + 1)].rfind('{').unwrap_or(0);
            if body.in_script && body.text[..brace].ends_with('$') && !body.text[..brace].ends_with("\\$") {
                return hole(body, brace - 1);
            }
            return Diagnostic::error(Code::Syntax, body.range(brace, brace + 1), "this `{` does not start a count")
                .help("a count is `{4}`, `{2,}` or `{0,4}`; write `\\{` for the character");
        }
        ErrorKind::NestLimitExceeded(limit) => {
            return Diagnostic::error(
                Code::TooComplex,
                span,
                format!("this regex nests more than {limit} levels deep"),
            )
            .help(body.advice("name some of its parts with `type`", "leave out the brackets that it does not need"));
        }
        ErrorKind::DecimalInvalid => {
            return Diagnostic::error(Code::TooComplex, span, "this count is too large")
                .help(body.advice("repeat with `*` or `+`, and test the length with `len`", "repeat with `*` or `+`"));
        }
        ErrorKind::GroupNameDuplicate { .. } => (
            Code::NonLinear,
            body.advice("rename one; to bind a name in either branch, write `x@/…/ | x@/…/`", "rename one"),
        ),
        ErrorKind::GroupUnclosed => (Code::Syntax, "add `)`, or write `\\(` for the character"),
        ErrorKind::GroupUnopened => (Code::Syntax, "write `\\)` for the character"),
        ErrorKind::RepetitionMissing => (Code::Syntax, "put a backslash before it for the character; `.*` is any text"),
        ErrorKind::ClassRangeInvalid | ErrorKind::ClassRangeLiteral => {
            (Code::Syntax, "write `\\-` for the character, or put it last in the class")
        }
        ErrorKind::UnsupportedBackreference => {
            return Diagnostic::error(Code::Syntax, span, "a regex has no octal escapes")
                .help("write the code in hexadecimal, as in `\\x00`");
        }
        ErrorKind::EscapeUnrecognized => (Code::Syntax, other_escape(body, rest)),
        _ => return Diagnostic::error(Code::Syntax, span, format!("invalid regex: {}", error.kind())),
    };
    Diagnostic::error(code, span, format!("invalid regex: {}", error.kind())).help(help)
}

/// Perl's features that are beyond regular languages or linear time, each with advice.
fn unsupported(body: Body, kind: &ErrorKind, before: &str, rest: &str) -> Option<(&'static str, &'static str)> {
    let compare = "bind both parts and compare them, as in `a@Word \" \" b@Word if a == b`";
    let back_reference =
        ("back-references are", body.advice(compare, "capture both parts, and compare them afterwards"));
    let opens_group = before.ends_with("(?");
    Some(match (kind, rest.as_bytes()) {
        (ErrorKind::UnsupportedBackreference, [_, b'1'..=b'9', ..]) => back_reference,
        (ErrorKind::EscapeUnrecognized, [_, b'k' | b'g', ..]) => back_reference,
        (ErrorKind::FlagUnrecognized, [b'P', b'=', ..]) if opens_group => back_reference,
        (ErrorKind::UnsupportedLookAround, _) | (ErrorKind::EscapeUnrecognized, [_, b'K' | b'G', ..]) => (
            "look-around is",
            body.advice(
                "`A & B` matches what both do and `A - B` what only `A` does; or match the context too, and bind the part you want",
                "match the context too, and put a group around the part you want",
            ),
        ),
        (ErrorKind::FlagUnrecognized, [b'>', ..]) if opens_group => {
            ("atomic groups are", "use a plain group: matching never backtracks")
        }
        (ErrorKind::FlagUnrecognized, [b'(' | b'&' | b'|' | b'P' | b'0'..=b'9', ..]) if opens_group => {
            ("recursive, conditional and branch-reset groups are", body.advice("use `|` for a choice, and a function for recursion", "use `|` for a choice"))
        }
        _ => return None,
    })
}

fn other_escape(body: Body, escape: &str) -> &'static str {
    match escape.as_bytes().get(1) {
        Some(b'Z') => "the end of the text is `\\z` or `$`",
        Some(b'h') => "write `[ \\t]`",
        Some(b'R') => "write `\\r?\\n`",
        Some(b'e') => "write `\\x1b`",
        Some(b'Q' | b'E') => body.advice(
            "write plain text as a string beside the regex, as in `\"a.b\" /\\d+/`",
            "put a backslash before each special character",
        ),
        _ => "write `\\\\` for a backslash",
    }
}
