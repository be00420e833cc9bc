//! Runs a skeleton on symbols, in one sweep: assignments vanish into expressions, and decided branches fold away.
//!
//! Paths are merged wherever they meet, so nothing here is exponential in the number of branches.

mod calls;
mod communicate;
mod counter;
mod environment;
mod facts;
mod hoist;
mod joins;
mod lifetimes;
mod loops;
mod scopes;
mod subroutines;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use portent_futures::terms::zero;
use portent_futures::{
    AssumptionKind, BinaryOp, Budget, Builtin, Callers, Expr, ExprKind, Interrupt, Name, Slot, Span, Type,
};

pub(crate) use self::counter::continuation_tests;
use self::environment::Environment;
use self::facts::Facts;
use self::lifetimes::Lifetimes;
use self::loops::Varies;
use self::scopes::Scope;
use self::subroutines::Specialisations;
use super::algebra::{for_each_symbol, has_symbol, is_heavy, is_leaf, largest_in_trial, short_items};
use super::graph::{Check, Graph, Guess, Node, Origin, Symbol};
use super::{Purpose, Request, names};
use crate::skeleton::{self, Havoc, Label, Skeleton, Stmt, StmtKind, Var, Variable};

const STATEMENTS_BETWEEN_POLLS: u32 = 1024;

pub(super) fn propagate(
    skeleton: &Skeleton,
    request: &Request,
    budget: &Budget,
) -> Result<(Graph, Vec<Node>), Interrupt> {
    let mut propagator = Propagator {
        skeleton,
        request,
        budget,
        recursive: recursive_labels(&skeleton.body),
        graph: Graph::default(),
        out: Vec::new(),
        environment: Some(Environment::new(skeleton.variables.len())),
        facts: Facts::default(),
        scopes: Vec::new(),
        methods: Vec::new(),
        callers: None,
        varying: HashMap::new(),
        specialisations: Specialisations::default(),
        lifetimes: Lifetimes::of(skeleton),
        depth: 0,
        n_statements: 0,
        interrupt: None,
    };
    propagator.statements(&skeleton.body);
    propagator.graph.paths = propagator.facts.paths;
    propagator.out.splice(0..0, propagator.specialisations.into_nodes());
    propagator.interrupt.map_or(Ok((propagator.graph, propagator.out)), Err)
}

struct Propagator<'a> {
    skeleton: &'a Skeleton,
    request: &'a Request<'a>,
    budget: &'a Budget,
    recursive: BTreeSet<Label>,
    graph: Graph,
    /// The nodes of the innermost body so far.
    out: Vec<Node>,
    /// `None` where no run comes.
    environment: Option<Environment>,
    facts: Facts,
    scopes: Vec<Scope<'a>>,
    methods: Vec<&'a crate::skeleton::Inlined>,
    callers: Callers,
    /// What each loop or recursive method is known to change. It only grows, so an inner loop settles once.
    varying: HashMap<Label, BTreeMap<Var, Varies>>,
    specialisations: Specialisations,
    lifetimes: Lifetimes,
    /// Of the list of statements that is being run.
    depth: usize,
    n_statements: u32,
    interrupt: Option<Interrupt>,
}

