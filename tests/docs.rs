//! Runs the examples in README.md and docs/*.md. Each page has a scratch folder, with a copy of examples/.
//!
//! - A `relam` block must pass `relam check` without a warning.
//! - A block with a file name after its language (`relam count.rlm`, `text names.txt`) is saved under that name.
//!   A named script is not checked: a later command shows what becomes of it.
//! - In a `console` block, `sh` runs each `$ ` line (and the `> ` lines that continue it). Standard output and
//!   error together must be the text that follows. `cargo run --release --` stands for the built `relam`.
//! - A `shell` block does the same job with other tools, and must print what the last command did. It is passed
//!   over where one of them is not installed.
//! - Each script that a block has or a command runs must also do the same under `relam trace --verify`.
//! - Blocks in any other language, such as `sh` or `awk`, are only shown.
//!
//! `PAGE=tutorial cargo test --test docs` runs only the pages whose file names hold that word.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Block<'a> {
    line: usize,
    /// The language, and perhaps a file name.
    heading: Vec<&'a str>,
    body: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((heading, line)) = lines.find_map(|(text, line)| Some((text.strip_prefix("```")?, line))) {
        let body = lines.by_ref().map(|(text, _)| text).take_while(|text| *text != "```").collect();
        blocks.push(Block { line, heading: heading.split_whitespace().collect(), body });
    }
    blocks
}

/// The commands of a `console` block, each with what it should print.
fn commands(block: &Block) -> Vec<(String, String)> {
    let mut commands: Vec<(String, String)> = Vec::new();
    for line in &block.body {
        if let Some(command) = line.strip_prefix("$ ") {
            commands.push((command.replace("cargo run --release --", "relam"), String::new()));
            continue;
        }
        let (command, expected) = commands.last_mut().expect("a console block starts with `$ `");
        match line.strip_prefix("> ") {
            Some(more) if expected.is_empty() => *command += &format!("\n{more}"),
            _ => *expected += &format!("{line}\n"),
        }
    }
    commands
}

fn shell(command: &str, folder: &Path) -> String {
    let built = Path::new(env!("CARGO_BIN_EXE_relam")).parent().unwrap().to_owned();
    let path = env::join_paths([built].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1\n{command}")])
        .current_dir(folder)
        .env("PATH", path)
        .env("NO_COLOR", "1")
        .stdin(Stdio::null())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// A report, if the scripts that a command runs print or end otherwise when they are traced.
fn disagreement(command: &str, folder: &Path) -> Option<String> {
    const ONLY_FOR_RUN: [&str; 5] = ["--rejects", "--output", "--in-place", "--jobs", "--limit"];
    let runs_script = ["relam run", "relam -e", ".rlm"].iter().any(|sign| command.contains(sign));
    if !runs_script || ONLY_FOR_RUN.iter().any(|flag| command.contains(flag)) {
        return None;
    }
    let [ran, traced] = ["run", "trace --verify"].map(|how| {
        let relam = format!(
            r#"relam() {{
                case $1 in run) shift ;; -e | *.rlm) ;; *) command relam "$@"; return ;; esac
                command relam {how} "$@" 2> steps.$$; status=$?
                grep -B8 'a bug in Relam' steps.$$ >&2; rm -f steps.$$; echo "status $status" >> statuses
            }}"#
        );
        shell(&format!("{relam}\n: > statuses\n{command}\nsort statuses; rm statuses"), folder)
    });
    (ran != traced).then(|| format!("$ {command}\n--- run\n{ran}--- traced\n{traced}"))
}

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

/// How many examples the page has, and a report on each that is wrong.
fn run_page(page: &Path) -> (usize, Vec<String>) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    for examples in ["examples", "examples/spark"] {
        fs::create_dir(folder.join(examples)).unwrap();
        for example in files_in(examples) {
            fs::copy(&example, folder.join(examples).join(example.file_name().unwrap())).unwrap();
        }
    }
    let (mut count, mut faults, mut last_expected) = (0, Vec::new(), String::new());
    for block in blocks(&fs::read_to_string(page).unwrap()) {
        let save = |name| fs::write(folder.join(name), block.body.join("\n") + "\n").unwrap();
        let runs = match block.heading[..] {
            ["console"] => commands(&block),
            ["shell"] => vec![(block.body.join("\n"), last_expected.clone())],
            ["relam"] => {
                save("block.rlm");
                faults.extend(disagreement("relam block.rlm examples/access.log", folder));
                vec![("relam check block.rlm".to_owned(), String::new())]
            }
            [_, name] => {
                save(name);
                continue;
            }
            _ => continue,
        };
        for (command, expected) in runs {
            count += 1;
            let printed = shell(&command, folder);
            faults.extend(disagreement(&command, folder).filter(|_| block.heading == ["console"]));
            if block.heading == ["shell"] && printed.contains("not found") {
                continue;
            }
            last_expected.clone_from(&expected);
            // Markdown cannot show the empty lines that end an output.
            if printed.trim_end_matches('\n') != expected.trim_end_matches('\n') {
                let place = format!("{}:{}", page.display(), block.line);
                faults.push(format!("{place}\n$ {command}\n--- expected\n{expected}--- printed\n{printed}"));
            }
        }
    }
    (count, faults)
}

#[test]
fn the_examples_in_the_docs_do_what_they_show() {
    let pages = files_in("docs").filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let wanted = env::var("PAGE").unwrap_or_default();
    let pages = [Path::new(ROOT).join("README.md")].into_iter().chain(pages);
    let pages = pages.filter(|page| page.file_name().unwrap().to_string_lossy().contains(&wanted));
    let (counts, faults): (Vec<_>, Vec<_>) = pages.map(|page| run_page(&page)).unzip();
    assert!(counts.first().is_some_and(|&count| count > 0), "no example was found on the first page");
    let faults = faults.concat();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// What stands at the start of each piece of `text` that follows `sign`.
fn names_after<'a>(text: &'a str, sign: &'a str) -> impl Iterator<Item = &'a str> {
    let is_of_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == ':';
    text.split(sign).skip(1).filter_map(move |rest| rest.split(|c| !is_of_name(c)).next())
}

#[test]
fn the_reference_names_every_built_in_and_public_member() {
    let mut names = Vec::new();
    for path in files_in("src/check/builtins") {
        let source: String = fs::read_to_string(path).unwrap().split_whitespace().collect();
        names.extend(["entry(\"", "stream(\""].iter().flat_map(|sign| names_after(&source, sign)).map(str::to_owned));
    }
    for path in files_in("std") {
        let (module, source) = (path.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let members = ["pub fn ", "pub type ", "pub opaque type "].iter().flat_map(|sign| names_after(&source, sign));
        names.extend(members.map(|member| format!("{module}::{member}")));
    }
    assert!(["len", "csv::rows", "net::Ip"].iter().all(|known| names.iter().any(|name| name == known)), "{names:?}");
    let page = |name: &str| fs::read_to_string(Path::new(ROOT).join(format!("docs/{name}.md")));
    let is_documented = |name: &str| {
        let (module, member) = name.split_once("::").unwrap_or(("language", name));
        let text = page(module).unwrap_or_else(|_| {
            let modules = page("modules").unwrap();
            modules.split("\n## ").find(|section| section.lines().next() == Some(module)).unwrap_or("").to_owned()
        });
        names_after(&text, "`").any(|found| found == name || found == member)
    };
    // Only the standard modules can call those of `native`.
    names.retain(|name| !name.starts_with("native::") && !is_documented(name));
    assert!(names.is_empty(), "not in the reference: {names:?}");
}
