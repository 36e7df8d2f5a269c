//! Built-ins on lists and maps. Those that take a function become loops, so the runtime never calls back.

use std::rc::Rc;

use super::Call;
use crate::check::blame::Role;
use crate::check::checker::{Checker, Outcome};
use crate::check::effect::Effect;
use crate::check::expr::Typed;
use crate::check::fit::Slot;
use crate::check::program::{Builtin, Expr, Local, Source, Update};
use crate::check::types::{Signature, Type};
use crate::diagnostic::Span;
use crate::regular::Term;

/// The kind of function that can be applied to the entries of a value of this type.
pub fn function_over(list: &Type) -> Type {
    match list {
        Type::List(entry) => Type::Function(Rc::new(Signature {
            parameters: vec![(**entry).clone()],
            result: Type::Error,
            prints: Term::ANY,
        })),
        _ if list.is_never() => Type::NEVER,
        _ => Type::Error,
    }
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
            Expr::For { item, source: Source::List(Box::new(list)), body: Box::new(body) },
            Expr::Local(result),
        ])
    }
}

/// A call that applies its second argument to each entry of its first.
struct Walk {
    /// Evaluates the arguments, in order.
    setup: Vec<Expr>,
    list: Local,
    item: Local,
    entry: Type,
    /// The function, applied to `item`.
    applied: Typed,
}

impl Walk {
    fn new(checker: &mut Checker, mut call: Call) -> Outcome<Walk> {
        let (entry, span) = (call.list(checker, 0)?, call.span);
        let Type::Function(signature) = call.ty(1).clone() else {
            return call.wrong(checker, 1, "a function", &Type::Error);
        };
        let [list, function, item] = [(); 3].map(|()| checker.scopes.temporary());
        let [parameter] = &signature.parameters[..] else {
            return call.wrong(checker, 1, "a function of one argument", &Type::Error);
        };
        let slot = Slot::new(format!("an entry that `{}` gives to the function", call.entry.name()));
        let argument = checker.fit(
            Typed { code: Expr::Local(item), ty: entry.clone(), span: call.arguments[0].span },
            parameter,
            slot,
        )?;
        let printed = checker.mark(signature.prints, span, Role::Print);
        let effect = Effect::printing(printed).repeated(&mut checker.sets);
        checker.perform(effect);
        let mut setup = vec![Expr::Let(list, Box::new(call.arguments[0].take().code))];
        let code = match call.arguments[1].take().code {
            Expr::Function(known) => Expr::Call { function: known, arguments: vec![argument], span },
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

    fn gives(mut self, code: Expr, entry: Type, span: Span) -> Outcome<Typed> {
        self.setup.push(code);
        Ok(Typed { code: Expr::Block(self.setup), ty: Type::list(entry), span })
    }
}

pub fn map(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    let Typed { code, ty, .. } = walk.applied.take();
    let code = checker.gathered(Expr::Local(walk.list), walk.item, None, code, span);
    walk.gives(code, ty, span)
}

pub fn filter(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    let keep = checker.fit(walk.applied.take(), &Type::Bool, Slot::new("what the function of `filter` gives"))?;
    let (code, entry) = (
        checker.gathered(Expr::Local(walk.list), walk.item, Some(keep), Expr::Local(walk.item), span),
        walk.entry.clone(),
    );
    walk.gives(code, entry, span)
}

pub fn sort_by(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (span, mut walk) = (call.span, Walk::new(checker, call)?);
    checker.require_order(&walk.applied.ty, walk.applied.span)?;
    let keys = checker.gathered(Expr::Local(walk.list), walk.item, None, walk.applied.take().code, span);
    let (code, entry) =
        (Expr::builtin(Builtin::SortByKeys, vec![Expr::Local(walk.list), keys], span), walk.entry.clone());
    walk.gives(code, entry, span)
}

pub fn len(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    match call.ty(0) {
        Type::Sequence(_) | Type::List(_) | Type::Map(..) => call.gives(Builtin::Len, Type::Int),
        _ => call.wrong(checker, 0, "text, a list or a map", &Type::STR),
    }
}

pub fn contains(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    match call.ty(0).clone() {
        Type::Sequence(_) => _ = (call.text(checker, 0)?, call.text(checker, 1)?),
        Type::List(others) | Type::Map(others, _) => look_for(checker, &mut call, &others)?,
        _ => return call.wrong(checker, 0, "text, a list or a map", &Type::STR),
    }
    call.gives(Builtin::Contains, Type::Bool)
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
    let ty = match call.ty(0) {
        Type::Sequence(set) => {
            let reversed = checker.sets.reverse(*set)?;
            Type::Sequence(checker.sets.simplify(reversed))
        }
        _ => Type::list(call.list(checker, 0)?),
    };
    call.gives(Builtin::Reverse, ty)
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
