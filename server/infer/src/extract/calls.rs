//! Calls of the workspace's methods and lambdas, by inlining.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::Type;
use portent_java::{self as java, Body, Call, ClassId, FieldId, JavaType, Lambda, LocalId, MethodId, MethodKind, Part};
use portent_slice::skeleton::{Inlined, Label, Stmt, StmtKind};

use super::heap::{Kind, Member, ObjectId, Place};
use super::jumps::Role;
use super::recency::Flow;
use super::sharing::Translation;
use super::terms::{self, Term};
use super::value::{Target, Targets, Value, term_type};
use super::{Context, Extractor, Naming};
use crate::thresholds::{DEEPEST_CALL, DEEPEST_LAMBDA};

/// The method, or lambda in it, whose code is being translated.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub context: Context,
    pub method: MethodId,
    pub body: &'a Body,
}

pub(super) struct Activation {
    /// `None` for a lambda.
    pub method: Option<MethodId>,
    context: Context,
    label: Label,
}

impl<'a> Extractor<'a> {
    pub(super) fn call(&mut self, call: &'a Call) -> Value {
        let mut args = self.operands(call.receiver.iter().chain(&call.args));
        let receiver = call.receiver.is_some().then(|| args.remove(0));
        let method = self.program.method(call.method);
        if let Some((receiver, written)) = receiver.as_ref().zip(call.receiver.as_ref())
            && method.kind != MethodKind::Static
        {
            self.check_not_null(receiver, written);
        }
        match receiver {
            Some(receiver) if call.is_virtual => {
                let resolve =
                    |program: &java::Program, class| program.dispatch(class, call.method).or(Some(call.method));
                let default = self.program.body(call.method).map(|_| call.method);
                self.dispatch(&receiver, args.clone(), &method.result, default, resolve)
                    .unwrap_or_else(|| self.unseen_call(call.method, Some(receiver), &args))
            }
            Some(receiver) if method.kind != MethodKind::Static => self.inline(call.method, Some(receiver), args),
            _ => {
                self.initialise(method.class);
                self.inline(call.method, None, args)
            }
        }
    }

    /// A method whose receiver is untracked: a lambda that a library kept may stand behind it.
    fn unseen_call(&mut self, method: MethodId, receiver: Option<Value>, args: &[Value]) -> Value {
        if self.program.may_communicate(method) {
            let call = self.quote(self.span);
            self.unknown(format!("the class of the object in {call} is not known, and it may communicate; make the object with `new` in code that Portent reads"));
        }
        self.hand_over(&receiver.iter().chain(args).collect::<Vec<_>>(), &None);
        args.iter().for_each(|arg| self.havoc(arg, None));
        self.untracked_value(&self.program.method(method).result, None)
    }

    /// Calls the method that a library would call on a lambda or an object: `run`, `accept`, `hasNext`.
    pub(super) fn call_back(&mut self, receiver: &Value, name: &str, args: Vec<Value>, ty: &JavaType) -> Option<Value> {
        let arity = args.len();
        self.dispatch(receiver, args, ty, None, |program, class| program.find_method(class, name, arity))
    }

    /// Runs what the receiver's class selects; `None` if it can be no object that has code of the workspace for it.
    /// A lambda runs `default`, a method of its interface that has a body, when that is what was called.
    pub(super) fn dispatch(
        &mut self,
        receiver: &Value,
        args: Vec<Value>,
        ty: &JavaType,
        default: Option<MethodId>,
        resolve: impl Fn(&java::Program, ClassId) -> Option<MethodId>,
    ) -> Option<Value> {
        let mut callees: BTreeMap<Callee, Vec<ObjectId>> = BTreeMap::new();
        for id in receiver.objects() {
            let callee = match self.object(id).kind {
                Kind::Instance(class) => resolve(self.program, class).map(Callee::Method),
                Kind::Closure => Some(default.map_or(Callee::Closure(id), Callee::Method)),
                _ => None,
            };
            callee.into_iter().for_each(|callee| callees.entry(callee).or_default().push(id));
        }
        if callees.is_empty() {
            return None;
        }
        // Otherwise `null` would count as an object of the last class, and make its calls.
        let communicates =
            |callee: &Callee| matches!(*callee, Callee::Method(own) if self.program.may_communicate(own));
        if callees.len() > 1 && receiver.may_be_null() && callees.keys().any(communicates) {
            self.when(&terms::equal(&receiver.term, &terms::int(0)), Self::stop);
        }
        let mut cases = Vec::new();
        for (callee, objects) in callees {
            let test = terms::any(objects.iter().map(|&id| self.refers_to(&receiver.term, id)));
            cases.push((test, (callee, objects.into_iter().map(Target::Object).collect::<Targets>())));
        }
        Some(self.cases(term_type(ty), cases, |this, (callee, targets)| match callee {
            Callee::Method(method) => {
                this.inline(method, Some(Value { term: receiver.term.clone(), targets }), args.clone())
            }
            Callee::Closure(id) => this.run_closure(id, &receiver.term, args.clone()),
        }))
    }

