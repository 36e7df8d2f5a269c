//! Building elements, and the built-ins on sequences that may hold them.

use std::borrow::Cow;

use super::{Implementation, xml};
use crate::check::program::OnTrees;
use crate::matcher::flat::{self, ELEMENT, Element, Token, Tokens};
use crate::runtime::stop::Outcome;
use crate::runtime::value::{Builder, Value, View};

pub fn implementation(operation: OnTrees) -> Implementation {
    use Implementation::{Borrowing, Plain, Writing};
    match operation {
        OnTrees::Len => Plain(|sequence, _, _| Ok(len(sequence.bytes()).into())),
        OnTrees::Slice => Plain(|x, from, to| Ok(slice(x, from.int(), (!to.is_none()).then(|| to.int())))),
        OnTrees::Take => Plain(|sequence, count, _| Ok(slice(sequence, 0, Some(count.int().max(0))))),
        OnTrees::Reverse => Plain(|sequence, _, _| reverse(sequence.bytes())),
        OnTrees::Join => Plain(join),
        OnTrees::Equal => Plain(|left, right, _| Ok(equal(left, right)?.into())),
        OnTrees::Contains => Plain(|list, entry, _| Ok(contains(list.items(), entry)?.into())),
        OnTrees::Runs => Borrowing(|x, _, _| Value::list_of(flat::runs(x.bytes()).map(|run| x.subtext(run)))),
        OnTrees::IsElement => Plain(|run, _, _| Ok((run.bytes()[0] == ELEMENT).into())),
        OnTrees::Content => Borrowing(|element, _, _| element.part(first(element).content())),
        OnTrees::WithContent => Plain(|element, content, _| with_content(element, content)),
        OnTrees::Name => Plain(|element, _, _| Ok(element.subtext(first(element).name_range()))),
        OnTrees::Attributes => Borrowing(|element, _, _| xml::attributes(element)),
        OnTrees::WithAttribute => Plain(with_attribute),
        OnTrees::Rename => Plain(|element, name, _| with_head(element, name.bytes(), attributes(first(element)))),
        OnTrees::Text => Writing(|out, sequence, _, _| xml::text(out, sequence)),
        OnTrees::Show => Writing(|out, sequence, _, _| xml::show(out, sequence)),
    }
}

fn first(sequence: &Value) -> Element<'_> {
    Element::at(sequence.bytes(), 0)
}

/// Ends an element whose head is all of `scratch` from `start` on, and takes that off it. The content is the
/// `pieces` joined, and the longest of them grows in place if it can.
#[inline]
pub fn around_pieces<'v>(
    scratch: &mut Builder,
    start: usize,
    pieces: impl Iterator<Item = &'v Value> + Clone,
) -> Outcome<Value> {
    let core = write_around_longest(scratch, pieces)?;
    finish_element(scratch, start, core)
}

/// The same for a content that may be opaque.
#[inline]
pub fn around_content(scratch: &mut Builder, start: usize, content: &Value) -> Outcome<Value> {
    if content.is_text() {
        return around_pieces(scratch, start, std::iter::once(content));
    }
    let core = content.write_opaque(scratch)?;
    finish_element(scratch, start, core.map(|(core, place)| (Cow::Borrowed(core), place)))
}

/// A text that was left out of a builder, and its place there.
type Core<'v> = Option<(Cow<'v, Value>, usize)>;

/// A piece this long is not worth copying twice, into a builder and out again.
const HUGE: usize = 1 << 20;

/// Writes the pieces, but for the longest if it is worth growing.
#[inline]
fn write_around_longest<'v>(out: &mut Builder, pieces: impl Iterator<Item = &'v Value> + Clone) -> Outcome<Core<'v>> {
    let long =
        pieces.clone().enumerate().filter(|(_, piece)| piece.is_text() && piece.text_len() >= Value::WORTH_GROWING);
    let Some((index, longest)) = long.max_by_key(|(_, piece)| piece.text_len()) else {
        return out.push_all(pieces).map(|()| None);
    };
    if longest.text_len() >= HUGE
        && let Some(whole) = joined_directly(&pieces.clone().collect::<Vec<_>>(), index)?
    {
        return Ok(Some((Cow::Owned(whole), out.len())));
    }
    out.push_all(pieces.clone().take(index))?;
    let place = out.len();
    out.push_all(pieces.skip(index + 1))?;
    Ok(Some((Cow::Borrowed(longest), place)))
}

/// Refuses pieces that are too long together before any is copied. If several are huge, grows the longest by the rest.
#[cold]
fn joined_directly(pieces: &[&Value], longest: usize) -> Outcome<Option<Value>> {
    let lengths = pieces.iter().filter(|piece| piece.is_text()).map(|piece| piece.text_len());
    Value::check_len(lengths.clone().fold(0, usize::saturating_add))?;
    if lengths.clone().count() < pieces.len() || lengths.filter(|&len| len >= HUGE).count() < 2 {
        return Ok(None);
    }
    let mut whole = pieces[longest].clone();
    for piece in pieces[..longest].iter().rev() {
        whole = whole.extended(piece.bytes(), b"")?;
    }
    pieces[longest + 1..].iter().try_fold(whole, |whole, piece| whole.extended(b"", piece.bytes())).map(Some)
}

#[inline]
fn finish_element(scratch: &mut Builder, start: usize, core: Core) -> Outcome<Value> {
    // If this does not fit, neither does the element in a text, and making that fails.
    let size = (scratch.len() - start + core.as_ref().map_or(0, |(core, _)| core.text_len())) as u32;
    flat::set_size(&mut scratch.bytes_mut()[start..], size);
    finish(scratch, start, core)
}

