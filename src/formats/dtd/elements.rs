//! The bodies of ELEMENT and ATTLIST declarations.

use super::input::Parser;
use super::{Attribute, AttributeKind, Content, Model, Presence};
use crate::formats::xml::chars::collapse_spaces;
use crate::formats::xml::entities::Entities;
use crate::formats::xml::{Halt, Scan};

const MAX_MODEL_DEPTH: usize = 128;

impl Parser<'_, '_> {
    pub fn element(&mut self) -> Scan<()> {
        let start = self.top.at;
        let name = self.name()?;
        // It is a matter of validity, which a document's own subset is not held to.
        if self.files.is_some() && self.dtd.elements.contains_key(&name) {
            return Err(Halt::malformed(start, format!("the element `{name}` is declared twice")));
        }
        self.needed_spaces()?;
        let content = self.content()?;
        self.dtd.elements.entry(name).or_insert(content);
        Ok(())
    }

    pub fn content(&mut self) -> Scan<Content> {
        Ok(match self.keyword(&["EMPTY", "ANY", "("], "`EMPTY`, `ANY` or `(`")? {
            0 => Content::Empty,
            1 => Content::Any,
            _ => {
                self.spaces()?;
                if self.eat("#PCDATA")? { self.mixed()? } else { Content::Children(self.group(1)?) }
            }
        })
    }

    fn mixed(&mut self) -> Scan<Content> {
        let names = self.alternatives(Vec::new(), Self::name)?;
        if !self.eat("*")? && !names.is_empty() {
            return Err(self.expected("`*` after a group of `#PCDATA` and elements"));
        }
        Ok(Content::Mixed(names))
    }

    /// Reads `| word` until `)`.
    fn alternatives(&mut self, mut words: Vec<String>, word: fn(&mut Self) -> Scan<String>) -> Scan<Vec<String>> {
        loop {
            self.spaces()?;
            if self.keyword(&[")", "|"], "`|` or `)`")? == 0 {
                return Ok(words);
            }
            self.spaces()?;
            words.push(word(self)?);
        }
    }

    /// Reads from after a `(`.
    fn group(&mut self, depth: usize) -> Scan<Model> {
        if depth > MAX_MODEL_DEPTH {
            let message = format!("this content model nests deeper than the limit of {MAX_MODEL_DEPTH}");
            return Err(Halt::limit(self.top.at, message));
        }
        let (mut parts, mut separator) = (Vec::new(), None);
        loop {
            self.spaces()?;
            if self.rest().starts_with('#') {
                return Err(Halt::malformed(self.top.at, "`#PCDATA` may only come first, as in `(#PCDATA | a | b)*`"));
            }
            parts.push(if self.eat("(")? {
                self.group(depth + 1)?
            } else {
                let name = self.name()?;
                self.repeated(Model::Element(name))
            });
            self.spaces()?;
            let (words, wanted): (&[&str], _) = match separator {
                None => (&[")", ",", "|"], "`,`, `|` or `)`"),
                Some(",") => (&[")", ","], "`,` or `)`"),
                Some(_) => (&[")", "|"], "`|` or `)`"),
            };
            match self.keyword(words, wanted)? {
                0 if separator == Some("|") => return Ok(self.repeated(Model::Choice(parts))),
                0 => return Ok(self.repeated(Model::Sequence(parts))),
                index => separator = Some(words[index]),
            }
        }
    }

    fn repeated(&mut self, model: Model) -> Model {
        let repeat = match self.rest().as_bytes().first() {
            Some(b'?') => Model::Optional,
            Some(b'*') => Model::Star,
            Some(b'+') => Model::Plus,
            _ => return model,
        };
        self.top.at += 1;
        repeat(Box::new(model))
    }

    /// The first declaration of an attribute is the one that counts.
    pub fn attribute_list(&mut self) -> Scan<()> {
        let element = self.name()?;
        let entry = self.dtd.attributes.entry(element);
        let index = entry.index();
        entry.or_default();
        while self.spaces()? && !self.rest().starts_with('>') {
            let name = self.name()?;
            self.needed_spaces()?;
            let kind = self.attribute_kind()?;
            self.needed_spaces()?;
            let presence = self.presence(&kind)?;
            let list = &mut self.dtd.attributes[index];
            if !list.declared.contains_key(&name) {
                list.defaulted.extend(presence.value().map(|_| list.declared.len()));
                list.declared.insert(name, Attribute { kind, presence });
            }
        }
        Ok(())
    }

    fn attribute_kind(&mut self) -> Scan<AttributeKind> {
        const WORDS: [&str; 10] =
            ["CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN", "NOTATION", "("];
        Ok(match WORDS[self.keyword(&WORDS, "a type such as `CDATA`, `ID` or `(a | b)`")?] {
            "CDATA" => AttributeKind::Cdata,
            "IDREFS" => AttributeKind::IdRefs,
            "IDREF" => AttributeKind::IdRef,
            "ID" => AttributeKind::Id,
            "ENTITY" => AttributeKind::Entity,
            "ENTITIES" => AttributeKind::Entities,
            "NMTOKENS" => AttributeKind::Tokens,
            "NMTOKEN" => AttributeKind::Token,
            "NOTATION" => {
                self.needed_spaces()?;
                self.expect("(")?;
                self.enumeration(Self::name)?
            }
            _ => self.enumeration(Self::token)?,
        })
    }

    fn enumeration(&mut self, word: fn(&mut Self) -> Scan<String>) -> Scan<AttributeKind> {
        self.spaces()?;
        let first = word(self)?;
        self.alternatives(vec![first], word).map(AttributeKind::OneOf)
    }

    fn presence(&mut self, kind: &AttributeKind) -> Scan<Presence> {
        if self.rest().starts_with(['"', '\'']) {
            return self.default_value(kind).map(Presence::Default);
        }
        let wanted = "`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes";
        match self.keyword(&["#REQUIRED", "#IMPLIED", "#FIXED"], wanted)? {
            0 => Ok(Presence::Required),
            1 => Ok(Presence::Implied),
            _ => {
                self.needed_spaces()?;
                self.default_value(kind).map(Presence::Fixed)
            }
        }
    }

    fn default_value(&mut self, kind: &AttributeKind) -> Scan<String> {
        let (quote, mut value) = (self.opening_quote()? as u8, String::new());
        let entities = Entities { own: &self.dtd, given: self.given };
        self.top.at = entities.value(&self.top.text, self.top.at, quote, &mut self.allowance, &mut value)?;
        if *kind != AttributeKind::Cdata {
            collapse_spaces(&mut value, 0);
        }
        Ok(value)
    }
}
