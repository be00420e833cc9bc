//! Transfers, and the accesses that race with them.
//!
//! Two accesses to the same elements race unless one certainly ends before the other starts, neither writes, both are
//! atomic, or their ranks hold locks that exclude each other. Whichever is made second finds the first, so one order of
//! the ranks' steps shows the races of all.

use portent_futures::{ActionKind, BinaryOp, Code, Communicator, ReduceOp, Slot, Value, WindowCall};
use portent_mpi::Unchecked;

use super::state::{Arrival, Memory, Request};
use super::windows::Window;
use super::{Concern, Machine, Phase, ThreadId, Waiter};
use crate::Gravity;
use crate::data::{Origin, Outcome, any_leaf};
use crate::program::{Act, Pc};

/// Elements of an array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stretch {
    array: Value,
    /// Start and end, unless nothing is known of them.
    range: Option<[Value; 2]>,
    /// Only some elements of the range are meant.
    has_gaps: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    site: Pc,
    /// The rank that makes it.
    origin: u32,
    /// The rank whose memory it is.
    holder: u32,
    pub memory: Stretch,
    effect: Effect,
    /// The window through which the origin has locked the holder, and whether exclusively.
    lock: Option<(u32, bool)>,
    /// Set until it is complete.
    pub transfer: Option<Pending>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Effect {
    Read,
    Write,
    /// With its operation, if that is tracked.
    Atomic(Option<ReduceOp>),
}

/// The transfer that an access is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pending {
    pub window: u32,
    pub target: u32,
    pub request: Option<u32>,
    /// The access changes the target's window, and so may go on when the transfer is complete at its origin.
    pub updates_target: bool,
    /// The origin has called `complete`, and the target's `wait` ends the access.
    pub is_handed_over: bool,
}

