//! Spreads the turns of an independent loop over threads.
//!
//! The main thread reads ahead, and workers run the loop over those batches, each on a machine of its own that holds
//! back all effects. When the main thread comes to a batch, it either makes a worker's effects its own, or runs the
//! batch itself as if there were no workers. It does the latter whenever anything unusual happened, such as a failure
//! or a `break`. So nothing that a worker does can show out of order, and every error is found by the ordinary code.

pub mod board;
mod counters;
mod main_thread;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::host::{Environment, Host, Limits};
use super::stop::{Outcome, Stop};
use crate::check::program::Program;
use crate::matcher::Engine;
use board::Board;
use main_thread::Crew;

/// Matchers are built by recursion over patterns. Only the pages that are touched take memory.
const WORKER_STACK_BYTES: usize = 64 << 20;

/// What a machine does about other threads.
pub enum Part<'a> {
    Alone,
    Main(Box<Crew<'a>>),
    /// With the flag that cancels its batch.
    Worker(&'a AtomicBool),
}

impl Part<'_> {
    #[inline(always)]
    pub fn poll(&self) -> Outcome {
        match self {
            Part::Worker(cancelled) if cancelled.load(Ordering::Relaxed) => Err(Stop::run("the batch was cancelled")),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    pub fn end_spread(&mut self) {
        if let Part::Main(crew) = self {
            crew.leave_loop();
        }
    }
}

/// What a worker's `Host` is made from.
struct Setting<'a> {
    program: &'a Program,
    arguments: Vec<(String, String)>,
    environment: &'a Environment,
    engine: Engine,
    limits: Limits,
    merged: bool,
    sets_aside: bool,
}

/// Lets `run` start threads, which have ended by the time this returns.
pub fn with_workers<'a, 'i, T>(program: &Program, host: Host<'a, 'i>, run: impl FnOnce(Host<'a, 'i>, Part) -> T) -> T {
    if host.jobs.most <= 1 {
        return run(host, Part::Alone);
    }
    let setting = &Setting {
        program,
        arguments: host.arguments.clone(),
        environment: host.environment,
        engine: host.engine,
        limits: host.limits,
        merged: host.streams.merged,
        sets_aside: host.rejects.is_some(),
    };
    thread::scope(|scope| {
        let start_worker = |board: Arc<Board>, worker: usize| {
            let thread = thread::Builder::new().name("relam worker".into()).stack_size(WORKER_STACK_BYTES);
            thread.spawn_scoped(scope, move || worker::work(setting, &board, worker)).is_ok()
        };
        let crew = Crew::new(program, host.jobs, &start_worker);
        run(host, Part::Main(Box::new(crew)))
    })
}
