//! `relam fmt`: its layout, its files, and that it settles and keeps meaning.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn run(folder: &Folder, arguments: &[&str], stdin: &str) -> Ended {
    folder.finish(&mut folder.command(arguments), stdin.as_bytes())
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.0.path().join(name)).unwrap()
}

/// Each script formatted, or `None` if it has a syntax error. A second run must change nothing.
fn format_all(scripts: &[String]) -> Vec<Option<String>> {
    let names: Vec<String> = (0..scripts.len()).map(|index| format!("s{index}.rlm")).collect();
    let files: Vec<_> = names.iter().zip(scripts).map(|(name, text)| (name.as_str(), text.as_bytes())).collect();
    let folder = Folder::with(&files);
    let [first, second] = [&["fmt"][..], &["fmt", "--check"]].map(|start| {
        let ended = folder.finish(folder.command(start).args(&names), b"");
        assert!(ended.status <= 1 && !ended.stderr.contains("a bug in Relam"), "{}", ended.stderr);
        ended
    });
    assert_eq!(second.stdout.lines().next().map(|name| read(&folder, name)), None, "it has not settled");
    names.iter().map(|name| (!first.stderr.contains(&format!(" {name}:"))).then(|| read(&folder, name))).collect()
}

fn assert_layouts(cases: &[(&str, &str)]) {
    let scripts: Vec<String> = cases.iter().map(|case| case.0.to_owned()).collect();
    for (formatted, (script, expected)) in format_all(&scripts).iter().zip(cases) {
        assert_eq!(formatted.as_deref(), Some(*expected), "of {script:?}");
    }
}

#[test]
fn spaces_are_normalised() {
    assert_layouts(&[
        ("let  x:Int=- 1+f( a,b )[ 0 ] .y*2 ;x", "let x: Int = -1 + f(a, b)[0].y * 2; x\n"),
        ("for(a,b)in 0 .. n{if not(a){ }else{a}}", "for (a, b) in 0..n { if not (a) {} else { a } }\n"),
        ("fn f[X,Y] (g:fn (X)->Y)->Y prints\"\"{g(x)}", "fn f[X, Y](g: fn(X) -> Y) -> Y prints \"\" { g(x) }\n"),
        ("type T=json :: A(B|C)*?D{1, 2}&E-/ a  b /", "type T = json::A (B | C)*? D{1,2} & E - / a  b /\n"),
        ("match s{x @ _\"=\"y if y>x=>( a :1 ),_=>[ ]}", "match s { x@_ \"=\" y if y > x => (a: 1), _ => [] }\n"),
        ("type E=<a | b  c ?= Str  .. >[ X ]", "type E = <a|b c?=Str ..>[X]\n"),
        ("<a  b = f( x ) >[ 1,2 ]++y", "<a b=f(x)>[1, 2] ++ y\n"),
        ("output(A)*", "output (A)*\n"),
        ("t .0 .1 + 1 .0", "t.0.1 + 1 .0\n"),
    ]);
}

#[test]
fn lines_are_indented() {
    let script = r#"type T =
  | "a"
  # the other
  | "b"

fn f(
  a: Int,
  b: Int,
) -> Int {
  let n = xs
    .map(fn(x) {
      x +
        1
    })
    .len()
  let m = if a > 0 { 1 }
    else if b > 0 { 2 }
    else { 3 }
  if a > 0 and
    b > 0 {
    g([(
      1, 2
    )])
    # last
  }
  else { 2 }
  match s {
    "a" b
      "c" => Some((
      b, 1
    ))
    (
      "d"
      "e"
    ) =>
      <p
        id="x"
      >[
        "${rewrite s {
          "a" => "b"
        }}",
      ]
  }
}
"#;
    let shifted = |by: &str| script.lines().map(|line| format!("{by}{} \n", line.trim())).collect::<String>();
    assert_layouts(&[(&shifted(""), script), (&shifted("\t   "), script)]);
}

