//! Between flat parse trees and the linked values that a term runs on.

use super::run::{Heap, Value};
use super::term::{Shape, Terms, Type};
use crate::parse_tree::Tree;
use crate::regular::Search;

const OF_ITS_TYPE: &str = "the tree is one of the source";

pub fn value_of(terms: &Terms, ty: Type, tree: &Tree, heap: &mut Heap) -> Search<Value> {
    let (mut choices, mut chars) = (tree.choices.iter(), tree.text.chars());
    let root = heap.store(Value::Unit);
    let mut unfilled = vec![(ty, root)];
    while let Some((ty, cell)) = unfilled.pop() {
        heap.has_room(0)?;
        let mut part = |ty| {
            let cell = heap.store(Value::Unit);
            unfilled.push((ty, cell));
            cell
        };
        let mut pair = |first, second| {
            let second = part(second);
            Value::Pair(part(first), second)
        };
        let value = match terms.shape(ty) {
            Shape::Zero | Shape::One | Shape::Anchor(_) => Value::Unit,
            Shape::Class(_) => Value::Char(chars.next().expect(OF_ITS_TYPE)),
            Shape::Product(first, second) => pair(first, second),
            Shape::Sum(_, right) if choices.next().expect(OF_ITS_TYPE) => Value::Right(part(right)),
            Shape::Sum(left, _) => Value::Left(part(left)),
            Shape::Star(_) if choices.next().expect(OF_ITS_TYPE) => Value::Left(part(Type::ONE)),
            Shape::Star(body) => {
                let more = pair(body, ty);
                Value::Right(heap.store(more))
            }
        };
        heap.set(cell, value);
    }
    Ok(heap.open(root))
}

pub fn tree_of(terms: &Terms, ty: Type, value: Value, heap: &Heap) -> Tree {
    let (mut tree, mut pending) = (Tree::default(), vec![(ty, value)]);
    while let Some((ty, value)) = pending.pop() {
        let shape = terms.shape(ty);
        if let Value::Left(_) | Value::Right(_) = value {
            tree.choices.push(matches!(value, Value::Right(_)) == matches!(shape, Shape::Sum(..)));
        }
        match (shape, value) {
            (_, Value::Char(c)) => tree.text.push(c),
            (Shape::Sum(side, _), Value::Left(cell)) | (Shape::Sum(_, side), Value::Right(cell)) => {
                pending.push((side, heap.get(cell)));
            }
            (Shape::Star(_), Value::Right(more)) => pending.push((ty, heap.get(more))),
            (Shape::Star(body), Value::Pair(head, tail)) => {
                pending.extend([(ty, heap.get(tail)), (body, heap.get(head))]);
            }
            (Shape::Product(e, f), Value::Pair(first, second)) => {
                pending.extend([(f, heap.get(second)), (e, heap.get(first))]);
            }
            _ => {}
        }
    }
    tree
}
