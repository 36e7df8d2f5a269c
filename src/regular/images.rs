//! Sets made by changing what is inside the elements of another, at every depth.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::formula::{Formula, Operation};
use super::items::{Elements, Names, XmlName};
use super::mentions::Part;
use super::shapes::{Attribute, Content, Opaque, Shape, ShapeId};
use super::term::Node;
use super::{Algebra, CharSet, ItemSet, Search, Term};

struct Substitution<'a> {
    algebra: &'a mut Algebra,
    bindings: &'a [(u32, Content)],
    affected: HashMap<Part, bool>,
    terms: HashMap<Term, Term>,
    shapes: HashMap<Shape, Progress>,
}

#[derive(Clone, Copy)]
enum Progress {
    /// With the shape reserved for it, if its content has led back to it.
    Started(Option<ShapeId>),
    Done(Formula),
}

impl Algebra {
    /// The values of a set, with each opaque value of a bound kind replaced by any value of its binding.
    ///
    /// This is an image and not a change of spelling: `<a>[X] - <a>[Str]` is `<a>[X]`, and stays so if `X` is `Str`.
    pub fn substitute(&mut self, content: Content, bindings: &[(u32, Content)]) -> Search<Content> {
        self.question(|algebra| {
            let (affected, terms, shapes) = Default::default();
            Substitution { algebra, bindings, affected, terms, shapes }.content(content)
        })
    }
}

impl Substitution<'_> {
    fn affects(&mut self, part: Part) -> Search<bool> {
        let is_bound = |opaque: &Opaque| self.bindings.iter().any(|binding| binding.0 == opaque.kind);
        self.algebra.mentions(part, is_bound, &mut self.affected)
    }

    fn content(&mut self, content: Content) -> Search<Content> {
        let mut image = Content::of(self.term(content.sequences)?);
        for ty in self.algebra.opaque_types(content.opaque)? {
            let more = match ty {
                None => Content { sequences: Term::NEVER, opaque: Formula::TRUE },
                Some(ty) => self.opaque(&ty)?,
            };
            image = self.algebra.combine_contents(Operation::Or, image, more);
        }
        Ok(image)
    }

    fn opaque(&mut self, ty: &Opaque) -> Search<Content> {
        if let Some(binding) = self.bindings.iter().find(|binding| binding.0 == ty.kind) {
            return Ok(binding.1);
        }
        let parts = ty.parts.iter().map(|&(part, variance)| Ok((self.content(part)?, variance)));
        let parts = parts.collect::<Search<_>>()?;
        Ok(self.algebra.opaque_content(Opaque { parts, ..ty.clone() }))
    }

    fn term(&mut self, term: Term) -> Search<Term> {
        self.algebra.spend(1)?;
        if let Some(&known) = self.terms.get(&term) {
            return Ok(known);
        }
        if !self.affects(Part::Term(term))? {
            return Ok(term);
        }
        let image = match self.algebra.node(term).clone() {
            Node::Item(set) => self.items(&self.algebra.shared_set(set))?,
            Node::And(..) | Node::Minus(..) => {
                let mut graph = self.algebra.useful_moves(term)?;
                graph.try_relabel(|label| self.term(label))?;
                self.algebra.accepted_by(&graph)
            }
            _ => {
                let inner = self.algebra.spelled_with(term).into_iter().filter_map(Part::term);
                let inner = inner.map(|inner| Ok((inner, self.term(inner)?))).collect::<Search<HashMap<_, _>>>()?;
                self.algebra.respelled(term, |part| inner[&part])
            }
        };
        self.terms.insert(term, image);
        Ok(image)
    }

    fn items(&mut self, set: &ItemSet) -> Search<Term> {
        let mut parts = vec![ItemSet::from(set.chars().clone())];
        for (names, formula) in set.elements().groups() {
            for clause in self.algebra.clauses(formula)?.iter() {
                let mut affected = false;
                for &(fact, _) in clause {
                    affected |= self.affects(Part::Shape(fact))?;
                }
                let elements = Elements::new(&names, self.algebra.clause_formula(clause));
                if !affected {
                    parts.push(elements.into());
                    continue;
                }
                for (_, product) in self.algebra.exact_alternatives(&elements)? {
                    let excess = product.excess(Content::WHATEVER).map(|shape| self.algebra.having_shape(shape));
                    let image = self.shape(product.shape)?;
                    let image = self.algebra.combine(Operation::Minus, image, excess.unwrap_or(Formula::FALSE));
                    parts.push(Elements::new(&names, image).into());
                }
            }
        }
        let image = self.algebra.all_items_of(&parts);
        Ok(self.algebra.item(image))
    }

    fn shape(&mut self, shape: Shape) -> Search<Formula> {
        match self.shapes.get_mut(&shape) {
            Some(Progress::Done(formula)) => return Ok(*formula),
            Some(Progress::Started(reserved)) => {
                let id = *reserved.get_or_insert_with(|| self.algebra.reserve_shape());
                return Ok(self.algebra.fact(id.0));
            }
            None => self.shapes.insert(shape.clone(), Progress::Started(None)),
        };
        let image = shape.with_content(self.content(shape.content)?);
        if let Progress::Started(Some(id)) = self.shapes[&shape] {
            self.algebra.define_shape(id, image.clone());
        }
        let formula = self.algebra.having_shape(image);
        self.shapes.insert(shape, Progress::Done(formula));
        Ok(formula)
    }
}

/// All that has been seen in the elements of one name.
struct Merged {
    id: ShapeId,
    shapes: Vec<Shape>,
    children: Vec<ItemSet>,
}

