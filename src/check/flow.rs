//! What is known at one point of a run: whether it can be reached, and the types that variables have there.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::checker::Checker;
use super::program::Local;
use super::scope::Mutability;
use super::types::Type;
use crate::diagnostic::Span;

#[derive(Clone, Default)]
pub struct Flow {
    pub unreachable: bool,
    /// Narrowed variables and inferred `var`s. Any other has the type it was declared with.
    types: Rc<BTreeMap<Local, Type>>,
}

impl Flow {
    pub fn get(&self, local: Local) -> Option<&Type> {
        self.types.get(&local)
    }

    pub fn set(&mut self, local: Local, ty: Type) {
        if self.get(local) != Some(&ty) {
            Rc::make_mut(&mut self.types).insert(local, ty);
        }
    }

    pub fn forget(&mut self, local: Local) {
        if self.get(local).is_some() {
            Rc::make_mut(&mut self.types).remove(&local);
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (Local, &Type)> {
        self.types.iter().map(|(&local, ty)| (local, ty))
    }
}

/// Where branches part: the flow, and the moment.
pub struct Fork {
    flow: Flow,
    moment: u64,
}

impl Checker<'_> {
    pub fn type_of_variable(&self, local: Local) -> Type {
        self.flow.get(local).unwrap_or(&self.scopes.variable(local).ty).clone()
    }

    /// Gives a variable its type. It is not in scope until it is bound.
    pub fn declare(&mut self, span: Span, ty: Type, mutability: Mutability) -> Local {
        let local = self.scopes.local_at(span);
        self.note(|notes| _ = notes.binders.insert(span, ty.clone()));
        match mutability {
            Mutability::Inferred => self.flow.set(local, ty.clone()),
            Mutability::Fixed | Mutability::Annotated(_) => self.flow.forget(local),
        }
        let variable = self.scopes.variable_mut(local);
        (variable.ty, variable.mutability) = (ty, mutability);
        local
    }

    /// Where either of two flows may have led.
    pub fn either(&mut self, a: Flow, b: Flow) -> Flow {
        if a.unreachable || b.unreachable || Rc::ptr_eq(&a.types, &b.types) {
            return if a.unreachable { b } else { a };
        }
        let mut joined = a.clone();
        for (local, ours) in a.entries() {
            match b.get(local).map(|theirs| ours.join(theirs, &mut self.sets)) {
                Some(Some(ty)) => joined.set(local, ty),
                Some(None) => joined.set(local, self.scopes.variable(local).ty.clone()),
                None => joined.forget(local),
            }
        }
        joined
    }

    pub fn fork(&self) -> Fork {
        Fork { flow: self.flow.clone(), moment: self.scopes.now() }
    }

    /// Continues after branches, each given as its flow at its start and at its end. A variable that they only
    /// shared out between them gets back its type from the fork, and not a union that says the same at length.
    pub fn rejoin(&mut self, fork: Fork, branches: Vec<(Flow, Flow)>) {
        let ends = branches.iter().map(|(_, end)| end.clone());
        let mut joined =
            ends.reduce(|a, b| self.either(a, b)).unwrap_or(Flow { unreachable: true, ..fork.flow.clone() });
        let untouched = |local: Local| {
            !self.scopes.assigned_since(local, fork.moment)
                && branches.iter().all(|(start, end)| !end.unreachable && start.get(local) == end.get(local))
        };
        let changed = joined.entries().filter(|&(local, ty)| fork.flow.get(local) != Some(ty)).map(|(local, _)| local);
        for local in changed.filter(|&local| untouched(local)).collect::<Vec<_>>() {
            match fork.flow.get(local) {
                Some(ty) => joined.set(local, ty.clone()),
                None => joined.forget(local),
            }
        }
        self.flow = joined;
    }
}
