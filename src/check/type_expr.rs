//! Types as they are written.

use std::rc::Rc;

use super::checker::{Checker, Outcome, Stop};
use super::describe::counted;
use super::patterns::regex_without_binders;
use super::scope::{TypeName, nearest};
use super::types::{Fields, Signature, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::pattern::language;
use crate::regular::{CharSet, Term};
use crate::syntax::ast::{Name, Path, Pattern, PatternKind};

/// The built-in types, and how many arguments each takes.
const BUILT_IN: [(&str, usize); 13] = [
    ("Any", 0),
    ("Bool", 0),
    ("Char", 0),
    ("DropPrefix", 2),
    ("DropSuffix", 2),
    ("Float", 0),
    ("Int", 0),
    ("Line", 0),
    ("List", 1),
    ("Map", 2),
    ("Never", 0),
    ("Option", 1),
    ("Str", 0),
];

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Type,
    /// Inside a pattern, where `_` and lazy repetition are harmless.
    Pattern,
}

impl<'a> Checker<'a> {
    pub fn line(&mut self) -> Term {
        let within_line = self.sets.class(CharSet::single('\n').complement());
        self.sets.star(within_line)
    }

    pub fn written_type(&mut self, written: &'a Pattern) -> Type {
        self.type_in(written, Setting::Type)
    }

    pub fn type_in(&mut self, written: &'a Pattern, setting: Setting) -> Type {
        let ty = self.attempt(written.span, |checker| {
            let ty = checker.type_of_form(written, setting)?;
            checker.note(|notes| _ = notes.written.insert(written.span, ty.clone()));
            if ty.is_too_large() { Err(Stop::TooComplex) } else { Ok(ty) }
        });
        ty.unwrap_or(Type::Error)
    }

    /// A type that must be a set of sequences.
    pub fn written_set(&mut self, written: &'a Pattern, setting: Setting) -> Outcome<Term> {
        let ty = self.type_in(written, setting);
        self.as_set(&ty, written.span)
    }

    fn as_set(&mut self, ty: &Type, span: Span) -> Outcome<Term> {
        match ty {
            Type::Sequence(set) => Ok(*set),
            Type::Error => Err(Stop::Reported),
            _ => {
                let message = format!("{} is opaque, and cannot be part of a sequence", self.describe(ty));
                let help = match ty {
                    Type::Int => r"the text of a whole number is /-?\d+/",
                    Type::Float => "the text of a number is json::Number",
                    Type::Bool => r#"the text of a Bool is "true" | "false""#,
                    _ => {
                        "only sequences can be joined, repeated or combined; an element, tuple or record keeps a value apart"
                    }
                };
                self.refuse(self.advised(Diagnostic::error(Code::OpaqueInSequence, span, message).help(help), ty))
            }
        }
    }

    /// All the sets, reporting each that is wrong.
    fn written_sets(&mut self, written: impl IntoIterator<Item = &'a Pattern>, setting: Setting) -> Outcome<Vec<Term>> {
        let sets: Vec<_> = written.into_iter().map(|part| self.written_set(part, setting)).collect();
        sets.into_iter().collect()
    }

