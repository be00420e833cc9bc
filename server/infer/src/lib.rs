//! Infers futures from Java, in two stages that meet in a [`skeleton`].
//!
//! `extract` follows objects, calls and libraries, and leaves a program over plain variables.
//! `distil` slices that program down to what steers communication, and turns it into process terms.

pub mod extract;
pub mod skeleton;
mod write;

use std::sync::Arc;

use portent_futures::{Budget, Definitions, Model, Process, Span, Undecided};
use portent_java::{MethodId, Program};

pub use self::write::{Annotations, TextEdit, annotate};

#[derive(Clone, Debug)]
pub struct InferredModel {
    /// It has no `requires` or `sizes`.
    pub model: Model,
    /// The methods whose declared futures may stand in it for their bodies.
    pub relies_on: Vec<MethodId>,
}

/// What one method communicates, in the form that people read: without checks, `finalize` and uses of buffers.
#[derive(Clone, Debug)]
pub struct InferredFutures {
    /// The inferred processes that `future` and `remaining` call.
    pub definitions: Arc<Definitions>,
    pub future: Process,
    /// What is left of the method just before each of its statements, in the order of the text.
    pub remaining: Vec<(Span, Process)>,
}

/// The model that stands for running `main` on every rank.
pub fn infer_model(program: &Program, main: MethodId, _budget: &Budget) -> Result<InferredModel, Undecided> {
    Err(not_inferred(program, main))
}

/// The future of any method, over its own parameters and fields.
pub fn infer_futures(program: &Program, method: MethodId, _budget: &Budget) -> Result<InferredFutures, Undecided> {
    Err(not_inferred(program, method))
}

fn not_inferred(program: &Program, method: MethodId) -> Undecided {
    Undecided { span: program.method(method).name_span, reason: "it has no declared future".to_owned() }
}
