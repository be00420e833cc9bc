//! Threads for analysis.

/// The stack that a thread needs to call a [`crate::Snapshot`]. Only the pages that are touched cost memory.
pub const STACK_BYTES: usize = 256 << 20;
