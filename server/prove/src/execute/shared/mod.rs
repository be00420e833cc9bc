//! `sum shared`: showing that the code gives it the same value on every rank, the k-th time that each passes it.
//!
//! The proof notes each value with the number of its pass, and `agreement` compares the notes of two ranks. It sees one
//! round of a loop, which stands for all only if `step` shows that the ranks pass each choice equally often a round.
//! `collectives` shows that a call which gives a shared value is the same collective on all ranks.

mod agreement;
mod collectives;
mod step;

use std::collections::BTreeSet;

use portent_futures::{ExprKind, Name, Span, Type};
use portent_java::MethodId;

pub use self::collectives::Counts;
use super::Executor;
use crate::future::{Alternative, Future, SharedChoice, has_open, open_variables};
use crate::logic::Sharing;
use crate::logic::terms::{self, Term, all, and, any, conditional, int, is_false, not, substitute, type_of};
use crate::thresholds::{MOST_BRANCHES, MOST_CANDIDATES, MOST_CONSTANTS, MOST_SHARED_GUESSES};

/// What is checked once the method has been executed.
#[derive(Clone, Default)]
pub struct Notes {
    /// Each with the number of a provisional view, or 0. `is_made` includes the path.
    choices: Vec<(u32, SharedChoice)>,
    steps: Vec<step::Step>,
    calls: Vec<step::Call>,
    /// The shared values of the processes that have been consumed.
    offered: Vec<Term>,
    /// The choices that the process being consumed has passed, each with the conditions on the way there.
    visits: Vec<(Span, Vec<Term>)>,
    /// The length of the path where that process started.
    start: usize,
    /// The results of calls by contract.
    pub results: Vec<(Term, MethodId)>,
    /// The conditions that have been tested since the first of those.
    pub tested: Vec<Term>,
    /// The callees by contract that make a collective whose result is shared.
    pub collecting: BTreeSet<MethodId>,
    deliveries: Vec<collectives::Delivered>,
    has_guessed_constant: bool,
    /// The choices to which the method gives values.
    pub decided: Vec<Span>,
}

impl Executor<'_, '_> {
    /// Whether the method's future has a `sum shared`. If not, nothing is counted.
    pub(super) fn tracks_sharing(&self) -> bool {
        !self.shared_sites.is_empty()
    }

    /// Notes the shared choices made so far, before the future is set aside or, with `is_final`, given up.
    pub(super) fn record_choices(&mut self, is_final: bool) {
        let Some(mut future) = self.state.future.take_if(|_| !self.state.path.is_dead()) else { return };
        if let Some((choice, _)) = undecided_choice(&future)
            && !self.guess_witnesses(&mut future)
        {
            let reason = format!(
                "no shared value of the code was found for `sum shared {}`; give the Java variable the same name{}",
                choice.variable,
                self.hint_at_results(self.record.shared.tested.clone())
            );
            self.note_undecided(choice.site, reason);
        }
        if future.alternatives.iter().any(|alternative| !alternative.choices.is_empty()) {
            // Later actions may rule some of the alternatives out, so their choices are noted again then.
            let is_provisional =
                !is_final && future.alternatives.iter().any(|own| own.lineage != future.alternatives[0].lineage);
            let view = if is_provisional { self.logic.next_serial() } else { 0 };
            self.note_choices(&future.alternatives, view);
            for alternative in future.alternatives.iter_mut().filter(|_| !is_provisional) {
                alternative.choices.retain(|choice| !is_final && has_open(&choice.value));
            }
        }
        self.state.future = Some(future);
    }

    fn note_choices(&mut self, alternatives: &[Alternative], view: u32) {
        for (position, alternative) in alternatives.iter().enumerate() {
            let rivals = alternatives[..position]
                .iter()
                .filter(|earlier| earlier.lineage != alternative.lineage && !earlier.can_pool_choices(alternative));
            let is_first = not(&any(rivals.map(Alternative::condition)));
            let is_here = all([self.state.path.condition(), alternative.condition(), is_first]);
            for choice in alternative.choices.iter().filter(|choice| !has_open(&choice.value)) {
                let is_made = self.logic.compact("chosen", and(&is_here, &choice.is_made));
                if !is_false(&is_made) {
                    self.record.shared.choices.push((view, SharedChoice { is_made, ..choice.clone() }));
                }
            }
        }
    }

    pub(super) fn begin_consuming(&mut self) {
        self.record.shared.visits.clear();
        self.record.shared.start = self.state.path.conditions.len();
    }

    /// The value of a choice in a process that is being consumed is shared if the ranks agree on which pass this is.
    pub(super) fn offer_shared(&mut self, site: Span, value: &Term) {
        let notes = &mut self.record.shared;
        let earlier = notes.visits.iter().filter(|(own, _)| *own == site).flat_map(|(_, conditions)| conditions);
        self.logic.set_sharing(value, Sharing::Like(earlier.cloned().collect()));
        notes.visits.push((site, self.state.path.steering(notes.start)));
        notes.offered.push(value.clone());
    }

