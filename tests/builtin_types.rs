//! What a built-in gives is in the type that the checker gave it. The script tests that itself, on a copy whose
//! type has been forgotten.

use std::process::Command;

const LETTERS: [&str; 7] = ["a", "B", ",", " ", "Σ", "ß", "1"];
const SUBJECTS: [&str; 6] =
    ["Line", "/[^,]+(,[^,]+)*/", r"/\s*\S{1,2}\s*/", "/.{3}/", "/(a|,,|Σ)*/", "Line - (Line \"a\")"];

/// Each is a text made from `s`, with `n` a small number of either sign.
const CALLS: [&str; 28] = [
    "trim(s)",
    "lower(s)",
    "upper(s)",
    "reverse(s)",
    "slice(s, 1)",
    "slice(s, -2)",
    "slice(s, 1, 3)",
    "slice(s, 2, 1)",
    "slice(s, 0, -1)",
    "slice(s, n)",
    "slice(s, n, -n)",
    "take(s, 2)",
    "take(s, n)",
    "pad_left(s, 3)",
    "pad_right(s, n, \".\")",
    "pad_left(n, 2, \"0\")",
    "replace(s, \",,\", \"a\")",
    "replace(s, take(s, 1), \"-\")",
    "join(split(s, \",\"), \"|\")",
    "join(split(s, \",,\"), \"|\")",
    "join(split(s, slice(s, -1)), \"|\")",
    "join(split(s, \"\"), \"|\")",
    "join(fields(s), \"|\")",
    "join(items(s), \"|\")",
    "fixed(n / 7, 2)",
    "fixed(n / 9, 0)",
    "\"${n / 3000000000000} ${n * 1.0e30}\"",
    "min(s, \"a\")",
];

#[test]
fn results_lie_in_their_static_types() {
    let mut script = String::from("for line in lines() {\nlet n = line_number() % 9 - 4\n");
    for subject in SUBJECTS {
        script += &format!("if line is s@({subject}) {{\n");
        for (index, call) in CALLS.iter().enumerate() {
            script += &format!("let typed = {call}; let plain: Str = typed\n");
            script +=
                &format!("if not (plain is typeof(typed)) {{ println(\"call {index} on ${{s}} gave ${{plain}}\") }}\n");
        }
        script += "}\n";
    }
    script += "}\nprintln(line_number())";
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut line = |_| (0..rng.usize(..6)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect::<String>() + "\n";
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&input, (0..3000).map(&mut line).collect::<String>()).unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_relam")).args(["run", "-e", &script]).arg(input.path()).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "3000\n", "{}", String::from_utf8_lossy(&output.stderr));
}
