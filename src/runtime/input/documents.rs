//! Inputs as XML documents, whose elements are held to a type as they are read.

mod validation;

use std::fmt::Display;
use std::io::Cursor;

use super::{Context, Reader};
use crate::check::program::MatcherId;
use crate::formats::Decoding;
use crate::formats::xml::{self, ErrorKind, Event, escape};
use crate::matcher::flat::Leaf;
use crate::matcher::{Invalid, Validator};
use crate::runtime::builtins::xml::{unwritable, write_attributes};
use crate::runtime::host::{Failure, FailureKind, InputPlace, shown_name};
use crate::runtime::output::Output;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::Value;

pub use validation::Validation;

fn unreadable(name: &str, cause: &dyn Display) -> Box<Stop> {
    Stop::failure(FailureKind::Io, format!("cannot read {}: {cause}", shown_name(name)))
}

pub struct Document<'a> {
    events: xml::Reader<'a>,
    pub name: Value,
    /// The lines of its input that were read as lines, before it began.
    lines_before: u64,
}

impl xml::Leaves for Validator<'_> {
    #[inline(always)]
    fn ignores_blank(&self) -> bool {
        Validator::ignores_blank(self)
    }

    #[inline(always)]
    fn take(&mut self, leaf: &Leaf) -> bool {
        self.take_leaf(leaf)
    }
}

