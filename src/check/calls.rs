//! Names as values, and calls.

use super::blame::Role;
use super::builtins;
use super::checker::{Checker, Outcome, Stop};
use super::describe::counted;
use super::effect::Effect;
use super::expr::{Typed, Want};
use super::fit::Slot;
use super::functions::{Conduct, Summary};
use super::generics::Inference;
use super::program::{Expr, Local};
use super::scope::{Boundary, Found, Mutability, nearest};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Repertoire;
use crate::syntax::ast::{self, ExprKind, Name, Path};

pub enum Meaning {
    Variable(Local),
    Function(usize),
    Builtin(&'static builtins::Entry),
}

impl<'a> Checker<'a> {
    pub fn meaning(&mut self, path: &Path) -> Outcome<Meaning> {
        self.look_up(path).inspect(|meaning| self.note_name(path.name.span, meaning))
    }

    fn look_up(&mut self, path: &Path) -> Outcome<Meaning> {
        let name = &path.name;
        if let Some(module) = &path.module {
            let allowed = self.has_built_in_members(module);
            return match builtins::find(&format!("{}::{}", module.text, name.text)).filter(|_| allowed) {
                Some(builtin) => Ok(Meaning::Builtin(builtin)),
                None => self.module_function(module, name).map(Meaning::Function),
            };
        }
        match (self.scopes.find_value(&name.text, name.span), builtins::find(&name.text)) {
            (Some(Found::Variable { local, ready, across }), _) => {
                self.visible(name, local, ready, across).map(Meaning::Variable)
            }
            (Some(Found::Function(function)), _) => Ok(Meaning::Function(function)),
            (None, Some(builtin)) => Ok(Meaning::Builtin(builtin)),
            (None, None) => {
                let error = self.unknown_value(name);
                self.refuse(error)
            }
        }
    }

    /// The variable that an expression is just the name of.
    pub fn variable_of(&self, expr: &ast::Expr, value: &Typed) -> Option<Local> {
        match (&expr.kind, &value.code) {
            (ExprKind::Path(_), Expr::Local(local)) => Some(*local),
            _ => None,
        }
    }

    fn visible(&mut self, name: &Name, local: Local, ready: bool, across: Boundary) -> Outcome<Local> {
        let (variable, text) = (self.scopes.variable(local), &name.text);
        let error =
            |message| Diagnostic::error(Code::UnknownName, name.span, message).related(variable.span, "declared here");
        let error = match across {
            Boundary::Closure if variable.mutability != Mutability::Fixed => {
                error(format!("a closure cannot capture the `var` `{text}`"))
                    .help(format!("copy it before the closure, with `let {text}_now = {text}`, or use a `for` loop"))
            }
            Boundary::Declaration if variable.mutability != Mutability::Fixed => {
                error(format!("a function cannot see the outer `var` `{text}`"))
                    .help("pass it as a parameter and return its new value, or declare it with `let`")
            }
            _ if ready => return Ok(local),
            _ => {
                let mut error = error(format!("`{text}` is needed here before its `let` has run"));
                error
                    .related
                    .extend(self.functions.first_uses.last().map(|&span| (span, "because of this use".into())));
                error.help("move the `let` above that use")
            }
        };
        self.refuse(error)
    }

    pub fn unknown_value(&mut self, name: &Name) -> Diagnostic {
        let text = name.text.as_str();
        let error = Diagnostic::error(Code::UnknownName, name.span, format!("unknown name `{text}`"));
        let help = if let Some(advice) = builtins::advice_for(text) {
            advice.into()
        } else if self.scopes.find_type(text).is_some() {
            format!("`{text}` is a type, not a value; test a value against it with `is {text}`")
        } else if let Some(similar) = nearest(text, self.scopes.value_names().chain(builtins::names(None))) {
            format!("did you mean `{similar}`?")
        } else {
            "declare it with `let`, `var` or `fn` before this; a pattern's names exist only where it has matched".into()
        };
        error.help(help)
    }

