//! The words of a DTD, drawn from a stack of texts: a file or DOCTYPE, and the parameter entities entered from it.

use std::collections::HashMap;
use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use super::Dtd;
use super::files::Files;
use crate::formats::xml::chars::{check_name, looking_at, skip_spaces, token_end};
use crate::formats::xml::entities::{Allowance, check_nesting};
use crate::formats::xml::{Fault, Halt, Scan, declaration, is_name_start};

pub struct Parser<'p, 'f> {
    pub dtd: Dtd,
    pub top: Frame,
    /// The texts that referred to it, outermost first.
    pub outer: Vec<Frame>,
    /// How many texts were outer when the current declaration started, and its name.
    pub declaration: Option<(usize, &'static str)>,
    pub parameters: HashMap<Rc<str>, Parameter>,
    pub allowance: Allowance,
    /// Absent in a document, which may not open any.
    pub files: Option<&'p mut Files<'f>>,
    pub given: &'p [Arc<Dtd>],
}

pub struct Frame {
    pub text: Rc<str>,
    pub at: usize,
    /// Where the reference that was last followed from here starts.
    reference: usize,
    entity: Rc<str>,
    /// Absent for an internal entity.
    file: Option<usize>,
    /// The INCLUDE sections that are open in it.
    pub sections: usize,
}

#[derive(Clone)]
pub enum Parameter {
    Internal(Rc<str>),
    External { system: String, declared_in: usize },
}

impl Frame {
    fn new(text: Rc<str>, entity: Rc<str>, file: Option<usize>) -> Frame {
        Frame { text, at: 0, reference: 0, entity, file, sections: 0 }
    }
}

impl<'p, 'f> Parser<'p, 'f> {
    pub fn new(text: Rc<str>, allowance: Allowance, files: Option<&'p mut Files<'f>>, given: &'p [Arc<Dtd>]) -> Self {
        let (top, parameters) = (Frame::new(text, "".into(), Some(0)), HashMap::new());
        Parser { dtd: Dtd::default(), top, outer: Vec::new(), declaration: None, parameters, allowance, files, given }
    }

    /// What a whole file declares.
    pub fn finish(self) -> Dtd {
        let internal = self.parameters.iter().filter_map(|(name, parameter)| match parameter {
            Parameter::Internal(text) => Some((name.to_string(), text.to_string())),
            Parameter::External { .. } => None,
        });
        let mut parameters: Vec<_> = internal.collect();
        parameters.sort_unstable();
        Dtd { parameters, ..self.dtd }
    }

    pub fn within(&self) -> &'static str {
        let whole = if self.files.is_some() { "the DTD" } else { "the DOCTYPE" };
        self.declaration.map_or(whole, |(_, name)| name)
    }

    pub fn rest(&self) -> &str {
        &self.top.text[self.top.at..]
    }

    pub fn expected(&self, wanted: &str) -> Halt {
        Halt::expected(&self.top.text, self.top.at, wanted, self.within())
    }

    pub fn eat(&mut self, word: &str) -> Scan<bool> {
        // Only a document's own text has more to come.
        let found = match (&self.files, self.outer.is_empty()) {
            (None, true) => looking_at(&self.top.text, self.top.at, word, self.within())?,
            _ => self.rest().starts_with(word),
        };
        self.top.at += if found { word.len() } else { 0 };
        Ok(found)
    }

