//! Trial runs that spare the search some choices at a receive from `any`.
//!
//! Say that a thread makes the same wildcard receive several times in a row, does nothing else in between, and reads
//! nothing of what arrives. If, once it has made them all, no further message could fit, however the network buffers,
//! then every order takes the same messages and ends in the same state. Whether that is so is found out by trying.
//! Ranks that gather from one another are drained together, and each is then tried with all the others going on.
//!
//! The same trial shows when buffering the sends of other ranks cannot give one such receive a further choice, as when
//! their tags count the rounds. That buffering can then wait until the receive has been matched.

use std::ops::Range;

use portent_futures::{ActionKind, Form};

use super::state::Transfer;
use super::{Intent, Machine, Move, Offer, Receive, Snapshot, Status, ThreadId, Waiter};
use crate::thresholds::{MAX_DRAIN_WORK, MAX_FUNNEL, MAX_RELEASE_WORK};

/// A thread that is blocked in a receive from `any`, and is the only one of its rank that receives.
struct Gather {
    id: ThreadId,
    receive: Receive,
}

impl Machine<'_> {
    /// Leaves in `offers` what can stand for all of them, and says whether that is less. `width` states are being
    /// expanded together. Trying it leaves the machine in a state that must not be used.
    pub fn narrow(&mut self, offers: &mut Vec<Offer>, width: usize) -> bool {
        let Some(rank) = offers.iter().find_map(receiver).filter(|_| offers.len() > 1) else { return false };
        let Some(gather) = self.gather(rank) else { return false };
        let notices = self.notices.len();
        // A drain that fails would fail again from each of the many states that follow.
        let fewer = if width <= MAX_FUNNEL && self.is_blind(&gather.receive) {
            self.exact_drain(gather).map(|step| vec![Offer::certain(step)])
        } else if offers.iter().any(|offer| matches!(offer.step, Move::Release(_))) {
            let matches: Vec<Offer> = offers.iter().copied().filter(|offer| receiver(offer) == Some(rank)).collect();
            self.gets_no_more(rank, &matches, MAX_RELEASE_WORK / width as u64).then_some(matches)
        } else {
            None
        };
        self.held.clear();
        self.notices.truncate(notices);
        fewer.map(|fewer| *offers = fewer).is_some()
    }

    pub(super) fn drain(&mut self, rank: Option<u32>) {
        let gathers = self.blind_gathers(rank.map_or(0..self.size, |rank| rank..rank + 1));
        self.take_all(&gathers, &mut 0);
        self.let_go();
    }

    /// A drain that stands for every order: of this gather alone, or else of all that are under way.
    fn exact_drain(&mut self, gather: Gather) -> Option<Move> {
        let (rank, all) = (gather.id.rank, self.blind_gathers(0..self.size));
        let start = (all.len() > 1).then(|| self.snapshot());
        if self.drains_exactly(&[gather]) {
            return Some(Move::Drain(Some(rank)));
        }
        self.rewind(&start?);
        self.drains_exactly(&all).then_some(Move::Drain(None))
    }

    fn drains_exactly(&mut self, gathers: &[Gather]) -> bool {
        let mut work = 0;
        if !self.take_all(gathers, &mut work) {
            return false;
        } else if self.ending.is_some() {
            return true;
        }
        let share = MAX_DRAIN_WORK.saturating_sub(work) / gathers.len() as u64;
        let drained = (gathers.len() > 1).then(|| self.snapshot());
        gathers.iter().all(|gather| {
            drained.iter().for_each(|drained| self.rewind(drained));
            self.held = gathers.iter().map(|own| own.id).collect();
            self.is_exhausted(gather, share)
        })
    }

    /// Goes back to a state of the trial. Every rank then counts as changed.
    fn rewind(&mut self, state: &Snapshot) {
        self.restore(state);
        (0..self.size).for_each(|rank| _ = self.rank_mut(rank));
    }

    fn let_go(&mut self) {
        for id in std::mem::take(&mut self.held) {
            if self.thread(id).status == Status::Poised {
                self.make_ready(id);
            }
        }
    }

    fn blind_gathers(&self, ranks: Range<u32>) -> Vec<Gather> {
        ranks.filter_map(|rank| self.gather(rank)).filter(|gather| self.is_blind(&gather.receive)).collect()
    }

    /// That of the rank, if it has one and it matters not when others send.
    fn gather(&self, rank: u32) -> Option<Gather> {
        let (state, features, text) = (self.rank(rank), self.program.features, &self.program.text);
        let receive = state.posted.front().filter(|own| state.posted.len() == 1 && own.source.is_none())?;
        let Waiter::Thread(thread) = receive.waiter else { return None };
        let id = ThreadId { rank, thread };
        let is_rival =
            |other| !self.is_within(id, other) && self.reachable(other, &self.program.reachable.ever).receives;
        let is_blocking = self.program.kind(receive.site) == Some(ActionKind::Recv(Form::Blocking));
        let is_timeless = !features.early_sends && !features.cancels && text.queue.is_none() && !text.nonterminating;
        // The order of a gather decides what the senders of synchronous messages learn about windows.
        let is_timeless = is_timeless && !features.windows;
        (is_blocking && is_timeless && self.settings.reductions.partial_order && !self.threads_of(rank).any(is_rival))
            .then(|| Gather { id, receive: receive.clone() })
    }

    /// Whether the thread learns nothing from it.
    fn is_blind(&self, receive: &Receive) -> bool {
        let act = self.program.act(receive.site);
        act.is_some_and(|act| act.outputs.iter().all(|(slot, _)| !self.is_wanted(receive.site, act, *slot)))
    }

    /// Goes on until each thread would do something else, or finds no message. It fails if that takes too long.
    fn take_all(&mut self, gathers: &[Gather], work: &mut u64) -> bool {
        self.held = gathers.iter().map(|gather| gather.id).collect();
        let mut last_sources = vec![0; gathers.len()];
        while self.ending.is_none() && *work <= MAX_DRAIN_WORK {
            let mut has_moved = false;
            for (gather, last_source) in gathers.iter().zip(&mut last_sources) {
                if let Some(step) = self.next_move(gather, last_source) {
                    self.make(step);
                    self.settle();
                    (*work, has_moved) = (*work + 1, true);
                }
            }
            let may_go_on = |&Gather { id, .. }: &Gather| {
                !self.rank(id.rank).posted.is_empty() || self.thread(id).status == Status::Paused
            };
            if !(has_moved || gathers.iter().any(may_go_on) && self.resume_afresh(work)) {
                break;
            }
            self.settle();
        }
        *work <= MAX_DRAIN_WORK
    }

    /// The match of the gather's receive, or the call that repeats it.
    fn next_move(&mut self, &Gather { id, ref receive }: &Gather, last_source: &mut u32) -> Option<Move> {
        if self.rank(id.rank).posted.is_empty() {
            return (self.thread(id).status == Status::Poised && self.would_repeat(id, receive))
                .then_some(Move::Step(id));
        }
        let mut sources = (*last_source..self.size).chain(0..*last_source);
        *last_source = sources.find(|&source| self.has_message(id.rank, 0, source))?;
        Some(Move::Match { rank: id.rank, receive: 0, source: *last_source })
    }

    fn would_repeat(&mut self, id: ThreadId, receive: &Receive) -> bool {
        let Some(act) = self.program.act(receive.site).filter(|_| self.thread(id).pc == receive.site) else {
            return false;
        };
        let next = self.comm(id, act).and_then(|comm| self.prepare(id, act, &comm));
        let Ok(Transfer::Receive(next)) = next else { return false };
        if let (Some(next), Some(last)) = (&next.tag, &receive.tag) {
            self.data.observer.compare(next, last);
        }
        Receive { waiter: receive.waiter, ..next } == *receive
    }

    /// Whether no message that fits the gather can come while its thread does nothing, and all others go on.
    fn is_exhausted(&mut self, Gather { id, receive }: &Gather, most_work: u64) -> bool {
        self.thread_mut(*id).status = Status::Stuck;
        let posted = &mut self.rank_mut(id.rank).posted;
        posted.clear();
        posted.push_back(Receive { waiter: Waiter::Nobody, intent: Intent::Probe, ..receive.clone() });
        self.let_go();
        self.settle();
        self.gets_no_more(id.rank, &[], most_work)
    }

    /// Whether nothing but the `known` moves can come of buffering the sends that the rank depends on.
    fn gets_no_more(&mut self, rank: u32, known: &[Offer], most_work: u64) -> bool {
        let (mut offers, mut work) = (Vec::new(), 0);
        while self.ending.is_none() && work <= most_work {
            let is_closed = self.closed_offers(rank, &mut offers);
            offers.retain(|offer| !known.contains(offer));
            match is_closed {
                true if offers.is_empty() => return true,
                _ if let Some(choice) = offers.iter().find(|offer| !matches!(offer.step, Move::Release(_))) => {
                    if !receiver(choice).is_some_and(|other| other != rank && self.stays_in_gather(other, &mut work)) {
                        return false;
                    }
                }
                true => self.release_each(&offers),
                false => _ = self.resume_afresh(&mut work),
            }
            self.settle();
            work += u64::from(self.size);
        }
        false
    }

    /// Lets a rank that is in a blind gather take what has come, and says whether it then waits for more. If so, the
    /// order of those messages has made no difference.
    fn stays_in_gather(&mut self, rank: u32, work: &mut u64) -> bool {
        let gathers = self.blind_gathers(rank..rank + 1);
        !gathers.is_empty() && self.take_all(&gathers, work) && !self.rank(rank).posted.is_empty()
    }

    /// Says whether any thread was paused.
    fn resume_afresh(&mut self, work: &mut u64) -> bool {
        let paused: Vec<u32> = (0..self.size).filter(|&rank| self.rank(rank).has_thread(Status::Paused)).collect();
        for &rank in &paused {
            self.wake(rank, |status| status == Status::Paused);
            self.rounds[rank as usize] = 1;
            *work += u64::from(self.settings.rounds) / 4;
        }
        !paused.is_empty()
    }
}

fn receiver(offer: &Offer) -> Option<u32> {
    if let Move::Match { rank, .. } = offer.step { Some(rank) } else { None }
}
