//! How to mend the part of a script that is to blame for a mismatch.

use super::blame::{Culprit, Inferred, Role, Source};
use super::checker::Checker;
use super::fixes::Hole;
use crate::diagnostic::{Diagnostic, Fix, Span};
use crate::formats::json;
use crate::regular::{Item, Term, Word};

/// The way out in words, and where that is a plain edit, the edit.
pub struct Advice {
    pub help: String,
    pub fix: Option<Fix>,
}

impl From<String> for Advice {
    fn from(help: String) -> Self {
        Advice { help, fix: None }
    }
}

/// What an escape has to do with the quotes that a script has put round a hole.
#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    /// It writes its own, which take their place.
    Replaces,
    Needs,
    Ignores,
}

/// The module, the function, and what must follow a call to make it text. The earlier is preferred.
const ESCAPES: [(&str, &str, &str, Quotes); 12] = [
    ("json", "quote", "", Quotes::Replaces),
    ("sql", "quote", "", Quotes::Replaces),
    ("sql", "mysql_quote", "", Quotes::Replaces),
    ("sql", "identifier", "", Quotes::Replaces),
    ("sql", "mysql_identifier", "", Quotes::Replaces),
    ("shell", "quote", "", Quotes::Replaces),
    ("csv", "field", "", Quotes::Replaces),
    ("csv", "safe_field", "", Quotes::Replaces),
    ("html", "attribute", "", Quotes::Needs),
    ("html", "escape", "", Quotes::Ignores),
    ("html", "url", r##" ?? "#""##, Quotes::Needs),
    ("url", "encode", "", Quotes::Ignores),
];

/// The quotes nearest to either side of a culprit, and what is outside and inside them.
struct Enclosure<'c> {
    mark: char,
    before: &'c [Item],
    after: &'c [Item],
    inside: [String; 2],
}

impl<'c> Enclosure<'c> {
    fn around(culprit: &'c Culprit) -> impl Iterator<Item = Self> {
        ['"', '\'', '`'].into_iter().filter_map(|mark| {
            let open = culprit.before.iter().rposition(|item| *item == Item::Char(mark))?;
            let close = culprit.after.iter().position(|item| *item == Item::Char(mark))?;
            let inside = [&culprit.before[open + 1..], &culprit.after[..close]].map(text_of);
            Some(Enclosure { mark, before: &culprit.before[..open], after: &culprit.after[close + 1..], inside })
        })
    }

    fn is_tight(&self) -> bool {
        self.inside.iter().all(String::is_empty)
    }
}

fn text_of(items: &[Item]) -> String {
    Word(items.to_vec()).to_string()
}

/// The escape of a module that `code` is a call of, and its argument.
fn escape_called<'c>(code: &'c str, module: &str) -> Option<(&'static str, &'c str)> {
    let call = code.strip_prefix(module)?.strip_prefix("::")?;
    let mut functions = ESCAPES.iter().filter(|escape| escape.0 == module).map(|escape| escape.1);
    functions.find_map(|function| Some((function, call.strip_prefix(function)?.strip_prefix('(')?)))
}

/// The quoting function of another module that `code` is a call of, and its argument.
fn other_quoting_called<'c>(code: &'c str, module: &str) -> Option<(String, &'c str)> {
    let mut others = ESCAPES.iter().filter(|escape| escape.0 != module && escape.3 == Quotes::Replaces);
    others.find_map(|escape| escape_called(code, escape.0).map(|(used, rest)| (format!("{}::{used}", escape.0), rest)))
}

