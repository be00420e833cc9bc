//! The table of actions: their names and slots. The parser, the printer and completion all read it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::{
    Action, ActionKind, Arg, Collective, Completion, Constructor, FileCall, Form, SendMode, Slot, Type, WindowCall,
};

/// How an action is written.
#[derive(Clone, Debug)]
pub struct Signature {
    pub kind: ActionKind,
    pub name: String,
    pub positional: Vec<Slot>,
    /// How many of the positional slots must be written.
    pub required: usize,
    pub named: Vec<Slot>,
    /// One sentence for users.
    pub summary: &'static str,
}

static SIGNATURES: LazyLock<BTreeMap<ActionKind, Signature>> =
    LazyLock::new(|| all_kinds().into_iter().map(|kind| (kind, signature(kind))).collect());

impl Signature {
    pub fn all() -> impl Iterator<Item = &'static Signature> {
        SIGNATURES.values()
    }

    pub fn named(name: &str) -> Option<&'static Signature> {
        Signature::all().find(|signature| signature.name == name)
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.positional.iter().chain(&self.named).copied()
    }

    /// The word before the colon. The `recv_` prefix is left off where the action has no such slot for sending.
    pub fn label(&self, slot: Slot) -> &'static str {
        let full = slot.name();
        match full.strip_prefix("recv_") {
            Some(short) if self.slots().all(|other| other.name() != short) => short,
            _ => full,
        }
    }

    /// Whether a process that the user declares under its name hides it. Stored annotations may have such processes, as
    /// the first version of the language lacked these actions.
    pub(crate) fn may_be_hidden(&self) -> bool {
        self.kind.is_only_searched() || self.kind == ActionKind::Returns
    }

    /// The action with these positional arguments, unless there are too many.
    pub(crate) fn applied_to(&self, args: Vec<Arg>) -> Option<Action> {
        let fits = args.len() <= self.positional.len();
        fits.then(|| Action { args: self.positional.iter().copied().zip(args).collect(), ..Action::new(self.kind) })
    }

    pub fn slot_labelled(&self, label: &str) -> Option<Slot> {
        self.slots().find(|slot| self.label(*slot) == label || slot.name() == label)
    }
}

impl ActionKind {
    pub fn signature(self) -> &'static Signature {
        &SIGNATURES[&self]
    }

    /// As it is written: `issend`, `allreduce`.
    pub fn name(self) -> &'static str {
        &self.signature().name
    }

    /// Whether it binds `Request`, as opposed to using one.
    pub fn makes_request(self) -> bool {
        matches!(self, ActionKind::Send(_, form) | ActionKind::Recv(form) | ActionKind::Collective(_, form) if form != Form::Blocking)
            || matches!(self, ActionKind::Window(call) if call.makes_request())
            || matches!(self, ActionKind::File(call) if call.makes_request())
            || self == ActionKind::Construct(Constructor::Idup)
    }

    /// Whether its request, if it makes one, only reads its buffer.
    pub fn only_sends(self) -> bool {
        matches!(self, ActionKind::Send(..)) || matches!(self, ActionKind::File(call) if call.is_immediate_write())
    }

    /// Whether it asks for something, and returns at once if that is not there.
    pub fn polls(self) -> bool {
        matches!(self, ActionKind::Test(_) | ActionKind::Iprobe | ActionKind::Window(WindowCall::Test))
    }

    pub(crate) fn is_only_searched(self) -> bool {
        match self {
            ActionKind::Collective(collective, _) => collective != collective.base(),
            kind => matches!(kind, ActionKind::Window(_) | ActionKind::File(_) | ActionKind::Construct(_)),
        }
    }

    /// Whether it uses a cell, which is how the threads of one rank share a value or a lock.
    pub fn uses_cell(self) -> bool {
        matches!(self, ActionKind::TakeCell | ActionKind::PutCell)
    }

    /// Whether `?x` may stand in the slot, because the call decides its value.
    pub fn can_bind(self, slot: Slot) -> bool {
        match slot {
            Slot::Source | Slot::RecvTag => true,
            Slot::Request => self.makes_request(),
            Slot::Value | Slot::Data => self == ActionKind::Collective(Collective::Bcast, Form::Blocking),
            _ => slot.is_output(),
        }
    }

    pub fn slot_type(self, slot: Slot) -> Type {
        let completes_many = matches!(self, ActionKind::Wait(how) | ActionKind::Test(how) if matches!(how, Completion::All | Completion::Some));
        match slot {
            Slot::From | Slot::Tagged | Slot::Length if completes_many => Type::seq(Type::Int),
            Slot::Result if !matches!(self, ActionKind::Collective(..)) => Type::Comm,
            Slot::Value | Slot::RecvValue | Slot::Result | Slot::Buffer => Type::Any,
            Slot::Data | Slot::RecvData | Slot::Memory | Slot::Fetched | Slot::Compared => Type::seq(Type::Any),
            Slot::Counts | Slot::RecvCounts | Slot::Indices | Slot::Members => Type::seq(Type::Int),
            Slot::Sources | Slot::Destinations => Type::seq(Type::Int),
            Slot::Type | Slot::RecvType => Type::Datatype,
            Slot::Op => Type::Operation,
            Slot::Comm | Slot::Peer => Type::Comm,
            Slot::Request => Type::Request,
            Slot::Requests => Type::seq(Type::Request),
            Slot::Flag | Slot::Gaps | Slot::Exclusive | Slot::Mirrored | Slot::High | Slot::Keep => Type::Boolean,
            _ => Type::Int,
        }
    }
}

