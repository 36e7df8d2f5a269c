//! A set of elements as a union of plain shapes, with no intersection or difference between them.
//!
//! A shape is a product, of its attributes and its content. An element of one product is outside another if it
//! differs in the first attribute, or agrees there and differs in the second, and so on to the content.

use std::rc::Rc;

use foldhash::HashMap;

use super::formula::{Clause, Formula, Operation};
use super::items::{Elements, Names, XmlName};
use super::shapes::{Attribute, Content, Shape};
use super::{Algebra, ItemSet, Search, Term};

#[derive(Clone)]
pub struct Product {
    /// Where `needs_other` is set, this holds a little more than the product does.
    pub shape: Shape,
    /// An element must have an attribute that is none of these.
    pub needs_other: Option<Vec<XmlName>>,
}

impl Product {
    /// What its shape holds and it does not, if anything, whatever the content.
    pub fn excess(&self, content: Content) -> Option<Shape> {
        let any = |name: &XmlName| Attribute { name: name.clone(), optional: true, text: Term::STR };
        Some(Shape::new(self.needs_other.as_ref()?.iter().map(any).collect(), false, content))
    }
}

pub(super) type Products = HashMap<Clause, Rc<[Product]>>;

impl Algebra {
    /// Products whose union is a clause over shapes. Their attributes can all be met; their contents may be empty.
    pub(super) fn products(&mut self, clause: &Clause) -> Search<Rc<[Product]>> {
        if let Some(known) = self.products.get(clause) {
            return Ok(known.clone());
        }
        let shapes = clause.iter().map(|&(fact, holds)| Ok((self.shape(fact)?, holds)));
        let mut shapes: Vec<(Rc<Shape>, bool)> = shapes.collect::<Search<_>>()?;
        shapes.sort_by_key(|shape| !shape.1);
        let mut names: Vec<XmlName> =
            shapes.iter().flat_map(|shape| &shape.0.attributes).map(|it| it.name.clone()).collect();
        names.sort();
        names.dedup();
        let attributes = names.iter().map(|name| Attribute { name: name.clone(), optional: true, text: Term::STR });
        let everything = Shape { attributes: attributes.collect(), open: true, content: Content::WHATEVER };
        let mut products = vec![Product { shape: everything, needs_other: None }];
        for (shape, holds) in &shapes {
            for product in std::mem::take(&mut products) {
                self.spend(1 + names.len())?;
                match (self.with_attributes_of(&product, shape)?, holds) {
                    (None, true) => {}
                    (None, false) => products.push(product),
                    (Some(mut agreeing), _) => {
                        if !holds {
                            self.differing_in_attributes(&product, &agreeing, shape, &mut products)?;
                        }
                        let operation = if *holds { Operation::And } else { Operation::Minus };
                        agreeing.shape.content = self.combine_contents(operation, product.shape.content, shape.content);
                        products.extend((agreeing.shape.content != Content::NEVER).then_some(agreeing));
                    }
                }
            }
        }
        let tidied = |Product { shape, needs_other }| Product {
            shape: Shape::new(shape.attributes, shape.open, shape.content),
            needs_other,
        };
        let products: Rc<[Product]> = products.into_iter().map(tidied).collect();
        self.budget.store(1 + products.len() * (1 + names.len() / 2));
        self.products.insert(clause.clone(), products.clone());
        Ok(products)
    }

    /// The part of a product whose attributes are as a shape asks, unless there is none.
    fn with_attributes_of(&mut self, product: &Product, shape: &Shape) -> Search<Option<Product>> {
        if product.needs_other.is_some() && !shape.open {
            return Ok(None);
        }
        let mut agreeing = product.clone();
        agreeing.shape.open &= shape.open;
        for ours in &mut agreeing.shape.attributes {
            let theirs = shape.attribute(&ours.name);
            (ours.optional, ours.text) = (ours.optional && theirs.optional, self.shared_text(ours.text, theirs.text)?);
            if !ours.optional && ours.text == Term::NEVER {
                return Ok(None);
            }
        }
        Ok(Some(agreeing))
    }

    /// `NEVER` if it is empty, and one of the two if it can be.
    fn shared_text(&mut self, a: Term, b: Term) -> Search<Term> {
        let shared = self.and(a, b);
        Ok(match () {
            _ if self.is_empty(shared)? => Term::NEVER,
            _ if self.is_subset(a, b)? => a,
            _ if self.is_subset(b, a)? => b,
            _ => shared,
        })
    }

    fn differing_in_attributes(
        &mut self,
        product: &Product,
        agreeing: &Product,
        shape: &Shape,
        found: &mut Vec<Product>,
    ) -> Search<()> {
        let mut so_far = product.clone();
        for (at, (ours, shared)) in product.shape.attributes.iter().zip(&agreeing.shape.attributes).enumerate() {
            let allowed = shape.attribute(&ours.name).text;
            let text = if self.is_subset(ours.text, allowed)? { Term::NEVER } else { self.minus(ours.text, allowed) };
            let optional = ours.optional && !shared.optional;
            if optional || text != Term::NEVER {
                self.spend(product.shape.attributes.len())?;
                so_far.shape.attributes[at] = Attribute { name: ours.name.clone(), optional, text };
                found.push(so_far.clone());
            }
            so_far.shape.attributes[at] = shared.clone();
        }
        if product.shape.open && !shape.open {
            so_far.needs_other = Some(product.shape.attributes.iter().map(|it| it.name.clone()).collect());
            found.push(so_far);
        }
        Ok(())
    }

    /// Names and products whose elements are just those of the set, each with some.
    pub(super) fn exact_alternatives(&mut self, elements: &Elements) -> Search<Vec<(Names, Product)>> {
        self.question(|algebra| {
            let mut alternatives = Vec::new();
            for (names, formula) in elements.groups() {
                for clause in algebra.clauses(formula)?.iter() {
                    for mut product in algebra.products(clause)?.iter().cloned() {
                        let content = &mut product.shape.content;
                        if algebra.is_empty(content.sequences)? {
                            content.sequences = Term::NEVER;
                        }
                        if algebra.opaque_types(content.opaque)?.is_empty() {
                            content.opaque = Formula::FALSE;
                        }
                        alternatives.extend((*content != Content::NEVER).then(|| (names.clone(), product)));
                    }
                }
            }
            Ok(alternatives)
        })
    }

    /// Names and shapes whose elements are those of the set, each with some. The one thing lost is that an element
    /// must have an attribute of no particular name.
    pub fn alternatives(&mut self, elements: &Elements) -> Search<Vec<(Names, Shape)>> {
        Ok(self.exact_alternatives(elements)?.into_iter().map(|(names, product)| (names, product.shape)).collect())
    }

    /// All that the elements of a set hold.
    pub fn contents(&mut self, items: &ItemSet) -> Search<Content> {
        let alternatives = self.alternatives(items.elements())?;
        let sequences = self.union(alternatives.iter().map(|(_, shape)| shape.content.sequences));
        let opaque = alternatives.iter().map(|(_, shape)| shape.content.opaque);
        Ok(Content {
            sequences,
            opaque: opaque.fold(Formula::FALSE, |all, more| self.combine(Operation::Or, all, more)),
        })
    }

    /// All that an attribute can be, in the elements of a set that have it.
    pub fn attribute_values(&mut self, items: &ItemSet, name: &XmlName) -> Search<Term> {
        let alternatives = self.alternatives(items.elements())?;
        Ok(self.union(alternatives.iter().map(|(_, shape)| shape.attribute(name).text)))
    }
}