    pub fn name(&mut self, path: &Path, want: Want, span: Span) -> Outcome<Typed> {
        match self.meaning(path)? {
            Meaning::Variable(local) => Ok(Typed { code: Expr::Local(local), ty: self.type_of_variable(local), span }),
            Meaning::Builtin(builtin) => self.builtin_value(builtin, want, span),
            Meaning::Function(function) => {
                let mut summary = self.summary_of(function, span)?;
                let declared = &self.functions.named[function].syntax.type_parameters;
                if !declared.is_empty() {
                    let inference = Inference::new(declared, &format!("`{}`", path.name.text), span);
                    summary = self.infer_value(&summary, inference, want)?;
                }
                if let Some((place, deed)) = summary.conduct.deed() {
                    let message = format!("`{}` can {deed}, so it cannot be used as a value", path.name.text);
                    return self.refuse(
                        Diagnostic::error(Code::Misplaced, span, message)
                            .related(place, "here")
                            .help("call it directly"),
                    );
                }
                let id = self.functions.id_at(self.functions.named[function].name.span);
                Ok(Typed { code: Expr::Function(id), ty: self.function_type(summary), span })
            }
        }
    }

    pub fn call(
        &mut self,
        callee: &'a ast::Expr,
        type_arguments: &'a [ast::Pattern],
        arguments: &'a [ast::Expr],
        want: Want,
        span: Span,
    ) -> Outcome<Typed> {
        let who = self.quoted(callee.span).unwrap_or_else(|| "this function".into());
        let meaning = match &callee.kind {
            ExprKind::Path(path) => Some(self.meaning(path).inspect_err(|_| self.check_for_errors(arguments))?),
            _ => None,
        };
        let is_generic = match meaning {
            Some(Meaning::Function(function)) => !self.functions.named[function].syntax.type_parameters.is_empty(),
            _ => matches!(meaning, Some(Meaning::Builtin(_))),
        };
        if let Some(first) = type_arguments.first().filter(|_| !is_generic) {
            let error = Diagnostic::error(Code::TypeMismatch, first.span, format!("{who} takes no type arguments"));
            return self.refuse(
                error.help("remove the brackets; to call an entry of a list or map, take it out with `let` first"),
            );
        }
        match meaning {
            Some(Meaning::Builtin(builtin)) => self.call_builtin(builtin, type_arguments, arguments, want, span),
            Some(Meaning::Function(function)) => {
                let mut summary = self.summary_of(function, callee.span)?;
                let (place, syntax) = (self.functions.named[function].name.span, self.functions.named[function].syntax);
                let slots = syntax.parameters.iter().map(|parameter| Slot {
                    annotation: parameter
                        .annotation
                        .as_ref()
                        .map(|written| written.span)
                        .filter(|span| !self.modules.is_standard(span.file) && !is_generic),
                    ..Slot::new(format!("the argument `{}` of {who}", parameter.name.text))
                });
                let (slots, inference) =
                    (slots.collect::<Vec<_>>(), Inference::new(&syntax.type_parameters, &who, span));
                if !type_arguments.is_empty() {
                    summary = self.with_type_arguments(&summary, &inference, type_arguments)?;
                }
                let (arguments, repertoires) =
                    if is_generic && type_arguments.is_empty() && arguments.len() == slots.len() {
                        let values;
                        (summary, values) = self.infer_call(&summary, inference, arguments, want)?;
                        let each = values.into_iter().zip(&summary.parameters).zip(slots);
                        each.map(|((value, ty), slot)| self.argument(value, ty, slot)).collect::<Outcome<_>>()?
                    } else {
                        self.arguments(arguments, &summary.parameters, slots, &who, span)?
                    };
                let code = Expr::Call { function: self.functions.id_at(place), arguments, repertoires, span };
                Ok(Typed { code, ty: self.invoke(summary, span), span })
            }
            Some(Meaning::Variable(_)) | None => self.call_value(callee, arguments, &who, span),
        }
    }

