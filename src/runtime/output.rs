//! Buffered output, and the place where texts are built.
//!
//! One buffer holds what has been printed and, after it, the texts still being built, innermost last. So
//! printing a text that was just built copies nothing: the boundary between the two moves. A text that is
//! abandoned, because a hole in it failed or left, is cut off and never seen. A *mark* is where a text under
//! construction starts, measured from the boundary.

use std::io::{self, ErrorKind, Write};
use std::mem::{self, offset_of};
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
    /// Present in a worker, which writes nothing: for each message, how much output came before it, and its length.
    held: Option<Vec<(usize, usize)>>,
    stdout: &'a mut dyn Write,
    stderr: &'a mut dyn Write,
}

/// What a worker printed for one batch. Its buffers go back and forth between threads.
#[derive(Default)]
pub struct Printed {
    queued: Vec<u8>,
    builder: Builder,
    /// Where in `builder` the output goes on after `queued`.
    from: usize,
    errors: Vec<u8>,
    messages: Vec<(usize, usize)>,
}

impl Printed {
    /// The output, and the messages.
    pub fn into_bytes(mut self) -> [Vec<u8>; 2] {
        self.queued.extend_from_slice(&self.builder.bytes()[self.from..]);
        [self.queued, self.errors]
    }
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
    /// What `mark` and `print` use, for native code: the builder's bytes, the boundary and the threshold.
    pub const FIELDS: [usize; 3] =
        [offset_of!(Output, builder) + Builder::BYTES, offset_of!(Output, printed), offset_of!(Output, threshold)];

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
            held: None,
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
            let message = &self.builder.bytes()[self.printed + mark..];
            self.errors.extend_from_slice(message);
            if let Some(held) = &mut self.held {
                held.push((self.queued.len() + self.printed - self.sent, message.len()));
            }
            self.abandon(mark);
        }
        let is_due = self.held.is_some() || self.messages.is_trickle() || self.errors.len() >= BUFFER_BYTES;
        if is_due { self.flush() } else { Ok(()) }
    }

    /// From now on holds all that is printed, in these buffers, and stops the run once that is `most` bytes.
    pub fn hold(&mut self, spare: Printed, most: usize) {
        let Printed { mut queued, mut builder, mut errors, mut messages, .. } = spare;
        queued.clear();
        builder.truncate(0);
        errors.clear();
        messages.clear();
        (self.queued, self.builder, self.errors, self.held) = (queued, builder, errors, Some(messages));
        (self.printed, self.sent, self.threshold) = (0, 0, most);
    }

    /// What has been printed since `hold`.
    pub fn release(&mut self) -> Printed {
        self.abandon(0);
        Printed {
            queued: mem::take(&mut self.queued),
            builder: mem::take(&mut self.builder),
            from: self.sent,
            errors: mem::take(&mut self.errors),
            messages: self.held.take().unwrap_or_default(),
        }
    }

    /// Prints what a worker did, as if the script had printed it here.
    pub fn relay(&mut self, printed: &Printed) -> Outcome {
        let (first, second) = (&printed.queued[..], &printed.builder.bytes()[printed.from..]);
        let between = |from: usize, to: usize| {
            let split = first.len();
            [&first[from.min(split)..to.min(split)], &second[from.max(split) - split..to.max(split) - split]]
        };
        let (mut relayed, mut errors) = (0, &printed.errors[..]);
        for &(before, len) in &printed.messages {
            for part in between(mem::replace(&mut relayed, before), before) {
                let mark = self.mark();
                self.builder.push_bytes(part)?;
                self.print(mark)?;
            }
            let mark = self.mark();
            self.builder.push_bytes(errors.split_off(..len).unwrap_or_default())?;
            self.print_error(mark)?;
        }
        self.flush()?;
        write(self.stdout, between(relayed, first.len() + second.len())).map_err(unwritten)
    }

    #[inline(never)]
    pub fn flush(&mut self) -> Outcome {
        if let Some(held) = &self.held {
            let size = self.queued.len() + self.printed + self.errors.len() + size_of_val(&held[..]);
            return if size < self.threshold { Ok(()) } else { Err(Stop::limit("a batch prints too much to hold")) };
        }
        let written = write(self.stdout, [&self.queued, &self.builder.bytes()[self.sent..self.printed]]);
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
        written.map_err(unwritten)
    }
}

fn write(stdout: &mut dyn Write, parts: [&[u8]; 2]) -> io::Result<()> {
    if parts.iter().all(|part| part.is_empty()) {
        return Ok(());
    }
    parts.iter().try_for_each(|part| stdout.write_all(part)).and_then(|()| stdout.flush())
}

fn unwritten(error: io::Error) -> Box<Stop> {
    match error.kind() {
        ErrorKind::BrokenPipe => Box::new(Stop::Exit(0)),
        _ => Stop::failure(FailureKind::Io, format!("cannot write the output: {error}")),
    }
}
