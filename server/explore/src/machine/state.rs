//! The state of a run. Whatever belongs to one rank lies with it, its messages in flight included, so that a step
//! changes few ranks and equal ranks are stored once.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use portent_futures::{ActionKind, Communicator, Datatype, ReduceOp, SendMode, Value};

use super::clocks::Clock;
use super::windows::OneSided;
use crate::data::{Facts, Origin};
use crate::program::Pc;

/// A whole state, outside any machine.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Snapshot {
    pub ranks: Vec<Rank>,
    pub collectives: Collectives,
    pub facts: Facts,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rank {
    /// The main thread first.
    pub threads: Vec<Thread>,
    /// Its messages that no receive has matched, the oldest first.
    pub outbox: VecDeque<Message>,
    /// Its receives and probes that no message has matched, the oldest first.
    pub posted: VecDeque<Receive>,
    /// Ascending by id.
    pub requests: Vec<Request>,
    pub next_request: u32,
    /// Its share of each collective that it has joined and others have not.
    pub parts: Vec<Part>,
    pub has_communicated: bool,
    pub has_finalized: bool,
    pub extras: Option<Box<Extras>>,
}

/// What few ranks need.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extras {
    /// Values of `sum shared` that others have chosen already, the oldest first.
    pub agreed: Vec<(Pc, Value)>,
    /// Where requests were made that it can no longer wait for, ascending.
    pub leaked: Vec<Pc>,
    /// The size of the attached buffer.
    pub attached: Option<Value>,
    /// An `Abort` that returned.
    pub aborted: Option<Pc>,
    /// How often each property's pattern has occurred, up to the count that matters.
    pub tallies: Vec<u32>,
    /// What is in each cell, or `None` while a thread has taken it. A free cell with 0 in it is left out.
    pub cells: BTreeMap<i64, Option<Value>>,
    pub one_sided: OneSided,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId {
    pub rank: u32,
    pub thread: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Thread {
    pub pc: Pc,
    pub status: Status,
    /// It has chosen a value that a guard may yet reject.
    pub is_tentative: bool,
    pub parent: u32,
    /// Where the frame of the present process starts in `stack`.
    pub base: u32,
    pub stack: Vec<Value>,
    /// Where each caller goes on, and its `base`.
    pub callers: Vec<(Pc, u32)>,
    /// The request, or sequence of requests, of the wait or test that it is in.
    pub awaited: Option<Value>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Status {
    #[default]
    Ready,
    /// It has gone round its loops often enough for one step of the search.
    Paused,
    /// It is about to make a call whose order among the calls of others matters.
    Poised,
    /// In a blocking call, of which this many halves have not completed.
    Calling(u32),
    /// Its call is tried again when something changes.
    Waiting(Reason),
    /// It tests untracked data.
    Asking,
    Choosing,
    Joining,
    /// It can never go on.
    Stuck,
    Done,
    Stopped,
    /// It has reached a fault, or code that is not modelled.
    Halted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    Requests,
    /// The model's `queue` bound.
    Room,
    /// Its buffered messages must be received first.
    Delivery,
    /// Another thread has the cell that it wants.
    Cell,
    /// This rank holds a lock on the window that it wants to lock.
    Lock(u32),
}

/// Who is told when an operation completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Waiter {
    Nobody,
    Thread(u32),
    Request(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub dest: u32,
    pub comm: u32,
    /// The sender's rank in a communicator other than the world.
    pub sender: Option<u32>,
    pub tag: Value,
    pub payload: Payload,
    pub shape: Shape,
    pub mode: SendMode,
    pub site: Pc,
    pub waiter: Waiter,
    pub moment: Moment,
    pub clock: Clock,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Receive {
    pub source: Option<u32>,
    pub comm: u32,
    pub tag: Option<Value>,
    pub shape: Shape,
    pub intent: Intent,
    pub site: Pc,
    pub waiter: Waiter,
    pub moment: Moment,
    pub clock: Clock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intent {
    Take,
    Probe,
    /// An `iprobe`, which may miss.
    Poll,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    pub datatype: Option<Datatype>,
    /// In the v-forms of collectives, a sequence with one count a rank.
    pub count: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Payload {
    #[default]
    Unpredicted,
    First(Value),
    All(Value),
}

/// What a completed receive or collective hands over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrival {
    pub source: Value,
    pub tag: Value,
    pub length: Option<Value>,
    pub payload: Payload,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    pub id: u32,
    pub site: Pc,
    pub phase: Phase,
    pub memory: Option<Memory>,
    /// What each `start` of a persistent request does.
    pub template: Option<Box<Transfer>>,
    /// It was cancelled on a library where that has no effect.
    pub cancel_ignored: bool,
    /// No test can miss it: its peer is `PROC_NULL`, or a test that leaves it active has found it complete.
    pub is_seen: bool,
    /// What the rank learns by waiting for it.
    pub clock: Clock,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    Inactive,
    Pending,
    Complete(Arrival),
}

/// A send or receive with its arguments evaluated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Transfer {
    Send(Message),
    Receive(Receive),
    /// With `PROC_NULL`.
    Nothing,
}

/// Elements of an array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub array: Value,
    /// Start and end, if they are known.
    pub range: Option<(i64, i64)>,
    /// Of what is not tracked about the array or the range.
    pub origin: Option<Origin>,
    pub is_whole: bool,
    pub is_written: bool,
}

/// `None` is the world, which would be long to compare and hash.
pub type Comm = Option<Arc<Communicator>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub comm: Comm,
    pub site: Pc,
    /// `Nobody` once the rank has left.
    pub waiter: Waiter,
    pub payload: Payload,
    pub gives: Shape,
    pub gets: Shape,
    pub wants_result: bool,
    pub clock: Clock,
    pub involvement: Involvement,
}

/// What sets a member of a collective apart, besides being its root.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Involvement {
    Plain,
    /// On an intercommunicator it is in the root's group, and so gives and gets nothing.
    Bystander,
    Neighbours(Arc<Neighbours>),
    Leader(Arc<Leader>),
}

