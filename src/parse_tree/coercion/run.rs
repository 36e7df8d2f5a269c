//! Running a checked term on a parse tree, with an explicit stack.
//!
//! No rule copies a value, so a cell is free again as soon as it is opened. A list is laid out as `1 + E × E*` is,
//! which makes `wrap` free.

use super::term::{Axiom, Node, Rule, Shape, Term, Terms};
use crate::regular::{Search, TooComplex};

#[derive(Clone, Copy)]
pub struct Cell(u32);

#[derive(Clone, Copy)]
pub enum Value {
    Unit,
    Char(char),
    Left(Cell),
    Right(Cell),
    Pair(Cell, Cell),
}

pub struct Heap {
    cells: Vec<Value>,
    free: Vec<Cell>,
    limit: usize,
}

/// What is to be done with the value being computed.
enum Frame {
    Then(Term),
    /// It is the right side of a sum, or the left.
    Tag(bool),
    /// It is the first of a pair, whose second has yet to go through the term.
    Before(Term, Cell),
    /// It is the second of a pair.
    After(Cell),
}

impl Heap {
    pub fn new(limit: usize) -> Self {
        Heap { cells: Vec::new(), free: Vec::new(), limit: limit.min(1 << 31) }
    }

    /// Fails once the cells, with as many others, pass the limit.
    pub fn has_room(&self, others: usize) -> Search<()> {
        if self.cells.len() + others <= self.limit { Ok(()) } else { Err(TooComplex) }
    }

    pub fn store(&mut self, value: Value) -> Cell {
        let cell = self.free.pop().unwrap_or_else(|| {
            self.cells.push(Value::Unit);
            Cell(self.cells.len() as u32 - 1)
        });
        self.set(cell, value);
        cell
    }

    pub fn set(&mut self, cell: Cell, value: Value) {
        self.cells[cell.0 as usize] = value;
    }

    pub fn get(&self, cell: Cell) -> Value {
        self.cells[cell.0 as usize]
    }

    pub fn open(&mut self, cell: Cell) -> Value {
        self.free.push(cell);
        self.get(cell)
    }

    fn tag(&mut self, is_right: bool, value: Value) -> Value {
        let cell = self.store(value);
        if is_right { Value::Right(cell) } else { Value::Left(cell) }
    }

    fn untag(&mut self, value: Value) -> (bool, Value) {
        match value {
            Value::Left(cell) => (false, self.open(cell)),
            Value::Right(cell) => (true, self.open(cell)),
            _ => unreachable!("the term was checked"),
        }
    }

    fn pair(&mut self, first: Value, second: Value) -> Value {
        Value::Pair(self.store(first), self.store(second))
    }

    fn unpair(&mut self, value: Value) -> (Value, Value) {
        let Value::Pair(first, second) = value else { unreachable!("the term was checked") };
        (self.open(first), self.open(second))
    }
}

pub fn run(terms: &Terms, root: Term, heap: &mut Heap, mut value: Value) -> Search<Value> {
    let mut frames = vec![Frame::Then(root)];
    while let Some(frame) = frames.pop() {
        heap.has_room(frames.len())?;
        value = match frame {
            Frame::Then(term) => step(terms, term, heap, value, &mut frames),
            Frame::Tag(is_right) => heap.tag(is_right, value),
            Frame::Before(term, second) => {
                frames.extend([Frame::After(heap.store(value)), Frame::Then(term)]);
                heap.open(second)
            }
            Frame::After(first) => Value::Pair(first, heap.store(value)),
        };
    }
    Ok(value)
}

