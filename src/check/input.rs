//! Input effects: what reads take from the input, and on which inputs one can fail.
//!
//! Taking the failures and not the successes makes them compose as output does: a union of branches is safe only
//! where both are, and a wider set is still sound. Two items stand among the characters for what a read learns
//! without taking anything: `<end/>` where it found the input over, and `<more/>` where it found that it was not.

use foldhash::{HashMap, HashSet};

use super::blame::Role;
use super::checker::Checker;
use super::effect::{Effect, Way, Ways};
use super::output::Promise;
use super::program::{Expr, Local, Source};
use super::reading::Unit;
use super::types::Type;
use crate::diagnostic::Span;
use crate::regular::{Algebra, CharSet, Elements, Formula, Graph, Item, Names, Search, Term, Word};
use crate::syntax::ast::Pattern;

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Portion {
    /// By `read_line`, which fails at the end of the input.
    Line,
    /// By a loop, which stops there.
    LineOfLoop,
    Rest,
}

/// A read that has just been performed, in the effect being captured.
#[derive(Clone, Copy)]
pub struct Read {
    /// Of its value.
    span: Span,
    /// The variable that was given that value.
    local: Option<Local>,
    portion: Portion,
    texts: Term,
    /// Its index in `Checker::effects`.
    effect: usize,
}

#[derive(Default)]
pub struct Input<'a> {
    /// Whether anything will ask. If not, reads have no effect.
    pub tracked: bool,
    /// Whether marks and carriage returns are kept.
    pub raw: bool,
    pub claim: Option<Promise>,
    pub last_read: Option<Read>,
    /// What each read allows, unless no type says.
    pub allowed: HashMap<Span, Option<Term>>,
    /// The streams of a file whose path may be `-`.
    pub opening_it: HashSet<Span>,
    reads_rest: bool,
    /// For each `[_]`, the patterns that cover what it may read.
    pub covering: HashMap<Span, Vec<&'a Pattern>>,
}

/// How a stream takes the input.
#[derive(Clone, Copy)]
pub enum Taking {
    Lines(Term),
    /// Several lines at a time, and it never fails.
    Groups,
    /// In a way that no type here describes.
    Parsed,
    /// It reads another file.
    Nothing,
}

fn marker(name: &str, sets: &mut Algebra) -> Term {
    sets.item(Elements::new(&Names::Only(vec![name.into()]), Formula::TRUE).into())
}

