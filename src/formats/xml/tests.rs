use std::fmt::Write as _;
use std::io::Write as _;
use std::process::Command;

use super::transcript::{check_consistency, transcribe, transcript};
use super::*;
use crate::formats::Decoding;

/// Documents, and the same with nothing left to expand.
const GOOD: &[(&str, &str)] = &[
    ("<a/>", "<a></a>"),
    ("\u{feff}<?xml version='1.0' standalone=\"yes\" ?>\n<!-- c --><?p d?><a ></a\n>\n<!---->", "<a></a>"),
    ("<?xml-stylesheet href='s'?><p:a xmlns:p='u' é·='\"'/>", "<p:a xmlns:p=\"u\" é·=\"&quot;\"></p:a>"),
    ("<a>1\r\n2\r3\r\r\n&#13;</a>", "<a>1\n2\n3\n\n&#13;</a>"),
    ("<a b = ' 1\r\n\t2&#10;&#9;&lt;>'/>", "<a b=\" 1  2&#10;&#9;&lt;&gt;\"></a>"),
    ("<a>]]&gt;]>]]] ]]<![CDATA[<&]]]]><![CDATA[>]]><![CDATA[]]></a>", "<a>]]&gt;]&gt;]]] ]]&lt;&amp;]]&gt;</a>"),
    ("<a>x<!-- - é - -->y<?p ? > ??>z&#x1F600;&#00065;&apos;\u{FFFD}</a>", "<a>xyz😀A'\u{FFFD}</a>"),
    ("<!DOCTYPE a PUBLIC '-//x' 'http://example.org/a>[.dtd'><a/>", "<a></a>"),
    (
        "<!DOCTYPE a [<!ENTITY e '<b c=\"&f;\">&f;</b>]]'><!ENTITY f \"'&#38;#60;\"><!ENTITY f 'no'>]><a>&e;></a>",
        "<a><b c=\"'&lt;\">'&lt;</b>]]&gt;</a>",
    ),
    ("<!DOCTYPE a [<!ENTITY e '&#13;&#10;'><!ENTITY n ''>]><a b='&e;&n;'>&n;&e;</a>", "<a b=\"  \">&#13;\n</a>"),
    (
        "<!DOCTYPE a [<!ATTLIST a b NMTOKENS ' x  y ' c CDATA #FIXED ' 1' d ID #IMPLIED><!ATTLIST a b CDATA 'no'>]>\
         <a d=' i '><a b='p   q'/></a>",
        "<a d=\"i\" b=\"x y\" c=\" 1\"><a b=\"p q\" c=\" 1\"></a></a>",
    ),
    (
        "<!DOCTYPE a [ <!ENTITY % p '&#37;q;'> <!ENTITY % q '&#60;!ENTITY e \"deep\">'> %p; <!-- ]> --> <?p ]>?>\n\
         <!ELEMENT a (#PCDATA | b)*> <!ELEMENT b ((c, d?)+ | e*)> <!NOTATION n PUBLIC 'n'> <!ELEMENT c EMPTY>\n\
         <!ENTITY u SYSTEM 'u.gif' NDATA n> <!ATTLIST b t NOTATION (n) #IMPLIED k (1|x) #REQUIRED> ] ><a>&e;</a>",
        "<a>deep</a>",
    ),
];

