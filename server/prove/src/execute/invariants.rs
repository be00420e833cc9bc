//! The rule for a loop with an invariant: prove one round, from any state that the invariant allows.
//!
//! The `F` of an invariant is whatever the future has left after the invariant's process, when the loop is entered.

use std::rc::Rc;

use portent_futures::{BinaryOp, Code, Name, Process, ProcessKind, Span, Type};
use portent_java::{Expr, ExprKind, JavaType, LocalId, Part, Primitive, Stmt, StmtKind};

use super::Executor;
use super::consume::Demand;
use super::contracts::Promise;
use super::havoc::Havocked;
use super::loops::Looping;
use super::permissions::Lock;
use super::state::State;
use crate::facts::Effects;
use crate::future::{Frame, Front, Future, Passes, Seek, has_open, next_calls};
use crate::logic::terms::{self, Term, at_most, equal, implies, int, yes};
use crate::logic::{Bindings, Sharing};
use crate::thresholds::MOST_GUESSED_INVARIANTS;

/// A call of a process that may be a loop's invariant, with the variables that stand for some of its arguments.
pub struct Guess {
    process: Process,
    fixed: Bindings,
    variables: Vec<(Name, LocalId)>,
}

/// What a loop may change, and the symbols that stand for that at the start of a round.
struct Unknowns {
    position: Term,
    variables: Vec<(LocalId, Term)>,
    places: Vec<Havocked>,
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn cut(&mut self, looping: &Looping<'p>, guess: Option<&Guess>) {
        let (repeat, marker) = (looping.repeat, self.logic.next_serial());
        self.require_invariant(looping, guess, "before the first round");
        self.record_choices(false);
        let (entry, outer_clause) = (self.state.clone(), self.future_clause);
        let unknowns = self.havoc_for_loop(looping);
        let pending = self.requests_pending_in_loop(entry.memory);
        let (passes_before, mut passes) = (self.passes(), Passes::new());
        if let Some(rest) = self.state.future.take() {
            let mut future = Future::of(vec![Frame::Resume { marker, rest: Rc::new(rest) }]);
            let promise = self.invariant_promise(looping, guess);
            passes = self.start_round(&mut future, &passes_before, promise.is_some());
            if let Some(promise) = promise {
                future.prepend(promise.process, &promise.bindings);
                self.future_clause = if promise.span.is_none() { outer_clause } else { promise.span };
            }
            self.state.future = Some(future);
        }
        self.assume_clauses(&repeat.invariants, None);
        self.locks_taken_in(looping).iter().for_each(|lock| self.assume_unlocked(lock));
        let (head, n_earlier_exits) = (self.state.clone(), self.activation.exits.len());
        self.begin_round(looping, &unknowns.position);
        let (n_assumptions, n_exits) = (self.logic.assumptions.len(), self.activation.exits.len());
        let distances = self.distances(looping);
        self.finish_round(looping, &unknowns.position);
        self.lose_sight_of_requests(&pending);
        self.check_progress(looping, distances);
        let n_before =
            entry.path.conditions.iter().zip(&self.state.path.conditions).take_while(|(a, b)| a == b).count();
        let goes_round = self.state.path.steering(n_before);
        self.check_loop_can_end(looping, n_before);
        self.note_sharing(&entry, &unknowns, &goes_round);
        self.note_counts(&entry, &head.counts, &goes_round, n_earlier_exits);
        let is_back = self.state.path.condition();
        let passes_after = self.close_round(looping, guess, marker, &head);
        // What was learnt inside the round matters only to paths that left from there.
        if self.activation.exits.len() == n_exits && !looping.effects.has_obligations {
            self.logic.assumptions.truncate(n_assumptions);
        }
        if self.tracks_sharing() {
            let (place, exits) = (self.head_span(looping.statement), self.activation.exits[n_earlier_exits..].to_vec());
            self.note_round(place, &entry, [&passes_before, &passes, &passes_after], &is_back, &exits);
        }
        let has_future = repeat.invariants.iter().any(|clause| clause.has_future());
        if !looping.effects.has_obligations && !looping.effects.communicates && !has_future {
            self.activation.exits[n_earlier_exits..]
                .iter_mut()
                .for_each(|exit| exit.state.future.clone_from(&entry.future));
        }
        self.future_clause = outer_clause;
    }

