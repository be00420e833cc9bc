//! What proving one method gives.

use portent_futures::{Assumptions, Expr, Finding, MapSpans, Slot, Span, Undecided, map_spans_through};
use portent_java::MethodId;

#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub status: Status,
    /// Failed obligations, and definite misuses of MPI. `Failed` has at least one; `Proved` has warnings at most.
    pub findings: Vec<Finding>,
    /// What the proof took on trust, apart from the contracts that it relies on.
    pub assumptions: Assumptions,
    /// In the order of the text, for the statements of the method itself.
    pub remaining: Vec<Remaining>,
    pub matches: Vec<Match>,
    /// The name spans of the methods whose contracts were assumed, directly. The method itself is among them if it recurses.
    pub relies_on: Vec<Span>,
    /// The variables of the `sum shared` terms to which its code gives values. Agreement between ranks is proved within
    /// one method, so a model in which two methods decide one of these is not established.
    pub shared_choices: Vec<Span>,
    /// The call of `Finalize`, if the method, or a callee that is read through, makes one.
    pub finalize: Option<Span>,
    /// Z3 crashed or timed out, so this result must not be cached.
    pub is_transient: bool,
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Proved,
    Failed,
    Unknown(Undecided),
}

/// The future that is left just before a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remaining {
    pub statement: Span,
    /// In the futures language, ending in `F`.
    pub future: String,
}

/// A Java call that may perform a declared action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// The span of the action's `Process`.
    pub action: Span,
    pub call: Span,
    /// The call's `Type`, `Count`, `RecvType` and `RecvCount`, where they are terms over `\rank` and `\size` alone.
    /// A slot may be filled in only if all matches of the action agree on it: see [`crate::with_matches`].
    pub details: Vec<(Slot, Expr)>,
    /// Set when `call` is not a Java call but an action of a callee's contract, which has matches of its own.
    pub is_delegated: bool,
}

/// An edit that makes a future say what its code does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// The span of the finding that it answers.
    pub finding: Span,
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

/// What a proof depends on. Equal keys mean equal proofs, up to where their texts stand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependencies {
    pub key: u128,
    /// The texts that the key covers, in an order that equal keys share.
    pub spans: Vec<Span>,
    /// The methods with contracts that it may call.
    pub contracts: Vec<MethodId>,
}

impl Proof {
    /// This proof, which was made under `old`, with its spans where `new` has them. The two have one key.
    #[must_use]
    pub fn moved(&self, old: &Dependencies, new: &Dependencies) -> Proof {
        let mut proof = self.clone();
        if old.spans != new.spans {
            proof.map_spans(&mut |span| {
                let texts = old.spans.iter().zip(&new.spans).find(|(from, _)| from.contains(span));
                let Some((from, to)) = texts else { return span };
                let shift = |offset: u32| offset - from.start + to.start;
                Span { file: to.file, start: shift(span.start), end: shift(span.end) }
            });
        }
        proof
    }
}

map_spans_through! {
    Proof { status, findings, assumptions, remaining, matches, fixes, relies_on, shared_choices, finalize }
    Remaining { statement }
    Match { action, call }
    Fix { finding, span }
}

impl MapSpans for Status {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        if let Status::Unknown(undecided) = self {
            undecided.map_spans(map);
        }
    }
}
