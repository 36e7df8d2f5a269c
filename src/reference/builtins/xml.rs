//! The built-in members of the module `xml` that read nothing.

use std::rc::Rc;

use super::Call;
use crate::formats::xml::escape::{self, Unwritable};
use crate::reference::ending::{FailureKind, Outcome, failure};
use crate::reference::machine::Machine;
use crate::reference::value::{Item, Value};

impl Machine<'_> {
    pub fn on_elements(&mut self, call: &Call) -> Outcome {
        let (name, [subject, rest @ ..]) = call.parts() else { return Err(call.is_unknown()) };
        let mut out = Vec::new();
        match (name, rest) {
            ("xml::show", []) => markup(subject, &mut out)?,
            ("xml::text", []) => characters(subject, &mut out)?,
            ("xml::map_children", [function]) => {
                let items = subject.items()?.iter().map(|item| {
                    let Item::Element(element) = item else { return Ok(item.clone()) };
                    let content = self.apply_value(function, &element.content, call.span)?;
                    Item::element(element.name.clone(), element.attributes.clone(), content)
                });
                return items.collect::<Outcome<Vec<_>>>().map(Value::sequence);
            }
            _ => return on_one_element(call, subject, rest),
        }
        Ok(Value::text(&String::from_utf8_lossy(&out)))
    }
}

fn on_one_element(call: &Call, subject: &Value, rest: &[Value]) -> Outcome {
    let [Item::Element(element)] = subject.items()? else { return Err(subject.is_not("one element")) };
    let (mut name, mut attributes) = (element.name.clone(), element.attributes.clone());
    match (&*call.name, rest) {
        ("xml::name", []) => return Ok(Value::text(&name)),
        ("xml::attributes", []) => {
            let pairs = attributes.iter().map(|(name, value)| (Value::text(name), Value::text(value)));
            return Ok(Value::Map(Rc::new(pairs.collect())));
        }
        ("xml::set_attribute", [key, value]) => _ = attributes.insert(key.string()?, value.string()?),
        ("xml::remove_attribute", [key]) => _ = attributes.shift_remove(&key.string()?),
        ("xml::rename", [new]) => name = new.string()?,
        _ => return Err(call.is_unknown()),
    }
    Ok(Value::sequence([Item::element(name, attributes, element.content.clone())?]))
}

fn characters(sequence: &Value, out: &mut Vec<u8>) -> Outcome<()> {
    for item in sequence.items()? {
        match item {
            Item::Char(c) => out.extend(c.to_string().bytes()),
            Item::Element(element) => characters(&element.content, out)?,
        }
    }
    Ok(())
}

fn markup(sequence: &Value, out: &mut Vec<u8>) -> Outcome<()> {
    let unwritable = |fault: Unwritable| failure(FailureKind::Operand, fault.to_string());
    for item in sequence.items()? {
        let element = match item {
            Item::Char(c) => {
                escape::text(c.to_string().as_bytes(), out).map_err(unwritable)?;
                continue;
            }
            Item::Element(element) => element,
        };
        out.extend(format!("<{}", element.name).bytes());
        for (name, value) in &element.attributes {
            out.extend(format!(" {name}=\"").bytes());
            escape::attribute(value.as_bytes(), out).map_err(unwritable)?;
            out.push(b'"');
        }
        if element.content.items()?.is_empty() {
            out.extend(b"/>");
        } else {
            out.push(b'>');
            markup(&element.content, out)?;
            out.extend(format!("</{}>", element.name).bytes());
        }
    }
    Ok(())
}
