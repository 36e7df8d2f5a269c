//! The files that entries `use`, as they were when each entry was run.
//!
//! Earlier entries are checked again with every new one, and must find the same modules whatever has become of the
//! disk. So files are kept in *snapshots*, and a `use` starts a new snapshot if a file of the last one has changed.
//! The checker knows a module by its path, so a path in snapshot `n` is spelt with `n` times `..` after its root.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use crate::check::Loader;
use crate::cli::loader::Disk;

#[derive(Clone, Default)]
pub struct Snapshots {
    latest: usize,
    /// The path that each `use` came to, in the order in which the checker asks.
    resolved: Vec<PathBuf>,
    contents: HashMap<PathBuf, Vec<u8>>,
}

/// For one check. What it has read is kept only if the entry is.
pub struct Modules<'d> {
    disk: &'d Disk,
    snapshots: RefCell<Snapshots>,
    asked: Cell<usize>,
}

fn snapshot_of(path: &Path) -> usize {
    let after_root = path.components().skip_while(|part| matches!(part, Component::Prefix(_) | Component::RootDir));
    after_root.take_while(|part| *part == Component::ParentDir).count()
}

/// Of a canonical path, or one that this has given.
fn in_snapshot(path: &Path, snapshot: usize) -> PathBuf {
    let is_root = |part: &Component| matches!(part, Component::Prefix(_) | Component::RootDir);
    let rest = path.components().skip_while(is_root).skip(snapshot_of(path));
    let root = path.components().take_while(is_root);
    root.chain(std::iter::repeat_n(Component::ParentDir, snapshot)).chain(rest).collect()
}

impl<'d> Modules<'d> {
    pub fn new(disk: &'d Disk, snapshots: Snapshots) -> Self {
        Modules { disk, snapshots: snapshots.into(), asked: Cell::new(0) }
    }

    pub fn into_snapshots(self) -> Snapshots {
        self.snapshots.into_inner()
    }

    fn current_snapshot(&self) -> usize {
        let Snapshots { latest, contents, .. } = &mut *self.snapshots.borrow_mut();
        let mut files = contents.iter().filter(|(path, _)| snapshot_of(path) == *latest);
        if files.any(|(path, bytes)| self.disk.read(&in_snapshot(path, 0)).as_ref() != Ok(bytes)) {
            *latest += 1;
        }
        *latest
    }
}

impl Loader for Modules<'_> {
    fn script(&self) -> Option<&Path> {
        None
    }

    fn resolve(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String> {
        let turn = self.asked.replace(self.asked.get() + 1);
        if let Some(known) = self.snapshots.borrow().resolved.get(turn) {
            return Ok(known.clone());
        }
        let snapshot = beside.map_or_else(|| self.current_snapshot(), snapshot_of);
        let path = in_snapshot(&self.disk.resolve(written, beside)?, snapshot);
        self.snapshots.borrow_mut().resolved.push(path.clone());
        Ok(path)
    }

    fn name(&self, path: &Path) -> String {
        self.disk.name(&in_snapshot(path, 0))
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let contents = &mut self.snapshots.borrow_mut().contents;
        if !contents.contains_key(path) {
            contents.insert(path.to_owned(), self.disk.read(&in_snapshot(path, 0))?);
        }
        Ok(contents[path].clone())
    }

    fn expansion_limit(&self) -> u64 {
        self.disk.expansion_limit()
    }
}
