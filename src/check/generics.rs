//! Generic functions. A body is checked once, with its type variables abstract, and they are erased when it runs.
//!
//! At a call without type arguments, each argument's type is laid beside its parameter's, through elements too. A
//! variable is then the join of all that it must hold, or failing that, the type that it must fit.

use std::rc::Rc;

use foldhash::HashSet;

use super::blame::Inferred;
use super::calls::Meaning;
use super::checker::{Checker, Outcome, Stop};
use super::describe::counted;
use super::expr::{Typed, Want};
use super::functions::Summary;
use super::scope::TypeName;
use super::types::{Abstract, Type};
use super::unknowns::{Guess, MOST_PASSES, Passes, Unknown};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::{Content, Variance};
use crate::syntax::ast::{self, ExprKind, Name};

fn variable(name: &Name) -> Type {
    Type::Abstract(Rc::new(Abstract { name: name.text.clone(), declared: name.span }), Rc::new([]))
}

/// What is known of a function's type variables at one use of it.
#[derive(Clone)]
pub struct Inference<'a> {
    declared: &'a [Name],
    variables: Vec<Type>,
    /// For each variable, the types that it must hold, and those that it must fit.
    below: Vec<Vec<Type>>,
    above: Vec<Vec<Type>>,
    who: String,
    span: Span,
}

impl<'a> Inference<'a> {
    pub fn new(declared: &'a [Name], who: &str, span: Span) -> Self {
        let (variables, none) = (declared.iter().map(variable).collect(), vec![Vec::new(); declared.len()]);
        Inference { declared, variables, below: none.clone(), above: none, who: who.into(), span }
    }
}

impl<'a> Checker<'a> {
    pub fn declare_type_parameters(&mut self, syntax: &ast::Function) {
        for name in &syntax.type_parameters {
            self.scopes.current_frame().types.insert(name.text.clone(), TypeName::Parameter(variable(name)));
        }
    }

    fn substituted(&mut self, ty: &Type, variables: &[Type], values: &[Type]) -> Outcome<Type> {
        if let Some(at) = variables.iter().position(|variable| variable == ty) {
            return Ok(values[at].clone());
        }
        if let &Type::Sequence(set) = ty
            && self.sets.mentions_opaque(set)?
        {
            let changed = variables.iter().zip(values).filter(|(variable, value)| variable != value);
            let bindings = changed.map(|(variable, value)| Ok((self.kind_of(variable), self.content_of(value)?)));
            let bindings = bindings.collect::<Outcome<Vec<_>>>()?;
            return Ok(Type::Sequence(self.sets.substitute(Content::of(set), &bindings)?.sequences));
        }
        let parts = ty.parts().into_iter().map(|part| self.substituted(part, variables, values));
        let whole = ty.with_parts(parts.collect::<Outcome<_>>()?);
        if whole.is_too_large() { Err(Stop::TooComplex) } else { Ok(whole) }
    }

    fn instantiated(&mut self, summary: &Summary, inference: &Inference, values: &[Type]) -> Outcome<Summary> {
        let mut instance = summary.clone();
        for ty in instance.parameters.iter_mut().chain([&mut instance.result]) {
            *ty = self.substituted(ty, &inference.variables, values)?;
        }
        Ok(instance)
    }

    pub fn with_type_arguments(
        &mut self,
        summary: &Summary,
        inference: &Inference,
        written: &'a [ast::Pattern],
    ) -> Outcome<Summary> {
        let values: Vec<Type> = written.iter().map(|written| self.written_type(written)).collect();
        if values.len() != inference.declared.len() {
            let wanted = counted(inference.declared.len(), "type argument");
            let help = "give them all, or leave the brackets out to have them inferred".into();
            return Err(self.wrong_count(&inference.who, &wanted, values.len(), inference.span, help));
        }
        self.instantiated(summary, inference, &values)
    }