impl Document<'_> {
    /// The line of the last event.
    pub fn line(&self) -> u64 {
        self.lines_before + self.events.position().line
    }

    #[inline(always)]
    fn next(&mut self, output: &mut Output) -> Outcome<Event> {
        let mut flushed = Ok(());
        let event = self.events.next_with(|| {
            if flushed.is_ok() {
                flushed = output.flush();
            }
        });
        flushed?;
        event.map_err(|error| self.failure(*error))
    }

    #[cold]
    fn failure(&self, xml::Error { kind, message, position, path }: xml::Error) -> Box<Stop> {
        let file = self.name.str().to_owned();
        let kind = match kind {
            ErrorKind::Io => return unreadable(&file, &message),
            ErrorKind::Malformed => FailureKind::Run,
            ErrorKind::Limit => FailureKind::Limit,
        };
        let message = if path.is_empty() { message } else { format!("in {path}: {message}") };
        let place = InputPlace { file, line: self.lines_before + position.line, column: Some(position.column) };
        Box::new(Stop::Failure(Failure { kind, message, span: None, place: Some(place) }))
    }

    #[cold]
    fn invalid(&self, Invalid { message, offset, advice }: Invalid) -> Box<Stop> {
        let message = message + &advice.map(|advice| format!("; {advice}")).unwrap_or_default();
        let position = offset.map_or_else(|| self.events.position(), |offset| self.events.position_in_text(offset));
        self.failure(xml::Error { kind: ErrorKind::Malformed, message, position, path: self.events.path() })
    }

    #[inline(always)]
    fn attributes(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.events.attributes().map(|(name, value)| (name.as_bytes(), value.as_bytes()))
    }

    #[inline(always)]
    fn validate(&self, event: Event, validator: &mut Validator) -> Result<(), Box<Invalid>> {
        match event {
            Event::Start => validator.open(self.events.name().as_bytes(), self.attributes()),
            Event::End => validator.close(),
            Event::Text(_) => validator.text(self.events.text().as_bytes()),
            Event::Aside | Event::Finished => Ok(()),
        }
    }

    /// Reads the element that has just started.
    #[inline(always)]
    fn element(&mut self, validator: &mut Validator, output: &mut Output) -> Outcome<Value> {
        let mut event = Event::Start;
        loop {
            self.validate(event, validator).map_err(|invalid| self.invalid(*invalid))?;
            Value::check_len(validator.flat().len())?;
            if validator.depth() == 0 {
                let element = Value::new_text(validator.flat());
                validator.restart();
                return element;
            }
            if !matches!(event, Event::Text(_)) {
                self.take_leaves(validator);
            }
            event = self.next(output)?;
        }
    }

    #[inline(never)]
    fn take_leaves(&mut self, validator: &mut Validator) {
        self.events.offer_leaves(validator);
    }

    /// The same, but an element that is not of the type is read to its end, and given as XML.
    fn element_or_markup(&mut self, validator: &mut Validator, output: &mut Output) -> Outcome<Result<Value, Vec<u8>>> {
        let (depth, mut event, mut valid, mut markup) = (self.events.depth(), Event::Start, true, Vec::new());
        loop {
            valid = valid && self.validate(event, validator).is_ok();
            self.write(event, &mut markup)?;
            Value::check_len(markup.len().max(validator.flat().len()))?;
            if event == Event::End && self.events.depth() == depth {
                let element = if valid { Ok(Value::new_text(validator.flat())?) } else { Err(markup) };
                validator.restart();
                return Ok(element);
            }
            event = self.next(output)?;
        }
    }

    fn write(&self, event: Event, out: &mut Vec<u8>) -> Outcome {
        let name = self.events.name().as_bytes();
        match event {
            Event::Start => {
                out.extend([b"<", name].concat());
                write_attributes(out, self.attributes())?;
                out.push(b'>');
            }
            Event::End => out.extend([b"</", name, b">"].concat()),
            Event::Text(_) => {
                let text = self.events.text().as_bytes();
                escape::text(text, out).map_err(|fault| unwritable(fault, text))?;
            }
            Event::Aside | Event::Finished => {}
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    /// The next input, or the rest of one whose first lines have been read.
    fn open_document(&mut self, output: &mut Output) -> Outcome<Option<Box<Document<'a>>>> {
        while self.fill_up_to(usize::MAX, output)? {}
        let mut events = if self.rest().is_empty() {
            let Some((source, decoding)) = self.open_next(output)? else { return Ok(None) };
            xml::Reader::new(source, decoding, self.limits.xml)
        } else {
            let rest = Box::new(Cursor::new(self.rest().to_vec()));
            self.unread = self.block.len();
            xml::Reader::new(
                rest,
                Decoding { encoding: Some(encoding_rs::UTF_8), ..Decoding::default() },
                self.limits.xml,
            )
        };
        self.dtds.iter().for_each(|dtd| events.know_entities(dtd.clone()));
        Ok(Some(Box::new(Document { events, name: self.name.clone(), lines_before: self.line })))
    }

    fn close_document(&mut self, document: &Document) {
        (self.earlier, self.line) = (Some((document.name.clone(), document.line())), 0);
        self.exhausted = true;
    }

    /// `xml::read`.
    pub fn read_document(&mut self, matcher: MatcherId, context: &mut Context) -> Outcome<Value> {
        let ended = || Stop::run("xml::read is at the end of the input, where each file is one document");
        let mut document = self.open_document(context.output)?.ok_or_else(ended)?;
        while document.next(context.output)? != Event::Start {}
        let root = document.element(context.matchers.validator(matcher), context.output)?;
        while document.next(context.output)? != Event::Finished {}
        self.close_document(&document);
        Ok(root)
    }

    /// The next of `xml::each`.
    pub(super) fn next_element(&mut self, matcher: MatcherId, context: &mut Context) -> Outcome<Option<Value>> {
        let validator = context.matchers.validator(matcher);
        loop {
            let Some(document) = &mut self.document else {
                self.document = self.open_document(context.output)?;
                if self.document.is_none() {
                    return Ok(None);
                }
                continue;
            };
            document.events.skip_blank();
            match document.next(context.output)? {
                Event::Start if validator.expects(document.events.name().as_bytes()) => {
                    let element = match context.rejects {
                        None => document.element(validator, context.output)?,
                        Some(rejects) => match document.element_or_markup(validator, context.output)? {
                            Ok(element) => element,
                            Err(markup) => {
                                rejects.element(&markup)?;
                                continue;
                            }
                        },
                    };
                    self.volume += element.text_len() as isize;
                    return Ok(Some(element));
                }
                Event::Finished => {
                    let document = self.document.take().expect("it is being read");
                    self.close_document(&document);
                }
                _ => {}
            }
        }
    }
}
