//! Finding what each name means from the syntax alone, which is quick, and reaches what errors keep the checker from.
//!
//! The rules are those of `check::scope`. Only whether a branch leaves can depend on types, as when it calls a function
//! that always fails; there the checker's answers correct these.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::names::{Declaration, Names, Occurrence, Referent, Sort, Space};
use super::shapes::{block_leaves, leaves, parts_of};
use crate::check::notes::bound_names;
use crate::diagnostic::Span;
use crate::syntax::ast::{
    Arm, BinaryOp, Block, Expr, ExprKind, Function, Name, Path, Pattern, PatternKind, Piece, Statement, StatementKind,
};
use crate::syntax::regex::Regex;

pub fn resolve(file: &Block, probe: Option<usize>) -> Names {
    let mut resolver = Resolver { probe, ..Resolver::default() };
    resolver.block(file);
    resolver.names.occurrences.sort_by_key(|occurrence| occurrence.span.start);
    resolver.names
}

/// Names that are declared together, each with its declaration.
type Bound<'a> = IndexMap<&'a str, usize>;

#[derive(Default)]
struct Frame<'a> {
    names: HashMap<(Space, &'a str), usize>,
    /// The first `let` or `var` of each name, which a function or type sees even from above it.
    later: HashMap<&'a str, usize>,
    is_declaration: bool,
}

#[derive(Default)]
struct Resolver<'a> {
    names: Names,
    frames: Vec<Frame<'a>>,
    /// By the span of their names.
    declared: HashMap<Span, usize>,
    probe: Option<usize>,
}

impl<'a> Resolver<'a> {
    fn declare(&mut self, name: &Name, sort: Sort) -> usize {
        let (span, all) = (name.span, &mut self.names.declarations);
        *self.declared.entry(span).or_insert_with(|| {
            let name = name.text.clone();
            all.push(Declaration { name, span, sort, public: false, heading: span, written: None, path: None });
            all.len() - 1
        })
    }

    fn occur(&mut self, name: &Name, space: Space, referent: Referent) {
        self.names.occurrences.push(Occurrence { span: name.span, space, referent, prefix: None });
    }

    /// Declares a name among others. A second of the same name is the first again.
    fn declare_among(&mut self, name: &'a Name, sort: Sort, bound: &mut Bound<'a>) {
        let declaration = *bound.entry(&name.text).or_insert_with(|| self.declare(name, sort));
        self.occur(name, sort.space(), Referent::Own(declaration));
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("a file is a block")
    }

    fn bind(&mut self, bound: &Bound<'a>) {
        for (&name, &declaration) in bound {
            let space = self.names.declarations[declaration].sort.space();
            self.frame().names.insert((space, name), declaration);
        }
    }

    fn with<T>(&mut self, bound: &Bound<'a>, visit: impl FnOnce(&mut Self) -> T) -> T {
        self.frames.push(Frame::default());
        self.bind(bound);
        let result = visit(self);
        self.frames.pop();
        result
    }

    fn find(&self, space: Space, name: &str) -> Option<usize> {
        let outwards = || self.frames.iter().rev();
        outwards().find_map(|frame| frame.names.get(&(space, name)).copied()).or_else(|| {
            let mut outside = outwards().skip_while(|frame| !frame.is_declaration).filter(|_| space == Space::Value);
            outside.find_map(|frame| frame.later.get(name).copied())
        })
    }

    /// Notes what is in scope, if the probe is here. A later note is of a smaller part.
    fn look_around(&mut self, span: Span) {
        if self.probe.is_some_and(|probe| (span.start as usize..=span.end as usize).contains(&probe)) {
            let (mut seen, mut is_beyond) = (HashSet::default(), false);
            self.names.visible.clear();
            for frame in self.frames.iter().rev() {
                let is_hidden = |it: &usize| is_beyond && self.names.declarations[*it].sort == Sort::Variable;
                let new = frame.names.iter().filter(|(key, _)| seen.insert(**key)).map(|(_, it)| *it);
                let new: Vec<usize> = new.filter(|it| !is_hidden(it)).collect();
                self.names.visible.extend(new);
                is_beyond |= frame.is_declaration;
            }
        }
    }

    fn path(&mut self, Path { module, name }: &Path, space: Space) {
        let Some(module) = module else {
            return self.occur(name, space, self.find(space, &name.text).map_or(Referent::Outside, Referent::Own));
        };
        let used = self.find(Space::Module, &module.text);
        self.occur(module, Space::Module, used.map_or(Referent::Outside, Referent::Own));
        let (referent, prefix) = (Referent::Member(used), Some(module.span));
        self.names.occurrences.push(Occurrence { span: name.span, space, referent, prefix });
    }

