//! How to mend the part of a script that is to blame for a mismatch.

use super::blame::{Culprit, Role};
use super::checker::Checker;
use crate::diagnostic::Span;
use crate::regular::{Item, Term};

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

impl Checker<'_> {
    /// An annotation, or an escape that makes all the culprit's values fit. `promise` is where `wanted` is written.
    pub fn mending_advice(&mut self, culprit: &Culprit, wanted: Term, promise: Option<Span>) -> Option<String> {
        if culprit.source.role == Role::Widened {
            let name = self.sources.snippet(culprit.source.span);
            return Some(format!(
                "`{name}` grows as it repeats, so its inferred type is approximate and this value may never occur: annotate it"
            ));
        }
        let Role::Hole(inner) = culprit.source.role else { return None };
        let code = self.sources.snippet(inner).to_string();
        if culprit.set == self.built_in_set(super::expr::INT_TEXT) && culprit.value.to_string().starts_with('-') {
            return Some(
                r"an Int may be negative as far as its type tells: allow for that, with /-?\d+/ or json::Number".into(),
            );
        }
        let (digits, number) = (self.built_in_set(r"/[+-]?\d+/"), self.built_in_set(r"/0|[1-9]\d*/"));
        let as_number = self.surrounded(&culprit.before, number, &culprit.after);
        if self.sets.is_subset(culprit.set, digits).ok()? && self.sets.is_subset(as_number, wanted).ok()? {
            return Some(format!("write ${{int({code})}}, which has no leading zeros and no `+`"));
        }
        self.escape_advice(culprit, wanted, &code, self.modules_meant(promise, inner))
    }

    /// The modules with escapes that the promise names, or else that the script does. Another format's escape may
    /// fit too, as `url::encode` does nearly anywhere, but whoever reads the output would not undo it.
    fn modules_meant(&self, promise: Option<Span>, hole: Span) -> Vec<&'static str> {
        let all = ESCAPES.map(|escape| escape.0);
        let named_in =
            |text: &str| -> Vec<_> { all.into_iter().filter(|module| text.contains(&format!("{module}::"))).collect() };
        let texts = [promise.map_or("", |span| self.sources.snippet(span)), self.sources.text(hole.file)];
        texts.into_iter().map(named_in).find(|named| !named.is_empty()).unwrap_or(all.into())
    }

    fn escape_advice(&mut self, culprit: &Culprit, wanted: Term, code: &str, meant: Vec<&str>) -> Option<String> {
        let bare = (&culprit.before[..], &culprit.after[..], String::new());
        let quoted = match (bare.0, bare.1) {
            ([before @ .., Item::Char(open @ ('"' | '\'' | '`'))], [Item::Char(close), after @ ..])
                if open == close =>
            {
                Some((before, after, open.to_string()))
            }
            _ => None,
        };
        for (module, function, fallback, quotes) in ESCAPES.into_iter().filter(|escape| meant.contains(&escape.0)) {
            let (before, after, mark) = match (&quoted, quotes) {
                (Some(quoted), Quotes::Replaces) => quoted,
                (None, Quotes::Needs) => continue,
                _ => &bare,
            };
            let Some(escaped) = self.standard_result(module, function) else { continue };
            let mended = self.surrounded(before, escaped, after);
            if self.sets.is_subset(mended, wanted).ok()? {
                // Another of the module's escapes must go, or the text would be escaped twice.
                let mut siblings = ESCAPES.iter().filter(|other| other.0 == module && other.1 != function);
                if let Some(used) = siblings.find(|other| code.starts_with(&format!("{module}::{}(", other.1))) {
                    return Some(format!(
                        "write {module}::{function}(…){fallback} in place of {module}::{}(…)",
                        used.1
                    ));
                }
                return Some(format!(
                    "write ${{{module}::{function}({code}){fallback}}} in place of {mark}${{{code}}}{mark}"
                ));
            }
        }
        None
    }
}
