//! What must be known of the whole program before any of it is compiled: who captures what, and what to inline.

use foldhash::HashSet;

use crate::check::program::{Expr, FunctionId, Local, MatcherId, Pattern, Program};
use crate::check::walk::for_each_child;

/// The weight of an expression, where a literal weighs 1.
const NODE_WEIGHT: usize = 8;
const MAX_INLINED_WEIGHT: usize = 64 * NODE_WEIGHT;

#[derive(Clone, Copy, Default)]
pub struct LocalFacts {
    pub assigned: bool,
    pub mentioned: bool,
    /// Mentioned other than to be taken apart as a tuple, by the function that declares it.
    pub used_whole: bool,
    /// More than one where the branches of a pattern share it.
    pub declarations: u32,
    /// Captured, but set only once in the whole run, so that a static slot can hold it.
    pub is_static: bool,
    /// An index into `Survey::functions`.
    owner: Option<usize>,
    in_loop: bool,
}

#[derive(Clone, Default)]
pub struct FunctionFacts {
    /// Without the static ones.
    pub captured: Vec<Local>,
    pub declared: Vec<Local>,
    pub returns_early: bool,
    pub inlined: bool,
    reached: bool,
    mentioned: Vec<Local>,
    /// The functions that call or mention this one, once for each time.
    users: Vec<usize>,
    /// How many times this one calls or mentions any.
    uses: usize,
    weight: usize,
}

pub struct Survey {
    pub locals: Vec<LocalFacts>,
    /// Indexed by `FunctionId`, with the main program last.
    pub functions: Vec<FunctionFacts>,
}

impl Survey {
    pub fn of(program: &Program) -> Survey {
        Survey::starting_at(&program.main, program)
    }

    /// With `start` in place of the main program.
    pub fn starting_at(start: &Expr, program: &Program) -> Survey {
        let main = program.functions.len();
        let survey = Survey {
            locals: vec![LocalFacts::default(); program.local_count as usize],
            functions: vec![FunctionFacts::default(); main + 1],
        };
        let mut walk = Walk { program, survey, current: main, waiting: Vec::new() };
        walk.expr(start, false);
        while let Some(next) = walk.waiting.pop() {
            walk.current = next;
            program.functions[next].parameters.iter().for_each(|&parameter| walk.declare(parameter, false));
            walk.expr(&program.functions[next].body, false);
        }
        walk.survey.find_captures();
        walk.survey.choose_inlined();
        walk.survey
    }

    pub fn local(&self, local: Local) -> LocalFacts {
        self.locals[local.0 as usize]
    }

    pub fn function(&self, function: FunctionId) -> &FunctionFacts {
        &self.functions[function.0 as usize]
    }

    fn find_captures(&mut self) {
        let main = self.functions.len() - 1;
        let mut needs: Vec<(usize, Local)> = Vec::new();
        for (function, facts) in self.functions.iter().enumerate() {
            needs.extend(facts.mentioned.iter().map(|&local| (function, local)));
        }
        let mut known = HashSet::default();
        while let Some((function, local)) = needs.pop() {
            let facts = &mut self.locals[local.0 as usize];
            if facts.owner == Some(function) {
                continue;
            }
            if facts.owner == Some(main) && !facts.in_loop {
                facts.is_static = true;
            } else if known.insert((function, local)) {
                self.functions[function].captured.push(local);
                needs.extend(self.functions[function].users.iter().map(|&user| (user, local)));
            }
        }
    }

    /// Works up from the functions that use no other, so one that leads to recursion is never reached.
    fn choose_inlined(&mut self) {
        let mut ready: Vec<usize> = (0..self.functions.len()).filter(|&at| self.functions[at].uses == 0).collect();
        while let Some(function) = ready.pop() {
            let facts = &mut self.functions[function];
            facts.inlined = facts.weight <= MAX_INLINED_WEIGHT;
            let added = if facts.inlined { facts.weight } else { 0 };
            for user in std::mem::take(&mut facts.users) {
                self.functions[user].weight += added;
                self.functions[user].uses -= 1;
                if self.functions[user].uses == 0 {
                    ready.push(user);
                }
            }
        }
    }
}

struct Walk<'p> {
    program: &'p Program,
    survey: Survey,
    current: usize,
    waiting: Vec<usize>,
}