impl<'a> Propagator<'a> {
    fn statements(&mut self, statements: &'a [Stmt]) {
        self.depth += 1;
        for statement in statements {
            self.n_statements = self.n_statements.wrapping_add(1);
            if self.n_statements.is_multiple_of(STATEMENTS_BETWEEN_POLLS) {
                self.interrupt = self.budget.check().err();
            }
            if self.interrupt.is_some() {
                self.environment = None;
            }
            if self.environment.is_none() {
                break;
            }
            self.statement(statement);
        }
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Assign(target, value) => self.assign(*target, self.evaluate(value), span),
            StmtKind::Havoc(havoc) => self.havoc(havoc, span),
            StmtKind::Communicate(communicate) => self.communicate(communicate, span),
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.evaluate(condition);
                self.branch(condition, span, |this| this.statements(then), |this| this.statements(otherwise));
            }
            StmtKind::Loop(source) => self.repeat(source, span),
            StmtKind::Block(label, body) => self.block(*label, body, span),
            StmtKind::Method(inlined) => self.call(inlined, span),
            StmtKind::Call(subroutine) => self.call_subroutine(subroutine, span),
            StmtKind::Break(label) => self.jump(*label),
            StmtKind::Recurse { method, args } => self.recurse(*method, args, span),
            StmtKind::Parallel(sides) => self.parallel(sides, span),
            StmtKind::Spawn(body) => self.spawn(body, span),
            StmtKind::Check(check) => self.check(check, span),
            StmtKind::Assume(assumption) => self.graph.assumptions.record(assumption.clone()),
            StmtKind::Stop => {
                let context = self.context();
                self.out.push(Node::Stop(context, span));
                self.environment = None;
            }
            StmtKind::Unknown(reason) => {
                let context = self.context();
                self.out.push(Node::Unknown(context, reason.clone(), span));
            }
            StmtKind::Mark if self.request.purpose == Purpose::Hovering && self.is_in_entry() => {
                self.out.push(Node::Mark(span))
            }
            StmtKind::Mark => {}
        }
    }

    fn evaluate(&self, expr: &Expr) -> Expr {
        let value = match &*expr.kind {
            ExprKind::Var(name) => match Var::named(name) {
                Some(variable) => self.read(variable),
                None => return expr.clone(),
            },
            ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.evaluate(condition);
                match condition.as_bool() {
                    Some(holds) => return self.evaluate(if holds { then } else { otherwise }),
                    None => self.graph.conditional(&condition, self.evaluate(then), self.evaluate(otherwise)),
                }
            }
            ExprKind::Builtin(Builtin::Wrap, args) if self.request.trial.is_some() && args[1].as_int() == Some(32) => {
                let number = self.evaluate(&args[0]);
                match largest_in_trial(&number).is_some_and(|largest| largest <= i32::MAX.into()) {
                    true => number,
                    false => self.graph.simplify(Expr::builtin(Builtin::Wrap, [number, args[1].clone()])),
                }
            }
            ExprKind::Opaque(name, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.evaluate(arg)).collect();
                (self.request.evaluate)(name, &args).unwrap_or_else(|| ExprKind::Opaque(name.clone(), args).into())
            }
            _ => self.graph.simplify(expr.map_children(|child| self.evaluate(child))),
        };
        self.facts.refine(&value)
    }

    fn variable(&self, variable: Var) -> &'a Variable {
        &self.skeleton.variables[variable.0 as usize]
    }

    /// For a variable that the present statement assigns. What is written or shown for reading may name any variable.
    fn is_dead(&self, variable: Var) -> bool {
        !self.request.is_for_reading() && self.lifetimes.is_dead(variable, self.depth)
    }

    fn read(&self, variable: Var) -> Expr {
        let value = self.environment.as_ref().and_then(|environment| environment.get(variable));
        value.cloned().unwrap_or_else(|| zero(&self.variable(variable).ty))
    }

    fn write(&mut self, variable: Var, value: Expr) {
        if let Some(environment) = &mut self.environment {
            environment.set(variable, Some(value));
        }
    }

    fn assign(&mut self, target: Var, value: Expr, span: Span) {
        // Java throws where an array is given a negative length.
        if let ExprKind::Builtin(Builtin::Fill, args) = &*value.kind
            && args[0].as_int().is_none()
        {
            self.facts.note(Expr::binary(BinaryOp::LessEqual, Expr::int(0), args[0].clone()));
        }
        let value = self.nameable(target, value, span);
        let value = self.lighten(target, None, value, span);
        let variable = self.variable(target);
        // From its place, written annotations find a name for an expression that they repeat.
        let is_first_held = self.request.purpose == Purpose::Annotating && variable.is_local && value.span.is_none();
        let value = if is_first_held && !is_leaf(&value) { value.at(span) } else { value };
        // An array may be a temporary, so it only lends its name.
        let is_array = matches!(variable.ty, Type::Seq(_));
        for_each_symbol(&value, |symbol| {
            let is_it = |own: &Expr| Symbol::of(own) == Some(symbol);
            let holds = match (&self.graph[symbol].origin, short_items(&value)) {
                (Origin::Bound(_, Slot::RecvData), _) if is_array => true,
                (_, Some([item])) => is_it(item),
                _ => is_it(&value) && variable.is_local,
            };
            if holds && !self.graph[symbol].is_named {
                (self.graph[symbol].name, self.graph[symbol].is_named) = (variable.name.clone(), variable.is_local);
            }
        });
        self.write(target, value);
    }

    /// An invariant can name only Java's variables, so one that is computed from a nameless guess becomes the guess.
    fn nameable(&mut self, target: Var, value: Expr, span: Span) -> Expr {
        let variable = self.variable(target);
        let is_nameless = |symbol: Symbol| {
            !self.graph[symbol].is_named
                && matches!(&self.graph[symbol].origin, Origin::Guess(guess) if guess.range.is_none())
        };
        let is_computed = !is_leaf(&value) && variable.is_local && !matches!(variable.ty, Type::Seq(_));
        if self.request.purpose != Purpose::Annotating || !is_computed || !has_symbol(&value, is_nameless) {
            return value;
        }
        let guess = Guess::computed(format!("`{}`", variable.name));
        let context = self.context_in_loops();
        let symbol = self.define(target, None, Origin::Guess(guess), vec![value], span);
        self.graph[symbol].controls.push(context);
        self.out.push(Node::Define(symbol));
        symbol.expr()
    }

    /// `value`, or a symbol for it if it is heavy.
    fn lighten(&mut self, variable: Var, element: Option<usize>, value: Expr, span: Span) -> Expr {
        if !is_heavy(&value) {
            return value;
        }
        if let Some(items) = short_items(&value).filter(|_| element.is_none()) {
            let items = items.iter().enumerate().map(|(at, item)| self.lighten(variable, Some(at), item.clone(), span));
            return ExprKind::Seq(items.collect()).into();
        }
        let symbol = self.define(variable, element, Origin::Abbreviation, vec![value], span);
        self.out.push(Node::Define(symbol));
        symbol.expr()
    }

    /// A new symbol for a variable, or for one of its elements.
    fn define(
        &mut self,
        variable: Var,
        element: Option<usize>,
        origin: Origin,
        values: Vec<Expr>,
        span: Span,
    ) -> Symbol {
        let Variable { name, ty, is_local } = self.variable(variable);
        let (name, ty): (Name, _) = match element {
            None => (name.clone(), ty.clone()),
            Some(0) => (name.clone(), super::algebra::element_type(ty)),
            Some(at) => (format!("{name}{at}").into(), super::algebra::element_type(ty)),
        };
        let symbol = self.graph.define(name, ty, span, origin, values);
        self.graph[symbol].is_named = *is_local || element.is_some();
        symbol
    }

    fn havoc(&mut self, havoc: &Havoc, span: Span) {
        let range = havoc.range.as_ref().map(|(low, high)| (self.evaluate(low), self.evaluate(high)));
        let mut inputs: Vec<_> = havoc.function_of.iter().flatten().map(|input| self.evaluate(input)).collect();
        inputs.extend(range.iter().flat_map(|(low, high)| [low.clone(), high.clone()]));
        let guess = Guess {
            what: havoc.what.clone(),
            range,
            is_determined: havoc.function_of.is_some(),
            is_input: havoc.is_input,
        };
        let context = self.context_in_loops();
        let symbol = self.define(havoc.target, None, Origin::Guess(guess), inputs, span);
        self.graph[symbol].controls.push(context);
        self.graph[symbol].assumption = havoc
            .assumption
            .clone()
            .filter(|own| own.kind != AssumptionKind::RanksAgree || !self.facts.admits_one_rank())
            .map(Box::new);
        if let Some(name) = names::of_source(&havoc.what).filter(|_| &*self.graph[symbol].name == "unknown") {
            self.graph[symbol].name = name.into();
        }
        self.out.push(Node::Define(symbol));
        self.write(havoc.target, symbol.expr());
    }

    fn check(&mut self, skeleton::Check { condition, report, if_skipped }: &skeleton::Check, span: Span) {
        if self.request.is_for_reading() {
            return;
        }
        let condition = self.evaluate(condition);
        if condition.as_bool() == Some(false) {
            return;
        }
        let report = report.map_values(|value| self.evaluate(value));
        let (control, path) = (self.context(), self.facts.path());
        self.graph[control].values.push(condition.clone());
        if report.fatal && if_skipped.is_some() {
            self.facts.assume(&condition, false);
        }
        let check = Check {
            condition,
            report,
            if_skipped: if_skipped.clone(),
            control,
            path,
            span,
            callers: self.callers.clone(),
        };
        self.out.push(Node::Check(Box::new(check)));
    }

    fn parallel(&mut self, sides: &'a [Vec<Stmt>], span: Span) {
        let (communicating, silent): (Vec<_>, Vec<_>) = sides.iter().partition(|side| communicates(side));
        // The sides share nothing that they write, so one that is silent might as well run first.
        silent.into_iter().for_each(|side| self.statements(side));
        if let [only] = communicating.as_slice() {
            return self.statements(only);
        }
        let (first, n_facts) = (self.graph.next_symbol(), self.facts.len());
        let mut ends = true;
        let mut bodies = Vec::new();
        for side in communicating {
            let before = self.environment.clone();
            bodies.push(self.collect(|this| this.statements(side)));
            self.facts.truncate(n_facts);
            ends &= self.environment.is_some();
            self.environment = self.environment.take().or(before);
        }
        self.environment.take_if(|_| !ends);
        self.out.push(Node::Parallel(bodies, first..self.graph.next_symbol(), span));
    }

    fn spawn(&mut self, body: &'a [Stmt], span: Span) {
        let (context, before) = (self.context(), self.environment.clone());
        let path = self.facts.path();
        let body = self.scoped(scopes::ScopeKind::Plain, None, None, |this| this.statements(body)).body;
        self.facts.go_on_from(path);
        self.environment = before;
        self.out.push(Node::Spawn(body, context, span));
    }

    /// The nodes that `run` makes.
    fn collect(&mut self, run: impl FnOnce(&mut Self)) -> Vec<Node> {
        let outer = std::mem::take(&mut self.out);
        run(self);
        std::mem::replace(&mut self.out, outer)
    }
}

fn for_each_statement<'a>(statements: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for statement in statements {
        visit(statement);
        statement.bodies().into_iter().for_each(|body| for_each_statement(body, visit));
    }
}

fn communicates(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StmtKind::Communicate(call) => !communicate::is_access(call.action.kind),
        StmtKind::Call(_) => true,
        _ => statement.bodies().into_iter().any(communicates),
    })
}

/// The methods that the statements call again.
fn recursive_labels(statements: &[Stmt]) -> BTreeSet<Label> {
    let mut found = BTreeSet::new();
    for_each_statement(statements, &mut |statement| {
        if let StmtKind::Recurse { method, .. } = statement.kind {
            found.insert(method);
        }
    });
    found
}

/// The variables that the statements may assign.
fn assigned(statements: &[Stmt]) -> BTreeSet<Var> {
    let mut found = BTreeSet::new();
    for_each_statement(statements, &mut |statement| statement.for_each_write(|variable| found.extend([variable])));
    found
}
