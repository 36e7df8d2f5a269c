//! Random patterns and types, and a backtracking matcher for them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::subjects::{Item, NAMES, Subject, only, text, xml};

/// What random patterns are made of.
#[derive(Clone, Copy)]
pub enum World {
    Text,
    /// With the definitions of the types `T0` and `T1`.
    Trees(&'static [Pattern]),
}

#[derive(Clone)]
pub enum Pattern {
    Text(&'static str),
    Wildcard,
    Boundary,
    Then(Box<Pattern>, Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
    Minus(Box<Pattern>, Box<Pattern>),
    Star {
        body: Box<Pattern>,
        lazy: bool,
    },
    Optional(Box<Pattern>),
    Bind(usize, Box<Pattern>),
    /// `key` is the pattern of the attribute `k`, and whether that is optional. Without one, `open` allows any.
    Element {
        names: &'static [&'static str],
        key: Option<(Box<Pattern>, bool)>,
        open: bool,
        content: Box<Pattern>,
    },
    Named(usize),
}

/// What a binder holds.
#[derive(Clone)]
pub enum Value {
    Text(Subject),
    Absent,
    List(Vec<Value>),
}

pub type Bound = BTreeMap<usize, Value>;

/// The definitions of two types, which may refer to each other inside elements.
pub fn random_world(rng: &mut Rng) -> World {
    let element = |rng: &mut Rng| Box::new(random_element(World::Trees(&[]), rng, 2, &mut None));
    let leaf = || {
        Box::new(Pattern::Element { names: &NAMES[..1], key: None, open: false, content: Box::new(Pattern::Text("")) })
    };
    let first = Pattern::Or(element(rng), leaf());
    World::Trees(
        vec![first, Pattern::Star { body: Box::new(Pattern::Or(element(rng), element(rng))), lazy: false }].leak(),
    )
}

impl World {
    pub fn declarations(self) -> String {
        let World::Trees(types) = self else { return String::new() };
        types.iter().enumerate().map(|(index, ty)| format!("type T{index} = {}\n", ty.source())).collect()
    }
}

fn random_element(world: World, rng: &mut Rng, depth: u32, binders: &mut Option<usize>) -> Pattern {
    let key = (rng.u8(..3) == 0).then(|| {
        let any = Box::new(Pattern::Star { body: Box::new(Pattern::Text("a")), lazy: false });
        let mut text = if rng.bool() { any } else { Box::new(Pattern::Text(["", "a"][rng.usize(..2)])) };
        if let Some(count) = binders.as_mut().filter(|_| rng.bool()) {
            text = Box::new(Pattern::Bind(*count, text));
            *count += 1;
        }
        (text, rng.bool())
    });
    let names = [&NAMES[..1], &NAMES[1..], &NAMES[..]][rng.usize(..3)];
    Pattern::Element {
        names,
        key,
        open: binders.is_some() && rng.bool(),
        content: Box::new(random(world, rng, depth, binders)),
    }
}

/// `binders` counts those made so far; without it, the pattern is a type.
pub fn random(world: World, rng: &mut Rng, depth: u32, binders: &mut Option<usize>) -> Pattern {
    if let World::Trees(_) = world {
        match rng.u8(..8) {
            0..3 if depth > 0 => return random_element(world, rng, depth - 1, binders),
            0 | 1 => return Pattern::Named(rng.usize(..2)),
            _ => {}
        }
    }
    let mut part = |rng: &mut Rng| Box::new(random(world, rng, depth - 1, binders));
    match if depth == 0 { rng.u8(..3) } else { rng.u8(..18) } {
        3..7 => Pattern::Then(part(rng), part(rng)),
        7..9 => Pattern::Or(part(rng), part(rng)),
        9..12 => Pattern::Star { body: part(rng), lazy: rng.u8(..3) == 0 && binders.is_some() },
        12 => Pattern::Optional(part(rng)),
        13 => Pattern::Minus(
            Box::new(random(world, rng, depth - 1, &mut None)),
            Box::new(random(world, rng, 1, &mut None)),
        ),
        14.. => {
            let body = part(rng);
            let Some(count) = binders else { return *body };
            *count += 1;
            Pattern::Bind(*count - 1, body)
        }
        0 if binders.is_some() => {
            if rng.u8(..4) == 0 {
                Pattern::Boundary
            } else {
                Pattern::Wildcard
            }
        }
        _ if matches!(world, World::Trees(_)) => Pattern::Text(["a", "a", ""][rng.usize(..3)]),
        _ => Pattern::Text(["a", "é", "a", "aé", ""][rng.usize(..5)]),
    }
}

impl Pattern {
    pub fn source(&self) -> String {
        match self {
            Pattern::Text(text) => format!("\"{text}\""),
            Pattern::Wildcard => "_".into(),
            Pattern::Boundary => r"/\b/".into(),
            Pattern::Then(a, b) => format!("({} {})", a.source(), b.source()),
            Pattern::Or(a, b) => format!("({} | {})", a.source(), b.source()),
            Pattern::Minus(a, b) => format!("({} - {})", a.source(), b.source()),
            Pattern::Star { body, lazy } => format!("({}*{})", body.source(), if *lazy { "?" } else { "" }),
            Pattern::Optional(body) => format!("({}?)", body.source()),
            Pattern::Bind(binder, body) => format!("(v{binder}@{})", body.source()),
            Pattern::Element { names, key, open, content } => {
                let key = key
                    .iter()
                    .map(|(text, optional)| format!(" k{}={}", if *optional { "?" } else { "" }, text.source()));
                let (key, open) = (key.collect::<String>(), if *open { " .." } else { "" });
                format!("<{}{key}{open}>[{}]", names.join("|"), content.source())
            }
            Pattern::Named(index) => format!("T{index}"),
        }
    }