    /// Gives how often each shared choice has been passed when the next round starts.
    fn close_round(&mut self, looping: &Looping<'p>, guess: Option<&Guess>, marker: u32, head: &State) -> Passes {
        let span = self.head_span(looping.statement);
        self.require_invariant(looping, guess, "after a round");
        let demand =
            Demand::new(Code::Invariant, self.invariant_span(looping), "after a round, the invariant's future");
        self.require_end(Seek::Marker(marker), |front| matches!(front, Front::Sought), &demand, "ends");
        self.record_choices(true);
        let passes = if self.is_dead() { Passes::new() } else { self.passes() };
        if !self.proves(&equal(&self.state.phase, &head.phase)) {
            self.give_up(span, "this loop may go round after `Init` or `Finalize`");
        }
        if !self.is_dead() && (!self.has_same_threads(head.memory) || !self.state.ledger.covers(&head.ledger)) {
            self.give_up(span, "a round of this loop starts or joins a thread, or gives a permission away, for good");
        }
        self.kill();
        passes
    }

    fn require_invariant(&mut self, looping: &Looping<'p>, guess: Option<&Guess>, when: &str) {
        let subject = format!("{when}, the invariant");
        if !looping.repeat.invariants.is_empty() {
            self.absorb_claims();
        }
        self.require_invariant_clauses(looping, &subject);
        self.locks_taken_in(looping).iter().for_each(|lock| self.publish(lock, self.head_span(looping.statement)));
        if let Some(promise) = self.invariant_promise(looping, guess) {
            self.set_aside(&promise, &Demand { code: Code::Invariant, span: self.invariant_span(looping), subject });
        }
    }

    fn invariant_promise<'g>(&mut self, looping: &Looping<'p>, guess: Option<&'g Guess>) -> Option<Promise<'g>>
    where
        'p: 'g,
    {
        let Some(guess) = guess else { return self.promise(&looping.repeat.invariants, None) };
        let mut bindings = guess.fixed.clone();
        bindings.extend(guess.variables.iter().filter_map(|(name, local)| Some((name.clone(), self.local(*local)?))));
        Some(Promise { process: &guess.process, bindings: Rc::new(bindings), span: Span::NONE })
    }

    /// Their invariants are invariants of the loop too.
    fn locks_taken_in(&mut self, looping: &Looping) -> Vec<Lock> {
        let accesses = looping.effects.accesses.iter().filter(|access| access.is_of_lock()).cloned().collect();
        let (this, locals) = (self.activation.this.clone(), self.state.locals.clone());
        self.guarded_locks(&Effects { accesses, ..Effects::default() }, &this, &locals)
    }

    fn invariant_span(&self, looping: &Looping) -> Span {
        let stated = looping.repeat.invariants.iter().find(|clause| clause.has_future());
        stated.map_or_else(|| self.head_span(looping.statement), |clause| clause.span)
    }

    /// Recursive processes that the future is about to call, with each parameter that has a loop variable's value tied to it.
    pub(super) fn guess_invariants(&mut self, looping: &Looping<'p>) -> Vec<Guess> {
        let Some(future) = &self.state.future else { return Vec::new() };
        let (mut guesses, definitions) = (Vec::new(), self.logic.definitions);
        for (name, args) in next_calls(&mut self.logic, &self.state.path, self.library, future) {
            let Some(definition) = definitions.processes.get(&name.name) else { continue };
            if !definitions.reachable(definition.body.references()).processes.contains_key(&name.name)
                || args.iter().any(has_open)
            {
                continue;
            }
            let names: Vec<Name> = definition.parameters.iter().map(|parameter| parameter.name.name.clone()).collect();
            let mut free: Vec<LocalId> = looping.effects.assigned.iter().copied().collect();
            let mut variables: Vec<(Name, LocalId)> = Vec::new();
            for (by_name, (parameter, arg)) in
                [true, false].into_iter().flat_map(|by_name| names.iter().zip(&args).map(move |pair| (by_name, pair)))
            {
                let fits = |local: &LocalId| {
                    self.local(*local).as_ref() == Some(arg) && (!by_name || self.local_name(*local) == &**parameter)
                };
                if let Some(found) =
                    free.iter().position(fits).filter(|_| variables.iter().all(|(own, _)| own != parameter))
                {
                    variables.push((parameter.clone(), free.remove(found)));
                }
            }
            let process = ProcessKind::Call(name, names.iter().cloned().map(Term::var).collect()).into();
            guesses.push(Guess { process, fixed: names.into_iter().zip(args).collect(), variables });
        }
        guesses.truncate(MOST_GUESSED_INVARIANTS);
        guesses
    }

