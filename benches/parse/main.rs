//! Times `relam parse` beside the same job done with the `regex` crate, and shows how both policies grow with a line.

#[path = "../race/data.rs"]
#[expect(dead_code, reason = "only the access log is needed here")]
mod data;
#[path = "../race/measure.rs"]
#[expect(dead_code, reason = "no peer has to be installed")]
mod measure;
mod peer;

use clap::Parser;
use measure::{Program, median};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const RELAM: &str = env!("CARGO_BIN_EXE_relam");

const ACCESS: &str = concat!(
    r#"^(?<ip>[^ ]+) [^ ]+ (?<user>[^ ]+) \[(?<time>[^\]]+)\] "(?<method>[A-Z]+) (?<path>[^ ]+) [^ "]+" "#,
    r#"(?<status>[0-9]{3}) (?:(?<bytes>[0-9]+)|-) "(?<referrer>(?:[^"\\]|\\.)*)" "(?<agent>(?:[^"\\]|\\.)*)"$"#,
);

/// A form, a regex, and the piece that a line repeats.
const LONG_LINES: [(&str, &str, &str); 4] = [
    ("json", "(?:(?<key>[a-z]+)=(?<value>[0-9]*);)*", "width=1024;id=;"),
    ("bits", "(a|ab|ba|b)*", "abbab"),
    ("bits", "((a*)*|b?)*(a*b*)*", "aaab"),
    ("spans", "(a*a*)*(a{0,20})", "a"),
];

/// Time `relam parse`.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench parse --")]
struct Options {
    /// An access log to repeat, in place of a generated one
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The size of the log
    #[arg(long, default_value = "100")]
    megabytes: NonZeroUsize,
    /// How often each program is timed
    #[arg(long, default_value = "5")]
    rounds: NonZeroUsize,
    /// Be the peer, on this file.
    #[arg(long, hide = true)]
    peer: Option<PathBuf>,
    /// `cargo bench` passes this, and `cargo test --all-targets` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> io::Result<()> {
    if env::args().any(|word| word == "--bench") {
        let options = Options::parse();
        match &options.peer {
            Some(input) => peer::to_json(ACCESS, input)?,
            None => {
                let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
                race(&options, &scratch.path().join("access.log"))?;
                growth(options.rounds, scratch.path())?;
            }
        }
    }
    Ok(())
}

/// The median times of some programs, which take turns so that a slow spell of the machine falls on all.
fn seconds<const N: usize>(programs: &[Program; N], rounds: NonZeroUsize) -> io::Result<[f64; N]> {
    let mut times = [const { Vec::new() }; N];
    for turn in 0..rounds.get() * N {
        times[turn % N].push(programs[turn % N].seconds()?);
    }
    Ok(times.map(median))
}

fn race(options: &Options, input: &Path) -> io::Result<()> {
    let bytes = options.megabytes.get() * 1_000_000;
    if options.log.is_none() {
        data::ACCESS.lines.write(input, bytes, 1)?;
    }
    // Damaged lines would time the reporting of errors, which the peer does not do.
    let log = fs::read_to_string(options.log.as_deref().unwrap_or(input))?;
    let sound = regex::Regex::new(ACCESS).map_err(io::Error::other)?;
    let lines: Vec<&str> = log.lines().filter(|line| sound.is_match(line)).flat_map(|line| [line, "\n"]).collect();
    let log = lines.concat();
    fs::write(input, log.repeat((bytes / log.len().max(1)).max(1)))?;
    let own_path = env::current_exe()?;
    let programs = [
        Program::new("the `regex` crate's captures", &[], &[&own_path, "--bench".as_ref(), "--peer".as_ref(), input]),
        Program::new("`relam parse`", &[RELAM, "parse", ACCESS], &[input]),
        Program::new("`relam parse --posix`", &[RELAM, "parse", "--posix", ACCESS], &[input]),
    ];
    let expected = programs[0].digest(false)?;
    for program in &programs[1..] {
        if program.digest(false)? != expected {
            return Err(io::Error::other(format!("{} and the peer print different text", program.name)));
        }
    }
    let (times, megabytes) = (seconds(&programs, options.rounds)?, input.metadata()?.len() as f64 / 1e6);
    println!("| An access log to JSON | MB/s | Speed-up |\n| --- | ---: | ---: |");
    for (program, time) in programs.iter().zip(times) {
        println!("| {} | {:.0} | {:.1}× |", program.name, megabytes / time, times[0] / time);
    }
    Ok(())
}

fn growth(rounds: NonZeroUsize, folder: &Path) -> io::Result<()> {
    println!("\n| One line | Policy | 1 MB | 10 MB | Ratio | Peak memory |\n| --- | --- |{}", " ---: |".repeat(4));
    let inputs = [1, 10].map(|megabytes| (megabytes * 1_000_000, folder.join(format!("line{megabytes}"))));
    for (form, regex, piece) in LONG_LINES {
        inputs.iter().try_for_each(|(bytes, path)| fs::write(path, piece.repeat(bytes / piece.len())))?;
        for (policy, flags) in [("greedy", &[][..]), ("POSIX", &["--posix"])] {
            let words = [&[RELAM, "parse", "--as", form, regex], flags].concat();
            let programs = inputs.each_ref().map(|(_, path)| Program::new(policy, &words, &[path]));
            let [short, long] = seconds(&programs, rounds)?.map(|time| time * 1e3);
            let memory = programs[1].peak_megabytes().map_or("–".to_owned(), |peak| format!("{peak:.0} MB"));
            let (regex, ratio) = (regex.replace('|', r"\|"), long / short);
            println!("| `{regex}` as {form} | {policy} | {short:.0} ms | {long:.0} ms | {ratio:.1} | {memory} |");
        }
    }
    Ok(())
}
