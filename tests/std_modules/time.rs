//! Dates, against jiff.

use crate::cli_harness::printed_by;
use crate::{assert_agree, pick, samples};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};

#[test]
fn dates_know_their_months() {
    let texts = samples(1, "0123", |random| {
        let year = pick(random, &["0000", "1900", "1996", "2000", "2023", "2024", "2100"]);
        format!("{year}-{:02}-{:02}", random.u8(1..13), random.u8(27..32))
    });
    assert_agree(["time::Date"], &texts, |text| [text.parse::<Date>().is_ok_and(|date| date.to_string() == text)]);
}

#[test]
fn moments_are_read_converted_and_written_as_jiff_does() {
    const ALL: &str = "%Y %y %m %d %e %j %H %I %M %S %p %b %B %a %A %z %:z %s %F %T %%";
    let formats = ["%d/%b/%Y:%T %z", "%A, %e %B %Y %I:%M:%S %p %:z", "%Y%j%H%M%S%z", "%s %z", ALL];
    let mut random = fastrand::Rng::with_seed(2);
    let (mut input, mut expected) = (String::new(), String::new());
    for _ in 0..300 {
        // Often near the end of February, where the arithmetic turns.
        let day: Timestamp = format!("{:04}-03-01T00:00:00Z", random.i16(1..9999)).parse().unwrap();
        let reach = random.choice([2, 300]).unwrap() * 86400;
        let instant = Timestamp::from_second(day.as_second() + random.i64(-reach..reach)).unwrap();
        let zoned =
            instant.to_zoned_datetime(TimeZone::fixed(Offset::from_seconds(random.i32(-48..56) * 900).unwrap()));
        let written = |format: &str| zoned.strftime(&format.replace("%Y", &format!("{:04}", zoned.year()))).to_string();
        let (format, iso) = (pick(&mut random, &formats), written("%Y-%m-%dT%T%:z"));
        input += &format!("{format}|{}|{}\n", written(format), written(formats[0]));
        expected += &format!("{iso} {iso} {} {instant} {instant} {}\n", instant.as_second(), written(ALL));
    }
    let script = format!(
        r#"for line in lines() {{
          if line is format@time::Format "|" text "|" logged@time::LogTime and time::parse(text, format) is Some(t) {{
            let unix = time::to_unix(t)
            print("${{t}} ${{time::from_log(logged) ?? ""}} ${{unix}} ${{time::from_unix(unix) ?? ""}} ")
            println("${{time::to_utc(t)}} ${{time::format(t, "{ALL}")}}")
          }} else {{ println("unread: ${{line}}") }}
        }}"#
    );
    let printed = printed_by(&script, &input);
    assert_eq!(printed.lines().count(), 300);
    printed.lines().zip(expected.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
}

#[test]
fn what_is_impossible_is_none() {
    let cases = [
        (r#"parse("29/02/2024", "%d/%m/%Y")"#, "2024-02-29T00:00:00"),
        (r#"parse("1/2/69 12:05am", "%d/%m/%y %I:%M%p")"#, "1969-02-01T00:05:00"),
        (r#"parse("2024 366 1.250", "%Y %j %S.%f")"#, "2024-12-31T00:00:01.250"),
        (r#"parse("29/02/2023", "%d/%m/%Y")"#, "none"),
        (r#"parse("31/04/2024", "%d/%m/%Y")"#, "none"),
        (r#"parse("2023 366", "%Y %j")"#, "none"),
        (r#"parse("2023 0", "%Y %j")"#, "none"),
        (r#"parse("13 PM", "%I %p")"#, "none"),
        (r#"parse("24:00", "%H:%M")"#, "none"),
        (r#"parse("Mon 2024-02-29", "%a %F")"#, "none"),
        (r#"parse("2024-02-29 ", "%F")"#, "none"),
        (r#"from_log("31/Jun/2015:10:05:03 +0000")"#, "none"),
        (r#"from_iso("20240229T1230+01")"#, "2024-02-29T12:30:00+01:00"),
        (r#"from_iso("2024-02-29 12:30:01,5z")"#, "2024-02-29T12:30:01.5Z"),
        (r#"from_iso("2023-02-29")"#, "none"),
        ("from_unix(-62167219200)", "0000-01-01T00:00:00Z"),
        ("from_unix(-62167219201)", "none"),
        ("from_unix(253402300799)", "9999-12-31T23:59:59Z"),
        ("from_unix(253402300800)", "none"),
        ("from_unix(9223372036854775807)", "none"),
    ];
    let script = cases.map(|(call, _)| format!("println(time::{call} ?? \"none\")\n")).concat();
    assert_eq!(printed_by(&script, "").lines().collect::<Vec<_>>(), cases.map(|case| case.1));
}

#[test]
fn a_literal_format_gives_its_type() {
    let proofs = r#"fn all(t: time::DateTime) {
        prove typeof(time::format(t, "%Y-%m-%d")) == time::Date
        prove typeof(time::format(t, "%FT%T%:z")) <= time::DateTime
        prove typeof(time::format(t, "%H%% é%%Y")) == /([01]\d|2[0-3])% é%Y/
        prove typeof(`"${t}"`) <= json::String
    }"#;
    assert_eq!(printed_by(proofs, ""), "");
}
