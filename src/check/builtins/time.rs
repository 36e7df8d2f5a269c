//! `time::format`: a call of `render` in std/time.rlm, with a type that follows a literal format.

use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::{Typed, codes};
use crate::check::program::Expr;
use crate::check::types::Type;
use crate::regular::Term;

pub const TABLE: &[Entry] = &[entry("time::format(moment, format)", format)];

const HELP: [&str; 2] = [
    "read the text first, with `time::parse`, `time::from_iso` or `time::from_log`",
    "the directives are %Y %y %m %d %e %j %H %I %M %S %f %p %b %B %a %A %z %:z %s %F %T and %%",
];

fn format(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (render, span) = (checker.standard_function("time", "render").expect("std/time.rlm has it"), call.span);
    let summary = checker.summary_of(render, span)?;
    for (index, wanted) in summary.parameters.iter().enumerate() {
        call.fit(checker, index, wanted, HELP[index])?;
    }
    let format = call.text(checker, 1)?;
    let written = match checker.sets.only_text(format)? {
        Some(literal) => written_by(checker, &literal).unwrap_or(Term::STR),
        None => Term::STR,
    };
    checker.invoke(summary, span);
    let function = checker.functions.id_at(checker.functions.named[render].name.span);
    Ok(Typed {
        code: Expr::Call { function, arguments: codes(call.arguments), span },
        ty: Type::Sequence(written),
        span,
    })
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
