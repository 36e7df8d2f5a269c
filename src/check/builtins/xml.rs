//! The `xml` module, and what the other built-ins must know of types that hold elements.

use indexmap::IndexSet;

use super::collections::Walk;
use super::xml_image::{Rendering, image};
use super::{Call, Entry, entry, stream};
use crate::check::checker::{Checker, Outcome};
use crate::check::describe::literal;
use crate::check::expr::Typed;
use crate::check::input::Taking;
use crate::check::program::{Builtin, Expr, MatcherId, OnTrees, Source};
use crate::check::reading::{Stream, Unit};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::{CharSet, Elements, ItemSet, Names, Search, Shape, Term, quote};

pub const TABLE: &[Entry] = &[
    entry("xml::read[T]()", read),
    stream("xml::each[T]()", each),
    entry("xml::show(value)", |checker, call| render(checker, call, Rendering::Markup)),
    entry("xml::text(value)", |checker, call| render(checker, call, Rendering::Characters)),
    entry("xml::name(element)", name),
    entry("xml::attributes(element)", attributes),
    entry("xml::map_children(value, function)", map_children),
];

impl Checker<'_> {
    pub const ELEMENTS_AS_TEXT: &'static str =
        "`xml::show(value)` writes elements as XML, and `xml::text(value)` keeps only the text in them";

    /// Whether a value of the type may be, or directly hold, a sequence with elements.
    pub fn may_hold_elements(&mut self, ty: &Type) -> Search<bool> {
        match ty {
            &Type::Sequence(set) => Ok(!self.sets.is_subset(set, Term::STR)?),
            Type::Function(_) | Type::Abstract(..) => Ok(false),
            _ => ty.parts().into_iter().try_fold(false, |found, part| Ok(found || self.may_hold_elements(part)?)),
        }
    }

    /// For a field or an index, which elements do not have.
    pub fn attribute_advice(&mut self, ty: &Type, name: &str) -> Option<String> {
        (matches!(ty, Type::Sequence(_)) && self.may_hold_elements(ty) == Ok(true)).then(|| {
            format!(
                "read an attribute with `xml::attributes(e)[{}]` or the pattern `<_ {name}=value ..>[_]`, \
                 and change one with `xml::set_attribute`",
                quote(name)
            )
        })
    }

    /// The first built-in for text, which is quicker, or else the second.
    pub(super) fn text_or_trees(&mut self, ty: &Type, on_text: Builtin, on_trees: OnTrees) -> Search<Builtin> {
        let is_mixed = matches!(ty, Type::Sequence(_)) && self.may_hold_elements(ty)?;
        Ok(if is_mixed { Builtin::Trees(on_trees) } else { on_text })
    }

    /// Refuses a type that may hold elements, of which `fault` is true.
    pub fn refuse_elements(&mut self, ty: &Type, span: Span, fault: &str, help: &str) -> Outcome<()> {
        if !self.may_hold_elements(ty)? {
            return Ok(());
        }
        let message = format!("elements {fault}, and {} may hold them", self.describe(ty));
        self.refuse(Diagnostic::error(Code::TypeMismatch, span, message).help(help))
    }

    /// Requires that `==` can compare whatever the elements in a type hold.
    pub fn require_comparable_contents(&mut self, ty: &Type, span: Span) -> Outcome<()> {
        let kinds = self.kinds_inside(ty)?;
        if let Some(kind) = kinds.iter().find(|kind| !kind.has_equality()) {
            let held = if matches!(kind, Type::Function(_)) { "a function".into() } else { self.describe_kind(kind) };
            let message = format!("an element here may hold {held}, which cannot be compared");
            let error = Diagnostic::error(Code::TypeMismatch, span, message);
            return self
                .refuse(self.advised(error.help("take the elements apart, and compare their other parts"), kind));
        }
        if kinds.iter().all(|kind| kind.parts().is_empty()) {
            return Ok(());
        }
        // Once types are erased, `Some(x)` is `x`, and a tuple or record is a list.
        let all = self.items_held_in(ty)?;
        for (names, formula) in all.elements().groups() {
            let content = self.sets.contents(&Elements::new(&names, formula).into())?;
            let has_parts = self.sets.opaque_types(content.opaque)?.iter().flatten().any(|it| !it.parts.is_empty());
            if has_parts && self.type_of_content(content)?.is_none() {
                let message = "elements of one name may hold values of different kinds here, which cannot be compared";
                let help = "give each kind of content a tag of its own";
                return self.refuse(Diagnostic::error(Code::TypeMismatch, span, message).help(help));
            }
        }
        Ok(())
    }

    /// The items in a type's values at any depth, through opaque contents too. Unlike those that it mentions, they
    /// leave out the wildcards of a pattern that narrowed it, which would hide every kind of content.
    fn items_held_in(&mut self, ty: &Type) -> Outcome<ItemSet> {
        let (mut contents, mut held) = (IndexSet::from([self.content_of(ty)?]), Vec::new());
        while let Some(&content) = contents.get_index(held.len()) {
            let items = self.sets.items_in(content.sequences)?;
            contents.extend(self.sets.alternatives(items.elements())?.iter().map(|(_, shape)| shape.content));
            for opaque in self.sets.opaque_types(content.opaque)?.iter().flatten() {
                contents.extend(opaque.parts.iter().map(|part| part.0));
            }
            held.push(items);
        }
        Ok(self.sets.all_items_of(&held))
    }

    fn any_element(&mut self) -> Term {
        self.sets.item(ItemSet::with_all_elements(CharSet::empty()))
    }

    /// What `subject` says of a set must be so: it holds nothing opaque.
    fn require_plain(&mut self, set: Term, span: Span, subject: &str, help: Option<&str>) -> Outcome<()> {
        let Some(witness) = self.sets.counterexample(set, Term::PLAIN)? else { return Ok(()) };
        let message = format!("{subject} only text and elements, but this can be {}", literal(&witness));
        let misfit = self.misfitting_element(set, Term::PLAIN, &witness).ok().flatten();
        let help = help.map(String::from).or(misfit.and_then(|misfit| misfit.help));
        let help = help.unwrap_or("put text or elements in its place".into());
        self.refuse(Diagnostic::error(Code::TypeMismatch, span, message).witness(witness.to_string()).help(help))
    }
}

