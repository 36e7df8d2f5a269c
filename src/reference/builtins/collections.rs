//! Built-ins on lists, maps and sequences.

use std::ops::Range;
use std::rc::Rc;

use super::Call;
use crate::reference::ending::Outcome;
use crate::reference::machine::Machine;
use crate::reference::value::Value;

impl Machine<'_> {
    pub fn on_collections(&mut self, call: &Call) -> Outcome {
        Ok(match call.parts() {
            ("len", [value]) => Value::Int(value.len() as i64),
            ("contains", [Value::Map(map), key]) => Value::Bool(map.contains_key(key)),
            ("contains", [Value::List(entries), entry]) => Value::Bool(entries.contains(entry)),
            ("contains", [text, part]) => Value::Bool(text.string()?.contains(&part.string()?)),
            ("slice", [value, from, to @ ..]) => {
                let len = value.len() as i64;
                let clamped = |at: i64| (if at < 0 { at + len } else { at }).clamp(0, len) as usize;
                let (from, to) = (clamped(from.int()?), clamped(to.first().map_or(Ok(len), Value::int)?));
                part(value, from..to.max(from))?
            }
            ("take", [value, count]) => part(value, 0..count.int()?.clamp(0, value.len() as i64) as usize)?,
            ("reverse", [Value::List(entries)]) => Value::list(entries.iter().rev().cloned()),
            ("reverse", [value]) => Value::sequence(value.items()?.iter().rev().cloned().collect::<Vec<_>>()),
            ("join", [list, separator]) => {
                self.meter.allow(list.len().saturating_sub(1).saturating_mul(separator.len()))?;
                let pieces = list.entries()?.iter().map(Value::items).collect::<Outcome<Vec<_>>>()?;
                Value::sequence(pieces.join(separator.items()?))
            }
            ("sort", [list]) => sorted(list.entries()?, list.entries()?)?,
            ("sort_by", [list, key]) => sorted(list.entries()?, &self.mapped(list, key, call)?)?,
            ("map", [list, function]) => Value::list(self.mapped(list, function, call)?),
            ("filter", [list, test]) => {
                let keeps = self.mapped(list, test, call)?.iter().map(Value::truth).collect::<Outcome<Vec<_>>>()?;
                Value::list(list.entries()?.iter().zip(keeps).filter(|pair| pair.1).map(|pair| pair.0.clone()))
            }
            ("zip", [first, second]) => {
                Value::list(first.entries()?.iter().zip(second.entries()?).map(|(a, b)| Value::pair(a, b)))
            }
            ("items", [value]) => Value::list(value.walked()?),
            ("keys", [Value::Map(map)]) => Value::list(map.keys().cloned()),
            ("values", [Value::Map(map)]) => Value::list(map.values().cloned()),
            ("remove", [Value::Map(map), key]) => {
                let mut map = (**map).clone();
                map.shift_remove(key);
                Value::Map(Rc::new(map))
            }
            _ => return Err(call.is_unknown()),
        })
    }

    fn mapped(&mut self, list: &Value, function: &Value, call: &Call) -> Outcome<Vec<Value>> {
        let mut size = 0;
        let results = list.entries()?.iter().map(|entry| {
            let result = self.apply_value(function, entry, call.span)?;
            size += result.bulk().size;
            self.meter.allow(size).map(|()| result)
        });
        results.collect()
    }
}

fn part(value: &Value, range: Range<usize>) -> Outcome {
    match value {
        Value::List(entries) => Ok(Value::list(entries[range].iter().cloned())),
        _ => Ok(Value::sequence(&value.items()?[range])),
    }
}

/// Stable, and by one key for each entry.
fn sorted(entries: &[Value], keys: &[Value]) -> Outcome {
    let mut order: Vec<usize> = Vec::new();
    for (index, key) in keys.iter().enumerate() {
        let mut fault = None;
        let place = order.partition_point(|&earlier| {
            keys[earlier].compare(key).map_err(|stop| fault = Some(stop)).is_ok_and(|order| order.is_le())
        });
        fault.map_or(Ok(()), Err)?;
        order.insert(place, index);
    }
    Ok(Value::list(order.into_iter().map(|index| entries[index].clone())))
}
