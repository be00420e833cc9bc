//! The obligations that one rank's run raises by itself.

use std::collections::BTreeSet;

use super::{Prover, some_rank};
use crate::logic::{Step, Term};
use crate::program::{Check, sites};

impl Prover<'_, '_> {
    /// The checks that nothing which the phases teach could help with.
    pub(super) fn checks_without_data(&mut self) -> Step {
        let calls = sites(&self.program.items).into_iter().filter_map(|site| site.collective());
        let results: BTreeSet<Term> = calls.flat_map(|call| &call.takes.values).map(|&(_, result)| result).collect();
        let is_datum = |term: &Term| term.is_datum() || results.contains(term);
        for check in self.program.notes.checks.iter().filter(|check| check.property.is_none()) {
            if !self.reasoner.resolve(check.violated).subterms().iter().any(is_datum) {
                self.require(check)?;
            }
        }
        Ok(())
    }

    fn require(&mut self, check: &Check) -> Step {
        let is_excused = check.argument.map_or(Term::FALSE, |holds| self.reasoner.knowledge.is_possible(holds));
        self.reasoner.refute(check.violated & !is_excused, check.span, &check.goal)?;
        if let Some(assumption) = &check.assumption
            && is_excused != Term::FALSE
            && !self.reasoner.is_impossible(check.violated)?
        {
            self.progress.assumptions.record(assumption.clone());
        }
        Ok(())
    }

    pub(super) fn checks(&mut self) -> Step {
        let mut checks = self.program.notes.checks.iter().filter(|check| check.property.is_none());
        checks.try_for_each(|check| self.require(check))
    }

    /// Ranks agree on a shared choice the n-th time that each makes it, so those that make it must do so equally often.
    pub(super) fn shared_choices_agree(&mut self) -> Step {
        let choices = &self.program.notes.shared_choices;
        let (other, exists) = some_rank();
        for choice in choices {
            let (place, guard) = (&choice.place, choice.place.guard);
            let same = choices
                .iter()
                .filter(|earlier| earlier.variable == choice.variable && earlier.place.span == place.span);
            let differs = same.map(|earlier| {
                let rounds = earlier.place.fresh_rounds(0);
                let passes = |rank| earlier.place.at(earlier.place.guard, rank, &rounds);
                earlier.place.precedes(&rounds, place, &place.counters) & passes(Term::RANK) & !passes(other)
            });
            let goal = "the ranks make this shared choice equally often";
            self.reasoner.refute(exists & guard & guard.on(other) & Term::any(differs), place.span, goal)?;
        }
        Ok(())
    }
}