/// The single elements that the type argument allows, and their validator.
fn wanted_element(checker: &mut Checker, call: &Call) -> Outcome<(MatcherId, Type)> {
    let ((ty, span), name) = (&call.types[0], call.entry.name());
    let set = if let Type::Sequence(set) = *ty { set } else { Term::NEVER };
    let help = r"read text, as in `<age>[/\d+/]`, and convert it afterwards, as with `int`";
    checker.require_plain(set, *span, &format!("`{name}` reads"), Some(help))?;
    let one = checker.any_element();
    let single = if checker.sets.is_subset(set, one)? { set } else { checker.sets.and(set, one) };
    if checker.sets.is_empty(single)? {
        let message = format!("`{name}` gives one element, and no value of {} is one", checker.describe(ty));
        let help = "name the element, as in `<book>[Person*]`; `xml::Element` is any";
        return checker.refuse(Diagnostic::error(Code::TypeMismatch, *span, message).help(help));
    }
    Ok((checker.validator(single)?, Type::Sequence(single)))
}

fn read(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    checker.current.conduct.reads.get_or_insert(call.span);
    let (matcher, ty) = wanted_element(checker, &call)?;
    checker.perform_turn(Taking::Parsed, call.span);
    call.gives(Builtin::ReadDocument(matcher), ty)
}

fn each(checker: &mut Checker, call: Call) -> Outcome<(Source, Type)> {
    let (matcher, ty) = wanted_element(checker, &call)?;
    Ok((Source::Stream(Box::new(Stream { unit: Unit::Element(matcher), span: call.span }), Vec::new()), ty))
}

fn sequence(checker: &mut Checker, call: &Call) -> Outcome<Term> {
    match *call.ty(0) {
        Type::Sequence(set) => Ok(set),
        _ => call.wrong(checker, 0, "text and elements", &Type::STR),
    }
}

fn render(checker: &mut Checker, call: Call, rendering: Rendering) -> Outcome<Typed> {
    let set = sequence(checker, &call)?;
    checker.require_plain(set, call.arguments[0].span, &format!("`{}` takes", call.entry.name()), None)?;
    let any_name = checker.standard_set("xml", "Name", call.span)?;
    let ty = Type::Sequence(image(&mut checker.sets, set, rendering, any_name));
    call.gives(Builtin::Trees(if rendering == Rendering::Markup { OnTrees::Show } else { OnTrees::Text }), ty)
}