impl Machine<'_> {
    /// A `put`, a `get` or an atomic call, within its epoch.
    pub(super) fn transfer_one_sided(
        &mut self,
        id: ThreadId,
        act: &Act,
        call: WindowCall,
        window: u32,
        target: u32,
    ) -> Outcome<()> {
        let (site, rank) = (self.thread(id).pc, id.rank);
        let effect = match (call.without_request(), self.unguessed(id, act, Slot::Op)) {
            (WindowCall::Put, _) => Effect::Write,
            (WindowCall::Get, _) => Effect::Read,
            (WindowCall::CompareAndSwap, _) => Effect::Atomic(Some(ReduceOp::Replace)),
            (_, Some(Value::Operation(op))) => Effect::Atomic(Some(op)),
            _ => Effect::Atomic(None),
        };
        let Some(theirs) = self.rank(target).window(window).cloned() else { return Ok(()) };
        if theirs.forbids_updates && effect.writes() {
            return Err(self.crash(id, Code::Epoch, || {
                format!("updates the window of rank {target}, which has asserted `MODE_NOPUT`. Drop the assertion.")
            }));
        }
        let memory = self.target_memory(id, act, &theirs, target)?;
        let request = call.makes_request().then(|| self.new_request(id, act, None, None));
        request.into_iter().for_each(|request| self.complete_request(rank, request, Arrival::empty()));
        let transfer = Pending { window, target, request, updates_target: false, is_handed_over: false };
        for slot in WindowCall::MEMORIES {
            if let Some(given) = self.unguessed(id, act, slot) {
                let memory = self.stretch(&given);
                let own = self.local_access(rank, site, memory, slot == Slot::Fetched);
                self.check_requests_on(id, &own.as_memory());
                self.begin_access(Access { transfer: Some(transfer), ..own });
            }
        }
        let lock = self.rank(rank).window(window).and_then(|own| Some((window, own.lock_on(target)?)));
        let transfer = Some(Pending { updates_target: effect.writes(), ..transfer });
        self.begin_access(Access { site, origin: rank, holder: target, memory, effect, lock, transfer });
        self.has_progressed = true;
        Ok(())
    }

    /// The elements of the target's array that a transfer names, which must lie within its window.
    fn target_memory(&mut self, id: ThreadId, act: &Act, window: &Window, target: u32) -> Outcome<Stretch> {
        use BinaryOp::{Add, Greater, Less, Multiply, Subtract};
        let site = self.thread(id).pc;
        let [displacement, extent, width, gaps] =
            [Slot::Displacement, Slot::Extent, Slot::Width, Slot::Gaps].map(|slot| self.unguessed(id, act, slot));
        let mut memory = Stretch { range: None, has_gaps: gaps.is_some(), ..window.memory.clone() };
        let count = extent.and_then(|extent| match (width.unwrap_or_else(|| window.width.clone()), &window.width) {
            (Value::Int(own @ 1..), &Value::Int(theirs @ 1..)) if own != theirs => {
                let bytes = self.compute(Multiply, &extent, &Value::Int(own))?;
                let padded = self.compute(Add, &bytes, &Value::Int(theirs - 1))?;
                self.compute(BinaryOp::Divide, &padded, &Value::Int(theirs))
            }
            (own, theirs) => (own == *theirs).then_some(extent),
        });
        let placed =
            displacement.zip(count).zip(window.memory.range.as_ref()).and_then(|((steps, count), [base, end])| {
                let from = self.compute(Multiply, &steps, &window.unit)?;
                let (to, size) = (self.compute(Add, &from, &count)?, self.compute(Subtract, end, base)?);
                memory.range = Some([self.compute(Add, base, &from)?, self.compute(Add, base, &to)?]);
                Some([from, to, count, size])
            });
        let Some([from, to, count, size]) = placed else {
            self.skip(site, Unchecked::WindowBounds, None);
            return Ok(memory);
        };
        if count != Value::Int(0)
            && (self.violates(site, Unchecked::WindowBounds, &from, Less, &Value::Int(0))
                || self.violates(site, Unchecked::WindowBounds, &to, Greater, &size))
        {
            return Err(self.crash(id, Code::InvalidArgument, || {
                let numbers = match (from, count, size) {
                    (Value::Int(from), Value::Int(count), Value::Int(size)) => {
                        format!(": it uses {count} from element {from} on, and the window has {size}")
                    }
                    _ => String::new(),
                };
                format!(
                    "reaches outside the window of rank {target} with `{}`{numbers}. A displacement counts the units \
                     that the target gave its window.",
                    act.kind.name()
                )
            }));
        }
        Ok(memory)
    }

    fn compute(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
        self.data.without_guess(|data| data.binary(op, left.clone(), right.clone())).ok()
    }

    /// From `[buffer, offset, count]` or `[buffer]`.
    pub(super) fn stretch(&mut self, given: &Value) -> Stretch {
        let (array, range) = match given.as_seq() {
            Ok([array, offset, count]) => {
                (array, self.compute(BinaryOp::Add, offset, count).map(|end| [offset.clone(), end]))
            }
            Ok([array, ..]) => (array, None),
            _ => (given, None),
        };
        Stretch { array: array.clone(), range, has_gaps: false }
    }

    /// A load, a store, or a new array under an old name.
    pub(super) fn access_beside_windows(&mut self, id: ThreadId, act: &Act) {
        let [array, offset, count] =
            [Slot::Buffer, Slot::Offset, Slot::Count].map(|slot| self.unguessed(id, act, slot));
        let Some(array) = array else { return };
        if act.kind == ActionKind::Renews {
            return self.rename_array(id.rank, &array);
        }
        let range = offset.into_iter().flat_map(|offset| [offset, count.clone().unwrap_or(Value::Int(1))]);
        let memory = self.stretch(&Value::seq([array].into_iter().chain(range)));
        self.use_memory(id.rank, self.thread(id).pc, memory, act.kind == ActionKind::Writes);
    }

    /// The use that a request makes of its buffer when it starts.
    pub(super) fn use_buffer(&mut self, rank: u32, site: Pc, memory: &Memory) {
        self.use_memory(rank, site, Stretch::of(memory), memory.is_written);
    }

    fn use_memory(&mut self, rank: u32, site: Pc, memory: Stretch, writes: bool) {
        let access = self.local_access(rank, site, memory, writes);
        if self.is_exposed(&access) && self.rank(rank).threads.len() > 1 {
            self.skip(site, Unchecked::WindowOverlap, None);
        }
        self.begin_access(access);
    }

    fn local_access(&self, rank: u32, site: Pc, memory: Stretch, writes: bool) -> Access {
        let windows = self.rank(rank).one_sided().into_iter().flat_map(|own| &own.windows);
        let mut windows = windows.filter(|window| window.memory.array == memory.array);
        let lock = windows.find_map(|window| Some((window.id, window.lock_on(rank)?)));
        let effect = if writes { Effect::Write } else { Effect::Read };
        Access { site, origin: rank, holder: rank, memory, effect, lock, transfer: None }
    }

    /// Whether its memory may be in a window.
    fn is_exposed(&self, access: &Access) -> bool {
        let mut windows = self.rank(access.holder).one_sided().into_iter().flat_map(|own| &own.windows);
        windows.any(|window| window.memory.shares_array(&access.memory) != Some(false))
    }

    /// Compares an access with all that may be concurrent, and keeps it for those that follow.
    fn begin_access(&mut self, access: Access) {
        for rival in self.rivals(&access) {
            match self.overlap(&access.memory, &rival.memory) {
                Ok(false) => {}
                Ok(true) if ![access.effect, rival.effect].contains(&Effect::Atomic(None)) => {
                    self.warn_of_race(&access, &rival)
                }
                open => self.skip(access.site, Unchecked::WindowOverlap, open.err().flatten()),
            }
        }
        if access.transfer.is_some() {
            return self.keep_pending(access);
        }
        if access.effect == Effect::Write && self.is_exposed(&access) {
            for position in 0..self.one_sided_mut(access.holder).windows.len() {
                let memory = self.one_sided_mut(access.holder).windows[position].memory.clone();
                let is_stored_to = self.overlap(&memory, &access.memory) == Ok(true);
                self.one_sided_mut(access.holder).windows[position].is_stored_to |= is_stored_to;
            }
        }
        self.keep_completed(access.origin, access);
    }

    /// The accesses that race with this one if they use the same elements.
    fn rivals(&mut self, access: &Access) -> Vec<Access> {
        let (clock, is_exposed) = (self.clock_of(access.origin), self.is_exposed(access));
        self.has_read_others |= is_exposed;
        let mut rivals = Vec::new();
        for rank in if is_exposed { 0..self.size } else { access.origin..access.origin + 1 } {
            let Some(own) = self.rank(rank).one_sided() else { continue };
            let concurrent = own.pending.iter().chain(&own.completed[clock.of(rank)..]);
            rivals.extend(concurrent.filter(|other| other.conflicts(access)).cloned());
        }
        let requests = self.rank(access.holder).requests.iter().filter(|request| request.phase != Phase::Inactive);
        // A rank's use of its own requests' buffers is a `buffer-in-use`.
        for request in requests.filter(|_| access.transfer.is_some_and(|own| own.target == access.holder)) {
            let Some(memory) = &request.memory else { continue };
            let other = self.local_access(access.holder, request.site, Stretch::of(memory), memory.is_written);
            rivals.extend(other.conflicts(access).then_some(other));
        }
        rivals
    }

    /// An error if that is open, with the origin of what is not tracked.
    fn overlap(&mut self, one: &Stretch, other: &Stretch) -> Result<bool, Option<Origin>> {
        let (Some([start, end]), Some([other_start, other_end])) = (&one.range, &other.range) else {
            let is_empty = |memory: &Stretch| memory.range.as_ref().is_some_and(|[start, end]| start == end);
            return if is_empty(one) || is_empty(other) || one.shares_array(other) == Some(false) {
                Ok(false)
            } else {
                Err(None)
            };
        };
        let mut outcome = match one.shares_array(other) {
            Some(false) => return Ok(false),
            Some(true) if !(one.has_gaps || other.has_gaps) => Ok(true),
            _ => Err(None),
        };
        for (low, high) in [(start, other_end), (other_start, end), (start, end), (other_start, other_end)] {
            let is_below = self.data.without_guess(|data| {
                data.binary(BinaryOp::Less, low.clone(), high.clone()).and_then(|truth| data.decide(&truth))
            });
            match is_below {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(origin) => outcome = Err(Some(origin)),
            }
        }
        outcome
    }

    fn keep_pending(&mut self, mut access: Access) {
        let pending = &mut self.one_sided_mut(access.origin).pending;
        if let Some(position) = pending.iter().position(|earlier| access.stands_for(earlier)) {
            access.absorb(&pending.remove(position));
        }
        pending.push(access);
    }

    /// `rank` is the first to know that the access is over. Whatever races with an earlier one like it, races with it.
    fn keep_completed(&mut self, rank: u32, access: Access) {
        if self.is_exposed(&access) {
            let mut access = Access { transfer: None, ..access };
            let completed = &self.one_sided_mut(rank).completed;
            if let Some(position) = completed.iter().position(|earlier| access.stands_for(earlier)) {
                access.absorb(&completed[position]);
                self.forget_accesses(&[(rank, position..position + 1)]);
            }
            self.one_sided_mut(rank).completed.push(access);
            self.tick(rank);
        }
    }

    pub(super) fn complete_transfers(&mut self, rank: u32, is_meant: impl Fn(Pending) -> bool) {
        self.take_transfers(rank, is_meant).into_iter().for_each(|access| self.keep_completed(rank, access));
    }

    fn take_transfers(&mut self, rank: u32, is_meant: impl Fn(Pending) -> bool) -> Vec<Access> {
        self.one_sided_mut(rank).pending.extract_if(.., |access| access.transfer.is_some_and(&is_meant)).collect()
    }

    /// A fence puts the completed accesses to its window before all later ones, so they can race no more.
    pub(super) fn forget_fenced_accesses(&mut self, window: &Communicator) {
        let is_fenced = |access: &Access| {
            let holder = self.rank(access.holder);
            let is_only_window = holder.one_sided().is_some_and(|own| own.windows.len() == 1);
            holder
                .window(window.id)
                .is_some_and(|own| is_only_window || own.memory.shares_array(&access.memory) == Some(true))
        };
        let mut forgotten = Vec::new();
        for &rank in &window.members {
            let completed = self.rank(rank).one_sided().map_or(&[][..], |own| &own.completed);
            let fenced = completed.iter().enumerate().rev().filter(|(_, access)| is_fenced(access));
            forgotten.extend(fenced.map(|(position, _)| (rank, position..position + 1)));
        }
        self.forget_accesses(&forgotten);
    }

    /// At `complete`, which says nothing of when the targets have the data.
    pub(super) fn hand_over_transfers(&mut self, rank: u32, window: u32) {
        self.complete_transfers(rank, |transfer| transfer.window == window && !transfer.updates_target);
        let transfers = self.one_sided_mut(rank).pending.iter_mut().filter_map(|access| access.transfer.as_mut());
        transfers.filter(|transfer| transfer.window == window).for_each(|transfer| transfer.is_handed_over = true);
    }

    /// At the `wait` of `target`.
    pub(super) fn take_over_transfers(&mut self, origin: u32, target: u32, window: u32) {
        let is_meant = |own: Pending| own.is_handed_over && (own.window, own.target) == (window, target);
        self.take_transfers(origin, is_meant).into_iter().for_each(|access| self.keep_completed(target, access));
    }

    /// When a wait or test completes the request at this position.
    pub(super) fn retire_beside_windows(&mut self, rank: u32, position: usize) {
        let request = &mut self.rank_mut(rank).requests[position];
        let (clock, Request { id, site, memory, .. }) = (std::mem::take(&mut request.clock), request.clone());
        self.tell(rank, Waiter::Thread(0), &clock);
        self.complete_transfers(rank, |transfer| transfer.request == Some(id) && !transfer.updates_target);
        if let Some(memory) = memory {
            self.keep_completed(rank, self.local_access(rank, site, Stretch::of(&memory), memory.is_written));
        }
    }

    /// The old array lives on in a window, under the window's name, or else can no longer be used.
    fn rename_array(&mut self, holder: u32, array: &Value) {
        let own = self.one_sided_mut(holder);
        let Some(window) = own.windows.iter().find(|window| window.memory.array == *array) else {
            return own.pending.retain(|access| access.holder != holder || access.memory.array != *array);
        };
        let name = Value::seq([Value::Int(window.id.into())]);
        let mut rename = |memory: &mut Stretch| {
            if memory.array == *array {
                memory.array = name.clone();
            }
        };
        own.windows.iter_mut().map(|window| &mut window.memory).for_each(&mut rename);
        for rank in 0..self.size {
            let own = self.one_sided_mut(rank);
            let accesses = own.pending.iter_mut().chain(&mut own.completed).filter(|access| access.holder == holder);
            accesses.map(|access| &mut access.memory).for_each(&mut rename);
        }
    }

    fn warn_of_race(&mut self, access: &Access, rival: &Access) {
        // Either of the two may be the one that finds the other.
        self.warn(Concern::at(Code::WindowRace, Gravity::Sloppy, access.site.max(rival.site)), |this| {
            let (own, other) = if access.site >= rival.site { (access, rival) } else { (rival, access) };
            let place = match this.is_exposed(own) {
                true if own.holder == own.origin => "elements of its own window".to_owned(),
                true => format!("elements of the window of rank {}", own.holder),
                false => "a buffer".to_owned(),
            };
            let call = |access: &Access| match this.program.kind(access.site) {
                Some(ActionKind::Reads | ActionKind::Writes) => String::new(),
                _ => format!(" with {}", this.call_name(access.site)),
            };
            let (rival, remedy) = match (own.effect, other.effect) {
                _ if own.origin == other.origin => {
                    ("it may still be".to_owned(), "End the epoch or flush in between, or use other elements.")
                }
                (Effect::Atomic(_), Effect::Atomic(_)) => {
                    (format!("rank {} may be", other.origin), "Concurrent atomic calls must use the same operation.")
                }
                _ => (
                    format!("rank {} may be", other.origin),
                    "Put a fence between the two, make both under a lock with one exclusive, or use other elements.",
                ),
            };
            let ([verb, _], [other_verb, doing]) = (own.effect.verbs(), other.effect.verbs());
            let problem = format!(
                "{verb} {place}{} while {rival} {doing} the same memory{}, so the result is undefined. {remedy}",
                call(own),
                call(other)
            );
            let note = this.mention(other.site, format!("rank {} {other_verb} it here", other.origin));
            this.detail(own.origin, own.site, problem).with_related(note)
        });
    }
}

