//! Parameter entities that stand for a content model, or for some of the choices in one.

use super::input::Parser;
use super::{Content, Dtd, Model};
use crate::formats::xml::entities::Allowance;

pub enum Group {
    Content(Content),
    /// `#PCDATA | a | b`: one character, or one of these elements.
    CharacterOr(Vec<String>),
}

impl Group {
    /// The elements that it names.
    pub fn elements(&self) -> Vec<&str> {
        match self {
            Group::Content(Content::Empty | Content::Any) => Vec::new(),
            Group::Content(Content::Mixed(names)) | Group::CharacterOr(names) => {
                names.iter().map(String::as_str).collect()
            }
            Group::Content(Content::Children(model)) => model.elements(),
        }
    }
}

impl Model {
    fn elements(&self) -> Vec<&str> {
        match self {
            Model::Element(name) => vec![name],
            Model::Sequence(parts) | Model::Choice(parts) => parts.iter().flat_map(Model::elements).collect(),
            Model::Optional(body) | Model::Star(body) | Model::Plus(body) => body.elements(),
        }
    }
}

impl Dtd {
    /// What a parameter entity's text stands for. Every name in it must be an element's, since an attribute's type,
    /// such as `CDATA` or `(left | right)`, reads like a content model too.
    pub fn group(&self, text: &str) -> Option<Group> {
        // One that extends a choice starts with the bar.
        let text = text.trim_ascii().trim_start_matches('|').trim_ascii_start();
        let group = match content(text).or_else(|| content(&format!("({text})"))) {
            Some(content) => Group::Content(content),
            None => match content(&format!("({text})*"))? {
                Content::Mixed(names) => Group::CharacterOr(names),
                _ => return None,
            },
        };
        group.elements().iter().all(|name| self.elements.contains_key(*name)).then_some(group)
    }
}

fn content(text: &str) -> Option<Content> {
    let mut parser = Parser::new(format!("{text}>").into(), Allowance::new(0), None, &[]);
    parser.content().ok().filter(|_| parser.rest() == ">")
}
