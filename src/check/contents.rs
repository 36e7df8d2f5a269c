//! Types as what an element holds, and back. The algebra knows an opaque type only by its kind and its parts.

use std::rc::Rc;

use indexmap::IndexMap;

use super::checker::{Checker, Outcome, Stop};
use super::describe::field_name;
use super::types::{Fields, Signature, Type};
use crate::regular::{Content, Opaque, Search, Term, Variance};

/// Types with their parts left out, numbered. Each is under a key that forgets the order of a record's fields.
pub type Kinds = IndexMap<Type, Type>;

/// What stands before each part, and after the last.
fn around(open: &str, labels: Vec<String>, close: &str) -> Vec<String> {
    let separated =
        labels.into_iter().enumerate().map(|(at, label)| format!("{}{label}", if at == 0 { open } else { ", " }));
    let mut pieces: Vec<String> = separated.collect();
    pieces.push(if pieces.is_empty() { format!("{open}{close}") } else { close.into() });
    pieces
}

impl Checker<'_> {
    pub fn kind_of(&mut self, ty: &Type) -> u32 {
        let mut bare = ty.with_parts(vec![Type::NEVER; ty.parts().len()]);
        if let Type::Function(signature) = &mut bare {
            Rc::make_mut(signature).prints = Term::EMPTY;
        }
        let key = match &bare {
            Type::Record(fields, parts) => {
                Type::Record(Rc::new(Fields { sorted: fields.sorted.clone(), written: Vec::new() }), parts.clone())
            }
            _ => bare.clone(),
        };
        let entry = self.kinds.entry(key);
        let kind = entry.index() as u32;
        entry.or_insert(bare);
        kind
    }

    pub fn content_of(&mut self, ty: &Type) -> Outcome<Content> {
        let unlabelled = vec![String::new(); ty.parts().len()];
        let spelling = match ty {
            &Type::Sequence(set) => return Ok(Content::of(set)),
            Type::Error => return Err(Stop::Reported),
            Type::Option(_) => around("Option[", unlabelled, "]"),
            Type::List(_) => around("List[", unlabelled, "]"),
            Type::Map(..) => around("Map[", unlabelled, "]"),
            Type::Tuple(_) => around("(", unlabelled, ")"),
            Type::Record(fields, _) => {
                around("(", fields.sorted.iter().map(|name| field_name(name) + ": ").collect(), ")")
            }
            Type::Abstract(name, parts) if !parts.is_empty() => {
                around(&(self.abstract_name(name) + "["), unlabelled, "]")
            }
            Type::Function(signature) => {
                let prints = (signature.prints != Term::EMPTY).then(|| " prints ".to_string());
                around("fn(", unlabelled[1..].into(), ") -> ")
                    .into_iter()
                    .chain(prints)
                    .chain([String::new()])
                    .collect()
            }
            Type::Abstract(name, _) => vec![self.abstract_name(name)],
            Type::Int | Type::Float | Type::Bool => vec![self.describe(ty)],
        };
        let mut parts = Vec::new();
        for (index, part) in ty.parts().into_iter().enumerate() {
            parts.push((self.content_of(part)?, ty.variance(index)));
        }
        if let Type::Function(signature) = ty {
            parts.push((Content::of(signature.prints), Variance::Narrower));
        }
        let kind = self.kind_of(ty);
        Ok(self.sets.opaque_content(Opaque { kind, spelling, parts }))
    }

    /// The one type of the values, unless they are of several kinds.
    pub fn type_of_content(&mut self, content: Content) -> Search<Option<Type>> {
        let mut joined = Some(Type::Sequence(content.sequences));
        for opaque in self.sets.opaque_types(content.opaque)? {
            let ty = opaque.map_or(Ok(None), |opaque| self.type_of_opaque(&opaque))?;
            joined = joined.zip(ty).and_then(|(joined, ty)| joined.join(&ty, &mut self.sets));
        }
        Ok(joined)
    }

    pub fn type_of_opaque(&mut self, opaque: &Opaque) -> Search<Option<Type>> {
        let parts = opaque.parts.iter().map(|part| self.type_of_content(part.0));
        let Some(mut parts) = parts.collect::<Search<Option<Vec<Type>>>>()? else { return Ok(None) };
        Ok(Some(match &self.kinds[opaque.kind as usize] {
            Type::Function(_) => {
                let (Some(Type::Sequence(prints)), Some(result)) = (parts.pop(), parts.pop()) else { return Ok(None) };
                Type::Function(Rc::new(Signature { parameters: parts, result, prints }))
            }
            bare => bare.with_parts(parts),
        }))
    }

    /// The kinds of opaque value, with their parts left out, that the elements in a type may hold at any depth.
    pub fn kinds_inside(&mut self, ty: &Type) -> Search<Vec<Type>> {
        let mut kinds = Vec::new();
        if let &Type::Sequence(set) = ty {
            kinds
                .extend(self.sets.mentioned(set)?.opaque.iter().map(|opaque| self.kinds[opaque.kind as usize].clone()));
        }
        for part in ty.parts() {
            kinds.extend(self.kinds_inside(part)?);
        }
        Ok(kinds)
    }
}
