//! `relam::regex`, as another crate sees it.

use relam::regex::{Code, Error, ErrorKind, Node, Parser, Policy, Regex, Rule, Transform, Tree, Value};

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).unwrap()
}

fn greedy(pattern: &str, text: &str) -> Tree {
    regex(pattern).parser(Policy::Greedy).unwrap().parse(text).unwrap()
}

fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> (ErrorKind, Option<usize>) {
    let error = result.unwrap_err();
    (error.kind(), error.offset())
}

/// Codes are stored by users. A row here may be added, and never changed.
#[test]
fn stored_codes_keep_their_meaning() {
    for (pattern, text, code) in [
        ("", "", ""),
        ("abc", "abc", ""),
        ("a*", "aaa", "0001"),
        ("a*?", "aaa", "0001"),
        ("(aa|a)*", "aaa", "00011"),
        ("a|b|c", "a", "0"),
        ("a|b|c", "b", "10"),
        ("a|b|c", "c", "11"),
        ("(a|b)|c", "b", "01"),
        ("a?", "a", "0"),
        ("a?", "", "1"),
        ("a??", "a", "1"),
        ("(?U)a?", "a", "1"),
        ("a+", "aa", "01"),
        ("(a|b){0}", "", ""),
        ("(a|b){3}", "abb", "011"),
        ("a{2,}", "aaa", "01"),
        ("a{1,3}", "a", "1"),
        ("a{1,3}", "aa", "01"),
        ("a{1,3}", "aaa", "00"),
        ("a{1,3}?", "aa", "10"),
        ("(?<x>a|b)+", "ba", "1001"),
        (r"^\ba\b$", "a", ""),
        ("[ab]", "b", "1"),
        ("[edcba]+", "eb", "10000011"),
        (r"\d", "9", "1001"),
        (r"\w", "_", "100100"),
        (r"\s", " ", "101"),
        ("(?i)a", "a", "1"),
        ("(?i)k", "\u{212a}", "10"),
        (".", "a", "000000000000001100000"),
        ("(?s).", "a", "000000000000001100001"),
        ("(?s).", "\u{e000}", "000001101100000000000"),
        ("[^a]", "\u{10ffff}", "100001111011111111110"),
    ] {
        assert_eq!(greedy(pattern, text).code().to_string(), code, "/{pattern}/ on {text:?}");
        assert_eq!(regex(pattern).decode(&code.parse().unwrap()).unwrap(), greedy(pattern, text));
    }
}

/// The classes that come from Unicode's tables are part of the format too, so a newer Unicode must be noticed.
#[test]
fn stored_codes_follow_unicode_16() {
    assert_eq!(greedy(r"\p{Age=16.0}", "\u{1fae9}").flatten(), "\u{1fae9}");
    assert_eq!(fault(Regex::new(r"\p{Age=17.0}")), (ErrorKind::Syntax, Some(0)));
}

#[test]
fn a_code_may_have_an_empty_iteration() {
    let tree = regex("(a?)*").decode(&"01001".parse().unwrap()).unwrap();
    assert_eq!(shown(tree.root()), "[1:inr (), 1:inl a]");
}

fn shown(node: Node) -> String {
    match node.value() {
        Value::Empty => "()".to_owned(),
        Value::Char(c) => c.to_string(),
        Value::Left(inner) => format!("inl {}", shown(inner)),
        Value::Right(inner) => format!("inr {}", shown(inner)),
        Value::Pair(first, second) => format!("<{}, {}>", shown(first), shown(second)),
        Value::List(entries) => format!("[{}]", entries.map(shown).collect::<Vec<_>>().join(", ")),
        Value::Group { name: Some(name), body, .. } => format!("{name}:{}", shown(body)),
        Value::Group { number, body, .. } => format!("{number}:{}", shown(body)),
        other => panic!("{other:?} is new"),
    }
}

#[test]
fn a_tree_has_the_shape_of_its_regex() {
    let tree = greedy("(?<x>é|b|c)+(d)?$", "cé");
    assert_eq!(shown(tree.root()), "<<x:inr inr c, [x:inl é]>, <inr (), ()>>");
    let Value::Pair(first, second) = tree.root().value() else { panic!() };
    assert_eq!([first.flatten(), second.flatten()], ["cé", ""]);
}

