//! The walk that gathers [`Effects`].

use std::collections::BTreeSet;

use portent_futures::{ActionKind, Collective, Form, Span};
use portent_java::{Expr, ExprKind, External, JavaType, LocalId, MethodId, MethodKind, MpiCall, Part, Stmt, StmtKind};
use portent_mpi::{MpiOp, Role};

use super::{Access, Effects, Facts, Root, Target, clauses_of};
use crate::library::{CallKind, call_kind, is_iterator, may_wait};
use crate::location::{ELEMENTS, Ghost, Location, REQUEST_OUTCOME, is_buffer, possible_elements};
use crate::thresholds::LONGEST_PATH;

/// `None` stands for an object that the code itself creates, which nothing outside it has seen.
type Origin = Option<Target>;

pub struct Collector<'f, 'p> {
    facts: &'f Facts<'p>,
    method: MethodId,
    follows_calls: bool,
    locks: Vec<Target>,
    declared: BTreeSet<LocalId>,
    pub effects: Effects,
}

impl<'f, 'p> Collector<'f, 'p> {
    pub fn new(facts: &'f Facts<'p>, method: MethodId, assigned: BTreeSet<LocalId>, follows_calls: bool) -> Self {
        let effects = Effects { assigned, ..Effects::default() };
        Collector { facts, method, follows_calls, locks: Vec::new(), declared: BTreeSet::new(), effects }
    }

    pub fn visit(&mut self, part: Part<'p>) {
        match part {
            Part::Stmt(statement) => self.statement(statement),
            Part::Expr(expr) => self.expression(expr),
        }
    }

    pub fn own_monitor(&self) -> Target {
        let method = self.facts.program.method(self.method);
        Target::Path(if method.kind == MethodKind::Static { Root::Class(method.class) } else { Root::This }, Vec::new())
    }

    pub fn lock(&mut self, lock: Target, span: Span) {
        self.access(Ghost::Monitor.into(), Some(lock.clone()), false, span);
        self.locks.push(lock);
    }

    fn statement(&mut self, statement: &'p Stmt) {
        self.effects.general |= self.facts.program.direct_effects(Part::Stmt(statement));
        self.effects.has_obligations |=
            !matches!(statement.kind, StmtKind::Assume(_)) && !clauses_of(&statement.kind).is_empty();
        match &statement.kind {
            StmtKind::Unsupported(_) => self.unreadable(),
            StmtKind::Declare(local, _) => _ = self.declared.insert(*local),
            StmtKind::Throw(exception) => self.effects.add_throw(&exception.ty),
            StmtKind::Loop(repeat) => {
                for (_, items) in repeat.each.iter() {
                    self.contents(items, false);
                    for method in self.facts.program.iteration_methods(&items.ty) {
                        self.call(method, &Some(Target::Any), &[]);
                    }
                }
            }
            StmtKind::Synchronized(lock, body) => {
                self.expression(lock);
                self.effects.has_obligations |= matches!(lock.kind, ExprKind::Field(_, field) if self.facts.program.lock_invariant(field).is_some());
                self.lock(self.origin(lock, 0).unwrap_or(Target::Any), lock.span);
                self.statement(body);
                self.locks.pop();
                return;
            }
            _ => {}
        }
        Part::Stmt(statement).for_each_child(&mut |child| self.visit(child));
    }

    fn unreadable(&mut self) {
        self.effects.calls_unknown = true;
        self.effects.has_obligations = true;
    }

    fn expression(&mut self, expr: &'p Expr) {
        self.effects.general |= self.facts.program.direct_effects(Part::Expr(expr));
        match &expr.kind {
            ExprKind::Local(local) => _ = self.effects.leaked.insert(*local),
            ExprKind::Unsupported(_) => self.unreadable(),
            ExprKind::Field(..) | ExprKind::Element(..) | ExprKind::Length(_) => return self.place(expr, false),
            ExprKind::Assign { target, value, .. } => {
                self.place(target, true);
                return self.expression(value);
            }
            ExprKind::Call(call) => {
                let this = Some(Target::Path(Root::This, Vec::new()));
                let receiver = call.receiver.as_ref().map_or(this, |receiver| self.origin(receiver, 0));
                for callee in self.facts.program.targets(call) {
                    self.call(callee, &receiver, &call.args);
                }
                // A lambda may stand behind a method that has no body.
                self.effects.calls_unknown |= !self.facts.lambdas_for(call.method).is_empty();
            }
            ExprKind::New { constructor, args, .. } => {
                self.call(*constructor, &None, args);
                self.facts.program.new_callbacks(expr).into_iter().for_each(|callback| self.call(callback, &None, &[]));
            }
            ExprKind::External(external) => return self.external(external, expr.span),
            ExprKind::Mpi(call) => return self.mpi(call, expr.span),
            _ => {}
        }
        Part::Expr(expr).for_each_child(&mut |child| self.visit(child));
    }

