//! MPI's operations and the roles of their arguments.
//!
//! Invariant: nothing here knows Java or Z3.

mod operation;
mod profile;

pub use operation::{MpiConstant, MpiOp, Returns, Role};
pub use profile::Profile;
