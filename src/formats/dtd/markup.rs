//! The top level of a DTD: its declarations, comments and conditional sections, and the DOCTYPE around a subset.

use std::sync::Arc;

use super::input::{Parameter, Parser};
use super::{Dtd, Entity};
use crate::formats::xml::declaration::{comment_end, instruction_end, target_end};
use crate::formats::xml::entities::{Allowance, Reference, reference};
use crate::formats::xml::{Halt, Scan};

/// What the DOCTYPE at `at` in a document declares, and its end.
pub fn doctype(text: &str, at: usize, allowance: &mut Allowance, given: &[Arc<Dtd>]) -> Scan<(Dtd, usize)> {
    let mut parser = Parser::new(text.into(), *allowance, None, given);
    parser.top.at = at;
    parser.doctype().map_err(|halt| if parser.outer.is_empty() { halt } else { parser.locate(halt).into() })?;
    *allowance = parser.allowance;
    Ok((parser.dtd, parser.top.at))
}

impl Parser<'_, '_> {
    fn doctype(&mut self) -> Scan<()> {
        let outside_subset = Some((0, "the DOCTYPE"));
        self.declaration = outside_subset;
        self.expect("<!DOCTYPE")?;
        self.needed_spaces()?;
        self.name()?;
        if self.spaces()? && !self.rest().starts_with(['[', '>']) {
            self.external_id("`SYSTEM`, `PUBLIC`, `[` or `>`", false)?;
            self.dtd.is_partial = true;
            self.spaces()?;
        }
        if self.eat("[")? {
            self.declaration = None;
            self.declarations()?;
            self.declaration = outside_subset;
            self.expect("]")?;
            self.spaces()?;
        }
        self.expect(">")
    }

    /// Reads to the end of a file, or to the `]` of a subset.
    pub fn declarations(&mut self) -> Scan<()> {
        const STARTS: [&str; 7] = ["<!--", "<?", "<![", "<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"];
        loop {
            self.spaces()?;
            let in_document = self.files.is_none() && self.outer.is_empty();
            if self.rest().is_empty() || (in_document && self.rest().starts_with(']')) {
                return self.leave();
            }
            if self.top.sections > 0 && self.eat("]]>")? {
                self.top.sections -= 1;
                continue;
            }
            let start = self.top.at;
            match STARTS[self.keyword(&STARTS, "`<!ELEMENT`, `<!ATTLIST`, `<!ENTITY` or `<!NOTATION`")?] {
                "<!--" => self.top.at = comment_end(&self.top.text, self.top.at)?,
                "<?" => self.top.at = instruction_end(&self.top.text, target_end(&self.top.text, start)?)?,
                "<![" if in_document => {
                    return Err(Halt::malformed(start, "only a DTD file may have a conditional section"));
                }
                "<![" => self.section()?,
                "<!ELEMENT" => self.declare("an ELEMENT declaration", Self::element)?,
                "<!ATTLIST" => self.declare("an ATTLIST declaration", Self::attribute_list)?,
                "<!ENTITY" => self.declare("an ENTITY declaration", Self::entity)?,
                _ => self.declare("a NOTATION declaration", Self::notation)?,
            }
        }
    }

    fn declare(&mut self, name: &'static str, body: fn(&mut Self) -> Scan<()>) -> Scan<()> {
        self.declaration = Some((self.outer.len(), name));
        self.needed_spaces()?;
        body(self)?;
        self.close(">")
    }

    fn close(&mut self, delimiter: &str) -> Scan<()> {
        self.spaces()?;
        self.expect(delimiter)?;
        match self.declaration.take() {
            Some((depth, name)) if depth != self.outer.len() => {
                Err(Halt::malformed(self.top.at - 1, format!("{name} must start and end in the same entity")))
            }
            _ => Ok(()),
        }
    }

