//! Sets of values of any type, as unions of products, which tests split exactly.

use super::structure::{Literal, Test};
use crate::check::describe::{field_name, literal};
use crate::check::types::Type;
use crate::regular::{Algebra, Search, Term};

/// What it is worth to find that a set is empty. If that stays unknown the set is kept, which is safe.
const PRUNING_STEPS: u64 = 500_000;

#[derive(Clone)]
pub enum Space {
    /// Every value of an opaque type, not yet taken apart.
    Whole(Type),
    Set(Term),
    Just(Literal),
    NumbersExcept(Vec<Literal>),
    None,
    Some(Box<Space>),
    Fields(Vec<Space>),
}

/// What a test takes, and what it leaves.
#[derive(Default)]
pub struct Split {
    pub taken: Vec<Space>,
    pub left: Vec<Space>,
}

fn inhabited(set: Term, sets: &mut Algebra) -> Option<Space> {
    (sets.briefly(PRUNING_STEPS, |sets| sets.is_empty(set)) != Ok(true)).then_some(Space::Set(set))
}

impl Space {
    /// All of a type, unless it has no values.
    pub fn of(ty: &Type, sets: &mut Algebra) -> Option<Space> {
        match ty {
            Type::Sequence(set) => inhabited(*set, sets),
            Type::Tuple(fields) | Type::Record(_, fields) => {
                Some(Space::Fields(fields.iter().map(|field| Space::of(field, sets)).collect::<Option<_>>()?))
            }
            Type::Int | Type::Float => Some(Space::NumbersExcept(Vec::new())),
            _ => Some(Space::Whole(ty.clone())),
        }
    }

