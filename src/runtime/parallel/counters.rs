//! Adding what a worker counted to the main thread's variables.
//!
//! One thread would stop where a running sum overflows, even if the batch's total fits. So a worker adds twice each
//! amount, from zero. If that does not overflow, no running sum strayed further than 2^62, and so none can overflow a
//! counter that starts no further than that from zero. Any other batch is run again by the main thread.

use crate::check::parallel::Tally;
use crate::check::program::Expr;
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Packer, Value};

const SAFE_DISTANCE: u64 = 1 << 62;

/// A worker's counter with each map as a list of keys and values, so that the main thread need not build it again.
pub fn flatten(tally: &Tally, counted: &Value) -> Outcome<Value> {
    let mut list = match tally {
        Tally::Untouched | Tally::Int => return Ok(counted.clone()),
        _ => Value::new_list(0),
    };
    if let Tally::Items(inner) | Tally::Values(inner, _) = tally {
        for (key, value) in counted.map().iter() {
            list.push(key.clone())?;
            list.push(flatten(inner, value)?)?;
        }
    } else if let Tally::Fields(fields) = tally {
        fields.iter().zip(counted.items()).try_for_each(|(inner, field)| list.push(flatten(inner, field)?))?;
    }
    Ok(list)
}

pub struct Addition<'a> {
    pub packer: &'a mut Packer,
    /// 1, or -1 to take back the same amounts. New keys stay, since running the batch again adds them in that order.
    pub sign: i64,
    /// Whether one thread would surely have got the same.
    pub is_exact: bool,
}

impl Addition<'_> {
    pub fn add(&mut self, tally: &Tally, counter: &mut Value, flat: &Value) -> Outcome {
        let entries = || flat.items().as_chunks().0;
        match tally {
            Tally::Untouched => {}
            Tally::Int => {
                self.is_exact &= counter.int().unsigned_abs() <= SAFE_DISTANCE;
                *counter = counter.int().wrapping_add(flat.int() / 2 * self.sign).into();
            }
            Tally::Fields(fields) => {
                for ((inner, field), flat) in fields.iter().zip(counter.items_mut()).zip(flat.items()) {
                    self.add(inner, field, flat)?;
                }
            }
            Tally::Items(inner) => {
                for [index, flat] in entries() {
                    // A negative index would be a second name for an item, whose running sum nobody has seen.
                    match usize::try_from(index.int()).ok().and_then(|index| counter.items_mut().get_mut(index)) {
                        Some(item) => self.add(inner, item, flat)?,
                        None => self.is_exact = false,
                    }
                }
            }
            Tally::Values(inner, start) => {
                for [key, flat] in entries() {
                    let value = counter.map_mut().entry(key, self.packer, || zero(start))?;
                    self.add(inner, value, flat)?;
                }
            }
        }
        Ok(())
    }
}

fn zero(start: &Expr) -> Outcome<Value> {
    Ok(match start {
        &Expr::Int(number) => number.into(),
        &Expr::Float(number) => number.into(),
        &Expr::Bool(truth) => truth.into(),
        Expr::Text(text) => Value::new_text(text.as_bytes())?,
        Expr::None => Value::NONE,
        Expr::EmptyMap => crate::runtime::value::Map::default().into(),
        Expr::List(items) | Expr::Tuple(items) => Value::list_of(items.iter().map(zero).collect::<Outcome<Vec<_>>>()?)?,
        _ => unreachable!("a key starts from a constant"),
    })
}
