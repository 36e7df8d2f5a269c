//! The open documents, laid over the files on disk.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::analysis::Analysis;
use super::positions::{Encoding, Lines};
use super::{Files, Limits, uri};
use crate::check::Loader;

/// A text, and where it is from.
#[derive(Clone)]
pub struct Script {
    pub uri: String,
    /// Canonical. A buffer that has never been named has none.
    pub path: Option<PathBuf>,
    pub text: Rc<str>,
}

impl Script {
    pub fn with_text(&self, text: &str) -> Script {
        Script { text: text.into(), ..self.clone() }
    }
}

pub struct Document {
    pub script: Script,
    pub version: Option<i64>,
    /// Of the present text.
    pub analysis: OnceCell<Analysis>,
}

pub struct Workspace<'w> {
    pub files: &'w dyn Files,
    pub limits: Limits,
    pub encoding: Encoding,
    pub folders: Vec<PathBuf>,
    /// By URI.
    pub documents: BTreeMap<String, Document>,
}

impl Workspace<'_> {
    pub fn lines<'t>(&self, text: &'t str) -> Lines<'t> {
        Lines::new(text, self.encoding)
    }

    /// The canonical path of a file, which need not have been saved yet.
    pub fn canonical(&self, path: &Path) -> PathBuf {
        self.files.canonical(path).unwrap_or_else(|_| {
            let mut known = PathBuf::new();
            for part in path.components() {
                match part {
                    Component::ParentDir => _ = known.pop(),
                    part => known.push(part),
                }
                known = self.files.canonical(&known).unwrap_or(known);
            }
            known
        })
    }

    fn open_at(&self, path: &Path) -> Option<&Script> {
        self.documents.values().map(|document| &document.script).find(|script| script.path.as_deref() == Some(path))
    }

    /// As the client spells it, if the file is open.
    pub fn uri_of(&self, path: &Path) -> String {
        self.open_at(path).map_or_else(|| uri::of_path(path), |script| script.uri.clone())
    }

    pub fn script_at(&self, path: &Path) -> Option<Script> {
        self.open_at(path).cloned().or_else(|| {
            let text = String::from_utf8(self.files.read(path).ok()?).ok()?;
            // An editor does not count a byte-order mark as a column.
            let text = text.strip_prefix('\u{feff}').unwrap_or(&text).into();
            Some(Script { uri: uri::of_path(path), path: Some(path.to_owned()), text })
        })
    }

    /// The file that `use "written"` means in the file `beside`.
    pub fn used_path(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
        let folder = beside.and_then(Path::parent).or(self.folders.first().map(PathBuf::as_path));
        let path = folder.unwrap_or(Path::new(".")).join(written);
        self.files.canonical(&path).or_else(|cause| {
            let unsaved = self.canonical(&path);
            if self.open_at(&unsaved).is_some() { Ok(unsaved) } else { Err(cause) }
        })
    }

    /// All that may use a module: what is open, and what is in the client's folders, or else in the module's own.
    pub fn scripts_around(&self, module: &Path) -> Vec<Script> {
        let is_outside = !self.folders.iter().any(|folder| module.starts_with(folder));
        let folders = self.folders.iter().map(PathBuf::as_path).chain(module.parent().filter(|_| is_outside));
        let mut paths: Vec<PathBuf> = folders.flat_map(|folder| self.files.scripts_under(folder)).collect();
        paths.sort();
        paths.dedup();
        let closed = paths.iter().filter(|path| self.open_at(path).is_none()).filter_map(|path| self.script_at(path));
        self.documents.values().map(|document| document.script.clone()).chain(closed).collect()
    }
}

/// One `use` that a check has followed.
pub struct Link {
    pub user: Option<PathBuf>,
    pub written: String,
    /// Absent if there is no such file.
    pub used: Option<PathBuf>,
}

/// Gives the checker the files of a workspace, named by their paths.
pub struct Overlay<'o> {
    pub workspace: &'o Workspace<'o>,
    pub script: Option<&'o Path>,
    pub links: RefCell<Vec<Link>>,
}

impl Loader for Overlay<'_> {
    fn script(&self) -> Option<&Path> {
        self.script
    }

    fn resolve(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
        let used = self.workspace.used_path(written, beside);
        let link = Link { user: beside.map(Path::to_owned), written: written.to_owned(), used: used.clone().ok() };
        self.links.borrow_mut().push(link);
        used
    }

    fn name(&self, path: &Path) -> String {
        path.display().to_string()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        if let Some(script) = self.workspace.open_at(path) {
            return Ok(script.text.as_bytes().to_vec());
        }
        let bytes = self.workspace.files.read(path)?;
        Ok(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).to_vec())
    }

    fn expansion_limit(&self) -> u64 {
        self.workspace.limits.expansion
    }
}
