use fastrand::Rng;

use super::check::{Fault, check};
use super::term::{Axiom, Node, Rule, Term, Terms, Type};
use super::{Coercion, NoCoercion};
use crate::diagnostic::Sources;
use crate::parse_tree::code::class_member;
use crate::parse_tree::tree::{Guide, walk};
use crate::parse_tree::{Bits, Event, Expression, Relation, Tree};
use crate::regular::{Algebra, CharSet};

const ATOMS: &[&str] = &["a", "a", "b", "c", "[ab]", "[bc]", "[a-c]", "", r"[^\s\S]"];
const ANCHORED_ATOMS: &[&str] = &["a", "-", "[a-]", "", r"\b", r"\B", "^", "$"];

const AXIOMS: [Axiom; 18] = {
    use Axiom::*;
    [
        Shuffle, Retag, UntagL, Untag, TagL, Assoc, Swap, Proj, AbortR, AbortL, DistL, DistR, Wrap, Id, Widen, Split,
        Skip, Forget,
    ]
};

fn regex(text: &str) -> Expression {
    Expression::parse(Sources::default().add("regex", text), text, 1).unwrap()
}

fn coercion(a: &str, b: &str) -> Coercion {
    Coercion::between(&regex(a), &regex(b), 1).unwrap_or_else(|error| panic!("{a} to {b}: {error:?}"))
}

fn recoded(a: &str, b: &str, code: &str) -> String {
    let tree = Tree::decode(&regex(a), &Bits::from_code(code).unwrap()).unwrap();
    coercion(a, b).apply(&tree).unwrap().code(&regex(b)).to_string()
}

/// The term alone, if it is one definition.
fn printed(a: &str, b: &str) -> String {
    let text = coercion(a, b).to_string();
    text.split_once("= ").unwrap().1.trim_end().into()
}

fn witness(a: &Expression, b: &Expression) -> Option<String> {
    let algebra = &mut Algebra::default();
    let (a, b) = (a.term(algebra).unwrap(), b.term(algebra).unwrap());
    Relation::Subset.refute(algebra, a, b).unwrap().map(|witness| witness.text)
}

fn random_regex(rng: &mut Rng, atoms: &[&str], depth: u32) -> String {
    let form = if depth == 0 { 0 } else { rng.u8(..9) };
    let count = ["*", "*", "+", "?", "*?", "??", "{2}", "{0,2}", "{2,}"][rng.usize(..9)];
    let mut part = || random_regex(rng, atoms, depth - 1);
    match form {
        0 => atoms[rng.usize(..atoms.len())].into(),
        1 | 2 => part() + &part(),
        3 => format!("({}{})", part(), part()),
        4 | 5 => format!("({}|{})", part(), part()),
        _ => format!("({}){count}", part()),
    }
}

/// Two regexes that are unrelated, or that differ in one part.
fn random_pair(rng: &mut Rng, atoms: &[&str]) -> (String, String) {
    let (a, b) = (random_regex(rng, atoms, 3), random_regex(rng, atoms, 4));
    let around = if rng.bool() { "x".into() } else { random_regex(rng, &[atoms, &["x", "x", "x"]].concat(), 2) };
    (around.replace('x', &a), around.replace('x', &b))
}

/// Takes any fork, so that its trees have empty iterations and are seldom greedy.
struct Dice<'a> {
    rng: &'a mut Rng,
    forks_left: u32,
}

impl Guide for Dice<'_> {
    type Error = ();

    fn choice(&mut self) -> Result<bool, ()> {
        self.forks_left = self.forks_left.saturating_sub(1);
        Ok(self.forks_left == 0 || self.rng.u8(..5) < 2)
    }

    fn member(&mut self, class: &CharSet) -> Result<char, ()> {
        class_member(class, self.rng.u32(..class.len().max(1) as u32)).ok_or(())
    }
}

fn random_tree(rng: &mut Rng, regex: &Expression) -> Option<Tree> {
    let mut tree = Tree::default();
    let walked = walk(regex, regex.root(), &mut Dice { rng, forks_left: 60 }, |event| match event {
        Event::Bit(_, bit) => tree.choices.push(bit),
        Event::Char(_, member) => tree.text.push(member),
        Event::Enter(_) | Event::Leave(_) => {}
    });
    (walked.is_ok() && tree.broken_look(regex).is_none()).then_some(tree)
}