    fn section(&mut self) -> Scan<()> {
        const WITHIN: &str = "a conditional section";
        self.declaration = Some((self.outer.len(), WITHIN));
        self.spaces()?;
        let is_included = self.keyword(&["INCLUDE", "IGNORE"], "`INCLUDE` or `IGNORE`")? == 0;
        self.close("[")?;
        self.top.sections += usize::from(is_included);
        let mut ignored = usize::from(!is_included);
        while ignored > 0 {
            let delimiter = self.rest().as_bytes().windows(3).position(|three| three == b"<![" || three == b"]]>");
            self.top.at += delimiter.ok_or(Halt::Short(WITHIN))?;
            ignored = if self.rest().starts_with('<') { ignored + 1 } else { ignored - 1 };
            self.top.at += 3;
        }
        Ok(())
    }

    fn notation(&mut self) -> Scan<()> {
        self.name()?;
        self.needed_spaces()?;
        self.external_id("`SYSTEM` or `PUBLIC`", true).map(drop)
    }

    /// Gives the system identifier, which only a notation may lack.
    fn external_id(&mut self, wanted: &str, of_notation: bool) -> Scan<String> {
        if self.keyword(&["PUBLIC", "SYSTEM"], wanted)? == 0 {
            self.needed_spaces()?;
            let public = self.quoted()?;
            if let Some(at) = public.find(|c: char| !c.is_ascii_alphanumeric() && !" \n-'()+,./:=?;!*#@$_%".contains(c))
            {
                self.top.at -= public.len() + 1 - at;
                return Err(self.expected("a character that a public identifier may hold"));
            }
            let spaced = self.spaces()?;
            if of_notation && self.rest().starts_with('>') {
                return Ok(String::new());
            } else if !spaced {
                return Err(self.expected("white space and a system identifier"));
            }
        } else {
            self.needed_spaces()?;
        }
        self.quoted()
    }

    fn quoted(&mut self) -> Scan<String> {
        let quote = self.opening_quote()?;
        let value = self.rest().split_once(quote).ok_or(Halt::Short("a quoted value"))?.0.to_owned();
        self.top.at += value.len() + 1;
        Ok(value)
    }

    /// The first declaration of a name is the one that counts.
    fn entity(&mut self) -> Scan<()> {
        let is_parameter = self.eat("%")?;
        if is_parameter {
            self.needed_spaces()?;
        }
        let name = self.name()?;
        self.needed_spaces()?;
        if self.rest().starts_with(['"', '\'']) {
            let text = self.entity_value()?;
            if is_parameter {
                self.parameters.entry(name.into()).or_insert(Parameter::Internal(text.into()));
            } else {
                self.dtd.entities.entry(name.into()).or_insert(Entity::Internal(text));
            }
            return Ok(());
        }
        let system = self.external_id("a value in quotes, `SYSTEM` or `PUBLIC`", false)?;
        if is_parameter {
            let declared_in = self.file().0;
            self.parameters.entry(name.into()).or_insert(Parameter::External { system, declared_in });
            return Ok(());
        }
        let is_unparsed = self.spaces()? && self.eat("NDATA")?;
        if is_unparsed {
            self.needed_spaces()?;
            self.name()?;
        }
        self.dtd.entities.entry(name.into()).or_insert(if is_unparsed { Entity::Unparsed } else { Entity::External });
        Ok(())
    }

    /// Characters and parameter entities are expanded now, and general entities where this one is used.
    fn entity_value(&mut self) -> Scan<String> {
        let (quote, depth) = (self.opening_quote()?, self.outer.len());
        let mut value = String::new();
        loop {
            let closing = if self.outer.len() == depth { quote } else { '%' };
            let len = self.rest().find(['%', '&', closing]).unwrap_or(self.rest().len());
            value.push_str(&self.rest()[..len]);
            self.top.at += len;
            match self.rest().as_bytes().first() {
                None if self.outer.len() == depth => return Err(Halt::Short("an entity's value")),
                None => self.leave()?,
                Some(b'%') => self.enter()?,
                Some(b'&') => {
                    let (reference, end) = reference(&self.top.text, self.top.at)?;
                    match reference {
                        Reference::Character(c) => value.push(c),
                        Reference::Entity(_) => value.push_str(&self.top.text[self.top.at..end]),
                    }
                    self.top.at = end;
                }
                Some(_) => {
                    self.top.at += 1;
                    return Ok(value);
                }
            }
        }
    }
}