impl Checker<'_> {
    /// `item` is the type of what the source gives.
    pub fn taking(&self, source: &Source, item: &Type) -> Taking {
        let unit = match source {
            Source::Lines => &Unit::Line(None),
            Source::Stream(stream, operands) if matches!(operands.first(), None | Some(Expr::None)) => &stream.unit,
            Source::Stream(stream, _) if self.input.opening_it.contains(&stream.span) => return Taking::Parsed,
            _ => return Taking::Nothing,
        };
        match (unit, item) {
            (Unit::Line(_), &Type::Sequence(lines)) => Taking::Lines(lines),
            (Unit::Paragraph | Unit::Record(_), _) => Taking::Groups,
            _ => Taking::Parsed,
        }
    }

    /// What is learned where `at_end()` comes out one way.
    pub fn at_end_is(&mut self, truth: bool) -> Term {
        if self.input.tracked { marker(if truth { "end" } else { "more" }, &mut self.sets) } else { Term::EMPTY }
    }

    /// What is taken to give one of some texts. The last line needs no line end, unless it is empty.
    fn taken(&mut self, portion: Portion, texts: Term) -> Term {
        let (end, line_end) = (self.at_end_is(true), self.sets.text("\n"));
        if portion == Portion::Rest {
            return self.sets.concat(texts, end);
        }
        let filled = self.sets.minus(texts, Term::EMPTY);
        let (ended, last) = (self.sets.concat(texts, line_end), self.sets.concat(filled, end));
        self.sets.or(ended, last)
    }

    pub fn perform_read(&mut self, portion: Portion, texts: Term, span: Span) {
        if !self.input.tracked {
            return;
        }
        let all = if portion == Portion::Rest { Term::STR } else { self.line() };
        let others = self.sets.minus(all, texts);
        let ended = if portion == Portion::Line { self.at_end_is(true) } else { Term::NEVER };
        let (taken, refused) = (self.taken(portion, texts), self.taken(portion, others));
        let failing = self.sets.or(refused, ended);
        self.input.allowed.insert(span, Some(texts));
        self.input.reads_rest |= portion == Portion::Rest;
        self.input.last_read = Some(Read { span, local: None, portion, texts, effect: self.effects.len() });
        let failing = self.mark_even_if_empty(failing, span, Role::Read);
        self.effects.push(Effect::reading(taken, failing));
    }

    /// Takes any part of the input, or all of it, and if `parsed`, may fail whatever it is.
    fn unknown_read(&mut self, parsed: bool, span: Span) -> Effect {
        let (line, line_end, end) = (self.line(), self.sets.text("\n"), self.at_end_is(true));
        let one = self.sets.concat(line, line_end);
        let (lines, all) = (self.sets.repeat(one, 1, None), self.sets.concat(Term::STR, end));
        if !parsed {
            return Effect::reading(self.sets.or(lines, all), Term::NEVER);
        }
        self.input.allowed.insert(span, None);
        Effect::reading(self.sets.or(Term::STR, all), self.mark_even_if_empty(Term::EMPTY, span, Role::Read))
    }

    /// The read at the start of a loop's turn. `span` is that of the stream.
    pub fn perform_turn(&mut self, taking: Taking, span: Span) {
        match taking {
            Taking::Lines(texts) => self.perform_read(Portion::LineOfLoop, texts, span),
            Taking::Groups | Taking::Parsed if self.input.tracked => {
                let effect = self.unknown_read(matches!(taking, Taking::Parsed), span);
                self.perform(effect);
            }
            _ => {}
        }
    }

    /// The effect of finding that a stream has no more.
    pub fn end_of(&mut self, taking: Taking, span: Span) -> Effect {
        let end = Effect::reading(self.at_end_is(true), Term::NEVER);
        match taking {
            Taking::Lines(_) => end,
            Taking::Groups | Taking::Parsed if self.input.tracked => {
                self.unknown_read(matches!(taking, Taking::Parsed), span).then(end, &mut self.sets)
            }
            _ => Effect::SILENT,
        }
    }

    /// Notes that a value, which may be that of the last read, has a name.
    pub fn name_read(&mut self, value: Span, local: Local) {
        if let Some(read) = self.input.last_read.as_mut().filter(|read| read.span == value) {
            read.local = Some(local);
        }
    }

    /// The read that gave a test its subject, if nothing has happened to the input or the control flow since.
    /// What it took is removed from its effect, to be put before each arm's by `split_read` or back by `undo_split`.
    pub fn read_matched(&mut self, subject: Span, variable: Option<Local>) -> Option<Read> {
        let gave_it = |read: &Read| read.span == subject || (variable.is_some() && read.local == variable);
        let read = self.input.last_read.filter(gave_it)?;
        self.effects[read.effect + 1..].iter().all(|effect| effect.input == Ways::NOTHING).then(|| {
            self.input.last_read = None;
            self.effects[read.effect].input = self.effects[read.effect].input.with(Way::Normal, Term::EMPTY);
            read
        })
    }

    /// The variable that holds the value of the last read.
    pub fn variable_read(&self) -> Option<Local> {
        self.input.last_read?.local
    }

    /// The effect of an arm that is taken for some texts of a read.
    pub fn split_read(&mut self, read: Read, texts: Term, arm: Effect) -> Effect {
        Effect::reading(self.taken(read.portion, texts), Term::NEVER).then(arm, &mut self.sets)
    }

    pub fn undo_split(&mut self, read: Read) {
        let effect = self.split_read(read, read.texts, Effect::SILENT);
        self.perform(effect);
    }

    /// `failing` with all that can follow, in the orders that make sense: no `<end/>` before a character or `<more/>`.
    fn completed(&mut self, failing: Term, between_characters: Term) -> (Term, Term) {
        let end = self.at_end_is(true);
        let ends = self.sets.repeat(end, 1, None);
        (self.sets.sequence(&[failing, Term::STR, end]), self.sets.concat(between_characters, ends))
    }

    fn peeked(&mut self, character: Term) -> Term {
        let more = self.at_end_is(false);
        let peeks = self.sets.star(more);
        self.sets.concat(peeks, character)
    }

    /// The texts on which a read can fail, as reading gives them. Unless `whole`, just those on which it does not take
    /// the end of the input to make it fail.
    fn unsafe_texts(&mut self, effect: Effect, whole: bool) -> Search<Term> {
        let one = self.peeked(Term::CHAR);
        let (any, mut failing) = (self.sets.star(one), effect.input.on(Way::SoFar));
        if !whole {
            failing = self.sets.and(failing, any);
        }
        let (runs, sensible) = self.completed(failing, any);
        let runs = self.sets.and(runs, sensible);
        self.sets.map_items(runs, |sets, items| {
            let chars = sets.class(items.chars().clone());
            Ok(sets.or(chars, if items.has_elements() { Term::EMPTY } else { Term::NEVER }))
        })
    }

    /// The inputs on which a read can fail. See `unsafe_texts` for `whole`.
    pub fn unsafe_inputs(&mut self, effect: Effect, whole: bool) -> Search<Term> {
        let texts = self.unsafe_texts(effect, whole)?;
        self.before_tidying(texts)
    }

    /// The inputs that become one of some texts when their mark and the `\r` of each `\r\n` are dropped.
    fn before_tidying(&mut self, texts: Term) -> Search<Term> {
        if self.input.raw {
            return Ok(texts);
        }
        let moves = self.sets.useful_moves(texts)?;
        let [carriage_return, line_feed, both, mark] =
            ["\r", "\n", "\r\n", BYTE_ORDER_MARK].map(|it| self.sets.text(it));
        let (graph, _) = self.sets.question(|sets| {
            Graph::explore(sets, (0, false), |sets, &(state, after_return), edges| {
                for &(label, to) in moves.from(state) {
                    let chars = sets.label_set(label).map_or(CharSet::empty(), |set| sets.set(set).chars().clone());
                    edges.push((sets.class(chars.minus(&CharSet::of("\r\n"))), (to, false)));
                    edges.extend(chars.contains('\r').then_some((carriage_return, (to, true))));
                    edges.extend(chars.contains('\n').then_some((both, (to, false))));
                    edges.extend((chars.contains('\n') && !after_return).then_some((line_feed, (to, false))));
                }
                Ok(moves.accepts(state))
            })
        })?;
        let (inputs, starting_with_mark) = (self.sets.accepted_by(&graph), self.sets.concat(mark, Term::STR));
        let (marked, unmarked) = (self.sets.concat(mark, inputs), self.sets.minus(inputs, starting_with_mark));
        Ok(self.sets.or(marked, unmarked))
    }

    /// The read that fails on an input, and what it finds there unless that is the end of the input.
    pub fn failing_read(&mut self, effect: Effect, input: &str) -> Search<Option<(Span, usize, Option<String>)>> {
        let tidied = input.strip_prefix(BYTE_ORDER_MARK).unwrap_or(input).replace("\r\n", "\n");
        let text = if self.input.raw { input } else { &tidied };
        let characters: Vec<Term> = text
            .chars()
            .map(|c| {
                let one = self.sets.class(CharSet::single(c));
                self.peeked(one)
            })
            .collect();
        let characters = self.sets.sequence(&characters);
        let (runs, this_one) = self.completed(effect.input.on(Way::SoFar), characters);
        let failing = self.sets.and(runs, this_one);
        let Some(Word(run)) = self.sets.example(failing)? else { return Ok(None) };
        let origins = self.sets.trace(runs, &run)?;
        let Some(origin) = origins.iter().find(|origin| self.marks[origin.mark.0 as usize].role == Role::Read) else {
            return Ok(None);
        };
        let text_of = |items: &[Item]| items.iter().filter_map(Item::char).collect::<String>();
        let (line, found) =
            (text_of(&run[..origin.range.start]).matches('\n').count() + 1, text_of(&run[origin.range.clone()]));
        Ok(Some((self.marks[origin.mark.0 as usize].span, line, Some(found).filter(|found| !found.is_empty()))))
    }

    /// The same set, in the names of a read's type if it is any number of such lines.
    fn as_typed_lines(&mut self, inputs: Term) -> Term {
        let mut allowed: Vec<Term> = self.input.allowed.values().flatten().copied().collect();
        allowed.sort_unstable();
        allowed.dedup();
        let line_end = self.sets.text("\n");
        let spelled = allowed.into_iter().take(8).find_map(|lines| {
            let one = self.sets.concat(lines, line_end);
            let any = self.sets.star(one);
            (self.sets.is_equal(any, inputs) == Ok(true)).then_some(any)
        });
        spelled.unwrap_or(inputs)
    }

    /// A short way to write the inputs on which no read fails, or most of them.
    pub fn describe_input(&mut self, effect: Effect) -> Search<String> {
        let (line, line_end) = (self.line(), self.sets.text("\n"));
        let one = self.sets.concat(line, line_end);
        if effect.input.on(Way::SoFar) != Term::NEVER && self.input.allowed.values().any(Option::is_none) {
            return Ok("… # no type describes it, so it is checked only as it is read".into());
        }
        let failing = self.unsafe_texts(effect, true)?;
        let failing_inputs = self.before_tidying(failing)?;
        let mut ways = Vec::new();
        let whole_lines = (!self.input.reads_rest).then(|| self.sets.star(one));
        for inputs in [Term::STR].into_iter().chain(whole_lines) {
            let safe = self.sets.minus(inputs, failing);
            let (safe, untidy) = (self.sets.simplify(safe), self.sets.and(safe, failing_inputs));
            let safe = self.as_typed_lines(safe);
            let mut shown = self.describe_set(safe);
            let abridged = shown.contains(" such as ");
            if !abridged && !self.sets.is_empty(untidy)? {
                let operand = if shown.contains(" | ") { format!("({shown})") } else { shown };
                shown = operand + r" - /(?s)\u{feff}.*|.*\r\n.*/";
            }
            ways.push((self.sets.is_empty(safe)?, abridged, shown));
        }
        Ok(ways
            .into_iter()
            .min_by_key(|(empty, abridged, shown)| (*empty, *abridged, shown.len()))
            .unwrap_or_default()
            .2)
    }
}