impl Access {
    fn conflicts(&self, other: &Access) -> bool {
        let are_atomic = match (self.effect, other.effect) {
            (Effect::Atomic(own), Effect::Atomic(theirs)) => {
                self.origin == other.origin
                    || own.is_some() && own == theirs
                    || [own, theirs].contains(&Some(ReduceOp::NoOp))
            }
            _ => false,
        };
        let exclude = |(own, theirs): ((u32, bool), (u32, bool))| own.0 == theirs.0 && (own.1 || theirs.1);
        let are_exclusive = self.origin != other.origin && self.lock.zip(other.lock).is_some_and(exclude);
        self.holder == other.holder && (self.effect.writes() || other.effect.writes()) && !are_atomic && !are_exclusive
    }

    /// Whether the two differ at most in ranges that are not tracked, of which a loop could make ever more.
    fn stands_for(&self, other: &Access) -> bool {
        let key = |own: &Access| (own.site, own.origin, own.holder, own.effect, own.lock, own.transfer);
        key(self) == key(other)
            && self.memory.array == other.memory.array
            && (self.memory == other.memory || self.memory.numbers().or(other.memory.numbers()).is_none())
    }

    fn absorb(&mut self, other: &Access) {
        if self.memory != other.memory {
            self.memory.range = None;
        }
    }

