//! The names that the user gave to numbers.

use portent_futures::{Meaning, Span, is_identifier};
use portent_java::{Expr, ExprKind, Part, StmtKind};
use portent_mpi::Role;

use crate::Snapshot;
use crate::stacks::choice_of;

impl Snapshot {
    /// The constant or variable that the MPI call at the top of `stack` is given as a tag, if it has this value.
    pub fn tag_name(&self, stack: &[Span], value: i64) -> Option<&str> {
        let tags =
            [Role::SendTag, Role::RecvTag].into_iter().flat_map(|role| choice_of(self.program(), stack, &[role]).1);
        tags.into_iter().find_map(|tag| self.constant_name(tag.span, value).or_else(|| self.variable_name(tag, value)))
    }

    /// The name of a local variable, if it is declared with this value.
    fn variable_name(&self, variable: &Expr, value: i64) -> Option<&str> {
        let (program, &ExprKind::Local(local)) = (self.program(), &variable.kind) else { return None };
        let body = program.body(program.method_at(variable.span.file, variable.span.start)?)?;
        let declares_it = |statement: &StmtKind| matches!(statement, StmtKind::Declare(own, Some(Expr { kind: ExprKind::Int(initial), .. })) if (*own, *initial) == (local, value));
        Part::Stmt(&body.block).any_statement(declares_it).then(|| &*body.locals[local.0 as usize].name)
    }

    /// The text at `span`, if that is the name of a constant with this value.
    pub(super) fn constant_name(&self, span: Span, value: i64) -> Option<&str> {
        let text = Some(self.program().text(span)).filter(|text| text.split('.').all(is_identifier))?;
        let meaning = portent_futures::Host::scope(self.program(), span).lookup(text)?;
        matches!(meaning, Meaning::Constant(constant) if constant.as_int() == Some(value)).then_some(text)
    }
}
