//! Choosing the few moves that must be tried in a settled state.
//!
//! A set of ranks is *closed* if nothing that the other ranks do can unblock one of them or give it another choice.
//! Its moves then stay on offer and commute with all others, so it is enough to try them first. The set must hold a
//! move that is not optional: then no run can hang before it has made one of the set's moves.

use fixedbitset::FixedBitSet;
use portent_futures::{ActionKind, Value};

use super::matching::Fit;
use super::{Intent, Machine, Move, Offer, Status, ThreadId, Waiter};
use crate::program::{Act, Effects, TagSet};
use crate::thresholds::MAX_SEEDS;

#[derive(Default)]
pub(super) struct Closure {
    members: FixedBitSet,
    order: Vec<u32>,
}

impl Machine<'_> {
    /// Fills `offers`, and says whether they are all that the state has. If all are optional, no other kind exists.
    pub fn persistent_offers(&mut self, offers: &mut Vec<Offer>) -> bool {
        offers.clear();
        if !self.settings.reductions.partial_order {
            self.all_offers(offers);
            return true;
        }
        let mut is_paused = false;
        for rank in 0..self.size {
            for id in self.threads_of(rank) {
                match self.thread(id).status {
                    Status::Asking | Status::Choosing => {
                        self.thread_offers(id, offers);
                        return false;
                    }
                    Status::Paused => is_paused = true,
                    _ => {}
                }
            }
        }
        self.smallest_closed_set(offers);
        if offers.is_empty() && is_paused {
            offers.push(Offer::certain(Move::Resume { all: false }));
        } else if offers.is_empty() {
            self.all_offers(offers);
            if self.drop_misses(offers) {
                offers.push(Offer::certain(Move::MissAll));
                return true;
            }
            if !offers.iter().any(|offer| matches!(offer.step, Move::Release(_))) {
                return true;
            }
            // The run has been seen to hang without buffering. What is left to learn is what happens with it.
            offers.clear();
            offers.push(Offer { step: Move::ReleaseAll, is_optional: true });
        }
        false
    }

    /// Takes out the single misses if polls are in step, and says whether there were any.
    fn drop_misses(&self, offers: &mut Vec<Offer>) -> bool {
        let n_offers = offers.len();
        if self.settings.polls_in_step {
            offers.retain(|offer| !matches!(offer.step, Move::Miss(_)));
        }
        offers.len() < n_offers
    }

    fn smallest_closed_set(&mut self, best: &mut Vec<Offer>) {
        let (mut offers, mut closure) =
            (std::mem::take(&mut self.scratch.offers), std::mem::take(&mut self.scratch.closure));
        let mut seeds = 0;
        for seed in 0..self.size {
            offers.clear();
            self.offers_of(seed, &mut offers);
            self.drop_misses(&mut offers);
            if offers.iter().all(|offer| offer.is_optional) {
                continue;
            }
            // A poll that can only miss gets nowhere, so it is the last resort.
            let cost = |offers: &[Offer]| {
                (offers.iter().all(|offer| offer.is_optional || matches!(offer.step, Move::Miss(_))), offers.len())
            };
            let is_closed = self.close(seed, &mut closure, &mut offers);
            self.drop_misses(&mut offers);
            if is_closed && (best.is_empty() || cost(&offers) < cost(best)) {
                std::mem::swap(best, &mut offers);
            }
            seeds += usize::from(!cost(best).0);
            if seeds == MAX_SEEDS || cost(best) == (false, 1) {
                break;
            }
        }
        (self.scratch.offers, self.scratch.closure) = (offers, closure);
    }

    /// The offers of the smallest closed set that holds `seed`. It fails if a rank in that is paused.
    pub(super) fn closed_offers(&mut self, seed: u32, offers: &mut Vec<Offer>) -> bool {
        offers.clear();
        self.offers_of(seed, offers);
        self.close(seed, &mut Closure::default(), offers)
    }

    /// Adds the offers of the ranks that `seed` depends on. It fails if one of them is paused.
    fn close(&mut self, seed: u32, closure: &mut Closure, offers: &mut Vec<Offer>) -> bool {
        closure.members.clear();
        closure.members.grow(self.size as usize);
        closure.order.clear();
        closure.add(seed);
        let mut next = 0;
        while let Some(&rank) = closure.order.get(next) {
            if self.rank(rank).has_thread(Status::Paused) {
                return false;
            }
            if next > 0 {
                self.offers_of(rank, offers);
            }
            self.add_influences(rank, closure);
            next += 1;
        }
        true
    }

    /// Adds the ranks that could unblock `rank`, or change what it can do.
    fn add_influences(&mut self, rank: u32, closure: &mut Closure) {
        for position in 0..self.rank(rank).posted.len() {
            let receive = &self.ranks[rank as usize].posted[position];
            if receive.intent == Intent::Poll {
                // A test of a window succeeds only if all its origins have completed.
                let origins = self.rank(rank).window(receive.comm).and_then(|window| window.exposed_to.as_ref());
                origins.into_iter().flatten().for_each(|&origin| closure.add(origin));
            }
            if let Some(source) = receive.source {
                if !self.has_message(rank, position, source) {
                    closure.add(source);
                }
                continue;
            }
            match &receive.tag {
                Some(Value::Int(tag @ TagSet::LARGE..)) => self.data.observer.order(*tag, TagSet::LARGE - 1),
                Some(tag) => self.data.observer.exact(tag),
                None => {}
            }
            let tags = TagSet::of(receive.tag.as_ref());
            for other in 0..self.size {
                if !closure.members.contains(other as usize)
                    && !self.has_message(rank, position, other)
                    && self.reachable_without(other, rank).sends.meets(tags)
                {
                    closure.add(other);
                }
            }
        }
        let state = self.rank(rank);
        let is_waiting = state.threads.iter().any(|thread| matches!(thread.status, Status::Waiting(_)));
        let is_awaited = |waiter: Waiter| is_waiting || matches!(waiter, Waiter::Thread(_));
        state.outbox.iter().filter(|message| is_awaited(message.waiter)).for_each(|message| closure.add(message.dest));
        for part in (0..state.parts.len()).filter(|part| state.parts[*part].waiter != Waiter::Nobody) {
            let (instance, position) = self.instance_of(rank, part);
            if let Some(member) = self.missing_member(instance, position, closure.order[0]) {
                closure.add(member);
            }
        }
        let features = self.program.features;
        if features.waits_with_lock && state.threads.iter().any(|own| self.program.act(own.pc).is_some_and(Act::locks))
        {
            (0..self.size).for_each(|other| closure.add(other));
        }
        for thread in state.threads.iter().filter(|thread| features.early_sends && thread.status == Status::Poised) {
            let Some(effects) = self.program.act(thread.pc).map(|act| Effects::of(act, features)) else { continue };
            let matters = |other: &u32| {
                effects.sends_early || (effects.receives && self.reachable_without(*other, rank).sends_early)
            };
            (0..self.size).filter(matters).for_each(|other| closure.add(other));
        }
    }

    /// Whether a posted receive can have a message of `source` now. Nothing that `source` does can then change that.
    pub(super) fn has_message(&mut self, rank: u32, position: usize, source: u32) -> bool {
        matches!(self.candidate(rank, position, source), Some((_, Fit::Yes)))
    }

    /// What `rank` may still do while `frozen` does nothing.
    fn reachable_without(&self, rank: u32, frozen: u32) -> Effects {
        let reachable = &self.program.reachable;
        let table = if self.rank(frozen).parts.is_empty() { &reachable.before_barrier } else { &reachable.ever };
        self.threads_of(rank).map(|id| self.reachable(id, table)).fold(Effects::default(), Effects::union)
    }

    pub(super) fn reachable(&self, id: ThreadId, table: &[Effects]) -> Effects {
        let thread = self.thread(id);
        let is_in_collective =
            || matches!(self.program.kind(thread.pc), Some(ActionKind::Collective(..) | ActionKind::Finalize));
        let next = match thread.status {
            Status::Done | Status::Stuck | Status::Stopped | Status::Halted => return Effects::default(),
            Status::Calling(_) if !is_in_collective() => thread.pc + 1,
            _ => thread.pc,
        };
        thread.callers.iter().rev().fold(table[next as usize], |effects, (pc, _)| effects.then(table[*pc as usize]))
    }
}

impl Closure {
    fn add(&mut self, rank: u32) {
        if !self.members.put(rank as usize) {
            self.order.push(rank);
        }
    }
}
