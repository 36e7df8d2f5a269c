//! Scanning what is between tags: text, references, comments, processing instructions and CDATA sections.

use std::mem;

use super::chars::{looking_at, text_end};
use super::declaration::{comment_end, instruction_end, target_end};
use super::entities::{Entities, Reference, check_nesting, resolved_reference};
use super::reader::{Mode, Suspended};
use super::{Event, Halt, Origin, Reader, Scan};

impl Reader<'_> {
    #[inline]
    pub(super) fn scan(&mut self) -> Scan<Event> {
        if !self.reach_content() {
            if self.mode == Mode::EmptyTag {
                self.mode = Mode::Closed;
                return Ok(Event::End);
            }
            if let Some(event) = self.scan_to_content()? {
                return Ok(event);
            }
        }
        loop {
            self.start = self.at;
            return match self.text.as_bytes()[self.at..] {
                [b'<', b'/', ..] => self.end_tag(),
                [b'<', b'!' | b'?', ..] => self.other_markup(),
                [b'<', ..] => self.start_tag(),
                [b'&', ..] => self.reference(),
                [_, ..] => self.literal_text(),
                [] => {
                    self.end_of_text()?;
                    continue;
                }
            };
        }
    }

    /// Goes on from any of the rarer modes, until there is an event or ordinary content.
    #[inline(never)]
    fn scan_to_content(&mut self) -> Scan<Option<Event>> {
        loop {
            match self.mode {
                Mode::Content | Mode::EmptyTag => return Ok(None),
                Mode::Closed => {
                    self.path.pop();
                    self.resume();
                }
                Mode::Declaration => self.declaration()?,
                Mode::Outside => {
                    if let Some(event) = self.outside()? {
                        return Ok(Some(event));
                    }
                }
                Mode::Comment => self.skip_body(comment_end)?,
                Mode::Instruction => self.skip_body(instruction_end)?,
                Mode::Cdata => return self.cdata().map(Some),
            }
        }
    }

    fn resume(&mut self) {
        self.mode = if self.path.depth() == 0 { Mode::Outside } else { Mode::Content };
    }

    /// Where the last two bytes start, which may be the beginning of a closing delimiter.
    fn safe_end(&self) -> usize {
        self.text.floor_char_boundary(self.text.len().saturating_sub(2)).max(self.at)
    }

    fn skip_body(&mut self, find_end: fn(&str, usize) -> Scan<usize>) -> Scan<()> {
        self.at = find_end(&self.text, self.at).inspect_err(|_| self.at = self.safe_end())?;
        self.resume();
        Ok(())
    }

    #[inline(always)]
    fn chunk(&mut self, end: usize, origin: Origin) -> Event {
        (self.start, self.chunk_end, self.at) = (self.at, Some(end), end);
        Event::Text(origin)
    }

    #[inline(always)]
    fn literal_text(&mut self) -> Scan<Event> {
        let bytes = self.text.as_bytes();
        let mut end = self.at;
        loop {
            end = text_end(bytes, end);
            match bytes[end..] {
                [b']', b']', b'>', ..] if end == self.at => {
                    return Err(Halt::malformed(end, "text may not hold `]]>`; write `]]&gt;`"));
                }
                [b']', b']', b'>', ..] => break,
                [b']'] | [b']', b']'] if !self.is_whole() => {
                    if end == self.at {
                        return Err(Halt::Short("text"));
                    }
                    break;
                }
                [b']', ..] => end += 1,
                _ => break,
            }
        }
        Ok(self.chunk(end, Origin::Literal))
    }

    fn cdata(&mut self) -> Scan<Event> {
        if let Some(len) = memchr::memmem::find(&self.text.as_bytes()[self.at..], b"]]>") {
            let event = self.chunk(self.at + len, Origin::Cdata);
            self.at += 3;
            self.mode = Mode::Content;
            return Ok(event);
        }
        match self.safe_end() {
            end if end > self.at => Ok(self.chunk(end, Origin::Cdata)),
            _ => Err(Halt::Short("a CDATA section")),
        }
    }

    /// Enters the comment or processing instruction that is next, if one is.
    pub(super) fn enter_aside(&mut self) -> Scan<bool> {
        if looking_at(&self.text, self.at, "<?", "a tag")? {
            (self.at, self.mode) = (target_end(&self.text, self.at)?, Mode::Instruction);
        } else if looking_at(&self.text, self.at, "<!--", "a tag")? {
            (self.at, self.mode) = (self.at + 4, Mode::Comment);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    #[inline(never)]
    fn other_markup(&mut self) -> Scan<Event> {
        const CDATA: &str = "<![CDATA[";
        if self.enter_aside()? {
            return Ok(Event::Aside);
        }
        if !looking_at(&self.text, self.at, CDATA, "a tag")? {
            return Err(Halt::malformed(self.at, "within an element, `<!` must start `<!--` or `<![CDATA[`"));
        }
        (self.at, self.mode) = (self.at + CDATA.len(), Mode::Cdata);
        self.cdata()
    }

    #[inline(never)]
    fn reference(&mut self) -> Scan<Event> {
        self.earn();
        let (name, end) = match resolved_reference(&self.text, self.at)? {
            (Reference::Entity(name), end) => (name, end),
            (Reference::Character(c), end) => {
                self.character.clear();
                self.character.push(c);
                (self.at, self.chunk_end) = (end, None);
                return Ok(Event::Text(Origin::Reference));
            }
        };
        let (entity, replacement) = Entities { own: &self.subset, given: &self.given }.find(name, self.at)?;
        check_nesting(name, self.suspended.iter().map(|outer| &*outer.entity), self.at)?;
        self.allowance.spend(replacement.len(), self.at)?;
        if self.suspended.is_empty() {
            self.reference = self.at;
        }
        let mut text = self.spare_texts.pop().unwrap_or_default();
        replacement.clone_into(&mut text);
        let text = mem::replace(&mut self.text, text);
        self.suspended.push(Suspended { text, at: end, entity: entity.clone(), depth: self.path.depth() });
        (self.at, self.start, self.chunk_end) = (0, 0, None);
        Ok(Event::Aside)
    }

    /// Goes back to the text that referred to this one.
    #[inline(never)]
    fn end_of_text(&mut self) -> Scan<()> {
        if let Some(outer) = self.suspended.pop_if(|outer| outer.depth == self.path.depth()) {
            self.spare_texts.push(mem::replace(&mut self.text, outer.text));
            self.at = outer.at;
            return Ok(());
        }
        if !self.is_whole() {
            return Err(Halt::Short("an element"));
        }
        let whole = if self.suspended.is_empty() { "the document" } else { "the entity" };
        Err(Halt::malformed(self.at, format!("expected `</{}>`, but {whole} ends", self.name())))
    }
}
