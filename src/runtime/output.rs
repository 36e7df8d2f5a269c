//! Buffered output, and the place where texts are built.
//!
//! One buffer holds what has been printed and, after it, the texts still being built, innermost last. So
//! printing a text that was just built copies nothing: the boundary between the two moves. A text that is
//! abandoned, because a hole in it failed or left, is cut off and never seen. A *mark* is where a text under
//! construction starts, measured from the boundary.

use std::io::{ErrorKind, Write};
use std::time::{Duration, Instant};

use super::host::{FailureKind, Streams};
use super::stop::{Outcome, Stop};
use super::value::{Builder, Value};

const BUFFER_BYTES: usize = 64 << 10;

pub struct Output<'a> {
    pub builder: Builder,
    /// The boundary.
    printed: usize,
    /// How much of what is before the boundary has been written out or queued.
    sent: usize,
    /// Goes out before the rest of the builder. Holds what was printed while an outer text was being built.
    queued: Vec<u8>,
    errors: Vec<u8>,
    /// How much is buffered before a write.
    threshold: usize,
    merged: bool,
    messages: Pace,
    stdout: &'a mut dyn Write,
    stderr: &'a mut dyn Write,
}

/// Tells a trickle of messages, which should appear at once, from a flood, which should be buffered.
struct Pace {
    since: Instant,
    count: u32,
}

impl Pace {
    fn is_trickle(&mut self) -> bool {
        const PERIOD: Duration = Duration::from_millis(100);
        const MOST_IN_A_PERIOD: u32 = 200;
        if self.since.elapsed() > PERIOD {
            *self = Pace { since: Instant::now(), count: 0 };
        }
        self.count += 1;
        self.count <= MOST_IN_A_PERIOD
    }
}

impl<'a> Output<'a> {
    pub fn new(stdout: &'a mut dyn Write, stderr: &'a mut dyn Write, streams: Streams) -> Self {
        Output {
            builder: Builder::default(),
            printed: 0,
            sent: 0,
            queued: Vec::new(),
            errors: Vec::new(),
            threshold: if streams.watched { 0 } else { BUFFER_BYTES },
            merged: streams.merged,
            messages: Pace { since: Instant::now(), count: 0 },
            stdout,
            stderr,
        }
    }

    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.builder.len() - self.printed
    }

    #[inline(always)]
    pub fn abandon(&mut self, mark: usize) {
        self.builder.truncate(self.printed + mark);
    }

    #[inline(always)]
    pub fn finish(&mut self, mark: usize) -> Outcome<Value> {
        self.builder.split_off(self.printed + mark)
    }

    #[inline(always)]
    pub fn print(&mut self, mark: usize) -> Outcome {
        if mark > 0 {
            return self.print_inner(mark);
        }
        self.printed = self.builder.len();
        if self.printed >= self.threshold { self.flush() } else { Ok(()) }
    }

    #[cold]
    fn print_inner(&mut self, mark: usize) -> Outcome {
        self.queued.extend_from_slice(&self.builder.bytes()[self.sent..self.printed]);
        self.sent = self.printed;
        self.queued.extend_from_slice(&self.builder.bytes()[self.printed + mark..]);
        self.abandon(mark);
        if self.queued.len() >= self.threshold { self.flush() } else { Ok(()) }
    }

    pub fn print_error(&mut self, mark: usize) -> Outcome {
        if self.merged {
            self.print(mark)?;
        } else {
            self.errors.extend_from_slice(&self.builder.bytes()[self.printed + mark..]);
            self.abandon(mark);
        }
        if self.messages.is_trickle() || self.errors.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    #[inline(never)]
    pub fn flush(&mut self) -> Outcome {
        let parts = [&self.queued[..], &self.builder.bytes()[self.sent..self.printed]];
        let mut written = Ok(());
        if parts.iter().any(|part| !part.is_empty()) {
            written = parts.iter().try_for_each(|part| self.stdout.write_all(part)).and_then(|()| self.stdout.flush());
        }
        self.queued.clear();
        if self.mark() == 0 {
            self.builder.truncate(0);
            self.printed = 0;
        }
        self.sent = self.printed;
        if !self.errors.is_empty() {
            // There is nowhere to report that messages cannot be written, and the output may still be wanted.
            let _ = self.stderr.write_all(&self.errors).and_then(|()| self.stderr.flush());
            self.errors.clear();
        }
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Box::new(Stop::Exit(0)),
            _ => Stop::failure(FailureKind::Io, format!("cannot write the output: {error}")),
        })
    }
}
