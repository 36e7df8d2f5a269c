//! The standard modules, against independent readers on generated and mutated texts.

mod cli_harness;
mod std_modules {
    mod escapes;
    mod log;
    mod net;
    mod time;
}

use cli_harness::printed_by;
use fastrand::Rng;
use serde_json::Value;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// Every other text has a character or two put in, dropped or changed.
fn samples(seed: u64, alphabet: &str, generate: impl Fn(&mut Rng) -> String) -> Vec<String> {
    let mut random = Rng::with_seed(seed);
    let alphabet: Vec<char> = alphabet.chars().collect();
    let sample = |_| {
        let mut text: Vec<char> = generate(&mut random).chars().collect();
        for _ in 0..random.choice([0, 0, 1, 2]).unwrap() {
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..2));
            text.splice(start..end, random.choice(&alphabet).copied().filter(|_| random.bool()));
        }
        text.into_iter().collect()
    };
    (0..6000).map(sample).collect()
}

/// Asserts that each type holds just the texts that the oracle says, and that both answers are well tried.
fn assert_agree<const N: usize>(types: [&str; N], texts: &[String], oracle: impl Fn(&str) -> [bool; N]) {
    let tests = types.map(|name| format!(r#"print(if text is {name} {{ "1" }} else {{ "0" }})"#)).join("\n");
    // The bar keeps a final carriage return from being read as part of the line break.
    let script = format!("for line in lines() {{ if line is text \"|\" {{\n{tests}\n println(\"\") }} }}");
    let printed = printed_by(&script, &texts.iter().map(|text| format!("{text}|\n")).collect::<String>());
    assert_eq!(printed.lines().count(), texts.len());
    let mut members = [0; N];
    for (text, answers) in texts.iter().zip(printed.lines()) {
        for (index, expected) in oracle(text).into_iter().enumerate() {
            assert_eq!(answers.as_bytes()[index] == b'1', expected, "{text:?} is {}", types[index]);
            members[index] += usize::from(expected);
        }
    }
    assert!(members.iter().all(|&count| count > 100 && count < texts.len() - 100), "{members:?}");
}

fn json_string(random: &mut Rng) -> String {
    let pieces = ["a", "é", "😀", " ", "/", "\u{7f}", "\\\"", "\\\\", "\\/", "\\b", "\\n", "\\t", "\\u00E9", "[", "}"];
    format!("\"{}\"", (0..random.usize(..3)).map(|_| pick(random, &pieces)).collect::<String>())
}

fn json(random: &mut Rng, depth: usize) -> String {
    let space = |random: &mut Rng| pick(random, &["", "", "", " ", "\t", "\r "]);
    let (open, close) = match random.usize(..if depth == 0 { 2 } else { 6 }) {
        0 => return json_string(random),
        1 => return pick(random, &["true", "false", "null", "0", "-0", "12", "-1.50", "0e0", "2E+1", "1.0e-2"]).into(),
        2 | 3 => ("[", "]"),
        _ => ("{", "}"),
    };
    let count = random.usize(..3);
    let entry = |_| {
        let key =
            if open == "{" { [space(random), &json_string(random), space(random), ":"].concat() } else { "".into() };
        [&key, space(random), &json(random, depth - 1), space(random)].concat()
    };
    let entries: Vec<String> = (0..count).map(entry).collect();
    [open, space(random), &entries.join(","), close].concat()
}

/// Counted on the text, since a repeated key drops a member from the value.
fn nesting(valid_json: &str) -> usize {
    let unescaped = valid_json.replace("\\\\", "").replace("\\\"", "");
    let (mut depth, mut deepest) = (0, 0);
    for c in unescaped.split('"').step_by(2).flat_map(str::chars) {
        depth = depth + usize::from("[{".contains(c)) - usize::from("]}".contains(c));
        deepest = deepest.max(depth);
    }
    deepest
}

#[test]
fn json_types_agree_with_serde_json() {
    let mut texts = samples(1, "\"\\[]{},:019-+.eEu/ \t\r\u{c}\u{1}\u{a0}tx'", |random| json(random, 5));
    // The grammar allows huge numbers and lone surrogates, which serde_json cannot hold.
    let beyond = |error: serde_json::Error| {
        ["out of range", "surrogate", "hex escape"].iter().any(|why| error.to_string().contains(why))
    };
    texts.retain(|text| !serde_json::from_str::<Value>(text).is_err_and(beyond));
    assert!(texts.iter().filter(|text| serde_json::from_str::<Value>(text).is_ok() && nesting(text) == 5).count() > 50);
    assert_agree(["json::Value", "json::Object", "json::Array", "json::String", "json::Number"], &texts, |text| {
        let value = serde_json::from_str::<Value>(text).ok().filter(|_| text.trim() == text && nesting(text) <= 4);
        let is = |test: fn(&Value) -> bool| value.as_ref().is_some_and(test);
        [value.is_some(), is(Value::is_object), is(Value::is_array), is(Value::is_string), is(Value::is_number)]
    });
}

#[test]
fn json_quote_agrees_with_serde_json() {
    let text: String = ('\0'..='\u{ff}').chain("\u{2028}😀\\\\\"\"".chars()).collect();
    let script = r#"output json::String json::String; print(json::quote(read_all())); print(json::quote(""))"#;
    assert_eq!(printed_by(script, &text), format!("{}\"\"", Value::from(text.as_str())));
}

fn ipv4(random: &mut Rng) -> String {
    let octet = |_| random.choice([0, 9, 10, 99, 100, 199, 200, 249, 250, 255, 256]).unwrap().to_string();
    [(); 4].map(octet).join(".")
}

fn ipv6(random: &mut Rng) -> String {
    let groups = |random: &mut Rng, count: usize| -> Vec<String> {
        (0..count).map(|_| pick(random, &["0", "00", "a", "1F", "db8", "ffff", "0001"]).to_owned()).collect()
    };
    let before = random.bool().then(|| random.usize(..9));
    let after = if before.is_some() { random.usize(..8) } else { random.usize(6..10) };
    let mut tail = groups(random, after);
    tail.extend((random.usize(..3) == 0).then(|| ipv4(random)));
    before.map_or(String::new(), |count| groups(random, count).join(":") + "::") + &tail.join(":")
}

#[test]
fn net_types_agree_with_the_standard_library() {
    let texts =
        samples(2, "::..0015afgF %٣", |random| if random.usize(..4) == 0 { ipv4(random) } else { ipv6(random) });
    assert_agree(["net::Ipv4", "net::Ipv6", "net::Ip"], &texts, |text| {
        [text.parse::<Ipv4Addr>().is_ok(), text.parse::<Ipv6Addr>().is_ok(), text.parse::<IpAddr>().is_ok()]
    });
}
