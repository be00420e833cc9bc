//! The page that `--report` writes: the verdicts, their assumptions, each counterexample, and a sample run of each model that has none.

use portent_analysis::explore::Trace;
use portent_analysis::{ModelVerdict, Report, Status};
use portent_futures::{Budget, Severity};

use crate::chart::{self, Run};
use crate::cli::sources::Sources;

pub(in crate::cli) fn html(report: &Report, sources: &Sources, budget: &Budget) -> String {
    let counterexamples = report.models.iter().flat_map(|model| {
        let problems = report.findings_of(model).filter(|diagnostic| diagnostic.finding.severity > Severity::Info);
        problems.filter_map(move |own| Some(Run::counterexample(model, &own.finding, own.trace.as_deref()?)))
    });
    let clean = report.models.iter().filter(|model| model.status >= Status::Checked);
    let samples: Vec<(&ModelVerdict, Trace)> =
        clean.filter_map(|model| Some((model, sources.snapshot.sample_run(model.span, None, budget).ok()?))).collect();
    let samples = samples.iter().map(|(model, trace)| Run::sample(model, trace));
    chart::report_page(&sources.snapshot, &counterexamples.chain(samples).collect::<Vec<_>>(), report)
}
