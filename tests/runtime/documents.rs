//! Reading XML: `xml::read` and `xml::each`.

use std::io::{BufRead, BufReader, Write};

use fastrand::Rng;

use crate::elements::refuses;
use crate::harness::{assert_stayed_small, script, start};

fn echo(ty: &str) -> String {
    format!("print(xml::show(xml::read[{ty}]()))")
}

#[test]
fn white_space_is_dropped_only_where_the_type_cannot_take_it() {
    for (ty, input, value) in [
        ("<a>[<b>[``]*]", "<a>\n <b> </b> <!-- c --> <b/>\n</a>", "<a><b/><b/></a>"),
        ("xml::Element", "<a>\n <b> </b> <!-- c --> </a>", "<a>\n <b> </b>  </a>"),
        ("<a>[Str]", "<a> </a>", "<a> </a>"),
        ("<a>[Str]", "<a> <![CDATA[ ]]>&#120; </a>", "<a>  x </a>"),
        ("<a>[(/\\d/ | <b>[``])*]", "<a> <b/> <b/>1<b/> </a>", "<a><b/><b/>1<b/></a>"),
        ("<a>[Str | <b>[``]+]", "<a> <b/> </a>", "<a><b/></a>"),
        ("<a>[<b>[``] ` ` <b>[``]]", "<a> <b/> <b/> </a>", "<a><b/> <b/></a>"),
    ] {
        script(echo(ty)).input(input).prints(value);
    }
}

#[test]
fn an_invalid_document_stops_where_it_first_goes_wrong() {
    let book = "<book>[<person id=/p\\d+/ kind?=Str>[<name>[Str] <email>[Str]* <age>[/\\d+/]?]+]";
    for (input, message) in [
        ("<list/>", "<stdin>:1:1: in /list: found <list>, expected <book>"),
        ("<book/>", "1:1: in /book: found </book>, expected <person>"),
        ("<book>\n  oops</book>", "2:3: in /book: found the text \"oops\", expected <person>"),
        ("<book><person>", "1:7: in /book/person: <person> lacks the attribute `id`, of type"),
        ("<book><person id='q'>", "the attribute `id` of <person> is \"q\", which is not of type"),
        ("<book><person id='p1' x=''>", "has the attribute `x`, which its type does not name; `<person ..>` allows"),
        (
            "<book><person id='p1'><name/><tel>",
            "1:30: in /book/person/tel: found <tel>, expected <age>, <email> or </person>",
        ),
        ("<book><person id='p1'><name>a<b/>", "in /book/person/name/b: found <b>, expected text or </name>"),
        (
            "<book><person id='p1'><name/></person><person id='p2'>\n</person>",
            "2:1: in /book/person[2]: found </person>",
        ),
        (
            "<book><person id='p1'><name/><age>4x</age>",
            "1:36: in /book/person/age: the content of <age> is not of type",
        ),
        ("<book><person id='p1'><name/><age> </age>", "found the text \" \", expected one of [0-9]"),
        ("<book><person id='p1'><name/></person></book><book/>", "1:46"),
        ("<book><person id='p1'></book>", "expected `</person>`, found `</book>`"),
        ("", "<stdin>:1:1"),
    ] {
        script(echo(book)).input(input).ends(3, message).prints("");
    }
}

#[test]
fn a_late_fault_is_found_among_elements_like_those_before() {
    let each =
        r"for p in xml::each[<p>[<n>[Str] <e>[/\d+/]* <t>[``]?]]() { if p is <p>[_ e@<e>[_]] { print(xml::show(e)) } }";
    let good = "<p>\n  <n> </n>\n  <e>1</e>\n  <e>23</e>\n</p><p><n>a</n><t> </t></p>\n".repeat(3);
    for (last, message) in [
        ("<n>a</n><e>1</e><e>2x</e>", "16:24: in /b/p[7]/e[2]: the content of <e> is not of type"),
        ("<n>a</n><e></e>", "16:15: in /b/p[7]/e: the content of <e> is not of type"),
        ("<n>a</n> <n>a</n>", "16:13: in /b/p[7]/n[2]: found <n>"),
        ("<n>a</n> x <e>1</e>", "16:13: in /b/p[7]: found the text \"x\""),
        ("<n>a</e>", "16:8: in /b/p[7]/n: expected `</n>`, found `</e>`"),
        ("<n>a]]></n>", "16:8: in /b/p[7]/n: text may not hold `]]>`"),
    ] {
        script(each).input(format!("<b>{good}<p>{last}</p>{good}</b>")).ends(3, message).prints(&"<e>23</e>".repeat(3));
    }
}

#[test]
fn a_type_may_say_what_an_element_is_not() {
    let ty = "<a>[(<b>[Any] - <b>[<c>[``] Any])*]";
    script(echo(ty)).input("<a><b><d/><c/></b><b>x</b></a>").prints("<a><b><d/><c/></b><b>x</b></a>");
    script(echo(ty)).input("<a><b><c/></b></a>").ends(3, "the <b> that ends here is not").prints("");
}

