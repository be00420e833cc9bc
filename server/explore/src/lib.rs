//! The model checker for N copies of a future.
