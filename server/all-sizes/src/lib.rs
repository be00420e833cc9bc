//! Proofs of deadlock freedom for every number of ranks.
