//! `relam re coerce`, as a user meets it.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};

const LOG: &str = r#"(?<ip>\S+) \S+ \S+ \[(?<time>[^\]]+)\] "(?<method>GET|POST) (?<path>\S+) HTTP/\d\.\d" (?<status>\d{3}) (?<size>\d+|-)"#;

fn relam(arguments: &[&str], stdin: &str) -> Ended {
    let folder = Folder::with(&[("old.bits", b"0001\n00\n1\n"), ("more.bits", b"011\n0x\n001")]);
    folder.finish(&mut folder.command(arguments), stdin.as_bytes())
}

#[track_caller]
fn output(arguments: &[&str], stdin: &str) -> String {
    let ended = relam(arguments, stdin);
    assert_eq!((ended.status, &*ended.stderr), (0, ""));
    ended.stdout
}

#[test]
fn stored_codes_follow_a_changed_regex() {
    let requests = "::1 - - [10/Oct/2000:13:55:36 -0700] \"GET /é HTTP/1.1\" 200 2326\n\
                    10.0.0.1 - ann [x] \"POST / HTTP/2.0\" 304 -\n";
    for (a, b, texts) in [
        (r"\d+", "[0-9a-f]+".into(), "0\n2024\n"),
        (r"\d{4}-\d\d-\d\d", r"^\d{4}-\d\d-\d\d(T\d\d:\d\d)?$".into(), "2024-02-29\n"),
        (LOG, format!(r#"{LOG}( "(?<referrer>[^"]*)")?"#), requests),
        (LOG, LOG.replace("GET|POST", "PUT|POST|GET").replace(r"\d{3}", r"\d+"), requests),
        (LOG, "(?s).*".into(), requests),
    ] {
        let stored = output(&["parse", a, "--as", "bits"], texts);
        let recoded = output(&["re", "coerce", a, &b, "--apply"], &stored);
        // No B here is ambiguous on these texts.
        assert_eq!(recoded, output(&["parse", &b, "--as", "bits"], texts), "{b}");
    }
}

#[test]
fn terms_and_refusals() {
    let gained = format!("{LOG}( .*)?");
    let commands: [&[&str]; 11] = [
        &[LOG, &gained],
        &["(a*b)*a*", "[ab]*"],
        &[r"\d", "[0-4]|[13579]|[68]x?"],
        &["[a-z]+", "[a-zA-CE-GI-KM-OQ-SU-WY0-24-68]+"],
        &["a*", "(aa)*(a|)", "--apply", "old.bits", "more.bits"],
        &["a*", "(aa)*"],
        &["a*", "(aa)*", "--apply"],
        &["a", r"\ba"],
        &["a", "(a"],
        &["(a?){1000}", "a{0,1000}"],
        &["a", "a", "--apply", "missing.bits"],
    ];
    let transcript = commands.map(|arguments| {
        let Ended { status, stdout, stderr } = relam(&[&["re", "coerce"], arguments].concat(), "");
        format!("$ relam re coerce {}\n{stdout}{stderr}status {status}\n", arguments.join(" "))
    });
    insta::assert_snapshot!(transcript.join("\n"));
}

#[test]
fn inputs_need_apply() {
    let ended = relam(&["re", "coerce", "a", "a", "old.bits"], "");
    assert!(ended.status == 2 && ended.stderr.contains("--apply"), "{ended:?}");
}
