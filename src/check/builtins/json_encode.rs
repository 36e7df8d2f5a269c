//! Values as JSON: how to write one of a given type, and the set of texts that this can give.

use crate::check::checker::{Checker, Outcome};
use crate::check::expr::Typed;
use crate::check::program::{Builtin, Expr, Shape};
use crate::check::types::Type;
use crate::diagnostic::Span;
use crate::formats::escape;
use crate::regular::{Algebra, CharSet, Term};

/// A set whose image takes more work than this is treated as any text.
const EXACT_STEPS: u64 = 200_000;

fn special_chars() -> CharSet {
    CharSet::range('\0', '\x1f').union(&CharSet::of("\"\\"))
}

/// What one of these characters is written as inside a string.
fn image(sets: &mut Algebra, chars: &CharSet) -> Term {
    let special = chars.intersect(&special_chars());
    let escapes = special.ranges().flat_map(|(first, last)| first..=last);
    let mut forms: Vec<Term> = escapes.map(|c| sets.text(&escape::json_text(&c.to_string()))).collect();
    forms.push(sets.class(chars.minus(&special)));
    sets.union(forms)
}

fn between(sets: &mut Algebra, open: &str, inside: Term, close: &str) -> Term {
    let parts = [sets.text(open), inside, sets.text(close)];
    sets.sequence(&parts)
}

impl Checker<'_> {
    /// The code that gives a value's JSON text, and the set that this is in.
    pub fn encoded(&mut self, value: Typed, what: &str) -> Outcome<(Expr, Term)> {
        let is_unwritable = |part: &Type| match part {
            Type::Map(key, _) => !key.parts().is_empty(),
            _ => matches!(part, Type::Function(_) | Type::Abstract(..)),
        };
        if value.ty.contains(&is_unwritable) {
            let wanted = "writable as JSON, with no function or opaque value and only plain keys";
            return self.wrong_kind(&value, what, wanted, &Type::Error);
        }
        let (shape, set) = self.layout(&value.ty, what, value.span)?;
        Ok((self.writing(value.code, shape, value.span), set))
    }

    fn layout(&mut self, ty: &Type, what: &str, span: Span) -> Outcome<(Shape, Term)> {
        let parts = ty.parts().into_iter().map(|part| self.layout(part, what, span));
        let mut parts = parts.collect::<Outcome<Vec<_>>>()?;
        Ok(match ty {
            Type::Option(_) => {
                let ((held, set), null) = (parts.remove(0), self.sets.text("null"));
                (Shape::Option(Box::new(held)), self.sets.or(set, null))
            }
            Type::List(_) => {
                let (entry, set) = parts.remove(0);
                (Shape::List(Box::new(entry)), self.any_number_of("[", set, "]"))
            }
            Type::Map(..) => {
                let ((key, keys), (value, values)) = (parts.remove(0), parts.remove(0));
                let quote = if key == Shape::Scalar { "\"" } else { "" };
                let member = [between(&mut self.sets, quote, keys, quote), self.sets.text(":"), values];
                let member = self.sets.sequence(&member);
                (Shape::Map(Box::new(value)), self.any_number_of("{", member, "}"))
            }
            Type::Tuple(_) => self.fixed_layout("[", (0..parts.len()).map(|index| (String::new(), index)), &parts, "]"),
            Type::Record(fields, _) => {
                let label = |&index: &usize| (format!("\"{}\":", escape::json_text(&fields.sorted[index])), index);
                self.fixed_layout("{", fields.written.iter().map(label), &parts, "}")
            }
            Type::Sequence(_) => {
                let set = self.text_set(&Typed::codeless(ty.clone(), span), what)?;
                let (shape, inside) = self.string_layout(set);
                (shape, between(&mut self.sets, "\"", inside, "\""))
            }
            _ => (Shape::Scalar, self.shown(Typed::codeless(ty.clone(), span), what)?.1),
        })
    }

    fn any_number_of(&mut self, open: &str, entry: Term, close: &str) -> Term {
        let comma = self.sets.text(",");
        let entries = self.joined_set(entry, comma);
        between(&mut self.sets, open, entries, close)
    }

    fn fixed_layout(
        &mut self,
        open: &str,
        labels: impl Iterator<Item = (String, usize)>,
        parts: &[(Shape, Term)],
        close: &'static str,
    ) -> (Shape, Term) {
        let (mut fields, mut sets) = (Vec::new(), Vec::new());
        for (label, index) in labels {
            let before = format!("{}{label}", if fields.is_empty() { open } else { "," });
            sets.extend([self.sets.text(&before), parts[index].1]);
            fields.push((before, index, parts[index].0.clone()));
        }
        sets.push(self.sets.text(close));
        (Shape::Fields(fields, close), self.sets.sequence(&sets))
    }

    fn string_layout(&mut self, set: Term) -> (Shape, Term) {
        let plain = self.sets.class(special_chars().complement());
        let plain = self.sets.star(plain);
        if self.sets.briefly(EXACT_STEPS, |sets| sets.is_subset(set, plain)) == Ok(true) {
            return (Shape::PlainText, set);
        }
        let inside = self.sets.briefly(EXACT_STEPS, |sets| sets.map_chars(set, image)).unwrap_or_else(|_| {
            let any = image(&mut self.sets, &CharSet::all());
            self.sets.star(any)
        });
        (Shape::Text, inside)
    }

    /// A record or tuple that is written in place is never built: its fields become the holes of a text.
    fn writing(&mut self, code: Expr, shape: Shape, span: Span) -> Expr {
        match (code, shape) {
            (code, Shape::Scalar) => Expr::builtin(Builtin::Show, vec![code], span),
            (code, Shape::PlainText) => Expr::Concat(vec![Expr::Text("\"".into()), code, Expr::Text("\"".into())]),
            (Expr::Block(mut steps), shape @ Shape::Fields(..)) if matches!(steps.last(), Some(Expr::Tuple(_))) => {
                let last = steps.pop().map(|tuple| self.writing(tuple, shape, span));
                Expr::Block(steps.into_iter().chain(last).collect())
            }
            (Expr::Tuple(mut values), Shape::Fields(fields, close)) => {
                let mut steps = Vec::new();
                if !values.iter().all(|value| matches!(value, Expr::Local(_))) {
                    for value in &mut values {
                        let local = self.scopes.temporary();
                        steps.push(Expr::Let(local, Box::new(std::mem::replace(value, Expr::Local(local)))));
                    }
                }
                let mut pieces = Vec::new();
                for (before, index, shape) in fields {
                    pieces.extend([Expr::Text(before), self.writing(std::mem::take(&mut values[index]), shape, span)]);
                }
                pieces.push(Expr::Text(close.into()));
                steps.push(Expr::Concat(pieces));
                Expr::Block(steps)
            }
            (code, shape) => Expr::builtin(Builtin::ToJson(shape), vec![code], span),
        }
    }
}
