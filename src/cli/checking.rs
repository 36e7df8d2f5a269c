//! `relam check`.

use std::mem::ManuallyDrop;
use std::path::Path;

use super::arguments::Check;
use super::files::Script;
use super::loader::Disk;
use super::{BAD_USAGE, Outcome, REFUSED, load, terminal};
use crate::check::parallel::Report;
use crate::check::{Entry, Loader, Options, check_pipeline};
use crate::diagnostic::{self, Diagnostic, Sources};

/// Where what is found goes.
struct Findings {
    json: bool,
    /// The status of a failure to write them.
    unwritten: Option<u8>,
}

impl Findings {
    fn print(&mut self, text: &str) {
        self.unwritten = self.unwritten.or_else(|| terminal::print(text).err());
    }

    fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        match self.json {
            true => self.print(&diagnostic::render_json(diagnostic, sources)),
            false => terminal::report(diagnostic, sources),
        }
    }
}

/// Checks every script whatever becomes of the others, and gives the worst status.
pub fn check_all(
    Check { source, files, types, pipe, raw, json, limits, given_types }: Check,
    sources: &mut Sources,
) -> Outcome {
    let given_types = &given_types.load(sources)?;
    let options = Options { given_types, budget: limits.budget(), describe_types: types, raw, ..Options::default() };
    let several = files.len() + usize::from(source.is_some()) > 1;
    if pipe && !several {
        terminal::write_error("error: --pipe takes two or more scripts, in the order in which they run\n");
        return Err(BAD_USAGE);
    }
    let mut findings = Findings { json, unwritten: None };
    let mut check_together = |scripts: Vec<(Outcome<Script>, Option<&Path>)>| {
        let loaded = scripts.into_iter().map(|(script, path)| {
            Ok((
                load(script?, sources, |diagnostic, sources| findings.report(diagnostic, sources))?,
                Disk::around(path, &limits),
            ))
        });
        let loaded = loaded.collect::<Outcome<Vec<_>>>()?;
        let stages: Vec<_> =
            loaded.iter().map(|(file, disk)| (Entry::Script(*file), Some(disk as &dyn Loader))).collect();
        let checked = ManuallyDrop::new(check_pipeline(sources, &stages, options));
        checked.diagnostics.iter().for_each(|diagnostic| findings.report(diagnostic, sources));
        if types && several && !json {
            findings.print(&format!("# {}\n", diagnostic::printable(sources.name(loaded[0].0))));
        }
        if let Some(program) = checked.program.as_ref().filter(|_| types) {
            let report = Report::of(program, loaded[0].0, sources);
            match json {
                true => findings.print(&format!("{}\n", report.json(&checked.types))),
                false => {
                    report.comments().iter().chain(&checked.types).for_each(|it| findings.print(&format!("{it}\n")))
                }
            }
        }
        checked.program.as_ref().map(drop).ok_or(REFUSED)
    };
    let inline = source.map(|source| (Ok(Script::inline("-e", source)), None));
    let scripts = inline.into_iter().chain(files.iter().map(|path| (Script::read(path), Some(path.as_path()))));
    let worst = match pipe {
        true => check_together(scripts.collect()).err(),
        false => scripts.filter_map(|script| check_together(vec![script]).err()).max(),
    };
    Ok(worst.max(findings.unwritten).unwrap_or(0))
}