#[test]
fn only_plain_single_elements_are_read() {
    refuses(&[
        ("xml::read[<a>[Int]]()", "`xml::read` reads only text and elements"),
        ("fn f[X]() -> <a>[X] { xml::read[<a>[X]]() }", "`xml::read` reads only text and elements"),
        ("xml::read[Int]()", "gives one element"),
        ("for e in xml::each[<a>[``] <b>[``]]() { }", "gives one element"),
    ]);
}

#[test]
fn each_input_is_one_document() {
    let each = "for e in xml::each[<n|m>[Any]]() { println(`${file_name()}:${line_number()} ${xml::show(e)}`) }";
    script(each)
        .file("a.xml", "<r><x><n>1<n/></n></x>\n<m/></r>")
        .file("b.xml", b"<?xml version='1.0' encoding='ISO-8859-1'?><n>\xe9</n>")
        .prints("a.xml:1 <n>1<n/></n>\na.xml:2 <m/>\nb.xml:1 <n>é</n>\n");
    script(each).input("<r><n/><x></r>").ends(3, "expected `</x>`").prints("-:1 <n/>\n");
    let all = "while not at_end() { print(xml::text(xml::read[Any]()) ++ file_name()) }";
    script(all)
        .file("a.xml", b"<?xml version='1.0' encoding='ISO-8859-1'?><n>\xe9</n>")
        .file("b.xml", "<n>2</n>")
        .prints("éa.xml2b.xml");
    script("xml::read[Any](); xml::read[Any]()").input("<a/>").ends(3, "at the end of the input").prints("");
    script(format!("print(read_line()); {}", echo("<a>[``]"))).input("title\n<a/>").prints("title<a/>");
    script(format!("read_line(); {}", echo("<a>[``]"))).input("title\n<b/>").ends(3, ":2:1").prints("");
}

#[test]
fn a_loop_that_breaks_leaves_the_rest_to_the_next() {
    script("for <h>[t] in xml::each[<h>[Str]]() { print(t); break }; for <n>[n] in xml::each[<n>[Str]]() { print(n) }")
        .input("<r><n>0</n><h>a</h><n>1</n><h>b</h><n>2</n></r>")
        .prints("a12");
}

#[test]
fn invalid_elements_can_be_set_aside() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("rejects");
    script("for <n>[n] in xml::each[<n>[/\\d/]]() { print(n) }")
        .argument(&format!("--rejects={}", path.display()))
        .input("<r><n>1</n><n k='&quot;'>2</n><n>x&amp;<n>3</n></n><n>4</n></r>")
        .ends(0, "2 elements set aside")
        .prints_once("14");
    assert_eq!(std::fs::read_to_string(path).unwrap(), "<n k=\"&quot;\">2</n>\n<n>x&amp;<n>3</n></n>\n");
}

#[test]
fn elements_stream_in_constant_memory() {
    let mut child = start("for <n>[n] in xml::each[<n>[Str]]() { if n == `last` { println(n) } }");
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"<r>").unwrap();
    let block = format!("<n>{0}</n><skipped>{0}</skipped>", "x".repeat(200)).repeat(1000);
    (0..100).for_each(|_| stdin.write_all(block.as_bytes()).unwrap());
    stdin.write_all(b"<n>last</n>").unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "last\n");
    assert_stayed_small(&child);
    stdin.write_all(b"</r>").unwrap();
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

fn random_text(rng: &mut Rng) -> String {
    let pieces =
        ["a", " ", "\\n", "\\r", "\\t", "<", ">", "&", "\"", "'", "]]>", "&amp;", "é", "\\u{85}", "\\u{1F600}"];
    format!("`{}`", (0..rng.usize(..4)).map(|_| rng.choice(pieces).unwrap()).collect::<String>())
}

fn random_element(rng: &mut Rng, depth: u32) -> String {
    let mut names = ["a", "b-c", "x:y"];
    rng.shuffle(&mut names);
    let attributes: String =
        names[..rng.usize(..3)].iter().map(|name| format!(" {name}={}", random_text(rng))).collect();
    let count = rng.usize(1..4);
    let part = |_| if depth > 0 && rng.bool() { random_element(rng, depth - 1) } else { random_text(rng) };
    format!("<{}{attributes}>[{}]", names[2], (0..count).map(part).collect::<Vec<_>>().join(", "))
}

#[test]
fn what_is_shown_reads_back_as_the_same_value() {
    let rng = &mut Rng::with_seed(4);
    let steps: String = (0..150).map(|_| format!("add({})\n", random_element(rng, 3))).collect();
    let shown = start(&format!("fn add(e: Any) {{ print(xml::show(<case>[e])) }}\nprint(`<r>`)\n{steps}print(`</r>`)"));
    let check = "fn add(e: Any) { for case in xml::each[<case>[Any]]() { print(`${case == <case>[e]},`); break } }";
    script(format!("{check}\n{steps}")).input(shown.wait_with_output().unwrap().stdout).prints(&"true,".repeat(150));
}
