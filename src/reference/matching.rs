//! Patterns over any value, and the forms that match them.

use std::rc::Rc;

use super::ending::{Outcome, stuck};
use super::machine::Machine;
use super::members::Members;
use super::pattern::{Binders, Node};
use super::search::{Extent, Searcher, Taken};
use super::steps::{Rule, with};
use super::value::{Item, Value};
use crate::check::notes::Type;
use crate::diagnostic::Span;
use crate::syntax::ast::{Arm, Expr, Name, Pattern, PatternKind};

/// Each name is where it first occurs in its pattern.
pub type Bindings<'a> = Vec<(&'a Name, Value)>;

pub type Prepared<'a> = Rc<(Node<'a>, Binders<'a>)>;

/// The value of a name with these levels.
fn shaped(taken: Option<Taken>, levels: &[bool]) -> Outcome {
    let value = match (taken, levels) {
        (None, [true, ..]) => return Ok(Value::NONE),
        (Some(Taken::One(value)), [_]) => value,
        (Some(Taken::Each(turns)), [_, inner @ ..]) => {
            Value::list(turns.into_iter().map(|turn| shaped(turn, inner)).collect::<Outcome<Vec<_>>>()?)
        }
        _ => return Err(stuck("a name is under other repetitions than it seemed")),
    };
    Ok(if levels[0] { Value::option(Some(value)) } else { value })
}

