//! Where a run's output goes: to standard output, to `--output FILE`, or back into each input.

use super::progress::Progress;
use super::replacement::{Replacement, replaceable};
use super::terminal::{self, complain};
use super::{Outcome, files, reading};
use crate::formats::{Decoding, Encoder, Layout};
use crate::runtime::{Failure, FailureKind, Input, Streams};
use clap::Args;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Writing {
    /// Write to FILE, which is replaced only if the run succeeds
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Run once for each input, and replace it with what is printed, keeping its encoding and line ends
    #[arg(long, conflicts_with = "output")]
    pub in_place: bool,
}

/// What one run of a script reads and writes.
pub struct Channels<'a> {
    pub inputs: Vec<Input<'a>>,
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
    pub streams: Streams,
}

pub struct Job<'a> {
    pub run: &'a dyn Fn(Channels) -> Result<u8, Failure>,
    /// Reports a failure, and gives its exit status.
    pub report: &'a dyn Fn(Failure) -> u8,
    pub decoding: Decoding,
    /// The inputs are read as CSV, and replaced.
    pub edits_csv: bool,
}

impl Writing {
    pub fn carry_out(self, job: &Job, paths: Vec<PathBuf>) -> Outcome {
        if self.in_place {
            return job.edit_all(&paths);
        }
        let progress = Progress::over(&paths);
        let outcome = match self.output.filter(|path| !files::is_stdin(path)) {
            Some(path) => job.write_to(&path, &paths, &progress),
            None => job.print(&paths, &progress),
        };
        reading::report_losses(&job.decoding, "the input");
        outcome
    }
}

impl Job<'_> {
    fn run_once(&self, paths: &[PathBuf], sink: &mut dyn Write, streams: Streams, progress: &Progress) -> Outcome {
        let ended = (self.run)(Channels {
            inputs: paths.iter().map(|path| files::input(path, &self.decoding, progress)).collect(),
            stdout: &mut progress.making_way(sink, streams.watched),
            stderr: &mut progress.making_way(&mut io::stderr(), true),
            streams,
        });
        progress.clear();
        ended.map_err(self.report)
    }

    fn print(&self, paths: &[PathBuf], progress: &Progress) -> Outcome {
        self.run_once(paths, &mut terminal::unbuffered_stdout(), terminal::streams(), progress)
    }

    fn write_to(&self, path: &Path, paths: &[PathBuf], progress: &Progress) -> Outcome {
        let unwritable = |error| unwritable(path, &error);
        let Some(target) = replaceable(path).map_err(unwritable)? else {
            if terminal::is_stdout(path) {
                return self.print(paths, progress);
            }
            let mut device = File::options().append(true).open(path).map_err(unwritable)?;
            let streams = Streams { watched: device.is_terminal(), ..Streams::default() };
            return self.run_once(paths, &mut device, streams, progress);
        };
        let mut replacement = Replacement::begin(target).map_err(unwritable)?;
        succeeded(self.run_once(paths, &mut replacement.file, Streams::default(), progress), path)?;
        replacement.commit().map_err(unwritable)?;
        Ok(0)
    }

    /// Stops at the first file that fails. Those before it stay replaced.
    fn edit_all(&self, paths: &[PathBuf]) -> Outcome {
        if paths.iter().any(|path| files::is_stdin(path)) {
            let help = "name the files to change, or use `--output FILE`";
            return Err(complain(FailureKind::Io, "--in-place cannot replace standard input", Some(help)));
        }
        let mut targets = Vec::new();
        for path in paths {
            let target =
                replaceable(path).and_then(|target| target.ok_or(io::Error::other("it is not a regular file")));
            targets.push(target.map_err(|error| unwritable(path, &error))?);
        }
        let progress = Progress::over(paths);
        for (done, (path, target)) in paths.iter().zip(targets).enumerate() {
            self.edit(path, target, &progress).inspect_err(|_| {
                if paths.len() > 1 {
                    terminal::note(&format!("only the first {done} of the {} files were replaced", paths.len()));
                }
            })?;
            reading::report_losses(&self.decoding, &path.display().to_string());
        }
        Ok(0)
    }

    fn edit(&self, path: &PathBuf, target: PathBuf, progress: &Progress) -> Outcome<()> {
        let unwritable = |error| unwritable(path, &error);
        let version = || fs::metadata(path).ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
        let before = version();
        let layout = File::open(path).and_then(|file| Layout::survey(file, &self.decoding, self.edits_csv));
        let layout = layout.map_err(|error| files::unreadable(path, &error, None))?;
        if let Some(line) = layout.mixed_at {
            let message =
                format!("{}:{line}: the file mixes CRLF and LF line ends, so it is unchanged", path.display());
            let help = match self.edits_csv {
                true => {
                    "`--output FILE` may name the input, and writes UTF-8 with the line ends that the script prints"
                }
                false => "with `--raw`, each line keeps its own `\\r`",
            };
            return Err(complain(FailureKind::Run, &message, Some(help)));
        }
        let replacement = Replacement::begin(target).map_err(unwritable)?;
        let mut encoder = Encoder::new(&replacement.file, layout).map_err(unwritable)?;
        let streams = Streams { replaces_input: true, ..Streams::default() };
        succeeded(self.run_once(std::slice::from_ref(path), &mut encoder, streams, progress), path)?;
        encoder.finish().map_err(unwritable)?;
        if version() != before {
            return Err(unwritable(io::Error::other("something else changed it during the run")));
        }
        replacement.commit().map_err(unwritable)
    }
}

fn succeeded(outcome: Outcome, path: &Path) -> Outcome<()> {
    let (Ok(status @ 1..) | Err(status)) = outcome else { return Ok(()) };
    let fate = if path.exists() { "is unchanged" } else { "was not written" };
    terminal::note(&format!("{} {fate}, because the run ended with status {status}", path.display()));
    Err(status)
}

fn unwritable(path: &Path, error: &io::Error) -> u8 {
    complain(FailureKind::Io, &format!("cannot write {}: {error}", path.display()), None)
}
