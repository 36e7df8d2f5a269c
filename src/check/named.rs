//! Named functions: when they are checked, and recursion among them.
//!
//! A function is checked when it is first used, which is also when the `let`s that it needs must be set. If it is
//! used while it is being checked, that use gets an assumption, at first that it never returns. The body is
//! checked again under a wider one until the assumption holds, and so is every function that relied on it.

use foldhash::HashMap;

use super::blame::Role;
use super::checker::{Checker, Outcome, Stop};
use super::effect::{Effect, Way};
use super::flow::Flow;
use super::functions::{Conduct, Summary};
use super::loops::{EXACT_PASSES, MOST_PASSES};
use super::program::{self, FunctionId};
use super::scope::{Boundary, FrameId};
use super::types::{Type, widened_set};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{self, Name};

#[derive(Clone, Copy)]
enum Progress {
    Unchecked,
    ReadingHeader,
    /// At this depth among the functions being checked.
    Checking {
        depth: usize,
        assumed: bool,
    },
    /// `provisional` is the depth of the outermost function whose assumption this relied on.
    Checked {
        provisional: Option<usize>,
    },
}

#[derive(Clone, Copy)]
struct Reliance {
    /// The depth of the outermost function whose assumption has been used.
    outermost: usize,
    /// Whether this pass has found some assumption too narrow, in this function or one that it started.
    unsettled: bool,
}

pub struct Named<'a> {
    pub name: &'a Name,
    pub public: bool,
    pub syntax: &'a ast::Function,
    frame: FrameId,
    progress: Progress,
    /// Assumed, or found.
    pub summary: Option<Summary>,
    passes: usize,
    /// Kept here until its block ends, since the use that found them may be in a pass that is thrown away.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Functions<'a> {
    pub named: Vec<Named<'a>>,
    pub bodies: Vec<program::Function>,
    ids: HashMap<Span, FunctionId>,
    /// For each function being checked.
    reliance: Vec<Reliance>,
    /// The use that started the checking of each of them.
    pub first_uses: Vec<Span>,
    provisional: Vec<usize>,
}

impl Functions<'_> {
    /// A function keeps its number through every pass.
    pub fn id_at(&mut self, span: Span) -> FunctionId {
        *self.ids.entry(span).or_insert_with(|| {
            self.bodies.push(program::Function::default());
            FunctionId(self.bodies.len() as u32 - 1)
        })
    }
}

impl<'a> Checker<'a> {
    pub fn hoist_function(&mut self, name: &'a Name, public: bool, syntax: &'a ast::Function) {
        if let Some(&first) = self.scopes.current_frame().functions.get(&name.text) {
            self.duplicate(name, self.functions.named[first].name.span, "function");
            return;
        }
        self.scopes.current_frame().functions.insert(name.text.clone(), self.functions.named.len());
        let (frame, progress, diagnostics) = (self.scopes.current, Progress::Unchecked, Vec::new());
        self.functions.named.push(Named {
            name,
            public,
            syntax,
            frame,
            progress,
            summary: None,
            passes: 0,
            diagnostics,
        });
    }

    pub fn summary_of(&mut self, index: usize, used_at: Span) -> Outcome<Summary> {
        match &mut self.functions.named[index].progress {
            Progress::Unchecked => {
                let outer = (self.scopes.current, std::mem::take(&mut self.flow));
                self.functions.first_uses.push(used_at);
                self.check_named(index);
                self.functions.first_uses.pop();
                (self.scopes.current, self.flow) = outer;
            }
            Progress::ReadingHeader => {
                let error = Diagnostic::error(Code::NotRegular, used_at, "a function's type cannot depend on itself");
                return self.refuse(error.help("write the type out"));
            }
            Progress::Checking { assumed, .. } => *assumed = true,
            Progress::Checked { .. } => {}
        }
        if let Progress::Checking { depth, .. } | Progress::Checked { provisional: Some(depth) } =
            self.functions.named[index].progress
            && let Some(reliance) = self.functions.reliance.last_mut()
        {
            reliance.outermost = depth.min(reliance.outermost);
        }
        let Named { name, summary, .. } = &self.functions.named[index];
        let summary = summary.clone().ok_or(Stop::Reported)?;
        Ok(if used_at.file == name.span.file { summary } else { self.modules.seals.summary(index, summary) })
    }

