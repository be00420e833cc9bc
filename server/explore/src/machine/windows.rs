//! Windows and their epochs.
//!
//! Making a window, freeing it and a fence are collectives. `post` and `complete` send signals, which are messages on
//! the window's own communicator that never wait, and `start` and `wait` receive them.

use portent_futures::{ActionKind, Code, SendMode, Slot, Value, WindowCall};
use portent_mpi::{MODE_NOCHECK, MODE_NOPRECEDE, MODE_NOPUT, MODE_NOSTORE, MODE_NOSUCCEED, Unchecked};

use super::arguments::Peer;
use super::clocks::Clock;
use super::collectives::Instance;
use super::races::{Access, Stretch};
use super::state::{Comm, Shape, Transfer};
use super::{Concern, Intent, Machine, Message, Moment, Payload, Rank, Reason, Receive, Status, ThreadId, Waiter};
use crate::Gravity;
use crate::data::{Origin, Outcome};
use crate::program::Act;

/// The tags of the two signals.
const POSTED: i64 = 0;
const COMPLETED: i64 = 1;

/// A rank's share of one-sided communication.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct OneSided {
    pub windows: Vec<Window>,
    /// What its transfers may still be doing.
    pub pending: Vec<Access>,
    /// Its accesses to windows that some rank may not know to be over, the oldest first.
    pub completed: Vec<Access>,
    pub clock: Clock,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    /// That of its communicator.
    pub id: u32,
    pub memory: Stretch,
    pub unit: Value,
    pub width: Value,
    pub epoch: Epoch,
    /// The ranks of a `post` that have not been waited for.
    pub exposed_to: Option<Vec<u32>>,
    /// The rank has asserted `MODE_NOPUT`.
    pub forbids_updates: bool,
    /// The rank has written to its memory since it last synchronised.
    pub is_stored_to: bool,
    /// Set after a fence that transfers may follow, with whether some have been made in an epoch of another kind.
    pub since_fence: Option<bool>,
}

/// What lets a rank make transfers. Its targets are world ranks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Epoch {
    Closed,
    Fenced,
    Started(Vec<u32>),
    /// Each target with whether its lock is exclusive, ascending.
    Locked(Vec<(u32, bool)>),
    LockedAll,
}

