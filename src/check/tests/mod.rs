//! The checker on whole scripts. Each file of `scripts/` holds many, separated by blank lines.

use crate::check::{Checked, Entry, Options, check};
use crate::diagnostic::{Sources, render};

fn checked(script: &str) -> (Checked, String) {
    let mut sources = Sources::default();
    let file = sources.add("script.rlm", script);
    let checked = check(&mut sources, Entry::Script(file), Options { describe_types: true });
    let said = checked.diagnostics.iter().map(|diagnostic| render(diagnostic, &sources, false) + "\n").collect();
    (checked, said)
}

/// Each script, and then all that is said about it.
fn transcript(scripts: &str) -> String {
    let each = scripts.split("\n\n").map(|script| {
        let (checked, said) = checked(script.trim_end());
        format!("{}\n{}\n\n{said}{}\n", "=".repeat(100), script.trim_end(), checked.types.join("\n"))
    });
    each.collect()
}

macro_rules! snapshots {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(transcript(include_str!(concat!("scripts/", stringify!($name), ".rlm"))));
        }
    )*};
}

snapshots!(output_errors pattern_errors type_errors name_errors shown_types);

#[test]
fn proofs_hold() {
    for script in include_str!("scripts/proofs.rlm").split("\n\n") {
        assert_eq!(checked(script).1, "", "in\n{script}");
    }
}

/// Each of these could break its types if it ran, and starts with a comment that gives the code of its refusal.
#[test]
fn unsound_scripts_are_refused() {
    for script in include_str!("scripts/unsound.rlm").split("\n\n") {
        let (checked, said) = checked(script);
        let code = script.split_whitespace().nth(1).unwrap().trim_end_matches(':');
        assert!(checked.program.is_none() && said.contains(&format!("error[{code}]")), "{script}\n{said}");
    }
}
