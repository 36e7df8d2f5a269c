//! Typed transformations: functions from the trees of one regex to those of another.

use super::{Error, ErrorKind, Regex, Tree};
use crate::parse_tree::{self, Expression, Greedy, Node, NodeId, Settings};
use crate::regular::quote;

/// How to rebuild a tree, part by part. A rule has no types until [`Transform::new`] checks it against two regexes.
///
/// Groups make no difference to a rule. Products and sums nest to the right as regexes do, so the rule for `ABC` is
/// `product(a, product(b, c))`.
#[derive(Clone, Debug)]
pub struct Rule(Vec<Step<String, ()>>);

/// Steps lie in prefix order, so that nothing recurses on them. A first operand comes directly after its step.
#[derive(Clone, Debug)]
enum Step<Constant, Source> {
    Identity(Source),
    Constant(Source, Constant),
    /// How far on the second operand is.
    Product(usize),
    Sum(usize),
    Star,
}

impl Rule {
    /// Keeps a part as it is. The two regexes must have the same shape there, and the same classes.
    pub fn identity() -> Rule {
        Rule(vec![Step::Identity(())])
    }

    /// Replaces a part, whatever it holds, by the greedy tree of `text` in the target's part.
    pub fn constant(text: &str) -> Rule {
        Rule(vec![Step::Constant((), text.to_owned())])
    }

    /// From `A B` to `C D`, given rules from `A` to `C` and from `B` to `D`.
    pub fn product(first: Rule, second: Rule) -> Rule {
        Rule([Step::Product(first.0.len() + 1)].into_iter().chain(first.0).chain(second.0).collect())
    }

    /// From `A|B` to `C|D`, given rules from `A` to `C` and from `B` to `D`.
    pub fn sum(left: Rule, right: Rule) -> Rule {
        Rule([Step::Sum(left.0.len() + 1)].into_iter().chain(left.0).chain(right.0).collect())
    }

    /// From `A*` to `B*`, given a rule from `A` to `B`.
    pub fn star(each: Rule) -> Rule {
        Rule([Step::Star].into_iter().chain(each.0).collect())
    }
}

/// A [`Rule`] that is known to turn each tree of one regex into a tree of another.
///
/// ```
/// use relam::regex::{Policy, Regex, Rule, Transform};
///
/// let danish = Regex::new(r"(\d+\.)*\d+,\d+")?;
/// let english = Regex::new(r"(\d+,)*\d+\.\d+")?;
/// let thousands = Rule::star(Rule::product(Rule::identity(), Rule::constant(",")));
/// let fraction = Rule::product(Rule::constant("."), Rule::identity());
/// let rule = Rule::product(thousands, Rule::product(Rule::identity(), fraction));
/// let translate = Transform::new(&danish, &english, &rule)?;
///
/// let tree = danish.parser(Policy::Greedy)?.parse("1.234.567,89")?;
/// assert_eq!(translate.apply(&tree)?.flatten(), "1,234,567.89");
/// assert!(Transform::new(&danish, &english, &Rule::identity()).is_err());
/// # Ok::<(), relam::regex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transform {
    source: Regex,
    target: Regex,
    steps: Vec<Step<parse_tree::Tree, NodeId>>,
}

impl Transform {
    /// Checks that the rule leads from `source` to `target`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TypeMismatch`] if it does not, or [`ErrorKind::TooLarge`].
    pub fn new(source: &Regex, target: &Regex, rule: &Rule) -> Result<Transform, Error> {
        let (from, to) = (&*source.expression, &*target.expression);
        let (mut steps, mut pending) = (Vec::new(), vec![(from.root(), to.root())]);
        while let Some((given, wanted)) = pending.pop() {
            let (step, given, wanted) = (&rule.0[steps.len()], from.ungrouped(given), to.ungrouped(wanted));
            steps.push(match (step, from.node(given), to.node(wanted)) {
                (Step::Identity(()), ..) if same_shape(from, given, to, wanted) => Step::Identity(given),
                (Step::Constant((), text), ..) => Step::Constant(given, constant(to, wanted, text, &steps)?),
                (&Step::Product(second), &Node::Concat(a, b), &Node::Concat(c, d)) => {
                    pending.extend([(b, d), (a, c)]);
                    Step::Product(second)
                }
                (&Step::Sum(right), &Node::Choice(a, b), &Node::Choice(c, d)) => {
                    pending.extend([(b, d), (a, c)]);
                    Step::Sum(right)
                }
                (Step::Star, &Node::Star { body: a, .. }, &Node::Star { body: b, .. }) => {
                    pending.push((a, b));
                    Step::Star
                }
                (Step::Identity(()), ..) => return Err(misfit(step, &steps, "the two regexes differ there")),
                (_, given, wanted) => {
                    let why = format!("it meets {} in the source and {} in the target", noun(given), noun(wanted));
                    return Err(misfit(step, &steps, &why));
                }
            });
        }
        Ok(Transform { source: source.clone(), target: target.clone(), steps })
    }

