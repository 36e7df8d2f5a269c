//! Built-ins on lists and maps. Those that take a function become loops, so the runtime never calls back.

use std::rc::Rc;

use super::Call;
use super::xml::children_of;
use crate::check::blame::Role;
use crate::check::checker::{Checker, Outcome};
use crate::check::effect::Effect;
use crate::check::expr::Typed;
use crate::check::fit::Slot;
use crate::check::program::{Builtin, Expr, Local, OnTrees, Source, Update};
use crate::check::types::{Signature, Type};
use crate::diagnostic::Span;
use crate::regular::Term;

/// The kind of function that can be applied to the entries of a list, or to the contents of a sequence's elements.
pub fn function_over(checker: &mut Checker, whole: &Type) -> Type {
    let entry = match *whole {
        _ if whole.is_never() => return Type::NEVER,
        Type::List(ref entry) => Some((**entry).clone()),
        Type::Sequence(set) => children_of(checker, set).ok().flatten(),
        _ => None,
    };
    entry.map_or(Type::Error, |entry| {
        Type::Function(Rc::new(Signature { parameters: vec![entry], result: Type::Error, prints: Term::ANY }))
    })
}

impl Checker<'_> {
    /// The list of `entry`, for each `item` of a list for which `only_if` holds.
    pub fn gathered(&mut self, list: Expr, item: Local, only_if: Option<Expr>, entry: Expr, span: Span) -> Expr {
        let result = self.scopes.temporary();
        let add = Expr::assign(result, Update::AppendList, Expr::List(vec![entry]), span);
        let body = match only_if {
            Some(condition) => Expr::when(condition, add),
            None => add,
        };
        Expr::Block(vec![
            Expr::Let(result, Box::new(Expr::List(Vec::new()))),
            Expr::For { item, source: Source::List(Box::new(list)), body: Box::new(body), span },
            Expr::Local(result),
        ])
    }
}

/// A call that applies its second argument to each entry of its first.
pub struct Walk {
    /// Evaluates the arguments, in order.
    setup: Vec<Expr>,
    pub list: Local,
    pub item: Local,
    entry: Type,
    /// The function, applied to `item`.
    pub applied: Typed,
}

impl Walk {
    fn new(checker: &mut Checker, call: Call) -> Outcome<Walk> {
        let entry = call.list(checker, 0)?;
        Walk::over(checker, call, entry, "an entry", |item| item)
    }

    /// The function is given a `part` of each item, which is of the type `entry` and is called `noun`.
    pub fn over(
        checker: &mut Checker,
        mut call: Call,
        entry: Type,
        noun: &str,
        part: impl FnOnce(Expr) -> Expr,
    ) -> Outcome<Walk> {
        let span = call.span;
        let Type::Function(signature) = call.ty(1).clone() else {
            return call.wrong(checker, 1, "a function", &Type::Error);
        };
        let [list, function, item] = [(); 3].map(|()| checker.scopes.temporary());
        let [parameter] = &signature.parameters[..] else {
            return call.wrong(checker, 1, "a function of one argument", &Type::Error);
        };
        let slot = Slot::new(format!("{noun} that `{}` gives to the function", call.entry.name()));
        let argument = checker.fit(
            Typed { code: part(Expr::Local(item)), ty: entry.clone(), span: call.arguments[0].span },
            parameter,
            slot,
        )?;
        let printed = checker.mark(signature.prints, span, Role::Print);
        let effect = Effect::printing(printed).repeated(&mut checker.sets);
        checker.perform(effect);
        let mut setup = vec![Expr::Let(list, Box::new(call.arguments[0].take().code))];
        let code = match call.arguments[1].take().code {
            Expr::Function(known) => Expr::call(known, vec![argument], span),
            other => {
                setup.push(Expr::Let(function, Box::new(other)));
                Expr::CallValue { callee: Box::new(Expr::Local(function)), arguments: vec![argument], span }
            }
        };
        Ok(Walk {
            setup,
            list,
            item,
            entry,
            applied: Typed { code, ty: signature.result.clone(), span: call.arguments[1].span },
        })
    }

    pub fn gives(mut self, code: Expr, ty: Type, span: Span) -> Outcome<Typed> {
        self.setup.push(code);
        Ok(Typed { code: Expr::Block(self.setup), ty, span })
    }
}

