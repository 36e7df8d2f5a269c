//! Typed lines, and groups of lines. Each is looked at where it lies unread, and then cut out whole.

use super::{Reader, Rejects};
use crate::check::program::MatcherId;
use crate::check::reading::Expected;
use crate::matcher::mismatch::{excerpt, locate};
use crate::runtime::builtins::count_characters;
use crate::runtime::host::{Failure, FailureKind, InputPlace};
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

    #[cold]
    fn bad_line(&self, line: &Value, expected: &Expected, context: &Context) -> Box<Stop> {
        let mismatch = locate(context.matchers.automaton(expected.matcher), line.str(), "line");
        let shown = excerpt(line.str(), mismatch.at);
        let message = format!("the line {shown} is not of type {}: {}", expected.name, mismatch.explanation);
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
        let message = format!("the input is not of type {}: {}", expected.name, mismatch.explanation);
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

    pub(super) fn record(&mut self, start: MatcherId, context: &mut Context) -> Outcome<Option<Value>> {
        if !self.has_more(context.output)? {
            return Ok(None);
        }
        self.lines_until(context.output, |line| context.matchers.run(start, line).is_some())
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
