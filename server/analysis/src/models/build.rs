//! From a `main` or a `model` block to the model that is checked.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use portent_futures::{
    Action, ActionKind, Assumption, AssumptionKind, Assumptions, Budget, Code, Definitions, Expr, ExprKind, Finding,
    Ident, Model, Obligation, Process, ProcessKind, Related, Report, Span, Substitution, Undecided,
};
use portent_infer::Contracts;
use portent_java::{Clause, MethodId, Program, Spec};
use portent_prove::Proof;

use super::statics;
use super::subject::{Origin, Subject};
use crate::contracts::{Proofs, declared_future, is_about_size};

pub(crate) struct Built {
    pub(crate) model: Model,
    /// The contracts that make the model stand for the code, with their proofs.
    pub(crate) relies_on: Vec<(MethodId, Arc<Proof>)>,
    /// The parts of its entry's precondition that the model has no way to check.
    pub(crate) unestablished: Vec<Undecided>,
    /// Places to show beside any fault of the model.
    pub(crate) surprises: Vec<Related>,
    /// Notes on the handles that nothing frees.
    pub(crate) leaks: Vec<Finding>,
    /// Those of its inference and of the proofs that it relies on.
    pub(crate) assumptions: Assumptions,
    /// Proving these makes some of those needless.
    pub(crate) obligations: Vec<Obligation>,
}

pub(crate) enum Unbuilt {
    /// An annotation that it needs has an error, which is reported on its own.
    Broken,
    Undecided(Undecided),
}

impl From<Undecided> for Unbuilt {
    fn from(undecided: Undecided) -> Unbuilt {
        Unbuilt::Undecided(undecided)
    }
}

pub(crate) fn build(
    subject: &Subject,
    proofs: &Proofs,
    contracts: Contracts,
    budget: &Budget,
) -> Result<Built, Unbuilt> {
    build_within(subject, proofs, contracts, None, budget)
}

/// `most_statements` is the limit of [`portent_infer::infer_model_within`].
pub(super) fn build_within(
    subject: &Subject,
    proofs: &Proofs,
    contracts: Contracts,
    most_statements: Option<usize>,
    budget: &Budget,
) -> Result<Built, Unbuilt> {
    let program = proofs.program();
    let (mut model, method, args) = match subject.origin {
        Origin::Block(block) if block.is_broken => return Err(Unbuilt::Broken),
        Origin::Block(block) => match &block.method {
            Some((method, args)) => (block.model.clone(), *method, &args[..]),
            None => {
                return Ok(Built {
                    model: trimmed(block.model.clone()),
                    relies_on: Vec::new(),
                    unestablished: Vec::new(),
                    surprises: Vec::new(),
                    leaks: Vec::new(),
                    assumptions: Assumptions::default(),
                    obligations: Vec::new(),
                });
            }
        },
        Origin::Main(main) => {
            let name = Ident { name: subject.name.as_str().into(), span: subject.span };
            (Model::new(name, program.definitions().clone(), Process::skip()), main, &[][..])
        }
    };
    if contracts == Contracts::Used && program.contract(method).is_some_and(|contract| contract.is_broken) {
        return Err(Unbuilt::Broken);
    }
    let entry = Entry::new(program, method, args, &model);
    let EntryFuture { future, assumed, surprises, leaks, mut assumptions, obligations } =
        entry.future(&mut model, proofs, contracts, most_statements, budget)?;
    let (checks, unestablished) = entry.preconditions(&mut model);
    model.run = Process::sequence(checks.into_iter().filter(|_| contracts == Contracts::Used).chain([future]));
    let relies_on = with_callees(assumed, proofs, budget);
    for clause in requirements(program, method) {
        if clause.conditions().any(|condition| program.is_about_arguments(method, condition)) {
            assumptions.record(Assumption::new(
                AssumptionKind::Stated,
                clause.span,
                "the program's arguments meet this `requires`",
            ));
        }
    }
    relies_on.iter().for_each(|(_, proof)| assumptions.include(&proof.assumptions));
    let matched: Vec<&Proof> = relies_on.iter().map(|(_, proof)| &**proof).collect();
    let model = trimmed(model);
    let model = if matched.is_empty() { model } else { portent_prove::with_matches(&model, &matched) };
    Ok(Built { model, relies_on, unestablished, surprises, leaks, assumptions, obligations })
}

