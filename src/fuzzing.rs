//! What the targets in `fuzz/` call: the checker and the runtime, on bytes in memory.

use std::io::{self, Read};
use std::path::Path;

use crate::check::program::Program;
use crate::check::{Checked, Entry, Options, check};
use crate::diagnostic::{Sources, render};
use crate::formats::xml::transcript::{Trickle, check_consistency};
use crate::formats::{Decoding, dtd, xml};
use crate::matcher::Engine;
use crate::runtime::{self, Failure, Host, Input, Limits, Streams};

fn checked(text: &str, describe_types: bool) -> (Checked, String) {
    let mut sources = Sources::default();
    let entry = Entry::Script(sources.add("fuzzed.rlm", text));
    let checked = check(&mut sources, entry, Options { describe_types, ..Options::default() });
    let said = checked.diagnostics.iter().map(|diagnostic| render(diagnostic, &sources, false)).collect();
    (checked, said)
}

/// Takes any text as a script as far as it goes without running, since a run need not end.
pub fn check_script(text: &str) {
    if let Some(program) = checked(text, true).0.program {
        runtime::compile_only(&program);
    }
}

/// Reads any bytes as an XML document, whole and in small pieces.
pub fn read_xml(bytes: &[u8]) {
    check_consistency(bytes, &[1, 7]);
}

/// Reads any bytes as a DTD, and as each file that it refers to from its first NUL on.
pub fn read_dtd(bytes: &[u8]) {
    let (main, other) = bytes.split_at(memchr::memchr(0, bytes).unwrap_or(bytes.len()));
    let open = |path: &Path| {
        assert!(path.starts_with("dtd") && !path.iter().any(|step| step == ".."), "{path:?}");
        let bytes = if path == "dtd/main.dtd" { main } else { other.get(1..).ok_or(io::ErrorKind::NotFound)? };
        Ok(Box::new(io::Cursor::new(bytes.to_vec())) as Box<dyn Read>)
    };
    if let Err(error) = dtd::read(Path::new("dtd/main.dtd"), &open, 1 << 16) {
        assert!(error.text.is_char_boundary(error.at));
    }
}

/// A correct script, which calls `fail("broken …")` where something that must hold does not.
pub struct Script(Program);

impl Script {
    pub fn new(text: &str) -> Script {
        let (checked, said) = checked(text, false);
        Script(checked.program.unwrap_or_else(|| panic!("{said}")))
    }

    /// Panics if the script finds something broken, or if a run that succeeds gives another result on another
    /// engine with its input in small pieces.
    pub fn try_on(&self, input: &[u8]) {
        self.try_with(input, Engine::Auto);
    }

    /// Likewise with native code from the start, which takes milliseconds to compile for each input.
    pub fn try_natively(&self, input: &[u8]) {
        self.try_with(input, Engine::Native);
    }

    fn try_with(&self, input: &[u8], engine: Engine) {
        let (whole, pieces) = (self.run(input, usize::MAX, engine), self.run(input, 7, Engine::TwoPhase));
        for outcome in [&whole, &pieces] {
            assert!(!outcome.as_ref().is_err_and(|failure| failure.message.starts_with("broken")), "{outcome:?}");
        }
        if let (Ok(whole), Ok(pieces)) = (whole, pieces) {
            assert_eq!(whole, pieces);
        }
    }

    fn run(&self, bytes: &[u8], piece: usize, engine: Engine) -> Result<String, Failure> {
        let input = |name: &str| {
            let open = move || Ok(Box::new(Trickle(bytes, piece)) as Box<dyn Read>);
            Input::ready(name.into(), Box::new(open), Decoding::default())
        };
        let mut printed = Vec::new();
        let host = Host {
            inputs: vec![input("input")],
            named_file: &input,
            rejects: None,
            stdout: &mut printed,
            stderr: &mut io::sink(),
            streams: Streams::default(),
            arguments: Vec::new(),
            environment: &|_| None,
            engine,
            limits: Limits { call_depth: 100_000, line_bytes: 1 << 20, xml: xml::Limits::USUAL },
            jobs: runtime::Jobs::ONE,
        };
        runtime::run(&self.0, host)?;
        Ok(String::from_utf8(printed).expect("output is text"))
    }
}

#[test]
fn each_fuzzed_script_checks_and_takes_its_seeds() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz");
    for name in ["files", "csv", "json", "modules", "native"] {
        let script = Script::new(&std::fs::read_to_string(folder.join(format!("scripts/{name}.rlm"))).unwrap());
        for seed in std::fs::read_dir(folder.join("seeds").join(name)).unwrap() {
            script.try_natively(&std::fs::read(seed.unwrap().path()).unwrap());
        }
    }
    check_script(include_str!("../examples/access_log.rlm"));
}
