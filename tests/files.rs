//! Files as they are really saved, and the replacing of files.

#[expect(dead_code, reason = "the engines play no part here")]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

const LOG: &str = include_str!("../examples/access.log");
const LOG_SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/access_log.rlm");
const COPY: &str = "line => line";
const BRACKET: &str = r#"line => "[${line}]""#;

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

fn zstd(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 1).unwrap()
}

fn little(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn big(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

/// Runs with the bytes as both the file `f` and standard input. Gives what `f` then holds.
fn relam(arguments: &[&str], bytes: &[u8]) -> (Ended, Vec<u8>) {
    let folder = Folder::with(&[("f", bytes)]);
    let ended = folder.finish(&mut folder.command(arguments), bytes);
    assert_eq!(names(&folder), ["f", "standard input"]);
    (ended, fs::read(folder.0.path().join("f")).unwrap())
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.0.path()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_fails(arguments: &[&str], bytes: &[u8], status: i32, message: &str) {
    let (ended, after) = relam(arguments, bytes);
    assert!(ended.status == status && ended.stderr.contains(message), "{ended:?}");
    assert_eq!(after, bytes);
}

#[test]
fn a_log_gives_one_result_however_it_is_saved() {
    let log = LOG.replace("GET /", "GET /café/");
    let clean = relam(&[LOG_SCRIPT], log.as_bytes()).0;
    assert!(clean.stdout.contains("café"));
    let (marked, (first, rest)) = (format!("\u{feff}{log}"), log.split_at(log.find('\n').unwrap() + 1));
    let skipped_frame = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
    let variants: [(&[&str], Vec<u8>); _] = [
        (&[], marked.replace('\n', "\r\n").into()),
        (&[], log.trim_end().into()),
        (&[], log.replace("\"\n", "\" \t\n").into()),
        (&[], little(&marked)),
        (&["--encoding", "shift_jis"], big(&marked)),
        (&["--encoding", "latin-1"], marked.clone().into()),
        (&["--encoding", "utf-16le"], little(&log)),
        (&["--encoding", "cp1252"], encoding_rs::WINDOWS_1252.encode(&log).0.into()),
        (&[], gzip(little(&marked))),
        (&[], [gzip(&log[..9]), gzip(""), gzip(&log[9..]), vec![0; 700]].concat()),
        (&[], [gzip(format!("\u{feff}{first}")), gzip(format!("\u{feff}{rest}"))].concat()),
        (&[], [skipped_frame, zstd(first), zstd(rest)].concat()),
    ];
    for (index, (flags, bytes)) in variants.iter().enumerate() {
        let ended = relam(&[&[LOG_SCRIPT], *flags].concat(), bytes).0;
        assert_eq!((ended.status, &ended.stdout, &ended.stderr), (0, &clean.stdout, &clean.stderr), "variant {index}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let packed = gzip("a\nb\n");
    let cases: [(Vec<u8>, &str); _] = [
        (little(LOG), "f:1: this looks like UTF-16 without a byte-order mark; read it with `--encoding utf-16le`"),
        (big("Привет\nмир\n"), "--encoding utf-16be"),
        (little("日本語\n東京\n"), "--encoding utf-16le"),
        (LOG.replace('\n', "\r").into(), "carriage return (CR) alone"),
        (b"plain\ncaf\xe9 cr\xe8me\n".into(), "f:2:4: invalid UTF-8: byte 0xE9; the likely encoding is windows-1252"),
        ([little("\u{feff}a\nb"), vec![0, 0xD8], little("c")].concat(), "f:2:2: invalid UTF-16LE: bytes 0x00 0xD8"),
        (b"\xff\xfe\0\0a\0\0\0".into(), "UTF-32"),
        (b"BZh91AY&SY".into(), "bzip2"),
        (b"\xfd7zXZ\0".into(), "xz"),
        (b"PK\x03\x04".into(), ".xlsx"),
        (gzip(&packed), "compressed twice"),
        (packed[..packed.len() - 3].into(), "f:3: the gzip data is truncated"),
        ([&packed[..packed.len() - 8], b"12345678"].concat(), "f:3: the gzip data is corrupt"),
        ([&packed[..], b"more"].concat(), "f:3: the gzip data is followed by something else"),
        ([zstd("a\n"), zstd("b\n")[..7].into()].concat(), "f:2: the zstd data is truncated"),
        ([gzip(little("\u{feff}a\n")), gzip("\u{feff}b\n")].concat(), "f:2: the encoding changes here"),
    ];
    for (bytes, message) in cases {
        assert_fails(&["each", COPY, "f"], &bytes, 3, message);
        assert_fails(&["each", "--in-place", COPY, "f"], &bytes, 3, message);
    }
    assert_fails(&["each", COPY], b"\x28\xb5\x2f\xfd\0\xa0\x01\0\0", 4, "<stdin>:1: the zstd data needs a window");
    assert_fails(&["each", "--encoding", "klingon", COPY], b"", 2, "expected an encoding");
}

#[test]
fn raw_and_lossy() {
    assert_eq!(relam(&["each", "--raw", BRACKET], &little("\u{feff}a\r\nb\r")).0.stdout, "[\u{feff}a\r]\n[b\r]\n");
    assert_eq!(relam(&["each", COPY], b"one\0two\0\n").0.stdout, "one\0two\0\n");
    let (ended, after) = relam(&["each", "--lossy", "--in-place", COPY, "f"], b"a\xff\n\xe2\x82");
    assert_eq!(after, "a\u{fffd}\n\u{fffd}".as_bytes());
    assert_eq!(ended.stderr, "warning: --lossy replaced 3 invalid bytes in f with U+FFFD\n");
}

fn start(folder: &Folder, arguments: &[&str]) -> Child {
    folder.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn first_line(stream: impl Read + Send + 'static) -> String {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(BufReader::new(stream).lines().next().unwrap().unwrap()));
    receiver.recv_timeout(Duration::from_secs(60)).expect("a line arrives while the input is open")
}

#[test]
fn output_keeps_up_with_a_live_pipe() {
    let mut unfinished = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    unfinished.write_all(b"B\n").and_then(|()| unfinished.flush()).unwrap();
    for bytes in [b"B\n".to_vec(), little("\u{feff}B\n"), unfinished.get_ref().clone(), zstd("B\n")] {
        let folder = Folder::with(&[]);
        let mut child = start(&folder, &["each", BRACKET]);
        child.stdin.as_mut().unwrap().write_all(&bytes).unwrap();
        assert_eq!(first_line(child.stdout.take().unwrap()), "[B]");
        child.wait().unwrap();
    }
}

#[test]
fn in_place_keeps_the_way_a_file_is_saved() {
    let edited = |flags: &[&str], bytes: &[u8]| {
        let (ended, after) =
            relam(&[&["each", "--in-place", "--keep", r#""a" x => "é${x}""#, "f"], flags].concat(), bytes);
        assert_eq!((ended.status, &*ended.stdout, &*ended.stderr), (0, "", ""));
        after
    };
    for text in ["", "\u{feff}", "a\nb\n", "a\nb", "\u{feff}a\r\n\r\nb", "a\r\r\nb\r\n", &"a\r\n".repeat(70_000)] {
        let new = text.replace('a', "é");
        assert_eq!(edited(&[], text.as_bytes()), new.as_bytes());
        assert_eq!(edited(&["--encoding", "utf-16be"], &big(text)), big(&new));
    }
    assert_eq!(edited(&["--encoding", "windows-1252"], b"a\x80\n"), b"\xe9\x80\n");
    assert_eq!(edited(&["--raw"], "\u{feff}b\r\na\na\r\n".as_bytes()), "\u{feff}b\r\né\né\r\n".as_bytes());
    assert_eq!(zstd::decode_all(&edited(&[], &zstd(little("\u{feff}a\r\n")))[..]).unwrap(), little("\u{feff}é\r\n"));
    let unpacked = std::io::read_to_string(flate2::read::GzDecoder::new(&edited(&[], &gzip("a\n"))[..]));
    assert_eq!(unpacked.unwrap(), "é\n");
}

#[test]
fn in_place_runs_once_for_each_file() {
    let folder = Folder::with(&[("a", b"x\ny\n"), ("b", b"z\n"), ("c", b"\xff\n"), ("d", b"w\n")]);
    let arguments = ["each", "--in-place", "_ => line_number()", "a", "b", "c", "d"];
    let ended = folder.finish(&mut folder.command(&arguments), b"");
    assert!(ended.status == 3 && ended.stderr.contains("only the first 2 of the 4"), "{ended:?}");
    assert_eq!(
        ["a", "b", "d"].map(|name| fs::read_to_string(folder.0.path().join(name)).unwrap()),
        ["1\n2\n", "1\n", "w\n"]
    );
}

#[test]
fn a_run_that_would_lose_text_changes_nothing() {
    let script = |source| ["run", "--in-place", "-e", source, "f"];
    assert_fails(&script("println(read_line())"), b"a\nb\n", 3, "stopped before the end");
    assert_fails(&script("exit(0)"), b"a\n", 3, "stopped before the end");
    assert_fails(&script("print(read_all()); exit(7)"), b"a\n", 7, "f is unchanged");
    assert_fails(&script("print(read_all())"), b"a\nb\r\n", 3, "f:2: the file mixes CRLF and LF");
    assert_fails(&["each", "--in-place", COPY], b"a\n", 2, "standard input");
    assert_fails(&["each", "--in-place", "--encoding", "latin1", r#"_ => "日""#, "f"], b"a\n", 2, "cannot hold '日'");
    assert_fails(&["each", "--in-place", "--encoding", "sjis", r#"_ => "¥""#, "f"], b"a\n", 2, "cannot hold '¥'");
    assert_fails(&["run", "--output", "f", "-e", r#"println("x"); fail("no")"#], b"a\n", 3, "f is unchanged");
    assert_fails(&["run", "--output", "new", "-e", "exit(1)"], b"", 1, "new was not written");
    assert_eq!(relam(&script("println(read_line() ++ `!`)"), b"a\n").1, b"a!\n");
    assert_eq!(relam(&["each", "--output", "f", BRACKET, "f"], b"a\r\n").1, b"[a]\n");
}

#[cfg(target_os = "linux")]
mod linux {
    use super::*;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;

    #[test]
    fn links_and_permissions_stay() {
        let folder = Folder::with(&[("f", b"a\n")]);
        let (file, link) = (folder.0.path().join("f"), folder.0.path().join("link"));
        fs::set_permissions(&file, PermissionsExt::from_mode(0o751)).unwrap();
        symlink("f", &link).unwrap();
        folder.finish(&mut folder.command(&["each", "--in-place", BRACKET, "link"]), b"");
        folder.finish(&mut folder.command(&["each", "--output", "link", BRACKET, "f"]), b"");
        assert_eq!(fs::read_to_string(&file).unwrap(), "[[a]]\n");
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(file).unwrap().permissions().mode() & 0o777, 0o751);
    }

    #[test]
    fn devices_are_written_directly() {
        assert_eq!(relam(&["each", "--output", "/dev/stdout", COPY], b"a\n").0.stdout, "a\n");
        assert_fails(&["each", "--output", "/dev/full", COPY], b"a\n", 2, "No space left");
    }

    #[test]
    fn a_killed_run_leaves_only_the_original() {
        let folder = Folder::with(&[("f", b"a\n")]);
        let script = r#"println("x"); eprintln("written"); while true {}"#;
        let mut child = start(&folder, &["run", "--in-place", "-e", script, "f"]);
        let said = first_line(child.stderr.take().unwrap());
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!((&*said, names(&folder)), ("written", vec!["f".to_owned()]));
        assert_eq!(fs::read(folder.0.path().join("f")).unwrap(), b"a\n");
    }

    #[test]
    fn a_full_disk_leaves_only_the_original() {
        let text = "a\n".repeat(10_000);
        let folder = Folder::with(&[("f", text.as_bytes())]);
        let mut command = Command::new("sh");
        let limited = r#"trap '' XFSZ; ulimit -f 8; exec "$0" each --in-place "$1" f"#;
        command.args(["-c", limited, env!("CARGO_BIN_EXE_relam"), BRACKET]).current_dir(folder.0.path());
        let ended = folder.finish(&mut command, b"");
        assert!(ended.status == 2 && ended.stderr.contains("f is unchanged"), "{ended:?}");
        assert_eq!(names(&folder), ["f", "standard input"]);
        assert_eq!(fs::read_to_string(folder.0.path().join("f")).unwrap(), text);
    }
}
