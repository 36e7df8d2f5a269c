//! Matching a sequence, by backtracking.
//!
//! A search is at some position, with a list of what is still to match. At a choice it tries each way in order of
//! priority, so the first that reaches the end is the match. It remembers the choices that it has been at, and what
//! failed once would fail again, so the time is polynomial. The ways taken spell out a parse, from which a second walk
//! over the pattern reads off what each name took.

use std::ptr;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::ending::Outcome;
use super::machine::Meter;
use super::members::Members;
use super::pattern::{Counts, Node};
use super::value::{Element, Item, Value};
use crate::regular::Term;
use crate::syntax::regex::Look;

/// What a name took. One that was skipped is missing from its map.
#[derive(Clone)]
pub enum Taken {
    One(Value),
    Each(Vec<Option<Taken>>),
}

pub type Takings<'a> = HashMap<&'a str, Taken>;

#[derive(Clone, Copy)]
pub enum Extent {
    Whole,
    /// Anything but the empty text, from this position.
    From(usize),
}

#[derive(Clone, Copy)]
enum Task<'n, 'a> {
    /// With how many of its parts or iterations are done.
    Match(&'n Node<'a>, usize),
    /// Something must have been consumed since this iteration began.
    Progress,
}

/// Lists of tasks. Equal lists have one number, and the empty one is 0.
#[derive(Default)]
struct Agendas<'n, 'a> {
    numbers: IndexSet<(usize, usize, usize), foldhash::fast::RandomState>,
    lists: Vec<(Task<'n, 'a>, usize)>,
}

impl<'n, 'a> Agendas<'n, 'a> {
    fn before(&mut self, task: Task<'n, 'a>, rest: usize) -> usize {
        let key =
            if let Task::Match(node, done) = task { (ptr::from_ref(node).addr(), done, rest) } else { (0, 0, rest) };
        let (index, is_new) = self.numbers.insert_full(key);
        self.lists.extend(is_new.then_some((task, rest)));
        index + 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    agenda: usize,
    at: usize,
    /// Nothing has been consumed since the innermost iteration began.
    idle: bool,
}

/// A state to go on from. After a choice it has a label: the branch, whether to iterate, or where a type ends.
type Way = (State, Option<usize>);

pub struct Searcher<'m, 'a> {
    members: Members<'a>,
    meter: &'m mut Meter,
    /// By the addresses of an element's pattern and of an element.
    elements: HashMap<(usize, usize), Option<Rc<Takings<'a>>>>,
}

impl<'m, 'a> Searcher<'m, 'a> {
    pub fn new(members: Members<'a>, meter: &'m mut Meter) -> Self {
        Searcher { members, meter, elements: HashMap::default() }
    }

    /// Where the match ends, and what its names took.
    pub fn find(&mut self, node: &Node<'a>, items: &[Item], extent: Extent) -> Outcome<Option<(usize, Takings<'a>)>> {
        let (mut agendas, mut seen, mut labels) = (Agendas::default(), HashSet::default(), Vec::new());
        let mut start = if let Extent::From(start) = extent { start } else { 0 };
        let first = State { agenda: agendas.before(Task::Match(node, 0), 0), at: start, idle: false };
        let mut untried = vec![((first, None), 0)];
        while let Some(((state, label), earlier_labels)) = untried.pop() {
            self.meter.spend(1)?;
            labels.truncate(earlier_labels);
            labels.extend(label);
            if label.is_some() && !seen.insert(state) {
                continue;
            }
            self.meter.remember(seen.len() + untried.len())?;
            if state.agenda > 0 {
                let ways = self.ways(state, items, &mut agendas)?;
                untried.extend(ways.into_iter().rev().map(|way| (way, labels.len())));
            } else if if let Extent::Whole = extent { state.at == items.len() } else { state.at > start } {
                let takings = self.replay(node, items, &mut start, &mut labels.into_iter())?;
                return Ok(Some((state.at, takings)));
            }
        }
        Ok(None)
    }

    /// The ways to do the first task, the preferred one first.
    fn ways<'n>(&mut self, state: State, items: &[Item], agendas: &mut Agendas<'n, 'a>) -> Outcome<Vec<Way>> {
        let (task, rest) = agendas.lists[state.agenda - 1];
        let with = |agenda| State { agenda, ..state };
        let past = |count: usize| State { agenda: rest, at: state.at + count, idle: state.idle && count == 0 };
        let past_if = |holds: bool, count| Vec::from_iter(holds.then(|| (past(count), None)));
        let Task::Match(node, done) = task else { return Ok(past_if(!state.idle, 0)) };
        let ahead = &items[state.at..];
        let next_char = ahead.first().and_then(Item::char);
        Ok(match node {
            Node::Text(text) => {
                let count = text.chars().count();
                past_if(ahead.iter().take(count).map(Item::char).eq(text.chars().map(Some)), count)
            }
            Node::Class(chars) => past_if(next_char.is_some_and(|c| chars.contains(c)), 1),
            Node::AnyItem => past_if(!ahead.is_empty(), 1),
            Node::Look(look) => past_if(looks_right(look, items[..state.at].last(), ahead.first()), 0),
            Node::Element(..) => past_if(self.element(node, ahead.first())?.is_some(), 1),
            Node::Set(set) => self.lengths(*set, ahead)?.into_iter().rev().map(|n| (past(n), Some(n))).collect(),
            Node::Bind(_, body) => vec![(with(agendas.before(Task::Match(body, 0), rest)), None)],
            Node::Sequence(parts) if done == parts.len() => past_if(true, 0),
            Node::Sequence(parts) => {
                let later = agendas.before(Task::Match(node, done + 1), rest);
                vec![(with(agendas.before(Task::Match(&parts[done], 0), later)), None)]
            }
            Node::Choice(branches) => {
                let way = |(index, branch)| (with(agendas.before(Task::Match(branch, 0), rest)), Some(index));
                branches.iter().enumerate().map(way).collect()
            }
            &Node::Repeat(ref body, Counts { min, max, lazy }) => {
                let is_unbounded = max.is_none() && done >= min as usize;
                let mut later = agendas.before(Task::Match(node, if is_unbounded { done } else { done + 1 }), rest);
                if is_unbounded {
                    later = agendas.before(Task::Progress, later);
                }
                let agenda = agendas.before(Task::Match(body, 0), later);
                let again = (State { agenda, at: state.at, idle: state.idle || is_unbounded }, Some(1));
                let again = max.is_none_or(|max| done < max as usize).then_some(again);
                let leave = (done >= min as usize).then_some((past(0), Some(0)));
                (if lazy { [leave, again] } else { [again, leave] }).into_iter().flatten().collect()
            }
        })
    }

