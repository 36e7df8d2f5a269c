//! Each escape, undone by a reader that shares nothing with it.

use crate::cli_harness::{Folder, printed_by};
use crate::{assert_agree, pick, samples};
use fastrand::Rng;
use percent_encoding::percent_decode_str;
use std::process::Command;

/// U+001E and U+001F are left out, to keep the texts apart.
fn awkward_texts(seed: u64) -> Vec<String> {
    let pieces: Vec<&str> =
        "'|''|\"|\\|`|$x|$(|*|~|;|--|<|>|&|&amp;|&#39|%|%41|+|=|#| |\t|\n|\r|\r\n|\u{1a}|\u{7f}|é|😀|a"
            .split('|')
            .collect();
    let mut random = Rng::with_seed(seed);
    (0..400).map(|_| (0..random.usize(..6)).map(|_| pick(&mut random, &pieces)).collect()).collect()
}

/// An expression's value for each text `s`. They go in an argument, since input loses the `\r` of a `\r\n`.
fn applied(expression: &str, texts: &[String]) -> Vec<String> {
    let script =
        format!(r#"for s in split(arg("texts") ?? "", "\u{{1f}}") {{ print({expression}); print("\u{{1f}}") }}"#);
    let (folder, given) = (Folder::with(&[]), format!("texts={}", texts.join("\u{1f}")));
    let ended = folder.finish(&mut folder.command(&["run", "--arg", &given, "-e", &script]), b"");
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
    ended.stdout.split_terminator('\u{1f}').map(String::from).collect()
}

fn output_of(program: &str, arguments: &[&str]) -> String {
    let folder = Folder::with(&[]);
    let ended = folder.finish(Command::new(program).args(arguments).current_dir(folder.0.path()), b"");
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
    ended.stdout
}

#[test]
fn html_escapes_decode_to_their_text() {
    let texts = awkward_texts(1);
    for (escape, absent) in [("html::escape(s)", "<>\"'\r"), ("html::attribute(s)", "<>\"'\r\n\t")] {
        let escaped = applied(escape, &texts);
        assert!(!escaped.concat().contains(|c| absent.contains(c)));
        assert_eq!(escaped.iter().map(html_escape::decode_html_entities).collect::<Vec<_>>(), texts);
    }
}

#[test]
fn html_url_lets_only_known_schemes_through() {
    let safe = ["", "a.html", "/a:b", "?a=b:c&d", "#x:", "HTTPS://example.org/\"", "mailto:a@example.org", "a&colon;b"];
    let escaped = applied(r#"html::url(s) ?? "refused""#, &safe.map(String::from));
    assert_eq!(escaped.iter().map(html_escape::decode_html_entities).collect::<Vec<_>>(), safe);
    let others =
        ["javascript:x", " JavaScript:x", "java\tscript:x", "\u{1}javascript:x", "data:text/html,x", "vbscript:"];
    assert_eq!(applied(r#"html::url(s) ?? "refused""#, &others.map(String::from)), ["refused"; 6]);
    let proofs = r#"
        prove html::Url & ("javascript&#58;x" | "javascript&colon;x" | "javascript&#x3a;x") == Never
        prove "/find?q=" url::Component "&amp;p=1" <= html::Url
        prove html::Url <= html::Attribute
        prove html::Attribute <= html::Text"#;
    assert_eq!(printed_by(proofs, ""), "");
}

#[test]
fn sqlite_reads_literals_and_names_back() {
    if Command::new("sqlite3").arg("-version").output().is_err() {
        return eprintln!("skipped: sqlite3 is not installed");
    }
    let texts: Vec<String> = awkward_texts(2);
    let hex = |text: &String| text.bytes().map(|byte| format!("{byte:02X}")).collect::<String>() + "\n";
    let names: Vec<String> = texts.iter().filter(|text| !text.is_empty()).take(100).cloned().collect();
    let column = |quote| {
        format!(
            r#""CREATE TABLE t (${{sql::{quote}(s)}}); SELECT hex(name) FROM pragma_table_info('t'); DROP TABLE t;""#
        )
    };
    for (statement, texts) in [
        (r#""SELECT hex(${sql::quote(s)});""#.into(), &texts),
        (column("identifier"), &names),
        (column("mysql_identifier"), &names),
    ] {
        let read = output_of("sqlite3", &["-batch", ":memory:", &applied(&statement, texts).concat()]);
        assert_eq!(read, texts.iter().map(hex).collect::<String>());
    }
}

#[test]
fn mysql_literals_escape_the_backslash() {
    let printed = printed_by("print(sql::mysql_quote(read_all()))", "\\'\0\n\r\u{1a}\"%é");
    assert_eq!(printed, r#"'\\''\0\n\r\Z"%é'"#);
}

#[cfg(unix)]
#[test]
fn sh_reads_words_back() {
    let texts = awkward_texts(3);
    let words = applied("{ let word: shell::Word = shell::quote(s); word }", &texts).join(" ");
    let read = output_of("sh", &["-c", &format!("printf '%s\\036' {words}")]);
    assert_eq!(read.split_terminator('\u{1e}').collect::<Vec<_>>(), texts);
}

#[test]
fn what_a_format_cannot_hold_stops_the_run() {
    let folder = Folder::with(&[]);
    for escape in ["html::escape", "html::attribute", "sql::quote", "sql::identifier", "shell::quote"] {
        let ended = folder.finish(&mut folder.command(&["each", &format!("s => {escape}(s)")]), b"a\0b\n");
        assert_eq!((ended.status, ended.stdout.as_str()), (3, ""));
        assert!(ended.stderr.contains("has a NUL character"), "{}", ended.stderr);
    }
}

#[test]
fn percent_encoding_agrees_with_its_crate() {
    let texts = awkward_texts(4);
    let encoded = applied("url::encode(s)", &texts);
    assert_eq!(encoded.iter().map(|text| percent_decode_str(text).decode_utf8().unwrap()).collect::<Vec<_>>(), texts);

    let pieces = ["%41", "%c3%A9", "%F0%9F%98%80", "%25", "%2B", "+", "é", "a"];
    let written = &samples(5, "%+0Cg", |random| (0..3).map(|_| pick(random, &pieces)).collect())[..2000];
    let oracle = |text: &str| {
        let whole = text.split('%').skip(1).all(|rest| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2);
        percent_decode_str(text).decode_utf8().ok().filter(|_| whole).map_or("none".into(), String::from)
    };
    assert_eq!(
        applied(r#"url::decode(s) ?? "none""#, written),
        Vec::from_iter(written.iter().map(|text| oracle(text)))
    );
    let forms = Vec::from_iter(written.iter().map(|text| oracle(&text.replace('+', " "))));
    assert_eq!(applied(r#"url::decode_form(s) ?? "none""#, written), forms);
    let valid = |text: &str| text.split('%').skip(1).all(|rest| rest.starts_with("41"));
    assert_agree(["url::Component"], &samples(6, "%x", |_| "x%41x".into()), |text| [valid(text)]);
}

#[test]
fn queries_keep_their_order_and_repeats() {
    let urls = ["/p?a=1&b=x+y%26&a=&&flag&c==#d=2", "/p", "/p#?a=1", "/p?a=%"].map(String::from);
    let shown = r#"match url::query(s) { Some(all) => all.map(fn(p) { "${p.0}:${p.1}" }).join("|"), None => "none" }"#;
    assert_eq!(applied(shown, &urls), ["a:1|b:x y&|a:|flag:|c:=", "", "", "none"]);
}
