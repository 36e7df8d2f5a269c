//! `relam explain`, and that docs/errors.md is true to its codes. tests/docs.rs runs that page's examples.

#[allow(dead_code)]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::collections::BTreeSet;

const PAGE: &str = include_str!("../docs/errors.md");

fn explain(arguments: &[&str]) -> Ended {
    let folder = Folder::with(&[]);
    folder.finish(folder.command(&["explain"]).args(arguments), b"")
}

/// From the `match` of `Code::name`, which the compiler keeps complete.
fn codes() -> BTreeSet<&'static str> {
    let source = include_str!("../src/diagnostic/mod.rs");
    let arms = source.split_once("pub fn name(self)").unwrap().1.split_once("\n    }").unwrap().0;
    arms.split('"').skip(1).step_by(2).collect()
}

#[test]
fn every_code_is_listed_once_with_a_sentence() {
    let listing = explain(&[]).stdout;
    let mut listed: Vec<_> = listing.lines().map(|line| line.split_once("  ").unwrap().0).collect();
    listed.sort_unstable();
    assert_eq!(listed, Vec::from_iter(codes()), "docs/errors.md needs a section for each code");
    assert!(listing.lines().all(|line| line.ends_with('.')), "{listing}");
}

#[test]
fn each_wrong_example_gives_its_code_and_each_mended_one_none() {
    for code in codes() {
        let section = PAGE.split("\n## ").find(|section| section.lines().next() == Some(code)).expect(code);
        let (wrong, mended) = section.split_once("\nWrong:\n").unwrap().1.split_once("\nMended:\n").expect(code);
        let reported = |example: &'static str| -> Vec<&str> {
            let console = example.split_once("```console\n$ ").expect(code).1;
            let starts =
                console.lines().filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning[")));
            starts.map(|rest| rest.split_once(']').unwrap().0).collect()
        };
        assert_eq!((reported(wrong), reported(mended)), (vec![code], vec![]));
        assert!(!mended.contains("error"), "{mended}");
    }
}

#[test]
fn a_section_is_laid_out_for_the_terminal() {
    let ended = explain(&["io"]);
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
    insta::assert_snapshot!(ended.stdout);
}

#[test]
fn an_unknown_code_is_status_2_with_the_nearest() {
    for (slip, meant) in
        [("non-exaustive", "non-exhaustive"), ("type_mismatch", "type-mismatch"), ("unused", "unused-value")]
    {
        let ended = explain(&[slip]);
        assert_eq!((ended.status, ended.stdout.as_str()), (2, ""));
        assert!(ended.stderr.contains(&format!("a similar value exists: '{meant}'")), "{}", ended.stderr);
    }
    let ended = explain(&["E0308"]);
    assert!(ended.status == 2 && codes().iter().all(|code| ended.stderr.contains(code)), "{ended:?}");
}
