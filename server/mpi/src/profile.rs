//! What each library does with the arguments and results of its calls, where libraries differ.

use portent_futures::terms::{Term, builtin, conditional, datatype, equal, int, less};
use portent_futures::{Builtin, Datatype, ExprKind, Library};

use crate::{MpiConstant, NetworkProfile};

/// MPJ Express 0.44 was run to find its values. Those of Open MPI 5 are from its source and from the standard.
#[derive(Debug)]
pub struct Profile {
    pub library: Library,
    pub network: &'static NetworkProfile,
    /// The call that completes a request, as a message should spell it.
    pub wait_call: &'static str,
    /// How many arguments of its own the launcher puts before the user's: the rank, the size and the device.
    pub n_launcher_arguments: i64,

    /// `COMM_WORLD` is `null` until `Init`.
    pub world_is_null_before_init: bool,
    /// Calls still work after `Finalize`, while `Initialized` turns false.
    pub outlives_finalize: bool,
    /// A communicator can be used only until its `free`, and a datatype only between its `commit` and its `free`.
    pub frees_handles: bool,

    /// It takes `java.nio` buffers as well as arrays, and a non-blocking call needs a direct one.
    pub takes_nio_buffers: bool,
    /// It sends objects, by serialising them.
    pub has_objects: bool,
    /// Primitives of any type can travel as `BYTE`.
    pub sends_anything_as_bytes: bool,
    /// It packs into an array of bytes, and not into a buffer of its own, whose contents are not followed.
    pub packs_into_bytes: bool,
    /// A receive with a count beyond its array throws only if the message itself does not fit.
    pub checks_room_on_arrival: bool,
    /// Logical operations take only booleans, and the others only numbers.
    pub has_strict_operations: bool,
    /// Set if reductions, and gathers and scatters of blocks up to this many elements, run along a tree. They then go
    /// through every rank's root-only buffer, and some of them ignore offsets.
    pub largest_tree_block: Option<i64>,

    /// Asking for the rank at coordinates outside a grid fails.
    pub checks_coordinates: bool,
    /// `Dims_create` keeps the entries that are already set.
    pub keeps_preset_dims: bool,
}

const MPJ: Profile = Profile {
    library: Library::Mpj,
    network: NetworkProfile::of(Library::Mpj),
    wait_call: "Wait()",
    n_launcher_arguments: 3,
    world_is_null_before_init: true,
    outlives_finalize: true,
    frees_handles: false,
    takes_nio_buffers: false,
    has_objects: true,
    sends_anything_as_bytes: false,
    packs_into_bytes: false,
    checks_room_on_arrival: true,
    has_strict_operations: true,
    largest_tree_block: Some(16_384),
    checks_coordinates: false,
    keeps_preset_dims: false,
};

const OPEN_MPI: Profile = Profile {
    library: Library::OpenMpi,
    network: NetworkProfile::of(Library::OpenMpi),
    wait_call: "waitFor()",
    n_launcher_arguments: 0,
    world_is_null_before_init: false,
    outlives_finalize: false,
    frees_handles: true,
    takes_nio_buffers: true,
    has_objects: false,
    sends_anything_as_bytes: true,
    packs_into_bytes: true,
    checks_room_on_arrival: false,
    has_strict_operations: false,
    largest_tree_block: None,
    checks_coordinates: true,
    keeps_preset_dims: true,
};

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
