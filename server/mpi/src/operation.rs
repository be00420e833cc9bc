//! What an MPI call does, and the roles of its arguments, whichever library spells it.

use portent_futures::{ActionKind, Datatype, ReduceOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MpiOp {
    /// A call that performs this action. `Sendrecv_replace` and the in-place forms have `Role::Buffer`.
    Action(ActionKind),
    Init,
    Initialized,
    Finalized,
    /// Of a communicator.
    Rank,
    Size,
    RemoteSize,
    RemoteGroup,
    IsInter,
    /// `getRequest()` on the result of `iDup`.
    RequestOfDuplicate,
    NewMessage,
    MessageIsNull,
    /// Of a communicator, group, datatype or request.
    IsNull,
    /// `wait()` on a request: `Object`'s method, not MPI's.
    ObjectWait,
    StatusSource,
    StatusTag,
    StatusIndex,
    StatusCount,
    /// `Comm.Group()`
    Group,
    GroupRank,
    GroupSize,
    GroupInclude,
    GroupExclude,
    GroupRangeInclude,
    GroupRangeExclude,
    GroupUnion,
    GroupIntersection,
    GroupDifference,
    GroupTranslate,
    CartCreate,
    CartDims,
    CartRank,
    CartCoords,
    CartShift,
    CartSub,
    /// `Get()`, `getTopo()` or `getDims()`. The communicator itself stands for the description that this gives.
    CartTopology,
    ShiftSource,
    ShiftDest,
    /// With a `Role::Direction` for Open MPI's `getDim(i)`; otherwise the whole array.
    TopologyDims,
    TopologyPeriods,
    TopologyCoords,
    TopologyDimCount,
    /// Of a graph: where each node's edges end, and the edges. `Returns::Elements` asks how many there are.
    TopologyIndex,
    TopologyEdges,
    /// Of a distributed graph, in the same way.
    TopologySources,
    TopologyDestinations,
    /// `MPI.newIntBuffer(n)` and its kin; the call's type names the buffer's class.
    NewBuffer,
    /// `MPI.slice(buffer, offset)`
    Slice,
    /// Makes a derived datatype, whose kind the roles of the arguments tell.
    NewDatatype,
    CommitDatatype,
    /// Of a group, a datatype or an operation.
    FreeHandle,
    /// Open MPI's. MPJ Express frees nothing, and packs into a buffer of its own.
    FreeCommunicator,
    Pack,
    Unpack,
    PackSize,
    /// `splitType`
    SplitByNode,
    GraphCreate,
    GraphNeighbours,
    AdjacentGraphCreate,
    DistributedGraphCreate,
    /// A blocking call on a file that involves no other rank.
    FileAccess,
    /// The same, with the file pointer that all ranks share.
    SharedFileAccess,
    /// `attach` on a dynamic window.
    AttachToWindow,
    /// `new Op(...)`
    NewOperation,
    /// Does not communicate, and its result is not tracked: `Wtime`, `Compare`.
    /// It may write its `RecvBuffer`.
    Local,
    /// As `Local`, but it works only while MPI runs: Open MPI's `wtime`.
    Query,
    /// May communicate, and is not modelled, as spawning is not.
    Unmodelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The communicator, request, status, group or other object that it is called on.
    Receiver,
    SendBuffer,
    SendOffset,
    SendCount,
    SendCounts,
    SendDisplacements,
    SendType,
    RecvBuffer,
    RecvOffset,
    RecvCount,
    RecvCounts,
    RecvDisplacements,
    RecvType,
    /// A buffer that is both read and written (`Bcast`, `Sendrecv_replace`, in-place forms), attached or sliced.
    Buffer,
    Offset,
    /// Also the one count of a reduction, and the length of a new buffer.
    Count,
    Counts,
    Displacements,
    /// Also the one datatype of a reduction.
    Type,
    Dest,
    SendTag,
    Source,
    RecvTag,
    Root,
    Op,
    Requests,
    Color,
    Key,
    Group,
    OtherGroup,
    /// An array of ranks, or of ranges of them.
    Ranks,
    Rank,
    Nodes,
    Dims,
    /// Also the `remain` array of `Sub`.
    Periods,
    Coords,
    Direction,
    /// Also a position in packed data.
    Displacement,
    BlockLength,
    /// In items; a stride in bytes is `Other`. Also the displacement unit of a window.
    Stride,
    /// What `compareAndSwap` compares with.
    CompareBuffer,
    LockType,
    /// The `MODE_` flags of a call that synchronises a window.
    Assertion,
    /// The communicator in which the leaders of two groups name each other.
    Peer,
    RemoteLeader,
    High,
    /// The `Message` of a matched probe or its receive.
    Message,
    /// Of a distributed graph or a neighbourhood collective.
    Sources,
    Destinations,
    /// How a file is opened.
    Mode,
    /// Evaluated, and of no further interest.
    Other,
}

/// How a wait, test, probe or receive hands back its outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Returns {
    Nothing,
    /// A `Status`; from a test or an immediate probe, `null` when it did not succeed.
    Status,
    /// The same as from a test, but the request stays active.
    Preview,
    /// A `Status[]`; from a test of all, `null` when it did not succeed.
    Statuses,
    Flag,
    /// An index, or `UNDEFINED`.
    Index,
    Indices,
    /// A count of elements: of basic ones and not of a datatype's items, or of those that an array has.
    Elements,
    /// A number that its arguments alone decide.
    Measure,
    /// Whatever the operation is for: a request, a communicator, a number.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MpiConstant {
    AnySource,
    AnyTag,
    ProcNull,
    Undefined,
    BsendOverhead,
    /// Has this value in every library that has it.
    Number(i64),
    CommWorld,
    CommSelf,
    CommNull,
    RequestNull,
    GroupEmpty,
    Datatype(Datatype),
    /// `INT2` and its kin.
    Pair(Datatype),
    Operation(ReduceOp),
    /// Any other field of `MPI`.
    Other,
}

