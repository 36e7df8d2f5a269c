//! Named functions: when they are checked, and recursion among them.
//!
//! A function is checked when it is first used, which is also when the `let`s that it needs must be set. If it is
//! used while it is being checked, that use gets an assumption, at first that it never returns. The outermost
//! function of a cycle is checked again, with all the others, under wider assumptions until they all hold.

use foldhash::HashMap;

use super::blame::Inferred;
use super::checker::{Checker, Outcome, Stop};
use super::effect::{Effect, Way};
use super::flow::Flow;
use super::functions::{Conduct, Summary};
use super::program::{self, FunctionId};
use super::scope::{Boundary, FrameId};
use super::types::Type;
use super::unknowns::{Guess, MOST_PASSES, Passes, Unknown};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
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
    passes: Passes,
}

pub struct Named<'a> {
    pub name: &'a Name,
    pub public: bool,
    pub syntax: &'a ast::Function,
    frame: FrameId,
    progress: Progress,
    /// What a use gets.
    pub summary: Option<Summary>,
    /// In a cycle, what the current pass assumes, and what the last one found.
    assumed: Option<Summary>,
    found: Option<Summary>,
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
            assumed: None,
            found: None,
            diagnostics,
        });
    }

    /// For a function whose body is elsewhere. It prints and reads nothing, and gives what it declares.
    pub fn trust_header(&mut self, index: usize) {
        let (Named { syntax, frame, .. }, outer) = (&self.functions.named[index], self.scopes.current);
        let syntax = *syntax;
        self.scopes.enter_from(*frame, Boundary::Declaration);
        let header = self.header(syntax, None);
        self.scopes.current = outer;
        let named = &mut self.functions.named[index];
        named.summary = Some(header.summary(Type::Error, Effect::printing(Term::EMPTY), Conduct::default()));
        named.progress = Progress::Checked { provisional: None };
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
        self.functions.reliance.push(Reliance { outermost: depth, unsettled: false, passes: Passes::default() });
        self.functions.named[index].progress = Progress::ReadingHeader;
        self.scopes.enter_from(frame, Boundary::Declaration);
        let (header, header_errors) = self.apart(|checker| checker.header(syntax, None));
        let nothing = || header.summary(Type::NEVER, Effect::STUCK, Conduct::default());
        let mut assumed = self.functions.named[index].assumed.get_or_insert_with(nothing).clone();
        let diagnostics = loop {
            self.expose(index, assumed);
            self.functions.named[index].progress = Progress::Checking { depth, assumed: false };
            self.scopes.enter_from(frame, Boundary::Declaration);
            self.flow = Flow::default();
            let (again, diagnostics) = self.apart(|checker| {
                let found = checker.body(syntax, &header, None, &format!("`{}`", name.text), name.span);
                checker.attempt(name.span, |checker| checker.settle(index, found, first_provisional)) == Some(true)
            });
            let Some(next) = self.functions.named[index].assumed.clone().filter(|_| again) else { break diagnostics };
            assumed = next;
            for dependent in self.functions.provisional.split_off(first_provisional) {
                self.functions.named[dependent].progress = Progress::Unchecked;
            }
        };
        let functions = &mut self.functions;
        let Reliance { outermost, unsettled, .. } = functions.reliance.remove(depth);
        let provisional = (outermost < depth).then_some(outermost);
        if let Some(caller) = functions.reliance.last_mut() {
            caller.unsettled |= unsettled;
        }
        functions.provisional.push(index);
        for &member in &functions.provisional[first_provisional..] {
            let member = &mut functions.named[member];
            member.progress = Progress::Checked { provisional };
            if provisional.is_none() {
                member.summary = member.found.take().or(member.summary.take());
            }
        }
        if provisional.is_none() {
            functions.provisional.truncate(first_provisional);
        }
        functions.named[index].diagnostics = [header_errors, diagnostics].concat();
    }

    /// The parts of a summary that no annotation gives.
    fn inferred_parts(&self, index: usize) -> Vec<Unknown> {
        let Named { name, syntax, .. } = self.functions.named[index];
        let result = syntax.result.is_none().then_some(Inferred::Result);
        let printed =
            [Way::Normal, Way::Exit, Way::SoFar].map(Inferred::Printed).into_iter().filter(|_| syntax.prints.is_none());
        let read = [Way::Normal, Way::SoFar].map(Inferred::Read).into_iter().filter(|_| self.input.tracked);
        result
            .into_iter()
            .chain(printed)
            .chain(read)
            .map(|inferred| Unknown { round: index, name: name.span, inferred })
            .collect()
    }

    /// Gives uses of a function in a cycle this summary, marked.
    fn expose(&mut self, index: usize, mut summary: Summary) {
        for unknown in self.inferred_parts(index) {
            let marked = self.as_unknown(unknown, &summary.part(unknown.inferred));
            summary.set_part(unknown.inferred, marked);
        }
        self.functions.named[index].summary = Some(summary);
    }

    /// Records what a pass found, and says whether to go round again, under the assumptions that it then leaves.
    fn settle(&mut self, index: usize, found: Summary, first_provisional: usize) -> Outcome<bool> {
        let (named, depth) = (&mut self.functions.named[index], self.functions.reliance.len() - 1);
        let (relied_on, outermost) = (
            matches!(named.progress, Progress::Checking { assumed: true, .. }),
            self.functions.reliance[depth].outermost,
        );
        (named.summary, named.found) = (Some(found.clone()), Some(found.clone()));
        let assumed = named.assumed.clone().ok_or(Stop::Reported)?;
        if (!relied_on && outermost == depth) || found.result.has_error() || self.is_out_of_budget() {
            return Ok(false);
        }
        let mut passes = self.functions.reliance[outermost].passes;
        let mut held = found.conduct.is_within(assumed.conduct);
        for Unknown { inferred, .. } in self.inferred_parts(index) {
            held = held && self.assumption_holds(&found.part(inferred), &assumed.part(inferred), &mut passes)?;
        }
        self.functions.reliance[outermost].passes = passes;
        self.functions.reliance[depth].unsettled |= relied_on && !held;
        // Only the outermost function of a cycle goes round again, or the passes would multiply.
        if outermost < depth {
            self.expose(index, if held { assumed } else { found });
            return Ok(false);
        }
        let members = [&self.functions.provisional[first_provisional..], &[index]].concat();
        // Another pass would take an unknown result for granted, and lose the error that explains it.
        let failed =
            |&member: &usize| self.functions.named[member].found.as_ref().is_none_or(|found| found.result.has_error());
        if members.iter().any(failed) {
            return Ok(false);
        }
        if !std::mem::take(&mut self.functions.reliance[depth].unsettled) {
            members.iter().filter(|_| !passes.were_coarse()).for_each(|&member| self.keep_approximations(member));
            return Ok(false);
        }
        self.assume_more(&members, &mut passes)?;
        self.functions.reliance[depth].passes = passes;
        Ok(true)
    }

    /// A result that nests is the approximation that was assumed, `"a"* "b"*`, and not that unrolled once.
    fn keep_approximations(&mut self, member: usize) {
        let Named { assumed: Some(assumed), found: Some(found), .. } = &mut self.functions.named[member] else {
            return;
        };
        let assumed = assumed.result.sets();
        found.result = found.result.with_sets(&mut |place, set| {
            let approximate = assumed.iter().find(|it| it.0 == place && self.sets.approximation_in(it.1).is_some());
            approximate.map_or(set, |&(_, wider)| if self.sets.is_subset(set, wider) == Ok(true) { wider } else { set })
        });
    }

    fn assume_more(&mut self, members: &[usize], passes: &mut Passes) -> Outcome<()> {
        let (mut guesses, mut owners) = (Vec::new(), Vec::new());
        for &member in members {
            let Named { name, assumed: Some(assumed), found: Some(found), .. } = &self.functions.named[member] else {
                continue;
            };
            let (name, assumed, mut found) = (*name, assumed.clone(), found.clone());
            for unknown in self.inferred_parts(member) {
                let (assumed, found) = (assumed.part(unknown.inferred), found.part(unknown.inferred));
                // `if n == 0 { 1 } else { f(n - 1) / 2 }` seems to give an `Int` until its second branch is seen to return.
                let became_float = assumed == Type::Int && found == Type::Float;
                let kinds = if became_float { Type::Float } else { assumed.with_sets(&mut |_, _| Term::NEVER) };
                let is_hopeful = |ty: &Type| passes.total < MOST_PASSES + members.len() && !ty.is_too_large();
                let Some(found) = found.join(&kinds, &mut self.sets).filter(is_hopeful) else {
                    return self.endless_type(name.span, &format!("fn {}(…) -> T", name.text));
                };
                guesses.push(Guess { unknown, assumed, found });
                owners.push(member);
            }
            found.conduct = assumed.conduct.or(found.conduct);
            let on_exit = self.sets.or(assumed.effect.on(Way::Exit), found.effect.on(Way::Exit));
            found.effect.output = found.effect.output.with(Way::Exit, on_exit);
            self.functions.named[member].assumed = Some(found);
        }
        for ((guess, owner), ty) in guesses.iter().zip(owners).zip(self.next_assumptions(&guesses, passes)?) {
            self.functions.named[owner]
                .assumed
                .iter_mut()
                .for_each(|assumed| assumed.set_part(guess.unknown.inferred, ty.clone()));
        }
        Ok(())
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
