//! The model checker: `size` copies of a future, run against every behaviour that MPI allows its network.
//!
//! `program` compiles a model to flat code, `data` evaluates its expressions, `machine` gives its moves, `search` visits
//! its states, and `report` replays and explains what that finds.
//!
//! Invariant: nothing here knows Java's syntax, Z3, LSP or tokio.

mod data;
mod exploration;
mod machine;
mod options;
mod program;
mod relocation;
mod report;
mod search;
mod thresholds;
mod trace;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use portent_futures::{Budget, Model, Undecided, Value};

use data::{Evaluator, Frame};
pub use exploration::{
    Abstraction, Exploration, Fault, Gravity, Guess, Limit, Match, Mention, Parting, PropertyStatus, PropertyVerdict,
};
pub use options::{Options, Progress, ProgressCallback, Reductions};
use program::Program;
pub use thresholds::MAX_SIZE;
pub use trace::{Choice, ChoiceKind, Inspection, LocalStep, PendingMessage, Step, StepKind, Trace, Variable, WaitEdge};

/// A model, ready to be explored at any size. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Compiled {
    program: Arc<Program>,
    fingerprint: u128,
}

/// Never fails: what cannot be compiled makes the runs that reach it undecided.
pub fn compile(model: &Model) -> Compiled {
    let program = program::lower(model);
    // The model's own fingerprint does not see which of its terms share a place, or how many calls an action has.
    let mut layout = DefaultHasher::new();
    program.text.hash(&mut layout);
    Compiled { fingerprint: model.fingerprint() ^ u128::from(layout.finish()), program: Arc::new(program) }
}

/// Checks one size. The result depends only on the arguments, unless a budget runs out.
pub fn explore(compiled: &Compiled, size: u32, options: &Options) -> Exploration {
    let program = &compiled.program;
    if !(1..=MAX_SIZE).contains(&size) {
        let reason = format!("the model checker takes 1 to {MAX_SIZE} ranks");
        let undecided = vec![Undecided { span: program.place(program.text.place), reason }];
        return Exploration { size, undecided, ..Exploration::default() };
    }
    report::summarise(program, size, search::search_all_inputs(program, size, options))
}

impl Compiled {
    /// Whether the model's `requires` clauses allow this size. One that cannot be evaluated excludes nothing.
    pub fn admits(&self, size: u32) -> bool {
        let budget = Budget::default();
        let mut evaluator = Evaluator::new(&self.program, size.min(MAX_SIZE), &budget);
        let mut holds = |condition| !matches!(evaluator.value(condition, &Frame::new(&[], 0)), Ok(Value::Bool(false)));
        self.program.text.requires.iter().all(&mut holds)
    }

    /// Equal for models that differ only in where their text stands.
    pub fn fingerprint(&self) -> u128 {
        self.fingerprint
    }
}
