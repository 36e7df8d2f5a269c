//! Times relam beside the peers that are installed, and prints the tables of docs/performance.md.

mod data;
mod editor;
mod measure;
mod plot;
mod relations;
mod scaling;
mod speed;
mod workloads;

use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum};
use measure::{Program, median};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use workloads::{WORKLOADS, Workload, script};

const ONE_JOB: &[&str] = &["--jobs", "1"];
const NO_FIGURE: &str = "–";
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
    /// The binary to time, in place of the one just built
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_relam"), hide_default_value = true)]
    relam: String,
    /// Also time a hand-tuned program, called as `PROGRAM WORKLOAD FILE`, which fails on a workload that it lacks
    #[arg(long, value_name = "PROGRAM")]
    limit: Option<String>,
    /// Draw relam, the best peer and the limit as a chart
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Keep the generated inputs in this folder, and use those that are there
    #[arg(long, value_name = "FOLDER")]
    inputs: Option<PathBuf>,
    /// The tables to print, with commas between them; all by default
    #[arg(long, value_enum, value_delimiter = ',')]
    tables: Vec<Table>,
    /// `cargo bench` passes this, and `cargo test --all-targets` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    Speeds,
    Cores,
    Scaling,
    Questions,
    Latency,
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

impl Options {
    fn relam_on(&self, name: &'static str, flags: &[&str], workload: &Workload, input: &Path) -> Program {
        Program::new(name, &[&[self.relam.as_str(), "run"], flags].concat(), &[&script(workload.name), input])
    }

    /// The input of a workload, which is written unless it is there already.
    fn input(&self, workload: &Workload, scratch: &Path) -> io::Result<PathBuf> {
        let folder = self.inputs.as_deref().unwrap_or(scratch);
        let path = folder.join(format!("{}-{}mb-seed{}", workload.input.name, self.megabytes, self.seed));
        if !path.exists() {
            // An interrupted run must not leave a short file for the next to find.
            let partial = path.with_extension("partial");
            std::fs::create_dir_all(folder)?;
            workload.input.lines.write(&partial, self.megabytes.get() * 1_000_000, self.seed)?;
            std::fs::rename(partial, &path)?;
        }
        Ok(path)
    }
}

fn report(options: &Options) -> io::Result<()> {
    let is_chosen = |name| options.workloads.is_empty() || options.workloads.iter().any(|chosen| chosen == name);
    let chosen: Vec<_> = WORKLOADS.iter().filter(|workload| is_chosen(workload.name)).collect();
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    for table in if options.tables.is_empty() { Table::value_variants() } else { &options.tables } {
        match table {
            Table::Speeds => {
                let rows = speed::report(options, &chosen, scratch.path())?;
                options.plot.iter().try_for_each(|path| std::fs::write(path, plot::svg(&rows)))?;
            }
            Table::Cores => speed::report_cores(options, &chosen, scratch.path())?,
            Table::Scaling => scaling::report(options, &chosen, scratch.path())?,
            Table::Questions => relations::report(options)?,
            Table::Latency => report_latency(&options.relam, scratch.path())?,
        }
    }
    Ok(())
}

fn report_latency(relam: &str, scratch: &Path) -> io::Result<()> {
    println!("\n| Latency | Median of {LATENCY_RUNS} runs |\n| --- | ---: |");
    let [long, longer] = [10, 100].map(|parts| (parts, scratch.join(format!("report{parts}.rlm"))));
    for (parts, path) in [&long, &longer] {
        std::fs::write(path, report_script(*parts)?)?;
    }
    for program in [
        Program::new("A one-liner, on empty input", &[relam, "each", r#"key "=" value => (value, key)"#], &[]),
        Program::new("Checking the json script", &[relam, "check"], &[&script("json")]),
        Program::new("Checking a script of 1,000 lines", &[relam, "check"], &[&long.1]),
        Program::new("Checking a script of 10,000 lines", &[relam, "check"], &[&longer.1]),
    ] {
        let times = (0..LATENCY_RUNS).map(|_| program.seconds()).collect::<io::Result<_>>()?;
        println!("| {} | {:.1} ms |", program.name, median(times) * 1e3);
    }
    let seconds = editor::median_edit_seconds(relam, &long.1)?;
    println!("| The language server's answer to an edit of 1,000 lines | {:.1} ms |", seconds * 1e3);
    Ok(())
}

/// A script of a hundred lines for each part, with one promise about all that it prints.
fn report_script(parts: usize) -> io::Result<String> {
    let part = std::fs::read_to_string(script("report_part"))?;
    let parts = (1..=parts).map(|number| part.replace("NN", &number.to_string()));
    Ok(["output (json::Object \"\\n\")*\n".to_owned()].into_iter().chain(parts).collect())
}

fn memory_cell(program: &Program) -> String {
    program.peak_megabytes().map_or_else(|| NO_FIGURE.to_owned(), |megabytes| format!("{megabytes:.1} MB"))
}
