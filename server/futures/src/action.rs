//! Actions: what one MPI call does, as a kind and its arguments.

use crate::{Expr, FileCall, Ident, Span, WindowCall, named_enum};

#[derive(Clone, Debug)]
pub struct Action {
    pub kind: ActionKind,
    /// A slot that is left out predicts nothing; with no `Comm`, the action is on `COMM_WORLD`.
    pub args: Vec<(Slot, Arg)>,
    /// The Java calls that perform it: one for an inferred action, those that the prover matched for a declared one.
    /// Findings and traces point at the first, or at the action's own text when there is none.
    pub calls: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    /// In a slot that receives a payload or a result, this is a claim, which may use the action's own binders. As a source or tag, a value equal to the
    /// library's `ANY_SOURCE` or `ANY_TAG` is a wildcard, and as a peer one equal to its `PROC_NULL` is that.
    Value(Expr),
    /// `?x`. As a source or tag it is a wildcard that binds what matched.
    Bind(Ident),
    /// `any`
    Any,
    /// `_`
    Ignore,
}

/// Positional slots are listed in order; named ones follow a semicolon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ActionKind {
    /// `send`, `issend`, `bsend_init` and so on: `Dest, Tag, Value; Data, Type, Count, Comm`, and `Request` unless blocking.
    Send(SendMode, Form),
    /// `recv`: `Source, RecvTag, RecvValue; RecvData, RecvType, RecvCount, From, Tagged, Length, Comm`.
    /// `irecv` and `recv_init`: `Source, RecvTag; RecvType, RecvCount, Comm, Request`.
    Recv(Form),
    /// `Dest, Tag, Value, Source, RecvTag, RecvValue`, and the named slots of both halves.
    SendRecv,
    /// `Source, RecvTag; From, Tagged, Length, Comm, Result`. With a `Result` it is a matched probe: it moves the
    /// message to a communicator of its own, on which the sender is rank 0, and binds that.
    Probe,
    /// `Source, RecvTag, Flag; From, Tagged, Length, Comm, Result`
    Iprobe,
    /// `wait(Request, RecvValue)`, `waitany(Requests, Index)`, `waitall(Requests)`, `waitsome(Requests, Indices)`.
    /// All may bind `RecvData, From, Tagged, Length`; for `all` and `some` these are sequences aligned with
    /// `Requests`, with `[]` and -1 for a request that the call did not complete as a receive.
    Wait(Completion),
    /// As `Wait`, with `Flag` second for `test` and `testall`. `testany` gives `Index` -1 when nothing completed.
    /// A `test` with `Keep` leaves its request active.
    Test(Completion),
    /// `Request; Value, Data`
    Start,
    /// `Requests`
    StartAll,
    /// `Request`
    Cancel,
    /// `Request`
    Free,
    /// `Bytes`
    Attach,
    Detach,
    /// `Root` if it has one, `Op` if it has one, then `Value, Result`; `Data, RecvData, Type, Count, Counts, RecvType,
    /// RecvCount, RecvCounts, Comm`. The immediate form (`ibcast`) has `Request`, and its result comes from the wait.
    ///
    /// `Value` and `Data` are what the rank gives, `Result` and `RecvData` what it gets; in the v-forms they hold the
    /// blocks end to end. A `bcast` with no `Result` or `RecvData` reads `Value` at the root and claims or binds it
    /// elsewhere. Broadcasts and reductions have only `Type` and `Count`. With `broadcast fanout`, `bcast` has a `Tag`.
    Collective(Collective, Form),
    /// `Result; Comm`
    Dup,
    /// `Color, Key, Result; Comm`
    Split,
    /// `Members, Result; Comm`. `Members` lists world ranks; a rank that is not among them gets `\nocomm`.
    Create,
    /// Another collective call that makes a communicator.
    Construct(Constructor),
    /// `Finalize`, which synchronises. Contracts never name it; it is added to their model.
    Finalize,
    /// `Abort`: like `stop`, except on MPJ Express, where it returns.
    Abort,
    /// `Buffer, Offset, Count`: the rank reads these elements. Without an `Offset` it reads some element, which
    /// collides only with a request that covers its whole `Extent`. Contracts never name it.
    Reads,
    /// As `Reads`.
    Writes,
    /// `Buffer`: from here on, that name means a new array, which no pending request uses.
    Renews,
    /// A one-sided call. Its `Comm` is the window, and its `Dest` the target.
    Window(WindowCall),
    /// A call of MPI-IO. Its `Comm` is the file.
    File(FileCall),
    /// `Key, RecvValue`: waits until no thread of the rank has this cell, and takes it with the value that is in it.
    TakeCell,
    /// `Key, Value`: gives the cell back, with this value in it.
    PutCell,
    /// `Value`: the method whose future this is returns this value. It is there for properties to speak of.
    Returns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SendMode {
    Standard,
    Synchronous,
    Buffered,
    Ready,
}

