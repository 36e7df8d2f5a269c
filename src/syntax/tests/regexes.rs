//! What regex literals mean.

use super::{assert_alike, parse};
use crate::regular::CharSet;
use crate::syntax::ast::{Pattern, PatternKind, StatementKind};
use crate::syntax::regex::{Look, Regex};

fn regex(literal: &str) -> Regex {
    match parse(&format!("output {literal}")).value.statements.remove(0).kind {
        StatementKind::Output(Pattern { kind: PatternKind::Regex(regex), .. }) => regex,
        other => panic!("{literal} is {other:?}"),
    }
}

fn class(literal: &str) -> CharSet {
    let Regex::Class(set) = regex(literal) else { panic!("{literal} is not a class") };
    set
}

#[test]
fn classes_hold_the_right_characters() {
    for (literal, inside, outside) in [
        (r"/\d/", "09", "٣a"),
        (r"/\d/u", "0٣", "a"),
        (r"/\w/i", "aZ_", "é\u{212a}"),
        (r"/\s/", " \t\n\u{b}\u{c}\r", "\u{a0}"),
        (r"/(?-u)\W/u", "é日", "a"),
        (r"/[^\d]/", "٣😀\n", "1"),
        ("/./", "\r😀", "\n"),
        ("/./s", "\n", ""),
        ("/é/i", "éÉ", "e"),
        ("/[^k]/i", "j", "kK\u{212a}"),
        ("/[[:^lower:]]/i", "1", "aA"),
        (r"/\P{Lu}/i", "1", "aA"),
        (r"/\p{Zl}/", "\u{2028}", "a"),
        (r"/[\p{Greek}&&\p{Ll}--α]/", "β", "αΒb"),
        ("/[a-c~~b-d]/", "ad", "bc"),
        ("/[]/[:digit:]]/", "]/1", "["),
        (r"/\xff/", "ÿ", "f"),
    ] {
        let set = class(literal);
        assert!(inside.chars().all(|c| set.contains(c)), "{literal}");
        assert!(!outside.chars().any(|c| set.contains(c)), "{literal}");
    }
}

#[test]
fn flags_last_to_the_end_of_their_group() {
    assert_alike(&[
        ("output /(a(?i)b|c)d/", "output /(a[bB]|[cC])d/"),
        ("output /a(?-i:b)/i", "output /[aA]b/"),
        ("output /(?U)a*b*?/", "output /a*?b*/"),
        ("output /a # first\r\n  b\n/x", "output /ab/"),
        ("output /^$/", r"output /\A\z/m"),
    ]);
}

#[test]
fn the_shape_is_kept_as_written() {
    assert!(matches!(regex("/a|ab|a/"), Regex::Choice(branches) if branches.len() == 3));
    assert!(matches!(regex("/(?<x>a)/"), Regex::Bind { name, .. } if (name.span.start, name.span.end) == (11, 12)));
    assert!(matches!(regex("/$/m"), Regex::Look(Look::LineEnd)));
    assert!(matches!(regex(r"/\b/"), Regex::Look(Look::Word { word, .. }) if !word.contains('é')));
    assert!(
        matches!(regex(r"/\</u"), Regex::Look(Look::Word { word, allowed: [[false, true], [false, false]] }) if word.contains('é'))
    );
}
