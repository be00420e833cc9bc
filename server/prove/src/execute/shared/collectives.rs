//! Counting the collectives that give all ranks the same data.
//!
//! MPI pairs the k-th broadcast of one rank with the k-th of another, wherever each is written. So the result of a call is
//! shared only if the number of such calls before it is.

use std::collections::HashMap;

use portent_futures::{ActionKind, Collective, Expr, ExprKind, Name, Process, ProcessKind, Slot, Type};

use crate::execute::Executor;
use crate::execute::perform::Event;
use crate::execute::state::State;
use crate::logic::terms::{Term, add, any, conditional, equal, int, no, not, substitute, type_of};
use crate::logic::{Bindings, Sharing};
use crate::thresholds::MOST_COUNTING_UNFOLDINGS;

/// How many broadcasts, all-reduces and all-gathers the rank has made on `COMM_WORLD`.
pub type Counts = [Term; 3];

/// A walk that counts what a process does, where the proof takes it from the future in one step.
#[derive(Default)]
struct Walk {
    recursions: HashMap<Name, Recursion>,
    n_unfoldings: usize,
}

struct Recursion {
    /// Symbols for its parameters and then for the counts at its start, each with all that it is given.
    inputs: Vec<(Term, Vec<Term>)>,
    ends: Counts,
}

/// What a collective on `COMM_WORLD` has given, on a path.
#[derive(Clone)]
pub struct Delivered {
    /// The kind of the call, how many came before it, and the length and the type of its data.
    key: (ActionKind, Term, Term, Type),
    path: Term,
    data: Term,
}

fn position(kind: ActionKind) -> Option<usize> {
    match kind {
        ActionKind::Collective(Collective::Bcast, _) => Some(0),
        ActionKind::Collective(Collective::Allreduce, _) => Some(1),
        ActionKind::Collective(Collective::Allgather | Collective::Allgatherv, _) => Some(2),
        _ => None,
    }
}

impl Executor<'_, '_> {
    pub(in crate::execute) fn share_result(&mut self, event: &Event, value: &Term) {
        if let Some(kind) = position(event.kind).filter(|_| self.is_world(&event.comm())) {
            self.logic.set_sharing(value, Sharing::Collective(self.state.counts[kind].clone()));
        }
    }

    /// The symbols that another branch has for the same collective, as when the root broadcasts from a call of its own.
    pub(in crate::execute) fn data_of_other_branch(
        &mut self,
        event: &Event,
        count: &Term,
        data: &Term,
    ) -> Option<Term> {
        let kind = position(event.kind).filter(|_| self.tracks_sharing() && self.is_world(&event.comm()))?;
        let key = (event.kind, self.state.counts[kind].clone(), count.clone(), type_of(data));
        let alike: Vec<_> = self.record.shared.deliveries.iter().filter(|own| own.key == key).cloned().collect();
        let is_apart = self.proves(&not(&any(alike.iter().map(|own| own.path.clone()))));
        let known = alike.first().filter(|_| is_apart).map(|own| own.data.clone());
        let (path, data) = (self.state.path.condition(), known.as_ref().unwrap_or(data).clone());
        self.record.shared.deliveries.push(Delivered { key, path, data });
        known
    }

    fn is_world(&mut self, comm: &Term) -> bool {
        *comm.kind == ExprKind::World || self.tracks_sharing() && self.proves(&equal(comm, &ExprKind::World.into()))
    }

    pub(in crate::execute) fn count_collective(&mut self, event: &Event) {
        if let Some(kind) = position(event.kind).filter(|_| self.tracks_sharing()) {
            let step = self.one_if_world(&event.comm());
            self.state.counts[kind] = add(&self.state.counts[kind], &step);
        }
    }

    fn one_if_world(&mut self, comm: &Term) -> Term {
        if self.is_world(comm) {
            return int(1);
        }
        let is_world = equal(comm, &ExprKind::World.into());
        let may_be = self.logic.may_hold(&self.state.path, &is_world);
        conditional(&if may_be { is_world } else { no() }, &int(1), &int(0))
    }