impl Algebra {
    /// A superset of a set that has grown, which can itself be outgrown only so often: any arrangement of its items,
    /// or the same arrangements if it is only the elements that have grown.
    pub fn coarsened(&mut self, before: Term, after: Term) -> Search<Term> {
        let (known, items) = (self.items_in(before)?, self.items_in(after)?);
        let new = self.items_without(&items, &known);
        let new = self.alternatives(new.elements())?;
        if new.is_empty() {
            let item = self.item(items);
            return Ok(self.star(item));
        }
        let growing: Vec<ItemSet> = new.iter().map(|(names, _)| Elements::new(names, Formula::TRUE).into()).collect();
        // If merging those was not enough before, something inside them grows.
        let growing =
            if self.approximation_in(before).is_some() { ItemSet::all() } else { self.all_items_of(&growing) };
        let items = self.merged_by_name(&items, growing.elements())?;
        let item = self.item(items);
        let (arranged, before, after) = (self.star(item), self.outline(before)?, self.outline(after)?);
        Ok(if self.is_subset(after, before)? { self.and(arranged, after) } else { arranged })
    }

    /// The sequences of characters and names, whatever the elements hold.
    fn outline(&mut self, term: Term) -> Search<Term> {
        self.map_items(term, |algebra, items| {
            let named =
                items.elements().groups().into_iter().map(|(names, _)| Elements::new(&names, Formula::TRUE).into());
            let parts: Vec<ItemSet> = named.chain([items.chars().clone().into()]).collect();
            let outline = algebra.all_items_of(&parts);
            Ok(algebra.item(outline))
        })
    }

    /// A superset of `items` that further nesting will not outgrow. Elements that are, or hold, one with a name in
    /// `growing` become one shape for each name, which holds any arrangement of what any of them held.
    fn merged_by_name(&mut self, items: &ItemSet, growing: &Elements) -> Search<ItemSet> {
        self.question(|algebra| {
            let mut merging =
                Merging { algebra, growing, merged: IndexMap::new(), seen: HashSet::default(), pending: Vec::new() };
            let outermost = merging.items(items)?;
            while let Some((key, shape)) = merging.pending.pop() {
                let inside = merging.algebra.items_in(shape.content.sequences)?;
                let children = merging.items(&inside)?;
                merging.merged[key].children.push(children);
                merging.merged[key].shapes.push(shape);
            }
            for Merged { id, shapes, children } in merging.merged.into_values() {
                let shape = algebra.merged_shape(&shapes, &children)?;
                algebra.define_shape(id, shape);
            }
            Ok(outermost)
        })
    }

    fn merged_shape(&mut self, shapes: &[Shape], children: &[ItemSet]) -> Search<Shape> {
        let names: std::collections::BTreeSet<&XmlName> =
            shapes.iter().flat_map(|shape| &shape.attributes).map(|attribute| &attribute.name).collect();
        let mut attributes = Vec::new();
        for name in names {
            let each: Vec<Attribute> = shapes.iter().map(|shape| shape.attribute(name)).collect();
            let mut text = self.union(each.iter().map(|attribute| attribute.text));
            if each.iter().any(|attribute| attribute.text != text && attribute.text != Term::NEVER) {
                let chars: CharSet = self.items_in(text)?.chars().clone();
                let one = self.class(chars);
                text = self.star(one);
            }
            attributes.push(Attribute { name: name.clone(), optional: each.iter().any(|it| it.optional), text });
        }
        let child = self.all_items_of(children);
        let child = self.item(child);
        let only_opaque = shapes.iter().all(|shape| shape.content.sequences == Term::NEVER);
        let sequences = if only_opaque { Term::NEVER } else { self.star(child) };
        let opaque =
            shapes.iter().fold(Formula::FALSE, |all, shape| self.combine(Operation::Or, all, shape.content.opaque));
        Ok(Shape::new(attributes, shapes.iter().any(|shape| shape.open), Content { sequences, opaque }))
    }
}

struct Merging<'a> {
    algebra: &'a mut Algebra,
    growing: &'a Elements,
    merged: IndexMap<Names, Merged>,
    seen: HashSet<(usize, Shape)>,
    pending: Vec<(usize, Shape)>,
}

impl Merging<'_> {
    fn grows(&self, elements: &Elements) -> bool {
        let is_in = |a: &Elements, b: &Elements| {
            a.named.iter().any(|(name, formula)| *formula != Formula::FALSE && b.of_name(name) != Formula::FALSE)
        };
        is_in(elements, self.growing) || (elements.others != Formula::FALSE && self.growing.others != Formula::FALSE)
    }

    fn items(&mut self, items: &ItemSet) -> Search<ItemSet> {
        let mut parts = vec![ItemSet::from(items.chars().clone())];
        for (names, shape) in self.algebra.alternatives(items.elements())? {
            let own = self.algebra.element(&names, shape.clone());
            let term = self.algebra.item(own.clone());
            let mentioned: Vec<Rc<ItemSet>> = self.algebra.mentioned(term)?.sets;
            if !mentioned.iter().any(|set| self.grows(set.elements())) {
                parts.push(own);
                continue;
            }
            let keys = match names {
                Names::Only(names) => names.into_iter().map(|name| Names::Only(vec![name])).collect(),
                Names::Except(_) => vec![Names::ALL],
            };
            for names in keys {
                let entry = self.merged.entry(names.clone());
                let key = entry.index();
                let fresh = || Merged { id: self.algebra.reserve_shape(), shapes: Vec::new(), children: Vec::new() };
                let id = entry.or_insert_with(fresh).id;
                parts.push(self.algebra.element_with(&names, id));
                if self.seen.insert((key, shape.clone())) {
                    self.pending.push((key, shape.clone()));
                }
            }
        }
        Ok(self.algebra.all_items_of(&parts))
    }
}