    /// Those of the beginnings of `items` that are in a set, the shortest first.
    fn lengths(&mut self, set: Term, items: &[Item]) -> Outcome<Vec<usize>> {
        let (mut rests, mut lengths) = (vec![set], Vec::new());
        for length in 0.. {
            self.meter.spend(1)?;
            lengths.extend(self.members.can_end(&rests).then_some(length));
            let Some(item) = items.get(length).filter(|_| !rests.is_empty()) else { break };
            rests = self.members.step(&rests, item, false)?;
        }
        Ok(lengths)
    }

    fn element(&mut self, node: &Node<'a>, item: Option<&Item>) -> Outcome<Option<Rc<Takings<'a>>>> {
        let Some(Item::Element(element)) = item else { return Ok(None) };
        let key = (ptr::from_ref(node).addr(), Rc::as_ptr(element).addr());
        if !self.elements.contains_key(&key) {
            let takings = self.inside(node, element)?;
            self.elements.insert(key, takings.map(Rc::new));
        }
        Ok(self.elements[&key].clone())
    }

    fn inside(&mut self, node: &Node<'a>, element: &Element) -> Outcome<Option<Takings<'a>>> {
        let Node::Element(written, attributes, content) = node else { return Ok(None) };
        let is_listed = |name: &String| written.attributes.iter().any(|listed| listed.name.text == *name);
        let is_named = written.names.is_empty() || written.names.iter().any(|name| name.text == element.name);
        if !is_named || !(written.open || element.attributes.keys().all(is_listed)) {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for (pattern, attribute) in attributes.iter().zip(&written.attributes) {
            match element.attributes.get(&attribute.name.text) {
                Some(value) => parts.push((pattern, Value::text(value))),
                None if attribute.optional => {}
                None => return Ok(None),
            }
        }
        let mut takings = Takings::default();
        for (pattern, value) in parts.into_iter().chain([(&**content, element.content.clone())]) {
            if let Some(names) = pattern.wildcard_names() {
                takings.extend(names.into_iter().map(|name| (&*name.text, Taken::One(value.clone()))));
                continue;
            }
            let Value::Sequence(items) = &value else { return Ok(None) };
            let Some((_, more)) = self.find(pattern, items, Extent::Whole)? else { return Ok(None) };
            takings.extend(more);
        }
        Ok(Some(takings))
    }

    /// Follows the labels of a match through its pattern.
    fn replay(
        &mut self,
        node: &Node<'a>,
        items: &[Item],
        at: &mut usize,
        labels: &mut std::vec::IntoIter<usize>,
    ) -> Outcome<Takings<'a>> {
        let (start, mut takings) = (*at, Takings::default());
        match node {
            Node::Text(text) => *at += text.chars().count(),
            Node::Class(_) | Node::AnyItem => *at += 1,
            Node::Look(_) => {}
            Node::Set(_) => *at += labels.next().unwrap_or(0),
            Node::Element(..) => {
                takings = self.element(node, items.get(start))?.map(Rc::unwrap_or_clone).unwrap_or_default();
                *at += 1;
            }
            Node::Bind(name, body) => {
                takings = self.replay(body, items, at, labels)?;
                takings.insert(&name.text, Taken::One(Value::sequence(&items[start..*at])));
            }
            Node::Sequence(parts) => {
                for part in parts {
                    takings.extend(self.replay(part, items, at, labels)?);
                }
            }
            Node::Choice(branches) => {
                takings = self.replay(&branches[labels.next().unwrap_or(0)], items, at, labels)?
            }
            Node::Repeat(body, counts) => {
                let mut turns = Vec::new();
                while labels.next() == Some(1) {
                    turns.push(self.replay(body, items, at, labels)?);
                }
                if !counts.gathers() {
                    return Ok(turns.pop().unwrap_or_default());
                }
                for name in body.binders().into_keys() {
                    takings.insert(name, Taken::Each(turns.iter_mut().map(|turn| turn.remove(name)).collect()));
                }
            }
        }
        Ok(takings)
    }
}

fn looks_right(look: &Look, before: Option<&Item>, after: Option<&Item>) -> bool {
    let ends_line = |side: Option<&Item>| side.is_none_or(|item| item.char() == Some('\n'));
    match look {
        Look::Start => before.is_none(),
        Look::End => after.is_none(),
        Look::LineStart => ends_line(before),
        Look::LineEnd => ends_line(after),
        Look::Word { word, allowed } => {
            let in_word = |side: Option<&Item>| side.and_then(Item::char).is_some_and(|c| word.contains(c));
            allowed[usize::from(in_word(before))][usize::from(in_word(after))]
        }
    }
}
