//! `use dtd`: a type for each element that a DTD declares, built when it or an element that can hold it is first used.
//! A parameter entity that stands for content gives one too.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::checker::{Checker, Outcome};
use super::modules::no_member;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use crate::formats::dtd::{self, AttributeKind, Dtd, Group, Model, Presence};
use crate::formats::xml::ErrorKind;
use crate::pattern::trees::Trees;
use crate::pattern::{Ordered, compile, compile_trees};
use crate::regular::{Algebra, Attribute, CharSet, Content, Names, Search, Shape, ShapeId, Term};
use crate::syntax::ast::Name;
use crate::syntax::names::{NAME_REST, NAME_START};

pub struct DtdTypes {
    pub dtd: Arc<Dtd>,
    /// For each type's name, the indices of the elements that would have it.
    names: IndexMap<String, Vec<usize>>,
    /// By the index of their element.
    built: HashMap<usize, Term>,
    /// Those of them whose shapes have yet to be defined.
    undefined: Vec<(usize, ShapeId)>,
    /// The content of an element declared ANY.
    anything: Option<Term>,
    /// By the name of their type. They are read only when one may be wanted.
    groups: Option<Rc<Groups>>,
    built_groups: HashMap<String, Term>,
}

/// Each with the name of its parameter entity.
type Groups = IndexMap<String, Vec<(String, Group)>>;

/// `MimeType` for `mime-type` or `mimeType`.
fn type_name(element: &str) -> String {
    let capitalised = |word: &str| {
        let mut chars = word.chars();
        chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect::<String>()
    };
    element.split(|c: char| !c.is_alphanumeric()).map(capitalised).collect()
}

fn name_of(dtd: &Dtd, element: usize) -> &str {
    dtd.elements.get_index(element).map_or("", |(name, _)| name)
}

impl DtdTypes {
    pub fn new(dtd: Arc<Dtd>) -> Self {
        let mut names: IndexMap<String, Vec<usize>> = IndexMap::new();
        for (index, element) in dtd.elements.keys().enumerate() {
            names.entry(type_name(element)).or_default().push(index);
        }
        let (built, built_groups) = Default::default();
        DtdTypes { dtd, names, built, undefined: Vec::new(), anything: None, groups: None, built_groups }
    }

    fn groups(&mut self) -> Rc<Groups> {
        let read = || {
            let mut groups = Groups::new();
            for (entity, text) in &self.dtd.parameters {
                let name = type_name(entity);
                if !self.names.contains_key(&name)
                    && let Some(group) = self.dtd.group(text)
                {
                    groups.entry(name).or_default().push((entity.clone(), group));
                }
            }
            for (name, rivals) in &mut groups {
                if rivals.iter().any(|(entity, _)| entity == name) {
                    rivals.retain(|(entity, _)| entity == name);
                }
            }
            Rc::new(groups)
        };
        self.groups.get_or_insert_with(read).clone()
    }

    /// Its elements may be left undefined.
    fn group(&mut self, sets: &mut Algebra, name: &str, group: &Group) -> Term {
        if let Some(&known) = self.built_groups.get(name) {
            return known;
        }
        let set = match group {
            Group::Content(content) => self.content(sets, content),
            Group::CharacterOr(names) => {
                let dtd = self.dtd.clone();
                let elements = self.one_of(sets, names.iter().filter_map(|name| dtd.elements.get_index_of(name)));
                sets.or(Term::CHAR, elements)
            }
        };
        self.built_groups.insert(name.to_owned(), set);
        set
    }

    /// The groups that a type may be shown by: those that say more than one name would, of elements that are built.
    fn named_groups(&mut self, sets: &mut Algebra) -> Vec<(String, Term)> {
        let mut named = Vec::new();
        let groups = if self.built.is_empty() { Rc::default() } else { self.groups() };
        for (name, rivals) in groups.iter() {
            let [(_, group)] = &rivals[..] else { continue };
            let is_built =
                |name: &&str| self.dtd.elements.get_index_of(*name).is_some_and(|it| self.built.contains_key(&it));
            let elements = group.elements();
            if elements.len() > 1 && elements.iter().all(is_built) {
                named.push((name.clone(), self.group(sets, name, group)));
            }
        }
        named
    }

