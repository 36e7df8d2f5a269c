//! Entries of one or more lines, from a line editor with history or else from plain standard input.

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use super::command_in;
use crate::cli::files::MAX_SCRIPT_BYTES;
use crate::cli::{Outcome, terminal};
use crate::diagnostic::Sources;
use crate::runtime::FailureKind;
use crate::syntax::is_unfinished;

const PROMPT: &str = ">> ";
const CONTINUATION: &str = ".. ";
const HISTORY_ENTRIES: usize = 1000;

pub struct Entries {
    /// Absent without a terminal.
    editor: Option<DefaultEditor>,
    history: Option<PathBuf>,
}

enum Typed {
    Line(Vec<u8>),
    Abandoned,
    End,
}

/// By the XDG Base Directory Specification, which ignores a relative path.
fn history_file() -> Option<PathBuf> {
    let given = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(given.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("relam/history"))
}

impl Entries {
    pub fn open() -> Self {
        let at_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
        let config = Config::builder().max_history_size(HISTORY_ENTRIES).ok().filter(|_| at_terminal);
        let editor = config.and_then(|config| DefaultEditor::with_config(config.build()).ok());
        let mut entries = Entries { editor, history: history_file() };
        if entries.is_interactive() {
            terminal::write_error(concat!("Relam ", env!("CARGO_PKG_VERSION"), ". Type :help for help.\n"));
        }
        entries.with_history(|editor, path| match editor.load_history(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
            loaded => loaded,
        });
        entries
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// After one failure, the file is left alone.
    fn with_history(&mut self, work: impl FnOnce(&mut DefaultEditor, &PathBuf) -> rustyline::Result<()>) {
        if let (Some(editor), Some(path)) = (&mut self.editor, &self.history)
            && let Err(error) = work(editor, path)
        {
            terminal::warn(&format!("cannot keep the history in {}: {error}", path.display()));
            self.history = None;
        }
    }

    /// The next entry that is not blank. One that the input ends in is given as it is, for its error to be shown.
    pub fn next(&mut self) -> Outcome<Option<Vec<u8>>> {
        let mut entry = Vec::new();
        loop {
            let line = self.line(if entry.is_empty() { PROMPT } else { CONTINUATION }).map_err(|error| {
                terminal::complain(FailureKind::Io, &format!("cannot read standard input: {error}"), None)
            })?;
            match line {
                Typed::Line(line) if entry.is_empty() && line.trim_ascii().is_empty() => continue,
                Typed::Line(line) if entry.is_empty() => entry = line,
                Typed::Line(line) => entry.extend([&b"\n"[..], &line].concat()),
                Typed::Abandoned => entry.clear(),
                Typed::End if entry.is_empty() => return Ok(None),
                Typed::End => break,
            }
            if entry.len() >= MAX_SCRIPT_BYTES {
                let message = format!("an entry is larger than the {} MB that it may be", MAX_SCRIPT_BYTES >> 20);
                return Err(terminal::complain(FailureKind::Limit, &message, None));
            } else if !entry.is_empty() && !goes_on(&entry) {
                break;
            }
        }
        self.remember(&String::from_utf8_lossy(&entry));
        Ok(Some(entry))
    }

    /// Saves at once, since the entry may never end.
    fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            _ = editor.add_history_entry(entry);
        }
        self.with_history(|editor, path| {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            editor.append_history(path)
        });
    }

    fn line(&mut self, prompt: &str) -> io::Result<Typed> {
        let Some(editor) = &mut self.editor else {
            let mut line = Vec::new();
            let length = io::stdin().lock().take(MAX_SCRIPT_BYTES as u64).read_until(b'\n', &mut line)?;
            if line.pop_if(|byte| *byte == b'\n').is_some() {
                line.pop_if(|byte| *byte == b'\r');
            }
            return Ok(if length == 0 { Typed::End } else { Typed::Line(line) });
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Typed::Line(line.into_bytes())),
            Err(ReadlineError::Interrupted) => Ok(Typed::Abandoned),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                terminal::warn("that line is not UTF-8");
                Ok(Typed::Abandoned)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

fn goes_on(entry: &[u8]) -> bool {
    let source = String::from_utf8_lossy(command_in(entry).map_or(entry, |(_, rest)| rest));
    is_unfinished(Sources::default().add("", ""), &source)
}
