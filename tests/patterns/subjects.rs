//! Small sequences of characters and elements, and how scripts and XML write them.

use std::ops::Range;

pub const NAMES: [&str; 2] = ["p", "q"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    Char(char),
    /// Its name, its attribute `k`, and its content.
    Element(&'static str, Option<Subject>, Subject),
}

pub type Subject = Vec<Item>;

pub fn text(text: &str) -> Subject {
    text.chars().map(Item::Char).collect()
}

pub fn xml(subject: &[Item]) -> String {
    let item = |item: &Item| match item {
        Item::Char(c) => c.to_string(),
        Item::Element(name, key, content) => {
            let key = key.as_ref().map_or(String::new(), |key| format!(" k=\"{}\"", xml(key)));
            if content.is_empty() {
                format!("<{name}{key}/>")
            } else {
                format!("<{name}{key}>{}</{name}>", xml(content))
            }
        }
    };
    subject.iter().map(item).collect()
}

/// The type of just this value.
pub fn only(subject: &[Item]) -> String {
    let item = |item: &Item| match item {
        Item::Char(c) => format!("\"{c}\" "),
        Item::Element(name, key, content) => {
            format!(
                "<{name}{}>[{}] ",
                key.as_ref().map_or(String::new(), |key| format!(" k={}", only(key))),
                only(content)
            )
        }
    };
    format!("({}\"\")", subject.iter().map(item).collect::<String>())
}

/// Every sequence of some items whose length is in a range.
pub fn sequences(items: &[Item], lengths: Range<usize>) -> Vec<Subject> {
    let longer = |shorter: &Vec<Subject>| {
        Some(
            shorter
                .iter()
                .flat_map(|front| items.iter().map(|item| [&front[..], std::slice::from_ref(item)].concat()))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![Subject::new()]), longer).take(lengths.end).skip(lengths.start).flatten().collect()
}

/// For each size up to `largest`, every sequence of that many characters `a`, elements and attributes.
pub fn by_size(largest: usize) -> Vec<Vec<Subject>> {
    let (mut all, mut items): (Vec<Vec<Subject>>, Vec<Vec<Item>>) = (vec![vec![Subject::new()]], vec![Vec::new()]);
    for size in 1..=largest {
        let mut new: Vec<Item> = (size == 1).then_some(Item::Char('a')).into_iter().collect();
        for (name, key_size) in NAMES.into_iter().flat_map(|name| (0..size).map(move |key_size| (name, key_size))) {
            let key = key_size.checked_sub(1).map(|length| vec![Item::Char('a'); length]);
            new.extend(
                all[size - 1 - key_size].iter().map(|content| Item::Element(name, key.clone(), content.clone())),
            );
        }
        items.push(new);
        let firsts = (1..=size).flat_map(|first| items[first].iter().map(move |item| (first, item)));
        let joined = firsts
            .flat_map(|(first, item)| all[size - first].iter().map(|rest| [std::slice::from_ref(item), rest].concat()));
        all.push(joined.collect());
    }
    all
}
