//! `type` declarations, which are expanded when first used.

use foldhash::HashMap;

use super::checker::{Checker, Outcome};
use super::scope::{Boundary, FrameId, TypeName};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{Name, Pattern};

pub struct Alias<'a> {
    pub name: &'a Name,
    pub public: bool,
    pub parameters: &'a [Name],
    body: &'a Pattern,
    frame: FrameId,
    expanding: bool,
    expansions: HashMap<Vec<Type>, Type>,
    /// Kept here until its block ends, since the use that found them may be in a pass that is thrown away.
    pub diagnostics: Vec<Diagnostic>,
}

impl Alias<'_> {
    /// The set that it names, if it is one and has been expanded.
    pub fn set(&self) -> Option<Term> {
        if let Some(Type::Sequence(set)) = self.expansions.get(&Vec::new()) { Some(*set) } else { None }
    }
}

impl<'a> Checker<'a> {
    pub fn hoist_alias(&mut self, name: &'a Name, public: bool, parameters: &'a [Name], body: &'a Pattern) {
        if let Some(TypeName::Alias(first)) = self.scopes.current_frame().types.get(&name.text).cloned() {
            self.duplicate(name, self.aliases[first].name.span, "type");
            return;
        }
        _ = self.distinct(parameters, "parameter");
        self.scopes.current_frame().types.insert(name.text.clone(), TypeName::Alias(self.aliases.len()));
        let (frame, expansions, diagnostics) = (self.scopes.current, HashMap::default(), Vec::new());
        self.aliases.push(Alias { name, public, parameters, body, frame, expanding: false, expansions, diagnostics });
    }

    /// Checks a declaration where it stands, whether or not anything uses it.
    pub fn check_alias(&mut self, name: &Name) -> Outcome<()> {
        if let Some(TypeName::Alias(alias)) = self.scopes.find_type(&name.text) {
            self.expand_alias(alias, vec![Type::STR; self.aliases[alias].parameters.len()], name.span)?;
        }
        Ok(())
    }

    pub fn expand_alias(&mut self, index: usize, arguments: Vec<Type>, used_at: Span) -> Outcome<Type> {
        if let Some(sealed) = self.modules.seals.abstract_type(index, &arguments) {
            return Ok(sealed);
        }
        let alias = &mut self.aliases[index];
        if let Some(known) = alias.expansions.get(&arguments) {
            return Ok(known.clone());
        }
        let (name, parameters, body, frame) = (alias.name, alias.parameters, alias.body, alias.frame);
        if std::mem::replace(&mut alias.expanding, true) {
            let error = Diagnostic::error(
                Code::NotRegular,
                used_at,
                format!("the type `{}` is defined by itself", name.text),
            )
            .related(name.span, "declared here")
            .note("a type of text is a regular expression, so it cannot nest without limit")
            .help(
                "use `*` for repetition, or spell out a fixed depth with a parameter: `type Nest[X] = \"(\" X* \")\"`",
            );
            return self.refuse(error);
        }
        let outer = self.scopes.current;
        self.scopes.enter_from(frame, Boundary::Declaration);
        for (parameter, argument) in parameters.iter().zip(&arguments) {
            self.scopes.current_frame().types.insert(parameter.text.clone(), TypeName::Parameter(argument.clone()));
        }
        let (ty, diagnostics) = self.apart(|checker| checker.written_type(body));
        self.scopes.current = outer;
        let alias = &mut self.aliases[index];
        alias.expanding = false;
        alias.diagnostics.extend(diagnostics);
        alias.expansions.insert(arguments, ty.clone());
        Ok(ty)
    }
}
