//! A thread that runs a loop over batches. Its machine, with all that its matchers have learnt, lasts from one to the
//! next.

use std::io;
use std::sync::Arc;

use super::board::{Board, Briefing, Claim, Effects, Origin};
use super::{Part, Setting, counters};
use crate::runtime::host::{Host, Jobs, Streams};
use crate::runtime::input::Rejects;
use crate::runtime::machine::Machine;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Block, Parcel, Value};

/// Closes the board even if the thread panics, so that the main one does not wait for it.
struct Closing<'a>(&'a Board);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

pub fn work(setting: &Setting, board: &Board, worker: usize) {
    let _closing = Closing(board);
    let mut next = board.claim(worker);
    while let Some(first) = next {
        next = work_on_one_loop(setting, board, worker, first);
    }
}

/// Goes on for as long as one machine will do, and gives the claim that needs another.
fn work_on_one_loop(setting: &Setting, board: &Board, worker: usize, mut claim: Claim) -> Option<Claim> {
    let code = claim.task.briefing.code.clone();
    let (mut stdout, mut stderr, rejects) = (io::sink(), io::sink(), setting.sets_aside.then(Rejects::holding));
    let host = Host {
        inputs: Vec::new(),
        named_file: &|_| unreachable!("an independent loop opens no file"),
        rejects: rejects.as_ref(),
        stdout: &mut stdout,
        stderr: &mut stderr,
        streams: Streams { merged: setting.merged, ..Streams::default() },
        arguments: setting.arguments.clone(),
        environment: setting.environment,
        engine: setting.engine,
        limits: setting.limits,
        jobs: Jobs::ONE,
    };
    let machine = Machine::new(setting.program, &code.code, host, Part::Worker(&board.cancelled[worker]));
    let mut runner = machine.ok().map(|machine| Runner { machine, briefing: None, origin: None, name: Value::NONE });
    loop {
        let number = claim.number;
        let (block, effects) = match &mut runner {
            Some(runner) => runner.run(claim),
            None => (claim.block, None),
        };
        // A run that stopped half way leaves calls, scans and streams open.
        let is_spoilt = effects.is_none();
        board.put_back(worker, number, block, effects);
        if is_spoilt {
            runner = None;
        }
        claim = board.claim(worker)?;
        if is_spoilt || !Arc::ptr_eq(&claim.task.briefing.code, &code) {
            return Some(claim);
        }
    }
}

struct Runner<'a> {
    machine: Machine<'a, 'a>,
    /// What the machine has been set up for.
    briefing: Option<Arc<Briefing>>,
    origin: Option<Arc<Origin>>,
    name: Value,
}

impl Runner<'_> {
    fn prepare(&mut self, briefing: &Arc<Briefing>, origin: &Arc<Origin>) -> Outcome<Block> {
        let machine = &mut self.machine;
        if !self.briefing.as_ref().is_some_and(|known| Arc::ptr_eq(known, briefing)) {
            for (slot, value) in briefing.code.given.iter().zip(Value::thaw(&briefing.given)?.items()) {
                machine.statics[slot.index()] = value.clone();
            }
            (machine.callers, machine.most_callers) = (Vec::new(), briefing.call_depth);
            self.briefing = Some(briefing.clone());
        }
        if !self.origin.as_ref().is_some_and(|known| Arc::ptr_eq(known, origin)) {
            self.name = Value::new_text(origin.name.as_bytes())?;
            machine.walks.given_layout.clone_from(&origin.layout);
            self.origin = Some(origin.clone());
        }
        Block::new(0)
    }

    fn run(&mut self, Claim { block, task, spare, .. }: Claim) -> (Parcel, Option<Effects>) {
        let Ok(empty) = self.prepare(&task.briefing, &task.origin) else { return (block, None) };
        let machine = &mut self.machine;
        let hidden = machine.input.lend(block, &task, &self.name);
        machine.output.hold(spare, task.briefing.most_printed);
        let has_halted = matches!(*machine.run(), Stop::Exit(0));
        let (mut block, last_line) = machine.input.give_back(empty);
        let effects = last_line.filter(|_| has_halted).and_then(|last_line| {
            Some(Effects {
                lines_before: task.lines_before,
                lines: last_line - task.lines_before.unwrap_or(0),
                counted: counted(machine, &task.briefing).ok()??,
                printed: machine.output.release(),
                rejected: machine.rejects.map(Rejects::release).unwrap_or_default(),
            })
        });
        machine.stack.fill(Value::NONE);
        block.advance(hidden);
        (Parcel::new(block).expect("there is memory for one block"), effects)
    }
}

/// What was added to each counter, unless a variable that should have settled has changed.
fn counted(machine: &mut Machine, briefing: &Briefing) -> Outcome<Option<Vec<u8>>> {
    let (code, turns) = (&briefing.code, &briefing.turns);
    let results: Vec<Value> = code.results.iter().map(|slot| machine.statics[slot.index()].take()).collect();
    let (counted, settling) = results.split_at(turns.proof.counters.len());
    if !settling.iter().zip(&code.given[turns.reads.len()..]).all(|(now, slot)| *now == machine.statics[slot.index()]) {
        return Ok(None);
    }
    let flat =
        turns.proof.counters.iter().zip(counted).map(|(counter, value)| counters::flatten(&counter.tally, value));
    Value::list_of(flat.collect::<Outcome<Vec<_>>>()?)?.freeze().map(Some)
}