/// Ranks of the communicator, with `None` beyond the edge of a grid.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Neighbours {
    pub sources: Vec<Option<u32>>,
    pub destinations: Vec<Option<u32>>,
    /// See [`portent_futures::Slot::Mirrored`].
    pub are_mirrored: bool,
}

/// How the leader of one group of a new intercommunicator reaches the other's. Both are world ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leader {
    pub comm: u32,
    pub own: u32,
    pub remote: u32,
    pub tag: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Collectives {
    /// Sorted by communicator, and for each in the order in which its members must call them.
    pub open: Vec<Collective>,
    pub communicators_made: u32,
}

/// A collective that some members have joined. The k-th on a communicator goes with each member's k-th part on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Collective {
    pub comm: Comm,
    pub kind: ActionKind,
    /// A rank of `comm`.
    pub root: Option<u32>,
    pub op: Option<ReduceOp>,
    /// A tag or a file's mode, which all members must give alike.
    pub agreed: Option<i64>,
    /// The id of the communicator that an `idup` makes.
    pub made: Option<u32>,
    pub arrived: u32,
    pub moment: Moment,
}

/// The move of a replay that made something. It is no part of the state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment(pub Option<std::num::NonZeroU32>);

impl PartialEq for Moment {
    fn eq(&self, _: &Moment) -> bool {
        true
    }
}

impl Eq for Moment {}

impl Hash for Moment {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Rank {
    /// Like `clone_from`, which a derived `Clone` would implement by allocating afresh.
    pub fn restore(&mut self, from: &Rank) {
        self.threads.resize_with(from.threads.len(), Thread::default);
        for (own, from) in self.threads.iter_mut().zip(&from.threads) {
            (own.pc, own.status, own.is_tentative) = (from.pc, from.status, from.is_tentative);
            (own.parent, own.base) = (from.parent, from.base);
            own.stack.clone_from(&from.stack);
            own.callers.clone_from(&from.callers);
            own.awaited.clone_from(&from.awaited);
        }
        self.outbox.clear();
        self.outbox.extend(from.outbox.iter().cloned());
        self.posted.clear();
        self.posted.extend(from.posted.iter().cloned());
        self.requests.clone_from(&from.requests);
        self.parts.clone_from(&from.parts);
        self.extras.clone_from(&from.extras);
        self.next_request = from.next_request;
        (self.has_communicated, self.has_finalized) = (from.has_communicated, from.has_finalized);
    }

    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    pub fn request_position(&self, id: u32) -> Option<usize> {
        self.requests.binary_search_by_key(&id, |request| request.id).ok()
    }

    /// The `ordinal`-th of its parts on `comm`.
    pub fn part_position(&self, comm: &Comm, ordinal: usize) -> Option<usize> {
        self.parts.iter().enumerate().filter(|(_, part)| part.comm == *comm).nth(ordinal).map(|(position, _)| position)
    }

    pub fn has_thread(&self, status: Status) -> bool {
        self.threads.iter().any(|thread| thread.status == status)
    }

    pub fn visit_values(&mut self, visit: &mut dyn FnMut(&mut Value)) {
        for thread in &mut self.threads {
            thread.stack.iter_mut().chain(&mut thread.awaited).for_each(&mut *visit);
        }
        self.visit_transfers(&mut |transfer| match transfer {
            Either::Message(message) => {
                let values = [&mut message.tag].into_iter().chain(message.payload.value_mut());
                values.chain(&mut message.shape.count).for_each(&mut *visit);
            }
            Either::Receive(receive) => receive.tag.iter_mut().chain(&mut receive.shape.count).for_each(&mut *visit),
        });
        for request in &mut self.requests {
            request.memory.iter_mut().for_each(|memory| visit(&mut memory.array));
            if let Phase::Complete(Arrival { source, tag, length, payload }) = &mut request.phase {
                [source, tag].into_iter().chain(length).chain(payload.value_mut()).for_each(&mut *visit);
            }
        }
        for part in &mut self.parts {
            let counts = part.gives.count.iter_mut().chain(&mut part.gets.count);
            counts.chain(part.payload.value_mut()).for_each(&mut *visit);
        }
        if let Some(extras) = &mut self.extras {
            extras.agreed.iter_mut().map(|(_, value)| value).chain(&mut extras.attached).for_each(&mut *visit);
            extras.one_sided.visit_values(visit);
            extras.cells.values_mut().flatten().for_each(visit);
        }
    }