    pub(super) fn new_instance(
        &mut self,
        class: ClassId,
        constructor: MethodId,
        args: &'a [java::Expr],
        captures: &'a [(FieldId, java::Expr)],
    ) -> Value {
        self.initialise(class);
        let values = self.operands(args.iter().chain(captures.iter().map(|(_, value)| value)));
        let mut args: Vec<_> = values.into_iter().map(|value| self.keep_value(value)).collect();
        let (id, instance) = self.allocate(Kind::Instance(class));
        if args.iter().any(|arg| arg.targets.contains(&Target::Object(id))) {
            self.keep_instances(id);
        }
        for ((field, _), value) in captures.iter().zip(args.split_off(args.len() - captures.len())) {
            self.set_own(id, &instance.term, Member::Declared(*field), value, true);
        }
        self.inline(constructor, Some(instance.clone()), args);
        instance
    }

    pub(super) fn inline(&mut self, id: MethodId, receiver: Option<Value>, args: Vec<Value>) -> Value {
        let method = self.program.method(id);
        if !self.flow.is_reachable() || self.is_exhausted() {
            return Value::default_of(&method.result);
        }
        let args: Vec<_> = args.into_iter().zip(&method.parameters).map(|(arg, ty)| self.convert(arg, ty)).collect();
        if let Some(position) = self.stack.iter().rposition(|activation| activation.method == Some(id))
            && !self.is_other_receiver(position, receiver.as_ref())
        {
            return self.recurse(position, receiver, args);
        }
        let Some(body) = self.program.body(id) else { return self.unseen_call(id, receiver, &args) };
        if self.stack.len() >= DEEPEST_CALL {
            self.unknown(format!(
                "calls are nested more than {DEEPEST_CALL} deep here; give one of these methods a contract"
            ));
            return self.untracked_value(&method.result, None);
        }
        if !self.stack.is_empty() && self.should_summarise(id, receiver.iter().chain(&args)) {
            return self.summarise(id, receiver.iter().chain(&args));
        }
        let (context, has_receiver, n_args) = (self.new_context(Some(id)), receiver.is_some(), args.len());
        let operands: Vec<_> = receiver.into_iter().chain(args).collect();
        let start = self.start_of(id, context, &operands);
        let earlier = start.as_ref().and_then(|start| self.translation_for(id, start));
        let context = earlier.as_ref().map_or(context, Translation::context);
        let caller = std::mem::replace(&mut self.frame, Frame { context, method: id, body });
        let places = parameter_places(context, has_receiver, n_args);
        for (&place, value) in places.iter().zip(operands) {
            self.store(place, value);
        }
        if let Some(translation) = earlier {
            self.call_again(&translation, &places);
            self.frame = caller;
            return self.result(context, &method.result);
        }
        let parameters = places.iter().map(|&place| self.place(place)).collect();
        let (span, first_variable) = (self.span, self.variables.len());
        if self.stack.is_empty() && self.naming != Naming::Everywhere {
            self.assume_arguments(id);
        }
        let declared = if self.stack.is_empty() { None } else { self.declared_future(id) };
        let (label, body) = self.activate(Some(id), |this| {
            let run = |this: &mut Self| this.statement(&body.block);
            if method.is_synchronized { this.synchronized_method(run) } else { run(this) }
        });
        let visible = self.visible();
        let locals = self.locals_of(context, first_variable);
        let name = self.program.qualified_name(id).into();
        let inlined = Inlined { label, method: crate::key_of(id), name, parameters, locals, body, declared, visible };
        let statement = Stmt { kind: StmtKind::Method(Box::new(inlined)), span };
        match start {
            Some(start) => self.offer(id, start, &places, statement),
            None => self.out.push(statement),
        }
        self.frame = caller;
        self.result(context, &method.result)
    }

