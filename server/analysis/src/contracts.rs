//! The quick phase: findings in annotations, and the proof of each contract.

use std::sync::Arc;
use std::time::Instant;

use portent_futures::{
    Budget, ClauseKind, Code, Conjunct, Expr, ExprKind, Finding, Process, Severity, Span, Undecided,
};
use portent_java::{Clause, MethodId, Program, Spec};
use portent_prove::{Proof, Prover};

use crate::request::Tracker;
use crate::workers::{self, contain, lock};
use crate::{Diagnostic, MethodVerdict, Report, Snapshot, Status, wording};

/// The proofs of one snapshot, each made or fetched when it is first asked for.
pub(crate) struct Proofs<'a> {
    snapshot: &'a Snapshot,
    prover: Prover<'a>,
}

impl<'a> Proofs<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot) -> Proofs<'a> {
        Proofs { snapshot, prover: Prover::new(snapshot.program()) }
    }

    pub(crate) fn program(&self) -> &'a Program {
        self.snapshot.program()
    }

    /// The report without its models, not yet in order.
    pub(crate) fn report(&self, tracker: &Tracker, budget: &Budget) -> Report {
        let program = self.program();
        let mut report = Report::default();
        report.diagnostics.extend(program.findings().iter().cloned().map(Diagnostic::from));
        let gaps = program.gaps().iter().chain(self.snapshot.unparsed());
        report.diagnostics.extend(gaps.map(|gap| Diagnostic::gap("This was not checked", gap)));
        let methods: Vec<MethodId> =
            program.contracted_methods().iter().copied().filter(|&method| !self.only_states_sizes(method)).collect();
        let engine = self.snapshot.engine();
        engine.proofs.reserve(methods.len());
        tracker.expect(methods.len());
        let proofs = workers::map(engine.threads, &methods, |&method| {
            let doing = || format!("the contract of {}", program.qualified_name(method));
            tracker.track(program.method(method).name_span, doing, || self.of(method, budget)).unwrap_or_else(unknown)
        });
        for (method, proof) in methods.into_iter().zip(proofs) {
            self.add(&mut report, method, &proof);
        }
        self.add_stray_invariants(&mut report, budget);
        report
    }

    /// The invariants that no contract's proof reads are proved on their own, or else reported as unchecked.
    fn add_stray_invariants(&self, report: &mut Report, budget: &Budget) {
        let program = self.program();
        let has_contract = |method: MethodId| program.contract(method).is_some() && !self.only_states_sizes(method);
        let has_future =
            |method: MethodId| program.contract(method).is_some_and(|own| declared_future(&own.requires).is_some());
        let clauses = program.files().flat_map(|file| &file.annotations().clauses);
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
                return;
            }
            let read = self.prover.dependencies(root).spans;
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
                self.check_invariant(report, span, method, budget)
            };
            let gap = |reason| Diagnostic::gap("This invariant was not checked", &Undecided { span, reason });
            report.diagnostics.extend(reason.map(gap));
        }
    }

    /// Proves it for any arguments, or else for those that the mains give. Gives the reason if neither settles it.
    fn check_invariant(&self, report: &mut Report, span: Span, method: MethodId, budget: &Budget) -> Option<String> {
        let alone = self.of(method, budget);
        if alone.status == portent_prove::Status::Proved {
            return None;
        }
        let mains = self.program().mains().iter().filter(|main| self.prover.dependencies(**main).spans.contains(&span));
        let proofs: Vec<Arc<Proof>> = mains.map(|main| self.of(*main, budget)).collect();
        let is_about_it = |finding: &&Finding| finding.code == Code::Invariant && finding.span == span;
        if let Some(finding) = proofs.iter().flat_map(|proof| &proof.findings).find(is_about_it) {
            report.diagnostics.push(finding.clone().into());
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
        self.prover.dependencies(method).contracts
    }

    fn prove(&self, method: MethodId, budget: &Budget) -> Result<Arc<Proof>, Undecided> {
        let engine = self.snapshot.engine();
        let span = self.program().method(method).name_span;
        let timeout = self.snapshot.settings(span.file).timeout;
        let interrupted = |interrupt| Undecided { span, reason: wording::interruption(interrupt, timeout) };
        let dependencies = self.prover.dependencies(method);
        if let Some(known) = engine.proofs.get(&dependencies.key) {
            return Ok(Arc::new(known.1.moved(&known.0, &dependencies)));
        }
        budget.check().map_err(interrupted)?;
        engine.count(|counters| &mut counters.proofs);
        let budget = budget.until(Instant::now() + timeout);
        let proof = engine.with_solver(|solver| self.prover.prove(method, solver, &budget)).map_err(interrupted)?;
        if !proof.is_transient {
            engine.proofs.insert(dependencies.key, Arc::new((dependencies, proof.clone())));
        }
        Ok(Arc::new(proof))
    }

    /// Such a `main` has nothing to prove: its model is inferred, and checked at those sizes.
    fn only_states_sizes(&self, method: MethodId) -> bool {
        let states_size = |conjunct: &Spec| matches!(conjunct, Spec::Pure(condition) if is_about_size(condition));
        self.program().contract(method).is_some_and(|contract| {
            !contract.is_broken
                && contract.ensures.is_empty()
                && contract.requires.iter().flat_map(|clause| &clause.conjuncts).all(states_size)
        }) && self.program().mains().contains(&method)
    }

    fn add(&self, report: &mut Report, method: MethodId, proof: &Proof) {
        let program = self.program();
        let Some(contract) = program.contract(method) else { return };
        let name = program.qualified_name(method);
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
        report.methods.push(MethodVerdict {
            name,
            span: program.method(method).name_span,
            status,
            summary,
            assumptions,
        });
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
