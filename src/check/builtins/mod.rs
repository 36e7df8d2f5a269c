//! The built-in functions: their names, and the rule that types each.

mod case;
mod collections;
mod csv;
mod encodings;
mod io;
mod json;
mod json_encode;
mod numbers;
mod streams;
mod text;
mod time;
mod xml;
mod xml_edit;
mod xml_image;

use super::calls::Meaning;
use super::checker::{Checker, Outcome, Stop};
use super::describe::counted;
use super::expr::{Typed, Want, codes};
use super::fit::Slot;
use super::program::{Builtin, Expr, Source};
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::regular::Term;
use crate::syntax::ast::{self, ExprKind};

/// Gives a call's code and type, from arguments that are as many as the usage allows and all give a value.
type Rule = for<'a> fn(&mut Checker<'a>, Call) -> Outcome<Typed>;
/// The same for a stream: what `for` walks, and the type of its items.
type StreamRule = for<'a> fn(&mut Checker<'a>, Call) -> Outcome<(Source, Type)>;

pub struct Entry {
    /// How it is called, as `name[T](first, second?)`. What may be left out ends in `?`. A name may be a member
    /// of a standard module, and those of the module `native` can be used only by the standard modules.
    usage: &'static str,
    kind: Kind,
}

enum Kind {
    Function(Rule),
    Stream(StreamRule),
}

const fn entry(usage: &'static str, rule: Rule) -> Entry {
    Entry { usage, kind: Kind::Function(rule) }
}

const fn stream(usage: &'static str, rule: StreamRule) -> Entry {
    Entry { usage, kind: Kind::Stream(rule) }
}

const TABLES: &[&[Entry]] = &[
    io::TABLE,
    json::TABLE,
    streams::TABLE,
    TABLE,
    encodings::TABLE,
    time::TABLE,
    xml::TABLE,
    xml_edit::TABLE,
    csv::TABLE,
];

const TABLE: &[Entry] = &[
    entry("len(value)", collections::len),
    entry("split(text, separator)", text::split),
    entry("fields(text)", text::fields),
    entry("join(list, separator)", text::join),
    entry("trim(text)", text::trim),
    entry("lower(text)", |checker, call| case::convert(checker, call, Builtin::Lower)),
    entry("upper(text)", |checker, call| case::convert(checker, call, Builtin::Upper)),
    entry("slice(value, from, to?)", text::slice),
    entry("pad_left(text, width, fill?)", |checker, call| text::pad(checker, call, Builtin::PadLeft)),
    entry("pad_right(text, width, fill?)", |checker, call| text::pad(checker, call, Builtin::PadRight)),
    entry("contains(value, part)", collections::contains),
    entry("replace(text, old, new)", text::replace),
    entry("int(digits)", numbers::int),
    entry("float(number)", numbers::float),
    entry("to_int(text)", |checker, call| numbers::try_reading(checker, call, Builtin::TryInt, Type::Int)),
    entry("to_float(text)", |checker, call| numbers::try_reading(checker, call, Builtin::TryFloat, Type::Float)),
    entry("fixed(number, places)", numbers::fixed),
    entry("round(number)", numbers::round),
    entry("abs(number)", numbers::abs),
    entry("min(list_or_first, second?)", |checker, call| numbers::extreme(checker, call, Builtin::Min, Builtin::Least)),
    entry("max(list_or_first, second?)", |checker, call| {
        numbers::extreme(checker, call, Builtin::Max, Builtin::Greatest)
    }),
    entry("sum(list)", numbers::sum),
    entry("sort(list)", collections::sort),
    entry("sort_by(list, function)", collections::sort_by),
    entry("reverse(value)", collections::reverse),
    entry("take(value, count)", text::take),
    entry("map(list, function)", collections::map),
    entry("filter(list, function)", collections::filter),
    entry("zip(first, second)", collections::zip),
    entry("items(value)", collections::items),
    entry("keys(map)", |checker, call| collections::column(checker, call, Builtin::Keys, 0)),
    entry("values(map)", |checker, call| collections::column(checker, call, Builtin::Values, 1)),
    entry("remove(map, key)", collections::remove),
    entry("Map()", |_, call| {
        Ok(Typed { code: Expr::EmptyMap, ty: Type::map(Type::NEVER, Type::NEVER), span: call.span })
    }),
    entry("Some(value)", |_, mut call| Ok(Typed { span: call.span, ..call.arguments.remove(0).present() })),
    entry("None", |_, call| Ok(Typed { code: Expr::None, ty: Type::option(Type::NEVER), span: call.span })),
];

