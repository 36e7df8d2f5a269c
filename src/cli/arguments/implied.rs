//! Whether a command line that does not start with `run` starts with a script.

use super::Command;
use crate::cli::terminal;
use clap::{Subcommand, ValueEnum};
use clap_complete::Shell;
use std::ffi::OsString;
use std::path::Path;

/// Commands whose names were free for scripts before. Such a script still runs. Every new command belongs here.
const LATER_COMMANDS: [&str; 6] = ["fmt", "repl", "lsp", "explain", "completions", "man"];

/// A plain word that names no file is left for clap, which suggests the nearest command.
pub fn implies_run(words: &[OsString]) -> bool {
    let [first, rest @ ..] = words else { return false };
    match first.to_str() {
        Some("-h" | "--help" | "-V" | "--version" | "help") => false,
        Some(word) if Command::has_subcommand(word) => LATER_COMMANDS.contains(&word) && script_wins(word, rest),
        Some(word) if word.bytes().all(|byte| byte.is_ascii_alphabetic()) => Path::new(word).exists(),
        _ => true,
    }
}

/// Warns if the word names both a command and a script.
fn script_wins(word: &str, rest: &[OsString]) -> bool {
    // `relam man > man` finds an empty file.
    if !Path::new(word).metadata().is_ok_and(|found| found.is_file() && found.len() > 0) {
        return false;
    }
    let wins = !is_obeyed(word, rest);
    terminal::warn(&match wins {
        true => format!(
            "running the file `{word}`, not the command; write `relam ./{word}` to mean the file, \
             or rename it to use the command here"
        ),
        false => format!("running the command `{word}`, not the file; write `relam ./{word}` to mean the file"),
    });
    wins
}

/// Editors and shells start these in any folder and obey what they print, so no file there may stand in for them.
fn is_obeyed(word: &str, rest: &[OsString]) -> bool {
    let rest: Vec<_> = rest.iter().map(|word| word.to_string_lossy()).collect();
    match (word, &rest[..]) {
        ("lsp", []) => true,
        ("lsp", [option, ..]) => option == "--stdio" || option.starts_with("--limit"),
        ("completions", [shell]) => Shell::from_str(shell, false).is_ok(),
        _ => false,
    }
}
