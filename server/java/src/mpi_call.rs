//! A call of either MPI API, with its arguments named by role.

use portent_futures::{Datatype, ExprKind, Library, Name};
use portent_mpi::{MpiOp, Returns, Role};

use crate::{Expr, JavaType, Primitive};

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
    /// See [`crate::MpiSignature::is_only_inferred`].
    pub is_only_inferred: bool,
}

impl MpiCall {
    pub fn arg(&self, role: Role) -> Option<&Expr> {
        self.args.iter().find(|(own, _)| *own == role).map(|(_, arg)| arg)
    }
}

impl JavaType {
    /// The datatype for elements of this type.
    pub fn datatype(&self) -> Datatype {
        let JavaType::Primitive(own) = self else { return Datatype::Object };
        Datatype::from_name(&own.name().to_uppercase()).unwrap_or(Datatype::Object)
    }

    /// The primitive type that a datatype stands for, if it is written out and stands for one.
    pub fn of_datatype(datatype: &portent_futures::Expr) -> JavaType {
        let ExprKind::Datatype(datatype) = *datatype.kind else { return JavaType::Unknown };
        Primitive::from_name(&datatype.name().to_lowercase()).map_or(JavaType::Unknown, JavaType::Primitive)
    }
}
