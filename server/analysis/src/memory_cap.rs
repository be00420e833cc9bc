//! How much memory the system lets Portent have, and giving back what is free.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

/// A search's tables double as they grow, and the rest of Portent needs room too.
const HEADROOM: u64 = 3;

/// What one search may take, with one on each core, so that a large model gets `unknown` rather than ending the process.
pub(crate) fn share_of_a_search() -> Option<usize> {
    static SHARE: OnceLock<Option<usize>> = OnceLock::new();
    *SHARE.get_or_init(|| {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get) as u64;
        usize::try_from(cap()? / (HEADROOM * cores)).ok()
    })
}

/// glibc keeps freed memory in the arena of the thread that allocated it, where other threads cannot use it. Without this,
/// each arena would grow to the size of the largest work. It takes some milliseconds.
pub(crate) fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code, reason = "the standard library cannot ask the allocator to return memory")]
    // SAFETY: `malloc_trim` is thread-safe, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The least of `ulimit -v`, `ulimit -d` and a container's limit.
#[cfg(target_os = "linux")]
fn cap() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let container = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    [getrlimit(Resource::As).current, getrlimit(Resource::Data).current, container].into_iter().flatten().min()
}

#[cfg(not(target_os = "linux"))]
fn cap() -> Option<u64> {
    None
}
