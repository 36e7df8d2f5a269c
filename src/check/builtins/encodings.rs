//! What the standard modules cannot say in Relam, which has no way from a character to its number or back.

use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::Builtin;
use crate::check::types::Type;
use crate::regular::Term;

pub const TABLE: &[Entry] = &[
    entry("native::percent_encode(text)", percent_encode),
    entry("native::percent_decode(text)", |checker, call| decode(checker, call, Builtin::PercentDecode)),
    entry("native::utf16_decode(escapes)", |checker, call| decode(checker, call, Builtin::Utf16Decode)),
];

fn percent_encode(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    call.text(checker, 0)?;
    let escapes = checker.built_in_set("/(%[0-9A-F]{2})*/");
    call.gives(Builtin::PercentEncode, Type::Sequence(escapes))
}

fn decode(checker: &mut Checker, call: Call, builtin: Builtin) -> Outcome<Typed> {
    call.text(checker, 0)?;
    call.gives(builtin, Type::option(Type::Sequence(Term::STR)))
}
