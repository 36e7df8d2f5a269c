//! What the checker says of a broken script, less what only follows from the parts that could not be read.

use std::collections::BTreeMap;

use super::outline::{broken_parts, token_at, words};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::syntax::{Kind, Node, parse_script};

pub fn without_echoes(mut causes: Vec<Diagnostic>, found: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    if !causes.iter().any(Diagnostic::is_error) || found.is_empty() {
        return [causes, found].concat();
    }
    let mut places: BTreeMap<FileId, Vec<Span>> = BTreeMap::new();
    causes.iter().filter(|it| it.is_error()).for_each(|it| places.entry(it.span.file).or_default().push(it.span));
    let (mut broken, mut conditions) = (Vec::new(), foldhash::HashSet::default());
    for (file, places) in places {
        let tree = parse_script(file, sources.text(file)).tree;
        for part in broken_parts(&tree, places.into_iter()) {
            broken.push(part);
            conditions.extend(conditions_around(&tree, part));
        }
    }
    let words_in = |span: Span| words(sources.snippet(span)).map(|(_, word)| word);
    let mentioned: foldhash::HashSet<&str> = broken.iter().flat_map(|&part| words_in(part)).collect();
    // A function whose head is broken may have lost parameters.
    let name_of_function = |&part: &Span| {
        let mut head = words_in(part).skip_while(|&word| word == "pub");
        head.next().filter(|&word| word == "fn").and(head.next())
    };
    let functions: Vec<&str> = broken.iter().filter_map(name_of_function).collect();
    // A broken branch may have been meant to leave, and so to narrow what its condition tests.
    let tested: foldhash::HashSet<&str> = conditions.into_iter().flat_map(words_in).collect();
    // The head of a `match` whose brace is never closed.
    let is_before_broken = |span: Span| {
        let mut after = broken.iter().filter(|part| part.file == span.file && span.end <= part.start);
        after.any(|part| sources.snippet(Span { start: span.end, end: part.start, ..span }).trim_start().is_empty())
    };
    let is_echo = |diagnostic: &Diagnostic| {
        let span = diagnostic.span;
        let follows = match diagnostic.code {
            Code::UnknownName => mentioned.contains(sources.snippet(span)),
            // These are about all that a script does, or about what stands round a statement.
            Code::OutputMismatch => diagnostic.fix.is_none(),
            Code::InputMismatch | Code::UnusedValue | Code::UnreachableArm | Code::Misplaced => true,
            Code::NonExhaustive if is_before_broken(span) => true,
            Code::TypeMismatch | Code::NonExhaustive if words_in(span).any(|word| tested.contains(word)) => true,
            _ => words_in(span).any(|word| functions.contains(&word)),
        };
        follows || broken.iter().any(|part| part.file == span.file && part.start <= span.end && span.start <= part.end)
    };
    causes.extend(found.into_iter().filter(|diagnostic| !is_echo(diagnostic)));
    causes.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    causes
}

/// Those of the `if`s that a part lies in.
fn conditions_around(tree: &Node, part: Span) -> impl Iterator<Item = Span> {
    let around = token_at(tree, part.start as usize).into_iter().flat_map(|token| token.parent_ancestors());
    let conditions = around.filter(|node| node.kind() == Kind::IfExpr).filter_map(|node| node.first_child());
    conditions.map(move |it| Span { start: it.text_range().start().into(), end: it.text_range().end().into(), ..part })
}
