//! The model's properties, once it is known that every rank runs to its end.

use portent_futures::{ActionKind, Name, Pattern, Property, PropertyKind};

use super::{Prover, some_rank};
use crate::logic::{Step, Term, count, witness};
use crate::program::Place;

impl Prover<'_, '_> {
    /// The properties and invariants that hold for every size.
    pub(super) fn properties(&mut self) -> Step<Vec<Name>> {
        let mut proved = Vec::new();
        for property in &self.model.properties {
            if self.attempt(|this| this.holds(property))?.unwrap_or(false) {
                proved.push(property.name.name.clone());
            }
        }
        proved.extend(self.model.invariants.iter().map(|invariant| invariant.name.name.clone()));
        Ok(proved)
    }

    fn holds(&mut self, property: &Property) -> Step<bool> {
        let (name, program) = (&property.name.name, self.program);
        for check in program.notes.checks.iter().filter(|check| check.property.as_ref() == Some(name)) {
            if !self.reasoner.is_impossible(check.violated)? {
                return Ok(false);
            }
        }
        let occurrences = program.notes.occurrences.iter().filter(|(own, _)| own == name);
        let places: Vec<&Place> = occurrences.map(|(_, place)| place).collect();
        let Some(&(_, demand)) = program.demands.iter().find(|(own, _)| own == name) else { return Ok(false) };
        match property.kind {
            // A call that ends the run is no site, so nothing is noted of it.
            _ if matches!(&property.pattern, Pattern::Action(action) if action.kind == ActionKind::Abort) => Ok(false),
            PropertyKind::Always { .. } | PropertyKind::Never => Ok(true),
            _ if program.may_stop || self.model.nonterminating => Ok(false),
            PropertyKind::Exactly(_) => self.occurs_exactly(demand, &places),
            PropertyKind::Eventually { .. } => {
                let occurs = |place: &&Place| witness(self.reasoner.resolve(place.guard), &place.counters);
                let occurs = Term::any(places.iter().map(occurs).collect::<Vec<_>>());
                self.reasoner.is_valid(demand.implies(occurs))
            }
        }
    }

    fn occurs_exactly(&mut self, times: Term, places: &[&Place]) -> Step<bool> {
        if let [only] = places
            && only.counters.is_empty()
            && times == Term::ONE
        {
            return self.is_unique(Term::TRUE, only.guard);
        }
        let ((rank, exists), mut total) = (some_rank(), Term::ZERO);
        for place in places {
            let occurs = exists & self.reasoner.resolve(place.guard).on(rank);
            let Some(own) = count(self.reasoner, occurs, &[&[rank], &place.counters[..]].concat())? else {
                return Ok(false);
            };
            total = total + own;
        }
        self.reasoner.is_valid(total.equals(times))
    }
}
