//! How many spokes are in each state, and what one call of the hub does to that.

use std::convert::identity;

use super::Trail;
use super::spokes::{SILENT_ROUND, Spokes, State};
use crate::logic::Term;
use crate::program::{Field, Loop, Site, Transfer, sites};
use crate::rules::channels::{overflows, tags_differ};

/// The spokes stand in a row, by rank. A loop over the ranks has visited the first of them, and has yet to visit the rest.
#[derive(Clone)]
pub struct Census {
    pub visited: Vec<Term>,
    pub unvisited: Vec<Term>,
    is_descending: bool,
    /// The spoke that the hub last talked with, or -1, and its state.
    partner: (Term, Term),
}

impl Census {
    pub fn at_start(spokes: &Spokes, trail: &mut Trail) -> Census {
        let count = |&is_initial: &bool| if is_initial { Term::variable() } else { Term::ZERO };
        let unvisited: Vec<Term> = spokes.is_initial.iter().map(count).collect();
        let census =
            Census { visited: vec![Term::ZERO; unvisited.len()], unvisited, is_descending: false, partner: nobody() };
        trail.known.push(census.is_consistent());
        census
    }

    /// Any census at all, as at the start of a round of a loop.
    pub fn arbitrary(&self, trail: &mut Trail) -> Census {
        let counts = || self.visited.iter().map(|_| Term::variable()).collect();
        let census =
            Census { visited: counts(), unvisited: counts(), is_descending: self.is_descending, partner: nobody() };
        trail.known.push(census.is_consistent());
        census
    }

    fn is_consistent(&self) -> Term {
        let counts = self.visited.iter().chain(&self.unvisited);
        Term::all(counts.map(|count| count.at_least(0))) & Term::total(self.totals()).equals(Term::SIZE - 1)
    }

    pub fn totals(&self) -> Vec<Term> {
        self.visited.iter().zip(&self.unvisited).map(|(&visited, &unvisited)| visited + unvisited).collect()
    }

    pub fn all_done(&self) -> Term {
        self.totals().last().map_or(Term::TRUE, |done| done.equals(Term::SIZE - 1))
    }

    pub fn or_else(&self, condition: Term, otherwise: &Census) -> Census {
        let merge = |own: &[Term], other: &[Term]| {
            own.iter().zip(other).map(|(&own, &other)| condition.select(own, other)).collect()
        };
        Census {
            visited: merge(&self.visited, &otherwise.visited),
            unvisited: merge(&self.unvisited, &otherwise.unvisited),
            is_descending: self.is_descending,
            partner: (
                condition.select(self.partner.0, otherwise.partner.0),
                condition.select(self.partner.1, otherwise.partner.1),
            ),
        }
    }

    /// Counts all spokes as unvisited if the loop starts at an end of the row.
    pub fn start_sweep(&mut self, inner: &Loop, spokes: &Spokes) {
        let mut peers = sites(&inner.body).into_iter().filter_map(|site| site.peer()?.split_off(inner.header.counter));
        let Some((step, start)) = peers.find(|&(step, _)| step != 0) else { return };
        let restarted = Census {
            visited: vec![Term::ZERO; self.visited.len()],
            unvisited: self.totals(),
            is_descending: step < 0,
            ..*self
        };
        if restarted.place_of(start, spokes).as_int().is_some_and(|place| place <= 0) {
            *self = restarted;
        }
    }

    /// Where a spoke stands in the row, from 0.
    fn place_of(&self, spoke: Term, spokes: &Spokes) -> Term {
        let is_after_hub = if spokes.hub == Term::ZERO || spokes.hub == Term::SIZE - 1 {
            Term::from(spokes.hub == Term::ZERO)
        } else {
            spoke.above(spokes.hub)
        };
        let place = spoke - is_after_hub.flag();
        if self.is_descending { Term::SIZE - 2 - place } else { place }
    }