    fn havoc_for_loop(&mut self, looping: &Looping<'p>) -> Unknowns {
        let (effects, this, locals) = (&looping.effects, self.activation.this.clone(), self.state.locals.clone());
        let held: Vec<Term> = effects.leaked.union(&effects.assigned).filter_map(|local| self.local(*local)).collect();
        held.iter().chain([&this]).for_each(|value| self.escape(value));
        let reach = self.reach(effects, &this, &locals);
        let (places, position) = (self.havoc(&reach), self.logic.fresh("position", &Type::Int));
        self.logic.state_truth(&position, at_most(&int(0), &position));
        if effects.communicates {
            self.havoc_counts();
        }
        let mut variables = Vec::new();
        for &local in &effects.assigned {
            let Some(old) = self.local(local) else { continue };
            let new = self.unknown(self.local_name(local), self.local_type(local));
            if matches!(self.local_type(local), JavaType::Primitive(Primitive::Int | Primitive::Long)) {
                self.logic.state_truth(&new, drift(looping.statement, local, &old, &new));
            }
            self.set_local(local, new.clone());
            variables.push((local, new));
        }
        Unknowns { position, variables, places }
    }

    /// A loop's variable is shared if it starts so, stays so, and all ranks go round equally often.
    fn note_sharing(&mut self, entry: &State, unknowns: &Unknowns, goes_round: &[Term]) {
        let like = |values: &[&Term]| Sharing::Like(values.iter().copied().chain(goes_round).cloned().collect());
        self.logic.set_sharing(&unknowns.position, like(&[]));
        for (local, symbol) in &unknowns.variables {
            if let (Some(old), Some(next)) = (&entry.locals[local.0 as usize], self.local(*local)) {
                self.logic.set_sharing(symbol, like(&[old, &next]));
            }
        }
        for Havocked { location, object, old, new } in &unknowns.places {
            let next = self.read(*location, object);
            match [new, old, &next].map(terms::items) {
                [Some(new), Some(old), Some(next)] => {
                    new.iter()
                        .zip(old)
                        .zip(next)
                        .for_each(|((new, old), next)| self.logic.set_sharing(new, like(&[old, next])));
                }
                _ => self.logic.set_sharing(new, like(&[old, &next])),
            }
        }
    }
}

/// What holds of a counter that the loop only ever moves one way.
fn drift(statement: &Stmt, local: LocalId, start: &Term, now: &Term) -> Term {
    let from_zero = |fact: Term| implies(&at_most(&int(0), start), &fact);
    let mut facts = Vec::new();
    Part::Stmt(statement).walk(&mut |part| {
        facts.extend(match part {
            Part::Stmt(Stmt { kind: StmtKind::Declare(own, _), .. }) if *own == local => Some(yes()),
            Part::Stmt(Stmt { kind: StmtKind::Loop(inner), .. }) if inner.each.as_ref().is_some_and(|(own, _)| *own == local) => Some(yes()),
            Part::Expr(Expr { kind: ExprKind::Assign { target, op, value, .. }, .. }) if matches!(target.kind, ExprKind::Local(own) if own == local) => {
                Some(match (op, &value.kind) {
                    (Some(BinaryOp::Add), ExprKind::Int(0..)) => at_most(start, now),
                    (Some(BinaryOp::Subtract), ExprKind::Int(0..)) => at_most(now, start),
                    (Some(BinaryOp::Multiply | BinaryOp::ShiftLeft), ExprKind::Int(1..32)) => from_zero(at_most(start, now)),
                    (Some(BinaryOp::Divide | BinaryOp::ShiftRight | BinaryOp::ShiftRightUnsigned), ExprKind::Int(1..32)) => from_zero(terms::and(&at_most(&int(0), now), &at_most(now, start))),
                    _ => yes(),
                })
            }
            _ => None,
        });
        true
    });
    facts.dedup();
    if let [only] = &facts[..] { only.clone() } else { yes() }
}
