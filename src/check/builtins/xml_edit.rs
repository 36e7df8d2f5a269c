//! Changing an element's name or one of its attributes, and keeping the rest.

use super::xml::alternatives;
use super::{Call, Entry, entry};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, OnTrees};
use crate::check::types::Type;
use crate::regular::{Algebra, Attribute, ItemSet, Names, Search, Shape, Term, XmlName};

pub const TABLE: &[Entry] = &[
    entry("xml::set_attribute(element, name, value)", set_attribute),
    entry("xml::remove_attribute(element, name)", remove_attribute),
    entry("xml::rename(element, name)", rename),
];

/// A name that may be more texts than this is not followed case by case.
const MOST_NAMES: usize = 16;

/// Requires that the second argument is a name, and gives what it may be.
fn given_name(checker: &mut Checker, call: &mut Call) -> Outcome<Term> {
    let (set, any_name) = (call.text(checker, 1)?, checker.standard_set("xml", "Name", call.span)?);
    call.fit(checker, 1, &Type::Sequence(any_name), "test it first, as in `if name is xml::Name { … }`")?;
    Ok(checker.sets.and(set, any_name))
}

/// The members of a set, if they are few.
fn few_names(sets: &mut Algebra, mut rest: Term) -> Search<Option<Vec<XmlName>>> {
    let mut names = Vec::new();
    while let Some(word) = sets.example(rest)? {
        if names.len() == MOST_NAMES {
            return Ok(None);
        }
        names.push(word.to_string().into());
        let found = sets.word(&word.0);
        rest = sets.minus(rest, found);
    }
    Ok(Some(names))
}

fn gives_one_of(checker: &mut Checker, call: Call, operation: OnTrees, elements: &[ItemSet]) -> Outcome<Typed> {
    let all = checker.sets.all_items_of(elements);
    let set = checker.sets.item(all);
    checker.built_elements.insert((set, call.span));
    call.gives(Builtin::Trees(operation), Type::Sequence(set))
}

fn rename(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (before, name) = (alternatives(checker, &call)?, given_name(checker, &mut call)?);
    let names = few_names(&mut checker.sets, name)?.map_or(Names::ALL, Names::Only);
    let after: Vec<_> = before.into_iter().map(|(_, shape)| checker.sets.element(&names, shape)).collect();
    gives_one_of(checker, call, OnTrees::Rename, &after)
}

fn set_attribute(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let value = call.text(checker, 2)?;
    change_attribute(checker, call, Some(value))
}

fn remove_attribute(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    change_attribute(checker, call, None)
}

/// With no value, the attribute is removed.
fn change_attribute(checker: &mut Checker, mut call: Call, value: Option<Term>) -> Outcome<Typed> {
    let (before, name) = (alternatives(checker, &call)?, given_name(checker, &mut call)?);
    let sets = &mut checker.sets;
    let (few, mut after) = (few_names(sets, name)?, Vec::new());
    for (tags, shape) in before {
        let shapes = match &few {
            Some(names) => names.iter().map(|name| with_attribute(&shape, name, value)).collect(),
            None => vec![with_some_attribute(sets, &shape, name, value)?],
        };
        after.extend(shapes.into_iter().map(|shape| sets.element(&tags, shape)));
    }
    gives_one_of(checker, call, OnTrees::WithAttribute, &after)
}

fn with_attribute(shape: &Shape, name: &XmlName, value: Option<Term>) -> Shape {
    let changed = Attribute { name: name.clone(), optional: value.is_none(), text: value.unwrap_or(Term::NEVER) };
    let others = shape.attributes.iter().filter(|attribute| attribute.name != *name).cloned();
    Shape::new(others.chain([changed]).collect(), shape.open, shape.content)
}

/// Any attribute that has one of `names` may or may not be the one that changed.
fn with_some_attribute(sets: &mut Algebra, shape: &Shape, names: Term, value: Option<Term>) -> Search<Shape> {
    let mut attributes = shape.attributes.clone();
    for attribute in &mut attributes {
        let name = sets.text(&attribute.name);
        if sets.is_subset(name, names)? {
            attribute.optional |= value.is_none();
            attribute.text = sets.or(attribute.text, value.unwrap_or(Term::NEVER));
        }
    }
    Ok(Shape::new(attributes, shape.open || value.is_some(), shape.content))
}
