//! What Portent tells its user.

use crate::{Span, named_enum};

named_enum! {
    /// The stable name of a kind of finding.
    pub enum Code {
        Syntax = "syntax",
        UnknownName = "unknown-name",
        Type = "type",
        UnguardedRecursion = "unguarded-recursion",
        FutureMismatch = "future-mismatch",
        FutureUnfinished = "future-unfinished",
        Precondition = "precondition",
        Postcondition = "postcondition",
        Invariant = "invariant",
        Assertion = "assertion",
        Permission = "permission",
        Deadlock = "deadlock",
        BufferingDeadlock = "buffering-deadlock",
        CollectiveMismatch = "collective-mismatch",
        InvalidRank = "invalid-rank",
        InvalidArgument = "invalid-argument",
        TypeMismatch = "type-mismatch",
        Truncation = "truncation",
        ReadySend = "ready-send",
        Lifecycle = "lifecycle",
        Exception = "exception",
        UnreceivedMessage = "unreceived-message",
        RequestLeak = "request-leak",
        ResourceLeak = "resource-leak",
        BufferInUse = "buffer-in-use",
        Epoch = "epoch",
        WindowRace = "window-race",
        PayloadMismatch = "payload-mismatch",
        Property = "property",
        Livelock = "livelock",
        MessageRace = "message-race",
        Undecided = "undecided",
    }
}

named_enum! {
    /// How bad a finding is, the mildest first.
    pub enum Severity {
        Info = "info",
        Warning = "warning",
        Error = "error",
    }
}

/// A problem at a place. Text in `message` is plain, with code between backticks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    /// False when it rests on a choice that stands for data which Portent does not track.
    pub certain: bool,
    pub message: String,
    pub span: Span,
    pub related: Vec<Related>,
}

/// A second place that explains a finding.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Related {
    pub span: Span,
    pub message: String,
}

/// Why, and where, no verdict was reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Undecided {
    pub span: Span,
    pub reason: String,
}

impl Finding {
    pub fn new(severity: Severity, code: Code, span: Span, message: impl Into<String>) -> Finding {
        Finding { code, severity, certain: true, message: message.into(), span, related: Vec::new() }
    }

    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Finding {
        Finding::new(Severity::Error, code, span, message)
    }

    #[must_use]
    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Finding {
        self.related.push(Related { span, message: message.into() });
        self
    }
}
