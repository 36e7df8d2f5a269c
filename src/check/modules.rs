//! Modules, and what `module::name` means.
//!
//! The standard ones are Relam source in the binary, of which only what a script uses is checked.

mod files;
mod opaque;
mod used;

use files::Target;
pub use files::{Files, Loader};
pub use used::{Module, Used};

use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};
use typed_arena::Arena;

use super::checker::{Checker, Outcome, Stop};
use super::dtd::DtdTypes;
use super::scope::{Boundary, FrameId, Scopes, TypeName, nearest};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::regular::Term;
use crate::syntax::ast::{Block, Name, StatementKind};
use crate::syntax::parse_script;

const STANDARD: &[(&str, &str)] = &[
    ("csv", include_str!("../../std/csv.rlm")),
    ("html", include_str!("../../std/html.rlm")),
    ("json", include_str!("../../std/json.rlm")),
    ("log", include_str!("../../std/log.rlm")),
    ("net", include_str!("../../std/net.rlm")),
    ("shell", include_str!("../../std/shell.rlm")),
    ("sql", include_str!("../../std/sql.rlm")),
    ("time", include_str!("../../std/time.rlm")),
    ("url", include_str!("../../std/url.rlm")),
    ("xml", include_str!("../../std/xml.rlm")),
];

/// Each name, with its source.
pub fn standard_modules() -> impl Iterator<Item = (&'static str, &'static str)> {
    STANDARD.iter().copied()
}

pub struct Modules<'a> {
    trees: &'a Arena<Block>,
    loaded: IndexMap<&'static str, Module>,
    files: Vec<FileId>,
    regexes: HashMap<&'static str, Term>,
    /// The user's, in the order of `Files::trees`.
    checked: Vec<Module>,
    /// In the order of `Files::dtds`.
    pub dtds: Vec<DtdTypes>,
    targets: Option<&'a HashMap<Span, Target>>,
    pub seals: opaque::Seals,
}

impl<'a> Modules<'a> {
    pub fn new(trees: &'a Arena<Block>) -> Self {
        Modules {
            trees,
            loaded: IndexMap::new(),
            files: Vec::new(),
            regexes: HashMap::default(),
            checked: Vec::new(),
            dtds: Vec::new(),
            targets: None,
            seals: Default::default(),
        }
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.files.contains(&file)
    }
}

