//! Whether an input has something to read, which a run asks before it reads ahead for other threads.

use super::files::is_stdin;
use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

/// Holds the input once it is open, unless that is standard input.
#[derive(Default)]
pub struct Readiness(OnceCell<Arc<File>>);

impl Readiness {
    pub fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        if is_stdin(path) {
            return Ok(Box::new(io::stdin()));
        }
        let file = Arc::new(File::open(path)?);
        Ok(Box::new(self.0.get_or_init(|| file).clone()))
    }

    /// Waits a moment, since a pipe holds so little that even a fast writer has to catch up after each read.
    #[cfg(target_os = "linux")]
    pub fn is_ready(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        use std::os::fd::AsFd;
        const MOMENT: Timespec = Timespec { tv_sec: 0, tv_nsec: 1_000_000 };
        let stdin = io::stdin();
        let input = self.0.get().map_or(stdin.as_fd(), AsFd::as_fd);
        poll(&mut [PollFd::from_borrowed_fd(input, PollFlags::IN)], Some(&MOMENT)).is_ok_and(|ready| ready > 0)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn is_ready(&self) -> bool {
        match self.0.get() {
            Some(file) => file.metadata().is_ok_and(|metadata| metadata.is_file()),
            None => super::files::size(Path::new("-")).is_some(),
        }
    }
}
