//! The entries of `relam repl`, checked as one script in which each is a block inside the one before.
//!
//! So an entry may declare a name again, and what came earlier keeps the meaning that it was run with. Every check
//! starts afresh, and nothing that a refused entry did to the checker can reach another.

use indexmap::IndexMap;
use typed_arena::Arena;

use super::Options;
use super::checker::Checker;
pub use super::describe::field_name;
use super::expr::Want;
use super::modules::Files;
use super::notes::Notes;
use super::patterns::bound_names;
use super::program::{Expr, Local};
use super::scope::{Found, FrameId, Mutability, Scopes};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::syntax::ast::{self, Block, ExprKind, Name, Statement, StatementKind};
use crate::syntax::parse_script;

/// Entries that have no error.
pub struct Accepted {
    /// Its files are the modules, and then the entries.
    pub notes: Box<Notes>,
    /// The earlier `var`s that the last entry turns from `Int`s into `Float`s.
    pub floated: Vec<Span>,
    /// What there is to say of the last entry.
    pub results: Vec<Described>,
}

pub enum Described {
    /// `heading` is as in `let x: Int`, and `place` is where it was declared.
    Variable {
        heading: String,
        place: Span,
        ty: Type,
    },
    Function {
        signature: String,
    },
    /// The entry's own. That of a call such as `println(…)` is not `worth_showing`.
    Value {
        type_name: String,
        ty: Type,
        worth_showing: bool,
    },
}

pub fn check_entries(sources: &mut Sources, files: &[FileId], options: Options) -> (Vec<Diagnostic>, Option<Accepted>) {
    let parsed = files.iter().map(|&file| parse_script(file, sources.text(file)));
    let (entries, errors): (Vec<Block>, Vec<_>) = parsed.map(|parsed| (parsed.value, parsed.diagnostics)).unzip();
    let mut errors = errors.concat();
    errors.extend(entries.iter().flat_map(|entry| &entry.statements).filter_map(out_of_place));
    let modules = Files::load(entries.iter(), options.loader, sources, &mut errors);
    if errors.iter().any(Diagnostic::is_error) {
        return (errors, None);
    }
    let standard_modules = Arena::new();
    let mut checker = Checker::new(sources, &standard_modules, options.budget);
    (checker.precision.thorough, checker.input.raw, checker.notes) = (true, options.raw, Some(Box::default()));
    checker.check_modules(&modules);
    let (floated, results) = checker.entries(&entries);
    let notes = checker.take_notes();
    let (mut diagnostics, _) = checker.finish(Expr::default());
    diagnostics.extend(errors);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
    let Some(mut notes) = notes.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) else {
        return (diagnostics, None);
    };
    notes.standard_modules = standard_modules.into_vec();
    notes.files = modules.trees.into_iter().chain(entries).collect();
    (diagnostics, Some(Accepted { notes, floated, results }))
}

fn out_of_place(statement: &Statement) -> Option<Diagnostic> {
    let (keyword, help) = match statement.kind {
        StatementKind::Output(_) => ("output", "a function makes its own promise with `prints`"),
        StatementKind::Input(_) => ("input", "read with a type, as in `lines[T]()`"),
        _ => return None,
    };
    let message = format!("`{keyword}` is about a whole script, and cannot be an entry");
    Some(Diagnostic::error(Code::Misplaced, statement.span, message).help(help))
}

impl<'a> Checker<'a> {
    /// Gives the `floated` and `results` of `Accepted`.
    fn entries(&mut self, entries: &'a [Block]) -> (Vec<Span>, Vec<Described>) {
        (self.scopes.current, self.flow) = (Scopes::ROOT, Default::default());
        let (mut frames, mut vars, mut last) = (Vec::new(), Vec::new(), None);
        for entry in entries {
            let types: Vec<_> = vars.iter().map(|&local| (local, self.scopes.variable(local).ty.clone())).collect();
            let (frame, ty) = self.entry(entry, &types);
            frames.push(frame);
            for statement in &entry.statements {
                if let StatementKind::Var { name, .. } = &statement.kind {
                    vars.push(self.scopes.local_at(name.span));
                }
            }
            last = Some((entry, ty, types));
        }
        let Some((entry, ty, types)) = last else { return Default::default() };
        let results = self.describe_entry(entry, ty);
        // A type with parameters can go wrong in a later entry than its own.
        frames.into_iter().for_each(|frame| self.collect_declaration_diagnostics(frame));
        let floated = types.iter().filter(|(local, ty)| self.has_become_float(*local, ty));
        (floated.map(|&(local, _)| self.scopes.variable(local).span).collect(), results)
    }