#[test]
fn blank_lines_and_comments_are_tidied() {
    assert_layouts(&[
        ("", ""),
        (" \n\n", ""),
        ("\n\na\n\n\n\nif b {\n\nc\n\n}\n\n", "a\n\nif b {\n  c\n}\n"),
        ("a#x \nlonger     # y\nb\nc # z", "a       #x\nlonger  # y\nb\nc  # z\n"),
        (
            "f( # why\n\n# first\n\na\n\n# last\n\n)\n\n\n  # end",
            "f(  # why\n  # first\n\n  a\n\n  # last\n)\n\n# end\n",
        ),
    ]);
}

#[test]
fn literals_and_the_conventions_of_a_file_are_kept() {
    assert_layouts(&[
        ("#!/usr/bin/env relam\nf( )", "#!/usr/bin/env relam\nf()\n"),
        ("\u{feff}# a\r\n{\r\nb # c\n}", "\u{feff}# a\r\n{\r\n  b  # c\r\n}\r\n"),
        ("{\nf(`a  \r\n\n\n\t# b ${ x+1 } `)\n}", "{\n  f(`a  \r\n\n\n\t# b ${x + 1} `)\n}\n"),
        ("{\ntype T=/a  # b \n      c/x\n}", "{\n  type T = /a  # b \n      c/x\n}\n"),
        ("\"${ x # y\n} \"", "\"${x  # y\n} \"\n"),
    ]);
}

#[test]
fn files_are_rewritten_or_only_named() {
    let folder = Folder::with(&[("a.rlm", b"f( x )"), ("b.rlm", b"f(x)\n"), ("c.rlm", b"f( x"), ("d.rlm", b"\xFF ")]);
    let modified = || fs::metadata(folder.0.path().join("b.rlm")).unwrap().modified().unwrap();
    let before = modified();
    let checked = run(&folder, &["fmt", "--check", "a.rlm", "b.rlm", "-"], "1+1");
    assert_eq!((checked.status, &*checked.stdout, &*read(&folder, "a.rlm")), (1, "a.rlm\n-\n", "f( x )"));
    let ended = run(&folder, &["fmt", "c.rlm", "d.rlm", "a.rlm", "b.rlm"], "");
    assert_eq!((ended.status, &*ended.stdout, ended.stderr.matches("error[syntax]").count()), (1, "", 2));
    assert_eq!([read(&folder, "a.rlm"), read(&folder, "c.rlm")], ["f(x)\n", "f( x"]);
    assert_eq!(modified(), before);
    assert_eq!(run(&folder, &["fmt", "--check", "a.rlm", "b.rlm"], "").status, 0);
    assert_eq!(run(&folder, &["fmt", "missing.rlm", "c.rlm"], "").status, 2);
    assert_eq!(run(&folder, &["fmt", "-"], "1+1").stdout, "1 + 1\n");
    assert_eq!(run(&folder, &["fmt", "-"], "1+").stdout, "");
}

#[test]
fn a_read_only_file_is_left_alone() {
    let folder = Folder::with(&[("a.rlm", b"f( x )")]);
    let path = folder.0.path().join("a.rlm");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let ended = run(&folder, &["fmt", "a.rlm"], "");
    assert_eq!((ended.status, ended.stderr.trim_end()), (2, "error[io]: cannot write a.rlm: it is read-only"));
    assert_eq!(read(&folder, "a.rlm"), "f( x )");
}

fn files_under(folders: &[&str], extension: &str) -> Vec<PathBuf> {
    let mut waiting: Vec<PathBuf> = folders.iter().map(|folder| Path::new(ROOT).join(folder)).collect();
    let mut files = Vec::new();
    while let Some(path) = waiting.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.extend(Some(path).filter(|path| path.extension().is_some_and(|end| end == extension))),
        }
    }
    files.sort();
    files
}

const KEPT_FORMATTED: [&str; 4] = ["examples", "std", "benches/scripts", "fuzz/scripts"];

