//! Whether a value is in a type.
//!
//! A type variable, or a module's opaque type, may hold anything. So a value *may* be in a type, or is *surely* in
//! it, and it may be in `A - B` if it may be in `A` and is not surely in `B`. For text and plain elements the two
//! questions are one.

use std::rc::Rc;

use super::value::{Element, Item, Value};
use crate::check::notes::{Notes, Signature, Type};
use crate::regular::{Algebra, Content, Opaque, Search, SetId, Shape, Term};

pub struct Members<'a> {
    pub sets: std::cell::RefMut<'a, Algebra>,
    kinds: &'a [Type],
}

impl<'a> Members<'a> {
    pub fn of(notes: &'a Notes) -> Self {
        Members { sets: notes.sets.borrow_mut(), kinds: &notes.kinds }
    }

    pub fn holds(&mut self, ty: &Type, value: &Value) -> Search<bool> {
        let parts: Vec<(&Type, &Value)> = match (ty, value) {
            (Type::Abstract(..), _) => Vec::new(),
            (Type::Int, Value::Int(_)) | (Type::Bool, Value::Bool(_)) => Vec::new(),
            (Type::Float, Value::Float(x)) => return Ok(x.is_finite()),
            (&Type::Sequence(set), Value::Sequence(items)) => return self.set_holds(set, items, false),
            (Type::Option(inner), Value::Option(held)) => held.iter().map(|held| (&**inner, &**held)).collect(),
            (Type::List(entry), Value::List(entries)) => entries.iter().map(|value| (&**entry, value)).collect(),
            (Type::Map(keys, values), Value::Map(map)) => {
                map.iter().flat_map(|(key, value)| [(&**keys, key), (&**values, value)]).collect()
            }
            (Type::Tuple(types), Value::Tuple(fields)) if types.len() == fields.len() => {
                types.iter().zip(fields.iter()).collect()
            }
            (Type::Record(names, types), Value::Record(fields))
                if names.sorted.iter().eq(fields.iter().map(|field| &field.0)) =>
            {
                types.iter().zip(fields.iter().map(|field| &field.1)).collect()
            }
            (Type::Function(_), Value::Function(function)) => {
                let Some(own) = &function.ty else { return Ok(false) };
                return Ok(own.is_subtype(ty, &mut self.sets)? || self.is_abstract(own)? || self.is_abstract(ty)?);
            }
            _ => return Ok(false),
        };
        parts.into_iter().try_fold(true, |all, (ty, value)| Ok(all && self.holds(ty, value)?))
    }

    fn is_abstract(&mut self, ty: &Type) -> Search<bool> {
        if let &Type::Sequence(set) = ty {
            return self.sets.mentions_opaque(set);
        }
        ty.parts()
            .into_iter()
            .try_fold(matches!(ty, Type::Abstract(..)), |any, part| Ok(any || self.is_abstract(part)?))
    }

    pub fn set_holds(&mut self, set: Term, items: &[Item], surely: bool) -> Search<bool> {
        let rests = items.iter().try_fold(vec![set], |rests, item| self.step(&rests, item, surely))?;
        Ok(self.can_end(&rests))
    }

    pub fn holds_text(&mut self, set: Term, text: &str) -> Search<bool> {
        let rests = self.after_text(vec![set], text)?;
        Ok(self.can_end(&rests))
    }

    pub fn after_text(&mut self, sets: Vec<Term>, text: &str) -> Search<Vec<Term>> {
        text.chars().try_fold(sets, |rests, c| self.step(&rests, &Item::Char(c), false))
    }

    pub fn can_end(&self, rests: &[Term]) -> bool {
        rests.iter().any(|&rest| self.sets.is_nullable(rest))
    }

    /// What may follow an item in any of some sets.
    pub fn step(&mut self, sets: &[Term], item: &Item, surely: bool) -> Search<Vec<Term>> {
        let mut rests = Vec::new();
        for &set in sets {
            for &(items, rest) in self.sets.moves(set)?.iter() {
                if self.is_among(item, items, surely)? {
                    rests.push(rest);
                }
            }
        }
        rests.sort_unstable();
        rests.dedup();
        Ok(rests)
    }

    fn is_among(&mut self, item: &Item, items: SetId, surely: bool) -> Search<bool> {
        let element = match item {
            Item::Char(c) => return Ok(self.sets.set(items).chars().contains(*c)),
            Item::Element(element) => element,
        };
        let formula = self.sets.set(items).elements().of_name(&element.name);
        'clauses: for clause in self.sets.clauses(formula)?.iter() {
            for &(shape, wanted) in clause {
                if self.has_shape(element, shape, surely == wanted)? != wanted {
                    continue 'clauses;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn has_shape(&mut self, element: &Element, fact: u32, surely: bool) -> Search<bool> {
        if let Some(&known) = element.shapes.borrow().get(&(fact, surely)) {
            return Ok(known);
        }
        let shape = self.sets.shape(fact)?;
        let found =
            self.allows_attributes(&shape, element)? && self.contains(shape.content, &element.content, surely)?;
        element.shapes.borrow_mut().insert((fact, surely), found);
        Ok(found)
    }

    pub fn allows_attributes(&mut self, shape: &Shape, element: &Element) -> Search<bool> {
        let complete = shape.attributes.iter().all(|it| it.optional || element.attributes.contains_key(&*it.name));
        element.attributes.iter().try_fold(complete, |all, (name, value)| {
            Ok(all && self.holds_text(shape.attribute(&name.as_str().into()).text, value)?)
        })
    }

    fn contains(&mut self, content: Content, value: &Value, surely: bool) -> Search<bool> {
        if content == Content::WHATEVER {
            return Ok(true);
        }
        if let Value::Sequence(items) = value
            && self.set_holds(content.sequences, items, surely)?
        {
            return Ok(true);
        }
        if surely {
            return Ok(false);
        }
        for opaque in self.sets.opaque_types(content.opaque)? {
            let fits = match opaque {
                None => !matches!(value, Value::Sequence(_)),
                Some(opaque) => self.type_of(&opaque)?.map_or(Ok(true), |ty| self.holds(&ty, value))?,
            };
            if fits {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` if one of its parts has no one type.
    fn type_of(&mut self, opaque: &Opaque) -> Search<Option<Type>> {
        let mut parts = Vec::new();
        for (content, _) in &opaque.parts {
            parts.push(match &self.sets.opaque_types(content.opaque)?[..] {
                [] => Some(Type::Sequence(content.sequences)),
                [Some(inner)] => self.type_of(inner)?,
                _ => None,
            });
        }
        let Some(parts) = parts.into_iter().collect::<Option<Vec<Type>>>() else { return Ok(None) };
        Ok(Some(match (&self.kinds[opaque.kind as usize], &parts[..]) {
            (Type::Function(_), [parameters @ .., result, Type::Sequence(prints)]) => {
                let (parameters, result) = (parameters.to_vec(), result.clone());
                Type::Function(Rc::new(Signature { parameters, result, prints: *prints }))
            }
            (kind, _) => kind.with_parts(parts),
        }))
    }
}