    fn check_named(&mut self, index: usize) {
        let Named { name, syntax, frame, .. } = self.functions.named[index];
        let (depth, first_provisional) = (self.functions.reliance.len(), self.functions.provisional.len());
        self.functions.reliance.push(Reliance { outermost: depth, unsettled: false });
        self.functions.named[index].progress = Progress::ReadingHeader;
        self.scopes.enter_from(frame, Boundary::Declaration);
        let (header, header_errors) = self.apart(|checker| checker.header(syntax, None));
        // What an earlier round found is a head start.
        let summary = &mut self.functions.named[index].summary;
        *summary = Some(match summary.take().filter(|earlier| !earlier.result.has_error()) {
            Some(earlier) => header.summary(earlier.result, earlier.effect, earlier.conduct),
            None => header.summary(Type::NEVER, Effect::STUCK, Conduct::default()),
        });
        let diagnostics = loop {
            self.functions.named[index].progress = Progress::Checking { depth, assumed: false };
            self.scopes.enter_from(frame, Boundary::Declaration);
            self.flow = Flow::default();
            let (settled, diagnostics) = self.apart(|checker| {
                let found = checker.body(syntax, &header, None, &format!("`{}`", name.text), name.span);
                checker.attempt(name.span, |checker| checker.settle(index, found)) != Some(false)
            });
            // Only the outermost function of a cycle goes round again, or the passes would multiply.
            let reliance = &mut self.functions.reliance[depth];
            reliance.unsettled |= !settled;
            // Another pass would take the unknown result for granted, and lose the error that explains it.
            let failed = self.functions.named[index].summary.as_ref().is_none_or(|found| found.result.has_error());
            if reliance.outermost < depth || !std::mem::take(&mut reliance.unsettled) || failed {
                break diagnostics;
            }
            for dependent in self.functions.provisional.split_off(first_provisional) {
                self.functions.named[dependent].progress = Progress::Unchecked;
            }
        };
        let functions = &mut self.functions;
        let Reliance { outermost, unsettled } = functions.reliance.remove(depth);
        let provisional = (outermost < depth).then_some(outermost);
        if let Some(caller) = functions.reliance.last_mut() {
            caller.unsettled |= unsettled;
        }
        functions.provisional.push(index);
        for &member in &functions.provisional[first_provisional..] {
            functions.named[member].progress = Progress::Checked { provisional };
        }
        if provisional.is_none() {
            functions.provisional.truncate(first_provisional);
        }
        functions.named[index].diagnostics = [header_errors, diagnostics].concat();
    }

    /// Records what a pass found, and says whether what it assumed was right. If not, assumes more.
    fn settle(&mut self, index: usize, mut found: Summary) -> Outcome<bool> {
        let named = &mut self.functions.named[index];
        let relied_on = matches!(named.progress, Progress::Checking { assumed: true, .. });
        let (name, passes, depth) = (named.name, named.passes, self.functions.reliance.len() - 1);
        let assumed = named.summary.replace(found.clone()).ok_or(Stop::Reported)?;
        if !relied_on || found.result.has_error() || self.is_out_of_budget() {
            return Ok(true);
        }
        let coarsely = (passes >= EXACT_PASSES).then(|| self.mark_for(name.span, Role::Widened));
        // `if n == 0 { 1 } else { f(n - 1) / 2 }` seems to give an `Int` until its second branch is seen to return.
        let became_float = assumed.result == Type::Int && found.result == Type::Float;
        let result = if became_float { Some(Type::Float) } else { assumed.result.join(&found.result, &mut self.sets) };
        let Some(result) = result.filter(|ty| passes < MOST_PASSES && !ty.is_too_large()) else {
            return self.endless_type(name.span, &format!("fn {}(…) -> T", name.text));
        };
        let mut held = found.result.is_subtype(&assumed.result, &mut self.sets)?;
        found.result = assumed.result.widened(&result, coarsely, &mut self.sets)?;
        for way in [Way::Normal, Way::Exit, Way::SoFar] {
            let before = assumed.effect.on(way);
            let joined = self.sets.or(before, found.effect.on(way));
            let after = widened_set(before, joined, coarsely, &mut self.sets)?;
            held &= after == before;
            found.effect = found.effect.with(way, after);
        }
        found.conduct = assumed.conduct.or(found.conduct);
        let deeds = |conduct: Conduct| (conduct.exits.is_some(), conduct.reads.is_some());
        held &= deeds(found.conduct) == deeds(assumed.conduct);
        // In a cycle the assumption is kept even if it held, so that the next pass does not start below it.
        if !held || self.functions.reliance.last().is_some_and(|own| own.unsettled || own.outermost < depth) {
            let named = &mut self.functions.named[index];
            (named.summary, named.passes) = (Some(found), passes + usize::from(!held));
        }
        Ok(held)
    }

    /// The signature of a function in the current frame, for `--types`.
    pub fn describe_function(&mut self, name: &Name) -> Option<String> {
        let index = *self.scopes.current_frame().functions.get(&name.text)?;
        let Summary { parameters, result, effect, .. } = self.summary_of(index, name.span).ok()?;
        let syntax = self.functions.named[index].syntax;
        let mut shown = |written: Option<&ast::Pattern>, ty: &Type| match written
            .map(|written| self.sources.snippet(written.span))
        {
            Some(source) if !source.contains('\n') => source.to_string(),
            _ => self.describe(ty),
        };
        let parameters = syntax.parameters.iter().zip(&parameters);
        let parameters: Vec<String> = parameters
            .map(|(given, ty)| format!("{}: {}", given.name.text, shown(given.annotation.as_ref(), ty)))
            .collect();
        let result = shown(syntax.result.as_ref(), &result);
        let prints = effect.as_one_set(&mut self.sets);
        let variables: Vec<&str> = syntax.type_parameters.iter().map(|name| name.text.as_str()).collect();
        let variables = if variables.is_empty() { String::new() } else { format!("[{}]", variables.join(", ")) };
        Some(format!("fn {}{variables}({}){}", name.text, parameters.join(", "), self.describe_outcome(result, prints)))
    }
}
