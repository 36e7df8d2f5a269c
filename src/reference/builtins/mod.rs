//! The built-in functions, each as plainly as the manual describes it.

mod collections;
mod json;
pub mod numbers;
mod text;
mod xml;

use super::calls::Application;
use super::ending::{FailureKind, Outcome, Stop, failure, stuck};
use super::machine::Machine;
use super::operators::shown;
use super::show::joined;
use super::steps::Rule;
use super::value::Value;
use crate::check::notes::Type;
use crate::diagnostic::Span;

pub struct Call<'a> {
    /// With its module, if it has one.
    pub name: String,
    pub arguments: Vec<Value>,
    pub argument_types: Vec<Option<Type>>,
    pub type_argument: Option<&'a Type>,
    pub span: Span,
}

impl Call<'_> {
    fn parts(&self) -> (&str, &[Value]) {
        (&self.name, &self.arguments)
    }

    fn written(&self) -> String {
        format!("{}({})", self.name, joined(&self.arguments, ", "))
    }

    pub fn is_unknown(&self) -> Stop {
        stuck(format!("there is no built-in for {}", self.written()))
    }
}

impl Machine<'_> {
    #[inline(never)]
    pub fn builtin(&mut self, call: &Call) -> Outcome {
        let message = || call.arguments.first().map_or(Ok(String::new()), shown);
        match call.parts() {
            (name @ ("print" | "println"), _) => {
                let text = message()? + if name == "println" { "\n" } else { "" };
                self.step(Rule::Print, call.span, |_| format!("prints {}", Value::text(&text)));
                self.print(&text).map(|()| Value::empty())
            }
            ("eprintln", _) => {
                self.step(Rule::Builtin, call.span, |_| call.written());
                self.print_error(&(message()? + "\n"));
                Ok(Value::empty())
            }
            ("fail", _) => {
                self.step(Rule::Builtin, call.span, |_| call.written());
                Err(failure(FailureKind::Fail, message()?))
            }
            ("exit", [code]) => {
                self.step(Rule::Builtin, call.span, |_| call.written());
                let refusal = |_| failure(FailureKind::Operand, format!("an exit code is from 0 to 255, not {code}"));
                Err(u8::try_from(code.int()?).map_or_else(refusal, Stop::Exit))
            }
            ("Some", [value]) => Ok(Value::option(Some(value.clone()))),
            ("Map", []) => Ok(Value::Map(Default::default())),
            _ => {
                let result = self.result_of(call)?;
                self.step(Rule::Builtin, call.span, |_| format!("{} → {result}", call.written()));
                Ok(result)
            }
        }
    }

    fn result_of(&mut self, call: &Call) -> Outcome {
        if let Some(&place) = self.notes.forwarded.get(&call.span) {
            let (function, arguments) = (self.close(place, None)?, call.arguments.clone());
            return self.call_standard(Application { function, arguments, callee: place, span: call.span });
        }
        let optional = |text: Option<&String>| Ok(Value::option(text.map(|text| Value::text(text))));
        match call.parts() {
            ("arg", [name]) => {
                let name = name.string()?;
                optional(self.settings.arguments.iter().rfind(|given| given.0 == name).map(|given| &given.1))
            }
            ("env", [name]) => optional((self.host.environment)(&name.string()?).as_ref()),
            ("read_line" | "read_all" | "at_end" | "file_name" | "line_number" | "xml::read", _) => self.read(call),
            ("int" | "float" | "to_int" | "to_float" | "fixed" | "round" | "abs" | "sum" | "min" | "max", _) => {
                numbers::apply(call)
            }
            ("split" | "fields" | "trim" | "lower" | "upper" | "replace" | "pad_left" | "pad_right", _) => {
                text::apply(call, &self.meter)
            }
            (name, _) if name.starts_with("native::") => text::apply(call, &self.meter),
            (name, _) if name.starts_with("json::") => json::apply(call, self.notes),
            (name, _) if name.starts_with("xml::") => self.on_elements(call),
            _ => self.on_collections(call),
        }
    }
}
