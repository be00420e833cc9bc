//! What each library does with messages, requests and communicators, where libraries differ.

use portent_futures::Library;

/// MPJ Express 0.44 was run to find its values. Those of Open MPI 5 are from its source and from the standard.
#[derive(Debug)]
pub struct NetworkProfile {
    /// The value of both `ANY_SOURCE` and `ANY_TAG`.
    pub wildcard: Option<i64>,
    pub proc_null: Option<i64>,
    pub undefined: i64,
    /// What a buffered message takes of the attached buffer, besides its data.
    pub bsend_overhead: i64,
    /// Its models stand for Java programs: a bad index or divisor is an exception, and `Bsend` needs a buffer.
    pub is_java: bool,
    /// `PROC_NULL` is a valid peer, and is what a shift past an edge gives. Otherwise that gives -1.
    pub has_proc_null: bool,
    /// Every tag but the wildcard is valid.
    pub has_negative_tags: bool,
    /// The count of packed data is a number of bytes.
    pub counts_packed_bytes: bool,
    /// A standard send copies its data at the call, and yet waits for its receive.
    pub copies_and_blocks: bool,
    /// The attached buffer holds one message and may be replaced. The next `Bsend`, the wait for an `Ibsend`, and
    /// `Finalize` all wait until that message has been received.
    pub buffers_one_message: bool,
    /// `Abort` does nothing, and the program goes on.
    pub abort_returns: bool,
    /// `Cancel` withdraws a receive that has not matched. Otherwise it does nothing.
    pub cancels_receives: bool,
    /// A wait or test for any or some requests answers at once if none is active. Otherwise such a wait never returns.
    pub reports_no_active_request: bool,
    /// A rank that a new communicator leaves out gets the null communicator. Otherwise `UNDEFINED` is an ordinary
    /// colour, a topology gives `null`, and such a rank takes no part in `Create`, whose result still tells its size.
    pub has_null_communicator: bool,
    /// `Split` orders equal keys by rank. Otherwise it throws.
    pub accepts_equal_keys: bool,
}

const STANDARD: NetworkProfile = NetworkProfile {
    wildcard: None,
    proc_null: None,
    undefined: -1,
    bsend_overhead: 0,
    is_java: false,
    has_proc_null: true,
    has_negative_tags: false,
    counts_packed_bytes: false,
    copies_and_blocks: false,
    buffers_one_message: false,
    abort_returns: false,
    cancels_receives: true,
    reports_no_active_request: true,
    has_null_communicator: true,
    accepts_equal_keys: true,
};

const OPEN_MPI: NetworkProfile = NetworkProfile {
    wildcard: Some(-1),
    proc_null: Some(-2),
    undefined: -32766,
    bsend_overhead: 128,
    is_java: true,
    counts_packed_bytes: true,
    ..STANDARD
};

const MPJ: NetworkProfile = NetworkProfile {
    wildcard: Some(-2),
    proc_null: Some(-3),
    is_java: true,
    has_proc_null: false,
    has_negative_tags: true,
    copies_and_blocks: true,
    buffers_one_message: true,
    abort_returns: true,
    cancels_receives: false,
    reports_no_active_request: false,
    has_null_communicator: false,
    accepts_equal_keys: false,
    ..STANDARD
};

impl NetworkProfile {
    pub const fn of(library: Library) -> &'static NetworkProfile {
        match library {
            Library::Standard => &STANDARD,
            Library::Mpj => &MPJ,
            Library::OpenMpi => &OPEN_MPI,
        }
    }

    /// The peer with which a call does nothing, if there is one.
    pub fn null_peer(&self) -> Option<i64> {
        self.proc_null.filter(|_| self.has_proc_null)
    }
}
