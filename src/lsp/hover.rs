//! What is under the cursor: its type or declaration, a few of its values, and its comment.

use serde_json::{Value, json};

use super::analysis::Analysis;
use super::builtins;
use super::names::{Declaration, Occurrence, Referent, Sort, Space};
use super::outline::{Module, Outline};
use super::workspace::{Document, Workspace};
use crate::check::inspect::Inspection;
use crate::check::notes::Type;
use crate::diagnostic::{FileId, Span};
use crate::syntax::{Kind, Node};

/// The most lines of a declaration that are shown.
const LONGEST: usize = 12;

#[derive(Default)]
struct Card {
    code: String,
    /// The type of one call, which may be tighter than the function's result.
    call: Option<String>,
    examples: Vec<String>,
    comment: String,
}

pub fn hover(workspace: &Workspace, document: &Document, offset: usize, in_markdown: bool) -> Option<Value> {
    let analysis = Analysis::of(workspace, document);
    let hovering = Hovering { workspace, analysis, outline: analysis.outline() };
    let name = hovering.outline.names.at(offset);
    let of_name = |name: &Occurrence| Some((hovering.name(name)?, name.span));
    let is_at_end = document.script.text[offset..].starts_with([')', ']', '}', ',']);
    let (card, span) = match name.filter(|name| offset < name.span.end as usize || is_at_end) {
        Some(name) => of_name(name)?,
        None => hovering.expression(offset).or_else(|| of_name(name?))?,
    };
    let contents =
        json!({ "kind": if in_markdown { "markdown" } else { "plaintext" }, "value": card.text(in_markdown) });
    Some(json!({ "contents": contents, "range": workspace.lines(&document.script.text).range(span) }))
}

impl Card {
    fn text(&self, in_markdown: bool) -> String {
        let fence = |code: &str, least: usize| {
            "`".repeat(code.split(|c| c != '`').map(|run| run.len() + 1).max().unwrap_or(0).max(least))
        };
        let inline = |code: &String| match (in_markdown, code.contains('`')) {
            (false, _) => code.clone(),
            (true, false) => format!("`{code}`"),
            (true, true) => format!("{0} {code} {0}", fence(code, 1)),
        };
        let mut lines: Vec<&str> = self.code.lines().take(LONGEST + 1).collect();
        lines.iter_mut().skip(LONGEST).for_each(|line| *line = "  …");
        let code = lines.join("\n");
        let examples: Vec<String> = self.examples.iter().map(inline).collect();
        let parts = [
            if in_markdown { format!("{0}relam\n{code}\n{0}", fence(&code, 3)) } else { code },
            self.comment.clone(),
            self.call.as_ref().map_or(String::new(), |ty| format!("This call gives {}", inline(ty))),
            if examples.is_empty() { String::new() } else { format!("Examples: {}", examples.join(", ")) },
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}

struct Hovering<'h> {
    workspace: &'h Workspace<'h>,
    analysis: &'h Analysis,
    outline: &'h Outline,
}

impl Hovering<'_> {
    fn inspection(&self) -> Option<&Inspection> {
        self.analysis.inspection.as_ref()
    }

    fn span(&self, node: &Node) -> Span {
        Span { file: self.analysis.file, start: node.text_range().start().into(), end: node.text_range().end().into() }
    }

    /// The type of a node. Brackets that only group have the type in place of what they hold.
    fn typed(&self, node: Node) -> Option<(&Type, Span)> {
        let groups = node.ancestors().skip(1).take_while(|outer| outer.kind() == Kind::Group);
        let mut spans = [node].into_iter().chain(groups).map(|node| self.span(&node));
        spans.find_map(|span| Some((self.inspection()?.type_at(span)?, span)))
    }

    /// The expression or type that the token at an offset is a direct part of.
    fn node_at(&self, offset: usize) -> Option<Node> {
        use Kind::{Arguments, Attribute, Content, Field, Hole, Name, Path, Tags, TypeArguments};
        let token = self.outline.token_at(offset).filter(|token| !token.kind().is_trivia())?;
        let is_part = |kind| matches!(kind, Name | Path | Arguments | TypeArguments | Hole | Field | Tags | Attribute);
        token.parent_ancestors().find(|node| !is_part(node.kind()) && node.kind() != Content)
    }

    fn expression(&self, offset: usize) -> Option<(Card, Span)> {
        let node = self.node_at(offset).filter(|node| node.kind() != Kind::Root)?;
        let test = (node.kind() == Kind::Test).then(|| (&Type::Bool, self.span(&node)));
        let ((ty, span), inspection) = (test.or_else(|| self.typed(node))?, self.inspection()?);
        Some((Card { code: inspection.describe(ty), examples: inspection.examples(ty), ..Card::default() }, span))
    }

