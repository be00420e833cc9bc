//! The Java front end: parsing, names and types, the table of both MPI APIs, and lowering to small method bodies.
//!
//! Invariant: no tree-sitter type leaves this crate.

mod body;
mod contract;
mod declarations;
mod mpi_call;

pub use body::{Body, Call, Catch, Expr, ExprKind, External, Label, Lambda, Local, LocalId, Loop, Stmt, StmtKind};
pub use contract::{Clause, Contract, Resource, Spec};
pub use declarations::{Class, ClassId, ClassKind, Field, FieldId, JavaType, Method, MethodId, MethodKind, Primitive};
pub use mpi_call::{MpiCall, MpiConstant, MpiOp, Returns, Role};
