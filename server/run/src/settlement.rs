//! Which recorded calls are *settled*: a message that has been sent and received, or a collective that all have left.
//!
//! Leaving out a settled message or collective only takes away reasons to wait. So both the settled calls and the others
//! are recordings of their own, and the others alone decide whether a blocked rank can go on.

use portent_futures::{ActionKind, Span};
use portent_mpi::Role;
use rustc_hash::FxHashMap;

use crate::call::Call;
use crate::recording::{Lane, Recording};

/// A rank, and the position of a call in its lane.
type Place = (usize, usize);

/// The messages with one communicator, sender, receiver and tag. They arrive in order.
#[derive(Default)]
struct Channel {
    sends: Vec<Place>,
    receives: Vec<Place>,
    /// Each with the number of the message that it found.
    probes: Vec<(Place, usize)>,
}

pub(crate) struct Settlement {
    /// For the sending and the receiving half of each call.
    is_settled: Vec<Vec<[bool; 2]>>,
    /// A message was received that no recorded call sent.
    pub has_stranger: bool,
}

impl Recording {
    pub(crate) fn settlement(&self) -> Settlement {
        let mut is_settled: Vec<_> = self.ranks.iter().map(|lane| vec![[false; 2]; lane.calls.len()]).collect();
        let mut channels: FxHashMap<(u32, u32, u32, i32), Channel> = FxHashMap::default();
        let mut collectives: FxHashMap<(u32, usize), Vec<Place>> = FxHashMap::default();
        for (rank, lane) in self.ranks.iter().enumerate() {
            let (mut n_joined, mut posted) = (FxHashMap::<u32, usize>::default(), Vec::<&Call>::new());
            for (position, kept) in lane.calls.iter().enumerate() {
                let (call, place) = (&kept.call, (rank, position));
                let Some((comm, _)) = call.communicator().filter(|_| !call.has_failed) else { continue };
                if let ActionKind::Collective(..) = call.kind {
                    let ordinal = n_joined.entry(comm).or_default();
                    collectives.entry((comm, *ordinal)).or_default().push(place);
                    *ordinal += 1;
                    continue;
                }
                let dest = call.number(Role::Dest).and_then(|dest| call.world_rank(dest)).filter(|_| kept.halves[0]);
                if let Some((dest, tag)) = dest.zip(call.number(Role::SendTag)) {
                    channels.entry((comm, rank as u32, dest, tag)).or_default().sends.push(place);
                }
                let envelope = call.envelope.filter(|_| kept.halves[1]);
                let source = envelope.and_then(|own| call.world_rank(own.source));
                // An earlier receive that is still pending may have taken a message, and nothing tells which yet.
                if let Some((source, own)) = source.zip(envelope)
                    && !posted
                        .iter()
                        .any(|earlier| earlier.comm == call.comm && self.fits(earlier, own.source, own.tag))
                {
                    let channel = channels.entry((comm, source, rank as u32, own.tag)).or_default();
                    match call.probes() {
                        true => channel.probes.push((place, channel.receives.len())),
                        false => channel.receives.push(place),
                    }
                }
                posted.extend((call.receives() && !call.is_complete).then_some(call));
                // A half that has no peer, or was cancelled, waits for nothing.
                if call.is_complete && !call.is_lasting() {
                    is_settled[rank][position] = [dest.is_none(), source.is_none()];
                }
            }
        }
        let call = |(rank, position): Place| &self.ranks[rank].calls[position].call;
        let mut settle = |(rank, position): Place, half: usize| is_settled[rank][position][half] = true;
        for Channel { sends, receives, probes } in channels.values() {
            let n_settled = sends.iter().zip(receives).take_while(|(send, _)| call(**send).is_complete).count();
            sends[..n_settled].iter().for_each(|&send| settle(send, 0));
            let found = probes.iter().filter(|(_, message)| *message < n_settled).map(|(probe, _)| probe);
            receives[..n_settled].iter().chain(found).for_each(|&receive| settle(receive, 1));
        }
        for parts in collectives.values() {
            let n_members = call(parts[0]).communicator().map_or(0, |(_, members)| members.len());
            if parts.len() == n_members && parts.iter().all(|&part| call(part).is_complete) {
                parts.iter().for_each(|&part| (0..2).for_each(|half| settle(part, half)));
            }
        }
        Settlement { is_settled, has_stranger: channels.values().any(|own| own.receives.len() > own.sends.len()) }
    }

    /// The ranks and places of the calls that are not settled. A hang is due to some of them, though the library may have
    /// let those return.
    pub fn unsettled(&self) -> Vec<(u32, Span)> {
        let part = self.part(&self.settlement(), false);
        let places =
            |(lane, rank): (&Lane, u32)| Vec::from_iter(lane.calls.iter().map(|kept| (rank, kept.call.site.span)));
        part.ranks.iter().zip(0..).flat_map(places).collect()
    }

    fn fits(&self, receive: &Call, source: i32, tag: i32) -> bool {
        let accepts = |role, given| receive.number(role).is_some_and(|wanted| wanted == given || self.is_any(wanted));
        accepts(Role::Source, source) && accepts(Role::RecvTag, tag)
    }

    /// The calls that are settled, or those that are not. Both get the calls that made the communicators.
    pub(crate) fn part(&self, settlement: &Settlement, is_settled: bool) -> Recording {
        let mut part = Recording::new(self.library, self.size());
        for ((lane, own), flags) in self.ranks.iter().zip(&mut part.ranks).zip(&settlement.is_settled) {
            own.has_ended = is_settled || lane.has_ended;
            for (kept, flags) in lane.calls.iter().zip(flags) {
                let call = &kept.call;
                let halves = match call.kind {
                    _ if call.has_failed => continue,
                    ActionKind::SendRecv => [0, 1].map(|half| kept.halves[half] && flags[half] == is_settled),
                    ActionKind::Finalize => [!is_settled; 2],
                    _ if call.is_lasting() || call.communicator().is_none() => [call.has_returned || !is_settled; 2],
                    _ => [(*flags == [true; 2]) == is_settled; 2],
                };
                if halves.contains(&true) {
                    own.keep(call, halves);
                }
            }
        }
        part
    }
}
