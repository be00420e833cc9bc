//! Loops: which rule each gets, the parts of a round, and unrolling.

use portent_futures::{AssumptionKind, Code, Span};
use portent_java::{Clause, Expr, JavaType, Loop, MethodId, Part, Stmt, StmtKind};

use super::Executor;
use super::arrays::Stretch;
use super::consume::Demand;
use super::expressions::non_null;
use super::state::Jump;
use crate::facts::Effects;
use crate::library::is_list;
use crate::location::{Location, element_of};
use crate::logic::terms::{self, Term, int, less};
use crate::thresholds::{FEW_ROUNDS, MOST_ROUNDS};

/// A loop that is being executed.
pub struct Looping<'p> {
    pub statement: &'p Stmt,
    pub repeat: &'p Loop,
    pub effects: Effects,
    /// Of `for (x : items)`.
    items: Option<(Term, &'p JavaType)>,
    /// The methods of the workspace that may give those items.
    iterators: Vec<MethodId>,
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn repeat(&mut self, statement: &'p Stmt, repeat: &'p Loop) {
        let items = repeat.each.as_ref().map(|(_, items)| (non_null(&self.expression(items)), &items.ty));
        let iterators = items.iter().flat_map(|(_, ty)| self.program.iteration_methods(ty)).collect::<Vec<_>>();
        items.iter().filter(|_| !iterators.is_empty()).for_each(|(object, _)| self.escape(object));
        // The items that the workspace's own iterator gives are not known.
        let items = items.map(|(object, ty)| (object, if iterators.is_empty() { ty } else { &JavaType::Unknown }));
        let parts: Vec<Part> =
            repeat.condition.iter().chain(&repeat.update).map(Part::Expr).chain([Part::Stmt(&repeat.body)]).collect();
        let variable: Vec<_> = repeat.each.iter().map(|(local, _)| *local).collect();
        let mut effects = self.facts.effects_of(self.activation.method, &parts, &variable);
        effects.general.communicates |= effects.calls_unknown && self.facts.callback_effects().has_obligations;
        let acts =
            effects.communicates && self.state.future.is_some() || effects.starts_threads || effects.joins_threads;
        let looping = Looping { statement, repeat, effects, items, iterators };
        self.check_does_not_poll(&looping);
        if !looping.iterators.is_empty() && !looping.effects.communicates {
            self.trust(AssumptionKind::LoopEnds, self.head_span(statement), "this loop ends");
        }
        if acts && !repeat.invariants.iter().any(Clause::has_future) {
            self.repeat_without_invariant(&looping);
        } else if !(repeat.invariants.is_empty()
            && !Part::Stmt(&repeat.body).any(is_loop)
            && self.unroll(&looping, false))
        {
            self.cut(&looping, None);
        }
        self.land(&Jump::Break(repeat.label), int(0));
    }

    fn repeat_without_invariant(&mut self, looping: &Looping<'p>) {
        let checkpoint = self.checkpoint();
        let guesses = self.guess_invariants(looping);
        for guess in &guesses {
            self.cut(looping, Some(guess));
            if self.is_clean_since(&checkpoint) {
                return;
            }
            self.restore(&checkpoint);
        }
        if self.unroll(looping, true) {
            return;
        }
        // It may be that only rounds which leave the loop communicate.
        self.cut(looping, None);
        if !self.is_clean_since(&checkpoint) {
            self.restore(&checkpoint);
            let reason = match looping.effects.communicates {
                true => "this loop communicates, so it needs `//@ loop_invariant Future(... . F);`",
                false => "this loop starts or joins threads, and has too many rounds to follow each",
            };
            self.give_up(self.head_span(looping.statement), reason);
        }
    }

    /// Whether all rounds were executed, or one of them failed. Otherwise nothing has changed.
    fn unroll(&mut self, looping: &Looping<'p>, is_needed: bool) -> bool {
        let checkpoint = self.checkpoint();
        let (mut conditions, mut n_open_rounds) = (self.state.path.conditions.clone(), 0);
        for round in 0..=if is_needed { MOST_ROUNDS } else { FEW_ROUNDS.get() } {
            self.require_invariant_clauses(looping, "the invariant");
            self.begin_round(looping, &int(round));
            let is_open = conditions != self.state.path.conditions;
            (conditions, n_open_rounds) = (self.state.path.conditions.clone(), n_open_rounds + i64::from(is_open));
            if self.is_dead() || self.has_failed_since(&checkpoint) || is_open && is_needed && !self.is_reachable() {
                self.kill();
                return true;
            }
            if is_open && !is_needed || n_open_rounds > FEW_ROUNDS.get() {
                break;
            }
            self.finish_round(looping, &int(round));
        }
        self.restore(&checkpoint);
        false
    }

    pub(super) fn require_invariant_clauses(&mut self, looping: &Looping<'p>, subject: &str) {
        for clause in &looping.repeat.invariants {
            self.require_clause(clause, None, &Demand::new(Code::Invariant, clause.span, subject));
        }
    }

    pub(super) fn begin_round(&mut self, looping: &Looping<'p>, position: &Term) {
        if looping.repeat.tests_first {
            self.test(looping, position);
        }
    }

    pub(super) fn finish_round(&mut self, looping: &Looping<'p>, position: &Term) {
        if let (Some((local, source)), Some((items, ty)), false) =
            (&looping.repeat.each, &looping.items, self.is_dead())
        {
            let (declared, element) = (self.local_type(*local), element_of(ty));
            element.into_iter().for_each(|element| {
                self.use_elements(element, &Stretch::new(items, position, &int(1)), false, source.span)
            });
            let value = match element.map(Location::Elements).or(is_list(ty).then_some(Location::Items)) {
                Some(location) => {
                    let all = self.read(location, items);
                    self.item(&all, position, element.flatten(), declared)
                }
                None => self.unknown(self.local_name(*local), declared),
            };
            self.assign_local(*local, value);
        }
        self.statement(&looping.repeat.body);
        self.land(&Jump::Continue(looping.repeat.label), int(0));
        self.expressions(&looping.repeat.update);
        if !looping.repeat.tests_first {
            self.test(looping, position);
        }
    }

    /// Leaves the loop where its condition fails.
    fn test(&mut self, looping: &Looping<'p>, position: &Term) {
        self.run_unseen(&looping.iterators, true, "this loop", self.head_span(looping.statement));
        let goes_on = match (&looping.repeat.condition, &looping.items) {
            (Some(condition), _) => self.condition(condition),
            (_, Some((items, ty))) if element_of(ty).is_some() => less(position, &self.length_of(items)),
            (_, Some((items, ty))) if is_list(ty) => less(position, &terms::length(&self.read(Location::Items, items))),
            (_, Some(_)) => self.logic.coin(),
            _ => terms::yes(),
        };
        let ended = self.split(&goes_on);
        let running = std::mem::replace(&mut self.state, ended);
        self.jump(Jump::Break(looping.repeat.label), int(0), looping.statement.span);
        self.state = running;
    }

    /// How far each comparison in the loop's condition is from failing. `None` for a loop that needs no such argument:
    /// it counts its rounds, or else its future does.
    pub(super) fn distances(&mut self, looping: &Looping<'p>) -> Option<Vec<Term>> {
        if looping.effects.communicates || looping.repeat.is_counted() {
            return None;
        }
        let mut tests: Vec<_> = looping.repeat.condition.iter().flat_map(Expr::orderings).collect();
        tests.retain(|(low, high)| {
            let effects = self.facts.effects_of(self.activation.method, &[Part::Expr(low), Part::Expr(high)], &[]);
            let is_pure = effects.assigned.is_empty() && effects.writes().next().is_none() && effects.throws.is_empty();
            is_pure
                && !effects.has_obligations
                && !effects.calls_unknown
                && low.ty.is_integral()
                && high.ty.is_integral()
        });
        Some(tests.into_iter().map(|(low, high)| terms::subtract(&self.meaning(high), &self.meaning(low))).collect())
    }

    /// At the end of a round, with the [`Self::distances`] at its start: the loop ends if one of them shrinks in each.
    pub(super) fn check_progress(&mut self, looping: &Looping<'p>, before: Option<Vec<Term>>) {
        let Some((before, after)) = before.filter(|_| !self.is_dead()).zip(self.distances(looping)) else { return };
        if !before.iter().zip(&after).any(|(old, new)| self.proves(&less(new, old))) {
            self.trust(AssumptionKind::LoopEnds, self.head_span(looping.statement), "this loop ends");
        }
    }

    /// The first line of a statement.
    pub(super) fn head_span(&self, statement: &Stmt) -> Span {
        let length = self.program.text(statement.span).lines().next().map_or(0, |line| line.trim_end().len());
        Span { end: statement.span.start + length as u32, ..statement.span }
    }
}

fn is_loop(part: Part) -> bool {
    matches!(part, Part::Stmt(Stmt { kind: StmtKind::Loop(_), .. }))
}