    /// Runs one call of the hub.
    pub fn meet(&mut self, site: &Site, spokes: &Spokes, trail: &mut Trail) {
        let Some(transfer) = site.transfer() else { return };
        let (guard, span) = (site.place.guard, site.place.span);
        let (spoke, state) =
            (transfer.peer.or(transfer.contents.value(Field::Source)).unwrap_or_else(Term::variable), Term::variable());
        let is_in = |index: usize| state.equals(Term::ordinal(index));
        let is_spoke = spoke.is_rank() & spoke.differs(spokes.hub);
        if site.is_wildcard() {
            let accepted = self.accepted(site, transfer, spokes, trail);
            let is_accepted = Term::any(accepted.iter().enumerate().map(|(index, &accepts)| is_in(index) & accepts));
            trail.known.push(guard.implies(is_spoke & is_accepted));
        } else {
            let goal = "the rank that serves the others always addresses one of them";
            trail.require(guard.implies(is_spoke), span, goal);
        }

        let (place, visits) = (self.place_of(spoke, spokes), Term::total(self.visited.clone()));
        let was_visited = place.below(visits);
        let is_counted = (0..self.visited.len())
            .map(|index| is_in(index) & was_visited.select(self.visited[index], self.unvisited[index]).above(0));
        let is_partner = spoke.equals(self.partner.0);
        trail.known.push(guard.implies(Term::any(is_counted) & is_partner.implies(state.equals(self.partner.1))));

        let (mut next, mut fits) = (Term::from(-1), Vec::new());
        for (index, own) in
            spokes.states.iter().enumerate().filter(|(_, own)| own.site.send().is_some() != site.send().is_some())
        {
            let meeting = Meeting::of(site, transfer, own, spoke, spokes.depth);
            trail
                .known
                .push((guard & is_in(index)).implies(meeting.facts & meeting.tags_agree.implies(meeting.values)));
            fits.push(is_in(index) & meeting.tags_agree & !meeting.overflows);
            next = is_in(index).select(meeting.next, next);
        }
        let goal = "the rank at the other end is at a call that matches this one in tag, type and length";
        trail.require(guard.implies(Term::any(fits)), span, goal);
        trail.require(guard.implies(next.at_least(0)), span, SILENT_ROUND);

        let is_visited = if site.is_wildcard() {
            was_visited
        } else {
            was_visited | (place.equals(visits) & !self.follows_wildcard(spoke))
        };
        for index in 0..self.visited.len() {
            let (leaves, comes) = (guard & is_in(index), guard & next.equals(Term::ordinal(index)));
            self.visited[index] = self.visited[index] - (leaves & was_visited).flag() + (comes & is_visited).flag();
            self.unvisited[index] =
                self.unvisited[index] - (leaves & !was_visited).flag() + (comes & !is_visited).flag();
        }
        self.partner = (guard.select(spoke, self.partner.0), guard.select(next, self.partner.1));
    }

    /// An answer to whoever a wildcard picked is no step of a loop over the ranks.
    fn follows_wildcard(&self, spoke: Term) -> Term {
        Term::from(spoke.is_datum() && self.partner.0.mentions(spoke))
    }

    /// For each state, that a wildcard accepts its message. Requires that there is one, and that no other can get there first.
    fn accepted(&self, site: &Site, receive: &Transfer, spokes: &Spokes, trail: &mut Trail) -> Vec<Term> {
        // A state is decided only if all spokes in it have one tag.
        let verdict = |state: &State| match state.site.send() {
            None => (Term::FALSE, Term::TRUE),
            Some(_) if receive.tag.is_none() => (Term::TRUE, Term::FALSE),
            Some(send) => {
                let local = &state.site.place.counters[spokes.depth..];
                let is_fixed = send.tag.is_some_and(|tag| tag.is_shared() && !tag.mentions_any(local));
                let differs = tags_differ((send, &identity), (receive, &identity));
                (Term::from(is_fixed) & !differs, Term::from(is_fixed) & differs)
            }
        };
        let verdicts: Vec<(Term, Term)> = spokes.states.iter().map(verdict).collect();
        let (totals, guard, span) = (self.totals(), site.place.guard, site.place.span);
        let is_orderly =
            spokes.states.iter().zip(&verdicts).zip(&totals).map(|((state, &(accepts, refuses)), total)| {
                total.equals(0)
                    | accepts
                    | (refuses & Term::all(state.runs_ahead_to.iter().map(|&ahead| verdicts[ahead].1)))
            });
        let goal = "this wildcard never takes a message that has passed another";
        trail.require(guard.implies(Term::all(is_orderly)), span, goal);
        let is_served = verdicts.iter().zip(&totals).map(|(&(accepts, _), total)| accepts & total.above(0));
        let goal = "some rank has a message for this wildcard whenever it waits";
        trail.require(guard.implies(Term::any(is_served)), span, goal);
        verdicts.into_iter().map(|(accepts, _)| accepts).collect()
    }
}

/// A call of the hub with one of a spoke.
struct Meeting {
    facts: Term,
    tags_agree: Term,
    overflows: Term,
    /// That what one side takes is what the other gives.
    values: Term,
    next: Term,
}

impl Meeting {
    fn of(site: &Site, transfer: &Transfer, state: &State, spoke: Term, depth: usize) -> Meeting {
        let rounds = state.site.place.fresh_rounds(depth);
        let at_spoke: &dyn Fn(Term) -> Term = &|term| state.site.place.at(term, spoke, &rounds);
        let at_hub: &dyn Fn(Term) -> Term = &identity;
        let theirs = state.site.transfer().unwrap_or(transfer);
        let ((send, at_send), (receive, at_receive)) = if site.send().is_some() {
            ((transfer, at_hub), (theirs, at_spoke))
        } else {
            ((theirs, at_spoke), (transfer, at_hub))
        };
        let values = receive.contents.values.iter().filter_map(|&(field, taken)| {
            Some(at_receive(taken).equals(at_send(send.contents.value(field)?)).with(Term::INDEX, 0))
        });
        Meeting {
            facts: at_spoke(state.facts),
            tags_agree: !tags_differ((send, at_send), (receive, at_receive)),
            overflows: overflows((send, at_send), (receive, at_receive)),
            values: Term::all(values),
            next: at_spoke(state.next),
        }
    }
}

fn nobody() -> (Term, Term) {
    (Term::from(-1), Term::ZERO)
}
