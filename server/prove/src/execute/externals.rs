//! Calls of the JDK and of other libraries.

use portent_futures::{Span, Type};
use portent_java::{ClassKind, Expr, ExprKind, External, JavaType, Part, Waits};

use super::Executor;
use super::expressions::non_null;
use super::havoc::Reach;
use crate::heap::{Kind, name_functions};
use crate::library::{CallKind, call_kind, listed_constants, may_wait};
use crate::location::{Ghost, Location};
use crate::logic::terms::{Term, int, seq, sequence_of, within};
use crate::operators::pure_call;

impl<'p> Executor<'_, 'p> {
    pub(super) fn external(&mut self, external: &'p External, expr: &'p Expr) -> Term {
        let written = external.args.as_deref().unwrap_or_default();
        let operands = self.expressions(external.receiver.iter().chain(written));
        match operands.split_first().filter(|_| external.receiver.is_some()) {
            Some((receiver, args)) if !self.is_dead() && !self.program.overrides_of(external).is_empty() => self
                .for_each_object(receiver, &mut |this, object| {
                    let value = this.call_override(external, object, args, expr);
                    this.coerce(value, &expr.ty)
                }),
            _ => self.library_call(external, &operands, expr),
        }
    }

    pub(super) fn library_call(&mut self, external: &'p External, operands: &[Term], expr: &'p Expr) -> Term {
        let written = external.args.as_deref().unwrap_or_default();
        let (receiver, args) = operands.split_at(external.receiver.iter().len());
        if may_wait(external) {
            if external.behaviour.waits == Waits::Indefinitely {
                self.note_blocking(expr.span);
            }
            self.wait_for_threads(&format!("`{}`", external.member), expr.span);
        }
        let (span, nothing) = (expr.span, int(0));
        self.run_implicit(external, span);
        let receiver = receiver.first().unwrap_or(&nothing);
        let known = match call_kind(external) {
            _ if self.is_dead() => Some(int(0)),
            CallKind::Pure => Some(name_functions(&mut self.logic, &pure_call(external, operands, &expr.ty))),
            CallKind::Harmless => {
                self.enum_values(expr).or_else(|| Some(self.harmless(external, receiver, args, expr)))
            }
            CallKind::Exit => Some(self.end_run()),
            CallKind::Missing => Some(self.give_up(
                span,
                format!("the source of `{}` is missing, and `{}` may communicate", external.class, external.member),
            )),
            CallKind::Ordinal => Some(self.read(Ghost::Ordinal, &non_null(receiver))),
            CallKind::CloneArray => external.receiver.as_ref().map(|array| self.clone_array(receiver, &array.ty, span)),
            CallKind::CopyArray => {
                self.copy_array(written, args, span);
                Some(int(0))
            }
            CallKind::FillArray => {
                self.fill_array(&args[0], &written[0].ty, args[1].clone(), span);
                Some(int(0))
            }
            CallKind::NewList if external.receiver.is_none() => {
                let items = self.initial_items(external, args);
                let items = items.unwrap_or_else(|| self.logic.fresh("items", &sequence_of(Type::Int)));
                Some(self.list_of(items))
            }
            CallKind::ListOf if written.iter().all(|arg| !matches!(arg.ty, JavaType::Array(_))) => {
                let items: Vec<Term> = args.iter().map(|arg| self.storable(arg.clone(), &expr.ty)).collect();
                Some(self.list_of(seq(items)))
            }
            CallKind::ReadList | CallKind::WriteList => self.list_call(external, receiver, args, expr),
            CallKind::NewBuffer => Some(self.new_buffer(&expr.ty, &args[0], &*external.member != "allocateDirect")),
            CallKind::Buffer if external.member.starts_with("as") => Some(self.view_of_bytes(external, expr)),
            CallKind::Buffer => self.buffer_call(external, receiver, args, expr),
            CallKind::NewThread => Some(self.new_thread(external, receiver, args)),
            CallKind::StartThread => Some(self.start_thread(receiver, span)),
            CallKind::JoinThread => Some(self.join_thread(receiver, span)),
            CallKind::Invoke => Some(self.invoke(receiver, &external.member, args, &expr.ty, span)),
            CallKind::Other => self.queue_call(external, receiver, args, expr),
            CallKind::NewList | CallKind::ListOf => None,
        };
        known.unwrap_or_else(|| self.untracked_call(external, operands, expr))
    }

    fn enum_values(&mut self, call: &Expr) -> Option<Term> {
        let constants = listed_constants(self.program, call)?;
        let objects = constants.iter().map(|own| self.read(Location::Field(*own), &int(0))).collect();
        Some(self.array_literal(&call.ty, objects))
    }

    fn harmless(&mut self, external: &External, receiver: &Term, args: &[Term], expr: &Expr) -> Term {
        let is_enum =
            |ty: &JavaType| ty.as_class().is_some_and(|class| self.program.class(class).kind == ClassKind::Enum);
        match (&*external.member, args) {
            ("requireNonNull", [value, ..]) => value.clone(),
            ("equals", [other]) if external.receiver.as_ref().is_some_and(|own| is_enum(&own.ty)) => {
                self.same(receiver, other)
            }
            ("nextInt", [_] | [_, _])
                if matches!(&*external.class, "Random" | "SplittableRandom" | "ThreadLocalRandom" | "SecureRandom") =>
            {
                let value = self.logic.fresh("nextInt()", &Type::Int);
                let (low, high) = if let [low, high] = args { (low.clone(), high) } else { (int(0), &args[0]) };
                self.logic.assume(&self.state.path, &within(&low, &value, high));
                value
            }
            _ => self.unknown(&format!("{}()", external.member), &expr.ty),
        }
    }

    /// `asIntBuffer` and its kin, which are followed only where the bytes have no other name.
    fn view_of_bytes(&mut self, external: &External, expr: &Expr) -> Term {
        let mut bytes = external.receiver.as_ref();
        while let Some(ExprKind::External(step)) = bytes.map(|own| &own.kind) {
            if call_kind(step) == CallKind::NewBuffer {
                let capacity = self.logic.fresh("capacity", &Type::Int);
                return self.new_buffer(&expr.ty, &capacity, &*step.member != "allocateDirect");
            }
            bytes = step.receiver.as_ref();
        }
        self.give_up(expr.span, format!("`{}` gives a buffer a second view, which is not modelled", external.member))
    }

    /// As the table says, the library may change the arrays and lists that it gets, and call the functions now or later.
    pub(super) fn untracked_call(&mut self, external: &'p External, operands: &[Term], expr: &'p Expr) -> Term {
        let own = external.behaviour;
        for ((operand, is_changed), value) in external.operands().zip(operands) {
            self.escape(value);
            if own.runs || own.runs_once || own.keeps {
                self.hand_over(external, operand, value);
            }
            if is_changed {
                self.havoc_contents(value, &operand.ty, expr.span);
            }
        }
        self.run_callbacks();
        self.throw_from_callbacks(expr.span);
        if JavaType::named(&external.class).is_jdk_subtype("Future") && !self.record.callback_throws.is_empty() {
            self.throw_any(&["ExecutionException", "CompletionException"].map(JavaType::named), expr.span);
        }
        self.unknown(&format!("{}()", external.member), &expr.ty)
    }

    fn hand_over(&mut self, external: &External, operand: &'p Expr, value: &Term) {
        let is_library_method = matches!(&operand.kind, ExprKind::External(inner) if inner.member.starts_with("::"));
        match (self.heap.kind(value).cloned(), &operand.ty) {
            (Some(Kind::Closure(closure)), _) => {
                let body = Part::Stmt(&closure.lambda.body);
                let effects = self.facts.effects_of(closure.method, &[body], &closure.lambda.parameters);
                if self.hides_work(&effects) {
                    self.refuse_callback(external, operand.span);
                }
                if effects.waits_for_threads
                    || self.record.threads.are_watched && self.facts.may_poll_in(closure.method, &closure.lambda.body)
                {
                    self.wait_for_threads("this function", operand.span);
                }
                self.trust_to_end(&effects, "this function", operand.span);
                let reach = self.reach(&effects, &closure.this, &closure.locals);
                self.add_callback(reach, &self.facts.throws(&effects));
            }
            _ if self.facts.may_hold_code(&operand.ty) && !is_library_method => {
                self.hand_over_unknown(external, operand.span)
            }
            _ => {}
        }
    }

    fn hand_over_unknown(&mut self, external: &External, span: Span) {
        if self.facts.callback_effects().has_obligations {
            self.refuse_callback(external, span);
        }
        self.wait_for_threads("this function", span);
        self.trust_to_end(self.facts.callback_effects(), "this function", span);
        self.add_callback(Reach::everything(), &self.facts.callback_effects().throws);
    }

    fn add_callback(&mut self, reach: Reach, throws: &[JavaType]) {
        self.record.callbacks.push(reach);
        let known = &mut self.record.callback_throws;
        throws.iter().for_each(|thrown| known.extend((!known.contains(thrown)).then(|| thrown.clone())));
    }

    fn refuse_callback(&mut self, external: &External, span: Span) {
        let method = &external.member;
        self.give_up(span, format!("`{method}` is given code that may communicate or has a contract, and when it runs that is not modelled; use a loop or a `Thread`"));
    }

    /// `System.exit`, which owes nothing.
    pub(super) fn end_run(&mut self) -> Term {
        self.record_choices(true);
        self.kill();
        int(0)
    }
}
