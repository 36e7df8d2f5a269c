//! Elements, and the rules of XML for their names.

use super::{Lowering, child, entries, has_leaf};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Attribute, Element, ElementPattern, Name, Pattern, PatternKind};
use crate::syntax::names::{is_name_char, is_name_start};
use crate::syntax::tree::{Kind, Node};

impl Lowering {
    pub(super) fn element(&mut self, node: &Node) -> Option<Element> {
        Some(Element {
            name: self.xml_name(&entries(node, Kind::Tags).next()?, "a tag")?,
            attributes: self.attributes(node, Self::expr)?,
            content: entries(node, Kind::Content).map(|part| self.expr(&part)).collect(),
        })
    }

    pub(super) fn element_pattern(&mut self, node: &Node) -> Option<ElementPattern> {
        let brackets = child(node, Kind::Content)?;
        Some(ElementPattern {
            names: entries(node, Kind::Tags).map(|name| self.xml_name(&name, "a tag")).collect::<Option<_>>()?,
            attributes: self.attributes(node, Self::pattern)?,
            open: has_leaf(node, Kind::DotDot),
            content: match brackets.first_child() {
                Some(content) => self.pattern(&content),
                None => Pattern { kind: PatternKind::Text(String::new()), span: self.span(&brackets) },
            },
        })
    }

    fn attributes<T>(&mut self, element: &Node, value: fn(&mut Self, &Node) -> T) -> Option<Vec<Attribute<T>>> {
        let mut seen = foldhash::HashMap::default();
        let attribute = |node: Node| {
            let name = self.xml_name(&node.first_child()?, "an attribute's name")?;
            if let Some(first) = seen.insert(name.text.clone(), name.span) {
                let message = format!("the attribute `{}` is given twice", name.text);
                let error = Diagnostic::error(Code::Syntax, name.span, message).related(first, "first given here");
                self.diagnostics.push(error.help("remove one of them"));
                return None;
            }
            Some(Attribute { name, optional: has_leaf(&node, Kind::Question), value: value(self, &node.last_child()?) })
        };
        element.children().filter(|node| node.kind() == Kind::Attribute).map(attribute).collect()
    }

    fn xml_name(&mut self, node: &Node, role: &str) -> Option<Name> {
        let name = self.name(node)?;
        let fault = match (name.text.chars().next(), name.text.chars().find(|&c| !is_name_char(c))) {
            (None, _) => "be empty".to_owned(),
            (_, Some(c)) => format!("hold {:?}", c.to_string()),
            (Some(c), _) if !is_name_start(c) => format!("start with {:?}", c.to_string()),
            _ => return Some(name),
        };
        let help = "a name in XML starts with a letter, `_` or `:`, and may go on with digits, `-` and `.` too";
        self.error(name.span, format!("{role} cannot {fault}"), help)
    }
}
