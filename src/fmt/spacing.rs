//! What stands between two tokens on one line.

use std::borrow::Cow;

use crate::syntax::{Kind, Leaf};

/// A token as it is written out.
pub fn spelling(leaf: &Leaf) -> Cow<'_, str> {
    match leaf.kind() {
        Kind::Comment => leaf.text().trim_ascii_end().into(),
        Kind::Count => leaf.text().replace(' ', "").into(),
        _ => leaf.text().into(),
    }
}

/// Whether a space goes between two tokens. `holder` is the innermost node that holds both.
pub fn is_spaced(left: &Leaf, holder: Kind, right: &Leaf) -> bool {
    match (left.kind(), holder, right.kind()) {
        (_, Kind::Text | Kind::Hole, _) | (Kind::OpenBrace, _, Kind::CloseBrace) => false,
        (Kind::OpenBrace, ..) | (.., Kind::CloseBrace) => true,
        (Kind::OpenParen | Kind::OpenBracket, ..) | (.., Kind::CloseParen | Kind::CloseBracket) => false,
        (.., Kind::Comma | Kind::Semicolon | Kind::Colon) => false,
        (Kind::Not, ..) => true,
        // `1 .0` is not `1.0`.
        (Kind::Int, Kind::FieldAccess, Kind::Dot) => parent_kind(left) == Some(Kind::Literal),
        (Kind::Less, Kind::Element, _) | (_, Kind::Element, Kind::Greater | Kind::OpenBracket) => false,
        (Kind::DotDot, Kind::Binary, _) | (_, Kind::Binary, Kind::DotDot) => false,
        (_, Kind::Call | Kind::MethodCall | Kind::FieldAccess | Kind::Index | Kind::Path | Kind::Prefix, _) => false,
        (_, Kind::Named | Kind::Bind | Kind::Repeat | Kind::SomePattern | Kind::TypeOf | Kind::Literal, _) => false,
        (_, Kind::Tags | Kind::Attribute, _) => false,
        (.., Kind::OpenParen | Kind::OpenBracket) => {
            !matches!(parent_kind(right), Some(Kind::Parameters | Kind::TypeParameters))
        }
        _ => true,
    }
}

fn parent_kind(leaf: &Leaf) -> Option<Kind> {
    leaf.parent().map(|parent| parent.kind())
}
