//! Calls: by contract where there is one, and otherwise by reading the callee through.

use std::rc::Rc;

use portent_futures::{AssumptionKind, ExprKind as TermKind, Span, Type};
use portent_java::{Call, ClassId, Expr, FieldId, JavaType, MethodId, MethodKind, Stmt};

use super::Executor;
use super::expressions::{default_value, non_null};
use super::havoc::{Reach, class_monitor};
use super::state::{Activation, Exit, Jump, State};
use crate::facts::Effects;
use crate::heap::{Closure, Kind};
use crate::location::{Ghost, Location};
use crate::logic::terms::{Term, equal, int, no, symbol_name, yes};
use crate::thresholds::{DEEPEST_CALL, DEEPEST_RECURSION, MOST_STATEMENTS_IN_DETAIL};

impl<'p> Executor<'_, 'p> {
    pub(super) fn call(&mut self, call: &'p Call, expr: &'p Expr) -> Term {
        let receiver = match &call.receiver {
            Some(receiver) => non_null(&self.expression(receiver)),
            None => self.activation.this.clone(),
        };
        let args = self.expressions(&call.args);
        match self.program.method(call.method).kind {
            _ if self.is_dead() => int(0),
            MethodKind::Static => self.call_method(call.method, &int(0), &args, expr.span),
            _ if call.is_virtual => {
                self.for_each_object(&receiver, &mut |this, object| this.dispatch(call, object, &args, expr))
            }
            _ => self.call_method(call.method, &receiver, &args, expr.span),
        }
    }

    /// Splits a reference that is one of several objects into its cases.
    pub(super) fn for_each_object(&mut self, reference: &Term, case: &mut dyn FnMut(&mut Self, &Term) -> Term) -> Term {
        let defined = self.logic.definition(reference).filter(|value| matches!(*value.kind, TermKind::Conditional(..)));
        let reference = non_null(defined.unwrap_or(reference));
        let TermKind::Conditional(condition, then, otherwise) = &*reference.kind else { return case(self, &reference) };
        self.cases(vec![(condition.clone(), then), (yes(), otherwise)], |this, object| {
            this.for_each_object(object, case)
        })
    }

    fn dispatch(&mut self, call: &'p Call, object: &Term, args: &[Term], expr: &'p Expr) -> Term {
        let is_abstract = self.program.body(call.method).is_none();
        match self.heap.kind(object).cloned() {
            Some(Kind::Instance(class)) => {
                let method = self.program.dispatch(class, call.method).unwrap_or(call.method);
                return self.call_method(method, object, args, expr.span);
            }
            Some(Kind::Closure(closure)) if is_abstract => return self.call_closure(&closure, args, &expr.ty),
            _ => {}
        }
        let targets = self.program.targets(call);
        let may_be_lambda = !self.facts.lambdas_for(call.method).is_empty();
        if !may_be_lambda && !targets.iter().any(|target| self.facts.is_read_through(*target)) {
            self.record.relies_on.extend(targets);
            return self.call_method(call.method, object, args, expr.span);
        }
        let which = TermKind::Opaque(symbol_name("override", call.method.0, &Type::Int), vec![object.clone()]);
        let which = self.logic.define("class", &Type::Int, which.into());
        let bodies = targets.into_iter().filter(|target| self.program.body(*target).is_some());
        let mut cases: Vec<_> = bodies.zip(0..).map(|(target, nth)| (equal(&which, &int(nth)), Some(target))).collect();
        match cases.last_mut() {
            Some(last) if !may_be_lambda => last.0 = yes(),
            _ => cases.push((yes(), None)),
        }
        self.cases(cases, |this, target| match target {
            None if may_be_lambda => this.call_some_lambda(call.method, object, args, expr),
            _ => this.call_method(target.unwrap_or(call.method), object, args, expr.span),
        })
    }

    /// A call of `run`, `apply` or the like on a value of a type from outside the workspace.
    pub(super) fn invoke(
        &mut self,
        function: &Term,
        member: &str,
        args: &[Term],
        result: &JavaType,
        span: Span,
    ) -> Term {
        self.for_each_object(function, &mut |this, object| {
            let value = match this.heap.kind(object).cloned() {
                Some(Kind::Closure(closure)) => Some(this.call_closure(&closure, args, result)),
                Some(Kind::Thread(target)) => Some(this.invoke(&target, member, args, result, span)),
                Some(Kind::Instance(class)) => this
                    .program
                    .find_method(class, member, args.len())
                    .map(|method| this.call_method(method, object, args, span)),
                _ => None,
            };
            let value = value
                .unwrap_or_else(|| this.invoke_unknown(&[args, std::slice::from_ref(object)].concat(), result, span));
            this.coerce(value, result)
        })
    }

    pub(super) fn invoke_unknown(&mut self, args: &[Term], result: &JavaType, span: Span) -> Term {
        if self.facts.callback_effects().has_obligations {
            return self.give_up(span, "which function this calls is not known, and some of the program's lambdas communicate or have contracts");
        }
        args.iter().for_each(|arg| self.escape(arg));
        self.trust_to_end(self.facts.callback_effects(), "the function that is called here", span);
        self.log_reach(&Reach::everything(), span);
        self.havoc(&Reach::everything());
        self.throw_any(&self.facts.callback_effects().throws, span);
        self.unknown("result", result)
    }

    pub(super) fn call_closure(&mut self, closure: &Closure<'p>, args: &[Term], result: &JavaType) -> Term {
        if self.activation.depth > DEEPEST_CALL {
            return self.give_up(closure.lambda.body.span, "this lambda calls itself");
        }
        let n_callers = self.callers.len();
        self.callers.extend((closure.method != self.root).then_some(closure.method));
        let value = self.activate(closure.method, &closure.this, closure.locals.clone(), |this| {
            for (parameter, arg) in closure.lambda.parameters.iter().zip(args) {
                this.assign_local(*parameter, arg.clone());
            }
            this.statement(&closure.lambda.body);
            this.collect_returns(result)
        });
        self.callers.truncate(n_callers);
        value
    }

    pub(super) fn new_object(
        &mut self,
        class: ClassId,
        constructor: MethodId,
        args: &'p [Expr],
        captures: &'p [(FieldId, Expr)],
        span: Span,
    ) -> Term {
        let object = self.heap.allocate(&mut self.logic, &self.program.class(class).name, Kind::Instance(class));
        for id in self.program.lineage(class).iter().flat_map(|owner| &self.program.class(*owner).fields) {
            if !self.program.field(*id).is_static {
                self.write(Location::Field(*id), &object, default_value(&self.program.field(*id).ty));
            }
        }
        self.write(Ghost::IsRunning, &object, no());
        for (field, value) in captures {
            let value = self.expression(value);
            self.store_field(*field, &object, value, span);
        }
        let args = self.expressions(args);
        self.call_method(constructor, &object, &args, span);
        object
    }

    pub(super) fn call_method(&mut self, callee: MethodId, this: &Term, args: &[Term], span: Span) -> Term {
        let (method, contract) = (self.program.method(callee), self.program.contract(callee));
        let args: Vec<Option<Term>> =
            args.iter().zip(&method.parameters).map(|(arg, ty)| Some(self.coerce(arg.clone(), ty))).collect();
        let (effects, name) = (self.facts.effects(callee), &method.name);
        let depth = self.callers.iter().filter(|caller| **caller == callee).count();
        let is_free = self.state.future.is_none() && !effects.initialises && !effects.finalizes;
        let is_opened = depth == 0 && self.opened.contains(&callee);
        match contract {
            _ if self.is_dead() => return int(0),
            Some(contract) if contract.is_broken => {
                return self.give_up(span, format!("the contract of `{name}` has an error"));
            }
            Some(contract) if is_free || !self.facts.is_read_through(callee) && !is_opened => {
                if !effects.communicates && self.program.reachable(callee).contains(&self.root) {
                    self.trust(AssumptionKind::LoopEnds, span, format!("this call of `{name}` ends"));
                }
                return self.call_by_contract(callee, contract, this, args, span);
            }
            _ => {}
        }
        let Some(body) = self.program.body(callee) else {
            return self.give_up(span, format!("`{name}` has neither a body nor a contract with a future"));
        };
        let is_costly = depth > 0 || self.n_statements > MOST_STATEMENTS_IN_DETAIL.get();
        if is_costly && contract.is_none() && !self.hides_work(&effects) {
            self.check_does_not_wait(callee, span);
            self.trust_to_end(&effects, &format!("this call of `{name}`"), span);
            self.apply_effects(&effects, this, &args, span);
            self.may_throw(&effects, span);
            return self.unknown(&format!("{name}()"), &method.result);
        }
        if depth >= DEEPEST_RECURSION || self.activation.depth > DEEPEST_CALL || depth > 0 && !self.is_reachable() {
            let reason = format!("`{name}` is recursive, or called too deeply, so it needs a contract with a future");
            return self.give_up(span, reason);
        }
        if depth > 0 {
            self.check_does_not_wait(callee, span);
        }
        self.callers.push(callee);
        let value = self.activate(callee, this, args, |own| {
            contract.iter().for_each(|contract| own.require_precondition(callee, contract, span));
            own.run_locked(callee, &body.block);
            let result = own.collect_returns(&method.result);
            if let Some(contract) = contract {
                own.record.relies_on.insert(callee);
                own.state.locals = own.activation.entry.0.clone();
                own.assume_clauses(&contract.ensures, Some(&result));
            }
            result
        });
        self.callers.pop();
        value
    }

    /// Runs a method's body, with its lock held if it is `synchronized`.
    pub(super) fn run_locked(&mut self, method: MethodId, block: &'p Stmt) {
        let method = self.program.method(method);
        let monitor =
            if method.kind == MethodKind::Static { class_monitor(method.class) } else { self.activation.this.clone() };
        if method.is_synchronized {
            self.synchronized(&monitor, None, method.name_span, block)
        } else {
            self.statement(block)
        }
    }

    fn collect_returns(&mut self, result: &JavaType) -> Term {
        let returns: Vec<Exit> = self.activation.exits.extract_if(.., |exit| exit.jump == Jump::Return).collect();
        let returns = returns.into_iter().map(|exit| Exit { value: self.coerce(exit.value, result), ..exit }).collect();
        self.merge_exits(returns, default_value(result))
    }

    /// Runs `body` with other variables. Exceptions that leave it are thrown on in the caller.
    pub(super) fn activate<T>(
        &mut self,
        method: MethodId,
        this: &Term,
        locals: Vec<Option<Term>>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (entry, depth) = (Rc::new((locals.clone(), self.state.memory)), self.activation.depth + 1);
        let callee = Activation { entry, depth, ..Activation::new(method, this.clone()) };
        let caller = std::mem::replace(&mut self.activation, callee);
        let callers_locals = std::mem::replace(&mut self.state.locals, locals);
        let result = body(self);
        let callee = std::mem::replace(&mut self.activation, caller);
        let in_caller = |exit: Exit| Exit { state: State { locals: callers_locals.clone(), ..exit.state }, ..exit };
        self.activation.exits.extend(callee.exits.into_iter().map(in_caller));
        self.state.locals = callers_locals;
        result
    }

    /// For code that is not executed step by step.
    pub(super) fn trust_to_end(&mut self, effects: &Effects, subject: &str, span: Span) {
        if effects.may_not_end || effects.calls_unknown && self.facts.callback_effects().may_not_end {
            self.trust(AssumptionKind::LoopEnds, span, format!("{subject} ends"));
        }
    }

    /// Havocs what a callee may write.
    pub(super) fn apply_effects(&mut self, effects: &Effects, this: &Term, args: &[Option<Term>], span: Span) {
        args.iter().flatten().chain([this]).for_each(|arg| self.escape(arg));
        let reach = self.reach(effects, this, args);
        self.log_reach(&reach, span);
        self.havoc(&reach);
    }

    pub(super) fn may_throw(&mut self, effects: &Effects, span: Span) {
        self.throw_any(&self.facts.throws(effects), span);
        if effects.calls_library {
            self.throw_from_callbacks(span);
        }
    }

    /// A library may run a function that it was given before.
    pub(super) fn throw_from_callbacks(&mut self, span: Span) {
        self.throw_any(&self.record.callback_throws.clone(), span);
    }

    pub(super) fn throw_any(&mut self, throws: &[JavaType], span: Span) {
        for thrown in throws {
            let throws = self.logic.coin();
            let returned = self.split(&throws);
            let exception = self.unknown("exception", thrown);
            self.jump(Jump::Throw(thrown.clone()), exception, span);
            self.state = returned;
        }
    }
}
