//! The command line's grammar.

mod help;
mod implied;

use super::given_types::GivenTypes;
use super::limits::Limits;
use super::parse::{self, Parse};
use super::re::{self, Re};
use super::reading::Reading;
use super::trace::{self, Trace};
use super::writing::Writing;
use super::{explain, formatting, generate, repl};
use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use implied::implies_run;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Process text with scripts that are proved before they run.
#[derive(Parser)]
#[command(name = "relam", version, after_help = help::RELAM)]
#[command(override_usage = "relam <COMMAND>\n       relam FILE [INPUT]...")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

// Building the options of every command would be a tenth of a short run.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Check a script, then run it
    #[command(after_help = help::RUN)]
    #[command(override_usage = "relam run [OPTIONS] FILE [INPUT]...\n       relam run [OPTIONS] -e SOURCE [INPUT]...")]
    Run(Run),
    /// For each line that an arm matches, print the arm's value
    #[command(after_help = help::EACH)]
    Each(Each),
    /// Check scripts without running them
    #[command(after_help = help::CHECK)]
    #[command(override_usage = "relam check [OPTIONS] FILE...\n       relam check [OPTIONS] -e SOURCE")]
    Check(Check),
    /// Parse each line with a regex, and print its groups or its whole tree
    #[command(after_help = parse::EXAMPLES)]
    Parse(Parse),
    /// Answer questions about regexes
    #[command(subcommand, after_help = re::EXAMPLES)]
    Re(Re),
    /// Run a script slowly, and show each step on standard error
    #[command(after_help = trace::EXAMPLES)]
    #[command(
        override_usage = "relam trace [OPTIONS] FILE [INPUT]...\n       relam trace [OPTIONS] -e SOURCE [INPUT]..."
    )]
    Trace(Trace),
    /// Check XML documents against a DTD
    #[command(after_help = help::VALIDATE)]
    Validate(Validate),
    /// Lay scripts out in the standard way
    #[command(after_help = formatting::EXAMPLES)]
    Fmt(formatting::Fmt),
    /// Try expressions and statements, and see each value's type
    #[command(after_help = repl::EXAMPLES)]
    Repl(repl::Repl),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[cfg(feature = "server")]
    #[command(after_help = super::serving::EXAMPLES)]
    Lsp(super::serving::Lsp),
    /// Say what an error's code means, with a wrong and a mended example
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Explain),
    /// Print a script that lets a shell complete commands and options
    #[command(after_help = generate::COMPLETIONS_EXAMPLES)]
    Completions(generate::Completions),
    /// Print the manual page
    #[command(after_help = generate::MAN_EXAMPLES)]
    Man(generate::Man),
}

#[derive(Args)]
pub struct Run {
    /// The script itself, in place of FILE
    #[arg(short = 'e', allow_hyphen_values = true)]
    pub source: Option<OsString>,
    /// The script
    #[arg(required_unless_present = "source")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub setting: Setting,
}

#[derive(Args)]
pub struct Each {
    /// `pattern => value`, with commas or line breaks between several
    pub arms: OsString,
    /// Pass on the lines that no arm matches
    #[arg(long)]
    pub keep: bool,
    /// Statements to run before the first line; the arms see their names
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    pub begin: Option<OsString>,
    /// Statements to run after the last line
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    pub end: Option<OsString>,
    #[command(flatten)]
    pub setting: Setting,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum EngineChoice {
    /// They do, where the processor allows it
    #[default]
    Auto,
    /// They never do
    Table,
}

// What a run is given besides its script. A doc comment would become the help of its commands.
#[derive(Args)]
pub struct Setting {
    /// Files to read, in order; `-` is standard input, which is also the default
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Make `arg("NAME")` give TEXT
    #[arg(long = "arg", value_name = "NAME=TEXT", value_parser = named_text)]
    pub arguments: Vec<(String, String)>,
    #[command(flatten)]
    pub given_types: GivenTypes,
    /// Set aside in FILE each line or CSV row that is not of its type, or that no arm of `each` matches, and go on
    #[arg(long, value_name = "FILE")]
    pub rejects: Option<PathBuf>,
    /// Use at most N threads, instead of one for each core
    #[arg(long, value_name = "N", value_parser = thread_count)]
    pub jobs: Option<NonZeroUsize>,
    /// Whether the busy parts of a run become machine code; the results are the same
    #[arg(long, value_enum, default_value_t)]
    pub engine: EngineChoice,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Check {
    /// A script to check, in place of FILE
    #[arg(short = 'e', allow_hyphen_values = true)]
    pub source: Option<OsString>,
    /// The scripts; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "source")]
    pub files: Vec<PathBuf>,
    /// Print the types that were inferred, and which loops run in parallel
    #[arg(long)]
    pub types: bool,
    /// Also prove that nothing a script prints makes a read of the next one fail
    #[arg(long, conflicts_with = "types")]
    pub pipe: bool,
    /// Take input to be read with its byte-order mark and carriage returns
    #[arg(long)]
    pub raw: bool,
    /// Print errors, warnings and what --types finds on standard output, one JSON object a line
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub given_types: GivenTypes,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Validate {
    /// The DTD. One that a document names is never read
    #[arg(long, value_name = "FILE")]
    pub dtd: PathBuf,
    /// The documents; `-` is standard input, which is also the default
    #[arg(value_name = "DOC")]
    pub documents: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: Limits,
}

pub fn named_text(argument: &str) -> Result<(String, String), &'static str> {
    match argument.split_once('=') {
        Some((name, text)) if !name.is_empty() => Ok((name.to_owned(), text.to_owned())),
        _ => Err("expected a name, `=` and a text, as in `--arg who=world`"),
    }
}

fn thread_count(argument: &str) -> Result<NonZeroUsize, &'static str> {
    argument.parse().map_err(|_| "expected a whole number, at least 1")
}

/// Every command with its options, none of them deferred.
pub fn grammar() -> clap::Command {
    let mut grammar = CommandLine::command();
    grammar.build();
    grammar
}

/// Ends the process on bad usage, `--help` and `--version`.
pub fn parse() -> Command {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if implies_run(words.get(1..).unwrap_or_default()) {
        words.insert(1, "run".into());
    }
    let parsed = CommandLine::try_parse_from(words).unwrap_or_else(|mut error| {
        if let Some(ContextValue::String(flag)) = error.get(ContextKind::InvalidArg)
            && let Some(advice) = foreign_flag(flag)
        {
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![advice.into()]));
        }
        error.exit()
    });
    parsed.command
}

/// What to write for a flag of awk, sed, grep or Perl.
fn foreign_flag(flag: &str) -> Option<&'static str> {
    Some(match flag {
        "-i" => "`--in-place` replaces each input, and with `each` usually wants `--keep`; to ignore case, write /…/i",
        "-F" | "-d" | "-a" => {
            r#"take a line apart with `split`, as in `line => split(line, ",")[0]`, or with `csv::records()`"#
        }
        "-v" => {
            r#"`--arg NAME=TEXT` gives `arg("NAME")` a value; to invert a match, write `line if not (line has /…/) => line`"#
        }
        "-n" | "-p" => "`each` prints only what its arms give, and with `--keep` the other lines too",
        "-f" => "run a script from a file with `relam run FILE`",
        _ => return None,
    })
}
