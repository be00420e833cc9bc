//! What a clean verdict took on trust in one program.
//!
//! Invariant: no layer discards a check or a path without either calling [`Assumptions::record`] or giving up with an
//! [`crate::Undecided`]. What holds of every program is not recorded: docs/assumptions.md lists that.

use std::collections::BTreeSet;

use crate::{MapSpans, Span, named_enum};

named_enum! {
    /// The stable name of a kind of assumption.
    pub enum AssumptionKind {
        /// A check on the count, type, buffer or handle of an MPI call was left out.
        ValidArguments = "valid-arguments",
        /// A use of a buffer was not compared with the requests that may be pending on it.
        FreeBuffer = "free-buffer",
        /// A loop or a recursion was not followed to its end.
        LoopEnds = "loop-ends",
        /// A rank waits for one of its own threads, or for something else outside MPI.
        WaitEnds = "wait-ends",
        /// The search left out some runs, such as those with more rounds or more pending messages.
        BoundedSearch = "bounded-search",
        /// A few outcomes stand for all that the platform may choose.
        SampledChoice = "sampled-choice",
        /// Code without source is taken to make no MPI call.
        SilentLibrary = "silent-library",
        /// Code that was not followed is taken to give all ranks the same result.
        RanksAgree = "ranks-agree",
        /// An exception that would change what a rank communicates is taken not to happen.
        NoException = "no-exception",
        /// Code that was not followed is taken to change nothing that steers communication.
        NoSideEffect = "no-side-effect",
        /// A value is taken to lie in the range where Portent's arithmetic is Java's.
        InRange = "in-range",
        /// The user wrote it: an `assume` clause, or an assertion or a precondition on data that is not tracked.
        Stated = "stated",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Assumption {
    pub span: Span,
    pub kind: AssumptionKind,
    /// A clause that reads well after "Portent assumed that", in the user's names and with code between backticks:
    /// "`Options.parse` gives all ranks the same result".
    pub message: String,
}

/// A formula about the untracked values behind an assumption. The assumption is needless if all its obligations are
/// valid. The variables have their types in their names, as [`crate::terms::symbol_name`] writes them.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub assumption: Assumption,
    pub premises: Vec<crate::Expr>,
    pub goal: crate::Expr,
}

/// Without repeats, in order of place.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Assumptions(BTreeSet<Assumption>);

impl Assumption {
    pub fn new(kind: AssumptionKind, span: Span, message: impl Into<String>) -> Assumption {
        Assumption { span, kind, message: message.into() }
    }
}

impl AssumptionKind {
    /// Whether it limits the runs that were looked at, so that nothing is proved for every size.
    pub fn is_bound(self) -> bool {
        matches!(self, AssumptionKind::BoundedSearch | AssumptionKind::SampledChoice)
    }
}

impl Assumptions {
    pub fn record(&mut self, assumption: Assumption) {
        self.0.insert(assumption);
    }

    pub fn include(&mut self, others: &Assumptions) {
        self.0.extend(others.iter().cloned());
    }

    pub fn contains(&self, assumption: &Assumption) -> bool {
        self.0.contains(assumption)
    }

    pub fn remove(&mut self, assumption: &Assumption) {
        self.0.remove(assumption);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Assumption> {
        self.0.iter()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl MapSpans for Assumptions {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.0 = std::mem::take(&mut self.0).into_iter().map(|own| Assumption { span: map(own.span), ..own }).collect();
    }
}
