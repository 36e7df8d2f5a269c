use std::fmt::Write as _;
use std::io::{self, Read};
use std::path::Path;

use super::*;
use crate::formats::xml::Position;

const BESIDE: &[(&str, &[u8])] = &[
    ("dtd/latin.ent", b"<?xml encoding='ISO-8859-1'?><!ENTITY e '\xE9'>"),
    ("dtd/parts/a.mod", b"<!ENTITY % b SYSTEM 'b.mod'><!ENTITY % up SYSTEM '../latin.ent'>"),
    ("dtd/parts/b.mod", b"<!ELEMENT b EMPTY>"),
    ("dtd/broken.ent", b"\n<!ELEMENT b (>"),
    ("dtd/binary.ent", b"<!-- \x01 -->"),
    ("secret", b"<!ELEMENT secret EMPTY>"),
];

fn read_text(text: &'static str) -> Result<Dtd, Box<Error>> {
    let open = |path: &Path| {
        let mut files = BESIDE.iter().copied().chain([("dtd/main.dtd", text.as_bytes())]);
        let bytes = files.find(|file| Path::new(file.0) == path).ok_or(io::ErrorKind::NotFound)?.1;
        Ok(Box::new(bytes) as Box<dyn Read>)
    };
    read(Path::new("dtd/main.dtd"), &open, 1000)
}

#[test]
fn parameter_entities_and_sections_shape_declarations() {
    let dtd = read_text(
        "<?xml version='1.0'?><!ENTITY % on 'INCLUDE'><!ENTITY % name 'a'><!ENTITY % inline 'b | %name;'>
         <![%on;[ <!ELEMENT %name; (c?, (%inline;)+)> <![ IGNORE [ <![ x ]]> <!ELEMENT a junk ]]> ]]>
         <!ENTITY % quoted '\"x\"'> <!ENTITY said \"%quoted; &amp; &#65;\">
         <!ATTLIST a k (%inline;) %quoted; k CDATA #IMPLIED r IDREFS #REQUIRED>",
    )
    .unwrap();
    let element = |name: &str| Model::Element(name.to_owned());
    let choice = Model::Plus(Box::new(Model::Choice(vec![element("b"), element("a")])));
    let model = Model::Sequence(vec![Model::Optional(Box::new(element("c"))), choice]);
    assert_eq!(dtd.elements["a"], Content::Children(model));
    assert_eq!(dtd.entities["said"], Entity::Internal("\"x\" &amp; A".to_owned()));
    let kind = AttributeKind::OneOf(vec!["b".to_owned(), "a".to_owned()]);
    assert_eq!(dtd.attributes["a"].declared["k"], Attribute { kind, presence: Presence::Default("x".to_owned()) });
    assert_eq!(dtd.attributes["a"].declared["r"].kind, AttributeKind::IdRefs);
}

#[test]
fn files_are_found_from_the_one_that_names_them() {
    let accented = Entity::Internal("é".to_owned());
    let dtd = read_text("<!ENTITY % a SYSTEM './parts/a.mod'> %a; %b; %up;").unwrap();
    assert_eq!((&dtd.elements["b"], &dtd.entities["e"]), (&Content::Empty, &accented));
    let dtd = read_text("<!ENTITY % l PUBLIC '-//L' 'http://example.org/dtds/latin.ent'> %l;").unwrap();
    assert_eq!(dtd.entities["e"], accented);
}

#[test]
fn faults_name_their_file_and_place() {
    let mut said = String::new();
    for text in [
        "<!ELEMENT a (b",
        "<!ELEMENT a ANY>\n<!ELEMENT a EMPTY>",
        "<!ELEMENT a (b | #PCDATA)*>",
        "<!ELEMENT a %missing;>",
        "<!ATTLIST a b STRING #IMPLIED>",
        "<!ATTLIST a b CDATA>",
        "<a/>",
        "<![INCLUDE[ <!ELEMENT a ANY>",
        "<!ENTITY % p 'b c'>\n<!ELEMENT a (%p;)>",
        "<!ENTITY % p 'ANY>'>\n<!ELEMENT a %p;",
        "<!ENTITY % p '&#37;p;'> %p;",
        "<!ENTITY % p SYSTEM 'main.dtd'> %p;",
        "<!ENTITY % p SYSTEM 'broken.ent'> %p;",
        "<!ENTITY % p SYSTEM 'binary.ent'> %p;",
        "<!ENTITY % p SYSTEM 'absent.ent'> %p;",
        "<!ENTITY % p SYSTEM '../secret'> %p;",
        "<!ENTITY % p SYSTEM 'parts/../../secret'> %p;",
        "<!ENTITY % p SYSTEM '/secret'> %p;",
        "<!ENTITY % p SYSTEM 'file:///secret'> %p;",
        "<!ENTITY % a 'xxxxxxxxxx'><!ENTITY % b '%a;%a;%a;%a;%a;%a;%a;%a;'><!ENTITY % c '%b;%b;%b;%b;%b;%b;%b;%b;'>\n\
         <!ENTITY % d '%c;%c;%c;%c;%c;%c;%c;%c;'>",
    ] {
        let error = read_text(text).expect_err(text);
        let (file, position) = (error.file.display(), Position::START.after(&error.text[..error.at]));
        writeln!(
            said,
            "{text:?}\n    {:?} {file}:{}:{}: {}",
            error.kind, position.line, position.column, error.message
        )
        .unwrap();
    }
    insta::assert_snapshot!(said);
}
