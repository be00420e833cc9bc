//! The Java front end: parsing, names and types, the table of both MPI APIs, and lowering to small method bodies.
//!
//! Invariant: no tree-sitter type leaves this crate.

mod annotations;
mod body;
mod contract;
mod declarations;
mod encoding;
mod jdk;
mod lower;
mod mpi_call;
mod mpi_table;
mod outline;
mod program;
mod relocate;
pub mod scalars;
mod source_file;
mod syntax;
mod thresholds;
mod types;
mod variables;
mod visit;

pub use annotations::ModelBlock;
pub use body::{Body, Call, Catch, Expr, ExprKind, External, Label, Lambda, Local, LocalId, Loop, Stmt, StmtKind};
pub use contract::{Clause, Contract, Resource, Spec};
pub use declarations::{Class, ClassId, ClassKind, Field, FieldId, JavaType, Method, MethodId, MethodKind, Primitive};
pub use encoding::{Encoding, decode, encode};
pub use jdk::{
    Agreement, Behaviour, Channel, Input, Positions, Waits, has_class as is_jdk_class, has_member, is_function_class,
};
pub use mpi_call::MpiCall;
pub use mpi_table::{MpiSignature, mpi_operation, mpi_signatures};
pub use program::{Effects, Handler, Neighbours, Program};
pub use source_file::SourceFile;
pub use syntax::{Token, TokenKind, scan};
pub use thresholds::{MAX_FILE_BYTES, MAX_NESTING};
pub use variables::Variable;
pub use visit::Part;

/// Runs a step of a recursion, on a new piece of stack if the caller's is nearly used up.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 4 << 20, step)
}
