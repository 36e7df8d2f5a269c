//! What crosses between a script and a program that embeds it: the host's functions, and calls of the script's own.
//!
//! A host's word is not trusted. Each type on the boundary becomes a [`Crossing`], by which the runtime tests every
//! value that comes in, so that what was proved of the script holds whatever the host does.

use super::checker::{Checker, Outcome};
use super::functions::Summary;
use super::program::{Builtin, Expr, Function, FunctionId, MatcherId};
use super::scope::{FrameId, TypeName};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::Ordered;
use crate::regular::Term;

#[derive(Debug, Default)]
pub struct Boundary {
    /// In the order of their declarations, if the script uses the host's module.
    pub imports: Vec<Port>,
    /// The functions at the script's top level, if they were asked for. An `Err` says why one cannot be called.
    pub exports: Vec<(String, Result<Port, String>)>,
    /// The names of the host's types, in the order of their declarations.
    pub host_types: Vec<(String, Span)>,
    /// Whether an element may hold an opaque value, where its owners are not counted.
    pub hides_values: bool,
}

/// A function that one side has and the other calls.
#[derive(Debug)]
pub struct Port {
    pub name: String,
    pub function: FunctionId,
    pub parameters: Vec<(String, Crossing)>,
    pub result: Crossing,
}

#[derive(Debug)]
pub enum Crossing {
    /// One that comes in must pass the matcher, if there is one.
    Text(Option<MatcherId>),
    Int,
    Float,
    Bool,
    Option(Box<Crossing>),
    List(Box<Crossing>),
    Map(Box<[Crossing; 2]>),
    Tuple(Vec<Crossing>),
    /// In the order written, each with its index in the value.
    Record(Vec<(String, usize, Crossing)>),
    /// An index into `Boundary::host_types`.
    Host(usize),
    /// A type variable. The script cannot look at such a value, so any will do.
    Variable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Inwards,
    Outwards,
}

/// An `Err` names the part of the type that cannot cross.
type Passage<T> = Outcome<Result<T, String>>;

macro_rules! pass {
    ($passage:expr) => {
        match $passage? {
            Ok(passed) => passed,
            Err(reason) => return Ok(Err(reason)),
        }
    };
}

impl Checker<'_> {
    /// Gives the functions of the host's module, once it is sealed, bodies that call the host.
    pub fn import_from_host(&mut self, module: FrameId) {
        let aliases = self.scopes.frame(module).types.keys().cloned().collect::<Vec<_>>();
        self.boundary.host_types = aliases.into_iter().filter_map(|name| self.declared_type(module, name)).collect();
        self.boundary.imports.clear();
        for function in self.scopes.frame(module).functions.values().copied().collect::<Vec<_>>() {
            let span = self.functions.named[function].name.span;
            self.attempt(span, |checker| checker.import(function, span));
        }
    }

    fn declared_type(&self, module: FrameId, name: String) -> Option<(String, Span)> {
        let TypeName::Alias(alias) = self.scopes.frame(module).types[&name] else { return None };
        Some((name, self.aliases[alias].name.span))
    }

    fn import(&mut self, function: usize, span: Span) -> Outcome<()> {
        let syntax = self.functions.named[function].syntax;
        let port = match (&syntax.result, &syntax.prints, &syntax.type_parameters[..]) {
            (None, ..) => Err("it must declare its result, which may be `-> \"\"`".into()),
            (_, Some(_), _) => Err("it cannot print".into()),
            (.., [_, ..]) => Err("it cannot have type parameters".into()),
            _ => self.port(function, Direction::Outwards)?,
        };
        let port = port.map_err(|reason| {
            self.report(Diagnostic::error(
                Code::TypeMismatch,
                span,
                format!("this cannot be a host function: {reason}"),
            ))
        })?;
        let parameters: Vec<_> = port.parameters.iter().map(|_| self.scopes.temporary()).collect();
        let arguments = vec![Expr::List(parameters.iter().copied().map(Expr::Local).collect())];
        let body = Expr::builtin(Builtin::Host(self.boundary.imports.len() as u32), arguments, span);
        self.functions.bodies[port.function.0 as usize] = Function { parameters, body };
        self.boundary.imports.push(port);
        Ok(())
    }

    /// Lists the functions of a script's top level, once that is sealed.
    pub fn export_to_host(&mut self, top: FrameId) {
        self.boundary.exports.clear();
        for (name, function) in self.scopes.frame(top).functions.clone() {
            let named = &self.functions.named[function];
            let port = match named.public {
                true => self.attempt(named.name.span, |checker| checker.port(function, Direction::Inwards)),
                false => Some(Err("it is not `pub`".into())),
            };
            self.boundary.exports.extend(port.map(|port| (name, port)));
        }
    }

    fn port(&mut self, function: usize, arguments: Direction) -> Passage<Port> {
        let (name, syntax) = (self.functions.named[function].name, self.functions.named[function].syntax);
        let inside = self.summary_of(function, name.span)?;
        let Summary { parameters: types, result, .. } = self.modules.seals.summary(function, inside);
        let variables: Vec<Span> = syntax.type_parameters.iter().map(|name| name.span).collect();
        let mut parameters = Vec::new();
        for (parameter, ty) in syntax.parameters.iter().zip(&types) {
            parameters.push((parameter.name.text.clone(), pass!(self.crossing(ty, arguments, &variables))));
        }
        let back = if arguments == Direction::Inwards { Direction::Outwards } else { Direction::Inwards };
        let result = pass!(self.crossing(&result, back, &variables));
        Ok(Ok(Port { name: name.text.clone(), function: self.functions.id_at(name.span), parameters, result }))
    }

    fn crossing(&mut self, ty: &Type, direction: Direction, variables: &[Span]) -> Passage<Crossing> {
        let refusal = |what: &str| Ok(Err(format!("it takes or gives {what}")));
        let mut parts = Vec::new();
        for part in ty.parts() {
            parts.push(pass!(self.crossing(part, direction, variables)));
        }
        Ok(Ok(match ty {
            Type::Sequence(_) if self.may_hold_elements(ty)? => {
                return refusal("elements, which cross only as text, such as that of `xml::show`");
            }
            &Type::Sequence(set) if direction == Direction::Inwards && !self.sets.is_subset(Term::STR, set)? => {
                Crossing::Text(Some(self.plain_matcher(&[Ordered::Longest(set)])?))
            }
            Type::Sequence(_) => Crossing::Text(None),
            Type::Int => Crossing::Int,
            Type::Float => Crossing::Float,
            Type::Bool => Crossing::Bool,
            Type::Option(_) => Crossing::Option(Box::new(parts.remove(0))),
            Type::List(_) => Crossing::List(Box::new(parts.remove(0))),
            Type::Map(..) => Crossing::Map(Box::new([parts.remove(0), parts.remove(0)])),
            Type::Tuple(_) => Crossing::Tuple(parts),
            Type::Record(fields, _) => {
                let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
                let field = |&index: &usize| Some((fields.sorted[index].clone(), index, parts[index].take()?));
                Crossing::Record(fields.written.iter().filter_map(field).collect())
            }
            Type::Abstract(name, _) if variables.contains(&name.declared) => Crossing::Variable,
            Type::Abstract(name, _) => match self.boundary.host_types.iter().position(|it| it.1 == name.declared) {
                Some(index) => Crossing::Host(index),
                None => return refusal(&format!("the opaque type `{}`, which is not the host's", name.name)),
            },
            Type::Function(_) => return refusal("a function"),
            Type::Error => return refusal("a value whose type has an error"),
        }))
    }
}
