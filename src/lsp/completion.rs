//! The names that can stand at the cursor. The client picks those that fit what has been typed.

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::builtins::{self, BuiltIn};
use super::names::{Declaration, Sort, Space};
use super::outline::{Module, Outline, in_word};
use super::repair::repaired;
use super::workspace::{Script, Workspace};
use crate::check::notes::Type;
use crate::diagnostic::Span;
use crate::syntax::{Kind, Leaf};

#[rustfmt::skip]
pub const RESERVED: [&str; 24] = [
    "let", "var", "if", "else", "while", "for", "in", "break", "continue", "return", "match", "is", "has", "rewrite",
    "scan", "fn", "prints", "and", "or", "not", "true", "false", "prove", "typeof",
];
const DECLARING: [&str; 8] = ["type", "output", "input", "use", "pub", "opaque", "as", "dtd"];

/// The protocol's kinds of item.
#[derive(Clone, Copy)]
enum Icon {
    Function = 3,
    Field = 5,
    Variable = 6,
    Type = 7,
    Module = 9,
    Keyword = 14,
    TypeParameter = 25,
}

struct Item {
    label: String,
    icon: Icon,
    detail: String,
    documentation: String,
}

impl Item {
    fn plain(label: &str, icon: Icon) -> Item {
        Item { label: label.to_owned(), icon, detail: String::new(), documentation: String::new() }
    }

    fn declared(outline: &Outline, declaration: &Declaration) -> Item {
        let icon = match declaration.sort {
            Sort::Constant | Sort::Variable => return Item::plain(&declaration.name, Icon::Variable),
            Sort::TypeParameter => return Item::plain(&declaration.name, Icon::TypeParameter),
            Sort::Function => Icon::Function,
            Sort::Type => Icon::Type,
            Sort::Module | Sort::Dtd => Icon::Module,
        };
        let detail = outline.heading(declaration).lines().next().unwrap_or("").to_owned();
        Item { label: declaration.name.clone(), icon, detail, documentation: outline.comment(declaration) }
    }
}

/// The built-ins of a space whose names are `prefix` and then one word.
fn built_in(space: Space, prefix: &str) -> impl Iterator<Item = Item> {
    builtins::all(space).into_iter().filter_map(move |BuiltIn { name, signature, summary }| {
        let label = name.strip_prefix(prefix).filter(|rest| !rest.contains(':'))?.to_owned();
        let icon = match space {
            Space::Value => Icon::Function,
            Space::Type => Icon::Type,
            Space::Module => Icon::Module,
        };
        Some(Item { label, icon, detail: signature, documentation: summary.to_owned() })
    })
}

pub fn complete(workspace: &Workspace, script: &Script, offset: usize) -> Value {
    let text = &*script.text;
    let before = text[..offset].trim_end_matches(in_word);
    let (start, end) = (before.len(), text.len() - text[offset..].trim_start_matches(in_word).len());
    let outline = repaired(script, start, end);
    let token = outline.token_at(start);
    let is_prose =
        |token: &Leaf| matches!(token.kind(), Kind::Comment | Kind::StringText | Kind::Regex | Kind::XmlName);
    // The first `:` of two, and the point of a number, ask for nothing.
    let is_early = start == offset && before.ends_with(':') && !before.ends_with("::");
    let mut items =
        match token.filter(|token| !is_prose(token) && token.kind().is_word() || token.kind() == Kind::Skipped) {
            None => Vec::new(),
            Some(_) if is_early || text[start..offset].starts_with(|c: char| c.is_ascii_digit()) => Vec::new(),
            Some(token) => match before.strip_suffix("::") {
                Some(path) => members(workspace, &outline, &path[path.trim_end_matches(in_word).len()..]),
                None if before.ends_with('.') && !before.ends_with("..") => after_dot(workspace, &outline, &token),
                None => in_scope(&outline, &token),
            },
        };
    let mut seen = foldhash::HashSet::default();
    items.retain(|item| seen.insert((item.label.clone(), matches!(item.icon, Icon::Module))));
    let present = |(rank, item): (usize, Item)| {
        let mut shown = json!({ "label": item.label, "kind": item.icon as u8, "sortText": format!("{rank:05}") });
        for (key, text) in [("detail", item.detail), ("documentation", item.documentation)] {
            if !text.is_empty() {
                shown[key] = text.into();
            }
        }
        shown
    };
    items.into_iter().enumerate().map(present).collect()
}

