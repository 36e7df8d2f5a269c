//! Scripts and inputs, from files or standard input.

use super::Outcome;
use super::progress::Progress;
use super::readiness::Readiness;
use super::rejects::RejectsFile;
use super::terminal::complain;
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::formats::Decoding;
use crate::runtime::{FailureKind, Input};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Anything larger is an input given in a script's place.
pub const MAX_SCRIPT_BYTES: usize = 64 << 20;

pub struct Script {
    name: String,
    bytes: Vec<u8>,
}

impl Script {
    pub fn inline(name: &str, text: OsString) -> Self {
        Script { name: name.to_owned(), bytes: text.into_encoded_bytes() }
    }

    pub fn of_bytes(name: String, bytes: Vec<u8>) -> Self {
        Script { name, bytes }
    }

    pub fn read(path: &Path) -> Outcome<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        if let Err(error) = open(path).and_then(|file| file.take(MAX_SCRIPT_BYTES as u64 + 1).read_to_end(&mut bytes)) {
            let is_code = !path.exists() && (name.contains(['(', '{', '"']) || name.contains("=>"));
            let help = "to give the script itself, write `relam run -e SOURCE` or `relam each ARMS`";
            return Err(unreadable(path, &error, is_code.then_some(help)));
        }
        if bytes.len() > MAX_SCRIPT_BYTES {
            let message = format!("{name} is larger than the {} MB that a script may be", MAX_SCRIPT_BYTES >> 20);
            return Err(complain(FailureKind::Limit, &message, Some("the script comes first, and then its inputs")));
        }
        Ok(Script { name, bytes })
    }

    /// Text that is not UTF-8 is added too, patched, so that the error can show it.
    pub fn add_to(self, sources: &mut Sources) -> Result<FileId, Box<Diagnostic>> {
        let invalid = match String::from_utf8(self.bytes) {
            Ok(text) => return Ok(sources.add(self.name, text)),
            Err(invalid) => invalid,
        };
        let (bytes, at) = (invalid.as_bytes(), invalid.utf8_error().valid_up_to());
        let message = match bytes {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => "this script is UTF-16, not UTF-8".to_owned(),
            _ => format!("this script is not UTF-8: byte 0x{:02X}", bytes[at]),
        };
        let file = sources.add(self.name, String::from_utf8_lossy(bytes));
        let span = Span { file, start: at as u32, end: (at + char::REPLACEMENT_CHARACTER.len_utf8()) as u32 };
        Err(Diagnostic::error(Code::Syntax, span, message).help("save it as UTF-8").into())
    }
}

/// The inputs to read. Those that can be seen to be unreadable are reported now.
pub fn readable(mut paths: Vec<PathBuf>) -> Outcome<Vec<PathBuf>> {
    if paths.is_empty() {
        paths.push("-".into());
    }
    let complaints = paths.iter().filter_map(|path| probe(path).err().map(|error| unreadable(path, &error, None)));
    if let Some(status) = complaints.max() {
        return Err(status);
    }
    Ok(paths)
}

/// An input that is opened when its turn comes.
pub fn input<'a>(path: &'a Path, decoding: &Decoding, progress: &'a Progress) -> Input<'a> {
    let readiness = Rc::new(Readiness::default());
    let watched = readiness.clone();
    Input {
        name: path.display().to_string(),
        decoding: decoding.clone(),
        open: Box::new(move || Ok(progress.counting(watched.open(path)?))),
        is_ready: Rc::new(move || readiness.is_ready()),
    }
}

/// The same, where no progress is shown.
pub fn unwatched<'a>(path: &'a Path, decoding: &Decoding) -> Input<'a> {
    let open = Box::new(move || open(path).map(|file| file as Box<dyn Read + 'a>));
    Input::ready(path.display().to_string(), open, decoding.clone())
}

/// Known only for a regular file.
pub fn size(path: &Path) -> Option<u64> {
    let metadata = fs::metadata(if is_stdin(path) { Path::new("/dev/stdin") } else { path }).ok()?;
    metadata.is_file().then_some(metadata.len())
}

/// A file that the script names. It is read like any input.
pub fn named<'a>(name: &str, decoding: &Decoding, rejects: Option<&RejectsFile>) -> Input<'a> {
    let path = PathBuf::from(name);
    let allowed = rejects.map_or(Ok(()), |rejects| rejects.refuse_as_input(&path));
    let open = move || {
        allowed?;
        open(&path).map(|file| file as Box<dyn Read + 'a>)
    };
    Input::ready(name.to_owned(), Box::new(open), decoding.clone())
}

fn probe(path: &Path) -> io::Result<()> {
    if is_stdin(path) {
        return Ok(());
    }
    match fs::metadata(path)? {
        metadata if metadata.is_dir() => Err(ErrorKind::IsADirectory.into()),
        metadata if metadata.is_file() => File::open(path).map(drop),
        // Opening and closing a named pipe would cut off its writer.
        _ => Ok(()),
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

pub fn unreadable(path: &Path, error: &io::Error, help: Option<&str>) -> u8 {
    complain(FailureKind::Io, &format!("cannot read {}: {error}", path.display()), help)
}