    /// Notes what the variables in `pattern` must be for `given` to be narrower than it, wider, or equal.
    fn constrain(
        &mut self,
        inference: &mut Inference,
        pattern: &Type,
        given: &Type,
        variance: Variance,
    ) -> Outcome<()> {
        let (mut pending, mut seen) = (vec![(pattern.clone(), given.clone(), variance)], HashSet::default());
        while let Some(next) = pending.pop() {
            if !seen.insert(next.clone()) {
                continue;
            }
            let (pattern, given, variance) = next;
            if let Some(at) = inference.variables.iter().position(|variable| *variable == pattern) {
                inference.below[at].extend((variance != Variance::Wider).then(|| given.clone()));
                inference.above[at].extend((variance != Variance::Narrower).then_some(given));
            } else if let (&Type::Sequence(asked), &Type::Sequence(offered)) = (&pattern, &given) {
                for meeting in
                    if self.sets.mentions_opaque(asked)? { self.sets.meetings(offered, asked)? } else { Vec::new() }
                {
                    let types = self.type_of_content(meeting.asked)?.zip(self.type_of_content(meeting.offered)?);
                    pending.extend(types.map(|(asked, offered)| (asked, offered, variance)));
                }
            } else if pattern.same_kind(&given) {
                let parts = pattern.parts().into_iter().zip(given.parts()).enumerate();
                pending.extend(parts.map(|(at, (a, b))| (a.clone(), b.clone(), variance.within(pattern.variance(at)))));
            }
        }
        Ok(())
    }

    fn solution(&mut self, inference: &Inference) -> Outcome<Vec<Type>> {
        let mut values = Vec::new();
        for ((name, below), above) in inference.declared.iter().zip(&inference.below).zip(&inference.above) {
            let mut value = Type::NEVER;
            for ty in below.iter().filter(|ty| **ty != Type::Int || !below.contains(&Type::Float)) {
                let Some(joined) = value.join(ty, &mut self.sets) else {
                    let (a, b) = (self.describe_kind(&value), self.describe_kind(ty));
                    let message = format!("`{}` of {} would have to be both {a} and {b}", name.text, inference.who);
                    let error = Diagnostic::error(Code::TypeMismatch, inference.span, message);
                    return self.refuse(
                        error.related(name.span, "declared here").help("a type variable stands for one type in a call"),
                    );
                };
                value = joined;
            }
            if below.is_empty() {
                let mut fitting = above.iter().cloned();
                let first = fitting.next();
                value = fitting.fold(first, |met, ty| met?.meet(&ty, &mut self.sets)).unwrap_or(value);
            }
            values.push(value);
        }
        Ok(values)
    }

    /// The function at the types inferred. One that nothing constrains is `Never`, if that is best for the result.
    fn inferred(&mut self, summary: &Summary, inference: &Inference) -> Outcome<Summary> {
        let mut values = self.solution(inference)?;
        let instance = self.instantiated(summary, inference, &values)?;
        for at in (0..values.len()).filter(|&at| inference.below[at].is_empty() && inference.above[at].is_empty()) {
            values[at] = inference.variables[at].clone();
            let general = self.substituted(&summary.result, &inference.variables, &values)?;
            if !instance.result.is_subtype(&general, &mut self.sets)? {
                let message =
                    format!("nothing here says what `{}` of {} is", inference.declared[at].text, inference.who);
                let error = Diagnostic::error(Code::TypeMismatch, inference.span, message);
                return self.refuse(error.help("write the type arguments in brackets after the function's name"));
            }
        }
        Ok(instance)
    }

    fn needs_context(&mut self, argument: &'a ast::Expr) -> bool {
        match &argument.kind {
            ExprKind::Closure(function) => function.parameters.iter().any(|parameter| parameter.annotation.is_none()),
            ExprKind::Path(path) => match self.apart(|checker| checker.meaning(path)).0 {
                Ok(Meaning::Function(function)) => !self.functions.named[function].syntax.type_parameters.is_empty(),
                Ok(Meaning::Builtin(_)) => path.name.text != "None",
                Ok(Meaning::Variable(_)) | Err(_) => false,
            },
            _ => false,
        }
    }

