//! `use dtd` and `relam validate`.

#[allow(dead_code)]
mod cli_harness;

use std::fmt::Write;
use std::process::Command;

use cli_harness::{Ended, Folder};

const LIBRARY: &str = r#"<!ENTITY % words SYSTEM "parts/words.ent"> %words;
<!ENTITY % inline "em | br | link">
<!ELEMENT library (title?, (shelf | loose-book)+, extra?, missing?)>
<!ELEMENT shelf (title, (book | shelf)*)>
<!ELEMENT book (title, author+, note?)>
<!ELEMENT loose-book ((title, note) | (note, title?))>
<!ELEMENT title (#PCDATA)>
<!ELEMENT author (#PCDATA)>
<!ELEMENT note (#PCDATA | %inline;)*>
<!ELEMENT em (#PCDATA | %inline;)*>
<!ELEMENT br EMPTY>
<!ELEMENT link EMPTY>
<!ELEMENT extra ANY>
<!NOTATION png SYSTEM "image/png">
<!ENTITY cover SYSTEM "cover.png" NDATA png>
<!ATTLIST library version CDATA #FIXED "1">
<!ATTLIST book id ID #REQUIRED state (in | out) "in" tags NMTOKENS #IMPLIED cover ENTITY #IMPLIED>
<!ATTLIST link to IDREFS #REQUIRED>
"#;

fn folder(files: &[(&str, &str)]) -> Folder {
    let usual = [("dtd/library.dtd", LIBRARY), ("dtd/parts/words.ent", "<!ENTITY nbsp '&#160;'>")];
    Folder::with(&Vec::from_iter(usual.iter().chain(files).map(|(name, text)| (*name, text.as_bytes()))))
}

fn relam(folder: &Folder, arguments: &[&str], stdin: &str) -> Ended {
    folder.finish(&mut folder.command(arguments), stdin.as_bytes())
}

fn script(body: &str) -> String {
    format!("use dtd \"dtd/library.dtd\" as lib\n{body}")
}

#[test]
fn each_declaration_gives_its_type() {
    let proofs = script(
        r#"prove lib::Br == <br>[""]
        prove lib::Title == <title>[Str]
        prove lib::Note == <note>[(Char | lib::Em | lib::Br | lib::Link)*]
        prove lib::LooseBook == <loose-book>[lib::Title lib::Note | lib::Note lib::Title?]
        type Shelf = <shelf>[lib::Title (lib::Book | Shelf)*]
        prove lib::Shelf == Shelf
        prove lib::Library == <library version?="1">[lib::Title? (Shelf | lib::LooseBook)+ lib::Extra?]
        prove <extra>[(Char | lib::Library | lib::Br)*] <= lib::Extra
        prove <book id=/b\d/ state?=("in" | "out") tags?="1 a-b">[lib::Title lib::Author+] <= lib::Book"#,
    );
    let ended = relam(&folder(&[]), &["check", "-e", &proofs], "");
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
}

#[test]
fn a_script_reads_the_entities_of_its_dtds() {
    let copy = script("print(xml::show(xml::read[lib::Note]()))");
    let ended = relam(&folder(&[]), &["run", "-e", &copy], "<!DOCTYPE note SYSTEM 'x'><note>a&nbsp;<br/></note>");
    assert_eq!((ended.stdout.as_str(), ended.stderr.as_str()), ("<note>a\u{a0}<br/></note>", ""));
}

#[test]
fn errors_in_using_a_dtd() {
    let folder = folder(&[
        ("clash.dtd", "<!ELEMENT mime-type EMPTY><!ELEMENT mimeType ANY><!ELEMENT list (mime-type, mimeType)>"),
        ("broken.dtd", "<!ELEMENT a EMPTY>\n<!ELEMENT b (a, a | a)>\n"),
        ("prying.dtd", "<!ENTITY % up SYSTEM '../secret'>\n%up;\n"),
    ]);
    let mut said = String::new();
    for source in [
        script("fn book(title: lib::Title, by: lib::Author*) -> lib::Book { <book id=\"b\">[title ++ by] }"),
        script("fn link(to: Str) -> lib::Link { <link to=to>[\"\"] }"),
        script("fn title(note: lib::Note) -> lib::Title { note }"),
        script("type T = lib::Loosebook"),
        script("lib::book()"),
        "use dtd \"clash.dtd\" as x\ntype Fine = x::List\ntype T = x::MimeType".into(),
        "use dtd \"broken.dtd\" as x".into(),
        "use dtd \"prying.dtd\" as x".into(),
        "use dtd \"absent.dtd\" as x".into(),
    ] {
        let ended = relam(&folder, &["check", "-e", &source], "");
        assert_eq!(ended.status, 1, "{source}");
        said += &ended.stderr;
    }
    insta::assert_snapshot!(said);
}

fn book(attributes: &str, note: &str) -> String {
    format!("<book {attributes}>\n <title/><author/>\n <note>{note}</note>\n</book>")
}

#[test]
fn validate_accepts_what_the_dtd_allows() {
    for document in [
        book("id=' a ' state=' out' tags='x   y' cover='cover'", "&nbsp;<![CDATA[<]]><br></br><link to='a  a'/>"),
        "<shelf> <!-- c --> <title/> <?p?> </shelf>".into(),
        "<!DOCTYPE x [<!ENTITY t '<title/> '><!ATTLIST book id ID 'a'>]><book>&t;<author/></book>".into(),
    ] {
        let ended = relam(&folder(&[]), &["validate", "--dtd", "dtd/library.dtd"], &document);
        assert_eq!((ended.status, ended.stdout + &ended.stderr), (0, String::new()), "{document}");
    }
}

#[test]
fn validate_says_where_and_what_was_expected() {
    let (folder, mut said) = (folder(&[]), String::new());
    for document in [
        "<libary/>".into(),
        "<library/>".into(),
        "<library version='2'/>".into(),
        "<library><missing/></library>".into(),
        "<shelf><title/>\n<shelf><title/></shelf><shelf><author/></shelf></shelf>".into(),
        "<shelf><title/>\n  stray</shelf>".into(),
        "<shelf><title/><![CDATA[]]></shelf>".into(),
        "<shelf><title/>&#32;</shelf>".into(),
        "<extra><unknown/></extra>".into(),
        "<note><em></note>".into(),
        book("", ""),
        book("id='1'", ""),
        book("id='a' state='lost'", ""),
        book("id='a' colour='red'", ""),
        book("id='a' cover='nbsp'", ""),
        book("id='a'", "<br> </br>"),
        book("id='a'", "<br><!----></br>"),
        book("id='a'", "<link to='a b'/>"),
        book("id='a'", "&copy;"),
        format!("<extra>{0}{0}</extra>", book("id='a'", "")),
    ] {
        let ended = relam(&folder, &["validate", "--dtd", "dtd/library.dtd"], &document);
        assert_eq!(ended.status, 1, "{document}");
        write!(said, "{document:?}\n    {}", ended.stderr).unwrap();
    }
    insta::assert_snapshot!(said);
}

#[test]
fn validate_tries_every_document_and_gives_the_highest_status() {
    let deep = "<em>".repeat(10_001) + &"</em>".repeat(10_001);
    let folder = folder(&[("good", "<br/>"), ("bad", "<b/>"), ("deep", &deep), ("broken.dtd", "<!ELEMENT")]);
    for (arguments, status, errors) in [
        ("dtd/library.dtd good good", 0, 0),
        ("dtd/library.dtd bad good bad", 1, 2),
        ("dtd/library.dtd absent bad dtd", 2, 3),
        ("dtd/library.dtd deep bad", 4, 2),
        ("dtd/library.dtd deep --limit nesting=20K", 0, 0),
        ("broken.dtd good", 2, 1),
        ("absent.dtd good", 2, 1),
        ("dtd/parts/words.ent good", 2, 1),
    ] {
        let ended = relam(&folder, &Vec::from_iter(["validate", "--dtd"].into_iter().chain(arguments.split(' '))), "");
        assert_eq!((ended.status, ended.stderr.matches("error[").count()), (status, errors), "{}", ended.stderr);
    }
}

#[derive(Clone)]
struct Node {
    name: &'static str,
    attributes: &'static str,
    children: Vec<Node>,
}

impl Node {
    fn written(&self) -> String {
        let content: String = self.children.iter().map(Node::written).collect();
        match self.name {
            "" => self.attributes.to_owned(),
            name => format!("<{name} {}>{content}</{name}>", self.attributes),
        }
    }

    fn mutate(&mut self, random: &mut fastrand::Rng) {
        const NAMES: [&str; 9] = ["shelf", "book", "title", "author", "note", "em", "br", "extra", "missing"];
        const ATTRIBUTES: [&str; 8] =
            ["", "id='a'", "id='c' state='out'", "id='c' state='x'", "id='1'", "to='b'", "to='a z'", "id='c' tags='+'"];
        let (at, other) = (random.usize(..self.children.len()), random.usize(..self.children.len()));
        if !self.children[at].children.is_empty() && random.u8(..4) > 0 {
            return self.children[at].mutate(random);
        }
        let is_element = !self.children[at].name.is_empty();
        match random.u8(..6) {
            0 => drop(self.children.remove(at)),
            1 => self.children.swap(at, other),
            2 => self.children.insert(other, self.children[at].clone()),
            3 if is_element => self.children[at].name = NAMES[random.usize(..NAMES.len())],
            4 if is_element => self.children[at].attributes = ATTRIBUTES[random.usize(..ATTRIBUTES.len())],
            _ => {
                self.children[at].children.push(node("", [" ", "x", "<!---->", "<![CDATA[x]]>"][random.usize(..4)], []))
            }
        }
    }
}

fn node<const N: usize>(name: &'static str, attributes: &'static str, children: [Node; N]) -> Node {
    Node { name, attributes, children: children.into() }
}

#[test]
fn validate_agrees_with_xmllint_on_mutated_documents() {
    let leaf = |name| node(name, "", []);
    let note = || node("note", "", [node("em", "", [leaf("br"), node("", "text", [])]), node("link", "to='a b'", [])]);
    let book = |id| node("book", id, [leaf("title"), leaf("author"), note()]);
    let shelf = node("shelf", "", [leaf("title"), book("id='a'"), node("shelf", "", [leaf("title"), book("id='b'")])]);
    let loose = node("loose-book", "", [note(), leaf("title")]);
    let library = node("library", "version='1'", [leaf("title"), shelf, loose, node("extra", "", [leaf("author")])]);
    let (mut random, folder) = (fastrand::Rng::with_seed(4), folder(&[]));
    let names: Vec<String> = (0..400).map(|index| format!("{index}.xml")).collect();
    for name in &names {
        let mut mutant = library.clone();
        (0..random.usize(1..3)).for_each(|_| mutant.mutate(&mut random));
        std::fs::write(folder.0.path().join(name), mutant.written()).unwrap();
    }
    let ours = folder.finish(folder.command(&["validate", "--dtd", "dtd/library.dtd"]).args(&names), b"").stderr;
    assert!((100..350).contains(&ours.lines().count()), "the mutations are too mild or too harsh");
    let mut xmllint = Command::new("xmllint");
    xmllint.args(["--noout", "--nonet", "--dtdvalid", "dtd/library.dtd"]).args(&names).current_dir(&folder.0);
    let Ok(theirs) = xmllint.output() else { return eprintln!("xmllint is not installed") };
    let theirs = String::from_utf8_lossy(&theirs.stderr);
    for name in &names {
        let document = std::fs::read_to_string(folder.0.path().join(name)).unwrap();
        let is_invalid = theirs.contains(&format!("Document {name} does not validate"));
        assert_eq!(ours.contains(&format!(" {name}:")), is_invalid, "{document}");
    }
}

#[test]
fn parameter_entities_that_stand_for_content_give_types() {
    let dtd = r##"<!ENTITY % inline "b | i"> <!ENTITY % Inline "(#PCDATA | %inline;)*">
        <!ENTITY % some.text "#PCDATA | b"> <!ENTITY % more "| b | p"> <!ENTITY % pair "(b, i?)+">
        <!ENTITY % P "(b, b)"> <!ENTITY % URI "CDATA"> <!ENTITY % style "(b | plain)">
        <!ENTITY % two-ways "b"> <!ENTITY % two.ways "i">
        <!ELEMENT p %Inline;> <!ELEMENT b %Inline;> <!ELEMENT i EMPTY>"##;
    let folder = folder(&[("t.dtd", dtd)]);
    let check = |body: &str| relam(&folder, &["check", "--types", "-e", &format!("use dtd `t.dtd` as t\n{body}")], "");
    let proved = check(
        "prove t::Pair == (t::B t::I?)+; prove t::Inline == (Char | t::B | t::I)*; prove t::P == <p>[t::Inline]
         prove t::SomeText == Char | t::B; prove t::More == t::B | t::P",
    );
    assert_eq!((proved.status, proved.stderr.as_str()), (0, ""));
    let shown = check("fn inside(p: t::P) { let <p>[content] = p; content }").stdout;
    assert!(shown.contains("fn inside(p: t::P) -> t::Inline\n"), "{shown}");
    for (name, complaint) in [("URI", "no type"), ("Style", "no type"), ("TwoWays", "%two-ways; or %two.ways;")] {
        let said = check(&format!("type T = t::{name}")).stderr;
        assert!(said.contains(complaint), "{said}");
    }
}

#[test]
fn a_dtd_used_as_a_module_gets_one_error() {
    for path in ["dtd/library.dtd", "dtd/parts/words.ent"] {
        let said = relam(&folder(&[]), &["check", "-e", &format!("use `{path}` as lib")], "").stderr;
        assert!(said.matches("error[").count() == 1 && said.contains(&format!("use dtd \"{path}\" as")), "{said}");
    }
}