impl Machine<'_> {
    pub(super) fn window_call(&mut self, id: ThreadId, act: &Act, call: WindowCall) -> Outcome<()> {
        use WindowCall::*;
        if self.rank(id.rank).threads.len() > 1 {
            let reason = "one-sided calls are not modelled while a rank has several threads";
            return Err(self.give_up(id, reason.to_owned(), false));
        } else if call == Create {
            return self.join(id, act);
        }
        self.has_read_others = true;
        let comm = self.comm(id, act)?;
        let window = self.members(&comm).id;
        if self.rank(id.rank).window(window).is_none() {
            return Err(self.crash(id, Code::Lifecycle, || {
                format!("calls `{}` on a window that has been freed. Free it once, after its last use.", call.name())
            }));
        }
        let target = match act.input(Slot::Dest).map(|_| self.peer(id, act, Slot::Dest, &comm)).transpose()? {
            Some(Peer::Rank(target)) => Some(target),
            None if !act.kind.signature().positional.contains(&Slot::Dest) => None,
            None => return Err(self.give_up(id, "the future does not name the target of this call".to_owned(), false)),
            Some(Peer::Any | Peer::Null) => {
                self.bind(id, act, Slot::Request, Value::NoRequest);
                self.return_from_call(id);
                return Ok(());
            }
        };
        let assertion = self.assertion(id, act);
        if let Some(problem) = self.rank(id.rank).epoch_problem(window, call, target, assertion) {
            return Err(self.crash(id, Code::Epoch, || format!("calls `{}` {problem}", call.name())));
        }
        match (call, target) {
            (Free | Fence, _) => {
                if call == Fence && assertion & MODE_NOPRECEDE == 0 {
                    self.check_fence_epoch(id, window);
                }
                self.complete_transfers(id.rank, |transfer| transfer.window == window && !transfer.is_handed_over);
                return self.join(id, act);
            }
            (Post | Start | Complete | Wait, _) => return self.signal(id, act, call, window, assertion),
            (Test, _) => return self.test_exposure(id, act, window),
            (Lock | LockAll, _) => return self.lock(id, act, &comm, target, assertion),
            (Unlock | UnlockAll | Flush | FlushAll | FlushLocal | FlushLocalAll, _) => {
                let is_local = matches!(call, FlushLocal | FlushLocalAll);
                self.complete_transfers(id.rank, |transfer| {
                    (transfer.window == window && !transfer.is_handed_over)
                        && target.is_none_or(|target| target == transfer.target)
                        && !(is_local && transfer.updates_target)
                });
                if matches!(call, Unlock | UnlockAll) {
                    self.unlock(id.rank, window, target);
                }
            }
            (Sync, _) => self.window_mut(id.rank, window).is_stored_to = false,
            (_, Some(target)) => {
                let own = self.window_mut(id.rank, window);
                own.since_fence = own.since_fence.map(|_| own.epoch != Epoch::Fenced);
                self.transfer_one_sided(id, act, call, window, target)?;
            }
            (_, None) => {}
        }
        self.return_from_call(id);
        Ok(())
    }

    /// Two fences with transfers between them make an epoch, which must not have another within it.
    fn check_fence_epoch(&mut self, id: ThreadId, window: u32) {
        if self.window_mut(id.rank, window).since_fence == Some(true) {
            let site = self.thread(id).pc;
            let problem = "ends a fence epoch within which it has made transfers under a lock or a `start`. MPI forbids \
                           epochs to overlap, though a library may let it pass. Give the earlier fence \
                           `MPI.MODE_NOSUCCEED`, or use a barrier in its place.";
            self.warn(Concern::at(Code::Epoch, Gravity::Sloppy, site), |this| {
                this.detail(id.rank, site, problem.into())
            });
        }
    }

    /// One that is not tracked counts as none.
    fn assertion(&mut self, id: ThreadId, act: &Act) -> i64 {
        let assertion = self.unguessed(id, act, Slot::Assertion).unwrap_or(Value::Int(0));
        assertion.as_int().map_err(|_| self.skip(self.thread(id).pc, Unchecked::WindowAssertion, None)).unwrap_or(0)
    }

    /// `post`, `start`, `complete` and `wait`.
    fn signal(&mut self, id: ThreadId, act: &Act, call: WindowCall, window: u32, assertion: i64) -> Outcome<()> {
        let (site, mut group) = (self.thread(id).pc, Vec::<u32>::new());
        if matches!(call, WindowCall::Post | WindowCall::Start) {
            group.extend(self.group(id, act)?.as_seq()?.iter().filter_map(|rank| Some(rank.as_int().ok()? as u32)));
        }
        if let Some(stranger) = group.iter().copied().find(|&rank| self.rank(rank).window(window).is_none()) {
            return Err(self.crash(id, Code::InvalidRank, || {
                format!(
                    "names world rank {stranger} in the group of `{}`, but that has no part in the window.",
                    call.name()
                )
            }));
        }
        if assertion & MODE_NOCHECK != 0 {
            self.skip(site, Unchecked::WindowAssertion, None);
        }
        let own = self.window_mut(id.rank, window);
        own.is_stored_to = false;
        match call {
            WindowCall::Post => {
                (own.exposed_to, own.forbids_updates) = (Some(group.clone()), assertion & MODE_NOPUT != 0)
            }
            WindowCall::Wait => {
                group = own.exposed_to.clone().unwrap_or_default();
                own.close_finished_exposure();
            }
            WindowCall::Start => own.epoch = Epoch::Started(group.clone()),
            _ => {
                if let Epoch::Started(targets) = std::mem::replace(&mut own.epoch, Epoch::Closed) {
                    group = targets;
                }
                self.hand_over_transfers(id.rank, window);
            }
        }
        let tag = if matches!(call, WindowCall::Post | WindowCall::Start) { POSTED } else { COMPLETED };
        if matches!(call, WindowCall::Start | WindowCall::Wait) {
            let from = |source| Transfer::Receive(self.receive_of_signal(id, window, source, tag));
            return self.call(id, group.into_iter().map(from).collect::<Vec<_>>());
        }
        let (comm, tag, waiter, moment, clock) =
            (window, Value::Int(tag), Waiter::Nobody, Moment::default(), Clock::default());
        let (payload, shape, mode) = (Payload::Unpredicted, Shape::default(), SendMode::Standard);
        let message = Message { dest: 0, comm, sender: None, tag, payload, shape, mode, site, waiter, moment, clock };
        for dest in group {
            // Delivering one signal may make the clocks smaller.
            self.enqueue(id.rank, Message { dest, clock: self.clock_of(id.rank), ..message.clone() });
        }
        self.has_progressed = true;
        self.return_from_call(id);
        Ok(())
    }

    /// `test` polls for the signal of an origin that has not completed, or else for that of any.
    fn test_exposure(&mut self, id: ThreadId, act: &Act, window: u32) -> Outcome<()> {
        let origins = self.window_mut(id.rank, window).exposed_to.clone().unwrap_or_default();
        let late = origins.iter().find(|&&origin| self.completion_signal(origin, id.rank, window).is_none());
        let Some(&origin) = late.or(origins.first()) else {
            self.window_mut(id.rank, window).close_finished_exposure();
            self.bind(id, act, Slot::Flag, Value::Bool(true));
            self.return_from_call(id);
            return Ok(());
        };
        let poll = Receive { intent: Intent::Poll, ..self.receive_of_signal(id, window, origin, COMPLETED) };
        self.call(id, [Transfer::Receive(poll)])
    }

    /// When that poll has found its signal. If all origins have completed, the test does what `wait` would.
    pub(super) fn finish_test_of_exposure(&mut self, rank: u32, poll: &Receive) {
        let (Some(act), Waiter::Thread(thread)) = (self.program.act(poll.site), poll.waiter) else { return };
        let origins = self.window_mut(rank, poll.comm).exposed_to.clone().unwrap_or_default();
        let is_over = origins.iter().all(|&origin| self.completion_signal(origin, rank, poll.comm).is_some());
        for origin in origins.into_iter().filter(|_| is_over) {
            let signal = self.completion_signal(origin, rank, poll.comm);
            if let Some(signal) = signal.and_then(|index| self.rank_mut(origin).outbox.remove(index)) {
                self.tell(rank, poll.waiter, &signal.clock);
                self.note_signal(rank, origin, poll);
            }
        }
        self.has_progressed |= is_over;
        self.has_read_others = true;
        self.bind(ThreadId { rank, thread }, act, Slot::Flag, Value::Bool(is_over));
        self.complete_half(ThreadId { rank, thread });
    }

    /// Its position in the origin's outbox.
    fn completion_signal(&self, origin: u32, target: u32, window: u32) -> Option<usize> {
        let is_it = |own: &Message| (own.dest, own.comm) == (target, window) && own.tag == Value::Int(COMPLETED);
        self.rank(origin).outbox.iter().position(is_it)
    }

    fn receive_of_signal(&self, id: ThreadId, window: u32, source: u32, tag: i64) -> Receive {
        Receive {
            source: Some(source),
            comm: window,
            tag: Some(Value::Int(tag)),
            shape: Shape::default(),
            intent: Intent::Take,
            site: self.thread(id).pc,
            waiter: Waiter::Nobody,
            moment: Moment::default(),
            clock: Clock::default(),
        }
    }

    /// After a receive of `rank` has taken a message from `source`.
    pub(super) fn note_signal(&mut self, rank: u32, source: u32, receive: &Receive) {
        if matches!(self.program.kind(receive.site), Some(ActionKind::Window(WindowCall::Wait | WindowCall::Test))) {
            self.take_over_transfers(source, rank, receive.comm);
            let own = self.window_mut(rank, receive.comm);
            own.exposed_to.iter_mut().for_each(|origins| origins.retain(|origin| *origin != source));
            own.close_finished_exposure();
        }
    }

    fn lock(&mut self, id: ThreadId, act: &Act, comm: &Comm, target: Option<u32>, assertion: i64) -> Outcome<()> {
        let window = self.members(comm).id;
        let is_unchecked = assertion & MODE_NOCHECK != 0;
        let is_exclusive = self.input(id, act, Slot::Exclusive)?.map(|own| self.data.decide(&own)).transpose()?;
        let is_exclusive = is_exclusive == Some(true) && !is_unchecked;
        if is_unchecked && self.program.features.exclusive_locks {
            self.skip(self.thread(id).pc, Unchecked::WindowAssertion, None);
        }
        let is_in_the_way = |(locked, is_own_exclusive): (u32, bool)| {
            target.is_none_or(|target| target == locked) && (is_exclusive || is_own_exclusive)
        };
        let is_holder = |&rank: &u32| match self.rank(rank).window(window).map(|own| &own.epoch) {
            Some(Epoch::Locked(locks)) => locks.iter().copied().any(is_in_the_way),
            epoch => epoch == Some(&Epoch::LockedAll) && is_exclusive,
        };
        if self.program.features.waits_with_lock
            && !is_unchecked
            && let Some(holder) = (0..self.size).find(is_holder)
        {
            return self.wait_for(id, Reason::Lock(holder));
        }
        let own = self.window_mut(id.rank, window);
        own.is_stored_to = false;
        match (target, &mut own.epoch) {
            (Some(target), Epoch::Locked(locks)) => {
                locks.push((target, is_exclusive));
                locks.sort_unstable();
            }
            (Some(target), epoch) => *epoch = Epoch::Locked(vec![(target, is_exclusive)]),
            (None, epoch) => *epoch = Epoch::LockedAll,
        }
        self.return_from_call(id);
        Ok(())
    }

    fn unlock(&mut self, rank: u32, window: u32, target: Option<u32>) {
        let own = self.window_mut(rank, window);
        own.is_stored_to = false;
        match &mut own.epoch {
            Epoch::Locked(locks) if locks.len() > 1 => locks.retain(|(locked, _)| Some(*locked) != target),
            epoch => *epoch = Epoch::Closed,
        }
        self.has_progressed = true;
        (0..self.size).for_each(|other| self.wake(other, |status| status == Status::Waiting(Reason::Lock(rank))));
    }

    /// What a member brings to a collective on a window.
    pub(super) fn window_contribution(&mut self, id: ThreadId, act: &Act, call: WindowCall) -> Value {
        if call != WindowCall::Create {
            return Value::Int(self.assertion(id, act));
        }
        let origin = Origin::Site(self.thread(id).pc);
        Value::seq(
            [Slot::Memory, Slot::Unit, Slot::Width]
                .map(|slot| self.unguessed(id, act, slot).unwrap_or_else(|| self.data.knowledge.fresh(origin.clone()))),
        )
    }

    /// Does for every member what a collective on a window does, once all have joined. `made` is the new window.
    pub(super) fn finish_window_collective(&mut self, instance: Instance, made: Option<&Value>) -> Outcome<()> {
        let open = &self.collectives.open[instance.position];
        let ActionKind::Window(call) = open.kind else { return Ok(()) };
        let comm = self.members(&open.comm).clone();
        let mut first = None;
        for (position, &rank) in comm.members.iter().enumerate() {
            let Some(part) = self.part_at(instance, position) else { continue };
            match (call, part.site, part.payload.value().cloned(), made) {
                (WindowCall::Create, _, Some(Value::Seq(given)), Some(Value::Comm(made))) => {
                    let window = Window {
                        id: made.id,
                        memory: self.stretch(&given[0]),
                        unit: given[1].clone(),
                        width: given[2].clone(),
                        epoch: Epoch::Closed,
                        exposed_to: None,
                        forbids_updates: false,
                        is_stored_to: false,
                        since_fence: None,
                    };
                    self.one_sided_mut(rank).windows.push(window);
                }
                (WindowCall::Fence, site, Some(Value::Int(assertion)), _) => {
                    let (other, agreed) = *first.get_or_insert((rank, assertion));
                    if (assertion ^ agreed) & (MODE_NOPRECEDE | MODE_NOSUCCEED) != 0 {
                        let problem = format!(
                            "and rank {other} differ on `MODE_NOPRECEDE` or `MODE_NOSUCCEED` in this fence, so the run \
                             can hang. All ranks must assert these alike."
                        );
                        let concern = Concern::at(Code::CollectiveMismatch, Gravity::Crash, site);
                        return Err(self.fail(concern, |this| this.detail(rank, site, problem)));
                    }
                    let own = self.window_mut(rank, comm.id);
                    own.since_fence = (assertion & MODE_NOSUCCEED == 0).then_some(false);
                    own.epoch = if own.since_fence.is_some() { Epoch::Fenced } else { Epoch::Closed };
                    (own.forbids_updates, own.is_stored_to) = (assertion & MODE_NOPUT != 0, false);
                }
                _ => self.one_sided_mut(rank).windows.retain(|window| window.id != comm.id),
            }
        }
        if call == WindowCall::Fence {
            self.forget_fenced_accesses(&comm);
        }
        Ok(())
    }

    /// At `finalize`, every epoch must be over, as if the windows were freed.
    pub(super) fn check_epochs_closed(&mut self, id: ThreadId) -> Outcome<()> {
        let rank = self.rank(id.rank);
        let mut windows = rank.one_sided().into_iter().flat_map(|own| &own.windows);
        match windows.find_map(|window| rank.epoch_problem(window.id, WindowCall::Free, None, 0)) {
            Some(problem) => Err(self.crash(id, Code::Epoch, || format!("calls `finalize` {problem}"))),
            None => Ok(()),
        }
    }

    pub(super) fn one_sided_mut(&mut self, rank: u32) -> &mut OneSided {
        &mut self.rank_mut(rank).extras().one_sided
    }

    fn window_mut(&mut self, rank: u32, window: u32) -> &mut Window {
        let windows = &mut self.one_sided_mut(rank).windows;
        windows.iter_mut().find(|own| own.id == window).expect("a call on a freed window fails before this")
    }
}

