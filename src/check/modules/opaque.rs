//! Opaque types, which are plain aliases in their own file and abstract in every other.
//!
//! A file's types are declared a second time, in a *sealed* frame where the opaque ones stand for abstract types.
//! Other files find its types there, and its public signatures are read again there. Nothing needs unsealing: `use`
//! has no cycles, so a sealed type never comes back to the file that declares it.

use std::rc::Rc;

use foldhash::HashMap;

use crate::check::checker::{Checker, Outcome};
use crate::check::functions::{Header, Summary};
use crate::check::scope::{Boundary, FrameId, TypeName};
use crate::check::types::{Abstract, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Name, Statement, StatementKind};

/// The most functions that advice lists.
const SUGGESTED: usize = 4;

#[derive(Default)]
pub struct Seals {
    /// What each opaque alias of a sealed frame stands for.
    aliases: HashMap<usize, Rc<Abstract>>,
    /// The annotations of public functions, as other files see them.
    headers: HashMap<usize, Header>,
}

impl Seals {
    pub fn abstract_type(&self, alias: usize, arguments: &[Type]) -> Option<Type> {
        self.aliases.get(&alias).map(|sealed| Type::Abstract(sealed.clone(), arguments.into()))
    }

    /// What a call of a function comes to in another file.
    pub fn summary(&self, function: usize, inside: Summary) -> Summary {
        match self.headers.get(&function) {
            Some(header) => header.summary(inside.result, inside.effect, inside.conduct),
            None => inside,
        }
    }

    /// Whether it is an opaque type, and not a type variable.
    fn is_opaque(&self, ty: &Abstract) -> bool {
        self.aliases.values().any(|sealed| sealed.declared == ty.declared)
    }

    fn first_in<'t>(&self, ty: &'t Type) -> Option<&'t Abstract> {
        match ty {
            Type::Abstract(found, _) if self.is_opaque(found) => Some(found),
            _ => ty.parts().into_iter().find_map(|part| self.first_in(part)),
        }
    }
}

impl<'a> Checker<'a> {
    /// The frame in which other files find the types of the file whose top level is `inside`.
    pub fn seal(&mut self, statements: &'a [Statement], inside: FrameId) -> FrameId {
        let is_opaque = |statement: &&Statement| matches!(statement.kind, StatementKind::Type { opaque: true, .. });
        let Some(first) = statements.iter().find(is_opaque) else { return inside };
        let sound_inside = !self.diagnostics.iter().any(Diagnostic::is_error);
        let sealed = self.scopes.enter_from(inside, Boundary::None);
        self.scopes.current_frame().sealed = Some(first.span.file);
        let ((), errors) = self.apart(|checker| {
            statements.iter().for_each(|statement| checker.hoist_sealed(statement));
            statements.iter().for_each(|statement| checker.read_sealed(statement, inside, sealed));
            checker.collect_declaration_diagnostics(sealed);
        });
        self.scopes.current = inside;
        // They would otherwise repeat what was wrong inside.
        if sound_inside {
            let note = "this is part of something `pub`, which other files see with the opaque types sealed";
            self.diagnostics.extend(errors.into_iter().map(|error| error.note(note)));
        }
        sealed
    }

    fn hoist_sealed(&mut self, statement: &'a Statement) {
        let StatementKind::Type { public, opaque, name, parameters, body } = &statement.kind else { return };
        self.hoist_alias(name, *public, parameters, body);
        if *opaque && let Some(TypeName::Alias(alias)) = self.scopes.find_type(&name.text) {
            let sealed = Abstract { name: name.text.clone(), declared: name.span };
            self.modules.seals.aliases.insert(alias, Rc::new(sealed));
        }
    }

    fn read_sealed(&mut self, statement: &'a Statement, inside: FrameId, sealed: FrameId) {
        self.scopes.enter_from(sealed, Boundary::Declaration);
        match &statement.kind {
            StatementKind::Type { public: true, name, .. } => {
                self.attempt(name.span, |checker| checker.check_alias(name));
            }
            StatementKind::Function { public: true, name, function } => {
                let header = self.header(function, None);
                self.modules.seals.headers.insert(self.scopes.frame(inside).functions[&name.text], header);
            }
            _ => {}
        }
    }

    pub fn require_top_level(&mut self, opaque: &Name) -> Outcome<()> {
        if self.current.top_frame == Some(self.scopes.current) {
            return Ok(());
        }
        let error =
            Diagnostic::error(Code::Misplaced, opaque.span, "an opaque type belongs at the top level of a file");
        self.refuse(error.help("it is hidden only from other files: move it out of this block, or drop `opaque`"))
    }

    /// An expression is checked with its file's types open, so it has no type with them sealed.
    pub fn require_unsealed(&mut self, expr: Span) -> Outcome<()> {
        if self.scopes.sealed_file().is_none() {
            return Ok(());
        }
        let error = Diagnostic::error(Code::BreaksAbstraction, expr, "`typeof` could show what an opaque type hides");
        self.refuse(error.help("write the type out"))
    }

    /// The name that the current file gives the module that declares something.
    fn module_name(&self, declared: Span) -> Option<&str> {
        self.scopes.visible_modules().find(|(_, module)| module.file == declared.file).map(|(name, _)| name)
    }

    pub fn abstract_name(&self, ty: &Abstract) -> String {
        if !self.modules.seals.is_opaque(ty) || self.scopes.sealed_file() == Some(ty.declared.file) {
            return ty.name.clone();
        }
        match self.module_name(ty.declared) {
            Some(module) => format!("{module}::{}", ty.name),
            None => format!("{:?}::{}", self.sources.name(ty.declared.file), ty.name),
        }
    }

    /// An error about a value or type. If an opaque type is in that, the way out is through its module.
    pub fn advised(&self, error: Diagnostic, ty: &Type) -> Diagnostic {
        let Some(opaque) = self.modules.seals.first_in(ty) else { return error };
        let name = self.abstract_name(opaque);
        if self.scopes.sealed_file() == Some(opaque.declared.file) {
            return error
                .help(format!("make the whole an opaque type too, or use a `List[{name}]` or `Option[{name}]`"));
        }
        let way = match self.module_name(opaque.declared) {
            None => format!("`use` {} for its functions", self.sources.name(opaque.declared.file)),
            Some(module) => match &self.functions_over(opaque)[..] {
                [] => "it has no `pub fn` for that yet".to_owned(),
                functions => {
                    let names: Vec<_> = functions.iter().map(|function| format!("`{module}::{function}`")).collect();
                    format!("use its functions, such as {}", names.join(", "))
                }
            },
        };
        error.help(format!("only the module of {name} can make one or look inside it: {way}"))
    }

    /// Some public functions of an opaque type's module that take or give it.
    fn functions_over(&self, opaque: &Abstract) -> Vec<&str> {
        let module = self.modules.checked.iter().filter(|module| module.file == opaque.declared.file);
        let is_it = |part: &Type| matches!(part, Type::Abstract(other, _) if other.declared == opaque.declared);
        let mentions = |header: &Header| header.types().any(|ty| ty.contains(&is_it));
        let functions = module.flat_map(|module| &self.scopes.frame(module.inside).functions);
        let fitting = functions.filter(|(_, function)| self.modules.seals.headers.get(*function).is_some_and(mentions));
        fitting.map(|(name, _)| name.as_str()).take(SUGGESTED).collect()
    }
}
