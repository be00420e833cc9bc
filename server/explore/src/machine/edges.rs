//! Which members of a collective give a block to which: all to all, one group of an intercommunicator to the other, or
//! each rank to its neighbours. Members are named by their positions in the collective's communicator.

use std::ops::Range;

use portent_futures::{Code, Communicator, Slot, Value};

use super::collectives::{Flow, Instance};
use super::state::{Collective, Involvement, Neighbours};
use super::{Machine, ThreadId};
use crate::data::Outcome;
use crate::program::Act;

/// The way of one block to the member that takes it.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub giver: usize,
    /// Which of the giver's blocks it is.
    pub given_as: usize,
    /// Which of the taker's blocks it becomes.
    pub taken_as: usize,
}

/// The positions of a member's own group, and of those that it exchanges with. On an intracommunicator both are all.
pub(super) fn groups(comm: &Communicator, position: usize) -> [Range<usize>; 2] {
    let (boundary, end) = (comm.members.len() - comm.remote.len(), comm.members.len());
    match position < boundary {
        true if boundary == end => [0..end, 0..end],
        true => [0..boundary, boundary..end],
        false => [boundary..end, 0..boundary],
    }
}

/// The one communicator that both groups of an intercommunicator meet in. Its `remote` is the second of them.
pub(super) fn both_groups(comm: &Communicator) -> Communicator {
    let (first, second) =
        if comm.members < comm.remote { (&comm.members, &comm.remote) } else { (&comm.remote, &comm.members) };
    Communicator { id: comm.id, members: [&first[..], second].concat(), remote: second.clone() }
}

impl Machine<'_> {
    /// The blocks that `taker` gets. All members must have joined that give it one.
    pub(super) fn edges(&self, instance: Instance, taker: usize) -> impl Iterator<Item = Edge> + use<> {
        let open = &self.collectives.open[instance.position];
        let [own, others] = groups(self.members(&open.comm), taker);
        let givers = match (open.flow(), open.root.map(|root| root as usize)) {
            (Flow::FromRoot, Some(root)) if others.contains(&root) => root..root + 1,
            (Flow::ToRoot, Some(root)) if root == taker => others.clone(),
            (Flow::AllToAll | Flow::Upwards, _) => others.clone(),
            _ => 0..0,
        };
        let sources = self.neighbours_at(instance, taker).map_or(0, |own| own.sources.len());
        let of_neighbours: Vec<Edge> =
            (0..sources).filter_map(|slot| self.edge_from_neighbour(instance, taker, slot)).collect();
        let edge = move |giver| Edge { giver, given_as: taker - own.start, taken_as: giver - others.start };
        givers.map(edge).chain(of_neighbours)
    }

    /// `None` if there is no such neighbour, or it has no block for the taker.
    fn edge_from_neighbour(&self, instance: Instance, taker: usize, slot: usize) -> Option<Edge> {
        let own = self.neighbours_at(instance, taker)?;
        let giver = own.sources[slot]? as usize;
        let destinations = self.neighbours_at(instance, giver)?.destinations.iter().enumerate();
        let mut slots = destinations.filter(|(_, dest)| **dest == Some(taker as u32)).map(|(slot, _)| slot);
        let n_earlier = own.sources[..slot].iter().filter(|source| **source == own.sources[slot]).count();
        let given_as = if own.are_mirrored { slots.find(|theirs| *theirs == slot ^ 1) } else { slots.nth(n_earlier) }?;
        Some(Edge { giver, given_as, taken_as: slot })
    }

    pub(super) fn neighbours_at(&self, instance: Instance, position: usize) -> Option<&Neighbours> {
        if let Involvement::Neighbours(own) = &self.part_at(instance, position)?.involvement { Some(own) } else { None }
    }

    /// How many blocks a member gets, counting those of neighbours that do not exist, and how many it gives.
    pub(super) fn degrees(&self, call: &Collective, involvement: &Involvement, position: usize) -> [usize; 2] {
        match involvement {
            Involvement::Neighbours(own) => [own.sources.len(), own.destinations.len()],
            _ => [groups(self.members(&call.comm), position)[1].len(); 2],
        }
    }

    pub(super) fn neighbours(&mut self, id: ThreadId, act: &Act, call: &Collective) -> Outcome<Neighbours> {
        self.data.observer.pin_all();
        let size = self.members(&call.comm).members.len() as i64;
        let mut lists = [Vec::new(), Vec::new()];
        for (slot, list) in [Slot::Sources, Slot::Destinations].into_iter().zip(&mut lists) {
            let given = self.inspected(id, act, slot)?;
            let ranks = given.and_then(|given| {
                given.as_seq().ok()?.iter().map(|rank| rank.as_int().ok()).collect::<Option<Vec<_>>>()
            });
            let Some(ranks) = ranks else {
                let reason =
                    "the neighbours of this call are not tracked; compute its topology from the rank and the size";
                return Err(self.give_up(id, reason.to_owned(), false));
            };
            if let Some(stranger) = ranks.iter().find(|rank| **rank >= size) {
                return Err(self.crash(id, Code::InvalidRank, || {
                    format!("has the neighbour {stranger}, which is no rank of the communicator.")
                }));
            }
            list.extend(ranks.into_iter().map(|rank| u32::try_from(rank).ok()));
        }
        let ([sources, destinations], are_mirrored) = (lists, act.constant(Slot::Mirrored) == Some(&Value::Bool(true)));
        Ok(Neighbours { sources, destinations, are_mirrored })
    }

    /// An edge that only one of its two ends knows of: its giver, its taker, and whether the giver is that end.
    pub(super) fn one_sided_edge(&self, instance: Instance) -> Option<(usize, usize, bool)> {
        let count =
            |list: &[Option<u32>], member: usize| list.iter().filter(|own| **own == Some(member as u32)).count();
        let members = 0..self.members(&self.collectives.open[instance.position].comm).members.len();
        members.into_iter().find_map(|position| {
            let own = self.neighbours_at(instance, position)?;
            let incoming = own.sources.iter().flatten().map(|&giver| (giver as usize, position));
            let outgoing = own.destinations.iter().flatten().map(|&taker| (position, taker as usize));
            incoming.chain(outgoing).find_map(|(giver, taker)| {
                let n_given = count(&self.neighbours_at(instance, giver)?.destinations, taker);
                let n_taken = count(&self.neighbours_at(instance, taker)?.sources, giver);
                (n_given != n_taken).then_some((giver, taker, n_given > n_taken))
            })
        })
    }
}
