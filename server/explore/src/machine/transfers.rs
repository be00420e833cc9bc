//! Starting sends and receives, and the attached buffer.

use portent_futures::{ActionKind, BinaryOp, Code, Communicator, Datatype, Form, Network, SendMode, Slot, Value};
use portent_mpi::Unchecked;

use super::arguments::Peer;
use super::clocks::Clock;
use super::state::{Arrival, Comm, Shape, Transfer};
use super::{Concern, Event, Intent, Machine, Message, Omission, Reason, Receive, Status, ThreadId, Waiter};
use crate::Gravity;
use crate::data::Outcome;
use crate::program::Act;

/// The size of a buffer that is attached with none.
const UNLIMITED: Value = Value::Int(i64::MAX);

impl Machine<'_> {
    /// A blocking send, receive or probe, or a `sendrecv`.
    pub(super) fn transfer(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let comm = self.comm(id, act)?;
        let transfer = self.prepare(id, act, &comm)?;
        if act.kind != ActionKind::SendRecv {
            return self.call_one(id, transfer);
        }
        let receive = self.prepare_receive(id, act, &comm, Slot::Source, Slot::RecvTag)?;
        self.call(id, [receive, transfer])
    }

    /// The root sends to every other rank; for the others it is a receive from the root.
    pub(super) fn fan_out(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let comm = self.comm(id, act)?;
        if !matches!(self.peer(id, act, Slot::Root, &comm)?, Peer::Rank(root) if root == id.rank) {
            let receive = self.prepare_receive(id, act, &comm, Slot::Root, Slot::Tag)?;
            return self.call_one(id, receive);
        }
        let message = self.message(id, act, SendMode::Standard, &comm, id.rank)?;
        self.deliver(id, &Arrival::of(message.payload.clone()));
        let others = self.members(&comm).members.iter().filter(|member| **member != id.rank);
        let sends: Vec<Transfer> = others.map(|&dest| Transfer::Send(Message { dest, ..message.clone() })).collect();
        self.call(id, sends)
    }

    /// As [`Machine::call`], which would copy the transfer twice more in the commonest calls.
    #[inline(always)]
    fn call_one(&mut self, id: ThreadId, transfer: Transfer) -> Outcome<()> {
        if let Some(reason) = self.admit(id, std::slice::from_ref(&transfer))? {
            return self.wait_for(id, reason);
        }
        self.thread_mut(id).status = Status::Calling(1);
        self.launch(id.rank, transfer, Waiter::Thread(id.thread));
        Ok(())
    }

    /// Starts the halves of a blocking call.
    pub(super) fn call<T>(&mut self, id: ThreadId, halves: T) -> Outcome<()>
    where
        T: AsRef<[Transfer]> + IntoIterator<Item = Transfer>,
    {
        if let Some(reason) = self.admit(id, halves.as_ref())? {
            return self.wait_for(id, reason);
        }
        // One half more than there are, so that the call does not return before all have started.
        self.thread_mut(id).status = Status::Calling(halves.as_ref().len() as u32 + 1);
        for half in halves {
            self.launch(id.rank, half, Waiter::Thread(id.thread));
        }
        self.complete_half(id);
        Ok(())
    }

    /// The send of a call, or else its receive.
    #[inline(always)]
    pub(super) fn prepare(&mut self, id: ThreadId, act: &Act, comm: &Comm) -> Outcome<Transfer> {
        let mode = match act.kind {
            ActionKind::Send(mode, _) => mode,
            ActionKind::SendRecv => SendMode::Standard,
            _ => return self.prepare_receive(id, act, comm, Slot::Source, Slot::RecvTag),
        };
        match self.peer(id, act, Slot::Dest, comm)? {
            Peer::Rank(dest) => self.message(id, act, mode, comm, dest).map(Transfer::Send),
            Peer::Any | Peer::Null => Ok(Transfer::Nothing),
        }
    }

    #[inline(always)]
    fn message(&mut self, id: ThreadId, act: &Act, mode: SendMode, comm: &Comm, dest: u32) -> Outcome<Message> {
        let site = self.thread(id).pc;
        let tag = self.tag(id, act, Slot::Tag)?;
        Ok(Message {
            dest,
            comm: self.members(comm).id,
            sender: comm.as_ref().and_then(|comm| comm.rank_of(id.rank)).map(|own| own as u32),
            shape: self.shape(id, act, Slot::Type, Slot::Count)?,
            payload: self.payload(id, act)?,
            tag: tag.unwrap_or_else(|| self.data.knowledge.fresh_count(crate::data::Origin::Site(site))),
            mode,
            site,
            waiter: Waiter::Nobody,
            moment: self.now,
            clock: Clock::default(),
        })
    }

    #[inline(always)]
    fn prepare_receive(&mut self, id: ThreadId, act: &Act, comm: &Comm, source: Slot, tag: Slot) -> Outcome<Transfer> {
        let source = match self.peer(id, act, source, comm)? {
            Peer::Rank(source) => Some(source),
            Peer::Any => None,
            Peer::Null => {
                if !act.kind.makes_request() {
                    let source = Value::Int(self.program.profile.proc_null.unwrap_or(-1));
                    self.deliver(id, &Arrival { source, length: Some(Value::Int(0)), ..Arrival::empty() });
                    self.bind(id, act, Slot::Flag, Value::Bool(true));
                    self.bind(id, act, Slot::Result, Value::comm(Communicator::SELF, [id.rank]));
                }
                return Ok(Transfer::Nothing);
            }
        };
        let intent = match act.kind {
            ActionKind::Probe => Intent::Probe,
            ActionKind::Iprobe => Intent::Poll,
            _ => Intent::Take,
        };
        Ok(Transfer::Receive(Receive {
            source,
            comm: self.members(comm).id,
            tag: self.tag(id, act, tag)?,
            shape: self.shape(id, act, Slot::RecvType, Slot::RecvCount)?,
            intent,
            site: self.thread(id).pc,
            waiter: Waiter::Nobody,
            moment: self.now,
            clock: Clock::default(),
        }))
    }

    /// Checks sends that are about to start, and says why they must wait, if they must.
    #[inline]
    pub(super) fn admit(&mut self, id: ThreadId, transfers: &[Transfer]) -> Outcome<Option<Reason>> {
        for transfer in transfers {
            let Transfer::Send(message) = transfer else { continue };
            if let Some(room) = self.program.text.queue
                && self.rank(id.rank).outbox.iter().filter(|pending| pending.dest == message.dest).count()
                    >= room as usize
            {
                self.coverage.omissions.insert((message.site, Omission::LongerQueue, None));
                return Ok(Some(Reason::Room));
            }
            match message.mode {
                SendMode::Buffered if self.must_wait_for_bsend(id, message)? => return Ok(Some(Reason::Delivery)),
                SendMode::Ready => self.check_ready(id, message),
                _ => {}
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn launch(&mut self, rank: u32, transfer: Transfer, waiter: Waiter) {
        self.rank_mut(rank).has_communicated = true;
        match transfer {
            Transfer::Send(mut message) => {
                let is_buffered = match message.mode {
                    SendMode::Buffered => {
                        !self.program.profile.buffers_one_message || matches!(waiter, Waiter::Thread(_))
                    }
                    SendMode::Standard | SendMode::Ready => self.program.text.network == Network::Buffered,
                    SendMode::Synchronous => false,
                };
                (message.waiter, message.moment) = (if is_buffered { Waiter::Nobody } else { waiter }, self.now);
                message.clock = self.clock_of(rank);
                self.event(|| Event::Sent { dest: message.dest });
                self.has_progressed = true;
                self.enqueue(rank, message);
                if is_buffered {
                    self.complete_send(rank, waiter);
                }
            }
            Transfer::Receive(receive) => {
                self.event(|| Event::Posted { source: receive.source });
                self.post(rank, Receive { waiter, moment: self.now, clock: self.clock_of(rank), ..receive });
            }
            Transfer::Nothing => self.complete_send(rank, waiter),
        }
    }

    #[inline]
    pub(super) fn complete_send(&mut self, rank: u32, waiter: Waiter) {
        match waiter {
            Waiter::Nobody => {}
            Waiter::Thread(thread) => self.complete_half(ThreadId { rank, thread }),
            Waiter::Request(request) => self.complete_request(rank, request, Arrival::empty()),
        }
    }

    /// Whether the network may let the sender go on before the message is received.
    pub fn may_buffer(&self, message: &Message) -> bool {
        self.program.text.network == Network::Mpi && matches!(message.mode, SendMode::Standard | SendMode::Ready)
    }

    fn check_ready(&mut self, id: ThreadId, message: &Message) {
        if self.unclaimed(id.rank, Some(message)).last().is_none_or(|last| *last < self.rank(id.rank).outbox.len()) {
            return;
        }
        let (site, dest) = (self.thread(id).pc, message.dest);
        self.warn(Concern::at(Code::ReadySend, Gravity::Sloppy, site), |this| {
            let problem = format!(
                "can start this ready send before rank {dest} has posted its receive, which MPI forbids: the message may \
                 be lost. Use a standard send, or synchronise after the receive is posted."
            );
            this.detail(id.rank, site, problem)
        });
    }

    fn must_wait_for_bsend(&mut self, id: ThreadId, message: &Message) -> Outcome<bool> {
        let profile = self.program.profile;
        let attached = self.rank(id.rank).extras.as_ref().and_then(|extras| extras.attached.clone());
        if attached.is_none() && (profile.is_java || self.program.features.attaches) {
            return Err(self.crash(id, Code::InvalidArgument, || {
                "makes a buffered send with no buffer attached, so the call fails. Attach one first.".to_owned()
            }));
        }
        let overhead = profile.bsend_overhead;
        let mut needed = message.shape.bytes() + overhead;
        if !profile.buffers_one_message && attached.is_some() {
            for position in self.unclaimed(id.rank, None) {
                let earlier = &self.rank(id.rank).outbox[position];
                needed += if earlier.mode == SendMode::Buffered { earlier.shape.bytes() + overhead } else { 0 };
            }
        }
        if let Some(capacity) = attached.filter(|capacity| *capacity != UNLIMITED) {
            let (shape, site) = (&message.shape, message.site);
            let origin = self.data.knowledge.origin(&shape.count);
            if origin.is_some() || matches!(shape.datatype, Some(Datatype::Derived | Datatype::Object)) {
                self.skip(site, Unchecked::AttachedBuffer, origin);
            }
            if self.violates(site, Unchecked::AttachedBuffer, &Value::Int(needed), BinaryOp::Greater, &capacity) {
                return Err(self.crash(id, Code::InvalidArgument, || {
                    let capacity = capacity.as_int().map_or("fewer".to_owned(), |capacity| format!("only {capacity}"));
                    format!(
                        "needs {needed} bytes for the buffered messages that may be pending, but has attached {capacity}, \
                         so the call fails. Attach a larger buffer."
                    )
                }));
            }
        }
        let is_blocking = matches!(self.program.kind(message.site), Some(ActionKind::Send(_, Form::Blocking)));
        Ok(profile.buffers_one_message && is_blocking && self.has_buffered_messages(id.rank))
    }

    fn has_buffered_messages(&self, rank: u32) -> bool {
        self.rank(rank).outbox.iter().any(|message| message.mode == SendMode::Buffered)
    }

    pub(super) fn attach(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let bytes = self.unguessed(id, act, Slot::Bytes).unwrap_or(UNLIMITED);
        let replaced = self.rank_mut(id.rank).extras().attached.replace(bytes);
        if replaced.is_some() && !self.program.profile.buffers_one_message {
            return Err(self.crash(id, Code::Lifecycle, || {
                "attaches a buffer while another is attached, so the call fails. Detach the first one.".to_owned()
            }));
        }
        self.return_from_call(id);
        Ok(())
    }

    pub(super) fn detach(&mut self, id: ThreadId) -> Outcome<()> {
        if self.has_buffered_messages(id.rank) {
            return self.wait_for(id, Reason::Delivery);
        }
        self.rank_mut(id.rank).extras().attached = None;
        self.return_from_call(id);
        Ok(())
    }
}

impl Shape {
    /// At least this many.
    fn bytes(&self) -> i64 {
        let each = match self.datatype {
            Some(Datatype::Long | Datatype::Double) => 8,
            Some(Datatype::Int | Datatype::Float) => 4,
            Some(Datatype::Char | Datatype::Short) => 2,
            _ => 1,
        };
        self.known_count().unwrap_or(0).min(i32::MAX.into()) * each
    }
}