    /// Replaces every mention of a rank, as a peer or as a [`Value::Rank`].
    pub fn map_ranks(&mut self, map: &mut impl FnMut(u32) -> u32) {
        self.visit_transfers(&mut |transfer| match transfer {
            Either::Message(message) => message.dest = map(message.dest),
            Either::Receive(receive) => receive.source = receive.source.map(&mut *map),
        });
        self.visit_values(&mut |value| {
            crate::data::rewrite(value, &mut |leaf| {
                if let Value::Rank(rank) = leaf { Some(Value::Rank(map(*rank))) } else { None }
            });
        });
    }

    fn visit_transfers(&mut self, visit: &mut impl FnMut(Either)) {
        self.outbox.iter_mut().for_each(|message| visit(Either::Message(message)));
        self.posted.iter_mut().for_each(|receive| visit(Either::Receive(receive)));
        for template in self.requests.iter_mut().filter_map(|request| request.template.as_deref_mut()) {
            match template {
                Transfer::Send(message) => visit(Either::Message(message)),
                Transfer::Receive(receive) => visit(Either::Receive(receive)),
                Transfer::Nothing => {}
            }
        }
    }

    /// About how much memory it takes. Collections are counted in full, though ranks may share them.
    pub fn bytes(&self) -> usize {
        let elements = |value: &Value| if let Value::Seq(items) | Value::Set(items) = value { items.len() } else { 0 };
        let thread = |thread: &Thread| {
            let values = thread.stack.len() + thread.stack.iter().map(elements).sum::<usize>();
            size_of::<Thread>() + values * size_of::<Value>() + size_of_val(&thread.callers[..])
        };
        size_of::<Rank>()
            + self.threads.iter().map(thread).sum::<usize>()
            + self.outbox.len() * size_of::<Message>()
            + self.posted.len() * size_of::<Receive>()
            + size_of_val(&self.requests[..])
            + size_of_val(&self.parts[..])
            + self.extras.as_ref().map_or(0, |extras| {
                let OneSided { windows, pending, completed, .. } = &extras.one_sided;
                let one_sided = size_of_val(&windows[..]) + size_of_val(&pending[..]) + size_of_val(&completed[..]);
                size_of::<Extras>() + size_of_val(&extras.agreed[..]) + one_sided
            })
    }
}

enum Either<'a> {
    Message(&'a mut Message),
    Receive(&'a mut Receive),
}

impl Thread {
    pub fn locals(&self) -> &[Value] {
        &self.stack[self.base as usize..]
    }

    /// Visits the variables of each process that it is in, with where that goes on. The innermost is taken to be at `pc`.
    #[inline]
    pub fn visit_frames(&mut self, pc: Pc, mut visit: impl FnMut(Pc, &mut [Value])) {
        let mut end = self.stack.len();
        for &(pc, base) in [(pc, self.base)].iter().chain(self.callers.iter().rev()) {
            visit(pc, &mut self.stack[base as usize..end]);
            end = base as usize;
        }
    }

    /// The instruction whose live variables it holds: a call that is under way has read its arguments.
    pub fn live_at(&self) -> Pc {
        self.pc + Pc::from(matches!(self.status, Status::Calling(_)))
    }
}

impl Payload {
    pub fn value(&self) -> Option<&Value> {
        if let Payload::First(value) | Payload::All(value) = self { Some(value) } else { None }
    }

    pub(super) fn value_mut(&mut self) -> Option<&mut Value> {
        if let Payload::First(value) | Payload::All(value) = self { Some(value) } else { None }
    }
}

impl Arrival {
    /// Of a send, or of a receive that got nothing.
    pub fn empty() -> Arrival {
        Arrival::of(Payload::All(Value::seq([])))
    }

    pub fn of(payload: Payload) -> Arrival {
        Arrival { source: Value::Int(-1), tag: Value::Int(-1), length: Some(Value::Int(-1)), payload }
    }
}

impl Shape {
    pub fn known_count(&self) -> Option<i64> {
        if let Some(Value::Int(count)) = self.count { Some(count) } else { None }
    }

    /// Whether a count says how many elements of an array are meant.
    pub fn is_plain(&self) -> bool {
        !matches!(self.datatype, Some(Datatype::Derived | Datatype::Packed))
    }
}
