//! A call of either MPI API, with its arguments named by role.

use portent_futures::{Library, Name};
use portent_mpi::{MpiOp, Returns, Role};

use crate::Expr;

#[derive(Clone, Debug)]
pub struct MpiCall {
    pub op: MpiOp,
    /// As written: `Send`, `getRank`.
    pub name: Name,
    /// `None` where both APIs spell it alike.
    pub library: Option<Library>,
    /// In the order of evaluation; the receiver is first.
    pub args: Vec<(Role, Expr)>,
    pub returns: Returns,
}

impl MpiCall {
    pub fn arg(&self, role: Role) -> Option<&Expr> {
        self.args.iter().find(|(own, _)| *own == role).map(|(_, arg)| arg)
    }
}
