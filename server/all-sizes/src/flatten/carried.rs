//! Requests in a loop's variables.

use super::unsupported;
use super::value::Value;
use crate::logic::{Step, Term};
use crate::program::{Header, Held, Item, Origin, sites};

/// A variable of a loop that holds requests.
pub struct Carried {
    variable: Term,
    firsts: Vec<Held>,
    /// The requests that a round makes and stores in it.
    stored: Vec<Held>,
    /// Whether a round leaves the element at [`Term::INDEX`] alone.
    keeps: Term,
    /// The loop waits for what it holds, so it is reused round after round. Otherwise it collects requests.
    pub is_awaited: bool,
}

impl Carried {
    pub fn of(head: &Value, first: &Value, next: &Value, body: &[Item], header: &Header) -> Step<Option<Carried>> {
        if head.requests.is_empty() && next.requests.is_empty() {
            return Ok(None);
        }
        let variable = head.number;
        let is_own = |held: &Held| matches!(held.origin, Origin::Carried { variable: own, .. } if own == variable);
        let is_awaited = sites(body).iter().flat_map(|site| site.awaited()).any(is_own);
        let (kept, stored): (Vec<Held>, Vec<Held>) =
            next.requests.iter().partition(|held| held.origin == Origin::Carried { variable, index: Term::INDEX });
        if head.requests.is_empty() || !stored.iter().all(|held| is_made_in(held, header)) {
            return Err(unsupported(header.place.span, "a request that a loop moves from one variable to another"));
        }
        let keeps = Term::any(kept.iter().map(|held| held.when));
        Ok(Some(Carried { variable, firsts: first.requests.clone(), stored, keeps, is_awaited }))
    }

    /// That a round overwrites a request which was collected before.
    pub fn loses_a_request(&self, header: &Header, exit: Term) -> Term {
        if self.is_awaited {
            return Term::FALSE;
        }
        let later = Term::variable();
        let at_first = Term::any(self.firsts.iter().map(|held| held.when));
        let in_loop = Term::any(self.stored.iter().map(|held| held.when)) & header.counter.within(0, later);
        (at_first | in_loop) & later.within(0, exit) & !self.keeps.with(header.counter, later)
    }

    /// What a request that is held in the last round, `exit`, stands for after the loop.
    pub fn after_loop(held: &Held, all: &[Carried], header: &Header, exit: Term) -> Vec<Held> {
        let counter = header.counter;
        if is_made_in(held, header) {
            return vec![Held { when: held.when & counter.equals(exit), ..*held }];
        }
        let held = held.map(&|term| term.with(counter, exit));
        let Origin::Carried { variable, index } = held.origin else { return vec![held] };
        let Some(carried) = all.iter().find(|carried| carried.variable == variable) else { return vec![held] };
        if carried.is_awaited {
            // Every round is shown to start with no request pending.
            return Vec::new();
        }
        let stored = carried.stored.iter().map(|own| Held { when: own.when & counter.within(0, exit), ..*own });
        let collected = carried.firsts.iter().copied().chain(stored);
        let at_index = collected.map(|own| own.map(&|term| term.with(Term::INDEX, index)));
        at_index.map(|own| Held { when: own.when & held.when, ..own }).collect()
    }
}

fn is_made_in(held: &Held, header: &Header) -> bool {
    matches!(held.origin, Origin::Site(order) if order > header.place.order)
}