    /// Visits an expression whose object is used on the spot, and so stays where it is.
    fn borrow(&mut self, expr: &'p Expr) {
        if !matches!(expr.kind, ExprKind::Local(_)) {
            self.expression(expr);
        }
    }

    fn operand(&mut self, expr: &'p Expr, is_kept: bool) {
        if is_kept { self.expression(expr) } else { self.borrow(expr) }
    }

    fn place(&mut self, place: &'p Expr, writes: bool) {
        match &place.kind {
            ExprKind::Field(object, field) => {
                object.iter().for_each(|object| self.borrow(object));
                let statics = Some(Target::Path(Root::Statics, Vec::new()));
                let origin = object.as_ref().map_or(statics, |object| self.origin(object, 0));
                if writes || !self.facts.program.field(*field).is_final {
                    self.access(Location::Field(*field), origin, writes, place.span);
                }
            }
            ExprKind::Element(array, index) => {
                self.borrow(array);
                self.expression(index);
                self.contents(array, writes);
            }
            ExprKind::Length(array) => self.borrow(array),
            ExprKind::Local(_) => {}
            _ => self.expression(place),
        }
    }

    /// Of an array, a buffer or a list.
    fn contents(&mut self, container: &Expr, writes: bool) {
        let origin = if is_iterator(&container.ty) { Some(Target::Any) } else { self.origin(container, 0) };
        let Some(target) = origin else { return };
        let (is_through_buffer, span) = (is_buffer(&container.ty), container.span);
        let items = self.facts.may_hold_list(&container.ty).then_some(Location::Items);
        for location in possible_elements(&container.ty).into_iter().map(Location::Elements).chain(items) {
            self.add(Access { location, target: target.clone(), writes, is_through_buffer, locks: Vec::new(), span });
        }
    }

    fn access(&mut self, location: Location, origin: Origin, writes: bool, span: Span) {
        if let Some(target) = origin {
            self.add(Access { location, target, writes, is_through_buffer: false, locks: Vec::new(), span });
        }
    }

    /// Adds it under the locks that are held here, besides its own.
    fn add(&mut self, access: Access) {
        let locks = self.locks.iter().cloned().chain(access.locks).filter(|lock| *lock != Target::Any).collect();
        self.effects.add(Access { locks, ..access });
    }

    fn origin(&self, expr: &Expr, depth: usize) -> Origin {
        match &expr.kind {
            _ if depth > LONGEST_PATH.get() => Some(Target::Any),
            ExprKind::Null | ExprKind::NewArray(_) | ExprKind::ArrayLiteral(_) | ExprKind::New { .. } => None,
            ExprKind::External(external)
                if matches!(call_kind(external), CallKind::NewList | CallKind::NewBuffer | CallKind::CloneArray) =>
            {
                None
            }
            ExprKind::Mpi(call) if call.op == MpiOp::Slice => self.origin(call.arg(Role::Buffer)?, depth + 1),
            ExprKind::Mpi(call) if matches!(call.op, MpiOp::Action(_) | MpiOp::NewBuffer) => None,
            ExprKind::Cast(operand) => self.origin(operand, depth),
            ExprKind::This => Some(Target::Path(Root::This, Vec::new())),
            ExprKind::Field(None, field) => Some(Target::Path(Root::Statics, vec![*field])),
            ExprKind::Field(Some(object), field) => extend(self.origin(object, depth + 1), &[*field]),
            ExprKind::Local(local) if !self.effects.assigned.contains(local) => {
                Some(Target::Path(Root::Local(*local), Vec::new()))
            }
            ExprKind::Local(local) if self.declared.contains(local) => {
                let locals = self.facts.locals(self.method);
                let origin_of =
                    |value: &Option<&Expr>| value.map_or(Some(Target::Any), |value| self.origin(value, depth + 2));
                let mut origins = locals.values(*local).iter().filter_map(origin_of);
                let first = origins.next()?;
                Some(if origins.all(|other| other == first) { first } else { Target::Any })
            }
            _ => Some(Target::Any),
        }
    }