    /// Checks a call's arguments, which are as many as the parameters, and infers the types that it is at.
    pub fn infer_call(
        &mut self,
        summary: &Summary,
        mut inference: Inference,
        given: &'a [ast::Expr],
        want: Want,
    ) -> Outcome<(Summary, Vec<Typed>)> {
        if let Want::Like(wanted) = want
            && !wanted.is_never()
            && !wanted.has_error()
        {
            self.constrain(&mut inference, &summary.result, wanted, Variance::Wider)?;
        }
        let (mut arguments, mut late) = (Vec::new(), Vec::new());
        for (at, (argument, parameter)) in given.iter().zip(&summary.parameters).enumerate() {
            if self.needs_context(argument) {
                late.push(at);
                arguments.push(Typed::error(argument.span));
                continue;
            }
            let is_generic = |part: &Type| {
                inference.variables.contains(part)
                    || matches!(part, &Type::Sequence(set) if !self.sets.is_plainly_text(set))
            };
            let want = if parameter.contains(&is_generic) { Want::Value } else { Want::Like(parameter) };
            arguments.push(self.expr(argument, want));
            self.constrain(&mut inference, parameter, &arguments[at].ty, Variance::Narrower)?;
        }
        // A closure's result may feed its own parameter, as in a fold, so it is checked until that settles.
        let (mut values, mut passes) = (self.solution(&inference)?, Passes::default());
        self.rounds += 1;
        let (round, name) = (self.rounds, inference.span);
        let unknown = |at| Unknown { round, name, inferred: Inferred::TypeArgument(at) };
        while !late.is_empty() {
            let mut trial = inference.clone();
            for (at, value) in values.iter().enumerate().filter(|(_, value)| passes.total > 0 && !value.is_never()) {
                trial.below[at].push(self.as_unknown(unknown(at), value));
            }
            let (outcome, diagnostics) = self.apart(|checker| {
                late.iter().try_for_each(|&at| {
                    let so_far = checker.solution(&trial)?;
                    let like = checker.substituted(&summary.parameters[at], &trial.variables, &so_far)?;
                    arguments[at] = checker.expr(&given[at], Want::Like(&like));
                    checker.constrain(&mut trial, &summary.parameters[at], &arguments[at].ty, Variance::Narrower)
                })
            });
            let grown = outcome.and_then(|()| self.solution(&trial));
            let settled =
                grown.as_ref().map_or(Ok(true), |grown| self.all_fit(summary, &trial, grown, &late, &arguments))?;
            if settled || passes.total == MOST_PASSES || diagnostics.iter().any(Diagnostic::is_error) {
                self.diagnostics.extend(diagnostics);
                grown?;
                inference = trial;
                break;
            }
            let each = values.into_iter().zip(grown?).enumerate();
            let guesses: Vec<Guess> =
                each.map(|(at, (assumed, found))| Guess { unknown: unknown(at), assumed, found }).collect();
            values = self.next_assumptions(&guesses, &mut passes)?;
        }
        Ok((self.inferred(summary, &inference)?, arguments))
    }

    fn all_fit(
        &mut self,
        summary: &Summary,
        inference: &Inference,
        values: &[Type],
        late: &[usize],
        arguments: &[Typed],
    ) -> Outcome<bool> {
        for &at in late {
            let wanted = self.substituted(&summary.parameters[at], &inference.variables, values)?;
            // Only the parameters can be mended by telling it more.
            if let (Type::Function(given), Type::Function(wanted)) = (&arguments[at].ty, &wanted) {
                for (given, wanted) in given.parameters.iter().zip(&wanted.parameters) {
                    if !wanted.is_subtype(given, &mut self.sets)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// A generic function that is named and not called, at the types of the function that is wanted there.
    pub fn infer_value(&mut self, summary: &Summary, mut inference: Inference, want: Want) -> Outcome<Summary> {
        let Want::Like(Type::Function(like)) = want else {
            let message = format!("{} is generic, and nothing here says at which types it is used", inference.who);
            let error = Diagnostic::error(Code::TypeMismatch, inference.span, message);
            return self.refuse(error.help("annotate the variable with a function type, or wrap a call in a closure"));
        };
        for (parameter, given) in summary.parameters.iter().zip(&like.parameters) {
            self.constrain(&mut inference, parameter, given, Variance::Narrower)?;
        }
        self.constrain(&mut inference, &summary.result, &like.result, Variance::Wider)?;
        self.inferred(summary, &inference)
    }
}