/// Gives the number of trees tried.
fn assert_keeps_texts(rng: &mut Rng, coercion: &Coercion, a: &str, b: &str) -> usize {
    let (source, target) = (regex(a), regex(b));
    let trees: Vec<Tree> = (0..12).filter_map(|_| random_tree(rng, &source)).collect();
    for tree in &trees {
        let coerced = coercion.apply(tree).unwrap();
        assert_eq!(coerced.text, tree.text, "{a} to {b}");
        assert_eq!(Tree::decode(&target, &coerced.code(&target)), Ok(coerced), "{a} to {b}");
    }
    trees.len()
}

#[test]
fn there_is_a_coercion_or_else_a_witness() {
    let (rng, mut proved, mut refuted, mut trees) = (&mut Rng::with_seed(1), 0, 0, 0);
    for _ in 0..2500 {
        let (a, b) = random_pair(rng, ATOMS);
        match (Coercion::between(&regex(&a), &regex(&b), 1), witness(&regex(&a), &regex(&b))) {
            (Ok(coercion), None) => {
                proved += 1;
                trees += assert_keeps_texts(rng, &coercion, &a, &b);
                assert!(coercion.to_string().lines().all(|line| line.chars().count() <= 120), "{a} to {b}");
            }
            (Err(NoCoercion::Unprovable), Some(text)) => {
                refuted += 1;
                let matches = |other: &str| witness(&regex(&text), &regex(other)).is_none();
                assert!(matches(&a) && !matches(&b), "{a} to {b}: {text:?}");
            }
            (found, witness) => panic!("{a} to {b}: {:?}, with the witness {witness:?}", found.err()),
        }
    }
    assert!(proved > 500 && refuted > 500 && trees > 5000, "{proved}, {refuted}, {trees}");
}

#[test]
fn every_anchor_of_a_coerced_tree_holds() {
    let (rng, mut trees) = (&mut Rng::with_seed(2), 0);
    for _ in 0..1500 {
        let (a, b) = random_pair(rng, ANCHORED_ATOMS);
        match Coercion::between(&regex(&a), &regex(&b), 1) {
            Ok(coercion) => {
                assert_eq!(witness(&regex(&a), &regex(&b)), None, "{a} to {b}");
                trees += assert_keeps_texts(rng, &coercion, &a, &b);
            }
            Err(error) => assert_eq!(error, NoCoercion::Unprovable, "{a} to {b}"),
        }
    }
    assert!(trees > 1500, "{trees}");
}

#[test]
fn a_mutated_term_is_refused_or_keeps_the_text() {
    let (rng, mut refused, mut passed) = (&mut Rng::with_seed(3), 0, 0);
    for _ in 0..600 {
        let (a, b) = random_pair(rng, ATOMS);
        let Ok(mut coercion) = Coercion::between(&regex(&a), &regex(&b), 1) else { continue };
        let Node { from, to, .. } = coercion.terms.node(coercion.root);
        let mut reached = vec![coercion.root];
        for at in 0..200 {
            let parts = reached.get(at).map(|&term| coercion.terms.node(term).rule.parts());
            reached.extend(parts.into_iter().flatten());
        }
        for _ in 0..60 {
            let term = reached[rng.usize(..reached.len())];
            let original = coercion.terms.node(term);
            coercion.terms.nodes[term.0 as usize] = mutated(rng, &coercion.terms, term, &reached);
            if check(&coercion.terms, coercion.root, from, to).is_err() {
                refused += 1;
            } else if coercion.terms.node(term) != original {
                passed += 1;
                assert_keeps_texts(rng, &coercion, &a, &b);
            }
            coercion.terms.nodes[term.0 as usize] = original;
        }
    }
    assert!(refused > 3000 && passed > 30, "{refused}, {passed}");
}

fn mutated(rng: &mut Rng, terms: &Terms, term: Term, others: &[Term]) -> Node {
    let (node, other) = (terms.node(term), others[rng.usize(..others.len())]);
    let axiom = AXIOMS[rng.usize(..AXIOMS.len())];
    let rule = match (rng.u8(..8), node.rule) {
        (0, _) => return Node { from: terms.node(other).from, ..node },
        (1, _) => return Node { to: terms.node(other).to, ..node },
        (2, _) => Rule::Fix(other),
        (3, _) => terms.node(other).rule,
        (4, Rule::Sum(c, d)) => Rule::Sum(d, c),
        (4, Rule::Product(c, d)) => Rule::Product(d, c),
        (4, Rule::Then(c, d)) => Rule::Then(d, c),
        (5, Rule::Sum(c, _)) => Rule::Sum(c, other),
        (5, Rule::Product(_, d)) => Rule::Product(other, d),
        (5, Rule::Then(c, _)) => Rule::Then(c, other),
        _ if rng.bool() => Rule::Axiom(axiom),
        _ => Rule::Inverse(axiom),
    };
    Node { rule, ..node }
}

