//! MPI's operations, the rules on their arguments and on its lifecycle, and what each library does.
//!
//! Inference and the prover each describe a call as a [`Call`], from their own heap. All else here is a pure function
//! of that: the [conditions](Call::conditions) that it must meet, the [memory](Call::sides) that it uses, the
//! [arguments](Call::inputs) of its action, and its [answer](Call::answer).
//!
//! Invariant: nothing here knows Java's syntax, a heap, or Z3.

mod answers;
mod call;
mod layout;
mod network;
mod operation;
mod profile;
mod rules;
mod sides;
mod unchecked;
mod window;

pub use answers::Answer;
pub use call::{Argument, BEFORE_INIT, Call, Detail, FINALIZED, Grid, Memory, ROOT, RUNNING, Storage};
pub use layout::{Layout, Spacing, elements_for_bytes, is_among, is_derived, width};
pub use network::NetworkProfile;
pub use operation::{MpiConstant, MpiOp, Returns, Role};
pub use profile::Profile;
pub use rules::{Condition, Scope};
pub use sides::Side;
pub use unchecked::{Unchecked, counted_as_sent};
pub use window::{LOCK_EXCLUSIVE, LOCK_SHARED, MODE_NOCHECK, MODE_NOPRECEDE, MODE_NOPUT, MODE_NOSTORE, MODE_NOSUCCEED};
