//! The page that `--report` writes: each counterexample, and then a sample run of each model that has none.

use portent_analysis::explore::Trace;
use portent_analysis::{ModelVerdict, Report, Status, count};
use portent_futures::{Budget, Severity};

use crate::chart::{self, Run};
use crate::cli::sources::Sources;

pub(in crate::cli) fn html(report: &Report, sources: &Sources, budget: &Budget) -> String {
    let ranks = |trace: &Trace| count(trace.size as usize, "rank");
    let problems = report.diagnostics.iter().filter(|diagnostic| diagnostic.finding.severity > Severity::Info);
    let counterexamples = problems.filter_map(|diagnostic| {
        let (trace, finding) = (diagnostic.trace.as_deref()?, &diagnostic.finding);
        let title = format!("{}: {} with {}", diagnostic.model.as_ref()?, finding.code, ranks(trace));
        Some(Run { title, message: finding.message.clone(), trace })
    });
    let clean = report.models.iter().filter(|model| model.status >= Status::Checked);
    let samples: Vec<(&ModelVerdict, Trace)> =
        clean.filter_map(|model| Some((model, sources.snapshot.sample_run(model.span, None, budget).ok()?))).collect();
    let samples = samples.iter().map(|(model, trace)| Run {
        title: format!("{}: a sample run with {}", model.name, ranks(trace)),
        message: format!("{}.", model.summary),
        trace,
    });
    chart::report_page(&sources.snapshot, &counterexamples.chain(samples).collect::<Vec<_>>())
}
