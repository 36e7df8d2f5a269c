//! The inputs, as decoded text that is taken a line at a time.

use std::collections::VecDeque;
use std::io::Read;

use super::xml::Document;
use crate::formats::{DecodeError, Decoder};
use crate::reference::ending::{FailureKind, Outcome, Stop, failure};
use crate::reference::{Opener, Settings};

pub struct Reader<'a> {
    pub(super) waiting: VecDeque<String>,
    open: &'a Opener<'a>,
    pub(super) settings: &'a Settings,
    keeps_returns: bool,
    decoder: Option<Decoder<Box<dyn Read>>>,
    /// What has been decoded of the current input, of which `taken` bytes have been read.
    text: String,
    taken: usize,
    /// What stands in the way of more text.
    obstacle: Option<Stop>,
    pub(super) name: String,
    pub(super) line: u64,
    /// The name and last line of the input before, if the current one has had no line read.
    pub(super) earlier: Option<(String, u64)>,
    /// How many inputs have been opened.
    pub(super) opened: usize,
    pub(super) document: Option<Box<Document>>,
}

impl<'a> Reader<'a> {
    pub fn new(names: Vec<String>, open: &'a Opener<'a>, settings: &'a Settings, keeps_returns: bool) -> Self {
        Reader {
            name: names.first().cloned().unwrap_or_default(),
            waiting: names.into(),
            open,
            settings,
            keeps_returns,
            decoder: None,
            text: String::new(),
            taken: 0,
            obstacle: None,
            line: 0,
            earlier: None,
            opened: 0,
            document: None,
        }
    }

    /// The input and number of the line last read.
    pub fn position(&self) -> (&str, u64) {
        match (&self.document, &self.earlier) {
            (Some(document), _) => (&self.name, self.line + document.position().line),
            (None, Some((name, line))) if self.line == 0 => (name, *line),
            _ => (&self.name, self.line),
        }
    }

    pub fn fault(&self, kind: FailureKind, message: &str) -> Stop {
        let (name, line) = self.position();
        let name = if name == "-" { "<stdin>" } else { name };
        failure(kind, if line == 0 { format!("{name}: {message}") } else { format!("{name}:{line}: {message}") })
    }

    pub(super) fn unread(&self) -> &str {
        &self.text[self.taken..]
    }

    pub(super) fn pass(&mut self, bytes: usize, lines: u64) {
        self.taken += bytes;
        self.line += lines;
    }

    pub(super) fn open_next(&mut self) -> Outcome<Option<Box<dyn Read>>> {
        let Some(name) = self.waiting.pop_front() else { return Ok(None) };
        let before = std::mem::replace(&mut self.name, name);
        if self.line > 0 {
            self.earlier = Some((before, std::mem::take(&mut self.line)));
        }
        self.opened += 1;
        let opened = (self.open)(&self.name);
        opened.map(Some).map_err(|error| failure(FailureKind::Io, format!("cannot read {}: {error}", self.name)))
    }

    /// Decodes more of the current input, if it has more.
    pub(super) fn fill(&mut self) -> Outcome<bool> {
        self.obstacle.take().map_or(Ok(()), Err)?;
        let Some(mut decoder) = self.decoder.take() else { return Ok(false) };
        self.allow(self.unread().len())?;
        let mut block = vec![0; 16 << 10];
        let count = decoder.read(&mut block).map_err(|error| match error {
            DecodeError::Io(error) => self.fault(FailureKind::Io, &error.to_string()),
            DecodeError::Invalid(cause) | DecodeError::Unreadable(cause) => self.fault(FailureKind::Malformed, &cause),
            DecodeError::Limit(cause) => self.fault(FailureKind::OtherLimit, &cause),
        })?;
        self.text.drain(..std::mem::take(&mut self.taken));
        self.text += &String::from_utf8_lossy(&block[..count]);
        self.decoder = (count > 0).then_some(decoder);
        Ok(count > 0)
    }

    /// Decodes all that it can of the current input. A fault waits until what is before it has been read.
    pub(super) fn fill_all(&mut self) {
        loop {
            match self.fill() {
                Ok(true) => {}
                ended => return self.obstacle = ended.err(),
            }
        }
    }

    /// Whether anything is unread, in this input or a later one.
    pub fn has_more(&mut self) -> Outcome<bool> {
        while self.unread().is_empty() && !self.fill()? {
            let Some(source) = self.open_next()? else { return Ok(false) };
            let decoder = self.decoder.insert(Decoder::new(source, self.settings.decoding.clone()));
            if self.keeps_returns {
                decoder.keep_returns(true);
            }
        }
        Ok(true)
    }

    pub fn is_all_read(&mut self, only_documents: bool) -> Outcome<bool> {
        Ok(self.document.is_none() && if only_documents { self.waiting.is_empty() } else { !self.has_more()? })
    }

    /// The length of the current input's next line, with its end.
    fn line_length(&mut self) -> Outcome<usize> {
        while !self.unread().contains('\n') && self.fill()? {}
        Ok(self.unread().split_inclusive('\n').next().map_or(0, str::len))
    }

    fn without_returns(&self, text: &str) -> String {
        if self.keeps_returns && !self.settings.decoding.raw { text.replace("\r\n", "\n") } else { text.into() }
    }

    /// The next line of the current input, which stays unread.
    pub fn peek_line(&mut self) -> Outcome<Option<String>> {
        let length = self.line_length()?;
        Ok((length > 0).then(|| self.without_returns(&self.unread()[..length]).trim_end_matches('\n').into()))
    }

    pub fn line(&mut self) -> Outcome<Option<String>> {
        if !self.has_more()? {
            return Ok(None);
        }
        let (line, length) = (self.peek_line()?, self.line_length()?);
        self.pass(length, 1);
        Ok(line)
    }

    /// The next line, and those after it in the same input up to one that `stops`.
    pub fn lines_until(&mut self, stops: impl Fn(&str) -> Outcome<bool>) -> Outcome<Option<String>> {
        let Some(mut lines) = self.line()? else { return Ok(None) };
        while let Some(line) = self.peek_line()?
            && !stops(&line)?
        {
            lines = lines + "\n" + &self.line()?.unwrap_or(line);
            self.allow(lines.len())?;
        }
        Ok(Some(lines))
    }

    /// An input that lacks its last line feed gets one, if another follows.
    pub fn all(&mut self) -> Outcome<String> {
        let mut all = String::new();
        while self.has_more()? {
            let length = self.line_length()?;
            all += if all.is_empty() || all.ends_with('\n') { "" } else { "\n" };
            all += &self.without_returns(&self.unread()[..length]);
            self.pass(length, 1);
            self.allow(all.len())?;
        }
        Ok(all)
    }

    pub(super) fn allow(&self, bytes: usize) -> Outcome<()> {
        let message = || format!("more than the {} bytes that a trace allows are read at once", self.settings.size);
        if bytes > self.settings.size { Err(self.fault(FailureKind::SizeLimit, &message())) } else { Ok(()) }
    }
}
