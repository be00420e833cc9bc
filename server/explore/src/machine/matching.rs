//! Which message a receive may take. Messages from one sender do not overtake each other, and of two receives that
//! fit a message, the one that was posted first gets it.

use std::sync::Arc;

use portent_futures::{ActionKind, BinaryOp, Code, Communicator, Datatype, SendMode, Slot, Value, WindowCall};
use portent_mpi::Unchecked;

use super::state::Arrival;
use super::{Concern, Detail, Event, Intent, Machine, Meeting, Message, Move, Receive, Status, ThreadId, Waiter};
use crate::Gravity;
use crate::data::{Evaluator, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    No,
    /// A tag is not tracked.
    Maybe,
    Yes,
}

impl Machine<'_> {
    #[inline]
    pub(super) fn enqueue(&mut self, source: u32, message: Message) {
        let dest = message.dest;
        self.consult(dest);
        if self.settings.reductions.partial_order {
            let posted = &self.ranks[dest as usize].posted;
            let first = posted.iter().position(|receive| fit(&mut self.data, receive, source, &message) != Fit::No);
            self.rank_mut(source).outbox.push_back(message);
            if let Some(first) = first
                && self.match_if_forced(dest, first) == Some(Intent::Probe)
            {
                self.match_all_forced(dest);
            }
        } else {
            self.rank_mut(source).outbox.push_back(message);
        }
    }

    #[inline]
    pub(super) fn post(&mut self, rank: u32, receive: Receive) {
        let posted = &mut self.rank_mut(rank).posted;
        posted.push_back(receive);
        let last = posted.len() - 1;
        self.match_if_forced(rank, last);
    }

    /// For when a receive that stood in the way of later ones has gone.
    pub(super) fn match_all_forced(&mut self, rank: u32) {
        let mut position = 0;
        while position < self.rank(rank).posted.len() {
            position += usize::from(self.match_if_forced(rank, position).is_none());
        }
    }

    #[inline]
    fn match_if_forced(&mut self, rank: u32, position: usize) -> Option<Intent> {
        let receive = &self.rank(rank).posted[position];
        let (source, intent) = (receive.source.filter(|_| self.is_forced(receive))?, receive.intent);
        self.consult(source);
        let (index, Fit::Yes) = self.candidate(rank, position, source)? else { return None };
        self.record(Move::Match { rank, receive: position as u32, source });
        self.pair(rank, position, source, index);
        Some(intent)
    }

    /// Whether the receive is matched as soon as it can be, since nothing else could become of it.
    #[inline]
    pub(super) fn is_forced(&self, receive: &Receive) -> bool {
        self.settings.reductions.partial_order
            && receive.source.is_some()
            && receive.intent != Intent::Poll
            && (!self.program.features.cancels || matches!(receive.waiter, Waiter::Thread(_)))
    }

    /// The message of `source` that a posted receive would take now.
    #[inline]
    pub(super) fn candidate(&mut self, rank: u32, position: usize, source: u32) -> Option<(usize, Fit)> {
        let (posted, data) = (&self.ranks[rank as usize].posted, &mut self.data);
        let (index, message, found) =
            self.ranks[source as usize].outbox.iter().enumerate().find_map(|(index, message)| {
                let found = if message.dest == rank { fit(data, &posted[position], source, message) } else { Fit::No };
                (found != Fit::No).then_some((index, message, found))
            })?;
        let is_spoken_for = posted.range(..position).any(|earlier| fit(data, earlier, source, message) != Fit::No);
        (!is_spoken_for).then_some((index, found))
    }

    /// The positions in the rank's outbox, with `next` appended to it, of the messages that no posted receive awaits.
    pub(super) fn unclaimed(&mut self, source: u32, next: Option<&Message>) -> Vec<usize> {
        self.has_read_others = true;
        let mut claimed = Vec::new();
        let mut unclaimed = Vec::new();
        for (index, message) in self.ranks[source as usize].outbox.iter().chain(next).enumerate() {
            let taker = self.ranks[message.dest as usize].posted.iter().enumerate().position(|(position, receive)| {
                receive.intent == Intent::Take
                    && !claimed.contains(&(message.dest, position))
                    && fit(&mut self.data, receive, source, message) != Fit::No
            });
            match taker {
                Some(position) => claimed.push((message.dest, position)),
                None => unclaimed.push(index),
            }
        }
        unclaimed
    }

    /// Settles whether the untracked tags of a receive and its candidate are equal, by the pending answer.
    pub(super) fn compare_tags(&mut self, rank: u32, position: usize, source: u32) -> Outcome<()> {
        let Some((index, _)) = self.candidate(rank, position, source) else { return Ok(()) };
        let Some(wanted) = self.rank(rank).posted[position].tag.clone() else { return Ok(()) };
        let equal = self.data.binary(BinaryOp::Equal, wanted, self.rank(source).outbox[index].tag.clone())?;
        self.data.decide(&equal).map(|_| ())
    }

    pub(super) fn pair(&mut self, rank: u32, position: usize, source: u32, index: usize) {
        let Some(receive) = self.rank_mut(rank).posted.remove(position) else { return };
        if self.program.features.windows
            && self.program.kind(receive.site) == Some(ActionKind::Window(WindowCall::Test))
        {
            return self.finish_test_of_exposure(rank, &receive);
        }
        let message = match receive.intent {
            Intent::Take => self.rank_mut(source).outbox.remove(index),
            Intent::Probe | Intent::Poll => self.rank(source).outbox.get(index).cloned(),
        };
        let Some(message) = message else { return };
        self.event(|| {
            let meeting = Meeting {
                rank,
                source,
                send: message.site,
                receive: receive.site,
                tag: message.tag.clone(),
                takes_any_source: receive.source.is_none(),
                takes_any_tag: receive.tag.is_none(),
            };
            Event::Matched { send: message.moment, receive: receive.moment, meeting }
        });
        if self.program.features.windows {
            self.tell(rank, receive.waiter, &message.clock);
            if receive.intent == Intent::Take && message.mode == SendMode::Synchronous {
                self.tell(source, message.waiter, &receive.clock);
            }
            self.note_signal(rank, source, &receive);
        }
        if receive.intent == Intent::Take {
            self.has_progressed = true;
            if self.scratch.last_match[receive.site as usize].replace(message.site) != Some(message.site) {
                self.coverage.matches.insert((message.site, receive.site));
            }
            if !self.is_compatible(source, &message, &receive) {
                return;
            }
            self.complete_send(source, message.waiter);
            self.wake(source, |status| matches!(status, Status::Waiting(_)));
        }
        let is_counted_alike = message.shape.is_plain() && receive.shape.is_plain();
        let arrival = Arrival {
            source: message.sender.map_or(self.data.observer.rank(source), |sender| Value::Int(sender.into())),
            tag: message.tag,
            length: message.shape.count.filter(|_| is_counted_alike),
            payload: message.payload,
        };
        match receive.waiter {
            Waiter::Nobody => {}
            Waiter::Request(request) => self.complete_request(rank, request, arrival),
            Waiter::Thread(thread) => {
                self.return_from_receive(ThreadId { rank, thread }, &receive, &arrival, Some((source, index)))
            }
        }
    }

    /// For a matched probe: moves a message to a communicator that has only its two ends, so that no other call finds it.
    fn set_aside(&mut self, rank: u32, source: u32, index: usize) -> Value {
        self.data.observer.pin_all();
        self.has_progressed = true;
        let outbox = &mut self.rank_mut(source).outbox;
        let is_free = |id: &u32| outbox.iter().all(|message| (message.dest, message.comm) != (rank, *id));
        let id = (Communicator::MATCHED..u32::MAX).find(is_free).unwrap_or(u32::MAX);
        outbox[index].comm = id;
        Value::Comm(Arc::new(Communicator { id, members: vec![rank], remote: vec![source] }))
    }

    /// An `iprobe` finds nothing, which it may even if a message has been sent: that can still be on its way.
    pub(super) fn miss_message(&mut self, id: ThreadId) {
        let posted = &mut self.rank_mut(id.rank).posted;
        let position = posted.iter().position(|receive| receive.waiter == Waiter::Thread(id.thread));
        if let Some(receive) = position.and_then(|position| posted.remove(position)) {
            self.return_from_receive(id, &receive, &Arrival::empty(), None);
            self.match_all_forced(id.rank);
        }
    }

    /// `found` is the sender of the message, and its position in that rank's outbox.
    #[inline]
    fn return_from_receive(&mut self, id: ThreadId, receive: &Receive, arrival: &Arrival, found: Option<(u32, usize)>) {
        self.deliver(id, arrival);
        if receive.intent != Intent::Take
            && let Some(act) = self.program.act(receive.site)
        {
            self.bind(id, act, Slot::Flag, Value::Bool(found.is_some()));
            if act.output(Slot::Result).is_some() {
                let message = found.map_or(Value::NoComm, |(source, index)| self.set_aside(id.rank, source, index));
                self.bind(id, act, Slot::Result, message);
            }
        }
        self.complete_half(id);
    }

    #[inline]
    fn is_compatible(&mut self, source: u32, message: &Message, receive: &Receive) -> bool {
        let (sent, wanted) = (&message.shape, &receive.shape);
        let has_room = match (&sent.count, &wanted.count) {
            (Some(Value::Int(count)), Some(Value::Int(room))) => count <= room,
            (count, _) => count.is_none(),
        };
        if has_room && sent.datatype == wanted.datatype && sent.is_plain() {
            return true;
        }
        let are_bytes = self.program.profile.counts_packed_bytes
            && [sent, wanted].iter().all(|shape| shape.datatype == Some(Datatype::Packed));
        if sent.known_count() == Some(0) {
            return true;
        } else if !(are_bytes || sent.is_plain() && wanted.is_plain()) {
            self.skip(receive.site, Unchecked::Agreement, None);
            return true;
        }
        let types = sent.datatype.zip(wanted.datatype).filter(|(sent, wanted)| sent != wanted);
        let is_too_long =
            |(sent, room)| self.violates(receive.site, Unchecked::Agreement, sent, BinaryOp::Greater, room);
        if types.is_none() && !sent.count.as_ref().zip(wanted.count.as_ref()).is_some_and(is_too_long) {
            return true;
        }
        let code = if types.is_some() { Code::TypeMismatch } else { Code::Truncation };
        self.fail(Concern::at(code, Gravity::Crash, receive.site), |this| {
            let (problem, sends) = match types {
                Some((sent, wanted)) => (
                    format!("receives `{wanted}`, but the message from rank {source} holds `{sent}`."),
                    format!("`{sent}`"),
                ),
                None => {
                    let room = wanted.known_count().map(|room| format!("a count of {room}"));
                    let count = room.unwrap_or_else(|| "an untracked count".to_owned());
                    let sent = sent.known_count().map_or("more".to_owned(), |sent| sent.to_string());
                    let problem = format!(
                        "receives with {count}, but the message from rank {source} has {sent} elements, so the call \
                         fails."
                    );
                    (problem, format!("{sent} elements"))
                }
            };
            // A datatype goes with its buffer, which is what the caller of a helper chooses.
            let [given, taken] =
                if types.is_some() { [Slot::Data, Slot::RecvData] } else { [Slot::Count, Slot::RecvCount] };
            let send = this.mention(message.site, format!("rank {source} sends {sends} here")).suspecting(Some(given));
            Detail { suspect: Some(taken), ..this.detail(message.dest, receive.site, problem) }.with_related(send)
        });
        false
    }
}

/// The message must be addressed to the receiving rank.
#[inline]
fn fit(data: &mut Evaluator, receive: &Receive, source: u32, message: &Message) -> Fit {
    if receive.comm != message.comm || receive.source.is_some_and(|wanted| wanted != source) {
        return Fit::No;
    }
    match (&receive.tag, &message.tag) {
        (None, _) => Fit::Yes,
        (Some(Value::Int(wanted)), Value::Int(tag)) => {
            data.observer.order(*wanted, *tag);
            if wanted == tag { Fit::Yes } else { Fit::No }
        }
        (Some(wanted), tag) => match data.binary(BinaryOp::Equal, wanted.clone(), tag.clone()) {
            Ok(Value::Bool(true)) => Fit::Yes,
            Ok(Value::Unknown(_)) => Fit::Maybe,
            _ => Fit::No,
        },
    }
}
