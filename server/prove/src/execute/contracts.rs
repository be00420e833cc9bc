//! Clauses: what they mean here, requiring and assuming them, and the rule for a call with a contract.

use std::rc::Rc;

use portent_futures::{Builtin, Code, Expr, ExprKind, Finding, Process, Span, Type};
use portent_java::{ClassKind, Clause, Contract, JavaType, MethodId, Part, Spec};

use super::Executor;
use super::consume::Demand;
use super::expressions::{default_value, non_null};
use super::havoc::ObjectAccess;
use crate::library::{is_list, is_queue};
use crate::location::{Ghost, Location, element_of};
use crate::logic::terms::{self, Term, builtin};
use crate::logic::{Bindings, IS_NULL, NULL, OLD, RESULT};
use crate::operators::{is_class, is_reference, is_string_literal, term_type};

/// The `Future` of some clauses, with what its names mean.
#[derive(Clone)]
pub struct Promise<'p> {
    pub process: &'p Process,
    pub bindings: Rc<Bindings>,
    pub span: Span,
}

impl<'p> Executor<'_, 'p> {
    /// What the clause's names mean in the current activation.
    fn bind(&mut self, clause: &'p Clause, result: Option<&Term>) -> Bindings {
        let mut bindings = self.read_names(clause, "");
        if looks_back(clause) {
            let (locals, memory) = (*self.activation.entry).clone();
            let now =
                (std::mem::replace(&mut self.state.locals, locals), std::mem::replace(&mut self.state.memory, memory));
            bindings.extend(self.read_names(clause, OLD));
            (self.state.locals, self.state.memory) = now;
        }
        let result_type = &self.program.method(self.activation.method).result;
        result.into_iter().for_each(|result| self.bind_name(clause, &mut bindings, RESULT, result, result_type));
        bindings
    }

    fn read_names(&mut self, clause: &'p Clause, prefix: &str) -> Bindings {
        let mut bindings = Bindings::new();
        for (name, meaning) in &clause.bindings {
            let value = self.meaning(meaning);
            self.bind_name(clause, &mut bindings, &format!("{prefix}{name}"), &value, &meaning.ty);
        }
        bindings
    }

    fn bind_name(&mut self, clause: &Clause, bindings: &mut Bindings, name: &str, value: &Term, ty: &JavaType) {
        if clause.bindings.iter().any(|(own, _)| &**own == NULL) {
            bindings.insert(format!("{IS_NULL}{name}").into(), self.is_null(value, ty));
        }
        let is_missing = if element_of(ty).is_some() { self.is_plainly_null(value) } else { terms::no() };
        bindings.insert(name.into(), terms::conditional(&is_missing, &terms::seq([]), &self.specified(value, ty)));
    }

    /// The cases that [`non_null`] leaves out. A clause cannot throw, so there an array has no elements in them.
    pub(super) fn is_plainly_null(&mut self, value: &Term) -> Term {
        if non_null(value) == *value { terms::no() } else { self.same(value, &terms::int(0)) }
    }

    fn is_null(&mut self, value: &Term, ty: &JavaType) -> Term {
        if matches!(ty, JavaType::Primitive(_)) || is_string_literal(value) {
            return terms::no();
        }
        if is_reference(ty) || is_class(ty, "String") || *ty == JavaType::Null {
            return self.same(value, &terms::int(0));
        }
        // A box has the term of its number, and `null` that of zero.
        let is_null = self.logic.approximation("value", &Type::Boolean, "`null` in a box".into());
        terms::and(&terms::equal(value, &default_value(ty)), &is_null)
    }

    /// Evaluates a Java expression that an annotation names.
    pub(super) fn meaning(&mut self, expr: &'p portent_java::Expr) -> Term {
        let was_specifying = std::mem::replace(&mut self.is_specifying, true);
        let value = self.expression(expr);
        self.is_specifying = was_specifying;
        value
    }

    /// A Java value as annotations see it: an array is a sequence, and a communicator is not an object.
    fn specified(&mut self, value: &Term, ty: &JavaType) -> Term {
        let object = non_null(value);
        let items = match (element_of(ty), ty) {
            (Some(None), JavaType::Array(item)) => (self.elements(None, &object), Some(&**item)),
            (Some(element), JavaType::Array(_)) => return self.elements(element, &object),
            (Some(element), _) => {
                let ((array, start), length) = (self.backing(&object, ty), self.length_of(&object));
                return builtin(Builtin::Slice, [&self.elements(element, &array), &start, &length]);
            }
            (_, JavaType::External(_, items)) if is_list(ty) || is_queue(ty) => {
                (self.read(Location::Items, &object), items.first())
            }
            _ if is_communicator(ty) => return self.handle(value),
            _ if is_class(ty, "Group") => return self.read(Ghost::Members, &object),
            (_, JavaType::Class(class)) if self.program.class(*class).kind == ClassKind::Enum => {
                return self.read(Ghost::Ordinal, &object);
            }
            _ => return value.clone(),
        };
        let is_plain = |ty: &&JavaType| {
            element_of(ty).is_none() && !is_list(ty) && !is_communicator(ty) && term_type(ty) == Type::Int
        };
        match (items.1.filter(|item| !is_plain(item)), terms::items(&items.0)) {
            (None, _) => items.0,
            (Some(item), Some(rows)) if term_type(item) == Type::Int => {
                terms::seq(rows.iter().map(|row| self.specified(row, item)).collect::<Vec<_>>())
            }
            _ => self.unknown_sequence("rows", Type::Any, &terms::length(&items.0)),
        }
    }

    /// Assumes the clauses' conditions, but not their `Future` or `Perm`.
    pub(super) fn assume_clauses(&mut self, clauses: impl IntoIterator<Item = &'p Clause>, result: Option<&Term>) {
        for clause in clauses {
            self.conditions(clause, result).iter().for_each(|(_, fact)| self.assume(fact));
        }
    }

    /// The demand's subject names the clause: "the precondition of `f`".
    pub(super) fn require_clause(&mut self, clause: &'p Clause, result: Option<&Term>, demand: &Demand) {
        self.log_reads(clause);
        self.require_conditions(clause, result, demand);
    }

    /// A thread's code is executed where it starts, so a clause that reads what it writes would see the write too early.
    fn log_reads(&mut self, clause: &'p Clause) {
        if !self.record.threads.are_watched {
            return;
        }
        for (name, meaning) in &clause.bindings {
            let mentions = |own: &&Expr| own.free_variables().contains(name);
            let Some(condition) = clause.conditions().find(mentions) else { continue };
            let mut effects = self.facts.effects_of(self.activation.method, &[Part::Expr(meaning)], &[]);
            effects.accesses.iter_mut().for_each(|access| access.span = condition.span);
            let mut accesses = self.reach(&effects, &self.activation.this.clone(), &self.state.locals.clone()).accesses;
            let contents =
                element_of(&meaning.ty).map(Location::Elements).or(is_list(&meaning.ty).then_some(Location::Items));
            if let Some(location) = contents {
                let container = self.meaning(meaning);
                let (object, _) = self.backing(&container, &meaning.ty);
                accesses.push(ObjectAccess::new(location, Some(&object), false, condition.span));
            }
            accesses.into_iter().for_each(|access| self.log_access(access));
        }
    }

    pub(super) fn require_conditions(&mut self, clause: &'p Clause, result: Option<&Term>, demand: &Demand) {
        let (code, span, what) = (demand.code, demand.span, &demand.subject);
        for (place, goal) in self.conditions(clause, result) {
            let written = self.quote(place);
            self.require(&goal, span, what, |circumstances| {
                let message = format!("{what} may not hold: `{written}` is false {circumstances}");
                Finding::error(code, span, message).with_related(place, "the condition is stated here")
            });
        }
    }

    fn conditions(&mut self, clause: &'p Clause, result: Option<&Term>) -> Vec<(Span, Term)> {
        let written: Vec<&Expr> = clause.conditions().collect();
        if written.is_empty() || self.is_dead() {
            return Vec::new();
        }
        let bindings = self.bind(clause, result);
        written.into_iter().map(|condition| (condition.span, self.logic.evaluate(condition, &bindings))).collect()
    }

    pub(super) fn promise(&mut self, clauses: &'p [Clause], result: Option<&Term>) -> Option<Promise<'p>> {
        let mut futures = futures(clauses);
        let (clause, process, span) = futures.next()?;
        if let Some((.., second)) = futures.next() {
            self.give_up(second, "a second `Future` is not supported here; write `Future(P || Q)`");
        }
        Some(Promise { process, bindings: Rc::new(self.bind(clause, result)), span })
    }

    pub(super) fn require_precondition(&mut self, callee: MethodId, contract: &'p Contract, span: Span) {
        if contract.requires.iter().flat_map(|clause| &clause.conjuncts).any(|spec| matches!(spec, Spec::Pure(_))) {
            self.absorb_claims();
        }
        let what = format!("the precondition of `{}`", self.program.method(callee).name);
        let demand = Demand::new(Code::Precondition, span, what);
        contract.requires.iter().for_each(|clause| self.require_clause(clause, None, &demand));
    }

    pub(super) fn call_by_contract(
        &mut self,
        callee: MethodId,
        contract: &'p Contract,
        this: &Term,
        args: Vec<Option<Term>>,
        span: Span,
    ) -> Term {
        let (method, effects) = (self.program.method(callee), self.facts.effects_with_overrides(callee));
        self.record.relies_on.insert(callee);
        if effects.communicates {
            self.check_running(&method.name, span);
            self.note_blocking(span);
        }
        if effects.waits_for_threads {
            self.note_blocking(span);
        }
        self.check_does_not_wait(callee, span);
        self.check_callee_leaves_buffers(callee, &effects, this, &args, span);
        self.activate(callee, this, args.clone(), |own| {
            own.require_precondition(callee, contract, span);
            own.hand_over_permissions(&contract.requires, span, &format!("`{}`", method.name));
            let locks = own.guarded_locks(&effects, this, &args);
            locks.iter().filter(|lock| !lock.is_made_by(method, this)).for_each(|lock| own.publish(lock, span));
            let before = own.promise(&contract.requires, None);
            if let Some(promise) = &before {
                let demand = Demand::new(Code::FutureMismatch, span, format!("the contract of `{}`", method.name));
                own.note_shared_call(callee, promise, span);
                if contract.leaves_actions() {
                    own.set_aside(promise, &demand);
                    own.havoc_counts_of(promise.process);
                } else {
                    own.consume(promise, &demand);
                }
            }
            own.apply_effects(&effects, this, &args, span);
            let result = own.unknown(&format!("{}()", method.name), &method.result);
            if own.tracks_sharing() {
                own.record.shared.results.push((result.clone(), callee));
            }
            own.take_permissions(&contract.ensures);
            let after = own.promise(&contract.ensures, Some(&result));
            match (&mut own.state.future, after) {
                (Some(future), Some(promise)) => future.prepend(promise.process, &promise.bindings),
                (Some(_), None) if before.is_some() => {
                    let advice = "add `ensures Future(F);`";
                    let name = &method.name;
                    own.give_up(span, format!("the contract of `{name}` does not give the future back; {advice}"));
                }
                _ => {}
            }
            own.assume_clauses(&contract.ensures, Some(&result));
            locks.iter().for_each(|lock| own.assume_unlocked(lock));
            own.may_throw(&effects, span);
            result
        })
    }
}

fn futures(clauses: &[Clause]) -> impl Iterator<Item = (&Clause, &Process, Span)> {
    let specs = clauses.iter().flat_map(|clause| clause.conjuncts.iter().map(move |spec| (clause, spec)));
    specs.filter_map(|(clause, spec)| match spec {
        Spec::Future { process, span, .. } => Some((clause, process, *span)),
        _ => None,
    })
}

fn looks_back(clause: &Clause) -> bool {
    let is_old = |expr: &Expr| expr.any(|part| matches!(*part.kind, ExprKind::Old(_)));
    clause.conditions().any(is_old)
        || clause.futures().any(|process| process.any(&mut |part| part.exprs().into_iter().any(is_old)))
}

pub(super) fn is_communicator(ty: &JavaType) -> bool {
    matches!(ty, JavaType::Mpi(class) if class.to_lowercase().ends_with("comm"))
}
