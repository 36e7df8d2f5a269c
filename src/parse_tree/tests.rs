//! Both policies against their definitions, on random regexes.

use super::{
    Bits, Event, Expression, GroupParser, Kept, Mark, Node, NodeId, Outline, Parse, Settings, Tree, TreeParser,
};
use crate::diagnostic::Sources;
use crate::matcher::Engine;
use crate::pattern::Tag;
use fastrand::Rng;

fn read(pattern: &str) -> Expression {
    Expression::parse(Sources::default().add("", pattern), pattern, 1).unwrap()
}

fn random_regex(rng: &mut Rng, depth: u32, names: &mut u32) -> String {
    const LEAVES: [&str; 14] = ["a", "a", "a", "b", "b", "ab", "", "", "[aé]", ".", "é", "^", "$", r"\b"];
    const REPEATS: [&str; 12] = ["*", "*", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,}", "{0}"];
    if depth == 0 {
        return rng.choice(LEAVES).unwrap().to_owned();
    }
    let (kind, count) = (rng.u8(..7), rng.usize(2..4));
    let mut parts = |count| (0..count).map(|_| random_regex(rng, depth - 1, names)).collect::<Vec<_>>();
    let body = match kind {
        0 => random_regex(rng, 0, names),
        1 | 2 => parts(count).join("|"),
        3 | 4 => parts(count).concat(),
        _ => format!("(?:{}){}", parts(1).concat(), rng.choice(REPEATS).unwrap()),
    };
    *names += 1;
    format!("({}{body})", rng.choice(["?:", "?:", "", &format!("?<n{names}>")]).unwrap())
}

/// The definitions, with no thought for speed.
struct Definition<'a> {
    regex: &'a Expression,
    text: &'a str,
}

impl Definition<'_> {
    /// Where a node can end, each with its first way there, in the order in which backtracking finds them.
    fn ways(&self, id: NodeId, at: usize) -> Vec<(usize, String)> {
        let marked = |bit: &str, ways: Vec<(usize, String)>| -> Vec<_> {
            ways.into_iter().map(|(end, bits)| (end, format!("{bit}{bits}"))).collect()
        };
        let then = |ways: Vec<(usize, String)>, next| -> Vec<_> {
            ways.into_iter().flat_map(|(middle, bits)| marked(&bits, self.ways(next, middle))).collect()
        };
        let here = |holds: bool| Vec::from_iter(holds.then_some((at, String::new())));
        let mut ways = match self.regex.node(id) {
            Node::Empty => here(true),
            Node::Look(look) => here(look.holds_at(self.text, at)),
            Node::Class(class) => {
                let member = self.text[at..].chars().next().filter(|&c| class.contains(c));
                Vec::from_iter(member.map(|c| (at + c.len_utf8(), String::new())))
            }
            &Node::Choice(left, right) => {
                [marked("0", self.ways(left, at)), marked("1", self.ways(right, at))].concat()
            }
            &Node::Concat(first, second) => then(self.ways(first, at), second),
            &Node::Star { body, lazy } => {
                let iterations = self.ways(body, at).into_iter().filter(|way| way.0 > at).collect();
                let (more, stop) = (marked("0", then(iterations, id)), marked("1", here(true)));
                if lazy { [stop, more] } else { [more, stop] }.concat()
            }
            &Node::Group { body, .. } => self.ways(body, at),
        };
        let mut ends = std::collections::HashSet::new();
        ways.retain(|way| ends.insert(way.0));
        ways
    }

    fn longest(&self, id: NodeId, start: usize, end: usize) -> String {
        let spans = |id, start| self.ways(id, start).iter().any(|way| way.0 == end);
        let cut = |first, second| {
            let middles = self.ways(first, start).into_iter().map(|way| way.0);
            let middle = middles.filter(|&middle| spans(second, middle)).max().unwrap();
            self.longest(first, start, middle) + &self.longest(second, middle, end)
        };
        match *self.regex.node(id) {
            Node::Empty | Node::Look(_) | Node::Class(_) => String::new(),
            Node::Choice(left, _) if spans(left, start) => format!("0{}", self.longest(left, start, end)),
            Node::Choice(_, right) => format!("1{}", self.longest(right, start, end)),
            Node::Concat(first, second) => cut(first, second),
            Node::Star { .. } if start == end => "1".to_owned(),
            Node::Star { body, .. } => format!("0{}", cut(body, id)),
            Node::Group { body, .. } => self.longest(body, start, end),
        }
    }

    fn parse(&self, Settings { posix, search, .. }: Settings) -> Option<Parse> {
        let (root, len) = (self.regex.root(), self.text.len());
        (0..=if search { len } else { 0 }).filter(|&at| self.text.is_char_boundary(at)).find_map(|start| {
            let mut ways = self.ways(root, start).into_iter().filter(|way| search || way.0 == len);
            let (end, bits) = match posix {
                true => ways.max().map(|(end, _)| (end, self.longest(root, start, end)))?,
                false => ways.next()?,
            };
            let choices = Bits::from_digits(&bits).unwrap();
            Some(Parse { start, tree: Tree { text: self.text[start..end].to_owned(), choices } })
        })
    }
}

