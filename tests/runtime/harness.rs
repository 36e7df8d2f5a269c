use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

const ENGINES: [&str; 4] = ["native", "simd", "portable", "two-phase"];

#[must_use]
#[derive(Default)]
pub struct Case {
    script: String,
    arguments: Vec<String>,
    stdin: Vec<u8>,
    files: Vec<(&'static str, Vec<u8>)>,
    status: i32,
    stderr: &'static str,
}

pub fn script(script: impl Into<String>) -> Case {
    Case { script: script.into(), ..Case::default() }
}

/// Each expression, put in a hole, shows as the text beside it.
#[track_caller]
pub fn shows(table: &[(&str, &str)]) {
    let lines: String = table.iter().map(|(expr, _)| format!("println(\"${{{expr}}}\")\n")).collect();
    script(lines).prints(&table.iter().map(|(_, text)| format!("{text}\n")).collect::<String>());
}

/// Each expression stops the run with this status, and a message that holds the text beside it.
#[track_caller]
pub fn fails(status: i32, table: &[(&str, &'static str)]) {
    for (expr, message) in table {
        script(format!("println(\"a${{{expr}}}\")")).ends(status, message).prints("");
    }
}

/// `RELAM_TEST_RUNNER` names a program to run Relam under, such as `valgrind -q --error-exitcode=99`.
pub fn relam() -> Command {
    let runner = std::env::var("RELAM_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_relam"), "run"]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn start(script: &str) -> Child {
    relam().args(["-e", script]).spawn().unwrap()
}

/// The child must still be running. Only Linux tells, and a runner's memory is not Relam's.
#[track_caller]
pub fn assert_stayed_small(child: &Child) {
    if cfg!(target_os = "linux") && std::env::var_os("RELAM_TEST_RUNNER").is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1).unwrap();
        assert!(peak.parse::<u32>().unwrap() < 32_000, "{peak} kB");
    }
}

impl Case {
    pub fn input(self, stdin: impl AsRef<[u8]>) -> Case {
        Case { stdin: stdin.as_ref().to_vec(), ..self }
    }

    pub fn file(mut self, name: &'static str, contents: impl AsRef<[u8]>) -> Case {
        self.files.push((name, contents.as_ref().to_vec()));
        self.argument(name)
    }

    pub fn argument(mut self, argument: &str) -> Case {
        self.arguments.push(argument.to_owned());
        self
    }

    /// Expects this status, and this text somewhere in standard error.
    pub fn ends(self, status: i32, stderr: &'static str) -> Case {
        Case { status, stderr, ..self }
    }

    #[track_caller]
    pub fn prints(self, expected: &str) {
        self.check(&ENGINES, expected);
    }

    /// For a slow case in which the engine plays no part.
    #[track_caller]
    pub fn prints_once(self, expected: &str) {
        self.check(&ENGINES[..1], expected);
    }

    #[track_caller]
    fn check(&self, engines: &[&str], expected: &str) {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join("case.rlm"), &self.script).unwrap();
        self.files.iter().for_each(|(name, contents)| fs::write(directory.path().join(name), contents).unwrap());
        for engine in engines {
            let mut command = relam();
            command.arg("case.rlm").args(&self.arguments).current_dir(&directory).env("RELAM_ENGINE", engine);
            let mut child = command.spawn().unwrap();
            let mut stdin = child.stdin.take().unwrap();
            let output = thread::scope(|scope| {
                // A script need not read all its input.
                scope.spawn(move || stdin.write_all(&self.stdin).ok());
                child.wait_with_output().unwrap()
            });
            let (stdout, stderr) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8_lossy(&output.stderr));
            let context = format!("on {engine}:\n{:.2000}\n{stderr:.4000}", self.script);
            assert_eq!(output.status.code(), Some(self.status), "{context}");
            assert!(stderr.contains(self.stderr), "no {:?} {context}", self.stderr);
            let difference = stdout.split('\n').zip(expected.split('\n')).enumerate().find(|(_, it)| it.0 != it.1);
            assert!(stdout == expected, "first different line: {difference:.200?} of {stdout:.400} {context}");
        }
    }
}