const BAD: &[&str] = &[
    "",
    "text",
    "<a>",
    "<a",
    "<a><b></a></b>",
    "<a/><b/>",
    "<a/>x",
    "<a/></a>",
    "<a/><![CDATA[]]>",
    "<a>\n <b/><c/><b>é < 2</b></a>",
    "<1/>",
    "<a b='1' b='2'/>",
    "<a a='' b='' c='' d='' e='' f='' g='' h='' i='' j='' k='' l='' m='' n='' o='' n=''/>",
    "<a b='1'c='2'/>",
    "<a b=1/>",
    "<a b/>",
    "<a b='<'/>",
    "<a b='x/>",
    "<a/ >",
    "<a></a b>",
    "<a>x]]></a>",
    "<a>AT&T</a>",
    "<a>&nbsp;</a>",
    "<a>&#0;</a>",
    "<a>&#xD800;</a>",
    "<a>&#99999999999;</a>",
    "<a>&#X41;</a>",
    "<a>\u{1B}</a>",
    "<a><!-- \u{FFFF} --></a>",
    "<a><!-- a -- b --></a>",
    "<a><!-- a ---></a>",
    "<a><!-- a",
    "<a><![CDATA[x]]",
    "<a><![cdata[x]]></a>",
    "<a><?XML x?></a>",
    "<a><?p&?></a>",
    " <?xml version='1.0'?><a/>",
    "<?xml encoding='UTF-8'?><a/>",
    "<?xml version='2.0'?><a/>",
    "<?xml version='1.0'standalone='no'?><a/>",
    "<?xml version='1.0' standalone='maybe'?><a/>",
    "<?xml version='1.0' encoding='x-none'?><a/>",
    "<?xml version='1.0' encoding='UTF-16'?><a/>",
    "<?xml version='1.0' encoding='US-ASCII'?><a>é</a>",
    "<a/><!DOCTYPE a>",
    "<!DOCTYPE a PUBLIC '{' 's'><a/>",
    "<!DOCTYPE a SYSTEM 'a.dtd'><a>&nbsp;</a>",
    "<!DOCTYPE a [<!ENTITY e SYSTEM 'secret'>]><a>&e;</a>",
    "<!DOCTYPE a [<!ENTITY e SYSTEM 'secret'>]><a b='&e;'/>",
    "<!DOCTYPE a [<!ENTITY % e SYSTEM 'secret'> %e;]><a/>",
    "<!DOCTYPE a [<!ENTITY e SYSTEM 'u' NDATA n>]><a>&e;</a>",
    "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>&e;</a>",
    "<!DOCTYPE a [<!ENTITY e '&e;'>]><a b='&e;'/>",
    "<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>",
    "<!DOCTYPE a [<!ENTITY e '</a><a>'>]><a>&e;</a>",
    "<!DOCTYPE a [<!ENTITY e '<b'>]><a>&e;/></a>",
    "<!DOCTYPE a [<!ENTITY e '&#60;'>]><a b='&e;'/>",
    "<!DOCTYPE a [<!ENTITY e '&#38;'>]><a>&e;amp;</a>",
    "<!DOCTYPE a [<!ENTITY % p 'ANY'><!ELEMENT a %p;>]><a/>",
    "<!DOCTYPE a [<!ENTITY % p '<!ELEMENT a '> %p; ANY>]><a/>",
    "<!DOCTYPE a [<![INCLUDE[]]>]><a/>",
    "<!DOCTYPE a [<!ELEMENT a (b, c | d)>]><a/>",
    "<!DOCTYPE a [<!ELEMENT a (#PCDATA | b)>]><a/>",
    "<!DOCTYPE a [<!ATTLIST a b CDATA '&e;'>]><a/>",
    "<!DOCTYPE a [<!ELEMENT a ANY>",
];

fn read(bytes: impl AsRef<[u8]>) -> Result<String, Box<Error>> {
    transcript(bytes.as_ref(), usize::MAX, Limits::USUAL).map(|(written, _)| written)
}

#[test]
fn well_formed_documents_give_their_content() {
    for (document, expected) in GOOD {
        assert_eq!(read(document).as_deref(), Ok(*expected), "{document}");
    }
}

#[test]
fn malformed_documents_are_refused_with_place_and_cause() {
    let mut said = String::new();
    for document in BAD {
        let Error { kind, message, position, path } = *read(document).expect_err(document);
        assert_eq!(kind, ErrorKind::Malformed);
        writeln!(said, "{document:?}\n    {}:{} {path}: {message}", position.line, position.column).unwrap();
    }
    insta::assert_snapshot!(said);
}

#[test]
fn places_count_characters_and_siblings_across_blocks() {
    let document = format!("<a>{}<c/>é<b>é<d/></b></a>", "<b>ééé</b>\r\n".repeat(20_000));
    let places = transcript(document.as_bytes(), usize::MAX, Limits::USUAL).unwrap().1;
    assert_eq!(places[places.len() - 3..], ["20001:10 /a/b[20001]/d", "20001:14 /a/b[20001]", "20001:18 /a"]);
    let many_names: String = (0..40).map(|index| format!("<n{index}/>")).collect();
    assert_eq!(read(format!("<a>{many_names}<n39/><n0><n0/><n0>")).unwrap_err().path, "/a/n0[2]/n0[2]");
    assert_eq!(read("<a>".repeat(17)).unwrap_err().path, "/a/a/a/a/a/a/a/a/…/a/a/a/a/a/a/a/a");
}

