//! A generated script, which remembers the form that each of its parts came from.

use std::ops::Range;

/// A part is `OPEN`, its form's name, `START`, its text and `CLOSE`. No script holds these characters.
const OPEN: char = '\u{1}';
const START: char = '\u{2}';
const CLOSE: char = '\u{3}';

#[derive(Clone)]
pub struct Script {
    pub marked: String,
    pub has_gamble: bool,
}

pub struct Part<'s> {
    pub form: &'s str,
    /// In the source.
    pub range: Range<usize>,
    /// In the marked text, with its marks.
    marked: Range<usize>,
}

pub fn marked(text: String, form: &str) -> String {
    format!("{OPEN}{form}{START}{text}{CLOSE}")
}

impl Script {
    pub fn source(&self) -> String {
        self.unmarked().0
    }

    /// The source, and its parts in the order of their starts.
    pub fn unmarked(&self) -> (String, Vec<Part<'_>>) {
        let (mut source, mut parts, mut open, mut at) = (String::new(), Vec::new(), Vec::new(), 0);
        while let Some(plain) = self.marked[at..].find([OPEN, CLOSE]) {
            source += &self.marked[at..at + plain];
            at += plain + 1;
            if self.marked[..at].ends_with(OPEN) {
                let form = self.marked[at..].split(START).next().unwrap();
                open.push(parts.len());
                parts.push(Part { form, range: source.len()..0, marked: at - 1..0 });
                at += form.len() + 1;
            } else {
                let part = &mut parts[open.pop().unwrap()];
                (part.range.end, part.marked.end) = (source.len(), at);
            }
        }
        (source + &self.marked[at..], parts)
    }

    /// A script that still `fails`, and would not if any one line or part were cut down.
    pub fn shrunk(mut self, fails: impl Fn(&Script) -> bool) -> Script {
        while let Some(smaller) = self.smaller().into_iter().find(&fails) {
            self = smaller;
        }
        self
    }

    /// With a line or a statement deleted, or a part replaced by a constant or by a part of its own. Most are refused.
    fn smaller(&self) -> Vec<Script> {
        let (text, mut edits, mut at) = (&self.marked, Vec::new(), 0);
        for line in text.split_inclusive('\n') {
            edits.push((at..at + line.len(), ""));
            at += line.len();
        }
        let parts = self.unmarked().1;
        for (index, Part { marked, range, .. }) in parts.iter().enumerate() {
            let separator = if text[marked.end..].starts_with("; ") { 2 } else { 0 };
            edits.push((marked.start..marked.end + separator, ""));
            let constants = ["\"\"", "0", "true", "false"].into_iter().filter(|constant| constant.len() < range.len());
            edits.extend(constants.map(|constant| (marked.clone(), constant)));
            let inner = parts[index + 1..].iter().take_while(|inner| inner.marked.end < marked.end);
            edits.extend(inner.map(|inner| (marked.clone(), &text[inner.marked.clone()])));
        }
        let edited = |(range, new): (Range<usize>, &str)| [&text[..range.start], new, &text[range.end..]].concat();
        edits.into_iter().map(|edit| Script { marked: edited(edit), ..*self }).collect()
    }
}

#[test]
fn shrinking_keeps_just_what_fails() {
    let call = marked(format!("f({}, {})", marked("bad".into(), "name"), marked("other".into(), "name")), "call");
    let script =
        Script { marked: format!("first\n{}; let x = {call}\nlast", marked("g()".into(), "call")), has_gamble: false };
    assert_eq!(script.source(), "first\ng(); let x = f(bad, other)\nlast");
    assert_eq!(script.shrunk(|smaller| smaller.source().contains("bad")).source(), "let x = bad\n");
}
