//! Functions: what they capture, and calling them.

use std::mem;
use std::rc::Rc;

use indexmap::IndexSet;

use super::builtins::Call;
use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use super::machine::Machine;
use super::show::joined;
use super::steps::Rule;
use super::value::{Code, Function, Value};
use crate::check::notes::{Printed, Resolved, Type};
use crate::diagnostic::Span;
use crate::regular::Term;
use crate::syntax::ast::{self, Block, Expr, ExprKind, Path, Pattern, StatementKind};

/// A call whose arguments are values.
pub struct Application {
    pub function: Rc<Function>,
    pub arguments: Vec<Value>,
    /// What names the function.
    pub callee: Span,
    pub span: Span,
}

/// A call that is made once its caller has left.
pub struct TailCall {
    application: Application,
    /// The expressions whose value it will give, if they are to be verified.
    awaiting: Vec<Span>,
    /// It has passed a `return`, so the expressions around that get no value.
    pub returned: bool,
}

impl TailCall {
    pub fn gives_value_of(&mut self, expression: Span) {
        self.awaiting.extend((!self.returned).then_some(expression));
    }
}

/// What is left to verify of a chain of tail calls.
#[derive(Default)]
struct Duties {
    results: IndexSet<(Span, Type)>,
    /// Each function, where its output starts, and that output's sets.
    outputs: IndexSet<(Span, usize, Term, Term)>,
}

pub fn full_name(path: &Path) -> String {
    match &path.module {
        Some(module) => format!("{}::{}", module.text, path.name.text),
        None => path.name.text.clone(),
    }
}

/// What a step calls a function, given the source that names it.
fn called(source: String) -> String {
    if source.starts_with("fn(") { "closure".into() } else { source }
}

impl<'a> Machine<'a> {
    pub fn hoist(&mut self, block: &'a Block) {
        for statement in &block.statements {
            if let StatementKind::Function { name, function, .. } = &statement.kind {
                self.functions.insert(name.span, function);
            }
        }
    }

    /// The variables that a function mentions and does not declare, and those of the functions that it mentions.
    fn needs_of(&mut self, place: Span) -> Rc<[Span]> {
        if let Some(known) = self.needs.get(&place) {
            return known.clone();
        }
        let extent = |place: Span| self.functions.get(&place).map(|function| place.to(function.body.span));
        let (mut functions, mut needs, mut next) = (IndexSet::from([place]), IndexSet::new(), 0);
        while let Some(&function) = functions.get_index(next) {
            next += 1;
            // A function that has not been met yet lies within one that has.
            let Some(within) = extent(function) else { continue };
            let (first, last) = (Span { end: 0, ..within }, Span { start: within.end, ..within });
            for (_, resolved) in self.notes.names.range(first..last) {
                match *resolved {
                    Resolved::Variable(variable) if !within.holds(variable) => _ = needs.insert(variable),
                    Resolved::Function(mentioned) => _ = functions.insert(mentioned),
                    _ => {}
                }
            }
        }
        needs.retain(|&variable| extent(place).is_none_or(|own| !own.holds(variable)));
        self.needs.entry(place).or_insert(needs.into_iter().collect()).clone()
    }

    /// A function with what it needs from here. It is `made_at` an expression if it is used as a value.
    pub fn close(&mut self, place: Span, made_at: Option<Span>) -> Outcome<Rc<Function>> {
        let needs = self.needs_of(place);
        let captured = needs.iter().filter_map(|need| Some((*need, self.variables.get(need)?.clone())));
        Function::new(Code::Written(place), captured.collect(), made_at, self.notes)
    }

