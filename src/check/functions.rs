//! The bodies of functions and closures, and what callers may assume of them.

use std::rc::Rc;

use super::blame::Inferred;
use super::checker::{Checker, Outcome};
use super::effect::{Effect, Way};
use super::expr::{Typed, Want};
use super::fit::Slot;
use super::loops::Jumps;
use super::output::Promise;
use super::program::{self, Expr};
use super::scope::{Boundary, FrameId, Mutability};
use super::types::{Signature, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast;

/// What a body can do that a function's type cannot say, each with a place that does it.
#[derive(Clone, Copy, Default)]
pub struct Conduct {
    pub exits: Option<Span>,
    pub reads: Option<Span>,
}

impl Conduct {
    pub fn or(self, other: Conduct) -> Conduct {
        Conduct { exits: self.exits.or(other.exits), reads: self.reads.or(other.reads) }
    }

    pub fn is_within(self, other: Conduct) -> bool {
        (self.exits.is_none() || other.exits.is_some()) && (self.reads.is_none() || other.reads.is_some())
    }

    /// One such deed, in words.
    pub fn deed(self) -> Option<(Span, &'static str)> {
        self.exits.map(|span| (span, "exit")).or(self.reads.map(|span| (span, "read input")))
    }
}

/// The state of checking one body.
#[derive(Clone, Default)]
pub struct Activation {
    /// Present in the body of a loop.
    pub jumps: Option<Jumps>,
    pub conduct: Conduct,
    /// Present in a function.
    returns: Option<Returns>,
    /// The script's outermost frame, and its promise.
    pub top_frame: Option<FrameId>,
    pub output: Option<Promise>,
}

#[derive(Clone)]
enum Returns {
    Declared(Type, Slot),
    Found(Vec<(Type, Span)>),
}

/// What a call of a function comes to.
#[derive(Clone)]
pub struct Summary {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub effect: Effect,
    pub conduct: Conduct,
}

impl Summary {
    pub fn part(&self, inferred: Inferred) -> Type {
        match inferred {
            Inferred::Printed(way) => Type::Sequence(self.effect.output.on(way)),
            Inferred::Read(way) => Type::Sequence(self.effect.input.on(way)),
            _ => self.result.clone(),
        }
    }

    pub fn set_part(&mut self, inferred: Inferred, ty: Type) {
        match (inferred, ty) {
            (Inferred::Printed(way), Type::Sequence(set)) => self.effect.output = self.effect.output.with(way, set),
            (Inferred::Read(way), Type::Sequence(set)) => self.effect.input = self.effect.input.with(way, set),
            (_, result) => self.result = result,
        }
    }
}

/// A function's annotations.
pub struct Header {
    parameters: Vec<Type>,
    result: Option<Type>,
    prints: Option<Promise>,
}

impl Header {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().chain(&self.result)
    }

    /// What the annotations say, and where they are silent, what was found.
    pub fn summary(&self, result: Type, effect: Effect, conduct: Conduct) -> Summary {
        let promised = |Promise { set, .. }| {
            let on_exit = if conduct.exits.is_some() { set } else { Term::NEVER };
            Effect { output: Effect::printing(set).output.with(Way::Exit, on_exit), ..effect }
        };
        let (result, effect) = (self.result.clone().unwrap_or(result), self.prints.map_or(effect, promised));
        Summary { parameters: self.parameters.clone(), result, effect, conduct }
    }
}

