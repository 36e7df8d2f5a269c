//! What is timed, and beside what. To add a workload, give it a row here, a script in benches/scripts and a program
//! for each peer in benches/peers.

use crate::data::{self, Kind};
use crate::measure::is_installed;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Workload {
    pub name: &'static str,
    pub input: &'static Kind,
    /// Whether outputs are compared as JSON values, since the peers space them in their own ways.
    pub as_json: bool,
    /// Whether the peers must take the text as characters. They are faster with bytes.
    pub needs_utf8: bool,
    /// Whether one thread is also compared with all cores.
    pub on_all_cores: bool,
}

const fn plain(name: &'static str, input: &'static Kind) -> Workload {
    Workload { name, input, as_json: false, needs_utf8: false, on_all_cores: false }
}

pub const WORKLOADS: &[Workload] = &[
    plain("extract", &data::ACCESS),
    Workload { on_all_cores: true, ..plain("json", &data::ACCESS) },
    Workload { on_all_cores: true, ..plain("count", &data::ACCESS) },
    plain("escape", &data::PROSE),
    plain("numerals", &data::PROSE),
    plain("pairs", &data::PAIRS),
    plain("lazy", &data::ACCESS),
    plain("greedy", &data::ACCESS),
    Workload { needs_utf8: true, ..plain("unicode", &data::MULTILINGUAL) },
    plain("arms", &data::EVENTS),
    plain("words", &data::PROSE),
    plain("search", &data::ACCESS),
    Workload { as_json: true, ..plain("csv", &data::PEOPLE) },
    plain("phonebook", &data::ADDRESSES),
];

/// A tool that takes part in each workload for which it has a program.
pub struct Peer {
    /// The words that come before the program and the input.
    pub command: &'static [&'static str],
    /// The endings that its programs may have, the preferred one first.
    extensions: &'static [&'static str],
}

pub const PEERS: &[Peer] = &[
    Peer { command: &["perl"], extensions: &["pl"] },
    Peer { command: &["gawk", "-f"], extensions: &["gawk", "awk"] },
    Peer { command: &["mawk", "-f"], extensions: &["mawk", "awk"] },
    Peer { command: &["frawk", "-B", "cranelift", "-f"], extensions: &["frawk", "awk"] },
    Peer { command: &["rg", "--no-config", "--threads", "1", "-f"], extensions: &["rg"] },
    Peer { command: &["mlr", "-s"], extensions: &["mlr"] },
    Peer { command: &["xsltproc"], extensions: &["xsl"] },
    Peer { command: &["python3"], extensions: &["py"] },
];

fn file(folder: &str, workload: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(folder).join(workload).with_extension(extension)
}

pub fn script(workload: &str) -> PathBuf {
    file("scripts", workload, "rlm")
}

impl Peer {
    pub fn name(&self) -> &'static str {
        self.command[0]
    }

    /// The Python programs need lxml too.
    pub fn is_installed(&self) -> bool {
        let has_lxml =
            || Command::new(self.name()).args(["-c", "import lxml"]).output().is_ok_and(|it| it.status.success());
        is_installed(self.name()) && (self.extensions != ["py"] || has_lxml())
    }

    pub fn program(&self, workload: &Workload) -> Option<PathBuf> {
        self.extensions.iter().map(|extension| file("peers", workload.name, extension)).find(|path| path.exists())
    }
}
