//! Regex literals.
//!
//! regex-syntax parses them, but its own translation merges and factors alternatives, which would change what
//! is bound. So the shape is copied here, and only Unicode's tables are looked up through it.

use super::Lowering;
use super::regex_errors::{self, Body};
use crate::diagnostic::{Code, Diagnostic, FileId};
use crate::regular::CharSet;
use crate::syntax::ast::Name;
use crate::syntax::regex::{Look, Regex};
use crate::syntax::tree::Leaf;
use regex_syntax::ast::{self, AssertionKind, Ast, ClassAsciiKind, ClassSetItem, RepetitionKind, RepetitionRange};
use regex_syntax::hir::{self, HirKind};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multi_line: bool,
    dot_all: bool,
    unicode: bool,
    swap_greed: bool,
    crlf: bool,
}

struct Translation<'a> {
    body: Body<'a>,
    flags: Flags,
}

impl Lowering {
    pub(super) fn regex(&mut self, literal: &Leaf) -> Option<Regex> {
        let (text, letters) = literal.text()[1..].rsplit_once('/')?;
        let body = Body { text, file: self.file, start: u32::from(literal.text_range().start()) + 1, in_script: true };
        translate(body, letters).map_err(|diagnostic| self.diagnostics.push(*diagnostic)).ok()
    }
}

/// A regex that stands alone, with no slashes. Its unnamed groups are kept too, with empty names.
pub fn parse_regex(file: FileId, text: &str) -> Result<Regex> {
    translate(Body { text, file, start: 0, in_script: false }, "")
}

fn translate(body: Body, letters: &str) -> Result<Regex> {
    if let Some((at, letter)) = letters.char_indices().find(|&(_, letter)| !"imsxu".contains(letter)) {
        return Err(regex_errors::unknown_flag(body, at, letter).into());
    }
    let flags = Flags {
        ignore_case: letters.contains('i'),
        multi_line: letters.contains('m'),
        dot_all: letters.contains('s'),
        unicode: letters.contains('u'),
        ..Flags::default()
    };
    let mut parser = ast::parse::ParserBuilder::new().ignore_whitespace(letters.contains('x')).build();
    let tree = parser.parse(body.text).map_err(|error| regex_errors::explain(body, &error))?;
    Translation { body, flags }.regex(&tree)
}

