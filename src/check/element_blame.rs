//! Finding, in a witness that is a tree, the element that is wrong, why, and where the script builds it.

use super::checker::Checker;
use super::describe::literal;
use super::fit::conversion_advice;
use super::types::Type;
use crate::diagnostic::Span;
use crate::regular::{Attribute, Elements, Formula, Item, ItemSet, Names, Search, Shape, Term, Word, XmlName, quote};

/// The most names that a message lists.
const LISTED: usize = 8;
/// A larger witness is not looked into.
const LARGEST_WITNESS: u64 = 10_000;

pub struct Misfit {
    pub element: Word,
    pub built_at: Option<Span>,
    pub cause: String,
    pub help: Option<String>,
}

/// A cause, and perhaps the way out.
type Complaint = (String, Option<String>);

/// How an element that holds a value of this type could hold a sequence.
fn sequence_advice(held: &Type) -> Option<&'static str> {
    Some(match held {
        Type::Int | Type::Float | Type::Bool => "write it into a string, as in `\"${n}\"`",
        Type::List(entry) if matches!(**entry, Type::Sequence(_)) => {
            "the element holds a list: `join(list, \"\")` makes one sequence of it"
        }
        Type::List(_) => "the element holds a list: `map` its entries to text or elements, then `join(list, \"\")`",
        _ => return conversion_advice(held, &Type::STR),
    })
}

fn listed(mut things: Vec<String>) -> String {
    if things.len() > LISTED {
        let more = things.split_off(LISTED - 1).len();
        things.push(format!("{more} others"));
    }
    match things.pop() {
        Some(last) if !things.is_empty() => format!("{} or {last}", things.join(", ")),
        last => last.unwrap_or("nothing".into()),
    }
}

