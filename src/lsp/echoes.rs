//! What the checker says of a broken script, less what only follows from the parts that could not be read.

use std::collections::BTreeMap;

use super::outline::{broken_parts, words};
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::syntax::parse_script;

pub fn without_echoes(mut causes: Vec<Diagnostic>, found: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    if !causes.iter().any(Diagnostic::is_error) || found.is_empty() {
        return [causes, found].concat();
    }
    let mut places: BTreeMap<FileId, Vec<Span>> = BTreeMap::new();
    causes.iter().filter(|it| it.is_error()).for_each(|it| places.entry(it.span.file).or_default().push(it.span));
    let in_file = |(&file, places): (&FileId, &Vec<Span>)| {
        broken_parts(&parse_script(file, sources.text(file)).tree, places.iter().copied())
    };
    let broken: Vec<Span> = places.iter().flat_map(in_file).collect();
    let words_in = |span: Span| words(sources.snippet(span)).map(|(_, word)| word);
    let mentioned: foldhash::HashSet<&str> = broken.iter().flat_map(|&part| words_in(part)).collect();
    // A function whose head is broken may have lost parameters.
    let name_of_function = |&part: &Span| {
        let mut head = words_in(part).skip_while(|&word| word == "pub");
        head.next().filter(|&word| word == "fn").and(head.next())
    };
    let functions: Vec<&str> = broken.iter().filter_map(name_of_function).collect();
    let is_echo = |diagnostic: &Diagnostic| {
        let span = diagnostic.span;
        let follows = match diagnostic.code {
            Code::UnknownName => mentioned.contains(sources.snippet(span)),
            // These are about all that a script does, or about what stands round a statement.
            Code::OutputMismatch => diagnostic.fix.is_none(),
            Code::InputMismatch | Code::UnusedValue | Code::UnreachableArm | Code::Misplaced => true,
            _ => words_in(span).any(|word| functions.contains(&word)),
        };
        follows || broken.iter().any(|part| part.file == span.file && part.start <= span.end && span.start <= part.end)
    };
    causes.extend(found.into_iter().filter(|diagnostic| !is_echo(diagnostic)));
    causes.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    causes
}
