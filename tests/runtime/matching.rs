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
fn lists_of_captures_keep_nothing_from_other_matches() {
    script(
        r#"fn show(list: List[Option[Str]]) -> Str { list.map(fn(o) { o ?? "?" }).join("") }
        for line in lines() {
          match line {
            "1" (a@/a/ | "-")* "," (b@/b/ | c@/c/ | d@/d/)* => println([a, b, c, d].map(show).join(" "))
            "2" (a@/a/ | b@/b/)* => println(show(a) ++ " " ++ show(b))
            "3" (a@/a/)* (b@/b/)* (c@/c/)* (d@/d/)* (e@/e/)* => println((e ++ d ++ c ++ b ++ a).join(""))
            _ => println((scan line { "<" (x@/x/ | "-")* ">" => show(x) }).join("|"))
          }
        }"#,
    )
    .input("1aaaa,bcd\n2bbbbbbbbbbbba\n1--a-,\n1,dd\n2\n3abbde\n<xx-><-x><>\n")
    .prints("aaaa b?? ?c? ??d\n????????????a bbbbbbbbbbbb?\n??a?   \n ?? ?? dd\n \nedbba\nxx?|?x|\n");
}

#[test]
fn lists_of_captures_outlive_their_subject_and_can_change() {
    script(
        r#"fn cut(s: Str) -> List[Option[Str]] { if upper(s) is (x@/[A-Z]/ | "-")* { x } else { [] } }
        var total = 0
        for line in lines() {
          var changed = cut(line)
          changed[0] = Some(line ++ "!")
          let grown = cut(line) ++ [Some(lower(line))]
          for list in [changed, grown, cut(line), cut("--"), cut(line).slice(1)] {
            for item in list { total += len(item ?? "") }
          }
        }
        print("${total}")"#,
    )
    .input("ab-c\n".repeat(300))
    .prints("5700");
}

#[test]
fn options_of_captures_keep_their_depth() {
    script(
        r#"if read_line() is (x@/\d/ | "-")* ("=" last@/./)? {
          for item in x { print(match item { Some("1") => "one", Some(n) => n, None => "." }) }
          for i in 0..4 { print(match x[i] { Some(Some(n)) => n, Some(None) => "-", None => "end" }) }
          for (wrapped, _) in zip(x.map(fn(o) { Some(o) }), x) { if wrapped is Some(None) { print("!") } }
          var later = last
          if later is Some(n) { later = None; print(n) }
        }"#,
    )
    .input("1-2=z")
    .prints("one.21-2end!z");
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

#[test]
fn what_is_known_of_one_argument_is_not_assumed_of_another() {
    script(
        r#"fn both(a: Str, b: Str) { html::escape(a) ++ html::escape(b) ++ csv::field(a ++ b) }
        var text: Str = read_line[/\d+/]()
        if text is /\d+/ { text = both(text, "<,") }
        let n = read_line[/\d+/]()
        print("${html::escape(text)} ${both(n, n)} ${both(text, n) == both(n, n)} ${int(n)}")"#,
    )
    .input("1\n07\n")
    .prints("1&amp;lt;,&quot;1&lt;,&quot; 07070707 false 7");
}
