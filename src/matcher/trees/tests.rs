//! Random tests on random trees, against a matcher that backtracks.

use std::ops::Range;

use fastrand::Rng;

use super::{TABLE_BYTES, TreeMatcher, Validator};
use crate::matcher::flat::{self, ELEMENT, Element, Leaf, OPAQUE, Token, Tokens};
use crate::matcher::short::ShortName;
use crate::matcher::{Engine, Event};
use crate::pattern::trees::{AttributeTest, Condition, ElementTest, Part, SequenceTest, ShapeTest, Trees};
use crate::pattern::{Automaton, State, StateId, Tag};
use crate::regular::CharSet;

const NAMES: [&str; 3] = ["a", "b", "c"];
const SEQUENCES: u32 = 4;
const SHAPES: u32 = 4;
const BINDERS: u32 = 3;
/// The first sets of every automaton hold only elements.
const ELEMENT_SETS: u32 = 3;

fn condition(rng: &mut Rng) -> Condition {
    (0..rng.usize(..3)).map(|_| (0..rng.usize(..3)).map(|_| (rng.u32(..SHAPES), rng.u8(..4) > 0)).collect()).collect()
}

fn sequence(rng: &mut Rng, index: u32) -> SequenceTest {
    let mut chars = vec![CharSet::empty(); ELEMENT_SETS as usize];
    chars.extend([CharSet::of("x"), CharSet::of("yé"), CharSet::all(), CharSet::all()]);
    let mut elements = vec![ElementTest::default(); chars.len()];
    for test in &mut elements[..ELEMENT_SETS as usize] {
        test.named = NAMES[..rng.usize(..3)].iter().map(|&name| (name.into(), condition(rng))).collect();
        // Only a wildcard takes every element, and so an opaque content.
        test.named.push(("z".into(), Vec::new()));
        test.others = condition(rng);
    }
    let any = chars.len() as u32 - 1;
    elements[any as usize].others = vec![vec![]];
    let mut tags: Vec<Tag> =
        (0..BINDERS).map(|binder| Tag::Open { binder }).chain([Tag::Enter { element: 0 }]).collect();
    tags.rotate_left(index as usize);
    let enter = tags.iter().position(|tag| matches!(tag, Tag::Enter { .. })).unwrap() as u32;

    // Only a step leads to a later state, and only a step that takes elements follows an `Enter`.
    let mut states = vec![
        State::Accept { arm: 0 },
        State::Accept { arm: 1 },
        State::Step { set: any, next: StateId(3) },
        State::Choice(vec![StateId(rng.u32(..2)), StateId(2)]),
    ];
    let count = rng.u32(8..16);
    for at in 4..count {
        let earlier = |rng: &mut Rng| StateId(rng.u32(..at));
        states.push(match (rng.u8(..8), &states[at as usize - 1]) {
            (0..4, State::Step { set: ..ELEMENT_SETS, .. }) => State::Tag { tag: enter, next: StateId(at - 1) },
            (0, _) => State::Tag { tag: (enter + 1 + rng.u32(..BINDERS)) % (BINDERS + 1), next: earlier(rng) },
            (1..3, _) => State::Choice((0..rng.usize(2..4)).map(|_| earlier(rng)).collect()),
            _ => State::Step { set: rng.u32(..=any), next: StateId(rng.u32(..=count)) },
        });
    }
    let mut firsts: Vec<StateId> = (0..3).map(|_| StateId(rng.u32(..count))).collect();
    firsts.insert(rng.usize(..3), StateId(count + 2));
    firsts.insert(rng.usize(..3), StateId(count + 4));
    // Two loops that are always there, or few matches would have tags inside an element.
    states.extend([
        State::Choice(firsts),
        State::Step { set: rng.u32(..ELEMENT_SETS), next: StateId(count) },
        State::Tag { tag: enter, next: StateId(count + 1) },
        State::Step { set: rng.u32(..=any), next: StateId(count) },
        State::Tag { tag: (enter + 1) % (BINDERS + 1), next: StateId(count + 3) },
    ]);
    let parts = [Part::Attribute("a".into()), Part::Content].into_iter().filter(|_| index + 1 < SEQUENCES);
    SequenceTest {
        automaton: Automaton {
            states,
            start: StateId(count),
            sets: chars.into_iter().map(Into::into).collect(),
            tags,
            entered: Vec::new(),
        },
        elements,
        entered: vec![parts.map(|part| (part, rng.u32(index + 1..SEQUENCES))).collect()],
        shown: None,
    }
}

fn trees(rng: &mut Rng) -> Trees {
    let perhaps = |rng: &mut Rng| (rng.u8(..4) > 0).then(|| rng.u32(..SEQUENCES));
    let shape = |rng: &mut Rng| ShapeTest {
        attributes: (NAMES[..rng.usize(..3)].iter())
            .map(|&name| AttributeTest { name: name.into(), optional: rng.u8(..4) > 0, value: perhaps(rng) })
            .collect(),
        open: rng.bool(),
        content: perhaps(rng),
    };
    Trees {
        sequences: (0..SEQUENCES).map(|index| sequence(rng, index)).collect(),
        shapes: (0..SHAPES).map(|_| shape(rng)).collect(),
    }
}