impl<'a> Machine<'a> {
    /// With `anywhere`, as `_ pattern _`.
    fn prepared(&mut self, pattern: &'a Pattern, anywhere: bool) -> Outcome<Prepared<'a>> {
        if let Some(known) = self.patterns.get(&pattern.span) {
            return Ok(known.clone());
        }
        let node = Node::of(pattern, self.notes)?;
        let binders = node.binders();
        let node = if anywhere { Node::Sequence(vec![Node::wildcard(), node, Node::wildcard()]) } else { node };
        Ok(self.patterns.entry(pattern.span).or_insert(Rc::new((node, binders))).clone())
    }

    fn search(
        &mut self,
        pattern: &Prepared<'a>,
        items: &[Item],
        extent: Extent,
    ) -> Outcome<Option<(usize, Bindings<'a>)>> {
        let (node, binders) = &**pattern;
        let found = Searcher::new(Members::of(self.notes), &mut self.meter).find(node, items, extent)?;
        let Some((end, mut takings)) = found else { return Ok(None) };
        let bindings = binders.iter().map(|(text, (name, levels))| Ok((*name, shaped(takings.remove(text), levels)?)));
        Ok(Some((end, bindings.collect::<Outcome<_>>()?)))
    }

    fn attempt(&mut self, pattern: &'a Pattern, subject: &Value) -> Outcome<Option<Bindings<'a>>> {
        let plain = |holds: bool| Ok(holds.then(Vec::new));
        match (&pattern.kind, subject) {
            (PatternKind::Wildcard, _) => plain(true),
            (PatternKind::Bind { name, inner }, _) => {
                let inside = inner.as_ref().map_or(plain(true), |inner| self.attempt(inner, subject))?;
                Ok(inside.map(|inside| [vec![(name, subject.clone())], inside].concat()))
            }
            // A type variable's value may be a sequence, and is still not matched as one.
            (PatternKind::Choice(branches), _) if !matches!(subject, Value::Sequence(_)) => {
                self.attempt_branches(branches, subject)
            }
            (_, Value::Sequence(items)) => {
                let pattern = self.prepared(pattern, false)?;
                Ok(self.search(&pattern, items, Extent::Whole)?.map(|found| found.1))
            }
            (&PatternKind::Int(n), &Value::Float(x)) => plain(n as f64 == x),
            (&PatternKind::Int(n), _) => plain(n == subject.int()?),
            (&PatternKind::Float(x), _) => plain(x == subject.number()?),
            (&PatternKind::Bool(truth), _) => plain(truth == subject.truth()?),
            (PatternKind::None, _) => plain(subject.held()?.is_none()),
            (PatternKind::Some(inner), _) => subject.held()?.map_or(Ok(None), |held| self.attempt(inner, held)),
            (PatternKind::Tuple(patterns), Value::Tuple(fields)) => {
                self.attempt_all(patterns.iter().zip(fields.iter()).collect())
            }
            (PatternKind::Record(patterns), _) => {
                let fields = patterns.iter().map(|(name, pattern)| Ok((pattern, subject.field(&name.text)?)));
                self.attempt_all(fields.collect::<Outcome<_>>()?)
            }
            (PatternKind::Named { .. } | PatternKind::Function { .. } | PatternKind::TypeOf(_), _) => plain(true),
            _ => Err(subject.is_not("of the kind that this pattern matches").at(pattern.span)),
        }
    }

    fn attempt_all(&mut self, parts: Vec<(&'a Pattern, &Value)>) -> Outcome<Option<Bindings<'a>>> {
        let mut bindings = Vec::new();
        for (pattern, value) in parts {
            let Some(more) = self.attempt(pattern, value)? else { return Ok(None) };
            bindings.extend(more);
        }
        Ok(Some(bindings))
    }

    /// A name that some branch lacks is an option, and one that is a `Float` in some branch is one in all.
    fn attempt_branches(&mut self, branches: &'a [Pattern], subject: &Value) -> Outcome<Option<Bindings<'a>>> {
        let attempts = branches.iter().map(|branch| self.attempt(branch, subject));
        let Some(taken) = attempts.filter_map(Result::transpose).next().transpose()? else { return Ok(None) };
        let names: Vec<Vec<&Name>> = branches.iter().map(crate::check::notes::bound_names).collect();
        let mut bindings = Bindings::new();
        for &name in names.iter().flatten() {
            if bindings.iter().any(|(earlier, _)| earlier.text == name.text) {
                continue;
            }
            let value = taken.iter().find(|(own, _)| own.text == name.text).map(|(_, value)| value.clone());
            let is_float = self.notes.binders.get(&name.span).is_some_and(|ty| ty.contains(&|it| *it == Type::Float));
            let value = value.map(|value| match value {
                Value::Int(n) if is_float => Value::Float(n as f64),
                value => value,
            });
            let is_everywhere = names.iter().all(|branch| branch.iter().any(|own| own.text == name.text));
            bindings.push((name, if is_everywhere { value.unwrap_or(Value::NONE) } else { Value::option(value) }));
        }
        Ok(Some(bindings))
    }

    fn bind_all(&mut self, bindings: &Bindings) -> Outcome<()> {
        bindings.iter().try_for_each(|(name, value)| self.bind(name, value.clone()))
    }

    /// The pattern of a `let` or `for`.
    pub fn destructure(&mut self, pattern: &'a Pattern, value: &Value, rule: Rule) -> Outcome<()> {
        let Some(bindings) = self.attempt(pattern, value)? else {
            return Err(stuck(format!("this pattern does not match {value}")).at(pattern.span));
        };
        self.step(rule, pattern.span, |quote| match &pattern.kind {
            PatternKind::Bind { inner: None, .. } => format!("{} = {value}", quote(pattern.span)),
            _ => format!("{} = {value}{}", quote(pattern.span), with(&bindings)),
        });
        self.bind_all(&bindings)
    }

    /// `is`, or with `anywhere`, `has`.
    pub fn test(&mut self, subject: &'a Expr, pattern: &'a Pattern, anywhere: bool, span: Span) -> Outcome {
        let subject = self.value(subject)?;
        let found = if anywhere {
            let pattern = self.prepared(pattern, true)?;
            self.search(&pattern, subject.items()?, Extent::Whole)?.map(|found| found.1)
        } else {
            self.attempt(pattern, &subject)?
        };
        let (word, holds, bindings) = (if anywhere { "has" } else { "is" }, found.is_some(), found.unwrap_or_default());
        self.step(Rule::Match, span, |quote| {
            format!("{subject} {word} {} → {holds}{}", quote(pattern.span), with(&bindings))
        });
        self.bind_all(&bindings).map(|()| Value::Bool(holds))
    }

    /// The body of the arm that a `match` takes.
    pub fn choose(&mut self, subject: &'a Expr, arms: &'a [Arm], span: Span) -> Outcome<&'a Expr> {
        let subject = self.value(subject)?;
        self.step(Rule::Match, span, |_| format!("match {subject}"));
        for (number, Arm { pattern, guard, body }) in (1..).zip(arms) {
            let say = |machine: &mut Self, verdict: &dyn Fn() -> String| {
                machine.step(Rule::Arm(number), pattern.span, |quote| format!("{} {}", quote(pattern.span), verdict()));
            };
            let Some(bindings) = self.attempt(pattern, &subject)? else {
                say(self, &|| "does not match".into());
                continue;
            };
            say(self, &|| format!("{}{}", if guard.is_some() { "matches" } else { "is taken" }, with(&bindings)));
            self.bind_all(&bindings)?;
            let Some(guard) = guard else { return Ok(body) };
            let holds = self.value(guard)?.truth()?;
            say(self, &|| {
                if holds { "is taken: its guard is true" } else { "is not taken: its guard is false" }.into()
            });
            if holds {
                return Ok(body);
            }
        }
        Err(stuck(format!("no arm matches {subject}")))
    }

    /// A `rewrite`, or else a `scan`.
    pub fn sweep(&mut self, subject: &'a Expr, arms: &'a [Arm], rewrites: bool, span: Span) -> Outcome {
        let subject = self.value(subject)?;
        let (items, rule) = (subject.items()?, if rewrites { Rule::Rewrite } else { Rule::Scan });
        self.step(rule, span, |_| format!("goes along {subject}"));
        let (mut at, mut rewritten, mut results, mut size) = (0, Vec::new(), Vec::new(), 0);
        while at < items.len() {
            let Some((index, end, bindings)) = self.first_arm(arms, items, at)? else {
                rewritten.push(items[at].clone());
                at += 1;
                continue;
            };
            let Arm { pattern, body, .. } = &arms[index];
            self.step(Rule::Arm(index + 1), pattern.span, |quote| {
                format!("{} takes {} at {at}{}", quote(pattern.span), Value::sequence(&items[at..end]), with(&bindings))
            });
            self.bind_all(&bindings)?;
            let result = self.value(body)?;
            size += result.bulk().size;
            self.meter.allow(size)?;
            if rewrites {
                rewritten.extend_from_slice(result.items()?)
            } else {
                results.push(result)
            }
            at = end;
        }
        let result = if rewrites { Value::sequence(rewritten) } else { Value::list(results) };
        self.step(rule, span, |_| format!("{subject} → {result}"));
        Ok(result)
    }

    /// The first arm that matches something at a position, and where that ends.
    fn first_arm(
        &mut self,
        arms: &'a [Arm],
        items: &[Item],
        at: usize,
    ) -> Outcome<Option<(usize, usize, Bindings<'a>)>> {
        for (index, arm) in arms.iter().enumerate() {
            let pattern = self.prepared(&arm.pattern, false)?;
            if let Some((end, bindings)) = self.search(&pattern, items, Extent::From(at))? {
                return Ok(Some((index, end, bindings)));
            }
        }
        Ok(None)
    }
}
