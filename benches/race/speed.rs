//! The tables of speeds: one thread beside the peers and the limit, and one thread beside all cores.

use crate::measure::{Program, speeds};
use crate::workloads::{PEERS, Peer, Workload};
use crate::{NO_FIGURE, ONE_JOB, Options, memory_cell};
use std::io;
use std::path::Path;

pub const RELAM: &str = "relam";
pub const LIMIT: &str = "limit";
const TABLE_ENGINE: &str = "table engine";

/// The speed in MB/s of each program that took part in a workload.
pub struct Row {
    pub workload: &'static str,
    speeds: Vec<(&'static str, f64)>,
}

impl Row {
    pub fn speed_of(&self, name: &str) -> Option<f64> {
        self.speeds.iter().find(|(program, _)| *program == name).map(|(_, speed)| *speed)
    }

    pub fn best_peer(&self) -> Option<(&'static str, f64)> {
        let peers = PEERS.iter().filter_map(|peer| Some((peer.name(), self.speed_of(peer.name())?)));
        peers.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn relam_over(&self, other: Option<f64>) -> Option<f64> {
        Some(self.speed_of(RELAM)? / other?)
    }
}

pub fn report(options: &Options, workloads: &[&Workload], scratch: &Path) -> io::Result<Vec<Row>> {
    let (peers, missing): (Vec<_>, Vec<_>) = PEERS
        .iter()
        .filter(|peer| workloads.iter().any(|workload| peer.program(workload).is_some()))
        .partition(|peer| peer.is_installed());
    missing.iter().for_each(|peer| eprintln!("{} is not installed, and is left out", peer.name()));

    let Options { megabytes, rounds, seed, .. } = options;
    println!("Speed in MB/s on {megabytes} MB of input (seed {seed}), the median of {rounds} rounds.\n");
    let names: Vec<_> = [RELAM, TABLE_ENGINE].into_iter().chain(peers.iter().map(|peer| peer.name())).collect();
    let limit_titles: &[&str] = if options.limit.is_some() { &["Limit", "Share of the limit"] } else { &[] };
    let titles = [&names[..], &["Speed-up"], limit_titles, &["relam's peak memory"]].concat();
    println!("| Workload | {} |\n| --- |{}", titles.join(" | "), " ---: |".repeat(titles.len()));

    let mut rows = Vec::new();
    for workload in workloads {
        let input = options.input(workload, scratch)?;
        let programs = entrants(options, workload, &peers, &input)?;
        let speeds = race(options, workload, &programs, &input)?;
        let row = Row { workload: workload.name, speeds: programs.iter().map(|it| it.name).zip(speeds).collect() };

        let speed_cell = |name: &str| row.speed_of(name).map(|speed| format!("{speed:.0}"));
        let mut cells: Vec<_> = names.iter().map(|name| speed_cell(name)).collect();
        cells.push(row.relam_over(row.best_peer().map(|(_, speed)| speed)).map(|ratio| format!("{ratio:.1}×")));
        if options.limit.is_some() {
            let share = row.relam_over(row.speed_of(LIMIT));
            cells.extend([speed_cell(LIMIT), share.map(|share| format!("{:.0}%", share * 100.0))]);
        }
        let cells: Vec<_> = cells.iter().map(|cell| cell.as_deref().unwrap_or(NO_FIGURE)).collect();
        println!("| {} | {} | {} |", workload.name, cells.join(" | "), memory_cell(&programs[0]));
        rows.push(row);
    }
    Ok(rows)
}

pub fn report_cores(options: &Options, workloads: &[&Workload], scratch: &Path) -> io::Result<()> {
    let workloads: Vec<_> = workloads.iter().filter(|workload| workload.on_all_cores).collect();
    if workloads.is_empty() {
        return Ok(());
    }
    let all = format!("{} cores", std::thread::available_parallelism()?);
    println!("\n| Workload | One job | {all} | Speed-up | Peak memory, one job | Peak memory, {all} |");
    println!("| --- |{}", " ---: |".repeat(5));
    for workload in workloads {
        let input = options.input(workload, scratch)?;
        let programs = [("one job", ONE_JOB), ("all cores", &[])]
            .map(|(name, flags)| options.relam_on(name, flags, workload, &input));
        let speeds = race(options, workload, &programs, &input)?;
        let (one, all, memory) = (speeds[0], speeds[1], programs.each_ref().map(memory_cell).join(" | "));
        println!("| {} | {one:.0} | {all:.0} | {:.2}× | {memory} |", workload.name, all / one);
    }
    Ok(())
}

/// Relam, and then all others that can do the workload.
fn entrants(options: &Options, workload: &Workload, peers: &[&Peer], input: &Path) -> io::Result<Vec<Program>> {
    let mut programs = vec![options.relam_on(RELAM, ONE_JOB, workload, input)];
    for peer in peers {
        let Some(source) = peer.program(workload) else { continue };
        let program = Program::new(peer.name(), peer.command, &[&source, input]);
        programs.push(if workload.needs_utf8 { program.in_utf8_locale() } else { program });
    }
    // An older binary has no choice of engine, and the limit need not know every workload.
    let table = options.relam_on(TABLE_ENGINE, &[ONE_JOB, &["--engine", "table"]].concat(), workload, input);
    let limit = options.limit.as_deref().map(|limit| Program::new(LIMIT, &[limit, workload.name], &[input]));
    for program in [table].into_iter().chain(limit) {
        match program.works()? {
            true => programs.push(program),
            false => eprintln!("{}: the {} fails, and is left out", workload.name, program.name),
        }
    }
    Ok(programs)
}

/// The speeds of programs that must all print the same.
fn race(options: &Options, workload: &Workload, programs: &[Program], input: &Path) -> io::Result<Vec<f64>> {
    let expected = programs[0].digest(workload.as_json)?;
    for other in &programs[1..] {
        if other.digest(workload.as_json)? != expected {
            let (workload, first, other) = (workload.name, programs[0].name, other.name);
            return Err(io::Error::other(format!("{workload}: {first} and {other} print different text")));
        }
    }
    speeds(programs, input, options.rounds.get())
}