/// Every `.rlm` file, and every `relam` block of the docs.
fn project_scripts() -> Vec<String> {
    let texts = |folders: &[&str], end| files_under(folders, end).into_iter().map(|it| fs::read_to_string(it).unwrap());
    let mut scripts: Vec<String> = texts(&[&KEPT_FORMATTED[..], &["src", "tests"]].concat(), "rlm").collect();
    for page in texts(&["README.md", "docs", "src"], "md") {
        let blocks = page.split("\n```relam").skip(1);
        scripts.extend(blocks.filter_map(|block| Some(block.split_once('\n')?.1.split_once("\n```")?.0.to_owned())));
    }
    scripts
}

#[test]
fn the_scripts_that_ship_are_formatted() {
    let folder = Folder::with(&[]);
    let ended = folder.finish(folder.command(&["fmt", "--check"]).args(files_under(&KEPT_FORMATTED, "rlm")), b"");
    assert_eq!((ended.status, &*ended.stdout, &*ended.stderr), (0, "", ""));
}

#[test]
fn every_script_of_the_project_settles_and_keeps_its_text() {
    let scripts = project_scripts();
    let formatted: Vec<_> = format_all(&scripts).into_iter().zip(&scripts).filter(|pair| pair.0.is_some()).collect();
    assert!(formatted.len() > scripts.len() * 9 / 10, "only {} of {} parse", formatted.len(), scripts.len());
    for (new, old) in formatted {
        assert_eq!(new.unwrap().split_whitespace().collect::<String>(), old.split_whitespace().collect::<String>());
    }
}

/// A few edits anywhere, even in literals. Whatever still parses is a script like any other.
fn disturbed(script: &str, random: &mut fastrand::Rng) -> String {
    let mut text = script.to_owned();
    for _ in 0..random.usize(1..8) {
        let from = text.floor_char_boundary(random.usize(..=text.len()));
        let Some(at) = text[from..].find(|c: char| !c.is_alphanumeric()).map(|length| from + length) else { continue };
        match random.choice(["", "", " ", "\t ", "\n", "\r\n\n\n", " # note \n", "\n#\n"]).unwrap() {
            "" if text[at..].starts_with(' ') => _ = text.remove(at),
            inserted => text.insert_str(at, inserted),
        }
    }
    text
}

#[test]
fn disturbed_scripts_settle_and_keep_their_text() {
    let mut random = fastrand::Rng::with_seed(8);
    let originals: Vec<String> = project_scripts().into_iter().filter(|script| script.len() < 2000).collect();
    let scripts: Vec<_> = (0..600).map(|index| disturbed(&originals[index % originals.len()], &mut random)).collect();
    let formatted: Vec<_> = format_all(&scripts).into_iter().zip(&scripts).filter(|pair| pair.0.is_some()).collect();
    assert!(formatted.len() > 100, "only {} parse", formatted.len());
    for (new, old) in formatted {
        assert_eq!(new.unwrap().split_whitespace().collect::<String>(), old.split_whitespace().collect::<String>());
    }
}

#[test]
fn the_layout_does_not_depend_on_the_old_one() {
    let mut random = fastrand::Rng::with_seed(8);
    let scripts = files_under(&KEPT_FORMATTED, "rlm").into_iter().map(|path| fs::read_to_string(path).unwrap());
    // None of these has a literal of several lines.
    let scripts: Vec<String> = scripts.filter(|script| !script.contains('`') && !script.contains("/x")).collect();
    let mut pad = || random.choice(["", " ", "\t", "     "]).unwrap();
    let mut shift = |line: &str| format!("{}{}{}\n", pad(), line.trim(), pad());
    let shifted: Vec<String> = scripts.iter().map(|script| script.lines().map(&mut shift).collect()).collect();
    assert!(scripts.len() > 10);
    assert_eq!(format_all(&shifted), scripts.into_iter().map(Some).collect::<Vec<_>>());
}