    pub fn binders(&self) -> Vec<usize> {
        match self {
            Pattern::Then(a, b) | Pattern::Or(a, b) => [a.binders(), b.binders()].concat(),
            Pattern::Star { body, .. } | Pattern::Optional(body) => body.binders(),
            Pattern::Bind(binder, body) => [vec![*binder], body.binders()].concat(),
            Pattern::Element { key, content, .. } => {
                key.iter().flat_map(|key| key.0.binders()).chain(content.binders()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Every way to match from `at`, the preferred first, and only the first to each end.
    pub fn ways(&self, world: World, text: &[Item], at: usize) -> Vec<(usize, Bound)> {
        let ends = || at..=text.len();
        let filled = |(end, mut bound): (usize, Bound), missing: Value| {
            self.binders().into_iter().for_each(|binder| _ = bound.entry(binder).or_insert(missing.clone()));
            (end, bound)
        };
        let mut ways: Vec<(usize, Bound)> = match self {
            Pattern::Text(part) => {
                let part = self::text(part);
                text[at..].starts_with(&part).then(|| (at + part.len(), Bound::new())).into_iter().collect()
            }
            Pattern::Element { .. } => {
                let bound = text.get(at).and_then(|item| self.element(world, item));
                bound.map(|bound| filled((at + 1, bound), Value::Absent)).into_iter().collect()
            }
            Pattern::Named(index) => {
                let World::Trees(types) = world else { unreachable!() };
                let ends = BTreeSet::from_iter(types[*index].ways(world, text, at).into_iter().map(|way| way.0));
                ends.into_iter().rev().map(|end| (end, Bound::new())).collect()
            }
            Pattern::Wildcard => ends().map(|end| (end, Bound::new())).collect(),
            Pattern::Boundary => (text[..at].ends_with(&[Item::Char('a')])
                != text[at..].starts_with(&[Item::Char('a')]))
            .then(|| (at, Bound::new()))
            .into_iter()
            .collect(),
            Pattern::Minus(a, b) => {
                let fits =
                    |&end: &usize| a.whole(world, &text[at..end]).is_some() && b.whole(world, &text[at..end]).is_none();
                ends().rev().filter(fits).map(|end| (end, Bound::new())).collect()
            }
            Pattern::Or(a, b) => [a, b]
                .into_iter()
                .flat_map(|side| side.ways(world, text, at))
                .map(|way| filled(way, Value::Absent))
                .collect(),
            Pattern::Optional(body) => {
                body.ways(world, text, at).into_iter().chain([filled((at, Bound::new()), Value::Absent)]).collect()
            }
            Pattern::Then(a, b) => {
                let go_on = |(middle, bound): (usize, Bound)| {
                    b.ways(world, text, middle)
                        .into_iter()
                        .map(move |(end, more)| (end, bound.clone().into_iter().chain(more).collect()))
                };
                a.ways(world, text, at).into_iter().flat_map(go_on).collect()
            }
            Pattern::Bind(binder, body) => {
                let mut ways = body.ways(world, text, at);
                ways.iter_mut().for_each(|(end, bound)| _ = bound.insert(*binder, Value::Text(text[at..*end].into())));
                ways
            }
            Pattern::Star { body, lazy } => {
                let mut ways = Vec::new();
                for (middle, first) in body.ways(world, text, at).into_iter().filter(|way| way.0 > at) {
                    for (end, mut rest) in self.ways(world, text, middle) {
                        for (binder, list) in &mut rest {
                            let Value::List(entries) = list else { unreachable!() };
                            entries.insert(0, first[binder].clone());
                        }
                        ways.push((end, rest));
                    }
                }
                ways.insert(if *lazy { 0 } else { ways.len() }, filled((at, Bound::new()), Value::List(Vec::new())));
                ways
            }
        };
        let mut seen = BTreeSet::new();
        ways.retain(|way| seen.insert(way.0));
        ways
    }

    fn element(&self, world: World, item: &Item) -> Option<Bound> {
        let (Pattern::Element { names, key, open, content }, Item::Element(name, given, held)) = (self, item) else {
            return None;
        };
        let mut bound = match (key, given) {
            _ if !names.contains(name) => return None,
            (Some((text, _)), Some(given)) => text.whole(world, given)?,
            (Some((_, allowed)), None) => allowed.then(Bound::new)?,
            (None, given) => (given.is_none() || *open).then(Bound::new)?,
        };
        bound.extend(content.whole(world, held)?);
        Some(bound)
    }

    pub fn whole(&self, world: World, text: &[Item]) -> Option<Bound> {
        self.ways(world, text, 0).into_iter().find(|way| way.0 == text.len()).map(|way| way.1)
    }

    /// The layers around a binder's text, from the outside: `*` for a list and `?` for an option.
    pub fn layers(&self, binder: usize) -> Option<String> {
        match self {
            Pattern::Bind(own, _) if *own == binder => Some(String::new()),
            Pattern::Bind(_, body) => body.layers(binder),
            Pattern::Then(a, b) => a.layers(binder).or_else(|| b.layers(binder)),
            Pattern::Element { key: Some((text, optional)), .. } if text.layers(binder).is_some() => {
                Some(if *optional { "?" } else { "" }.into())
            }
            Pattern::Element { content, .. } => content.layers(binder),
            Pattern::Star { body, .. } => Some(format!("*{}", body.layers(binder)?)),
            Pattern::Optional(body) => Some(format!("?{}", body.layers(binder)?.trim_start_matches('?'))),
            Pattern::Or(a, b) => {
                Some(format!("?{}", a.layers(binder).or_else(|| b.layers(binder))?.trim_start_matches('?')))
            }
            _ => None,
        }
    }

    /// A string literal that shows every binder, as `shown` does.
    pub fn showing(&self) -> String {
        fn show(name: &str, layers: &str) -> String {
            let inner = format!("{name}_");
            match layers.split_at_checked(1) {
                Some(("*", rest)) => {
                    format!(r#""[" ++ join(map({name}, fn({inner}) {{ {} }}), ",") ++ "]""#, show(&inner, rest))
                }
                Some((_, rest)) => {
                    format!(r#"match {name} {{ Some({inner}) => {}, None => "-" }}"#, show(&inner, rest))
                }
                None => format!(r#""'" ++ xml::show({name})"#),
            }
        }
        let binders = BTreeSet::from_iter(self.binders()).into_iter();
        let holes =
            binders.map(|binder| format!("${{{}}};", show(&format!("v{binder}"), &self.layers(binder).unwrap())));
        format!("\"{}\"", holes.collect::<String>())
    }
}

impl Value {
    fn shown(&self) -> String {
        match self {
            Value::Text(text) => format!("'{}", xml(text)),
            Value::Absent => "-".into(),
            Value::List(entries) => format!("[{}]", entries.iter().map(Value::shown).collect::<Vec<_>>().join(",")),
        }
    }

    pub fn texts(&self) -> Vec<String> {
        match self {
            Value::Text(text) => vec![only(text)],
            Value::Absent => Vec::new(),
            Value::List(entries) => entries.iter().flat_map(Value::texts).collect(),
        }
    }
}

pub fn shown(bound: &Bound) -> String {
    bound.values().map(|value| value.shown() + ";").collect()
}
