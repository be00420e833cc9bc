//! The facts of one call, as terms.

use portent_futures::terms::{Term, at_most, builtin, conditional, equal, int, length, less, no, not, or, select, seq};
use portent_futures::{ActionKind, Builtin, Datatype};

use crate::{Layout, MpiOp, Profile, Role};

/// The phases of a rank's use of MPI.
pub const BEFORE_INIT: i64 = 0;
pub const RUNNING: i64 = 1;
pub const FINALIZED: i64 = 2;

/// Open MPI's `MPI.ROOT`, which the root of a collective on an intercommunicator gives in place of a rank.
pub const ROOT: i64 = -4;

pub struct Call<'c> {
    pub op: MpiOp,
    /// As the user spells it.
    pub name: &'c str,
    pub profile: &'static Profile,
    pub phase: Term,
    /// A call that makes a topology has its number of nodes as a further argument, of `Role::Nodes`.
    pub args: Vec<Argument>,
    /// The receiver's, for an operation that [uses one](MpiOp::uses_grid).
    pub grid: Option<Grid>,
    /// That the send buffer and the receive buffer lie in one array.
    pub buffers_coincide: Term,
    /// The program makes intercommunicators, so the receiver may be one.
    pub may_be_inter: bool,
}

pub struct Argument {
    pub role: Role,
    /// The user's code, between backticks and fit to stand in a [`portent_futures::Report`].
    pub text: String,
    /// Of a communicator, what futures call it. Of a group, its members' world ranks. Of an array of numbers or flags,
    /// its elements, with ranges of ranks written out.
    pub term: Term,
    pub detail: Detail,
}

pub enum Detail {
    None,
    /// Of an array of numbers or flags: 0 for `null`.
    Length(Term),
    Datatype(Layout),
    /// A group or an operation.
    Handle {
        is_freed: Term,
    },
    /// An array of requests.
    Requests {
        /// That one of them is Java's `null`.
        has_null: Term,
    },
    Buffer {
        is_null: Term,
        /// Where a slice starts in its memory.
        start: Term,
        /// What else it may be.
        memories: Vec<Memory>,
        /// It may hold objects that nothing checks to be serialisable.
        has_unchecked_objects: bool,
    },
    Communicator {
        is_freed: Term,
        /// It may be what `Create` gave to a rank outside its group.
        may_be_left_out: bool,
    },
}

/// One thing that a buffer argument may refer to.
pub struct Memory {
    pub is_it: Term,
    pub storage: Storage,
    /// In its own elements.
    pub length: Term,
    /// That it is a `java.nio` buffer which is not direct.
    pub is_on_heap: Term,
    /// That it is a direct buffer whose numbers the program reads and writes in big-endian order, and that this can
    /// do harm: the call computes with them, or the program also has such numbers in the machine's order.
    pub is_big_endian: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// With the datatype that fits its elements, or `DERIVED` if their type is not known.
    Array(Datatype),
    ArrayOfArrays,
    Nio(Datatype),
    /// A number, a string, a list or another object.
    NoArray,
    Unknown,
}

pub struct Grid {
    pub dims: Term,
    pub periods: Term,
    pub n_dims: Term,
}

impl<'c> Call<'c> {
    pub fn new(op: MpiOp, name: &'c str, profile: &'static Profile, phase: Term) -> Call<'c> {
        Call { op, name, profile, phase, args: Vec::new(), grid: None, buffers_coincide: no(), may_be_inter: false }
    }

    /// The argument that has the first of these roles.
    pub fn find(&self, roles: &[Role]) -> Option<&Argument> {
        roles.iter().find_map(|role| self.args.iter().find(|arg| arg.role == *role))
    }

    /// 0 if there is no such argument.
    pub fn term(&self, role: Role) -> Term {
        self.find(&[role]).map_or(int(0), |arg| arg.term.clone())
    }

    /// The communicator that it is called on.
    pub fn comm(&self) -> Option<&Argument> {
        self.find(&[Role::Receiver]).filter(|receiver| matches!(receiver.detail, Detail::Communicator { .. }))
    }

    /// This rank's place in the communicator.
    pub fn rank(&self) -> Term {
        builtin(Builtin::RankIn, &[&self.term(Role::Receiver)])
    }

    pub fn size(&self) -> Term {
        builtin(Builtin::SizeOf, &[&self.term(Role::Receiver)])
    }

    pub fn is_root(&self) -> Term {
        let own = conditional(&self.is_inter(), &int(ROOT), &self.rank());
        equal(&own, &self.term(Role::Root))
    }

    /// That the rank exchanges a block with the root. On an intercommunicator, nobody in the root's group does.
    pub(crate) fn meets_root(&self) -> Term {
        or(&not(&self.is_inter()), &at_most(&int(0), &self.term(Role::Root)))
    }

    pub(crate) fn remote_members(&self) -> Term {
        if self.may_be_inter { builtin(Builtin::RemoteMembers, &[&self.term(Role::Receiver)]) } else { seq([]) }
    }

    pub(crate) fn is_inter(&self) -> Term {
        less(&int(0), &length(&self.remote_members()))
    }

    /// How many ranks a collective gives blocks to, or gets them from.
    pub(crate) fn n_blocks(&self, receives: bool) -> Term {
        let neighbours = self.find(&[if receives { Role::Sources } else { Role::Destinations }]);
        match (neighbours, self.op) {
            (Some(neighbours), _) => length(&neighbours.term),
            (_, MpiOp::Action(ActionKind::Collective(collective, _))) if collective.has_operation() => self.size(),
            _ => conditional(&self.is_inter(), &length(&self.remote_members()), &self.size()),
        }
    }

    pub(crate) fn is_in(&self, phase: i64) -> Term {
        equal(&self.phase, &int(phase))
    }
}

impl Memory {
    /// That Open MPI copies it, since it cannot use it in place.
    pub(crate) fn is_copied(&self) -> Term {
        if matches!(self.storage, Storage::Array(_)) { Term::bool(true) } else { self.is_on_heap.clone() }
    }
}

impl Argument {
    /// Of an array or a buffer.
    pub fn length(&self) -> Option<Term> {
        match &self.detail {
            Detail::Length(length) => Some(length.clone()),
            Detail::Buffer { memories, .. } => {
                select(memories.iter().map(|own| (own.is_it.clone(), own.length.clone())).collect())
            }
            _ => None,
        }
    }

    pub fn layout(&self) -> Layout {
        if let Detail::Datatype(layout) = &self.detail { layout.clone() } else { Layout::single(self.term.clone()) }
    }

    /// That it is a handle which has been freed.
    pub(crate) fn is_freed(&self) -> Term {
        match &self.detail {
            Detail::Communicator { is_freed, .. } | Detail::Handle { is_freed } => is_freed.clone(),
            Detail::Datatype(layout) => layout.is_freed.clone(),
            _ => no(),
        }
    }

    /// Where a buffer starts in its memory.
    pub fn start(&self) -> Term {
        if let Detail::Buffer { start, .. } = &self.detail { start.clone() } else { int(0) }
    }
}
