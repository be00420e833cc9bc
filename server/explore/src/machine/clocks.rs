//! Which accesses to windows have certainly happened before a rank's present step. Vector clocks record that: messages
//! and collectives carry them, and only as far as MPI promises that one call waits for another.
//!
//! A clock counts the entries of each rank's list of completed accesses. An entry that can race no more is taken out of
//! its list and of every clock, so that a loop comes back to the same state.

use std::ops::Range;
use std::sync::Arc;

use portent_futures::{ActionKind, WindowCall};

use super::collectives::{Flow, Instance};
use super::{Machine, Rank, Waiter};

/// By rank, with no zeros at the end. `None` if all are zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clock(Option<Arc<Vec<u32>>>);

impl Clock {
    pub(super) fn of(&self, rank: u32) -> usize {
        self.0.as_ref().and_then(|counts| counts.get(rank as usize)).map_or(0, |count| *count as usize)
    }

    fn set(&mut self, rank: u32, count: usize) {
        if self.of(rank) != count {
            let counts = Arc::make_mut(self.0.get_or_insert_default());
            counts.resize(counts.len().max(rank as usize + 1), 0);
            counts[rank as usize] = count as u32;
            while counts.pop_if(|last| *last == 0).is_some() {}
            self.0.take_if(|counts| counts.is_empty());
        }
    }

    fn join(&mut self, other: &Clock) {
        for rank in 0..other.0.as_ref().map_or(0, |counts| counts.len() as u32) {
            self.set(rank, self.of(rank).max(other.of(rank)));
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn clock_of(&self, rank: u32) -> Clock {
        self.rank(rank).one_sided().map(|own| own.clock.clone()).unwrap_or_default()
    }

    /// A call learns of the clock when it returns, and a request when it is waited for.
    #[inline]
    pub(super) fn tell(&mut self, rank: u32, waiter: Waiter, clock: &Clock) {
        match waiter {
            _ if clock.0.is_none() => {}
            Waiter::Thread(_) => self.one_sided_mut(rank).clock.join(clock),
            Waiter::Request(request) => {
                if let Some(position) = self.rank(rank).request_position(request) {
                    self.rank_mut(rank).requests[position].clock.join(clock);
                }
            }
            Waiter::Nobody => {}
        }
    }

    /// What the members know, without whom the one at `position` cannot leave. `of_all` keeps it for the next member.
    pub(super) fn clock_on_leaving(&self, instance: Instance, position: usize, of_all: &mut Option<Clock>) -> Clock {
        let open = &self.collectives.open[instance.position];
        let joined = |members: &mut dyn Iterator<Item = usize>| {
            let mut clock = Clock::default();
            members.filter_map(|member| self.part_at(instance, member)).for_each(|part| clock.join(&part.clock));
            clock
        };
        let comm = self.members(&open.comm);
        match open.flow() {
            // A fence orders only the accesses to its own window, which it forgets.
            _ if open.kind == ActionKind::Window(WindowCall::Fence) => Clock::default(),
            Flow::Upwards => joined(&mut (0..position)),
            Flow::AllToAll if !comm.is_inter() => {
                of_all.get_or_insert_with(|| joined(&mut (0..comm.members.len()))).clone()
            }
            _ => joined(&mut self.edges(instance, position).map(|edge| edge.giver)),
        }
    }

    /// Counts the rank's latest completed access.
    pub(super) fn tick(&mut self, rank: u32) {
        let own = self.one_sided_mut(rank);
        own.clock.set(rank, own.completed.len());
    }

    /// Takes out, for each of these ranks, these of its completed accesses.
    pub(super) fn forget_accesses(&mut self, forgotten: &[(u32, Range<usize>)]) {
        for (owner, range) in forgotten {
            self.one_sided_mut(*owner).completed.drain(range.clone());
        }
        for rank in 0..self.size {
            self.rank_mut(rank).visit_clocks(|clock| {
                for (owner, range) in forgotten {
                    let count = clock.of(*owner);
                    clock.set(*owner, count - (range.start..range.end.min(count)).len());
                }
            });
        }
    }

    /// Forgets the accesses that every rank with a window knows of.
    pub(super) fn forget_known_accesses(&mut self) {
        self.has_read_others = true;
        let known = |owner: u32| {
            let users = self.ranks.iter().filter_map(Rank::one_sided).filter(|own| !own.windows.is_empty());
            let n_completed = self.rank(owner).one_sided()?.completed.len();
            let n_known = users.map(|own| own.clock.of(owner)).fold(n_completed, usize::min);
            (n_known > 0).then_some((owner, 0..n_known))
        };
        let known: Vec<_> = (0..self.size).filter_map(known).collect();
        if !known.is_empty() {
            self.forget_accesses(&known);
        }
    }
}

impl Rank {
    fn visit_clocks(&mut self, visit: impl FnMut(&mut Clock)) {
        let clocks = self.extras.iter_mut().map(|extras| &mut extras.one_sided.clock);
        let clocks = clocks.chain(self.outbox.iter_mut().map(|message| &mut message.clock));
        let clocks = clocks.chain(self.posted.iter_mut().map(|receive| &mut receive.clock));
        let clocks = clocks.chain(self.requests.iter_mut().map(|request| &mut request.clock));
        clocks.chain(self.parts.iter_mut().map(|part| &mut part.clock)).for_each(visit);
    }
}
