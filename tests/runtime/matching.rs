use crate::harness::script;

#[test]
fn binders_under_repetition_and_choice() {
    script(
        r#"for line in lines() {
          if line is (k@/[a-z]/ (v@/\d/ | "-"))* ("!" end@/./)? {
            println(k.join("") ++ " " ++ v.map(fn(o) { o ?? "?" }).join("") ++ " " ++ (end ?? "?"))
          }
        }"#,
    )
    .input("a1b-c3!é\n\nd-\n")
    .prints("abc 1?3 é\n  ?\nd ? ?\n");
    script(
        r#"for line in lines() {
          if line is (a@/./ b@/./ c@/./ d@/./ e@/./)+ ("+" (f@/\d/)* | "-" (f@/\w/ ",")*) ("!" (g@/./)*)? {
            println([a, b, c, d, e, f, g ?? ["none"]].map(fn(list) { list.join("") }).join(" "))
          }
        }"#,
    )
    .input("abcdeABCDE+12!\nvwxyz-x,y,\n")
    .prints("aA bB cC dD eE 12 \nv w x y z xy none\n");
    script(r#"if read_line() is ("[" (n@/\d/)* "]")* { print(n.map(fn(ns) { ns.join("+") }).join(",")) }"#)
        .input("[12][][3]")
        .prints("1+2,,3");
}

#[test]
fn arms_are_tried_in_order() {
    script(
        r#"for line in lines() {
          println(match line { "a" x => "1" ++ x, x "b" if x == "x" => "2", x@_ "b" => "3" ++ x, other => "4" ++ other })
        }"#,
    )
    .input("ab\nxb\nyb\nz\n")
    .prints("1b\n2\n3y\n4z\n");
    script(r#"for n in 0..3 { print(match (n, "k=${n}") { (0, _) => "zero", (_, _ "=" v@"1") => v, _ => "." }) }"#)
        .prints("zero1.");
}

#[test]
fn rewrite_and_scan() {
    script(r#"print(rewrite read_line() { "a" => "é", "bb" => "" })"#).input("abbba.").prints("ébé.");
    script(r#"let s = rewrite read_line() { n@/\d+/ => "${int(n) * 2}", "x" => "y" }; print("${len(s)}${s}")"#)
        .input("x7-21x")
        .prints("7y14-42y");
    script(r#"print("${sum(scan read_line() { n@/\d+/ => int(n), "x" => 100 })}")"#).input("1 x 20").prints("121");
    script(r#"var s = read_line(); print(rewrite s { c@/\w/ => { s = "gone"; upper(c) } })"#)
        .input("a b")
        .prints("A B");
}

#[test]
fn an_arm_can_run_its_own_matcher_again() {
    script(
        r#"fn strip(s: Str) -> Str { rewrite s { "(" inner@/.*/ ")" => "<" ++ strip(inner) ++ ">", c@/\d/ => c ++ c } }
        print(strip(read_line()))"#,
    )
    .input("1(2(3)4)5")
    .prints("11<22<33>44>55");
}

#[test]
fn an_arm_can_leave() {
    script(r#"for line in lines() { print(rewrite line { "!" => break, "?" => continue, c@/\w/ => upper(c) }) }"#)
        .input("ab\nc?d\nef\ng!h\nij\n")
        .prints("ABEF");
    script(
        r#"fn first(s: Str) -> Str { rewrite s { n@/\d/ => return n } }
        print(rewrite read_line() { word@/\w+/ => first(word) })"#,
    )
    .input("a1b2 cd e3")
    .prints("1 cd 3");
}
