//! What `relam` says of itself: `--help`, the manual page and completions; and when it uses colour.
#![cfg(unix)]

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// With the built `relam` on its path, and the folder for its home.
fn program(folder: &Folder, name: &str, arguments: &[&str]) -> Command {
    let built = Path::new(env!("CARGO_BIN_EXE_relam")).parent().unwrap();
    let mut command = Command::new(name);
    command.args(arguments).current_dir(folder.0.path()).env_clear().env("HOME", folder.0.path());
    command.env("PATH", format!("{}:{}", built.display(), env::var("PATH").unwrap()));
    command
}

fn shell(folder: &Folder, line: &str, stdin: &str) -> Ended {
    folder.finish(&mut program(folder, "sh", &["-c", line]), stdin.as_bytes())
}

fn printed(line: &str) -> String {
    let ended = shell(&Folder::with(&[]), line, "");
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""), "{line}");
    ended.stdout
}

fn is_installed(name: &str) -> bool {
    shell(&Folder::with(&[]), &format!("command -v {name}"), "").status == 0
}

fn listed<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    let list = help.split_once(&format!("\n{heading}\n")).map_or("", |(_, rest)| rest);
    list.lines().map_while(|line| line.strip_prefix("  ")).collect()
}

/// A command and all those below it, each with its help.
fn helps(command: &str) -> Vec<(String, String)> {
    let help = printed(&format!("{command} --help"));
    let below = listed(&help, "Commands:").into_iter().filter_map(|line| line.split(' ').next());
    let below: Vec<_> =
        below.filter(|name| *name != "help").flat_map(|name| helps(&format!("{command} {name}"))).collect();
    [vec![(command.to_owned(), help)], below].concat()
}

fn files_of_the_examples() -> Folder {
    let text = &b"debug=1\n"[..];
    Folder::with(&[
        ("to-json.rlm", b"for line in lines() { println(json::quote(line)) }\n"),
        ("count.rlm", b"for line in lines[json::String]() { println(len(line)) }\n"),
        ("dates.rlm", b"pub type Year = /\\d{4}/\n"),
        ("notes.txt", text),
        ("access.log", text),
        ("settings.ini", text),
        ("queries.txt", text),
        ("passwd", b"root:x:0:0::/root:/bin/sh\n"),
        ("page.dtd", b"<!ELEMENT p (#PCDATA)>"),
        ("index.xml", b"<p>a</p>"),
        ("about.xml", b"<p>b</p>"),
        (".local/share/bash-completion/completions/other", b""),
        (".local/share/man/man1/other", b""),
        (".config/fish/completions/other", b""),
        (".zfunc/other", b""),
    ])
}

