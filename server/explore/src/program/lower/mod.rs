//! From process terms to flat code.

mod actions;
mod expressions;

use foldhash::HashMap;
use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};
use portent_futures::{
    Arg, BinaryOp, Code, Expr, Ident, Library, Model, Name, Pattern, Process, ProcessKind, PropertyKind, Span,
    written_name,
};
use portent_mpi::{NetworkProfile, Profile};

use super::{
    Binding, Call, Demand, Features, Input, Liveness, Local, Monitor, Node, Op, Pc, Place, Procedure, Program,
    Reachable, Report, Rest, Site, Sources, Sum, Text,
};

pub fn lower(model: &Model) -> Program {
    let mut lowering = Lowering::new(model);
    lowering.declarations();
    lowering.procedures();
    lowering.functions();
    let Lowering { mut text, places, sources, calls, .. } = lowering;
    mark_repeating_calls(&mut text, &calls);
    let liveness = Liveness::of(&text);
    let profile = NetworkProfile::of(model.library);
    let features = Features::of(&text, profile, &liveness);
    let spelling = Profile::of(if model.library == Library::Standard { Library::Mpj } else { model.library });
    Program { reachable: Reachable::of(&text, features), liveness, features, text, profile, spelling, places, sources }
}

pub(super) struct Lowering<'a> {
    pub model: &'a Model,
    pub text: Text,
    pub patterns: Vec<Pattern>,
    pub functions: IndexSet<Name>,
    /// The names of [`Node::Bound`].
    pub bound: Vec<Option<Name>>,
    pub scope: Option<u32>,
    places: Vec<Span>,
    place_numbers: HashMap<Span, Place>,
    sources: Sources,
    processes: IndexSet<Name>,
    /// Each call, after the procedure that makes it.
    calls: Vec<(u32, Pc)>,
    locals: u32,
    rest: Option<u32>,
}