impl MpiOp {
    /// Whether a rank that makes the call may wait for others, or be waited for. `Abort` only ends the run.
    pub fn communicates(self) -> bool {
        match self {
            MpiOp::Action(kind) => kind != ActionKind::Abort,
            _ => self.makes_topology() || matches!(self, MpiOp::Init | MpiOp::Unmodelled),
        }
    }

    /// Whether it communicates for more than starting or ending MPI.
    pub fn exchanges(self) -> bool {
        self.communicates() && !matches!(self, MpiOp::Init | MpiOp::Action(ActionKind::Finalize))
    }

    /// Whether it is a collective call that makes a communicator, though it is no action itself.
    pub fn makes_topology(self) -> bool {
        matches!(self, MpiOp::CartCreate | MpiOp::CartSub | MpiOp::GraphCreate | MpiOp::SplitByNode)
            || matches!(self, MpiOp::AdjacentGraphCreate | MpiOp::DistributedGraphCreate)
    }

    /// Whether it reads the grid of the communicator that it is called on.
    pub fn uses_grid(self) -> bool {
        use MpiOp::*;
        matches!(self, CartRank | CartCoords | CartShift | CartSub)
            || matches!(self, TopologyDims | TopologyPeriods | TopologyCoords | TopologyDimCount)
    }

    /// Whether it only reads the description of a topology, which is a plain Java object.
    pub fn reads_description(self) -> bool {
        use MpiOp::*;
        matches!(self, TopologyDims | TopologyPeriods | TopologyCoords | TopologyDimCount)
            || matches!(self, TopologyIndex | TopologyEdges | TopologySources | TopologyDestinations)
    }

    /// Whether its receiver, if it has one, can only be a communicator.
    pub fn is_on_communicator(self) -> bool {
        use ActionKind::{Cancel, Free, Start, Test, Wait};
        match self {
            MpiOp::Action(kind) => !matches!(kind, Wait(_) | Test(_) | Start | Cancel | Free),
            MpiOp::Rank | MpiOp::Size | MpiOp::Group | MpiOp::FreeCommunicator | MpiOp::CartTopology => true,
            MpiOp::RemoteSize | MpiOp::RemoteGroup | MpiOp::IsInter => true,
            _ => self.makes_topology() || self.uses_grid(),
        }
    }
}

impl Role {
    pub fn is_buffer(self) -> bool {
        matches!(self, Role::Buffer | Role::SendBuffer | Role::RecvBuffer | Role::CompareBuffer)
    }

    /// Whether it is an array of numbers or flags.
    pub fn is_array(self) -> bool {
        use Role::*;
        matches!(self, SendCounts | SendDisplacements | RecvCounts | RecvDisplacements | Counts | Displacements)
            || matches!(self, Ranks | Dims | Periods | Coords | Sources | Destinations)
    }

    pub fn is_datatype(self) -> bool {
        matches!(self, Role::Type | Role::SendType | Role::RecvType)
    }
}
