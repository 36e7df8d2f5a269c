//! What correct scripts mean.

use super::{assert_alike, parse, shape};
use crate::diagnostic::Sources;
use crate::syntax::ast::{ExprKind, Piece, StatementKind};
use crate::syntax::parse_arms;

fn assert_holds(pairs: &[(&str, &str)]) {
    for (script, part) in pairs {
        assert!(shape(script).contains(part), "{script:?} is {}", shape(script));
    }
}

#[test]
fn operators_bind_in_order() {
    assert_alike(&[
        ("a or b and not c == d", "a or (b and (not (c == d)))"),
        ("not a and b", "(not a) and b"),
        ("a < b .. c ++ d + e * f ?? g", "a < (b .. (c ++ (d + (e * (f ?? g)))))"),
        ("a ?? b * c - d ++ e", "(((a ?? b) * c) - d) ++ e"),
        ("a - b - c // d % e / f", "(a - b) - (((c // d) % e) / f)"),
        ("a ?? b ?? c", "a ?? (b ?? c)"),
        ("-a ?? -b.c[0]", "(-a) ?? (-((b.c)[0]))"),
        ("-5.abs()", "-(abs(5))"),
        ("a / b / c", "(a / b) / c"),
        ("a ++ b is P and c has Q or d", "(((a ++ b) is P) and (c has Q)) or d"),
        ("x.f(a).m::g[T](b)", "m::g[T](f(x, a), b)"),
        ("t.0.1", "(t.0).1"),
        ("0..n", "(0) .. (n)"),
    ]);
}

#[test]
fn patterns_bind_in_order() {
    assert_alike(&[
        ("s is x@A* B", "s is (x@(A*)) B"),
        ("s is A B & C - D E | F", "s is (((A B) & C) - (D E)) | F"),
        ("s is A?? B*? C+?", "s is A{0,1}? B{0,}? C{1,}?"),
        ("if s is Digit{4} { 4 }", "if (s is (Digit{4,4})) { 4 }"),
        ("if s is Digit {4}", "if (s is Digit) { 4 }"),
        ("if s is Digit{ f() }", "if (s is Digit) { f() }"),
        ("s is A / b/ /=/ /[/]/ /#/ //", r"s is A (/\x20b/) (/\x3d/) (/\//) (/\x23/) (/(?:)/)"),
        ("let x: A+= y", "let x: (A+) = y"),
        ("prove A+== B?", "prove (A+) == (B?)"),
        ("type F = fn(A) -> B | C prints D | E", "type F = fn(A) -> (B | C) prints (D | E)"),
        ("fn f() -> fn() -> A prints B {}", "fn f() -> (fn() -> A prints B) {}"),
    ]);
}

