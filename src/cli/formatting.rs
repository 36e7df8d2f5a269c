//! `relam fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::{Script, is_stdin};
use super::replacement::{Replacement, replaceable};
use super::{Outcome, REFUSED, load, terminal};
use crate::diagnostic::{Sources, printable};
use crate::fmt::format;
use crate::runtime::FailureKind;

pub const EXAMPLES: &str = "Examples:
  relam fmt to-json.rlm dates.rlm
  relam fmt --check *.rlm
  relam fmt - < to-json.rlm

Exit status:
  0  success
  1  a script has a syntax error, or with --check, would change
  2  a file could not be read or written";

#[derive(clap::Args)]
pub struct Fmt {
    /// Scripts to rewrite in place; `-` formats standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing, and name the files that would change
    #[arg(long)]
    check: bool,
}

/// Formats every script whatever becomes of the others, and gives the worst status.
pub fn format_all(Fmt { files, check }: Fmt, sources: &mut Sources) -> Outcome {
    Ok(files.iter().filter_map(|path| format_one(path, check, sources).err()).max().unwrap_or(0))
}

fn format_one(path: &Path, check: bool, sources: &mut Sources) -> Outcome<()> {
    let file = load(Script::read(path)?, sources, terminal::report)?;
    let formatted = format(file, sources.text(file)).map_err(|errors| {
        errors.iter().for_each(|error| terminal::report(error, sources));
        REFUSED
    })?;
    let name = sources.name(file);
    if is_stdin(path) && !check {
        terminal::print(&formatted)
    } else if formatted == sources.text(file) {
        Ok(())
    } else if check {
        terminal::print(&format!("{}\n", printable(name))).and(Err(REFUSED))
    } else {
        replace(path, &formatted)
            .map_err(|error| terminal::complain(FailureKind::Io, &format!("cannot write {name}: {error}"), None))
    }
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let target = replaceable(path)?.ok_or_else(|| io::Error::other("it is not a regular file"))?;
    // Renaming over a file would not ask.
    if target.metadata()?.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut replacement = Replacement::begin(target)?;
    replacement.file.write_all(text.as_bytes())?;
    replacement.commit()
}
