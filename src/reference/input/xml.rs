//! Inputs as XML. An element is read whole, loses the white space that its type has no use for, and is then tested.

use std::io::Cursor;

use indexmap::IndexMap;

use super::Reader;
use crate::check::notes::Notes;
use crate::formats::Decoding;
use crate::formats::xml::{self, ErrorKind, Event};
use crate::reference::ending::{FailureKind, Outcome};
use crate::reference::members::Members;
use crate::reference::value::{Element, Item, Value};
use crate::regular::{Formula, Search, Term};

pub type Document = xml::Reader<'static>;

impl Reader<'_> {
    /// Opens the next input, or the rest of one whose first lines have been read.
    fn open_document(&mut self, notes: &Notes) -> Outcome<bool> {
        while self.fill()? {}
        let mut document = if self.unread().is_empty() {
            let Some(source) = self.open_next()? else { return Ok(false) };
            Document::new(source, self.settings.decoding.clone(), self.settings.xml)
        } else {
            let rest = self.unread().to_owned();
            self.pass(rest.len(), 0);
            let decoding = Decoding { encoding: Some(encoding_rs::UTF_8), ..Decoding::default() };
            Document::new(Box::new(Cursor::new(rest)), decoding, self.settings.xml)
        };
        notes.dtds.iter().for_each(|dtd| document.know_entities(dtd.clone()));
        self.document = Some(Box::new(document));
        Ok(true)
    }

    /// The document is closed once it is finished.
    fn event(&mut self) -> Outcome<Event> {
        let event =
            self.document.as_mut().map_or(Ok(Event::Finished), |document| document.next()).map_err(|error| {
                let kind = match error.kind {
                    ErrorKind::Io => FailureKind::Io,
                    ErrorKind::Malformed => FailureKind::Malformed,
                    ErrorKind::Limit => FailureKind::OtherLimit,
                };
                self.fault(kind, &error.message)
            })?;
        if event == Event::Finished {
            self.earlier = Some((self.name.clone(), self.position().1));
            (self.line, self.document) = (0, None);
        }
        Ok(event)
    }

    /// The element that has just started, as it is written.
    fn written_element(&mut self) -> Outcome<Item> {
        let (mut open, mut content) = (Vec::new(), Vec::new());
        let (mut event, mut size) = (Event::Start, 0);
        while let Some(document) = &self.document {
            match event {
                Event::Start => {
                    let attributes = document.attributes().map(|(name, value)| (name.to_owned(), value.to_owned()));
                    let attributes: IndexMap<_, _> = attributes.collect();
                    size += 1 + attributes.values().map(String::len).sum::<usize>();
                    open.push((document.name().to_owned(), attributes, std::mem::take(&mut content)));
                }
                Event::Text(_) => {
                    size += document.text().len();
                    content.extend(document.text().chars().map(Item::Char));
                }
                Event::End => {
                    let Some((name, attributes, before)) = open.pop() else { break };
                    let element = Item::element(name, attributes, Value::sequence(content))?;
                    if open.is_empty() {
                        return Ok(element);
                    }
                    content = before;
                    content.push(element);
                }
                Event::Aside | Event::Finished => {}
            }
            self.allow(size)?;
            event = self.event()?;
        }
        Err(self.fault(FailureKind::Malformed, "the document has no element here"))
    }

    fn element(&mut self, set: Term, notes: &Notes) -> Outcome {
        let members = &mut Members::of(notes);
        let element = [tidied(members, &[set], &self.written_element()?)?];
        let (holds, element) = (members.set_holds(set, &element, false)?, Value::sequence(element));
        let refusal = || self.fault(FailureKind::Read, &format!("{element} is not of the type that is read"));
        if holds { Ok(element) } else { Err(refusal()) }
    }

    /// `xml::read`.
    pub fn root(&mut self, set: Term, notes: &Notes) -> Outcome {
        // It may be called while `xml::each` is part of the way through another input.
        let outer = self.document.take();
        if !self.open_document(notes)? {
            return Err(self.fault(FailureKind::Read, "xml::read is at the end of the input"));
        }
        while !matches!(self.event()?, Event::Start | Event::Finished) {}
        let root = self.element(set, notes)?;
        while self.event()? != Event::Finished {}
        self.document = outer;
        Ok(root)
    }

    /// The next of `xml::each`.
    pub fn next_element(&mut self, set: Term, notes: &Notes) -> Outcome<Option<Value>> {
        while self.document.is_some() || self.open_document(notes)? {
            if self.event()? == Event::Start
                && let Some(document) = &self.document
                && !formulas(&mut Members::of(notes), &[set], document.name())?.is_empty()
            {
                return self.element(set, notes).map(Some);
            }
        }
        Ok(None)
    }
}

/// What some sets ask of an element of this name that comes next.
fn formulas(members: &mut Members, sets: &[Term], name: &str) -> Search<Vec<Formula>> {
    let mut formulas = Vec::new();
    for &set in sets {
        for &(items, rest) in members.sets.moves(set)?.iter() {
            let formula = members.sets.set(items).elements().of_name(name);
            if formula != Formula::FALSE && !members.sets.is_empty(rest)? {
                formulas.push(formula);
            }
        }
    }
    Ok(formulas)
}

/// The contents that some sets allow an element, or `None` if they do not insist on any.
fn contents(members: &mut Members, sets: &[Term], element: &Element) -> Search<Option<Vec<Term>>> {
    let mut contents = Vec::new();
    for formula in formulas(members, sets, &element.name)? {
        for clause in members.sets.clauses(formula)?.iter() {
            if clause.iter().all(|fact| !fact.1) {
                return Ok(None);
            }
            for &(fact, _) in clause.iter().filter(|fact| fact.1) {
                let shape = members.sets.shape(fact)?;
                contents.extend(members.allows_attributes(&shape, element)?.then_some(shape.content.sequences));
            }
        }
    }
    Ok(Some(contents))
}

fn takes_text(members: &mut Members, sets: &[Term]) -> Search<bool> {
    for &set in sets {
        for &(items, rest) in members.sets.moves(set)?.iter() {
            if !members.sets.set(items).chars().is_empty() && !members.sets.is_empty(rest)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// A run of white space is dropped where the type allows no character. Next to an element it is dropped too, unless
/// the type can take it together with the tag that follows.
fn tidied(members: &mut Members, sets: &[Term], item: &Item) -> Outcome<Item> {
    let Item::Element(element) = item else { return Ok(item.clone()) };
    let Some(mut rests) = contents(members, sets, element)? else { return Ok(item.clone()) };
    let items = element.content.items()?;
    let mut runs = items.chunk_by(|a, b| a.char().is_some() && b.char().is_some()).peekable();
    let mut kept = Vec::new();
    while let Some(run) = runs.next() {
        let blank: Option<String> = run.iter().map(|item| item.char().filter(|c| " \t\n\r".contains(*c))).collect();
        if let Some(blank) = blank {
            let after = members.after_text(rests.clone(), &blank)?;
            let stays = match runs.peek() {
                Some([Item::Element(next)]) => !formulas(members, &after, &next.name)?.is_empty(),
                _ if run.len() < items.len() => members.can_end(&after),
                _ => takes_text(members, &rests)?,
            };
            if !stays {
                continue;
            }
        }
        for item in run {
            let item = tidied(members, &rests, item)?;
            rests = members.step(&rests, &item, false)?;
            kept.push(item);
        }
    }
    Item::element(element.name.clone(), element.attributes.clone(), Value::sequence(kept))
}