/// The script's own names of a space, the last declared first, and then the built-in ones.
fn names_of(outline: &Outline, space: Space) -> impl Iterator<Item = Item> {
    let mut own: Vec<&Declaration> = outline.names.visible.iter().map(|&it| &outline.names.declarations[it]).collect();
    own.retain(|declaration| declaration.sort.space() == space);
    own.sort_by_key(|declaration| std::cmp::Reverse(declaration.span.start));
    own.into_iter().map(|declaration| Item::declared(outline, declaration)).chain(built_in(space, ""))
}

fn in_scope(outline: &Outline, token: &Leaf) -> Vec<Item> {
    let owner = token.parent_ancestors().find(|node| !matches!(node.kind(), Kind::Name | Kind::Path));
    let spaces: &[Space] = match owner.map(|node| node.kind()) {
        Some(Kind::Bind | Kind::Named) => &[Space::Type, Space::Module],
        _ => &[Space::Value, Space::Module, Space::Type],
    };
    let names = spaces.iter().flat_map(|&space| names_of(outline, space));
    let words = RESERVED.iter().chain(&DECLARING).chain(&["Some", "None"]);
    names.chain(words.map(|word| Item::plain(word, Icon::Keyword))).collect()
}

fn members(workspace: &Workspace, outline: &Outline, name: &str) -> Vec<Item> {
    let is_its_use =
        |&it: &usize| outline.names.declarations[it].path.is_some() && outline.names.declarations[it].name == name;
    let prefix = format!("{name}::");
    let public = |module: &Outline| {
        let all = module.names.members.iter().map(|&member| &module.names.declarations[member]);
        all.filter(|member| member.public).map(|member| Item::declared(module, member)).collect::<Vec<_>>()
    };
    match outline.module(workspace, name, (0..outline.names.declarations.len()).find(is_its_use)) {
        Some(Module::Own(module)) => public(&module),
        Some(Module::Standard(module)) => public(&module).into_iter().chain(built_in(Space::Value, &prefix)).collect(),
        Some(Module::Dtd(_)) => {
            let inspection = Analysis::promptly(workspace, outline.script.clone()).inspection;
            let all = inspection.iter().flat_map(|inspection| &inspection.dtd_types);
            all.filter_map(|full| Some(Item::plain(full.strip_prefix(&prefix)?, Icon::Type))).collect()
        }
        None => Vec::new(),
    }
}

/// A record's fields, and since `x.f()` is `f(x)`, the functions.
fn after_dot(workspace: &Workspace, outline: &Outline, token: &Leaf) -> Vec<Item> {
    let functions = names_of(outline, Space::Value).filter(|item| matches!(item.icon, Icon::Function));
    let fields = || {
        let access = token.parent()?.parent().filter(|node| node.kind() == Kind::FieldAccess)?;
        let (range, analysis) =
            (access.first_child()?.text_range(), Analysis::promptly(workspace, outline.script.clone()));
        let (span, inspection) =
            (Span { file: analysis.file, start: range.start().into(), end: range.end().into() }, analysis.inspection?);
        let Type::Record(fields, types) = inspection.type_at(span)? else { return None };
        let field = |&index: &usize| {
            let name = &fields.sorted[index];
            let label = if name.chars().all(in_word) { name.clone() } else { format!("`{name}`") };
            Item { detail: inspection.describe(&types[index]), ..Item::plain(&label, Icon::Field) }
        };
        Some(fields.written.iter().map(field).collect::<Vec<_>>())
    };
    fields().into_iter().flatten().chain(functions).chain(names_of(outline, Space::Module)).collect()
}