impl Rank {
    #[inline]
    pub(super) fn one_sided(&self) -> Option<&OneSided> {
        self.extras.as_ref().map(|extras| &extras.one_sided)
    }

    pub(super) fn window(&self, id: u32) -> Option<&Window> {
        self.one_sided()?.windows.iter().find(|window| window.id == id)
    }

    /// Why the rank may not make the call now, as the rest of a sentence and a remedy.
    fn epoch_problem(&self, window: u32, call: WindowCall, target: Option<u32>, assertion: i64) -> Option<String> {
        use WindowCall::*;
        let own = self.window(window)?;
        let mut transfers = self.one_sided()?.pending.iter().filter_map(|access| access.transfer);
        let has_transfers = transfers.any(|transfer| transfer.window == window && !transfer.is_handed_over);
        let is_locked = target.is_some_and(|target| own.lock_on(target).is_some());
        let is_passive = matches!(own.epoch, Epoch::Locked(_) | Epoch::LockedAll);
        let target = target.unwrap_or(0);
        Some(match (call, &own.epoch) {
            (Fence | Post, _) if assertion & MODE_NOSTORE != 0 && own.is_stored_to => {
                "with `MODE_NOSTORE`, but has written to its window since it last synchronised. Drop the assertion."
                    .into()
            }
            (Fence, Epoch::Fenced) if assertion & MODE_NOPRECEDE != 0 && has_transfers => {
                "with `MODE_NOPRECEDE`, but has made transfers since the last fence. Drop the assertion.".into()
            }
            (Free | Fence | Post, _) if own.exposed_to.is_some() => {
                "while its `post` is still open. End that epoch with `waitFor` first.".into()
            }
            (Lock, Epoch::Locked(_)) if is_locked => {
                format!("on rank {target}, which it has locked already. Call `unlock` first.")
            }
            (Free | Fence | Start | LockAll, Epoch::Locked(locks)) => {
                format!("while it holds a lock on rank {}. Call `unlock` first.", locks[0].0)
            }
            (Free | Fence | Start | Lock | Unlock | LockAll, Epoch::LockedAll) => {
                "while its `lockAll` is still open. End that epoch with `unlockAll` first.".into()
            }
            (Free | Fence | Start | Lock | LockAll, Epoch::Started(_)) => {
                "while its `start` is still open. End that epoch with `complete` first.".into()
            }
            (Free | Start | Lock | LockAll, Epoch::Fenced) if has_transfers => {
                "while transfers that it made after a fence are not complete. Call `fence` again first, on every rank."
                    .into()
            }
            (Complete, epoch) if !matches!(epoch, Epoch::Started(_)) => {
                "with no `start` open. Call `start` first.".into()
            }
            (Wait | Test, _) if own.exposed_to.is_none() => "with no `post` open. Call `post` first.".into(),
            (UnlockAll, epoch) if *epoch != Epoch::LockedAll => "with no `lockAll` open. Call `lockAll` first.".into(),
            (Unlock | Flush | FlushLocal, _) if !is_locked => {
                format!("on rank {target}, which it has not locked. Call `lock` on that rank first.")
            }
            (FlushAll | FlushLocalAll, _) if !is_passive => {
                "while it holds no lock. Call `lock` or `lockAll` first.".into()
            }
            _ if !call.transfers() || is_locked => return None,
            _ if is_passive => {
                format!("on rank {target}, which it has not locked. Call `lock` on that rank first.")
            }
            (_, Epoch::Started(targets)) if !targets.contains(&target) => {
                format!("on rank {target}, which is not in the group of its `start`. Add it to the group.")
            }
            (_, Epoch::Closed) => {
                "outside any epoch, so the call fails. Put it between two fences, `lock` and `unlock`, or `start` and \
                 `complete`."
                    .into()
            }
            _ => return None,
        })
    }
}

impl Window {
    fn close_finished_exposure(&mut self) {
        if self.exposed_to.take_if(|origins| origins.is_empty()).is_some() {
            self.forbids_updates = false;
        }
    }

    /// Whether the rank's lock on the target is exclusive, if it has one.
    pub(super) fn lock_on(&self, target: u32) -> Option<bool> {
        match &self.epoch {
            Epoch::Locked(locks) => locks.iter().find(|(locked, _)| *locked == target).map(|lock| lock.1),
            Epoch::LockedAll => Some(false),
            _ => None,
        }
    }
}

impl OneSided {
    pub(super) fn visit_values(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for window in &mut self.windows {
            window.memory.values_mut().chain([&mut window.unit, &mut window.width]).for_each(&mut *visit);
        }
        let accesses = self.pending.iter_mut().chain(&mut self.completed);
        accesses.flat_map(|access| access.memory.values_mut()).for_each(visit);
    }
}
