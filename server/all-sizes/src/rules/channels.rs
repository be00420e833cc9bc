//! The messages of a phase without wildcards. MPI gives the n-th send on a channel to its n-th receive.

use std::convert::identity;

use portent_futures::Span;

use crate::logic::{Failure, Reasoner, Step, Term, count};
use crate::program::{Field, Site, Transfer};

/// A channel is a source and a destination, and with `by_tag` a tag and a communicator too.
pub struct Channels<'a> {
    pub sites: Vec<&'a Site>,
    /// The orders of the sites of each collective in the phase.
    pub groups: &'a [Vec<usize>],
    pub by_tag: bool,
    depth: usize,
    /// For each site that sends or receives: how often its rank has done the same on its channel before.
    pub positions: Vec<Term>,
}

/// Variables for one message, or one collective, of the phase.
pub struct Message {
    pub send: End,
    pub receive: End,
    pub position: Term,
    /// That the variables do describe one.
    pub exists: Term,
}

/// A send or a receive, with the way to state its terms for one instance.
pub type Side<'a> = (&'a Transfer, &'a dyn Fn(Term) -> Term);

pub struct End {
    /// An index into the sites.
    pub site: Term,
    pub rank: Term,
    pub rounds: Vec<Term>,
}

impl<'a> Channels<'a> {
    pub fn new(
        reasoner: &mut Reasoner,
        sites: Vec<&'a Site>,
        groups: &'a [Vec<usize>],
        depth: usize,
        by_tag: bool,
    ) -> Step<Self> {
        let mut channels = Channels { sites, groups, by_tag, depth, positions: Vec::new() };
        for site in channels.sites.clone() {
            let position = match site.transfer() {
                Some(&Transfer { peer: Some(peer), tag, communicator, .. }) => {
                    let label = [tag.unwrap_or(Term::ZERO), communicator];
                    channels.count(reasoner, site.send().is_some(), peer, label, Some(site))?
                }
                _ => Term::ZERO,
            };
            channels.positions.push(position);
        }
        Ok(channels)
    }

    pub fn span(&self) -> Span {
        self.sites[0].place.span
    }

    /// That some channel has more sends than receives, or fewer.
    pub fn imbalance(&self, reasoner: &mut Reasoner) -> Step<Term> {
        let (peer, label) = (Term::variable(), [Term::variable(), Term::variable()]);
        let sent = self.count(reasoner, true, peer, label, None)?;
        let received = self.count(reasoner, false, peer, label, None)?;
        Ok(peer.is_rank() & sent.differs(received.substitute(&[(Term::RANK, peer), (peer, Term::RANK)])))
    }

    /// The acting rank's sends, or receives, on one channel: all of them, or those `before` an instance.
    fn count(
        &self,
        reasoner: &mut Reasoner,
        sends: bool,
        peer: Term,
        label: [Term; 2],
        before: Option<&Site>,
    ) -> Step<Term> {
        let mut total = Term::ZERO;
        for (_, site, transfer) in self.transfers(sends) {
            let (place, rounds) = (&site.place, site.place.fresh_rounds(self.depth));
            let at_instance = |term| place.at(term, Term::RANK, &rounds);
            let is_earlier = before.map_or(Term::TRUE, |end| place.precedes(&rounds, &end.place, &end.place.counters));
            let on_channel = transfer.peer.map_or(Term::TRUE, |own| at_instance(own).equals(peer))
                & self.has_label(transfer, label, at_instance);
            let formula = place.at(place.guard, Term::RANK, &rounds) & on_channel & is_earlier;
            let reason = "the messages that this loop sends to each rank, or receives, could not be counted";
            let uncounted = || Failure::at(place.span, reason);
            total = total + count(reasoner, formula, &rounds[self.depth..])?.ok_or_else(uncounted)?;
        }
        Ok(total)
    }

    /// That the transfer has this tag and this communicator, if channels are told apart by those.
    fn has_label(&self, transfer: &Transfer, [tag, communicator]: [Term; 2], at: impl Fn(Term) -> Term) -> Term {
        let has_tag = transfer.tag.map_or(Term::TRUE, |own| at(own).equals(tag));
        if self.by_tag { has_tag & transfer.communicator.equals(communicator) } else { Term::TRUE }
    }

