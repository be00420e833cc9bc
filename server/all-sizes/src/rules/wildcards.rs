//! Wildcard receives that only one rank can serve, and keeping later phases' messages away from any wildcard.

use std::collections::BTreeMap;
use std::convert::identity;

use portent_futures::Collective;

use super::channels::tags_differ;
use super::{Frame, Later, Prover, some_rank};
use crate::logic::{Step, Term, distinct};
use crate::program::{Item, Operation, Site, sites};

impl Prover<'_, '_> {
    /// Gives a source to each wildcard that has just one. Says whether none is left.
    pub(super) fn name_sources(&mut self, items: &mut [Item], frame: &Frame) -> Step<bool> {
        if self.name_each_source(items, frame)? {
            return Ok(true);
        }
        Ok(self.name_leader(items, frame)? && self.name_each_source(items, frame)?)
    }

    fn name_each_source(&mut self, items: &mut [Item], frame: &Frame) -> Step<bool> {
        let mut sources = BTreeMap::new();
        let all = sites(items);
        for site in all.iter().filter(|site| site.is_wildcard()) {
            sources.insert(site.place.order, self.only_source(site, &all, frame)?);
        }
        for item in items {
            item.change_sites(&mut |site| {
                if let (Operation::Receive(own), Some(&source)) = (&mut site.operation, sources.get(&site.place.order))
                {
                    own.peer = source;
                }
            });
        }
        Ok(sources.values().all(Option::is_some))
    }

