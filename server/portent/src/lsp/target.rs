//! How commands name models and counterexamples, and which counterexamples the user chose to see.

use std::cmp::Reverse;

use portent_analysis::explore::Trace;
use portent_analysis::{Diagnostic, ModelVerdict, Snapshot};
use portent_futures::{Finding, Severity, Span};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{Command, Url};

use super::view::{View, path_of};

/// The argument of every command. It names by name, not by place, so it outlives an edit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Target {
    /// Without it, the whole workspace.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uri: Option<Url>,
    /// Without it, every model of the file or, if that has none, every model that runs its code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// Among those of the model, from 0. Without it, the one that the lenses show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<usize>,
    /// The counterexample's code. After an edit, a fault of another kind may have its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// The step to open a chart at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// As in the settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sizes: Option<Value>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ask_sizes: bool,
    /// The client shows the list that the command answers with, so the server asks the user nothing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub only_lists: bool,
}

/// The chosen counterexamples, the latest first, and at most one a model.
#[derive(Clone, Debug, Default)]
pub struct Selection(Vec<Target>);

#[derive(Clone, Copy)]
pub struct Counterexample<'a> {
    pub model: &'a ModelVerdict,
    pub index: usize,
    pub finding: &'a Finding,
    pub trace: &'a Trace,
}

impl Target {
    pub fn of(view: &View, model: &ModelVerdict) -> Target {
        let uri = view.location(model.span).map(|location| location.uri);
        Target { uri, model: Some(model.name.clone()), ..Target::default() }
    }

    pub fn covers(&self, snapshot: &Snapshot, model: &ModelVerdict) -> bool {
        match (&self.model, self.uri.as_ref().and_then(|uri| snapshot.document_at(&path_of(uri)))) {
            (None, Some(document)) => snapshot.is_model_for(document.id, model.span),
            _ => self.names(snapshot, &model.name, model.span),
        }
    }

    /// Whether it means the model or method whose `name` stands at `span`.
    pub fn names(&self, snapshot: &Snapshot, name: &str, span: Span) -> bool {
        let is_in = |uri| snapshot.document(span.file).is_some_and(|document| document.is_at(&path_of(uri)));
        self.model.as_ref().is_none_or(|own| own == name) && self.uri.as_ref().is_none_or(is_in)
    }

    pub fn models<'a>(&self, view: &'a View) -> impl Iterator<Item = &'a ModelVerdict> {
        view.report.models.iter().filter(|model| self.covers(&view.snapshot, model))
    }

    pub fn find_counterexample<'a>(&self, view: &'a View) -> Option<Counterexample<'a>> {
        self.models(view).find_map(|model| {
            let all = counterexamples(view, model);
            let any = all.first().copied().filter(|_| self.counterexample.is_none());
            self.named_among(&all).or_else(|| view.selection.shown(view, model)).or(any)
        })
    }

    pub fn command(&self, command: &str, title: impl Into<String>) -> Command {
        Command::new(title.into(), command.to_owned(), Some(vec![json!(self)]))
    }

    fn named_among<'a>(&self, all: &[Counterexample<'a>]) -> Option<Counterexample<'a>> {
        let named = *all.get(self.counterexample?)?;
        self.code.as_ref().is_none_or(|code| *code == named.finding.code.to_string()).then_some(named)
    }
}

impl Selection {
    pub fn choose(&mut self, target: Target) {
        self.0.retain(|own| (&own.uri, &own.model) != (&target.uri, &target.model));
        self.0.insert(0, target);
    }

    /// 0 for the model that was chosen from last.
    pub fn precedence(&self, view: &View, model: &ModelVerdict) -> usize {
        self.0.iter().position(|target| target.covers(&view.snapshot, model)).unwrap_or(usize::MAX)
    }

    /// The chosen counterexample, or else the worst. A run that is only for information must be asked for.
    pub fn shown<'a>(&self, view: &'a View, model: &'a ModelVerdict) -> Option<Counterexample<'a>> {
        let all = counterexamples(view, model);
        let chosen = self.0.get(self.precedence(view, model)).and_then(|target| target.named_among(&all));
        chosen.or(all.first().filter(|worst| worst.finding.severity > Severity::Info).copied())
    }
}

impl<'a> Counterexample<'a> {
    pub fn of(view: &'a View, diagnostic: &Diagnostic) -> Option<Counterexample<'a>> {
        diagnostic.trace.as_ref()?;
        let model = view.report.models.iter().find(|model| Some(model.span) == diagnostic.model_span)?;
        counterexamples(view, model).into_iter().find(|own| std::ptr::eq(own.finding, &diagnostic.finding))
    }

    pub fn target(&self, view: &View) -> Target {
        Target {
            counterexample: Some(self.index),
            code: Some(self.finding.code.to_string()),
            ..Target::of(view, self.model)
        }
    }
}

/// The worst first.
pub fn counterexamples<'a>(view: &'a View, model: &'a ModelVerdict) -> Vec<Counterexample<'a>> {
    let own = view.report.findings_of(model);
    let mut traced: Vec<_> = own.filter_map(|own| Some((&own.finding, own.trace.as_deref()?))).collect();
    traced.sort_by_key(|(finding, _)| Reverse(finding.severity));
    traced
        .into_iter()
        .enumerate()
        .map(|(index, (finding, trace))| Counterexample { model, index, finding, trace })
        .collect()
}
