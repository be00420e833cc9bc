//! Which waits complete which requests.

use super::Prover;
use crate::logic::{Failure, Step, Term, witness};
use crate::program::{Item, Origin, Place, Site, headers, sites};

/// A wait that may complete an instance of some immediate call.
pub struct Completion<'a> {
    pub place: &'a Place,
    /// The wait's counters: those that it shares with the call, then new variables.
    pub rounds: Vec<Term>,
    /// That it does, over the call's own counters and `variables`.
    pub condition: Term,
    pub variables: Vec<Term>,
}

impl Prover<'_, '_> {
    /// Whether, by the text alone, each immediate call has a wait among the items.
    pub(super) fn has_local_waits(&self, items: &[Item]) -> bool {
        let sites = sites(items);
        sites.iter().filter(|site| site.is_immediate()).all(|site| !completions(&site.place, &sites).is_empty())
    }

    pub(super) fn requests_complete(&mut self, items: &[Item]) -> Step {
        if let Some(header) = headers(items).into_iter().find(|header| header.carries_requests) {
            let reason = "no rule covers a request that stays pending from one round of a loop to the next";
            return Err(Failure::at(header.place.span, reason));
        }
        let sites = sites(items);
        for site in sites.iter().filter(|site| site.is_immediate()) {
            let waits = completions(&site.place, &sites);
            let is_awaited = Term::any(waits.iter().map(|wait| witness(wait.condition, &wait.variables)));
            let goal = "this request is always waited for";
            self.reasoner.refute(site.place.guard & !is_awaited, site.place.span, goal)?;
        }
        Ok(())
    }
}

pub fn completions<'a>(call: &Place, sites: &[&'a Site]) -> Vec<Completion<'a>> {
    let mut completions = Vec::new();
    for site in sites {
        let held = site.awaited().iter().filter(|held| held.origin == Origin::Site(call.order));
        let when = Term::any(held.map(|held| held.when));
        if when != Term::FALSE {
            let (place, common, index) = (&site.place, site.place.common_loops(call), Term::variable());
            let rounds = place.fresh_rounds(common);
            let condition = place.at(place.guard & when.with(Term::INDEX, index), Term::RANK, &rounds);
            let variables = [&[index], &rounds[common..]].concat();
            completions.push(Completion { place, rounds, condition, variables });
        }
    }
    completions
}
