//! Expressions.

use super::literals::Scalar;
use super::{Lowering, entries, has_leaf, leaves};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Piece};
use crate::syntax::tree::{Kind, Node};
use rowan::NodeOrToken;

impl Lowering {
    pub(super) fn expr(&mut self, node: &Node) -> Expr {
        Expr { kind: self.expr_kind(node).unwrap_or(ExprKind::Error), span: self.span(node) }
    }

    fn boxed(&mut self, node: Option<Node>) -> Option<Box<Expr>> {
        Some(Box::new(self.expr(&node?)))
    }

    fn exprs(&mut self, nodes: impl Iterator<Item = Node>) -> Vec<Expr> {
        nodes.map(|node| self.expr(&node)).collect()
    }

    fn expr_kind(&mut self, node: &Node) -> Option<ExprKind> {
        let mut parts = node.children();
        Some(match node.kind() {
            Kind::Text => ExprKind::Text(self.pieces(node)?),
            Kind::Literal => self.scalar_expr(node, false)?,
            Kind::PathExpr => ExprKind::Path(self.path(&parts.next()?)?),
            Kind::Group => self.expr_kind(&parts.next()?)?,
            Kind::List => ExprKind::List(self.exprs(parts)),
            Kind::Tuple => ExprKind::Tuple(self.exprs(parts)),
            Kind::Concat => ExprKind::Concat(self.exprs(parts)),
            Kind::Record => ExprKind::Record(self.fields(node, Self::expr)?),
            Kind::Element => ExprKind::Element(Box::new(self.element(node)?)),
            Kind::FieldAccess => {
                let owner = self.boxed(parts.next())?;
                match parts.next() {
                    Some(name) => ExprKind::Field { record: owner, name: self.name(&name)? },
                    None => ExprKind::TupleField { tuple: owner, index: self.position(&leaves(node).last()?)? },
                }
            }
            Kind::Index => ExprKind::Index { collection: self.boxed(parts.next())?, index: self.boxed(parts.next())? },
            Kind::Call | Kind::MethodCall => self.call(node)?,
            Kind::Prefix if has_leaf(node, Kind::Not) => ExprKind::Not(self.boxed(parts.next())?),
            Kind::Prefix => match parts.next()? {
                number if number.kind() == Kind::Literal && !number.first_token()?.kind().is_word() => {
                    self.scalar_expr(&number, true)?
                }
                operand => ExprKind::Negate(Box::new(self.expr(&operand))),
            },
            Kind::Binary => ExprKind::Binary {
                op: operator(leaves(node).next()?.kind())?,
                left: self.boxed(parts.next())?,
                right: self.boxed(parts.next())?,
            },
            Kind::Test => {
                let (subject, pattern) = (self.boxed(parts.next())?, Box::new(self.pattern(&parts.next()?)));
                if has_leaf(node, Kind::Is) {
                    ExprKind::Is { subject, pattern }
                } else {
                    ExprKind::Has { subject, pattern }
                }
            }
            Kind::IfExpr => ExprKind::If {
                condition: self.boxed(parts.next())?,
                then: self.block(&parts.next()?),
                otherwise: self.boxed(parts.next()),
            },
            Kind::MatchExpr => {
                let (subject, arms) = (self.boxed(parts.next())?, self.arms(&parts.next()?));
                match leaves(node).next()?.kind() {
                    Kind::Rewrite => ExprKind::Rewrite { subject, arms },
                    Kind::Scan => ExprKind::Scan { subject, arms },
                    _ => ExprKind::Match { subject, arms },
                }
            }
            Kind::BlockExpr => ExprKind::Block(self.block(&parts.next()?)),
            Kind::Closure => ExprKind::Closure(Box::new(self.function(node)?)),
            Kind::Jump => match leaves(node).next()?.kind() {
                Kind::Break => ExprKind::Break,
                Kind::Continue => ExprKind::Continue,
                _ => ExprKind::Return(self.boxed(parts.next())),
            },
            _ => return None,
        })
    }

    fn scalar_expr(&mut self, node: &Node, negative: bool) -> Option<ExprKind> {
        Some(match self.scalar(node, negative)? {
            Scalar::Int(value) => ExprKind::Int(value),
            Scalar::Float(value) => ExprKind::Float(value),
            Scalar::Bool(value) => ExprKind::Bool(value),
        })
    }

    fn call(&mut self, node: &Node) -> Option<ExprKind> {
        let first = node.first_child()?;
        let mut callee = self.expr(&first);
        let mut arguments = Vec::new();
        if node.kind() == Kind::MethodCall {
            let path = first.next_sibling()?;
            let function = Expr { kind: ExprKind::Path(self.path(&path)?), span: self.span(&path) };
            arguments.push(std::mem::replace(&mut callee, function));
        }
        let type_arguments = self.patterns(entries(node, Kind::TypeArguments));
        arguments.extend(self.exprs(entries(node, Kind::Arguments)));
        Some(ExprKind::Call { callee: Box::new(callee), type_arguments, arguments })
    }

    fn pieces(&mut self, string: &Node) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        for part in string.children_with_tokens() {
            match part {
                NodeOrToken::Node(hole) => pieces.push(Piece::Hole(self.expr(&hole.first_child()?), self.span(&hole))),
                NodeOrToken::Token(quote) if quote.kind() == Kind::Quote => {}
                NodeOrToken::Token(text) => pieces.push(Piece::Literal(self.unescape(&text)?)),
            }
        }
        Some(pieces)
    }
}

fn operator(kind: Kind) -> Option<BinaryOp> {
    Some(match kind {
        Kind::Or => BinaryOp::Or,
        Kind::And => BinaryOp::And,
        Kind::Equal => BinaryOp::Equal,
        Kind::NotEqual => BinaryOp::NotEqual,
        Kind::Less => BinaryOp::Less,
        Kind::LessOrEqual => BinaryOp::LessOrEqual,
        Kind::Greater => BinaryOp::Greater,
        Kind::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        Kind::DotDot => BinaryOp::Range,
        Kind::Plus => BinaryOp::Add,
        Kind::Minus => BinaryOp::Subtract,
        Kind::Star => BinaryOp::Multiply,
        Kind::Slash => BinaryOp::Divide,
        Kind::SlashSlash => BinaryOp::FloorDivide,
        Kind::Percent => BinaryOp::Remainder,
        Kind::QuestionQuestion => BinaryOp::Default,
        _ => return None,
    })
}
