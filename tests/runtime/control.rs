use crate::harness::script;

#[test]
fn operands_are_evaluated_by_value_from_the_left() {
    script("var x = 1; print(`${x + if true { x = 5; 10 } else { 0 }} ${x}`)").prints("11 5");
    script("var s: Str = `a`; let t = s ++ if true { s = `b`; s } else { `` }; print(t)").prints("ab");
    script("var x = 1; x += if true { x = 5; 10 } else { 0 }; print(`${x}`)").prints("15");
    script("var i = 0; var a = [0, 0]; a[i] = if true { i = 1; 7 } else { 0 }; print(`${a[0] ?? 0}`)").prints("7");
    script("var x = 1; let y = x; x = 2; x = [7][3] ?? x + y; print(`${x}`)").prints("3");
    script("var n = 1; match n { _ if (if true { n = 2; false } else { true }) => ``, 1 => print(`old`), _ => `` }")
        .prints("old");
}

#[test]
fn conditions_stop_early() {
    script(
        "fn say(s: Str, b: Bool) -> Bool { print(s); b }
        print(`${say(`a`, false) and say(`b`, true)} ${say(`c`, true) or say(`d`, true)} ${Some(1) ?? (1 // 0)}`)",
    )
    .prints("acfalse true 1");
}

#[test]
fn loops() {
    script("var n = 3; for i in 0..n { n = 9; print(`${i}`) }; for i in 5..2 { print(`${i}`) }").prints("012");
    script("for i in 9223372036854775806..9223372036854775807 { print(`${i}`) }").prints("9223372036854775806");
    script("for c in `añ😀` { print(c ++ `.`) }").prints("a.ñ.😀.");
    script("var i = 0; while i < 9 { i += 1; if i == 2 { continue }; for j in 0..9 { if j == i { break }; print(`${j}`) }; if i == 3 { break } }")
        .prints("0012");
}

#[test]
fn closures_capture_values() {
    script("var fs: List[fn() -> Int] = []; for i in 0..3 { let j = i * 2; fs ++= [fn() { i + j }] }; for f in fs { print(`${f()}`) }")
        .prints("036");
    script("fn adder(n: Int) -> fn(Int) -> Int { fn(x) { x + n } }; let a = adder(1); let b = adder(10); print(`${a(b(0))}`)")
        .prints("11");
    script(
        "let step = len(read_line())
        fn down(n: Int) -> Int { if n <= 0 { n } else { via(n) } }
        fn via(n: Int) -> Int { down(n - step) }
        print(`${[7].map(down).sum()}`)",
    )
    .input("abc")
    .prints("-2");
    script(
        "fn outer(k: Int) -> Int {
          fn even(n: Int) -> Int { if n == 0 { k } else { odd(n - 1) } }
          fn odd(n: Int) -> Int { if n == 0 { -k } else { even(n - 1) } }
          if k > 5 { even(3) } else { odd(3) * 100 + outer(k + 5) }
        }
        print(`${outer(2)}`)",
    )
    .prints("193");
}

#[test]
fn small_functions_behave_as_if_called() {
    script("fn twice(n: Int) -> Int { var m = n; m += n; m }; var x = 1; x = twice(twice(x)) + x; print(`${x}`)")
        .prints("5");
    script(
        "fn first(xs: List[Int]) -> Str { `<${if true { for x in xs { if x > 1 { return `${x}` } }; `none` } else { `` }}>` }
        print(`a${first([1, 2, 3])}b${first([0])}c`)",
    )
    .prints("a2b<none>c");
}

#[test]
fn tail_calls_pass_arguments_at_once() {
    script("fn f(a: Int, b: Int, n: Int) -> Int { if n == 0 { a * 10 + b } else { f(b, a, n - 1) } }; print(`${f(1, 2, 3)}`)")
        .prints("21");
    script(
        "fn one(n: Int) -> Int { if n > 9 { n } else { four(n, 1, 2, 3) } }
        fn four(a: Int, b: Int, c: Int, d: Int) -> Int { one(a + b * c * d) }
        print(`${one(0)}`)",
    )
    .prints("12");
}

#[test]
fn exit_and_fail_flush_the_output() {
    script("print(`a`); exit(7)").ends(7, "").prints("a");
    script("print(`a`); exit(256)").ends(3, "256").prints("a");
    script("for line in lines() { if line == `b` { fail(`bad ${line}`) }; print(line) }")
        .input("a\nb\nc\n")
        .ends(3, "<stdin>:2: bad b")
        .prints("a");
}