fn text(rng: &mut Rng, most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| rng.choice(['x', 'y', 'é', '€']).unwrap()).collect()
}

fn write_element(rng: &mut Rng, depth: u32, opaque: bool, out: &mut Vec<u8>) {
    let start = out.len();
    let mut attributes: Vec<_> = NAMES.iter().map(|name| (name, text(rng, 2))).collect();
    rng.shuffle(&mut attributes);
    attributes.truncate(rng.usize(..6).saturating_sub(3));
    let attributes = attributes.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()));
    flat::write_head(out, rng.choice(NAMES).unwrap().as_bytes(), attributes);
    if opaque && rng.u8(..8) == 0 {
        out.extend([OPAQUE, ELEMENT, 0])
    } else {
        write_items(rng, depth, opaque, out)
    }
    let size = (out.len() - start) as u32;
    flat::set_size(&mut out[start..], size);
}

fn write_items(rng: &mut Rng, depth: u32, opaque: bool, out: &mut Vec<u8>) {
    for _ in 0..rng.usize(..4) {
        if depth > 0 && rng.u8(..3) > 0 {
            write_element(rng, depth - 1, opaque, out)
        } else {
            out.extend(text(rng, 2).bytes())
        }
    }
}

struct Oracle<'a> {
    trees: &'a Trees,
    subject: &'a [u8],
}

impl Oracle<'_> {
    fn matches(&self, sequence: u32, range: Range<usize>) -> Option<(u32, Vec<Event>)> {
        let test = &self.trees.sequences[sequence as usize];
        self.from(test, test.automaton.start, range)
    }

    fn from(&self, test: &SequenceTest, state: StateId, rest: Range<usize>) -> Option<(u32, Vec<Event>)> {
        match test.automaton.states[state.index()] {
            State::Accept { arm } => rest.is_empty().then_some((arm, Vec::new())),
            State::Choice(ref branches) => branches.iter().find_map(|&branch| self.from(test, branch, rest.clone())),
            State::Step { set, next } => self.from(test, next, self.step(test, set as usize, rest.clone())?..rest.end),
            State::Tag { tag, next } => {
                let (arm, later) = self.from(test, next, rest.clone())?;
                Some((arm, [self.events(test, test.automaton.tags[tag as usize], rest.start), later].concat()))
            }
        }
    }

    fn events(&self, test: &SequenceTest, tag: Tag, at: usize) -> Vec<Event> {
        let Tag::Enter { element } = tag else {
            let number = self.trees.sequences[0].automaton.tags.iter().position(|&other| other == tag).unwrap();
            return vec![Event { tag: number as u32, at }];
        };
        let inside = |(part, sequence): &(Part, u32)| match part {
            Part::Attribute(name) => self.matches(*sequence, Element::at(self.subject, at).attribute(name)?),
            Part::Content => self.matches(*sequence, Element::at(self.subject, at).content()),
        };
        test.entered[element as usize].iter().filter_map(inside).flat_map(|(_, events)| events).collect()
    }

    fn step(&self, test: &SequenceTest, set: usize, rest: Range<usize>) -> Option<usize> {
        let ElementTest { named, others, .. } = &test.elements[set];
        if *self.subject[rest.clone()].first()? == OPAQUE {
            let always = |condition: &Condition| condition.contains(&Vec::new());
            return (always(others) && named.iter().all(|entry| always(&entry.1))).then_some(rest.end);
        }
        let end = flat::item_end(self.subject, rest.start);
        let taken = match std::str::from_utf8(&self.subject[rest.start..end]) {
            Ok(c) => test.automaton.sets[set].chars().contains(c.chars().next()?),
            Err(_) => {
                let element = Element::at(self.subject, rest.start);
                let condition = named.iter().find(|it| it.0.as_bytes() == element.name()).map_or(others, |it| &it.1);
                condition.iter().any(|all| all.iter().all(|&(shape, wanted)| self.has(shape, element) == wanted))
            }
        };
        taken.then_some(end)
    }

    fn has(&self, shape: u32, element: Element) -> bool {
        let ShapeTest { attributes, open, content } = &self.trees.shapes[shape as usize];
        let passes = |test: Option<u32>, range| test.is_none_or(|sequence| self.matches(sequence, range).is_some());
        (*open || element.attributes().all(|(name, _)| attributes.iter().any(|test| test.name.as_bytes() == name)))
            && attributes
                .iter()
                .all(|test| element.attribute(&test.name).map_or(test.optional, |at| passes(test.value, at)))
            && !(content.is_some() && element.holds_opaque())
            && passes(*content, element.content())
    }
}

