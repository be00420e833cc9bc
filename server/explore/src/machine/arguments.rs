//! Reading the arguments of a call, and rejecting those that the library rejects.

use portent_futures::{BinaryOp, Code, Communicator, Slot, Value};
use portent_mpi::Unchecked;

use super::state::{Arrival, Comm, Shape};
use super::{Concern, Machine, Payload, Rank, ThreadId};
use crate::Gravity;
use crate::data::{Origin, Outcome, Stall};
use crate::program::{Act, Node};
use crate::thresholds::MAX_SEPARATE_ELEMENTS;

pub(super) enum Peer {
    /// Of the world.
    Rank(u32),
    Any,
    Null,
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn input(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Outcome<Option<Value>> {
        act.input(slot).map(|node| self.value(id, node)).transpose()
    }

    #[inline(always)]
    fn plain_int(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Option<i64> {
        let (data, frame) = self.scope(id);
        data.plain_int(act.input(slot)?, &frame)
    }

    /// An argument that the call depends on as a whole.
    #[inline]
    pub(super) fn inspected(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Outcome<Option<Value>> {
        Ok(self.input(id, act, slot)?.map(|value| self.data.inspected(value)))
    }

    /// An argument that is only checked, and so is never worth a fork.
    pub(super) fn unguessed(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Option<Value> {
        let node = act.input(slot)?;
        if let Node::Constant(value) = node {
            return Some(value.clone());
        }
        let (data, frame) = self.scope(id);
        let value = data.without_guess(|data| data.value(node, &frame).map(|value| data.inspected(value)));
        Some(value.unwrap_or_else(|origin| data.knowledge.fresh(origin)))
    }

    #[inline(always)]
    pub(super) fn comm(&mut self, id: ThreadId, act: &Act) -> Outcome<Comm> {
        self.comm_in(id, act, Slot::Comm)
    }

    #[inline(always)]
    pub(super) fn comm_in(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Outcome<Comm> {
        act.input(slot).map_or(Ok(None), |node| self.given_comm(id, act, node))
    }

    fn given_comm(&mut self, id: ThreadId, act: &Act, node: &Node) -> Outcome<Comm> {
        let is_awaited =
            |comm: &Value, rank: &Rank| rank.requests.iter().flat_map(|own| &own.memory).any(|own| own.array == *comm);
        match self.value(id, node)? {
            Value::Comm(comm) if comm == self.data.world => Ok(None),
            comm @ Value::Comm(_) if is_awaited(&comm, self.rank(id.rank)) => Err(self.crash(id, Code::Lifecycle, || {
                let call = act.kind.name();
                format!("calls `{call}` on a communicator whose `iDup` may not be complete. Wait for its `getRequest()` first.")
            })),
            Value::Comm(comm) if comm.rank_of(id.rank).is_some() => {
                self.data.observer.pin_all();
                Ok(Some(comm))
            }
            Value::Comm(_) | Value::NoComm => Err(self.crash(id, Code::InvalidArgument, || {
                let call = act.kind.name();
                format!(
                    "calls `{call}` on a communicator that it does not belong to. Test for a null communicator first."
                )
            })),
            _ => Err(self.give_up(id, "the communicator of this call is not tracked; keep it in a variable or a field, and not in a library's object".to_owned(), false)),
        }
    }

    pub fn members<'c>(&'c self, comm: &'c Comm) -> &'c Communicator {
        comm.as_ref().unwrap_or(&self.data.world)
    }

    /// The destination, source or root.
    #[inline(always)]
    pub(super) fn peer(&mut self, id: ThreadId, act: &Act, slot: Slot, comm: &Comm) -> Outcome<Peer> {
        match self.plain_int(id, act, slot).map(u32::try_from) {
            Some(Ok(rank)) if comm.is_none() && rank < self.size => {
                self.data.observer.pin(rank);
                Ok(Peer::Rank(rank))
            }
            _ => self.any_peer(id, act, slot, comm),
        }
    }

    fn any_peer(&mut self, id: ThreadId, act: &Act, slot: Slot, comm: &Comm) -> Outcome<Peer> {
        let node = match act.input(slot) {
            Some(node) => node,
            None if slot != Slot::Dest => return Ok(Peer::Any),
            None => return Err(self.give_up(id, "the future does not say where this message goes".to_owned(), false)),
        };
        let value = match self.value(id, node)? {
            Value::Rank(rank) if comm.is_none() => return Ok(Peer::Rank(rank)),
            value => self.data.inspected(value),
        };
        let count = self.members(comm).peers().len() as u32;
        let number = match value {
            Value::Int(number) => Some(number),
            Value::Unknown(symbol) => {
                if self.data.is_taken_for_a_rank(symbol, count) {
                    self.skip(self.thread(id).pc, Unchecked::Peer, None);
                }
                self.data.enumerate(symbol, count)?
            }
            _ => Some(value.as_int()?),
        };
        let member = number.and_then(|number| self.members(comm).peers().get(usize::try_from(number).ok()?).copied());
        let Some(rank) = member else { return self.special_peer(id, node, slot, number, comm) };
        self.data.observer.pin(rank);
        Ok(Peer::Rank(rank))
    }

    #[cold]
    fn special_peer(
        &mut self,
        id: ThreadId,
        node: &Node,
        slot: Slot,
        number: Option<i64>,
        comm: &Comm,
    ) -> Outcome<Peer> {
        let (profile, site) = (self.program.profile, self.thread(id).pc);
        let is_null = number.is_some() && number == profile.proc_null && matches!(slot, Slot::Dest | Slot::Source);
        let (verb, role) = match slot {
            Slot::Dest => ("sends to", "destination"),
            Slot::Source => ("receives from", "source"),
            Slot::RemoteLeader => ("names as the other leader", "leader"),
            _ => ("names as root", "root"),
        };
        let (peer, meaning) = match number {
            Some(_) if number == profile.wildcard && slot == Slot::Source => (Peer::Any, "`ANY_SOURCE`"),
            Some(_) if is_null && profile.has_proc_null => (Peer::Null, "`PROC_NULL`"),
            _ => return Err(self.invalid_rank(id, verb, number, is_null, comm)),
        };
        if let (Some(number), Node::Binary(BinaryOp::Subtract | BinaryOp::Remainder, _)) = (number, node) {
            self.warn(Concern::at(Code::InvalidRank, Gravity::Sloppy, site), |this| {
                let problem = format!(
                    "computes the {role} {number}, which is no rank. This library silently takes it for {meaning}. \
                     For a left neighbour, write `(rank + size - 1) % size`."
                );
                this.detail(id.rank, site, problem)
            });
        }
        Ok(peer)
    }

    fn invalid_rank(&mut self, id: ThreadId, verb: &str, number: Option<i64>, is_null: bool, comm: &Comm) -> Stall {
        let site = self.thread(id).pc;
        self.fail(Concern::at(Code::InvalidRank, Gravity::Crash, site), |this| {
            if is_null {
                let problem =
                    format!("{verb} `PROC_NULL`, so the call throws. Skip the call where there is no neighbour.");
                let cause = "The standard allows `PROC_NULL`, but MPJ Express rejects it.";
                return this.detail(id.rank, site, problem).caused_if(true, cause);
            }
            let peer = number.map_or("a number out of range".to_owned(), |number| format!("rank {number}"));
            let ranks = super::list_ranks(&(0..this.members(comm).peers().len() as u32).collect::<Vec<_>>());
            let (place, remedy) = match (comm, number) {
                (Some(comm), Some(0..)) if comm.is_inter() => {
                    ("the other group has", "On an intercommunicator, name a rank of the other group.")
                }
                (Some(_), Some(0..)) => ("this communicator has", "Use the communicator's own ranks and size."),
                (_, Some(..0)) => {
                    ("the run has", "Skip the call at the edge, or wrap round with `(rank + size - 1) % size`.")
                }
                _ => ("the run has", "Make the call only where that rank exists, or check the size first."),
            };
            let problem = format!("{verb} {peer}, but {place} only {ranks}, so the call fails. {remedy}");
            let cause = "On MPJ Express, `Shift` gives -1 at the edge of a grid, and no call accepts that.";
            let is_edge = !this.program.profile.has_proc_null && comm.is_some() && number == Some(-1);
            this.detail(id.rank, site, problem).caused_if(is_edge, cause)
        })
    }

    /// `None` is the wildcard.
    #[inline(always)]
    pub(super) fn tag(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Outcome<Option<Value>> {
        match self.plain_int(id, act, slot) {
            Some(tag @ 0..) => Ok(Some(Value::Int(tag))),
            _ => self.any_tag(id, act, slot),
        }
    }

    fn any_tag(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Outcome<Option<Value>> {
        let Some(tag) = self.input(id, act, slot)? else { return Ok(None) };
        let (tag, profile) = (self.data.plain(tag), self.program.profile);
        let Value::Int(number) = tag else {
            let greatest_invalid = profile.wildcard.filter(|_| profile.has_negative_tags).unwrap_or(-1);
            if matches!(tag, Value::Unknown(_)) && self.data.knowledge.bounds(&tag).low <= greatest_invalid.into() {
                self.skip(self.thread(id).pc, Unchecked::Tag, self.data.knowledge.origin([&tag]));
            }
            return Ok(Some(tag));
        };
        self.data.observer.order(number, -1);
        if number >= 0 {
            return Ok(Some(tag));
        }
        self.data.observer.exact(&tag);
        match Some(number) == profile.wildcard {
            true if slot == Slot::RecvTag => Ok(None),
            true => Err(self.crash(id, Code::InvalidArgument, || {
                "sends with `ANY_TAG`, which only a receive may use, so the call fails. Pick a tag of 0 or more."
                    .to_owned()
            })),
            false if profile.has_negative_tags => Ok(Some(tag)),
            false => Err(self.crash(id, Code::InvalidArgument, || {
                format!("uses the tag {number}, so the call fails. Tags must not be negative.")
            })),
        }
    }

    #[inline(always)]
    pub(super) fn shape(&mut self, id: ThreadId, act: &Act, datatype: Slot, count: Slot) -> Outcome<Shape> {
        if act.input(datatype).is_none() && act.input(count).is_none() {
            return Ok(Shape::default());
        }
        self.given_shape(id, act, datatype, count)
    }

    fn given_shape(&mut self, id: ThreadId, act: &Act, datatype: Slot, count: Slot) -> Outcome<Shape> {
        let (site, size) = (self.thread(id).pc, self.size as usize);
        let datatype = match self.agreed_argument(id, act, datatype) {
            Some(Value::Datatype(datatype)) => Some(datatype),
            _ => None,
        };
        let count = self.unguessed(id, act, count);
        if let None | Some(Value::Int(0..)) = count {
            return Ok(Shape { datatype, count });
        }
        let mut counts =
            count.iter().flat_map(|count| count.as_seq().unwrap_or(std::slice::from_ref(count))).take(size);
        match counts.find(|count| self.violates(site, Unchecked::Count, count, BinaryOp::Less, &Value::Int(0))) {
            Some(count) => Err(self.crash(id, Code::InvalidArgument, || {
                let count = count.as_int().map_or("a count below 0".to_owned(), |count| format!("the count {count}"));
                format!("passes {count}, so the call fails. Counts must not be negative.")
            })),
            None => Ok(Shape { datatype, count }),
        }
    }

    /// A datatype or an operation, which is not compared with those of other ranks unless it is tracked.
    pub(super) fn agreed_argument(&mut self, id: ThreadId, act: &Act, slot: Slot) -> Option<Value> {
        let value = self.unguessed(id, act, slot);
        if let Some(Value::Unknown(_)) = value {
            self.skip(self.thread(id).pc, Unchecked::Agreement, self.data.knowledge.origin(&value));
        }
        value
    }

    #[inline(always)]
    pub(super) fn payload(&mut self, id: ThreadId, act: &Act) -> Outcome<Payload> {
        let (node, wrap): (_, fn(Value) -> Payload) = match (act.input(Slot::Data), act.input(Slot::Value)) {
            (Some(data), _) => (data, Payload::All),
            (None, Some(value)) => (value, Payload::First),
            (None, None) => return Ok(Payload::Unpredicted),
        };
        if self.program.liveness.payload_is_read(act) {
            return self.value(id, node).map(wrap);
        }
        let kept = if self.settings.reductions.dead_variables { None } else { self.peek(id, node) };
        Ok(kept.map_or(Payload::Unpredicted, wrap))
    }

    /// Whether what the call at `site` binds in `slot` is ever read.
    pub(super) fn is_wanted(&self, site: u32, act: &Act, slot: Slot) -> bool {
        act.output(slot).is_some_and(|local| self.program.live(site + 1).contains(local as usize))
    }

    /// Binds what the thread's present call gives.
    #[inline]
    pub(super) fn deliver(&mut self, id: ThreadId, arrival: &Arrival) {
        let site = self.thread(id).pc;
        let Some(act) = self.program.act(site) else { return };
        let mut payload = None;
        for &(slot, local) in &act.outputs {
            if self.program.live(site + 1).contains(local as usize)
                && let Some(value) = self.aspect(arrival, slot, &mut payload, site)
            {
                self.thread_mut(id).set(local, value);
            }
        }
    }

    /// What a binder in `slot` gets. `data` keeps the symbols that were made up, so that all binders agree.
    #[inline]
    pub(super) fn aspect(
        &mut self,
        arrival: &Arrival,
        slot: Slot,
        data: &mut Option<Value>,
        site: u32,
    ) -> Option<Value> {
        Some(match (slot, &arrival.payload) {
            (Slot::From, _) => arrival.source.clone(),
            (Slot::Tagged, _) => arrival.tag.clone(),
            (Slot::RecvValue | Slot::Result, Payload::First(value)) => value.clone(),
            (Slot::Length, _) => match (&arrival.length, &arrival.payload) {
                (Some(length), _) => length.clone(),
                (None, Payload::All(Value::Seq(items))) => Value::Int(items.len() as i64),
                _ => self.data.knowledge.fresh_count(Origin::Site(site)),
            },
            (Slot::RecvValue | Slot::Result | Slot::RecvData, payload) => {
                let data = data.get_or_insert_with(|| self.elements(payload, arrival.length.as_ref(), site)).clone();
                if slot == Slot::RecvData { data } else { self.first_element(data, site) }
            }
            _ => return None,
        })
    }

    /// The payload as a sequence, with symbols for what was not predicted.
    pub(super) fn elements(&mut self, payload: &Payload, count: Option<&Value>, site: u32) -> Value {
        let knowledge = &mut self.data.knowledge;
        match (payload, count) {
            (Payload::All(data), _) => data.clone(),
            (_, Some(Value::Int(count @ 0..=MAX_SEPARATE_ELEMENTS))) => {
                let rest = std::iter::repeat_with(|| knowledge.fresh(Origin::Site(site)));
                Value::seq(payload.value().cloned().into_iter().chain(rest).take(*count as usize))
            }
            _ => {
                let data = knowledge.fresh(Origin::Site(site));
                let length = count.filter(|count| !matches!(count, Value::Int(..0) | Value::Seq(_)));
                knowledge.set_length(&data, length.cloned());
                data
            }
        }
    }

    pub(super) fn first_element(&mut self, data: Value, site: u32) -> Value {
        self.data.index(data, Value::Int(0)).unwrap_or_else(|_| self.data.knowledge.fresh(Origin::Site(site)))
    }

    pub(super) fn bind(&mut self, id: ThreadId, act: &Act, slot: Slot, value: Value) {
        if let Some(local) = act.output(slot) {
            self.thread_mut(id).set(local, value);
        }
    }
}