    /// The sets, and whether all are finished.
    fn operands(&mut self, written: [&'a Pattern; 2], setting: Setting) -> Outcome<(Vec<Term>, bool)> {
        let sets = self.written_sets(written, setting)?;
        let finished = self.require_plain_operand(sets[0], written[0].span)?
            & self.require_plain_operand(sets[1], written[1].span)?;
        Ok((sets, finished))
    }

    fn written_types(&mut self, written: impl IntoIterator<Item = &'a Pattern>) -> Vec<Type> {
        written.into_iter().map(|part| self.written_type(part)).collect()
    }

    fn type_of_form(&mut self, written: &'a Pattern, setting: Setting) -> Outcome<Type> {
        let not_a_type = |what: &str, help: &str| {
            Diagnostic::error(Code::Syntax, written.span, format!("{what} is not a type")).help(help)
        };
        let set = match &written.kind {
            PatternKind::Text(text) => self.sets.text(text),
            PatternKind::Regex(regex) => language(&mut self.sets, &regex_without_binders(regex))?,
            PatternKind::Named { path, arguments } => return self.named_type(path, arguments, written.span),
            PatternKind::Sequence(parts) => {
                let parts = self.written_sets(parts, setting)?;
                self.sets.sequence(&parts)
            }
            PatternKind::Choice(branches) => return self.union_type(branches, setting),
            PatternKind::Intersection(a, b) => {
                let (sets, _) = self.operands([&**a, &**b], setting)?;
                self.sets.and(sets[0], sets[1])
            }
            PatternKind::Difference(a, b) => {
                let (sets, _) = self.operands([&**a, &**b], setting)?;
                self.sets.minus(sets[0], sets[1])
            }
            PatternKind::Repeat { lazy: true, .. } if setting == Setting::Type => {
                return self.refuse(not_a_type(
                    "a lazy repetition",
                    "a type is a set, with no preferences: drop the last `?`",
                ));
            }
            PatternKind::Repeat { body, min, max, .. } => {
                let body = self.written_set(body, setting)?;
                self.sets.repeat(body, *min, *max)
            }
            PatternKind::Wildcard if setting == Setting::Pattern => Term::ANY,
            PatternKind::Wildcard => {
                return self.refuse(not_a_type("`_`", "`Str` is any text, and `Line` any without a line break"));
            }
            PatternKind::Bind { name, .. } => return self.binder_in_type(name, setting),
            PatternKind::Tuple(fields) => return Ok(Type::Tuple(self.written_types(fields).into())),
            PatternKind::Record(fields) => {
                let names = self.field_names(fields)?;
                let types = names.arrange(self.written_types(fields.iter().map(|field| &field.1)));
                return Ok(Type::Record(names, types.into()));
            }
            PatternKind::Function { parameters, result, prints } => {
                let (parameters, result) = (self.written_types(parameters), self.written_type(result));
                let prints =
                    prints.as_ref().map_or(Ok(Term::EMPTY), |prints| self.written_set(prints, Setting::Type))?;
                return Ok(Type::Function(Rc::new(Signature { parameters, result, prints })));
            }
            PatternKind::Element(element) => self.element_type(element, setting)?,
            PatternKind::TypeOf(expr) => {
                return self.require_unsealed(written.span).map(|()| self.type_without_running(expr));
            }
            PatternKind::Some(_) | PatternKind::None => {
                return self.refuse(not_a_type("this", "an optional value has the type `Option[…]`"));
            }
            PatternKind::Int(_) | PatternKind::Float(_) | PatternKind::Bool(_) => {
                return self.refuse(not_a_type(
                    "this value",
                    "write `Int`, `Float` or `Bool`, or put it in quotes to mean the text",
                ));
            }
            PatternKind::Error => return Err(Stop::Reported),
        };
        Ok(Type::Sequence(set))
    }

    fn binder_in_type(&mut self, name: &Name, setting: Setting) -> Outcome<Type> {
        let text = &name.text;
        self.refuse(match setting {
            Setting::Pattern => Diagnostic::error(Code::Syntax, name.span, "the operands of `&` and `-` bind nothing")
                .help(format!("bind the whole instead: `{text}@(… - …)`")),
            Setting::Type => {
                let help = match self.similar_type(text) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None => format!("a type's name starts in upper case; the type of a value is `typeof({text})`"),
                };
                Diagnostic::error(Code::Syntax, name.span, format!("`{text}` is not a type")).help(help)
            }
        })
    }

    /// Functions have joins. Other opaque types do not, since nothing at run time tells which side a value is from.
    fn union_type(&mut self, branches: &'a [Pattern], setting: Setting) -> Outcome<Type> {
        let types: Vec<Type> = branches.iter().map(|branch| self.type_in(branch, setting)).collect();
        if types.iter().all(|ty| matches!(ty, Type::Function(_)))
            && let Some(joined) = types.iter().try_fold(Type::NEVER, |joined, ty| joined.join(ty, &mut self.sets))
        {
            return Ok(joined);
        }
        let sets: Vec<Term> =
            types.iter().zip(branches).map(|(ty, branch)| self.as_set(ty, branch.span)).collect::<Outcome<_>>()?;
        Ok(Type::Sequence(self.sets.union(sets)))
    }

    pub fn field_names<T>(&mut self, fields: &[(Name, T)]) -> Outcome<Rc<Fields>> {
        self.distinct(fields.iter().map(|field| &field.0), "field")?;
        let names: Vec<&str> = fields.iter().map(|field| field.0.text.as_str()).collect();
        Ok(Rc::new(Fields::new(&names)))
    }

