//! The outcome of a check.

use std::sync::Arc;

use portent_explore::{Match, Trace};
use portent_futures::{Finding, Related, Severity, Span, named_enum};

/// Everything that is known of one snapshot. Each list is in order of path, then place.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// The methods that have contracts.
    pub methods: Vec<MethodVerdict>,
    /// Each `main` that uses MPI, and each `model` block.
    pub models: Vec<ModelVerdict>,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub finding: Finding,
    /// The name of the model whose check found it.
    pub model: Option<String>,
    /// The smallest size at which it shows.
    pub size: Option<u32>,
    /// The counterexample.
    pub trace: Option<Arc<Trace>>,
}

named_enum! {
    /// How much is established, the worst first.
    pub enum Status {
        Failed = "failed",
        Unknown = "unknown",
        // A model that the request left out.
        Pending = "pending",
        Checked = "checked",
        Proved = "proved",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodVerdict {
    /// `Class.method`
    pub name: String,
    /// The method's name.
    pub span: Span,
    pub contract: Span,
    pub status: Status,
    /// One short line: "Contract proved".
    pub summary: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelVerdict {
    /// `Class.main`, or the name of the block. Two files may each have a model of one name.
    pub name: String,
    /// The name of the `main` or block.
    pub span: Span,
    /// The whole `main` or block.
    pub extent: Span,
    pub status: Status,
    /// One short line: "Checked for 2 to 6 ranks".
    pub summary: String,
    /// The sizes whose search came to a verdict, good or bad.
    pub sizes: Vec<u32>,
    pub states: u64,
    /// What a clean verdict is relative to, as phrases.
    pub bounds: Vec<String>,
    pub properties: Vec<PropertyVerdict>,
    /// The proof for every size, a line a phase. If the status is not `Proved`, the last line says what is missing.
    pub argument: Vec<Related>,
    /// The sends and receives that met at any of `sizes`.
    pub matches: Vec<Match>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyVerdict {
    pub name: String,
    /// The property's name.
    pub span: Span,
    pub status: Status,
    /// One short line: "Holds for 2 to 5 ranks".
    pub summary: String,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.finding.severity == severity).count()
    }
}

impl From<Finding> for Diagnostic {
    fn from(finding: Finding) -> Diagnostic {
        Diagnostic { finding, model: None, size: None, trace: None }
    }
}
