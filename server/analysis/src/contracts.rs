//! The proof of each contract.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use portent_futures::{
    Budget, ClauseKind, Code, Conjunct, Expr, ExprKind, FileId, Finding, Process, Severity, Span, Undecided,
};
use portent_java::{Clause, MethodId, Program, Spec};
use portent_prove::{Dependencies, Proof, Prover};

use crate::engine::{Allowance, Engine};
use crate::request::Tracker;
use crate::thresholds::SLOW_FAILURE;
use crate::workers::{contain, lock};
use crate::{Diagnostic, MethodVerdict, Report, Snapshot, Status, wording};

/// The proofs of one snapshot, each made or fetched when it is first asked for.
pub(crate) struct Proofs<'a> {
    snapshot: &'a Snapshot,
    prover: Prover<'a>,
    dependencies: Mutex<HashMap<MethodId, Arc<Dependencies>>>,
    /// Held while a method is proved, so that a model which needs its proof waits for that one.
    turns: Mutex<HashMap<MethodId, Arc<Mutex<()>>>>,
}

impl<'a> Proofs<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot) -> Proofs<'a> {
        Proofs {
            snapshot,
            prover: Prover::new(snapshot.program()),
            dependencies: Mutex::default(),
            turns: Mutex::default(),
        }
    }

    pub(crate) fn program(&self) -> &'a Program {
        self.snapshot.program()
    }

    pub(crate) fn snapshot(&self) -> &'a Snapshot {
        self.snapshot
    }

    pub(crate) fn engine(&self) -> &'a Engine {
        self.snapshot.engine()
    }

    /// The methods of the file that have something to prove.
    pub(crate) fn contracts_in(&self, file: FileId) -> Vec<MethodId> {
        let mut methods = self.program().methods_in(file);
        methods.retain(|&method| self.program().contract(method).is_some() && !self.only_states_launch(method));
        methods
    }

    /// Whether the method declares a future, or may call one that has a contract.
    pub(crate) fn has_contracts(&self, entry: MethodId) -> bool {
        let program = self.program();
        let has_some = || {
            program.contract(entry).is_some_and(|own| own.is_broken || declared_future(&own.requires).is_some())
                || self.called_contracts(entry).iter().any(|&called| called != entry)
        };
        !program.contracted_methods().is_empty() && contain(Span::NONE, has_some) != Ok(false)
    }

    pub(crate) fn has_invariants(&self, file: FileId) -> bool {
        let mut clauses = self.program().file(file).into_iter().flat_map(|file| &file.annotations().clauses);
        clauses.any(|clause| clause.kind == ClauseKind::LoopInvariant)
    }

    /// The invariants that no contract's proof reads are proved on their own, or else reported as unchecked.
    pub(crate) fn stray_invariants(&self, file: FileId, budget: &Budget) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        let program = self.program();
        let has_contract = |method: MethodId| program.contract(method).is_some() && !self.only_states_launch(method);
        let has_future =
            |method: MethodId| program.contract(method).is_some_and(|own| declared_future(&own.requires).is_some());
        let clauses = program.file(file).into_iter().flat_map(|file| &file.annotations().clauses);
        let mut stray: Vec<(Span, bool, MethodId)> = clauses
            .filter(|clause| clause.kind == ClauseKind::LoopInvariant)
            .filter_map(|clause| {
                let names_future = clause.conjuncts.iter().any(|own| matches!(own, Conjunct::Future { .. }));
                Some((clause.span, names_future, program.method_at(clause.span.file, clause.span.start)?))
            })
            .filter(|&(_, names_future, method)| !(has_future(method) || !names_future && has_contract(method)))
            .collect();
        for &root in program.contracted_methods().iter().filter(|root| has_contract(**root)) {
            if stray.is_empty() {
                break;
            }
            let read = &self.dependencies(root).spans;
            stray.retain(|(span, names_future, _)| !read.contains(span) || *names_future && !has_future(root));
        }
        let has_error = |method: MethodId| {
            let errors = program.findings().iter().filter(|finding| finding.severity == Severity::Error);
            errors.map(|finding| finding.span).any(|span| program.method(method).span.contains(span))
        };
        for (span, names_future, method) in stray.into_iter().filter(|(.., method)| !has_error(*method)) {
            let name = &program.method(method).name;
            let reason = if names_future {
                Some(format!("it speaks of a future, and `{name}` has none; give the method a `//@ future` clause"))
            } else {
                self.check_invariant(&mut found, span, method, budget)
            };
            let gap = |reason| Diagnostic::gap("This invariant was not checked", &Undecided { span, reason });
            found.extend(reason.map(gap));
        }
        found
    }

    /// Proves it for any arguments, or else for those that the mains give. Gives the reason if neither settles it.
    fn check_invariant(
        &self,
        found: &mut Vec<Diagnostic>,
        span: Span,
        method: MethodId,
        budget: &Budget,
    ) -> Option<String> {
        let alone = self.of(method, budget);
        if alone.status == portent_prove::Status::Proved {
            return None;
        }
        let mains = self.program().mains().iter().filter(|main| self.dependencies(**main).spans.contains(&span));
        let proofs: Vec<Arc<Proof>> = mains.map(|main| self.of(*main, budget)).collect();
        let is_about_it = |finding: &&Finding| finding.code == Code::Invariant && finding.span == span;
        if let Some(finding) = proofs.iter().flat_map(|proof| &proof.findings).find(is_about_it) {
            found.push(finding.clone().into());
            return None;
        }
        let open = proofs.iter().find(|proof| proof.status != portent_prove::Status::Proved);
        let open = if proofs.is_empty() { &alone } else { open? };
        Some(match &open.status {
            portent_prove::Status::Unknown(undecided) => undecided.reason.clone(),
            _ => {
                let message = open.findings.first().map_or("", |finding| &finding.message);
                format!(
                    "`{}` has no contract to say what holds at its start, and {message}",
                    self.program().method(method).name
                )
            }
        })
    }

    pub(crate) fn of(&self, method: MethodId, budget: &Budget) -> Arc<Proof> {
        let turn = lock(&self.turns).entry(method).or_default().clone();
        let _turn = lock(&turn);
        if let Some(proof) = lock(&self.snapshot.memo().proofs).get(&method) {
            return proof.clone();
        }
        let span = self.program().method(method).name_span;
        let proof = contain(span, || self.prove(method, budget)).flatten().unwrap_or_else(unknown);
        if budget.check().is_ok() {
            lock(&self.snapshot.memo().proofs).insert(method, proof.clone());
        }
        proof
    }

    /// The methods whose contracts `proof` assumed.
    pub(crate) fn assumed_by(&self, proof: &Proof) -> Vec<MethodId> {
        proof.relies_on.iter().filter_map(|name| self.program().method_at(name.file, name.start)).collect()
    }

    pub(crate) fn called_contracts(&self, method: MethodId) -> Vec<MethodId> {
        self.dependencies(method).contracts.clone()
    }

    pub(crate) fn dependencies(&self, method: MethodId) -> Arc<Dependencies> {
        let known = lock(&self.dependencies).get(&method).cloned();
        known.unwrap_or_else(|| {
            let found = Arc::new(self.prover.dependencies(method));
            lock(&self.dependencies).entry(method).or_insert(found).clone()
        })
    }

    /// Whether the cache has its proof, or remembers that the time for it ran out.
    pub(crate) fn is_known(&self, method: MethodId) -> bool {
        self.engine().proofs.get(&self.dependencies(method).key, &self.allowance(method)).is_some()
    }

    fn allowance(&self, method: MethodId) -> Allowance {
        self.engine().allowance(self.snapshot.settings(self.program().method(method).span.file).timeout, None)
    }

    fn prove(&self, method: MethodId, budget: &Budget) -> Result<Arc<Proof>, Undecided> {
        let engine = self.engine();
        let span = self.program().method(method).name_span;
        let timeout = self.snapshot.settings(span.file).timeout;
        let interrupted = |interrupt| Undecided { span, reason: wording::interruption(interrupt, timeout) };
        let (dependencies, allowance) = (self.dependencies(method), self.allowance(method));
        if let Some((old, proof)) = engine.proofs.get(&dependencies.key, &allowance) {
            return Ok(Arc::new(proof.moved(&old, &dependencies)));
        }
        budget.check().map_err(interrupted)?;
        engine.count(|counters| &mut counters.proofs);
        let started = Instant::now();
        let proof = engine.with_solver(|solver| self.prover.prove(method, solver, &budget.until(started + timeout)));
        let proof = proof.map_or_else(|interrupt| unknown(interrupted(interrupt)), Arc::new);
        let is_time_out = budget.check().is_ok() && started.elapsed() >= SLOW_FAILURE.min(timeout);
        if !proof.is_transient || is_time_out {
            let spent = proof.is_transient.then_some(&allowance);
            engine.proofs.reserve(self.program().contracted_methods().len());
            engine.proofs.insert(dependencies.key, spent, (dependencies.clone(), proof.clone()));
        }
        Ok(proof)
    }

    /// Such a `main` has nothing to prove: its model is inferred, and checked at those sizes and for those arguments.
    fn only_states_launch(&self, method: MethodId) -> bool {
        let is_about_launch =
            |condition| is_about_size(condition) || self.program().is_about_arguments(method, condition);
        self.program().contract(method).is_some_and(|contract| {
            !contract.is_broken
                && contract.ensures.is_empty()
                && contract
                    .requires
                    .iter()
                    .flat_map(|clause| &clause.conjuncts)
                    .all(|conjunct| matches!(conjunct, Spec::Pure(condition) if is_about_launch(condition)))
        }) && self.program().is_main(method)
    }

    /// The verdict on the method's contract, with its findings.
    pub(crate) fn judge(&self, method: MethodId, tracker: &Tracker, budget: &Budget) -> Report {
        let (program, mut report) = (self.program(), Report::default());
        let Some(contract) = program.contract(method) else { return report };
        let (name, span) = (program.qualified_name(method), program.method(method).name_span);
        tracker.expect(1);
        let proof = tracker.track(span, || format!("the contract of {name}"), || self.of(method, budget));
        let proof = proof.unwrap_or_else(unknown);
        let (status, summary) = match &proof.status {
            _ if contract.is_broken => (Status::Unknown, "Contract not proved: an annotation has an error".to_owned()),
            portent_prove::Status::Proved => (Status::Proved, "Contract proved".to_owned()),
            portent_prove::Status::Failed => (Status::Failed, "The code does not keep its contract".to_owned()),
            portent_prove::Status::Unknown(undecided) => {
                report
                    .diagnostics
                    .push(Diagnostic::gap(&format!("The contract of `{name}` was not proved"), undecided));
                (Status::Unknown, format!("Contract not proved: {}", wording::brief(&undecided.reason)))
            }
        };
        report.diagnostics.extend(proof.findings.iter().cloned().map(Diagnostic::from));
        let assumptions = if status == Status::Proved { proof.assumptions.clone() } else { Default::default() };
        let summary = wording::with_assumptions(&summary, &assumptions);
        report.methods.push(MethodVerdict { name, span, status, summary, assumptions, is_stale: false });
        report
    }
}

/// The process of the first `Future` among the clauses.
pub(crate) fn declared_future(clauses: &[Clause]) -> Option<&Process> {
    clauses.iter().flat_map(|clause| &clause.conjuncts).find_map(|conjunct| match conjunct {
        Spec::Future { process, .. } => Some(process),
        Spec::Pure(_) | Spec::Perm { .. } => None,
    })
}

pub(crate) fn is_about_size(condition: &Expr) -> bool {
    condition.free_variables().is_empty()
        && condition.any(|part| *part.kind == ExprKind::Size)
        && !condition.any(|part| *part.kind == ExprKind::Rank)
}

fn unknown(undecided: Undecided) -> Arc<Proof> {
    Arc::new(Proof {
        status: portent_prove::Status::Unknown(undecided),
        findings: Vec::new(),
        assumptions: Default::default(),
        remaining: Vec::new(),
        matches: Vec::new(),
        relies_on: Vec::new(),
        shared_choices: Vec::new(),
        finalize: None,
        is_transient: true,
        fixes: Vec::new(),
    })
}
