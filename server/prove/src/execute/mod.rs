//! Symbolic execution of one method, for every rank, size and argument at once.
//!
//! There is one current [`State`]. Both sides of a branch are run and merged again, so the work grows with the text and not
//! with the number of paths. A path that fails an obligation goes on as if it had held, so one mistake gives one finding.

mod arrays;
mod calls;
mod consume;
mod contracts;
mod expressions;
mod externals;
mod fixes;
mod havoc;
mod invariants;
mod loops;
mod method;
mod mismatch;
mod mpi;
mod obligations;
mod overrides;
mod perform;
mod permissions;
mod queues;
mod races;
mod shared;
mod state;
mod statements;
mod statics;
mod threads;
mod waits;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use portent_futures::{
    Assumption, AssumptionKind, Assumptions, Budget, Finding, Interrupt, Library, Severity, Span, Undecided,
};
use portent_java::{JavaType, MethodId, Program};
use portent_smt::Solver;

use self::state::{Activation, State};
use crate::facts::Facts;
use crate::heap::Heap;
use crate::logic::Logic;
use crate::logic::terms::Term;
use crate::{Fix, Match, Proof, Remaining, Status};

pub struct Executor<'a, 'p> {
    facts: &'a Facts<'p>,
    program: &'p Program,
    /// The method being proved.
    root: MethodId,
    library: Library,
    logic: Logic<'a>,
    heap: Heap<'a, 'p>,
    state: State,
    activation: Activation,
    /// The methods being read through, the root first.
    callers: Vec<MethodId>,
    /// The callees that are read through although they have futures.
    opened: &'a BTreeSet<MethodId>,
    /// Whether casts to `int` and the distances of shifts wrap round, and an executor's tasks may write before any read.
    is_exact: bool,
    /// The bodies of the lambdas that are being tried for an unknown one.
    tried_lambdas: Vec<Span>,
    /// The clause that the current future comes from.
    future_clause: Span,
    /// The future in the precondition.
    promised: Option<contracts::Promise<'p>>,
    /// The `sum shared` terms of the futures that the method follows.
    shared_sites: Vec<Span>,
    record: Record,
    /// For an array of arrays that was made in one go, the length of its rows.
    row_lengths: Vec<(Term, Term)>,
    /// Set while an annotation's Java variables are read, which is no access by the program.
    is_specifying: bool,
    /// Set while the body of a callee with a contract is searched for uses of busy buffers, with no future.
    is_searching: bool,
    n_statements: usize,
}

/// What the execution has found so far. An attempt that is given up is undone by restoring a copy.
#[derive(Clone, Default)]
struct Record {
    findings: Vec<Finding>,
    /// Counts the repeats that `findings` leaves out too.
    n_failures: usize,
    undecided: Vec<Undecided>,
    assumptions: Assumptions,
    fixes: Vec<Fix>,
    matches: Vec<Match>,
    remaining: BTreeMap<Span, Rc<str>>,
    relies_on: BTreeSet<MethodId>,
    finalize: Option<Span>,
    shared: shared::Notes,
    requests: Vec<mpi::Posted>,
    /// The datatypes in which the counts of probes were asked since the last receive, with what that takes on trust.
    questions: Vec<(Term, Assumption)>,
    threads: threads::Threads,
    /// What functions that were handed to libraries write.
    callbacks: Vec<havoc::Reach>,
    callback_throws: Vec<JavaType>,
    /// Whether one of those functions may run on another thread.
    has_tasks: bool,
}

/// A proof that took some cast or shift to be in range, or some task not to race, is made again without that, so that it
/// lists only what it needs.
pub fn prove(facts: &Facts, root: MethodId, solver: &mut Solver, budget: &Budget) -> Result<Proof, Interrupt> {
    let proof = prove_opening(facts, root, false, solver, budget)?;
    let is_optional = |kind| matches!(kind, AssumptionKind::InRange | AssumptionKind::NoSideEffect);
    if proof.status != Status::Proved || !proof.assumptions.iter().any(|own| is_optional(own.kind)) {
        return Ok(proof);
    }
    Ok(match prove_opening(facts, root, true, solver, budget) {
        Ok(exact) if exact.status == Status::Proved => Proof { assumptions: exact.assumptions, ..proof },
        exact => Proof { is_transient: exact.map_or(true, |own| own.is_transient), ..proof },
    })
}

