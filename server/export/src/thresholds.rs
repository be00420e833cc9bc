//! Every limit of the exports, and what happens beyond it.

/// Ranks. A larger size is refused: Spin runs at most 255 processes, threads included.
pub const MAX_SIZE: u32 = 64;
/// Elements of a sequence, which is written out one by one. A longer one is refused.
pub const MAX_LENGTH: usize = 128;
/// Depth of function calls. A deeper call is not unfolded, and is refused where its value matters.
pub const MAX_UNFOLDING: u32 = 8;
/// Calls through which the guard of a branch is looked for. A deeper guard does not keep the branch from being chosen.
pub const MAX_GUARD_DEPTH: u32 = 4;