/// A form that is not `Blocking` binds `Request`, and may say which memory it uses by `Buffer, Offset, Extent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    Blocking,
    Immediate,
    Persistent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Completion {
    One,
    Any,
    All,
    Some,
}

named_enum! {
    pub enum Collective {
        Barrier = "barrier",
        Bcast = "bcast",
        Reduce = "reduce",
        Allreduce = "allreduce",
        Scan = "scan",
        Exscan = "exscan",
        ReduceScatter = "reduce_scatter",
        ReduceScatterBlock = "reduce_scatter_block",
        Scatter = "scatter",
        Scatterv = "scatterv",
        Gather = "gather",
        Gatherv = "gatherv",
        Allgather = "allgather",
        Allgatherv = "allgatherv",
        Alltoall = "alltoall",
        Alltoallv = "alltoallv",
        Alltoallw = "alltoallw",
        NeighborAllgather = "neighbor_allgather",
        NeighborAllgatherv = "neighbor_allgatherv",
        NeighborAlltoall = "neighbor_alltoall",
        NeighborAlltoallv = "neighbor_alltoallv",
    }
}

named_enum! {
    pub enum Constructor {
        /// `Result; Comm, Request`
        Idup = "comm_idup",
        /// `Members, Tag, Result; Comm`. Only the members make the call.
        CreateGroup = "comm_create_group",
        /// `Root, RemoteLeader, Tag, Result; Peer, Comm`. `Root` is the leader of `Comm`, which is the local group.
        Intercomm = "intercomm_create",
        /// `High, Result; Comm`
        Merge = "intercomm_merge",
    }
}