    /// Reports what else is wrong in the arguments of a call that is wrong already.
    pub fn check_for_errors(&mut self, arguments: &'a [ast::Expr]) {
        arguments.iter().for_each(|argument| _ = self.expr(argument, Want::Like(&Type::Error)));
    }

    fn call_value(
        &mut self,
        callee: &'a ast::Expr,
        arguments: &'a [ast::Expr],
        who: &str,
        span: Span,
    ) -> Outcome<Typed> {
        let callee = self.value(callee);
        let signature = match &callee.ty {
            Type::Function(signature) => signature.clone(),
            ty if ty.is_never() || *ty == Type::Error => {
                arguments.iter().for_each(|argument| _ = self.expr(argument, Want::Like(ty)));
                return Ok(callee);
            }
            ty => {
                let message = format!("{who} is {}, and cannot be called", self.describe_kind(ty));
                let help = match builtins::find(self.sources.snippet(callee.span)) {
                    Some(_) => "this variable hides the built-in of the same name: rename it",
                    None => "only a function or closure can be called",
                };
                return self.refuse(Diagnostic::error(Code::TypeMismatch, callee.span, message).help(help));
            }
        };
        let slots = (1..=signature.parameters.len()).map(|number| Slot::new(format!("argument {number} of {who}")));
        let (arguments, _) = self.arguments(arguments, &signature.parameters, slots.collect(), who, span)?;
        let effect = Effect::printing(signature.prints);
        let summary =
            Summary { parameters: Vec::new(), result: signature.result.clone(), effect, conduct: Conduct::default() };
        Ok(Typed {
            code: Expr::CallValue { callee: Box::new(callee.code), arguments, span },
            ty: self.invoke(summary, span),
            span,
        })
    }

    fn arguments(
        &mut self,
        given: &'a [ast::Expr],
        wanted: &[Type],
        slots: Vec<Slot>,
        who: &str,
        span: Span,
    ) -> Outcome<(Vec<Expr>, Vec<Repertoire>)> {
        if given.len() != wanted.len() {
            self.check_for_errors(given);
            let wanted_types: Vec<String> = wanted.iter().map(|ty| self.describe(ty)).collect();
            let help = format!("it takes ({})", wanted_types.join(", "));
            return Err(self.wrong_count(who, &counted(wanted.len(), "argument"), given.len(), span, help));
        }
        let each = given.iter().zip(wanted).zip(slots).map(|((argument, ty), slot)| {
            let value = self.expr(argument, Want::Like(ty));
            self.argument(value, ty, slot)
        });
        each.collect()
    }

    fn argument(&mut self, value: Typed, wanted: &Type, slot: Slot) -> Outcome<(Expr, Repertoire)> {
        let repertoire = self.repertoire(&value.ty);
        Ok((self.fit(value, wanted, slot)?, repertoire))
    }

    pub fn wrong_count(&mut self, who: &str, wanted: &str, given: usize, span: Span, help: String) -> Stop {
        self.report(
            Diagnostic::error(Code::TypeMismatch, span, format!("{who} takes {wanted}, not {given}")).help(help),
        )
    }

    /// Does what a call does, and gives its type.
    pub fn invoke(&mut self, summary: Summary, span: Span) -> Type {
        let Summary { result, effect, conduct, .. } = summary;
        let here = Conduct { exits: conduct.exits.map(|_| span), reads: conduct.reads.map(|_| span) };
        self.current.conduct = self.current.conduct.or(here);
        let effect = if result.is_never() { effect.never_ending() } else { effect };
        let output = effect.output.map(|_, printed| self.mark(printed, span, Role::Print));
        self.perform(Effect { output, ..effect });
        self.flow.unreachable |= result.is_never();
        result
    }
}