    fn block(&mut self, block: &'a Block) {
        self.with(&Bound::new(), |this| {
            block.statements.iter().for_each(|statement| this.hoist(statement));
            let is_before_probe = |it: &Statement| this.probe.is_some_and(|probe| (it.span.end as usize) < probe);
            let (before, after) = block.statements.split_at(block.statements.partition_point(is_before_probe));
            before.iter().for_each(|statement| this.statement(statement));
            this.look_around(block.span);
            after.iter().for_each(|statement| this.statement(statement));
        });
    }

    fn hoist(&mut self, Statement { kind, span }: &'a Statement) {
        let (name, sort, public, heading, written) = match kind {
            StatementKind::Let { pattern, .. } => return self.foresee(bound_names(pattern), Sort::Constant),
            StatementKind::Var { name, .. } => return self.foresee(vec![name], Sort::Variable),
            StatementKind::Function { public, name, function } => {
                let heading = Span { end: function.body.span.start, ..*span };
                (name, Sort::Function, *public, heading, function.result.as_ref())
            }
            StatementKind::Type { public, name, body, .. } => (name, Sort::Type, *public, *span, Some(body)),
            StatementKind::Use { name, dtd, .. } => {
                (name, if *dtd { Sort::Dtd } else { Sort::Module }, false, *span, None)
            }
            _ => return,
        };
        let own = self.declare(name, sort);
        let first = *self.frame().names.entry((sort.space(), &name.text)).or_insert(own);
        self.occur(name, sort.space(), Referent::Own(first));
        let declaration = &mut self.names.declarations[own];
        (declaration.public, declaration.heading, declaration.written) = (public, heading, written.map(|it| it.span));
        match kind {
            StatementKind::Use { path, .. } => declaration.path = Some(path.clone()),
            _ => self.names.members.extend((self.frames.len() == 1).then_some(own)),
        }
    }

    fn foresee(&mut self, names: Vec<&'a Name>, sort: Sort) {
        for name in names {
            let declaration = self.declare(name, sort);
            self.frame().later.entry(&name.text).or_insert(declaration);
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Let { pattern, annotation, value } => {
                let bound = self.pattern(pattern);
                self.types(annotation);
                self.expr(value);
                self.bind(&bound);
            }
            StatementKind::Var { name, annotation, value } => {
                let mut bound = Bound::new();
                self.declare_among(name, Sort::Variable, &mut bound);
                self.types(annotation);
                self.expr(value);
                self.bind(&bound);
            }
            StatementKind::Assign { target, value, .. } => self.exprs([target, value]),
            StatementKind::Function { function, .. } => {
                self.declaration(&function.type_parameters, |this| this.function(function));
            }
            StatementKind::Type { parameters, body, .. } => self.declaration(parameters, |this| this.types([body])),
            StatementKind::Use { .. } => {}
            StatementKind::Input(written) | StatementKind::Output(written) => self.types([written]),
            StatementKind::Prove { left, right, .. } => self.types([left, right]),
            StatementKind::While { condition, body } => {
                let [holds, _] = self.condition(condition);
                self.with(&holds, |this| this.block(body));
            }
            StatementKind::For { pattern, source, body } => {
                let bound = self.pattern(pattern);
                self.expr(source);
                self.with(&bound, |this| this.block(body));
            }
            StatementKind::Expr(Expr { kind: ExprKind::If { condition, then, otherwise }, .. }) => {
                let sides = self.conditional(condition, then, otherwise.as_deref());
                let other_leaves = [otherwise.as_deref().is_some_and(leaves), block_leaves(then)];
                sides.iter().zip(other_leaves).filter(|side| side.1).for_each(|side| self.bind(side.0));
            }
            StatementKind::Expr(expr) => self.expr(expr),
        }
    }

    fn declaration(&mut self, type_parameters: &'a [Name], visit: impl FnOnce(&mut Self)) {
        let mut bound = Bound::new();
        type_parameters.iter().for_each(|name| self.declare_among(name, Sort::TypeParameter, &mut bound));
        self.with(&bound, |this| {
            this.frame().is_declaration = true;
            visit(this);
        });
    }

    fn function(&mut self, function: &'a Function) {
        let mut bound = Bound::new();
        for parameter in &function.parameters {
            if parameter.name.text != "_" {
                self.declare_among(&parameter.name, Sort::Constant, &mut bound);
            }
            self.types(&parameter.annotation);
        }
        self.types(function.result.iter().chain(&function.prints));
        self.with(&bound, |this| this.block(&function.body));
    }