    /// The types that have been built and can be named.
    fn named(&self) -> impl Iterator<Item = (String, Term)> {
        let unambiguous = self.names.iter().filter(|(_, elements)| elements.len() == 1);
        unambiguous.filter_map(|(name, elements)| Some((name.clone(), *self.built.get(&elements[0])?)))
    }

    /// Any one of these elements.
    fn build(&mut self, sets: &mut Algebra, elements: impl IntoIterator<Item = usize>) -> Search<Term> {
        let set = self.one_of(sets, elements);
        self.define(sets).map(|()| set)
    }

    fn define(&mut self, sets: &mut Algebra) -> Search<()> {
        let dtd = self.dtd.clone();
        while let Some(&(index, shape)) = self.undefined.last() {
            let declared = dtd.attributes.get(name_of(&dtd, index)).into_iter().flat_map(|list| &list.declared);
            sets.spend(1 + declared.clone().count())?;
            self.undefined.pop();
            let attributes = declared.map(|(name, declared)| attribute(sets, name, declared)).collect();
            let content = Content::of(self.content(sets, &dtd.elements[index]));
            sets.define_shape(shape, Shape::new(attributes, false, content));
        }
        Ok(())
    }

    fn one_of(&mut self, sets: &mut Algebra, elements: impl IntoIterator<Item = usize>) -> Term {
        let mut element = |index: usize| {
            *self.built.entry(index).or_insert_with(|| {
                let (name, shape) = (name_of(&self.dtd, index), sets.reserve_shape());
                self.undefined.push((index, shape));
                let items = sets.element_with(&Names::Only(vec![name.into()]), shape);
                sets.item(items)
            })
        };
        let terms: Vec<Term> = elements.into_iter().map(&mut element).collect();
        sets.union(terms)
    }

    fn mixed(&mut self, sets: &mut Algebra, elements: impl IntoIterator<Item = usize>) -> Term {
        let elements = self.one_of(sets, elements);
        let item = sets.or(Term::CHAR, elements);
        sets.star(item)
    }

    fn content(&mut self, sets: &mut Algebra, content: &dtd::Content) -> Term {
        let dtd = self.dtd.clone();
        match content {
            dtd::Content::Empty => Term::EMPTY,
            dtd::Content::Any => {
                let anything = self.anything.unwrap_or_else(|| self.mixed(sets, 0..dtd.elements.len()));
                *self.anything.insert(anything)
            }
            dtd::Content::Mixed(names) => {
                self.mixed(sets, names.iter().filter_map(|name| dtd.elements.get_index_of(name)))
            }
            dtd::Content::Children(model) => self.model(sets, model),
        }
    }

    fn model(&mut self, sets: &mut Algebra, model: &Model) -> Term {
        let (body, min, max) = match model {
            Model::Element(name) => return self.one_of(sets, self.dtd.elements.get_index_of(name)),
            Model::Sequence(parts) | Model::Choice(parts) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.model(sets, part)).collect();
                return if let Model::Choice(_) = model { sets.union(parts) } else { sets.sequence(&parts) };
            }
            Model::Optional(body) => (body, 0, Some(1)),
            Model::Star(body) => (body, 0, None),
            Model::Plus(body) => (body, 1, None),
        };
        let body = self.model(sets, body);
        sets.repeat(body, min, max)
    }
}

fn attribute(sets: &mut Algebra, name: &str, declared: &dtd::Attribute) -> Attribute {
    let text = match &declared.presence {
        Presence::Fixed(value) => sets.text(value),
        _ => values(sets, &declared.kind),
    };
    Attribute { name: name.into(), optional: declared.presence != Presence::Required, text }
}

fn values(sets: &mut Algebra, kind: &AttributeKind) -> Term {
    let (first, is_list): (&[_], _) = match kind {
        AttributeKind::Cdata => return Term::STR,
        AttributeKind::OneOf(words) => {
            let words: Vec<Term> = words.iter().map(|word| sets.text(word)).collect();
            return sets.union(words);
        }
        AttributeKind::Id | AttributeKind::IdRef | AttributeKind::Entity => (&[], false),
        AttributeKind::IdRefs | AttributeKind::Entities => (&[], true),
        AttributeKind::Token => (&NAME_REST, false),
        AttributeKind::Tokens => (&NAME_REST, true),
    };
    let mut class = |more: &[(char, char)]| sets.class(CharSet::from_ranges(NAME_START.iter().chain(more).copied()));
    let (first, later) = (class(first), class(&NAME_REST));
    let rest = sets.star(later);
    let word = sets.concat(first, rest);
    if !is_list {
        return word;
    }
    let space = sets.text(" ");
    let next = sets.concat(space, word);
    let others = sets.star(next);
    sets.concat(word, others)
}

