//! What an attempt to prove a model for every size comes to.

use portent_futures::{Assumptions, Interrupt, Name, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// For every permitted size from 2, no run hangs, leaks, misuses a call or breaks a claim or an `assert`.
    Proved(Proof),
    /// Nothing is claimed: the model stays as the bounded check left it.
    Unproved(Gap),
    /// Never cached.
    Interrupted(Interrupt),
}

impl Outcome {
    /// The sizes that are worth exploring.
    pub fn suspected_sizes(&self) -> &[u32] {
        match self {
            Outcome::Proved(Proof { sizes, .. }) | Outcome::Unproved(Gap { sizes, .. }) => sizes,
            Outcome::Interrupted(_) => &[],
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// In the order in which they run. A loop is followed by the phases of its body.
    pub phases: Vec<Phase>,
    /// The model's properties and invariants that hold for every size too. The others keep their bounded status.
    pub properties: Vec<Name>,
    /// A few sizes at which one of the others may fail.
    pub sizes: Vec<u32>,
    pub assumptions: Assumptions,
}

/// A stretch of the run that leaves no message pending.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    /// Its first call.
    pub span: Span,
    /// How many loop phases it is inside.
    pub depth: usize,
    /// One line of plain text, with code between backticks, that says why it cannot hang.
    pub argument: String,
}

/// The phase that was not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub span: Span,
    /// A clause of plain text, with code between backticks, that reads well after "Not proved for every size: ".
    pub reason: String,
    /// A sentence that says what the user could state to close the gap.
    pub advice: Option<String>,
    /// A few sizes at which a fault may show, the likeliest first. They may include sizes that were explored already.
    pub sizes: Vec<u32>,
}
