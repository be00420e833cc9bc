//! The state at a place in the code, and how states part and meet.

use std::rc::Rc;

use portent_futures::Span;
use portent_java::{JavaType, Label, Local, LocalId, MethodId};
use portent_mpi::RUNNING;

use super::permissions::Ledger;
use super::shared::Counts;
use super::{Executor, Record};
use crate::future::Future;
use crate::heap::Memory;
use crate::location::Location;
use crate::logic::Path;
use crate::logic::terms::{Term, int, is_false, no, not};

#[derive(Clone)]
pub struct State {
    pub path: Path,
    /// Those of the current activation.
    pub locals: Vec<Option<Term>>,
    pub memory: Memory,
    /// `None` where the contract says nothing of the future, so that any action will do.
    pub future: Option<Future>,
    /// [`RUNNING`], or the phase before or after that.
    pub phase: Term,
    pub ledger: Ledger,
    pub counts: Counts,
}

/// One call of a method or a lambda.
pub struct Activation {
    pub method: MethodId,
    pub this: Term,
    pub depth: usize,
    /// The variables and the memory at its start, for `\old`.
    pub entry: Rc<(Vec<Option<Term>>, Memory)>,
    /// The paths that have jumped and not landed yet.
    pub exits: Vec<Exit>,
}

#[derive(Clone)]
pub struct Exit {
    pub jump: Jump,
    pub state: State,
    pub value: Term,
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum Jump {
    Break(Label),
    Continue(Label),
    Return,
    Throw(JavaType),
}

/// What is needed to undo an attempt.
pub struct Checkpoint {
    state: State,
    record: Record,
    exits: Vec<Exit>,
    n_assumptions: usize,
}

impl Default for State {
    fn default() -> State {
        let (path, locals, memory, ledger) = Default::default();
        State { path, locals, memory, future: None, phase: int(RUNNING), ledger, counts: [0; 3].map(int) }
    }
}

impl Activation {
    pub fn new(method: MethodId, this: Term) -> Activation {
        Activation { method, this, depth: 0, entry: Rc::default(), exits: Vec::new() }
    }
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn is_dead(&self) -> bool {
        self.state.path.is_dead() || self.logic.interrupt.is_some()
    }

    pub(super) fn kill(&mut self) {
        self.state.path.narrow(&no());
    }

    pub(super) fn assume(&mut self, fact: &Term) {
        if is_false(&self.state.path.decide(fact)) { self.kill() } else { self.logic.assume(&self.state.path, fact) }
    }

    pub(super) fn proves(&mut self, goal: &Term) -> bool {
        self.logic.proves(&self.state.path, goal)
    }

    pub(super) fn is_reachable(&mut self) -> bool {
        !self.is_dead() && !self.proves(&no())
    }

    /// Goes on where `condition` holds, and gives the state where it does not.
    pub(super) fn split(&mut self, condition: &Term) -> State {
        let condition = self.logic.compact("condition", condition.clone());
        if !self.record.shared.results.is_empty() {
            self.record.shared.tested.push(condition.clone());
        }
        let mut other = self.state.clone();
        other.path.narrow(&not(&condition));
        self.state.path.narrow(&condition);
        other
    }

    pub(super) fn branch(
        &mut self,
        condition: &Term,
        then: impl FnOnce(&mut Self) -> Term,
        otherwise: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let other = self.split(condition);
        let first_value = if self.is_dead() { int(0) } else { then(self) };
        let first = std::mem::replace(&mut self.state, other);
        let value = if self.is_dead() { int(0) } else { otherwise(self) };
        self.merge_valued(first, &first_value, &value)
    }

    /// Runs `case` for each condition in turn, where that holds and no earlier one does. Where none holds, the path ends.
    pub(super) fn cases<T>(&mut self, cases: Vec<(Term, T)>, mut case: impl FnMut(&mut Self, T) -> Term) -> Term {
        let mut outcomes = Vec::new();
        for (condition, subject) in cases {
            let other = self.split(&condition);
            let value = if self.is_dead() { int(0) } else { case(self, subject) };
            outcomes.push((std::mem::replace(&mut self.state, other), value));
        }
        self.kill();
        outcomes.into_iter().rev().fold(int(0), |later, (state, value)| self.merge_valued(state, &value, &later))
    }

    pub(super) fn merge(&mut self, other: State) {
        self.merge_valued(other, &int(0), &int(0));
    }

    /// Merges a state, whose path excludes the current one, into the current one, and its value with `value`.
    pub(super) fn merge_valued(&mut self, mut other: State, others_value: &Term, value: &Term) -> Term {
        if other.path.is_dead() {
            return value.clone();
        }
        if self.state.path.is_dead() {
            self.state = other;
            return others_value.clone();
        }
        if let (Some(own), Some(theirs)) = (&mut self.state.future, &mut other.future) {
            own.catch_up(&mut self.logic, &self.state.path, theirs);
            theirs.catch_up(&mut self.logic, &other.path, own);
        }
        let (is_other, path) = self.logic.join(&other.path, &self.state.path);
        let declared = self.declared_locals();
        let (state, logic) = (&mut self.state, &mut self.logic);
        state.path = path;
        state.locals.resize(state.locals.len().max(other.locals.len()), None);
        for (position, (own, theirs)) in state.locals.iter_mut().zip(other.locals).enumerate() {
            let name = declared.get(position).map_or("value", |local| &local.name);
            *own = match (own.take(), theirs) {
                (Some(own), Some(theirs)) => Some(logic.choose(name, &is_other, &theirs, &own)),
                (own, theirs) => own.or(theirs),
            };
        }
        state.memory = self.heap.either(&is_other, other.memory, state.memory);
        state.future =
            other.future.zip(state.future.take()).map(|(theirs, own)| Future::either(logic, &is_other, theirs, own));
        state.phase = logic.choose("phase", &is_other, &other.phase, &state.phase);
        state.ledger.meet(&other.ledger);
        for (own, theirs) in state.counts.iter_mut().zip(&other.counts) {
            *own = logic.choose("collectives", &is_other, theirs, own);
        }
        logic.choose("value", &is_other, others_value, value)
    }

