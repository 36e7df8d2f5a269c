//! The test of soundness: random scripts that the checker accepts must keep their types when they run.
//! `docs/soundness.md` says what is tested, and how to run it long.

mod generator;
mod inputs;
mod runs;
mod script;
mod shown;
mod tally;
mod trial;

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

use generator::{FORMS, generate};
use script::Script;
use tally::Tally;
use trial::{Fault, Trial};

/// Built-ins that no generated script calls, since they read other files.
const LEFT_OUT: &[&str] = &["file_lines", "csv::file_rows", "csv::file_records"];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// Whether the script was accepted. A panic is a fault like any other.
fn try_script(script: &Script, seed: u64, tally: &mut Tally) -> Result<bool, Fault> {
    let outcome = catch_unwind(AssertUnwindSafe(|| Trial { script, seed, tally }.run()));
    outcome.unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Fault::new("a panic", message.unwrap_or_default()))
    })
}

fn report(script: Script, seed: u64, fault: &Fault) -> String {
    let fault_of = |script: &Script| try_script(script, seed, &mut Tally::default()).err();
    let is_alike = |script: &Script| fault_of(script).is_some_and(|other| other.kind == fault.kind);
    let script = if fault.kind == trial::SYNTAX_ERROR { script } else { script.shrunk(is_alike) };
    let fault = fault_of(&script).unwrap_or_else(|| fault.clone());
    format!("seed {seed}: {}\n{}\n{}\n", fault.kind, script.source().trim_end(), fault.details)
}

#[test]
fn accepted_scripts_keep_their_types() {
    let (wanted, first_seed) = (setting("RELAM_SCRIPTS").unwrap_or(400), setting("RELAM_SEED").unwrap_or(0));
    let cores = thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    let (next_seed, accepted, failed) = (AtomicU64::new(first_seed), AtomicU64::new(0), AtomicBool::new(false));
    let work = || {
        let mut tally = Tally::default();
        while accepted.load(Relaxed) < wanted && !failed.load(Relaxed) {
            let seed = next_seed.fetch_add(1, Relaxed);
            let script = generate(seed);
            match try_script(&script, seed, &mut tally) {
                Ok(is_accepted) => _ = accepted.fetch_add(is_accepted.into(), Relaxed),
                Err(fault) => {
                    failed.store(true, Relaxed);
                    return Err(format!("after {accepted:?} accepted scripts, {}", report(script, seed, &fault)));
                }
            }
        }
        Ok(tally)
    };
    let (start, mut tally) = (Instant::now(), Tally::default());
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, work).unwrap();
        for worker in (0..setting("RELAM_THREADS").unwrap_or(cores)).map(spawn).collect::<Vec<_>>() {
            tally.add(worker.join().unwrap().unwrap_or_else(|report| panic!("{report}")));
        }
    });
    FORMS.iter().for_each(|form| tally.count_form(form.template, (0, 0)));
    println!("{tally}seeds {first_seed}..{next_seed:?} in {:.0?}", start.elapsed());

    // A test that only ever met refusals, or runs that stop at once, would pass too.
    let percent = |part: &str, whole: &str| 100 * tally.of(part) / tally.of(whole).max(1);
    assert!(percent("scripts accepted", "scripts") > 50 && percent("runs that finish", "runs") > 50);
    assert!(tally.of("scripts refused: too-complex") <= 2 + wanted / 200);
}

#[test]
fn every_built_in_is_generated() {
    let modules = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/std")).unwrap();
    let members = modules.map(|entry| entry.unwrap().path()).flat_map(|path| {
        let (module, source) = (path.file_stem().unwrap().display(), std::fs::read_to_string(&path).unwrap());
        let written = source.lines().filter_map(|line| line.strip_prefix("pub fn ")?.split(['(', '[']).next());
        written.map(|name| format!("{module}::{name}")).collect::<Vec<_>>()
    });
    let scripts: String = (0..3000).map(|seed| generate(seed).source()).collect();
    // The rare forms may take more scripts than these to come up.
    let rare = FORMS.iter().filter(|form| form.is_rare()).map(|form| form.template);
    let all = rare.fold(scripts, |all, template| all + " " + template);
    let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
    let emitted: HashSet<&str> = all.split(|c| !is_name(c)).collect();
    let names = crate::check::builtin_names().map(String::from).chain(members);
    let wanted = names.filter(|name| !name.starts_with("native::") && !LEFT_OUT.contains(&name.as_str()));
    let missing: Vec<String> = wanted.filter(|name| !emitted.contains(name.as_str())).collect();
    assert!(missing.is_empty(), "add a row to generator/forms.txt for each of {missing:?}");
}