fn entries() -> impl Iterator<Item = &'static Entry> {
    TABLES.iter().copied().flatten()
}

/// The names of a standard module's built-in members, or with no module, of those that stand alone.
pub fn names<'a>(module: Option<&str>) -> impl Iterator<Item = &'a str> {
    entries().filter_map(move |entry| match entry.name().split_once("::") {
        Some((owner, member)) => (Some(owner) == module).then_some(member),
        None => module.is_none().then(|| entry.name()),
    })
}

#[cfg(test)]
pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    entries().map(Entry::name)
}

pub fn find(name: &str) -> Option<&'static Entry> {
    entries().find(|entry| entry.usage.starts_with(name) && entry.name() == name)
}

/// What to write for a name from another language.
pub fn advice_for(name: &str) -> Option<&'static str> {
    Some(match name {
        "NR" | "FNR" => "`line_number()` is the number of the line last read",
        "NF" => "`len(fields(line))` counts a line's fields",
        "FILENAME" => "`file_name()` is the name of the file being read",
        "length" | "size" => "`len` counts characters or entries",
        "substr" | "substring" => "`slice(text, from, to)` takes characters by position, from 0",
        "sub" | "gsub" => "`rewrite text { pattern => replacement }` replaces every match",
        "printf" | "sprintf" | "format" | "str" | "string" | "to_string" => {
            "write values into a string, \"${x}\"; `fixed` and `pad_left` format them"
        }
        "tolower" | "lc" => "did you mean `lower`?",
        "toupper" | "uc" => "did you mean `upper`?",
        "strip" | "chomp" => "did you mean `trim`?",
        "push" | "append" => "add to a list with `list ++= [entry]`",
        "starts_with" | "ends_with" => "match instead: `text is \"start\" _`, or `text is _ \"end\"`",
        "eprint" | "warn" => "`eprintln` writes to standard error",
        "repeat" => "`pad_left(\"\", count, character)` repeats a character",
        "next" => "`continue` goes on to a loop's next turn",
        "null" | "nil" | "undef" => "a missing value is `None`",
        "True" | "False" => "the truth values are `true` and `false`",
        _ => return None,
    })
}

impl Entry {
    pub fn name(&self) -> &'static str {
        self.usage.split(['[', '(']).next().unwrap_or(self.usage)
    }

    fn listed(&self, open: char, close: char) -> impl Iterator<Item = &'static str> + Clone {
        let inside = self.usage.split_once(open).and_then(|(_, rest)| rest.split_once(close));
        inside.map_or("", |(inside, _)| inside).split(", ").filter(|name| !name.is_empty())
    }

    fn parameters(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.listed('(', ')')
    }

    fn is_constant(&self) -> bool {
        !self.usage.contains('(')
    }
}

/// A call of a built-in, its arguments checked.
pub struct Call {
    entry: &'static Entry,
    /// The type arguments, and where each is written.
    types: Vec<(Type, Span)>,
    arguments: Vec<Typed>,
    span: Span,
}

impl Call {
    fn gives(self, builtin: Builtin, ty: Type) -> Outcome<Typed> {
        Ok(Typed { code: Expr::builtin(builtin, codes(self.arguments), self.span), ty, span: self.span })
    }

    /// The same, for a built-in that changes some characters of a text, of which there may be none.
    fn gives_changed(mut self, checker: &Checker, builtin: Builtin, ty: Type) -> Outcome<Typed> {
        let rest: Vec<&Expr> = self.arguments[1..].iter().map(|argument| &argument.code).collect();
        if checker.changes_nothing(&builtin, self.ty(0), &rest) {
            return Ok(Typed { code: self.arguments[0].take().code, ty, span: self.span });
        }
        self.gives(builtin, ty)
    }

