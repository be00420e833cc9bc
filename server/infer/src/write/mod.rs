//! Inferred futures as annotations in the user's file.

use portent_futures::{Budget, FileId, Span, Undecided};
use portent_java::{MethodId, Program};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotations {
    /// In the order of the text, and disjoint.
    pub edits: Vec<TextEdit>,
    /// The methods for which nothing is written, each with the reason.
    pub refused: Vec<Undecided>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

/// The annotations that `file` lacks; with `only`, those that this method and its callees lack.
pub fn annotate(program: &Program, file: FileId, only: Option<MethodId>, _budget: &Budget) -> Annotations {
    let methods = only.map_or_else(|| program.methods_in(file), |method| vec![method]);
    let refused = methods
        .into_iter()
        .map(|method| Undecided {
            span: program.method(method).name_span,
            reason: "no contract can be written yet".to_owned(),
        })
        .collect();
    Annotations { edits: Vec::new(), refused }
}