named_enum! {
    pub enum Slot {
        Dest = "dest",
        Tag = "tag",
        /// The first element that is sent.
        Value = "value",
        /// All elements that are sent, as a sequence.
        Data = "data",
        Type = "type",
        Count = "count",
        /// One count a rank.
        Counts = "counts",
        Source = "source",
        RecvTag = "recv_tag",
        /// The first element that is received. Where the sender predicted nothing, it is an untracked value.
        RecvValue = "recv_value",
        RecvData = "recv_data",
        /// Written `type:` where the action only receives.
        RecvType = "recv_type",
        /// Written `count:` where the action only receives.
        RecvCount = "recv_count",
        RecvCounts = "recv_counts",
        /// Binds the source of the matched message, whatever `Source` is.
        From = "from",
        /// Binds the tag of the matched message.
        Tagged = "tagged",
        /// Binds the number of elements in the matched message.
        Length = "length",
        Root = "root",
        Op = "op",
        Result = "result",
        Comm = "comm",
        /// An [`Arg::Bind`] where the request is made (`request: r`), a value where it is used.
        Request = "request",
        /// A sequence of requests.
        Requests = "requests",
        /// Whether a test or probe succeeded.
        Flag = "flag",
        /// The position of the completed request, or -1 if none was active.
        Index = "index",
        Indices = "indices",
        Color = "color",
        Key = "key",
        Members = "members",
        Bytes = "bytes",
        /// Any value that names an array; equal values mean the same array.
        Buffer = "buffer",
        Offset = "offset",
        /// The length of the array.
        Extent = "extent",
        /// The memory of a window, or what a one-sided call gives: `[buffer, offset, count]`, or `[buffer]` for
        /// elements that are not known.
        Memory = "memory",
        /// As `Memory`: where a one-sided call puts what it reads.
        Fetched = "fetched",
        /// As `Memory`: what an element of the window is compared with.
        Compared = "compared",
        /// How many elements of a window one step of a displacement is.
        Unit = "unit",
        /// The bytes of one element of a window, or of a transfer.
        Width = "width",
        /// Where a transfer starts in the target's window. It spans `Extent` elements of its own `Width`.
        Displacement = "displacement",
        /// Whether a transfer leaves out some of the elements that it spans.
        Gaps = "gaps",
        Exclusive = "exclusive",
        /// The sum of Open MPI's `MODE_` flags.
        Assertion = "assertion",
        /// The ranks that a neighbourhood collective gets blocks from, in order. A negative one stands for none.
        Sources = "sources",
        Destinations = "destinations",
        /// The neighbours come in pairs of opposite directions, as on a grid. A block that leaves in one direction then
        /// arrives from the other, even if both are one rank.
        Mirrored = "mirrored",
        /// The communicator in which the leaders of two groups name each other.
        Peer = "peer",
        RemoteLeader = "remote_leader",
        /// Whether the rank's group comes second in a merged communicator.
        High = "high",
        Keep = "keep",
        /// How a file is opened.
        Mode = "mode",
    }
}

impl Slot {
    /// Whether the call fills it in, so that an expression there is a claim, which sees the action's own binders.
    pub fn is_output(self) -> bool {
        use Slot::{Flag, From, Index, Indices, Length, RecvData, RecvValue, Result, Tagged};
        matches!(self, RecvValue | RecvData | Result | From | Tagged | Length | Flag | Index | Indices)
    }

    /// The output that a binder in this slot stands for: a wildcard binds what matched.
    pub fn bound_output(self) -> Slot {
        match self {
            Slot::Source => Slot::From,
            Slot::RecvTag => Slot::Tagged,
            slot => slot,
        }
    }
}

impl Action {
    pub fn new(kind: ActionKind) -> Action {
        Action { kind, args: Vec::new(), calls: Vec::new() }
    }

    /// Puts `arg` in `slot`, in place of what was there.
    #[must_use]
    pub fn with(mut self, slot: Slot, arg: Arg) -> Action {
        match self.args.iter_mut().find(|(own, _)| *own == slot) {
            Some((_, old)) => *old = arg,
            None => self.args.push((slot, arg)),
        }
        self
    }

    pub fn arg(&self, slot: Slot) -> Option<&Arg> {
        self.args.iter().find(|(own, _)| *own == slot).map(|(_, arg)| arg)
    }

    /// The expression in `slot`, if it holds one.
    pub fn value(&self, slot: Slot) -> Option<&Expr> {
        match self.arg(slot) {
            Some(Arg::Value(value)) => Some(value),
            _ => None,
        }
    }

    /// Whether only the search follows it. Proofs and exports refuse it.
    pub fn is_only_searched(&self) -> bool {
        match self.kind {
            ActionKind::Probe | ActionKind::Iprobe => self.arg(Slot::Result).is_some(),
            ActionKind::Test(_) => self.arg(Slot::Keep).is_some(),
            kind => kind.is_only_searched(),
        }
    }

    pub fn binders(&self) -> impl Iterator<Item = (Slot, &Ident)> {
        self.args.iter().filter_map(|(slot, arg)| if let Arg::Bind(name) = arg { Some((*slot, name)) } else { None })
    }
}
