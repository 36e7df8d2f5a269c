//! The language server.
//!
//! One thread reads messages, and another does all else. That one checks a script when no message waits, so edits that
//! have queued up cost one check, and the reader cuts a check short when a message comes.

mod analysis;
mod builtins;
mod completion;
mod diagnostics;
mod echoes;
mod fixes;
mod hover;
mod names;
mod navigation;
mod outline;
mod positions;
mod rename;
mod repair;
mod resolve;
mod server;
mod shapes;
mod uri;
mod wire;
mod workspace;

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};

use analysis::PATIENCE;
pub use server::Ending;
use server::Server;
use wire::Message;

/// The server's way to what is on disk. An `Err` is the cause, in words.
pub trait Files {
    fn canonical(&self, path: &Path) -> Result<PathBuf, String>;
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// The scripts in a folder, at any depth.
    fn scripts_under(&self, folder: &Path) -> Vec<PathBuf>;
}

/// The limits that scripts are checked under.
#[derive(Clone, Copy)]
pub struct Limits {
    pub budget: u32,
    pub expansion: u64,
    pub script_bytes: usize,
}

/// Serves one client, until it says to exit or its messages end.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    files: &dyn Files,
    limits: Limits,
) -> io::Result<Ending> {
    let (sender, messages) = mpsc::channel();
    // The steps after which the check that is under way gives way.
    let ceiling = Arc::new(AtomicU64::new(u64::MAX));
    let lowered = ceiling.clone();
    std::thread::Builder::new().spawn(move || {
        while let Some(message) = wire::read(&mut input).transpose() {
            let (steps, is_last) = (message.as_ref().map_or(0, steps_that_may_delay), message.is_err());
            let is_unheard = sender.send(message).is_err();
            lowered.fetch_min(steps, Ordering::SeqCst);
            if is_unheard || is_last {
                break;
            }
        }
        drop(sender);
        lowered.store(0, Ordering::SeqCst);
    })?;
    let mut server = Server::new(output, files, limits);
    loop {
        ceiling.store(u64::MAX, Ordering::SeqCst);
        let message = match messages.try_recv() {
            Ok(message) => Some(message),
            Err(mpsc::TryRecvError::Empty) if server.check_next(&ceiling)? => continue,
            Err(_) => messages.recv().ok(),
        };
        let Some(message) = message else { return Ok(server.ending()) };
        if let Some(ending) = server.receive(message?)? {
            return Ok(ending);
        }
    }
}

fn steps_that_may_delay(message: &Message) -> u64 {
    match message {
        Message::Notification { method, .. } => match method.as_str() {
            "textDocument/didChange" | "textDocument/didClose" | "exit" => 0,
            "textDocument/didOpen" => PATIENCE,
            _ => u64::MAX,
        },
        Message::Request { .. } | Message::Malformed { .. } => PATIENCE,
        Message::Response => u64::MAX,
    }
}
