//! The built-in members of the module `json`.
//!
//! The types of those that work on JSON text go by depth: a member is one less deep than its object, and an
//! edited object is as deep as it was, or one deeper than the new value. So a member can be taken out, edited
//! and put back. An edit of a text that is not proved to be an object tests it, and gives an option.

use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, Decoding, Expr, MatcherId};
use crate::check::types::{Type, any_arrangement};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::Ordered;
use crate::regular::{CharSet, Term};

pub const TABLE: &[Entry] = &[
    entry("json::encode(value)", encode),
    entry("json::decode[T](text)", decode),
    entry("json::get[T](text, key)", decode),
    entry("json::get_raw(text, key)", get_raw),
    entry("json::set(object, key, value)", set),
    entry("json::set_raw(object, key, json)", set_raw),
    entry("json::remove(object, key)", remove),
];

/// Types of std/json.rlm. The object at each index is one whose members are the value at that index.
const VALUES: [&str; 4] = ["Scalar", "OneDeep", "TwoDeep", "ThreeDeep"];
const OBJECTS: [&str; 4] = ["OneDeepObject", "TwoDeepObject", "ThreeDeepObject", "Object"];

fn encode(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (code, set) = checker.encoded(call.arguments[0].take(), &call.what(0))?;
    Ok(Typed { code, ty: Type::Sequence(set), span: call.span })
}

/// `decode`, or with a key, `get`.
fn decode(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    (0..call.arguments.len()).try_for_each(|index| call.text(checker, index).map(drop))?;
    let (ty, span) = call.types[0].clone();
    checker.refuse_elements(&ty, span, "cannot be read from JSON", "`Str` is any text")?;
    let how = decoding(checker, &ty, span)?;
    warn_of_json_within(checker, &ty, span)?;
    call.gives(Builtin::FromJson(how), Type::option(ty))
}

/// A type of text reads a string's contents, even if it is a type of JSON texts.
fn warn_of_json_within(checker: &mut Checker, ty: &Type, span: Span) -> Outcome<()> {
    let sets = ["Value", "Object", "Array", "Number", "String"].map(|name| checker.standard_set("json", name, span));
    let is_json = |part: &Type| matches!(part, Type::Sequence(set) if sets.iter().flatten().any(|json| json == set));
    if ty.contains(&is_json) || checker.sources.snippet(span).contains("json::") {
        let message = "a type of JSON text here reads only a JSON string that contains such text";
        let help = "`json::get_raw(text, key)` gives a member's JSON as it is written; `Str`, `Int`, `Float`, a \
                    record or a `Map` reads its value";
        checker.report(Diagnostic::warning(Code::LikelyMistake, span, message).help(help));
    }
    Ok(())
}

fn decoding(checker: &mut Checker, ty: &Type, span: Span) -> Outcome<Decoding> {
    let refusal = |message: &str, help: &str| Diagnostic::error(Code::TypeMismatch, span, message).help(help);
    let mut all = |types: &[Type]| types.iter().map(|ty| decoding(checker, ty, span)).collect::<Outcome<Vec<_>>>();
    Ok(match ty {
        Type::Tuple(fields) => Decoding::Tuple(all(fields)?),
        Type::Record(fields, types) => Decoding::Record(fields.sorted.iter().cloned().zip(all(types)?).collect()),
        Type::Sequence(set) => Decoding::Text(matcher(checker, *set)?),
        Type::Int => Decoding::Int,
        Type::Float => Decoding::Float,
        Type::Bool => Decoding::Bool,
        Type::Option(held) => Decoding::Option(Box::new(decoding(checker, held, span)?)),
        Type::List(entry) => Decoding::List(Box::new(decoding(checker, entry, span)?)),
        Type::Map(key, value) => {
            let Type::Sequence(keys) = **key else {
                let help = r"give the keys a type of text, such as `Str` or /\d+/";
                return checker.refuse(refusal("the keys of a JSON object are text", help));
            };
            Decoding::Map(matcher(checker, keys)?, Box::new(decoding(checker, value, span)?))
        }
        Type::Abstract(..) => {
            let message = format!("a value of the opaque type {} cannot be decoded", checker.describe(ty));
            let error = Diagnostic::error(Code::BreaksAbstraction, span, message);
            let error = error.help("decode plain data, and make the value from that with a function");
            return checker.refuse(checker.advised(error, ty));
        }
        Type::Function(_) | Type::Error => {
            let help = "it holds text, Int, Float, Bool, and options, lists, maps, tuples and records of them";
            return checker.refuse(refusal("JSON cannot hold a function", help));
        }
    })
}

