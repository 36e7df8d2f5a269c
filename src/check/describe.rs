//! Types as the user would write them, in the names that are in scope.

use super::checker::Checker;
use super::types::{Abstract, Type};
use crate::regular::{Algebra, Term, Word, quote};

/// Past this many characters a set is shown by examples.
const READABLE_LENGTH: usize = 100;
/// How many uses of types with parameters are tried as names.
const MOST_INSTANCES: usize = 40;
/// Past this many items the middle of a witness is left out.
const READABLE_WITNESS: usize = 240;

/// A witness as a string literal, or as XML if it holds an element.
pub fn literal(word: &Word) -> String {
    if !word.is_text() {
        return format!("`{word}`");
    }
    if word.0.len() <= READABLE_WITNESS {
        return quote(&word.to_string());
    }
    let part = |items: &[_]| quote(&Word(items.to_vec()).to_string());
    let (kept, length) = (READABLE_WITNESS / 4, word.0.len());
    format!("{} … {} ({length} characters)", part(&word.0[..kept]), part(&word.0[length - kept..]))
}

/// A field's name as it must be written.
pub fn field_name(name: &str) -> String {
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if plain { name.to_string() } else { format!("`{name}`") }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What can show types: the checker, and what it leaves for an editor.
pub trait Describe {
    fn algebra(&mut self) -> &mut Algebra;
    fn name_of_abstract(&self, ty: &Abstract) -> String;

    fn describe_with(&mut self, ty: &Type, names: &[(String, Term)]) -> String {
        let mut parts: Vec<String> = ty.parts().into_iter().map(|part| self.describe_with(part, names)).collect();
        match ty {
            &Type::Sequence(term) => self.describe_sequences(term, names),
            Type::Int => "Int".into(),
            Type::Float => "Float".into(),
            Type::Bool => "Bool".into(),
            Type::Error => "_".into(),
            Type::Abstract(name, _) if parts.is_empty() => self.name_of_abstract(name),
            Type::Abstract(name, _) => format!("{}[{}]", self.name_of_abstract(name), parts.join(", ")),
            Type::Option(_) => format!("Option[{}]", parts[0]),
            Type::List(_) => format!("List[{}]", parts[0]),
            Type::Map(..) => format!("Map[{}]", parts.join(", ")),
            Type::Tuple(_) => format!("({})", parts.join(", ")),
            Type::Record(fields, _) => {
                let field = |&index: &usize| format!("{}: {}", field_name(&fields.sorted[index]), parts[index]);
                format!("({})", fields.written.iter().map(field).collect::<Vec<_>>().join(", "))
            }
            Type::Function(signature) => {
                let result = parts.pop().unwrap_or_default();
                format!("fn({}){}", parts.join(", "), self.outcome_with(result, signature.prints, names))
            }
        }
    }

    /// In full if that is short enough, and otherwise in outline or by examples.
    fn describe_sequences(&mut self, term: Term, names: &[(String, Term)]) -> String {
        let is_readable = |shown: &String| shown.chars().count() <= READABLE_LENGTH;
        if let Some(shown) = self.algebra().show(term, names).filter(is_readable) {
            return shown;
        }
        let is_text = self.algebra().is_subset(term, Term::STR) != Ok(false);
        let mut sketches = [3, 1, 0].into_iter().filter(|_| !is_text);
        sketches.find_map(|depth| self.algebra().sketch(term, names, depth).filter(is_readable)).unwrap_or_else(|| {
            let examples: Vec<String> = self.algebra().examples(term, 3).iter().map(literal).collect();
            format!("{} such as {}", if is_text { "text" } else { "values" }, examples.join(" or "))
        })
    }

    /// The part of a function's type after its parameters.
    fn outcome_with(&mut self, result: String, prints: Term, names: &[(String, Term)]) -> String {
        if self.algebra().is_subset(prints, Term::EMPTY) == Ok(true) {
            return format!(" -> {result}");
        }
        let result = if result.starts_with("fn(") { format!("({result})") } else { result };
        format!(" -> {result} prints {}", self.describe_sequences(prints, names))
    }
}

impl Describe for Checker<'_> {
    fn algebra(&mut self) -> &mut Algebra {
        &mut self.sets
    }

    fn name_of_abstract(&self, ty: &Abstract) -> String {
        self.abstract_name(ty)
    }
}

impl Checker<'_> {
    pub fn describe(&mut self, ty: &Type) -> String {
        let names = self.type_names();
        self.describe_with(ty, &names)
    }

    pub fn describe_set(&mut self, term: Term) -> String {
        self.describe(&Type::Sequence(term))
    }

    /// What sort of value it is, for a message that is not about which texts it holds.
    pub fn describe_kind(&mut self, ty: &Type) -> String {
        match ty {
            &Type::Sequence(set) if self.sets.is_subset(set, Term::STR) == Ok(false) => {
                "a sequence with elements".into()
            }
            Type::Sequence(_) => "text".into(),
            Type::Int | Type::Option(_) => format!("an {}", self.describe(ty)),
            Type::Tuple(_) => format!("a tuple {}", self.describe(ty)),
            Type::Record(..) => format!("a record {}", self.describe(ty)),
            Type::Function(_) => format!("a function {}", self.describe(ty)),
            Type::Abstract(..) => format!("a value of type {}", self.describe(ty)),
            _ => format!("a {}", self.describe(ty)),
        }
    }

    pub fn describe_outcome(&mut self, result: String, prints: Term) -> String {
        let names = self.type_names();
        self.outcome_with(result, prints, &names)
    }

    /// The names that sets may be shown by, best first.
    pub fn type_names(&mut self) -> Vec<(String, Term)> {
        let basic = [
            ("Never", Term::NEVER),
            ("Str", Term::STR),
            ("Line", self.line()),
            ("Char", Term::CHAR),
            ("Any", Term::PLAIN),
        ];
        let unshadowed = basic.into_iter().filter(|(name, _)| self.scopes.find_type(name).is_none());
        let mut names: Vec<(String, Term)> = unshadowed.map(|(name, term)| (name.to_string(), term)).collect();
        let own = self.scopes.visible_aliases().into_iter().map(|alias| (self.aliases[alias].name.text.clone(), alias));
        let mut instances = Vec::new();
        for (name, alias) in own.chain(self.module_aliases()) {
            for (arguments, set) in self.aliases[alias].sets() {
                match arguments {
                    [] => names.push((name.clone(), set)),
                    _ if self.sets.is_plainly_text(set) => {}
                    _ => instances.push((name.clone(), arguments.to_vec(), set)),
                }
            }
        }
        names.extend(self.dtd_type_names());
        for (name, arguments, set) in instances.into_iter().take(MOST_INSTANCES) {
            let arguments: Vec<String> = arguments.iter().map(|ty| self.describe_with(ty, &names)).collect();
            names.extend(
                (!arguments.iter().any(|shown| shown.contains(" such as ") || shown.contains('…')))
                    .then(|| (format!("{name}[{}]", arguments.join(", ")), set)),
            );
        }
        names
    }
}
