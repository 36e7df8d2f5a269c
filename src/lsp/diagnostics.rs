//! Diagnostics as the client is told them. A file shows what the checks of all open documents say of it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::positions::Lines;
use super::wire;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, FileId, Span};

/// What one document's check says, by the URI of the file that it is about.
struct Report {
    by_file: BTreeMap<String, Vec<Value>>,
    is_outdated: bool,
}

#[derive(Default)]
pub struct Published {
    /// By the URI of the document.
    reports: BTreeMap<String, Report>,
    unsent: BTreeSet<String>,
}

impl Published {
    pub fn record(&mut self, workspace: &Workspace, analysis: &Analysis) {
        let own = &analysis.script.uri;
        let mut by_file = BTreeMap::from([(own.clone(), Vec::new())]);
        let mut presenter = Presenter::new(workspace, analysis);
        let mut faulty = BTreeSet::new();
        for diagnostic in &analysis.diagnostics {
            let (file, uri) = (diagnostic.span.file, presenter.uri(diagnostic.span.file));
            if uri.as_ref() != Some(own) && diagnostic.is_error() && faulty.insert(file) {
                by_file.entry(own.clone()).or_default().push(presenter.present(&at_its_use(analysis, diagnostic)));
            }
            if let Some(uri) = uri {
                by_file.entry(uri).or_default().push(presenter.present(diagnostic));
            }
        }
        self.withdraw(own);
        self.unsent.extend(by_file.keys().cloned());
        self.reports.insert(own.clone(), Report { by_file, is_outdated: false });
    }

    pub fn is_current(&self, document: &str) -> bool {
        self.reports.get(document).is_some_and(|report| !report.is_outdated)
    }

    pub fn outdate(&mut self, document: &str) {
        self.reports.get_mut(document).into_iter().for_each(|report| report.is_outdated = true);
    }

    pub fn withdraw(&mut self, document: &str) {
        self.unsent.extend(self.reports.remove(document).into_iter().flat_map(|report| report.by_file.into_keys()));
        self.unsent.insert(document.to_owned());
    }

    pub fn send(&mut self, workspace: &Workspace, output: &mut dyn Write) -> io::Result<()> {
        for uri in std::mem::take(&mut self.unsent) {
            let document = workspace.documents.get(&uri);
            // Its own check is yet to come, and will send all.
            if document.is_some() && !self.is_current(&uri) {
                continue;
            }
            let current = self.reports.values().filter(|report| !report.is_outdated);
            let mut seen = foldhash::HashSet::default();
            let all = current.filter_map(|report| report.by_file.get(&uri)).flatten();
            let all: Vec<&Value> = all.filter(|it| seen.insert((&it["range"], &it["message"]))).collect();
            let mut params = json!({ "uri": uri, "diagnostics": all });
            if let Some(version) = document.and_then(|document| document.version) {
                params["version"] = version.into();
            }
            wire::notify(output, "textDocument/publishDiagnostics", params)?;
        }
        Ok(())
    }
}

/// An error in another file, told at the `use` that leads there.
fn at_its_use(analysis: &Analysis, error: &Diagnostic) -> Diagnostic {
    let (path, links) = (analysis.path_of(error.span.file), &analysis.links);
    let link_to = |path: Option<&Path>| links.iter().find(|link| link.used.is_some() && link.used.as_deref() == path);
    let mut chain = std::iter::successors(link_to(path), |link| link_to(link.user.as_deref())).take(links.len());
    let first = chain.find(|link| link.user == analysis.script.path);
    let mut uses = analysis.outline().names.declarations.iter().filter_map(|declaration| declaration.path.as_ref());
    let written = uses.find(|written| first.is_none_or(|link| link.written == written.text));
    let span = written.map_or(Span { file: analysis.file, start: 0, end: 0 }, |written| written.span);
    let name = Path::new(analysis.sources.name(error.span.file)).file_name().unwrap_or_default().display();
    let (line, _) = analysis.sources.position(error.span);
    Diagnostic::error(error.code, span, format!("{name}:{line}: {}", error.message)).related(error.span, &error.message)
}

pub struct Presenter<'p> {
    workspace: &'p Workspace<'p>,
    analysis: &'p Analysis,
    lines: BTreeMap<FileId, Lines<'p>>,
}

impl<'p> Presenter<'p> {
    pub fn new(workspace: &'p Workspace<'p>, analysis: &'p Analysis) -> Self {
        Presenter { workspace, analysis, lines: BTreeMap::new() }
    }

    /// A standard module has none.
    pub fn uri(&self, file: FileId) -> Option<String> {
        let own = (file == self.analysis.file).then(|| self.analysis.script.uri.clone());
        own.or_else(|| Some(self.workspace.uri_of(self.analysis.path_of(file)?)))
    }

    fn range(&mut self, span: Span) -> Value {
        let lines = || self.workspace.lines(self.analysis.sources.text(span.file));
        self.lines.entry(span.file).or_insert_with(lines).range(span)
    }

    pub fn present(&mut self, diagnostic: &Diagnostic) -> Value {
        let Diagnostic { message, label, notes, help, .. } = diagnostic;
        let mut lines: Vec<String> = [message].into_iter().chain(label).cloned().collect();
        lines.extend(notes.iter().map(|note| format!("note: {note}")));
        lines.extend(help.iter().map(|help| format!("help: {help}")));
        let place = |(span, message): &(Span, String)| {
            Some(json!({ "location": { "uri": self.uri(span.file)?, "range": self.range(*span) }, "message": message }))
        };
        let related: Vec<Value> = diagnostic.related.iter().filter_map(place).collect();
        json!({
            "range": self.range(diagnostic.span),
            "severity": if diagnostic.is_error() { 1 } else { 2 },
            "code": diagnostic.code.name(),
            "source": "relam",
            "message": lines.join("\n"),
            "relatedInformation": related,
        })
    }
}
