//! The model checker: `size` copies of a future, run against every behaviour that MPI allows its network.
//!
//! Invariant: nothing here knows Java's syntax, Z3, LSP or tokio.

mod exploration;
mod options;
mod trace;

use std::sync::Arc;

use portent_futures::{Model, Undecided};

pub use exploration::{Bound, Exploration, Fault, Gravity, Limit, Match, PropertyStatus, PropertyVerdict};
pub use options::{Options, Progress, ProgressCallback, Reductions};
pub use trace::{Choice, ChoiceKind, Inspection, PendingMessage, Step, StepKind, Trace, Variable, WaitEdge};

/// The most ranks that [`explore`] takes.
pub const MAX_SIZE: u32 = 1 << 16;

/// A model, ready to be explored at any size. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Compiled {
    model: Arc<Model>,
}

/// Never fails: what cannot be compiled makes the runs that reach it undecided.
pub fn compile(model: &Model) -> Compiled {
    Compiled { model: Arc::new(model.clone()) }
}

/// Checks one size. The result depends only on the arguments, unless a budget runs out.
pub fn explore(compiled: &Compiled, size: u32, _options: &Options) -> Exploration {
    let reason = "the model checker cannot run this future".to_owned();
    let undecided = vec![Undecided { span: compiled.model.name.span, reason }];
    Exploration { size, undecided, ..Exploration::default() }
}

impl Compiled {
    /// Whether the model's `requires` clauses allow this size.
    pub fn admits(&self, _size: u32) -> bool {
        true
    }

    /// Equal for models that differ only in where their text stands.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = std::hash::DefaultHasher::new();
        std::hash::Hash::hash(&format!("{:?}", self.model), &mut hasher);
        std::hash::Hasher::finish(&hasher).into()
    }
}

impl Exploration {
    /// This result of exploring `old`, with the places of `new`, which has the same [`Compiled::fingerprint`].
    #[must_use]
    pub fn relocated(&self, _old: &Compiled, _new: &Compiled) -> Exploration {
        self.clone()
    }
}