impl<'a> Lowering<'a> {
    fn new(model: &'a Model) -> Lowering<'a> {
        let Model { network, queue, nonterminating, .. } = *model;
        Lowering {
            model,
            text: Text { network, queue, nonterminating, ..Text::default() },
            patterns: Vec::new(),
            functions: IndexSet::new(),
            bound: Vec::new(),
            scope: None,
            places: Vec::new(),
            place_numbers: HashMap::default(),
            sources: Sources::default(),
            processes: IndexSet::new(),
            calls: Vec::new(),
            locals: 0,
            rest: None,
        }
    }

    fn declarations(&mut self) {
        let model = self.model;
        self.text.place = self.place(model.name.span);
        self.text.requires = model.requires.iter().map(|condition| self.expr(condition)).collect();
        for input in &model.inputs {
            let range = self.range(&input.range);
            let (name, ty) = (input.name.name.clone(), input.ty.clone());
            self.text.inputs.push(Input { name, ty, range, shared: input.shared, distinct: input.distinct });
        }
        for property in &model.properties {
            let (pattern, filter) = (property.pattern.clone(), property.filter.as_ref());
            self.monitor(&property.name, property.span, Code::Property, pattern, filter, &property.kind);
        }
        for invariant in &model.invariants {
            let pattern = Pattern::Call(invariant.process.clone(), invariant.args.clone());
            let kind = PropertyKind::Always { implies: invariant.holds.clone() };
            self.monitor(&invariant.name, invariant.span, Code::Invariant, pattern, None, &kind);
        }
    }

    fn monitor(
        &mut self,
        name: &Ident,
        span: Span,
        code: Code,
        pattern: Pattern,
        filter: Option<&Expr>,
        kind: &PropertyKind,
    ) {
        let args: Vec<&Arg> = match &pattern {
            Pattern::Action(action) => action.args.iter().map(|(_, arg)| arg).collect(),
            Pattern::Call(_, args) => args.iter().collect(),
        };
        // These two are evaluated at the end of a run, where the pattern's binders mean nothing.
        let at_end = match kind {
            PropertyKind::Exactly(count) => self.expr(count),
            PropertyKind::Eventually { on: Some(on) } => self.expr(on),
            _ => Node::TRUE,
        };
        let binder = |arg: &&Arg| if let Arg::Bind(binder) = arg { Some(binder.name.clone()) } else { None };
        self.bound = args.iter().map(binder).collect();
        let mut fits = Node::TRUE;
        for (position, arg) in args.iter().enumerate() {
            if let Arg::Value(value) = arg {
                let equal = Node::binary(BinaryOp::Equal, Node::Bound(position as u32), self.expr(value));
                fits = Node::binary(BinaryOp::And, fits, equal);
            }
        }
        let demand = match kind {
            PropertyKind::Always { implies } => Demand::Always(self.expr(implies)),
            PropertyKind::Never => Demand::Never,
            PropertyKind::Exactly(_) => Demand::Exactly(at_end),
            PropertyKind::Eventually { .. } => Demand::Eventually(at_end),
        };
        let filter = filter.map_or(Node::TRUE, |filter| self.expr(filter));
        self.bound.clear();
        let (name_place, place) = (self.place(name.span), self.place(span));
        let name = name.name.clone();
        let process = if let Pattern::Call(call, _) = &pattern { Some(written_name(&call.name).into()) } else { None };
        self.text.monitors.push(Monitor { name, name_place, place, code, process, pattern: fits, filter, demand });
        self.patterns.push(pattern);
    }

    fn procedures(&mut self) {
        let model = self.model;
        self.text.procedures.push(Procedure::default());
        self.process(&model.run, true);
        while let Some(name) = self.processes.get_index(self.text.procedures.len() - 1).cloned() {
            let definition = &model.definitions.processes[&name];
            self.text.procedures.push(Procedure { entry: self.here(), frame: 0 });
            (self.scope, self.locals) = (None, 0);
            for parameter in &definition.parameters {
                let local = self.new_local();
                self.bind(&parameter.name.name, local);
            }
            for monitor in 0..self.patterns.len() {
                let Pattern::Call(callee, args) = &self.patterns[monitor] else { continue };
                if callee.name == name && args.len() <= definition.parameters.len() {
                    let args = (0..args.len() as u32).map(Node::Local).collect();
                    self.emit(Op::Observe { monitor: monitor as u32, args }, &definition.body);
                }
            }
            self.process(&definition.body, true);
        }
    }

    fn functions(&mut self) {
        self.scope = None;
        while let Some(name) = self.functions.get_index(self.text.functions.len()) {
            let function = &self.model.definitions.functions[name];
            self.bound = function.parameters.iter().map(|parameter| Some(parameter.name.name.clone())).collect();
            let body = self.expr(&function.body);
            self.text.functions.push(body);
        }
    }

    /// With `tail`, the code returns; otherwise it runs on into whatever is emitted next.
    fn process(&mut self, process: &Process, tail: bool) {
        let outer = (self.scope, self.locals);
        stacker::maybe_grow(1 << 19, 1 << 22, || self.item(process, tail));
        (self.scope, self.locals) = outer;
    }

    /// Leaves an action's binders in scope.
    fn item(&mut self, process: &Process, tail: bool) {
        let op = match &*process.kind {
            ProcessKind::Sequence(items) if !items.is_empty() => return self.sequence(process, items, tail),
            ProcessKind::Condition { condition, then, otherwise } => {
                return self.condition(process, condition, then, otherwise.as_ref(), tail);
            }
            ProcessKind::Choice(branches) => return self.choice(process, branches, tail),
            ProcessKind::Sum(sum) => return self.sum(process, sum, tail),
            ProcessKind::Call(callee, args) => return self.call(process, &callee.name, args, tail),
            ProcessKind::Parallel(sides) => {
                self.parallel(process, sides);
                None
            }
            ProcessKind::Action(action) => {
                self.action(process, action);
                None
            }
            ProcessKind::Skip | ProcessKind::Tau | ProcessKind::Sequence(_) => Some(Op::Commit),
            ProcessKind::Stop => Some(Op::Stop),
            ProcessKind::Assert(condition) => Some(self.check(condition, Code::Assertion)),
            ProcessKind::Claim(condition) => Some(self.check(condition, Code::PayloadMismatch)),
            ProcessKind::Report(report) => Some(self.report(report)),
            ProcessKind::Unknown(reason) => Some(Op::Unknown(reason.clone())),
            ProcessKind::Hole => Some(Op::Unknown("this part of the future has a syntax error".to_owned())),
        };
        for op in op.into_iter().chain(tail.then_some(Op::Return)) {
            self.emit(op, process);
        }
    }

    fn sequence(&mut self, sequence: &Process, items: &[Process], tail: bool) {
        let outer = self.rest;
        for (position, item) in items.iter().enumerate() {
            self.rest = Some(self.sources.rests.len() as u32);
            self.sources.rests.push(Rest { sequence: sequence.clone(), from: position + 1, outer });
            let tail = tail && items[position + 1..].iter().all(Process::is_skip);
            if matches!(*item.kind, ProcessKind::Action(_)) {
                self.item(item, tail);
            } else {
                self.process(item, tail);
            }
            if tail {
                break;
            }
        }
        self.rest = outer;
    }

    fn condition(&mut self, term: &Process, condition: &Expr, then: &Process, otherwise: Option<&Process>, tail: bool) {
        let unguessed = match otherwise {
            Some(_) if starts_with_report(then) => Some(false),
            Some(otherwise) if starts_with_report(otherwise) => Some(true),
            _ => None,
        };
        let place = if condition.span.is_none() { term.span } else { condition.span };
        let condition = self.expr(condition);
        let branch = self.emit_at(Op::Commit, term, &[place]);
        self.process(then, tail);
        let exit = (!tail).then(|| self.emit(Op::Commit, term));
        self.text.code[branch as usize] = Op::Branch { condition, otherwise: self.here(), unguessed };
        match otherwise {
            Some(otherwise) => self.process(otherwise, tail),
            None => _ = self.emit(Op::Stuck, term),
        }
        self.jump_here(exit);
    }

    fn choice(&mut self, term: &Process, branches: &[Process], tail: bool) {
        let choice = self.emit(Op::Commit, term);
        let (mut entries, mut exits) = (Vec::new(), Vec::new());
        for branch in branches {
            entries.push(self.here());
            self.process(branch, tail);
            exits.extend((!tail).then(|| self.emit(Op::Commit, term)));
        }
        self.text.code[choice as usize] = Op::Choose(entries.into());
        self.jump_here(exits);
    }

    fn parallel(&mut self, term: &Process, sides: &[Process]) {
        let fork = self.emit(Op::Commit, term);
        let outer = self.rest.take();
        let mut entries = Vec::new();
        for side in sides {
            entries.push(self.here());
            self.process(side, false);
            self.emit(Op::EndThread, term);
        }
        self.rest = outer;
        self.text.code[fork as usize] = Op::Fork { sides: entries.into(), join: self.here() };
    }

    fn sum(&mut self, term: &Process, sum: &portent_futures::Sum, tail: bool) {
        let (name, shared) = (sum.variable.name.clone(), sum.shared);
        let (range, local) = (self.range(&sum.range), self.new_local());
        let (ty, untracked) = (sum.ty.clone(), sum.untracked.clone());
        self.emit(Op::Sum(Box::new(Sum { local, name, ty, range, shared, untracked })), term);
        self.bind(&sum.variable.name, local);
        self.process(&sum.body, tail);
    }

    fn call(&mut self, term: &Process, callee: &Name, args: &[Expr], tail: bool) {
        let definition = self.model.definitions.processes.get(callee);
        if definition.is_none_or(|definition| definition.parameters.len() != args.len()) {
            self.emit(Op::Unknown(format!("no process `{callee}` takes {} arguments", args.len())), term);
            return;
        }
        let procedure = self.processes.insert_full(callee.clone()).0 as u32 + 1;
        let args = args.iter().map(|arg| self.expr(arg)).collect();
        let pc = self.emit(Op::Call(Call { procedure, args, tail, repeats: false }), term);
        self.calls.push((self.text.procedures.len() as u32 - 1, pc));
    }

    fn check(&mut self, condition: &Expr, code: Code) -> Op {
        Op::Check { condition: self.expr(condition), code, shown: None }
    }

    fn report(&mut self, report: &portent_futures::Report) -> Op {
        let values = report.values.iter().map(|value| self.expr(value)).collect();
        let related = report.related.iter().map(|other| (self.place(other.span), other.message.clone())).collect();
        let message = report.message.clone();
        Op::Report(Box::new(Report { code: report.code, message, values, related, fatal: report.fatal }))
    }

    fn range(&mut self, range: &Option<(Expr, Expr)>) -> Option<[Node; 2]> {
        range.as_ref().map(|(low, high)| [self.expr(low), self.expr(high)])
    }

    pub fn new_local(&mut self) -> Local {
        self.locals += 1;
        if let Some(procedure) = self.text.procedures.last_mut() {
            procedure.frame = procedure.frame.max(self.locals);
        }
        self.locals - 1
    }

    pub fn bind(&mut self, name: &Name, local: Local) {
        self.text.bindings.push(Binding { name: name.clone(), local, outer: self.scope });
        self.scope = Some(self.text.bindings.len() as u32 - 1);
    }

    pub fn here(&self) -> Pc {
        self.text.code.len() as Pc
    }

    pub fn jump_here(&mut self, jumps: impl IntoIterator<Item = Pc>) {
        for jump in jumps {
            self.text.code[jump as usize] = Op::Jump(self.here());
        }
    }

    pub fn emit(&mut self, op: Op, term: &Process) -> Pc {
        match &*term.kind {
            ProcessKind::Action(action) if !action.calls.is_empty() => self.emit_at(op, term, &action.calls),
            _ => self.emit_at(op, term, &[term.span]),
        }
    }

    fn emit_at(&mut self, op: Op, term: &Process, spans: &[Span]) -> Pc {
        let model = self.model.name.span;
        let places = spans.iter().map(|&span| self.place(if span.is_none() { model } else { span })).collect();
        let callers = term.callers.iter().flat_map(|callers| callers.iter()).map(|&span| self.place(span)).collect();
        self.text.code.push(op);
        self.text.sites.push(Site { places, callers, scope: self.scope });
        self.sources.terms.push((term.clone(), self.rest));
        self.here() - 1
    }

    fn place(&mut self, span: Span) -> Place {
        *self.place_numbers.entry(span).or_insert_with(|| {
            self.places.push(span);
            self.places.len() as Place - 1
        })
    }
}

/// Whether a run that enters it reaches a report at once, or else does nothing.
fn starts_with_report(mut process: &Process) -> bool {
    loop {
        process = match &*process.kind {
            ProcessKind::Report(_) => return true,
            ProcessKind::Sequence(items) if let Some(first) = items.first() => {
                return matches!(*first.kind, ProcessKind::Report(_));
            }
            ProcessKind::Condition { then, otherwise: Some(otherwise), .. } if otherwise.is_skip() => then,
            _ => return false,
        };
    }
}

/// Marks the back edges of a depth-first search of the call graph.
fn mark_repeating_calls(text: &mut Text, calls: &[(u32, Pc)]) {
    let callee = |pc: Pc| if let Op::Call(call) = &text.code[pc as usize] { call.procedure } else { 0 };
    let graph: DiGraph<(), ()> = DiGraph::from_edges(calls.iter().map(|&(caller, pc)| (caller, callee(pc))));
    if calls.is_empty() {
        return;
    }
    let mut finished = vec![0; text.procedures.len()];
    for (order, procedure) in DfsPostOrder::new(&graph, NodeIndex::new(0)).iter(&graph).enumerate() {
        finished[procedure.index()] = order;
    }
    for &(caller, pc) in calls {
        if let Op::Call(call) = &mut text.code[pc as usize] {
            call.repeats = finished[call.procedure as usize] >= finished[caller as usize];
        }
    }
}
