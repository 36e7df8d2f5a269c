//! `relam lsp`.

use std::io::{self, BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use super::files::MAX_SCRIPT_BYTES;
use super::limits::Limits;
use super::{Outcome, loader, terminal};
use crate::lsp::{self, Ending, Files};
use crate::runtime::FailureKind;

pub const EXAMPLES: &str = "An editor starts this command, and speaks the Language Server Protocol to it.

Examples:
  relam lsp
  relam lsp --stdio --limit budget=10";

/// The most entries of folders that are looked at in a search for scripts.
const MOST_ENTRIES: usize = 200_000;

#[derive(clap::Args)]
pub struct Lsp {
    /// Speak on standard input and output, as it does anyway; some editors always pass this
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    limits: Limits,
}

pub fn serve(Lsp { limits, .. }: Lsp) -> Outcome {
    let limits =
        lsp::Limits { budget: limits.budget(), expansion: limits.for_xml().expansion, script_bytes: MAX_SCRIPT_BYTES };
    match lsp::serve(BufReader::new(io::stdin()), &mut terminal::unbuffered_stdout(), &OnDisk, limits) {
        Ok(Ending::Orderly) => Ok(0),
        // The protocol asks for this status.
        Ok(Ending::Abrupt) => Ok(1),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(1),
        Err(error) => Err(terminal::complain(FailureKind::Io, &format!("cannot talk to the editor: {error}"), None)),
    }
}

struct OnDisk;

impl Files for OnDisk {
    fn canonical(&self, path: &Path) -> Result<PathBuf, String> {
        path.canonicalize().map_err(loader::cause)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        loader::read_module(path)
    }

    /// Nearer folders first. Hidden ones are left out, and links to folders are not followed.
    fn scripts_under(&self, folder: &Path) -> Vec<PathBuf> {
        let (mut scripts, mut seen) = (Vec::new(), 0);
        let mut folders = std::collections::VecDeque::from([folder.to_owned()]);
        while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (path, is_hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.extend((!is_hidden).then_some(path));
                } else if path.extension().is_some_and(|extension| extension == "rlm") {
                    scripts.extend(path.canonicalize());
                }
                seen += 1;
            }
        }
        scripts
    }
}
