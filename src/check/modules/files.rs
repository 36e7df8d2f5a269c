//! Finding and parsing all the files that a script uses, before anything is checked.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;

use crate::check::dtd_fault;
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use crate::formats::dtd::{self, Dtd};
use crate::formats::xml::ErrorKind;
use crate::syntax::ast::{Block, Name, Statement, StatementKind};
use crate::syntax::parse_script;

/// How many modules may lie on one chain of `use`s.
const LONGEST_CHAIN: usize = 200;

/// The checker's way to files. Its paths are canonical, so a file has only one. An `Err` is the cause, in words.
pub trait Loader {
    /// The script's own path, if it is a file.
    fn script(&self) -> Option<&Path>;
    /// The file that `written` means in the file `beside`, or with none, in the current folder.
    fn resolve(&self, written: &str, beside: Option<&Path>) -> Result<PathBuf, String>;
    /// What messages call a file.
    fn name(&self, path: &Path) -> String;
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// For the entities of a DTD, as in `xml::Limits`.
    fn expansion_limit(&self) -> u64;
    /// Whether the module declares the types and functions of a program that embeds the script.
    fn is_host(&self, _: &Path) -> bool {
        false
    }
}

/// The user's modules.
#[derive(Default)]
pub struct Files {
    /// Each comes after those that it uses.
    pub trees: Vec<Block>,
    pub dtds: Vec<Arc<Dtd>>,
    pub host: Option<FileId>,
    /// For the path of each `use` at the top of a file.
    pub targets: HashMap<Span, Target>,
}

/// An index into `trees` or `dtds`.
#[derive(Clone, Copy)]
pub enum Target {
    Module(usize),
    Dtd(usize),
}

impl Files {
    /// All that the top levels of a script use, directly or not.
    pub fn load<'b>(
        tops: impl Iterator<Item = &'b Block>,
        loader: Option<&dyn Loader>,
        sources: &mut Sources,
        errors: &mut Vec<Diagnostic>,
    ) -> Files {
        let script = loader.and_then(Loader::script);
        let chain = Vec::from_iter(script.map(Path::to_owned));
        let mut loading = Loading {
            loader,
            sources,
            errors,
            files: Files::default(),
            seen: HashMap::default(),
            dtd_paths: Vec::new(),
            chain,
        };
        tops.for_each(|top| loading.follow_uses(top, script, 0));
        loading.files
    }
}

struct Loading<'l> {
    loader: Option<&'l dyn Loader>,
    sources: &'l mut Sources,
    errors: &'l mut Vec<Diagnostic>,
    files: Files,
    seen: HashMap<PathBuf, usize>,
    /// Indexed as `files.dtds`.
    dtd_paths: Vec<PathBuf>,
    /// The files whose `use`s are being followed, outermost first.
    chain: Vec<PathBuf>,
}

type Loaded<T> = Result<T, Box<Diagnostic>>;

impl<'l> Loading<'l> {
    fn follow_uses(&mut self, tree: &Block, own_path: Option<&Path>, depth: usize) {
        for statement in &tree.statements {
            let StatementKind::Use { path, dtd, .. } = &statement.kind else { continue };
            let target = match dtd {
                true => self.dtd(path, own_path).map(Target::Dtd),
                false => self.module(path, own_path, depth + 1).map(Target::Module),
            };
            match target {
                Ok(target) => _ = self.files.targets.insert(path.span, target),
                Err(error) => self.errors.push(*error),
            }
        }
    }

    fn resolve(&self, written: &Name, beside: Option<&Path>) -> Loaded<(&'l dyn Loader, PathBuf)> {
        let loader = self.loader.ok_or_else(|| unreadable(written, "there are no files here"))?;
        let path = loader.resolve(&written.text, beside).map_err(|cause| {
            unreadable(written, &cause).help(match beside {
                Some(user) => format!("a relative path starts from the folder that holds {}", loader.name(user)),
                None => "a relative path starts from the current folder".into(),
            })
        })?;
        Ok((loader, path))
    }

    fn dtd(&mut self, written: &Name, beside: Option<&Path>) -> Loaded<usize> {
        let (loader, path) = self.resolve(written, beside)?;
        if let Some(known) = self.dtd_paths.iter().position(|known| *known == path) {
            return Ok(known);
        }
        let open = |path: &Path| Ok(Box::new(Cursor::new(loader.read(path).map_err(io::Error::other)?)) as _);
        let dtd = dtd::read(&path, &open, loader.expansion_limit()).map_err(|error| match error.kind {
            ErrorKind::Io => unreadable(written, &error.message),
            _ => dtd_fault(loader.name(&error.file), *error, self.sources).related(written.span, "used here"),
        })?;
        self.files.dtds.push(Arc::new(dtd));
        self.dtd_paths.push(path);
        Ok(self.dtd_paths.len() - 1)
    }

