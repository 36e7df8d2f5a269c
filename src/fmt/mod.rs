//! The formatter.
//!
//! Line breaks mean something in Relam, so they stay where the author put them, and only the white space around the
//! tokens changes. `layout` walks the tree and says where each token goes, and `page` writes the lines.

mod layout;
mod page;
mod spacing;

use rowan::{NodeOrToken, WalkEvent};

use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::syntax::{Kind, Node, parse_script};

/// The script laid out in the standard way, or else its syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let parsed = parse_script(file, text);
    if parsed.diagnostics.iter().any(Diagnostic::is_error) {
        return Err(parsed.diagnostics);
    }
    let formatted = layout::lay_out(&parsed.tree);
    match first_difference(file, &parsed.tree, &formatted) {
        None => Ok(formatted),
        Some(start) => Err(vec![
            Diagnostic::error(
                Code::Syntax,
                Span { file, start, end: start },
                "formatting would change the script here",
            )
            .note("this is a bug in Relam, and the script is left as it is")
            .help("brackets around this part may get past it"),
        ]),
    }
}

/// Where in `tree` the formatted text stops being the same script.
fn first_difference(file: FileId, tree: &Node, formatted: &str) -> Option<u32> {
    let again = parse_script(file, formatted);
    let mut new = substance(&again.tree).map(|(_, part)| part);
    let differing = substance(tree).find(|(_, part)| new.next().as_ref() != Some(part));
    let refused = again.diagnostics.iter().any(Diagnostic::is_error);
    differing.map(|(offset, _)| offset).or(refused.then_some(0))
}

#[derive(PartialEq)]
enum Part {
    Start(Kind),
    Token(Kind, String),
    End,
}

/// All of a tree but its white space, with the offset of each part.
fn substance(tree: &Node) -> impl Iterator<Item = (u32, Part)> {
    tree.preorder_with_tokens().filter_map(|event| match event {
        WalkEvent::Enter(NodeOrToken::Node(node)) => Some((node.text_range().start().into(), Part::Start(node.kind()))),
        WalkEvent::Leave(NodeOrToken::Node(node)) => Some((node.text_range().end().into(), Part::End)),
        WalkEvent::Enter(NodeOrToken::Token(leaf)) if leaf.kind() != Kind::Space => {
            Some((leaf.text_range().start().into(), Part::Token(leaf.kind(), spacing::spelling(&leaf).into_owned())))
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Sources;

    #[test]
    fn a_layout_that_changes_the_script_is_noticed() {
        let file = Sources::default().add("", "");
        let difference = |old, new| first_difference(file, &parse_script(file, old).tree, new);
        assert_eq!(difference("f( x ) # a ", "f(x)  # a\n"), None);
        assert_eq!(difference("x\n-1", "x - 1"), Some(0));
        assert_eq!(difference("f(x) # a", "f(x)"), Some(5));
        assert_eq!(difference("f(\"a  b\")", "f(\"a b\")"), Some(3));
        assert_eq!(difference("f(x)", "f(x)\ng(x)"), Some(4));
    }
}
