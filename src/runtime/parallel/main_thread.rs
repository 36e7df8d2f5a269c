//! The main thread's part: when to start workers, keeping them supplied, and taking over their effects in order.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::Part;
use super::board::{Board, Briefing, Effects};
use super::counters::Addition;
use crate::check::program::Program;
use crate::runtime::bytecode::{Slot, Spread, Turns, WorkerCode};
use crate::runtime::compile::compile_for_workers;
use crate::runtime::host::Jobs;
use crate::runtime::input::Front;
use crate::runtime::machine::Machine;
use crate::runtime::stop::Outcome;
use crate::runtime::value::Value;

/// More could not be kept busy by the one thread that reads and writes.
const MOST_THREADS: usize = 32;
/// How many batches are read ahead: so many for each thread, within a limit.
const BATCHES_PER_THREAD: usize = 6;
const MOST_BATCHES: usize = 64;
/// The output that all those together may hold.
const MOST_PRINTED_BYTES: usize = 24 << 20;
/// The limit on all workers' copies of the variables that a loop reads, by their frozen size.
const MOST_COPIED_BYTES: usize = 128 << 20;

/// A loop runs alone until it has taken this much input and time, so that a short one pays for no thread.
const SOLO_BYTES: u64 = 192 << 10;
const SOLO_TIME: Duration = Duration::from_millis(1);
/// After this the main thread takes over a batch, in case it never ends and has something to say first.
const PATIENCE: Duration = Duration::from_secs(2);
const TEST_PATIENCE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: u32 = 1024;

pub struct Crew<'a> {
    program: &'a Program,
    jobs: Jobs,
    start_worker: &'a dyn Fn(Arc<Board>, usize) -> bool,
    /// Made when it is first needed.
    board: Option<Arc<Board>>,
    workers: usize,
    compiled: Vec<(Arc<Turns>, Arc<WorkerCode>)>,
    /// Of the loop that is running.
    stint: Option<Stint>,
}

struct Stint {
    began: Instant,
    /// How much input the run must have taken before workers are next considered.
    due: u64,
    first_byte: u64,
    /// Present once they take part, with the values of the settling variables that it gives.
    briefing: Option<(Arc<Briefing>, Vec<Value>)>,
    /// For how many batches to read no more ahead, now and after the next one that is wasted.
    pause: u32,
    next_pause: u32,
    batches: u64,
}

impl Drop for Crew<'_> {
    fn drop(&mut self) {
        self.board.iter().for_each(|board| board.close());
    }
}

impl<'a> Crew<'a> {
    pub fn new(program: &'a Program, jobs: Jobs, start_worker: &'a dyn Fn(Arc<Board>, usize) -> bool) -> Self {
        Crew { program, jobs, start_worker, board: None, workers: 0, compiled: Vec::new(), stint: None }
    }

    pub fn leave_loop(&mut self) {
        if let (Some(Stint { briefing: Some(_), .. }), Some(board)) = (self.stint.take(), &self.board) {
            board.withdraw();
        }
    }

    fn is_testing(&self) -> bool {
        self.jobs.batch_bytes.is_some()
    }

    fn board(&mut self) -> Arc<Board> {
        let threads = || match self.jobs.most {
            Jobs::EVERY_CORE => thread::available_parallelism().map_or(1, usize::from),
            most => most,
        };
        self.board.get_or_insert_with(|| Arc::new(Board::new(threads().min(MOST_THREADS) - 1))).clone()
    }

    fn code_for(&mut self, turns: &Arc<Turns>) -> Arc<WorkerCode> {
        let known = self.compiled.iter().position(|(known, _)| Arc::ptr_eq(known, turns)).unwrap_or_else(|| {
            self.compiled.push((turns.clone(), Arc::new(compile_for_workers(self.program, turns))));
            self.compiled.len() - 1
        });
        self.compiled[known].1.clone()
    }

    /// Wakes workers, or starts one more if all are busy, once that many batches wait for them.
    fn call_workers(&mut self, board: &Arc<Board>, briefing: &Briefing, least_open: usize) {
        if board.call_workers(least_open) && self.workers < briefing.most_workers {
            let has_started = (self.start_worker)(board.clone(), self.workers);
            self.workers = if has_started { self.workers + 1 } else { usize::MAX };
        }
    }
}

fn window(board: &Board) -> usize {
    (BATCHES_PER_THREAD * (board.cancelled.len() + 1)).min(MOST_BATCHES)
}

