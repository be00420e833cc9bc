//! The page that `--report` writes: the assumptions, each counterexample, and a sample run of each model that has none.

use portent_analysis::explore::Trace;
use portent_analysis::{ModelVerdict, Report, Status};
use portent_futures::{Budget, Severity};

use crate::chart::{self, Run};
use crate::cli::sources::Sources;

pub(in crate::cli) fn html(report: &Report, sources: &Sources, budget: &Budget) -> String {
    let problems = report.diagnostics.iter().filter(|diagnostic| diagnostic.finding.severity > Severity::Info);
    let counterexamples = problems.filter_map(|diagnostic| {
        Some(Run::counterexample(diagnostic.model.as_ref()?, &diagnostic.finding, diagnostic.trace.as_deref()?))
    });
    let clean = report.models.iter().filter(|model| model.status >= Status::Checked);
    let samples: Vec<(&ModelVerdict, Trace)> =
        clean.filter_map(|model| Some((model, sources.snapshot.sample_run(model.span, None, budget).ok()?))).collect();
    let samples = samples.iter().map(|(model, trace)| Run::sample(model, trace));
    chart::report_page(&sources.snapshot, &counterexamples.chain(samples).collect::<Vec<_>>(), report)
}
