//! Sequences that hold elements: building, matching, comparing and the built-ins.

use crate::harness::{fails, script, shows};

/// Each expression is a sequence, which `xml::show` writes as the text beside it.
#[track_caller]
fn writes(table: &[(&str, &str)]) {
    let lines: String = table.iter().map(|(expr, _)| format!("println(xml::show({expr}))\n")).collect();
    script(format!("let v: Any = `a` ++ <b x=`1`>[`c`, <d>[``]] ++ `é` ++ <e>[``]\n{lines}"))
        .prints(&table.iter().map(|(_, text)| format!("{text}\n")).collect::<String>());
}

#[track_caller]
pub fn refuses(table: &[(&str, &'static str)]) {
    for (source, message) in table {
        script(*source).ends(1, message).prints_once("");
    }
}

#[test]
fn an_element_is_one_item() {
    writes(&[
        ("v", r#"a<b x="1">c<d/></b>é<e/>"#),
        ("`${len(v)} ${len(items(v))}`", "4 4"),
        ("slice(v, 1, 3)", r#"<b x="1">c<d/></b>é"#),
        ("slice(v, -2)", "é<e/>"),
        ("slice(v, 2, -1)", "é"),
        ("slice(v, 3, 1) ++ slice(v, 9) ++ take(v, -1)", ""),
        ("slice(v, -9, 1)", "a"),
        ("take(v, 2)", r#"a<b x="1">c<d/></b>"#),
        ("reverse(v)", r#"<e/>é<b x="1">c<d/></b>a"#),
        ("join(items(v), <hr>[``])", r#"a<hr/><b x="1">c<d/></b><hr/>é<hr/><e/>"#),
        ("xml::text(v)", "acé"),
        ("rewrite v { <b ..>[c] => c, `é` => <acute>[``] }", "ac<d/><acute/><e/>"),
        ("rewrite v { <_ ..>[_] => `-` }", "a-é-"),
        ("join(scan v { e@<_ ..>[_] => xml::name(e) }, `,`)", "b,e"),
        ("xml::map_children(v, fn(c) { `${len(c)}` })", r#"a<b x="1">2</b>é<e>0</e>"#),
    ]);
    script("var all: Any = ``; for item in `a` ++ <b>[`c`] ++ `é` { all ++= <i>[item] }; print(xml::show(all))")
        .prints("<i>a</i><i><b>c</b></i><i>é</i>");
}

#[test]
fn attributes_keep_their_order() {
    writes(&[
        (
            "<a z=`1` y?=arg(`none`) x?=Some(`<\"\\n\\t`)>[`>&\\r`]",
            r#"<a z="1" x="&lt;&quot;&#10;&#9;">&gt;&amp;&#13;</a>"#,
        ),
        ("json::encode(xml::attributes(<a z=`1` b=`2`>[`c`]))", r#"{"z":"1","b":"2"}"#),
    ]);
    let long = "x".repeat(300);
    script(format!("let <a k=k>[c] = <a k=`{long}`>[`{long}`]; print(k ++ c)")).prints(&long.repeat(2));
}

#[test]
fn names_that_differ_in_one_place_are_told_apart() {
    let of_length = |len| (0..=len).map(move |odd| (0..len).map(|at| if at == odd { 'b' } else { 'a' }).collect());
    let names: Vec<String> = [1, 2, 3, 4, 7, 8, 9, 16, 17].into_iter().flat_map(of_length).collect();
    let arms: String = names.iter().map(|name| format!("<{name}>[_] => `{name} `\n")).collect();
    let elements: String = names.iter().map(|name| format!("<{name}/>")).collect();
    script(format!("let <r>[all] = xml::read[<r>[Any]]()\nprint(xml::text(rewrite all {{ {arms} }}))"))
        .input(format!("<r>{elements}{elements}</r>"))
        .prints(&(names.join(" ") + " ").repeat(2));
}

#[test]
fn binders_are_found_at_any_depth() {
    script(
        r#"let page: Any = <ul>[<li id="n1">[<b>["x"], "y"], <li>["z"], <li id="n22">[""]]
        if page is <ul>[(<li id?=("n" n)>[(<b>[bold])? rest])*] { print(json::encode((n, map(bold, fn(b) { xml::show(b ?? "-") }), map(rest, xml::show)))) }"#,
    )
    .prints(r#"[["1",null,"22"],["x","-","-"],["y","z",""]]"#);
}

#[test]
fn equality_is_structural() {
    shows(&[
        ("<a x=`1` y=`2`>[<b p=`` q=``>[`c`]] == <a y=`2` x=`1`>[<b q=`` p=``>[`c`]]", "true"),
        ("<a x=`1` y=`2`>[``] == <a x=`2` y=`1`>[``]", "false"),
        ("<a>[`x`] ++ `y` != <a>[``] ++ `xy`", "true"),
        ("<a>[`x`] == `x`", "false"),
        ("[(1, Some(<a x=`1` y=`2`>[``]))] == [(1, Some(<a y=`2` x=`1`>[``]))]", "true"),
        ("contains([<b>[``], <a x=`1` y=`2`>[``]], <a y=`2` x=`1`>[``])", "true"),
        ("contains([<b>[``]], <a>[``])", "false"),
        ("<a>[0.0] == <a>[-0.0]", "true"),
        ("<a>[1] == <a>[true]", "false"),
        ("<a>[(1, 2)] == <b>[[1, 2]]", "false"),
        ("<a>[[<b x=`1` y=`2`>[``]]] == <a>[[<b y=`2` x=`1`>[``]]]", "true"),
        ("<a>[xml::attributes(<b x=`1` y=`2`>[``])] == <a>[xml::attributes(<b y=`2` x=`1`>[``])]", "true"),
        ("<a>[xml::attributes(<b x=`1`>[``])] == <a>[xml::attributes(<b y=`1`>[``])]", "false"),
    ]);
}

#[test]
fn any_value_rides_in_an_element() {
    let long = "x".repeat(200);
    let values = [
        "-7",
        "2.5",
        "true",
        "[1][5]",
        "Some([1][5])",
        "Some(`a`)",
        "[[1], [], [2, 3]]",
        "slice([1, 2, 3, 4], 1)",
        "(name: `é`, tags: [``, `b`], age: 3)",
        &format!("(1, `{long}`, `{long}y`, 2)"),
        "xml::attributes(<a z=`1` b=`2`>[``])",
        "(<a>[(1, <b>[2])], 3)",
    ];
    let round_trip = |value| {
        format!("if true {{ let v = {value}; let _ <a>[back] _ = `(` ++ <a>[v] ++ `)`; print(`${{back == v}} `) }}\n")
    };
    script(values.map(round_trip).concat()).prints(&"true ".repeat(values.len()));
    script(
        "fn adder(n: Int, s: Str) -> <f>[fn(Int) -> Str] { <f>[fn(m) { `${s}${n + m}` }] }
        let (<f>[fs])* = adder(1, `a`) ++ adder(2, `b`)
        for f in fs { print(f(10)) }",
    )
    .prints("a11b12");
    script(
        "fn f(v: <a>[Option[Int]]?) -> Str { let (<a>[x])? = v; match x { None => `absent`, Some(None) => `none`, Some(Some(n)) => `${n}` } }
        print(`${f(``)} ${f(<a>[None])} ${f(<a>[Some(3)])}`)",
    )
    .prints("absent none 3");
    script("print(xml::show(xml::map_children(<a k=`v`>[1] ++ `-` ++ <b>[2], fn(n) { `${n * 2}` })))")
        .prints(r#"<a k="v">2</a>-<b>4</b>"#);
}

#[test]
fn text_that_xml_cannot_hold_stops_the_run() {
    fails(
        3,
        &[
            ("xml::show(<a>[`fine`, <b>[`x\\u{1}` ++ (arg(`a`) ?? ``)]])", "XML cannot hold the character U+0001"),
            ("xml::show(<a b=`\\u{FFFF}`>[``])", "XML cannot hold the character U+FFFF"),
        ],
    );
}

#[test]
fn what_is_only_for_text_refuses_elements() {
    let advice = "`xml::show(value)`";
    refuses(&[
        ("print(<a>[``])", advice),
        ("`${<a>[``]}`", advice),
        ("fail(<a>[``])", advice),
        ("trim(<a>[``])", advice),
        ("upper(<a>[``])", advice),
        ("split(<a>[``], `,`)", advice),
        ("fields(<a>[``])", advice),
        ("pad_left(<a>[``], 3)", advice),
        ("contains(<a>[``], `a`)", advice),
        ("replace(`a`, `a`, <a>[``])", advice),
        ("to_int(<a>[``])", advice),
        ("env(<a>[``])", advice),
        ("json::encode([(1, <a>[``])])", advice),
        ("var m = Map(); m[(1, <a>[``])] = 1", "elements cannot be a map's keys"),
        ("fn f(m: Map[Any, Int]) { }", "elements cannot be a map's keys"),
        ("<a>[``] < <b>[``]", "elements have no order"),
        ("sort([<a>[``]])", "elements have no order"),
        ("sort_by([1], fn(n) { <a>[n] })", "elements have no order"),
        ("min(<a>[``], `b`)", "elements have no order"),
        ("max([<a>[``]])", "elements have no order"),
        ("json::decode[List[Any]](`[]`)", "elements cannot be read from JSON"),
        ("for r in csv::rows[(a: Any)]() { }", "elements cannot be read from CSV"),
        ("read_all[<a>[``]]()", "`xml::read` and `xml::each` read elements"),
        ("<a>[fn() { 1 }] == <a>[``]", "may hold a function"),
        ("fn f[X](a: <a>[X]) -> Bool { a == a }", "cannot be compared"),
        ("<a>[Some(`x`)] == <a>[`x`]", "values of different kinds"),
        ("contains([<p>[<a>[(x: 1)]]], <p>[<a>[(y: 1)]])", "values of different kinds"),
        ("xml::show(<a>[<b>[1]])", "`xml::show` takes only text and elements"),
        ("xml::text(<a>[1])", "`xml::text` takes only text and elements"),
        ("xml::name(<a>[``] ++ `b`)", "must be one element"),
        ("xml::map_children(<a>[1] ++ <b>[``], fn(c) { c })", "values of several kinds"),
        ("xml::map_children(<a>[`x`], fn(c: /\\d/) { c })", "a content that `xml::map_children` gives"),
    ]);
}

#[test]
fn the_built_ins_keep_types_tight() {
    script(
        r#"type A = <a>[""]
        type B = <b k=/\d/>[/x?/]
        type Tree = <t>[Tree* | /\w+/]
        fn f(v: A B A*, b: B, t: Tree, e: xml::Element, list: List[A]) {
          prove typeof(take(v, 2)) == A B
          prove typeof(slice(v, 2)) == A*
          prove typeof(reverse(v)) == A* B A
          prove typeof(join(list, ",")) == (A ("," A)*)?
          prove typeof(xml::show(b)) == /<b k="\d"(\/>|>x<\/b>)/
          prove typeof(xml::show(t)) <= "<t" Line
          prove typeof(xml::text(v)) == /x?/
          prove typeof(xml::name(b)) == "b"
          prove typeof(xml::name(e)) == xml::Name
          prove typeof(xml::attributes(b)) == Map["k", /\d/]
          prove typeof(xml::map_children(take(v, 2), fn(c) { len(c) })) == <a>[Int] <b k=/\d/>[Int]
        }"#,
    )
    .prints_once("");
    refuses(&[
        ("fn f(e: xml::Element) { prove typeof(xml::show(e)) <= Line }", "proof-failed"),
        ("output `x`?; xml::map_children(read_line() ++ <a>[``] ++ <a>[``], fn(c) { print(`x`) })", "output-mismatch"),
    ]);
}

#[test]
fn a_million_elements_take_linear_time() {
    script(
        "fn count(v: Any, n: Int) -> Int { match v { <a>[_] rest => count(rest, n + 1), _ => n } }
        var v: Any = ``
        for i in 0..1000000 { v = <a>[`x`] ++ v }
        print(`${count(v, 0)} ${len(rewrite v { <a>[c] => c ++ c })} ${v == reverse(v)}`)",
    )
    .prints_once("1000000 2000000 true");
}

#[test]
fn a_tree_may_be_a_million_deep() {
    script(
        "type Chain = <a>[Chain | `.`]
        fn nest(n: Int) -> Chain { <a>[if n == 1 { `.` } else { nest(n - 1) }] }
        fn depth(v: Chain) -> Int { match v { <a>[`.`] => 1, <a>[inner] => 1 + depth(inner) } }
        var v: Any = `.`
        for i in 0..1000000 { v = <a>[v] }
        print(`${v is Chain} ${depth(nest(1000000))} ${len(xml::show(v))}`)",
    )
    .prints_once("true 1000000 7000001");
}

#[test]
fn rewriting_a_deep_tree_does_not_copy_it_at_each_level() {
    script(
        "fn walk(x: Any) -> Any { rewrite x { <b>[c] => <a>[walk(c)], e@<_ ..>[_] => xml::map_children(e, walk) } }
        let text = pad_left(``, 100)
        var before: Any = ``
        var after: Any = ``
        for i in 0..100000 { before = <a x=`1` y=`2`>[text, <b>[before]]; after = <a y=`2` x=`1`>[text, <a>[after]] }
        print(`${walk(before) == after}`)",
    )
    .prints_once("true");
}

#[test]
fn opaque_contents_may_nest_a_million_deep() {
    script(
        "type Stack = <nil>[``] | <cons>[(Int, Stack)]
        fn total(s: Stack, n: Int) -> Int { match s { <nil>[_] => n, <cons>[pair] => total(pair.1, n + pair.0) } }
        var s: Stack = <nil>[``]
        for i in 0..1000000 { s = <cons>[(1, s)] }
        var f: fn() -> Int = fn() { 0 }
        for i in 0..1000000 { let g = f; f = fn() { g() + 1 } }
        let <f>[back] = <f>[f]
        print(`${total(s, 0)} ${back()}`)",
    )
    .prints_once("1000000 1000000");
}

#[test]
fn a_value_that_shares_its_parts_may_be_too_large_to_hold() {
    script("var f: fn() -> Int = fn() { 0 }; for i in 0..99 { let g = f; let h = f; f = fn() { g() + h() } }; print(`${len(<f>[f])}`)")
        .ends(4, "longer than the limit")
        .prints_once("");
}

#[test]
fn one_attribute_or_the_name_changes_and_the_rest_stays() {
    writes(&[
        (
            "xml::set_attribute(<a x=`1` y=`2` z=`3`>[v], `y`, `<`)",
            r#"<a x="1" y="&lt;" z="3">a<b x="1">c<d/></b>é<e/></a>"#,
        ),
        ("xml::set_attribute(<a x=`1`>[], `b`, ``)", r#"<a x="1" b=""/>"#),
        ("xml::remove_attribute(<a x=`1` y=`2`>[`t`], `x`)", r#"<a y="2">t</a>"#),
        ("xml::remove_attribute(<a x=`1`>[], `y`)", r#"<a x="1"/>"#),
        ("xml::rename(<a x=`1`>[<a>[]], `svg:é`)", r#"<svg:é x="1"><a/></svg:é>"#),
        ("match xml::rename(<a>[[4, 5]], `b`) { <b>[numbers] => `${sum(numbers)}` }", "9"),
    ]);
    refuses(&[
        ("xml::rename(<a>[], `1`)", "must be xml::Name"),
        ("xml::set_attribute(<a>[], read_all(), ``)", "if name is xml::Name"),
        ("xml::set_attribute(<a>[], `x`, <b>[])", "xml::show"),
        ("xml::remove_attribute(<a>[] ++ <a>[], `x`)", "must be one element"),
    ]);
}

#[test]
fn an_edit_with_known_names_has_an_exact_type() {
    script(
        "fn f(e: <a x=/a+/ y?=Line>[Str] | <b ..>[Int], name: `p` | `q`) {
           prove typeof(xml::set_attribute(e, `y`, `1`)) == <a x=/a+/ y=`1`>[Str] | <b y=`1` ..>[Int]
           prove typeof(xml::remove_attribute(e, `x`)) == <a y?=Line>[Str] | <b x?=Never ..>[Int]
           prove typeof(xml::rename(e, name)) == <p|q x=/a+/ y?=Line>[Str] | <p|q ..>[Int]
         }",
    )
    .prints_once("");
}

#[test]
fn an_edited_element_lies_in_its_static_type() {
    let mut source =
        String::from("var tested = 0\nfor e in xml::each[<a|b ..>[Any]]() { for word in [`x`, `y`, `z`] {\n");
    for subject in ["<a x=`1` y?=`2`>[Str]", "<_ x?=Never ..>[Any]", "(<a ..>[Any] - <a x=Str>[Any])"] {
        for name in ["`x`", "(`y` | `z`)", "xml::Name", "(xml::Name - `x`)"] {
            source += &format!("let any: Str = word; if e is s@{subject} and any is n@{name} {{\n");
            for call in ["set_attribute(s, n, `9`)", "remove_attribute(s, n)", "rename(s, n)"] {
                source += &format!("let typed = xml::{call}; let plain: Any = typed\n");
                source += "if plain is typeof(typed) { tested += 1 } else { println(xml::show(plain)) }\n";
            }
            source += "}\n";
        }
    }
    let input = "<r><a x='1'/><a y='2' x='1'>t</a><b/><b z='3' y=''><c/></b><a/></r>";
    script(source + "} }\nprint(tested > 150)").input(input).prints("true");
}

#[test]
fn contents_that_look_alike_once_erased_are_not_compared() {
    let refusal = "values of different kinds";
    refuses(&[
        ("<a>[(r: 1)] == <a>[(side: 1)]", refusal),
        ("<a>[(1, 2)] != <a>[[1, 2]]", refusal),
        ("contains([<a>[(x: 1, y: 2)]], <a>[(1, 2)])", refusal),
        ("<a>[[(r: 1)]] == <a>[[(side: 1)]]", refusal),
        ("(1, <p>[[<a>[(r: 1)]]]) == (1, <p>[[<a>[(side: 1)]]])", refusal),
        ("fn f(v: <a>[(r: Int)] | <b>[]) { v is e@<a ..>[_] and e == <a>[(side: 1)] }", refusal),
        ("fn f(v: (<a>[(r: Int)] | <b>[])*) { v is e@(<_ ..>[_] _) and e == <a>[(side: 1)] }", refusal),
    ]);
    shows(&[("<a>[(r: 1)] == <b>[(side: 1)]", "false"), ("<a>[(x: 1, y: 2)] == <a>[(y: 2, x: 1)]", "true")]);
}

#[test]
fn huge_pieces_are_joined_in_order_and_refused_before_they_are_copied() {
    let pieces = "let a = pad_left(`a`, 1100000); let b = pad_left(`b`, 1200000)\n";
    script(format!("{pieces}print(xml::show(<e>[`1`, a, `2`, b, <i>[], a]) == `<e>1${{a}}2${{b}}<i/>${{a}}</e>`)"))
        .prints_once("true");
    script(format!("{pieces}print(len(join(map(0..5000, fn(n) {{ b }}), <br>[])))"))
        .ends(4, "longer than the limit")
        .prints_once("");
}

#[test]
fn an_element_that_only_its_end_shows_to_be_invalid_is_told_its_type() {
    script("xml::read[<r>[<a>[Str] - <a>[`x`]]]()")
        .input("<r><a>x</a></r>")
        .ends(3, "the <a> that ends here is not of type <a>[")
        .prints("");
}

#[test]
fn a_pattern_in_a_tuple_is_ready_for_the_values_that_it_does_not_match() {
    let tests = "fn inside(s: Str) { (<a>[s], 0) is (<a>[_ `b` _], _) }
        fn held(s: Str) { (Some(<a k=s>[]), 0) is (Some(<a k=`b`>[] | <c>[]), _) }
        fn text(s: Any) { (s, 0) is (Char+, _) }\n";
    script(format!(
        "{tests}print(`${{inside(`a`)}} ${{inside(`ab`)}} ${{held(`a`)}} ${{held(`b`)}} ${{text(<a>[])}}`)"
    ))
    .prints("false true false true false");
}

#[test]
fn an_attribute_pattern_may_match_nothing() {
    script(r#"for e in [<a>[], <a k="a">[]] { println(if e is <a k?=(_ ("a" - /a+/))>[] { "y" } else { "n" }) }"#)
        .prints("y\nn\n");
}