    fn ty(&self, index: usize) -> &Type {
        &self.arguments[index].ty
    }

    /// An argument, as the subject of a sentence.
    fn what(&self, index: usize) -> String {
        match self.entry.parameters().nth(index).filter(|_| self.entry.parameters().count() > 1) {
            Some(name) => format!("the argument `{}` of `{}`", name.trim_end_matches('?'), self.entry.name()),
            None => format!("the argument of `{}`", self.entry.name()),
        }
    }

    fn wrong<T>(&self, checker: &mut Checker, index: usize, wanted: &str, like: &Type) -> Outcome<T> {
        checker.wrong_kind(&self.arguments[index], &self.what(index), wanted, like)
    }

    fn text(&self, checker: &mut Checker, index: usize) -> Outcome<Term> {
        checker.text_set(&self.arguments[index], &self.what(index))
    }

    /// Requires an `Int`, and gives it if it is written out.
    fn int(&self, checker: &mut Checker, index: usize) -> Outcome<Option<i64>> {
        match (self.ty(index), &self.arguments[index].code) {
            (Type::Int, Expr::Int(n)) => Ok(Some(*n)),
            (Type::Int, _) => Ok(None),
            _ => self.wrong(checker, index, "an Int", &Type::Int),
        }
    }

    /// Requires a list, and gives the type of its entries.
    fn list(&self, checker: &mut Checker, index: usize) -> Outcome<Type> {
        match self.ty(index) {
            Type::List(entry) => Ok((**entry).clone()),
            _ => self.wrong(checker, index, "a list", &Type::list(Type::Error)),
        }
    }

    /// Hands the arguments to a standard module's private function. `help` has advice for each that does not fit.
    fn forward(mut self, checker: &mut Checker, module: &str, name: &str, help: [&str; 2]) -> Outcome<Typed> {
        let (function, span) = (checker.standard_function(module, name).expect("the module has it"), self.span);
        let summary = checker.summary_of(function, span)?;
        for (index, wanted) in summary.parameters.iter().enumerate() {
            self.fit(checker, index, wanted, help[index])?;
        }
        let place = checker.functions.named[function].name.span;
        checker.note(|notes| _ = notes.forwarded.insert(span, place));
        let code = Expr::call(checker.functions.id_at(place), codes(self.arguments), span);
        Ok(Typed { code, ty: checker.invoke(summary, span), span })
    }

    fn fit(&mut self, checker: &mut Checker, index: usize, wanted: &Type, help: &str) -> Outcome<()> {
        let slot = Slot::new(self.what(index)).help(help);
        self.arguments[index].code = checker.fit(self.arguments[index].take(), wanted, slot)?;
        Ok(())
    }
}

impl<'a> Checker<'a> {
    pub fn call_builtin(
        &mut self,
        entry: &'static Entry,
        types: &'a [ast::Pattern],
        given: &'a [ast::Expr],
        want: Want,
        span: Span,
    ) -> Outcome<Typed> {
        if entry.is_constant() {
            let error = Diagnostic::error(Code::TypeMismatch, span, format!("`{}` is not a function", entry.usage));
            return self.refuse(error.help("drop the brackets"));
        }
        let call = self.written_call(entry, types, given, want, span);
        self.apply(call)
    }

    fn written_call(
        &mut self,
        entry: &'static Entry,
        types: &'a [ast::Pattern],
        given: &'a [ast::Expr],
        want: Want,
        span: Span,
    ) -> Call {
        let types = types.iter().map(|written| (self.type_argument(written), written.span)).collect();
        let mut arguments: Vec<Typed> = Vec::new();
        for (index, argument) in given.iter().enumerate() {
            let value = match entry.parameters().nth(index) {
                Some("function") => {
                    let like = collections::function_over(self, &arguments[0].ty);
                    self.expr(argument, Want::Like(&like))
                }
                Some(_) if entry.name() == "Some" => self.part(argument, want.part(0)),
                Some(_) => self.value(argument),
                None => self.expr(argument, Want::Like(&Type::Error)),
            };
            arguments.push(value);
        }
        Call { entry, types, arguments, span }
    }