    pub(super) fn jump(&mut self, jump: Jump, value: Term, span: Span) {
        if !self.is_dead() {
            self.activation.exits.push(Exit { jump, state: self.state.clone(), value, span });
            self.kill();
        }
    }

    /// Whether it is an exception that nothing in the program catches.
    pub(super) fn ends_run(&self, exit: &Exit) -> bool {
        let is_in_thread = self.record.threads.depth > 0;
        matches!(&exit.jump, Jump::Throw(thrown) if !is_in_thread && !self.facts.is_ever_caught(thrown))
    }

    /// Merges the paths that made this jump into the current one.
    pub(super) fn land(&mut self, jump: &Jump, value: Term) -> Term {
        let arrivals: Vec<Exit> = self.activation.exits.extract_if(.., |exit| exit.jump == *jump).collect();
        self.merge_exits(arrivals, value)
    }

    pub(super) fn merge_exits(&mut self, exits: Vec<Exit>, value: Term) -> Term {
        exits.into_iter().rev().fold(value, |later, exit| self.merge_valued(exit.state, &exit.value, &later))
    }

    /// Runs `body`, and gives the jumps out of it.
    pub(super) fn exits_of(&mut self, body: impl FnOnce(&mut Self)) -> Vec<Exit> {
        let earlier = std::mem::take(&mut self.activation.exits);
        body(self);
        std::mem::replace(&mut self.activation.exits, earlier)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let (state, record, exits) = (self.state.clone(), self.record.clone(), self.activation.exits.clone());
        Checkpoint { state, record, exits, n_assumptions: self.logic.assumptions.len() }
    }

    pub(super) fn has_failed_since(&self, checkpoint: &Checkpoint) -> bool {
        self.record.n_failures > checkpoint.record.n_failures
    }

    pub(super) fn is_clean_since(&self, checkpoint: &Checkpoint) -> bool {
        !self.has_failed_since(checkpoint) && self.record.undecided.len() == checkpoint.record.undecided.len()
    }

    pub(super) fn restore(&mut self, checkpoint: &Checkpoint) {
        self.state = checkpoint.state.clone();
        self.record = checkpoint.record.clone();
        self.activation.exits = checkpoint.exits.clone();
        self.logic.assumptions.truncate(checkpoint.n_assumptions);
    }

    /// Keeps the first attempt that goes through cleanly, or else the first of all, and gives its number.
    pub(super) fn first_that_works(&mut self, n_attempts: usize, mut attempt: impl FnMut(&mut Self, usize)) -> usize {
        let checkpoint = self.checkpoint();
        for nth in (0..n_attempts).filter(|_| n_attempts > 1) {
            attempt(self, nth);
            if self.is_clean_since(&checkpoint) {
                return nth;
            }
            self.restore(&checkpoint);
        }
        attempt(self, 0);
        0
    }

    pub(super) fn declared_locals(&self) -> &'p [Local] {
        self.program.body(self.activation.method).map_or(&[], |body| &body.locals)
    }

    pub(super) fn local_name(&self, local: LocalId) -> &'p str {
        self.declared_locals().get(local.0 as usize).map_or("value", |own| &own.name)
    }

    pub(super) fn local_type(&self, local: LocalId) -> &'p JavaType {
        self.declared_locals().get(local.0 as usize).map_or(&JavaType::Unknown, |own| &own.ty)
    }

    pub(super) fn local(&self, local: LocalId) -> Option<Term> {
        self.state.locals.get(local.0 as usize).cloned().flatten()
    }

    pub(super) fn set_local(&mut self, local: LocalId, value: Term) {
        let position = local.0 as usize;
        if self.state.locals.len() <= position {
            self.state.locals.resize(position + 1, None);
        }
        self.state.locals[position] = Some(self.logic.compact(self.local_name(local), value));
    }

    /// Reads memory on the proof's own behalf, which is no access by the program.
    pub(super) fn read(&mut self, location: impl Into<Location>, object: &Term) -> Term {
        self.heap.read(&mut self.logic, self.state.memory, location.into(), object)
    }

    pub(super) fn write(&mut self, location: impl Into<Location>, object: &Term, value: Term) {
        let location = location.into();
        let value = self.logic.compact(&self.heap.describe(location, object), value);
        self.havoc_views(location, Some(object));
        self.state.memory = self.heap.write(self.state.memory, location, object, value);
    }

    pub(super) fn same(&mut self, left: &Term, right: &Term) -> Term {
        self.heap.same(&mut self.logic, left, right)
    }

    pub(super) fn escape(&mut self, reference: &Term) {
        self.heap.escape(&self.logic, reference);
    }
}
