//! `type` declarations, which are expanded when first used.
//!
//! One may refer to itself only inside an element. When reading an element's content leads back to a type that is
//! still being expanded, the element gets a shape that is defined later, once the outermost expansion has a result.

use indexmap::IndexMap;

use super::checker::{Checker, Outcome, Stop};
use super::scope::{Boundary, FrameId, TypeName};
use super::type_expr::Setting;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::{Content, Shape, ShapeId, Term};
use crate::syntax::ast::{Name, Pattern};

pub struct Alias<'a> {
    pub name: &'a Name,
    pub public: bool,
    pub parameters: &'a [Name],
    body: &'a Pattern,
    frame: FrameId,
    expansions: IndexMap<Vec<Type>, Type>,
    /// Kept here until its block ends, since the use that found them may be in a pass that is thrown away.
    pub diagnostics: Vec<Diagnostic>,
}

impl Alias<'_> {
    /// The sets that it has been expanded to, each with its arguments.
    pub fn sets(&self) -> impl Iterator<Item = (&[Type], Term)> {
        self.expansions.iter().filter_map(|(arguments, ty)| match ty {
            Type::Sequence(set) => Some((&arguments[..], *set)),
            _ => None,
        })
    }
}

/// One expansion on the way to the type being read.
#[derive(Clone)]
struct Step {
    alias: usize,
    /// Absent if they are read only where they are used.
    arguments: Option<Vec<Type>>,
    /// How many elements were open when it started, unless it has finished since.
    under_way: Option<usize>,
}

/// Something written, and where it stands.
#[derive(Clone)]
struct Unread<'a> {
    written: &'a Pattern,
    setting: Setting,
    frame: FrameId,
    path: Vec<Step>,
}

#[derive(Default)]
pub struct Expansions<'a> {
    path: Vec<Step>,
    /// How many of the first steps lie outside a `typeof`, which cannot wait for them.
    pub out_of_reach: usize,
    open_elements: usize,
    /// What is being read needs a type that is not finished, and will be read again.
    looped: bool,
    postponed: Vec<(ShapeId, Shape, Unread<'a>)>,
    /// Arguments that refer to a type being declared, as in `type Tree = Node[Tree]`.
    arguments: Vec<Unread<'a>>,
    /// Operands that must hold nothing opaque, and are not finished.
    operands: Vec<(Term, Span)>,
    /// The expansions since the outermost started.
    round: Vec<(usize, Vec<Type>)>,
}

impl Expansions<'_> {
    pub fn depth(&self) -> usize {
        self.path.len()
    }
}

impl<'a> Checker<'a> {
    pub fn hoist_alias(&mut self, name: &'a Name, public: bool, parameters: &'a [Name], body: &'a Pattern) {
        if let Some(TypeName::Alias(first)) = self.scopes.current_frame().types.get(&name.text).cloned() {
            self.duplicate(name, self.aliases[first].name.span, "type");
            return;
        }
        _ = self.distinct(parameters, "parameter");
        self.scopes.current_frame().types.insert(name.text.clone(), TypeName::Alias(self.aliases.len()));
        let (frame, expansions, diagnostics) = (self.scopes.current, IndexMap::new(), Vec::new());
        self.aliases.push(Alias { name, public, parameters, body, frame, expansions, diagnostics });
    }

    /// Checks a declaration where it stands, whether or not anything uses it.
    pub fn check_alias(&mut self, name: &Name) -> Outcome<()> {
        if let Some(TypeName::Alias(alias)) = self.scopes.find_type(&name.text) {
            self.expand_alias(alias, vec![Type::STR; self.aliases[alias].parameters.len()], name.span)?;
        }
        Ok(())
    }