    /// Gives the open variables of shared choices values of the code, under which the future still allows the path.
    fn guess_witnesses(&mut self, future: &mut Future) -> bool {
        let (mut pending, mut n_guesses) = (vec![(future.clone(), false)], 0);
        while let Some((guess, has_constant)) = pending.pop().filter(|_| n_guesses < MOST_SHARED_GUESSES) {
            if let Some((_, variable)) = undecided_choice(&guess) {
                let candidates =
                    [self.candidates(&variable), Self::constants(&guess, &variable, MOST_CONSTANTS)].concat();
                for candidate in candidates.into_iter().rev() {
                    let mut tried = guess.clone();
                    tried.alternatives.iter_mut().for_each(|own| own.decide(&mut self.logic, &variable, &candidate));
                    pending.push((tried, has_constant || candidate.as_int().is_some()));
                }
            } else if self.proves(&any(guess.alternatives.iter().map(Alternative::condition))) {
                *future = guess;
                self.record.shared.has_guessed_constant |= has_constant;
                return true;
            } else {
                n_guesses += 1;
            }
        }
        self.number_branches(future)
    }

    /// For a `sum shared` that numbers some branches: takes the first number that leads to the branch that the code took.
    fn number_branches(&mut self, future: &mut Future) -> bool {
        let mut numbered = future.clone();
        while let Some((_, variable)) = undecided_choice(&numbered) {
            let numbers = Self::constants(&numbered, &variable, MOST_BRANCHES);
            let Some((last, others)) = numbers.split_last() else { return false };
            for alternative in &mut numbered.alternatives {
                let pick = |later: Term, number: &Term| {
                    conditional(&substitute(&alternative.pending, &variable, number), number, &later)
                };
                let value = others.iter().rev().fold(last.clone(), pick);
                if has_open(&value) {
                    return false;
                }
                alternative.decide(&mut self.logic, &variable, &value);
            }
        }
        let is_allowed = self.proves(&any(numbered.alternatives.iter().map(Alternative::condition)));
        if is_allowed {
            *future = numbered;
            self.record.shared.has_guessed_constant = true;
        }
        is_allowed
    }

    /// The variable of the same name first, then other variables, then callees' choices, then what all is made of.
    fn candidates(&self, variable: &Name) -> Vec<Term> {
        let locals = self.declared_locals().iter().zip(&self.state.locals);
        let mut locals: Vec<_> = locals
            .filter_map(|(local, value)| Some((*local.name != *terms::label(variable), value.as_ref()?)))
            .collect();
        locals.sort_by_key(|(is_other, _)| *is_other);
        let mut offered: Vec<&Term> = locals.into_iter().map(|(_, value)| value).collect();
        let n_locals = offered.len();
        for term in offered.clone().into_iter().chain(&self.state.path.conditions) {
            term.walk(&mut |part| {
                offered.extend(matches!(*part.kind, ExprKind::Var(_) | ExprKind::Builtin(..)).then_some(part))
            });
        }
        offered.splice(n_locals..n_locals, self.record.shared.offered.iter().rev());
        let wanted = terms::symbol_type(variable).unwrap_or(Type::Int);
        let mut found: Vec<Term> = Vec::new();
        for term in offered {
            let fits = type_of(term) == wanted && !terms::is_closed(term) && !self.heap.is_reference(term);
            if fits && found.len() < MOST_CANDIDATES && !found.contains(term) && self.logic.is_shared(term) {
                found.push(term.clone());
            }
        }
        found
    }

    /// The numbers at which the conditions on the variable change.
    fn constants(future: &Future, variable: &Name, limit: usize) -> Vec<Term> {
        let mut found = Vec::new();
        for alternative in future.alternatives.iter().filter(|_| terms::symbol_type(variable) == Some(Type::Int)) {
            alternative.pending.walk(&mut |part| {
                let beside = part.children().filter_map(Term::as_int).filter(|_| has_open(part));
                for near in beside.flat_map(|own| [own, own.saturating_add(1), own.saturating_sub(1)]) {
                    found.extend(Some(int(near)).filter(|near| !found.contains(near)));
                }
            });
        }
        found.truncate(limit);
        found
    }

    /// Ends a message about a value that is not shared, if that rests on the result of a contract.
    fn hint_at_results(&self, terms: Vec<Term>) -> String {
        let names = self.logic.reach(terms);
        let is_used = |result: &Term| result.as_var().is_some_and(|name| names.contains(name));
        let Some((_, callee)) = self.record.shared.results.iter().find(|(result, _)| is_used(result)) else {
            return String::new();
        };
        format!(
            ". A call of `{}` gives only what its contract says, which does not make its result shared; if it is, drop that \
             contract so that its body is read",
            self.program.method(*callee).name
        )
    }
}

/// A shared choice that conditions depend on, and whose value no argument has shown, with its open variable.
fn undecided_choice(future: &Future) -> Option<(SharedChoice, Name)> {
    future.alternatives.iter().find_map(|alternative| {
        let constrained = open_variables(&alternative.pending);
        let mut choices = alternative.choices.iter();
        choices.find_map(|choice| {
            Some((choice.clone(), open_variables(&choice.value).intersection(&constrained).next()?.clone()))
        })
    })
}
