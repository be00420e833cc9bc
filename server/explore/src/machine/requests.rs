//! Making, starting, awaiting and dropping requests.

use portent_futures::{ActionKind, Code, Completion, Form, Slot, Value};
use portent_mpi::Unchecked;

use super::state::{Arrival, Memory, Request, Transfer};
use super::{Machine, Move, Offer, Omission, Payload, Phase, Reason, Status, ThreadId, Waiter};
use crate::data::Outcome;
use crate::program::Act;
use crate::thresholds::MAX_SUBSETS_OF;

/// The selection of all that are complete.
const EVERY: u32 = u32::MAX;

/// An active request among those that a call names.
#[derive(Clone, Copy)]
struct Awaited {
    /// In the call's sequence.
    index: usize,
    id: u32,
    readiness: Readiness,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Readiness {
    Complete,
    /// The network may release it.
    Releasable,
    Pending,
}

impl Machine<'_> {
    pub(super) fn make_request(&mut self, id: ThreadId, act: &Act, form: Form) -> Outcome<()> {
        let comm = self.comm(id, act)?;
        let transfer = self.prepare(id, act, &comm)?;
        let memory = self.memory(id, act, 1).filter(|_| transfer != Transfer::Nothing);
        if form == Form::Persistent {
            self.new_request(id, act, memory, Some(transfer));
        } else if let Some(reason) = self.admit(id, std::slice::from_ref(&transfer))? {
            return self.wait_for(id, reason);
        } else {
            let request = self.new_request(id, act, memory, None);
            let is_idle = transfer == Transfer::Nothing;
            self.rank_mut(id.rank).requests.last_mut().into_iter().for_each(|own| own.is_seen = is_idle);
            self.launch(id.rank, transfer, Waiter::Request(request));
        }
        self.return_from_call(id);
        Ok(())
    }

    /// A non-blocking read or write of a file, which needs no other rank.
    pub(super) fn access_file(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        self.comm(id, act)?;
        let memory = self.memory(id, act, 1);
        let request = self.new_request(id, act, memory, None);
        self.complete_request(id.rank, request, Arrival { length: None, ..Arrival::of(Payload::Unpredicted) });
        self.return_from_call(id);
        Ok(())
    }

    /// It is pending, unless it has a template.
    pub(super) fn new_request(
        &mut self,
        id: ThreadId,
        act: &Act,
        memory: Option<Memory>,
        template: Option<Transfer>,
    ) -> u32 {
        let site = self.thread(id).pc;
        let phase = if template.is_some() { Phase::Inactive } else { Phase::Pending };
        if let (Phase::Pending, Some(memory)) = (&phase, &memory) {
            self.check_access(id, memory);
        }
        let rank = self.rank_mut(id.rank);
        let request = rank.next_request;
        rank.next_request += 1;
        let template = template.map(Box::new);
        let clock = Default::default();
        rank.requests.push(Request {
            id: request,
            site,
            phase,
            memory,
            template,
            cancel_ignored: false,
            is_seen: false,
            clock,
        });
        self.bind(id, act, Slot::Request, Value::Request(request));
        request
    }

    pub(super) fn complete_request(&mut self, rank: u32, request: u32, mut arrival: Arrival) {
        let liveness = &self.program.liveness;
        if self.settings.reductions.dead_variables && !liveness.reads_sources {
            arrival.source = Value::Int(-1);
        }
        if self.settings.reductions.dead_variables && !liveness.reads_envelopes {
            arrival.tag = Value::Int(-1);
        }
        if let Some(position) = self.rank(rank).request_position(request) {
            self.rank_mut(rank).requests[position].phase = Phase::Complete(arrival);
            self.wake(rank, |status| status == Status::Waiting(Reason::Requests));
        }
    }

