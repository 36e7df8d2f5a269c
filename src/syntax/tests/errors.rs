//! Errors, as a user reads them.

use super::{parse, rendered_errors};
use crate::syntax::ast::StatementKind;

/// The error of each slip, which must be the only one even with correct code after it.
fn one_error_each(slips: &[&str]) -> String {
    let error = |slip: &&str| {
        let errors = rendered_errors(&format!("{slip}\nif fine {{\n  println(\"fine\")\n}}\n"));
        assert_eq!(errors.len(), 1, "{slip}\n{}", errors.concat());
        assert_eq!(rendered_errors(slip).len(), 1, "{slip}\n{}", rendered_errors(slip).concat());
        errors.concat()
    };
    slips.iter().map(error).collect::<Vec<_>>().join("\n")
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(one_error_each(&[
        "println('hi')",
        "println(“hi”)",
        "if a && b { c }",
        "if s is A || b { c }",
        "if !a { b }",
        "println($1)",
        "if a { b } elif c { d } else { e }",
        "if line =~ /a\"{/ { b }",
        "if /error/ { b }",
        "split(line, /,/)",
        "// it's a comment",
        "let n = 1 // the count",
        "type T = A // the type",
        "/* a comment */",
        "if a = 1 { b }",
        "if a === 1 { b }",
        "if a: b",
        "if a\n{\n  b\n}",
        "print \"a\"",
        "println (\"a\")",
        "def f(x) { x }",
        "const x = 1",
        "let mut x = 1",
        "BEGIN { n = 0 }",
        "for (i = 0; i < n; i++) { a }",
        "for k, v in m { a }",
        "if a { n++ }",
        "match s { { print $1 } }",
        "n *= 2",
        "let s = a . b",
        "let s = a\n  ++ b",
        "let x = a ? b : c",
        "let m = {\"a\": 1}",
        "let f = (x) => x",
        "xs[1:2]",
        "fn f(x: Int): Int { x }",
        "let xs: List<Str> = []",
        "if s is not A { b }",
    ]));
}

#[test]
fn things_left_open() {
    insta::assert_snapshot!(one_error_each(&[
        "println(\"a)",
        "if s == \"a {\n  b\n}",
        "println(`a)",
        "println(\"${a\")",
        "println(\"${a b}\")",
        "println(\"${}\")",
        "println(\"a\"",
        "println(f(a, ",
        "let xs = [1, 2)",
        "f(fn(x) { x )",
        "for x in xs {\n  if a {\n    b\n}",
        "if s is /a {\n  b\n}",
        "if s is /[a/ { b }",
        "f(a))",
        "}",
    ]));
}

#[test]
fn slips_in_the_grammar() {
    insta::assert_snapshot!(one_error_each(&[
        "let x",
        "let match = 1",
        "var Total = 0",
        "type word = A",
        "f(a b)",
        "a < b < c",
        "f(())",
        "f((a,))",
        "(a: 1, 2)",
        "lines[str]()",
        "match s { A -> 1, B => 2 }",
        "match s { A => a; b, _ => c }",
        "match s { A => 1 B => 2 }",
        "match s { A => , B => 2 }",
        "type T = A*+",
        "type T = A *",
        "type T = A {4}",
        "type T = A{3,2}",
        "type T = A{,2}",
        "type T = A{99999999999}",
        "type T = [a-z]",
        "type T = \"${a[\"k\"]}\"",
        "type F = fn(A)",
        "prove A",
        r#""\d+""#,
        r#""\u{d800}""#,
        r#""\u00e9""#,
        "9223372036854775808",
        "0xFF",
        "let x = 1.",
        "let x = .5",
        "let x =\u{a0}1",
    ]));
}

#[test]
fn refused_regexes() {
    let regexes = [
        r"/(a)\1/",
        r"/(?<x>a)\k<x>/",
        "/a(?=b)/",
        "/é(?<!b)/",
        "/(?>a)/",
        "/(a/",
        "/*a/",
        "/a{/",
        "/{\"a\"}/",
        "/a${b}/",
        "/[z-a]/",
        r"/\p{Elvish}/",
        r"/a\Z/",
        r"/\0/",
        "/a/g",
        "/usr/bin",
        "/(?<x>a)(?<x>b)/",
    ];
    let scripts = regexes.map(|regex| format!("type T = {regex}"));
    insta::assert_snapshot!(one_error_each(&scripts.each_ref().map(String::as_str)));
}

#[test]
fn slips_in_elements() {
    insta::assert_snapshot!(one_error_each(&[
        "let x = <a>text</a>",
        "f(<a><b>text</b></a>)",
        "let x = <a>[\"x\"]</a>",
        "let x = <br/>",
        "type T = <img src=Str />",
        "let x = <br>",
        "type T = <br> | A",
        "let x = <a> [b]",
        "let x = <p>[<a>[] <b>[]]",
        "type T = <p>[A, B]",
        "let x = <a b=1, c=2>[]",
        "let x = <a b=c ++ d>[]",
        "type T = <a b=A B>[]",
        "type T = <a b=A | B>[]",
        "let x = <input checked>[]",
        "let x = <a b=>[]",
        "let x = <a\n  b c=1\n  d=2\n>[]",
        "let x = <a b=1 b?=c>[]",
        "let x = <a[b]",
        "let x = <_>[]",
        "let x = <a|b>[]",
        "let x = <a ..>[]",
        "type T = <a|_>[]",
        "type T = <a .. b=A>[]",
        "let x = <1a>[]",
        "let x = <a 1b=c>[]",
        "let x = <`a b`>[]",
        "type T = <``>[]",
        "let x = <µ>[]",
        "<!-- why -->",
    ]));
}

#[test]
fn slips_in_declarations() {
    insta::assert_snapshot!(one_error_each(&[
        "use json",
        "use \"a.rlm\"",
        "use \"a.rlm\" as A",
        "use dtd x",
        "pub use \"a.rlm\" as a",
        "opaque pub type T = A",
        "fn f<X>(x: X) { x }",
        "fn f[x](a: A) { a }",
        "let f = fn[X](x: X) { x }",
    ]));
}

#[test]
fn each_slip_is_reported_and_names_survive() {
    let script =
        "let a = f(1 2)\nfn g(s: Str) {\n  match s { A => +, B => 'b' }\n  1 +\n}\ntype T = /(/\nvar v = \"\\q\" x";
    let parsed = parse(script);
    let line = |offset: u32| script[..offset as usize].matches('\n').count() + 1;
    assert_eq!(parsed.diagnostics.iter().map(|d| line(d.span.start)).collect::<Vec<_>>(), [1, 3, 3, 5, 6, 7, 7]);
    let kinds: Vec<_> = parsed.value.statements.into_iter().map(|statement| statement.kind).collect();
    use StatementKind::{Function, Let, Type, Var};
    assert!(matches!(kinds[..], [Let { .. }, Function { .. }, Type { .. }, Var { .. }]));
}