    /// The alternatives of an option or a `Bool`; any other space is itself.
    pub fn cases(&self, sets: &mut Algebra) -> Vec<Space> {
        match self {
            Space::Whole(Type::Bool) => [false, true].map(|truth| Space::Just(Literal::Bool(truth))).into(),
            Space::Whole(Type::Option(held)) => {
                [Space::None].into_iter().chain(Space::of(held, sets).map(|held| Space::Some(Box::new(held)))).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// The spaces of one part: a field, or what an option holds.
    pub fn project(spaces: &[Space], part: usize, sets: &mut Algebra) -> Vec<Space> {
        let cases = spaces.iter().flat_map(|space| space.cases(sets));
        let inner = cases.filter_map(|case| match case {
            Space::Some(held) => Some(*held),
            Space::Fields(mut fields) => Some(fields.swap_remove(part)),
            _ => None,
        });
        inner.collect()
    }

    /// The least type, within `whole`, of the values in some spaces.
    pub fn narrowed(spaces: &[Space], whole: &Type, sets: &mut Algebra) -> Type {
        match whole {
            _ if spaces.is_empty() => Type::NEVER,
            Type::Sequence(_) => Type::Sequence(Space::union(spaces, sets)),
            Type::Option(_) | Type::Tuple(_) | Type::Record(..) => {
                let parts = whole.parts().into_iter().enumerate();
                whole.with_parts(
                    parts
                        .map(|(index, part)| Space::narrowed(&Space::project(spaces, index, sets), part, sets))
                        .collect(),
                )
            }
            _ => whole.clone(),
        }
    }

    /// The set of the sequences in some spaces.
    pub fn union(spaces: &[Space], sets: &mut Algebra) -> Term {
        sets.union(spaces.iter().filter_map(|space| if let Space::Set(set) = space { Some(*set) } else { None }))
    }

    /// One small value, as it would be written, unless the space turns out to be empty.
    pub fn example(&self, ty: &Type, sets: &mut Algebra) -> Search<Option<String>> {
        Ok(Some(match self {
            Space::Whole(Type::Option(_)) | Space::None => "None".into(),
            Space::Whole(Type::Bool) => "false".into(),
            Space::Whole(_) => "_".into(),
            Space::Set(set) => return Ok(sets.example(*set)?.map(|word| literal(&word))),
            Space::Just(Literal::Int(n)) => n.to_string(),
            Space::Just(Literal::Float(x)) => x.to_string(),
            Space::Just(Literal::Bool(truth)) => truth.to_string(),
            Space::NumbersExcept(others) => {
                let free = |&n: &i64| !others.contains(&Literal::Int(n)) && !others.contains(&Literal::Float(n as f64));
                (0..).find(free).unwrap_or_default().to_string()
            }
            Space::Some(held) => return Ok(held.example(ty.parts()[0], sets)?.map(|held| format!("Some({held})"))),
            Space::Fields(fields) => {
                let each = fields.iter().zip(ty.parts()).map(|(field, ty)| field.example(ty, sets));
                let Some(mut shown) = each.collect::<Search<Option<Vec<String>>>>()? else { return Ok(None) };
                if let Type::Record(names, _) = ty {
                    shown = names
                        .written
                        .iter()
                        .map(|&at| format!("{}: {}", field_name(&names.sorted[at]), shown[at]))
                        .collect();
                }
                format!("({})", shown.join(", "))
            }
        }))
    }
}

impl Test<'_> {
    pub fn split(&self, spaces: &[Space], sets: &mut Algebra) -> Search<Split> {
        let mut split = Split::default();
        match self {
            Test::Anything => split.taken = spaces.to_vec(),
            Test::Bind(_, inner) => return inner.split(spaces, sets),
            Test::Choice(branches) => {
                split.left = spaces.to_vec();
                for branch in branches {
                    let Split { taken, left } = branch.split(&split.left, sets)?;
                    split.taken.extend(taken);
                    split.left = left;
                }
            }
            _ => {
                for space in spaces {
                    space.cases(sets).into_iter().try_for_each(|case| self.split_case(case, &mut split, sets))?;
                }
            }
        }
        Ok(split)
    }

    fn split_case(&self, case: Space, split: &mut Split, sets: &mut Algebra) -> Search<()> {
        sets.spend(4)?;
        match (self, case) {
            (&Test::Text(_, matched), Space::Set(set)) => {
                let (taken, left) = (sets.and(set, matched), sets.minus(set, matched));
                let taken = inhabited(taken, sets);
                split.left.extend(if taken.is_none() { Some(Space::Set(set)) } else { inhabited(left, sets) });
                split.taken.extend(taken);
            }
            (&Test::Literal(wanted), Space::NumbersExcept(mut others)) if !others.contains(&wanted) => {
                sets.spend(others.len() / 32)?;
                others.push(wanted);
                split.taken.push(Space::Just(wanted));
                split.left.push(Space::NumbersExcept(others));
            }
            (&Test::Literal(wanted), Space::Just(value)) if wanted == value => split.taken.push(Space::Just(value)),
            (Test::None, Space::None) => split.taken.push(Space::None),
            (Test::Some(inner), Space::Some(held)) => {
                let Split { taken, left } = inner.split(&[*held], sets)?;
                let some = |held| Space::Some(Box::new(held));
                split.taken.extend(taken.into_iter().map(some));
                split.left.extend(left.into_iter().map(some));
            }
            (Test::Fields(tests), Space::Fields(fields)) => split_fields(tests, fields, split, sets)?,
            (_, case) => split.left.push(case),
        }
        Ok(())
    }
}

/// A value is left by the first field that fails, with those before it taken and those after it untested.
fn split_fields(tests: &[Test], fields: Vec<Space>, split: &mut Split, sets: &mut Algebra) -> Search<()> {
    let parts = tests.iter().zip(&fields).map(|(test, field)| test.split(std::slice::from_ref(field), sets));
    let parts = parts.collect::<Search<Vec<Split>>>()?;
    if parts.iter().any(|part| part.taken.is_empty()) {
        split.left.push(Space::Fields(fields));
        return Ok(());
    }
    let mut passing = vec![fields];
    for (index, part) in parts.iter().enumerate() {
        sets.spend(passing.len() * (part.taken.len() + part.left.len()) * tests.len())?;
        let with_each = |choices: &[Space]| -> Vec<Vec<Space>> {
            let pairs = passing.iter().flat_map(|fields| choices.iter().map(move |choice| (fields, choice)));
            pairs
                .map(|(fields, choice)| [&fields[..index], std::slice::from_ref(choice), &fields[index + 1..]].concat())
                .collect()
        };
        split.left.extend(with_each(&part.left).into_iter().map(Space::Fields));
        passing = with_each(&part.taken);
    }
    split.taken.extend(passing.into_iter().map(Space::Fields));
    Ok(())
}
