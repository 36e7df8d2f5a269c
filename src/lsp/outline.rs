//! What can be told of a script without checking it: its tree and its names.

use std::path::PathBuf;

use rowan::{Direction, NodeOrToken, TextRange};

use super::names::{Declaration, Names, Occurrence, Referent, Sort};
use super::resolve::resolve;
use super::workspace::{Script, Workspace};
use crate::check::standard_modules;
use crate::diagnostic::{Sources, Span};
use crate::syntax::{Kind, Leaf, Node, parse_script};

pub struct Outline {
    pub script: Script,
    pub tree: Node,
    pub names: Names,
    pub errors: Vec<Span>,
}

/// What stands before `::`.
pub enum Module {
    Standard(Outline),
    Own(Outline),
    Dtd(PathBuf),
}

impl Outline {
    /// Its spans are in the first file of a `Sources`. With a `probe`, it notes what is in scope at that offset.
    pub fn new(script: Script, probe: Option<usize>) -> Outline {
        let parsed = parse_script(Sources::default().add("", ""), &script.text);
        let errors = parsed.diagnostics.iter().filter(|it| it.is_error()).map(|it| it.span).collect();
        Outline { names: resolve(&parsed.value, probe), tree: parsed.tree, errors, script }
    }

    pub fn text(&self, span: Span) -> &str {
        self.script.text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    /// The token that holds the byte at this offset.
    pub fn token_at(&self, offset: usize) -> Option<Leaf> {
        token_at(&self.tree, offset)
    }

    /// `used` is the `use` that declares the module's name, if one does.
    pub fn module(&self, workspace: &Workspace, name: &str, used: Option<usize>) -> Option<Module> {
        let Some(used) = used else {
            let (_, source) = standard_modules().find(|module| module.0 == name)?;
            let script = Script { uri: String::new(), path: None, text: source.into() };
            return Some(Module::Standard(Outline::new(script, None)));
        };
        let path = self.used_path(workspace, used)?;
        Some(match self.names.declarations[used].sort {
            Sort::Dtd => Module::Dtd(path),
            _ => Module::Own(Outline::new(workspace.script_at(&path)?, None)),
        })
    }

    pub fn used_path(&self, workspace: &Workspace, used: usize) -> Option<PathBuf> {
        workspace.used_path(&self.names.declarations[used].path.as_ref()?.text, self.script.path.as_deref()).ok()
    }

    /// The module that a name is a member of.
    pub fn owner(&self, workspace: &Workspace, member: &Occurrence) -> Option<Module> {
        let Referent::Member(used) = member.referent else { return None };
        self.module(workspace, self.text(member.prefix?), used)
    }

    /// A function or type of the top level, public or not.
    pub fn member(&self, name: &str) -> Option<usize> {
        self.names.members.iter().copied().find(|&member| self.names.declarations[member].name == name)
    }

    /// A declaration as it is written, without a function's body.
    pub fn heading(&self, declaration: &Declaration) -> &str {
        self.text(declaration.heading).trim_end()
    }

    /// The comment on the lines just above a declaration.
    pub fn comment(&self, declaration: &Declaration) -> String {
        let before = self.script.text[..declaration.heading.start as usize].trim_end_matches([' ', '\t']);
        let above = before.strip_suffix('\n').unwrap_or("").split('\n').rev();
        let mut lines: Vec<&str> = above.map_while(|line| line.trim().strip_prefix('#')).map(str::trim).collect();
        lines.retain(|line| !line.starts_with('!'));
        lines.reverse();
        lines.join("\n")
    }
}

pub fn token_at(tree: &Node, offset: usize) -> Option<Leaf> {
    let start = u32::try_from(offset).ok().filter(|&start| start < tree.text_range().end().into())?;
    tree.covering_element(TextRange::at(start.into(), 1.into())).into_token()
}

/// For each syntax error, the innermost statement or arm that has it, with what was skipped after that. A bracket
/// that closes nothing, or a brace that nothing closes, spoils all that follows.
pub fn broken_parts(tree: &Node, errors: impl Iterator<Item = Span>) -> Vec<Span> {
    let is_list =
        |node: Option<Node>| node.is_some_and(|it| matches!(it.kind(), Kind::Root | Kind::Block | Kind::Arms));
    let stretch = |token: Leaf| {
        let item = match token.kind() == Kind::Skipped && is_list(token.parent()) {
            true if token.text().starts_with(['}', ')', ']']) => return None,
            false if token.kind() == Kind::OpenBrace => return None,
            true => token.siblings_with_tokens(Direction::Prev).find_map(NodeOrToken::into_node),
            false => token.parent_ancestors().find(|node| is_list(node.parent())),
        };
        let Some(item) = item else { return Some(token.text_range()) };
        let after = item.siblings_with_tokens(Direction::Next).skip(1).take_while(|next| next.kind().is_trivia());
        let skipped = after.filter(|next| next.kind() == Kind::Skipped).map(|skipped| skipped.text_range());
        Some(skipped.fold(item.text_range().cover(token.text_range()), TextRange::cover))
    };
    let around = |error: Span| {
        // An empty span comes just after what lacks something.
        let token = token_at(tree, (error.start as usize).saturating_sub(usize::from(error.start == error.end)));
        match token.and_then(stretch) {
            Some(range) => Span { start: range.start().into(), end: range.end().into(), ..error },
            None => Span { end: tree.text_range().end().into(), ..error },
        }
    };
    errors.map(around).collect()
}

pub fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Each with its offset.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split(|c| !in_word(c)).filter(|word| !word.is_empty());
    all.map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}
