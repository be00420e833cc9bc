//! Flows as process terms. A routine with one caller is written in its place, and the others become definitions.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use portent_futures::{
    Action, Arg, Budget, Definitions, Expr, ExprKind, Ident, Interrupt, Name, Parameter, Process, ProcessDefinition,
    ProcessKind, Span, Substitution, Sum,
};

use crate::algebra::{is_heavy, is_leaf};
use crate::analyse::Analysis;
use crate::flow::{Call, Flow, Role, Routine, RoutineId, Step, StepKind};
use crate::graph::{Graph, Origin, Symbol};
use crate::lift::Lifted;
use crate::names::{self, Names};
use crate::thresholds::DEEPEST_IN_PLACE;

pub(crate) struct Emitter<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    routines: &'a [Routine],
    lifted: &'a Lifted,
    /// The names of processes, also of those that are not inferred here.
    taken: Names,
    names: HashMap<RoutineId, Name>,
    undefined: VecDeque<RoutineId>,
    scope: Scope,
}

/// The variables of the term that is being written.
#[derive(Default)]
struct Scope {
    values: HashMap<Symbol, Expr>,
    names: Names,
}

impl<'a> Emitter<'a> {
    pub fn new(
        graph: &'a Graph,
        analysis: &'a Analysis,
        routines: &'a [Routine],
        lifted: &'a Lifted,
        taken: BTreeSet<Name>,
    ) -> Emitter<'a> {
        let (names, undefined, scope) = Default::default();
        Emitter { graph, analysis, routines, lifted, taken: Names::without(taken), names, undefined, scope }
    }

    /// `flow` with these values for its free symbols. Its own variables keep clear of those in the values.
    pub fn term(&mut self, flow: &Flow, values: HashMap<Symbol, Expr>) -> Process {
        self.scope = Scope { names: Names::without(values.values().flat_map(Expr::free_variables)), values };
        self.flow(flow, 0)
    }

    /// The processes that the terms so far call.
    pub fn definitions(mut self, budget: &Budget) -> Result<Definitions, Interrupt> {
        let mut definitions = Definitions::default();
        while let Some(id) = self.undefined.pop_front() {
            budget.check()?;
            let routine = &self.routines[id.0];
            self.scope = Scope::default();
            let symbols = routine.parameters.iter().chain(&self.lifted.captures[id.0]);
            let parameters =
                symbols.map(|&own| Parameter { name: self.bind(own), ty: self.graph[own].ty.clone() }).collect();
            let (name, body) = (Ident::new(self.names[&id].clone(), routine.span), self.flow(&routine.body, 0));
            definitions
                .processes
                .insert(name.name.clone(), Arc::new(ProcessDefinition { name, parameters, body, span: routine.span }));
        }
        Ok(definitions)
    }

    fn flow(&mut self, flow: &Flow, depth: usize) -> Process {
        self.steps(flow.steps.iter().rev().collect(), depth)
    }

    /// `pending` has the next step last.
    fn steps<'s>(&mut self, mut pending: Vec<&'s Step>, depth: usize) -> Process
    where
        'a: 's,
    {
        let mut items = Vec::new();
        while let Some(step) = pending.pop() {
            let kind = match &step.kind {
                StepKind::Action(action) => ProcessKind::Action(self.action(action)),
                StepKind::Guess(symbol, range) => {
                    self.guess(*symbol, range.as_ref(), std::mem::take(&mut pending), depth)
                }
                StepKind::Branch(condition, sides) => {
                    let condition = self.expr(condition);
                    if let Some(holds) = condition.as_bool() {
                        pending.extend(sides[usize::from(!holds)].steps.iter().rev());
                        continue;
                    }
                    let [then, otherwise] = [0, 1].map(|side| self.nested(&sides[side], depth));
                    ProcessKind::Condition { condition, then, otherwise: Some(otherwise) }
                }
                StepKind::Parallel(sides) => {
                    ProcessKind::Parallel(sides.iter().map(|side| self.nested(side, depth)).collect())
                }
                StepKind::Call(call) => {
                    let (routine, args) = (&self.routines[call.routine.0], self.args(call));
                    if self.fits_in_place(call.routine, depth) && !args.iter().any(is_heavy) {
                        self.scope.values.extend(routine.parameters.iter().copied().zip(args));
                        pending.extend(routine.body.steps.iter().rev());
                        continue;
                    }
                    self.call(call.routine, args, self.captured(call.routine))
                }
                StepKind::Push(call, resumption) => {
                    let frame = [vec![Expr::int(resumption.0 as i64)], self.captured(*resumption)].concat();
                    let args = [self.args(call), vec![ExprKind::Seq(frame).into()]].concat();
                    self.call(call.routine, args, self.captured(call.routine))
                }
                StepKind::Resume(call, frame) => {
                    let (frame, n_saved) = (self.expr(&frame.expr()), self.lifted.captures[call.routine.0].len());
                    let saved = (1..=n_saved).map(|at| Expr::index(frame.clone(), Expr::int(at as i64))).collect();
                    self.call(call.routine, self.args(call), saved)
                }
                StepKind::Report(report) => ProcessKind::Report(report.map_values(|value| self.expr(value))),
                StepKind::Declared(future) => {
                    items.push(self.declared(future));
                    continue;
                }
                StepKind::Unknown(reason) => ProcessKind::Unknown(reason.clone()),
                StepKind::Stop => ProcessKind::Stop,
                StepKind::Tau => ProcessKind::Tau,
            };
            items.push(Process { callers: step.callers.clone(), ..Process::new(kind, step.span) });
        }
        Process::sequence(items)
    }

    /// The variables that one side binds are free again on the other.
    fn nested(&mut self, flow: &Flow, depth: usize) -> Process {
        let n_names = self.scope.names.len();
        let process = self.flow(flow, depth + 1);
        self.scope.names.truncate(n_names);
        process
    }

    fn fits_in_place(&self, id: RoutineId, depth: usize) -> bool {
        let Routine { role, body, .. } = &self.routines[id.0];
        let is_short = |arg: &Expr| arg.children().all(is_leaf);
        let is_tiny = body.steps.len() <= 2
            && body.steps.iter().all(|step| matches!(step.kind, StepKind::Action(_) | StepKind::Stop))
            || body.steps.len() == 1 && body.last_call().is_some_and(|call| call.args.iter().all(is_short));
        *role == Role::Rest && (is_tiny || self.lifted.n_calls[id.0] <= 1 && depth < DEEPEST_IN_PLACE.get())
    }

    fn guess(&mut self, symbol: Symbol, range: Option<&(Expr, Expr)>, rest: Vec<&Step>, depth: usize) -> ProcessKind {
        let definition = &self.graph[symbol];
        let untracked = if let Origin::Guess(guess) = &definition.origin { Some(guess.what.clone()) } else { None };
        let range = range.map(|(low, high)| (self.expr(low), self.expr(high)));
        let (variable, shared) = (self.bind(symbol), self.analysis.is_shared(symbol));
        let body = self.steps(rest, depth + 1);
        ProcessKind::Sum(Sum { shared, ty: definition.ty.clone(), variable, range, body, untracked })
    }

    fn action(&mut self, action: &Action) -> Action {
        let mut action = action.map_values(|value| self.expr(value));
        for (_, arg) in &mut action.args {
            if let Arg::Bind(binder) = arg
                && let Some(symbol) = Symbol::named(&binder.name)
            {
                *binder = self.bind(symbol);
            }
        }
        action
    }

    fn declared(&self, future: &Process) -> Process {
        let value = |name: Name| Some((name.clone(), self.expr(&Symbol::named(&name)?.expr())));
        let future =
            future.substitute(&future.free_variables().into_iter().filter_map(value).collect::<Substitution>());
        // On its own, an action must not bind for the steps after it.
        Process::sequence([future])
    }

    fn call(&mut self, id: RoutineId, mut args: Vec<Expr>, captured: Vec<Expr>) -> ProcessKind {
        let name = self.names.entry(id).or_insert_with(|| {
            self.undefined.push_back(id);
            self.taken.take(names::of_routine(self.graph, &self.routines[id.0]))
        });
        args.extend(captured);
        ProcessKind::Call(Ident::new(name.clone(), Span::NONE), args)
    }

    fn args(&self, call: &Call) -> Vec<Expr> {
        call.args.iter().map(|arg| self.expr(arg)).collect()
    }

    fn captured(&self, id: RoutineId) -> Vec<Expr> {
        self.lifted.captures[id.0].iter().map(|symbol| self.expr(&symbol.expr())).collect()
    }

    fn bind(&mut self, symbol: Symbol) -> Ident {
        let definition = &self.graph[symbol];
        let name = self.scope.names.take_for_variable(&definition.name);
        self.scope.values.insert(symbol, Expr::var(name.clone()));
        Ident::new(name, definition.span)
    }

    fn expr(&self, expr: &Expr) -> Expr {
        if let Some(value) = Symbol::of(expr).and_then(|symbol| self.scope.values.get(&symbol)) {
            return value.clone();
        }
        let mut has_new_operand = false;
        let rebuilt = expr.map_children(|child| {
            let own = self.expr(child);
            has_new_operand |= std::mem::discriminant(&*own.kind) != std::mem::discriminant(&*child.kind);
            own
        });
        if has_new_operand { self.graph.simplify(rebuilt) } else { rebuilt }
    }
}