fn matcher(checker: &mut Checker, set: Term) -> Outcome<Option<MatcherId>> {
    if checker.sets.is_subset(Term::STR, set)? {
        return Ok(None);
    }
    Ok(Some(checker.plain_matcher(&[Ordered::Longest(set)])?))
}

/// The index of the first of these types that holds all of a set.
fn depth(checker: &mut Checker, set: Term, levels: &[&str], span: Span) -> Outcome<Option<usize>> {
    for (index, level) in levels.iter().enumerate() {
        let level = checker.standard_set("json", level, span)?;
        if checker.sets.is_subset(set, level)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn get_raw(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (text, _) = (call.text(checker, 0)?, call.text(checker, 1)?);
    let member = match depth(checker, text, &["OneDeep", "TwoDeep", "ThreeDeep", "Value"], call.span)? {
        Some(depth) => checker.standard_set("json", VALUES[depth], call.span)?,
        None => any_arrangement(text, &mut checker.sets)?,
    };
    call.gives(Builtin::FromJson(Decoding::Raw), Type::option(Type::Sequence(member)))
}

/// Requires a text and a key, and gives the depth of the text's members if it is proved to be an object.
fn member_depth(checker: &mut Checker, call: &Call) -> Outcome<Option<usize>> {
    let (object, _) = (call.text(checker, 0)?, call.text(checker, 1)?);
    depth(checker, object, &OBJECTS, call.span)
}

/// An edit of any text, whose result holds only characters of `written`.
fn tested_edit(checker: &mut Checker, call: Call, edit: Builtin, written: Term) -> Outcome<Typed> {
    let (span, locals) = (call.span, call.arguments.iter().map(|_| checker.scopes.temporary()).collect::<Vec<_>>());
    let operands = |step| locals.iter().copied().step_by(step).map(Expr::Local).collect();
    let edited = Expr::If {
        // The key, between the other two, needs no test.
        condition: Box::new(Expr::builtin(Builtin::CanEditJson, operands(2), span)),
        then: Box::new(Expr::Some(Box::new(Expr::builtin(edit, operands(1), span)))),
        otherwise: Box::new(Expr::None),
    };
    let lets = locals.iter().zip(call.arguments).map(|(&local, value)| Expr::Let(local, Box::new(value.code)));
    let ty = Type::option(Type::Sequence(any_arrangement(written, &mut checker.sets)?));
    Ok(Typed { code: Expr::Block(lets.chain([edited]).collect()), ty, span })
}

fn set(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let span = call.arguments[2].span;
    let (code, set) = checker.encoded(call.arguments[2].take(), &call.what(2))?;
    call.arguments[2] = Typed { code, ty: Type::Sequence(set), span };
    set_raw(checker, call)
}

fn set_raw(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (before, json) = (member_depth(checker, &call)?, call.text(checker, 2)?);
    let Some(before) = before else {
        let parts = vec![call.text(checker, 0)?, json, checker.sets.class(CharSet::range('\0', '\x1f').complement())];
        let written = checker.sets.union(parts);
        return tested_edit(checker, call, Builtin::SetJsonMember, written);
    };
    let Some(deeper) = depth(checker, json, &VALUES[before..], call.span)? else {
        let any = checker.standard_set("json", "Value", call.span)?;
        if call.entry.name() == "json::set_raw" && !checker.sets.is_subset(json, any)? {
            call.fit(checker, 2, &Type::Sequence(any), "`json::set` writes any value as JSON")?;
            return call.gives(Builtin::SetJsonMember, Type::Error);
        }
        let message = format!("{} may nest more than three deep", call.what(2));
        let error = Diagnostic::error(Code::TypeMismatch, call.arguments[2].span, message);
        return checker.refuse(error.help("the result must be a json::Object, which nests at most four deep"));
    };
    let object = checker.standard_set("json", OBJECTS[before + deeper], call.span)?;
    call.gives(Builtin::SetJsonMember, Type::Sequence(object))
}

fn remove(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let Some(depth) = member_depth(checker, &call)? else {
        let written = call.text(checker, 0)?;
        return tested_edit(checker, call, Builtin::RemoveJsonMember, written);
    };
    let object = checker.standard_set("json", OBJECTS[depth], call.span)?;
    call.gives(Builtin::RemoveJsonMember, Type::Sequence(object))
}
