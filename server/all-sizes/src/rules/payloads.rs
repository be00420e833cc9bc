//! Learning what a receive gets.
//!
//! The value is guessed from the sends that it can meet, put in its place everywhere, and then shown to equal what each
//! matching send gives. That is not circular: by induction over a run, each value is right when it arrives.

use std::collections::BTreeSet;

use super::channels::Channels;
use super::collective::by_cases;
use super::{Frame, Prover};
use crate::logic::{Failure, Reasoner, Step, Symbol, Term};
use crate::program::{Field, Operation, Program, Site, sites};

/// The unknown functions that occur anywhere but where they are received.
pub fn used_symbols(program: &Program, reasoner: &Reasoner) -> BTreeSet<Symbol> {
    let mut terms: Vec<Term> = program.notes.clone().guards_mut().map(|guard| *guard).collect();
    for header in program.notes.open_loops.iter().chain(crate::program::headers(&program.items)) {
        terms.extend(header.clone().terms_mut().into_iter().map(|term| *term));
    }
    terms.extend(program.notes.accesses.iter().flat_map(|access| access.range).flat_map(|(start, end)| [start, end]));
    for site in sites(&program.items) {
        let mut site = site.clone();
        match &mut site.operation {
            Operation::Receive(receive) => receive.contents.values.clear(),
            Operation::Collective(call) => call.takes.values.clear(),
            Operation::Send(_) | Operation::Wait(_) => {}
        }
        terms.extend(site.terms_mut().into_iter().map(|term| *term));
    }
    symbols(terms.into_iter().map(|term| reasoner.resolve(term)))
}

fn symbols(terms: impl Iterator<Item = Term>) -> BTreeSet<Symbol> {
    Term::subterms_of(terms).into_iter().filter_map(Term::symbol).collect()
}

impl Prover<'_, '_> {
    /// Whether anything depends on this received value.
    pub(super) fn is_used(&self, unknown: Term) -> bool {
        unknown.symbol().is_some_and(|symbol| self.used.contains(&symbol))
    }

    /// With `only_steering`, just the values on which the phase's own guards, peers and tags depend.
    pub(super) fn learn_payloads(&mut self, channels: &Channels, frame: &Frame, only_steering: bool) -> Step {
        let steers = |site: &&Site| [Some(site.place.guard), site.peer(), site.transfer().and_then(|own| own.tag)];
        let steering = symbols(channels.sites.iter().flat_map(steers).flatten());
        for (index, _, receive) in channels.transfers(false) {
            let wanted = if only_steering { &steering } else { &self.used };
            let mut fields = receive.contents.values.clone();
            fields.retain(|&(_, unknown)| {
                self.reasoner.resolve(unknown) == unknown
                    && unknown.symbol().is_some_and(|symbol| wanted.contains(&symbol))
            });
            if fields.is_empty() {
                continue;
            }
            let senders = self.senders(channels, index)?;
            for (field, unknown) in fields {
                // A value that is not learnt stays arbitrary, which is always sound.
                _ = self.attempt(|this| this.learn(channels, frame, index, &senders, field, unknown))?;
            }
        }
        Ok(())
    }

    /// Whether anything was learnt from the way in which `channels` match sends with receives.
    pub(super) fn has_learnt_payloads(&self, channels: &Channels) -> bool {
        let values = channels.transfers(false).flat_map(|(_, _, receive)| &receive.contents.values);
        values.into_iter().any(|&(field, unknown)| field != Field::Source && self.reasoner.resolve(unknown) != unknown)
    }

    /// The sends that the receive with this index may meet.
    fn senders(&mut self, channels: &Channels, receiver: usize) -> Step<Vec<usize>> {
        let message = channels.message();
        let mut senders = Vec::new();
        loop {
            let is_new = Term::all(senders.iter().map(|&sender| !message.send.is(sender)));
            let another = message.exists & message.receive.is(receiver) & is_new;
            let Some(values) = self.reasoner.example(another, &[message.send.site], channels.span())? else { break };
            senders.push(values[0] as usize);
        }
        senders.sort_unstable();
        Ok(senders)
    }

    fn learn(
        &mut self,
        channels: &Channels,
        frame: &Frame,
        receiver: usize,
        senders: &[usize],
        field: Field,
        unknown: Term,
    ) -> Step {
        let site = channels.sites[receiver];
        let given = |sender: usize| channels.sites[sender].send().and_then(|send| send.contents.value(field));
        if senders.iter().all(|&sender| given(sender).is_none()) {
            self.reasoner.knowledge.mark_untracked(unknown);
            return Ok(());
        }
        let unlearnt = || Failure::at(site.place.span, "");
        let message = channels.message();
        // A value that is only passed on is guessed to be the one that it started as.
        let passes_on =
            |sender: usize| given(sender).is_some_and(|value| self.reasoner.resolve(value).applies(unknown));
        let is_passed_on = senders.iter().any(|&sender| passes_on(sender));
        let (mut cases, mut errors) = (Vec::new(), Vec::new());
        for &sender in senders {
            let (send_site, value) = (channels.sites[sender], given(sender).ok_or_else(unlearnt)?);
            let (rank, rounds) = sending_instance(send_site, site, frame.depth());
            let at_sender = |term| send_site.place.at(term, rank, &rounds);
            let is_match = at_sender(send_site.place.guard)
                & at_sender(channels.positions[sender]).equals(channels.positions[receiver]);
            let is_addressed = send_site.peer().map_or(Term::TRUE, |peer| at_sender(peer).equals(Term::RANK));
            if !passes_on(sender) {
                let is_sender = if is_passed_on { at_sender(send_site.place.guard) } else { is_match & is_addressed };
                cases.push((is_sender, at_sender(value)));
            }
            errors.push(
                message.send.is(sender) & message.send.at(send_site, value).differs(message.receive.at(site, unknown)),
            );
        }
        if !self.reasoner.knowledge.define(unknown, by_cases(cases)) {
            return Err(unlearnt());
        }
        let is_wrong = message.exists & message.receive.is(receiver) & Term::any(errors);
        if self.reasoner.is_impossible(is_wrong)? { Ok(()) } else { Err(unlearnt()) }
    }
}

/// A guess at the rank and the rounds of the send that the present instance of a receive meets.
fn sending_instance(send: &Site, receive: &Site, depth: usize) -> (Term, Vec<Term>) {
    let peer = |site: &Site| site.peer().unwrap_or(Term::ZERO);
    let local = &send.place.counters[depth..];
    let named = send.place.guard.only_rank().filter(|rank| !rank.mentions_any(local));
    let rank = named.unwrap_or(peer(receive));
    let mut rounds = send.place.fresh_rounds(depth);
    let destination = send.place.at(peer(send), rank, &rounds);
    // The loops that do not pick the peer are taken to go with those of the receive that do not.
    let mut repeats = receive.place.counters[depth..].iter().filter(|&&counter| !peer(receive).mentions(counter));
    let variables = rounds.clone();
    for round in &mut rounds[depth..] {
        let solved = destination.invert(*round, Term::ZERO, Term::RANK);
        let solved = solved.filter(|value| !value.mentions_any(&variables[depth..]));
        *round = solved.or_else(|| repeats.next().copied()).unwrap_or(Term::ZERO);
    }
    (rank, rounds)
}