    fn module(&mut self, written: &Name, beside: Option<&Path>, depth: usize) -> Loaded<usize> {
        let (loader, path) = self.resolve(written, beside)?;
        if let Some(&known) = self.seen.get(&path) {
            return Ok(known);
        }
        if let Some(start) = self.chain.iter().position(|user| *user == path) {
            return Err(cycle(written, self.chain[start..].iter().map(|path| loader.name(path)).collect()).into());
        }
        if depth > LONGEST_CHAIN {
            let message = format!("modules use one another in a chain of more than {LONGEST_CHAIN} here");
            return Err(Diagnostic::error(Code::TooComplex, written.span, message).help("merge some of them").into());
        }
        let bytes = loader.read(&path).map_err(|cause| unreadable(written, &cause))?;
        let start = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes).trim_ascii_start();
        if start.starts_with(b"<!") || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("dtd")) {
            let help = format!("to take its types, write `use dtd {:?} as …`", written.text);
            return Err(unreadable(written, "it is a DTD, not a Relam module").help(help).into());
        }
        let tree = self.parse(loader.name(&path), decoded(bytes, written)?, written);
        self.files.host = self.files.host.or(loader.is_host(&path).then_some(tree.span.file));
        self.chain.push(path.clone());
        self.follow_uses(&tree, Some(&path), depth);
        self.chain.pop();
        self.files.trees.push(tree);
        self.seen.insert(path, self.files.trees.len() - 1);
        Ok(self.files.trees.len() - 1)
    }

    fn parse(&mut self, name: String, text: String, used_at: &Name) -> Block {
        let file = self.sources.add(name, text);
        let parsed = parse_script(file, self.sources.text(file));
        if !parsed.diagnostics.iter().any(Diagnostic::is_error) {
            // The first is enough to say that a whole script has been used as a module.
            let misplaced = parsed.value.statements.iter().find_map(out_of_place);
            self.errors.extend(misplaced.map(|error| error.related(used_at.span, "used as a module here")));
        }
        self.errors.extend(parsed.diagnostics);
        parsed.value
    }
}

fn unreadable(written: &Name, cause: &str) -> Diagnostic {
    Diagnostic::error(Code::Io, written.span, format!("cannot use {:?}: {cause}", written.text))
}

fn decoded(bytes: Vec<u8>, written: &Name) -> Loaded<String> {
    String::from_utf8(bytes).map_err(|invalid| {
        let (bytes, at) = (invalid.as_bytes(), invalid.utf8_error().valid_up_to());
        let cause = match bytes {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => "it is UTF-16, not UTF-8".to_owned(),
            _ => {
                let line = memchr::memchr_iter(b'\n', &bytes[..at]).count() + 1;
                format!("it is not UTF-8: byte 0x{:02X} on line {line}", bytes[at])
            }
        };
        unreadable(written, &cause).help("save it as UTF-8").into()
    })
}

fn cycle(written: &Name, names: Vec<String>) -> Diagnostic {
    let (message, help) = match &names[..] {
        [only] => (format!("{only} uses itself"), "remove this `use`: a file's own names need no prefix"),
        _ => (
            format!("modules form a cycle: {} uses {}, which uses {0}", names[0], names[1..].join(", which uses ")),
            "move what they share into a module of its own",
        ),
    };
    Diagnostic::error(Code::CyclicUse, written.span, message).help(help)
}

fn out_of_place(statement: &Statement) -> Option<Diagnostic> {
    use StatementKind::{Assign, Expr, For, Function, Input, Let, Output, Prove, Type, Use, Var, While};
    let (what, help) = match statement.kind {
        Function { .. } | Type { .. } | Use { .. } | Prove { .. } | Let { .. } => return None,
        Var { .. } => ("a `var`", "declare it with `let`, or keep it in the script and pass it to the functions"),
        Input(_) => ("an `input`", "move it to the script"),
        Output(_) => ("an `output`", "move it to the script; a function makes its own promise with `prints`"),
        Assign { .. } | While { .. } | For { .. } | Expr(_) => {
            ("a statement", "move it into a `pub fn`, and call that from the script")
        }
    };
    let error = Diagnostic::error(Code::Misplaced, statement.span, format!("a module cannot hold {what}"));
    Some(error.note("it holds only `fn`, `type`, `let`, `use` and `prove`").help(help))
}
