//! Says what a validator found, and what it expected there.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::cursor::Cursor;
use super::grammar::AttributeFault;
use super::table::{NodeId, Table, Track};
use crate::matcher::flat::Element;
use crate::matcher::mismatch::{describe, excerpt, locate};
use crate::pattern::trees::Trees;
use crate::regular::CharSet;

const MOST_NAMES: usize = 12;

pub enum Found<'a> {
    Element(&'a [u8]),
    /// From the first character that does not fit.
    Text(&'a str),
    End,
}

fn shown(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

/// `node` is in the content of `parent`, or before the outermost element.
pub fn unexpected(table: &mut Table, node: NodeId, parent: Option<Element>, found: Found) -> String {
    let end = parent.map(|parent| format!("</{}>", shown(parent.name())));
    let (mut names, mut other_names, mut chars) = (BTreeSet::new(), false, CharSet::empty());
    let (mut types, mut excludes) = (BTreeSet::new(), false);
    for Track { sequence, threads, .. } in &table.keys[node as usize].tracks {
        let test = &table.grammar.trees.sequences[*sequence as usize];
        types.insert(test.shown.as_deref());
        for (set, _) in table.grammar.stepper(*sequence).steps(threads) {
            let elements = &test.elements[set as usize];
            names.extend(elements.named.iter().filter(|entry| !entry.1.is_empty()).map(|entry| &entry.0));
            excludes |= elements.named.iter().any(|entry| entry.1.is_empty());
            other_names |= !elements.others.is_empty();
            chars = chars.union(test.automaton.sets[set as usize].chars());
        }
    }
    let mut wanted: Vec<String> = names.iter().take(MOST_NAMES).map(|name| format!("<{name}>")).collect();
    if other_names || names.len() > MOST_NAMES {
        wanted.push(match names.len().saturating_sub(MOST_NAMES) {
            more if !other_names => format!("one of {more} other elements"),
            _ if names.is_empty() && !excludes => "an element".to_owned(),
            _ => "an element of another name".to_owned(),
        });
    }
    if !chars.is_empty() && parent.is_some() {
        wanted.push(if chars.complement().is_empty() { "text".to_owned() } else { describe(&chars) });
    }
    wanted.extend(end.clone().filter(|_| table.nodes[node as usize].can_end));
    let is_of_text = !matches!(found, Found::Element(_));
    let found = match found {
        Found::Element(name) => format!("<{}>", shown(name)),
        Found::Text(text) => {
            let visible = Some(text.trim_ascii_end()).filter(|visible| !visible.is_empty());
            format!("the text {}", excerpt(visible.unwrap_or(text), 0))
        }
        Found::End => end.unwrap_or_default(),
    };
    let message = match wanted.split_last() {
        None => format!("found {found}, where the type allows nothing"),
        Some((only, [])) => format!("found {found}, expected {only}"),
        Some((last, others)) => format!("found {found}, expected {} or {last}", others.join(", ")),
    };
    match (types.first(), parent) {
        (Some(Some(ty)), Some(parent)) if is_of_text && types.len() == 1 => {
            format!("the content of <{}> is not of type {ty}: {message}", shown(parent.name()))
        }
        _ => message,
    }
}

/// The element has just been opened, and has none of the shapes that the question asks. May give advice too.
#[cold]
pub fn start_tag(cursor: &mut Cursor, question: u32, element: Element) -> (String, Option<String>) {
    let table = &mut cursor.table;
    let shapes = table.questions[question as usize].shapes.iter();
    let faults = shapes.filter_map(|&shape| table.grammar.attribute_fault(shape, element));
    // The shape that was meant is likeliest to be one that knows all the attributes.
    let nearest = faults.min_by_key(|fault| match fault {
        AttributeFault::Missing(_) => 0,
        AttributeFault::Wrong(..) => 1,
        AttributeFault::Unexpected(_) => 2,
    });
    if let Some(fault) = nearest {
        let name = shown(element.name());
        let advice = matches!(fault, AttributeFault::Unexpected(_)).then(|| format!("`<{name} ..>` allows any others"));
        return (attribute(table.grammar.trees, &name, fault), advice);
    }
    let (opened, outer) = cursor.frames.split_last().expect("it is open");
    let parent = outer.last().map(|frame| Element::at(element.sequence, frame.start));
    (unexpected(table, opened.node, parent, Found::Element(element.name())), None)
}

fn attribute(trees: &Trees, element: &str, fault: AttributeFault) -> String {
    let type_of = |sequence: u32| trees.sequences[sequence as usize].shown.as_deref();
    match fault {
        AttributeFault::Missing(test) => {
            let ty = test.value.and_then(type_of).map(|ty| format!(", of type {ty}")).unwrap_or_default();
            format!("<{element}> lacks the attribute `{}`{ty}", test.name)
        }
        AttributeFault::Unexpected(name) => {
            format!("<{element}> has the attribute `{}`, which its type does not name", shown(name))
        }
        AttributeFault::Wrong(test, value, sequence) => {
            let value = shown(value);
            let mismatch = locate(&trees.sequences[sequence as usize].automaton, &value, "value");
            format!(
                "the attribute `{}` of <{element}> is {}, which is not of {}: {}",
                test.name,
                excerpt(&value, mismatch.at),
                type_of(sequence).map_or("its type".to_owned(), |ty| format!("type {ty}")),
                mismatch.explanation
            )
        }
    }
}

/// Each part of the element passed some test, but not those that the type wants together. `node` is before it.
#[cold]
pub fn whole_element(table: &mut Table, node: NodeId, element: Element) -> String {
    let (name, mut types) = (shown(element.name()), BTreeSet::new());
    for Track { sequence, threads, .. } in &table.keys[node as usize].tracks {
        let tests = &table.grammar.trees.sequences[*sequence as usize].elements;
        for (set, _) in table.grammar.stepper(*sequence).steps(threads) {
            types.extend(tests[set as usize].shown.as_deref());
        }
    }
    match types.is_empty() {
        true => format!("the <{name}> that ends here is not one that the type allows at its place"),
        false => format!("the <{name}> that ends here is not of type {}", Vec::from_iter(types).join(" | ")),
    }
}
