//! The files that a script names with `use`.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::files::{MAX_SCRIPT_BYTES, is_stdin};
use super::limits::Limits;
use crate::check::Loader;

pub struct Disk {
    script: Option<PathBuf>,
    read: RefCell<Vec<PathBuf>>,
    expansion_limit: u64,
}

impl Disk {
    /// A script that comes from a pipe or the command line has no folder of its own.
    pub fn around(script: Option<&Path>, limits: &Limits) -> Self {
        let script = script.filter(|path| !is_stdin(path) && path.is_file()).and_then(|path| path.canonicalize().ok());
        Disk { script, read: RefCell::default(), expansion_limit: limits.for_xml().expansion }
    }

    pub fn into_files_read(self) -> Vec<PathBuf> {
        self.read.into_inner()
    }
}

impl Loader for Disk {
    fn script(&self) -> Option<&Path> {
        self.script.as_deref()
    }

    fn resolve(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
        beside.and_then(Path::parent).unwrap_or(Path::new(".")).join(written).canonicalize().map_err(cause)
    }

    fn name(&self, path: &Path) -> String {
        let here = Path::new(".").canonicalize();
        here.ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path).display().to_string()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let bytes = read_module(path)?;
        self.read.borrow_mut().push(path.to_owned());
        Ok(bytes)
    }

    fn expansion_limit(&self) -> u64 {
        self.expansion_limit
    }
}

pub fn read_module(path: &Path) -> Result<Vec<u8>, String> {
    // Opening a named pipe would wait for its writer, and a device may never end.
    match fs::metadata(path).map_err(cause)? {
        metadata if metadata.is_dir() => return Err("it is a folder".into()),
        metadata if !metadata.is_file() => return Err("it is a pipe, socket or device, not a file".into()),
        _ => {}
    }
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_SCRIPT_BYTES as u64 + 1).read_to_end(&mut bytes)).map_err(cause)?;
    if bytes.len() > MAX_SCRIPT_BYTES {
        return Err(format!("it is larger than the limit of {} MB", MAX_SCRIPT_BYTES >> 20));
    }
    Ok(bytes)
}

pub fn cause(error: io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".into(),
        _ => error.to_string(),
    }
}
