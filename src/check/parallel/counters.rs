//! Which parts of a variable a loop adds to.

use super::ObstacleKind;
use crate::check::program::{Access, Arithmetic, Expr, Update};

#[derive(Clone, Debug)]
pub enum Tally {
    Untouched,
    Int,
    /// Those of a tuple, up to the last that is touched.
    Fields(Vec<Tally>),
    /// The items of a list.
    Items(Box<Tally>),
    /// The values of a map. A new key's starts as the constant.
    Values(Box<Tally>, Expr),
}

impl Tally {
    /// Takes in one more assignment, if it only adds.
    pub(super) fn include(&mut self, path: &[Access], update: Update) -> Result<(), ObstacleKind> {
        match update {
            Update::Int(Arithmetic::Add | Arithmetic::Subtract) => {}
            Update::Float(_) => return Err(ObstacleKind::AddsFloats),
            _ => return Err(ObstacleKind::Assigns),
        }
        let mut place = self;
        for access in path {
            if let Tally::Untouched = place {
                *place = match access {
                    Access::Field(_) => Tally::Fields(Vec::new()),
                    Access::ListIndex(_) => Tally::Items(Box::new(Tally::Untouched)),
                    Access::MapKey { start, .. } => {
                        Tally::Values(Box::new(Tally::Untouched), start.clone().ok_or(ObstacleKind::NeedsKey)?)
                    }
                };
            }
            place = match (place, access) {
                (Tally::Fields(fields), &Access::Field(index)) => {
                    fields.resize(fields.len().max(index + 1), Tally::Untouched);
                    &mut fields[index]
                }
                (Tally::Items(inner), Access::ListIndex(_)) => inner,
                (Tally::Values(inner, first), Access::MapKey { start: Some(start), .. }) if are_alike(first, start) => {
                    inner
                }
                // Only a path through a value of type `Never` can disagree with another.
                _ => return Err(ObstacleKind::Assigns),
            };
        }
        match place {
            Tally::Untouched | Tally::Int => *place = Tally::Int,
            _ => return Err(ObstacleKind::Assigns),
        }
        Ok(())
    }
}

/// Of two starting values, each of which is the zero of some type.
fn are_alike(left: &Expr, right: &Expr) -> bool {
    match (left, right) {
        (Expr::Tuple(left), Expr::Tuple(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| are_alike(left, right))
        }
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    }
}
