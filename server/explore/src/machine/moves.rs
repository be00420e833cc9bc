//! The moves that a settled state offers, and making one.

use portent_futures::{ActionKind, Code, Network};

use super::matching::Fit;
use super::{Concern, Ending, Intent, Machine, Reason, Status, Thread, ThreadId, Waiter, list_ranks};
use crate::Gravity;
use crate::program::Op;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// A thread makes one call, or takes local steps up to its next.
    Step(ThreadId),
    /// The posted receive at this position takes the next fitting message of `source`.
    Match {
        rank: u32,
        receive: u32,
        source: u32,
    },
    /// Whether the untracked tags of such a pair are equal.
    CompareTags {
        rank: u32,
        receive: u32,
        source: u32,
        answer: bool,
    },
    /// The outcome of a thread's test on untracked data.
    Assume {
        thread: ThreadId,
        answer: bool,
    },
    Choose {
        thread: ThreadId,
        branch: u32,
    },
    /// A wait or test ends with some of its requests.
    Complete {
        thread: ThreadId,
        selection: u32,
    },
    /// A test or probe finds nothing.
    Miss(ThreadId),
    /// Every [`Move::Miss`] that is on offer.
    MissAll,
    /// The network buffers the messages that a thread waits for, or lets it out of a collective early.
    Release(ThreadId),
    /// Every [`Move::Release`] that is on offer.
    ReleaseAll,
    /// A rank takes all messages of a gather from `any`, in one order that stands for every other. With no rank, all
    /// that are in such a gather do.
    Drain(Option<u32>),
    /// Paused threads go on: all, or those that are not far ahead of their receivers.
    Resume {
        all: bool,
    },
    /// The rounds of a loop that acceleration skipped. The number is the search's own.
    Skip(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offer {
    pub step: Move,
    /// The network need not ever make it.
    pub is_optional: bool,
}

impl Offer {
    pub fn certain(step: Move) -> Offer {
        Offer { step, is_optional: false }
    }
}

impl Machine<'_> {
    pub fn all_offers(&mut self, offers: &mut Vec<Offer>) {
        (0..self.size).for_each(|rank| self.offers_of(rank, offers));
        if self.ranks.iter().any(|rank| rank.has_thread(Status::Paused)) {
            offers.push(Offer::certain(Move::Resume { all: true }));
        }
    }

    pub(super) fn offers_of(&mut self, rank: u32, offers: &mut Vec<Offer>) {
        self.threads_of(rank).for_each(|id| self.thread_offers(id, offers));
        for position in 0..self.rank(rank).posted.len() {
            let receive = &self.rank(rank).posted[position];
            if let (Intent::Poll, Waiter::Thread(thread)) = (receive.intent, receive.waiter) {
                offers.push(Offer::certain(Move::Miss(ThreadId { rank, thread })));
            }
            if self.is_forced(receive) && self.data.knowledge.is_empty() {
                continue;
            }
            for source in receive.source.map_or(0..self.size, |source| source..source + 1) {
                let receive = position as u32;
                match self.candidate(rank, position, source) {
                    Some((_, Fit::Yes)) => offers.push(Offer::certain(Move::Match { rank, receive, source })),
                    Some(_) => offers.extend(
                        [true, false].map(|answer| Offer::certain(Move::CompareTags { rank, receive, source, answer })),
                    ),
                    None => {}
                }
            }
        }
    }

    pub(super) fn thread_offers(&mut self, thread: ThreadId, offers: &mut Vec<Offer>) {
        match self.thread(thread).status {
            Status::Poised => offers.push(Offer::certain(Move::Step(thread))),
            Status::Asking => {
                offers.extend([true, false].map(|answer| Offer::certain(Move::Assume { thread, answer })))
            }
            Status::Choosing => {
                let branches = self.branches_on_offer(thread).unwrap_or_default();
                offers.extend(branches.into_iter().map(|branch| Offer::certain(Move::Choose { thread, branch })));
            }
            Status::Calling(halves) if self.releasable(thread.rank, Waiter::Thread(thread.thread), halves) => {
                offers.push(Offer { step: Move::Release(thread), is_optional: true });
            }
            Status::Waiting(Reason::Requests) => self.completion_offers(thread, offers),
            _ => {}
        }
    }

    /// Whether an elementary move, as a journal holds them, can be made. The state need not be settled.
    pub fn allows(&mut self, step: Move) -> bool {
        let exists = |id: ThreadId| (id.thread as usize) < self.rank(id.rank).threads.len();
        let mut offers = Vec::new();
        match step {
            Move::Step(id) => {
                return exists(id) && matches!(self.thread(id).status, Status::Ready | Status::Poised | Status::Paused);
            }
            Move::Match { rank, receive, source } => {
                let is_posted = (receive as usize) < self.rank(rank).posted.len();
                return is_posted && matches!(self.candidate(rank, receive as usize, source), Some((_, Fit::Yes)));
            }
            Move::CompareTags { rank, .. } => self.offers_of(rank, &mut offers),
            Move::Assume { thread, .. }
            | Move::Choose { thread, .. }
            | Move::Complete { thread, .. }
            | Move::Miss(thread)
            | Move::Release(thread) => self.offers_of(thread.rank, &mut offers),
            Move::MissAll | Move::ReleaseAll | Move::Drain(_) | Move::Resume { .. } | Move::Skip(_) => {}
        }
        offers.iter().any(|offer| offer.step == step)
    }

    /// Makes a move that is on offer. The state must be settled afterwards.
    pub fn make(&mut self, step: Move) {
        if !matches!(step, Move::Step(_) | Move::MissAll | Move::ReleaseAll | Move::Drain(_) | Move::Resume { .. }) {
            self.record(step);
        }
        match step {
            Move::Step(id) => {
                self.make_ready(id);
                self.step(id);
            }
            Move::Match { rank, receive, source } => {
                if let Some((index, _)) = self.candidate(rank, receive as usize, source) {
                    self.pair(rank, receive as usize, source, index);
                    self.match_all_forced(rank);
                }
            }
            Move::CompareTags { rank, receive, source, answer } => self.assuming(answer, |this| {
                if this.compare_tags(rank, receive as usize, source).is_err() {
                    this.ending.get_or_insert(Ending::Infeasible);
                }
            }),
            Move::Assume { thread, answer } => self.assuming(answer, |this| this.retry(thread)),
            Move::Choose { thread, branch } => {
                self.choose(thread, branch).unwrap_or_else(|stall| self.stall(thread, stall))
            }
            Move::Complete { thread, selection } => self.complete_wait(thread, Some(selection)),
            Move::Miss(id) if self.thread(id).awaited.is_some() => self.miss_completion(id),
            Move::Miss(id) => self.miss_message(id),
            Move::Release(id) if self.thread(id).awaited.is_some() => self.complete_wait(id, None),
            Move::Release(id) => self.release(id.rank, Waiter::Thread(id.thread)),
            Move::MissAll => self.pollers().into_iter().for_each(|id| self.make(Move::Miss(id))),
            Move::ReleaseAll => {
                let mut offers = Vec::new();
                (0..self.size)
                    .for_each(|rank| self.threads_of(rank).for_each(|id| self.thread_offers(id, &mut offers)));
                self.release_each(&offers);
            }
            Move::Drain(rank) => self.drain(rank),
            Move::Resume { all } => self.resume(all),
            Move::Skip(_) => {}
        }
    }

    /// The threads that are in a test or an `iprobe`.
    pub fn pollers(&self) -> Vec<ThreadId> {
        let polls = |&id: &ThreadId| {
            let Thread { status, pc, .. } = *self.thread(id);
            matches!(status, Status::Calling(_) | Status::Waiting(_))
                && self.program.kind(pc).is_some_and(ActionKind::polls)
        };
        (0..self.size).flat_map(|rank| self.threads_of(rank)).filter(polls).collect()
    }

    pub(super) fn release_each(&mut self, offers: &[Offer]) {
        for offer in offers.iter().filter(|offer| matches!(offer.step, Move::Release(_))) {
            // Releasing one thread wakes the others of its rank, which then find their own way.
            if self.allows(offer.step) {
                self.make(offer.step);
            }
        }
    }

    /// Executes the one instruction that asked.
    fn retry(&mut self, id: ThreadId) {
        self.make_ready(id);
        let outcome = match self.program.op(self.thread(id).pc) {
            Op::Act(act) => self.act(id, act),
            op => self.local_step(id, op).map(|_| ()),
        };
        outcome.unwrap_or_else(|stall| self.stall(id, stall));
    }

    fn assuming(&mut self, answer: bool, ask: impl FnOnce(&mut Self)) {
        self.data.answer = Some(answer);
        ask(self);
        self.data.answer = None;
        // The others may have asked the same.
        for rank in 0..self.size {
            self.wake(rank, |status| status == Status::Asking);
            self.match_all_forced(rank);
        }
    }

    fn resume(&mut self, all: bool) {
        let backlog = self.settings.rounds as usize;
        let is_behind = |rank: &super::Rank| rank.has_thread(Status::Paused) && rank.outbox.len() < backlog;
        let all = all || !self.ranks.iter().any(is_behind);
        for rank in 0..self.size {
            if all || is_behind(self.rank(rank)) {
                self.wake(rank, |status| status == Status::Paused);
            }
        }
    }

    /// Whether the network may complete the `halves` operations that this waiter still waits for.
    pub(super) fn releasable(&self, rank: u32, waiter: Waiter, halves: u32) -> bool {
        if self.program.text.network != Network::Mpi {
            return false;
        }
        let state = self.rank(rank);
        if let Some(part) = state.parts.iter().position(|part| part.waiter == waiter) {
            let (instance, position) = self.instance_of(rank, part);
            return self.may_leave(instance, position);
        }
        let buffers = state.outbox.iter().rev().filter(|message| message.waiter == waiter && self.may_buffer(message));
        buffers.take(halves as usize).count() == halves as usize
    }

    pub(super) fn release(&mut self, rank: u32, waiter: Waiter) {
        if let Some(part) = self.rank(rank).parts.iter().position(|part| part.waiter == waiter) {
            let (instance, position) = self.instance_of(rank, part);
            return self.leave(instance, position, &mut Default::default());
        }
        for index in 0..self.rank(rank).outbox.len() {
            if self.rank(rank).outbox[index].waiter == waiter {
                self.rank_mut(rank).outbox[index].waiter = Waiter::Nobody;
                self.complete_send(rank, waiter);
            }
        }
    }

    /// Notes that the run hangs here unless the network buffers, which is so if it has only optional moves.
    pub fn note_need_to_buffer(&mut self) {
        if !self.is_excused() && !self.is_at_queue_bound() {
            let concern = Concern::hang(Code::BufferingDeadlock);
            self.warn(concern, |this| super::Detail::new(this.program.place(this.program.text.place), String::new()));
        }
    }

    /// Remarks on each wildcard receive for which `offers` has several senders.
    pub fn note_races(&mut self, offers: &[Offer]) {
        let receiver = |offer: &Offer| {
            if let Move::Match { rank, receive, .. } = offer.step { Some((rank, receive)) } else { None }
        };
        for rivals in offers.chunk_by(|one, other| receiver(one) == receiver(other)).filter(|rivals| rivals.len() > 1) {
            let Some((rank, receive)) = receiver(&rivals[0]) else { continue };
            let site = self.rank(rank).posted[receive as usize].site;
            self.warn(Concern::at(Code::MessageRace, Gravity::Remark, site), |this| {
                let source = |offer: &Offer| if let Move::Match { source, .. } = offer.step { Some(source) } else { None };
                let sources = list_ranks(&rivals.iter().filter_map(source).collect::<Vec<u32>>());
                let problem = format!(
                    "can match a message from any of {sources} here, and which comes first varies from run to run. That is \
                     fine unless the result depends on the order."
                );
                this.detail(rank, site, problem)
            });
        }
    }
}
