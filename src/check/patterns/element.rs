//! Patterns for elements, and the checks that keep their opaque contents opaque.

use super::text::{Builder, Part as Read, Shapes};
use crate::check::checker::{Checker, Outcome};
use crate::check::describe::literal;
use crate::check::elements::{attribute_of, names_of};
use crate::check::type_expr::Setting;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::trees::Part;
use crate::pattern::{Breach, Ordered, breach, language};
use crate::regular::{Content, Shape, Term};
use crate::syntax::ast::{ElementPattern, Pattern, PatternKind};

impl<'a> Builder<'_, 'a> {
    pub fn element(&mut self, element: &'a ElementPattern) -> Outcome<Read<'a>> {
        let (mut attributes, mut parts, mut shapes) = (Vec::new(), Vec::new(), Shapes::new());
        for attribute in &element.attributes {
            let (ordered, mut more) = self.pattern(&attribute.value)?;
            let text = language(&mut self.checker.sets, &ordered)?;
            attributes.push(attribute_of(
                attribute,
                self.checker.attribute_text(text, Setting::Pattern, attribute.value.span)?,
            ));
            more.values_mut().for_each(|(_, levels)| levels[0] |= attribute.optional);
            self.add_binders(&mut shapes, more)?;
            parts.push((Part::Attribute(attribute.name.text.as_str().into()), ordered));
        }
        let mut content = Content::WHATEVER;
        let (ordered, more) = self.content(&element.content, &mut content)?;
        self.add_binders(&mut shapes, more)?;
        parts.push((Part::Content, ordered));
        parts.retain(|part| part.1.binds());
        let set = self.checker.sets.element(&names_of(&element.names), Shape::new(attributes, element.open, content));
        Ok((if parts.is_empty() { Ordered::Item(set) } else { Ordered::Element { set, parts } }, shapes))
    }

    /// A whole content, which alone may be opaque. `taken` is set to all that it matches, unless that is anything.
    fn content(&mut self, pattern: &'a Pattern, taken: &mut Content) -> Outcome<Read<'a>> {
        let wildcard = Ok((Ordered::wildcard(), Shapes::new()));
        let is_type = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind { inner: None, .. } => return self.pattern(pattern),
            PatternKind::Bind { name, inner: Some(inner) } => {
                return self.bind(name, |builder| builder.content(inner, taken));
            }
            PatternKind::Named { .. } | PatternKind::Function { .. } | PatternKind::TypeOf(_) => true,
            PatternKind::Tuple(_) | PatternKind::Record(_) if super::bound_names(pattern).is_empty() => true,
            PatternKind::Tuple(_) | PatternKind::Record(_) | PatternKind::Some(_) | PatternKind::None => false,
            PatternKind::Int(_) | PatternKind::Float(_) | PatternKind::Bool(_) => false,
            _ => {
                let read = self.pattern(pattern)?;
                *taken = Content::of(language(&mut self.checker.sets, &read.0)?);
                return Ok(read);
            }
        };
        if !is_type {
            let message = "a pattern cannot look at an opaque value inside an element";
            let help = "bind the content with a name, and match that next; text is written in quotes";
            return self.checker.refuse(Diagnostic::error(Code::BreaksAbstraction, pattern.span, message).help(help));
        }
        let ty = self.checker.type_in(pattern, Setting::Pattern);
        *taken = self.checker.content_of(&ty)?;
        if let Type::Sequence(set) = ty { Ok((Ordered::Longest(set), Shapes::new())) } else { wildcard }
    }
}

impl Checker<'_> {
    pub(super) fn require_erasable(&mut self, pattern: &Ordered, subject: Term, span: Span) -> Outcome<()> {
        let (meeting, inspects) = match breach(&mut self.sets, pattern, subject)? {
            None => return Ok(()),
            Some(Breach::Inspects(meeting)) => (meeting, true),
            Some(Breach::Differs(meeting)) => (meeting, false),
        };
        let passing = if inspects { Content::of(Term::ANY) } else { meeting.asked };
        let passing = self.sets.element(&crate::regular::Names::ALL, Shape::new(Vec::new(), true, passing));
        let stray = self.sets.items_without(&meeting.elements, &passing);
        let stray = self.sets.item(stray);
        let witness = self.sets.example(stray)?.unwrap_or_default();
        let (message, help) = if inspects {
            (
                format!("this pattern would look inside {}, whose content is opaque", literal(&witness)),
                "match that content with `_` or a name; only a tag or an attribute can tell it from another",
            )
        } else {
            let asked = self.type_of_content(meeting.asked)?.map_or("_".into(), |ty| self.describe(&ty));
            (
                format!("this pattern cannot tell {} from an element that holds {asked}", literal(&witness)),
                "an opaque type is erased before the script runs: give the two different tags or attributes",
            )
        };
        self.refuse(Diagnostic::error(Code::BreaksAbstraction, span, message).witness(witness.to_string()).help(help))
    }
}
