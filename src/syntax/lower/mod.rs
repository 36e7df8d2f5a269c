//! From the lossless tree to the typed view.
//!
//! The parser leaves an `Error` node for each part that is missing, so parts are found by position.

mod elements;
mod expressions;
mod literals;
mod patterns;
mod regex;
mod regex_errors;

use super::ast::{
    Arm, AssignOp, Block, Expr, ExprKind, Function, Name, Parameter, Path, Pattern, PatternKind, Relation, Statement,
    StatementKind,
};
use super::tree::{Kind, Leaf, Node};
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
pub use regex::parse_regex;

pub struct Lowering {
    pub file: FileId,
    pub diagnostics: Vec<Diagnostic>,
}

/// A node's own tokens, without space and comments.
fn leaves(node: &Node) -> impl Iterator<Item = Leaf> + use<> {
    node.children_with_tokens().filter_map(|part| part.into_token()).filter(|leaf| !leaf.kind().is_trivia())
}

fn has_leaf(node: &Node, kind: Kind) -> bool {
    leaves(node).any(|leaf| leaf.kind() == kind)
}

fn child(node: &Node, kind: Kind) -> Option<Node> {
    node.children().find(|child| child.kind() == kind)
}

/// The children of the child of this kind, if there is one.
fn entries(node: &Node, kind: Kind) -> impl Iterator<Item = Node> + use<> {
    child(node, kind).into_iter().flat_map(|list| list.children())
}

impl Lowering {
    fn range(&self, range: rowan::TextRange) -> Span {
        Span { file: self.file, start: range.start().into(), end: range.end().into() }
    }

    fn span(&self, node: &Node) -> Span {
        self.range(node.text_range())
    }

    fn error<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Option<T> {
        self.diagnostics.push(Diagnostic::error(Code::Syntax, span, message).help(help));
        None
    }

    pub fn block(&mut self, node: &Node) -> Block {
        let statements = match node.kind() {
            Kind::Error => vec![self.statement(node)],
            _ => node.children().map(|child| self.statement(&child)).collect(),
        };
        Block { statements, span: self.span(node) }
    }

    pub fn arms(&mut self, node: &Node) -> Vec<Arm> {
        let arm = |node: Node| {
            let span = self.span(&node);
            self.arm(&node).unwrap_or(Arm {
                pattern: Pattern { kind: PatternKind::Error, span },
                guard: None,
                body: Expr { kind: ExprKind::Error, span },
            })
        };
        node.children().map(arm).collect()
    }

    fn arm(&mut self, node: &Node) -> Option<Arm> {
        if node.kind() != Kind::Arm {
            return None;
        }
        let pattern = self.pattern(&node.first_child()?);
        let guard = entries(node, Kind::Guard).next().map(|guard| self.expr(&guard));
        let body = match self.statement(&node.last_child()?) {
            Statement { kind: StatementKind::Expr(body), .. } => body,
            statement @ Statement { span, .. } => {
                Expr { kind: ExprKind::Block(Block { statements: vec![statement], span }), span }
            }
        };
        Some(Arm { pattern, guard, body })
    }

    fn statement(&mut self, node: &Node) -> Statement {
        let span = self.span(node);
        let kind = self.statement_kind(node).unwrap_or(StatementKind::Expr(Expr { kind: ExprKind::Error, span }));
        Statement { kind, span }
    }

    fn statement_kind(&mut self, node: &Node) -> Option<StatementKind> {
        let (first, last) = (node.first_child()?, node.last_child()?);
        Some(match node.kind() {
            Kind::ExprStatement => StatementKind::Expr(self.expr(&first)),
            Kind::LetStatement => StatementKind::Let {
                pattern: self.pattern(&first),
                annotation: self.optional_type(node, Kind::Annotation),
                value: self.expr(&last),
            },
            Kind::VarStatement => StatementKind::Var {
                name: self.name(&first)?,
                annotation: self.optional_type(node, Kind::Annotation),
                value: self.expr(&last),
            },
            Kind::Assignment => StatementKind::Assign {
                target: self.expr(&first),
                op: match leaves(node).next()?.kind() {
                    Kind::PlusAssign => AssignOp::Add,
                    Kind::MinusAssign => AssignOp::Subtract,
                    Kind::AppendAssign => AssignOp::Append,
                    _ => AssignOp::Set,
                },
                value: self.expr(&last),
            },
            Kind::FnDeclaration => StatementKind::Function {
                public: has_leaf(node, Kind::Pub),
                name: self.name(&first)?,
                function: self.function(node)?,
            },
            Kind::TypeDeclaration => StatementKind::Type {
                public: has_leaf(node, Kind::Pub),
                opaque: has_leaf(node, Kind::Opaque),
                name: self.name(&first)?,
                parameters: self.type_parameters(node),
                body: self.pattern(&last),
            },
            Kind::UseDeclaration => {
                StatementKind::Use { path: self.name(&first)?, name: self.name(&last)?, dtd: has_leaf(node, Kind::Dtd) }
            }
            Kind::InputDeclaration => StatementKind::Input(self.pattern(&first)),
            Kind::OutputDeclaration => StatementKind::Output(self.pattern(&first)),
            Kind::Proof => StatementKind::Prove {
                left: self.pattern(&first),
                relation: if has_leaf(node, Kind::Equal) { Relation::Equal } else { Relation::Subtype },
                right: self.pattern(&last),
            },
            Kind::WhileLoop => StatementKind::While { condition: self.expr(&first), body: self.block(&last) },
            Kind::ForLoop => StatementKind::For {
                pattern: self.pattern(&first),
                source: self.expr(&first.next_sibling()?),
                body: self.block(&last),
            },
            _ => return None,
        })
    }

    fn function(&mut self, node: &Node) -> Option<Function> {
        let parameter = |node: Node| {
            let name = self.name(&node.first_child()?)?;
            Some(Parameter { name, annotation: self.optional_type(&node, Kind::Annotation) })
        };
        Some(Function {
            parameters: entries(node, Kind::Parameters).filter_map(parameter).collect(),
            type_parameters: self.type_parameters(node),
            result: self.optional_type(node, Kind::Returns),
            prints: self.optional_type(node, Kind::Effect),
            body: self.block(&node.last_child()?),
        })
    }

    fn type_parameters(&mut self, declaration: &Node) -> Vec<Name> {
        entries(declaration, Kind::TypeParameters).filter_map(|name| self.name(&name)).collect()
    }

    fn optional_type(&mut self, node: &Node, kind: Kind) -> Option<Pattern> {
        entries(node, kind).next().map(|inner| self.pattern(&inner))
    }

    /// A word, or the string that names a field, tag, attribute or file.
    fn name(&mut self, node: &Node) -> Option<Name> {
        let text = match node.kind() {
            Kind::Name => node.first_token()?.text().to_owned(),
            Kind::Text => self.plain_string(node)?,
            _ => return None,
        };
        Some(Name { text, span: self.span(node) })
    }

    fn path(&mut self, node: &Node) -> Option<Path> {
        let last = node.last_child()?;
        Some(Path { module: last.prev_sibling().and_then(|module| self.name(&module)), name: self.name(&last)? })
    }

    fn fields<T>(&mut self, record: &Node, value: fn(&mut Self, &Node) -> T) -> Option<Vec<(Name, T)>> {
        let field = |field: Node| Some((self.name(&field.first_child()?)?, value(self, &field.last_child()?)));
        record.children().map(field).collect()
    }
}
