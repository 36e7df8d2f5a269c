//! The tests of a `Trees`, each made ready when it is first needed: what one item does to a list of threads.

use foldhash::HashSet;

use super::names::{Name, Names};
use crate::matcher::alphabet::Alphabet;
use crate::matcher::flat::Element;
use crate::matcher::graph::{Bound, Elements, Graph, Set};
use crate::matcher::threads::{Stepper, Symbol};
use crate::matcher::{Engine, Matcher};
use crate::pattern::StateId;
use crate::pattern::trees::{AttributeTest, Condition, ElementTest, Trees};

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Char(char),
    /// With those of the shapes asked of it that it has, sorted.
    Element(Name, &'a [u32]),
    Opaque,
}

/// An item, as the steps of one sequence see it.
pub struct Offer<'a> {
    item: Item<'a>,
    name: Option<&'a str>,
    tests: &'a [ElementTest],
}

impl Symbol for Offer<'_> {
    fn bound(&self) -> Bound {
        if let Item::Char(c) = self.item { Bound::of(c) } else { Bound::BEYOND_ASCII }
    }

    fn is_in(&self, index: u32, set: &Set) -> bool {
        match self.item {
            Item::Char(c) => set.contains(c),
            Item::Element(_, shapes) => condition(&self.tests[index as usize], self.name)
                .iter()
                .any(|all| all.iter().all(|(shape, wanted)| shapes.binary_search(shape).is_ok() == *wanted)),
            Item::Opaque => set.elements == Elements::All,
        }
    }
}

fn condition<'t>(test: &'t ElementTest, name: Option<&str>) -> &'t Condition {
    let found = name.and_then(|name| test.named.binary_search_by(|entry| (*entry.0).cmp(name)).ok());
    found.map_or(&test.others, |index| &test.named[index].1)
}

fn always_holds(condition: &Condition) -> bool {
    condition.iter().any(Vec::is_empty)
}

fn extent(test: &ElementTest) -> Elements {
    let mut conditions = test.named.iter().map(|entry| &entry.1).chain([&test.others]);
    match conditions.clone().all(always_holds) {
        true => Elements::All,
        false if conditions.all(Vec::is_empty) => Elements::None,
        false => Elements::Some,
    }
}

/// Why an element's attributes are not those of a shape.
pub enum AttributeFault<'t, 'e> {
    Missing(&'t AttributeTest),
    Unexpected(&'e [u8]),
    /// With the value, and the sequence that it fails.
    Wrong(&'t AttributeTest, &'e [u8], u32),
}

pub struct Grammar<'t> {
    pub trees: &'t Trees,
    pub alphabet: Alphabet,
    pub names: Names<'t>,
    /// These two are indexed as `trees.sequences` is.
    steppers: Vec<Option<Box<Stepper>>>,
    texts: Vec<Option<Box<Matcher>>>,
    engine: Engine,
}

impl<'t> Grammar<'t> {
    pub fn new(trees: &'t Trees, engine: Engine) -> Self {
        let mut seen = HashSet::default();
        let chars = trees.sequences.iter().flat_map(|test| &test.automaton.sets).map(|set| set.chars());
        let sets: Vec<Set> = chars.filter(|&chars| seen.insert(chars)).map(|chars| Set::new(chars, None)).collect();
        Grammar {
            trees,
            alphabet: Alphabet::new(&sets),
            names: Names::new(trees),
            steppers: trees.sequences.iter().map(|_| None).collect(),
            texts: trees.sequences.iter().map(|_| None).collect(),
            engine,
        }
    }

    pub fn new_stepper(&self, sequence: u32) -> Stepper {
        let test = &self.trees.sequences[sequence as usize];
        let extents: Vec<Elements> = test.elements.iter().map(extent).collect();
        Stepper::over(Graph::new(&test.automaton, Some(&extents)))
    }

    pub fn stepper(&mut self, sequence: u32) -> &mut Stepper {
        let ready = self.steppers[sequence as usize].take().unwrap_or_else(|| Box::new(self.new_stepper(sequence)));
        self.steppers[sequence as usize].insert(ready)
    }

    /// The matcher of a sequence for subjects that hold no element.
    pub fn text_matcher(&mut self, sequence: u32) -> &mut Matcher {
        let automaton = &self.trees.sequences[sequence as usize].automaton;
        self.texts[sequence as usize].get_or_insert_with(|| Box::new(Matcher::new(automaton, self.engine)))
    }

    pub fn offer<'a>(&self, sequence: u32, item: Item<'a>) -> Offer<'a>
    where
        't: 'a,
    {
        let name = if let Item::Element(name, _) = item { self.names.spelling(name) } else { None };
        Offer { item, name, tests: &self.trees.sequences[sequence as usize].elements }
    }

    /// The ways in which the threads could take an element of this name, down to the first that is sure to win.
    pub fn ways(&mut self, sequence: u32, threads: &[StateId], name: Name) -> Vec<&'t [(u32, bool)]> {
        let (tests, name) = (&self.trees.sequences[sequence as usize].elements, self.names.spelling(name));
        let (stepper, mut ways) = (self.stepper(sequence), Vec::new());
        for (set, next) in stepper.steps(threads) {
            let condition = condition(&tests[set as usize], name);
            if !always_holds(condition) {
                ways.extend(condition.iter().map(Vec::as_slice));
                continue;
            }
            ways.push(&[]);
            if stepper.graph.sure[next.index()] {
                break;
            }
        }
        ways
    }

    pub fn attribute_fault<'e>(&mut self, shape: u32, element: Element<'e>) -> Option<AttributeFault<'t, 'e>> {
        let shape = &self.trees.shapes[shape as usize];
        let mut required = 0;
        for (name, value) in element.attributes() {
            let test = match shape.attributes.binary_search_by(|test| test.name.as_bytes().cmp(name)) {
                Ok(index) => &shape.attributes[index],
                Err(_) if shape.open => continue,
                Err(_) => return Some(AttributeFault::Unexpected(name)),
            };
            required += usize::from(!test.optional);
            if let Some(sequence) = test.value
                && self.text_matcher(sequence).run(&element.sequence[value.start..], value.len()).is_none()
            {
                return Some(AttributeFault::Wrong(test, &element.sequence[value], sequence));
            }
        }
        let mut needed = shape.attributes.iter().filter(|test| !test.optional);
        if needed.clone().count() == required {
            return None;
        }
        needed.find(|test| element.attribute(&test.name).is_none()).map(AttributeFault::Missing)
    }
}
