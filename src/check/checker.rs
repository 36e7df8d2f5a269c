//! The checker's state, and how a step of checking gives up.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;
use typed_arena::Arena;

use super::aliases::{Alias, Expansions};
use super::blame::Source;
use super::boundary::Boundary;
use super::contents::Kinds;
use super::effect::Effect;
use super::flow::Flow;
use super::functions::Activation;
use super::input::Input;
use super::modules::Modules;
use super::named::Functions;
use super::notes::Notes;
use super::program::{self, Local, Program, TextMatcher};
use super::scope::Scopes;
use super::types::Type;
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use crate::regular::{Algebra, Term, TooComplex};
use crate::syntax::ast;

/// How deep checking may recurse, through expressions, the functions they call and the types those name.
const DEPTH: u32 = 20_000;
/// The stack that it may use for that, of the 256 MB it is given. Only an unoptimised build gets there first.
const STACK_BYTES: usize = 200 << 20;
/// What checking one expression counts for in the algebra's budget, which so bounds repeated passes too.
const STEPS_PER_NODE: usize = 10;

/// Why a construct has no type.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// An error explains it already.
    Reported,
    TooComplex,
}

impl From<TooComplex> for Stop {
    fn from(_: TooComplex) -> Self {
        Stop::TooComplex
    }
}

pub type Outcome<T> = Result<T, Stop>;

/// Exact binder types can be costly, as for a search for `net::Ip`, and a script that checks with wider ones would
/// check with them too. So they are insisted on only if the script is refused, or asks what they are.
#[derive(Default)]
pub struct Precision {
    pub thorough: bool,
    /// Some type was left wider than exact.
    pub fell_short: bool,
    /// The script uses `typeof`.
    pub inspected: bool,
}

pub struct Checker<'a> {
    pub sources: &'a mut Sources,
    pub sets: Algebra,
    pub diagnostics: Vec<Diagnostic>,
    pub scopes: Scopes,
    pub aliases: Vec<Alias<'a>>,
    pub expansions: Expansions<'a>,
    pub kinds: Kinds,
    pub functions: Functions<'a>,
    pub modules: Modules<'a>,
    /// The function, closure or script whose body is being checked.
    pub current: Activation,
    pub flow: Flow,
    /// What the expressions checked so far print, in order.
    pub effects: Vec<Effect>,
    pub input: Input<'a>,
    /// How many times a loop has been checked from the start.
    pub rounds: usize,
    /// What each `Mark` stands for.
    pub marks: IndexSet<Source>,
    /// The type of each element expression, so that one in a witness can be traced to it.
    pub built_elements: IndexSet<(Term, Span)>,
    /// The type of the text that each call of `int` reads.
    pub parsed_texts: HashMap<Span, Term>,
    /// The type that a loop's last pass reached for a variable, so that a loop around it need not start afresh.
    pub loop_types: HashMap<(Span, Local), Type>,
    /// Variables that start as an `Int` and are later given a `Float`.
    pub float_variables: HashSet<Local>,
    pub matchers: Vec<TextMatcher>,
    pub settling: Vec<Local>,
    pub boundary: Boundary,
    pub precision: Precision,
    pub notes: Option<Box<Notes>>,
    depth: u32,
    stack_base: usize,
    out_of_budget: Option<Diagnostic>,
}

fn stack_position() -> usize {
    let here = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&here)).addr()
}

impl<'a> Checker<'a> {
    pub fn new(sources: &'a mut Sources, trees: &'a Arena<ast::Block>, budget: u32) -> Self {
        Checker {
            sources,
            sets: Algebra::with_budget(budget),
            diagnostics: Vec::new(),
            scopes: Scopes::default(),
            aliases: Vec::new(),
            expansions: Expansions::default(),
            kinds: Kinds::new(),
            functions: Functions::default(),
            modules: Modules::new(trees),
            current: Activation::default(),
            flow: Flow::default(),
            effects: Vec::new(),
            input: Input::default(),
            rounds: 0,
            marks: IndexSet::new(),
            built_elements: IndexSet::new(),
            parsed_texts: HashMap::default(),
            loop_types: HashMap::default(),
            float_variables: HashSet::default(),
            matchers: Vec::new(),
            settling: Vec::new(),
            boundary: Boundary::default(),
            precision: Precision::default(),
            notes: None,
            depth: 0,
            stack_base: stack_position(),
            out_of_budget: None,
        }
    }

    pub fn finish(mut self, main: program::Expr) -> (Vec<Diagnostic>, Program) {
        self.collect_module_diagnostics();
        self.diagnostics.extend(self.out_of_budget);
        let (functions, local_count) = (self.functions.bodies, self.scopes.local_count());
        let dtds = self.modules.dtds.into_iter().map(|types| types.dtd).collect();
        let (matchers, settling) = (self.matchers, self.settling);
        let boundary = Boundary { hides_values: !self.kinds.is_empty(), ..self.boundary };
        (self.diagnostics, Program { main, functions, matchers, dtds, settling, boundary, local_count })
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Stop {
        self.diagnostics.push(diagnostic);
        Stop::Reported
    }

    pub fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Outcome<T> {
        Err(self.report(diagnostic))
    }

    /// Checks one construct. If that gives up, an error has been reported by the time this returns.
    pub fn attempt<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        if self.depth >= DEPTH || self.stack_base.abs_diff(stack_position()) > STACK_BYTES {
            let message =
                format!("expressions, and the functions and types they use, nest more than {DEPTH} deep here");
            self.out_of_budget.get_or_insert(Diagnostic::error(Code::TooComplex, span, message));
            return None;
        }
        let scope = self.scopes.current;
        self.depth += 1;
        let outcome = self.sets.spend(STEPS_PER_NODE).map_err(Stop::from).and_then(|()| check(self));
        // Sets that were built after the budget ran out mean nothing.
        let outcome = if outcome.is_ok() && self.sets.is_exhausted() { Err(Stop::TooComplex) } else { outcome };
        self.depth -= 1;
        self.scopes.current = scope;
        if let Err(Stop::TooComplex) = outcome {
            self.too_complex(span);
        }
        outcome.ok()
    }

    fn too_complex(&mut self, span: Span) {
        let error = |message: &str| {
            Diagnostic::error(Code::TooComplex, span, message)
                .note("nothing was proved or disproved")
                .help("lower large repetition counts, give the values here simpler types with annotations, or try `--limit budget=10`")
        };
        if self.sets.is_exhausted() {
            self.out_of_budget
                .get_or_insert_with(|| error("checking this script passed its whole budget of work here"));
        } else {
            self.report(error("the types or patterns here are too complex to check within the budget"));
        }
    }

    /// Whether more passes could only fail.
    pub fn is_out_of_budget(&self) -> bool {
        self.out_of_budget.is_some()
    }

    /// Runs a check, and hands over its diagnostics instead of keeping them.
    pub fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<Diagnostic>) {
        let outer = std::mem::take(&mut self.diagnostics);
        let result = check(self);
        (result, std::mem::replace(&mut self.diagnostics, outer))
    }

    /// A construct's source in backticks, if it is short enough to quote in a message.
    pub fn quoted(&self, span: Span) -> Option<String> {
        let text = self.sources.snippet(span);
        (text.len() <= 48 && !text.contains(['\n', '`'])).then(|| format!("`{text}`"))
    }
}