#[test]
fn lines_go_on_where_they_should() {
    assert_alike(&[
        ("a\n-b\n(c)\n[d]", "a; -b; (c); [d]"),
        ("let x =\n a +\n\n # why\n b", "let x = a + b"),
        ("f(a\n + b,\n [c\n ,],\n)", "f(a + b, [c])"),
        ("f({ a\n -b })", "f({ a; -b })"),
        ("a\n .f()\n .g", "a.f().g"),
        ("if a { b }\nelse if c { d }\nelse { e }", "if a { b } else if c { d } else { e }"),
        ("return\na", "return; a"),
        ("type T = A*\ntype U = A\n | B -\n C", "type T = A*; type U = A | B - C"),
        ("type T =\n | A\n | B", "type T = A | B"),
        (
            "match s {\n A\n B\n if c\n =>\n d\n /e/ => f is G\n -1 => h,\n}",
            "match s { A B if c => d, /e/ => f is G, -1 => h }",
        ),
        ("\u{feff}#!/usr/bin/env relam\r\nlet s = `a\r\nb` # c\r\nf(s)\r\n", r#"let s = "a\nb"; f(s)"#),
        (";;a;;", "a"),
    ]);
}

#[test]
fn an_arm_may_hold_a_statement() {
    assert_alike(&[
        ("match s { A => n -= 1, B => for x in xs {} }", "match s { A => { n -= 1 }, B => { for x in xs {} } }"),
        ("match s { A => return, B => break }", "match s { A => (return), B => (break) }"),
    ]);
    let parsed = parse_arms(Sources::default().add("", ""), "a \":\" _ => (a, 1),\n_ if b => c += 1\n");
    assert_eq!((parsed.diagnostics.len(), parsed.value.len()), (0, 2));
    assert!(parsed.value[1].guard.is_some());
}

#[test]
fn some_keywords_are_names_elsewhere() {
    assert_alike(&[
        ("type = input; output ++= use; pub.f(); opaque", "(type) = input; (output) ++= use; f(pub); (opaque)"),
        (
            "output(x); input / 2; output is A; input[0]; input < a",
            "(output)(x); (input) / 2; (output) is A; (input)[0]; (input) < a",
        ),
        ("output(A)*\noutput / a/", "output A*; output (/ a/)"),
        ("(if: 1, `a b`: 2,).if.`a b`", "(`if`: 1, `a\\u{20}b`: 2).`if`.`a b`"),
    ]);
}

#[test]
fn square_brackets_hold_types_only_before_a_call() {
    assert_holds(&[
        ("m::lines[T]()", "type_arguments: [Pattern { kind: Named"),
        (r#"lines[/[\]"]/]()"#, "type_arguments: [Pattern { kind: Regex"),
        (r#"f["]"{1,2}, (a: m::T)]()"#, "type_arguments: [Pattern { kind: Repeat"),
        ("f[_]()", "type_arguments: [Pattern { kind: Wildcard"),
        (r#"m["k"] + f(1)"#, "Index"),
        ("m[Some(1)]", "Index"),
        ("xs[n / 2] + ys[n / 2]", "Index"),
        (r#"m[match "a" { _ => 0 }]"#, "Index"),
        (r#"m[rewrite "a" { /a/ => "" }]"#, "Index"),
        (r#"m["a" has /a/]"#, "Index"),
        ("m[({ let _ = 0; 1 })]", "Index"),
        ("m[(fn(_) { 0 })(1)]", "Index"),
        ("type Pair[X, Y] = X Y", r#"parameters: [Name { text: "X""#),
    ]);
}

#[test]
fn literals_have_their_values() {
    assert_holds(&[
        ("-9223372036854775808", "Int(-9223372036854775808)"),
        ("1.5e-3", "Float(0.0015)"),
        ("s is -2.5", "Float(-2.5)"),
        (r#""""#, "Text([])"),
        (r#""\n\t\r\0\\\"\$\`\u{e9}$ #'\${""#, r#"[Literal("\n\t\r\0\\\"$`é$ #'${")]"#),
        ("(a: 1)", "Record("),
        ("s is (a: None, b: Some((x, true)))", "kind: None"),
        ("a ++ b ++ c", "Concat([Expr { kind: Path"),
        ("pub fn f() {}", "public: true"),
    ]);
}

#[test]
fn a_hole_may_hold_strings_and_braces() {
    let hole = r#"${if m["}"] is /"/ { "${a}" } else { `"` }}"#;
    let script = format!(r#""<{hole}>""#);
    let StatementKind::Expr(string) = &parse(&script).value.statements[0].kind else { panic!() };
    let ExprKind::Text(pieces) = &string.kind else { panic!() };
    let [Piece::Literal(_), Piece::Hole(_, span), Piece::Literal(last)] = &pieces[..] else { panic!() };
    assert_eq!((&script[span.start as usize..span.end as usize], last.as_str()), (hole, ">"));
}

#[test]
fn spans_leave_out_space_and_comments() {
    let script = "  f( 1 ) # one\n\n let x = [ ] ;  if a { }  # two\n";
    let statements = parse(script).value.statements;
    let spelt: Vec<_> = statements.iter().map(|s| &script[s.span.start as usize..s.span.end as usize]).collect();
    assert_eq!(spelt, ["f( 1 )", "let x = [ ]", "if a { }"]);
}

#[test]
fn elements_end_where_they_should() {
    assert_alike(&[
        ("<a b=f(x).y[0] c?=d>[e, g,] ++ <br>[]", "(<a b=((f(x).y)[0]) c?=(d)>[e, g]) ++ (<br>[])"),
        ("a <b and c> d", "(a < b) and (c > d)"),
        ("a\n<b>[]\n<c\n  d=e\n>[\n  f,\n  g\n]", "a; <b>[]; <c d=e>[f, g]"),
        ("match s {\n <a>[x] => x\n <b>[_] r => <c>[]\n}", "match s { <a>[x] => x, (<b>[_]) r => <c>[] }"),
        ("type T = <a b=T? c=/x/ d?=U*>[]*\n<e>[]", r#"type T = (<a b=(T?) c=(/x/) d?=(U*)>[""])*; <e>[]"#),
        ("s is <a b=T?>[] <a b=/x/>[] <a b=T+?>[]", "s is <a b=(T?)>[] <a b=(/x/)>[] <a b=(T+?)>[]"),
        (r"s is <a b=h id=n@/\d+/ x=_..>[c]", r"s is <a b=(h) id=(n@/\d+/) x=(_) ..>[(c)]"),
        ("s is <a..>[] <_..>[] <h1|h2>[]", "s is <a ..>[] <_ ..>[] <h1 | h2>[]"),
        ("<if for=a xml:lang=b A-1.c=d>[]", "<`if` `for`=a `xml:lang`=b `A-1.c`=d>[]"),
        ("<名前 é·\u{300}=a>[]", "<`名前` `é·\u{300}`=a>[]"),
        ("prove <a>[]<=<_>[Any]", "prove (<a>[]) <= (<_>[Any])"),
    ]);
    assert_holds(&[
        ("<br>[]", "attributes: [], content: []"),
        ("<a b?=c>[]", "optional: true"),
        ("s is <_ ..>[]", r#"names: [], attributes: [], open: true, content: Pattern { kind: Text("")"#),
        ("s is <`_`>[]", r#"names: [Name { text: "_""#),
        ("f[<a b=/x/>[c::D]]()", "type_arguments: [Pattern { kind: Element"),
        ("m[<a>[b]]", "Index"),
        ("output <a>[]*", "Output("),
    ]);
}

#[test]
fn declarations_have_their_parts() {
    assert_holds(&[
        ("fn f[X, Y](x: X) {}", r#"type_parameters: [Name { text: "X""#),
        ("pub opaque type Id[X] = A", "public: true, opaque: true"),
        ("opaque type Id = A", "public: false, opaque: true"),
        (r#"use "lib/a.rlm" as a"#, r#"Use { path: Name { text: "lib/a.rlm""#),
        (r#"use "a" as dtd"#, "dtd: false"),
        (r#"use dtd "a" as as"#, "dtd: true"),
    ]);
}