impl Checker<'_> {
    /// An innermost element of a witness that `wanted` allows nowhere, if there is one.
    pub fn misfitting_element(&mut self, found: Term, wanted: Term, witness: &Word) -> Search<Option<Misfit>> {
        if witness.is_text() || witness.cost().size > LARGEST_WITNESS {
            return Ok(None);
        }
        let allowed = self.items_anywhere(wanted)?;
        let Some(element) = self.innermost_outside(witness, &allowed)?.filter(|_| allowed.has_elements()) else {
            return Ok(None);
        };
        let given = self.items_anywhere(found)?;
        let Some((cause, help)) = self.cause(&element, &given, &allowed)? else { return Ok(None) };
        let element = Word(vec![element]);
        let (just_it, given, mut built_at) = (self.sets.word(&element.0), self.sets.item(given), None);
        for (set, span) in self.built_elements.clone().into_iter().rev() {
            if self.sets.is_subset(just_it, set)? && self.sets.is_subset(set, given)? {
                built_at = Some(span);
                break;
            }
        }
        Ok(Some(Misfit { element, built_at, cause, help }))
    }

    fn items_anywhere(&mut self, term: Term) -> Search<ItemSet> {
        let sets = self.sets.mentioned(term)?.sets;
        Ok(self.sets.all_items_of(&sets))
    }

    fn innermost_outside(&mut self, word: &Word, allowed: &ItemSet) -> Search<Option<Item>> {
        for item in &word.0 {
            let Item::Element(_, body) = item else { continue };
            let (inner, set) = (self.innermost_outside(&body.content, allowed)?, self.sets.set_id(allowed.clone()));
            if inner.is_some() || !self.sets.holds_item(set, item)? {
                return Ok(inner.or_else(|| Some(item.clone())));
            }
        }
        Ok(None)
    }

    /// Advice on the opaque content of some of these elements, which a witness shows as `shown`.
    fn opaque_advice(&mut self, elements: &ItemSet, shown: &str) -> Search<Option<String>> {
        let content = self.sets.contents(elements)?;
        let mut types = self.sets.opaque_types(content.opaque)?.into_iter().flatten();
        let Some(opaque) = types.find(|opaque| opaque.spelling.join("…") == shown) else { return Ok(None) };
        Ok(self.type_of_opaque(&opaque)?.and_then(|held| sequence_advice(&held)).map(String::from))
    }

    fn cause(&mut self, element: &Item, given: &ItemSet, allowed: &ItemSet) -> Search<Option<Complaint>> {
        let Item::Element(name, body) = element else { return Ok(None) };
        let named = Elements::new(&Names::Only(vec![name.clone()]), Formula::TRUE).into();
        let (given, named) = (self.sets.shared_items(given, &named), self.sets.shared_items(allowed, &named));
        let (mut contents, mut complaint) = (Vec::new(), (format!("the type has no `<{name}>` anywhere"), None));
        for (_, shape) in self.sets.alternatives(named.elements())? {
            match self.attribute_complaint(name, &body.attributes, &shape)? {
                Some(found) => complaint = found,
                None => contents.push(shape.content),
            }
        }
        let Some(&first) = contents.first() else { return Ok(Some(complaint)) };
        let content = self.sets.union(contents.iter().map(|content| content.sequences));
        if body.opaque.is_some() || content == Term::NEVER {
            let wanted = self.type_of_content(first)?.map(|ty| self.describe(&ty));
            let help = match &body.opaque {
                Some(shown) if content != Term::NEVER => self.opaque_advice(&given, shown)?,
                _ => None,
            };
            return Ok(wanted.map(|wanted| (format!("`<{name}>` must hold {wanted}"), help)));
        }
        if self.sets.is_plainly_text(content) {
            return Ok(Some((format!("`<{name}>` must hold {}", self.describe_set(content)), None)));
        }
        let items = &body.content.0;
        let right = self.sets.viable_length(content, items)?;
        let read = self.sets.word(&items[..right]);
        let rest = self.sets.drop_prefix(content, read)?;
        let next = self.sets.first_items(rest)?;
        let names = next.elements().named.iter().filter(|entry| entry.1 != Formula::FALSE);
        let mut expected: Vec<String> = (!next.chars().is_empty()).then(|| "text".into()).into_iter().collect();
        expected.extend(self.sets.is_nullable(rest).then(|| "the end".into()));
        expected.extend(names.map(|entry| format!("`<{}>`", entry.0)));
        expected.extend((next.elements().others != Formula::FALSE).then(|| "an element".into()));
        let met = match items.get(right) {
            Some(Item::Element(child, _)) if next.elements().of_name(child) == Formula::FALSE => {
                format!("has `<{child}>`")
            }
            Some(item) => format!("has {}", literal(&Word(vec![item.clone()]))),
            None => "ends".into(),
        };
        Ok(Some((format!("`<{name}>` {met} where it must have {}", listed(expected)), None)))
    }

    fn attribute_complaint(
        &mut self,
        tag: &str,
        given: &[(XmlName, String)],
        shape: &Shape,
    ) -> Search<Option<Complaint>> {
        for (name, value) in given {
            let (allowed, text) = (shape.attribute(name).text, self.sets.text(value));
            if allowed == Term::NEVER {
                let help =
                    format!("leave `{name}` out, or take it off with `xml::remove_attribute(e, {})`", quote(name));
                return Ok(Some((format!("`<{tag}>` has no attribute `{name}` in the type"), Some(help))));
            } else if !self.sets.is_subset(text, allowed)? {
                let (allowed, value) = (self.describe_set(allowed), quote(value));
                return Ok(Some((format!("the attribute `{name}` of `<{tag}>` must be {allowed}, not {value}"), None)));
            }
        }
        let missing = shape.attributes.iter().find(|it| !it.optional && given.iter().all(|(name, _)| *name != it.name));
        Ok(missing.map(|Attribute { name, .. }| {
            let help = format!("add it, as in `<{tag} {name}=…>`, or with `xml::set_attribute(e, {}, …)`", quote(name));
            (format!("`<{tag}>` must have the attribute `{name}`"), Some(help))
        }))
    }
}
