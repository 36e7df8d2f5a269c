//! The checker on whole scripts. Each file of `scripts/` holds many, separated by blank lines.

use crate::check::parallel::Report;
use crate::check::{Checked, Entry, Options, check};
use crate::diagnostic::{Sources, render};

fn checked(script: &str) -> (Checked, String) {
    let mut sources = Sources::default();
    let file = sources.add("script.rlm", script);
    let checked = check(&mut sources, Entry::Script(file), Options { describe_types: true, ..Options::default() });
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

snapshots!(input_errors recursion first_slips element_errors element_advice shown_elements);
snapshots!(escape_advice output_errors pattern_errors type_errors name_errors shown_types);

#[test]
fn parallel_loops() {
    let each = include_str!("scripts/parallel.rlm").split("\n\n").map(|script| {
        let mut sources = Sources::default();
        let file = sources.add("script.rlm", script);
        let program = check(&mut sources, Entry::Script(file), Options::default()).program.expect(script);
        format!("{}\n{}\n\n", script.trim_end(), Report::of(&program, file, &sources).comments().join("\n"))
    });
    insta::assert_snapshot!(each.collect::<String>());
}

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

/// Shapes whose cost is exponential or quadratic if checked naively, and which would then pass the budget.
#[test]
fn large_regular_scripts_stay_within_the_budget() {
    let many = |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let tangle = many(40, &|n| {
        let [a, b, c] = [n + 1, n * 7 + 3, n * 3 + 1].map(|other| other % 40);
        format!(
            "fn f{n}(n: Int) {{ if n == 0 {{ \"{n}\" }} else {{ print(\"a\"); match n {{ 1 => f{a}(0), 2 => f{b}(1), _ => \"x\" ++ f{c}(n - 1) }} }} }}\n"
        )
    });
    let dense = many(8, &|n| {
        let [a, b, c] = [n + 1, n * 5 + 2, n * 7 + 3].map(|other| other % 8);
        format!(
            "fn f{n}(n: Int) {{ if n == 0 {{ \"{n}\" }} else {{ print(\"p{n}\"); f{a}(n) ++ \",\" ++ f{b}(n) ++ f{c}(n) }} }}\n"
        )
    });
    let nested = format!("var s = \"\"\n{}{}", "for line in lines() { s ++= \"a\"\n".repeat(40), "}".repeat(40));
    let row = many(500, &|n| format!("if line is \"k{n}=\" v {{ println(`{{\"k{n}\":${{json::quote(v)}}}}`) }}\n"));
    for script in [tangle, dense, nested, format!("output (json::Object \"\\n\")*\nfor line in lines() {{\n{row}}}")] {
        // An unoptimised build needs more stack for these than a test's thread has.
        let worker = std::thread::Builder::new().stack_size(32 << 20).spawn(move || checked(&script).1);
        assert_eq!(worker.unwrap().join().unwrap(), "");
    }
}

#[test]
fn costly_exact_types_are_found_only_when_they_matter() {
    let said = |script: &str| {
        let mut sources = Sources::default();
        let file = sources.add("script.rlm", script);
        let checked = check(&mut sources, Entry::Script(file), Options::default());
        checked.diagnostics.iter().map(|diagnostic| diagnostic.code.name()).collect::<Vec<_>>()
    };
    let hopeless = "if read_line() is /[ab]{20}a(?<middle>[ab]*)a[ab]{20}/";
    assert_eq!(said(&format!("{hopeless} {{ println(middle) }}")), [""; 0]);
    assert_eq!(said(&format!("{hopeless} {{ prove typeof(middle) <= Line }}")), ["too-complex"]);
    let costly = "if read_line() is /[ab]{11}a[ab]*a[ab]{11}/ \"=\" key \"=\" _";
    assert_eq!(said(&format!("{costly} {{ let _: /[^=]*/ = key }}")), [""; 0]);
}
