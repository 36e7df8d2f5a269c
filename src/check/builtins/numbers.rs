//! Built-ins on numbers.

use super::Call;
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::Builtin;
use crate::check::types::Type;

pub fn int(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    match call.ty(0) {
        Type::Int => Ok(call.arguments.remove(0)),
        Type::Float => call.gives(Builtin::Truncate, Type::Int),
        _ => {
            if let Type::Sequence(text) = *call.ty(0) {
                checker.parsed_texts.insert(call.span, text);
            }
            let digits = Type::Sequence(checker.built_in_set(r"/[+-]?\d+/"));
            call.fit(
                checker,
                0,
                &digits,
                r"match it first, as in `if text is /\d+/`, or use `to_int`, which gives an Option",
            )?;
            call.gives(Builtin::ParseInt, Type::Int)
        }
    }
}

pub fn float(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    if call.ty(0).is_number() {
        return Ok(call.arguments.remove(0).floated());
    }
    let number = Type::Sequence(checker.built_in_set(r"/[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/"));
    call.fit(
        checker,
        0,
        &number,
        r"match it first, as in `if text is /\d+(\.\d+)?/`, or use `to_float`, which gives an Option",
    )?;
    call.gives(Builtin::ParseFloat, Type::Float)
}

/// `to_int` or `to_float`.
pub fn try_reading(checker: &mut Checker, call: Call, builtin: Builtin, ty: Type) -> Outcome<Typed> {
    call.text(checker, 0)?;
    call.gives(builtin, Type::option(ty))
}

fn number(checker: &mut Checker, call: &Call) -> Outcome<Type> {
    if call.ty(0).is_number() { Ok(call.ty(0).clone()) } else { call.wrong(checker, 0, "a number", &Type::Float) }
}

pub fn fixed(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    number(checker, &call)?;
    let fraction = match call.int(checker, 1)? {
        Some(0) => checker.sets.text(""),
        Some(places @ 1..=1000) => {
            let (point, digit) = (checker.sets.text("."), checker.built_in_set(r"/\d/"));
            let digits = checker.sets.repeat(digit, places as u32, Some(places as u32));
            checker.sets.concat(point, digits)
        }
        _ => checker.built_in_set(r"/(\.\d+)?/"),
    };
    let whole = checker.built_in_set(r"/-?(0|[1-9]\d*)/");
    call.gives(Builtin::Fixed, Type::Sequence(checker.sets.concat(whole, fraction)))
}

pub fn round(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    if number(checker, &call)? == Type::Int {
        Ok(call.arguments.remove(0))
    } else {
        call.gives(Builtin::Round, Type::Int)
    }
}

pub fn abs(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let ty = number(checker, &call)?;
    call.gives(Builtin::Abs, ty)
}

/// `min` or `max`: of two values, or of a list, which may be empty.
pub fn extreme(checker: &mut Checker, mut call: Call, of_two: Builtin, of_list: Builtin) -> Outcome<Typed> {
    if call.arguments.len() == 1 {
        let entry = call.list(checker, 0)?;
        checker.require_order(&entry, call.span)?;
        return call.gives(of_list, Type::option(entry));
    }
    let what = format!("the arguments of `{}`", call.entry.name());
    let ty = checker.unify(&mut call.arguments.iter_mut().collect::<Vec<_>>(), &what)?;
    checker.require_order(&ty, call.span)?;
    call.gives(of_two, ty)
}

pub fn sum(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    if call.list(checker, 0)? == Type::Float {
        return call.gives(Builtin::SumFloats, Type::Float);
    }
    call.fit(checker, 0, &Type::list(Type::Int), "make each entry a number first, as in `map(list, int)`")?;
    call.gives(Builtin::SumInts, Type::Int)
}