fn add(terms: &mut Terms, rule: Rule, from: Type, to: Type) -> Term {
    terms.nodes.push(Node { rule, from, to });
    Term(terms.nodes.len() as u32 - 1)
}

#[test]
fn every_axiom_that_the_checker_admits_keeps_the_text() {
    let (rng, mut admitted) = (&mut Rng::with_seed(4), Vec::new());
    let regexes = r"a|(b|c) (a|b)|c a|b b|a [^\s\S]|a a|a a a(bc) (ab)c a() ()a a[^\s\S] [^\s\S]a [^\s\S] a(b|c) ab|ac
        (a|b)c ac|bc |aa* a* [ab] [ab]|b (|a)* \b () ab ba aa";
    for (a, b) in regexes.split_whitespace().flat_map(|a| regexes.split_whitespace().map(move |b| (a, b))) {
        let mut terms = Terms::default();
        let (from, to) = (terms.type_of(&regex(a)), terms.type_of(&regex(b)));
        for rule in AXIOMS.into_iter().flat_map(|axiom| [Rule::Axiom(axiom), Rule::Inverse(axiom)]) {
            let root = add(&mut terms, rule, from, to);
            if check(&terms, root, from, to).is_ok() {
                assert_eq!(witness(&regex(a), &regex(b)), None, "{rule:?}: {a} to {b}");
                assert_keeps_texts(rng, &Coercion { terms: terms.clone(), root, most_cells: 10_000 }, a, b);
                admitted.extend((!admitted.contains(&rule)).then_some(rule));
            }
        }
    }
    // All but five have an inverse.
    assert_eq!(admitted.len(), 2 * AXIOMS.len() - 5, "{admitted:?}");
}

/// Checks `fix f. wrap⁻¹; id + id × f; wrap`, at the star of a regex.
fn check_walk_along(body: &str) -> Result<(), Fault> {
    let terms = &mut Terms::default();
    let body = terms.type_of(&regex(body));
    let star = terms.star(body);
    let more = terms.product(body, star);
    let unrolled = terms.sum(Type::ONE, more);
    let fix = add(terms, Rule::Fix(Term(0)), star, star);
    let [end, head] = [Type::ONE, body].map(|ty| add(terms, Rule::Axiom(Axiom::Id), ty, ty));
    let recurse = add(terms, Rule::Product(head, fix), more, more);
    let cases = add(terms, Rule::Sum(end, recurse), unrolled, unrolled);
    let unwrap = add(terms, Rule::Inverse(Axiom::Wrap), star, unrolled);
    let wrap = add(terms, Rule::Axiom(Axiom::Wrap), unrolled, star);
    let rest = add(terms, Rule::Then(cases, wrap), unrolled, star);
    terms.nodes[0].rule = Rule::Fix(add(terms, Rule::Then(unwrap, rest), star, star));
    check(terms, fix, star, star)
}

#[test]
fn a_fix_that_consumes_nothing_is_refused() {
    for body in ["a", "a?b", "a|bc"] {
        assert_eq!(check_walk_along(body), Ok(()), "{body}");
    }
    for body in ["", "a?", "a*", r"\b", "a?b?"] {
        assert_eq!(check_walk_along(body), Err(Fault::Unguarded), "{body}");
    }
    let terms = &mut Terms::default();
    let (a, b) = (terms.type_of(&regex("a")), terms.type_of(&regex("b")));
    let itself = add(terms, Rule::Fix(Term(0)), a, b);
    assert_eq!(check(terms, itself, a, b), Err(Fault::Unguarded), "fix f. f");

    let (one_a, one_b) = (terms.product(Type::ONE, a), terms.product(Type::ONE, b));
    let id = add(terms, Rule::Axiom(Axiom::Id), Type::ONE, Type::ONE);
    let recurse = add(terms, Rule::Product(id, itself), one_a, one_b);
    let (pad, proj) =
        (add(terms, Rule::Inverse(Axiom::Proj), a, one_a), add(terms, Rule::Axiom(Axiom::Proj), one_b, b));
    let rest = add(terms, Rule::Then(recurse, proj), one_a, b);
    terms.nodes[0].rule = Rule::Fix(add(terms, Rule::Then(pad, rest), a, b));
    assert_eq!(check(terms, itself, a, b), Err(Fault::Unguarded), "fix f. proj⁻¹; id × f; proj");
    assert_eq!(check(terms, id, a, b), Err(Fault::OtherType));
}