    pub(in crate::execute) fn havoc_counts(&mut self) {
        if self.tracks_sharing() {
            self.state.counts = self.unknown_counts();
        }
    }

    /// For a process that may have run in part.
    pub(in crate::execute) fn havoc_counts_of(&mut self, process: &Process) {
        for kind in if self.tracks_sharing() { self.kinds_in(process) } else { Vec::new() } {
            self.state.counts[kind] = self.logic.fresh("collectives", &Type::Int);
        }
    }

    fn unknown_counts(&mut self) -> Counts {
        std::array::from_fn(|_| self.logic.fresh("collectives", &Type::Int))
    }

    /// At the end of a round that began with the counts `start`, and whose exits are those from `first_exit` on.
    pub(in crate::execute) fn note_counts(
        &mut self,
        entry: &State,
        start: &Counts,
        goes_round: &[Term],
        first_exit: usize,
    ) {
        for (kind, symbol) in start.iter().enumerate().filter(|(kind, symbol)| entry.counts[*kind] != **symbol) {
            let (old, next) = (&entry.counts[kind], &self.state.counts[kind]);
            let mut sources = vec![old.clone()];
            match symbol.as_var().filter(|_| next == symbol || self.state.path.is_dead()) {
                // A loop that only some ranks run then leaves the count as the others have it.
                Some(name) => {
                    for exit in &mut self.activation.exits[first_exit..] {
                        exit.state.counts[kind] = substitute(&exit.state.counts[kind], name, old);
                    }
                }
                None => sources.extend([next].into_iter().chain(goes_round).cloned()),
            }
            self.logic.set_sharing(symbol, Sharing::Like(sources));
        }
    }

    /// The present counts of the kinds that the process has.
    pub(super) fn counts_used_by(&self, process: &Process) -> Vec<Term> {
        self.kinds_in(process).into_iter().map(|kind| self.state.counts[kind].clone()).collect()
    }

    fn kinds_in(&self, process: &Process) -> Vec<usize> {
        let reached = self.logic.definitions.reachable(process.references());
        let bodies = || reached.processes.values().map(|definition| &definition.body).chain([process]);
        let is_of = |kind, part: &Process| part.as_action().is_some_and(|action| position(action.kind) == Some(kind));
        (0..self.state.counts.len())
            .filter(|kind| bodies().any(|body| body.any(&mut |part| is_of(*kind, part))))
            .collect()
    }

    /// The counts after the process has run from here.
    pub(in crate::execute) fn counts_after(&mut self, process: &Process, bindings: &Bindings) -> Counts {
        let (mut walk, counts) = (Walk::default(), self.state.counts.clone());
        if !self.tracks_sharing() {
            return counts;
        }
        let after = self.count(&mut walk, process, &mut bindings.clone(), counts.clone());
        for (symbol, given) in walk.recursions.into_values().flat_map(|recursion| recursion.inputs) {
            self.logic.set_sharing(&symbol, Sharing::Like(given));
        }
        after.unwrap_or(counts)
    }

