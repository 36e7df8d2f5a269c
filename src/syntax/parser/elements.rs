//! Elements, which are written alike in expressions and in patterns.

use super::{Parser, error};
use crate::syntax::lexer::{self, Token};
use crate::syntax::names::{is_name_start, name_length};
use crate::syntax::skim;
use crate::syntax::tree::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Expression,
    Pattern,
}

impl Parser<'_> {
    pub(super) fn opens_element(&self, less: Token) -> bool {
        self.text[less.end..].starts_with(|c: char| c == '`' || is_name_start(c) || c.is_alphabetic())
    }

    /// Whether a `<` after an operand cannot be a comparison, but can be the start of an element.
    pub(super) fn at_unjoined_element(&self) -> bool {
        self.at(Kind::Less) && self.opens_element(self.token) && {
            let next = lexer::token(self.text, self.token.end + name_length(&self.text[self.token.end..]));
            let attribute = next.kind == Kind::LowerName && !next.starts_line;
            attribute || self.text[next.start..].starts_with(">[")
        }
    }

    pub(super) fn element(&mut self, place: Place) {
        self.node(Kind::Element, |p| {
            let outer = std::mem::replace(&mut p.lines_matter, false);
            p.bump();
            let tag = &p.rest()[..name_length(p.rest())];
            let tag = if (1..40).contains(&tag.len()) { tag } else { "tag" };
            p.tags(place);
            p.attributes(place);
            p.end_tag(place, tag);
            p.lines_matter = outer;
            p.content(place, tag);
        });
    }

    fn at_xml_name(&self) -> bool {
        !self.at(Kind::Stop) && (self.rest().starts_with('`') || name_length(self.rest()) > 0)
    }

    fn xml_name(&mut self) {
        if self.at(Kind::Quote) {
            return self.string(false);
        }
        self.token.kind = Kind::XmlName;
        self.node(Kind::Name, |p| p.bump_to(Kind::XmlName, p.token.start + name_length(p.rest())));
    }

    fn tags(&mut self, place: Place) {
        self.node(Kind::Tags, |p| {
            loop {
                if !p.at_xml_name() {
                    return p.expected("a tag");
                }
                let any = &p.rest()[..name_length(p.rest())] == "_";
                let among_others = p.previous.kind == Kind::Bar || p.second().kind == Kind::Bar;
                if any && place == Place::Expression {
                    let diagnostic = error(p.span_of(p.token), "an element that is built needs a tag");
                    return p.fail(diagnostic.help("`<_>` belongs in a type or pattern, where it stands for any tag"));
                } else if any && among_others {
                    let diagnostic = error(p.span_of(p.token), "`_` stands for every tag, so it takes no others");
                    return p.fail(diagnostic.help("write `<_>`"));
                }
                if any {
                    p.bump()
                } else {
                    p.xml_name()
                }
                if place == Place::Expression || !p.eat(Kind::Bar) {
                    return;
                }
            }
        });
    }

    fn attributes(&mut self, place: Place) {
        while self.at_xml_name() && !self.rest().starts_with(['.', '-']) {
            self.node(Kind::Attribute, |p| p.attribute(place));
        }
        if place == Place::Pattern {
            self.eat(Kind::DotDot);
        }
    }

    fn attribute(&mut self, place: Place) {
        let follows_value = self.previous.kind != Kind::XmlName;
        self.xml_name();
        self.eat(Kind::Question);
        if self.at(Kind::Stop) || !self.rest().starts_with('=') {
            let help = match follows_value {
                true => "an attribute is written `name=value`, with brackets around a value of several parts",
                false => "an attribute is written `name=value`, and a tag ends with `>`",
            };
            return self.fail_expecting("`=` after the attribute's name", Some(help.into()));
        }
        // By characters, since `=>` and its like are single tokens elsewhere.
        self.bump_to(Kind::Assign, self.token.start + 1);
        match place {
            _ if self.rest().starts_with('>') => self.fail_expecting("the attribute's value", None),
            Place::Expression => self.nested(Self::postfixed),
            Place::Pattern => self.nested(Self::part),
        }
    }

    fn end_tag(&mut self, place: Place, tag: &str) {
        if !self.at(Kind::Stop) {
            let help = match self.peek() {
                _ if self.rest().starts_with('>') => return self.bump_to(Kind::Greater, self.token.start + 1),
                _ if self.rest().starts_with("/>") => format!("an element with no content is written `<{tag}>[]`"),
                Kind::Comma => "put only spaces between attributes".into(),
                Kind::DotDot if place == Place::Expression => "`..` belongs in a type or pattern; to change an \
                    element and keep the rest, use `xml::set_attribute`, `xml::remove_attribute` or `xml::rename`"
                    .into(),
                _ if self.previous.kind == Kind::DotDot => "`..` comes after the last attribute".into(),
                Kind::Bar if place == Place::Expression => "an element that is built has one tag".into(),
                Kind::OpenBracket => format!("an element is written `<{tag}>[content]`"),
                _ => "an attribute is written `name=value`, with brackets around a value of several parts".into(),
            };
            self.fail_expecting("an attribute or `>`", Some(help));
        }
        // The rest of a tag that goes on over several lines must not be read as statements.
        if let Some(greater) = skim::tag_end(self.text, self.token.start) {
            self.resume_at(greater.end);
        }
    }

    fn content(&mut self, place: Place, tag: &str) {
        if !self.at_attached(Kind::OpenBracket) {
            return self.no_content(place, tag);
        }
        self.node(Kind::Content, |p| match place {
            Place::Expression => drop(p.entries(Self::expression)),
            Place::Pattern => p.bracketed("`]`", |p| {
                if !p.peek().is_closer() {
                    p.pattern();
                }
                if p.at(Kind::Comma) {
                    p.fail_expecting("`]`", Some("in a type or pattern, parts follow one another with no `,`".into()));
                }
            }),
        });
    }

    fn no_content(&mut self, place: Place, tag: &str) {
        if self.at(Kind::Stop) {
            return;
        }
        let line = &self.text[self.previous.end..lexer::line_end(self.text, self.previous.end)];
        let help = match place {
            _ if self.token.kind == Kind::OpenBracket => "put the `[` directly after the `>`".into(),
            _ if line.contains("</") => format!("there are no end tags: write `<{tag}>[\"text\"]`"),
            Place::Expression => format!("an element with no content is written `<{tag}>[]`"),
            Place::Pattern => format!("write `<{tag}>[]` for no content; in a pattern, `<{tag}>[_]` takes any"),
        };
        self.fail_expecting("`[` and the element's content", Some(help));
    }
}
