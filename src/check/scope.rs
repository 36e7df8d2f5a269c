//! What names mean: nested frames of variables, functions, types and modules.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::modules::{Module, Used};
use super::program::Local;
use super::types::Type;
use crate::diagnostic::{FileId, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameId(usize);

/// What kind of body a frame starts, if any.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Boundary {
    #[default]
    None,
    Closure,
    /// A named function or type, which is hoisted.
    Declaration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mutability {
    Fixed,
    /// A `var` that always has the type written at this place.
    Annotated(Span),
    /// A `var` whose type at each point is that of what may have been assigned.
    Inferred,
}

pub struct Variable {
    pub span: Span,
    /// For an inferred `var`, all that it has been given so far.
    pub ty: Type,
    pub mutability: Mutability,
    /// The value of `Scopes::clock` when it was last assigned.
    assigned_at: u64,
}

#[derive(Clone, Copy)]
struct Binding {
    local: Local,
    /// The offset in its file from which it is in scope.
    from: u32,
    /// False for a `let` that is known of, but has not been reached.
    ready: bool,
}

#[derive(Clone)]
pub enum TypeName {
    Alias(usize),
    Parameter(Type),
    /// A parameter whose argument is read where it is used.
    Unread(usize),
}

#[derive(Default)]
pub struct Frame {
    parent: Option<FrameId>,
    boundary: Boundary,
    variables: HashMap<String, Vec<Binding>>,
    pub functions: IndexMap<String, usize>,
    pub types: IndexMap<String, TypeName>,
    pub modules: IndexMap<String, Used>,
    /// The file whose types these are, if they are as other files see them.
    pub sealed: Option<FileId>,
}

pub enum Found {
    /// `across` is the outermost boundary between the use and the variable.
    Variable {
        local: Local,
        ready: bool,
        across: Boundary,
    },
    Function(usize),
}

pub struct Scopes {
    frames: Vec<Frame>,
    pub current: FrameId,
    /// Indexed by `Local`; temporaries have no entry.
    variables: Vec<Option<Variable>>,
    /// A declaration keeps its `Local` through every pass.
    declared: HashMap<Span, Local>,
    clock: u64,
}

impl Default for Scopes {
    fn default() -> Self {
        let frames = vec![Frame::default()];
        Scopes { frames, current: Scopes::ROOT, variables: Vec::new(), declared: HashMap::default(), clock: 0 }
    }
}

impl Scopes {
    /// A frame with nothing in it, around every file.
    pub const ROOT: FrameId = FrameId(0);

    pub fn enter(&mut self, boundary: Boundary) -> FrameId {
        self.enter_from(self.current, boundary)
    }

    pub fn enter_from(&mut self, parent: FrameId, boundary: Boundary) -> FrameId {
        self.frames.push(Frame { parent: Some(parent), boundary, ..Frame::default() });
        self.current = FrameId(self.frames.len() - 1);
        self.current
    }

    pub fn frame(&self, id: FrameId) -> &Frame {
        &self.frames[id.0]
    }

    pub fn current_frame(&mut self) -> &mut Frame {
        &mut self.frames[self.current.0]
    }

    fn outwards(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(self.frame(self.current)), |frame| frame.parent.map(|id| self.frame(id)))
    }

    pub fn local_count(&self) -> u32 {
        self.variables.len() as u32
    }

    pub fn temporary(&mut self) -> Local {
        self.variables.push(None);
        Local(self.local_count() - 1)
    }

    /// The variable declared by the name at `span`.
    pub fn local_at(&mut self, span: Span) -> Local {
        if let Some(&local) = self.declared.get(&span) {
            return local;
        }
        let local = self.temporary();
        self.declared.insert(span, local);
        self.variables[local.0 as usize] =
            Some(Variable { span, ty: Type::Error, mutability: Mutability::Fixed, assigned_at: 0 });
        local
    }

    pub fn variable(&self, local: Local) -> &Variable {
        self.variables[local.0 as usize].as_ref().expect("a temporary has no name to be found by")
    }

    pub fn variable_mut(&mut self, local: Local) -> &mut Variable {
        self.variables[local.0 as usize].as_mut().expect("a temporary has no name to be found by")
    }

    /// Puts a variable in the current frame, in scope from an offset.
    pub fn bind(&mut self, name: &str, local: Local, from: u32, ready: bool) {
        let bindings = self.current_frame().variables.entry(name.to_string()).or_default();
        match bindings.iter_mut().find(|binding| binding.local == local) {
            Some(binding) => binding.ready = ready,
            None => bindings.push(Binding { local, from, ready }),
        }
    }

    /// A moment to compare assignments with.
    pub fn now(&self) -> u64 {
        self.clock
    }

    pub fn note_assignment(&mut self, local: Local) {
        self.clock += 1;
        self.variable_mut(local).assigned_at = self.clock;
    }

    pub fn assigned_since(&self, local: Local, moment: u64) -> bool {
        self.variable(local).assigned_at > moment
    }

    /// What a value's name means at `at`. A hoisted declaration also sees a `let` that comes after it, if
    /// nothing before it has the name.
    pub fn find_value(&self, name: &str, at: Span) -> Option<Found> {
        let (mut across, mut later) = (Boundary::None, None);
        for frame in self.outwards() {
            let bindings = frame.variables.get(name).map_or(&[][..], Vec::as_slice);
            let found = |binding: &Binding| Found::Variable { local: binding.local, ready: binding.ready, across };
            let precedes =
                |binding: &&Binding| binding.from <= at.start || self.variable(binding.local).span.file != at.file;
            if let Some(binding) = bindings.iter().filter(precedes).max_by_key(|binding| binding.from) {
                return Some(found(binding));
            }
            if let Some(&function) = frame.functions.get(name) {
                return Some(Found::Function(function));
            }
            if across == Boundary::Declaration && later.is_none() {
                later = bindings.first().map(found);
            }
            if frame.boundary != Boundary::None {
                across = frame.boundary;
            }
        }
        later
    }

    pub fn find_type(&self, name: &str) -> Option<TypeName> {
        self.outwards().find_map(|frame| frame.types.get(name)).cloned()
    }

    pub fn find_module(&self, name: &str) -> Option<Used> {
        self.outwards().find_map(|frame| frame.modules.get(name)).copied()
    }

    /// Those that `use` has named.
    pub fn visible_modules(&self) -> impl Iterator<Item = (&str, Module)> {
        self.visible_uses().filter_map(|(name, used)| Some((name, used.module?)))
    }

    /// The same, and DTDs.
    pub fn visible_uses(&self) -> impl Iterator<Item = (&str, Used)> {
        let names = self.outwards().flat_map(|frame| frame.modules.keys());
        names.filter_map(|name| Some((name.as_str(), self.find_module(name)?)))
    }

    /// The file whose opaque types are sealed here, though this is in it.
    pub fn sealed_file(&self) -> Option<FileId> {
        self.outwards().find_map(|frame| frame.sealed)
    }

    pub fn variable_in(&self, frame: FrameId, name: &str) -> Option<&Variable> {
        Some(self.variable(self.frame(frame).variables.get(name)?.last()?.local))
    }

    /// Innermost first, without those that are shadowed.
    pub fn visible_aliases(&self) -> Vec<usize> {
        let mut visible = IndexMap::new();
        for (name, meaning) in self.outwards().flat_map(|frame| &frame.types) {
            visible.entry(name).or_insert(meaning);
        }
        let alias = |meaning: &TypeName| if let TypeName::Alias(alias) = meaning { Some(*alias) } else { None };
        visible.into_values().filter_map(alias).collect()
    }

    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        self.outwards().flat_map(|frame| frame.variables.keys().chain(frame.functions.keys())).map(String::as_str)
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.outwards().flat_map(|frame| frame.types.keys()).map(String::as_str)
    }
}

/// The candidate that a name is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, allowed) = (name.to_lowercase(), name.chars().count() / 3);
    let near = candidates.into_iter().filter(|&other| other != name && other.len().abs_diff(name.len()) <= allowed + 2);
    let scored = near.take(5000).map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    if name.len() > 100 {
        None
    } else {
        scored.filter(|&(distance, _)| distance <= allowed).min().map(|(_, other)| other)
    }
}