pub fn map(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    let Typed { code, ty, .. } = walk.applied.take();
    let code = checker.gathered(Expr::Local(walk.list), walk.item, None, code, span);
    walk.gives(code, Type::list(ty), span)
}

pub fn filter(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    let keep = checker.fit(walk.applied.take(), &Type::Bool, Slot::new("what the function of `filter` gives"))?;
    let (code, entry) = (
        checker.gathered(Expr::Local(walk.list), walk.item, Some(keep), Expr::Local(walk.item), span),
        walk.entry.clone(),
    );
    walk.gives(code, Type::list(entry), span)
}

pub fn sort_by(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    checker.require_order(&walk.applied.ty, walk.applied.span)?;
    let keys = checker.gathered(Expr::Local(walk.list), walk.item, None, walk.applied.take().code, span);
    let (code, entry) =
        (Expr::builtin(Builtin::SortByKeys, vec![Expr::Local(walk.list), keys], span), walk.entry.clone());
    walk.gives(code, Type::list(entry), span)
}

pub fn len(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    match call.ty(0) {
        Type::Sequence(_) | Type::List(_) | Type::Map(..) => {
            let builtin = checker.text_or_trees(call.ty(0), Builtin::Len, OnTrees::Len)?;
            call.gives(builtin, Type::Int)
        }
        _ => call.wrong(checker, 0, "text, a list or a map", &Type::STR),
    }
}

pub fn contains(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    match call.ty(0).clone() {
        Type::Sequence(_) => _ = (call.text(checker, 0)?, call.text(checker, 1)?),
        Type::List(others) | Type::Map(others, _) => look_for(checker, &mut call, &others)?,
        _ => return call.wrong(checker, 0, "text, a list or a map", &Type::STR),
    }
    let is_deep = matches!(call.ty(0), Type::List(_)) && checker.may_hold_elements(call.ty(1))?;
    call.gives(if is_deep { Builtin::Trees(OnTrees::Contains) } else { Builtin::Contains }, Type::Bool)
}

/// Requires that the second argument can be compared with `others`.
fn look_for(checker: &mut Checker, call: &mut Call, others: &Type) -> Outcome<()> {
    call.arguments[1].code = checker.comparable(call.arguments[1].take(), others, &call.what(1))?;
    Ok(())
}

pub fn sort(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let entry = call.list(checker, 0)?;
    checker.require_order(&entry, call.arguments[0].span)?;
    call.gives(Builtin::Sort, Type::list(entry))
}

pub fn reverse(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let builtin = checker.text_or_trees(call.ty(0), Builtin::Reverse, OnTrees::Reverse)?;
    let ty = match call.ty(0) {
        Type::Sequence(set) if builtin != Builtin::Reverse => Type::Sequence(checker.sets.mirrored(*set)?),
        Type::Sequence(set) => {
            let reversed = checker.sets.reverse(*set)?;
            Type::Sequence(checker.sets.simplify(reversed))
        }
        _ => Type::list(call.list(checker, 0)?),
    };
    call.gives(builtin, ty)
}

pub fn zip(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let pair = Type::pair(call.list(checker, 0)?, call.list(checker, 1)?);
    call.gives(Builtin::Zip, Type::list(pair))
}

fn key_and_value(checker: &mut Checker, call: &Call) -> Outcome<[Type; 2]> {
    match call.ty(0) {
        Type::Map(key, value) => Ok([(**key).clone(), (**value).clone()]),
        _ => call.wrong(checker, 0, "a map", &Type::map(Type::Error, Type::Error)),
    }
}

pub fn items(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let item = match call.ty(0) {
        Type::Sequence(set) => Type::Sequence(checker.one_item_of(*set)?),
        _ => Type::Tuple(key_and_value(checker, &call)?.into()),
    };
    call.gives(Builtin::Items, Type::list(item))
}

/// `keys` or `values`.
pub fn column(checker: &mut Checker, call: Call, builtin: Builtin, index: usize) -> Outcome<Typed> {
    let entry = key_and_value(checker, &call)?[index].clone();
    call.gives(builtin, Type::list(entry))
}

pub fn remove(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let [key, value] = key_and_value(checker, &call)?;
    look_for(checker, &mut call, &key)?;
    call.gives(Builtin::Remove, Type::map(key, value))
}
