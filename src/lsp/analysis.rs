//! What one check has found out about a script.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::echoes::without_echoes;
use super::outline::Outline;
use super::workspace::{Document, Link, Overlay, Script, Workspace};
use crate::check::inspect::{Inspected, Inspection, inspect};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};

/// The steps of checking that a request waits for. They take about a second.
pub const PATIENCE: u64 = 5_000_000;

/// And those that the report of a syntax error waits for. A broken script can be far slower to check than a whole one.
pub const HASTE: u64 = 200_000;

pub struct Analysis {
    pub script: Script,
    pub file: FileId,
    pub sources: Sources,
    /// Only those of reading the files, if the check was cut short.
    pub diagnostics: Vec<Diagnostic>,
    pub inspection: Option<Inspection>,
    pub was_cut_short: bool,
    pub links: Vec<Link>,
    outline: OnceCell<Outline>,
}

impl Analysis {
    /// Checks a script, but for no more steps than `ceiling`, which may be lowered meanwhile.
    pub fn new(workspace: &Workspace, script: Script, ceiling: &Arc<AtomicU64>, ceiling_if_broken: u64) -> Analysis {
        let (mut sources, limits) = (Sources::default(), workspace.limits);
        let overlay = Overlay { workspace, script: script.path.as_deref(), links: Default::default() };
        let file = sources.add(&script.uri, &*script.text);
        let (diagnostics, inspection, was_cut_short) = if script.text.len() > limits.script_bytes {
            let message = format!("the script is larger than the limit of {} MB", limits.script_bytes >> 20);
            (vec![Diagnostic::error(Code::TooComplex, Span { file, start: 0, end: 0 }, message)], None, false)
        } else {
            let Inspected { of_reading, of_checking, inspection } =
                inspect(&mut sources, file, &overlay, limits.budget, ceiling, ceiling_if_broken);
            let was_cut_short = inspection.is_none();
            (without_echoes(of_reading, of_checking, &sources), inspection, was_cut_short)
        };
        let links = overlay.links.into_inner();
        Analysis { script, file, sources, diagnostics, inspection, was_cut_short, links, outline: OnceCell::new() }
    }

    /// For a request, which cannot wait long.
    pub fn promptly(workspace: &Workspace, script: Script) -> Analysis {
        Analysis::new(workspace, script, &Arc::new(PATIENCE.into()), PATIENCE)
    }

    pub fn of<'d>(workspace: &Workspace, document: &'d Document) -> &'d Analysis {
        document.analysis.get_or_init(|| Analysis::promptly(workspace, document.script.clone()))
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let mut outline = Outline::new(self.script.clone(), None);
            for (used, declared) in self.inspection.iter().flat_map(|inspection| inspection.uses_in(self.file)) {
                outline.names.correct(used, declared);
            }
            outline
        })
    }

    /// Whether it may come out otherwise once this file has changed, or with none, any file.
    pub fn depends_on(&self, path: Option<&Path>) -> bool {
        self.links.iter().any(|link| path.is_none() || link.used.is_none() || link.used.as_deref() == path)
    }

    /// The path of a module or DTD. The script and the standard modules have none.
    pub fn path_of(&self, file: FileId) -> Option<&Path> {
        Some(Path::new(self.sources.name(file))).filter(|path| file != self.file && path.is_absolute())
    }
}