#[test]
fn every_command_has_examples_and_they_run() {
    // The real ones would wait for more input, or for a key.
    const STAND_INS: &str = r#"tail() { cat "$2"; }; less() { cat; }; man() { cat; }"#;
    let helps = helps("relam");
    assert!(helps.iter().any(|(command, _)| command == "relam re coerce"));
    let mut faults = Vec::new();
    for (command, help) in helps {
        let examples = listed(&help, "Examples:");
        if !examples.iter().any(|example| example.contains(&command)) {
            faults.push(format!("`{command}` has no example"));
        }
        for example in examples {
            let line = format!("{STAND_INS}\n{}", example.replace("/etc/", ""));
            let ended = shell(&files_of_the_examples(), &line, "");
            // With no editor to speak to, the server can show only that it took its options.
            let is_fine = match example.starts_with("relam lsp") {
                true => !ended.stderr.contains("try '--help'"),
                false => ended.status == 0 && !ended.stderr.contains("error") && !ended.stderr.contains("warning"),
            };
            if !is_fine {
                faults.push(format!("{example}: {ended:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn long_options(help: &str) -> impl Iterator<Item = &str> {
    let declarations = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
    declarations.filter_map(|line| line.split(' ').take(2).find_map(|word| word.strip_prefix("--")))
}

#[test]
fn the_manual_page_has_every_command_option_and_example() {
    let source = printed("relam man");
    assert!(source.is_ascii() && source.matches("\n.TH ").count() == 1);
    let escapes = [(r"\-", "-"), (r"\*(Aq", "'"), (r"\(ga", "`"), (r"\(ha", "^"), (r"\(ti", "~"), (r"\\", r"\")];
    let page = escapes.iter().fold(source, |page, (escape, plain)| page.replace(escape, plain));
    for (command, help) in helps("relam").into_iter().skip(1) {
        let section = page.split("\n.SS ").find(|it| it.starts_with(&format!("\"{command}\""))).expect(&command);
        for wanted in long_options(&help).filter(|name| *name != "help").chain(listed(&help, "Examples:")) {
            assert!(section.contains(wanted), "{wanted} is not in {section}");
        }
    }
    if is_installed("groff") {
        assert_eq!(printed("relam man | groff -man -Tutf8 -ww -z"), "");
    }
}

#[test]
fn completions_know_the_options_of_every_command() {
    let helps = helps("relam");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = printed(&format!("relam completions {shell}"));
        let dashes = if shell == "fish" { "-l " } else { "--" };
        for option in helps.iter().flat_map(|(_, help)| long_options(help)) {
            assert!(script.contains(&format!("{dashes}{option}")), "{shell} lacks {option}");
        }
        if matches!(shell, "bash" | "zsh" | "fish") && is_installed(shell) {
            printed(&format!("relam completions {shell} > script && {shell} -n script"));
        }
    }
}

const COMPLETED: [(&str, &str); 4] = [
    ("re amb", "ambiguous"),
    ("each --in", "--in-place"),
    ("explain non-e", "non-exhaustive"),
    ("job.rlm --rej", "--rejects"),
];

#[test]
fn bash_completes_commands_options_and_codes() {
    for (words, completed) in COMPLETED {
        let script = format!(
            r#"eval "$(relam completions bash)"; COMP_WORDS=(relam {words}); COMP_CWORD=2
            _relam relam "${{COMP_WORDS[2]}}" "${{COMP_WORDS[1]}}"; echo "${{COMPREPLY[*]}}""#
        );
        assert_eq!(printed(&format!("bash -c '{script}'")), format!("{completed}\n"));
    }
}

#[test]
fn fish_and_zsh_complete_a_script_in_place_of_a_command() {
    let zsh = printed("relam completions zsh");
    assert!(zsh.contains("files:script:_files") && zsh.contains("(run|*[./]*)"));
    if !is_installed("fish") {
        return;
    }
    for (words, completed) in COMPLETED.into_iter().chain([("jo", "job.rlm")]) {
        let script = format!(r#"relam completions fish | source; complete -C "relam {words}""#);
        let offered = printed(&format!(": > job.rlm; fish --no-config -c '{script}'"));
        assert_eq!(offered.split_whitespace().next(), Some(completed));
    }
}

/// All that a command line writes to a pseudo-terminal, which util-linux's `script` provides.
#[cfg(target_os = "linux")]
fn on_terminal(folder: &Folder, line: &str, setting: &[(&str, &str)]) -> String {
    let mut command = program(folder, "script", &["-qc", line, "/dev/null"]);
    folder.finish(command.env("TERM", "xterm-256color").envs(setting.iter().copied()), b"").stdout
}

/// Whether there is a sequence that sets a colour or a style, and does not only move the cursor.
#[cfg(target_os = "linux")]
fn is_styled(shown: &str) -> bool {
    shown.split("\u{1b}[").skip(1).any(|rest| rest.chars().find(char::is_ascii_alphabetic) == Some('m'))
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_has_colour_unless_it_is_declined() {
    let folder = Folder::with(&[]);
    for arguments in ["--help", "re draw --help", "run --frob", "explain sintax", "-e x", "absent.rlm", "parse '('"] {
        let line = format!("relam {arguments}");
        for (setting, styled) in [
            (&[][..], true),
            (&[("NO_COLOR", "")], true),
            (&[("NO_COLOR", "1")], false),
            (&[("NO_COLOR", "1"), ("CLICOLOR_FORCE", "1")], false),
            (&[("TERM", "dumb")], false),
        ] {
            let shown = on_terminal(&folder, &line, setting);
            assert!(!shown.is_empty() && is_styled(&shown) == styled, "{line} with {setting:?}: {shown:?}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_progress_bar_has_no_colour() {
    let script = br#"for _ in file_lines("gate") {}; for _ in lines() {}"#;
    let folder = Folder::with(&[("wait.rlm", script)]);
    fs::write(folder.0.path().join("long"), "a line\n".repeat(500_000)).unwrap();
    // The named pipe holds the run for longer than the quiet that the bar waits for.
    let line = "mkfifo gate; sleep 1.2 > gate & relam wait.rlm long";
    let shown = on_terminal(&folder, line, &[("NO_COLOR", "1")]);
    assert!(shown.contains(" left") && !is_styled(&shown), "{shown:?}");
}
