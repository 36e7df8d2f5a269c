//! Typed lines, and groups of lines. Each is looked at where it lies unread, and then cut out whole.

use super::{Reader, Rejects};
use crate::check::program::MatcherId;
use crate::check::reading::Expected;
use crate::diagnostic::printable;
use crate::formats::json;
use crate::matcher::mismatch::{Mismatch, excerpt, locate};
use crate::runtime::builtins::count_characters;
use crate::runtime::host::{Failure, FailureKind, InputPlace, shown_name};
use crate::runtime::matching::Matchers;
use crate::runtime::output::Output;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::Value;

/// What reading needs from the rest of the machine.
pub struct Context<'c, 'a> {
    pub matchers: &'c mut Matchers<'a>,
    pub output: &'c mut Output<'a>,
    pub rejects: Option<&'a Rejects>,
}

/// Offsets in what is unread.
#[derive(Clone, Copy)]
struct Line {
    end: usize,
    next: usize,
}

/// The place that follows `before`, which starts at the start of a line.
pub(super) fn place_after(file: &Value, first_line: u64, before: &[u8]) -> InputPlace {
    let line_start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
    InputPlace {
        file: file.str().to_owned(),
        line: first_line + memchr::memchr_iter(b'\n', before).count() as u64,
        column: Some(count_characters(&before[line_start..]) as u64 + 1),
    }
}

#[cold]
pub(super) fn bad_input(place: InputPlace, message: String) -> Box<Stop> {
    Box::new(Stop::Failure(Failure { kind: FailureKind::Run, message, span: None, place: Some(place) }))
}

fn explained(mismatch: &Mismatch, text: &str) -> String {
    let (before, after) = text.split_at(mismatch.at);
    let mut explanation = mismatch.explanation.clone();
    if after.starts_with(|next| json::passes_depth_limit(before, next)) {
        explanation += &format!("; {}, but `json::get`, `decode`, `set` and `remove` take any text", json::DEPTH_LIMIT);
    }
    explanation
}

