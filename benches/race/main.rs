//! Times relam on one thread beside the peers that are installed, and prints the tables of docs/performance.md.

mod data;
mod measure;
mod relations;
mod scaling;
mod workloads;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use measure::{Program, median};
use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;
use workloads::{PEERS, Peer, WORKLOADS, Workload, script};

const RELAM: &str = env!("CARGO_BIN_EXE_relam");
const LATENCY_RUNS: usize = 21;

/// Time relam beside the peers that are installed.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench race --")]
struct Options {
    /// The workloads to run; all by default
    #[arg(value_parser = PossibleValuesParser::new(WORKLOADS.iter().map(|workload| workload.name)))]
    workloads: Vec<String>,
    /// The size of each input
    #[arg(long, default_value = "100")]
    megabytes: NonZeroUsize,
    /// How often each program is timed
    #[arg(long, default_value = "3")]
    rounds: NonZeroUsize,
    /// The seed of the generated input
    #[arg(long, default_value = "1")]
    seed: u64,
    /// `cargo bench` passes this, and `cargo test --all-targets` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    if !std::env::args().any(|word| word == "--bench") {
        return ExitCode::SUCCESS;
    }
    match report(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn report(options: &Options) -> io::Result<()> {
    let is_chosen = |name| options.workloads.is_empty() || options.workloads.iter().any(|chosen| chosen == name);
    let chosen: Vec<_> = WORKLOADS.iter().filter(|workload| is_chosen(workload.name)).collect();
    let (peers, missing): (Vec<_>, Vec<_>) = PEERS
        .iter()
        .filter(|peer| chosen.iter().any(|workload| peer.program(workload).is_some()))
        .partition(|peer| peer.is_installed());
    missing.iter().for_each(|peer| eprintln!("{} is not installed, and is left out", peer.name()));

    let Options { megabytes, rounds, seed, .. } = options;
    println!("Speed in MB/s on {megabytes} MB of input (seed {seed}), the median of {rounds} rounds.\n");
    let names: String = peers.iter().map(|peer| format!(" {} |", peer.name())).collect();
    println!("| Workload | relam |{names} Speed-up | relam's peak memory |");
    println!("| --- |{}", " ---: |".repeat(peers.len() + 3));
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    for workload in &chosen {
        let input = scratch.path().join(workload.input.name);
        if !input.exists() {
            workload.input.lines.write(&input, megabytes.get() * 1_000_000, *seed)?;
        }
        println!("| {} | {} |", workload.name, race(workload, &peers, &input, rounds.get())?.join(" | "));
    }
    scaling::report(options, &chosen, scratch.path())?;
    relations::report(rounds.get())?;

    println!("\n| Latency | Median of {LATENCY_RUNS} runs |\n| --- | ---: |");
    let [long, longer] = [10, 100].map(|parts| (parts, scratch.path().join(format!("report{parts}.rlm"))));
    for (parts, path) in [&long, &longer] {
        std::fs::write(path, report_script(*parts)?)?;
    }
    for program in [
        Program::new("A one-liner, on empty input", &[RELAM, "each", r#"key "=" value => (value, key)"#], &[]),
        Program::new("Checking the json script", &[RELAM, "check"], &[&script("json")]),
        Program::new("Checking a script of 1,000 lines", &[RELAM, "check"], &[&long.1]),
        Program::new("Checking a script of 10,000 lines", &[RELAM, "check"], &[&longer.1]),
    ] {
        let times = (0..LATENCY_RUNS).map(|_| program.seconds()).collect::<io::Result<_>>()?;
        println!("| {} | {:.1} ms |", program.name, median(times) * 1e3);
    }
    Ok(())
}

/// A script of a hundred lines for each part, with one promise about all that it prints.
fn report_script(parts: usize) -> io::Result<String> {
    let part = std::fs::read_to_string(script("report_part"))?;
    let parts = (1..=parts).map(|number| part.replace("NN", &number.to_string()));
    Ok(["output (json::Object \"\\n\")*\n".to_owned()].into_iter().chain(parts).collect())
}

fn relam_on(workload: &Workload, input: &Path) -> Program {
    Program::new("relam", &[RELAM, "run", "--jobs", "1"], &[&script(workload.name), input])
}

fn memory_cell(program: &Program) -> Option<String> {
    program.peak_megabytes().map(|megabytes| format!("{megabytes:.1} MB"))
}

/// The cells of a workload's row.
fn race(workload: &Workload, peers: &[&Peer], input: &Path, rounds: usize) -> io::Result<Vec<String>> {
    let mut programs = vec![relam_on(workload, input)];
    for peer in peers {
        programs
            .extend(peer.program(workload).map(|program| Program::new(peer.name(), peer.command, &[&program, input])));
    }
    let expected = programs[0].digest(workload.as_json)?;
    for peer in &programs[1..] {
        if peer.digest(workload.as_json)? != expected {
            return Err(io::Error::other(format!("{}: relam and {} print different text", workload.name, peer.name)));
        }
    }

    // Taking turns spreads a slow spell of the machine over all the programs.
    let mut times = vec![Vec::new(); programs.len()];
    for _ in 0..rounds {
        for (program, times) in programs.iter().zip(&mut times) {
            times.push(program.seconds()?);
        }
    }
    let megabytes = input.metadata()?.len() as f64 / 1e6;
    let speeds: Vec<f64> = times.into_iter().map(|times| megabytes / median(times)).collect();

    let speed_of =
        |name| programs.iter().position(|program| program.name == name).map(|at| format!("{:.0}", speeds[at]));
    let names = ["relam"].into_iter().chain(peers.iter().map(|peer| peer.name()));
    let speed_up = speeds[1..].iter().copied().reduce(f64::max).map(|fastest| format!("{:.1}×", speeds[0] / fastest));
    let memory = memory_cell(&programs[0]);
    Ok(names.map(speed_of).chain([speed_up, memory]).map(|cell| cell.unwrap_or_else(|| "–".to_owned())).collect())
}
