//! Running one entry of `relam repl`, with the variables that the earlier ones left.
//!
//! Each entry comes with notes of its own, which number files and types anew. So the values are carried over: a
//! function gets the new places of its code and captures, and an element forgets which types it was found to be in.

use std::rc::Rc;

use foldhash::HashMap;

use super::ending::{FailureKind, Outcome, failure, stuck};
use super::machine::{Machine, ending_of};
use super::value::{Code, Function, Item, Value, Variables};
use super::{Ending, Host, Settings, Violation, show};
use crate::check::notes::Notes;
use crate::check::session::{Accepted, Described};
use crate::diagnostic::{FileId, Sources, Span};
use crate::formats::number::exact_float;
use crate::syntax::ast::{Block, ExprKind, StatementKind};
use crate::syntax::walk::find_in;

/// What the entries that have been run leave behind.
#[derive(Default)]
pub struct Memory {
    variables: Variables,
    files: HashMap<FileKey, FileId>,
}

/// What a file is known by in every check. A module that was read again has the same name, and a later `version`.
#[derive(PartialEq, Eq, Hash)]
struct FileKey {
    is_standard: bool,
    name: String,
    version: usize,
}

/// An entry that has run to its end.
pub struct Finished {
    pub memory: Memory,
    /// Its declarations and its value, with their types.
    pub lines: Vec<String>,
}

fn file_keys(notes: &Notes, sources: &Sources) -> HashMap<FileKey, FileId> {
    let mut keys = HashMap::default();
    for (is_standard, files) in [(false, &notes.files), (true, &notes.standard_modules)] {
        for file in files.iter().map(|tree| tree.span.file) {
            let mut key = FileKey { is_standard, name: sources.name(file).to_owned(), version: 0 };
            while keys.contains_key(&key) {
                key.version += 1;
            }
            keys.insert(key, file);
        }
    }
    keys
}

impl Memory {
    /// Runs the files of `accepted` that have not been run. The others are those that left this memory.
    pub fn run<'a>(
        &self,
        accepted: &'a Accepted,
        sources: &Sources,
        host: Host<'a>,
        settings: &'a Settings,
    ) -> Result<Finished, (Ending, Option<Violation>)> {
        let notes = &*accepted.notes;
        let files = file_keys(notes, sources);
        let moves = self.files.iter().filter_map(|(key, &old)| Some((old, *files.get(key)?))).collect();
        let mut machine = Machine::new(notes, host, settings);
        let outcome = machine.resume(&self.variables, moves, &accepted.floated).and_then(|value| {
            let lines = accepted.results.iter().filter_map(|result| machine.line_for(result, &value).transpose());
            lines.collect()
        });
        match (outcome, notes.files.last()) {
            (Ok(lines), _) => Ok(Finished { memory: Memory { variables: machine.variables, files }, lines }),
            (Err(stop), Some(entry)) => Err(ending_of(stop, entry.span)),
            (Err(_), None) => Err((Ending::Violated, None)),
        }
    }
}

impl<'a> Machine<'a> {
    /// `moves` has the new number of each file that has been run.
    fn resume(&mut self, variables: &Variables, moves: HashMap<FileId, FileId>, floated: &[Span]) -> Outcome {
        let notes = self.notes;
        notes.standard_modules.iter().chain(&notes.files).for_each(|file| self.meet_all(file));
        let have_run: foldhash::HashSet<FileId> = moves.values().copied().collect();
        self.variables = Carrier { notes, moves, functions: HashMap::default() }.variables(variables)?;
        for &place in floated {
            let value = self.variables.get_mut(&place).ok_or_else(|| stuck("this variable has no value"))?;
            let float = exact_float(value.int()?).map_err(|cause| failure(FailureKind::Arithmetic, cause).at(place))?;
            *value = Value::Float(float);
        }
        let mut new_files = notes.files.iter().filter(|file| !have_run.contains(&file.span.file));
        new_files.try_fold(Value::empty(), |_, file| self.block(file, false))
    }

    /// Meets every function and closure, since a value may be one from deep inside code that is not run again.
    fn meet_all(&mut self, block: &'a Block) {
        self.meet_declared(block);
        find_in(&block.statements, &mut |expr| {
            match &expr.kind {
                ExprKind::Block(inner) | ExprKind::If { then: inner, .. } => self.meet_declared(inner),
                ExprKind::Closure(function) => {
                    self.functions.insert(expr.span, function);
                    self.meet_all(&function.body);
                }
                _ => {}
            }
            None::<()>
        });
    }

