//! The outcome of a check.

use std::sync::Arc;

use portent_explore::{Match, Trace};
use portent_futures::{
    Assumptions, Code, FileId, Finding, MapSpans, Related, Severity, Span, Undecided, map_spans_through, named_enum,
};

use crate::{Launch, wording};

/// Everything that is known of one snapshot. Each list is in order of path, then place.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// The methods that have contracts.
    pub methods: Vec<MethodVerdict>,
    /// Each `main` that uses MPI, and each `model` block.
    pub models: Vec<ModelVerdict>,
    /// The findings that comments silence. Verdicts still count them.
    pub silenced: Vec<Diagnostic>,
    /// Further models' counterexamples for mistakes that `diagnostics` has already.
    pub repeats: Vec<Diagnostic>,
    /// The files that have a job which has not ended, in no order.
    pub running: Vec<FileId>,
    /// It has only the results that concern open files. Only an interim report can be so, and a whole one follows.
    pub is_partial: bool,
    /// The real runs that were made for it, in their order.
    pub runs: Vec<RealRun>,
}

#[derive(Clone, Debug)]
pub struct RealRun {
    pub model: String,
    pub size: u32,
    pub arguments: Vec<String>,
    pub outcome: RunOutcome,
    /// Whether the inferred future allows each rank's calls, if that was established.
    pub conforms: Option<bool>,
}

named_enum! {
    pub enum RunOutcome {
        Finished = "finished",
        Hung = "hung",
        // Also an exit with a status other than 0.
        Threw = "threw",
        // By the user or by the time limit.
        Stopped = "stopped",
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub finding: Finding,
    /// The MPI call at which it shows, if the finding is at a caller.
    pub call: Option<Span>,
    /// The name of the model whose check found it.
    pub model: Option<String>,
    /// That model's [`ModelVerdict::span`].
    pub model_span: Option<Span>,
    /// The smallest size at which it shows.
    pub size: Option<u32>,
    /// The counterexample.
    pub trace: Option<Arc<Trace>>,
    /// The inputs with which a trial found it, if the program has any.
    pub launch: Option<Arc<Launch>>,
    /// For a hang or a crash: the sentences of its message that say how it comes about.
    pub cause: Option<String>,
    /// Whether a real run reproduced it, if one was made for that.
    pub confirmed: Option<bool>,
    /// It says why something was left unchecked.
    pub is_gap: bool,
    /// It only remarks that nothing calls the method of this name.
    pub unused_method: Option<String>,
    /// It was found in an older text. Only an editor gets such results.
    pub is_stale: bool,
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
    pub status: Status,
    /// One short line: "Contract proved".
    pub summary: String,
    /// What its proof took on trust, if it is proved.
    pub assumptions: Assumptions,
    /// It is the verdict on an older text.
    pub is_stale: bool,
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
    /// Those of `sizes` that the program accepts, and at which it neither hangs nor crashes nor breaks a claim.
    pub fine_sizes: Vec<u32>,
    pub states: u64,
    /// The assumptions that limit which runs were looked at, whatever the status.
    pub bounds: Vec<String>,
    /// What a clean verdict took on trust. Any other has none.
    pub assumptions: Assumptions,
    /// What else a reader of the verdict should know, as sentences.
    pub notes: Vec<String>,
    pub properties: Vec<PropertyVerdict>,
    /// The proof for every size, a line a phase. If the status is not `Proved`, the last line says what is missing.
    pub argument: Vec<Related>,
    /// The sends and receives that met at any of `sizes`.
    pub matches: Vec<Match>,
    /// It is the verdict on an older text.
    pub is_stale: bool,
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

map_spans_through! {
    Report { diagnostics, methods, models, silenced, repeats }
    MethodVerdict { span, assumptions }
    ModelVerdict { span, extent, assumptions, properties, argument, matches }
    PropertyVerdict { span }
}

impl MapSpans for Diagnostic {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.finding.map_spans(map);
        self.call.map_spans(map);
        self.model_span.map_spans(map);
        self.trace.iter_mut().for_each(|trace| Arc::make_mut(trace).map_spans(map));
    }
}

impl Report {
    pub(crate) fn of_model(verdict: ModelVerdict, diagnostics: Vec<Diagnostic>) -> Report {
        Report { models: vec![verdict], diagnostics, ..Report::default() }
    }

    /// Whether every contract and model has a verdict on its present text.
    pub fn is_complete(&self) -> bool {
        self.models.iter().all(|model| model.status != Status::Pending && !model.is_stale)
            && self.methods.iter().all(|method| !method.is_stale)
    }

    /// What the check of this model found, whether or not another model met it too.
    pub fn findings_of(&self, model: &ModelVerdict) -> impl Iterator<Item = &Diagnostic> + use<'_> {
        let span = Some(model.span);
        self.diagnostics.iter().chain(&self.repeats).filter(move |diagnostic| diagnostic.model_span == span)
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.finding.severity == severity).count()
    }

    /// What the clean verdicts took on trust.
    pub fn assumptions(&self) -> Assumptions {
        let mut all = Assumptions::default();
        self.methods.iter().for_each(|method| all.include(&method.assumptions));
        self.models.iter().for_each(|model| all.include(&model.assumptions));
        all
    }

    /// Whether something was left unchecked, other than for a reason that the user has silenced.
    pub fn is_undecided(&self) -> bool {
        let properties = self.models.iter().flat_map(|model| &model.properties).map(|property| property.status);
        let methods = self.methods.iter().map(|method| method.status);
        let mut statuses = self.models.iter().map(|model| model.status).chain(methods).chain(properties);
        self.diagnostics.iter().any(|diagnostic| diagnostic.is_gap)
            || (self.silenced.is_empty() && statuses.any(|status| status == Status::Unknown))
    }
}

impl ModelVerdict {
    /// Whether it is a Java `main`. The name of a `model` block has no dot.
    pub fn is_main(&self) -> bool {
        self.name.ends_with(".main")
    }
}

impl Diagnostic {
    /// Where a comment can silence it.
    pub(crate) fn places(&self) -> impl Iterator<Item = Span> + use<> {
        [self.finding.span].into_iter().chain(self.call)
    }

    /// Whether its counterexample never ends.
    pub fn is_hang(&self) -> bool {
        use Code::{BufferingDeadlock, CollectiveMismatch, Deadlock, Livelock, UnreceivedMessage};
        let code = self.finding.code;
        self.cause.is_some()
            && matches!(code, Deadlock | BufferingDeadlock | CollectiveMismatch | Livelock | UnreceivedMessage)
    }

    /// `consequence` says what has no verdict.
    pub(crate) fn gap(consequence: &str, undecided: &Undecided) -> Diagnostic {
        let message = format!("{consequence}: {}", undecided.reason);
        Diagnostic { is_gap: true, ..Finding::new(Severity::Info, Code::Undecided, undecided.span, message).into() }
    }
}

impl From<Finding> for Diagnostic {
    /// Some layers write whole sentences and others clauses; users get sentences from all.
    fn from(mut finding: Finding) -> Diagnostic {
        finding.message = wording::sentence(&finding.message);
        Diagnostic {
            finding,
            call: None,
            model: None,
            model_span: None,
            size: None,
            trace: None,
            launch: None,
            cause: None,
            confirmed: None,
            is_gap: false,
            unused_method: None,
            is_stale: false,
        }
    }
}