    pub fn apply_alias(&mut self, index: usize, arguments: &'a [Pattern], used_at: Span) -> Outcome<Type> {
        let read = |checker: &mut Self| arguments.iter().map(|argument| checker.written_type(argument)).collect();
        if let Some(arguments) = self.unless_recursive(read) {
            return self.expand_alias(index, arguments, used_at);
        }
        // An opaque type's arguments cannot wait, so an element around it must, if there is one.
        if self.modules.seals.abstract_type(index, &[]).is_some() {
            let arguments = read(self);
            return self.expand_alias(index, arguments, used_at);
        }
        let first = self.expansions.arguments.len();
        for written in arguments {
            let unread = self.unread(written, Setting::Type);
            self.expansions.arguments.push(unread);
        }
        self.expand(index, (first..first + arguments.len()).map(TypeName::Unread).collect(), None, used_at)
    }

    pub fn expand_alias(&mut self, index: usize, arguments: Vec<Type>, used_at: Span) -> Outcome<Type> {
        if let Some(sealed) = self.modules.seals.abstract_type(index, &arguments) {
            return Ok(sealed);
        }
        if let Some(known) = self.aliases[index].expansions.get(&arguments) {
            return Ok(known.clone());
        }
        self.expand(index, arguments.iter().cloned().map(TypeName::Parameter).collect(), Some(arguments), used_at)
    }

    fn expand(
        &mut self,
        index: usize,
        meanings: Vec<TypeName>,
        arguments: Option<Vec<Type>>,
        used_at: Span,
    ) -> Outcome<Type> {
        self.require_regular(index, &arguments, used_at)?;
        let (Alias { parameters, body, frame, .. }, outer) = (&self.aliases[index], self.scopes.current);
        let (parameters, body) = (*parameters, *body);
        self.scopes.enter_from(*frame, Boundary::Declaration);
        let names = parameters.iter().map(|parameter| parameter.text.clone());
        self.scopes.current_frame().types.extend(names.zip(meanings));
        let state = &mut self.expansions;
        state.path.push(Step { alias: index, arguments: arguments.clone(), under_way: Some(state.open_elements) });
        let looped_before = std::mem::take(&mut state.looped);
        let (mut ty, diagnostics) = self.apart(|checker| checker.written_type(body));
        self.scopes.current = outer;
        self.expansions.path.pop();
        if !self.expansions.looped {
            self.aliases[index].diagnostics.extend(diagnostics);
            self.aliases[index].expansions.extend(arguments.clone().map(|arguments| (arguments, ty.clone())));
            self.expansions.round.extend(arguments.map(|arguments| (index, arguments)));
        }
        self.expansions.looped |= looped_before;
        if self.expansions.path.is_empty() && !self.finish_round(index) {
            ty = Type::Error;
        }
        Ok(ty)
    }

    fn require_regular(&mut self, index: usize, arguments: &Option<Vec<Type>>, used_at: Span) -> Outcome<()> {
        let (state, name) = (&mut self.expansions, self.aliases[index].name);
        let error = |message: &str| {
            Diagnostic::error(Code::NotRegular, used_at, format!("the type `{}` {message}", name.text))
                .related(name.span, "declared here")
        };
        let is_same = |step: &Step| step.alias == index && step.arguments == *arguments;
        if let Some((at, open)) =
            (0..).zip(&state.path).find_map(|(at, step)| Some((at, step.under_way.filter(|_| is_same(step))?)))
        {
            if open < state.open_elements && at >= state.out_of_reach {
                state.looped = true;
                return Err(Stop::Reported);
            }
            let error = error("is defined by itself")
                .note("a type is a regular expression over characters and elements, so it can nest only inside an element")
                .help("use `*` for repetition, or spell out a fixed depth with a parameter: `type Nest[X] = \"(\" X* \")\"`");
            return self.refuse(error);
        }
        // A type without parameters on the way is expanded only once, which ends the recursion.
        let mut chain = state.path.iter().rev().take_while(|step| !self.aliases[step.alias].parameters.is_empty());
        if chain.any(|step| step.alias == index && step.arguments.is_some() == arguments.is_some()) {
            let error = error("refers to itself with other arguments").note("it would have no end of different forms");
            return self.refuse(error.help("pass its parameters on unchanged"));
        }
        Ok(())
    }