/// Requires one element, and gives what it may be.
pub fn alternatives(checker: &mut Checker, call: &Call) -> Outcome<Vec<(Names, Shape)>> {
    let (set, one) = (sequence(checker, call)?, checker.any_element());
    if let Some(witness) = checker.sets.counterexample(set, one)? {
        let message = format!("{} must be one element, but it can be {}", call.what(0), literal(&witness));
        let error = Diagnostic::error(Code::TypeMismatch, call.arguments[0].span, message).witness(witness.to_string());
        return checker.refuse(error.help("pick an element out with a pattern, as in `e@<_ ..>[_]`"));
    }
    let items = checker.sets.items_in(set)?;
    Ok(checker.sets.alternatives(items.elements())?)
}

fn name(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (alternatives, any_name) = (alternatives(checker, &call)?, checker.standard_set("xml", "Name", call.span)?);
    let mut names = Vec::new();
    for (allowed, _) in &alternatives {
        let (Names::Only(listed) | Names::Except(listed)) = allowed;
        let listed: Vec<Term> = listed.iter().map(|name| checker.sets.text(name)).collect();
        let listed = checker.sets.union(listed);
        names.push(if matches!(allowed, Names::Only(_)) { listed } else { checker.sets.minus(any_name, listed) });
    }
    call.gives(Builtin::Trees(OnTrees::Name), Type::Sequence(checker.sets.union(names)))
}

fn attributes(checker: &mut Checker, call: Call) -> Outcome<Typed> {
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (_, shape) in alternatives(checker, &call)? {
        if shape.open {
            names.push(checker.standard_set("xml", "Name", call.span)?);
            values.push(Term::STR);
        }
        names.extend(shape.attributes.iter().map(|attribute| checker.sets.text(&attribute.name)));
        values.extend(shape.attributes.iter().map(|attribute| attribute.text));
    }
    let [names, values] = [names, values].map(|all| Type::Sequence(checker.sets.union(all)));
    call.gives(Builtin::Trees(OnTrees::Attributes), Type::map(names, values))
}

/// The one type of all that the elements of a set hold, unless they hold values of several kinds.
pub fn children_of(checker: &mut Checker, set: Term) -> Search<Option<Type>> {
    let items = checker.sets.items_in(set)?;
    let content = checker.sets.contents(&items)?;
    checker.type_of_content(content)
}

fn map_children(checker: &mut Checker, mut call: Call) -> Outcome<Typed> {
    let (set, span) = (sequence(checker, &call)?, call.span);
    let Some(children) = children_of(checker, set)? else {
        let message = "these elements hold values of several kinds, so no one function takes them all";
        let error = Diagnostic::error(Code::TypeMismatch, call.arguments[0].span, message);
        return checker.refuse(error.help("tell the elements apart by their tags, with `rewrite` or `match`"));
    };
    let apply = |operation, arguments| Expr::builtin(Builtin::Trees(operation), arguments, span);
    call.arguments[0].code = apply(OnTrees::Runs, vec![call.arguments[0].take().code]);
    let content_of = |run| apply(OnTrees::Content, vec![run]);
    let mut walk = Walk::over(checker, call, children, "a content", content_of)?;
    let (result, run) = (walk.applied.take(), || Expr::Local(walk.item));
    let content = checker.content_of(&result.ty)?;
    let mapped = checker.sets.map_items(set, |sets, items| {
        let mut parts = vec![ItemSet::from(items.chars().clone())];
        for (names, shape) in sets.alternatives(items.elements())? {
            parts.push(sets.element(&names, shape.with_content(content)));
        }
        let all = sets.all_items_of(&parts);
        Ok(sets.item(all))
    })?;
    let piece = Expr::If {
        condition: Box::new(apply(OnTrees::IsElement, vec![run()])),
        then: Box::new(apply(OnTrees::WithContent, vec![run(), result.code])),
        otherwise: Box::new(run()),
    };
    let pieces = checker.gathered(Expr::Local(walk.list), walk.item, None, piece, span);
    walk.gives(apply(OnTrees::Join, vec![pieces, Expr::Text(String::new())]), Type::Sequence(mapped), span)
}