#[test]
fn declared_encodings_are_heeded() {
    let declared = |label: &str, text: &[u8]| {
        [format!("<?xml version='1.0' encoding='{label}'?><a>").as_bytes(), text, b"</a>"].concat()
    };
    let wide = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}<?xml version='1.0' encoding='UTF-16'?><a>é😀</a>").encode_utf16().flat_map(unit).collect()
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&declared("latin1", b"\xE9")).unwrap();
    let cases = [
        (declared("ISO-8859-1", b"\xE9\x80\x9F"), "é\u{80}\u{9F}"),
        (declared("windows-1252", b"\xE9\x80"), "é€"),
        (declared("ISO-8859-9", b"\xFD\x80"), "ı\u{80}"),
        (declared("Shift_JIS", b"\x93\xFA\x96\x7B"), "日本"),
        (wide("\u{feff}", u16::to_le_bytes), "é😀"),
        (wide("\u{feff}", u16::to_be_bytes), "é😀"),
        (wide("", u16::to_le_bytes), "é😀"),
        (wide("", u16::to_be_bytes), "é😀"),
        (packed.finish().unwrap(), "é"),
        (zstd::encode_all(&declared("KOI8-R", b"\xD1")[..], 1).unwrap(), "я"),
    ];
    for (bytes, text) in cases {
        assert_eq!(read(&bytes), Ok(format!("<a>{text}</a>")));
        check_consistency(&bytes, &[1, 3]);
    }
    let mislabelled = declared("UTF-16", "é".as_bytes());
    let decoding = Decoding { encoding: Some(encoding_rs::UTF_8), ..Decoding::default() };
    let mut reader = Reader::new(Box::new(&mislabelled[..]), decoding, Limits::USUAL);
    assert_eq!([reader.next(), reader.next()], [Ok(Event::Start), Ok(Event::Text(Origin::Literal))]);
    assert_eq!(reader.text(), "é");
}

#[test]
fn each_limit_is_a_refusal_that_names_it() {
    let chain = |levels: usize, copies: usize| -> String {
        let level = |n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(copies));
        format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{}]>", "ha".repeat(50), (1..=levels).map(level).collect::<String>())
    };
    let large = "x".repeat(50_000);
    let attributes: String = (0..=10_000).map(|index| format!(" a{index}=''")).collect();
    let cases = [
        ("<a>".repeat(10_001), "--limit nesting"),
        (chain(12, 10) + "<a>&e12;</a>", "--limit expansion"),
        (chain(12, 10) + "<a b='&e12;'/>", "--limit expansion"),
        (format!("<!DOCTYPE a [<!ENTITY e '{large}'>]><a>{}</a>", "&e;".repeat(50_000)), "--limit expansion"),
        (format!("<!DOCTYPE a [<!ATTLIST b c CDATA '{large}'>]><a>{}</a>", "<b/>".repeat(50_000)), "--limit expansion"),
        (chain(40, 1) + "<a>&e40;</a>", "limit of 40"),
        (format!("<{large}/>"), "limit of 10000 bytes"),
        (format!("<a{attributes}/>"), "limit of 10000 attributes"),
        (format!("<!DOCTYPE a [<!ELEMENT a {}", "(".repeat(100_000)), "limit of 128"),
    ];
    for (document, named) in cases {
        let error = read(document).unwrap_err();
        assert!(error.kind == ErrorKind::Limit && error.message.contains(named), "{error:?}");
    }
    let in_proportion = format!("<!DOCTYPE a [<!ENTITY e '0123456789'>]><a>{}</a>", "&e;".repeat(1000));
    assert!(transcript(in_proportion.as_bytes(), 100, Limits { expansion: 1, depth: 1 }).is_ok());
}

#[test]
fn escapes_refuse_what_xml_cannot_hold() {
    for c in ('\0'..='\u{100}').chain('\u{FFF0}'..='\u{10001}') {
        let (text, mut content, mut value) = (format!("x{c}y"), Vec::new(), Vec::new());
        let written = escape::text(text.as_bytes(), &mut content).and(escape::attribute(text.as_bytes(), &mut value));
        assert_eq!(written, if chars::is_legal(c) { Ok(()) } else { Err(escape::Unwritable(c)) });
        if written.is_ok() {
            let document = [b"<a b=\"", &value[..], b"\">", &content, b"</a>"].concat();
            assert_eq!(read(&document).unwrap().as_bytes(), document);
        }
    }
}