struct EntryFuture {
    future: Process,
    /// The contracts that the future rests on.
    assumed: Vec<MethodId>,
    surprises: Vec<Related>,
    leaks: Vec<Finding>,
    assumptions: Assumptions,
    obligations: Vec<Obligation>,
}

/// The method that every rank runs.
struct Entry<'a> {
    program: &'a Program,
    method: MethodId,
    is_main: bool,
    /// What its parameters, and the static fields that its contract names, are on entry.
    values: Substitution,
    inputs: BTreeSet<portent_futures::Name>,
}

impl<'a> Entry<'a> {
    fn new(program: &'a Program, method: MethodId, args: &[Expr], model: &Model) -> Entry<'a> {
        let is_main = program.is_main(method);
        let parameters = program.body(method).into_iter().flat_map(|body| &body.locals);
        let bindings = requirements(program, method).iter().flat_map(|clause| &clause.bindings).filter(|_| is_main);
        let fields = bindings.filter_map(|(name, meaning)| {
            Some((name.clone(), statics::initial_value(program, program.library(method), meaning)?))
        });
        let values =
            parameters.zip(args).map(|(parameter, arg)| (parameter.name.clone(), arg.clone())).chain(fields).collect();
        Entry {
            program,
            method,
            is_main,
            values,
            inputs: model.inputs.iter().map(|input| input.name.name.clone()).collect(),
        }
    }

    /// It gives `model` the definitions and library that go with it.
    fn future(
        &self,
        model: &mut Model,
        proofs: &Proofs,
        contracts: Contracts,
        most_statements: Option<usize>,
        budget: &Budget,
    ) -> Result<EntryFuture, Undecided> {
        let Entry { program, method, .. } = *self;
        model.library = program.library(method);
        if let Some(future) = declared_future(requirements(program, method)).filter(|_| contracts == Contracts::Used) {
            self.check_is_whole()?;
            let finalize = proofs.of(method, budget).finalize.map(|call| {
                Process::new(
                    ProcessKind::Action(Action { calls: vec![call], ..Action::new(ActionKind::Finalize) }),
                    call,
                )
            });
            let future = Process::sequence(std::iter::once(self.closed(future)?).chain(finalize));
            return Ok(EntryFuture {
                future,
                assumed: vec![method],
                surprises: Vec::new(),
                leaks: Vec::new(),
                assumptions: Assumptions::default(),
                obligations: Vec::new(),
            });
        }
        if self.is_main {
            let inferred = portent_infer::infer_model_within(program, method, contracts, most_statements, budget)?;
            model.library = inferred.model.library;
            model.definitions = merged(&model.definitions, &inferred.model.definitions);
            return Ok(EntryFuture {
                future: inferred.model.run,
                assumed: inferred.relies_on,
                surprises: inferred.surprises,
                leaks: inferred.leaks,
                assumptions: inferred.assumptions,
                obligations: inferred.obligations,
            });
        }
        let mut inferred = portent_infer::infer_futures(program, method, budget)?;
        let message = format!(
            "the MPI calls of `{}` have valid buffers, counts and types (without a contract, only those of a `main` are checked)",
            program.qualified_name(method)
        );
        inferred.assumptions.record(Assumption::new(AssumptionKind::ValidArguments, model.name.span, message));
        model.definitions = merged(&model.definitions, &inferred.definitions);
        Ok(EntryFuture {
            future: self.closed(&inferred.future)?,
            assumed: proofs.called_contracts(method),
            surprises: Vec::new(),
            leaks: Vec::new(),
            assumptions: inferred.assumptions,
            obligations: Vec::new(),
        })
    }

    /// The declared future must be all that the run communicates.
    fn check_is_whole(&self) -> Result<(), Undecided> {
        let Entry { program, method, .. } = *self;
        let left = program
            .contract(method)
            .and_then(|contract| declared_future(&contract.ensures))
            .filter(|left| !left.is_skip());
        if let Some(left) = left {
            return Err(Undecided {
                span: left.span,
                reason: "its contract leaves these actions to a caller, but it has none".to_owned(),
            });
        }
        let class = program.class(program.method(method).class);
        match class.static_initialiser.filter(|&initialiser| self.is_main && program.may_communicate(initialiser)) {
            Some(_) => Err(Undecided {
                span: program.method(method).name_span,
                reason: format!(
                    "the static initialisers of `{}` may communicate before `main` starts, which no contract covers",
                    class.name
                ),
            }),
            None => Ok(()),
        }
    }

    /// The checks of its precondition, and the parts that cannot be checked.
    /// On a `main`, the parts about the size alone go into `model.requires` instead, and those about its arguments are assumed.
    fn preconditions(&self, model: &mut Model) -> (Vec<Process>, Vec<Undecided>) {
        let (mut checks, mut unestablished) = (Vec::new(), Vec::new());
        for clause in requirements(self.program, self.method) {
            for conjunct in &clause.conjuncts {
                let Spec::Pure(condition) = conjunct else { continue };
                if self.is_main && is_about_size(condition) {
                    model.requires.push(condition.clone());
                } else if !self.program.is_about_arguments(self.method, condition) {
                    let span = if condition.span.is_none() { clause.span } else { condition.span };
                    match self.closed(&self.check(condition, span)) {
                        Ok(check) => checks.push(check),
                        Err(undecided) => unestablished.push(undecided),
                    }
                }
            }
        }
        (checks, unestablished)
    }

    fn check(&self, condition: &Expr, span: Span) -> Process {
        let name = self.program.qualified_name(self.method);
        let message = format!(
            "Rank {{0}} starts `{name}` although this part of its precondition is false, so what is proved of it does not apply."
        );
        let report = Report {
            code: Code::Precondition,
            message,
            values: vec![ExprKind::Rank.into()],
            related: Vec::new(),
            fatal: true,
        };
        let otherwise = Some(Process::new(ProcessKind::Report(report), span));
        Process::new(ProcessKind::Condition { condition: condition.clone(), then: Process::skip(), otherwise }, span)
    }

    /// `process` with the values on entry in place of Java's variables.
    fn closed(&self, process: &Process) -> Result<Process, Undecided> {
        let closed = process.substitute(&self.values);
        let is_open = |name: &portent_futures::Name| {
            !self.values.contains_key(name) && (process.mentions(name) || !self.inputs.contains(name))
        };
        match closed.free_variables().into_iter().find(is_open) {
            None => Ok(closed),
            Some(name) => Err(Undecided {
                span: process.span,
                reason: format!(
                    "the value of `{name}` at the start of `{}` is not known",
                    self.program.qualified_name(self.method)
                ),
            }),
        }
    }
}

fn requirements(program: &Program, method: MethodId) -> &[Clause] {
    program.contract(method).map_or(&[], |contract| &contract.requires)
}

fn with_callees(methods: Vec<MethodId>, proofs: &Proofs, budget: &Budget) -> Vec<(MethodId, Arc<Proof>)> {
    let mut waiting = VecDeque::from(methods);
    let mut seen = BTreeSet::new();
    let mut found = Vec::new();
    while let Some(method) = waiting.pop_front() {
        if seen.insert(method) {
            let proof = proofs.of(method, budget);
            waiting.extend(proofs.assumed_by(&proof));
            found.push((method, proof));
        }
    }
    found
}

fn merged(declared: &Definitions, inferred: &Definitions) -> Arc<Definitions> {
    let mut merged = declared.clone();
    merged.processes.extend(inferred.processes.clone());
    merged.functions.extend(inferred.functions.clone());
    Arc::new(merged)
}

/// Without the definitions that it does not use, so that editing those changes nothing about it.
fn trimmed(model: Model) -> Model {
    Model { definitions: Arc::new(model.reached_definitions()), ..model }
}
