//! From a name to its declaration, and to all its uses.

use std::path::Path;

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::names::{Occurrence, Referent};
use super::outline::{Module, Outline};
use super::workspace::{Document, Script, Workspace};
use crate::diagnostic::Span;

pub fn definition(workspace: &Workspace, document: &Document, offset: usize) -> Option<Value> {
    let outline = Analysis::of(workspace, document).outline();
    let start_of = |path: &Path| json!({ "uri": workspace.uri_of(path), "range": workspace.lines("").between(0, 0) });
    let Some(occurrence) = outline.names.at(offset) else {
        let is_here = |span: Span| (span.start as usize..span.end as usize).contains(&offset);
        let used = outline.names.declarations.iter().position(|it| it.path.as_ref().is_some_and(|it| is_here(it.span)));
        return Some(start_of(&outline.used_path(workspace, used?)?));
    };
    let location = |outline: &Outline, declaration: usize| {
        let range = workspace.lines(&outline.script.text).range(outline.names.declarations[declaration].span);
        json!({ "uri": outline.script.uri, "range": range })
    };
    if let Referent::Own(declaration) = occurrence.referent {
        let is_declared_here = outline.names.declarations[declaration].span == occurrence.span;
        let module = outline.used_path(workspace, declaration).filter(|_| is_declared_here);
        return Some(module.map_or_else(|| location(outline, declaration), |path| start_of(&path)));
    }
    match outline.owner(workspace, occurrence)? {
        Module::Own(module) => Some(location(&module, module.member(outline.text(occurrence.span))?)),
        Module::Dtd(path) => Some(start_of(&path)),
        Module::Standard(_) => None,
    }
}

pub fn references(workspace: &Workspace, document: &Document, offset: usize, with_own: bool) -> Option<Value> {
    let analysis = Analysis::of(workspace, document);
    let symbol = Symbol::of(workspace, analysis, analysis.outline().names.at(offset)?)?;
    let outline = symbol.home().outline();
    let declared = outline.names.declarations[symbol.declaration].span;
    let at_home = outline.names.places_of(symbol.declaration).filter(|&span| with_own || span != declared).collect();
    let elsewhere = symbol.users(workspace).into_iter().map(|(user, places)| (user.script, places));
    let locations = |(script, places): (Script, Vec<Span>)| {
        let lines = workspace.lines(&script.text);
        places.into_iter().map(|span| json!({ "uri": script.uri, "range": lines.range(span) })).collect::<Vec<_>>()
    };
    Some([(outline.script.clone(), at_home)].into_iter().chain(elsewhere).flat_map(locations).collect())
}

/// Something that a file of the user's declares.
pub struct Symbol<'a> {
    asked_in: &'a Analysis,
    /// Of the module that declares it, if that is another file.
    module: Option<Analysis>,
    pub declaration: usize,
}

impl<'a> Symbol<'a> {
    pub fn of(workspace: &Workspace, asked_in: &'a Analysis, occurrence: &Occurrence) -> Option<Self> {
        if let Referent::Own(declaration) = occurrence.referent {
            return Some(Symbol { asked_in, module: None, declaration });
        }
        let Module::Own(module) = asked_in.outline().owner(workspace, occurrence)? else { return None };
        let declaration = module.member(asked_in.outline().text(occurrence.span))?;
        Some(Symbol { asked_in, module: Some(Analysis::promptly(workspace, module.script)), declaration })
    }

    pub fn home(&self) -> &Analysis {
        self.module.as_ref().unwrap_or(self.asked_in)
    }

    /// The other files that use its file and may name it, each with the places where it does.
    pub fn users(&self, workspace: &Workspace) -> Vec<(Outline, Vec<Span>)> {
        let home = self.home().outline();
        let declaration = &home.names.declarations[self.declaration];
        let is_member = home.names.members.contains(&self.declaration) && (declaration.public || self.module.is_some());
        let Some(path) = home.script.path.as_ref().filter(|_| is_member) else { return Vec::new() };
        let places_in = |script: Script| {
            let user = Outline::new(script, None);
            let leads_home = |&used: &usize| user.used_path(workspace, used).as_ref() == Some(path);
            let uses: Vec<usize> = (0..user.names.declarations.len()).filter(leads_home).collect();
            let is_of_home = |it: &&Occurrence| matches!(it.referent, Referent::Member(Some(it)) if uses.contains(&it));
            let members = user.names.occurrences.iter().filter(is_of_home).map(|it| it.span);
            let places = members.filter(|&span| user.text(span) == declaration.name).collect();
            (!uses.is_empty()).then_some((user, places))
        };
        let others = workspace.scripts_around(path).into_iter().filter(|script| script.path.as_ref() != Some(path));
        others.filter(|script| script.text.contains(&declaration.name)).filter_map(places_in).collect()
    }
}
