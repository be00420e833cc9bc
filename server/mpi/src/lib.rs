//! MPI's operations and the roles of their arguments.
//!
//! Invariant: nothing here knows Java or Z3.

mod operation;

pub use operation::{MpiConstant, MpiOp, Returns, Role};
