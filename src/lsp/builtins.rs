//! What is said of the built-in functions, types and modules.

use super::names::Space;

/// One a line: a signature, ` # `, and a summary.
const FUNCTIONS: &str = include_str!("builtins/functions.txt");
const TYPES: &str = include_str!("builtins/types.txt");
const MODULES: &str = include_str!("builtins/modules.txt");

pub struct BuiltIn {
    pub name: &'static str,
    pub signature: String,
    pub summary: &'static str,
}

pub fn all(space: Space) -> Vec<BuiltIn> {
    let (table, keyword) = match space {
        Space::Value => (FUNCTIONS, "fn "),
        Space::Type => (TYPES, "type "),
        Space::Module => (MODULES, "module "),
    };
    let entry = |(signature, summary): (&'static str, &'static str)| BuiltIn {
        name: signature.split(['[', '(']).next().unwrap_or(signature),
        signature: format!("{}{signature}", if signature == "None" { "" } else { keyword }),
        summary,
    };
    table.lines().filter_map(|line| line.split_once(" # ")).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{Space, all};
    use crate::check::{builtin_names, standard_modules};

    #[test]
    fn the_tables_name_what_the_checker_has() {
        let names = |space| all(space).into_iter().map(|it| it.name).collect::<BTreeSet<_>>();
        assert_eq!(names(Space::Value), builtin_names().filter(|name| !name.starts_with("native::")).collect());
        assert_eq!(names(Space::Module), standard_modules().map(|module| module.0).collect());
    }
}
