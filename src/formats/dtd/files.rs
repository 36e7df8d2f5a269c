//! A DTD that the user named, and the files beside or below it that it refers to.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Dtd;
use super::input::Parser;
use crate::formats::Decoding;
use crate::formats::xml::entities::{Allowance, MAX_MARKUP_BYTES, too_long};
use crate::formats::xml::source::Source;
use crate::formats::xml::{ErrorKind, Fault, Scan};

pub type Open<'f> = &'f dyn Fn(&Path) -> io::Result<Box<dyn Read>>;

#[derive(Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    pub file: PathBuf,
    /// The file's text, as far as it could be read, and the offset of the fault in it.
    pub text: String,
    pub at: usize,
}

/// Reads the DTD at `path`. `expansion` is as in `xml::Limits`. An error of kind `Io` is about `path` itself.
pub fn read(path: &Path, open: Open, expansion: u64) -> Result<Dtd, Box<Error>> {
    let mut files = Files { folder: path.parent().unwrap_or(Path::new("")), open, read: Vec::new() };
    if let Err(error) = files.add(path.to_owned(), Vec::new()) {
        let (kind, message) = (ErrorKind::Io, error.to_string());
        return Err(Box::new(Error { kind, message, file: path.to_owned(), text: String::new(), at: 0 }));
    }
    let mut allowance = Allowance::new(expansion);
    allowance.read = files.bytes();
    let mut parser = Parser::new(files.text(0), allowance, Some(&mut files), &[]);
    let Err(halt) = parser.start_file().and_then(|()| parser.declarations()) else { return Ok(parser.finish()) };
    let (file, Fault { kind, message, at }) = (parser.file().0, parser.locate(halt));
    let File { path, text, .. } = files.read.swap_remove(file);
    Err(Box::new(Error { kind, message, file: path, text: text.to_string(), at }))
}

pub struct Files<'f> {
    folder: &'f Path,
    open: Open<'f>,
    read: Vec<File>,
}

struct File {
    path: PathBuf,
    /// The folders from the DTD's down to it.
    below: Vec<String>,
    text: Rc<str>,
    /// What cut the text short.
    fault: Option<Fault>,
}

impl Files<'_> {
    pub fn text(&self, file: usize) -> Rc<str> {
        self.read[file].text.clone()
    }

    pub fn check(&self, file: usize) -> Scan<()> {
        self.read[file].fault.clone().map_or(Ok(()), |fault| Err(fault.into()))
    }

    pub fn bytes(&self) -> u64 {
        self.read.iter().map(|file| file.text.len() as u64).sum()
    }

    /// The file that a system identifier means, or the end of a sentence about its entity.
    pub fn find(&mut self, system: &str, declared_in: usize) -> Result<usize, String> {
        let is_url = system.split('/').next().is_some_and(|first| first.contains(':'));
        let (folders, name) = system.rsplit_once('/').unwrap_or(("", system));
        let outside = || format!("is at `{system}`, which is not a file beside or below the DTD");
        let mut below = if is_url { Vec::new() } else { self.read[declared_in].below.clone() };
        for folder in folders.split('/').filter(|folder| !is_url && !matches!(*folder, "" | ".")) {
            match folder {
                ".." => drop(below.pop().ok_or_else(outside)?),
                _ => below.push(folder.to_owned()),
            }
        }
        let is_plain = |step: &str| !step.contains(['\\', ':']) && !matches!(step, "" | "." | "..");
        if system.starts_with('/') || !is_plain(name) || !below.iter().all(|folder| is_plain(folder)) {
            return Err(outside());
        }
        let path = below.iter().fold(self.folder.to_owned(), |path, folder| path.join(folder)).join(name);
        if let Some(known) = self.read.iter().position(|file| file.path == path) {
            return Ok(known);
        }
        self.add(path.clone(), below).map_err(|error| match is_url {
            true => format!("is at `{system}`, and Relam never uses the network; put a copy at {}", path.display()),
            false => format!("cannot be read from {}: {error}", path.display()),
        })
    }

    fn add(&mut self, path: PathBuf, below: Vec<String>) -> io::Result<usize> {
        let (mut source, mut text) = (Source::new((self.open)(&path)?, Decoding::default()), String::new());
        let fault = loop {
            match source.read(&mut text).map_err(|error| Fault::undecodable(error, text.len())) {
                Ok(_) if text.len() > MAX_MARKUP_BYTES => break Some(too_long("this file", 0).into_fault("", 0)),
                Ok(true) => {}
                Ok(false) => break None,
                Err(fault) if fault.kind == ErrorKind::Io => return Err(io::Error::other(fault.message)),
                Err(fault) => break Some(fault),
            }
        };
        self.read.push(File { path, below, text: text.into(), fault });
        Ok(self.read.len() - 1)
    }
}