#[test]
fn a_small_change_is_a_small_term() {
    assert_eq!(printed(r"(?<n>\d+)-(a|)*?", r"(\d+)-(a?)*"), "id");
    assert_eq!(printed("a|b", "b|a"), "retag");
    assert_eq!(printed("a|b", "[ab]"), "join");
    assert_eq!(printed("[a-z]", "[a-m]|[n-z]"), "split([a-m])");
    assert_eq!(printed(&("x".repeat(500) + "a*"), &("x".repeat(500) + "[ab]*")), "id{500} × widen([ab])*");
    assert_eq!(printed(r"\d+", "[0-9a-f]+"), "widen([0-9a-f]) × widen([0-9a-f])*");
    assert_eq!(printed(r"x\d{500}", r"[xy]\d{500}"), "widen([xy]) × id");
    assert_eq!(printed("(a|)*", "a*"), "retag*; skip");
    assert_eq!(printed(r"\b(a|b)\b", r"\b(b|a)\b"), "id × retag × id");
}

#[test]
fn what_did_not_change_keeps_its_parse() {
    // `a*a*` holds "aa" as one and one, which no policy would choose.
    assert_eq!(recoded("a*a*-", "a*a*-x?", "0101"), "01011");
    assert_eq!(recoded("a*a*(bc)*b", "a*a*b(cb)*", "010101"), "010101");
    assert_eq!(recoded("(bc)*ba*a*", "b(cb)*a*a*", "010101"), "010101");
    assert_eq!(recoded("xa+", "xa+a*", "001"), "0011");
    assert_eq!(recoded("a*b", "[ab]*a*b", "001"), "1001");
    assert_eq!(recoded("a|b", "[ab]|b|a", "0"), "11");
    assert_eq!(recoded("a|a", "a|a|b", "1"), "10");
}

#[test]
fn awkward_inclusions_have_coercions() {
    let rng = &mut Rng::with_seed(5);
    for (a, b) in [
        ("(a*)*", "a*"),
        ("a*", "((a|)*)*"),
        ("(((a*)*b*)*|c?)*", "[abc]*"),
        ("[ab]*", "(a*b)*a*"),
        ("(a?){30}a{30}", "a{0,60}"),
        ("[ab]*a[ab]{40}", "(a|b|c)*a[abc]{39}[a-d]"),
        ("(a*b*)*a[ab]{40}", "[ab]*a[ab]{40}"),
        (r"a[^\s\S]|b", "b"),
        (r"\p{L}+", r"(\p{Lu}|\P{Lu})*"),
        (r"\d{1,3}(,\d{3})*", r"[\d,]+"),
        ("a", "^a$"),
        (r"^\ba+\b$", "a*"),
        (r"\b(ab)*a\b", r"\ba(ba)*\b"),
    ] {
        assert!(assert_keeps_texts(rng, &coercion(a, b), a, b) > 0, "{a} to {b}");
    }
}

#[test]
fn a_long_choice_may_be_reordered() {
    let mut words: Vec<String> = (1000..2000).map(|number| number.to_string()).collect();
    let a = words.join("|");
    words.reverse();
    assert_eq!(recoded(&a, &words.join("|"), "10"), "1".repeat(998) + "0");
}

#[test]
fn a_million_characters_need_no_stack() {
    let code = "0".repeat(1_000_000);
    assert_eq!(recoded("a*", "(aa)*(a|)", &format!("{code}1")), format!("{}11", &code[500_000..]));
    assert_eq!(recoded("(a|)*", "a*", &format!("{}1", "0001".repeat(250_000))), format!("{}1", &code[750_000..]));
}

#[test]
fn a_tree_past_the_budget_is_an_error() {
    let tree = Tree::decode(&regex("(a{100})*"), &Bits::from_code("0001").unwrap()).unwrap();
    assert!(Coercion { most_cells: 100, ..coercion("(a{100})*", "a*") }.apply(&tree).is_err());
}