/// The test of a document's root, which may be any element that is declared.
pub fn dtd_validator(dtd: Arc<Dtd>, budget: u32) -> Search<Trees> {
    let (mut sets, all) = (Algebra::with_budget(budget), 0..dtd.elements.len());
    let root = DtdTypes::new(dtd).build(&mut sets, all)?;
    // As the XML standard calls them.
    let kinds = [
        ("Name", AttributeKind::Id),
        ("Names", AttributeKind::IdRefs),
        ("Nmtoken", AttributeKind::Token),
        ("Nmtokens", AttributeKind::Tokens),
    ];
    let names = kinds.map(|(name, kind)| (name.to_owned(), values(&mut sets, &kind)));
    let automaton = compile(&mut sets, &[Ordered::Longest(root)])?;
    compile_trees(&mut sets, &automaton, Term::PLAIN, Some(&names))
}

/// An error in the text of a DTD's file, which messages call `name`.
pub fn dtd_fault(name: String, error: dtd::Error, sources: &mut Sources) -> Diagnostic {
    let (start, end) = (error.at as u32, error.text.ceil_char_boundary(error.at + 1) as u32);
    let code = if error.kind == ErrorKind::Limit { Code::TooComplex } else { Code::Syntax };
    Diagnostic::error(code, Span { file: sources.add(name, error.text), start, end }, error.message)
}

impl Checker<'_> {
    /// The types of the DTDs in scope, by their full names.
    pub fn dtd_type_names(&mut self) -> Vec<(String, Term)> {
        let mut names = Vec::new();
        for (prefix, dtd) in self.scopes.visible_uses().filter_map(|(prefix, used)| Some((prefix, used.dtd?))) {
            let types = &mut self.modules.dtds[dtd];
            let all = types.named_groups(&mut self.sets).into_iter().chain(types.named());
            names.extend(all.map(|(name, set)| (format!("{prefix}::{name}"), set)));
        }
        names
    }

    /// The same names, and those of the types that nothing has needed yet.
    pub fn dtd_member_names(&mut self) -> Vec<String> {
        let mut names = Vec::new();
        for (prefix, dtd) in self.scopes.visible_uses().filter_map(|(prefix, used)| Some((prefix, used.dtd?))) {
            let groups = self.modules.dtds[dtd].groups();
            names.extend(
                self.modules.dtds[dtd].names.keys().chain(groups.keys()).map(|name| format!("{prefix}::{name}")),
            );
        }
        names
    }

    /// `module::name`, where the module is the DTD with this index.
    pub fn dtd_type(&mut self, dtd: usize, module: &Name, name: &Name) -> Outcome<Type> {
        let types = &mut self.modules.dtds[dtd];
        let (rivals, help): (Vec<String>, _) = match types.names.get(&name.text).map(Vec::as_slice) {
            Some(&[element]) => return Ok(Type::Sequence(types.build(&mut self.sets, [element])?)),
            Some(several) => (
                several.iter().map(|&index| format!("<{}>", name_of(&types.dtd, index))).collect(),
                "write the element's type out, or take the element from a parent's content with a pattern",
            ),
            None => match types.groups().get(&name.text).map(Vec::as_slice) {
                Some([(_, group)]) => {
                    let set = types.group(&mut self.sets, &name.text, group);
                    types.define(&mut self.sets)?;
                    return Ok(Type::Sequence(set));
                }
                Some(several) => {
                    (several.iter().map(|(entity, _)| format!("%{entity};")).collect(), "write the type out")
                }
                None => {
                    let groups = types.groups();
                    let known = types.names.keys().chain(groups.keys()).map(String::as_str).collect();
                    let error = no_member(known, module, name, "type");
                    return self.refuse(error);
                }
            },
        };
        let message = format!("`{}::{}` could be {}", module.text, name.text, rivals.join(" or "));
        self.refuse(Diagnostic::error(Code::DuplicateName, name.span, message).help(help))
    }
}
