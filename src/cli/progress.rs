//! A progress bar on standard error, for runs that are long and quiet.
//!
//! It is drawn only from within a read, and cleared before anything else is written to the terminal. No other thread
//! draws, so the two cannot interleave.

use super::files;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use std::cell::RefCell;
use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// How long nothing must have been written to the terminal.
const QUIET: Duration = Duration::from_secs(1);
const TEMPLATE: &str = "{wide_bar} {percent:>3}% {bytes} of {total_bytes}, {msg} left";

/// Empty where no bar can be shown.
pub struct Progress(Option<RefCell<State>>);

struct State {
    total: u64,
    read: u64,
    began: Instant,
    quiet_since: Instant,
    /// The cursor is after text that a bar would overwrite.
    mid_line: bool,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn over(paths: &[PathBuf]) -> Self {
        let total = || paths.iter().map(|path| files::size(path)).sum::<Option<u64>>();
        let began = Instant::now();
        let state = |total| State { total, read: 0, began, quiet_since: began, mid_line: false, bar: None };
        Progress(io::stderr().is_terminal().then(total).flatten().map(state).map(RefCell::new))
    }

    pub fn clear(&self) {
        if let Some(state) = &self.0 {
            state.borrow_mut().bar = None;
        }
    }

    pub fn counting<'a>(&'a self, source: Box<dyn Read>) -> Box<dyn Read + 'a> {
        match &self.0 {
            Some(state) => Box::new(Counted { source, state }),
            None => source,
        }
    }

    /// A writer for which the bar is cleared, if it leads to the terminal.
    pub fn making_way<'a>(&'a self, sink: &'a mut dyn Write, is_terminal: bool) -> impl Write + 'a {
        Shared { sink, state: self.0.as_ref().filter(|_| is_terminal) }
    }
}

struct Counted<'a> {
    source: Box<dyn Read>,
    state: &'a RefCell<State>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        let state = &mut *self.state.borrow_mut();
        state.read += len as u64;
        if state.bar.is_none() && !state.mid_line && state.read < state.total && state.quiet_since.elapsed() > QUIET {
            let style = ProgressStyle::with_template(TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(state.total).with_style(style).with_position(state.read);
            state.bar = Some(bar.with_finish(ProgressFinish::AndClear));
        }
        if let Some(bar) = &state.bar {
            // The bar's own estimate would count what was read before it appeared as read in no time.
            let to_go = state.total.saturating_sub(state.read) as f64 / state.read.max(1) as f64;
            let left = Duration::try_from_secs_f64(state.began.elapsed().as_secs_f64() * to_go).unwrap_or_default();
            bar.set_message(format!("{:#}", HumanDuration(left)));
            bar.set_position(state.read);
        }
        Ok(len)
    }
}

struct Shared<'a> {
    sink: &'a mut dyn Write,
    state: Option<&'a RefCell<State>>,
}

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let (Some(state), Some(&last)) = (self.state, bytes.last()) {
            let mut state = state.borrow_mut();
            (state.bar, state.quiet_since, state.mid_line) = (None, Instant::now(), last != b'\n');
        }
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