impl<'a> Checker<'a> {
    /// `like` holds the parameters that a closure is expected to have.
    pub fn header(&mut self, syntax: &'a ast::Function, like: Option<&[Type]>) -> Header {
        _ = self.distinct(&syntax.type_parameters, "type parameter");
        self.declare_type_parameters(syntax);
        _ = self.distinct(
            syntax.parameters.iter().map(|parameter| &parameter.name).filter(|name| name.text != "_"),
            "parameter",
        );
        let parameters = syntax.parameters.iter().enumerate().map(|(index, parameter)| {
            let given = parameter.annotation.as_ref().map(|written| self.written_type(written));
            given.or_else(|| like?.get(index).cloned()).unwrap_or_else(|| {
                let name = &parameter.name;
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    name.span,
                    format!("the parameter `{}` needs a type", name.text),
                );
                self.report(match like {
                    Some(like) => error.help(format!(
                        "this closure is given only {}",
                        super::describe::counted(like.len(), "argument")
                    )),
                    None => error.help(format!("write `{}: Str`, or whatever it takes", name.text)),
                });
                Type::Error
            })
        });
        Header {
            parameters: parameters.collect(),
            result: syntax.result.as_ref().map(|written| self.written_type(written)),
            // What is printed is text to every file, so it is never sealed.
            prints: syntax
                .prints
                .as_ref()
                .filter(|_| self.scopes.sealed_file().is_none())
                .and_then(|written| self.attempt(written.span, |checker| checker.written_promise(written))),
        }
    }

    /// Checks a body in the current frame, and keeps its code under the number of `place`.
    pub fn body(
        &mut self,
        syntax: &'a ast::Function,
        header: &Header,
        like: Option<&Type>,
        who: &str,
        place: Span,
    ) -> Summary {
        self.declare_type_parameters(syntax);
        let mut parameters = Vec::new();
        for (parameter, ty) in syntax.parameters.iter().zip(&header.parameters) {
            let local = self.declare(parameter.name.span, ty.clone(), Mutability::Fixed);
            self.scopes.bind(&parameter.name.text, local, 0, true);
            parameters.push(local);
        }
        let returns = match header.result.clone().zip(syntax.result.as_ref()) {
            Some((ty, written)) => Returns::Declared(ty, Slot::annotated(format!("the result of {who}"), written.span)),
            None => Returns::Found(Vec::new()),
        };
        let want = header.result.as_ref().or(like).map_or(Want::Value, Want::Like);
        let ((body, result), effect, conduct) = self.activate(returns, |checker| {
            let value = checker.block(&syntax.body, want);
            let body = checker.attempt(value.span, |checker| checker.give_back(value));
            (body, checker.attempt(place, |checker| checker.found_result(who)))
        });
        let id = self.functions.id_at(place);
        self.functions.bodies[id.0 as usize] = program::Function { parameters, body: body.unwrap_or_default() };
        if let Some(promise) = header.prints {
            self.keep_promise(effect, promise, who);
        }
        header.summary(result.unwrap_or(Type::Error), effect, conduct)
    }

    fn activate<T>(&mut self, returns: Returns, check: impl FnOnce(&mut Self) -> T) -> (T, Effect, Conduct) {
        let outer =
            std::mem::replace(&mut self.current, Activation { returns: Some(returns), ..Activation::default() });
        let flow = self.flow.clone();
        self.flow.unreachable = false;
        let (result, effect) = self.capture(check);
        self.flow = flow;
        let conduct = std::mem::replace(&mut self.current, outer).conduct;
        (result, effect.catching(Way::Return, &mut self.sets), conduct)
    }

    fn give_back(&mut self, value: Typed) -> Outcome<Expr> {
        match &mut self.current.returns {
            Some(Returns::Declared(ty, slot)) => {
                let (ty, slot) = (ty.clone(), slot.clone());
                self.fit(value, &ty, slot)
            }
            Some(Returns::Found(results)) => {
                results.push((value.ty, value.span));
                Ok(value.code)
            }
            None => {
                let error = Diagnostic::error(Code::Misplaced, value.span, "`return` is not in a function");
                self.refuse(error.help("`exit(0)` ends the script, and `continue` goes on to a loop's next turn"))
            }
        }
    }

    fn found_result(&mut self, who: &str) -> Outcome<Type> {
        let Some(Returns::Found(results)) = self.current.returns.take() else { return Ok(Type::NEVER) };
        let mut results: Vec<Typed> = results.into_iter().map(|(ty, span)| Typed::codeless(ty, span)).collect();
        // Their code is placed already, so it is too late to convert it.
        if let Some(whole) = results.iter().find(|result| result.ty == Type::Int)
            && results.iter().any(|result| result.ty == Type::Float)
        {
            let error = Diagnostic::error(
                Code::TypeMismatch,
                whole.span,
                format!("{who} gives an Int here, and a Float elsewhere"),
            );
            return self.refuse(error.help("declare its result with `-> Float`"));
        }
        self.unify(&mut results.iter_mut().collect::<Vec<_>>(), &format!("the results of {who}"))
    }

    pub fn return_value(&mut self, value: Option<&'a ast::Expr>, span: Span) -> Outcome<Typed> {
        let declared = if let Some(Returns::Declared(ty, _)) = &self.current.returns { Some(ty.clone()) } else { None };
        let value = match value {
            Some(value) => self.expr(value, declared.as_ref().map_or(Want::Value, Want::Like)),
            None => self.literal_text("", span),
        };
        let code = Expr::Return(Box::new(self.give_back(value)?));
        self.jump(Way::Return, span);
        Ok(Typed { code, ty: Type::NEVER, span })
    }

    pub fn closure(&mut self, syntax: &'a ast::Function, want: Want, span: Span) -> Outcome<Typed> {
        let (parameters, result) = match want {
            Want::Like(Type::Function(like)) => (Some(like.parameters.clone()), Some(&like.result)),
            // Nothing will call it, because of an error or because the call is never reached.
            Want::Like(ty) if ty.is_never() || *ty == Type::Error => {
                (Some(vec![ty.clone(); syntax.parameters.len()]), None)
            }
            _ => (None, None),
        };
        let header = self.header(syntax, parameters.as_deref());
        self.scopes.enter(Boundary::Closure);
        let summary = self.body(syntax, &header, result, "the closure", span);
        self.closure_value(summary, span)
    }

    /// A built-in as a value: a closure that takes `parameters`, and passes them to `call`.
    pub fn wrapper(
        &mut self,
        parameters: &[Type],
        span: Span,
        call: impl FnOnce(&mut Self, Vec<Typed>) -> Outcome<Typed>,
    ) -> Outcome<Typed> {
        let locals: Vec<_> = parameters.iter().map(|_| self.scopes.temporary()).collect();
        let arguments =
            locals.iter().zip(parameters).map(|(&local, ty)| Typed { code: Expr::Local(local), ty: ty.clone(), span });
        let (value, effect, conduct) =
            self.activate(Returns::Found(Vec::new()), |checker| call(checker, arguments.collect()));
        let (value, id) = (value?, self.functions.id_at(span));
        self.functions.bodies[id.0 as usize] = program::Function { parameters: locals, body: value.code };
        self.closure_value(Summary { parameters: parameters.to_vec(), result: value.ty, effect, conduct }, span)
    }

    fn closure_value(&mut self, summary: Summary, span: Span) -> Outcome<Typed> {
        if let Some((place, deed)) = summary.conduct.deed() {
            let error = Diagnostic::error(Code::Misplaced, place, format!("a closure cannot {deed}"))
                .note("its type does not say so, and whoever calls it could be left with half its work done")
                .help("do it outside the closure, or in a named function that is called directly; `fail` is allowed anywhere");
            return self.refuse(error);
        }
        Ok(Typed { code: Expr::Function(self.functions.id_at(span)), ty: self.function_type(summary), span })
    }

    pub fn function_type(&mut self, summary: Summary) -> Type {
        let prints = summary.effect.as_one_set(&mut self.sets);
        Type::Function(Rc::new(Signature { parameters: summary.parameters, result: summary.result, prints }))
    }
}