impl Translation<'_> {
    fn regex(&mut self, tree: &Ast) -> Result<Regex> {
        Ok(match tree {
            Ast::Empty(_) => Regex::Sequence(Vec::new()),
            Ast::Flags(set) => {
                self.set_flags(&set.flags);
                Regex::Sequence(Vec::new())
            }
            Ast::Literal(literal) => Regex::Class(self.folded(CharSet::single(literal.c))),
            Ast::Dot(_) if self.flags.dot_all => Regex::Class(CharSet::all()),
            Ast::Dot(_) => Regex::Class(CharSet::of(if self.flags.crlf { "\r\n" } else { "\n" }).complement()),
            Ast::Assertion(assertion) => Regex::Look(self.look(assertion)?),
            Ast::ClassUnicode(_) => Regex::Class(self.look_up(tree)?),
            Ast::ClassPerl(class) => Regex::Class(self.perl_class(class)?),
            Ast::ClassBracketed(class) => Regex::Class(self.bracketed(class)?),
            Ast::Repetition(repetition) => self.repetition(repetition)?,
            Ast::Group(group) => self.group(group)?,
            Ast::Alternation(choice) => {
                Regex::Choice(choice.asts.iter().map(|a| self.regex(a)).collect::<Result<_>>()?)
            }
            Ast::Concat(concat) => {
                let mut parts = Vec::with_capacity(concat.asts.len());
                for part in &concat.asts {
                    match part {
                        Ast::Flags(set) => self.set_flags(&set.flags),
                        _ => parts.push(self.regex(part)?),
                    }
                }
                if parts.len() == 1 { parts.remove(0) } else { Regex::Sequence(parts) }
            }
        })
    }

    fn set_flags(&mut self, written: &ast::Flags) {
        let flags = &mut self.flags;
        for (flag, state) in [
            (ast::Flag::CaseInsensitive, &mut flags.ignore_case),
            (ast::Flag::MultiLine, &mut flags.multi_line),
            (ast::Flag::DotMatchesNewLine, &mut flags.dot_all),
            (ast::Flag::Unicode, &mut flags.unicode),
            (ast::Flag::SwapGreed, &mut flags.swap_greed),
            (ast::Flag::CRLF, &mut flags.crlf),
        ] {
            *state = written.flag_state(flag).unwrap_or(*state);
        }
    }

    fn group(&mut self, group: &ast::Group) -> Result<Regex> {
        let outer = self.flags;
        if let Some(flags) = group.flags() {
            self.set_flags(flags);
        }
        let body = self.regex(&group.ast)?;
        self.flags = outer;
        let name = match &group.kind {
            ast::GroupKind::CaptureName { name, .. } => {
                Name { text: name.name.clone(), span: self.body.span(&name.span) }
            }
            ast::GroupKind::CaptureIndex(_) if !self.body.in_script => {
                Name { text: String::new(), span: self.body.span(&group.span) }
            }
            _ => return Ok(body),
        };
        Ok(Regex::Bind { name, body: Box::new(body) })
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Regex> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        let start = repetition.ast.span().start.offset;
        if self.body.in_script && self.body.text[start..].starts_with("${") {
            return Err(regex_errors::hole(self.body, start).into());
        }
        let body = Box::new(self.regex(&repetition.ast)?);
        Ok(Regex::Repeat { body, min, max, lazy: repetition.greedy == self.flags.swap_greed })
    }

    fn look(&self, assertion: &ast::Assertion) -> Result<Look> {
        let allowed = match assertion.kind {
            AssertionKind::StartLine | AssertionKind::EndLine if self.flags.multi_line && self.flags.crlf => {
                let message = "line anchors are not supported under the flag `R`";
                let diagnostic = Diagnostic::error(Code::UnsupportedRegex, self.body.span(&assertion.span), message);
                return Err(diagnostic.help("drop the flag: reading turns each `\\r\\n` into `\\n`").into());
            }
            AssertionKind::StartLine if self.flags.multi_line => return Ok(Look::LineStart),
            AssertionKind::EndLine if self.flags.multi_line => return Ok(Look::LineEnd),
            AssertionKind::StartLine | AssertionKind::StartText => return Ok(Look::Start),
            AssertionKind::EndLine | AssertionKind::EndText => return Ok(Look::End),
            AssertionKind::WordBoundary => [[false, true], [true, false]],
            AssertionKind::NotWordBoundary => [[true, false], [false, true]],
            AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => [[false, true], [false, false]],
            AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => [[false, false], [true, false]],
            AssertionKind::WordBoundaryStartHalf => [[true, true], [false, false]],
            AssertionKind::WordBoundaryEndHalf => [[true, false], [true, false]],
        };
        let word = ast::ClassPerl { span: assertion.span, kind: ast::ClassPerlKind::Word, negated: false };
        Ok(Look::Word { word: self.perl_class(&word)?, allowed })
    }

    /// Never folded, or an ASCII `\w` would take in the Kelvin sign.
    fn perl_class(&self, class: &ast::ClassPerl) -> Result<CharSet> {
        if self.flags.unicode {
            return self.look_up(&Ast::class_perl(class.clone()));
        }
        let members = ascii_class(match class.kind {
            ast::ClassPerlKind::Digit => &ClassAsciiKind::Digit,
            ast::ClassPerlKind::Space => &ClassAsciiKind::Space,
            ast::ClassPerlKind::Word => &ClassAsciiKind::Word,
        });
        Ok(negated_if(class.negated, members))
    }

    fn bracketed(&self, class: &ast::ClassBracketed) -> Result<CharSet> {
        Ok(negated_if(class.negated, self.class_set(&class.kind)?))
    }

    fn class_set(&self, set: &ast::ClassSet) -> Result<CharSet> {
        let operation = match set {
            ast::ClassSet::Item(item) => return self.class_item(item),
            ast::ClassSet::BinaryOp(operation) => operation,
        };
        let (left, right) = (self.class_set(&operation.lhs)?, self.class_set(&operation.rhs)?);
        Ok(match operation.kind {
            ast::ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ast::ClassSetBinaryOpKind::Difference => left.minus(&right),
            ast::ClassSetBinaryOpKind::SymmetricDifference => left.minus(&right).union(&right.minus(&left)),
        })
    }

    fn class_item(&self, item: &ClassSetItem) -> Result<CharSet> {
        Ok(match item {
            ClassSetItem::Empty(_) => CharSet::empty(),
            ClassSetItem::Literal(literal) => self.folded(CharSet::single(literal.c)),
            ClassSetItem::Range(range) => self.folded(CharSet::range(range.start.c, range.end.c)),
            ClassSetItem::Ascii(class) => negated_if(class.negated, self.folded(ascii_class(&class.kind))),
            ClassSetItem::Unicode(class) => self.look_up(&Ast::class_unicode(class.clone()))?,
            ClassSetItem::Perl(class) => self.perl_class(class)?,
            ClassSetItem::Bracketed(class) => self.bracketed(class)?,
            ClassSetItem::Union(union) => {
                let mut ranges = Vec::new();
                for item in &union.items {
                    ranges.extend(self.class_item(item)?.ranges());
                }
                CharSet::from_ranges(ranges)
            }
        })
    }

    fn folded(&self, set: CharSet) -> CharSet {
        if !self.flags.ignore_case {
            return set;
        }
        let ranges = set.ranges().map(|(first, last)| hir::ClassUnicodeRange::new(first, last));
        let mut class = hir::ClassUnicode::new(ranges);
        class.case_fold_simple();
        members(&class)
    }

    /// A class from Unicode's tables.
    fn look_up(&self, class: &Ast) -> Result<CharSet> {
        let mut translator = hir::translate::TranslatorBuilder::new().case_insensitive(self.flags.ignore_case).build();
        let found = translator.translate("", class).map_err(|_| {
            Diagnostic::error(Code::Syntax, self.body.span(class.span()), "Unicode has no such class")
                .help("name a category, script or property, as in `\\p{Lu}`, `\\p{Greek}` or `\\p{Alphabetic}`")
        })?;
        Ok(match found.kind() {
            HirKind::Class(hir::Class::Unicode(class)) => members(class),
            HirKind::Literal(only) => CharSet::of(&String::from_utf8_lossy(&only.0)),
            _ => CharSet::empty(),
        })
    }
}