    pub(super) fn start_requests(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let (handles, payload) = (self.handles(id, act)?, self.payload(id, act)?);
        let mut positions = Vec::new();
        let mut transfers = Vec::new();
        for (_, request) in named_requests(&handles) {
            let position =
                self.rank(id.rank).request_position(request).filter(|position| !positions.contains(position));
            let inactive = position
                .map(|position| &self.rank(id.rank).requests[position])
                .filter(|request| request.phase == Phase::Inactive);
            let Some(mut transfer) = inactive.and_then(|request| request.template.as_deref().cloned()) else {
                return Err(self.crash(id, Code::Lifecycle, || {
                    "starts a request that is still active, or has been freed. Wait for it before starting it again.".to_owned()
                }));
            };
            if let Transfer::Send(message) = &mut transfer {
                message.payload = if act.kind == ActionKind::Start { payload.clone() } else { Payload::Unpredicted };
            }
            positions.extend(position);
            transfers.push(transfer);
        }
        if let Some(reason) = self.admit(id, &transfers)? {
            return self.wait_for(id, reason);
        }
        for (position, transfer) in positions.into_iter().zip(transfers) {
            if let Some(memory) = self.rank(id.rank).requests[position].memory.clone() {
                self.check_access(id, &memory);
            }
            let request = &mut self.rank_mut(id.rank).requests[position];
            request.phase = Phase::Pending;
            let waiter = Waiter::Request(request.id);
            self.launch(id.rank, transfer, waiter);
        }
        self.return_from_call(id);
        Ok(())
    }

    /// Only a receive that nothing has matched is withdrawn: Open MPI does not cancel sends.
    pub(super) fn cancel(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        for (_, request) in named_requests(&self.handles(id, act)?) {
            let cancels = self.program.profile.cancels_receives;
            let rank = self.rank_mut(id.rank);
            let posted = rank.posted.iter().position(|receive| receive.waiter == Waiter::Request(request));
            if let Some(position) = posted.filter(|_| cancels) {
                rank.posted.remove(position);
                self.complete_request(id.rank, request, Arrival::empty());
                self.match_all_forced(id.rank);
            } else if let Some(position) = rank.request_position(request).filter(|_| !cancels) {
                rank.requests[position].cancel_ignored = true;
            }
        }
        self.return_from_call(id);
        Ok(())
    }

    pub(super) fn free(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        for (_, freed) in named_requests(&self.handles(id, act)?) {
            let freed = self.rank_mut(id.rank).requests.extract_if(.., |request| request.id == freed).next();
            if freed.is_some_and(|request| request.phase != Phase::Inactive && request.memory.is_some()) {
                self.skip(self.thread(id).pc, Unchecked::FreedRequest, None);
            }
        }
        self.return_from_call(id);
        Ok(())
    }

    /// Any wait or test. Unless it can end in only one way, the thread waits for [`Machine::completion_offers`].
    pub(super) fn wait(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let handles = self.handles(id, act)?;
        self.thread_mut(id).awaited = Some(handles);
        let awaited = self.awaited(id, false);
        let is_complete = awaited.iter().all(|request| request.readiness == Readiness::Complete);
        match act.kind {
            ActionKind::Wait(Completion::Any | Completion::Some)
                if awaited.is_empty() && !self.program.profile.reports_no_active_request =>
            {
                self.thread_mut(id).status = Status::Stuck;
            }
            ActionKind::Wait(Completion::One | Completion::All) if is_complete => {
                self.finish_wait(id, act, &awaited, true)
            }
            ActionKind::Wait(_) if is_complete && awaited.len() == 1 => self.finish_wait(id, act, &awaited, true),
            _ if awaited.is_empty() => self.finish_wait(id, act, &[], true),
            _ => return self.wait_for(id, Reason::Requests),
        }
        Ok(())
    }

