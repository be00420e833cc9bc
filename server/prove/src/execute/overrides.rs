//! Methods of the workspace that run behind a type of the JDK, an interface, a for-each or a reduction.

use portent_futures::{Assumption, AssumptionKind, Code, Span};
use portent_java::{ClassId, Expr, External, JavaType, Lambda, Local, MethodId};

use super::Executor;
use super::consume::Demand;
use crate::facts::Known;
use crate::future::Frame;
use crate::heap::{Closure, Kind, name_functions};
use crate::library::{CallKind, call_kind};
use crate::logic::terms::{Term, int, yes};

impl<'p> Executor<'_, 'p> {
    /// For a call of a library's method that some class of the workspace overrides.
    pub(super) fn call_override(
        &mut self,
        external: &'p External,
        object: &Term,
        args: &[Term],
        expr: &'p Expr,
    ) -> Term {
        let operands = [std::slice::from_ref(object), args].concat();
        let overrides = self.program.overrides_of(external);
        match self.heap.kind(object) {
            Some(&Kind::Instance(class)) => match self.implementations(class, &overrides)[..] {
                [] => {}
                [only] => return self.call_method(only, object, args, expr.span),
                _ => {
                    return self
                        .give_up(expr.span, format!("which overload of `{}` this runs is not known", external.member));
                }
            },
            None if call_kind(external) != CallKind::Invoke => {
                operands.iter().for_each(|operand| self.escape(operand));
                self.run_unseen(&overrides, true, &format!("`{}`", external.member), expr.span);
                if matches!(call_kind(external), CallKind::ReadList | CallKind::WriteList) {
                    return self.untracked_call(external, &operands, expr);
                }
            }
            _ => {}
        }
        self.library_call(external, &operands, expr)
    }

    /// The `toString`, `equals` and their kin that the call may run. One with a contract cannot be summed up.
    pub(super) fn run_implicit(&mut self, external: &External, span: Span) {
        for method in self.program.implicit_callees(external) {
            let is_specified = self.program.contract(method).is_some() || self.facts.effects(method).has_obligations;
            if is_specified && !self.program.may_communicate(method) {
                let name = self.program.qualified_name(method);
                let message = format!("`{name}` changes nothing that steers communication when a library runs it");
                self.record.assumptions.record(Assumption::new(AssumptionKind::NoSideEffect, span, message));
            } else {
                self.run_unseen(&[method], true, "a library", span);
            }
        }
    }

    /// Those of the methods that an object of this class has.
    fn implementations(&self, class: ClassId, methods: &[MethodId]) -> Vec<MethodId> {
        let is_inherited =
            |method: &&MethodId| self.program.is_subtype(class, &JavaType::Class(self.program.method(**method).class));
        let mut found: Vec<MethodId> =
            methods.iter().filter(is_inherited).filter_map(|method| self.program.dispatch(class, *method)).collect();
        found.sort();
        found.dedup();
        found
    }

    /// If every lambda that may stand behind the method follows the method's future, each is a case of this call.
    pub(super) fn call_some_lambda(&mut self, method: MethodId, object: &Term, args: &[Term], expr: &Expr) -> Term {
        let lambdas = self.facts.lambdas_for(method);
        let is_recursive = lambdas.iter().any(|(_, lambda)| self.tried_lambdas.contains(&lambda.body.span));
        let contract = self.program.contract(method).filter(|own| own.has_future() && !own.is_broken && !is_recursive);
        let Some(contract) = contract else { return self.invoke_unknown(args, &expr.ty, expr.span) };
        let run_any = |this: &mut Self| {
            let mut cases: Vec<_> = lambdas.iter().map(|lambda| (this.logic.coin(), *lambda)).collect();
            cases.last_mut().into_iter().for_each(|last| last.0 = yes());
            this.cases(cases, |this, (owner, lambda)| {
                let closure = this.unknown_closure(owner, lambda);
                this.tried_lambdas.push(lambda.body.span);
                let value = this.call_closure(&closure, args, &expr.ty);
                this.tried_lambdas.pop();
                value
            })
        };
        let (checkpoint, parameters) = (self.checkpoint(), args.iter().cloned().map(Some).collect());
        if let Some(promise) = self.activate(method, object, parameters, |own| own.promise(&contract.requires, None)) {
            let demand = Demand { code: Code::FutureUnfinished, span: expr.span, subject: "the lambda".into() };
            self.on_side(Frame::run(promise.process, &promise.bindings), &demand, "ends", |this| _ = run_any(this));
        }
        let keeps_contract = self.is_clean_since(&checkpoint);
        self.restore(&checkpoint);
        if keeps_contract {
            return run_any(self);
        }
        let name = &self.program.method(method).name;
        self.give_up(
            expr.span,
            format!("a lambda may stand behind `{name}`, and not every one is shown to keep its contract"),
        )
    }

    /// Of what it has captured, only that is known which has one value in the whole program.
    fn unknown_closure(&mut self, method: MethodId, lambda: &'p Lambda) -> Closure<'p> {
        let declared = self.program.body(method).into_iter().flat_map(|body| &body.locals);
        let known = self.facts.settled_locals(method);
        let value = |(local, known): (&Local, _)| match known {
            Some(Known::Value(value)) => Some(name_functions(&mut self.logic, &value)),
            Some(Known::World) => Some(self.heap.world.clone()),
            _ => Some(self.unknown(&local.name, &local.ty)),
        };
        let locals = declared.zip(known).map(value).collect();
        Closure { lambda, method, this: self.heap.unknown_reference(&mut self.logic, "this"), locals }
    }

    /// Any of the methods may run here, any number of times. Only if they `get_objects` can their arguments be the program's.
    pub(super) fn run_unseen(&mut self, methods: &[MethodId], get_objects: bool, subject: &str, span: Span) {
        for &method in methods {
            let (effects, name) =
                (self.facts.effects(method).anywhere(get_objects), self.program.qualified_name(method));
            if self.hides_work(&effects) || self.program.contract(method).is_some() {
                self.give_up(
                    span,
                    format!("{subject} may run `{name}`, which may communicate or has a contract; call that directly"),
                );
                return;
            }
            self.check_does_not_wait(method, span);
            self.trust_to_end(&effects, &format!("`{name}`, which {subject} may run,"), span);
            self.apply_effects(&effects, &int(0), &[], span);
            self.may_throw(&effects, span);
        }
    }
}