    fn only_source(&mut self, wildcard: &Site, phase: &[&Site], frame: &Frame) -> Step<Option<Term>> {
        let (sender, exists) = some_rank();
        let sends =
            phase.iter().map(|site| could_match(site, sender, &site.place.fresh_rounds(frame.depth()), wildcard));
        let reaches = exists & (Term::any(sends) | later_sends(wildcard, sender, frame));
        for guess in source_guesses(wildcard, phase, frame.depth()) {
            let is_wrong = !guess.is_rank() | (reaches & sender.differs(guess));
            if self.reasoner.is_impossible(wildcard.place.guard & is_wrong)? {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }

    /// If a send depends on data that exactly one rank has, calls that rank by a name. Says whether it did.
    fn name_leader(&mut self, items: &mut [Item], frame: &Frame) -> Step<bool> {
        for site in sites(items).into_iter().filter(|site| site.send().is_some()) {
            let local = &site.place.counters[frame.depth()..];
            let fixed = site.place.guard.conjuncts().into_iter().filter(|part| !part.mentions_any(local));
            let (shared, own): (Vec<Term>, Vec<Term>) = fixed.partition(|part| part.is_shared());
            let (context, [leads]) = (Term::all(shared), &own[..]) else { continue };
            if leads.subterms().into_iter().any(Term::is_own_datum) && self.is_unique(context, *leads)? {
                let leader = Term::unknown(&frame.counters);
                self.reasoner.knowledge.assume(leader, leader.is_rank() & context.implies(leads.on(leader)));
                let is_leader = Term::RANK.equals(leader);
                let rename = |guard: Term| match context.without(guard) {
                    Term::TRUE => guard.substitute(&[(*leads, is_leader), (!*leads, !is_leader)]),
                    _ => guard,
                };
                let span = site.place.span;
                items.iter_mut().for_each(|item| item.change_guards(&rename));
                self.record(span, frame, "Exactly one rank meets the condition of this send.");
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether exactly one rank satisfies `condition`, whenever `context` holds.
    pub(super) fn is_unique(&mut self, context: Term, condition: Term) -> Step<bool> {
        let (other, exists) = some_rank();
        let two = exists & other.differs(Term::RANK) & condition & condition.on(other);
        let none = Term::forall(other, exists.implies(!condition.on(other)));
        let named = condition.only_rank().map(|rank| rank.on(Term::ZERO));
        let none = none & !named.map_or(Term::FALSE, |rank| rank.is_rank() & condition.on(rank));
        Ok(self.reasoner.is_impossible(context & two)? && self.reasoner.is_impossible(context & none)?)
    }

    /// Shows that the wildcards among `phase` can match no message of a later phase.
    pub(super) fn keep_later_sends_out(&mut self, phase: &[&Site], frame: &Frame) -> Step {
        let (sender, exists) = some_rank();
        for site in phase.iter().filter(|site| site.is_wildcard()) {
            let goal = "this wildcard never takes a message that is meant for a later receive";
            let is_reached = site.place.guard & exists & later_sends(site, sender, frame);
            self.reasoner.refute(is_reached, site.place.span, goal)?;
        }
        Ok(())
    }
}

fn source_guesses(wildcard: &Site, phase: &[&Site], depth: usize) -> Vec<Term> {
    let mut guesses = Vec::new();
    let (sender, _) = some_rank();
    for site in
        phase.iter().filter(|site| could_match(site, sender, &site.place.fresh_rounds(depth), wildcard) != Term::FALSE)
    {
        let Some(destination) = site.send().and_then(|send| send.peer) else { continue };
        let solved = destination.on(sender).invert(sender, Term::ZERO, Term::RANK);
        let is_fixed = |guess: &Term| !guess.mentions_any(&site.place.counters[depth..]);
        guesses.extend(site.place.guard.only_rank().into_iter().chain(solved).filter(is_fixed));
        if destination.mentions(Term::RANK) {
            guesses.extend([Term::RANK - 1, Term::RANK + 1].map(|neighbour| neighbour.modulo(Term::SIZE)));
        }
    }
    distinct(guesses)
}

/// That an instance of `site` sends something that the wildcard, on the acting rank, accepts.
fn could_match(site: &Site, sender: Term, rounds: &[Term], wildcard: &Site) -> Term {
    let (Some(send), Some(receive)) = (site.send(), wildcard.receive()) else { return Term::FALSE };
    let at_send = |term| site.place.at(term, sender, rounds);
    let is_addressed = send.peer.map_or(Term::TRUE, |peer| at_send(peer).equals(Term::RANK));
    at_send(site.place.guard) & is_addressed & !tags_differ((send, &at_send), (receive, &identity))
}

/// That `sender` can send to the wildcard after its phase, without first waiting for the wildcard's rank to leave it.
fn later_sends(wildcard: &Site, sender: Term, frame: &Frame) -> Term {
    let mut scan = Scan { wildcard, sender, is_fenced: Term::FALSE, found: Vec::new() };
    let mut rounds = frame.counters.clone();
    for later in frame.later.iter().rev() {
        match *later {
            Later::Items(items) => scan.items(items, &rounds),
            Later::Rounds(counter, body) => {
                let round = counter + 1 + Term::variable().larger(0);
                rounds.pop();
                scan.round(body, &rounds, round);
            }
        }
    }
    Term::any(scan.found)
}

struct Scan<'a> {
    wildcard: &'a Site,
    sender: Term,
    /// That the sender has waited for something which the wildcard's rank does in a later phase.
    is_fenced: Term,
    found: Vec<Term>,
}

impl Scan<'_> {
    fn items(&mut self, items: &[Item], rounds: &[Term]) {
        for item in items {
            match item {
                Item::Loop(inner) => self.round(&inner.body, rounds, Term::variable()),
                Item::Site(site) => {
                    self.found.push(!self.is_fenced & could_match(site, self.sender, rounds, self.wildcard));
                    let at_sender = |term| site.place.at(term, self.sender, rounds);
                    self.is_fenced =
                        self.is_fenced | (at_sender(site.place.guard) & waits_for_acting_rank(site, at_sender));
                }
            }
        }
    }

    /// Any one round of a loop. What it waits for does not count afterwards, as the round may not be run.
    fn round(&mut self, body: &[Item], outer: &[Term], round: Term) {
        let is_fenced = self.is_fenced;
        self.items(body, &[outer, &[round]].concat());
        self.is_fenced = is_fenced;
    }
}

/// That the call cannot return before the acting rank has made the matching one.
fn waits_for_acting_rank(site: &Site, at_caller: impl Fn(Term) -> Term) -> Term {
    let is_acting = |rank: Option<Term>| rank.map_or(Term::FALSE, |rank| at_caller(rank).equals(Term::RANK));
    match &site.operation {
        Operation::Receive(receive) if !receive.is_immediate => is_acting(receive.peer),
        Operation::Collective(call) => {
            // A collective that moves no data need not wait for anything.
            let has_data = |count: Option<Term>| count.map_or(Term::TRUE, |count| at_caller(count).above(0));
            match call.collective().filter(|_| call.communicator.is_whole()) {
                Some(Collective::Barrier) => Term::TRUE,
                Some(Collective::Allreduce | Collective::Allgather | Collective::Alltoall) => {
                    has_data(call.gives.count) & has_data(call.takes.count)
                }
                Some(Collective::Bcast) => is_acting(call.root) & has_data(call.gives.count),
                Some(Collective::Scatter) => is_acting(call.root) & has_data(call.takes.count),
                _ => Term::FALSE,
            }
        }
        _ => Term::FALSE,
    }
}