    pub(super) fn completion_offers(&mut self, id: ThreadId, offers: &mut Vec<Offer>) {
        let site = self.thread(id).pc;
        let Some(kind @ (ActionKind::Wait(how) | ActionKind::Test(how))) = self.program.kind(site) else { return };
        let awaited = self.awaited(id, true);
        let available: Vec<Awaited> = awaited.iter().copied().filter(Awaited::is_available).collect();
        let selections: Vec<u32> = match how {
            Completion::One | Completion::All if available.len() < awaited.len() => Vec::new(),
            Completion::One | Completion::All => vec![EVERY],
            Completion::Some if available.len() <= MAX_SUBSETS_OF.get() => (1..1 << available.len()).collect(),
            Completion::Some => {
                self.coverage.omissions.insert((site, Omission::Subsets, None));
                (0..available.len() as u32).chain([EVERY]).collect()
            }
            Completion::Any => (0..available.len() as u32).collect(),
        };
        let readiness = |selection| selected(how, &available, selection).iter().map(|request| request.readiness).max();
        for (selection, readiness) in selections.into_iter().filter_map(|own| Some((own, readiness(own)?))) {
            let is_plain = matches!(kind, ActionKind::Wait(Completion::One | Completion::All));
            let step = if is_plain { Move::Release(id) } else { Move::Complete { thread: id, selection } };
            offers.push(Offer { step, is_optional: readiness == Readiness::Releasable });
        }
        let rank = self.rank(id.rank);
        let is_seen =
            |own: &Awaited| rank.request_position(own.id).is_some_and(|position| rank.requests[position].is_seen);
        let must_succeed =
            if how == Completion::All { awaited.iter().all(is_seen) } else { awaited.iter().any(is_seen) };
        if matches!(kind, ActionKind::Test(_)) && !must_succeed {
            offers.push(Offer::certain(Move::Miss(id)));
        }
    }

    /// Ends a wait or test with a selection of its requests; without one, with all that it names.
    pub(super) fn complete_wait(&mut self, id: ThreadId, selection: Option<u32>) {
        let Some(act) = self.program.act(self.thread(id).pc) else { return };
        let (ActionKind::Wait(how) | ActionKind::Test(how)) = act.kind else { return };
        let available: Vec<Awaited> = self.awaited(id, true).into_iter().filter(Awaited::is_available).collect();
        let chosen = selected(how, &available, selection.unwrap_or(EVERY));
        for request in chosen.iter().filter(|request| request.readiness == Readiness::Releasable) {
            self.release(id.rank, Waiter::Request(request.id));
        }
        self.finish_wait(id, act, &chosen, true);
    }

    /// A test finds nothing, which it may even of a request that has been matched: the data can still be on its way.
    pub(super) fn miss_completion(&mut self, id: ThreadId) {
        if let Some(act) = self.program.act(self.thread(id).pc) {
            self.finish_wait(id, act, &[], false);
        }
    }

    fn finish_wait(&mut self, id: ThreadId, act: &Act, completed: &[Awaited], flag: bool) {
        let handles = self.thread_mut(id).awaited.take();
        let keeps = act.constant(Slot::Keep) == Some(&Value::Bool(true));
        let arrivals: Vec<(usize, Arrival)> = completed
            .iter()
            .filter_map(|request| Some((request.index, self.retire(id.rank, request.id, keeps)?)))
            .collect();
        let is_reusable = |request: &Request| request.phase != Phase::Inactive || request.template.is_some();
        self.rank_mut(id.rank).requests.retain(is_reusable);
        if let ActionKind::Wait(how) | ActionKind::Test(how) = act.kind
            && matches!(how, Completion::All | Completion::Some)
        {
            let count = handles.and_then(|handles| handles.as_seq().ok().map(<[Value]>::len)).unwrap_or(1);
            self.deliver_each(id, act, count, &arrivals);
        } else {
            self.deliver(id, arrivals.first().map_or(&Arrival::empty(), |(_, arrival)| arrival));
        }
        let mut indices = completed.iter().map(|request| Value::Int(request.index as i64));
        if act.output(Slot::Indices).is_some() {
            self.bind(id, act, Slot::Indices, Value::seq(indices.clone()));
        }
        self.bind(id, act, Slot::Index, indices.next().unwrap_or(Value::Int(-1)));
        self.bind(id, act, Slot::Flag, Value::Bool(flag));
        self.return_from_call(id);
    }