/// A contract cannot say that its result is shared. If the proof needs that, it is made again from the callees' bodies.
fn prove_opening(
    facts: &Facts,
    root: MethodId,
    is_exact: bool,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Proof, Interrupt> {
    let mut opened = BTreeSet::new();
    let (first, mut collecting) = attempt(facts, root, &opened, is_exact, solver, budget)?;
    let mut refuted = None;
    while first.status != Status::Proved && !collecting.is_subset(&opened) {
        opened.extend(collecting);
        let proof;
        (proof, collecting) = attempt(facts, root, &opened, is_exact, solver, budget)?;
        if proof.status == Status::Proved {
            return Ok(proof);
        }
        let is_about_sharing = |finding: &Finding| finding.span == facts.program.method(root).name_span;
        refuted = Some(proof).filter(|own| own.status == Status::Failed && own.findings.iter().all(is_about_sharing));
    }
    Ok(refuted.filter(|_| first.status != Status::Failed).unwrap_or(first))
}

/// Also gives the callees that it may help to open.
fn attempt(
    facts: &Facts,
    root: MethodId,
    opened: &BTreeSet<MethodId>,
    is_exact: bool,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<(Proof, BTreeSet<MethodId>), Interrupt> {
    let program = facts.program;
    let mut logic = Logic::new(program.definitions(), solver, budget);
    let mut executor = Executor {
        facts,
        program,
        root,
        library: program.library(root),
        heap: Heap::new(facts, is_exact, &mut logic),
        logic,
        state: State::default(),
        activation: Activation::new(root, Term::int(0)),
        callers: vec![root],
        opened,
        is_exact,
        tried_lambdas: Vec::new(),
        future_clause: Span::NONE,
        promised: None,
        shared_sites: Vec::new(),
        record: Record::default(),
        row_lengths: Vec::new(),
        is_specifying: false,
        is_searching: false,
        n_statements: 0,
    };
    executor.prove_root();
    executor.settle_questions(None);
    executor.record.assumptions.include(&program.library_assumptions(root));
    executor.logic.interrupt.map_or(Ok(()), Err)?;
    let collecting = std::mem::take(&mut executor.record.shared.collecting);
    Ok((executor.into_proof(), collecting))
}

impl Executor<'_, '_> {
    fn into_proof(self) -> Proof {
        let mut record = self.record;
        if let Some(field) = self.heap.doubtful {
            let reason = format!("code that could not be read may assign `{}`", self.program.field(field).name);
            record.undecided.push(Undecided { span: self.program.method(self.root).name_span, reason });
        }
        for field in self.heap.approximate {
            let message =
                format!("the casts and shifts that give `{}` its value are in range", self.program.field(field).name);
            let span = self.program.method(self.root).name_span;
            record.assumptions.record(Assumption::new(AssumptionKind::InRange, span, message));
        }
        record.findings.sort_by_key(|finding| finding.span);
        let status = match record.undecided.into_iter().next() {
            _ if record.findings.iter().any(|finding| finding.severity == Severity::Error) => Status::Failed,
            Some(undecided) => Status::Unknown(undecided),
            None => Status::Proved,
        };
        let mut relies_on: Vec<Span> =
            record.relies_on.into_iter().map(|callee| self.program.method(callee).name_span).collect();
        relies_on.sort();
        let is_transient =
            status != Status::Proved && self.logic.solver_trouble.is_some_and(|reason| reason.is_transient());
        let remaining = record.remaining.into_iter();
        let remaining =
            remaining.map(|(statement, future)| Remaining { statement, future: future.to_string() }).collect();
        let Record { findings, assumptions, matches, finalize, fixes, .. } = record;
        let shared_choices = record.shared.decided;
        Proof {
            is_transient,
            status,
            findings,
            assumptions,
            remaining,
            matches,
            relies_on,
            shared_choices,
            finalize,
            fixes,
        }
    }
}
