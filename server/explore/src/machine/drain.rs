//! Trial runs that spare the search some choices at a receive from `any`.
//!
//! Say that a rank makes the same wildcard receive several times in a row, does nothing else in between, and reads
//! nothing of what arrives. If, once it has made them all, no further message could fit, however the network buffers,
//! then every order takes the same messages and ends in the same state. Whether that is so is found out by trying.
//!
//! The same trial shows when buffering the sends of other ranks cannot give one such receive a further choice, as when
//! their tags count the rounds. That buffering can then wait until the receive has been matched.

use portent_futures::{ActionKind, Form};

use super::matching::Fit;
use super::state::Transfer;
use super::{Intent, Machine, Move, Offer, Receive, Status, ThreadId, Waiter};
use crate::thresholds::{MAX_DRAIN_WORK, MAX_FUNNEL, MAX_RELEASE_WORK};

impl Machine<'_> {
    /// Leaves in `offers` what can stand for all of them, and says whether that is less. `width` states are being
    /// expanded together. Trying it leaves the machine in a state that must not be used.
    pub fn narrow(&mut self, offers: &mut Vec<Offer>, width: usize) -> bool {
        let receiver = |offer: &Offer| if let Move::Match { rank, .. } = offer.step { Some(rank) } else { None };
        let Some(rank) = offers.iter().find_map(receiver).filter(|_| offers.len() > 1) else { return false };
        let Some(receive) = self.sole_receive(rank) else { return false };
        let notices = self.notices.len();
        // A drain that fails would fail again from each of the many states that follow.
        let fewer = if width <= MAX_FUNNEL && self.is_blind(&receive) {
            let mut work = 0;
            let is_exact = self.take_all(rank, &receive, &mut work)
                && (self.ending.is_some() || self.is_exhausted(rank, receive, work));
            is_exact.then(|| vec![Offer::certain(Move::Drain(rank))])
        } else if offers.iter().any(|offer| matches!(offer.step, Move::Release(_))) {
            let matches: Vec<Offer> = offers.iter().copied().filter(|offer| receiver(offer) == Some(rank)).collect();
            self.gets_no_more(rank, &matches, MAX_RELEASE_WORK / width as u64).then_some(matches)
        } else {
            None
        };
        self.held = None;
        self.notices.truncate(notices);
        fewer.map(|fewer| *offers = fewer).is_some()
    }

    pub(super) fn drain(&mut self, rank: u32) {
        if let Some(receive) = self.sole_receive(rank) {
            self.take_all(rank, &receive, &mut 0);
            self.held = None;
            self.wake(rank, |status| status == Status::Poised);
        }
    }

    /// The receive from `any` that the rank is blocked in, if it is its only one, and it matters not when others send.
    fn sole_receive(&self, rank: u32) -> Option<Receive> {
        let (state, features, text) = (self.rank(rank), self.program.features, &self.program.text);
        let receive = state.posted.front().filter(|_| state.posted.len() == 1 && state.threads.len() == 1)?;
        let is_blocking = self.program.kind(receive.site) == Some(ActionKind::Recv(Form::Blocking));
        let is_timeless = !features.early_sends && !features.cancels && text.queue.is_none() && !text.nonterminating;
        (is_blocking && is_timeless && receive.source.is_none() && self.settings.reductions.partial_order)
            .then(|| receive.clone())
    }

    /// Whether the rank learns nothing from it.
    fn is_blind(&self, receive: &Receive) -> bool {
        let act = self.program.act(receive.site);
        act.is_some_and(|act| act.outputs.iter().all(|(slot, _)| !self.is_wanted(receive.site, act, *slot)))
    }

    /// Goes on until the rank would do something else, or finds no message. It fails if that takes too long.
    fn take_all(&mut self, rank: u32, receive: &Receive, work: &mut u64) -> bool {
        let id = ThreadId { rank, thread: 0 };
        self.held = Some(rank);
        let mut last = 0;
        while self.ending.is_none() {
            let is_posted = !self.rank(rank).posted.is_empty();
            let mut sources = (last..self.size).chain(0..last).filter(|_| is_posted);
            if let Some(source) = sources.find(|&source| matches!(self.candidate(rank, 0, source), Some((_, Fit::Yes))))
            {
                last = source;
                self.make(Move::Match { rank, receive: 0, source });
            } else if self.thread(id).status == Status::Poised && self.would_repeat(id, receive) {
                self.make(Move::Step(id));
            } else if !(is_posted || self.thread(id).status == Status::Paused) || !self.resume_afresh(work) {
                break;
            }
            self.settle();
            *work += 1;
            if *work > MAX_DRAIN_WORK {
                return false;
            }
        }
        true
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

    /// Whether no message that fits `receive` can come while the rank does nothing.
    fn is_exhausted(&mut self, rank: u32, receive: Receive, work: u64) -> bool {
        let state = self.rank_mut(rank);
        state.threads[0].status = Status::Stuck;
        state.posted.clear();
        state.posted.push_back(Receive { waiter: Waiter::Nobody, intent: Intent::Probe, ..receive });
        self.gets_no_more(rank, &[], MAX_DRAIN_WORK.saturating_sub(work))
    }

    /// Whether nothing but the `known` moves can come of buffering the sends that the rank depends on.
    fn gets_no_more(&mut self, rank: u32, known: &[Offer], most_work: u64) -> bool {
        let (mut offers, mut work) = (Vec::new(), 0);
        while self.ending.is_none() && work <= most_work {
            let is_closed = self.closed_offers(rank, &mut offers);
            offers.retain(|offer| !known.contains(offer));
            match is_closed {
                true if offers.is_empty() => return true,
                _ if offers.iter().any(|offer| !matches!(offer.step, Move::Release(_))) => return false,
                true => self.release_each(&offers),
                false => _ = self.resume_afresh(&mut work),
            }
            self.settle();
            work += u64::from(self.size);
        }
        false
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
