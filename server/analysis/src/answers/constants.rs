//! The names that the user gave to numbers.

use portent_futures::{Meaning, Span, is_identifier};
use portent_mpi::Role;

use crate::Snapshot;
use crate::stacks::choice_of;

impl Snapshot {
    /// The constant that the MPI call at the top of `stack` is given as a tag, if it has this value.
    pub fn tag_name(&self, stack: &[Span], value: i64) -> Option<&str> {
        let tags =
            [Role::SendTag, Role::RecvTag].into_iter().flat_map(|role| choice_of(self.program(), stack, &[role]).1);
        tags.into_iter().find_map(|tag| self.constant_name(tag.span, value))
    }

    /// The text at `span`, if that is the name of a constant with this value.
    pub(super) fn constant_name(&self, span: Span, value: i64) -> Option<&str> {
        let text = Some(self.program().text(span)).filter(|text| text.split('.').all(is_identifier))?;
        let meaning = portent_futures::Host::scope(self.program(), span).lookup(text)?;
        matches!(meaning, Meaning::Constant(constant) if constant.as_int() == Some(value)).then_some(text)
    }
}