    /// The target's tree for a tree of the source, in time linear in the two.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TypeMismatch`] if the tree is of another regex, or if the new text breaks an anchor or word
    /// boundary of the target. Those depend on the text around them, so they alone are not checked beforehand.
    pub fn apply(&self, tree: &Tree) -> Result<Tree, Error> {
        if tree.regex != self.source {
            return Err(Error::new(ErrorKind::TypeMismatch, "the tree is not of the transformation's source regex"));
        }
        let (regex, mut cursor) = (&*self.source.expression, tree.flat.cursor());
        let (mut built, mut pending) = (parse_tree::Tree::default(), vec![0]);
        while let Some(at) = pending.pop() {
            match self.steps[at] {
                Step::Identity(part) => cursor.copy(regex, part, &mut built),
                Step::Constant(part, ref value) => {
                    cursor.pass(regex, part);
                    built.text += &value.text;
                    built.choices.extend(value.choices.iter());
                }
                Step::Product(second) => pending.extend([at + second, at + 1]),
                Step::Sum(right) => {
                    let goes_right = cursor.bit();
                    built.choices.push(goes_right);
                    pending.push(at + if goes_right { right } else { 1 });
                }
                Step::Star => {
                    let ends = cursor.bit();
                    built.choices.push(ends);
                    if !ends {
                        pending.extend([at, at + 1]);
                    }
                }
            }
        }
        if built.broken_look(&self.target.expression).is_some() {
            return Err(Error::new(ErrorKind::TypeMismatch, "the new text breaks an anchor or word boundary"));
        }
        Ok(self.target.tree(built))
    }
}

fn constant<C, S>(
    regex: &Expression,
    part: NodeId,
    text: &str,
    before: &[Step<C, S>],
) -> Result<parse_tree::Tree, Error> {
    let parse = Greedy::new(regex, part, &Settings::default()).map_err(Error::too_large)?.parse(text, text.len());
    let why = || format!("the target does not match {} there", quote(text));
    parse.map(|parse| parse.tree).ok_or_else(|| misfit(&Step::Constant((), String::new()), before, &why()))
}

fn same_shape(one: &Expression, part: NodeId, other: &Expression, counterpart: NodeId) -> bool {
    let mut pending = vec![(part, counterpart)];
    while let Some((a, b)) = pending.pop() {
        match (one.node(one.ungrouped(a)), other.node(other.ungrouped(b))) {
            (&Node::Choice(a, b), &Node::Choice(c, d)) | (&Node::Concat(a, b), &Node::Concat(c, d)) => {
                pending.extend([(a, c), (b, d)]);
            }
            (&Node::Star { body: a, .. }, &Node::Star { body: b, .. }) => pending.push((a, b)),
            (leaf, other) if leaf == other => {}
            _ => return false,
        }
    }
    true
}

/// Names a step by how many of its kind are written before it.
fn misfit<C, S>(step: &Step<String, ()>, before: &[Step<C, S>], why: &str) -> Error {
    let (name, count) = (step.name(), before.iter().filter(|earlier| earlier.name() == step.name()).count());
    Error::new(ErrorKind::TypeMismatch, format!("the rule's `{name}` number {} does not fit: {why}", count + 1))
}

impl<C, S> Step<C, S> {
    fn name(&self) -> &'static str {
        match self {
            Step::Identity(_) => "identity",
            Step::Constant(..) => "constant",
            Step::Product(_) => "product",
            Step::Sum(_) => "sum",
            Step::Star => "star",
        }
    }
}

fn noun(node: &Node) -> &'static str {
    match node {
        Node::Empty => "the empty regex",
        Node::Class(_) => "a single character",
        Node::Look(_) => "an anchor or word boundary",
        Node::Choice(..) => "a choice",
        Node::Concat(..) => "a concatenation",
        Node::Star { .. } => "a star",
        Node::Group { .. } => "a group",
    }
}