    fn type_argument(&mut self, written: &'a ast::Pattern) -> Type {
        if !matches!(written.kind, ast::PatternKind::Wildcard) {
            return self.written_type(written);
        }
        let ty = self.attempt(written.span, |checker| checker.covered_type(written.span)).unwrap_or(Type::Error);
        self.note(|notes| _ = notes.written.insert(written.span, ty.clone()));
        ty
    }

    fn count_arguments(&mut self, call: &Call) -> Outcome<()> {
        let entry = call.entry;
        let lists = [
            (entry.listed('[', ']'), call.types.len(), "type argument"),
            (entry.listed('(', ')'), call.arguments.len(), "argument"),
        ];
        for (names, given, noun) in lists {
            let (least, most) = (names.clone().filter(|name| !name.ends_with('?')).count(), names.count());
            if !(least..=most).contains(&given) {
                let wanted =
                    if least == most { counted(most, noun) } else { format!("{least} or {}", counted(most, noun)) };
                let mut help = format!("it is called as `{}`", entry.usage);
                if entry.name().contains("print") {
                    help += "; to print several values, write them into one string: \"${a} ${b}\"";
                }
                return Err(self.wrong_count(&format!("`{}`", entry.name()), &wanted, given, call.span, help));
            }
        }
        if call.types.iter().any(|(ty, _)| ty.has_error()) { Err(Stop::Reported) } else { Ok(()) }
    }

    fn apply(&mut self, mut call: Call) -> Outcome<Typed> {
        self.count_arguments(&call)?;
        let Kind::Function(rule) = call.entry.kind else {
            let name = call.entry.name();
            let error = Diagnostic::error(
                Code::Misplaced,
                call.span,
                format!("`{name}` is a stream, which only `for` can walk"),
            );
            return self.refuse(
                error.help(format!("write `for item in {name}(…) {{ … }}`; to keep the items, add each to a list")),
            );
        };
        match Typed::stranded(&mut call.arguments, call.span) {
            Some(stranded) => Ok(stranded),
            None => {
                let given = Type::Tuple(call.arguments.iter().map(|argument| argument.ty.clone()).collect());
                let value = rule(self, call)?;
                Ok(Typed { ty: self.derived_from(&given, value.ty), ..value })
            }
        }
    }

    /// A built-in that is named and not called. Its type depends on its arguments, so they must be known.
    pub fn builtin_value(&mut self, entry: &'static Entry, want: Want, span: Span) -> Outcome<Typed> {
        let call = |checker: &mut Self, arguments| checker.apply(Call { entry, types: Vec::new(), arguments, span });
        match want {
            _ if entry.is_constant() => call(self, Vec::new()),
            Want::Like(Type::Function(like)) => self.wrapper(&like.parameters, span, call),
            Want::Like(ty) if ty.is_never() || *ty == Type::Error => Ok(Typed::codeless(ty.clone(), span)),
            _ => {
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    span,
                    format!("`{}` is a built-in function, and is not called here", entry.name()),
                );
                self.refuse(error.help(format!("call it, as `{}`, or wrap it in a closure", entry.usage)))
            }
        }
    }

    /// The stream that follows `for … in`, if it is one, and the type of its items.
    pub fn stream(&mut self, source: &'a ast::Expr) -> Outcome<Option<(Source, Type)>> {
        let ExprKind::Call { callee, type_arguments, arguments } = &source.kind else { return Ok(None) };
        let ExprKind::Path(path) = &callee.kind else { return Ok(None) };
        let Meaning::Builtin(entry @ Entry { kind: Kind::Stream(rule), .. }) = self.meaning(path)? else {
            return Ok(None);
        };
        let call = self.written_call(entry, type_arguments, arguments, Want::Value, source.span);
        self.count_arguments(&call)?;
        if entry.name() == "records" {
            self.look_for_anchored_start(&type_arguments[0]);
        }
        self.current.conduct.reads.get_or_insert(source.span);
        rule(self, call).map(Some)
    }
}
