//! The method being proved: from its precondition, through its body, to its postcondition.

use portent_futures::{AssumptionKind, Code, Finding, Severity, Span};
use portent_java::{Clause, Contract, JavaType, LocalId, MethodId, MethodKind, Spec};
use portent_mpi::{BEFORE_INIT, FINALIZED};

use super::Executor;
use super::consume::Demand;
use super::state::{Exit, Jump};
use crate::dependencies::Footprint;
use crate::future::Future;
use crate::heap::name_functions;
use crate::logic::Sharing;
use crate::logic::terms::{Term, equal, int, not};
use crate::operators;

impl<'p> Executor<'_, 'p> {
    pub(super) fn prove_root(&mut self) {
        let (contract, effects) = (self.program.contract(self.root), self.facts.effects(self.root));
        if let Some(broken) = contract.filter(|contract| contract.is_broken) {
            return self.note_undecided(broken.span, "the contract, or a declaration that it uses, has an error");
        }
        let footprint = Footprint::new(self.facts, self.root);
        let overridden = self.program.overridden(self.root).into_iter();
        let overridden = overridden.filter_map(|method| Some((method, self.program.contract(method)?)));
        let overridden: Vec<_> =
            overridden.filter(|(_, theirs)| contract.is_some_and(|own| own.span != theirs.span)).collect();
        let promises_nothing = contract.is_none_or(|own| !own.has_future() && own.ensures.is_empty());
        if promises_nothing && overridden.is_empty() && !footprint.has_annotations {
            return;
        }
        self.shared_sites = self.facts.shared_sites(self.root);
        if self.tracks_sharing() {
            let invariants = footprint.bodies.iter().flat_map(|method| self.facts.body_clauses(*method));
            self.shared_sites.extend(self.facts.shared_sites_in(invariants));
        }
        if let Some(reason) = self.facts.intruding_initialiser(self.root, &footprint.fields) {
            self.note_undecided(Span::NONE, reason);
        }
        for class in self.facts.doubtful_initialisers(self.root) {
            let message = format!("the static initialiser of `{class}` changes nothing that this method uses");
            self.trust(AssumptionKind::NoSideEffect, self.program.method(self.root).name_span, message);
        }
        self.initialise_classes(&footprint.classes);
        self.record.threads.are_watched = effects.starts_threads;
        if effects.initialises || self.is_main() && self.record.undecided.is_empty() {
            self.state.phase = int(BEFORE_INIT);
        }
        let (start, n_assumptions) = (self.state.clone(), self.logic.assumptions.len());
        if let Some(body) = self.program.body(self.root) {
            self.enter(contract);
            self.run_locked(self.root, &body.block);
            self.jump(Jump::Return, int(0), Span { start: body.block.span.end.saturating_sub(1), ..body.block.span });
            self.leave(contract);
        }
        for (method, theirs) in overridden {
            self.state = start.clone();
            self.logic.assumptions.truncate(n_assumptions);
            self.prove_refinement(method, theirs);
        }
    }

    pub(super) fn is_main(&self) -> bool {
        self.program.is_main(self.root)
    }

    /// An override with a contract of its own must do for any caller that knows only the contract that it overrides.
    fn prove_refinement(&mut self, overridden: MethodId, theirs: &'p Contract) {
        let (Some(own), span) = (self.program.contract(self.root), self.program.method(self.root).name_span) else {
            return;
        };
        let (n_findings, name) = (self.record.findings.len(), self.program.qualified_name(overridden));
        if theirs.is_broken || theirs.has_future() && self.facts.is_read_through(self.root) {
            return self.note_undecided(
                span,
                format!("that this satisfies the contract of `{name}` is not shown: both need a future, and no errors"),
            );
        }
        self.enter(Some(theirs));
        let result =
            self.call_by_contract(self.root, own, &self.activation.this.clone(), self.state.locals.clone(), span);
        self.jump(Jump::Return, result, span);
        self.leave(Some(theirs));
        for finding in &mut self.record.findings[n_findings..] {
            finding.message = format!("this overrides `{name}`, and must satisfy its contract: {}", finding.message);
        }
    }

    fn enter(&mut self, contract: Option<&'p Contract>) {
        let method = self.program.method(self.root);
        if matches!(method.kind, MethodKind::Instance | MethodKind::Constructor) {
            self.activation.this = self.heap.unknown_reference(&mut self.logic, "this");
            self.logic.state_truth(&self.activation.this, not(&equal(&self.activation.this, &int(0))));
        }
        for (position, ty) in method.parameters.iter().enumerate() {
            let local = LocalId(position as u32);
            let value = if self.is_main() { self.arguments(false) } else { self.unknown(self.local_name(local), ty) };
            if self.tracks_sharing()
                && self.facts.passed_as(self.root, position).is_some_and(|passed| self.logic.is_shared(&passed))
            {
                self.logic.set_sharing(&value, Sharing::Shared);
            }
            self.set_local(local, value);
        }
        self.activation.entry = (self.state.locals.clone(), self.state.memory).into();
        let requires = contract.map_or(&[][..], |contract| &contract.requires);
        self.assume_clauses(requires, None);
        self.open_ledger(requires);
        if let Some(promise) = self.promise(requires, None) {
            let mut future = Future::of(Vec::new());
            future.prepend(promise.process, &promise.bindings);
            (self.state.future, self.future_clause) = (Some(future), promise.span);
            self.promised = Some(promise);
        }
    }

    pub(super) fn arguments(&mut self, are_users: bool) -> Term {
        let (elements, length) = operators::arguments(self.library, are_users);
        let (elements, length) = (name_functions(&mut self.logic, &elements), name_functions(&mut self.logic, &length));
        self.array_of(None, &length, elements)
    }

    /// Checks each way out on its own, so that a finding stands at the `return` that is to blame.
    fn leave(&mut self, contract: Option<&'p Contract>) {
        let (method, effects) = (self.program.method(self.root), self.facts.effects(self.root));
        let has_returned = self.activation.exits.iter().any(|exit| exit.jump == Jump::Return);
        for Exit { jump, state, value, span } in std::mem::take(&mut self.activation.exits) {
            self.state = state;
            let (doing, result) = match &jump {
                Jump::Throw(thrown) if self.is_main() || !self.facts.may_be_caught(self.root, thrown) => {
                    self.end_run();
                    continue;
                }
                Jump::Throw(_) => (
                    "throws an exception that may be caught, or that ends a thread,",
                    self.unknown("result", &method.result),
                ),
                _ => ("returns", self.coerce(value, &method.result)),
            };
            if jump == Jump::Return && method.result != JavaType::Void {
                self.perform_return(&result, span);
            }
            self.require_postcondition(contract.map_or(&[], |contract| &contract.ensures), &result, doing, span);
            self.check_finalized(span);
            if !self.is_main() {
                self.lose_sight_of_requests(&[]);
            }
        }
        if self.is_main() && self.state.future.is_some() && has_returned && effects.initialises && !effects.finalizes {
            let message = "`main` never calls `MPI.Finalize()`, so messages may be lost as ranks end; call it last";
            self.report(Finding::new(Severity::Warning, Code::Lifecycle, method.name_span, message));
        }
        contract.into_iter().for_each(|contract| self.check_contract_shape(contract));
        self.check_shared_choices();
    }

    fn require_postcondition(&mut self, ensures: &'p [Clause], result: &Term, doing: &str, span: Span) {
        let name = &self.program.method(self.root).name;
        let postcondition = Demand::new(Code::Postcondition, span, format!("the postcondition of `{name}`"));
        self.check_threads_are_joined(span);
        // In a postcondition, a parameter means its value at the start.
        let parameters = self.activation.entry.0.clone();
        let locals = std::mem::replace(&mut self.state.locals, parameters.clone());
        let promise = self.promise(ensures, Some(result));
        self.state.locals = locals;
        promise.iter().for_each(|promise| self.set_aside(promise, &postcondition));
        let demand = Demand { code: Code::FutureUnfinished, span, subject: format!("`{name}`") };
        self.require_done(&demand, doing);
        self.record_choices(true);
        self.note_return();
        self.state.locals = parameters;
        ensures.iter().for_each(|clause| self.require_clause(clause, Some(result), &postcondition));
        self.close_ledger(ensures, span);
    }

    /// A caller gets back the `F` that it gave, so the postcondition must not lose or invent it.
    fn check_contract_shape(&mut self, contract: &Contract) {
        if self.is_main() && contract.leaves_actions() {
            self.note_undecided(contract.span, "`main` has no caller to leave a future to; write `ensures Future(F);`");
        }
        let ends_in_rest = |clauses: &[Clause]| {
            let mut specs = clauses.iter().flat_map(|clause| &clause.conjuncts);
            specs.find_map(|spec| if let Spec::Future { continues, .. } = spec { Some(*continues) } else { None })
        };
        if ends_in_rest(&contract.ensures).is_some_and(|after| ends_in_rest(&contract.requires) != Some(after)) {
            self.note_undecided(
                contract.span,
                "`requires` and `ensures` must both have a `Future`, and both or neither must end in `F`",
            );
        }
    }

    fn check_finalized(&mut self, span: Span) {
        let Some(call) = self.record.finalize.filter(|_| self.is_main() && self.state.future.is_some()) else { return };
        self.require(&equal(&self.state.phase, &int(FINALIZED)), span, "that `Finalize` is called", |circumstances| {
            let message = format!("`main` ends here without `Finalize` {circumstances}, so the ranks that do call it wait for ever; call it on every path");
            Finding::error(Code::Lifecycle, span, message).with_related(call, "other paths call `Finalize` here")
        });
    }
}