    pub fn message(&self) -> Message {
        let deepest = self.sites.iter().map(|site| &site.place).max_by_key(|place| place.counters.len());
        let end = || End {
            site: Term::variable(),
            rank: Term::variable(),
            rounds: deepest.map_or(Vec::new(), |place| place.fresh_rounds(self.depth)),
        };
        let (send, receive, position, label) = (end(), end(), Term::variable(), [Term::variable(), Term::variable()]);
        let is_end = |end: &End, other: &End, sends: bool| {
            let cases = self.transfers(sends).filter_map(|(index, site, transfer)| {
                let instance = site.place.guard
                    & transfer.peer?.equals(other.rank)
                    & self.positions[index].equals(position)
                    & self.has_label(transfer, label, identity);
                let unused = Term::all(end.rounds[site.place.counters.len()..].iter().map(|round| round.equals(0)));
                Some(end.is(index) & end.at(site, instance) & unused)
            });
            end.rank.is_rank() & Term::any(cases)
        };
        let collectives =
            (0..self.groups.len()).map(|group| send.is(self.sites.len() + group) & receive.site.equals(send.site));
        let exists = (is_end(&send, &receive, true) & is_end(&receive, &send, false)) | Term::any(collectives);
        Message { send, receive, position, exists }
    }

    /// That the two ends of some message satisfy `test`.
    pub fn some_message(&self, test: fn(Side, Side) -> Term) -> Term {
        let message = self.message();
        let mut cases = Vec::new();
        for (sender, send_site, send) in self.transfers(true) {
            for (receiver, receive_site, receive) in self.transfers(false) {
                let holds = test(
                    (send, &|term| message.send.at(send_site, term)),
                    (receive, &|term| message.receive.at(receive_site, term)),
                );
                cases.push(message.send.is(sender) & message.receive.is(receiver) & holds);
            }
        }
        message.exists & Term::any(cases)
    }

    /// The sites that send, or receive, with their indices.
    pub fn transfers(&self, sends: bool) -> impl Iterator<Item = (usize, &'a Site, &'a Transfer)> {
        let sites = self.sites.iter().enumerate().filter(move |(_, site)| site.send().is_some() == sends);
        sites.filter_map(|(index, site)| Some((index, *site, site.transfer()?)))
    }
}

impl End {
    pub fn is(&self, index: usize) -> Term {
        self.site.equals(Term::ordinal(index))
    }

    /// A term of `site`, in this end's instance.
    pub fn at(&self, site: &Site, term: Term) -> Term {
        site.place.at(term, self.rank, &self.rounds)
    }
}

/// That a receive's tag or communicator does not match a send's.
pub fn tags_differ((send, at_send): Side, (receive, at_receive): Side) -> Term {
    let tags =
        send.tag.zip(receive.tag).map_or(Term::FALSE, |(sent, wanted)| at_send(sent).differs(at_receive(wanted)));
    tags | send.communicator.differs(receive.communicator)
}

/// That a message has another type than its receive, or is too long for it.
pub fn overflows((send, at_send): Side, (receive, at_receive): Side) -> Term {
    let given = (send.contents.datatype.map(at_send), send.contents.count.map(at_send));
    // After a probe, the count is often the message's own.
    let count = receive.contents.count.filter(|&count| Some(count) != receive.contents.value(Field::Count));
    misfit(given, (receive.contents.datatype.map(at_receive), count.map(at_receive)), Term::above)
}

/// Compares two types with counts, as far as both sides predict them.
pub fn misfit(
    given: (Option<Term>, Option<Term>),
    taken: (Option<Term>, Option<Term>),
    is_bad_count: fn(Term, Term) -> Term,
) -> Term {
    let types = given.0.zip(taken.0).map(|(given, taken)| given.differs(taken));
    Term::any(types.into_iter().chain(given.1.zip(taken.1).map(|(given, taken)| is_bad_count(given, taken))))
}
