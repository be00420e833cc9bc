//! That the ranks pass a `sum shared` in step: equally often before a loop, in each round, and in each call.

use portent_futures::{Span, Type};
use portent_java::MethodId;
use portent_smt::Verdict;

use crate::execute::Executor;
use crate::execute::contracts::Promise;
use crate::execute::state::{Exit, State};
use crate::future::{Future, Passes};
use crate::logic::Sharing;
use crate::logic::terms::{Term, and, at_most, equal, int};

/// A place at which the ranks must have passed a choice equally often.
#[derive(Clone)]
pub struct Step {
    site: Span,
    place: Span,
    /// "before this loop"
    when: &'static str,
    /// Conditions, each with the number of passes under it.
    cases: Vec<[Term; 2]>,
}

/// A call of a contract whose shared choices may rest on collectives.
#[derive(Clone)]
pub struct Call {
    callee: MethodId,
    span: Span,
    path: Vec<Term>,
    counts: Vec<Term>,
}

impl Executor<'_, '_> {
    /// How often the current future has passed each choice.
    pub(in crate::execute) fn passes(&mut self) -> Passes {
        let Some(future) = &self.state.future else { return Passes::new() };
        self.shared_sites.iter().map(|&site| (site, future.n_passes(&mut self.logic, site))).collect()
    }

    /// Gives the future of a round its numbers of earlier passes, which are unknown if the round `has_process`.
    pub(in crate::execute) fn start_round(
        &mut self,
        future: &mut Future,
        before: &Passes,
        has_process: bool,
    ) -> Passes {
        let mut passes = before.clone();
        for (site, count) in &mut passes {
            if has_process {
                *count = self.logic.fresh("passes", &Type::Int);
            }
            future.set_passes(*site, count);
        }
        passes
    }

    /// `passes` are those before the loop, at the start of the round and at its end, which is reached where `goes_round`.
    pub(in crate::execute) fn note_round(
        &mut self,
        place: Span,
        entry: &State,
        [before, start, end]: [&Passes; 3],
        goes_round: &Term,
        exits: &[Exit],
    ) {
        for (&site, count) in start.iter().filter(|(site, count)| before[site] != **count) {
            let Some(next) = end.get(&site).filter(|next| *next != count) else {
                self.logic.set_sharing(count, Sharing::Like(vec![before[&site].clone()]));
                self.logic.assume(&entry.path, &equal(count, &before[&site]));
                continue;
            };
            // By induction on the rounds, with the two steps below.
            self.logic.set_sharing(count, Sharing::Shared);
            self.logic.assume(&entry.path, &at_most(&before[&site], count));
            let leaving =
                exits.iter().filter(|exit| !self.ends_run(exit)).map(|exit| [exit.state.path.condition(), int(-1)]);
            let round = leaving.chain([[goes_round.clone(), next.clone()]]).collect();
            let first = vec![[entry.path.condition(), before[&site].clone()]];
            for (when, cases) in [("before this loop", first), ("in a round of this loop", round)] {
                self.record.shared.steps.push(Step { site, place, when, cases });
            }
        }
    }

    /// The next call must find the ranks in step again.
    pub(in crate::execute) fn note_return(&mut self) {
        let (place, when) = (self.program.method(self.root).name_span, "in a call of this method");
        if self.is_main() || self.is_dead() {
            return;
        }
        for (site, count) in self.passes() {
            let (case, steps) = ([self.state.path.condition(), count], &mut self.record.shared.steps);
            match steps.iter_mut().find(|step| (step.site, step.place) == (site, place)) {
                Some(step) => step.cases.push(case),
                None => steps.push(Step { site, place, when, cases: vec![case] }),
            }
        }
    }

    /// Brings the passes of one side of a `||` into the rest of the future. Their order among others is not known.
    pub(in crate::execute) fn note_side(&mut self, before: &Passes, side: &Passes, span: Span) {
        for (&site, count) in side.iter().filter(|(_, count)| count.as_int() != Some(0)) {
            if before[&site].as_int() != Some(0) {
                let reason =
                    format!("`sum shared {}` is passed both in a side of `||` and elsewhere", self.quote(site));
                self.note_undecided(span, reason);
            }
            self.state.future.iter_mut().for_each(|future| future.set_passes(site, count));
        }
    }

    /// A rank that does not meet `cares` lets the choice have any value, so it may pass it as often as it likes.
    pub(super) fn check_steps(&mut self, site: Span, cares: &Term) {
        for step in self.record.shared.steps.clone().into_iter().filter(|step| step.site == site) {
            let cases: Vec<_> =
                step.cases.into_iter().map(|[condition, count]| [and(cares, &condition), count]).collect();
            if !matches!(self.have_common_value(&cases), Verdict::Valid) {
                let reason = format!(
                    "the ranks may pass `sum shared {}` a different number of times {}, and then they need not agree on it",
                    self.quote(site),
                    step.when
                );
                return self.note_undecided(step.place, reason);
            }
        }
    }

    pub(in crate::execute) fn note_shared_call(&mut self, callee: MethodId, promise: &Promise, span: Span) {
        let counts = if self.tracks_sharing() { self.counts_used_by(promise.process) } else { Vec::new() };
        if counts.is_empty() {
            return;
        }
        if !self.facts.shared_sites(callee).is_empty() {
            self.record.shared.calls.push(Call { callee, span, path: self.state.path.steering(0), counts });
        } else if self.facts.may_be_opened(callee) {
            self.record.shared.collecting.insert(callee);
        }
    }

    /// A callee's proof compares ranks that enter it after equally many collectives.
    pub(super) fn check_calls_are_in_step(&mut self) {
        let calls = std::mem::take(&mut self.record.shared.calls);
        for call in &calls {
            let apart: Vec<Term> = call.path.iter().filter(|own| !self.logic.is_shared(own)).cloned().collect();
            let is_by_fixed_ranks = || {
                self.logic.are_exact(apart.clone())
                    && calls.iter().filter(|other| other.callee == call.callee).count() == 1
                    && self.facts.chooses_from_one_place(call.callee)
            };
            if !(call.counts.iter().all(|count| self.logic.is_shared(count))
                && (apart.is_empty() || is_by_fixed_ranks()))
            {
                let reason = format!(
                    "the future of `{}` has a `sum shared`, and that the ranks call it together, after the same \
                     collectives, is not proved",
                    self.program.method(call.callee).name
                );
                self.note_undecided(call.span, reason);
            }
        }
    }
}