    fn as_memory(&self) -> Memory {
        let (array, range) = (self.memory.array.clone(), self.memory.numbers());
        Memory { array, range, origin: None, is_whole: false, is_written: self.effect.writes() }
    }
}

impl Effect {
    fn writes(self) -> bool {
        !matches!(self, Effect::Read | Effect::Atomic(Some(ReduceOp::NoOp)))
    }

    fn verbs(self) -> [&'static str; 2] {
        match self {
            Effect::Write => ["writes", "writing"],
            _ if self.writes() => ["updates", "updating"],
            _ => ["reads", "reading"],
        }
    }
}

impl Stretch {
    fn of(memory: &Memory) -> Stretch {
        let range = memory.range.map(|(start, end)| [start, end].map(Value::Int));
        Stretch { array: memory.array.clone(), range, has_gaps: false }
    }

    fn numbers(&self) -> Option<(i64, i64)> {
        if let Some([Value::Int(start), Value::Int(end)]) = self.range { Some((start, end)) } else { None }
    }

    /// `None` if that depends on what is not tracked.
    fn shares_array(&self, other: &Stretch) -> Option<bool> {
        let is_tracked = |own: &Stretch| !any_leaf(&own.array, &mut |leaf| matches!(leaf, Value::Unknown(_)));
        if self.array == other.array { Some(true) } else { (is_tracked(self) && is_tracked(other)).then_some(false) }
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        [&mut self.array].into_iter().chain(self.range.iter_mut().flatten())
    }
}
