//! A set as an expression for people to read, kept short as it is built.

use super::CharSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A type's name, or an element's type written out.
    Name(String),
    Item(CharSet),
    /// With no parts, the empty sequence.
    Sequence(Vec<Form>),
    /// With no branches, nothing.
    Choice(Vec<Form>),
    Repeat(Box<Form>, u32, Option<u32>),
    /// `&` or `-`.
    Operator(Box<Form>, char, Box<Form>),
}

impl Form {
    pub const EMPTY: Form = Form::Sequence(Vec::new());

    pub fn size(&self) -> usize {
        match self {
            Form::Name(_) | Form::Item(_) => 1,
            Form::Sequence(parts) | Form::Choice(parts) => 1 + parts.iter().map(Form::size).sum::<usize>(),
            Form::Repeat(body, ..) => 1 + body.size(),
            Form::Operator(left, _, right) => 1 + left.size() + right.size(),
        }
    }

    pub fn has_names(&self) -> bool {
        match self {
            Form::Name(_) => true,
            Form::Sequence(parts) | Form::Choice(parts) => parts.iter().any(Form::has_names),
            Form::Repeat(body, ..) => body.has_names(),
            Form::Item(_) | Form::Operator(..) => false,
        }
    }

    /// The character, if this is just one.
    pub fn literal(&self) -> Option<char> {
        match self {
            Form::Item(set) => set.only(),
            _ => None,
        }
    }

    fn parts(&self) -> &[Form] {
        if let Form::Sequence(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    fn as_repeat(&self) -> (&Form, u32, Option<u32>) {
        if let Form::Repeat(body, min, max) = self { (body, *min, *max) } else { (self, 1, Some(1)) }
    }

    /// Joins neighbouring repetitions of one thing: `x x*` is `x+`.
    pub fn sequence(forms: impl IntoIterator<Item = Form>) -> Form {
        let mut parts: Vec<Form> = Vec::new();
        for form in forms {
            for mut part in form.parts().iter().cloned() {
                while let Some((taken, joined)) = Self::joined_to_end(&parts, &part) {
                    parts.truncate(parts.len() - taken);
                    part = joined;
                }
                parts.push(part);
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Form::Sequence(parts) }
    }

    /// How many of the last parts `next` can absorb, and what it then is.
    fn joined_to_end(parts: &[Form], next: &Form) -> Option<(usize, Form)> {
        let (body, min, max) = next.as_repeat();
        let last = parts.last().filter(|last| last.literal().is_none() || next.literal().is_none())?;
        let (taken, more_min, more_max) = match last.as_repeat() {
            (earlier, min, max) if earlier == body => (1, min, max),
            _ if parts.ends_with(body.parts()) => (body.parts().len(), 1, Some(1)),
            _ => return None,
        };
        let max = match (max, more_max) {
            (Some(a), Some(b)) => Some(a.checked_add(b)?),
            _ => None,
        };
        Some((taken, Form::Repeat(Box::new(body.clone()), min.checked_add(more_min)?, max)))
    }

    pub fn repeat(body: Form, min: u32, max: Option<u32>) -> Form {
        match body {
            _ if body == Form::EMPTY => body,
            Form::Repeat(inner, 0 | 1, inner_max) if (min, max) == (0, Some(1)) => Form::Repeat(inner, 0, inner_max),
            Form::Repeat(inner, 0 | 1, _) if (min, max) == (0, None) => Form::Repeat(inner, 0, None),
            _ => Form::Repeat(Box::new(body), min, max),
        }
    }

    /// Takes out what branches share at either end, unless that would break up plain words.
    pub fn choice(forms: impl IntoIterator<Item = Form>) -> Form {
        let (mut branches, mut optional): (Vec<Form>, bool) = (Vec::new(), false);
        for form in forms {
            for branch in if let Form::Choice(inner) = form { inner } else { vec![form] } {
                if branch == Form::EMPTY {
                    optional = true;
                } else if let Some((at, merged)) =
                    branches.iter().enumerate().find_map(|(at, earlier)| Some((at, earlier.merged_with(&branch)?)))
                {
                    branches[at] = merged;
                } else {
                    branches.push(branch);
                }
            }
        }
        match (branches.len(), optional) {
            (0, true) => Form::EMPTY,
            (1, true) => Form::repeat(branches.remove(0), 0, Some(1)),
            (1, false) => branches.remove(0),
            (_, true) => Form::repeat(Form::Choice(branches), 0, Some(1)),
            (_, false) => Form::Choice(branches),
        }
    }

    fn merged_with(&self, other: &Form) -> Option<Form> {
        if self == other {
            return Some(self.clone());
        }
        if let (Form::Item(a), Form::Item(b)) = (self, other) {
            return Some(Form::Item(a.union(b)));
        }
        let (a, b) = (self.parts(), other.parts());
        let front = a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let back = a[front..].iter().rev().zip(b[front..].iter().rev()).take_while(|(a, b)| a == b).count();
        if front + back == 0 || a.iter().chain(b).all(|part| part.literal().is_some()) {
            return None;
        }
        let middle = Form::choice([a, b].map(|parts| Form::sequence(parts[front..parts.len() - back].to_vec())));
        Some(Form::sequence([&a[..front], &[middle], &a[a.len() - back..]].concat()))
    }
}
