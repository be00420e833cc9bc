//! Making states that no run can tell apart equal, before they are stored.

use portent_futures::Value;

use super::{Machine, Phase, Rank, Status, Thread, Waiter};
use crate::data::{any_leaf, rewrite};
use crate::program::{Pc, Program};

/// The handle of every request that has completed or been freed.
const SPENT: u32 = u32::MAX;

impl Machine<'_> {
    pub fn normalise(&mut self) {
        if !self.widening.is_empty() {
            self.widen();
        }
        if !self.data.knowledge.is_empty() {
            // Symbols are renumbered everywhere.
            (0..self.size).for_each(|rank| _ = self.rank_mut(rank));
        }
        for &rank in &self.touched {
            let rank = &mut self.ranks[rank as usize];
            if self.settings.reductions.dead_variables {
                rank.threads.iter_mut().for_each(|thread| drop_dead_variables(thread, self.program));
            }
            // Only the messages to one rank keep their order.
            if self.settings.reductions.partial_order && rank.outbox.len() > 1 {
                rank.outbox.make_contiguous().sort_by_key(|message| message.dest);
            }
            if rank.next_request > 0 {
                renumber_requests(rank);
            }
            if let Some(extras) = &mut rank.extras {
                if rank.threads[0].status == Status::Done {
                    extras.agreed.clear();
                }
                rank.extras.take_if(|extras| **extras == Default::default());
            }
        }
        if !self.data.knowledge.is_empty() {
            let ranks = &mut self.ranks;
            self.data.knowledge.collect(|visit| ranks.iter_mut().for_each(|rank| rank.visit_values(visit)));
        }
    }
}

fn drop_dead_variables(thread: &mut Thread, program: &Program) {
    thread.visit_frames(thread.live_at(), |pc, locals| {
        let live = program.live(pc);
        let dead = locals.iter_mut().enumerate().filter(|(local, _)| !live.contains(*local));
        dead.for_each(|(_, value)| *value = Value::Int(0));
    });
}

impl Rank {
    /// Where the active requests were made for which no variable that is still read has a handle.
    pub(super) fn leaked_requests(&self, program: &Program) -> Vec<Pc> {
        if self.requests.is_empty() && self.extras.is_none() {
            return Vec::new();
        }
        let mut rank = self.clone();
        if rank.has_thread(Status::Stopped) {
            rank.threads.clear();
        }
        rank.threads.iter_mut().for_each(|thread| drop_dead_variables(thread, program));
        renumber_requests(&mut rank);
        rank.extras.map_or(Vec::new(), |extras| extras.leaked)
    }
}

/// Numbers the requests from 0. Those that no variable holds any more are leaked, and forgotten.
fn renumber_requests(rank: &mut Rank) {
    let mut is_held = vec![false; rank.requests.len()];
    let shared = rank.extras.iter().flat_map(|extras| extras.cells.values().flatten());
    for value in rank.threads.iter().flat_map(|thread| thread.stack.iter().chain(&thread.awaited)).chain(shared) {
        any_leaf(value, &mut |leaf| {
            if let Value::Request(id) = leaf
                && let Some(position) = rank.request_position(*id)
            {
                is_held[position] = true;
            }
            false
        });
    }
    for (request, is_held) in std::mem::take(&mut rank.requests).into_iter().zip(is_held) {
        if is_held {
            rank.requests.push(request);
        } else if request.phase != Phase::Inactive
            && let Err(position) = rank.extras().leaked.binary_search(&request.site)
        {
            rank.extras().leaked.insert(position, request.site);
        }
    }
    let ids: Vec<u32> = rank.requests.iter().map(|request| request.id).collect();
    let renumbered = |id: u32| ids.binary_search(&id).ok().map(|position| position as u32);
    let shared = rank.extras.iter_mut().flat_map(|extras| extras.cells.values_mut().flatten());
    let own = rank.threads.iter_mut().flat_map(|thread| thread.stack.iter_mut().chain(&mut thread.awaited));
    for value in own.chain(shared) {
        rewrite(value, &mut |leaf| {
            if let Value::Request(id) = leaf { Some(Value::Request(renumbered(*id).unwrap_or(SPENT))) } else { None }
        });
    }
    let waiters = rank.outbox.iter_mut().map(|message| &mut message.waiter);
    let waiters = waiters.chain(rank.posted.iter_mut().map(|receive| &mut receive.waiter));
    for waiter in waiters.chain(rank.parts.iter_mut().map(|part| &mut part.waiter)) {
        if let Waiter::Request(id) = *waiter {
            *waiter = renumbered(id).map_or(Waiter::Nobody, Waiter::Request);
        }
    }
    let accesses = rank.extras.iter_mut().flat_map(|extras| &mut extras.one_sided.pending);
    for transfer in accesses.filter_map(|access| access.transfer.as_mut()) {
        transfer.request = transfer.request.and_then(renumbered);
    }
    rank.requests.iter_mut().zip(0..).for_each(|(request, id)| request.id = id);
    rank.next_request = ids.len() as u32;
}
