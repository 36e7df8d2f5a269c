//! The user's modules. Each is checked whole, before any file that uses it.

use super::{Files, Target};
use crate::check::checker::{Checker, Outcome};
use crate::check::describe::literal;
use crate::check::dtd::DtdTypes;
use crate::check::expr::Want;
use crate::check::program::Expr;
use crate::check::scope::{FrameId, Scopes};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::regular::Term;
use crate::syntax::ast::{Block, Name, Statement, StatementKind};

/// A module that has been checked.
#[derive(Clone, Copy)]
pub struct Module {
    pub file: FileId,
    /// Its declarations, as it sees them itself.
    pub inside: FrameId,
    /// Its types, as other files see them.
    pub outside: FrameId,
}

/// What the name that a `use` gives stands for.
#[derive(Clone, Copy)]
pub struct Used {
    pub declared: Span,
    /// Absent for a DTD, and after an error.
    pub module: Option<Module>,
    /// An index into `Modules::dtds`.
    pub dtd: Option<usize>,
}

impl<'a> Checker<'a> {
    /// Gives the code that sets their `let`s.
    pub fn check_modules(&mut self, files: &'a Files) -> Vec<Expr> {
        self.modules.checked.clear();
        self.modules.targets = Some(&files.targets);
        self.modules.dtds = files.dtds.iter().cloned().map(DtdTypes::new).collect();
        let check = |tree: &'a Block| {
            let is_host = files.host == Some(tree.span.file);
            let (module, code) = self.until_numbers_settle(|checker| checker.whole_module(tree, is_host));
            if is_host {
                self.import_from_host(module.inside);
            }
            self.modules.checked.push(module);
            code
        };
        files.trees.iter().flat_map(check).collect()
    }

    fn whole_module(&mut self, tree: &'a Block, is_host: bool) -> (Module, Vec<Expr>) {
        self.scopes.current = Scopes::ROOT;
        let inside = self.open_block(&tree.statements);
        if is_host {
            self.scopes.frame(inside).functions.clone().into_values().for_each(|function| self.trust_header(function));
        }
        let code = tree.statements.iter().map(|statement| self.module_declaration(statement, inside)).collect();
        self.close_block(inside);
        (Module { file: tree.span.file, inside, outside: self.seal(&tree.statements, inside) }, code)
    }

    fn module_declaration(&mut self, statement: &'a Statement, frame: FrameId) -> Expr {
        (self.flow, self.current) = Default::default();
        self.current.top_frame = Some(frame);
        let only = std::slice::from_ref(statement);
        let (value, effect) = self.capture(|checker| checker.statements(only, Want::Nothing, statement.span));
        if let StatementKind::Let { value, .. } = &statement.kind {
            let printed = effect.as_one_set(&mut self.sets);
            self.attempt(value.span, |checker| checker.require_constant(printed, value.span));
        }
        value.code
    }

    /// A module's `let`s run before the script, which must not be able to tell.
    fn require_constant(&mut self, printed: Term, span: Span) -> Outcome<()> {
        let (span, deed) = match (self.current.conduct.deed(), self.sets.counterexample(printed, Term::EMPTY)?) {
            (Some((place, deed)), _) => (place, deed.to_owned()),
            (None, Some(word)) => (span, format!("print, but this can print {}", literal(&word))),
            (None, None) => return Ok(()),
        };
        let error = Diagnostic::error(Code::Misplaced, span, format!("a module's `let` cannot {deed}"));
        self.refuse(error.help("make it a function, and call that from the script"))
    }

    pub fn hoist_use(&mut self, path: &Name, name: &Name) {
        let target = self.modules.targets.and_then(|targets| targets.get(&path.span));
        let (module, dtd) = match target {
            Some(&Target::Module(index)) => (Some(self.modules.checked[index]), None),
            Some(&Target::Dtd(index)) => (None, Some(index)),
            None => (None, None),
        };
        if target.is_none() {
            let error = Diagnostic::error(Code::Misplaced, path.span, "`use` belongs at the top level of a file");
            self.report(error.help("move it out of this block"));
        }
        match self.scopes.current_frame().modules.get(&name.text).copied() {
            Some(first) => _ = self.duplicate(name, first.declared, "module"),
            None => {
                self.scopes
                    .current_frame()
                    .modules
                    .insert(name.text.clone(), Used { declared: name.span, module, dtd });
            }
        }
    }
}