impl Walk<'_> {
    fn facts(&mut self) -> &mut FunctionFacts {
        &mut self.survey.functions[self.current]
    }

    fn declare(&mut self, local: Local, in_loop: bool) {
        let facts = &mut self.survey.locals[local.0 as usize];
        facts.declarations += 1;
        facts.owner = Some(self.current);
        facts.in_loop |= in_loop;
        self.facts().declared.push(local);
    }

    fn mention(&mut self, local: Local) {
        self.survey.locals[local.0 as usize].mentioned = true;
        self.survey.locals[local.0 as usize].used_whole = true;
        self.facts().mentioned.push(local);
    }

    fn declare_binders(&mut self, matcher: MatcherId, arm: Option<u32>, in_loop: bool) {
        let binders = self.program.matchers[matcher.0 as usize].binders.iter();
        binders.filter(|it| arm.is_none_or(|arm| arm == it.arm)).for_each(|it| self.declare(it.local, in_loop));
    }

    fn expr(&mut self, expr: &Expr, mut in_loop: bool) {
        self.facts().weight += if matches!(expr, Expr::Text(_) | Expr::Int(_)) { 1 } else { NODE_WEIGHT };
        match expr {
            Expr::Local(local) => self.mention(*local),
            Expr::Function(function) | Expr::Call { function, .. } => {
                self.facts().uses += 1;
                let used = &mut self.survey.functions[function.0 as usize];
                used.users.push(self.current);
                if !std::mem::replace(&mut used.reached, true) {
                    self.waiting.push(function.0 as usize);
                }
            }
            Expr::Is { pattern, .. } => self.pattern(pattern, in_loop),
            Expr::Match { arms, .. } => arms.iter().for_each(|arm| self.pattern(&arm.pattern, in_loop)),
            Expr::Rewrite { matcher, .. } | Expr::Scan { matcher, .. } => {
                in_loop = true;
                self.declare_binders(*matcher, None, true);
            }
            Expr::Let(local, _) => self.declare(*local, in_loop),
            Expr::Assign { place, .. } => {
                self.survey.locals[place.root.0 as usize].assigned = true;
                self.mention(place.root);
            }
            Expr::While { .. } => in_loop = true,
            Expr::For { item, .. } => {
                in_loop = true;
                self.declare(*item, true);
            }
            Expr::Return(_) => self.facts().returns_early = true,
            _ => {}
        }
        if let Expr::Field(tuple, _) | Expr::Is { subject: tuple, pattern: Pattern::Tuple(_) } = expr
            && let Expr::Local(local) = **tuple
            && self.survey.local(local).owner == Some(self.current)
        {
            self.survey.locals[local.0 as usize].mentioned = true;
        } else {
            for_each_child(expr, &mut |child| self.expr(child, in_loop));
        }
    }

    fn pattern(&mut self, pattern: &Pattern, in_loop: bool) {
        self.facts().weight += NODE_WEIGHT;
        match pattern {
            Pattern::Bind(local, inner) => {
                self.declare(*local, in_loop);
                self.pattern(inner, in_loop);
            }
            Pattern::Text { matcher, arm } => self.declare_binders(*matcher, Some(*arm), in_loop),
            Pattern::Some(inner) => self.pattern(inner, in_loop),
            Pattern::Tuple(fields) => fields.iter().for_each(|field| self.pattern(field, in_loop)),
            Pattern::Choice(branches) => {
                for (branch, share) in branches {
                    self.pattern(branch, in_loop);
                    self.expr(share, in_loop);
                }
            }
            Pattern::Anything | Pattern::Int(_) | Pattern::Float(_) | Pattern::Bool(_) | Pattern::None => {}
        }
    }
}

/// Errs towards yes on a large expression, so that asking at every level of a deep one stays linear.
pub fn may_assign(expr: &Expr) -> bool {
    fn search(expr: &Expr, budget: &mut u32) {
        *budget = if matches!(expr, Expr::Assign { .. }) { 0 } else { budget.saturating_sub(1) };
        if *budget > 0 {
            for_each_child(expr, &mut |child| search(child, budget));
        }
    }
    let mut budget = 64;
    search(expr, &mut budget);
    budget == 0
}