fn members(class: &hir::ClassUnicode) -> CharSet {
    CharSet::from_ranges(class.iter().map(|range| (range.start(), range.end())))
}

fn negated_if(negated: bool, set: CharSet) -> CharSet {
    if negated { set.complement() } else { set }
}

fn ascii_class(kind: &ClassAsciiKind) -> CharSet {
    let ranges: &[(char, char)] = match kind {
        ClassAsciiKind::Alnum => &[('0', '9'), ('A', 'Z'), ('a', 'z')],
        ClassAsciiKind::Alpha => &[('A', 'Z'), ('a', 'z')],
        ClassAsciiKind::Ascii => &[('\0', '\x7f')],
        ClassAsciiKind::Blank => &[('\t', '\t'), (' ', ' ')],
        ClassAsciiKind::Cntrl => &[('\0', '\x1f'), ('\x7f', '\x7f')],
        ClassAsciiKind::Digit => &[('0', '9')],
        ClassAsciiKind::Graph => &[('!', '~')],
        ClassAsciiKind::Lower => &[('a', 'z')],
        ClassAsciiKind::Print => &[(' ', '~')],
        ClassAsciiKind::Punct => &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
        ClassAsciiKind::Space => &[('\t', '\r'), (' ', ' ')],
        ClassAsciiKind::Upper => &[('A', 'Z')],
        ClassAsciiKind::Word => &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')],
        ClassAsciiKind::Xdigit => &[('0', '9'), ('A', 'F'), ('a', 'f')],
    };
    CharSet::from_ranges(ranges.iter().copied())
}