impl<'a, 'h: 'a> Machine<'a, 'h> {
    /// Comes before a turn of the loop, when no whole line is buffered. Passes over the batches that workers have run.
    #[inline(never)]
    pub fn spread(&mut self, spread: &Spread, base: usize) -> Outcome {
        let Part::Main(mut crew) = std::mem::replace(&mut self.part, Part::Alone) else { return Ok(()) };
        let (first_byte, solo) = (self.input.bytes_taken, if crew.is_testing() { 0 } else { SOLO_BYTES });
        let mut stint = crew.stint.take().unwrap_or_else(|| Stint {
            began: Instant::now(),
            due: first_byte + solo,
            first_byte,
            briefing: None,
            pause: 0,
            next_pause: 0,
            batches: 0,
        });
        let outcome = match self.briefing(&mut crew, &mut stint, spread, base) {
            Some(briefing) => self.pass_batches(&mut crew, &mut stint, &briefing, spread, base),
            None => Ok(()),
        };
        crew.stint = Some(stint);
        self.part = Part::Main(crew);
        outcome
    }

    fn slot(&self, slot: Slot, base: usize) -> Value {
        if slot.is_static() { self.statics[slot.index()].clone() } else { self.stack[base + slot.index()].clone() }
    }

    /// What workers are told, once they are worth having.
    fn briefing(&self, crew: &mut Crew, stint: &mut Stint, spread: &Spread, base: usize) -> Option<Arc<Briefing>> {
        let settling = || spread.settling.iter().map(|&slot| self.slot(slot, base));
        if let Some((briefing, given)) = &stint.briefing {
            if settling().eq(given.iter().cloned()) {
                return Some(briefing.clone());
            }
            crew.board().withdraw();
            stint.briefing = None;
        }
        if self.input.bytes_taken < stint.due || (!crew.is_testing() && stint.began.elapsed() < SOLO_TIME) {
            return None;
        }
        stint.due = u64::MAX;
        let board = Some(crew.board()).filter(|board| !board.cancelled.is_empty())?;
        let code = crew.code_for(&spread.turns);
        let statics = code.statics.iter().map(|local| self.code.static_locals.get(local));
        let statics = statics.map(|slot| slot.map_or(Value::NONE, |&slot| self.slot(slot, base)));
        let reads = spread.reads.iter().map(|&slot| self.slot(slot, base));
        let given = Value::list_of(reads.chain(settling()).chain(statics)).ok()?;
        let size = given.measure().ok().map(|(size, _)| size).filter(|&size| size <= MOST_COPIED_BYTES)?;
        // Copying is then at worst in proportion to the work that has been done already.
        stint.due = stint.first_byte + if crew.is_testing() { 0 } else { size as u64 };
        if self.input.bytes_taken < stint.due {
            return None;
        }
        let briefing = Arc::new(Briefing {
            turns: spread.turns.clone(),
            code,
            call_depth: self.most_callers.checked_sub(self.callers.len())?,
            given: given.freeze().ok()?,
            most_printed: MOST_PRINTED_BYTES / window(&board),
            most_workers: board.cancelled.len().min(MOST_COPIED_BYTES / size.max(1)),
        });
        stint.briefing = Some((briefing.clone(), settling().collect()));
        Some(briefing)
    }

    fn pass_batches(
        &mut self,
        crew: &mut Crew,
        stint: &mut Stint,
        briefing: &Arc<Briefing>,
        spread: &Spread,
        base: usize,
    ) -> Outcome {
        let (board, takes_rows) = (crew.board(), spread.turns.proof.takes_rows);
        if takes_rows && self.walks.layout(&self.input).is_none() {
            return Ok(());
        }
        let window = window(&board);
        loop {
            self.output.flush()?;
            let layout = self.walks.layout(&self.input).filter(|_| takes_rows);
            // Waking a worker for each batch would cost the main thread more than the batch.
            while stint.pause == 0
                && self.input.batches_ahead() < window
                && self.input.read_ahead(&board, briefing, layout)?
            {
                crew.call_workers(&board, briefing, window / 3);
            }
            // A test wants workers to run most batches, however small, but not all.
            stint.batches += 1;
            let insists = crew.is_testing() && !stint.batches.is_multiple_of(4);
            if insists || self.input.batches_ahead() < window {
                crew.call_workers(&board, briefing, if insists { 1 } else { 2 });
            }
            stint.pause = stint.pause.saturating_sub(1);
            let is_taken_over = match self.input.front(if insists { TEST_PATIENCE } else { PATIENCE }, !insists) {
                Front::Unrun => return Ok(()),
                Front::Empty => {
                    self.input.pass_batch(0)?;
                    continue;
                }
                Front::Wasted => false,
                Front::Run(effects) => self.take_over(*effects, &board, spread, base)?,
            };
            if !is_taken_over {
                (stint.pause, stint.next_pause) = (stint.next_pause, (2 * stint.next_pause + 1).min(LONGEST_PAUSE));
                return Ok(());
            }
            stint.next_pause /= 2;
        }
    }

    /// Does all that the worker did, or else nothing that running the batch again would not.
    fn take_over(&mut self, effects: Effects, board: &Board, spread: &Spread, base: usize) -> Outcome<bool> {
        let Ok(counted) = Value::thaw(&effects.counted) else { return Ok(false) };
        if !self.add_to_counters(spread, base, &counted, 1)? {
            return self.add_to_counters(spread, base, &counted, -1).map(|_| false);
        }
        self.input.pass_batch(effects.lines)?;
        self.output.relay(&effects.printed)?;
        if let Some(rejects) = self.rejects {
            let layout = self.walks.layout(&self.input).filter(|_| spread.turns.proof.takes_rows);
            rejects.relay(&effects.rejected, layout.map(|layout| &layout.preamble[..]))?;
        }
        board.recycle(effects.printed);
        drop(counted);
        self.evacuate_if_due().map(|()| true)
    }

    /// Says whether that was exact.
    fn add_to_counters(&mut self, spread: &Spread, base: usize, counted: &Value, sign: i64) -> Outcome<bool> {
        let mut addition = Addition { packer: &mut self.packer, sign, is_exact: true };
        for ((counter, slot), flat) in spread.turns.proof.counters.iter().zip(&spread.counters).zip(counted.items()) {
            addition.add(&counter.tally, &mut self.stack[base + slot.index()], flat)?;
        }
        Ok(addition.is_exact)
    }
}