    fn meet_declared(&mut self, block: &'a Block) {
        self.hoist(block);
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Function { function, .. } => self.meet_all(&function.body),
                StatementKind::While { body, .. } | StatementKind::For { body, .. } => self.meet_declared(body),
                _ => {}
            }
        }
    }

    fn line_for(&self, result: &Described, value: &Value) -> Outcome<Option<String>> {
        Ok(match result {
            Described::Variable { heading, place, ty } => {
                let value = self.variables.get(place).ok_or_else(|| stuck("this variable has no value"))?;
                Some(format!("{heading} = {}", show::at_length(value, ty)))
            }
            Described::Function { signature } => Some(signature.clone()),
            Described::Value { type_name, ty, worth_showing } => {
                worth_showing.then(|| format!("{} : {type_name}", show::at_length(value, ty)))
            }
        })
    }
}

struct Carrier<'n> {
    notes: &'n Notes,
    moves: HashMap<FileId, FileId>,
    /// Those carried so far. Closures share their captures, and would otherwise be walked once for each path.
    functions: HashMap<*const Function, Rc<Function>>,
}

impl Carrier<'_> {
    fn span(&self, span: Span) -> Outcome<Span> {
        let file = *self.moves.get(&span.file).ok_or_else(|| stuck("a value comes from a file that is gone"))?;
        Ok(Span { file, ..span })
    }

    fn variables(&mut self, variables: &Variables) -> Outcome<Variables> {
        variables.iter().map(|(&place, value)| Ok((self.span(place)?, self.value(value)?))).collect()
    }

    fn values(&mut self, values: &[Value]) -> Outcome<Rc<Vec<Value>>> {
        values.iter().map(|value| self.value(value)).collect::<Outcome<_>>().map(Rc::new)
    }

    fn value(&mut self, value: &Value) -> Outcome {
        Ok(match value {
            _ if is_plain(value) => value.clone(),
            Value::Sequence(items) => {
                Value::sequence(items.iter().map(|it| self.item(it)).collect::<Outcome<Vec<_>>>()?)
            }
            Value::Option(Some(held)) => Value::option(Some(self.value(held)?)),
            Value::List(entries) => Value::List(self.values(entries)?),
            Value::Tuple(fields) => Value::Tuple(self.values(fields)?),
            Value::Map(map) => {
                let pairs = map.iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
                Value::Map(Rc::new(pairs.collect::<Outcome<_>>()?))
            }
            Value::Record(fields) => {
                let fields = fields.iter().map(|(name, value)| Ok((name.clone(), self.value(value)?)));
                Value::record(fields.collect::<Outcome<_>>()?)
            }
            Value::Function(function) => Value::Function(self.function(function)?),
            Value::Int(_) | Value::Float(_) | Value::Bool(_) | Value::Option(None) => value.clone(),
        })
    }

    fn item(&mut self, item: &Item) -> Outcome<Item> {
        let Item::Element(element) = item else { return Ok(item.clone()) };
        Item::element(element.name.clone(), element.attributes.clone(), self.value(&element.content)?)
    }

    fn function(&mut self, function: &Rc<Function>) -> Outcome<Rc<Function>> {
        if let Some(known) = self.functions.get(&Rc::as_ptr(function)) {
            return Ok(known.clone());
        }
        let code = match &function.code {
            Code::Written(place) => Code::Written(self.span(*place)?),
            Code::Builtin(name, place) => Code::Builtin(name.clone(), self.span(*place)?),
        };
        let made_at = function.made_at.map(|span| self.span(span)).transpose()?;
        let carried = Function::new(code, self.variables(&function.captured)?, made_at, self.notes)?;
        Ok(self.functions.entry(Rc::as_ptr(function)).or_insert(carried).clone())
    }
}

/// Whether it holds no element and no function, and so can be shared as it is.
fn is_plain(value: &Value) -> bool {
    match value {
        Value::Sequence(items) => items.iter().all(|item| item.char().is_some()),
        Value::Option(held) => held.as_deref().is_none_or(is_plain),
        Value::List(parts) | Value::Tuple(parts) => parts.iter().all(is_plain),
        Value::Map(map) => map.keys().chain(map.values()).all(is_plain),
        Value::Record(fields) => fields.iter().all(|field| is_plain(&field.1)),
        Value::Function(_) => false,
        Value::Int(_) | Value::Float(_) | Value::Bool(_) => true,
    }
}