    pub fn static_type(&self, span: Span) -> Option<&'a Type> {
        self.notes.expressions.get(&span).map(|expression| &expression.ty)
    }

    pub fn closure(&mut self, syntax: &'a ast::Function, span: Span) -> Outcome {
        self.functions.insert(span, syntax);
        self.close(span, Some(span)).map(Value::Function)
    }

    pub fn name(&mut self, path: &Path, span: Span) -> Outcome {
        match self.notes.names.get(&path.name.span) {
            Some(Resolved::Variable(place)) => {
                self.variables.get(place).cloned().ok_or_else(|| stuck("this variable has no value"))
            }
            Some(&Resolved::Function(place)) => self.close(place, Some(span)).map(Value::Function),
            Some(Resolved::Builtin) if path.name.text == "None" => Ok(Value::NONE),
            Some(Resolved::Builtin) => {
                Function::new(Code::Builtin(full_name(path), span), Default::default(), Some(span), self.notes)
                    .map(Value::Function)
            }
            None => Err(stuck("this name means nothing")),
        }
    }

    /// The call of a built-in that an expression is, with its arguments evaluated.
    pub fn builtin_call(
        &mut self,
        callee: &Expr,
        types: &[Pattern],
        given: &'a [Expr],
        span: Span,
    ) -> Outcome<Option<Call<'a>>> {
        let ExprKind::Path(path) = &callee.kind else { return Ok(None) };
        let Some(Resolved::Builtin) = self.notes.names.get(&path.name.span) else { return Ok(None) };
        Ok(Some(Call {
            name: full_name(path),
            arguments: self.values(given)?,
            argument_types: given.iter().map(|argument| self.static_type(argument.span).cloned()).collect(),
            type_argument: types.first().and_then(|written| self.notes.written.get(&written.span)),
            span,
        }))
    }

    pub fn call(&mut self, callee: &'a Expr, types: &[Pattern], given: &'a [Expr], span: Span, tail: bool) -> Outcome {
        if let Some(call) = self.builtin_call(callee, types, given, span)? {
            return self.builtin(&call);
        }
        let resolved =
            if let ExprKind::Path(path) = &callee.kind { self.notes.names.get(&path.name.span) } else { None };
        let function = match resolved {
            Some(&Resolved::Function(place)) => self.close(place, None)?,
            _ => match self.value(callee)? {
                Value::Function(function) => function,
                other => return Err(other.is_not("a function")),
            },
        };
        let application = Application { function, arguments: self.values(given)?, callee: callee.span, span };
        if tail && !self.is_one_step(&application) {
            return Err(Stop::Tail(Box::new(TailCall { application, awaiting: Vec::new(), returned: false })));
        }
        self.apply(application)
    }

    /// Whether it is a call of a built-in, or into a standard module.
    fn is_one_step(&self, application: &Application) -> bool {
        match application.function.code {
            Code::Written(place) => self.is_standard(place) && !self.is_standard(application.span),
            Code::Builtin(..) => true,
        }
    }

    /// Calls a function that a built-in was given.
    pub fn apply_value(&mut self, function: &Value, argument: &Value, span: Span) -> Outcome {
        let Value::Function(function) = function else { return Err(function.is_not("a function")) };
        let (Code::Written(callee) | Code::Builtin(_, callee)) = function.code;
        self.apply(Application { function: function.clone(), arguments: vec![argument.clone()], callee, span })
    }

    pub fn apply(&mut self, application: Application) -> Outcome {
        let Application { ref function, ref arguments, callee, span } = application;
        if let Code::Builtin(name, place) = &function.code {
            let argument_types = function.ty.iter().flat_map(Type::parts).cloned().map(Some).collect();
            let (name, arguments) = (name.clone(), arguments.clone());
            return self.builtin(&Call { name, arguments, argument_types, type_argument: None, span: *place });
        }
        if !self.is_one_step(&application) {
            return self.descend(application, true);
        }
        let arguments = arguments.clone();
        let result = self.call_standard(application)?;
        self.step(Rule::App, span, |quote| format!("{}({}) → {result}", quote(callee), joined(&arguments, ", ")));
        Ok(result)
    }

    /// A failure inside is given the place of the call.
    pub fn call_standard(&mut self, application: Application) -> Outcome {
        let span = application.span;
        self.descend(application, false).map_err(|mut stop| {
            if let Stop::Failure(failure) = &mut stop {
                failure.span = Some(span);
            }
            stop
        })
    }

    /// Makes a call, and then each tail call that takes its place.
    fn descend(&mut self, mut application: Application, shown: bool) -> Outcome {
        if self.depth >= self.settings.depth {
            let message = format!("calls nest deeper than the limit of {} that a trace has", self.settings.depth);
            return Err(failure(FailureKind::DepthLimit, message));
        }
        let (callee, span, indent) = (application.callee, application.span, self.indent);
        let (outer, mut duties) = (mem::take(&mut self.variables), Duties::default());
        self.depth += 1;
        let mut remark = "";
        let outcome = loop {
            if shown {
                let Application { arguments, callee, span, .. } = &application;
                self.step(Rule::App, *span, |quote| {
                    format!("{}({}){remark}", called(quote(*callee)), joined(arguments, ", "))
                });
            }
            (self.indent, remark) = (indent + usize::from(shown), ", a tail call");
            match self.enter(application, &mut duties) {
                Err(Stop::Tail(call)) => {
                    let types = call.awaiting.iter().filter_map(|&span| Some((span, self.static_type(span)?.clone())));
                    duties.results.extend(types);
                    application = call.application;
                }
                Err(Stop::Return(value)) => break Ok(value),
                outcome => break outcome,
            }
        };
        (self.variables, self.depth, self.indent) = (outer, self.depth - 1, indent);
        self.discharge(duties, &outcome)?;
        let result = outcome?;
        if shown {
            self.step(Rule::Return, span, |quote| format!("{} → {result}", called(quote(callee))));
        }
        Ok(result)
    }

    fn enter(&mut self, Application { function, arguments, .. }: Application, duties: &mut Duties) -> Outcome {
        let (Code::Written(place) | Code::Builtin(_, place)) = function.code;
        let syntax = *self.functions.get(&place).ok_or_else(|| stuck("this function is not in scope"))?;
        if arguments.len() != syntax.parameters.len() {
            return Err(stuck(format!("this function is given {} arguments", arguments.len())));
        }
        if self.settings.verify {
            let start = self.printed.len();
            if let Some((result, printed)) = self.notes.functions.get(&place) {
                duties.results.insert((place, result.clone()));
                duties.outputs.insert((place, start, printed.finished, printed.unfinished));
            }
            if let Some(Type::Function(signature)) = &function.ty {
                duties.results.insert((place, signature.result.clone()));
                duties.outputs.insert((place, start, signature.prints, Term::NEVER));
            }
        }
        self.variables.clone_from(&function.captured);
        for (parameter, argument) in syntax.parameters.iter().zip(arguments) {
            self.bind(&parameter.name, argument)?;
        }
        self.block(&syntax.body, true)
    }

    fn discharge(&mut self, duties: Duties, outcome: &Outcome) -> Outcome<()> {
        for (place, start, finished, unfinished) in duties.outputs {
            // Out of steps, the script's own effect is still verified.
            if self.meter.spend((self.printed.len() - start) / super::verify::ITEMS_PER_STEP).is_ok() {
                self.verify_output(start, Printed { finished, unfinished }, outcome, place)?;
            }
        }
        let Ok(result) = outcome else { return Ok(()) };
        duties.results.iter().try_for_each(|(span, ty)| self.verify_value(result, ty, *span))
    }
}
