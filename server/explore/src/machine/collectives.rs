//! Joining and leaving collectives. `finalize` and the calls that make communicators are collectives too.

use std::sync::Arc;

use portent_futures::{ActionKind, Collective as Kind, Constructor, FileCall, Form, Library, Network, Slot, Value};
use portent_mpi::NetworkProfile;

use super::arguments::Peer;
use super::collective_results::Common;
use super::state::{Arrival, Collective, Comm, Involvement, Part, Shape};
use super::{Event, Machine, Payload, Status, ThreadId, Waiter};
use crate::data::Outcome;
use crate::program::Act;

/// An open collective: the `ordinal`-th on its communicator, at `position` among all.
#[derive(Clone, Copy)]
pub struct Instance {
    pub position: usize,
    pub ordinal: usize,
}

/// Where a collective's data goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    FromRoot,
    ToRoot,
    /// To each rank from those before it.
    Upwards,
    /// It cannot end before all have joined.
    AllToAll,
    /// To each rank from its sources.
    Neighbours,
    /// No member needs anything of another, though it may wait for all.
    Nowhere,
}

impl Machine<'_> {
    pub(super) fn join(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let given = self.comm(id, act)?;
        let Some(comm) = self.participants(id, act, &given)? else {
            self.bind(id, act, Slot::Result, Value::NoComm);
            self.return_from_call(id);
            return Ok(());
        };
        if act.kind == ActionKind::Finalize {
            self.check_epochs_closed(id)?;
        }
        let root = self.root(id, act, &given)?.and_then(|root| Some(self.members(&comm).rank_of(root)? as u32));
        let op = if let Some(Value::Operation(op)) = self.agreed_argument(id, act, Slot::Op) { Some(op) } else { None };
        let agreed = match act.kind {
            ActionKind::Construct(Constructor::CreateGroup) => self.agreed_argument(id, act, Slot::Tag),
            ActionKind::File(_) => self.agreed_argument(id, act, Slot::Mode),
            _ => None,
        };
        let agreed = agreed.and_then(|number| number.as_int().ok());
        let call = Collective { comm, kind: act.kind, root, op, agreed, made: None, arrived: 0, moment: self.now };
        let mut part = self.part(id, act, &call)?;
        let mut memory = self.collective_memory(id, act, &call, &part.involvement);
        let instance = self.enter(id, call)?;
        if act.kind == ActionKind::Construct(Constructor::Idup) {
            memory = Some(self.start_duplicate(id, act, instance, &given));
        }
        if act.kind.makes_request() {
            part.waiter = Waiter::Request(self.new_request(id, act, memory, None));
            self.return_from_call(id);
        } else {
            self.thread_mut(id).status = Status::Calling(1);
        }
        let rank = self.rank_mut(id.rank);
        rank.has_communicated |= act.kind != ActionKind::Finalize;
        rank.has_finalized |= act.kind == ActionKind::Finalize;
        rank.parts.push(part);
        self.has_progressed = true;
        let open = &self.collectives.open[instance.position];
        if open.arrived as usize == self.members(&open.comm).members.len() {
            self.complete_collective(instance);
        } else if self.program.text.network == Network::Buffered {
            self.release_served(instance, id.rank);
        }
        Ok(())
    }

    /// The world rank that the call names as its root. On an intercommunicator, the rest of the root's group name none.
    fn root(&mut self, id: ThreadId, act: &Act, comm: &Comm) -> Outcome<Option<u32>> {
        if self.members(comm).is_inter() {
            match self.inspected(id, act, Slot::Root)? {
                Some(Value::Int(portent_mpi::ROOT)) => return Ok(Some(id.rank)),
                Some(Value::Int(number)) if Some(number) == NetworkProfile::of(Library::OpenMpi).proc_null => {
                    return Ok(None);
                }
                _ => {}
            }
        }
        let Peer::Rank(root) = self.peer(id, act, Slot::Root, comm)? else { return Ok(None) };
        self.data.observer.pin(root);
        Ok(Some(root))
    }

    fn involvement(&mut self, id: ThreadId, act: &Act, call: &Collective) -> Outcome<Involvement> {
        let comm = self.members(&call.comm);
        Ok(match (act.kind, call.root) {
            (ActionKind::Collective(kind, _), _) if kind.is_among_neighbours() => {
                Involvement::Neighbours(Arc::new(self.neighbours(id, act, call)?))
            }
            (ActionKind::Collective(kind, _), None) if kind.has_root() && comm.is_inter() => Involvement::Bystander,
            (ActionKind::Construct(Constructor::Intercomm), Some(root)) if comm.members[root as usize] == id.rank => {
                Involvement::Leader(Arc::new(self.leader(id, act, &call.comm)?))
            }
            (ActionKind::Construct(Constructor::Intercomm), None) => {
                return Err(self.give_up(id, "the future does not name the leader of this call".to_owned(), false));
            }
            _ => Involvement::Plain,
        })
    }

    fn part(&mut self, id: ThreadId, act: &Act, call: &Collective) -> Outcome<Part> {
        let site = self.thread(id).pc;
        let is_root = call.root.is_none_or(|root| self.members(&call.comm).members[root as usize] == id.rank);
        let either = |many: Slot, one: Slot| if act.input(many).is_some() { many } else { one };
        let (gives_data, gets_data) =
            (is_root || call.flow() != Flow::FromRoot, is_root || call.flow() != Flow::ToRoot);
        let has_one_shape =
            matches!(act.kind, ActionKind::Collective(kind, _) if kind == Kind::Bcast || kind.has_operation());
        let count = if has_one_shape { either(Slot::RecvCounts, Slot::Count) } else { Slot::Count };
        let gives = match gives_data || has_one_shape {
            true => self.shape(id, act, Slot::Type, either(Slot::Counts, count))?,
            false => Shape::default(),
        };
        let gets = match (has_one_shape, gets_data) {
            (true, _) => gives.clone(),
            (false, true) => self.shape(id, act, Slot::RecvType, either(Slot::RecvCounts, Slot::RecvCount))?,
            (false, false) => Shape::default(),
        };
        let payload = match act.kind {
            ActionKind::Split => Payload::All(self.colour_and_key(id, act)?),
            ActionKind::Create | ActionKind::Construct(Constructor::CreateGroup) => Payload::All(self.group(id, act)?),
            ActionKind::Construct(Constructor::Merge) => {
                let high = self.input(id, act, Slot::High)?.map(|high| self.data.decide(&high)).transpose()?;
                Payload::First(Value::Bool(high == Some(true)))
            }
            ActionKind::Window(own) => Payload::First(self.window_contribution(id, act, own)),
            ActionKind::Collective(kind, _) if gives_data => self.contribution(id, act, kind, &gives)?,
            _ => Payload::Unpredicted,
        };
        let wants_result = match act.kind {
            ActionKind::Collective(_, Form::Immediate) => self.program.liveness.payload_is_read(act),
            ActionKind::File(call) if call.makes_request() => true,
            ActionKind::Construct(Constructor::Idup) => false,
            _ => self.is_wanted(site, act, Slot::Result) || self.is_wanted(site, act, Slot::RecvData),
        };
        if call.flow() == Flow::Upwards {
            self.data.observer.pin_all();
        }
        let (comm, waiter, involvement) =
            (call.comm.clone(), Waiter::Thread(id.thread), self.involvement(id, act, call)?);
        Ok(Part { comm, site, waiter, payload, gives, gets, wants_result, clock: self.clock_of(id.rank), involvement })
    }

    /// Counts the rank in on its next collective on that communicator, which must agree with `call`.
    fn enter(&mut self, id: ThreadId, call: Collective) -> Outcome<Instance> {
        let ordinal = self.rank(id.rank).parts.iter().filter(|part| part.comm == call.comm).count();
        let position = self.collectives.open.partition_point(|open| open.comm < call.comm) + ordinal;
        let instance = Instance { position, ordinal };
        if self.collectives.open.get(position).is_some_and(|open| open.comm == call.comm) {
            self.check_agreement(id, instance, &call)?;
            let open = &mut self.collectives.open[position];
            open.root = open.root.or(call.root);
        } else {
            self.collectives.open.insert(position, call);
        }
        let open = &mut self.collectives.open[position];
        open.arrived += 1;
        let collective = open.moment;
        self.event(|| Event::Joined { collective });
        Ok(instance)
    }

    fn complete_collective(&mut self, instance: Instance) {
        if let Some(leader) = self.waiting_leader(instance) {
            self.connect(instance, leader);
        } else if self.check_involvements(instance)
            && self.check_shapes(instance)
            && let Ok(common) = self.make_communicators(instance)
            && self.finish_window_collective(instance, common.communicators.first()).is_ok()
        {
            self.finish_collective(instance, common);
        }
    }

    /// Lets all members leave, and forgets the collective.
    pub(super) fn finish_collective(&mut self, instance: Instance, mut common: Common) {
        let comm = self.collectives.open[instance.position].comm.clone();
        let members = comm.clone().unwrap_or_else(|| self.data.world.clone());
        for position in 0..members.members.len() {
            self.leave(instance, position, &mut common);
        }
        for &member in &members.members {
            let rank = self.rank_mut(member);
            if let Some(position) = rank.part_position(&comm, 0) {
                rank.parts.remove(position);
            }
        }
        self.collectives.open.remove(instance.position);
        if self.program.features.windows {
            self.forget_known_accesses();
        }
    }

    /// On a buffered network, lets every member go whose data is there now that `newcomer` has joined.
    fn release_served(&mut self, instance: Instance, newcomer: u32) {
        let open = &self.collectives.open[instance.position];
        let members = self.members(&open.comm);
        let own = members.rank_of(newcomer).unwrap_or(0);
        let served = match open.flow() {
            Flow::AllToAll => return,
            Flow::FromRoot if open.root == Some(own as u32) => 0..members.members.len(),
            Flow::Neighbours => 0..members.members.len(),
            Flow::Upwards => own..members.members.len(),
            Flow::FromRoot | Flow::ToRoot | Flow::Nowhere => own..own + 1,
        };
        self.has_read_others = true;
        for position in served {
            if self.may_leave(instance, position) {
                self.leave(instance, position, &mut Default::default());
            }
        }
    }

    /// Whether the member at `position` has joined and has all the data that it needs.
    pub(super) fn may_leave(&self, instance: Instance, position: usize) -> bool {
        let open = &self.collectives.open[instance.position];
        let has_joined = |position: usize| self.part_at(instance, position).is_some();
        match (open.flow(), open.root) {
            _ if self.part_at(instance, position).is_some_and(|part| part.involvement == Involvement::Bystander) => {
                true
            }
            (Flow::Nowhere, _) => has_joined(position),
            (Flow::Neighbours, _) => self
                .neighbours_at(instance, position)
                .is_some_and(|own| own.sources.iter().flatten().all(|&source| has_joined(source as usize))),
            (Flow::FromRoot, Some(root)) => has_joined(root as usize) && has_joined(position),
            (Flow::ToRoot, Some(root)) => root as usize != position && has_joined(position),
            (Flow::Upwards, _) => (0..=position).all(has_joined),
            _ => false,
        }
    }

    pub(super) fn leave(&mut self, instance: Instance, position: usize, common: &mut Common) {
        let Some(&Part { waiter, wants_result, .. }) = self.part_at(instance, position) else { return };
        if waiter == Waiter::Nobody {
            return;
        }
        let arrival =
            wants_result.then(|| Arrival { length: None, ..Arrival::of(self.result(instance, position, common)) });
        let comm = &self.collectives.open[instance.position].comm;
        let rank = self.members(comm).members[position];
        if let Some(part) = self.rank(rank).part_position(comm, instance.ordinal) {
            self.rank_mut(rank).parts[part].waiter = Waiter::Nobody;
        }
        if self.program.features.windows {
            self.has_read_others = true;
            let clock = self.clock_on_leaving(instance, position, &mut common.clock);
            self.tell(rank, waiter, &clock);
        }
        match waiter {
            Waiter::Thread(thread) => {
                arrival.inspect(|arrival| self.deliver(ThreadId { rank, thread }, arrival));
                self.complete_half(ThreadId { rank, thread });
            }
            Waiter::Request(request) => self.complete_request(rank, request, arrival.unwrap_or_else(Arrival::empty)),
            Waiter::Nobody => {}
        }
    }

    /// Tells apart the ranks that play different roles in the collectives that are open, and all that use windows.
    pub fn pin_collectives(&mut self) {
        if self.program.features.windows {
            self.data.observer.pin_all();
        }
        for open in &self.collectives.open {
            if open.comm.is_some() || matches!(open.flow(), Flow::Upwards | Flow::Neighbours) {
                self.data.observer.pin_all();
            }
            open.root.into_iter().for_each(|root| self.data.observer.pin(root));
        }
    }

    /// The part of the member at `position`, if it has joined.
    pub fn part_at(&self, instance: Instance, position: usize) -> Option<&Part> {
        let comm = &self.collectives.open[instance.position].comm;
        let rank = self.rank(self.members(comm).members[position]);
        rank.part_position(comm, instance.ordinal).map(|position| &rank.parts[position])
    }

    /// The collective that one of the rank's parts belongs to, and the rank's position among its members.
    pub fn instance_of(&self, rank: u32, part: usize) -> (Instance, usize) {
        let parts = &self.rank(rank).parts;
        let comm = &parts[part].comm;
        let ordinal = parts[..part].iter().filter(|earlier| earlier.comm == *comm).count();
        let position = self.collectives.open.partition_point(|open| open.comm < *comm) + ordinal;
        (Instance { position, ordinal }, self.members(comm).rank_of(rank).unwrap_or(0))
    }

    /// The world ranks of the members that have joined, or else of those that have not.
    pub fn attendance(&self, instance: Instance, joined: bool) -> impl Iterator<Item = u32> {
        let members = &self.members(&self.collectives.open[instance.position].comm).members;
        let has_joined = move |position: usize| self.part_at(instance, position).is_some();
        members.iter().enumerate().filter(move |(position, _)| has_joined(*position) == joined).map(|(_, rank)| *rank)
    }

    /// The ranks that a collective waits for: the members that have not joined, or else the leader of another group.
    pub fn absentees(&self, instance: Instance) -> impl Iterator<Item = u32> {
        self.attendance(instance, false).chain(self.waiting_leader(instance).map(|leader| leader.remote))
    }

    /// A rank without which the one at `position` cannot leave, or cannot unless the network releases it.
    /// It is `preferred` if that will do.
    pub fn missing_member(&self, instance: Instance, position: usize, preferred: u32) -> Option<u32> {
        let open = &self.collectives.open[instance.position];
        let members = self.members(&open.comm);
        let is_missing = |position: &usize| self.part_at(instance, *position).is_none();
        let needed = match open.flow() {
            Flow::FromRoot => open.root.map(|root| root as usize).filter(is_missing),
            Flow::Upwards => (0..position).find(is_missing),
            Flow::Neighbours => self
                .neighbours_at(instance, position)
                .and_then(|own| own.sources.iter().flatten().map(|&source| source as usize).find(is_missing)),
            Flow::ToRoot | Flow::AllToAll | Flow::Nowhere => None,
        };
        let any = || members.rank_of(preferred).into_iter().chain(0..members.members.len()).find(is_missing);
        let member = needed.or_else(any).map(|position| members.members[position]);
        member.or_else(|| self.waiting_leader(instance).map(|leader| leader.remote))
    }
}

impl Collective {
    pub(super) fn flow(&self) -> Flow {
        match self.kind {
            ActionKind::Collective(Kind::Bcast | Kind::Scatter | Kind::Scatterv, _) => Flow::FromRoot,
            ActionKind::Collective(Kind::Reduce | Kind::Gather | Kind::Gatherv, _) => Flow::ToRoot,
            ActionKind::Collective(Kind::Scan | Kind::Exscan, _) => Flow::Upwards,
            ActionKind::Collective(kind, _) if kind.is_among_neighbours() => Flow::Neighbours,
            ActionKind::File(call) if call != FileCall::Open => Flow::Nowhere,
            _ => Flow::AllToAll,
        }
    }
}
