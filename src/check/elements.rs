//! Elements as expressions and as types.

use super::checker::{Checker, Outcome};
use super::expr::{Typed, Want};
use super::program::Expr;
use super::type_expr::Setting;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::{Attribute, Content, Elements, Formula, Names, Shape, Term};
use crate::syntax::ast::{self, ElementPattern, Name, Pattern, PatternKind};

pub fn names_of(written: &[Name]) -> Names {
    if written.is_empty() {
        Names::ALL
    } else {
        Names::Only(written.iter().map(|name| name.text.as_str().into()).collect())
    }
}

pub fn attribute_of<T>(written: &ast::Attribute<T>, text: Term) -> Attribute {
    Attribute { name: written.name.text.as_str().into(), optional: written.optional, text }
}

impl<'a> Checker<'a> {
    pub fn element(&mut self, element: &'a ast::Element, want: Want, span: Span) -> Outcome<Typed> {
        let names = names_of(std::slice::from_ref(&element.name));
        let attributes: Vec<_> = element.attributes.iter().map(|attribute| self.attribute_value(attribute)).collect();
        let (content, held) = match &element.content[..] {
            [only] => {
                let like = self.wanted_content(&names, want);
                let value = self.part(only, like.as_ref().map_or(Want::Value, Want::Like));
                (value.code, self.content_of(&value.ty)?)
            }
            parts => {
                let parts: Vec<_> = parts.iter().map(|part| self.part_of_content(part)).collect();
                let (codes, sets): (Vec<Expr>, Vec<Term>) = parts.into_iter().collect::<Outcome<_>>()?;
                (Expr::concat(codes), Content::of(self.sets.sequence(&sets)))
            }
        };
        let (attributes, types): (Vec<_>, Vec<_>) = attributes.into_iter().collect::<Outcome<_>>()?;
        let set = self.sets.element(&names, Shape::new(types, false, held));
        let set = self.sets.item(set);
        self.built_elements.insert((set, span));
        let code = Expr::Element { name: element.name.text.clone(), attributes, content: Box::new(content), span };
        Ok(Typed { code, ty: Type::Sequence(set), span })
    }

    /// The opaque type that the element is expected to hold, which tells a closure its parameters.
    fn wanted_content(&mut self, names: &Names, want: Want) -> Option<Type> {
        let Want::Like(&Type::Sequence(wanted)) = want else { return None };
        self.sets.mentions_opaque(wanted).ok().filter(|&mentions| mentions)?;
        let items = self.sets.items_in(wanted).ok()?;
        let named = self.sets.shared_items(&items, &Elements::new(names, Formula::TRUE).into());
        let content = self.sets.contents(&named).ok()?;
        self.type_of_content(content).ok()?
    }

    fn part_of_content(&mut self, part: &'a ast::Expr) -> Outcome<(Expr, Term)> {
        let value = self.value(part);
        if matches!(value.ty, Type::Sequence(_) | Type::Error) {
            return self.sequence_set(&value, "content").map(|set| (value.code, set));
        }
        let message =
            format!("{} can be an element's whole content, but not part of it", self.describe_kind(&value.ty));
        let help = match value.ty {
            Type::Int | Type::Float | Type::Bool => {
                "write it into a string, \"${…}\", or give it an element of its own"
            }
            Type::List(_) => "`join(list, \"\")` makes one sequence of a list of them",
            Type::Option(_) => "it may be `None`: give a default, as in `?? \"\"`",
            _ => "give it an element of its own",
        };
        self.refuse(Diagnostic::error(Code::OpaqueInSequence, value.span, message).help(help))
    }

    fn attribute_value(&mut self, attribute: &'a ast::Attribute<ast::Expr>) -> Outcome<((String, Expr), Attribute)> {
        let (name, mut value) = (&attribute.name.text, self.value(&attribute.value));
        let what = format!("the attribute `{name}`");
        let code = match (&value.ty, attribute.optional) {
            (Type::Option(held), true) => {
                value.ty = (**held).clone();
                value.take().code
            }
            (Type::Option(_), false) => {
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    value.span,
                    format!("{what} must be text, but this is an option"),
                );
                return self.refuse(error.help(format!("write `{name}?=` to leave it out when it is `None`")));
            }
            (ty, true) if !ty.is_never() => {
                return self.wrong_kind(&value, &what, "an option, after `?=`", &Type::option(Type::STR));
            }
            _ => Expr::Some(Box::new(value.take().code)),
        };
        Ok(((name.clone(), code), attribute_of(attribute, self.text_set(&value, &what)?)))
    }

    pub fn element_type(&mut self, element: &'a ElementPattern, setting: Setting) -> Outcome<Term> {
        let names = names_of(&element.names);
        let attributes = element.attributes.iter().map(|attribute| {
            let text = self.written_set(&attribute.value, setting)?;
            Ok(attribute_of(attribute, self.attribute_text(text, setting, attribute.value.span)?))
        });
        let attributes = attributes.collect::<Vec<_>>().into_iter().collect::<Outcome<_>>();
        let content = self.unless_recursive(|checker| checker.written_content(&element.content, setting));
        let head = Shape::new(attributes?, element.open, Content::NEVER);
        let set = match content {
            Some(content) => self.sets.element(&names, head.with_content(content?)),
            None => {
                let shape = self.postpone(head, &element.content, setting);
                self.sets.element_with(&names, shape)
            }
        };
        Ok(self.sets.item(set))
    }

    pub fn written_content(&mut self, written: &'a Pattern, setting: Setting) -> Outcome<Content> {
        if setting == Setting::Pattern && matches!(written.kind, PatternKind::Wildcard) {
            return Ok(Content::WHATEVER);
        }
        let ty = self.type_in(written, setting);
        self.content_of(&ty)
    }

    /// The texts of a set that is written for an attribute. In a pattern, a wildcard brings elements into it.
    pub fn attribute_text(&mut self, set: Term, setting: Setting, span: Span) -> Outcome<Term> {
        let text = self.sets.and(set, Term::STR);
        let is_all_elements = self.sets.is_empty(text) != Ok(false) && self.sets.is_empty(set) != Ok(true);
        if text == set || (setting == Setting::Pattern && !is_all_elements) {
            return Ok(text);
        }
        let error = Diagnostic::error(Code::TypeMismatch, span, "an attribute holds only text, and this has elements");
        self.refuse(error.help("`Str` is any text"))
    }
}
