//! Loops whose turns are spread over threads: what the main thread must know of one, and the code for its workers.

use std::sync::Arc;

use super::survey::Survey;
use super::{Compiler, Destination, Role};
use crate::check::parallel::{Tally, prove};
use crate::check::program::{Access, Arithmetic, Builtin, Expr, Local, Place, Program, Source};
use crate::check::walk::{descend_program, function_values};
use crate::diagnostic::Span;
use crate::runtime::bytecode::{Constant, Op, Slot, Spread, Turns, WorkerCode};

/// It runs the loop over one batch. After a `break` or `return` it ends too, but with input left unread.
pub fn compile_for_workers(program: &Program, turns: &Turns) -> WorkerCode {
    let mut found = None;
    descend_program(program, &mut |part| match part {
        Expr::For { item, source, body, .. } if *item == turns.item => found = Some((source, body)),
        _ => {}
    });
    let (source, body) = found.expect("the main thread is in it");
    let source = match source {
        Source::Stream(stream, _) => Source::Stream(stream.clone(), Vec::new()),
        _ => Source::Lines,
    };
    let (survey, proof) = (&Survey::of(program), &turns.proof);
    let mut compiler = Compiler::new(program, survey, Role::Worker(turns));

    let mut given = Vec::new();
    for &local in turns.reads.iter().chain(&proof.settling) {
        given.push(compiler.constant(Constant::None));
        compiler.bind(local, given[given.len() - 1]);
    }
    for counter in &proof.counters {
        let to = compiler.register_of(counter.local);
        compiler.compile(&nothing_added(&counter.tally), Destination::Register(to));
    }
    let end = compiler.exit();
    compiler.draft.inlined.push((end, Destination::Nowhere));
    compiler.for_each(turns.item, &source, body);
    compiler.place(end.target);
    let mut results = Vec::new();
    for &local in proof.counters.iter().map(|counter| &counter.local).chain(&proof.settling) {
        let (result, from) = (compiler.constant(Constant::None), compiler.register_of(local));
        compiler.emit(Op::SetStatic { index: result.index() as u32, from });
        results.push(result);
    }
    // A function that is given as a value was not made by this code.
    for function in if proof.calls_values { function_values(program) } else { Vec::new() } {
        if !std::mem::replace(&mut compiler.requested[function.0 as usize], true) {
            compiler.waiting.push(function);
        }
    }

    let code = compiler.finish();
    let (statics, slots): (Vec<Local>, Vec<Slot>) =
        code.static_locals.iter().map(|(&local, &slot)| (local, slot)).unzip();
    given.extend(slots);
    WorkerCode { code, given, statics, results }
}

/// What a worker's copy of a counter starts as. It has a map for a list, so that a batch costs nothing for the items
/// that it does not touch.
fn nothing_added(tally: &Tally) -> Expr {
    match tally {
        Tally::Untouched | Tally::Int => Expr::Int(0),
        Tally::Fields(fields) => Expr::Tuple(fields.iter().map(nothing_added).collect()),
        Tally::Items(_) | Tally::Values(..) => Expr::EmptyMap,
    }
}

fn doubled(value: &Expr, span: Span) -> Expr {
    match *value {
        Expr::Int(number) if let Some(twice) = number.checked_mul(2) => Expr::Int(twice),
        _ => Expr::builtin(Builtin::Int(Arithmetic::Multiply), vec![value.clone(), Expr::Int(2)], span),
    }
}

impl Compiler<'_> {
    pub(super) fn poll(&mut self) {
        if let Role::Worker(_) = self.role {
            self.emit(Op::Poll);
        }
    }

    /// For a loop over the input that is about to be compiled, if other threads can take its turns.
    pub(super) fn spread(&mut self, item: Local, source: &Source, body: &Expr) -> Option<Box<Spread>> {
        let Role::Main = self.role else { return None };
        let proof = prove(self.program, item, source, body).ok()?;
        let captured = proof.functions.iter().flat_map(|&function| &self.survey.function(function).captured);
        // What the body itself declares has no slot yet, though the item has.
        let is_outer = |local: &&Local| **local != item && self.draft.locals.contains_key(local);
        let mut reads: Vec<Local> = proof.reads.iter().chain(captured.filter(is_outer)).copied().collect();
        reads.retain(|&local| !self.survey.local(local).is_static);
        reads.sort_unstable();
        reads.dedup();
        Some(Box::new(Spread {
            reads: reads.iter().map(|&local| self.whole(local)).collect(),
            counters: proof.counters.iter().map(|counter| self.register_of(counter.local)).collect(),
            settling: proof.settling.iter().map(|&local| self.register_of(local)).collect(),
            turns: Arc::new(Turns { item, proof, reads }),
        }))
    }

    /// A variable's value, even if it is a pair that is otherwise never made.
    fn whole(&mut self, local: Local) -> Slot {
        let Some(fields) = self.unpacked(&Expr::Local(local)) else { return self.slot_of(local) };
        let to = self.temporary();
        self.emit(Op::List { to, items: fields.into() });
        to
    }

    /// In a worker, the place and value with which to add to a counter. See `parallel::counters` for the doubling.
    pub(super) fn as_worker_counts(&self, place: &Place, value: &Expr) -> Option<(Place, Expr)> {
        let Role::Worker(turns) = self.role else { return None };
        // A function that holds the loop may be compiled as well, though it is never run.
        let counter = turns.proof.counters.iter().find(|counter| self.draft.is_main && counter.local == place.root)?;
        let mut tally = &counter.tally;
        let path = place.path.iter().map(|access| match (tally, access) {
            (Tally::Fields(fields), &Access::Field(index)) => {
                tally = &fields[index];
                Access::Field(index)
            }
            (Tally::Items(inner) | Tally::Values(inner, _), Access::ListIndex(key) | Access::MapKey { key, .. }) => {
                tally = inner;
                Access::MapKey { key: key.clone(), start: Some(nothing_added(inner)) }
            }
            _ => unreachable!("the tally was made from these paths"),
        });
        Some((Place { root: place.root, path: path.collect() }, doubled(value, counter.span)))
    }
}
