//! Scanning what is outside the root element.

use super::chars::{looking_at, skip_spaces};
use super::reader::{Mode, Seen};
use super::{Event, Halt, Reader, Scan, declaration};
use crate::formats::dtd;

impl Reader<'_> {
    pub(super) fn declaration(&mut self) -> Scan<()> {
        if !(self.ended && self.text.is_empty()) {
            let declaration = declaration::read(&self.text, true)?;
            self.at = declaration.len;
            if declaration.standalone {
                self.given.clear();
            }
        }
        self.mode = Mode::Outside;
        Ok(())
    }

    pub(super) fn outside(&mut self) -> Scan<Option<Event>> {
        self.at = skip_spaces(&self.text, self.at);
        self.start = self.at;
        let problem = match (self.text.as_bytes().get(self.at), self.seen) {
            (None, _) if !self.ended => return Err(Halt::Short("white space")),
            (None, Seen::Root) => return Ok(Some(Event::Finished)),
            (None, _) => "the document has no root element",
            (Some(b'<'), _) => return self.outer_markup(),
            (Some(_), Seen::Root) => "there is text after the root element",
            (Some(_), _) => "expected `<`, as XML has no text before its root element",
        };
        Err(Halt::malformed(self.at, problem))
    }

    fn outer_markup(&mut self) -> Scan<Option<Event>> {
        if self.enter_aside()? {
            return Ok(None);
        }
        let is_doctype = looking_at(&self.text, self.at, "<!DOCTYPE", "a tag")?;
        let problem = match (self.text.as_bytes()[self.at + 1], self.seen) {
            (_, Seen::Nothing) if is_doctype => return self.doctype().map(|()| None),
            _ if is_doctype => "a document may have one DOCTYPE, before its root element",
            (b'!', _) => "outside the root element, `<!` must start `<!--` or `<!DOCTYPE`",
            (b'/', _) => "this end tag has no start tag",
            (_, Seen::Root) => "a document has one root element, and it has ended",
            _ => return self.start_tag().inspect(|_| self.seen = Seen::Root).map(Some),
        };
        Err(Halt::malformed(self.at, problem))
    }

    fn doctype(&mut self) -> Scan<()> {
        (self.subset, self.at) = dtd::doctype(&self.text, self.at, &mut self.allowance, &self.given)?;
        self.seen = Seen::Doctype;
        Ok(())
    }
}