/// The samples, and then so many with a few pieces of markup inserted, removed or replaced.
fn mutants(count: usize) -> Vec<String> {
    const PIECES: [&str; 24] = [
        "<", ">", "&", ";", "'", "\"", "/", "]", "-", "?", "!", " ", "%", "#", "=", "\r", "é", "x", "(", "|", "<b/>",
        "&e;", "]]>", "<!--",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    let mut documents: Vec<String> =
        GOOD.iter().map(|good| good.0).chain(BAD.iter().copied()).map(From::from).collect();
    for _ in 0..count {
        let sample =
            if random.u8(..5) == 0 { BAD[random.usize(..BAD.len())] } else { GOOD[random.usize(..GOOD.len())].0 };
        let mut document = sample.to_owned();
        for _ in 0..random.usize(1..3) {
            let start = document.floor_char_boundary(random.usize(..=document.len()));
            let end = document.floor_char_boundary(start + random.usize(..3));
            document
                .replace_range(start..end, if random.u8(..4) == 0 { "" } else { PIECES[random.usize(..PIECES.len())] });
        }
        documents.push(document);
    }
    documents
}

#[test]
fn events_and_errors_do_not_depend_on_where_reads_end() {
    for document in mutants(1500) {
        check_consistency(document.as_bytes(), &[1, 2, 7]);
    }
    check_consistency("%PDF- >éé".as_bytes(), &[2]);
}

#[test]
fn leaves_read_as_their_events_would() {
    let leaves = "<b>1</b> <b></b><c-d.e:f_9>é > 0123456789 0123456789 0123456789</c-d.e:f_9><b>]]</b><b/>\
        <sixteen-letters_>x</sixteen-letters_><seventeen-letters>x</seventeen-letters><sixteen-letters_/>";
    let document = format!("<a>{leaves}<seventeen-letters>{leaves}</seventeen-letters></a>{:20}", "");
    let tags = |takes_leaves| transcribe(document.as_bytes(), usize::MAX, Limits::USUAL, takes_leaves).unwrap().1;
    assert_eq!(tags(false).len() - tags(true).len(), 10);
    assert!(tags(true).iter().any(|place| place.ends_with(" /a/seventeen-letters[2]/sixteen-letters_[2]")));
    for at in (0..document.len()).filter(|&at| document.is_char_boundary(at)) {
        for piece in ["", "<", ">", "/", "&", "]]>", " ", "9", "é", "@", "`", ";", "\u{1}"] {
            let mut changed = document.clone();
            changed.replace_range(at..document.ceil_char_boundary(at + 1), piece);
            check_consistency(changed.as_bytes(), &[]);
        }
    }
    check_consistency(format!("<!DOCTYPE a [<!ATTLIST b c CDATA 'd'>]>{document}").as_bytes(), &[]);
    let shallow = Limits { depth: 1, ..Limits::USUAL };
    assert_eq!(transcribe(document.as_bytes(), usize::MAX, shallow, true).unwrap_err().position.column, 4);
}

/// What xmllint lets pass: references to what it has not read, and two lapses from the grammar.
const STRICTER: [&str; 3] =
    ["never makes Relam open", "expected white space in the DOCTYPE", "write `]]&gt;` (in the text of"];

#[test]
fn well_formedness_agrees_with_xmllint() {
    let (folder, documents) = (tempfile::tempdir().unwrap(), mutants(5000));
    let names: Vec<String> = (0..documents.len()).map(|index| format!("{index}.xml")).collect();
    names.iter().zip(&documents).for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let xmllint = || {
        let mut command = Command::new("xmllint");
        command.args(["--noout", "--nonet"]).current_dir(&folder);
        command
    };
    let Ok(output) = xmllint().args(&names).output() else { return eprintln!("xmllint is not installed") };
    let said = String::from_utf8_lossy(&output.stderr);
    let refused: std::collections::HashSet<&str> =
        said.lines().filter(|line| line.contains(" parser error ")).filter_map(|line| line.split(':').next()).collect();
    let mut differences = String::new();
    for (name, document) in names.iter().zip(&documents) {
        let ours = read(document).err().map(|error| error.message);
        // Some of its messages do not name their file.
        let refuses_alone = || !xmllint().arg(name).output().unwrap().status.success();
        let agrees =
            if ours.is_some() { refused.contains(&**name) || refuses_alone() } else { !refused.contains(&**name) };
        if !agrees && !ours.as_ref().is_some_and(|message| STRICTER.iter().any(|part| message.contains(part))) {
            writeln!(differences, "{document:?}\n    {ours:?}").unwrap();
        }
    }
    assert!(differences.is_empty(), "{differences}");
}