    fn call(&mut self, callee: MethodId, receiver: &Origin, args: &[Expr]) {
        let args: Vec<Origin> = args.iter().filter(|_| self.follows_calls).map(|arg| self.origin(arg, 0)).collect();
        self.call_with(callee, receiver, &args);
    }

    fn call_with(&mut self, callee: MethodId, receiver: &Origin, args: &[Origin]) {
        self.effects.has_obligations |= self.facts.program.contract(callee).is_some();
        if !self.follows_calls {
            return;
        }
        let effects = self.facts.effects(callee);
        self.effects.absorb_flags(&effects);
        if effects.communicates || effects.waits_for_threads {
            self.block(self.facts.program.method(callee).name_span);
        }
        let here = |target: &Target| match target {
            Target::Path(Root::This, fields) => extend(receiver.clone(), fields),
            Target::Path(Root::Local(local), fields) => {
                extend(args.get(local.0 as usize).cloned().unwrap_or(Some(Target::Any)), fields)
            }
            _ => Some(target.clone()),
        };
        for access in &effects.accesses {
            if let Some(target) = here(&access.target) {
                self.add(Access { target, locks: access.locks.iter().filter_map(here).collect(), ..*access });
            }
        }
    }

    /// Notes a wait for another rank or thread on each lock that is held.
    fn block(&mut self, span: Span) {
        self.locks.clone().into_iter().for_each(|lock| self.access(Ghost::Monitor.into(), Some(lock), true, span));
    }

    fn external(&mut self, external: &'p External, span: Span) {
        let kind = call_kind(external);
        let (receiver, args) = (external.receiver.as_ref(), external.args.as_deref().unwrap_or_default());
        let overrides = if kind == CallKind::Invoke { Vec::new() } else { self.facts.program.overrides_of(external) };
        let keeps_nothing =
            matches!(kind, CallKind::Pure | CallKind::Harmless | CallKind::CopyArray | CallKind::CloneArray)
                && !external.behaviour.keeps
                && overrides.is_empty();
        for &method in &overrides {
            self.call(method, &receiver.and_then(|own| self.origin(own, 0)), args);
        }
        for method in self.facts.program.implicit_callees(external) {
            self.call(method, &Some(Target::Any), &[]);
        }
        self.effects.observes_threads |=
            external.behaviour.watches_threads && matches!(kind, CallKind::Other | CallKind::Invoke);
        if may_wait(external) {
            self.effects.waits_for_threads = true;
            if external.behaviour.waits == portent_java::Waits::Indefinitely {
                self.block(span);
            }
        }
        let keeps_receiver = matches!(kind, CallKind::Other | CallKind::Buffer) || !overrides.is_empty();
        receiver.into_iter().for_each(|own| self.operand(own, keeps_receiver));
        args.iter().for_each(|arg| self.operand(arg, !keeps_nothing));
        match kind {
            CallKind::Missing => self.unreadable(),
            CallKind::Buffer if external.member.starts_with("as") => self.effects.has_obligations = true,
            CallKind::Invoke => self.effects.calls_unknown = true,
            CallKind::StartThread => {
                self.effects.starts_threads = true;
                self.effects.has_obligations = true;
                // The body of a thread that is made here has been visited.
                self.effects.calls_unknown |= receiver.is_some_and(|thread| !self.is_made_here(thread));
            }
            CallKind::JoinThread => {
                self.effects.joins_threads = true;
                self.effects.has_obligations = true;
                self.effects.calls_library = true;
                self.block(span);
            }
            CallKind::CopyArray => [(0, false), (2, true)]
                .into_iter()
                .for_each(|(position, writes)| self.contents(&args[position], writes)),
            CallKind::FillArray => self.contents(&args[0], true),
            CallKind::CloneArray | CallKind::ReadList => receiver.into_iter().for_each(|own| self.contents(own, false)),
            CallKind::Buffer
                if &*external.member == "get" && args.iter().all(|arg| matches!(arg.ty, JavaType::Primitive(_))) =>
            {
                receiver.into_iter().for_each(|own| self.contents(own, false));
            }
            CallKind::WriteList | CallKind::Buffer | CallKind::Other => {
                self.effects.calls_library |= kind == CallKind::Other;
                external.operands().for_each(|(operand, is_changed)| self.contents(operand, is_changed));
                let may_run = external.behaviour.runs || external.behaviour.runs_once || external.behaviour.keeps;
                self.effects.calls_unknown |= kind == CallKind::Other
                    && may_run
                    && external.operands().any(|(own, _)| self.is_foreign_function(own));
            }
            _ => {}
        }
    }