    pub(super) fn is_running(&self, method: MethodId) -> bool {
        self.stack.iter().any(|activation| activation.method == Some(method))
    }

    pub(super) fn is_active(&self, context: Context) -> bool {
        self.stack.iter().any(|activation| activation.context == context)
    }

    /// The methods that are running, the outermost first. The callers of a shared translation are not known.
    pub(super) fn known_callers(&self) -> Vec<MethodId> {
        let first = self.stack.iter().rposition(|own| self.knowledge.sharing.is_shared(own.context)).unwrap_or(0);
        let mut callers: Vec<_> =
            self.stack[first..].iter().filter_map(|own| own.method).chain([self.frame.method]).collect();
        callers.dedup();
        callers
    }

    /// A wrapper that calls its own method on the object it wraps is no recursion.
    fn is_other_receiver(&self, position: usize, receiver: Option<&Value>) -> bool {
        let own = self.targets(Place::This(self.stack[position].context));
        let n_active = self.stack.iter().filter(|other| other.method == self.stack[position].method).count();
        n_active < 2 && receiver.is_some_and(|receiver| own.is_disjoint(&receiver.targets))
    }

    /// Translates the body of the current frame.
    fn activate(&mut self, method: Option<MethodId>, body: impl FnOnce(&mut Self)) -> (Label, Vec<Stmt>) {
        let context = self.frame.context;
        let is_recursive = self.knowledge.recursive.contains_key(&context);
        let (repeated, n_allocated) = (self.repeats, self.allocated.len());
        self.repeats |= is_recursive || self.knowledge.sharing.is_shared(context);
        self.reenter(context);
        let exit = self.open(Role::Return(context));
        self.stack.push(Activation { method, context, label: self.scopes[exit].label });
        let (body, ()) = self.collect(body);
        self.stack.pop();
        let scope = self.close();
        self.flow.join(&scope.arrivals);
        self.places_of_activation(context).into_iter().for_each(|place| self.vacate(place));
        self.repeats = repeated;
        if let Some(made) = self.knowledge.recursive.get_mut(&context) {
            let n_known = made.len();
            made.extend(&self.allocated[n_allocated..]);
            self.knowledge.changed |= made.len() > n_known;
        }
        (scope.label, body)
    }

    fn places_of_activation(&self, context: Context) -> Vec<Place> {
        let locals = self.places.range(Place::Local(context, LocalId(0))..=Place::Local(context, LocalId(u32::MAX)));
        locals.chain(self.places.get_key_value(&Place::This(context))).map(|(&place, _)| place).collect()
    }

    /// The variables of one activation: its own places, and the temporaries made since `first_variable`.
    fn locals_of(&self, context: Context, first_variable: usize) -> Vec<portent_slice::skeleton::Var> {
        let mut locals: BTreeSet<_> = self.places_of_activation(context).iter().map(|own| self.places[own]).collect();
        if self.knowledge.recursive.contains_key(&context) {
            let made = (first_variable as u32..self.variables.len() as u32).map(portent_slice::skeleton::Var);
            let is_own = |var: &_| self.places_of_variables.get(var).is_none_or(Place::is_of_activation);
            locals.extend(made.filter(|var| is_own(var) && !self.is_global(*var)));
        }
        locals.into_iter().collect()
    }

    pub(super) fn is_global(&self, variable: portent_slice::skeleton::Var) -> bool {
        self.arguments.variables().any(|input| input == variable)
            || self.lifecycle.holds(variable)
            || self.resources.holds(variable)
            || self.inputs.holds(variable)
    }

