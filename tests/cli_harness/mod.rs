//! Runs the `relam` binary in a folder of its own.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::process::Command;
use tempfile::TempDir;

pub const ENGINES: [&str; 4] = ["native", "simd", "portable", "two-phase"];

#[derive(Debug)]
pub struct Ended {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, content) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        Folder(folder)
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relam"));
        command.args(arguments).current_dir(self.0.path()).env_remove("RELAM_ENGINE");
        command
    }

    pub fn finish(&self, command: &mut Command, stdin: &[u8]) -> Ended {
        let path = self.0.path().join("standard input");
        fs::write(&path, stdin).unwrap();
        let output = command.stdin(File::open(path).unwrap()).output().unwrap();
        Ended {
            status: output.status.code().expect("no signal ended it"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// What a script prints, which must be the same on every engine.
pub fn printed_by(script: &str, stdin: &str) -> String {
    let folder = Folder::with(&[]);
    let [first, others @ ..] = ENGINES.map(|engine| {
        let ended = folder.finish(folder.command(&["run", "-e", script]).env("RELAM_ENGINE", engine), stdin.as_bytes());
        assert_eq!((ended.status, ended.stderr.as_str()), (0, ""), "on {engine}");
        ended.stdout
    });
    assert!(others.iter().all(|other| *other == first), "the engines disagree");
    first
}
