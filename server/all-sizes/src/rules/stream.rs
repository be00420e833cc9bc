//! The stream rule: pipelines and trees in which each stage receives until a stop message comes.
//!
//! No message is counted, so data may decide how many there are.

use std::convert::identity;

use super::channels::{overflows, tags_differ};
use super::{Frame, Prover};
use crate::logic::{Failure, Step, Term};
use crate::program::{Header, Item, Site, Transfer, headers, sites};

/// A loop that receives one message in each round, and whose end that message decides.
struct Stage<'a> {
    header: &'a Header,
    site: &'a Site,
    receive: &'a Transfer,
    source: Term,
}

/// An instance of a send, over variables of its own.
struct Sent<'a> {
    site: &'a Site,
    send: &'a Transfer,
    rank: Term,
    rounds: Vec<Term>,
}

impl Prover<'_, '_> {
    /// Proves the shortest run of `items` to which the rule applies, and gives the rest.
    pub(super) fn shortest_stream(&mut self, items: &[Item], frame: &Frame) -> Step<Option<Vec<Item>>> {
        for length in 1..=items.len() {
            let (phase, rest) = items.split_at(length);
            let Some(stages) = stages(phase, frame.depth()).filter(|stages| !stages.is_empty()) else { continue };
            if self.attempt(|this| this.stream(phase, &stages, frame))?.is_ok() {
                return Ok(Some(rest.to_vec()));
            }
        }
        Ok(None)
    }

    fn stream<'a>(&mut self, items: &'a [Item], stages: &[Stage], frame: &Frame) -> Step {
        let (span, depth) = (stages[0].site.place.span, frame.depth());
        let loops = headers(items);
        let sends = || sites(items).into_iter().filter_map(|site| Some((site, site.send()?)));
        let any_sent = |(site, send): (&'a Site, &'a Transfer), rank| Sent {
            site,
            send,
            rank,
            rounds: site.place.fresh_rounds(depth),
        };
        let runs = |stage: &Stage| stage.header.place.guard;
        let mut faults = Vec::new();
        for (position, stage) in stages.iter().enumerate() {
            let is_double = Term::any(stages[..position].iter().map(runs)) & runs(stage);
            let skips_a_round = stage.header.is_running() & !stage.site.place.guard;
            // The stop comes from a send that is made after any loop, or in its last round.
            let stops = sends().map(|(site, send)| {
                let last = |counter: &Term| {
                    loops.iter().find(|own| own.counter == *counter).map(|own| own.last.on(stage.source))
                };
                let rounds = site.place.counters.iter().map(|counter| last(counter).unwrap_or(*counter)).collect();
                let sent = Sent { site, send, rank: stage.source, rounds };
                sent.links(&loops).implies(sent.reaches_acting_rank() & !stage.goes_on(&sent))
            });
            faults.extend([is_double, skips_a_round, runs(stage) & !Term::any(stops.collect::<Vec<_>>())]);
        }
        let sender = Term::variable();
        for sent in sends().map(|own| any_sent(own, sender)) {
            let arrives = sent.links(&loops) & sent.reaches_acting_rank();
            let is_followed = Term::any(sends().map(|own| any_sent(own, sender)).map(|later| {
                later.reaches_acting_rank() & sent.site.place.precedes(&sent.rounds, &later.site.place, &later.rounds)
            }));
            let is_taken = stages.iter().map(|stage| {
                let at_send = |term| sent.at(term);
                let fits = !tags_differ((sent.send, &at_send), (stage.receive, &identity))
                    & !overflows((sent.send, &at_send), (stage.receive, &identity));
                runs(stage) & stage.source.equals(sender) & fits & is_followed.implies(stage.goes_on(&sent))
            });
            faults.push(arrives & !Term::any(is_taken.collect::<Vec<_>>()));
        }
        let against = |order: fn(Term, Term) -> Term| {
            Term::any(stages.iter().map(|stage| runs(stage) & order(stage.source, Term::RANK)))
        };
        let is_tree = self.reasoner.is_impossible(against(Term::at_least))?
            || self.reasoner.is_impossible(against(Term::at_most))?;
        for fault in faults {
            if !is_tree || !self.reasoner.is_impossible(fault)? {
                return Err(Failure::unshown(span, "each stage is sent a stop message, and nothing after it"));
            }
        }
        self.progress.ended.extend(stages.iter().map(|stage| stage.header.place.order));
        let argument = "Each stage receives from one earlier rank until that sends a stop message, which is its last. \
                        The ranks form a tree, so they cannot wait for each other in a circle.";
        self.record(span, frame, argument);
        Ok(())
    }
}

/// `None` unless all calls are blocking messages within one loop at most, and each receive is that of a stage.
fn stages(items: &[Item], depth: usize) -> Option<Vec<Stage<'_>>> {
    let is_plain =
        |site: &&Site| site.peer().is_some() && !site.is_immediate() && site.place.counters.len() <= depth + 1;
    let mut stages = Vec::new();
    for item in items {
        let calls = Some(item.sites()).filter(|calls| calls.iter().all(is_plain))?;
        let mut receives = calls.into_iter().filter_map(|site| Some((site, site.receive()?)));
        let Some((site, receive)) = receives.next() else { continue };
        let (header, source) = (&item.as_loop()?.header, receive.peer?);
        if receives.next().is_some() || !header.is_open || header.last.is_shared() || source.mentions(header.counter) {
            return None;
        }
        stages.push(Stage { header, site, receive, source });
    }
    Some(stages)
}

impl Stage<'_> {
    /// That the acting rank goes on after it has received this message, in the present round.
    fn goes_on(&self, sent: &Sent) -> Term {
        let deliveries = self.receive.deliveries(self.header.continues, sent.send).into_iter();
        self.header.continues.substitute(&deliveries.map(|(taken, given)| (taken, sent.at(given))).collect::<Vec<_>>())
    }
}

impl Sent<'_> {
    fn at(&self, term: Term) -> Term {
        self.site.place.at(term, self.rank, &self.rounds)
    }

    fn reaches_acting_rank(&self) -> Term {
        let is_addressed = self.send.peer.map_or(Term::FALSE, |peer| self.at(peer).equals(Term::RANK));
        self.rank.is_rank() & self.at(self.site.place.guard) & is_addressed
    }

    /// What the sender's loops say of the round of this send, and of their last rounds.
    fn links(&self, loops: &[&Header]) -> Term {
        let own = loops.iter().filter(|header| self.site.place.counters.contains(&header.counter));
        let ends = loops.iter().map(|header| header.link().with(header.counter, header.last).on(self.rank));
        self.rank.is_rank().implies(Term::all(own.map(|header| self.at(header.link())).chain(ends).collect::<Vec<_>>()))
    }
}