impl Collective {
    pub fn has_root(self) -> bool {
        use Collective::{Bcast, Gather, Gatherv, Reduce, Scatter, Scatterv};
        matches!(self, Bcast | Reduce | Scatter | Scatterv | Gather | Gatherv)
    }

    pub fn has_operation(self) -> bool {
        use Collective::{Allreduce, Exscan, Reduce, ReduceScatter, ReduceScatterBlock, Scan};
        matches!(self, Reduce | Allreduce | Scan | Exscan | ReduceScatter | ReduceScatterBlock)
    }

    /// The collective among all ranks that moves its blocks in the same way.
    #[must_use]
    pub fn base(self) -> Collective {
        match self {
            Collective::NeighborAllgather => Collective::Allgather,
            Collective::NeighborAllgatherv => Collective::Allgatherv,
            Collective::NeighborAlltoall => Collective::Alltoall,
            Collective::NeighborAlltoallv | Collective::Alltoallw => Collective::Alltoallv,
            other => other,
        }
    }

    pub fn is_among_neighbours(self) -> bool {
        self != self.base() && self != Collective::Alltoallw
    }

    fn summary(self) -> &'static str {
        match self {
            Collective::Barrier => "Waits until every rank has entered.",
            Collective::Bcast => "Gives the root's value to every rank.",
            Collective::Reduce => "Combines all ranks' values at the root.",
            Collective::Allreduce => "Combines all ranks' values, and gives the result to every rank.",
            Collective::Scan => "Combines the values of the ranks up to this one.",
            Collective::Exscan => "Combines the values of the ranks before this one.",
            Collective::ReduceScatter | Collective::ReduceScatterBlock => {
                "Combines all ranks' data, and deals out the result."
            }
            Collective::Scatter | Collective::Scatterv => "Deals out the root's data, one block a rank.",
            Collective::Gather | Collective::Gatherv => "Collects one block from each rank at the root.",
            Collective::Allgather | Collective::Allgatherv => "Collects one block from each rank at every rank.",
            Collective::Alltoall | Collective::Alltoallv | Collective::Alltoallw => {
                "Sends one block from each rank to each rank."
            }
            Collective::NeighborAllgather | Collective::NeighborAllgatherv => {
                "Sends one block to all of a rank's neighbours."
            }
            Collective::NeighborAlltoall | Collective::NeighborAlltoallv => {
                "Sends a block of its own to each of a rank's neighbours."
            }
        }
    }
}

fn all_kinds() -> Vec<ActionKind> {
    use ActionKind::*;
    let mut kinds = vec![SendRecv, Probe, Iprobe, Start, StartAll, Cancel, Free, Attach, Detach];
    kinds.extend([Dup, Split, Create, Finalize, Abort, Reads, Writes, Renews, TakeCell, PutCell, Returns]);
    kinds.extend(WindowCall::ALL.iter().copied().map(Window));
    kinds.extend(FileCall::ALL.iter().copied().map(File));
    kinds.extend(Constructor::ALL.iter().copied().map(Construct));
    for form in [Form::Blocking, Form::Immediate, Form::Persistent] {
        let modes = [SendMode::Standard, SendMode::Synchronous, SendMode::Buffered, SendMode::Ready];
        kinds.extend(modes.map(|mode| Send(mode, form)));
        kinds.push(Recv(form));
        kinds.extend(crate::Collective::ALL.iter().map(|collective| Collective(*collective, form)));
    }
    for completion in [Completion::One, Completion::Any, Completion::All, Completion::Some] {
        kinds.extend([Wait(completion), Test(completion)]);
    }
    kinds
}