    /// `None` if the process ends the run.
    fn count(
        &mut self,
        walk: &mut Walk,
        process: &Process,
        bindings: &mut Bindings,
        mut counts: Counts,
    ) -> Option<Counts> {
        let cases: Vec<(Term, &Process)> = match &*process.kind {
            ProcessKind::Action(action) => {
                let comm = action.value(Slot::Comm).map(|comm| self.logic.evaluate(comm, bindings));
                let (comm, kind) = (comm.unwrap_or_else(|| ExprKind::World.into()), position(action.kind));
                for binder in process.binders() {
                    let value = self.logic.fresh(&binder.name, &Type::Any);
                    if let Some(kind) = kind.filter(|_| self.is_world(&comm)) {
                        self.logic.set_sharing(&value, Sharing::Collective(counts[kind].clone()));
                    }
                    bindings.insert(binder.name.clone(), value);
                }
                kind.into_iter().for_each(|kind| counts[kind] = add(&counts[kind], &self.one_if_world(&comm)));
                return Some(counts);
            }
            ProcessKind::Sequence(items) | ProcessKind::Parallel(items) => {
                let mut bindings = bindings.clone();
                return items.iter().try_fold(counts, |counts, item| self.count(walk, item, &mut bindings, counts));
            }
            ProcessKind::Sum(sum) => {
                let (value, mut bindings) = (self.logic.fresh(&sum.variable.name, &sum.ty), bindings.clone());
                if sum.shared {
                    self.logic.set_sharing(&value, Sharing::Shared);
                }
                bindings.insert(sum.variable.name.clone(), value);
                return self.count(walk, &sum.body, &mut bindings, counts);
            }
            ProcessKind::Call(name, args) => {
                return portent_smt::with_stack(|| self.count_call(walk, process, &name.name, args, bindings, counts));
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                let holds = self.logic.evaluate(condition, bindings);
                [then].into_iter().chain(otherwise).map(|branch| (holds.clone(), branch)).collect()
            }
            ProcessKind::Choice(branches) => branches.iter().map(|branch| (self.logic.coin(), branch)).collect(),
            ProcessKind::Stop => return None,
            _ => return Some(counts),
        };
        cases.into_iter().rev().fold(None, |later: Option<Counts>, (condition, branch)| {
            match (self.count(walk, branch, &mut bindings.clone(), counts.clone()), later) {
                (Some(own), Some(later)) => Some(std::array::from_fn(|kind| {
                    self.logic.choose("collectives", &condition, &own[kind], &later[kind])
                })),
                (own, later) => own.or(later),
            }
        })
    }

    fn count_call(
        &mut self,
        walk: &mut Walk,
        call: &Process,
        name: &Name,
        args: &[Expr],
        bindings: &Bindings,
        mut counts: Counts,
    ) -> Option<Counts> {
        let (definitions, kinds) = (self.logic.definitions, self.kinds_in(call));
        let Some(definition) = definitions.processes.get(name).filter(|_| !kinds.is_empty()) else {
            return Some(counts);
        };
        let args: Vec<Term> = args.iter().map(|arg| self.logic.evaluate(arg, bindings)).collect();
        walk.n_unfoldings += 1;
        if walk.n_unfoldings > MOST_COUNTING_UNFOLDINGS {
            return Some(self.unknown_counts());
        }
        if !definitions.reachable(definition.body.references()).processes.contains_key(name) {
            let (body, mut inner) = self.logic.unfold(name, args)?;
            return self.count(walk, body, &mut inner, counts);
        }
        if !walk.recursions.contains_key(name) {
            let parameters: Vec<Term> =
                definition.parameters.iter().map(|own| self.logic.fresh(&own.name.name, &own.ty)).collect();
            let (start, ends) = (self.unknown_counts(), self.unknown_counts());
            let inputs = parameters.iter().chain(&start).map(|symbol| (symbol.clone(), Vec::new())).collect();
            walk.recursions.insert(name.clone(), Recursion { inputs, ends: ends.clone() });
            let (body, mut inner) = self.logic.unfold(name, parameters)?;
            for (symbol, end) in ends.iter().zip(self.count(walk, body, &mut inner, start)?) {
                self.logic.set_sharing(symbol, Sharing::Like(vec![end]));
            }
        }
        let recursion = walk.recursions.get_mut(name)?;
        for ((_, given), value) in recursion.inputs.iter_mut().zip(args.iter().chain(&counts)) {
            given.push(value.clone());
        }
        // Each call has symbols of its own, or two branches with different calls would seem to count alike.
        for kind in kinds {
            counts[kind] = self.logic.fresh("collectives", &Type::Int);
            self.logic.set_sharing(&counts[kind], Sharing::Like(vec![recursion.ends[kind].clone()]));
        }
        Some(counts)
    }
}
