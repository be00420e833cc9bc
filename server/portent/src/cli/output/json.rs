//! The report as JSON. Fields may be added, but never removed or renamed.

use portent_analysis::explore::Step;
use portent_analysis::{Diagnostic, MethodVerdict, ModelVerdict, PropertyVerdict, RealRun, Report};
use portent_futures::{Assumption, Assumptions, Related, Span};
use serde_json::{Map, Value, json};

use crate::cli::sources::Sources;

pub(in crate::cli) fn json(report: &Report, sources: &Sources) -> String {
    let writer = Writer { sources };
    let skipped =
        sources.skipped.iter().map(|error| json!({ "file": sources.name(&error.path), "message": error.message }));
    let mut fields = json!({
        "findings": writer.each(&report.diagnostics, Writer::finding),
        "methods": writer.each(&report.methods, Writer::method),
        "models": writer.each(&report.models, Writer::model),
        "silenced": writer.each(&report.silenced, Writer::finding),
        "skipped": skipped.collect::<Value>(),
    });
    if !report.runs.is_empty() {
        fields["runs"] = writer.each(&report.runs, Writer::run);
    }
    format!("{fields:#}\n")
}

struct Writer<'a> {
    sources: &'a Sources,
}

impl Writer<'_> {
    fn each<T>(&self, items: &[T], write: impl Fn(&Self, &T) -> Value) -> Value {
        items.iter().map(|item| write(self, item)).collect()
    }

    fn finding(&self, diagnostic: &Diagnostic) -> Value {
        let finding = &diagnostic.finding;
        let trace = diagnostic.trace.as_deref();
        let fields = json!({
            "code": finding.code.name(),
            "severity": finding.severity.name(),
            "certain": finding.certain,
            "confirmed": diagnostic.confirmed,
            "message": finding.message,
            "model": diagnostic.model,
            "size": diagnostic.size,
            "related": self.each(&finding.related, Writer::related),
            "inputs": inputs(diagnostic),
            "trace": trace.map(|trace| self.each(&trace.steps, Writer::step)),
            "loopStart": trace.and_then(|trace| trace.loop_start),
        });
        self.placed(finding.span, fields)
    }

    fn related(&self, related: &Related) -> Value {
        self.placed(related.span, json!({ "message": related.message }))
    }

    fn assumptions(&self, assumptions: &Assumptions) -> Value {
        let write =
            |own: &Assumption| self.placed(own.span, json!({ "kind": own.kind.name(), "message": own.message }));
        assumptions.iter().map(write).collect()
    }

    fn step(&self, step: &Step) -> Value {
        let fields = json!({
            "rank": step.rank,
            "thread": (step.thread > 0).then_some(step.thread),
            "action": step.action,
            "blocked": step.blocked,
            "faulty": step.faulty.then_some(true),
            "choice": step.choice.as_ref().map(|choice| &choice.description),
            "callers": (!step.callers.is_empty()).then(|| self.each(&step.callers, Writer::caller)),
        });
        self.placed(step.span, fields)
    }

    fn caller(&self, &call: &Span) -> Value {
        self.placed(call, json!({ "method": self.sources.snapshot.method_name_at(call) }))
    }

    fn method(&self, method: &MethodVerdict) -> Value {
        let fields = json!({
            "name": method.name,
            "status": method.status.name(),
            "summary": method.summary,
            "assumptions": self.assumptions(&method.assumptions),
        });
        self.placed(method.span, fields)
    }

    fn model(&self, model: &ModelVerdict) -> Value {
        let fields = json!({
            "name": model.name,
            "status": model.status.name(),
            "summary": model.summary,
            "sizes": model.sizes,
            "states": model.states,
            "bounds": model.bounds,
            "assumptions": self.assumptions(&model.assumptions),
            "notes": model.notes,
            "properties": self.each(&model.properties, Writer::property),
            "argument": self.each(&model.argument, Writer::related),
        });
        self.placed(model.span, fields)
    }

    fn run(&self, run: &RealRun) -> Value {
        let fields = json!({
            "model": run.model,
            "size": run.size,
            "arguments": run.arguments,
            "outcome": run.outcome.name(),
            "conforms": run.conforms,
        });
        self.placed(Span::NONE, fields)
    }

    fn property(&self, property: &PropertyVerdict) -> Value {
        let fields = json!({ "name": property.name, "status": property.status.name(), "summary": property.summary });
        self.placed(property.span, fields)
    }

    /// The fields that have a value, with the place after the plain ones and before the lists.
    fn placed(&self, span: Span, fields: Value) -> Value {
        let entries = |value| if let Value::Object(fields) = value { fields } else { Map::new() };
        let (lists, plain): (Vec<_>, Vec<_>) = entries(fields).into_iter().partition(|(_, value)| value.is_array());
        let place = entries(json!(self.sources.place(span)));
        plain.into_iter().chain(place).chain(lists).filter(|(_, value)| !value.is_null()).collect()
    }
}

/// Those of a trial, or else those of a `model` block.
fn inputs(diagnostic: &Diagnostic) -> Option<Value> {
    let entries = match (&diagnostic.launch, diagnostic.trace.as_deref()?) {
        (Some(launch), trace) => launch.entries(trace.size),
        (None, trace) => trace.inputs.iter().map(|input| (input.name.clone(), input.value.clone())).collect(),
    };
    (!entries.is_empty()).then(|| entries.into_iter().collect())
}