/// Begins a term: gives the value that the frames it pushes are to work on.
fn step(terms: &Terms, term: Term, heap: &mut Heap, value: Value, frames: &mut Vec<Frame>) -> Value {
    let node = terms.node(term);
    match (node.rule, value) {
        (Rule::Fix(body), _) => frames.push(Frame::Then(body)),
        (Rule::Then(c, d), _) => frames.extend([Frame::Then(d), Frame::Then(c)]),
        (Rule::Sum(c, d), _) => {
            let (is_right, inner) = heap.untag(value);
            frames.extend([Frame::Tag(is_right), Frame::Then(if is_right { d } else { c })]);
            return inner;
        }
        (Rule::Product(c, d), Value::Pair(first, second)) => {
            frames.extend([Frame::Before(d, second), Frame::Then(c)]);
            return heap.open(first);
        }
        (Rule::Star(_) | Rule::Axiom(Axiom::Skip), Value::Left(_)) => {}
        (Rule::Star(c), Value::Right(more)) => {
            let more = heap.open(more);
            let (head, tail) = heap.unpair(more);
            frames.extend([Frame::Tag(true), Frame::Before(term, heap.store(tail)), Frame::Then(c)]);
            return head;
        }
        (Rule::Axiom(Axiom::Skip), Value::Right(more)) => {
            let more = heap.open(more);
            let (head, tail) = heap.unpair(more);
            if let (true, kept) = heap.untag(head) {
                frames.extend([Frame::Tag(true), Frame::After(heap.store(kept))]);
            }
            frames.push(Frame::Then(term));
            return tail;
        }
        (Rule::Axiom(axiom), _) => return forwards(terms, axiom, node, heap, value),
        (Rule::Inverse(axiom), _) => return backwards(axiom, heap, value),
        (Rule::Product(..) | Rule::Star(_), _) => unreachable!("the term was checked"),
    }
    value
}

fn forwards(terms: &Terms, axiom: Axiom, node: Node, heap: &mut Heap, value: Value) -> Value {
    match axiom {
        Axiom::Id | Axiom::Wrap | Axiom::Widen | Axiom::Forget => value,
        Axiom::Retag | Axiom::Swap => backwards(axiom, heap, value),
        Axiom::Untag | Axiom::UntagL => heap.untag(value).1,
        Axiom::TagL => heap.tag(false, value),
        Axiom::Proj => heap.unpair(value).1,
        Axiom::Shuffle => {
            let (is_second, inner) = match heap.untag(value) {
                (false, e) => (false, e),
                (true, rest) => match heap.untag(rest) {
                    (false, f) => (true, f),
                    (true, g) => return heap.tag(true, g),
                },
            };
            let inner = heap.tag(is_second, inner);
            heap.tag(false, inner)
        }
        Axiom::Assoc => {
            let (e, rest) = heap.unpair(value);
            let (f, g) = heap.unpair(rest);
            let first = heap.pair(e, f);
            heap.pair(first, g)
        }
        Axiom::DistL | Axiom::DistR => {
            let (mut first, mut second) = heap.unpair(value);
            let tagged = if axiom == Axiom::DistL { &mut second } else { &mut first };
            let is_right;
            (is_right, *tagged) = heap.untag(*tagged);
            let pair = heap.pair(first, second);
            heap.tag(is_right, pair)
        }
        Axiom::Split => {
            if let (Value::Char(c), Shape::Sum(left, _)) = (value, terms.shape(node.to))
                && let Shape::Class(left) = terms.shape(left)
            {
                return heap.tag(!terms.chars(left).contains(c), value);
            }
            unreachable!("the term was checked")
        }
        Axiom::AbortL | Axiom::AbortR | Axiom::Skip => unreachable!("`0` has no value, and `skip` is a loop"),
    }
}

fn backwards(axiom: Axiom, heap: &mut Heap, value: Value) -> Value {
    match axiom {
        Axiom::Id | Axiom::Wrap => value,
        Axiom::UntagL => heap.tag(true, value),
        Axiom::Split => heap.untag(value).1,
        Axiom::Proj => heap.pair(Value::Unit, value),
        Axiom::Retag => {
            let (is_right, inner) = heap.untag(value);
            heap.tag(!is_right, inner)
        }
        Axiom::Swap => {
            let (first, second) = heap.unpair(value);
            heap.pair(second, first)
        }
        Axiom::Shuffle => {
            let (is_third, inner) = match heap.untag(value) {
                (true, g) => (true, g),
                (false, rest) => match heap.untag(rest) {
                    (true, f) => (false, f),
                    (false, e) => return heap.tag(false, e),
                },
            };
            let inner = heap.tag(is_third, inner);
            heap.tag(true, inner)
        }
        Axiom::Assoc => {
            let (first, g) = heap.unpair(value);
            let (e, f) = heap.unpair(first);
            let rest = heap.pair(f, g);
            heap.pair(e, rest)
        }
        Axiom::DistL | Axiom::DistR => {
            let (is_right, pair) = heap.untag(value);
            let (mut first, mut second) = heap.unpair(pair);
            let tagged = if axiom == Axiom::DistL { &mut second } else { &mut first };
            *tagged = heap.tag(is_right, *tagged);
            heap.pair(first, second)
        }
        _ => unreachable!("`0` has no value, and the rest have no inverse"),
    }
}
