//! A whole script: its top level, its `output` promise, and the summary that `check --types` prints.

use super::checker::{Checker, Outcome};
use super::effect::Effect;
use super::expr::Want;
use super::modules::Files;
use super::patterns::bound_names;
use super::program::Expr;
use super::scope::Scopes;
use super::{Entry, Options, Unmatched};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::syntax::ast::{Arm, Block, Pattern, Statement, StatementKind};
use crate::syntax::{parse_arms, parse_script};

pub struct Script {
    /// The file, or the `--begin` of `relam each`.
    main: Option<Block>,
    each: Option<Each>,
    modules: Files,
}

pub struct Each {
    pub arms: Vec<Arm>,
    pub span: Span,
    pub unmatched: Unmatched,
    pub in_place: bool,
    pub end: Option<Block>,
}

pub struct TopLevel {
    pub steps: Vec<Expr>,
    /// The lines for `--types`.
    pub types: Vec<String>,
    effect: Effect,
}

impl Script {
    pub fn parse(sources: &mut Sources, entry: Entry, options: Options) -> (Script, Vec<Diagnostic>) {
        let mut errors = Vec::new();
        let mut block = |file: FileId| {
            let parsed = parse_script(file, sources.text(file));
            errors.extend(parsed.diagnostics);
            parsed.value
        };
        let given: Vec<Block> = options.given_types.iter().copied().map(&mut block).collect();
        let mut script = match entry {
            Entry::Script(file) => Script { main: Some(block(file)), each: None, modules: Files::default() },
            Entry::Each { arms: file, begin, end, unmatched, in_place } => {
                let (main, end, arms) =
                    (begin.map(&mut block), end.map(&mut block), parse_arms(file, sources.text(file)));
                errors.extend(arms.diagnostics);
                let span = Span { file, start: 0, end: sources.text(file).len() as u32 };
                Script {
                    main,
                    each: Some(Each { arms: arms.value, span, unmatched, in_place, end }),
                    modules: Files::default(),
                }
            }
        };
        given.into_iter().for_each(|declaration| script.define(declaration));
        let tops = script.main.iter().chain(script.each.iter().flat_map(|each| &each.end));
        script.modules = Files::load(tops, options.loader, sources, &mut errors);
        (script, errors)
    }

    /// The modules, each after those that it uses, and last the script.
    pub fn into_files(self) -> Vec<Block> {
        self.modules.trees.into_iter().chain(self.main).collect()
    }

    /// Puts a `type` declaration first, and drops the top level's own of that name.
    fn define(&mut self, mut declaration: Block) {
        fn declared(statement: &Statement) -> Option<&str> {
            if let StatementKind::Type { name, .. } = &statement.kind { Some(&name.text) } else { None }
        }
        let Some(given) = declaration.statements.pop() else { return };
        let main = self.main.get_or_insert(declaration);
        main.statements.retain(|statement| declared(statement) != declared(&given));
        main.statements.insert(0, given);
    }
}

