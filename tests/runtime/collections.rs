use std::fmt::Write;

use crate::harness::script;

#[test]
fn assignment_never_aliases() {
    script("var a = [1, 2]; let b = a; a[0] = 9; a ++= [3]; print(`${sum(a)} ${sum(b)}`)").prints("14 3");
    script("var a = [[1], [2]]; let b = a[0] ?? []; a[0][-1] += 5; a[1] ++= b; print(`${sum(b)} ${a.map(sum).sum()}`)")
        .prints("1 9");
    script("var a = [1]; a ++= a; a = a ++ a; print(`${len(a)}`)").prints("4");
    script("var a = [1, 2]; for n in a { a ++= [n] }; print(`${len(a)}`)").prints("4");
    script("var r = (n: 1, s: `a`); let old = r; r.n += 1; r.s ++= `b`; print(`${r.n}${r.s}${old.n}${old.s}`)")
        .prints("2ab1a");
    script("var a = 0..9; let b = slice(a, 1); let c = [7] ++ b; a[1] = 0; print(`${sum(a)} ${sum(b)} ${sum(c)}`)")
        .prints("35 36 43");
}

#[test]
fn growing_a_text_leaves_its_sharers_alone() {
    script(
        r#"let base = pad_left("", 200, ".") ++ "x"
        let a = base ++ "a"; let b = base ++ "b"; let c = slice(a, 0, -1) ++ "c"
        let front = "y" ++ base
        let d = "d" ++ front; let e = "e" ++ front
        print(slice(a, -2) ++ slice(b, -2) ++ slice(c, -2) ++ take(d, 2) ++ take(e, 2))"#,
    )
    .prints("xaxbxcdyey");
    script(
        r#"var s: Str = pad_left("", 200, "a")
        s ++= "bb"; print("${len(s)} ")
        s = slice(s, 0, -2); s ++= "é"; print("${len(s)} ")
        s ++= s; print("${len(s)}")"#,
    )
    .prints("202 201 402");
}

#[test]
fn maps() {
    script(
        r#"var m: Map[Str, List[Int]] = Map()
        m["b"] ++= [1]; m["a"] ++= [2]; m["b"] ++= [3]
        let before = m
        m = remove(remove(m, "b"), "absent"); m["b"] = [4]
        for (key, list) in m { print("${key}${sum(list)} ") }
        print("${keys(before).join("")} ${len(values(m))} ${contains(m, "a")} ${m == before}")"#,
    )
    .prints("a2 b4 ba 2 true false");
    script(
        r#"var a: Map[(Int, Float), Str] = Map(); var b = a
        a[(1, 0.0)] ++= "x"; a[(2, 0.5)] = "z"; a[(1, -0.0)] ++= "y"
        b[(2, 0.5)] = "z"; b[(1, 0.0)] = "xy"
        print("${a == b} ${len(items(a))}")"#,
    )
    .prints("true 2");
    script("var m: Map[Str, Map[Str, Int]] = Map(); m[`a`][`b`] += 2; print(`${(m[`a`] ?? Map())[`b`] ?? 0}`)")
        .prints("2");
}

#[test]
fn a_map_keeps_its_order_through_removals() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut input, mut model) = (String::new(), Vec::<(u32, u32)>::new());
    for _ in 0..5000 {
        let key = random.u32(..100);
        let (removing, found) = (random.bool(), model.iter().position(|entry| entry.0 == key));
        writeln!(input, "{}{key}", if removing { "-" } else { "" }).unwrap();
        match found {
            Some(index) if removing => drop(model.remove(index)),
            Some(index) => model[index].1 += 1,
            None => model.extend((!removing).then_some((key, 1))),
        }
    }
    script(
        r#"var m: Map[Str, Int] = Map()
        for line in lines() { if line is "-" key { m = remove(m, key) } else { m[line] += 1 } }
        for (key, count) in m { println("${key} ${count}") }"#,
    )
    .input(input)
    .prints(&model.iter().map(|(key, count)| format!("{key} {count}\n")).collect::<String>());
}

#[test]
fn a_place_must_exist() {
    script("var a = [1]; a[-2] = 0").ends(3, "index -2 is out of range for a list of length 1").prints("");
    script("var m: Map[Str, (Int, fn() -> Int)] = Map(); m[`k`].0 = 1").ends(3, r#"no key "k""#).prints("");
}

#[test]
fn options_nest() {
    script(
        r#"let all: List[Option[Option[Int]]] = [Some(Some(0)), Some(None), None]
        for o in sort(all) { print(match o { None => "a", Some(None) => "b", Some(Some(n)) => "${n}" }) }
        print(match all[2] { Some(None) => "c", _ => "wrong" })"#,
    )
    .prints("ab0c");
}
