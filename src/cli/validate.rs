//! `relam validate`.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use super::arguments::Validate;
use super::loader::Disk;
use super::reading::report_losses;
use super::{BAD_USAGE, Outcome, REFUSED, engine, files, terminal};
use crate::check::{Loader, dtd_fault, dtd_validator};
use crate::diagnostic::{Code, Sources};
use crate::formats::dtd::{self, Dtd};
use crate::formats::xml::ErrorKind;
use crate::runtime::{Failure, FailureKind, Validation};

/// Tries every document whatever becomes of the others, and gives the highest status.
pub fn validate(Validate { dtd: path, mut documents, reading, limits }: Validate, sources: &mut Sources) -> Outcome {
    let dtd = Arc::new(read_dtd(&path, &Disk::around(None, &limits), sources)?);
    if dtd.elements.is_empty() {
        let message = format!("{} declares no element, so no document could be valid", path.display());
        terminal::report_unplaced(Code::Syntax, &message, None);
        return Err(BAD_USAGE);
    }
    let types = dtd_validator(dtd.clone(), limits.budget()).map_err(|_| {
        let message = format!("the declarations of {} pass the checker's budget", path.display());
        terminal::complain(FailureKind::Limit, &message, Some("`--limit budget=N` allows N times as much work"))
    })?;
    let (mut validation, decoding) = (Validation::new(dtd, &types, engine()?, limits.for_xml()), reading.decoding());
    if documents.is_empty() {
        documents.push("-".into());
    }
    let statuses = documents.iter().map(|path| {
        let fault = validation.fault(files::unwatched(path, &decoding));
        report_losses(&decoding, &path.display().to_string());
        fault.map_or(0, report)
    });
    Ok(statuses.max().unwrap_or(0))
}

fn read_dtd(named: &Path, disk: &Disk, sources: &mut Sources) -> Outcome<Dtd> {
    // The user may name a pipe, and a DTD may not.
    let open = |path: &Path| -> io::Result<Box<dyn Read>> {
        if path == named {
            return Ok(Box::new(File::open(path)?));
        }
        Ok(Box::new(Cursor::new(disk.read(path).map_err(io::Error::other)?)))
    };
    dtd::read(named, &open, disk.expansion_limit()).map_err(|error| {
        let status = match error.kind {
            ErrorKind::Io => return files::unreadable(named, &io::Error::other(error.message), None),
            ErrorKind::Malformed => BAD_USAGE,
            ErrorKind::Limit => FailureKind::Limit.exit_status(),
        };
        terminal::report(&dtd_fault(error.file.display().to_string(), *error, sources), sources);
        status
    })
}

fn report(Failure { kind, message, place, .. }: Failure) -> u8 {
    let message = place.map(|place| format!("{place}: ")).unwrap_or_default() + &message;
    if kind != FailureKind::Run {
        return terminal::complain(kind, &message, None);
    }
    terminal::report_unplaced(Code::InvalidDocument, &message, None);
    REFUSED
}
