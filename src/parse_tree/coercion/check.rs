//! The checker of coercions. It trusts nothing of the synthesis, and uses none of its code.
//!
//! Every node states its type, so each is checked alone against its rule. No rule changes the text, so a term that
//! passes keeps the text if it ends. It ends because each way from a `fix` back to itself passes through one side of a
//! `×` whose other side holds a character: the text of the value is shorter at every recursive call.

use super::term::{Axiom, Node, Rule, Shape, Term, Terms, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The term is not of the type that was asked for.
    OtherType,
    /// This part does not have the type that it states.
    IllTyped(Term),
    /// A `fix` can call itself with no character consumed.
    Unguarded,
}

pub fn check(terms: &Terms, root: Term, from: Type, to: Type) -> Result<(), Fault> {
    if (terms.node(root).from, terms.node(root).to) != (from, to) {
        return Err(Fault::OtherType);
    }
    let mut is_reached = vec![false; terms.nodes.len()];
    let (mut reached, mut pending) = (Vec::new(), vec![root]);
    while let Some(term) = pending.pop() {
        if !std::mem::replace(&mut is_reached[term.0 as usize], true) {
            if !follows_its_rule(terms, term) {
                return Err(Fault::IllTyped(term));
            }
            reached.push(term);
            pending.extend(terms.node(term).rule.parts());
        }
    }
    if always_consumes(terms, &reached) { Ok(()) } else { Err(Fault::Unguarded) }
}

fn follows_its_rule(terms: &Terms, term: Term) -> bool {
    let Node { rule, from, to } = terms.node(term);
    // Only `fix` may close a cycle.
    if !matches!(rule, Rule::Fix(_)) && rule.parts().any(|part| part >= term) {
        return false;
    }
    let has_type = |part: Term, from: Type, to: Type| (terms.node(part).from, terms.node(part).to) == (from, to);
    match (rule, terms.shape(from), terms.shape(to)) {
        (Rule::Axiom(axiom), ..) => is_instance(terms, axiom, from, to),
        (Rule::Inverse(Axiom::Untag | Axiom::TagL | Axiom::Widen | Axiom::Skip | Axiom::Forget), ..) => false,
        (Rule::Inverse(axiom), ..) => is_instance(terms, axiom, to, from),
        (Rule::Sum(c, d), Shape::Sum(e, f), Shape::Sum(g, h))
        | (Rule::Product(c, d), Shape::Product(e, f), Shape::Product(g, h)) => has_type(c, e, g) && has_type(d, f, h),
        (Rule::Star(c), Shape::Star(e), Shape::Star(f)) => has_type(c, e, f),
        (Rule::Then(c, d), ..) => terms.node(c).from == from && has_type(d, terms.node(c).to, to),
        (Rule::Fix(body), ..) => has_type(body, from, to),
        _ => false,
    }
}

fn is_instance(terms: &Terms, axiom: Axiom, from: Type, to: Type) -> bool {
    use Shape::{Anchor, Class, One, Product, Star, Sum, Zero};
    let shape = |ty| terms.shape(ty);
    match (axiom, shape(from), shape(to)) {
        (Axiom::Shuffle, Sum(e, fg), Sum(ef, g)) => {
            matches!(shape(fg), Sum(f, last) if last == g && shape(ef) == Sum(e, f))
        }
        (Axiom::Retag, Sum(e, f), other) => other == Sum(f, e),
        (Axiom::UntagL, sum, _) => sum == Sum(Type::ZERO, to),
        (Axiom::Untag, sum, _) => sum == Sum(to, to),
        (Axiom::TagL, _, Sum(e, _)) => e == from,
        (Axiom::Assoc, Product(e, fg), Product(ef, g)) => {
            matches!(shape(fg), Product(f, last) if last == g && shape(ef) == Product(e, f))
        }
        (Axiom::Swap, Product(e, Type::ONE), other) => other == Product(Type::ONE, e),
        (Axiom::Proj, product, _) => product == Product(Type::ONE, to),
        (Axiom::AbortR, Product(_, Type::ZERO), Zero) | (Axiom::AbortL, Product(Type::ZERO, _), Zero) => true,
        (Axiom::DistL, Product(e, fg), Sum(ef, eg)) => {
            matches!(shape(fg), Sum(f, g) if shape(ef) == Product(e, f) && shape(eg) == Product(e, g))
        }
        (Axiom::DistR, Product(ef, g), Sum(eg, fg)) => {
            matches!(shape(ef), Sum(e, f) if shape(eg) == Product(e, g) && shape(fg) == Product(f, g))
        }
        (Axiom::Wrap, Sum(Type::ONE, more), Star(e)) => shape(more) == Product(e, to),
        (Axiom::Id, ..) => from == to,
        (Axiom::Widen, Class(c), Class(d)) => terms.chars(c).minus(terms.chars(d)).is_empty(),
        (Axiom::Split, Class(c), Sum(left, right)) => {
            let (Class(d), Class(e)) = (shape(left), shape(right)) else { return false };
            let (d, e) = (terms.chars(d), terms.chars(e));
            d.intersect(e).is_empty() && d.union(e) == *terms.chars(c)
        }
        (Axiom::Skip, Star(body), Star(e)) => shape(body) == Sum(Type::ONE, e),
        (Axiom::Forget, Anchor(_), One) => true,
        _ => false,
    }
}

/// The side condition on `fix`: with the calls on shorter texts left out, the graph of terms has no cycle.
fn always_consumes(terms: &Terms, reached: &[Term]) -> bool {
    let may_be_empty = may_be_empty(terms);
    let on_whole_text = |term: Term| {
        let rule = terms.node(term).rule;
        let leaves_all = |other: Term| may_be_empty[terms.node(other).from.0 as usize];
        let kept = match rule {
            Rule::Product(c, d) => [leaves_all(d), leaves_all(c)],
            _ => [true, true],
        };
        rule.parts().zip(kept).filter_map(|(part, kept)| kept.then_some(part))
    };
    let mut callers = vec![0u32; terms.nodes.len()];
    reached.iter().flat_map(|&term| on_whole_text(term)).for_each(|part| callers[part.0 as usize] += 1);
    let mut uncalled: Vec<Term> = reached.iter().copied().filter(|term| callers[term.0 as usize] == 0).collect();
    let mut removed = 0;
    while let Some(term) = uncalled.pop() {
        removed += 1;
        for part in on_whole_text(term) {
            callers[part.0 as usize] -= 1;
            if callers[part.0 as usize] == 0 {
                uncalled.push(part);
            }
        }
    }
    removed == reached.len()
}

/// For each type, whether it has a value with no character.
fn may_be_empty(terms: &Terms) -> Vec<bool> {
    let mut known: Vec<bool> = Vec::new();
    for shape in terms.shapes() {
        known.push(match shape {
            Shape::Zero | Shape::Class(_) => false,
            Shape::One | Shape::Anchor(_) | Shape::Star(_) => true,
            Shape::Sum(e, f) => known[e.0 as usize] || known[f.0 as usize],
            Shape::Product(e, f) => known[e.0 as usize] && known[f.0 as usize],
        });
    }
    known
}
