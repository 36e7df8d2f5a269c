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
    /// Narrowed variables and inferred `var`s. Any other has the type it was declared with. They are kept in pages,
    /// which flows share, so that a branch costs little however many variables it leaves alone.
    pages: Rc<BTreeMap<u32, Rc<Page>>>,
}

type Page = BTreeMap<Local, Type>;

fn page_of(local: Local) -> u32 {
    local.0 / 32
}

impl Flow {
    pub fn get(&self, local: Local) -> Option<&Type> {
        self.pages.get(&page_of(local))?.get(&local)
    }

    fn page_mut(&mut self, local: Local) -> &mut Page {
        Rc::make_mut(Rc::make_mut(&mut self.pages).entry(page_of(local)).or_default())
    }

    pub fn set(&mut self, local: Local, ty: Type) {
        if self.get(local) != Some(&ty) {
            self.page_mut(local).insert(local, ty);
        }
    }

    pub fn forget(&mut self, local: Local) {
        if self.get(local).is_some() {
            self.page_mut(local).remove(&local);
            Rc::make_mut(&mut self.pages).retain(|_, page| !page.is_empty());
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (Local, &Type)> {
        self.pages.values().flat_map(|page| page.iter()).map(|(&local, ty)| (local, ty))
    }

    /// Its entries that another flow lacks, or has with another type.
    fn entries_unlike<'f>(&'f self, other: &'f Flow) -> impl Iterator<Item = (Local, &'f Type)> {
        let is_own =
            |(number, page): &(&u32, &Rc<Page>)| other.pages.get(number).is_none_or(|it| !Rc::ptr_eq(it, page));
        let entries = self.pages.iter().filter(is_own).flat_map(|(_, page)| page.iter());
        entries.map(|(&local, ty)| (local, ty)).filter(|&(local, ty)| other.get(local) != Some(ty))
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
        if a.unreachable || b.unreachable || Rc::ptr_eq(&a.pages, &b.pages) {
            return if a.unreachable { b } else { a };
        }
        let mut joined = a.clone();
        for (local, ours) in a.entries_unlike(&b) {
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
        let changed = joined.entries_unlike(&fork.flow).map(|(local, _)| local);
        for local in changed.filter(|&local| untouched(local)).collect::<Vec<_>>() {
            match fork.flow.get(local) {
                Some(ty) => joined.set(local, ty.clone()),
                None => joined.forget(local),
            }
        }
        self.flow = joined;
    }
}
