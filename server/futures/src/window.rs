//! The actions of one-sided communication. A window is named by a communicator of its own, which `win_create` gives.

use crate::{Slot, named_enum};

named_enum! {
    pub enum WindowCall {
        Create = "win_create",
        Free = "win_free",
        Put = "win_put",
        Get = "win_get",
        Accumulate = "win_accumulate",
        GetAccumulate = "win_get_accumulate",
        FetchAndOp = "win_fetch_and_op",
        CompareAndSwap = "win_compare_and_swap",
        RequestPut = "win_rput",
        RequestGet = "win_rget",
        RequestAccumulate = "win_raccumulate",
        RequestGetAccumulate = "win_rget_accumulate",
        Fence = "win_fence",
        Post = "win_post",
        Start = "win_start",
        Complete = "win_complete",
        Wait = "win_wait",
        Test = "win_test",
        Lock = "win_lock",
        Unlock = "win_unlock",
        LockAll = "win_lock_all",
        UnlockAll = "win_unlock_all",
        Flush = "win_flush",
        FlushAll = "win_flush_all",
        FlushLocal = "win_flush_local",
        FlushLocalAll = "win_flush_local_all",
        Sync = "win_sync",
    }
}

impl WindowCall {
    /// The slots that name memory of the calling rank.
    pub const MEMORIES: [Slot; 3] = [Slot::Memory, Slot::Fetched, Slot::Compared];

    pub fn is_collective(self) -> bool {
        matches!(self, WindowCall::Create | WindowCall::Free | WindowCall::Fence)
    }

    pub fn makes_request(self) -> bool {
        self != self.without_request()
    }

    /// Whether it reads or writes the window of a target.
    pub fn transfers(self) -> bool {
        use WindowCall::{Accumulate, CompareAndSwap, FetchAndOp, Get, GetAccumulate, Put};
        matches!(self.without_request(), Put | Get | Accumulate | GetAccumulate | FetchAndOp | CompareAndSwap)
    }

    /// The call that does the same, and gives no request.
    #[must_use]
    pub fn without_request(self) -> WindowCall {
        match self {
            WindowCall::RequestPut => WindowCall::Put,
            WindowCall::RequestGet => WindowCall::Get,
            WindowCall::RequestAccumulate => WindowCall::Accumulate,
            WindowCall::RequestGetAccumulate => WindowCall::GetAccumulate,
            call => call,
        }
    }

    /// The slots that must be written, the named ones that are its own, and a sentence for users.
    pub(crate) fn description(self) -> (&'static [Slot], &'static [Slot], &'static str) {
        use Slot::{Assertion, Compared, Dest, Exclusive, Fetched, Members, Memory, Op, Result, Unit, Width};
        use WindowCall::*;
        match self {
            Create => (&[Result], &[Memory, Unit, Width], "Makes a window, with all ranks of the communicator."),
            Free => (&[], &[], "Frees a window, with all its ranks."),
            Put | RequestPut => (&[Dest], &[Memory], "Writes to a rank's window."),
            Get | RequestGet => (&[Dest], &[Fetched], "Reads from a rank's window."),
            Accumulate | RequestAccumulate => (&[Dest, Op], &[Memory], "Updates a rank's window atomically."),
            GetAccumulate | RequestGetAccumulate | FetchAndOp => {
                (&[Dest, Op], &[Memory, Fetched], "Reads and updates a rank's window atomically.")
            }
            CompareAndSwap => {
                (&[Dest], &[Memory, Fetched, Compared], "Replaces an element of a rank's window if it has some value.")
            }
            Fence => (&[], &[Assertion], "Ends an epoch and starts the next, with all ranks of the window."),
            Post => (&[Members], &[Assertion], "Exposes the rank's window to these world ranks."),
            Start => (&[Members], &[Assertion], "Starts an epoch on these world ranks, once they have posted."),
            Complete => (&[], &[], "Ends the epoch of a `win_start`."),
            Wait => (&[], &[], "Waits until the ranks of a `win_post` have completed."),
            Test => {
                (&[Slot::Flag], &[], "Asks whether the ranks of a `win_post` have completed, and if so ends its epoch.")
            }
            Lock => (&[Dest], &[Exclusive, Assertion], "Locks a rank's window."),
            Unlock => (&[Dest], &[], "Completes the transfers to a rank, and unlocks its window."),
            LockAll => (&[], &[Assertion], "Takes a shared lock on the window of every rank."),
            UnlockAll => (&[], &[], "Completes all transfers, and ends a `win_lock_all`."),
            Flush => (&[Dest], &[], "Completes the transfers to a rank."),
            FlushAll => (&[], &[], "Completes all transfers."),
            FlushLocal => (&[Dest], &[], "Frees the local buffers of the transfers to a rank."),
            FlushLocalAll => (&[], &[], "Frees the local buffers of all transfers."),
            Sync => (&[], &[], "Brings the rank's own view of its window up to date."),
        }
    }
}