fn tags_of(regex: &Expression, kept: Kept, parse: &Parse) -> Vec<(Tag, usize)> {
    let (mut tags, mut at) = (Vec::new(), parse.start);
    let mut pass = |mark, entering, at| {
        let tag = match (mark, entering) {
            (Mark::Capture(binder), true) => Tag::Open { binder },
            (Mark::Capture(binder), false) => Tag::Close { binder },
            (Mark::Repetition(repeat), true) => Tag::BeginRepeat { repeat },
            (Mark::Iteration(repeat), false) => Tag::EndIteration { repeat },
            _ => return,
        };
        tags.extend(regex.keeps(kept, mark).then_some((tag, at)));
    };
    pass(Mark::Capture(0), true, at);
    parse.tree.walk(regex, |event| match event {
        Event::Char(_, member) => at += member.len_utf8(),
        Event::Bit(..) => {}
        Event::Enter(id) | Event::Leave(id) => {
            if let Node::Group { mark, .. } = *regex.node(id) {
                pass(mark, event == Event::Enter(id), at);
            }
        }
    });
    pass(Mark::Capture(0), false, at);
    tags
}

fn agrees_with_its_definition(posix: bool) {
    let (mut rng, mut parsed) = (Rng::with_seed(6), 0);
    for _ in 0..800 {
        let depth = rng.u32(2..5);
        let pattern = random_regex(&mut rng, depth, &mut 0);
        let engine = rng.choice(Engine::FORCED).unwrap();
        let settings = Settings { posix, search: rng.u8(..3) == 0, engine, budget: 1 };
        let (regex, kept) = (read(&pattern), if rng.bool() { Kept::Named } else { Kept::Numbered });
        let mut trees = TreeParser::new(&regex, &settings).unwrap();
        let mut groups = GroupParser::new(&regex, kept, &settings).unwrap();
        let tags = groups.tags.clone();
        for _ in 0..20 {
            let text: String =
                (0..rng.usize(..7)).map(|_| rng.choice(['a', 'a', 'a', 'b', 'b', 'é']).unwrap()).collect();
            let (block, case) = (format!("{text}ab"), format!("/{pattern}/ on {text:?}, search {}", settings.search));
            let expected = Definition { regex: &regex, text: &text }.parse(settings);
            assert_eq!(trees.parse(&block, text.len()).unwrap(), expected, "{case}");
            let events = groups.parse(&regex, &block, text.len()).unwrap();
            let passed = events.map(|events| events.iter().map(|event| (tags[event.tag as usize], event.at)).collect());
            assert_eq!(passed, expected.as_ref().map(|parse| tags_of(&regex, kept, parse)), "{case}");
            if let Some(Parse { tree, .. }) = expected.filter(|_| !settings.search) {
                parsed += 1;
                assert_eq!(tree.text, text, "{case}");
                assert_eq!(leaves_drawn(&regex, &tree), text, "{case}");
                codes_just_one_tree(&regex, tree);
            }
        }
    }
    assert!(parsed > 1500, "only {parsed} texts parsed");
}

fn leaves_drawn(regex: &Expression, tree: &Tree) -> String {
    let mut drawing = Vec::new();
    Outline::new(regex).write(tree, &mut drawing).unwrap();
    String::from_utf8(drawing).unwrap().split('"').skip(1).step_by(2).collect()
}

fn codes_just_one_tree(regex: &Expression, tree: Tree) {
    let code = tree.code(regex);
    assert_eq!(Tree::decode(regex, &code), Ok(tree));
    assert!(Tree::decode(regex, &code.iter().chain([true]).collect()).is_err());
    if let Some(shorter) = code.len().checked_sub(1) {
        assert!(Tree::decode(regex, &code.iter().take(shorter).collect()).is_err());
    }
}

#[test]
fn the_greedy_tree_is_the_first_that_backtracking_finds() {
    agrees_with_its_definition(false);
}

#[test]
fn the_posix_tree_has_each_part_as_long_as_it_can_be() {
    agrees_with_its_definition(true);
}

/// These regexes have one tree for a text, and a backward DFA far too large for the memory that tests give it.
#[test]
fn posix_rereads_the_stretches_that_it_forgot() {
    let mut rng = Rng::with_seed(7);
    let noise: String = (0..3000).map(|_| if rng.bool() { 'a' } else { 'é' }).collect();
    let text = format!("{noise}!ééééééééééa{noise}?{noise}");
    for (pattern, search) in [("[^!]*!(a|é){10}a(a|é|[?])*", false), ("!(a|é){10}a(a|é)*", true)] {
        let regex = read(pattern);
        let [greedy, posix] = [false, true].map(|posix| {
            let settings = Settings { posix, search, ..Settings::default() };
            TreeParser::new(&regex, &settings).unwrap().parse(&text, text.len()).unwrap().unwrap()
        });
        assert_eq!(greedy, posix);
    }
}

#[test]
fn nothing_recurses_on_a_deep_regex() {
    let regex = read("(?:a|b){0,20000}c{20000}");
    let text = format!("ab{}", "c".repeat(20000));
    let tree = TreeParser::new(&regex, &Settings::default()).unwrap().parse(&text, text.len()).unwrap().unwrap().tree;
    assert_eq!(tree.code(&regex).to_string(), "00011");
    assert_eq!(leaves_drawn(&regex, &tree), text);
    let deepest = Tree::decode(&regex, &std::iter::repeat_n(false, 40000).collect()).unwrap();
    assert_eq!(leaves_drawn(&regex, &deepest), "a".repeat(20000) + &text[2..]);
}
