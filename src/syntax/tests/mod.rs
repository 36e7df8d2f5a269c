mod errors;
mod grammar;
mod regexes;
mod robustness;

use super::{Parsed, ast, parse_script};
use crate::diagnostic::{Sources, render};

fn parse(text: &str) -> Parsed<ast::Block> {
    let parsed = parse_script(Sources::default().add("", ""), text);
    assert_eq!(parsed.tree.text(), text);
    parsed
}

fn rendered_errors(text: &str) -> Vec<String> {
    let mut sources = Sources::default();
    let diagnostics = parse_script(sources.add("t.rlm", text), text).diagnostics;
    diagnostics.iter().map(|diagnostic| render(diagnostic, &sources, false)).collect()
}

/// The typed view of a correct script, without its spans.
fn shape(text: &str) -> String {
    let parsed = parse(text);
    assert!(parsed.diagnostics.is_empty(), "{}", rendered_errors(text).concat());
    let shown = format!("{:?}", parsed.value.statements);
    let mut parts = shown.split("Span {");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |all, part| all + part.split_once('}').unwrap().1)
}

/// Asserts that the two scripts of each pair mean the same.
fn assert_alike(pairs: &[(&str, &str)]) {
    for (left, right) in pairs {
        assert_eq!(shape(left), shape(right), "{left:?} and {right:?}");
    }
}
