//! Each of these takes a moment if it is linear, and far too long or too much stack if it is not.

use std::io::{BufRead, BufReader};

use crate::harness::{assert_stayed_small, script, start};

#[test]
fn texts_grow_at_either_end() {
    script("var s: Str = ``; for i in 0..1000000 { s ++= `ab`; s = `<${s}`; s = s ++ `>` }; print(`${len(s)}`)")
        .prints_once("4000000");
    script("fn f(n: Int) -> Str { if n == 0 { `` } else { `ab` ++ f(n - 1) ++ `c` } }; print(`${len(f(1000000))}`)")
        .prints_once("3000000");
    script("var m: Map[Int, Str] = Map(); for i in 0..1000000 { m[i % 2] ++= `abcd` }; print(`${len(m[0] ?? ``)}`)")
        .prints_once("2000000");
}

#[test]
fn long_texts_are_indexed_at_once() {
    script("var s: Str = ``; var n = 0; while len(s) < 2000000 { s ++= `ab`; if slice(s, len(s) - 1) == `b` { n += 1 } }; print(`${n}`)")
        .prints_once("1000000");
    script(
        "var s: Str = pad_left(``, 1000000, `é`); var n = 0; while s != `` { s = slice(s, 1); n += 1 }; print(`${n}`)",
    )
    .prints_once("1000000");
}

#[test]
fn collections_with_one_owner_are_not_copied() {
    let turns = |setup: &str, body: &str, size: &str, expected| {
        script(format!("{setup}\nfor i in 0..400000 {{ {body} }}\nprint(`${{{size}}}`)")).prints_once(expected);
    };
    let (list, lists) = ("var xs: List[Int] = []", "var m: Map[Int, List[Int]] = Map()");
    turns(list, "xs ++= [i]; xs = xs ++ [i, i]; xs = [i] ++ xs; xs[i] = len(xs)", "len(xs)", "1600000");
    turns(list, "xs ++= [i, i, i]; xs = slice(xs, 1); xs = slice(xs, 0, -1)", "len(xs)", "400000");
    turns(
        list,
        "for x in xs { break }; let old = xs; if i < 0 { print(`${len(old)}`) }; xs ++= [i]",
        "len(xs)",
        "400000",
    );
    turns(
        lists,
        "if m[0] is Some(xs) and len(xs) < 0 { continue }; m[0] ++= [i]; m[0][i] += 1",
        "len(m[0] ?? [])",
        "400000",
    );
    turns(
        lists,
        "m[2 * i] = []; m[2 * i + 1] = []; for (key, _) in m { m = remove(m, -key - 1); break }; m = remove(m, i)",
        "len(m)",
        "400000",
    );
    turns(
        "fn add(xs: List[Int], x: Int) -> List[Int] { if x < 0 { add(xs, -x) } else { xs ++ [x] } }; var xs = [0]",
        "xs = add(xs, -i)",
        "len(xs)",
        "400001",
    );
}

#[test]
fn tail_calls_take_no_space() {
    let mut child = start(
        "fn f(n: Int, k: fn(Int) -> Int) -> Int {
          if n == 0 { return 0 }
          match n % 3 { 0 => { let m = n - 1; f(m, k) }, 1 => { for i in 0..1 { return f(n - 1, k) }; 1 }, _ => k(n - 1) }
        }
        fn g(n: Int) -> Int { f(n, g) }
        println(`${g(3000000)}`); print(read_all())",
    );
    let first_line = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    assert_eq!(first_line.unwrap().unwrap(), "0");
    assert_stayed_small(&child);
    assert!(child.wait().unwrap().success());
}

#[test]
fn other_calls_nest_ten_million_deep() {
    script("fn down(n: Int) -> Int { if n == 10000000 or n == 10100000 { println(`${n}`) }; 1 + down(n + 1) }; print(`${down(0)}`)")
        .ends(4, "calls nest deeper than the limit of 10000000")
        .prints_once("10000000\n");
}

#[test]
fn a_long_chain_of_closures_is_dropped() {
    script("var f: fn() -> Int = fn() { 0 }; for i in 0..1000000 { let g = [f]; f = fn() { len(g) } }; f = fn() { 7 }; print(`${f()}`)")
        .prints_once("7");
}

#[test]
fn long_scripts_compile() {
    let chain: String = (0..5000).rev().map(|n| format!("fn f{n}(x: Int) -> Int {{ f{}(x) + k }}\n", n + 1)).collect();
    script(format!("let k = 1\nfn f5000(x: Int) -> Int {{ x }}\n{chain}print(`${{f0(0)}}`)")).prints_once("5000");
    let doubling: String = (0..60).map(|n| format!("fn f{n}() -> Int {{ f{0}() + f{0}() }}\n", n + 1)).collect();
    script(format!("{doubling}fn f60() -> Int {{ 1 }}\nprint(`${{if at_end() {{ f50() }} else {{ f0() }}}}`)"))
        .prints_once("1024");
    script(format!("print(`${{len([{}])}}`)", "if at_end() { [1] } else { [2] }, ".repeat(20_000)))
        .prints_once("20000");
}
