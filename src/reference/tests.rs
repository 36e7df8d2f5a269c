//! That verifying finds each kind of violation, shown by falsifying the notes, and that every limit ends a run.

use super::{Ending, FailureKind, Run, Settings, run};
use crate::check::notes::{Notes, Type};
use crate::check::{Entry, Options, check};
use crate::diagnostic::{Sources, Span};
use crate::regular::Term;

/// Runs a script, after `falsify` has had its notes. Also gives the source of a violation.
fn run_after(script: &str, input: &str, falsify: impl FnOnce(&mut Notes, &dyn Fn(Span) -> String)) -> (Run, String) {
    let mut sources = Sources::default();
    let entry = Entry::Script(sources.add("script.rlm", script));
    let checked = check(&mut sources, entry, Options { take_notes: true, ..Options::default() });
    let mut notes = checked.notes.unwrap_or_else(|| panic!("{script}: {:?}", checked.diagnostics));
    falsify(&mut notes, &|span| sources.snippet(span).into());
    let ran = run(&notes, input.as_bytes(), &Settings::default());
    let said = ran.violation.as_ref().map(|found| format!("{}: {}", sources.snippet(found.span), found.message));
    (ran, said.unwrap_or_default())
}

fn failure_of(script: &str, input: &str) -> FailureKind {
    match run_after(script, input, |_, _| {}).0.ending {
        Ending::Failed(failure) => failure.kind,
        ending => panic!("{script}: {ending:?}"),
    }
}

#[test]
fn a_value_outside_its_type_is_a_violation() {
    let (ran, said) = run_after(r#"print("a"); print("b" ++ "c"); print("d")"#, "", |notes, quote| {
        let noted = notes.expressions.iter_mut().find(|(span, _)| quote(**span).contains("++") && span.start > 12);
        noted.unwrap().1.ty = Type::EMPTY;
    });
    assert_eq!((&*ran.stdout, ran.ending), ("a", Ending::Violated));
    assert_eq!(said, r#""b" ++ "c": the value "bc" is not in its type """#);
}

#[test]
fn a_binding_outside_its_type_is_a_violation() {
    let (_, said) = run_after(r#"if read_line() is key "=" _ { print("yes") }"#, "a=b", |notes, _| {
        notes.binders.values_mut().for_each(|ty| *ty = Type::Int);
    });
    assert_eq!(said, r#"key: the value "a" is not in its type Int"#);
}

#[test]
fn a_subject_that_no_arm_takes_is_a_violation() {
    let (_, said) = run_after("match read_line() { Line => print(1) }", "a", |notes, _| {
        notes.written.values_mut().for_each(|ty| *ty = Type::EMPTY);
    });
    assert!(said.ends_with(r#"no arm matches "a""#), "{said}");
}

#[test]
fn output_outside_its_effect_is_a_violation() {
    let silence = |notes: &mut Notes, _: &dyn Fn(Span) -> String| {
        (notes.script.output.finished, notes.script.output.unfinished) = (Term::EMPTY, Term::NEVER);
    };
    assert!(run_after(r#"print("a"); exit(4)"#, "", silence).1.ends_with(r#""a" is not in its effect """#));
    assert!(run_after(r#"print("a"); fail("b")"#, "", silence).1.ends_with(r#""a" begins nothing in its effect """#));
}

#[test]
fn a_function_is_held_to_its_summary_after_a_tail_call() {
    let script = r#"fn first() { second() }; fn second() { print("a"); "b" }; let _ = first()"#;
    let falsified = |change: fn(&mut (Type, crate::check::notes::Printed))| {
        let (_, said) = run_after(script, "", |notes, quote| {
            change(notes.functions.iter_mut().find(|(span, _)| quote(**span) == "first").unwrap().1);
        });
        said
    };
    assert_eq!(falsified(|summary| summary.0 = Type::EMPTY), r#"first: the value "b" is not in its type """#);
    assert_eq!(
        falsified(|summary| summary.1.finished = Term::EMPTY),
        r#"first: the output "a" is not in its effect """#
    );
}

#[test]
fn each_failure_has_its_kind() {
    assert_eq!(failure_of(r"print(read_line[/\d+/]())", "x"), FailureKind::Read);
    assert_eq!(failure_of(r"match read_line[_]() { /\d+/ => print(1) }", "x"), FailureKind::Read);
    assert_eq!(failure_of("print(read_line())", ""), FailureKind::Read);
    assert_eq!(failure_of("let _ = xml::read[Any]()", "<a>"), FailureKind::Malformed);
    assert_eq!(failure_of("fail(1)", ""), FailureKind::Fail);
    assert_eq!(failure_of("print(1 // 0)", ""), FailureKind::Arithmetic);
    assert_eq!(failure_of("var xs = [1]; xs[1] = 2", ""), FailureKind::Operand);
}

#[test]
fn a_run_that_would_go_on_meets_a_limit() {
    assert_eq!(failure_of("while true { print(1) }", ""), FailureKind::StepLimit);
    assert_eq!(failure_of("fn again() -> Int { again() }; print(again())", ""), FailureKind::StepLimit);
    assert_eq!(failure_of("fn down() -> Int { 1 + down() }; print(down())", ""), FailureKind::DepthLimit);
    assert_eq!(failure_of(r#"var s = "a"; while true { s ++= s }"#, ""), FailureKind::SizeLimit);
    assert_eq!(failure_of("var t: Any = <a>[]; while true { t = <a>[t, t] }", ""), FailureKind::SizeLimit);
    assert_eq!(failure_of("print(len(0..9000000000000000000))", ""), FailureKind::SizeLimit);
}

#[test]
fn backtracking_is_not_exponential() {
    let (ran, _) = run_after("print(read_line() is /((a*)*|a|aa)*b/)", &"a".repeat(500), |_, _| {});
    assert_eq!((&*ran.stdout, ran.ending), ("false", Ending::Finished));
}
