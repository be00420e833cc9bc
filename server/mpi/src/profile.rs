//! What each library does with the arguments and results of its calls, where libraries differ.

use portent_futures::terms::{Term, builtin, conditional, datatype, equal, int, less};
use portent_futures::{ActionKind, Builtin, Completion, Datatype, ExprKind, Library};

use crate::{MpiConstant, NetworkProfile};

/// Declares each field of [`Profile`] with its value for MPJ Express and for Open MPI.
macro_rules! profiles {
    ($($(#[$doc:meta])* $field:ident: $ty:ty = [$mpj:expr, $open_mpi:expr];)*) => {
        /// MPJ Express 0.44 was run to find its values. Those of Open MPI are from its source, and from runs of 4.1.4.
        #[derive(Debug)]
        pub struct Profile { $($(#[$doc])* pub $field: $ty,)* }
        const MPJ: Profile = Profile { $($field: $mpj,)* };
        const OPEN_MPI: Profile = Profile { $($field: $open_mpi,)* };
    };
}

profiles! {
    network: &'static NetworkProfile = [NetworkProfile::of(Library::Mpj), NetworkProfile::of(Library::OpenMpi)];
    /// The call that completes a request, as a message should spell it.
    wait_call: &'static str = ["Wait()", "waitFor()"];
    /// More that advice names: the combined exchange, a non-blocking send, a buffered one and what must precede it, and
    /// the sender of a `Status`.
    exchange_call: &'static str = ["Sendrecv", "sendRecv"];
    immediate_send_call: &'static str = ["Isend", "iSend"];
    buffered_send_call: &'static str = ["Bsend", "bSend"];
    attach_call: &'static str = ["MPI.Buffer_attach", "MPI.attachBuffer"];
    status_source: &'static str = ["source", "getSource()"];
    /// How advice names a pair of ints, with the kind of buffer that can hold it.
    int_pairs: &'static str = ["`MPI.INT2`", "`MPI.INT2` in a buffer from `MPI.newIntBuffer`"];
    /// How many arguments of its own the launcher puts before the user's: the rank, the size and the device.
    n_launcher_arguments: i64 = [3, 0];

    /// `COMM_WORLD` is `null` until `Init`.
    world_is_null_before_init: bool = [true, false];
    /// Calls still work after `Finalize`, while `Initialized` turns false.
    outlives_finalize: bool = [true, false];
    /// Even calls that involve no other rank, such as `wtime`, throw before `Init` and after `Finalize`.
    checks_phase_in_local_calls: bool = [false, true];
    /// A handle holds memory of the library's until its `free`, and can be used only until then. A datatype can be
    /// used only after its `commit`.
    frees_handles: bool = [false, true];
    /// A persistent request counts as null from its completion until its next start.
    nulls_persistent_requests: bool = [true, false];
    /// The index in the statuses of a wait or test for all requests, which neither library sets to their position.
    unset_index: i64 = [-1, 0];
    /// The calls on an array of requests that pass over a Java `null` in it. The others throw.
    skips_null_requests: &'static [ActionKind] =
        [&[ActionKind::Wait(Completion::All), ActionKind::Test(Completion::Any), ActionKind::StartAll], &[]];

    /// It takes `java.nio` buffers as well as arrays, and a non-blocking call needs a direct one.
    takes_nio_buffers: bool = [false, true];
    /// It copies an array to and from memory of its own. A receive copies all `count` elements back however short the
    /// message was, and pairs such as `INT2` are copied as bytes.
    copies_arrays: bool = [false, true];
    /// A status can give its message's length in any datatype, and not only in the one that was sent.
    converts_counts: bool = [false, true];
    /// It sends objects, by serialising them.
    has_objects: bool = [true, false];
    /// Primitives of any type can travel as `BYTE`.
    sends_anything_as_bytes: bool = [false, true];
    /// A receive with a count beyond its array throws only if the message itself does not fit.
    checks_room_on_arrival: bool = [true, false];
    /// Logical operations take only booleans, and the others only numbers.
    has_strict_operations: bool = [true, false];
    /// Set if reductions, and gathers and scatters of blocks up to this many elements, run along a tree. They then go
    /// through every rank's root-only buffer, and some of them ignore offsets.
    largest_tree_block: Option<i64> = [Some(16_384), None];

    /// Asking for the rank at coordinates outside a grid fails.
    checks_coordinates: bool = [false, true];
    /// `Dims_create` keeps the entries that are already set, and finds a grid with a place for every rank. Otherwise it
    /// takes roots and rounds them down.
    factors_dims: bool = [false, true];
    /// `Split` takes any number as a colour.
    has_negative_colours: bool = [true, false];
}

impl Profile {
    /// Open MPI stands for the standard, which it follows.
    pub fn of(library: Library) -> &'static Profile {
        if library == Library::Mpj { &MPJ } else { &OPEN_MPI }
    }

    /// `None` for the constants that are objects, such as communicators and groups.
    pub fn constant(&self, constant: MpiConstant) -> Option<Term> {
        Some(match constant {
            MpiConstant::AnySource | MpiConstant::AnyTag => int(self.network.wildcard?),
            MpiConstant::ProcNull => int(self.network.proc_null?),
            MpiConstant::Undefined => int(self.network.undefined),
            MpiConstant::BsendOverhead => int(self.network.bsend_overhead),
            MpiConstant::Number(number) => int(number),
            MpiConstant::Datatype(own) => datatype(own),
            MpiConstant::Pair(_) => datatype(Datatype::Derived),
            MpiConstant::Operation(operation) => ExprKind::Operation(operation).into(),
            _ => return None,
        })
    }

    /// That the peer is `PROC_NULL`, with which a call does nothing.
    pub fn is_nobody(&self, peer: &Term) -> Term {
        self.network.null_peer().map_or(Term::bool(false), |proc_null| equal(peer, &int(proc_null)))
    }

    /// A position, with `UNDEFINED` in place of -1.
    pub fn or_undefined(&self, position: &Term) -> Term {
        match self.network.undefined {
            -1 => position.clone(),
            undefined => conditional(&less(position, &int(0)), &int(undefined), position),
        }
    }

    /// A group is the sequence of its members' world ranks.
    pub fn rank_in_group(&self, group: &Term, world_rank: &Term) -> Term {
        self.or_undefined(&builtin(Builtin::IndexOf, &[group, world_rank]))
    }
}
