//! Matching that need not be done, since the characters of an argument decide it.
//!
//! A function is checked once, against its parameters' types. Each call says what its arguments may hold, and that is
//! known of their slots while the function is inlined there.

use super::Compiler;
use crate::check::program::{Expr, FunctionId, Local, MatcherId, TextMatcher};
use crate::pattern::{Automaton, State, StateId, Tag};
use crate::regular::{CharSet, Repertoire};
use crate::runtime::bytecode::Slot;

/// How many expressions deep a text is followed to its sources.
const DEEPEST: u32 = 8;
/// How many characters a pattern may take to show that it matches texts of every length.
const LONGEST: usize = 4;

/// The states that are reached from some, sorted, by steps on the sets that are `open`.
fn reached(automaton: &Automaton, mut pending: Vec<StateId>, open: impl Fn(u32) -> bool) -> Vec<StateId> {
    let mut seen = vec![false; automaton.states.len()];
    while let Some(state) = pending.pop() {
        match automaton.states[state.index()] {
            _ if std::mem::replace(&mut seen[state.index()], true) => {}
            State::Step { set, next } => pending.extend(open(set).then_some(next)),
            State::Choice(ref branches) => pending.extend(branches),
            State::Tag { next, .. } => pending.push(next),
            State::Accept { .. } => {}
        }
    }
    (0..).map(StateId).zip(seen).filter_map(|(state, seen)| seen.then_some(state)).collect()
}

fn sets_where(automaton: &Automaton, test: impl Fn(&CharSet) -> bool) -> Vec<bool> {
    automaton.sets.iter().map(|set| test(set.chars())).collect()
}

/// Whether some text of the repertoire might lead to a wanted state.
fn may_reach(automaton: &Automaton, subject: Repertoire, is_wanted: impl Fn(&State) -> bool) -> bool {
    let open = sets_where(automaton, |chars| subject.may_hold_any_of(chars));
    let states = reached(automaton, vec![automaton.start], |set| open[set as usize]);
    states.iter().any(|state| is_wanted(&automaton.states[state.index()]))
}

fn is_accept(state: &State) -> bool {
    matches!(state, State::Accept { .. })
}

/// Whether every text of the repertoire is accepted, by steps that take any of its characters.
fn always_accepts(automaton: &Automaton, subject: Repertoire) -> bool {
    let sure = sets_where(automaton, |chars| subject.is_within(chars));
    let mut states = reached(automaton, vec![automaton.start], |_| false);
    for _ in 0..LONGEST {
        if !states.iter().any(|state| is_accept(&automaton.states[state.index()])) {
            return false;
        }
        let stepped = states.iter().filter_map(|state| match automaton.states[state.index()] {
            State::Step { set, next } => sure[set as usize].then_some(next),
            _ => None,
        });
        let after = reached(automaton, stepped.collect(), |_| false);
        if after == states {
            return true;
        }
        states = after;
    }
    false
}

impl Compiler<'_> {
    /// The matcher, if it is one for text and something is known of its subject.
    fn worth_asking(&self, matcher: MatcherId, subject: Repertoire) -> Option<&TextMatcher> {
        Some(&self.program.matchers[matcher.0 as usize]).filter(|it| it.trees.is_none() && subject != Repertoire::ALL)
    }

    /// Whether a pattern of one arm matches, if that is known and it binds nothing.
    pub(super) fn foregone_test(&self, matcher: MatcherId, subject: Slot) -> Option<bool> {
        let subject = self.repertoire_of_slot(subject);
        let automaton = &self.worth_asking(matcher, subject).filter(|it| it.binders.is_empty())?.automaton;
        if may_reach(automaton, subject, is_accept) {
            always_accepts(automaton, subject).then_some(true)
        } else {
            Some(false)
        }
    }

    pub(super) fn rewrites_nothing(&self, matcher: MatcherId, subject: Repertoire) -> bool {
        self.worth_asking(matcher, subject).is_some_and(|TextMatcher { automaton, .. }| {
            let is_end = |tag: u32| matches!(automaton.tags[tag as usize], Tag::EndMatch { .. });
            !may_reach(automaton, subject, |state| matches!(*state, State::Tag { tag, .. } if is_end(tag)))
        })
    }

    fn repertoire_of_slot(&self, slot: Slot) -> Repertoire {
        let known = self.draft.repertoires.iter().filter(|known| known.0 == slot);
        known.fold(Repertoire::ALL, |all, known| all.and(known.1))
    }

    pub(super) fn repertoire(&self, expr: &Expr) -> Repertoire {
        let of_local = |local| match self.draft.locals.get(&local) {
            Some(&slot) => self.repertoire_of_slot(slot),
            None => Repertoire::ALL,
        };
        self.repertoire_given(expr, &of_local, DEEPEST)
    }

    fn repertoire_given(&self, expr: &Expr, of_local: &dyn Fn(Local) -> Repertoire, depth: u32) -> Repertoire {
        let Some(depth) = depth.checked_sub(1) else { return Repertoire::ALL };
        let of_part = |part| self.repertoire_given(part, of_local, depth);
        match expr {
            Expr::Text(text) => Repertoire::of(&CharSet::of(text)),
            Expr::Local(local) => of_local(*local),
            Expr::Concat(parts) => parts.iter().map(of_part).fold(Repertoire::NONE, Repertoire::or),
            Expr::Block(only) if only.len() == 1 => of_part(&only[0]),
            Expr::Rewrite { subject, matcher, .. } => {
                Some(of_part(subject)).filter(|&kept| self.rewrites_nothing(*matcher, kept)).unwrap_or(Repertoire::ALL)
            }
            Expr::Call { function, arguments, repertoires, .. } => {
                let given: Vec<_> =
                    arguments.iter().zip(repertoires).map(|(it, &typed)| of_part(it).and(typed)).collect();
                self.repertoire_of_result(*function, &given, depth)
            }
            _ => Repertoire::ALL,
        }
    }

    fn repertoire_of_result(&self, id: FunctionId, arguments: &[Repertoire], depth: u32) -> Repertoire {
        let (function, facts) = (&self.program.functions[id.0 as usize], self.survey.function(id));
        if !facts.inlined || facts.returns_early {
            return Repertoire::ALL;
        }
        let of_parameter = |local| match function.parameters.iter().position(|&parameter| parameter == local) {
            Some(index) if !self.survey.local(local).assigned => arguments[index],
            _ => Repertoire::ALL,
        };
        self.repertoire_given(&function.body, &of_parameter, depth)
    }
}