impl<'a> Checker<'a> {
    fn parse_standard(&mut self, name: &str, source: &str) -> &'a Block {
        let file = self.sources.add(format!("std/{name}.rlm"), source);
        self.modules.files.push(file);
        let parsed = parse_script(file, source);
        assert_eq!(parsed.diagnostics, [], "the standard modules parse");
        self.modules.trees.alloc(parsed.value)
    }

    /// The set of a regex literal that a built-in's type is written with.
    pub fn built_in_set(&mut self, regex: &'static str) -> Term {
        if let Some(&known) = self.modules.regexes.get(regex) {
            return known;
        }
        let tree = self.parse_standard("built-in", &format!("output {regex}"));
        let StatementKind::Output(written) = &tree.statements[0].kind else { unreachable!("it was written so above") };
        // Only an exhausted budget fails here, and then the script is refused already.
        let set = if let Type::Sequence(set) = self.written_type(written) { set } else { Term::STR };
        *self.modules.regexes.entry(regex).or_insert(set)
    }

    fn load(&mut self, name: &str) -> Option<Module> {
        let &(name, source) = STANDARD.iter().find(|module| module.0 == name)?;
        if !self.modules.loaded.contains_key(name) {
            let (tree, outer) = (self.parse_standard(name, source), self.scopes.current);
            let frame = self.scopes.enter_from(Scopes::ROOT, Boundary::None);
            self.hoist(&tree.statements);
            self.scopes.current = outer;
            self.modules.loaded.insert(name, Module { file: tree.span.file, inside: frame, outside: frame });
        }
        Some(self.modules.loaded[name])
    }

    fn module(&mut self, name: &Name) -> Outcome<Module> {
        if let Some(used) = self.scopes.find_module(&name.text) {
            if used.dtd.is_some() {
                let message = format!("`{}` is a DTD, which has types and no functions", name.text);
                return self.refuse(Diagnostic::error(Code::UnknownName, name.span, message));
            }
            return used.module.ok_or(Stop::Reported);
        }
        self.load(&name.text).ok_or_else(|| {
            let used = self.scopes.visible_uses().map(|(name, _)| name);
            let all: IndexSet<&str> = used.chain(STANDARD.iter().map(|module| module.0)).collect();
            let help = match nearest(&name.text, all.iter().copied()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!(
                    "the modules are {}; name a file of your own with `use \"{1}.rlm\" as {1}`",
                    Vec::from_iter(all).join(", "),
                    name.text
                ),
            };
            self.report(
                Diagnostic::error(Code::UnknownName, name.span, format!("unknown module `{}`", name.text)).help(help),
            )
        })
    }

    fn public_types(&self, module: FrameId) -> impl Iterator<Item = (&str, usize)> {
        self.scopes.frame(module).types.iter().filter_map(|(name, meaning)| match meaning {
            TypeName::Alias(alias) if self.aliases[*alias].public => Some((name.as_str(), *alias)),
            _ => None,
        })
    }

    fn public_functions(&self, module: FrameId) -> impl Iterator<Item = &str> {
        let all = self.scopes.frame(module).functions.iter();
        all.filter(|&(_, &function)| self.functions.named[function].public).map(|(name, _)| name.as_str())
    }

    pub fn module_type(&mut self, module: &Name, name: &Name) -> Outcome<usize> {
        let Module { file, outside, .. } = self.module(module)?;
        if let Some(&TypeName::Alias(alias)) = self.scopes.frame(outside).types.get(&name.text) {
            if self.aliases[alias].public {
                return Ok(alias);
            } else if !self.modules.is_standard(file) {
                return self.refuse(private(module, name, self.aliases[alias].name));
            }
        }
        let error = no_member(self.public_types(outside).map(|(name, _)| name).collect(), module, name, "type");
        self.refuse(error)
    }

    /// The built-in members of a standard module have been tried already.
    pub fn module_function(&mut self, module: &Name, name: &Name) -> Outcome<usize> {
        let Module { file, inside, .. } = self.module(module)?;
        let standard = self.modules.is_standard(file);
        if let Some(&function) = self.scopes.frame(inside).functions.get(&name.text) {
            if self.functions.named[function].public {
                return Ok(function);
            } else if !standard {
                return self.refuse(private(module, name, self.functions.named[function].name));
            }
        }
        if let Some(constant) = self.scopes.variable_in(inside, &name.text).filter(|_| !standard) {
            let message = format!("`{}::{}` is a `let`, which only its own file can see", module.text, name.text);
            let error =
                Diagnostic::error(Code::UnknownName, name.span, message).related(constant.span, "declared here");
            return self.refuse(error.help("give its value from a `pub fn`"));
        }
        let built_in = super::builtins::names(Some(&module.text)).filter(|_| standard);
        let error = no_member(self.public_functions(inside).chain(built_in).collect(), module, name, "function");
        self.refuse(error)
    }

    /// Whether `module::…` may name a built-in here.
    pub fn has_built_in_members(&self, module: &Name) -> bool {
        self.scopes.find_module(&module.text).is_none()
            && (module.text != "native" || self.modules.is_standard(module.span.file))
    }

    /// A function of a standard module, public or not.
    pub fn standard_function(&mut self, module: &str, function: &str) -> Option<usize> {
        let frame = self.load(module)?.inside;
        self.scopes.frame(frame).functions.get(function).copied()
    }

    /// The texts that a standard function can give, bare or in an option.
    pub fn standard_result(&mut self, module: &str, function: &str) -> Option<Term> {
        let function = self.standard_function(module, function)?;
        let result = self.summary_of(function, self.functions.named[function].name.span).ok()?.result;
        match if let Type::Option(inner) = &result { inner } else { &result } {
            &Type::Sequence(set) => Some(set),
            _ => None,
        }
    }

    /// The set that a standard module names, in public or not, for a built-in's type.
    pub fn standard_set(&mut self, module: &str, name: &str, used_at: Span) -> Outcome<Term> {
        let frame = self.load(module).expect("the module is standard").inside;
        let Some(&TypeName::Alias(alias)) = self.scopes.frame(frame).types.get(name) else {
            unreachable!("the module declares it")
        };
        match self.expand_alias(alias, Vec::new(), used_at)? {
            Type::Sequence(set) => Ok(set),
            _ => Err(Stop::Reported),
        }
    }

    /// The public types of the modules in use, by their full names.
    pub fn module_aliases(&self) -> impl Iterator<Item = (String, usize)> {
        let standard = self.modules.loaded.iter().map(|(&name, &module)| (name, module));
        let standard = standard.filter(|(name, _)| self.scopes.find_module(name).is_none());
        self.scopes.visible_modules().chain(standard).flat_map(|(prefix, module)| {
            self.public_types(module.outside).map(move |(name, alias)| (format!("{prefix}::{name}"), alias))
        })
    }

    pub fn collect_module_diagnostics(&mut self) {
        for module in self.modules.loaded.values().chain(&self.modules.checked).copied().collect::<Vec<_>>() {
            self.collect_declaration_diagnostics(module.outside);
        }
    }
}

fn private(module: &Name, name: &Name, declared: &Name) -> Diagnostic {
    Diagnostic::error(Code::UnknownName, name.span, format!("`{}::{}` is not `pub`", module.text, name.text))
        .related(declared.span, "declared here")
        .help("put `pub` before its declaration, to let other files use it")
}

pub fn no_member(names: Vec<&str>, module: &Name, name: &Name, noun: &str) -> Diagnostic {
    let help = match nearest(&name.text, names.iter().copied()) {
        Some(similar) => format!("did you mean `{}::{similar}`?", module.text),
        None if names.is_empty() => format!("it has no `pub` {noun}s"),
        None => format!("its {noun}s are {}", names.join(", ")),
    };
    let message = format!("the module `{}` has no {noun} `{}`", module.text, name.text);
    Diagnostic::error(Code::UnknownName, name.span, message).help(help)
}
