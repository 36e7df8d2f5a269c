//! Reads that are held to a type, and the streams that `for` walks.

use super::{Call, Entry, entry, stream};
use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::input::Portion;
use crate::check::program::{Builtin, Expr, MatcherId, Source, TextMatcher};
use crate::check::reading::{Column, Content, Expected, Stream, Unit};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::{Ordered, compile};
use crate::regular::{CharSet, Term};

pub const TABLE: &[Entry] = &[
    entry("read_line[T?]()", read_line),
    entry("read_all[T?]()", read_all),
    stream("lines[T?]()", lines),
    stream("file_lines[T?](path)", lines),
    stream("paragraphs()", paragraphs),
    stream("records[Start]()", records),
    stream("csv::rows[Record](separator?)", rows),
    stream("csv::file_rows[Record](path, separator?)", rows),
    stream("csv::records(separator?)", cells),
    stream("csv::file_records(path, separator?)", cells),
];

type Walked = Outcome<(Source, Type)>;

impl Checker<'_> {
    fn recogniser(&mut self, set: Term) -> Outcome<MatcherId> {
        let automaton = compile(&mut self.sets, &[Ordered::Longest(set)])?;
        self.matchers.push(TextMatcher { automaton, trees: None, binders: Vec::new(), repeats: Vec::new() });
        Ok(MatcherId(self.matchers.len() as u32 - 1))
    }

    /// The test that a text of `given` is in `set`, unless all are.
    fn expected(&mut self, given: Term, set: Term, written: Option<Span>) -> Outcome<Option<Expected>> {
        if self.sets.is_subset(given, set)? {
            return Ok(None);
        }
        let spelling = written
            .map(|span| self.sources.snippet(span).to_owned())
            .filter(|text| !text.contains('\n') && text != "_");
        let name = spelling.unwrap_or_else(|| self.describe_set(set));
        Ok(Some(Expected { matcher: self.recogniser(set)?, name }))
    }
}

/// The texts of `given` that the type argument allows.
fn allowed(checker: &mut Checker, call: &Call, given: Term) -> Outcome<Term> {
    let Some((ty, span)) = call.types.first() else { return Ok(given) };
    let name = call.entry.name();
    let error = |message| Diagnostic::error(Code::TypeMismatch, *span, message);
    let &Type::Sequence(set) = ty else {
        let message = format!("`{name}` reads text, and {} is not a type of text", checker.describe(ty));
        return checker.refuse(error(message).help(r"read the text and convert it, as with /-?\d+/ and `int`"));
    };
    let allowed = if checker.sets.is_subset(set, given)? { set } else { checker.sets.and(set, given) };
    if checker.sets.is_empty(allowed)? {
        let error = error(format!("nothing that `{name}` reads can be of this type"));
        if checker.may_hold_elements(ty)? {
            return checker.refuse(error.help("it reads text; `xml::read` and `xml::each` read elements"));
        }
        return checker.refuse(if given == Term::STR { error } else { error.note("a line does not hold its \"\\n\"") });
    }
    Ok(allowed)
}

fn held_to_type(checker: &mut Checker, call: &Call, given: Term) -> Outcome<(Option<Expected>, Type)> {
    let set = allowed(checker, call, given)?;
    let expected = match call.types.first() {
        Some(&(_, span)) => checker.expected(given, set, Some(span))?,
        None => None,
    };
    Ok((expected, Type::Sequence(set)))
}

fn read(checker: &mut Checker, call: Call, given: Term, untyped: Builtin) -> Outcome<Typed> {
    checker.current.conduct.reads.get_or_insert(call.span);
    let (expected, ty) = held_to_type(checker, &call, given)?;
    let all = untyped == Builtin::ReadAll;
    if let Type::Sequence(texts) = ty {
        checker.perform_read(if all { Portion::Rest } else { Portion::Line }, texts, call.span);
    }
    call.gives(expected.map_or(untyped, |expected| Builtin::ReadTyped { all, expected }), ty)
}