    fn has_become_float(&self, local: Local, before: &Type) -> bool {
        *before == Type::Int && self.float_variables.contains(&local)
    }

    /// Leaves the entry's frame open, and gives it with the type of its value. `vars` are those of earlier entries.
    fn entry(&mut self, entry: &'a Block, vars: &[(Local, Type)]) -> (FrameId, Type) {
        let (outer, flow) = (self.scopes.current, self.flow.clone());
        self.until_numbers_settle(|checker| {
            (checker.scopes.current, checker.flow, checker.current) = (outer, flow.clone(), Default::default());
            for (local, ty) in vars {
                // The past has been run, so it is a `Float` only from here on.
                let is_float = checker.has_become_float(*local, ty);
                checker.scopes.variable_mut(*local).ty = if is_float { Type::Float } else { ty.clone() };
                if is_float {
                    checker.flow.set(*local, Type::Float);
                }
            }
            let frame = checker.open_block(&entry.statements);
            checker.current.top_frame = Some(frame);
            let (value, _) = checker.capture(|checker| checker.statements(&entry.statements, Want::Value, entry.span));
            checker.close_block(frame);
            (frame, value.ty)
        })
    }

    fn describe_entry(&mut self, entry: &'a Block, ty: Type) -> Vec<Described> {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Vec::new();
        }
        // By the place of the declaration, so that each is described once.
        let mut described = IndexMap::new();
        for statement in &entry.statements {
            let variables: Vec<(&Name, Local)> = match &statement.kind {
                StatementKind::Let { pattern, .. } => {
                    bound_names(pattern).into_iter().map(|name| (name, self.scopes.local_at(name.span))).collect()
                }
                StatementKind::Var { name, .. } => vec![(name, self.scopes.local_at(name.span))],
                StatementKind::Assign { target, .. } => self.assigned(target).into_iter().collect(),
                StatementKind::Function { name, .. } => {
                    let signature = self.describe_function(name);
                    described.extend(signature.map(|signature| (name.span, Described::Function { signature })));
                    continue;
                }
                _ => continue,
            };
            for (name, local) in variables {
                let (variable, ty) = (self.scopes.variable(local), self.type_of_variable(local));
                let keyword = if variable.mutability == Mutability::Fixed { "let" } else { "var" };
                let place = variable.span;
                let heading = format!("{keyword} {}: {}", name.text, self.describe(&ty));
                described.insert(place, Described::Variable { heading, place, ty });
            }
        }
        let mut results: Vec<Described> = described.into_values().collect();
        if let Some(Statement { kind: StatementKind::Expr(expr), .. }) = entry.statements.last() {
            use ExprKind::{Block, Call, If, Match};
            let may_be_statement = matches!(expr.kind, Block(_) | Call { .. } | If { .. } | Match { .. });
            let worth_showing = !may_be_statement || ty.is_subtype(&Type::EMPTY, &mut self.sets) != Ok(true);
            results.push(Described::Value { type_name: self.describe(&ty), ty, worth_showing });
        }
        results
    }

    /// The variable that an assignment's target is in.
    fn assigned(&self, target: &'a ast::Expr) -> Option<(&'a Name, Local)> {
        match &target.kind {
            ExprKind::Field { record: whole, .. }
            | ExprKind::TupleField { tuple: whole, .. }
            | ExprKind::Index { collection: whole, .. } => self.assigned(whole),
            ExprKind::Path(ast::Path { name, .. }) => match self.scopes.find_value(&name.text, name.span)? {
                Found::Variable { local, .. } => Some((name, local)),
                Found::Function(_) => None,
            },
            _ => None,
        }
    }
}