#[cfg(test)]
mod tests {
    use crate::check::{Entry, Options, check};
    use crate::diagnostic::Sources;
    use crate::runtime::bytecode::Op;

    /// Whether printing an expression of `s` takes any matching, parsing or built-in.
    fn takes_work(ty: &str, expr: &str) -> bool {
        let script = format!(
            "fn relay(t: Str) {{ html::escape(\"(${{t}})\") }}
            fn spoil(t: Str) {{ html::escape(t ++ \"<\") }}
            fn pairs(t: Str) {{ rewrite t {{ \"a;\" => \"b\" }} }}
            let s = read_line[{ty}]()
            print({expr})"
        );
        let mut sources = Sources::default();
        let file = sources.add("script.rlm", &script);
        let program = check(&mut sources, Entry::Script(file), Options::default()).program.expect(&script);
        crate::runtime::compile::compile(&program, false).ops.iter().any(|op| {
            matches!(op, Op::Match { .. } | Op::StartScan { .. } | Op::WriteRewritten { .. } | Op::ParseInt { .. })
                || matches!(op, Op::Apply { .. } | Op::WriteWith { .. } | Op::Consume { .. })
        })
    }

    #[test]
    fn work_is_dropped_only_where_the_type_allows() {
        for (expr, idle, busy) in [
            ("json::quote(s)", r"/[\d.:é]+/", r"/[\d.:\t]+/"),
            ("json::quote(s)", r#"Line & /[a-z]*/ - "a""#, r#"/[a-z"]*/ - "a""#),
            ("html::escape(s)", r"/\w*/", r"/\w*&?/"),
            ("html::attribute(s)", r"/\w*/", r"/[\w\t]*/"),
            ("sql::quote(s)", r"/\w*/", r"/[\w\x00]*/"),
            ("shell::quote(s)", r"/\w*/", r"/[\w']*/"),
            ("url::encode(s)", r"/\w*/", r"/[\wé]*/"),
            ("csv::field(s)", r"/[\wé]*/", r"/[\w,]*/"),
            ("relay(s)", r"/\w*/", r"/[\w<]*/"),
            ("pairs(s)", r"/[a-z]*/", r"/[a-z;]*/"),
            (r#"rewrite s { "ab" => "c" }"#, r"/b*a*/", r"/a*b*/"),
            ("trim(s)", r"/\w*/", r"/[\w\x0b]*/"),
            ("lower(s)", r"/[a-z\d]*/", r"/[a-zÉ]*/"),
            ("upper(s)", r"/[A-Z\d]*/", r"/[A-Zz]*/"),
            (r#"replace(s, ",", ";")"#, r"/\w*/", r"/[\w,]*/"),
            ("int(s)", r"/[1-5]\d\d/", r"/\d{3}/"),
            (r#""n=${int(s)}""#, r"/0|-?[1-9]\d{0,17}/", r"/0|-?[1-9]\d{0,18}/"),
            ("int(s)", r"/-?[1-9]/", r"/-?\d/"),
        ] {
            assert!(!takes_work(idle, expr), "{expr} of {idle}");
            assert!(takes_work(busy, expr), "{expr} of {busy}");
        }
        assert!(takes_work(r"/\w*/", "spoil(s)"));
    }
}