    pub fn expect(&mut self, word: &str) -> Scan<()> {
        if self.eat(word)? { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Passes one of the words, and gives its index.
    pub fn keyword(&mut self, words: &[&str], wanted: &str) -> Scan<usize> {
        for (index, word) in words.iter().enumerate() {
            if self.eat(word)? {
                return Ok(index);
            }
        }
        Err(self.expected(wanted))
    }

    pub fn name(&mut self) -> Scan<String> {
        check_name(&self.top.text, self.top.at, token_end(&self.top.text, self.top.at), self.within())?;
        self.token()
    }

    pub fn token(&mut self) -> Scan<String> {
        let end = token_end(&self.top.text, self.top.at);
        if end == self.top.at {
            return Err(self.expected("a name"));
        }
        Ok(self.top.text[mem::replace(&mut self.top.at, end)..end].to_owned())
    }

    pub fn opening_quote(&mut self) -> Scan<char> {
        Ok(['"', '\''][self.keyword(&["\"", "'"], "a value in quotes")?])
    }

    /// Passes white space, and says whether there was any. A parameter entity counts as having some at each end.
    pub fn spaces(&mut self) -> Scan<bool> {
        let mut spaced = false;
        loop {
            let end = skip_spaces(&self.top.text, self.top.at);
            spaced |= mem::replace(&mut self.top.at, end) < end;
            if self.rest().is_empty() && self.outer.len() > self.declaration.map_or(0, |(depth, _)| depth) {
                self.leave()?;
            } else if self.rest().strip_prefix('%').is_some_and(|name| name.starts_with(is_name_start)) {
                self.enter()?;
            } else if self.rest() == "%" {
                return Err(Halt::Short("a reference"));
            } else {
                return Ok(spaced);
            }
            spaced = true;
        }
    }

    pub fn needed_spaces(&mut self) -> Scan<()> {
        if self.spaces()? { Ok(()) } else { Err(self.expected("white space")) }
    }

    /// Goes into the parameter entity whose reference is next.
    pub fn enter(&mut self) -> Scan<()> {
        let at = self.top.at;
        self.top.at += 1;
        let name = self.name()?;
        self.expect(";")?;
        let refusal = |problem: &str| Halt::malformed(at, format!("the parameter entity `%{name};` {problem}"));
        if self.files.is_none() && self.declaration.is_some() {
            return Err(refusal("is within a declaration, which only a DTD file allows"));
        }
        let (entity, parameter) = self.parameters.get_key_value(&*name).ok_or_else(|| refusal("is not declared"))?;
        let open: Vec<&str> = self.outer.iter().chain([&self.top]).skip(1).map(|frame| &*frame.entity).collect();
        check_nesting(&name, open.into_iter(), at)?;
        let frame = match (parameter, &mut self.files) {
            (Parameter::Internal(text), _) => Frame::new(text.clone(), entity.clone(), None),
            (_, None) => return Err(refusal("is external, and a document never makes Relam open another file")),
            (Parameter::External { system, declared_in }, Some(files)) => {
                let file = files.find(system, *declared_in).map_err(|problem| refusal(&problem))?;
                self.allowance.read = files.bytes();
                Frame::new(files.text(file), entity.clone(), Some(file))
            }
        };
        self.allowance.spend(frame.text.len(), at)?;
        self.top.reference = at;
        self.outer.push(mem::replace(&mut self.top, frame));
        self.start_file()
    }

    /// If the text just entered is a file's, reports a fault in its bytes and passes its declaration.
    pub fn start_file(&mut self) -> Scan<()> {
        let (Some(files), Some(file)) = (&self.files, self.top.file) else { return Ok(()) };
        files.check(file)?;
        if self.rest().starts_with("<?xml") {
            // Many DTD files start as a document would.
            let text = &self.top.text;
            self.top.at = declaration::read(text, false).or_else(|_| declaration::read(text, true))?.len;
        }
        Ok(())
    }

    pub fn leave(&mut self) -> Scan<()> {
        if self.top.sections > 0 {
            return Err(Halt::Short("a conditional section"));
        }
        if let Some(outer) = self.outer.pop() {
            self.top = outer;
        }
        Ok(())
    }

    /// The innermost file, and the offset of what is being read or referred to there, if that is not the top text.
    pub fn file(&self) -> (usize, Option<usize>) {
        let outer = || self.outer.iter().rev().find_map(|frame| Some((frame.file?, Some(frame.reference))));
        self.top.file.map(|file| (file, None)).or_else(outer).unwrap_or((0, None))
    }

    /// The fault, with an offset in the innermost file.
    pub fn locate(&self, halt: Halt) -> Fault {
        let entity = format!("the text of `%{};`", self.top.entity);
        match (halt, self.file().1) {
            (halt, None) => halt.into_fault("the file", self.top.text.len()),
            (Halt::Fault(fault), Some(at)) => {
                Fault { message: format!("{} (in {entity})", fault.message), at, ..*fault }
            }
            (halt, Some(at)) => halt.into_fault(&entity, at),
        }
    }
}