#[inline]
fn finish(scratch: &mut Builder, start: usize, core: Core) -> Outcome<Value> {
    let Some((core, place)) = core else { return scratch.split_off(start) };
    let whole = core.extended(&scratch.bytes()[start..place], &scratch.bytes()[place..]);
    scratch.truncate(start);
    whole
}

fn with_content(element: &Value, content: &Value) -> Outcome<Value> {
    let mut scratch = Builder::default();
    scratch.push_part(element, 0..first(element).content().start)?;
    around_content(&mut scratch, 0, content)
}

fn attributes(element: Element<'_>) -> impl Iterator<Item = (&[u8], &[u8])> {
    element.attributes().map(move |(name, value)| (name, &element.sequence[value]))
}

fn with_attribute(element: &Value, name: &Value, value: &Value) -> Outcome<Value> {
    let (old, name) = (first(element), name.bytes());
    let before = attributes(old).take_while(|attribute| attribute.0 != name);
    let after = attributes(old).skip_while(|attribute| attribute.0 != name).skip(1);
    let changed = (!value.is_none()).then(|| (name, value.bytes()));
    with_head(element, old.name(), before.chain(changed).chain(after))
}

/// The content is kept as the bytes that it is, so an opaque one is not read.
fn with_head<'a>(
    element: &Value,
    name: &[u8],
    attributes: impl Iterator<Item = (&'a [u8], &'a [u8])>,
) -> Outcome<Value> {
    let mut scratch = Builder::default();
    scratch.push_with(|out| flat::write_head(out, name, attributes))?;
    scratch.push_part(element, first(element).content())?;
    finish_element(&mut scratch, 0, None)
}

/// Grows the longest entry, so that rebuilding a deep tree does not copy it at every level.
pub fn join(list: &Value, separator: &Value, _: &Value) -> Outcome<Value> {
    let entries = list.items();
    if let [only] = entries {
        return Ok(only.clone());
    }
    let mut scratch = Builder::default();
    let core = write_around_longest(&mut scratch, entries.iter().flat_map(|entry| [separator, entry]).skip(1))?;
    finish(&mut scratch, 0, core)
}

fn len(sequence: &[u8]) -> usize {
    let count = |run: &[u8]| if run[0] == ELEMENT { 1 } else { super::count_characters(run) };
    flat::runs(sequence).map(|run| count(&sequence[run])).sum()
}

/// Items can be found only from the front, so a position that counts from the end costs a pass over them all.
fn slice(sequence: &Value, from: i64, to: Option<i64>) -> Value {
    let bytes = sequence.bytes();
    let count = if from < 0 || to.is_some_and(|to| to < 0) { len(bytes) as i64 } else { 0 };
    let position =
        |index: i64| usize::try_from(if index < 0 { (index + count).max(0) } else { index }).unwrap_or(usize::MAX);
    let skip = |at: usize, items: usize| at + flat::items(&bytes[at..]).take(items).last().map_or(0, |item| item.end);
    let start = skip(0, position(from));
    sequence.subtext(start..to.map_or(bytes.len(), |to| skip(start, position(to).saturating_sub(position(from)))))
}

fn reverse(sequence: &[u8]) -> Outcome<Value> {
    Value::new_text_changed(sequence, |reversed| {
        for item in flat::items(sequence) {
            reversed[sequence.len() - item.end..sequence.len() - item.start].copy_from_slice(&sequence[item]);
        }
    })
}

fn contains(entries: &[Value], wanted: &Value) -> Outcome<bool> {
    entries.iter().try_fold(false, |found, entry| Ok(found || equal(entry, wanted)?))
}

/// Opaque contents can nest as deep as elements do, so the pairs still to compare are kept in a list.
fn equal(left: &Value, right: &Value) -> Outcome<bool> {
    let mut pending = Vec::new();
    let mut next = Some((left.clone(), right.clone()));
    while let Some((left, right)) = next {
        let alike = match (left.view(), right.view()) {
            (View::Text(ours), View::Text(theirs)) => {
                ours == theirs || ours.len() == theirs.len() && same_trees(&left, &right, &mut pending)?
            }
            (View::List(ours), View::List(theirs)) => {
                pending.extend(ours.iter().cloned().zip(theirs.iter().cloned()));
                ours.len() == theirs.len()
            }
            (View::Map(ours), View::Map(theirs)) => {
                let before = pending.len();
                pending.extend(ours.iter().map_while(|(key, value)| Some((value.clone(), theirs.get(key)?.clone()))));
                ours.len() == theirs.len() && pending.len() - before == ours.len()
            }
            _ => left == right,
        };
        if !alike {
            return Ok(false);
        }
        next = pending.pop();
    }
    Ok(true)
}

/// Leaves the opaque contents in `pending`.
fn same_trees(left: &Value, right: &Value, pending: &mut Vec<(Value, Value)>) -> Outcome<bool> {
    let mut theirs = Tokens::of(right.bytes());
    for token in Tokens::of(left.bytes()) {
        let alike = match (token, theirs.next()) {
            (Token::Open(ours), Some(Token::Open(theirs))) => {
                ours.name() == theirs.name() && sorted_attributes(ours) == sorted_attributes(theirs)
            }
            (Token::Text(ours), Some(Token::Text(theirs))) => left.bytes()[ours] == right.bytes()[theirs],
            (Token::Opaque(ours), Some(Token::Opaque(theirs))) => {
                pending.push((left.part(ours)?, right.part(theirs)?));
                true
            }
            (Token::Close(_), Some(Token::Close(_))) => true,
            _ => false,
        };
        if !alike {
            return Ok(false);
        }
    }
    Ok(theirs.next().is_none())
}

fn sorted_attributes(element: Element<'_>) -> Vec<(&[u8], &[u8])> {
    let mut attributes: Vec<_> = attributes(element).collect();
    attributes.sort_unstable();
    attributes
}