#[test]
fn errors_are_values_with_a_place() {
    let decode = |pattern, code: &str| fault(code.parse::<Code>().and_then(|code| regex(pattern).decode(&code)));
    assert_eq!(fault(Regex::new("ab(c")), (ErrorKind::Syntax, Some(2)));
    assert_eq!(fault(Regex::new("(a{2000}){2000}")).0, ErrorKind::TooLarge);
    assert_eq!(decode("a*", "00"), (ErrorKind::BadCode, Some(2)));
    assert_eq!(decode("a*", "011"), (ErrorKind::BadCode, Some(2)));
    assert_eq!(decode("a*", "0x"), (ErrorKind::BadCode, Some(1)));
    assert_eq!(decode("a?[a-e]", "0101"), (ErrorKind::BadCode, Some(1)));
    assert_eq!(decode("a?^b", "0"), (ErrorKind::BadCode, Some(1)));
    for policy in [Policy::Greedy, Policy::Posix] {
        let error = regex("é+b").parser(policy).unwrap().parse("ééc").unwrap_err();
        assert_eq!(error.to_string(), "at byte 4: found \"c\", expected one of [bé]");
    }
}

#[test]
fn everything_can_go_to_another_thread() {
    fn shared<T: Send + Sync>() {}
    shared::<(Regex, Tree, Code, Rule, Transform, Error)>();
    let mut parser: Parser = regex("a*").parser(Policy::Posix).unwrap();
    let long = "a".repeat(1_000_000);
    let tree = std::thread::spawn(move || parser.parse(&long).unwrap()).join().unwrap();
    let Value::List(entries) = tree.root().value() else { panic!() };
    assert_eq!(entries.count(), 1_000_000);
}

/// Example 11 of the crash course: `(id × fromDot)* × id × fromComma × id`.
#[test]
fn a_scandinavian_numeral_becomes_an_english_one() {
    let (scandinavian, english) = (r"(\d+\.)*\d+,\d+", r"(\d+,)*\d+\.\d+");
    let (id, from_dot, from_comma) = (Rule::identity, Rule::constant(","), Rule::constant("."));
    let thousands = Rule::star(Rule::product(id(), from_dot));
    let rule = Rule::product(thousands, Rule::product(id(), Rule::product(from_comma, id())));
    let transform = Transform::new(&regex(scandinavian), &regex(english), &rule).unwrap();
    for (given, wanted) in [("1.234.567,89", "1,234,567.89"), ("0,5", "0.5")] {
        assert_eq!(transform.apply(&greedy(scandinavian, given)).unwrap(), greedy(english, wanted));
    }
    assert_eq!(fault(transform.apply(&greedy(english, "0.5"))), (ErrorKind::TypeMismatch, None));
}

#[test]
fn a_sum_keeps_its_side_and_a_constant_brings_its_own_tree() {
    let (source, target) = (r"(\d+|NULL|x*)*", r"(?<cell>\d+|(-|0)+|)*");
    let rule = Rule::star(Rule::sum(Rule::identity(), Rule::sum(Rule::constant("-0"), Rule::constant(""))));
    let transform = Transform::new(&regex(source), &regex(target), &rule).unwrap();
    let tree = transform.apply(&greedy(source, "NULLxx7")).unwrap();
    assert_eq!(shown(tree.root()), "[cell:inr inl <2:inl -, [2:inr 0]>, cell:inr inr (), cell:inl <7, []>]");
    assert_eq!(regex(target).decode(&tree.code()).unwrap(), tree);
}

#[test]
fn a_rule_that_does_not_fit_is_refused() {
    let why = |source, target, rule| Transform::new(&regex(source), &regex(target), &rule).unwrap_err().to_string();
    let pair = || Rule::product(Rule::identity(), Rule::identity());
    assert_eq!(why("ab", "ac", pair()), "the rule's `identity` number 2 does not fit: the two regexes differ there");
    assert_eq!(
        why("a*", "ab", pair()),
        "the rule's `product` number 1 does not fit: it meets a star in the source and a concatenation in the target"
    );
    assert_eq!(
        why("a", "b", Rule::constant("c")),
        "the rule's `constant` number 1 does not fit: the target does not match \"c\" there"
    );
    let rule = Rule::product(Rule::identity(), Rule::constant(""));
    let anchored = Transform::new(&regex("a?b"), &regex("a?^"), &rule).unwrap();
    assert_eq!(anchored.apply(&greedy("a?b", "b")).unwrap().flatten(), "");
    assert_eq!(fault(anchored.apply(&greedy("a?b", "ab"))).0, ErrorKind::TypeMismatch);
}
