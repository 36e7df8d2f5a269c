//! Running a program, for its output, its time or its memory.

use std::env;
use std::ffi::{OsStr, OsString};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

pub struct Program {
    pub name: &'static str,
    words: Vec<OsString>,
    locale: &'static str,
}

pub fn is_installed(name: &str) -> bool {
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(&file).is_file())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The median speed of each program in MB/s. Taking turns spreads a slow spell of the machine over them all.
pub fn speeds(programs: &[Program], input: &Path, rounds: usize) -> io::Result<Vec<f64>> {
    let mut times = vec![Vec::new(); programs.len()];
    for _ in 0..rounds {
        for (program, times) in programs.iter().zip(&mut times) {
            times.push(program.seconds()?);
        }
    }
    let megabytes = input.metadata()?.len() as f64 / 1e6;
    Ok(times.into_iter().map(|times| megabytes / median(times)).collect())
}

impl Program {
    pub fn new(name: &'static str, words: &[&str], files: &[&Path]) -> Self {
        let words = words.iter().map(OsString::from).chain(files.iter().map(OsString::from)).collect();
        Program { name, words, locale: "C" }
    }

    pub fn in_utf8_locale(self) -> Self {
        Program { locale: "C.UTF-8", ..self }
    }

    /// Runs it, under the program that `wrapper` names if there is one.
    fn command(&self, wrapper: &[&str]) -> Command {
        let words: Vec<&OsStr> = wrapper.iter().map(OsStr::new).chain(self.words.iter().map(OsStr::new)).collect();
        let mut command = Command::new(words[0]);
        command.args(&words[1..]).env("LC_ALL", self.locale).stdin(Stdio::null()).stdout(Stdio::null());
        command
    }

    /// Whether it runs to a good end. Its complaints are not shown.
    pub fn works(&self) -> io::Result<bool> {
        let status = self.command(&[]).stderr(Stdio::null()).status();
        Ok(status.map_err(|error| io::Error::other(format!("cannot run {:?}: {error}", self.words[0])))?.success())
    }

    fn succeeded(&self, status: ExitStatus) -> io::Result<()> {
        if status.success() { Ok(()) } else { Err(io::Error::other(format!("{:?} failed: {status}", self.words))) }
    }

    /// A hash of all that it prints, or of the JSON values that this holds.
    pub fn digest(&self, as_json: bool) -> io::Result<u64> {
        const BLOCK_BYTES: u64 = 1 << 16;
        let mut child = self.command(&[]).stdout(Stdio::piped()).spawn()?;
        let mut output = child.stdout.take().expect("standard output is piped");
        let (mut hasher, mut block) = (DefaultHasher::new(), Vec::new());
        if as_json {
            for value in serde_json::Deserializer::from_reader(BufReader::new(output)).into_iter() {
                serde_json::Value::hash(&value?, &mut hasher);
            }
        } else {
            // Whole blocks, since a hash may depend on how its input is cut.
            while output.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? > 0 {
                hasher.write(&block);
                block.clear();
            }
        }
        self.succeeded(child.wait()?)?;
        Ok(hasher.finish())
    }

    pub fn seconds(&self) -> io::Result<f64> {
        let start = Instant::now();
        self.succeeded(self.command(&[]).status()?)?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The peak resident memory, if GNU time is there to tell. Asking the kernel from here would count this
    /// process's own memory too, which a child inherits as its first peak.
    pub fn peak_megabytes(&self) -> Option<f64> {
        let report = self.command(&["time", "-f", "%M"]).output().ok().filter(|report| report.status.success())?;
        let kibibytes: f64 = String::from_utf8_lossy(&report.stderr).lines().last()?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    }
}