fn read_line(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let line = checker.line();
    read(checker, call, line, Builtin::ReadLine)
}

fn read_all(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    read(checker, call, Term::STR, Builtin::ReadAll)
}

fn walk(checker: &mut Checker, mut call: Call, unit: Unit, item: Type) -> Walked {
    let mut arguments = vec![Expr::None, Expr::None];
    for (index, parameter) in call.entry.parameters().enumerate().take(call.arguments.len()) {
        let (given, dash) = (call.text(checker, index)?, checker.sets.text("-"));
        if parameter == "path" && checker.input.tracked && checker.sets.is_subset(dash, given)? {
            checker.input.opening_it.insert(call.span);
        }
        arguments[usize::from(parameter != "path")] = call.arguments[index].take().code;
    }
    Ok((Source::Stream(Box::new(Stream { unit, span: call.span }), arguments), item))
}

fn lines(checker: &mut Checker, call: Call) -> Walked {
    let line = checker.line();
    match held_to_type(checker, &call, line)? {
        (None, ty) if call.arguments.is_empty() => Ok((Source::Lines, ty)),
        (expected, ty) => walk(checker, call, Unit::Line(expected), ty),
    }
}

/// `first ("\n" later)*`.
fn joined(checker: &mut Checker, first: Term, later: Term) -> Type {
    let line_end = checker.sets.text("\n");
    let next = checker.sets.concat(line_end, later);
    let rest = checker.sets.star(next);
    Type::Sequence(checker.sets.concat(first, rest))
}

fn paragraphs(checker: &mut Checker, call: Call) -> Walked {
    let (line, space) = (checker.line(), checker.sets.class(CharSet::of(" \t\r")));
    let (indent, visible) = (checker.sets.star(space), checker.sets.class(CharSet::of(" \t\r\n").complement()));
    let filled = checker.sets.sequence(&[indent, visible, line]);
    let ty = joined(checker, filled, filled);
    walk(checker, call, Unit::Paragraph, ty)
}

fn records(checker: &mut Checker, call: Call) -> Walked {
    let line = checker.line();
    let start = allowed(checker, &call, line)?;
    // An input's first line starts a record whatever it is.
    let later = checker.sets.minus(line, start);
    let (ty, matcher) = (joined(checker, line, later), checker.recogniser(start)?);
    walk(checker, call, Unit::Record(matcher), ty)
}

fn cells(checker: &mut Checker, call: Call) -> Walked {
    walk(checker, call, Unit::Cells, Type::list(Type::STR))
}

fn rows(checker: &mut Checker, call: Call) -> Walked {
    let (record, span) = call.types[0].clone();
    let error = |message| Diagnostic::error(Code::TypeMismatch, span, message);
    let Type::Record(fields, types) = &record else {
        let message = format!("a row is read as a record, not as {}", checker.describe(&record));
        let help = "name the columns, as in `(name: Str, age: Int)`; `csv::records()` reads cells by position";
        return checker.refuse(error(message).help(help));
    };
    checker.refuse_elements(&record, span, "cannot be read from CSV", "`Str` is any text")?;
    let mut columns = Vec::new();
    for (name, ty) in fields.sorted.iter().zip(types.iter()) {
        let (inner, optional) = if let Type::Option(inner) = ty { (&**inner, true) } else { (ty, false) };
        let content = match *inner {
            Type::Sequence(set) => Content::Text(checker.expected(Term::STR, set, None)?),
            Type::Int => Content::Int,
            Type::Float => Content::Float,
            Type::Bool => Content::Bool,
            _ => {
                let message = format!("the field `{name}` is {}, which no cell can hold", checker.describe(ty));
                return checker.refuse(error(message).help("a cell is text, Int, Float, Bool, or an Option of one"));
            }
        };
        columns.push(Column { name: name.clone(), content, optional });
    }
    walk(checker, call, Unit::Row(columns), record)
}
