//! Covering a large search by a small, abstract one that has every run of the first and more.
//!
//! *Forgetting* keeps only the latest guesses about untracked data. Thirty tests in a row otherwise give states for every
//! combination of their outcomes, though no rank asks again. A fault that it finds counts if it can be replayed with
//! nothing forgotten.
//!
//! *Widening* treats counters as untracked. Workers that each count their own rounds otherwise give states for every
//! combination of their counts. A fault that it finds may be spurious, so the exact search then goes on.
//!
//! It goes on too if an assertion or a check was skipped for want of a forgotten value. What neither abstraction can show
//! is that loops end, since a forgotten test can always come out the other way: the verdict names each such loop.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Assumption, AssumptionKind, Value};

use super::{Findings, Search};
use crate::data::{Origin, any_leaf};
use crate::machine::{Concern, Holder, Machine, Move, Widening};
use crate::program::Program;
use crate::thresholds::{
    FACT_BYTES_PER_STATE, GUESSES_KEPT, LAST_TRIAL_STATES, MAX_TRIALS, SPARE_VALUES, TRIALS_WITHOUT_ASSUMPTION,
};
use crate::{Abstraction, Gravity};

impl<'a> Search<'a> {
    /// Tries the abstractions each time the states have grown fourfold. If one will do, its findings are the attempt's.
    pub(super) fn is_covered_by_abstraction(&mut self) -> bool {
        let is_due = |due: &usize| self.attempt.cutoff.is_none() && self.weight() > *due;
        let Some(due) = self.plan.next_trial.filter(is_due) else { return false };
        self.plan.next_trial = Some(4 * due).filter(|next| *next <= LAST_TRIAL_STATES);
        let may_assume = due >= self.options.first_trial_states * 4_usize.pow(TRIALS_WITHOUT_ASSUMPTION);
        let has_guessed = self.graph.nodes.iter().any(|node| node.is_assumed);
        (has_guessed && GUESSES_KEPT.into_iter().any(|kept| self.try_forgetting(kept, may_assume)))
            || (may_assume && self.cover_by_widening())
    }

    /// The number of states, or more if each of them remembers many guesses.
    pub(super) fn weight(&self) -> usize {
        self.graph.nodes.len().max(self.store.fact_bytes / FACT_BYTES_PER_STATE)
    }

    /// Unless it `may_assume`, it settles for nothing less than the exact search would give.
    fn try_forgetting(&mut self, kept: u32, may_assume: bool) -> bool {
        let Some(mut trial) = self.trial(|machine| machine.data.knowledge.memory = Some(kept)) else { return false };
        trial.draw_traces(&Findings::default());
        let found = &trial.attempt.findings;
        let is_weaker = found.is_narrowed
            || found.faults.values().any(|fault| !fault.is_certain())
            || !trial.graph.cyclic_edges().is_empty();
        if !found.gaps.is_empty() || (is_weaker && !may_assume) {
            return false;
        }
        self.attempt.witnesses.clear();
        (self.attempt.findings.assumptions, self.attempt.findings.is_narrowed) = Default::default();
        self.adopt(trial, Abstraction::Forgetting);
        true
    }

    fn cover_by_widening(&mut self) -> bool {
        let counters = self.counters();
        let names: BTreeSet<&str> = counters.keys().map(|holder| name(self.program, *holder)).collect();
        let kept = std::iter::once(None).chain(names.iter().filter(|_| names.len() > 1).map(Some));
        kept.take(if names.is_empty() { 0 } else { MAX_TRIALS }).any(|kept| {
            let forgotten = counters.iter().filter(|(holder, _)| Some(&name(self.program, **holder)) != kept);
            self.try_widening(forgotten.map(|(holder, floor)| (*holder, *floor)).collect())
        })
    }

    /// With the least value that each has held, or 1 if that is more.
    fn counters(&self) -> BTreeMap<Holder, i64> {
        let mut values: BTreeMap<Holder, BTreeSet<i64>> = BTreeMap::new();
        for rank in &self.store.ranks {
            rank.clone().visit_holders(&mut |holder, value| {
                any_leaf(value, &mut |leaf| {
                    if let Value::Int(int) = leaf {
                        values.entry(holder).or_default().insert(*int);
                    }
                    false
                });
            });
        }
        let counters = values.into_iter().filter(|(_, values)| values.len() > self.size as usize + SPARE_VALUES);
        counters.map(|(holder, values)| (holder, values.first().map_or(0, |least| 1.min(*least)))).collect()
    }

    fn try_widening(&mut self, widening: Widening) -> bool {
        let Some(trial) = self.trial(|machine| {
            machine.widening = widening;
            machine.data.knowledge.forgotten.insert(Origin::Counter);
        }) else {
            return false;
        };
        let (found, exact) = (&trial.attempt.findings, &self.attempt);
        let is_known = |concern: &Concern| concern.gravity == Gravity::Remark || exact.witnesses.contains_key(concern);
        // A loop on a forgotten counter that is cut short would leave out rounds which the exact search follows.
        let is_cut_anyway = |cut: &Assumption| exact.findings.assumptions.iter().any(|own| own.span == cut.span);
        let covers = !found.is_partial
            && found.gaps.is_empty()
            && trial.attempt.witnesses.keys().all(is_known)
            && found.assumptions.iter().all(is_cut_anyway);
        if covers {
            self.adopt(trial, Abstraction::Widening);
        }
        covers
    }

    /// An abstract search of the same input, if it ends within the weight that this one has, and skips no check on a
    /// value of which it has forgotten anything.
    fn trial(&self, abstract_from: impl FnOnce(&mut Machine)) -> Option<Search<'a>> {
        let mut trial = Search::new(self.program, self.size, self.options, 1);
        (trial.inputs, trial.plan.next_trial, trial.plan.most_weight) = (self.inputs.clone(), None, self.weight());
        abstract_from(&mut trial.workers[0].machine);
        trial.attempts(self.options.max_states);
        let Machine { coverage, data, .. } = &trial.workers[0].machine;
        let mut unchecked = coverage.omissions.iter().filter_map(|(.., origin)| origin.as_ref());
        let is_sound = !unchecked.any(|origin| data.knowledge.forgotten.contains(origin));
        (is_sound && trial.attempt.findings.limit.is_none()).then_some(trial)
    }

    fn adopt(&mut self, mut trial: Search, abstraction: Abstraction) {
        // A loop is a process, and its own test is the first that a cycle makes there.
        let mut tests = BTreeMap::new();
        for (node, edge) in trial.graph.cyclic_edges() {
            if let Some(Move::Assume { thread, .. }) = trial.transition(node, edge).step {
                trial.workers[0].load(&trial.store, node);
                let site = trial.workers[0].machine.thread(thread).pc;
                let first =
                    tests.entry(self.program.text.procedures.partition_point(|own| own.entry <= site)).or_insert(site);
                *first = site.min(*first);
            }
        }
        let mut found = Findings { abstraction: Some(abstraction), ..trial.attempt.findings };
        for span in tests.into_values().map(|site| self.program.span(site)) {
            found.assumptions.record(Assumption::new(AssumptionKind::LoopEnds, span, "the loop with this test ends"));
        }
        found.coverage.merge(&trial.workers[0].machine.coverage);
        self.attempt.findings.merge(found);
    }
}

/// What ties the places of one counter together.
fn name(program: &Program, holder: Holder) -> &str {
    let Holder::Variable(site, local) = holder else { return "" };
    let mut scope = program.text.scope(program.text.sites[site as usize].scope);
    scope.find(|binding| binding.local == local).map_or("", |binding| &binding.name)
}