#[test]
fn every_engine_finds_the_first_path() {
    let (mut matched, mut entered) = (0, 0);
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let trees = trees(rng);
        let engines = [(Engine::Auto, TABLE_BYTES), (Engine::Portable, 2000), (Engine::Auto, 0), (Engine::TwoPhase, 0)];
        let mut matchers = engines.map(|(engine, memory)| TreeMatcher::with_memory(&trees, engine, memory));
        for _ in 0..20 {
            let mut subject = Vec::new();
            write_items(rng, 3, true, &mut subject);
            let expected = Oracle { trees: &trees, subject: &subject }.matches(0, 0..subject.len());
            for (matcher, engine) in matchers.iter_mut().zip(engines) {
                let found = matcher.run(&subject).map(|arm| (arm, matcher.events().to_vec()));
                assert_eq!(found, expected, "seed {seed}, {engine:?}");
            }
            let is_inner =
                |event: &Event| event.at < subject.len() && flat::items(&subject).all(|item| item.start != event.at);
            matched += usize::from(expected.is_some());
            entered += usize::from(expected.is_some_and(|(_, events)| events.iter().any(is_inner)));
        }
    }
    assert!(matched > 5000 && entered > 300, "only {matched} matches, {entered} with tags inside elements");
}

fn is_taken_as_leaf(element: Element, validator: &mut Validator) -> bool {
    let (source, text) = (element.sequence, element.content());
    let name = ShortName::within(source, element.name_range()).unwrap();
    !element.has_attributes()
        && flat::is_text(&source[text.clone()])
        && validator.take_leaf(&Leaf { name, name_len: element.name().len(), source, text })
}

#[test]
fn a_validator_accepts_what_matches_and_writes_it_back() {
    let (mut valid, mut leaves) = (0, 0);
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let mut trees = trees(rng);
        if rng.bool() {
            // Leaves are taken whole only in an element whose content must pass a test.
            trees.sequences[0].elements.fill(ElementTest { others: vec![vec![(0, true)]], ..ElementTest::default() });
            trees.shapes[0] = ShapeTest { attributes: Vec::new(), open: true, content: Some(1) };
        }
        let (engine, keeps) = (if rng.bool() { Engine::Auto } else { Engine::TwoPhase }, rng.bool());
        let mut validator = Validator::new(&trees, engine, keeps);
        for _ in 0..20 {
            let mut subject = Vec::new();
            write_element(rng, 2, false, &mut subject);
            validator.restart();
            let (mut tokens, mut verdict) = (Tokens::of(&subject), Ok(()));
            while let Some(token) = tokens.next().filter(|_| verdict.is_ok()) {
                verdict = match token {
                    Token::Open(it) if validator.depth() > 0 && is_taken_as_leaf(it, &mut validator) => {
                        tokens.find(|token| matches!(token, Token::Close(_)));
                        leaves += 1;
                        Ok(())
                    }
                    Token::Open(it) => {
                        validator.open(it.name(), it.attributes().map(|(name, at)| (name, &subject[at])))
                    }
                    Token::Text(run) | Token::Opaque(run) => validator.text(&subject[run]),
                    Token::Close(_) => validator.close(),
                };
            }
            let expected = Oracle { trees: &trees, subject: &subject }.matches(0, 0..subject.len());
            assert_eq!(verdict.is_ok(), expected.is_some(), "seed {seed}: {verdict:?}");
            assert!(verdict.is_err() || validator.flat() == if keeps { &subject[..] } else { &[] }, "seed {seed}");
            valid += usize::from(verdict.is_ok());
        }
    }
    assert!(valid > 3000 && leaves > 100, "only {valid} were valid, with {leaves} leaves taken whole");
}

#[test]
fn long_names_and_values_are_read_back() {
    for len in [0, 254, 255, 256, 70_000] {
        let (long, mut out) = (vec![b'x'; len], Vec::new());
        flat::write_head(&mut out, &long, [(&long[..], &long[..]), (b"b", b"1")].into_iter());
        let element = Element::at(&out, 0);
        let attributes: Vec<_> = element.attributes().map(|(name, value)| (name, &out[value])).collect();
        assert_eq!((element.name(), element.content()), (&long[..], out.len()..out.len()));
        assert_eq!(attributes, [(&long[..], &long[..]), (b"b", b"1")]);
    }
}

#[test]
fn a_validator_that_keeps_nothing_does_not_gather_white_space() {
    let mut taken = 0;
    for seed in 0..200 {
        let trees = trees(&mut Rng::with_seed(seed));
        let mut validator = Validator::new(&trees, Engine::Auto, false);
        if validator.open(b"a", std::iter::empty()).is_ok() && (0..50).all(|_| validator.text(&[b' '; 200]).is_ok()) {
            assert!(validator.flat().len() < 200, "seed {seed}");
            taken += 1;
        }
    }
    assert!(taken > 20, "only {taken} took it");
}