    /// Reads something as if inside an element. Nothing comes of that if it needs a type that is not finished.
    pub fn unless_recursive<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let looped_before = std::mem::take(&mut self.expansions.looped);
        self.expansions.open_elements += 1;
        let (read, diagnostics) = self.apart(read);
        self.expansions.open_elements -= 1;
        if std::mem::replace(&mut self.expansions.looped, looped_before) {
            return None;
        }
        self.diagnostics.extend(diagnostics);
        Some(read)
    }

    fn unread(&self, written: &'a Pattern, setting: Setting) -> Unread<'a> {
        Unread { written, setting, frame: self.scopes.current, path: self.expansions.path.clone() }
    }

    /// The shape of an element whose content is to be read later.
    pub fn postpone(&mut self, head: Shape, content: &'a Pattern, setting: Setting) -> ShapeId {
        let (id, unread) = (self.sets.reserve_shape(), self.unread(content, setting));
        self.expansions.postponed.push((id, head, unread));
        id
    }

    /// Reads something where it stands. The expansions that it was in may have finished since.
    fn read_there<T>(&mut self, unread: &Unread<'a>, read: impl FnOnce(&mut Self) -> T) -> T {
        let mut path = unread.path.clone();
        for step in &mut path {
            let is_same = |now: &&Step| now.alias == step.alias && now.arguments == step.arguments;
            step.under_way = self.expansions.path.iter().find(is_same).and_then(|now| now.under_way);
        }
        let outer = (std::mem::replace(&mut self.expansions.path, path), self.scopes.current);
        self.scopes.current = unread.frame;
        let read = read(self);
        (self.expansions.path, self.scopes.current) = outer;
        read
    }

    pub fn unread_argument(&mut self, index: usize) -> Type {
        let unread = self.expansions.arguments[index].clone();
        self.read_there(&unread, |checker| checker.written_type(unread.written))
    }

    /// Defines the shapes that were postponed, and says whether all were right.
    fn finish_round(&mut self, outermost: usize) -> bool {
        let (sound, diagnostics) = self.apart(|checker| {
            let mut sound = true;
            while let Some((id, head, unread)) = checker.expansions.postponed.pop() {
                let read = |checker: &mut Self| checker.written_content(unread.written, unread.setting);
                let content = checker.read_there(&unread, |checker| checker.attempt(unread.written.span, read));
                sound &= content.is_some();
                checker.sets.define_shape(id, head.with_content(content.unwrap_or(Content::NEVER)));
            }
            for (set, span) in std::mem::take(&mut checker.expansions.operands) {
                sound &= checker.attempt(span, |checker| checker.require_plain_operand(set, span)).is_some();
            }
            sound
        });
        self.aliases[outermost].diagnostics.extend(diagnostics);
        for (alias, arguments) in std::mem::take(&mut self.expansions.round).into_iter().filter(|_| !sound) {
            self.aliases[alias].expansions.insert(arguments, Type::Error);
        }
        sound
    }

    /// What holds an opaque value has no complement, so `&`, `-` and the quotients do not take it. Says whether the
    /// set is finished.
    pub fn require_plain_operand(&mut self, set: Term, span: Span) -> Outcome<bool> {
        let mentioned = self.sets.mentioned(set)?;
        if let Some(opaque) = mentioned.opaque.first() {
            let shown = self.type_of_opaque(opaque)?.map_or("an opaque value".into(), |ty| self.describe(&ty));
            let message =
                format!("an operand of `&`, `-` or a quotient must hold nothing opaque, but this holds {shown}");
            return self.refuse(
                Diagnostic::error(Code::OpaqueInSequence, span, message).help("write the result out as a union"),
            );
        }
        self.expansions.operands.extend(mentioned.unfinished.then_some((set, span)));
        Ok(!mentioned.unfinished)
    }
}
