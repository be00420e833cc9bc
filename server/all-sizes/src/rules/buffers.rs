//! That no array is used while a request has it.

use std::ops::RangeInclusive;

use super::Prover;
use super::requests::{Completion, completions};
use crate::logic::{Step, Term, witness};
use crate::program::{Access, AccessKind, Place, sites};

impl Prover<'_, '_> {
    pub(super) fn buffers_are_free(&mut self) -> Step {
        let accesses = &self.program.notes.accesses;
        let sites = sites(&self.program.items);
        for request in accesses.iter().filter(|access| access.is_request) {
            let waits = completions(&request.place, &sites);
            let pending = lifetime(&request.place, &waits);
            let is_near = |other: &&Access| other.kind != AccessKind::Renews && pending.contains(&other.place.order);
            for other in accesses.iter().filter(is_near) {
                if request.kind == AccessKind::Writes || other.kind == AccessKind::Writes {
                    let goal = "no array is used while a request is pending on it";
                    self.reasoner.refute(self.collision(request, &waits, other), other.place.span, goal)?;
                }
            }
        }
        Ok(())
    }

    /// That `other` touches the elements of `request` between its start and its wait.
    fn collision(&self, request: &Access, waits: &[Completion], other: &Access) -> Term {
        let rounds = other.place.fresh_rounds(0);
        let at_other = |term| other.place.at(term, Term::RANK, &rounds);
        let is_same = self.reasoner.resolve(request.buffer.equals(at_other(other.buffer)));
        if is_same == Term::FALSE {
            return Term::FALSE;
        }
        let overlaps = match request.range.zip(other.range) {
            Some(((start, end), (from, to))) => start.larger(at_other(from)).below(end.smaller(at_other(to))),
            None => Term::TRUE,
        };
        let (place, counters) = (&request.place, &request.place.counters);
        let is_later = place.guard & at_other(other.place.guard) & place.precedes(counters, &other.place, &rounds);

        let is_complete = waits.iter().map(|wait| {
            witness(wait.condition & wait.place.precedes(&wait.rounds, &other.place, &rounds), &wait.variables)
        });
        // A new array is looked for in the round of the later use.
        let renewals = self.program.notes.accesses.iter().filter(|access| access.kind == AccessKind::Renews);
        let is_renewed =
            renewals.filter(|renewal| other.place.counters.starts_with(&renewal.place.counters)).map(|renewal| {
                let at_renewal = |term| renewal.place.at(term, Term::RANK, &rounds);
                let is_between = place.precedes(counters, &renewal.place, &rounds)
                    & Term::from(renewal.place.order < other.place.order);
                at_renewal(renewal.place.guard) & at_renewal(renewal.buffer).equals(request.buffer) & is_between
            });
        is_same & overlaps & is_later & !Term::any(is_complete.chain(is_renewed))
    }
}

/// The places at which the request may be pending, as far as the text tells.
fn lifetime(request: &Place, waits: &[Completion]) -> RangeInclusive<usize> {
    if !request.counters.is_empty() {
        return 0..=usize::MAX;
    }
    let is_sure = |wait: &&Completion| wait.place.counters.is_empty() && wait.condition == request.guard;
    request.order..=waits.iter().find(is_sure).map_or(usize::MAX, |wait| wait.place.order)
}