    fn is_made_here(&self, thread: &Expr) -> bool {
        match &thread.kind {
            ExprKind::New { .. } | ExprKind::Lambda(_) => true,
            ExprKind::External(external) => {
                call_kind(external) == CallKind::NewThread
                    && !external.args.iter().flatten().any(|arg| self.is_foreign_function(arg))
            }
            ExprKind::Local(local) if self.declared.contains(local) => {
                matches!(self.facts.locals(self.method).values(*local), [Some(value)] if !matches!(value.kind, ExprKind::Local(_)) && self.is_made_here(value))
            }
            _ => false,
        }
    }

    fn is_foreign_function(&self, arg: &Expr) -> bool {
        let is_library_method = matches!(&arg.kind, ExprKind::External(external) if external.member.starts_with("::"));
        self.facts.may_hold_code(&arg.ty) && !is_library_method && !self.is_made_here(arg)
    }

    fn mpi(&mut self, call: &'p MpiCall, span: Span) {
        use ActionKind::{Cancel, Free, Start, StartAll, Test, Wait};
        let kind = if let MpiOp::Action(kind) = call.op { Some(kind) } else { None };
        let is_persistent =
            matches!(kind, Some(ActionKind::Send(_, Form::Persistent) | ActionKind::Recv(Form::Persistent)));
        // MPJ Express overwrites what these send from.
        let overwrites =
            matches!(kind, Some(ActionKind::Collective(Collective::Scatter | Collective::ReduceScatter, _)));
        for (role, arg) in &call.args {
            self.operand(arg, is_persistent || call.op == MpiOp::Slice);
            match role {
                Role::RecvBuffer | Role::Buffer if call.op != MpiOp::Slice => self.contents(arg, true),
                Role::Receiver if call.op == MpiOp::FreeCommunicator => {
                    self.access(Ghost::IsFreed.into(), self.origin(arg, 0), true, span)
                }
                Role::Dims => self.contents(arg, call.op == MpiOp::CartDims),
                Role::SendBuffer => self.contents(arg, overwrites),
                _ => {}
            }
        }
        for method in self.facts.program.operation_methods(call) {
            self.call_with(method, &Some(Target::Any), &vec![None; self.facts.program.method(method).parameters.len()]);
        }
        self.effects.has_obligations |= call.op.communicates();
        if call.op.communicates() && !kind.is_some_and(ActionKind::makes_request) {
            self.block(span);
        }
        let Some(Wait(_) | Test(_) | Start | StartAll | Free | Cancel) = kind else { return };
        let request = call.arg(Role::Receiver).map_or(Some(Target::Any), |request| self.origin(request, 0));
        self.access(Ghost::IsActive.into(), request.clone(), true, span);
        if matches!(kind, Some(Start | StartAll)) {
            REQUEST_OUTCOME.into_iter().for_each(|ghost| self.access(ghost.into(), request.clone(), true, span));
            ELEMENTS
                .into_iter()
                .for_each(|element| self.access(Location::Elements(element), Some(Target::Any), true, span));
        }
    }
}

/// A field of a new object may hold an old one.
fn extend(origin: Origin, more: &[portent_java::FieldId]) -> Origin {
    match origin {
        _ if more.is_empty() => origin,
        Some(Target::Path(root, fields)) if fields.len() + more.len() <= LONGEST_PATH.get() => {
            Some(Target::Path(root, [&fields, more].concat()))
        }
        _ => Some(Target::Any),
    }
}
