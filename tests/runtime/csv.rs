//! Reading and writing CSV, held against the `csv` crate.

use ::csv::{QuoteStyle, ReaderBuilder, Terminator, WriterBuilder};

use crate::harness::{relam, script};

const PEOPLE: &str = r#"for r in csv::rows[(first_name: Str, age: Int)]() { println("${r.first_name}:${r.age}") }"#;
const CELLS: &str = r#"for cells in csv::records() { println(cells.join("|")) }"#;

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    for saved in [
        "first_name,age\nZoë,31\nBo,7",
        "age\tx\tFIRST-NAME\r\n31\t\tZoë\r\n\t\t\r\n7\t\tBo\r\n",
        "\u{feff}sep=|\nfirstName|age\nZoë|31\nBo|7\n",
        "Staff, \"all\n\n;;\nFirst Name;Age;\nZoë;31;\n;;\nBo; 7 ;\n",
        "first_name, age\r Zoë, 31\r\"Bo\" , \"7\"\r",
        "first_name,age\nZoë,31\n\u{feff}first_name,age\nBo,7\n",
    ] {
        script(PEOPLE).input(saved).prints_once("Zoë:31\nBo:7\n");
    }
    let files = script(PEOPLE).file("a", "first_name,age\nZoë,31").file("b", "").file("c", "age;first name\n7;Bo");
    files.prints("Zoë:31\nBo:7\n");
}

#[test]
fn damage_is_named_and_located() {
    for (saved, message) in [
        ("First Name,age,first name €\n", r#":1: columns 1 ("First Name") and 3 ("first name €") both name the field"#),
        (
            "Title\nname;age\n",
            r#":2: no header row found: the nearest is "name;age", which has no column for `first_name`"#,
        ),
        ("first_name,age,5\" disk\na,1,b\n", ":1: the header row has a stray"),
        ("first_name|age\n", "give it as an argument"),
        ("first_name,age,x;first_name;age\n", r#"the separator could be "," or ";""#),
        ("first_name,age\na,b,1\n", ":2:5: this row has 3 cells, and the header has 2"),
        ("first_name,age\na\n", ":2:2: this row has 1 cell,"),
        ("first_name,age\na,\"1\nb,2\n", ":2:3: this quote is never closed"),
        ("first_name,age\n\"a,1\n\"b\",2\n", ":2:1: this quote is not closed, or else the one on line 3"),
        ("first_name,age\n5\" disk,1\n", ":2:2: stray quote"),
        ("first_name,age\n\"a\nbé\",old\n", r#":3:5: the cell "old" for the field `age` is not an Int"#),
        ("first_name,age\na,\n", "may be empty is an Option"),
    ] {
        script(PEOPLE).input(saved).ends(3, message).prints_once("");
    }
    script("for _ in csv::rows[(n: Float)](`;`) {}").input("n\n1,5").ends(3, "a decimal comma").prints_once("");
    script("for _ in csv::rows[(n: /a\"b/)]() {}").input("n\n\"a\"\"c\"").ends(3, ":2:5:").prints("");
    script("for _ in csv::records(`ab`) {}").ends(3, "one ASCII character").prints_once("");
    script("for _ in csv::rows[(n: List[Str])]() {}").ends(1, "no cell can hold").prints_once("");
    let endless = format!("first_name,age\na,\"{}", "x".repeat(65 << 20));
    script(PEOPLE).input(endless).ends(4, ":2:3: this quote is not closed within").prints_once("");
}

#[test]
fn optional_fields_take_empty_cells_and_absent_columns() {
    let source = r#"for r in csv::rows[(a: Option[Float], b: Bool, c: Option[Str])]() {
        println("${r.a ?? -1.0} ${r.b} ${r.c ?? "none"}") }"#;
    script(source).input("a,b\n1.5,TRUE\n ,false\n").prints("1.5 true none\n-1 false none\n");
}

#[test]
fn rows_by_position_find_their_separator() {
    script(CELLS).input("Prices, 2024\na;b\nx;1,5\ny;2\n").prints_once("Prices, 2024\na|b\nx|1,5\ny|2\n");
    script(CELLS).input("x;1,5\ny;2,5\n").ends(3, "the separator could be").prints_once("");
    script(format!("read_line()\n{CELLS}")).input("skip\r\n\"a\r\nb\",c\r\n").prints_once("a\r\nb|c\n");
}

#[test]
fn a_named_file_can_be_joined() {
    let source = r#"for a in csv::rows[(k: Str)]() {
        for b in csv::file_rows[(k: Str, v: Int)]("b") { if a.k == b.k { println("${b.v}") } }
        for cells in csv::file_records("b", ",") { println(cells[0] ?? ""); break }
        break }"#;
    script(source).file("a", "k\ny\n").file("b", "k;v\nx;1\ny;2\n").prints("2\nk;v\n");
}

/// Several blocks' worth, so that every kind of place in a row falls on a boundary for some seed.
fn random_rows(random: &mut fastrand::Rng) -> Vec<Vec<String>> {
    let pieces = ["a", "bcdefghij", "é", " ", ",", ";", "\t", "\"", "\n", "\r", "\r\n", "=", "-", "1"];
    let mut cell = || (0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
    (0..20_000).map(|_| vec![cell(), cell(), cell()]).filter(|row| !row.concat().trim().is_empty()).collect()
}

fn through(source: &str, saved: &[u8]) -> Vec<Vec<String>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, saved).unwrap();
    let ended = relam().args(["-e", source]).arg(file.path()).output().unwrap();
    assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    let rows = ReaderBuilder::new().has_headers(false).from_reader(&ended.stdout[..]).into_records();
    rows.map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[test]
fn rows_survive_the_csv_crate_in_both_directions() {
    for seed in 0..6 {
        let rows = random_rows(&mut fastrand::Rng::with_seed(seed as u64));
        let mut writer = WriterBuilder::new()
            .delimiter(b",;\t"[seed % 3])
            .terminator([Terminator::CRLF, Terminator::Any(b'\n')][seed % 2])
            .quote_style([QuoteStyle::Necessary, QuoteStyle::Always][seed / 4])
            .from_writer(Vec::new());
        writer.write_record(["a", "b", "c"]).unwrap();
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let saved = writer.into_inner().unwrap();
        let by_header = "for r in csv::rows[(a: Str, b: Str, c: Str)]() { println(csv::row([r.a, r.b, r.c])) }";
        assert!(through(by_header, &saved) == rows, "seed {seed}");

        let safe = through("for cells in csv::records() { println(csv::safe_row(cells)) }", &saved);
        assert_eq!(safe.len(), rows.len() + 1);
        for (written, cell) in safe[1..].iter().flatten().zip(rows.iter().flatten()) {
            let is_formula = cell.trim_start_matches(' ').starts_with(['=', '-', '\t', '\r', '\n']);
            let apostrophe = if is_formula && cell.parse::<i64>().is_err() { "'" } else { "" };
            assert_eq!(*written, format!("{apostrophe}{cell}"));
        }
    }
}

#[test]
fn types_prove_the_width_and_that_nothing_is_a_formula() {
    let two = r#"output (csv::Field csv::Next "\n")*; for s in lines() { println("${csv::field(s)},${"#;
    script(format!("{two}csv::field(s)}}\") }}")).input("a,b").prints_once("\"a,b\",\"a,b\"\n");
    script(format!("{two}s}}\") }}")).ends(1, "output-mismatch").prints_once("");
    script("output csv::SafeField; print(csv::field(read_line()))").ends(1, "output-mismatch").prints_once("");
    script(r#"print(csv::row([""]))"#).prints_once("\"\"");
}
