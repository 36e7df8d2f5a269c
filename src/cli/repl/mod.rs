//! `relam repl`: its command line, and its loop.

mod entries;
mod modules;
mod session;

use std::io::{self, Write};
use std::path::PathBuf;

use super::arguments::named_text;
use super::limits::Limits;
use super::reading::Reading;
use super::{BAD_USAGE, Outcome, files, terminal};
use crate::diagnostic::printable;
use entries::Entries;
use session::{Reply, Session};

pub const EXAMPLES: &str = r#"Examples:
  relam repl
  relam repl access.log
  echo 'split("a,b", ",")' | relam repl"#;

const HELP: &str = "Type an expression or a statement. An unfinished one goes on in the next line.
  :type EXPR  show its type, and do not run it
  :reset      forget all declarations
  :help       show this
  :quit       leave, as Ctrl-D does
";

#[derive(clap::Args)]
pub struct Repl {
    /// Files for `lines()` and the other reads. Each entry reads them from their start
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Make `arg("NAME")` give TEXT
    #[arg(long = "arg", value_name = "NAME=TEXT", value_parser = named_text)]
    arguments: Vec<(String, String)>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

/// Without a terminal, the status is the worst of any entry.
pub fn repl(mut command: Repl) -> Outcome {
    if let Some(path) = command.inputs.iter().find(|path| files::is_stdin(path) || path.exists() && !path.is_file()) {
        let name = path.display().to_string();
        terminal::write_error(&format!(
            "error: the input {} must be a regular file, since each entry reads it from its start\n",
            printable(&name)
        ));
        return Err(BAD_USAGE);
    }
    command.inputs = files::readable(command.inputs)?;
    let (mut entries, mut session, mut worst) = (Entries::open(), Session::new(&command), 0);
    while let Some(entry) = entries.next()? {
        let reply = match command_in(&entry) {
            None => session.run(entry),
            Some(("type" | "t", [])) => bad_command("`:type` takes an expression, as in `:type 1 + 1`"),
            Some(("type" | "t", source)) => session.describe(source.to_vec()),
            Some(("reset", [])) => {
                session = Session::new(&command);
                Ok(Reply::Lines(Vec::new()))
            }
            Some(("help" | "h" | "?", [])) => Ok(Reply::Lines(HELP.lines().map(String::from).collect())),
            Some(("quit" | "q", [])) => break,
            Some(_) => bad_command("the commands are `:type EXPR`, `:reset`, `:help` and `:quit`"),
        };
        match reply {
            Ok(Reply::Lines(lines)) => {
                if let Err(error) = lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}")) {
                    return terminal::written(Err(error)).map(|()| worst);
                }
            }
            Ok(Reply::Exit(status)) => return Ok(status),
            Err(status) => worst = worst.max(status),
        }
    }
    Ok(if entries.is_interactive() { 0 } else { worst })
}

/// The name of the command that an entry is, and what follows it.
fn command_in(entry: &[u8]) -> Option<(&str, &[u8])> {
    let rest = entry.trim_ascii().strip_prefix(b":")?;
    let (name, rest) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
    Some((str::from_utf8(name).unwrap_or_default(), rest.trim_ascii()))
}

fn bad_command(message: &str) -> Outcome<Reply> {
    terminal::write_error(&format!("error: {message}\n"));
    Err(BAD_USAGE)
}