    fn deliver_each(&mut self, id: ThreadId, act: &Act, count: usize, arrivals: &[(usize, Arrival)]) {
        let site = self.thread(id).pc;
        for slot in [Slot::RecvData, Slot::From, Slot::Tagged, Slot::Length] {
            if self.is_wanted(site, act, slot) {
                let mut values = vec![self.aspect(&Arrival::empty(), slot, &mut None, site); count];
                for (index, arrival) in arrivals {
                    values[*index] = self.aspect(arrival, slot, &mut None, site);
                }
                self.bind(id, act, slot, Value::seq(values.into_iter().flatten()));
            }
        }
    }

    /// If the call `keeps` the request, that stays complete, but no longer has its buffer.
    fn retire(&mut self, rank: u32, request: u32, keeps: bool) -> Option<Arrival> {
        let position = self.rank(rank).request_position(request)?;
        if self.program.features.windows {
            self.retire_beside_windows(rank, position);
        }
        let request = &mut self.rank_mut(rank).requests[position];
        request.is_seen = keeps;
        request.memory.take_if(|_| keeps && request.template.is_none());
        let next = if keeps { request.phase.clone() } else { Phase::Inactive };
        match std::mem::replace(&mut request.phase, next) {
            Phase::Complete(arrival) => Some(arrival),
            _ => None,
        }
    }

    /// The ids of the requests that a waiting thread names and that have not completed.
    pub fn pending_requests(&self, id: ThreadId) -> Vec<u32> {
        let awaited = self.awaited(id, false).into_iter();
        awaited.filter(|request| request.readiness != Readiness::Complete).map(|request| request.id).collect()
    }

    /// Telling what is releasable takes a search, so it is done only when asked for.
    fn awaited(&self, id: ThreadId, tells_releasable: bool) -> Vec<Awaited> {
        let rank = self.rank(id.rank);
        let active = |(index, request): (usize, u32)| {
            let readiness = match rank.requests[rank.request_position(request)?].phase {
                Phase::Inactive => return None,
                Phase::Complete(_) => Readiness::Complete,
                Phase::Pending if tells_releasable && self.releasable(id.rank, Waiter::Request(request), 1) => {
                    Readiness::Releasable
                }
                Phase::Pending => Readiness::Pending,
            };
            Some(Awaited { index, id: request, readiness })
        };
        self.thread(id).awaited.iter().flat_map(named_requests).filter_map(active).collect()
    }

    /// The request, or the sequence of requests, that the call names.
    fn handles(&mut self, id: ThreadId, act: &Act) -> Outcome<Value> {
        let slot = if act.input(Slot::Requests).is_some() { Slot::Requests } else { Slot::Request };
        match self.input(id, act, slot)? {
            Some(handles) if !crate::data::any_leaf(&handles, &mut |handle| matches!(handle, Value::Unknown(_))) => {
                Ok(handles)
            }
            _ => Err(self.give_up(id, "which request this call names is not tracked; keep the requests in a list or an array, and choose among them by a counter or a rank".to_owned(), false)),
        }
    }
}

impl Awaited {
    fn is_available(&self) -> bool {
        self.readiness != Readiness::Pending
    }
}

/// With their positions. Null requests are left out.
fn named_requests(handles: &Value) -> impl Iterator<Item = (usize, u32)> {
    let handles = handles.as_seq().unwrap_or(std::slice::from_ref(handles));
    handles
        .iter()
        .enumerate()
        .filter_map(|(index, handle)| if let Value::Request(id) = handle { Some((index, *id)) } else { None })
}

fn selected(how: Completion, available: &[Awaited], selection: u32) -> Vec<Awaited> {
    let is_selected = |(position, request): &(usize, &Awaited)| match how {
        Completion::One | Completion::All => true,
        Completion::Some if available.len() <= MAX_SUBSETS_OF.get() => selection >> position & 1 == 1,
        Completion::Some if selection == EVERY => request.readiness == Readiness::Complete,
        Completion::Some | Completion::Any => *position == selection as usize,
    };
    available.iter().enumerate().filter(is_selected).map(|(_, request)| *request).collect()
}
