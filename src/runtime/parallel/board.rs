//! Where the main thread posts batches, and workers take them and put them back.
//!
//! Workers take the newest, and the main thread runs the oldest itself if nobody has. So the work divides itself, and
//! a result is seldom wanted before it is ready.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::runtime::bytecode::{Turns, WorkerCode};
use crate::runtime::input::{Layout, Rejected};
use crate::runtime::output::Printed;
use crate::runtime::value::Parcel;

/// What is the same for every batch of one run of a loop.
pub struct Briefing {
    pub turns: Arc<Turns>,
    pub code: Arc<WorkerCode>,
    /// The frozen list of values for `WorkerCode::given`.
    pub given: Vec<u8>,
    pub call_depth: usize,
    /// The most that a worker may hold of one batch's output.
    pub most_printed: usize,
    /// Only the first so many may take part, since each has a copy of what is given.
    pub most_workers: usize,
}

/// What is the same for every batch of one input.
pub struct Origin {
    pub name: String,
    pub drops_returns: bool,
    pub layout: Option<Layout>,
}

pub struct Task {
    pub briefing: Arc<Briefing>,
    pub origin: Arc<Origin>,
    /// The whole lines in the block.
    pub lines: Range<usize>,
    /// Known only if the loop asks.
    pub lines_before: Option<u64>,
}

/// All that running the loop over a batch did.
pub struct Effects {
    pub lines_before: Option<u64>,
    pub lines: u64,
    pub printed: Printed,
    pub rejected: Rejected,
    /// The frozen list of what was added to each counter.
    pub counted: Vec<u8>,
}

pub enum Returned {
    Untouched,
    Done(Box<Effects>),
    /// The loop failed or left, or the batch was not worth finishing.
    GivenUp,
}

enum Entry {
    Open(Parcel, Task),
    /// By this worker.
    Taken(usize),
    Back(Parcel, Returned),
}

#[derive(Default)]
struct State {
    entries: VecDeque<Entry>,
    /// The number of the first entry.
    first: u64,
    spares: Vec<Printed>,
    idle_workers: usize,
    main_waits: bool,
    closed: bool,
}

pub struct Board {
    state: Mutex<State>,
    posted: Condvar,
    returned: Condvar,
    /// For each worker, whether the batch that it has is no longer wanted.
    pub cancelled: Vec<AtomicBool>,
}

pub struct Claim {
    pub number: u64,
    pub block: Parcel,
    pub task: Task,
    pub spare: Printed,
}

impl Board {
    pub fn new(workers: usize) -> Board {
        let cancelled = (0..workers).map(|_| AtomicBool::new(false)).collect();
        Board { state: Mutex::default(), posted: Condvar::new(), returned: Condvar::new(), cancelled }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes nobody. A block with no task only keeps its place in the order.
    pub fn post(&self, block: Parcel, task: Option<Task>) {
        self.state().entries.push_back(match task {
            Some(task) => Entry::Open(block, task),
            None => Entry::Back(block, Returned::Untouched),
        });
    }

    /// Wakes the idle workers if at least so many batches are open. Says whether they are, with nobody to wake.
    pub fn call_workers(&self, least_open: usize) -> bool {
        let state = self.state();
        let (open, idle) =
            (state.entries.iter().filter(|it| matches!(it, Entry::Open(..))).count(), state.idle_workers);
        drop(state);
        if open >= least_open && idle > 0 {
            self.posted.notify_all();
        }
        open >= least_open && idle == 0
    }

    /// Takes back the oldest block. A worker that has it is waited for, and after `patience` is told to give up.
    pub fn take_back(&self, patience: Duration, even_if_open: bool) -> (Parcel, Returned) {
        let is_out = |state: &mut State| match state.entries[0] {
            Entry::Open(..) => !even_if_open,
            Entry::Taken(_) => !state.closed,
            Entry::Back(..) => false,
        };
        let mut state = self.state();
        state.main_waits = true;
        state = self.returned.wait_timeout_while(state, patience, is_out).unwrap_or_else(PoisonError::into_inner).0;
        if let Entry::Taken(worker) = state.entries[0] {
            self.cancelled[worker].store(true, Ordering::Relaxed);
            state = self.returned.wait_while(state, is_out).unwrap_or_else(PoisonError::into_inner);
        }
        (state.main_waits, state.first) = (false, state.first + 1);
        match state.entries.pop_front() {
            Some(Entry::Open(block, _)) => (block, Returned::Untouched),
            Some(Entry::Back(block, returned)) => (block, returned),
            _ => panic!("a worker panicked"),
        }
    }

    pub fn recycle(&self, printed: Printed) {
        self.state().spares.push(printed);
    }

    /// No work is wanted on what is posted now. The blocks stay.
    pub fn withdraw(&self) {
        for entry in &mut self.state().entries {
            *entry = match mem::replace(entry, Entry::Taken(0)) {
                Entry::Open(block, _) | Entry::Back(block, _) => Entry::Back(block, Returned::Untouched),
                Entry::Taken(worker) => {
                    self.cancelled[worker].store(true, Ordering::Relaxed);
                    Entry::Taken(worker)
                }
            };
        }
    }

    /// Ends the workers.
    pub fn close(&self) {
        self.withdraw();
        self.state().closed = true;
        self.posted.notify_all();
        self.returned.notify_all();
    }

    /// Waits for a batch, unless the board is closed.
    pub fn claim(&self, worker: usize) -> Option<Claim> {
        let is_open = |entry: &Entry| matches!(entry, Entry::Open(_, task) if worker < task.briefing.most_workers);
        let mut state = self.state();
        while !state.closed {
            if let Some(index) = state.entries.iter().rposition(is_open)
                && let Entry::Open(block, task) = mem::replace(&mut state.entries[index], Entry::Taken(worker))
            {
                self.cancelled[worker].store(false, Ordering::Relaxed);
                let spare = state.spares.pop().unwrap_or_default();
                return Some(Claim { number: state.first + index as u64, block, task, spare });
            }
            state.idle_workers += 1;
            state = self.posted.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle_workers -= 1;
        }
        None
    }

    pub fn put_back(&self, worker: usize, number: u64, block: Parcel, effects: Option<Effects>) {
        let returned = effects.map_or(Returned::GivenUp, |effects| Returned::Done(Box::new(effects)));
        let mut state = self.state();
        let is_wanted = !self.cancelled[worker].load(Ordering::Relaxed);
        let index = (number - state.first) as usize;
        state.entries[index] = Entry::Back(block, if is_wanted { returned } else { Returned::Untouched });
        let is_awaited = index == 0 && state.main_waits;
        drop(state);
        if is_awaited {
            self.returned.notify_one();
        }
    }
}