    fn result(&mut self, context: Context, ty: &JavaType) -> Value {
        if *ty == JavaType::Void {
            return Value::nothing();
        }
        let variable = self.place(Place::Result(context));
        self.variables[variable.0 as usize].ty = term_type(ty);
        let result = self.load(Place::Result(context));
        self.vacate(Place::Result(context));
        self.keep_value(result)
    }

    fn recurse(&mut self, position: usize, receiver: Option<Value>, args: Vec<Value>) -> Value {
        let Activation { method, context, label } = self.stack[position];
        self.knowledge.changed |= !self.knowledge.recursive.contains_key(&context);
        let made = self.knowledge.recursive.entry(context).or_default().clone();
        let places = parameter_places(context, receiver.is_some(), args.len());
        let values: Vec<_> = receiver.into_iter().chain(args).collect();
        let before = self.flow.clone();
        self.flow.forget(Place::is_of_activation);
        for (&place, value) in places.iter().zip(&values) {
            self.add_targets(place, &value.targets);
            self.note_store(place, &value.targets, true);
        }
        self.record_reentry(context, &Flow::default());
        self.scopes.iter_mut().filter(|scope| scope.label == label).for_each(|scope| scope.n_jumps += 1);
        self.flow = before;
        self.emit(StmtKind::Recurse { method: label, args: values.into_iter().map(|value| value.term).collect() });
        made.iter().for_each(|&object| self.flow.age(object));
        let ty = method.map_or(&JavaType::Void, |method| &self.program.method(method).result);
        let result = self.result(context, ty);
        result.objects().into_iter().filter(|id| made.contains(id)).for_each(|id| self.keep_instances(id));
        result
    }

    pub(super) fn closure(&mut self, lambda: &'a Lambda) -> Value {
        let frame = self.frame;
        let mut captured = BTreeSet::new();
        Part::Stmt(&lambda.body).for_each_expr(|expression| match expression.kind {
            java::ExprKind::Local(local) if self.places.contains_key(&Place::Local(frame.context, local)) => {
                captured.insert(Some(local));
            }
            java::ExprKind::This => drop(captured.insert(None)),
            _ => {}
        });
        let (id, closure) = self.allocate(Kind::Closure);
        self.object_mut(id).closure = Some((frame, lambda));
        for local in captured {
            let value = self.load(local.map_or(Place::This(frame.context), |local| Place::Local(frame.context, local)));
            self.set_own(id, &closure.term, local.map_or(CAPTURED_THIS, Member::Captured), value, true);
        }
        closure
    }

    pub(super) fn run_closure(&mut self, id: ObjectId, reference: &Term, args: Vec<Value>) -> Value {
        let Some((frame, lambda)) = self.object(id).closure else { return Value::nothing() };
        if self.stack.iter().filter(|activation| activation.method.is_none()).count() >= DEEPEST_LAMBDA {
            self.unknown("lambdas call each other too deeply here; use a method for the recursion");
            return Value::with(self.untracked(Type::Any, None), Target::Serialised(None));
        }
        let context = self.new_context(None);
        let caller = std::mem::replace(&mut self.frame, Frame { context, ..frame });
        for member in self.object(id).members.clone() {
            let value = self.get_own(id, reference, member);
            match member {
                Member::Captured(local) => self.store(Place::Local(context, local), value),
                _ => self.store(Place::This(context), value),
            }
        }
        lambda.parameters.iter().zip(args).for_each(|(&local, value)| self.store_local(local, value));
        let span = self.span;
        let (label, body) = self.activate(None, |this| this.statement(&lambda.body));
        self.out.push(Stmt { kind: StmtKind::Block(label, body), span });
        self.frame = caller;
        self.result(context, &JavaType::Unknown)
    }
}

const CAPTURED_THIS: Member = Member::Other("self");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Callee {
    Method(MethodId),
    Closure(ObjectId),
}

fn parameter_places(context: Context, has_receiver: bool, n_args: usize) -> Vec<Place> {
    let locals = (0..n_args as u32).map(|position| Place::Local(context, LocalId(position)));
    has_receiver.then_some(Place::This(context)).into_iter().chain(locals).collect()
}
