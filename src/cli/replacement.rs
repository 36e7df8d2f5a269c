//! Replaces a file atomically: the new bytes go to a file beside it, which is synced and then renamed over it.
//!
//! On Linux that file has no name until it is complete, so not even `kill -9` leaves it behind.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

const MAX_LINKS: usize = 40;
const PREFIX: &str = ".relam-";

pub struct Replacement {
    pub file: File,
    /// Absent while the file has no name. Dropping it removes the file.
    name: Option<TempPath>,
    target: PathBuf,
}

/// Where the symbolic links from `path` end, if that is a regular file or nothing yet.
pub fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        // `/dev/stdout` and its kind name an open stream, even when that leads to a regular file.
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(metadata) if metadata.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(metadata) => return Ok(metadata.is_file().then_some(path)),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Replacement {
    /// `target` comes from `replaceable`.
    pub fn begin(target: PathBuf) -> io::Result<Self> {
        // The umask decides for a new file. An old one's text stays private until it has the old permissions.
        let mode = if target.exists() { 0o600 } else { 0o666 };
        if let Some(file) = platform::create(folder_of(&target), mode) {
            return Ok(Replacement { file, name: None, target });
        }
        let mut builder = Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
        let (file, name) = builder.prefix(PREFIX).tempfile_in(folder_of(&target))?.into_parts();
        Ok(Replacement { file, name: Some(name), target })
    }

    pub fn commit(self) -> io::Result<()> {
        let folder = folder_of(&self.target);
        if let Ok(old) = fs::metadata(&self.target) {
            keep_owner(&self.file, &old);
            platform::keep_attributes(&self.file, &self.target);
            self.file.set_permissions(old.permissions())?;
        }
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => {
                Builder::new().prefix(PREFIX).make_in(folder, |path| platform::link(&self.file, path))?.into_temp_path()
            }
        };
        name.persist(&self.target).map_err(|failure| failure.error)?;
        // The file is replaced by now, and not every system can sync a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Only root may give a file away, but its owner may still be allowed to keep the group.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}

#[cfg(target_os = "linux")]
mod platform {
    use rustix::fs::{self, AtFlags, CWD, Mode, OFlags, XattrFlags};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    /// The kernel's limit, for one attribute and for the list of their names.
    const ATTRIBUTE_BYTES: usize = 64 << 10;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        let file = fs::open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(mode));
        file.ok().map(File::from).filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Extended attributes, which hold access control lists too, as far as they may be copied.
    pub fn keep_attributes(file: &File, old: &Path) {
        let (mut names, mut value) = (vec![0; ATTRIBUTE_BYTES], vec![0; ATTRIBUTE_BYTES]);
        let len = fs::listxattr(old, &mut names[..]).unwrap_or(0);
        for name in names[..len].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
            if let Ok(len) = fs::getxattr(old, name, &mut value[..]) {
                let _ = fs::fsetxattr(file, name, &value[..len], XattrFlags::empty());
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn keep_attributes(_: &File, _: &Path) {}
}
