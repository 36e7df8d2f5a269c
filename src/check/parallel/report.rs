//! What `check --types` says of a script's loops over streams.

use serde_json::{Value, json};

use super::script::line_independence;
use super::{Independent, Obstacle, ObstacleKind, prove};
use crate::check::program::{Expr, Program, Source};
use crate::check::walk::descend_program;
use crate::diagnostic::{FileId, Sources, Span, printable};

pub struct Report<'s> {
    script: FileId,
    sources: &'s Sources,
    /// In the order of the source.
    loops: Vec<(Span, Result<Independent, Obstacle>)>,
    /// Absent if there is no loop.
    line_independence: Option<Result<(), Obstacle>>,
}

impl<'s> Report<'s> {
    pub fn of(program: &Program, script: FileId, sources: &'s Sources) -> Self {
        let (mut loops, mut first) = (Vec::new(), None);
        descend_program(program, &mut |part| {
            if let Expr::For { item, source: source @ (Source::Lines | Source::Stream(..)), body, span } = part {
                loops.push((*span, prove(program, *item, source, body)));
                first.get_or_insert(part);
            }
        });
        loops.sort_by_key(|(span, _)| *span);
        Report { script, sources, loops, line_independence: first.map(|first| line_independence(program, first)) }
    }

    /// As comments, so that what is printed after them still reads as Relam.
    pub fn comments(&self) -> Vec<String> {
        let loops = self.loops.iter().map(|(span, proof)| {
            let verdict = match proof {
                Ok(proof) if proof.counters.is_empty() => "runs in parallel".to_owned(),
                Ok(proof) => format!("runs in parallel, adding to `{}`", self.counters(proof).join("`, `")),
                Err(obstacle) => format!("does not run in parallel: {}", self.explain(*obstacle)),
            };
            format!("# the loop at {} {verdict}", self.place(*span))
        });
        let whole = self.line_independence.map(|verdict| match verdict {
            Ok(()) => "# the script is line-independent".to_owned(),
            Err(_) if self.loops.iter().all(|(_, proof)| proof.is_err()) => {
                "# the script is not line-independent".into()
            }
            Err(obstacle) => format!("# the script is not line-independent: {}", self.explain(obstacle)),
        });
        loops.chain(whole).collect()
    }

    pub fn json(&self, types: &[String]) -> Value {
        let loops = self.loops.iter().map(|(span, proof)| {
            let (line, column) = self.sources.position(*span);
            json!({
                "file": self.sources.name(span.file),
                "line": line,
                "column": column,
                "parallel": proof.is_ok(),
                "counters": proof.as_ref().map_or(Vec::new(), |proof| self.counters(proof)),
                "reason": proof.as_ref().err().map(|obstacle| self.explain(*obstacle)),
            })
        });
        let reason = match self.line_independence {
            None => Some("it has no loop over the input's lines".to_owned()),
            Some(verdict) => verdict.err().map(|obstacle| self.explain(obstacle)),
        };
        json!({
            "file": self.sources.name(self.script),
            "types": types,
            "loops": loops.collect::<Vec<_>>(),
            "line_independent": reason.is_none(),
            "reason": reason,
        })
    }

    fn counters(&self, proof: &Independent) -> Vec<&str> {
        proof.counters.iter().map(|counter| self.variable(counter.span)).collect()
    }

    /// The one that an assignment starts with.
    fn variable(&self, assignment: Span) -> &str {
        let mut words = self.sources.snippet(assignment).split(|c: char| !c.is_alphanumeric() && c != '_');
        words.find(|word| !word.is_empty()).unwrap_or_default()
    }

    fn place(&self, span: Span) -> String {
        let (line, column) = self.sources.position(span);
        match span.file == self.script {
            true => format!("{line}:{column}"),
            false => format!("{}:{line}:{column}", printable(self.sources.name(span.file))),
        }
    }

    fn explain(&self, Obstacle { kind, span }: Obstacle) -> String {
        let (at, name) = (self.place(span), self.variable(span));
        match kind {
            ObstacleKind::NamedFile => "it walks a named file, and only the run's own input is shared out".into(),
            ObstacleKind::LineGroups => "only reading from the start shows where a group of lines begins".into(),
            ObstacleKind::Elements => "only reading from the start shows where an XML element begins".into(),
            ObstacleKind::Reads => format!("a turn reads more input at {at}"),
            ObstacleKind::CallsHost => format!("a turn calls the host's function at {at}, which may keep state"),
            ObstacleKind::Assigns => {
                format!("`{name}` outlives a turn, and is changed at {at} other than by `+=` or `-=`")
            }
            ObstacleKind::AddsFloats => format!("`{name}` adds Floats at {at}, and their sum depends on the order"),
            ObstacleKind::NeedsKey => format!("`{name}` has no starting value for a new key at {at}"),
            ObstacleKind::ReadsCounter => format!("`{name}` is added to at {at}, and a turn also reads it"),
            ObstacleKind::Counts => format!("`{name}` counts across lines at {at}"),
            ObstacleKind::Rows => format!("the CSV rows at {at} depend on the top of their file, and may span lines"),
            ObstacleKind::Position => format!("it asks where in the input it is at {at}"),
            ObstacleKind::Exits => format!("it may exit at {at}"),
            ObstacleKind::Breaks => format!("it may break out of the loop at {at}"),
            ObstacleKind::PrintsOutside => format!("it prints outside the loop at {at}"),
            ObstacleKind::ReadsOutside => format!("it reads outside the loop at {at}"),
            ObstacleKind::Nested => format!("the loop at {at} is inside a function or another loop"),
        }
    }
}
