//! `time::format` and `time::parse`: calls into std/time.rlm that look at a literal format first. The type of what
//! is written follows it.

use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic};
use crate::regular::Term;

pub const TABLE: &[Entry] = &[entry("time::format(moment, format)", format), entry("time::parse(text, format)", parse)];

const DIRECTIVES: &str = "the directives are %Y %y %m %d %e %j %H %I %M %S %f %p %b %B %a %A %z %:z %s %F %T and %%";

fn format(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let literal = literal_format(checker, &call)?;
    let written = literal.and_then(|literal| written_by(checker, &literal)).unwrap_or(Term::STR);
    let help = "read the text first, with `time::parse`, `time::from_iso` or `time::from_log`";
    Ok(Typed { ty: Type::Sequence(written), ..call.forward(checker, "time", "render", [help, DIRECTIVES])? })
}

fn parse(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    literal_format(checker, &call)?;
    call.forward(checker, "time", "read", ["give it the text to read", DIRECTIVES])
}

/// The format, if it can be only one text. A directive in it that does not exist is refused by name.
fn literal_format(checker: &mut Checker, call: &Call) -> Outcome<Option<String>> {
    let (format, span) = (call.text(checker, 1)?, call.arguments[1].span);
    let Some(literal) = checker.sets.only_text(format)? else { return Ok(None) };
    if !literal.contains('%') {
        let message = "this format has no directive, so it stands only for itself";
        let help = format!("write a date and time as \"%Y-%m-%d %H:%M:%S\"; {DIRECTIVES}");
        checker.report(Diagnostic::warning(Code::LikelyMistake, span, message).help(help));
    }
    let mut rest = &*literal;
    while let Some(start) = rest.find('%') {
        let flags = rest[start + 1..].bytes().take_while(|byte| b"-_^#:.0123456789".contains(byte)).count();
        let (directive, after) = rest[start..].split_at(rest[start..].ceil_char_boundary(flags + 2));
        if !DIRECTIVES.split(' ').any(|known| known == directive) {
            let advice = match directive {
                "%Z" => "a zone's name is ambiguous: use %z for an offset, or write the name out, as in \"%F UTC\"",
                "%" => "write %% for a per cent sign",
                _ if flags > 0 => {
                    "a directive takes no flag or width: `parse` needs no leading zeros, and %e writes a day without one"
                }
                _ => "write %% for a per cent sign, or another directive",
            };
            let error = Diagnostic::error(Code::TypeMismatch, span, format!("`{directive}` is not a directive"));
            return checker.refuse(error.note(DIRECTIVES).help(advice));
        }
        rest = after;
    }
    Ok(Some(literal))
}

/// All that a format can write, if it is valid.
fn written_by(checker: &mut Checker, mut format: &str) -> Option<Term> {
    let mut parts = Vec::new();
    while let Some((plain, rest)) = format.split_once('%') {
        parts.push(checker.sets.text(plain));
        // Taken together, a date's fields keep to the calendar.
        let (name, length) = match rest {
            _ if rest.starts_with("Y-%m-%d") => ("F", 7),
            _ if rest.starts_with(":z") => ("colon_z", 2),
            _ => (rest.get(..1)?, 1),
        };
        parts.push(match name {
            "%" => checker.sets.text("%"),
            _ => checker.standard_result("time", &format!("show_{name}"))?,
        });
        format = &rest[length..];
    }
    parts.push(checker.sets.text(format));
    Some(checker.sets.sequence(&parts))
}