    fn name(&self, occurrence: &Occurrence) -> Option<Card> {
        let name = self.outline.text(occurrence.span);
        let mut card = match (occurrence.referent, occurrence.space) {
            (Referent::Own(index), _) => self.own(&self.outline.names.declarations[index], occurrence.span),
            (Referent::Member(_), _) => self.member(occurrence)?,
            (Referent::Outside, space) => built_in(name, space)?,
        };
        let node = self.node_at(occurrence.span.start as usize);
        let call = node.clone().and_then(|node| match node.kind() {
            Kind::MethodCall => Some(node),
            _ => node.parent().filter(|parent| parent.kind() == Kind::Call),
        });
        let (Some(inspection), false) = (self.inspection(), occurrence.space == Space::Module) else {
            return Some(card);
        };
        if let Some((ty, _)) = call.and_then(|call| self.typed(call)).filter(|it| *it.0 != Type::EMPTY) {
            card.call = Some(inspection.describe(ty)).filter(|shown| !gives(&card.code, shown));
            card.examples = inspection.examples(ty);
        } else if let Some((ty, _)) = node.filter(|node| node.kind() == Kind::Named).and_then(|node| self.typed(node)) {
            card.examples = inspection.examples(ty);
        }
        Some(card)
    }

    fn own(&self, declaration: &Declaration, place: Span) -> Card {
        if !matches!(declaration.sort, Sort::Constant | Sort::Variable) {
            return self.declared(self.outline, declaration, Some(self.analysis.file));
        }
        let keyword = if declaration.sort == Sort::Variable { "var " } else { "" };
        let mut card = Card { code: format!("{keyword}{}", declaration.name), ..Card::default() };
        // A use may have a narrower type than the variable, but the target of an assignment has its old value's.
        let node = self.node_at(place.start as usize).filter(|node| node.kind() == Kind::PathExpr);
        let is_target = |node: &Node| {
            node.prev_sibling().is_none() && node.parent().is_some_and(|parent| parent.kind() == Kind::Assignment)
        };
        let here = node.filter(|node| !is_target(node)).and_then(|node| self.typed(node)).map(|it| it.0);
        if let Some(inspection) = self.inspection()
            && let Some(ty) = here.or_else(|| inspection.type_of_variable(declaration.span))
        {
            card.code += &format!(": {}", inspection.describe(ty));
            card.examples = inspection.examples(ty);
        }
        card
    }

    /// A function, type or `use`. `file` is what the check knows the outline's file as.
    fn declared(&self, outline: &Outline, declaration: &Declaration, file: Option<FileId>) -> Card {
        let (code, comment) = (outline.heading(declaration).to_owned(), outline.comment(declaration));
        let mut card = Card { code, comment, ..Card::default() };
        let Some((inspection, file)) = self.inspection().zip(file) else { return card };
        if let Some((result, prints)) = inspection.outcome(Span { file, ..declaration.span }) {
            let function = outline.token_at(declaration.span.start as usize).and_then(|name| name.parent()?.parent());
            let part = |kind| function.as_ref()?.children().find(|part| part.kind() == kind);
            let written = |kind| part(kind).map(|part| part.text().to_string());
            let end = part(Kind::Parameters).map_or(declaration.heading.end, |it| it.text_range().end().into());
            let parts = [
                Some(outline.text(Span { end, ..declaration.heading }).to_owned()),
                written(Kind::Returns).or_else(|| Some(format!("-> {}", inspection.describe(result)))),
                written(Kind::Effect).or_else(|| Some(format!("prints {}", inspection.describe(&prints?)))),
            ];
            card.code = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
            card.examples = if *result == Type::EMPTY { Vec::new() } else { inspection.examples(result) };
        } else if declaration.sort == Sort::Type
            && !outline.script.text[declaration.span.end as usize..].starts_with('[')
        {
            let body = declaration.written.and_then(|body| inspection.type_at(Span { file, ..body }));
            card.examples = body.map_or(Vec::new(), |ty| inspection.examples(ty));
        }
        card
    }

    fn member(&self, occurrence: &Occurrence) -> Option<Card> {
        let (prefix, name) = (self.outline.text(occurrence.prefix?), self.outline.text(occurrence.span));
        let full_name = format!("{prefix}::{name}");
        let (module, known_as) = match self.outline.owner(self.workspace, occurrence)? {
            Module::Dtd(_) => return Some(Card { code: format!("type {full_name}"), ..Card::default() }),
            Module::Standard(_) if let Some(card) = built_in(&full_name, occurrence.space) => return Some(card),
            Module::Standard(module) => (module, format!("std/{prefix}.rlm")),
            Module::Own(module) => {
                let path = module.script.path.as_ref()?.display().to_string();
                (module, path)
            }
        };
        let declaration = &module.names.declarations[module.member(name)?];
        Some(self.declared(&module, declaration, self.analysis.sources.named(&known_as)))
    }
}

fn gives(signature: &str, result: &str) -> bool {
    signature.ends_with(&format!("-> {result}")) || signature.contains(&format!("-> {result} prints "))
}

fn built_in(name: &str, space: Space) -> Option<Card> {
    let found = builtins::all(space).into_iter().find(|it| it.name == name)?;
    Some(Card { code: found.signature, comment: found.summary.to_owned(), ..Card::default() })
}
