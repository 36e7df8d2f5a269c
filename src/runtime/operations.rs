//! The ops that are too long to sit in the machine's loop.

use super::builtins::json::describe;
use super::builtins::{list_index, number, trees};
use super::bytecode::{Content, Slot, Step, Template};
use super::frame::Frame;
use super::stop::{Outcome, Stop};
use super::value::{Builder, Packer, Value};
use crate::check::program::{Arithmetic, Update};
use crate::matcher::flat;

#[inline(always)]
pub fn write(frame: &Frame, pieces: &[Slot], out: &mut Builder) -> Outcome {
    out.push_all(pieces.iter().map(|&piece| frame.get(piece)))
}

/// Grows the longest piece, unless all are short enough to copy.
#[inline(never)]
pub fn concat(frame: Frame, pieces: &[Slot], scratch: &mut Builder) -> Outcome<Value> {
    let len = |piece: Slot| Some(frame.get(piece)).filter(|piece| piece.is_text()).map_or(0, Value::text_len);
    let longest = (0..pieces.len()).max_by_key(|&index| len(pieces[index]));
    match longest.filter(|&index| len(pieces[index]) >= Value::WORTH_GROWING) {
        Some(index) => surround(&frame, &pieces[..index], frame.get(pieces[index]), &pieces[index + 1..], scratch),
        None => {
            let start = scratch.len();
            write(&frame, pieces, scratch)?;
            scratch.split_off(start)
        }
    }
}

#[inline(never)]
pub fn append(frame: Frame, text: Slot, pieces: &[Slot], scratch: &mut Builder) -> Outcome<Value> {
    match *pieces {
        [only] if frame.get(only).is_text() => frame.get(text).extended(b"", frame.get(only).bytes()),
        _ => surround(&frame, &[], frame.get(text), pieces, scratch),
    }
}

fn surround(frame: &Frame, before: &[Slot], text: &Value, after: &[Slot], scratch: &mut Builder) -> Outcome<Value> {
    let start = scratch.len();
    write(frame, before, scratch)?;
    let middle = scratch.len();
    write(frame, after, scratch)?;
    let whole = text.extended(&scratch.bytes()[start..middle], &scratch.bytes()[middle..]);
    scratch.truncate(start);
    whole
}

#[inline(never)]
pub fn element(frame: Frame, template: &Template, scratch: &mut Builder) -> Outcome<Value> {
    let start = scratch.len();
    let given = template.attributes.iter().map(|(name, value)| (name.as_bytes(), frame.get(*value)));
    let present = given.filter(|(_, value)| !value.is_none()).map(|(name, value)| (name, value.bytes()));
    scratch.push_with(|out| flat::write_head(out, template.name.as_bytes(), present))?;
    match &template.content {
        Content::Whole(content) => trees::around_content(scratch, start, frame.get(*content)),
        Content::Pieces(pieces) => trees::around_pieces(scratch, start, pieces.iter().map(|&piece| frame.get(piece))),
    }
}

#[inline(never)]
pub fn list(mut frame: Frame, items: &[Slot]) -> Outcome<Value> {
    Value::list_of(items.iter().map(|&item| frame.take(item)))
}

#[inline(never)]
pub fn closure(mut frame: Frame, function: u32, captured: &[Slot]) -> Value {
    Value::new_closure(function, captured.iter().map(|&slot| frame.take(slot)))
}

/// Sets `to` to an entry of a list or map, if there is one.
#[inline(always)]
pub fn get(frame: &mut Frame, to: Slot, collection: Slot, key: Slot) -> bool {
    let (whole, key) = (frame.get(collection), frame.get(key));
    if whole.is_list() {
        let Some(index) = list_index(key.int(), whole.items().len()) else { return false };
        return frame.share_item(to, collection, index);
    }
    let Some(value) = whole.map().get(key).cloned() else { return false };
    frame.set(to, value);
    true
}

/// Sets `to` to the item of a list, map or text at a cursor, which starts at 0. Gives the cursor after it.
#[inline(always)]
pub fn next_item(frame: &mut Frame, to: Slot, source: Slot, cursor: usize) -> Option<usize> {
    let walked = frame.get(source);
    if walked.is_list() {
        return frame.share_item(to, source, cursor).then_some(cursor + 1);
    }
    let (item, after) = if walked.is_text() {
        let end = (cursor < walked.text_len()).then(|| flat::item_end(walked.bytes(), cursor))?;
        (walked.subtext(cursor..end), end)
    } else {
        let ((key, value), after) = walked.map().next_entry(cursor)?;
        (Value::pair(key.clone(), value.clone()), after)
    };
    frame.set(to, item);
    Some(after)
}

/// Likewise for two lists side by side, or for the map on the left.
#[inline(always)]
pub fn next_pair(frame: &mut Frame, to: [Slot; 2], sources: [Slot; 2], cursor: usize) -> Option<usize> {
    if frame.get(sources[0]).is_list() {
        let ([left, right], [first, second]) = (sources, to);
        let both = frame.share_item(first, left, cursor) && frame.share_item(second, right, cursor);
        return both.then_some(cursor + 1);
    }
    let (entry, after) = frame.get(sources[0]).map().next_entry(cursor)?;
    let (key, value) = entry.clone();
    frame.set(to[0], key);
    frame.set(to[1], value);
    Some(after)
}

/// Updates a place inside the collection in `root`, copying only what is shared on the way to it.
#[inline(never)]
pub fn store(
    mut frame: Frame,
    root: Slot,
    path: &[Step],
    update: Update,
    value: Value,
    packer: &mut Packer,
) -> Outcome {
    let mut whole = frame.register(root).take();
    let mut place = &mut whole;
    for (depth, step) in path.iter().enumerate() {
        place = match *step {
            Step::Field(index) => &mut place.items_mut()[index],
            Step::Index(index) => {
                let (items, index) = (place.items_mut(), frame.get(index).int());
                let len = items.len();
                &mut items[list_index(index, len).ok_or_else(|| out_of_range(index, len))?]
            }
            Step::Key { key, start } => place.map_mut().entry(frame.get(key), packer, || match start {
                Some(start) => Ok(frame.get(start).clone()),
                None if update == Update::Set && depth + 1 == path.len() => Ok(Value::NONE),
                None => Err(Stop::run(format!("the map has no key {}", describe(frame.get(key))))),
            })?,
        };
    }
    match update {
        // By far the commonest, and worth keeping out of the jump tables.
        _ if update == Update::Int(Arithmetic::Add) => {
            *place = number::on_ints(Arithmetic::Add, place.int(), value.int())?.into();
        }
        Update::Set => *place = value,
        Update::Int(operation) => *place = number::on_ints(operation, place.int(), value.int())?.into(),
        Update::Float(operation) => *place = number::on_floats(operation, place.float(), value.float())?.into(),
        Update::AppendText => *place = place.extended(b"", value.bytes())?,
        Update::AppendList => place.append(value)?,
    }
    frame.set(root, whole);
    Ok(())
}

#[cold]
fn out_of_range(index: i64, len: usize) -> Box<Stop> {
    Stop::run(format!("index {index} is out of range for a list of length {len}"))
}
