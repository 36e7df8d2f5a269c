//! Equality, order and hashing. They recurse only as deep as a type is written.
#![deny(unsafe_code)]

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hasher};

use super::{Value, View};

impl PartialEq for Value {
    #[inline(always)]
    fn eq(&self, other: &Value) -> bool {
        if self.is_text() && other.is_text() { same_text(self, other) } else { equal(self, other) }
    }
}

#[inline(always)]
fn same_text(left: &Value, right: &Value) -> bool {
    left.text_len() == right.text_len()
        && match left.short_text() {
            Some(word) => Some(word) == right.short_text(),
            None => left.bytes() == right.bytes(),
        }
}

fn equal(left: &Value, right: &Value) -> bool {
    if left.is_int() && right.is_int() {
        return left.int() == right.int();
    }
    match (left.view(), right.view()) {
        (View::List(left), View::List(right)) => left == right,
        (View::Map(left), View::Map(right)) => {
            left.len() == right.len() && left.iter().all(|(key, value)| right.get(key) == Some(value))
        }
        (View::Int(_) | View::Float(_), View::Int(_) | View::Float(_)) => left.compare(right).is_eq(),
        // The contents of two elements may be of different kinds.
        _ => left.tag() == right.tag() && left.payload == right.payload,
    }
}

/// Exact, where converting either number to the other's type would round.
fn compare_int_with_float(int: i64, float: f64) -> Ordering {
    i128::from(int).cmp(&(float as i128)).then(compare_floats(0.0, float.fract()))
}

fn compare_floats(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).expect("no value is NaN")
}

impl Value {
    #[inline]
    pub fn compare(&self, other: &Value) -> Ordering {
        if self.is_text() && other.is_text() {
            self.bytes().cmp(other.bytes())
        } else if self.is_int() && other.is_int() {
            self.int().cmp(&other.int())
        } else {
            compare_others(self.view(), other.view())
        }
    }

    #[inline(always)]
    pub(super) fn hash_with(&self, state: &impl BuildHasher) -> u64 {
        let mut hasher = state.build_hasher();
        if self.is_text() {
            match self.short_text() {
                Some(word) => hasher.write_u128(word | (self.text_len() as u128) << 120),
                None => hasher.write(self.bytes()),
            }
        } else {
            hasher.write_u64(self.digest(state));
        }
        hasher.finish()
    }

    fn digest(&self, state: &impl BuildHasher) -> u64 {
        match self.view() {
            // Adding zero makes the two zeros one.
            View::Float(number) => (number + 0.0).to_bits(),
            View::List(items) => items.iter().fold(0, |so_far, item| state.hash_one((so_far, item.hash_with(state)))),
            _ => self.payload,
        }
    }
}

fn compare_others(left: View, right: View) -> Ordering {
    match (left, right) {
        (View::Float(left), View::Float(right)) => compare_floats(left, right),
        (View::Int(left), View::Float(right)) => compare_int_with_float(left, right),
        (View::Float(left), View::Int(right)) => compare_int_with_float(right, left).reverse(),
        (View::Bool(left), View::Bool(right)) => left.cmp(&right),
        (View::Nothing(left), View::Nothing(right)) => left.cmp(&right),
        (View::Nothing(_), _) => Ordering::Less,
        (_, View::Nothing(_)) => Ordering::Greater,
        (View::List(left), View::List(right)) => {
            let mut orders = left.iter().zip(right).map(|(left, right)| left.compare(right));
            orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
        }
        _ => unreachable!("these values have no order"),
    }
}