    pub fn distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, noun: &str) -> Outcome<()> {
        let mut seen = foldhash::HashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                return Err(self.duplicate(name, first, noun));
            }
        }
        Ok(())
    }

    pub fn duplicate(&mut self, name: &Name, first: Span, noun: &str) -> Stop {
        let message = format!("there is already a {noun} `{}`", name.text);
        self.report(
            Diagnostic::error(Code::DuplicateName, name.span, message)
                .related(first, "the first")
                .help("rename or remove one"),
        )
    }

    fn named_type(&mut self, path: &Path, arguments: &'a [Pattern], span: Span) -> Outcome<Type> {
        let name = &path.name;
        let meaning = match &path.module {
            Some(module) => Some(match self.scopes.find_module(&module.text).and_then(|used| used.dtd) {
                Some(dtd) => TypeName::Parameter(self.dtd_type(dtd, module, name)?),
                None => TypeName::Alias(self.module_type(module, name)?),
            }),
            None => self.scopes.find_type(&name.text),
        };
        let arity = match (&meaning, BUILT_IN.iter().find(|(known, _)| *known == name.text)) {
            (Some(TypeName::Alias(alias)), _) => self.aliases[*alias].parameters.len(),
            (Some(_), _) => 0,
            (None, Some(&(_, arity))) => arity,
            (None, None) => {
                let help = match self.similar_type(&name.text) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None => format!("declare it with `type {} = …`, or put it in quotes to mean the text", name.text),
                };
                return self.refuse(
                    Diagnostic::error(Code::UnknownName, name.span, format!("unknown type `{}`", name.text)).help(help),
                );
            }
        };
        if arguments.len() != arity {
            let message = format!("`{}` takes {}, not {}", name.text, counted(arity, "type argument"), arguments.len());
            let list = if arity == 0 { String::new() } else { format!("[{}]", vec!["…"; arity].join(", ")) };
            return self.refuse(
                Diagnostic::error(Code::TypeMismatch, span, message).help(format!("write `{}{list}`", name.text)),
            );
        }
        match meaning {
            Some(TypeName::Parameter(ty)) => Ok(ty),
            Some(TypeName::Unread(argument)) => Ok(self.unread_argument(argument)),
            Some(TypeName::Alias(alias)) => self.apply_alias(alias, arguments, span),
            None => self.built_in_type(&name.text, arguments),
        }
    }

    fn similar_type(&self, name: &str) -> Option<String> {
        let familiar = match name {
            "String" | "Text" | "string" => Some("Str"),
            "Integer" | "Number" => Some("Int"),
            "Boolean" => Some("Bool"),
            _ => None,
        };
        familiar
            .or_else(|| nearest(name, self.scopes.type_names().chain(BUILT_IN.map(|known| known.0))))
            .map(String::from)
    }

    fn built_in_type(&mut self, name: &str, arguments: &'a [Pattern]) -> Outcome<Type> {
        Ok(match name {
            "Any" => Type::Sequence(Term::PLAIN),
            "Char" => Type::Sequence(Term::CHAR),
            "Line" => Type::Sequence(self.line()),
            "Never" => Type::NEVER,
            "Str" => Type::STR,
            "Bool" => Type::Bool,
            "Float" => Type::Float,
            "Int" => Type::Int,
            "List" => Type::list(self.written_type(&arguments[0])),
            "Option" => Type::option(self.written_type(&arguments[0])),
            "Map" => {
                let key = self.written_type(&arguments[0]);
                self.require_key(&key, arguments[0].span)?;
                Type::map(key, self.written_type(&arguments[1]))
            }
            _ => {
                let (sets, finished) = self.operands([&arguments[0], &arguments[1]], Setting::Type)?;
                if !finished {
                    let message = format!("`{name}` cannot take a recursive type while that is being declared");
                    let error = Diagnostic::error(Code::NotRegular, arguments[0].span.to(arguments[1].span), message);
                    return self.refuse(error.help("declare the recursive type apart, with no use of this one"));
                }
                let quotient = if name == "DropPrefix" {
                    self.sets.drop_prefix(sets[0], sets[1])
                } else {
                    self.sets.drop_suffix(sets[0], sets[1])
                };
                Type::Sequence(self.sets.simplify(quotient?))
            }
        })
    }

    pub fn require_key(&mut self, key: &Type, span: Span) -> Outcome<()> {
        if key.can_be_key() {
            return self.refuse_elements(key, span, "cannot be a map's keys", Self::ELEMENTS_AS_TEXT);
        }
        let message = format!("{} cannot be a map's key", self.describe_kind(key));
        let error = Diagnostic::error(Code::TypeMismatch, span, message).help("a key holds no function and no map");
        self.refuse(self.advised(error, key))
    }
}
