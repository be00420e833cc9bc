//! What exploring one size found.

use portent_futures::{Assumptions, Code, Expr, Ident, Interrupt, Slot, Span, Undecided};

use crate::Trace;

#[derive(Clone, Debug, Default)]
pub struct Exploration {
    pub size: u32,
    /// The gravest first. There is at most one hang and one crash.
    pub faults: Vec<Fault>,
    /// Reached `unknown` terms, and whatever else a run could not get past.
    pub undecided: Vec<Undecided>,
    /// Why the search stopped before it had seen everything. Finding a hang or a crash is no such reason.
    pub limit: Option<Limit>,
    /// What a clean result is relative to.
    pub assumptions: Assumptions,
    /// The bounds left out so many guesses that a fault which another size showed may lie among them.
    pub is_narrowed: bool,
    /// The model's properties and then its invariants, in order.
    pub properties: Vec<PropertyVerdict>,
    /// The send and receive calls that met, in order of place.
    pub matches: Vec<Match>,
    /// The abstract search that stood for the exact one, for some input.
    pub abstraction: Option<Abstraction>,
    /// The program refused this size: in every run no rank communicated, or one stopped or aborted before `finalize`.
    pub turned_away: bool,
    /// Set by a caller in place of `turned_away`, if the runs did their work before they were stopped.
    pub is_cut_off: bool,
    /// One run, if [`crate::Options::sample_run`] asked for it and there is no hang or crash.
    pub sample: Option<Trace>,
    /// States that were stored. A run without choices stores only its first.
    pub states: u64,
    /// MPI calls that were executed, over all runs.
    pub steps: u64,
    /// Elements of the sequences that were built, as a measure of the work on arrays.
    pub elements: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abstraction {
    /// Of all but the latest guesses about untracked data.
    Forgetting,
    /// Of counters, to their signs.
    Widening,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub code: Code,
    pub gravity: Gravity,
    /// Whole sentences: problem, consequence and remedy. It does not name the size.
    pub message: String,
    /// The call at which it shows.
    pub span: Span,
    /// The call most to blame, which is mostly the same.
    pub blamed: Mention,
    pub related: Vec<Mention>,
    pub parting: Option<Parting>,
    /// The branch on untracked data that the trace rests on. The fault is certain if there is none.
    pub assumed: Option<Guess>,
    /// A sentence that says so, when the fault is the library's own and the standard allows the program.
    pub library_cause: Option<String>,
    pub trace: Trace,
}

/// What a run assumes about untracked data.
#[derive(Clone, Debug)]
pub struct Guess {
    pub span: Span,
    pub rank: u32,
    /// The data: "`Math.random()`".
    pub origin: String,
    /// If it decides a branch, the condition as in [`crate::LocalStep::Test`], and whether it is taken to hold.
    pub test: Option<(Option<Expr>, bool)>,
}

/// A place that a fault speaks of, with the way by which the run came there.
#[derive(Clone, Debug)]
pub struct Mention {
    pub span: Span,
    /// The innermost first.
    pub callers: Vec<Span>,
    /// A phrase: "rank 1 sends with tag 10 here".
    pub message: String,
    /// The argument that is at odds with another call.
    pub suspect: Option<Slot>,
}

/// The branch that kept one rank from a call which another rank needs it to make.
#[derive(Clone, Debug)]
pub struct Parting {
    pub rank: u32,
    pub other: u32,
    pub branch: Mention,
    /// Its message is the name of the call, between backticks.
    pub missed: Mention,
}

/// The mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gravity {
    /// Worth knowing, such as a message race.
    Remark,
    /// Erroneous, but it usually runs.
    Sloppy,
    /// A claim, assertion or property is false.
    Violation,
    Crash,
    Hang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Interrupted(Interrupt),
    States,
    Memory,
}

#[derive(Clone, Debug)]
pub struct PropertyVerdict {
    pub name: Ident,
    pub status: PropertyStatus,
    /// Whether any run met its pattern, whatever its `where` said.
    pub occurred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyStatus {
    Holds,
    /// One of the faults says how.
    Violated,
    /// The search ended early, at a fault or a limit.
    Unknown,
}

/// The Java calls, or else the actions' own text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    pub send: Span,
    pub receive: Span,
}

impl Exploration {
    /// Whether the verdict is final: a hang or crash was found, or every run was followed to its end.
    pub fn is_decided(&self) -> bool {
        self.faults.iter().any(|fault| fault.gravity >= Gravity::Crash)
            || (self.limit.is_none() && self.undecided.is_empty())
    }
}

impl Fault {
    pub fn is_certain(&self) -> bool {
        self.assumed.is_none()
    }
}