const SENT: &[Slot] = &[Slot::Data, Slot::Type, Slot::Count];
const EXPECTED: &[Slot] = &[Slot::RecvType, Slot::RecvCount];
const STATUS: &[Slot] = &[Slot::From, Slot::Tagged, Slot::Length];

fn signature(kind: ActionKind) -> Signature {
    use Slot::*;
    let row = |name: &str, required: &[Slot], optional: &[Slot], named: &[&[Slot]], summary| Signature {
        kind,
        name: name.to_owned(),
        positional: [required, optional].concat(),
        required: required.len(),
        named: named.concat(),
        summary,
    };
    match kind {
        ActionKind::Send(mode, form) => {
            let (name, summary) = match mode {
                SendMode::Standard => ("send", "Sends a message, which MPI may buffer or hold until it is received."),
                SendMode::Synchronous => ("ssend", "Sends a message, and completes only when it is received."),
                SendMode::Buffered => ("bsend", "Sends a message through the attached buffer."),
                SendMode::Ready => ("rsend", "Sends a message whose receive must already be posted."),
            };
            in_form(row(name, &[Dest, Tag], &[Value], &[SENT, &[Comm]], summary), form)
        }
        ActionKind::Recv(Form::Blocking) => row(
            "recv",
            &[Source, RecvTag],
            &[RecvValue],
            &[&[RecvData], EXPECTED, STATUS, &[Comm]],
            "Receives a message.",
        ),
        ActionKind::Recv(form) => {
            in_form(row("recv", &[Source, RecvTag], &[], &[EXPECTED, &[Comm]], "Posts a receive."), form)
        }
        ActionKind::SendRecv => row(
            "sendrecv",
            &[Dest, Tag, Value, Source, RecvTag],
            &[RecvValue],
            &[SENT, &[RecvData], EXPECTED, STATUS, &[Comm]],
            "Sends and receives at once, so neither waits for the other.",
        ),
        ActionKind::Probe => {
            row("probe", &[Source, RecvTag], &[], &[STATUS, &[Comm, Result]], "Waits for a message, and leaves it.")
        }
        ActionKind::Iprobe => {
            row("iprobe", &[Source, RecvTag], &[Flag], &[STATUS, &[Comm, Result]], "Asks whether a message waits.")
        }
        ActionKind::Wait(completion) | ActionKind::Test(completion) => {
            let waits = matches!(kind, ActionKind::Wait(_));
            let (suffix, subject, optional): (_, _, &[Slot]) = match (completion, waits) {
                (Completion::One, true) => ("", Request, &[RecvValue]),
                (Completion::One, false) => ("", Request, &[Flag, RecvValue]),
                (Completion::Any, _) => ("any", Requests, &[Index]),
                (Completion::All, true) => ("all", Requests, &[]),
                (Completion::All, false) => ("all", Requests, &[Flag]),
                (Completion::Some, _) => ("some", Requests, &[Indices]),
            };
            let value: &[Slot] = if completion == Completion::Any { &[RecvValue] } else { &[] };
            let keep: &[Slot] = if kind == ActionKind::Test(Completion::One) { &[Keep] } else { &[] };
            let (verb, summary) = if waits {
                ("wait", "Waits for requests to complete.")
            } else {
                ("test", "Asks whether requests are complete.")
            };
            row(&format!("{verb}{suffix}"), &[subject], optional, &[value, &[RecvData], STATUS, keep], summary)
        }
        ActionKind::Start => row("start", &[Request], &[], &[&[Value, Data]], "Starts a persistent request."),
        ActionKind::StartAll => row("startall", &[Requests], &[], &[], "Starts persistent requests."),
        ActionKind::Cancel => row("cancel", &[Request], &[], &[], "Cancels a request that has not matched yet."),
        ActionKind::Free => row("free", &[Request], &[], &[], "Gives up a request without waiting for it."),
        ActionKind::Attach => row("attach", &[], &[Bytes], &[], "Attaches a buffer for `bsend`."),
        ActionKind::Detach => {
            row("detach", &[], &[], &[], "Waits until the attached buffer is empty, and detaches it.")
        }
        ActionKind::Collective(collective, form) => {
            let required = [(Root, collective.has_root()), (Op, collective.has_operation())];
            let required: Vec<Slot> = required.into_iter().filter_map(|(slot, has)| has.then_some(slot)).collect();
            let (optional, named): (&[Slot], &[&[Slot]]) = match collective {
                Collective::Barrier => (&[], &[&[Comm]]),
                Collective::Bcast => (&[Value, Result], &[SENT, &[RecvData, Tag, Comm]]),
                _ => (&[Value, Result], &[SENT, &[Counts, RecvData], EXPECTED, &[RecvCounts, Comm]]),
            };
            let mut signature = row(collective.name(), &required, optional, named, collective.summary());
            if collective.is_among_neighbours() {
                signature.named.extend([Sources, Destinations, Mirrored]);
            }
            in_form(signature, form)
        }
        ActionKind::Dup => row("dup", &[], &[Result], &[&[Comm]], "Duplicates a communicator."),
        ActionKind::Split => row("split", &[Color, Key], &[Result], &[&[Comm]], "Splits a communicator by colour."),
        ActionKind::Create => {
            row("create", &[Members], &[Result], &[&[Comm]], "Makes a communicator of these world ranks.")
        }
        ActionKind::Construct(call) => {
            let (required, own, summary): (&[Slot], &[Slot], _) = match call {
                Constructor::Idup => (&[], &[Request], "Starts to duplicate a communicator."),
                Constructor::CreateGroup => {
                    (&[Members, Tag], &[], "Makes a communicator of these world ranks, among them alone.")
                }
                Constructor::Intercomm => {
                    (&[Root, RemoteLeader, Tag], &[Peer], "Joins two groups in an intercommunicator.")
                }
                Constructor::Merge => (&[High], &[], "Makes one communicator of an intercommunicator's two groups."),
            };
            row(call.name(), required, &[Result], &[own, &[Comm]], summary)
        }
        ActionKind::File(call) => {
            let (required, own, summary) = call.description();
            row(call.name(), required, &[], &[own, &[Comm]], summary)
        }
        ActionKind::Finalize => row("finalize", &[], &[], &[], "Ends the use of MPI, with all other ranks."),
        ActionKind::Abort => row("abort", &[], &[], &[&[Comm]], "Ends the whole run, except on MPJ Express."),
        ActionKind::Reads => row("reads", &[Buffer], &[Offset, Count], &[], "Reads elements of an array."),
        ActionKind::Writes => row("writes", &[Buffer], &[Offset, Count], &[], "Writes elements of an array."),
        ActionKind::Renews => row("renews", &[Buffer], &[], &[], "Makes the name mean a new array."),
        ActionKind::Window(call) => {
            let (required, own, summary) = call.description();
            let target: &[Slot] = if call.transfers() { &[Displacement, Extent, Width, Gaps] } else { &[] };
            let request: &[Slot] = if call.makes_request() { &[Request] } else { &[] };
            row(call.name(), required, &[], &[target, own, &[Comm], request], summary)
        }
        ActionKind::TakeCell => {
            row("take_cell", &[Key], &[RecvValue], &[], "Takes a cell of the rank, once no thread has it.")
        }
        ActionKind::PutCell => row("put_cell", &[Key], &[Value], &[], "Gives a cell back, with this value in it."),
        ActionKind::Returns => row("returns", &[Value], &[], &[], "The method returns this value."),
    }
}

fn in_form(mut signature: Signature, form: Form) -> Signature {
    match form {
        Form::Blocking => return signature,
        Form::Immediate => signature.name.insert(0, 'i'),
        Form::Persistent => signature.name.push_str("_init"),
    }
    // What such a call receives comes from its wait.
    signature.positional.retain(|slot| !slot.is_output());
    signature.named.retain(|slot| !slot.is_output());
    signature.named.extend([Slot::Request, Slot::Buffer, Slot::Offset, Slot::Extent]);
    signature
}