impl Reader<'_> {
    /// Whether anything is left to read, in this input or a later one.
    #[inline(always)]
    pub(super) fn has_more(&mut self, output: &mut Output) -> Outcome<bool> {
        self.exhausted = self.rest().is_empty() && self.at_end(output)?;
        Ok(!self.exhausted)
    }

    /// The line that starts at an offset, unless the current input ends there.
    #[inline(always)]
    fn peek_line(&mut self, start: usize, output: &mut Output) -> Outcome<Option<Line>> {
        let mut searched = start;
        loop {
            if let Some(found) = memchr::memchr(b'\n', &self.rest()[searched..]) {
                let end = searched + found;
                let line = Line { end: self.without_return(end), next: end + 1 };
                return self.within_limit(line.end).map(|()| Some(line));
            }
            searched = self.rest().len();
            if !self.fill(output)? {
                return Ok((searched > start).then_some(Line { end: searched, next: searched }));
            }
        }
    }

    #[inline(always)]
    pub(super) fn peek(&self, start: usize, end: usize) -> Value {
        self.block.text().subtext(self.unread + start..self.unread + end)
    }

    #[inline(always)]
    pub(super) fn pass(&mut self, len: usize, lines: u64) {
        self.unread += len;
        self.line += lines;
    }

    /// Lines as a script sees them.
    pub(super) fn without_returns(&self, lines: Value) -> Outcome<Value> {
        if !self.drops_returns || memchr::memchr(b'\r', lines.bytes()).is_none() {
            return Ok(lines);
        }
        Value::new_text(lines.str().replace("\r\n", "\n").as_bytes())
    }

    pub(super) fn typed_line(&mut self, expected: &Expected, context: &mut Context) -> Outcome<Option<Value>> {
        while self.has_more(context.output)? {
            let Some(Line { end, next }) = self.peek_line(0, context.output)? else { continue };
            let line = self.peek(0, end);
            if context.matchers.run(expected.matcher, &line).is_some() {
                self.pass(next, 1);
                return Ok(Some(line));
            }
            let Some(rejects) = context.rejects else { return Err(self.bad_line(&line, expected, context)) };
            rejects.line(&self.rest()[..next])?;
            self.pass(next, 1);
        }
        Ok(None)
    }

    /// For the line last read, which gets back the `\r` that it had.
    pub fn set_aside(&self, line: &Value, rejects: Option<&Rejects>) -> Outcome {
        let had_return = self.drops_returns && self.block.bytes()[..self.unread].ends_with(b"\r\n");
        let end: &[u8] = if had_return { b"\r\n" } else { b"\n" };
        rejects.map_or(Ok(()), |rejects| rejects.line(&[line.bytes(), end].concat()))
    }

    #[cold]
    fn bad_line(&self, line: &Value, expected: &Expected, context: &Context) -> Box<Stop> {
        let mismatch = locate(context.matchers.automaton(expected.matcher), line.str(), "line");
        let shown = excerpt(line.str(), mismatch.at);
        let message =
            format!("the line {shown} is not of type {}: {}", expected.name, explained(&mismatch, line.str()));
        bad_input(place_after(&self.name, self.line + 1, &line.bytes()[..mismatch.at]), message)
    }

    /// `read_line[T]` or `read_all[T]`.
    pub fn read_typed(&mut self, all: bool, expected: &Expected, context: &mut Context) -> Outcome<Value> {
        if !all {
            return self.typed_line(expected, context)?.ok_or_else(|| self.ended_early());
        }
        let mut starts = vec![(0, self.name.clone(), self.line + 1)];
        let text = self.read_all(context.output, |at, name, line| starts.push((at, name.clone(), line)))?;
        if context.matchers.run(expected.matcher, &text).is_some() {
            return Ok(text);
        }
        let mismatch = locate(context.matchers.automaton(expected.matcher), text.str(), "input");
        let (start, name, line) = &starts[starts.partition_point(|start| start.0 <= mismatch.at) - 1];
        let message = format!("the input is not of type {}: {}", expected.name, explained(&mismatch, text.str()));
        Err(bad_input(place_after(name, *line, &text.bytes()[*start..mismatch.at]), message))
    }

    pub(super) fn paragraph(&mut self, output: &mut Output) -> Outcome<Option<Value>> {
        let is_blank = |line: &Value| line.bytes().iter().all(|byte| b" \t\r".contains(byte));
        while self.has_more(output)? {
            match self.peek_line(0, output)? {
                Some(line) if is_blank(&self.peek(0, line.end)) => self.pass(line.next, 1),
                _ => return self.lines_until(output, is_blank),
            }
        }
        Ok(None)
    }

    /// `notes` gains a line for each input in which nothing starts a record, and is printed after the last input.
    pub(super) fn record(
        &mut self,
        start: MatcherId,
        notes: &mut String,
        context: &mut Context,
    ) -> Outcome<Option<Value>> {
        if !self.has_more(context.output)? {
            if !notes.is_empty() {
                let mark = context.output.mark();
                context.output.builder.push_bytes(std::mem::take(notes).as_bytes())?;
                context.output.print_error(mark)?;
            }
            return Ok(None);
        }
        let mut starts = |line: &Value| context.matchers.run(start, line).is_some();
        let first = if self.line == 0 { self.peek_line(0, context.output)? } else { None };
        let lacks_start = first.is_some_and(|line| !starts(&self.peek(0, line.end)));
        let record = self.lines_until(context.output, starts)?;
        if lacks_start && self.rest().is_empty() {
            *notes += &format!(
                "note: no line of {} starts a record, so all of it was one. `Start` is the type of a whole line: to \
                 test how a line begins, write `records[Start Line]()`\n",
                printable(shown_name(self.name.str()))
            );
        }
        Ok(record)
    }

    /// The next line, and those after it in the same input up to one that `stops`, which stays unread.
    fn lines_until(&mut self, output: &mut Output, mut stops: impl FnMut(&Value) -> bool) -> Outcome<Option<Value>> {
        let Some(mut last) = self.peek_line(0, output)? else { return Ok(None) };
        let mut count = 1;
        while let Some(line) = self.peek_line(last.next, output)?
            && !stops(&self.peek(last.next, line.end))
        {
            (last, count) = (line, count + 1);
        }
        let lines = self.peek(0, last.end);
        self.pass(last.next, count);
        self.without_returns(lines).map(Some)
    }
}
