//! Holding `input` claims, and the output of the script before in a pipeline, against what a script can read.

use super::checker::{Checker, Outcome};
use super::describe::literal;
use super::effect::{Effect, Way};
use super::output::Promise;
use super::type_expr::Setting;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::regular::{Term, Word, quote};
use crate::syntax::ast::Pattern;

impl<'a> Checker<'a> {
    pub fn claim_input(&mut self, written: &'a Pattern, span: Span) -> Outcome<()> {
        if self.current.top_frame != Some(self.scopes.current) {
            let error = Diagnostic::error(Code::Misplaced, span, "`input` is a claim about the whole script");
            return self.refuse(error.help("move it to the top level"));
        }
        let set = self.written_set(written, Setting::Type)?;
        if !self.sets.is_subset(set, Term::STR)? {
            let error =
                Diagnostic::error(Code::TypeMismatch, written.span, "`input` describes text, and this has elements");
            return self.refuse(error.help("`xml::read[T]()` holds a document to a type as it is read"));
        }
        let Some(first) = self.input.claim.replace(Promise { set, span: written.span }) else { return Ok(()) };
        let error =
            Diagnostic::error(Code::Misplaced, span, "a script has one `input`").related(first.span, "the first");
        self.refuse(error.help("to claim both, write `input A | B`"))
    }

    pub fn keep_claim(&mut self, effect: Effect, claim: Promise) -> Outcome<()> {
        let failing = self.unsafe_inputs(effect, true)?;
        let failing = self.sets.and(claim.set, failing);
        let Some(witness) = self.sets.example(failing)? else { return Ok(()) };
        let claimed = self.quoted(claim.span).unwrap_or_else(|| "the claimed type".into());
        let message = format!("the input {} is in {claimed}, but a read can fail on it", literal(&witness));
        let error = Diagnostic::error(Code::InputMismatch, claim.span, message).label("claimed here");
        let error = self.at_failing_read(error, effect, &witness, "claim less")?;
        self.refuse(error)
    }

    /// That nothing which one script can print makes a read of the next fail, whether or not the first ever ends.
    pub fn keep_pipe(&mut self, (from, printing): (FileId, Effect), (to, reading): (FileId, Effect)) -> Outcome<()> {
        for (printed, whole) in [(printing.finished(&mut self.sets), true), (printing.on(Way::SoFar), false)] {
            let failing = self.unsafe_inputs(reading, whole)?;
            let stray = self.sets.and(printed, failing);
            let Some(witness) = self.sets.example(stray)? else { continue };
            let [first, second] = [from, to].map(|file| self.sources.name(file));
            let message = format!("{first} can print {}, on which a read of {second} can fail", literal(&witness));
            let mut error = Diagnostic::error(Code::InputMismatch, Span { file: from, start: 0, end: 0 }, message);
            let safe = self.sets.minus(Term::STR, failing);
            if let Some(culprit) = self.culprit(printed, safe, &witness) {
                (error.span, error.label) = (culprit.source.span, Some(culprit.label()));
                error.notes.extend(self.sign_advice(&culprit));
            }
            let error = self.at_failing_read(error, reading, &witness, "print something else")?;
            let error = self.with_approximation(error, printed);
            return self.refuse(error);
        }
        Ok(())
    }

    /// Moves an error to the read that fails on its witness. `otherwise` is the way out that is not in the reader.
    fn at_failing_read(
        &mut self,
        mut error: Diagnostic,
        effect: Effect,
        witness: &Word,
        otherwise: &str,
    ) -> Outcome<Diagnostic> {
        error.witness = Some(witness.to_string());
        let Some((read, line, found)) = self.failing_read(effect, &witness.to_string())? else {
            return Ok(self.with_approximation(error, effect.input.on(Way::SoFar)));
        };
        let (label, help) = match (self.input.allowed.get(&read).copied().flatten(), found) {
            (None, _) if self.input.opening_it.contains(&read) => (
                "this path can be `-`, which is the input itself".to_owned(),
                "use `lines()` for the input, and test the path first: `if path is \"-\" { fail(…) }`".to_owned(),
            ),
            (None, _) => (
                "this can fail on any input, as far as the checker knows".to_owned(),
                "no type describes the CSV or XML that it takes, so it is checked only as it is read".to_owned(),
            ),
            (Some(allowed), Some(found)) => {
                let found = quote(found.strip_suffix('\n').filter(|line| !line.contains('\n')).unwrap_or(&found));
                let label =
                    format!("this can be given {found} at line {line}, and takes only {}", self.describe_set(allowed));
                (label, format!("let the read take more, or {otherwise}"))
            }
            (Some(_), None) => (
                format!("this can find the input over at line {line}"),
                format!("test `at_end()` before reading, or {otherwise}"),
            ),
        };
        if line > 1 {
            error = error.note("only `at_end()` and tests of the value just read are followed; any other branch or count may go either way");
        }
        let input = witness.to_string();
        if !self.input.raw && (input.starts_with('\u{feff}') || input.contains("\r\n")) {
            error = error.note(
                r"reading drops a byte-order mark at the start, and the `\r` of each `\r\n`, unless `--raw` is given",
            );
        }
        error.related.extend(error.label.replace(label).map(|earlier| (error.span, earlier)));
        error.span = read;
        Ok(self.with_approximation(error.help(help), effect.input.on(Way::SoFar)))
    }
}