    /// What is bound where it holds, and where it fails.
    fn condition(&mut self, expr: &'a Expr) -> [Bound<'a>; 2] {
        let mut sides = [Bound::new(), Bound::new()];
        match &expr.kind {
            ExprKind::Not(inner) => {
                sides = self.condition(inner);
                sides.reverse();
            }
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                let side = usize::from(*op == BinaryOp::Or);
                sides[side] = std::mem::take(&mut self.condition(left)[side]);
                let more = std::mem::take(&mut self.with(&sides[side], |this| this.condition(right))[side]);
                sides[side].extend(more);
            }
            ExprKind::Is { subject, pattern } | ExprKind::Has { subject, pattern } => {
                self.expr(subject);
                sides[0] = self.pattern(pattern);
            }
            _ => self.expr(expr),
        }
        sides
    }

    fn conditional(&mut self, condition: &'a Expr, then: &'a Block, otherwise: Option<&'a Expr>) -> [Bound<'a>; 2] {
        let sides = self.condition(condition);
        self.with(&sides[0], |this| this.block(then));
        self.with(&sides[1], |this| this.exprs(otherwise));
        sides
    }

    fn arm(&mut self, Arm { pattern, guard, body }: &'a Arm) {
        let bound = self.pattern(pattern);
        self.with(&bound, |this| {
            let [holds, _] = guard.as_ref().map(|guard| this.condition(guard)).unwrap_or_default();
            this.with(&holds, |this| this.expr(body));
        });
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.look_around(expr.span);
        match &expr.kind {
            ExprKind::Path(path) => self.path(path, Space::Value),
            ExprKind::Text(pieces) => {
                self.exprs(pieces.iter().filter_map(|it| if let Piece::Hole(hole, _) = it { Some(hole) } else { None }))
            }
            ExprKind::List(parts) | ExprKind::Tuple(parts) | ExprKind::Concat(parts) => self.exprs(parts),
            ExprKind::Record(fields) => self.exprs(fields.iter().map(|field| &field.1)),
            ExprKind::Element(it) => self.exprs(it.attributes.iter().map(|it| &it.value).chain(&it.content)),
            ExprKind::Field { record: inner, .. }
            | ExprKind::TupleField { tuple: inner, .. }
            | ExprKind::Negate(inner)
            | ExprKind::Return(Some(inner)) => self.expr(inner),
            ExprKind::Not(_)
            | ExprKind::Is { .. }
            | ExprKind::Has { .. }
            | ExprKind::Binary { op: BinaryOp::And | BinaryOp::Or, .. } => _ = self.condition(expr),
            ExprKind::Index { collection: left, index: right } | ExprKind::Binary { left, right, .. } => {
                self.exprs([&**left, &**right]);
            }
            ExprKind::Call { callee, type_arguments, arguments } => {
                self.exprs([&**callee].into_iter().chain(arguments));
                self.types(type_arguments);
            }
            ExprKind::If { condition, then, otherwise } => _ = self.conditional(condition, then, otherwise.as_deref()),
            ExprKind::Match { subject, arms }
            | ExprKind::Rewrite { subject, arms }
            | ExprKind::Scan { subject, arms } => {
                self.expr(subject);
                arms.iter().for_each(|arm| self.arm(arm));
            }
            ExprKind::Block(block) => self.block(block),
            ExprKind::Closure(function) => self.function(function),
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Error => {}
            ExprKind::Break | ExprKind::Continue | ExprKind::Return(None) => {}
        }
    }

    fn types(&mut self, written: impl IntoIterator<Item = &'a Pattern>) {
        written.into_iter().for_each(|ty| _ = self.pattern(ty));
    }

    fn pattern(&mut self, pattern: &'a Pattern) -> Bound<'a> {
        self.look_around(pattern.span);
        let mut bound = Bound::new();
        self.part(pattern, &mut bound);
        bound
    }

    fn part(&mut self, pattern: &'a Pattern, bound: &mut Bound<'a>) {
        match &pattern.kind {
            PatternKind::Regex(regex) => self.regex(regex, bound),
            PatternKind::Bind { name, .. } => self.declare_among(name, Sort::Constant, bound),
            PatternKind::Named { path, .. } => self.path(path, Space::Type),
            PatternKind::TypeOf(expr) => self.expr(expr),
            _ => {}
        }
        parts_of(pattern).into_iter().for_each(|part| self.part(part, bound));
    }

    fn regex(&mut self, regex: &'a Regex, bound: &mut Bound<'a>) {
        match regex {
            Regex::Sequence(parts) | Regex::Choice(parts) => parts.iter().for_each(|part| self.regex(part, bound)),
            Regex::Repeat { body, .. } => self.regex(body, bound),
            Regex::Bind { name, body } => {
                self.declare_among(name, Sort::Constant, bound);
                self.regex(body, bound);
            }
            Regex::Class(_) | Regex::Look(_) => {}
        }
    }
}
