//! Holding whole documents to a DTD, with no script.

use std::sync::Arc;

use super::{Document, unreadable};
use crate::formats::dtd::{Dtd, Rules};
use crate::formats::xml::{self, Event};
use crate::matcher::{Engine, Invalid, Validator};
use crate::pattern::trees::Trees;
use crate::runtime::host::{Failure, Input};
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::Value;

pub struct Validation<'t> {
    dtd: Arc<Dtd>,
    validator: Validator<'t>,
    limits: xml::Limits,
}

impl<'t> Validation<'t> {
    /// `types` takes any element that the DTD declares.
    pub fn new(dtd: Arc<Dtd>, types: &'t Trees, engine: Engine, limits: xml::Limits) -> Self {
        Validation { dtd, validator: Validator::new(types, engine, false), limits }
    }

    /// The document's first fault, if it has one.
    pub fn fault(&mut self, input: Input) -> Option<Failure> {
        match *self.read(input).err()? {
            Stop::Failure(failure) => Some(failure),
            Stop::Exit(_) => unreachable!("only a script or its output can end a run"),
        }
    }

    fn read(&mut self, Input { name, open, decoding, .. }: Input) -> Outcome {
        let source = open().map_err(|error| unreadable(&name, &error))?;
        let (events, name) = (xml::Reader::new(source, decoding, self.limits), Value::new_text(name.as_bytes())?);
        let mut document = Document { events, name, lines_before: 0 };
        document.events.know_entities(self.dtd.clone());
        document.events.normalise_by(self.dtd.clone());
        self.validator.restart();
        let mut rules = Rules::new(&self.dtd);
        loop {
            let event = document.events.next().map_err(|error| document.failure(*error))?;
            document
                .validate(event, &mut self.validator)
                .map_err(|invalid| document.invalid(Invalid { advice: None, ..*invalid }))?;
            rules.check(event, &document.events).map_err(|error| document.failure(*error))?;
            if event == Event::Finished {
                return Ok(());
            }
        }
    }
}