impl<'a> Checker<'a> {
    /// Checks scripts of which each reads what the one before prints, and gives the last.
    pub fn pipeline(&mut self, scripts: &'a [Script], options: Options) -> TopLevel {
        let claims_input = |statement: &Statement| matches!(statement.kind, StatementKind::Input(_));
        let mut statements = scripts.iter().flat_map(|script| &script.main).flat_map(|main| &main.statements);
        self.input.tracked =
            scripts.len() > 1 || options.describe_types || options.take_notes || statements.any(claims_input);
        self.input.raw = options.raw;
        let mut checked: Vec<TopLevel> = Vec::new();
        for script in scripts {
            let mut steps = self.check_modules(&script.modules);
            let mut top = self.until_numbers_settle(|checker| checker.top_level(script, options));
            steps.append(&mut top.steps);
            checked.push(TopLevel { steps, ..top });
        }
        // The effects of a script with an error in it are not to be trusted.
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            let whole = |script: &Script| script.main.as_ref().map(|main| main.span);
            let stages: Vec<_> = scripts.iter().filter_map(whole).zip(checked.iter().map(|top| top.effect)).collect();
            for &[from, to] in stages.array_windows() {
                self.attempt(Span { end: to.0.start, ..to.0 }, |checker| {
                    checker.keep_pipe((from.0.file, from.1), (to.0.file, to.1))
                });
            }
        }
        checked.pop().expect("there is a script to check")
    }

    /// Checks a file, again and again while more of its variables turn out to be `Float`s.
    pub fn until_numbers_settle<T>(&mut self, check: impl Fn(&mut Self) -> T) -> T {
        loop {
            let floats = self.float_variables.len();
            let (checked, diagnostics) = self.apart(&check);
            // Finding that `var sum = 0` is a `Float` changes all that was said of it.
            if self.float_variables.len() == floats || self.is_out_of_budget() {
                self.diagnostics.extend(diagnostics);
                return checked;
            }
            self.loop_types.clear();
        }
    }

    fn top_level(&mut self, script: &'a Script, options: Options) -> TopLevel {
        self.input.claim = None;
        (self.scopes.current, self.flow, self.current) = (Scopes::ROOT, Default::default(), Default::default());
        let statements = script.main.as_ref().map_or(&[][..], |block| &block.statements);
        let frame = self.open_block(statements);
        self.current.top_frame = Some(frame);
        let (steps, effect) = self.capture(|checker| {
            let main = script.main.as_ref().map(|block| checker.statements(statements, Want::Nothing, block.span).code);
            let each = script.each.as_ref().and_then(|each| checker.attempt(each.span, |checker| checker.each(each)));
            main.into_iter().chain(each).collect()
        });
        self.close_block(frame);
        // The file may be a module, checked on its own.
        self.seal(statements, frame);
        if options.list_exports {
            self.export_to_host(frame);
        }
        if let Some(promise) = self.current.output {
            self.keep_promise(effect, promise, "the script");
        }
        self.note_output(effect);
        if let Some(claim) = self.input.claim.filter(|_| !self.diagnostics.iter().any(Diagnostic::is_error)) {
            self.attempt(claim.span, |checker| checker.keep_claim(effect, claim));
        }
        let types = if options.describe_types { self.describe_top_level(statements, effect) } else { Vec::new() };
        TopLevel { steps, types, effect }
    }

    pub fn promise_output(&mut self, written: &'a Pattern, span: Span) -> Outcome<()> {
        if self.current.top_frame != Some(self.scopes.current) {
            let error = Diagnostic::error(Code::Misplaced, span, "`output` is a promise about the whole script");
            return self.refuse(error.help("move it to the top level; a function makes its own promise with `prints`"));
        }
        let promise = self.written_promise(written)?;
        let Some(first) = self.current.output.replace(promise) else { return Ok(()) };
        let error =
            Diagnostic::error(Code::Misplaced, span, "a script has one `output`").related(first.span, "the first");
        self.refuse(error.help("to promise both, write `output A & B`"))
    }

    fn describe_top_level(&mut self, statements: &'a [Statement], effect: Effect) -> Vec<String> {
        let mut lines = Vec::new();
        for statement in statements {
            let (keyword, names) = match &statement.kind {
                StatementKind::Let { pattern, .. } => ("let", bound_names(pattern)),
                StatementKind::Var { name, .. } => ("var", vec![name]),
                StatementKind::Function { name, .. } => {
                    lines.extend(self.describe_function(name));
                    continue;
                }
                _ => continue,
            };
            for name in names {
                let local = self.scopes.local_at(name.span);
                let ty = self.scopes.variable(local).ty.clone();
                lines.push(format!("{keyword} {}: {}", name.text, self.describe(&ty)));
            }
        }
        let read = match self.input.claim {
            Some(claim) => Some(self.sources.snippet(claim.span).to_string()),
            None if self.current.conduct.reads.is_none() => None,
            None => Some(self.describe_input(effect).unwrap_or_else(|_| "… # too complex to work out".into())),
        };
        lines.extend(read.map(|read| format!("input {read}")));
        let printed = match self.current.output {
            Some(promise) => self.sources.snippet(promise.span).to_string(),
            None => {
                let printed = effect.as_one_set(&mut self.sets);
                self.describe_set(printed)
            }
        };
        lines.push(format!("output {printed}"));
        lines
    }
}
