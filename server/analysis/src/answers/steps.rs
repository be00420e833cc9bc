//! The steps of a run, in the terms of the user's code.

use portent_explore::Step;
use portent_futures::{FileId, Span};

use crate::Snapshot;
use crate::stacks::outside_wrappers;

impl Snapshot {
    /// The call by which a reader knows the step: its MPI call, or else the call of the wrapper around that.
    pub fn place_of(&self, step: &Step) -> Span {
        let stack = Vec::from_iter(step.stack());
        stack[outside_wrappers(self.program(), &stack)]
    }

    /// `Ring.pass`, for a place in that method.
    pub fn method_name_at(&self, place: Span) -> Option<String> {
        let program = self.program();
        Some(program.qualified_name(program.method_at(place.file, place.start)?))
    }

    /// Whether the model whose name is at `model` is in `file`, or may run its code while it has no model of its own.
    pub fn is_model_for(&self, file: FileId, model: Span) -> bool {
        let program = self.program();
        let runs_it = || {
            let entry = self.subjects_in(model.file).iter().find(|own| own.span == model).and_then(|own| own.entry());
            program.may_run(Vec::from_iter(entry)).into_iter().any(|method| program.method(method).span.file == file)
        };
        model.file == file
            || (self.subjects_in(file).is_empty() && program.files_named_from(model.file).contains(&file) && runs_it())
    }
}
