use crate::cli_harness::printed_by;
use crate::{pick, samples};

const COMBINED: [&str; 3] = [
    r#"::1 - al b [29/Feb/2024:10:05:03 -0130] "GET /a b HTTP/1.1" 200 12 "-" "x \"y\"""#,
    r#"h - - [31/May/2015:10:05:03 +0000] "\x16\x03" 400 - "" "-" "extra""#,
    r#"h - - [01/Jan/2015:00:00:00 +0000] "GET /" 200 0 "r" "a""#,
];
const SYSLOG: [&str; 5] = [
    "<165>1 2003-10-11T22:14:15.003Z h app 7 ID4 [a@1 k=\"\\]\\\"\"][b] \u{feff}[hi] there",
    "<0>1 - - - - - -",
    "<34>Oct  1 22:14:15 h su[12]: failed: x",
    "2024-02-29T01:02:03+01:00 h kernel: up",
    "Oct 11 22:14:15 h last message repeated: 2",
];
const LOGFMT: [&str; 2] = [r#"a=1 msg="x \"y\"\n\u00e9\ud83d\ude00\ud83d\q" flag e= u=/?a=b a=2"#, r#" k="" "#];

fn shown(reader: &str, value: &str, lines: &[&str]) -> String {
    let script = format!("for line in lines() {{ if log::{reader}(line) is Some(r) {{ println({value}) }} }}");
    printed_by(&script, &lines.join("\n"))
}

#[test]
fn combined_gives_each_field() {
    let fields =
        r#"[r.client, r.user, r.time, r.method, r.path, r.protocol, "${r.status + r.bytes}", r.agent].join("|")"#;
    let expected = r#"::1|al b|2024-02-29T10:05:03-01:30|GET|/a b|HTTP/1.1|212|x \"y\"
h|-|2015-05-31T10:05:03+00:00||||400|-
h|-|2015-01-01T00:00:00+00:00|GET|/||200|a
"#;
    assert_eq!(shown("combined", fields, &COMBINED), expected);
}

#[test]
fn syslog_gives_each_field() {
    let fields =
        r#"["${r.facility ?? -1}.${r.severity ?? -1}", r.time, r.host, r.app, r.pid, r.id, r.data, r.message]"#;
    let expected = r#"20.5|2003-10-11T22:14:15.003Z|h|app|7|ID4|[a@1 k="\]\""][b]|[hi] there
0.0|||||||
4.2|Oct  1 22:14:15|h|su|12|||failed: x
-1.-1|2024-02-29T01:02:03+01:00|h|kernel||||up
-1.-1|Oct 11 22:14:15|h|||||last message repeated: 2
"#;
    assert_eq!(shown("syslog", &format!(r#"{fields}.join("|")"#), &SYSLOG), expected);
}

#[test]
fn logfmt_undoes_quotes_and_escapes() {
    let pairs = r#"items(r).map(fn(pair) { "${pair.0}:${pair.1}" }).join("|")"#;
    let lines = [LOGFMT[0], LOGFMT[1], "just words", "a=\"open"];
    assert_eq!(shown("logfmt", pairs, &lines), "a:2|msg:x \"y\"\né😀\\ud83d\\q|flag:|e:|u:/?a=b\nk:\n");
}

#[test]
fn each_reader_takes_exactly_the_lines_of_its_type() {
    for (reader, name, seeds) in
        [("combined", "Combined", &COMBINED[..]), ("syslog", "Syslog", &SYSLOG), ("logfmt", "Logfmt", &LOGFMT)]
    {
        let lines = samples(1, " \"\\[]=:-039x", |random| pick(random, seeds).into());
        let script = format!(
            r#"for line in lines() {{ println("${{log::{reader}(line) is Some(_)}} ${{line is log::{name}}}") }}"#
        );
        let printed = printed_by(&script, &(lines.join("\n") + "\n"));
        for (answers, line) in printed.lines().zip(&lines) {
            assert!(["true true", "false false"].contains(&answers), "{line}: {answers}");
        }
        assert!(printed.matches("true true").count() > 100 && printed.matches("false false").count() > 100);
    }
}
