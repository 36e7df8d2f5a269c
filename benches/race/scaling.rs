//! Whether ten times the input takes ten times as long, on many lines and on one.

use crate::data::Layout;
use crate::measure::median;
use crate::workloads::Workload;
use crate::{ONE_JOB, Options, memory_cell};
use std::io;
use std::path::Path;

pub fn report(options: &Options, workloads: &[&Workload], scratch: &Path) -> io::Result<()> {
    let large = options.megabytes.get() * 1_000_000;
    println!("\n| Workload | Input | Time, 1× | Time, 10× | Ratio | Peak memory, 1× | Peak memory, 10× |");
    println!("| --- | --- |{}", " ---: |".repeat(5));
    for workload in workloads {
        let layouts = [("many lines", Some(&workload.input.lines)), ("one line", workload.input.one_line.as_ref())];
        for (name, layout) in layouts {
            let Some(layout) = layout else { continue };
            let (short, little) = measure(options, workload, layout, large / 10, scratch)?;
            let (long, much) = measure(options, workload, layout, large, scratch)?;
            let times = format!("{:.0} ms | {:.0} ms | {:.1}", short * 1e3, long * 1e3, long / short);
            println!("| {} | {name} | {times} | {little} | {much} |", workload.name);
        }
    }
    Ok(())
}

/// The time in seconds, and the cell for the peak memory.
fn measure(
    options: &Options,
    workload: &Workload,
    layout: &Layout,
    bytes: usize,
    scratch: &Path,
) -> io::Result<(f64, String)> {
    let input = scratch.join("scaling");
    layout.write(&input, bytes, options.seed)?;
    let program = options.relam_on("relam", ONE_JOB, workload, &input);
    let times = (0..options.rounds.get()).map(|_| program.seconds()).collect::<io::Result<_>>()?;
    Ok((median(times), memory_cell(&program)))
}
