//! The names that the user gave to numbers.

use portent_futures::{Meaning, Span, is_identifier};
use portent_java::{ExprKind, Part};
use portent_mpi::Role;

use crate::Snapshot;

impl Snapshot {
    /// The constant that the MPI call at `call` is given as a tag, if it has this value.
    pub fn tag_name(&self, call: Span, value: i64) -> Option<&str> {
        let program = self.program();
        let mut tags = Vec::new();
        Part::Stmt(&program.body(program.method_at(call.file, call.start)?)?.block).for_each_expr(|expr| {
            if let (ExprKind::Mpi(own), true) = (&expr.kind, expr.span == call) {
                tags.extend([Role::SendTag, Role::RecvTag].into_iter().filter_map(|role| Some(own.arg(role)?.span)));
            }
        });
        tags.into_iter().find_map(|tag| self.constant_name(tag, value))
    }

    /// The text at `span`, if that is the name of a constant with this value.
    pub(super) fn constant_name(&self, span: Span, value: i64) -> Option<&str> {
        let text = Some(self.program().text(span)).filter(|text| text.split('.').all(is_identifier))?;
        let meaning = portent_futures::Host::scope(self.program(), span).lookup(text)?;
        matches!(meaning, Meaning::Constant(constant) if constant.as_int() == Some(value)).then_some(text)
    }
}
