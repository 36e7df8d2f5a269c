//! The standard modules: Relam source in the binary, of which only what a script uses is checked.

use foldhash::HashMap;
use indexmap::IndexMap;
use typed_arena::Arena;

use super::checker::{Checker, Outcome, Stop};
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
];

pub struct Modules<'a> {
    trees: &'a Arena<Block>,
    loaded: IndexMap<&'static str, FrameId>,
    files: Vec<FileId>,
    regexes: HashMap<&'static str, Term>,
}

impl<'a> Modules<'a> {
    pub fn new(trees: &'a Arena<Block>) -> Self {
        Modules { trees, loaded: IndexMap::new(), files: Vec::new(), regexes: HashMap::default() }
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

    fn load(&mut self, name: &str) -> Option<FrameId> {
        let &(name, source) = STANDARD.iter().find(|module| module.0 == name)?;
        if !self.modules.loaded.contains_key(name) {
            let (tree, outer) = (self.parse_standard(name, source), self.scopes.current);
            let frame = self.scopes.enter_from(Scopes::ROOT, Boundary::None);
            self.hoist(&tree.statements);
            self.scopes.current = outer;
            self.modules.loaded.insert(name, frame);
        }
        Some(self.modules.loaded[name])
    }

    fn module(&mut self, name: &Name) -> Outcome<FrameId> {
        self.load(&name.text).ok_or_else(|| {
            let all: Vec<&str> = STANDARD.iter().map(|module| module.0).collect();
            let help = match nearest(&name.text, all.iter().copied()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!("the modules are {}", all.join(", ")),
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

    fn public_functions(&self, module: FrameId) -> impl Iterator<Item = (&str, usize)> {
        let all = self.scopes.frame(module).functions.iter().map(|(name, &function)| (name.as_str(), function));
        all.filter(|&(_, function)| self.functions.named[function].public)
    }

    pub fn module_type(&mut self, module: &Name, name: &Name) -> Outcome<usize> {
        let frame = self.module(module)?;
        let found = member(self.public_types(frame).collect(), module, name, "type");
        found.map_err(|error| self.report(*error))
    }

    pub fn module_function(&mut self, module: &Name, name: &Name) -> Outcome<usize> {
        let frame = self.module(module)?;
        // The built-in members have been tried already, and are here to be suggested.
        let built_in = super::builtins::names(Some(&module.text)).map(|name| (name, usize::MAX));
        let found = member(self.public_functions(frame).chain(built_in).collect(), module, name, "function");
        found.map_err(|error| self.report(*error))
    }

    /// A function of a standard module, public or not.
    pub fn standard_function(&mut self, module: &str, function: &str) -> Option<usize> {
        let frame = self.load(module)?;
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
        let frame = self.load(module).expect("the module is standard");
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
        let loaded = self.modules.loaded.iter();
        loaded.flat_map(|(module, &frame)| {
            self.public_types(frame).map(move |(name, alias)| (format!("{module}::{name}"), alias))
        })
    }

    pub fn collect_module_diagnostics(&mut self) {
        for frame in self.modules.loaded.values().copied().collect::<Vec<_>>() {
            self.collect_declaration_diagnostics(frame);
        }
    }
}

fn member(members: Vec<(&str, usize)>, module: &Name, name: &Name, noun: &str) -> Result<usize, Box<Diagnostic>> {
    if let Some(&(_, found)) = members.iter().find(|member| member.0 == name.text) {
        return Ok(found);
    }
    let names: Vec<&str> = members.iter().map(|member| member.0).collect();
    let help = match nearest(&name.text, names.iter().copied()) {
        Some(similar) => format!("did you mean `{}::{similar}`?", module.text),
        None if names.is_empty() => format!("it has no {noun}s"),
        None => format!("its {noun}s are {}", names.join(", ")),
    };
    let message = format!("the module `{}` has no {noun} `{}`", module.text, name.text);
    Err(Box::new(Diagnostic::error(Code::UnknownName, name.span, message).help(help)))
}