impl Checker<'_> {
    /// An annotation, or an escape that makes all the culprit's values fit. `promise` is where `wanted` is written.
    pub fn mending_advice(&mut self, culprit: &Culprit, wanted: Term, promise: Option<Span>) -> Option<Advice> {
        if let Role::Widened(inferred) = culprit.source.role {
            return Some(self.annotation_advice(culprit.source.span, inferred).into());
        }
        if let Some(advice) = self.sign_advice(culprit).or_else(|| self.depth_advice(culprit, wanted)) {
            return Some(advice.into());
        }
        let Role::Hole(inner) = culprit.source.role else { return None };
        let (code, hole) = (self.sources.snippet(inner).to_string(), Hole { whole: culprit.source.span, inner });
        let (digits, number) = (self.built_in_set(r"/[+-]?\d+/"), self.built_in_set(r"/0|[1-9]\d*/"));
        let as_number = self.surrounded(&culprit.before, number, &culprit.after);
        if self.sets.is_subset(culprit.set, digits).ok()? && self.sets.is_subset(as_number, wanted).ok()? {
            let minus_zero = self.built_in_set("/-0+/");
            let others = self.sets.minus(culprit.set, minus_zero);
            if culprit.after.first() == Some(&Item::Char('.')) && !self.sets.is_subset(culprit.set, others).ok()? {
                let help = "match the sign apart, and write `int` round the digits alone: the `int` of -0 has no sign";
                return Some(help.to_owned().into());
            }
            let fix = self.refilling(hole, &format!("int({code})"), None, "Wrap in `int`".into());
            return Some(Advice {
                help: format!("write ${{int({code})}}, which has no leading zeros and no `+`"),
                fix,
            });
        }
        self.escape_advice(culprit, wanted, hole, self.modules_meant(promise, inner))
    }

    fn annotation_advice(&self, name: Span, inferred: Inferred) -> String {
        let name = self.sources.snippet(name);
        match inferred {
            Inferred::Variable => format!("give it the type that it keeps to, as in `var {name}: T = …`"),
            Inferred::Result => format!("give it the type that it keeps to, as in `fn {name}(…) -> T`"),
            Inferred::Printed(_) => format!("say what it keeps to, as in `fn {name}(…) prints T`"),
            Inferred::Read(_) => format!("read in a loop, or let `{name}` call itself only as the last of its reads"),
            Inferred::TypeArgument(_) => "write the call's type arguments out".into(),
        }
    }

    /// An error about a set, which says so if that is wider than what can really occur.
    pub fn with_approximation(&mut self, mut error: Diagnostic, set: Term) -> Diagnostic {
        let Some(Source { span, role: Role::Widened(inferred) }) =
            self.sets.approximation_in(set).map(|mark| self.marks[mark.0 as usize])
        else {
            return error;
        };
        let name = self.quoted(span).unwrap_or_else(|| "the call".into());
        let what = match inferred {
            Inferred::Variable => format!("the type of {name}"),
            Inferred::Result => format!("the result of {name}"),
            Inferred::Printed(_) => format!("what {name} prints"),
            Inferred::Read(_) => format!("what {name} reads"),
            Inferred::TypeArgument(_) => format!("a type argument of {name}"),
        };
        let advice = self.annotation_advice(span, inferred);
        if error.span != span && error.related.iter().all(|related| related.0 != span) {
            error.related.push((span, "approximated here".into()));
        }
        let help = match error.help.take() {
            Some(help) if help != advice => format!("{help}; or if this cannot occur, {advice}"),
            _ => advice,
        };
        let cause = "it grows at both ends, or is taken apart again, as it repeats";
        error.note(format!("{what} is an approximation, since {cause}; so this may never occur")).help(help)
    }

    /// For an `Int`, in a hole or printed alone.
    pub fn sign_advice(&mut self, culprit: &Culprit) -> Option<String> {
        let (int, line_end) = (self.built_in_set(super::expr::INT_TEXT), self.sets.text("\n"));
        let value = culprit.value.to_string();
        let int = if value.ends_with('\n') { self.sets.concat(int, line_end) } else { int };
        let is_int = value.starts_with('-')
            && self.sets.is_subset(culprit.set, int).ok()?
            && self.sets.is_subset(int, culprit.set).ok()?;
        let advice = r"the values of numbers are not followed, so any Int may be negative: allow for that, with /-?\d+/ or json::Number";
        is_int.then(|| advice.into())
    }

    fn depth_advice(&mut self, culprit: &Culprit, wanted: Term) -> Option<String> {
        let word = [&culprit.before[..], &culprit.value.0, &culprit.after].concat();
        let (viable, [Item::Char(next), ..]) = word.split_at(self.sets.viable_length(wanted, &word).ok()?) else {
            return None;
        };
        json::passes_depth_limit(&text_of(viable), *next)
            .then(|| format!("{}: flatten the value, or promise less, such as `Line`", json::DEPTH_LIMIT))
    }

    /// The modules with escapes that the promise names, or else that the script does. Another format's escape may
    /// fit too, as `url::encode` does nearly anywhere, but whoever reads the output would not undo it.
    fn modules_meant(&self, promise: Option<Span>, hole: Span) -> Vec<&'static str> {
        let all = ESCAPES.map(|escape| escape.0);
        let named_in =
            |text: &str| -> Vec<_> { all.into_iter().filter(|module| text.contains(&format!("{module}::"))).collect() };
        let texts = [promise.map_or("", |span| self.sources.snippet(span)), self.sources.text(hole.file)];
        texts.into_iter().map(named_in).find(|named| !named.is_empty()).unwrap_or_default()
    }

    fn fits_between(&mut self, before: &[Item], middle: Term, after: &[Item], wanted: Term) -> bool {
        let whole = self.surrounded(before, middle, after);
        self.sets.is_subset(whole, wanted) == Ok(true)
    }

    /// Whether a set holds all that a quoting function gives, and not its bare quote, as a row of its results does.
    fn is_made_of(&mut self, set: Term, escaped: Term) -> bool {
        let Ok(Some(Word(shortest))) = self.sets.example(escaped) else { return false };
        let quote = self.sets.word(&shortest[..shortest.len().min(1)]);
        self.sets.is_subset(escaped, set) == Ok(true) && self.sets.is_subset(quote, set) == Ok(false)
    }

    fn escape_advice(&mut self, culprit: &Culprit, wanted: Term, place: Hole, meant: Vec<&str>) -> Option<Advice> {
        let code = &self.sources.snippet(place.inner).to_string();
        let (tight, loose): (Vec<_>, Vec<_>) = Enclosure::around(culprit).partition(Enclosure::is_tight);
        let (tight, hole) = (tight.first(), format!("${{{code}}}"));
        if let Some(&Enclosure { mark, before, after, .. }) = tight
            && self.fits_between(before, culprit.set, after, wanted)
        {
            let fix = self.refilling(place, code, Some(mark), "Drop the outer quotes".into());
            return Some(Advice {
                help: format!("drop the outer quotes: write {hole} in place of {mark}{hole}{mark}"),
                fix,
            });
        }
        let mut is_escaped = false;
        // With no module named, only quotes round the hole are a sign that the output is in a format with quoting.
        let is_quoted = tight.is_some() || !loose.is_empty();
        let is_likely = |&(module, _, _, quotes): &(&str, &str, &str, Quotes)| match meant.is_empty() {
            true => module != "url" && (is_quoted || quotes != Quotes::Replaces),
            false => meant.contains(&module),
        };
        for (module, function, fallback, quotes) in ESCAPES.into_iter().filter(is_likely) {
            let (before, after, mark) = match (tight, quotes) {
                (Some(tight), Quotes::Replaces) => (tight.before, tight.after, Some(tight.mark)),
                (None, Quotes::Needs) => continue,
                _ => (&culprit.before[..], &culprit.after[..], None),
            };
            let Some(escaped) = self.standard_result(module, function) else { continue };
            // An escape of the same module must go, or the text would be escaped twice.
            let used = escape_called(code, module);
            let has_its_type =
                self.sets.is_subset(culprit.set, escaped).ok()? && self.sets.is_subset(escaped, culprit.set).ok()?;
            is_escaped |= used.is_some() || has_its_type || self.is_made_of(culprit.set, escaped);
            if self.fits_between(before, escaped, after, wanted) {
                let own = used.filter(|it| it.0 != function).map(|(used, rest)| (format!("{module}::{used}"), rest));
                let (help, fix) = match own.or_else(|| other_quoting_called(code, module)) {
                    Some((old, rest)) => {
                        let new = format!("{module}::{function}({rest}{fallback}");
                        let fix = self.refilling(
                            place,
                            &new,
                            mark,
                            format!("Use `{module}::{function}` in place of `{old}`"),
                        );
                        let or_both = if used.is_some() { "" } else { ", or round it if the reader is to undo both" };
                        (
                            format!("write {module}::{function}(…){fallback} in place of {old}(…){or_both}"),
                            fix.filter(|_| rest.ends_with(')')),
                        )
                    }
                    _ if is_escaped => continue,
                    _ => {
                        let new = format!("{module}::{function}({code}){fallback}");
                        let fix = self.refilling(place, &new, mark, format!("Wrap in `{module}::{function}`"));
                        let mark = mark.map(String::from).unwrap_or_default();
                        (format!("write ${{{new}}} in place of {mark}{hole}{mark}"), fix)
                    }
                };
                return Some(Advice { help, fix });
            }
            let fitting =
                |it: &&Enclosure| quotes == Quotes::Replaces && self.fits_between(it.before, escaped, it.after, wanted);
            let Some(Enclosure { mark, inside: [start, end], .. }) = loose.iter().find(fitting) else { continue };
            // Other holes in the string show in the witness as their values.
            let script = self.sources.text(culprit.source.span.file);
            let is_spelled =
                ["", "\\"].iter().any(|slash| script.contains(&format!("{mark}{start}{hole}{end}{slash}{mark}")));
            let (start, end) = if is_spelled { (&**start, &**end) } else { ("…", "…") };
            let plain = match used.and_then(|(_, rest)| rest.strip_suffix(')')) {
                Some(argument) => argument,
                None if is_escaped => "the unescaped value",
                None => code,
            };
            let own = if start.contains('"') || end.contains('"') { '`' } else { '"' };
            let fix = self.quoting_whole(place, &format!("{module}::{function}"), *mark).filter(|_| !is_escaped);
            let help = format!(
                "quote the whole string, once: write ${{{module}::{function}({own}{start}${{{plain}}}{end}{own})}} in place of {mark}{start}{hole}{end}{mark}"
            );
            return Some(Advice { help, fix });
        }
        let help = "this is escaped already: change the text around it, or the type that it must fit";
        is_escaped.then(|| help.to_owned().into())
    }
}
