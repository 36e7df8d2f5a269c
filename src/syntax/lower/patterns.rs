//! Patterns and types.

use super::literals::Scalar;
use super::{Lowering, entries, has_leaf, leaves};
use crate::syntax::ast::{Pattern, PatternKind};
use crate::syntax::tree::{Kind, Node};

impl Lowering {
    pub(super) fn pattern(&mut self, node: &Node) -> Pattern {
        Pattern { kind: self.pattern_kind(node).unwrap_or(PatternKind::Error), span: self.span(node) }
    }

    pub(super) fn patterns(&mut self, nodes: impl Iterator<Item = Node>) -> Vec<Pattern> {
        nodes.map(|node| self.pattern(&node)).collect()
    }

    fn inner(&mut self, node: Option<Node>) -> Option<Box<Pattern>> {
        Some(Box::new(self.pattern(&node?)))
    }

    fn pattern_kind(&mut self, node: &Node) -> Option<PatternKind> {
        let mut parts = node.children();
        Some(match node.kind() {
            Kind::Text => PatternKind::Text(self.plain_string(node)?),
            Kind::RegexLiteral => PatternKind::Regex(self.regex(&leaves(node).next()?)?),
            Kind::Literal => match self.scalar(node, has_leaf(node, Kind::Minus))? {
                Scalar::Int(value) => PatternKind::Int(value),
                Scalar::Float(value) => PatternKind::Float(value),
                Scalar::Bool(value) => PatternKind::Bool(value),
            },
            Kind::Named if node.text() == "None" => PatternKind::None,
            Kind::Named => PatternKind::Named {
                path: self.path(&parts.next()?)?,
                arguments: self.patterns(entries(node, Kind::TypeArguments)),
            },
            Kind::Wildcard => PatternKind::Wildcard,
            Kind::Bind => PatternKind::Bind { name: self.name(&parts.next()?)?, inner: self.inner(parts.next()) },
            Kind::Group => self.pattern_kind(&parts.next()?)?,
            Kind::Sequence => PatternKind::Sequence(self.patterns(parts)),
            Kind::Choice => PatternKind::Choice(self.patterns(parts)),
            Kind::Tuple => PatternKind::Tuple(self.patterns(parts)),
            Kind::Record => PatternKind::Record(self.fields(node, Self::pattern)?),
            Kind::Element => PatternKind::Element(Box::new(self.element_pattern(node)?)),
            Kind::Intersection => PatternKind::Intersection(self.inner(parts.next())?, self.inner(parts.next())?),
            Kind::Difference => PatternKind::Difference(self.inner(parts.next())?, self.inner(parts.next())?),
            Kind::Repeat => {
                let body = self.inner(parts.next())?;
                let mut operators = leaves(node);
                let (min, max) = self.bounds(&operators.next()?)?;
                PatternKind::Repeat { body, min, max, lazy: operators.next().is_some() }
            }
            Kind::SomePattern => PatternKind::Some(self.inner(parts.next())?),
            Kind::FnType => PatternKind::Function {
                parameters: self.patterns(entries(node, Kind::Parameters)),
                result: Box::new(self.optional_type(node, Kind::Returns)?),
                prints: self.optional_type(node, Kind::Effect).map(Box::new),
            },
            Kind::TypeOf => PatternKind::TypeOf(Box::new(self.expr(&parts.next()?))),
            _ => return None,
        })
    }
}
