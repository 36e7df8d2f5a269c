//! Loops over captures, which read the matcher's rows wherever the list itself is not needed.

use crate::harness::script;

const PAIRS: &str = r#"("(" names@/[a-z]+/ ":" (numbers@/\d+/ | "?") ")")*"#;
const INPUT: &str = "(a:1)(bb:?)(c:333)\n\n(d:?)\n(e:5)(f:6)\n";

/// Runs the body on each line, and all of it twice, so that native code has been made for the first time.
#[track_caller]
fn prints(body: &str, expected: &str) {
    script(format!("for line in lines() {{ if line is {PAIRS} {{ {body}; print(\"/\") }} }}"))
        .input(INPUT.repeat(2))
        .prints(&expected.repeat(2));
}

#[test]
fn captures_are_walked_alone_or_zipped() {
    prints(r#"for n in numbers { print(n ?? "-") }"#, "1-333//-/56/");
    prints(r#"for (n, k) in zip(numbers, names) { print(k ++ (n ?? "-")) }"#, "a1bb-c333//d-/e5f6/");
    prints("for a in names { for b in names { print(a ++ b); break } }", "aabbaca//dd/eefe/");
    prints("for (a, b) in zip(names, names) { print(a ++ b) }", "aabbbbcc//dd/eeff/");
}

#[test]
fn a_list_that_is_needed_is_made_beside_one_that_is_not() {
    prints("for k in names { print(k ++ \"${len(numbers)}\") }", "a3bb3c3//d1/e2f2/");
    prints("for (k, _) in zip(names, numbers) { print(k) }; print(len(numbers))", "abbc3/0/d1/ef2/");
    prints("for (k, n) in zip(names, [1, 2]) { print(\"${k}${n}\") }", "a1bb2//d1/e1f2/");
}

#[test]
fn captures_outlive_their_line() {
    let keeping = format!(
        "var kept: List[Option[Str]] = []
         for line in lines() {{ if line is {PAIRS} {{ for n in numbers {{ kept ++= [n] }} }} }}
         print(json::encode(kept))"
    );
    script(keeping).input(INPUT).prints(r#"["1",null,"333",null,"5","6"]"#);
}

#[test]
fn a_loop_sees_its_own_match_whatever_its_body_does() {
    script(r#"var s: Str = "a,b,"; if s is (xs@/\w/ ",")* { for x in xs { s = "zzzz"; print(x) } }"#).prints("ab");
    script(
        r#"fn walk(s: Str) { if s is (xs@/\w+/ ",")* { for x in xs { if len(x) > 1 { walk("y,z,") }; print(x) } } }
           walk("a,bb,c,")"#,
    )
    .prints("ayzbbc");
    script(
        r#"fn each(s: Str, f: fn(Str) -> "" prints Str) { if s is (xs@/\w/ ",")* { for x in xs { f(x) } } }
           each("a,b,", fn(x) { each("1,2,3,", fn(y) { print(x ++ y) }) })"#,
    )
    .prints("a1a2a3b1b2b3");
}
