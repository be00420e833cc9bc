//! What `check` and `run` do before their work and after it.

use std::path::Path;

use portent_analysis::{Report, describe_io_error};
use portent_futures::{Budget, Severity};

use super::arguments::{Format, Output};
use super::sources::Sources;
use super::{CommandResult, Outcome, output, terminal};

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

pub(super) fn prepare(arguments: &Output, budget: &Budget) -> Result<(), String> {
    cancel_on_ctrl_c(budget.clone());
    arguments.report.as_deref().map_or(Ok(()), check_report_path)
}

pub(super) fn finish(report: &Report, sources: &Sources, arguments: &Output, budget: &Budget) -> CommandResult {
    let outcome = outcome(report, sources);
    let omits_silenced = arguments.omit_silenced && arguments.format != Format::Text;
    let report = if omits_silenced { &Report { silenced: Vec::new(), ..report.clone() } } else { report };
    terminal::print(&match arguments.format {
        Format::Text => output::text(report, sources, outcome, arguments.verbose),
        Format::Json => output::json(report, sources),
        Format::Sarif => output::sarif(report, sources),
    })?;
    if let Some(path) = &arguments.report {
        let page = output::html(report, sources, budget);
        std::fs::write(path, page)
            .map_err(|error| format!("cannot write {}: {}", path.display(), describe_io_error(&error)))?;
    }
    Ok(outcome)
}

/// The first Ctrl-C ends the work, whose results so far are printed. The second ends the process.
fn cancel_on_ctrl_c(budget: Budget) {
    let handler = move || if budget.is_cancelled() { std::process::exit(INTERRUPTED) } else { budget.cancel() };
    if let Err(error) = ctrlc::set_handler(handler) {
        terminal::warning(&format!("Ctrl-C will not print partial results: {error}"));
    }
}

/// Fails before a long check rather than after it. `--report A.java B.java` must not overwrite `A.java`.
fn check_report_path(path: &Path) -> Result<(), String> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let problem = if !path
        .extension()
        .is_some_and(|extension| ["html", "htm"].iter().any(|html| extension.eq_ignore_ascii_case(html)))
    {
        "its name must end in .html"
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(format!("cannot write the report to {}: {problem}", path.display()))
}

fn outcome(report: &Report, sources: &Sources) -> Outcome {
    if report.count(Severity::Error) + report.count(Severity::Warning) > 0 {
        Outcome::Faulty
    } else if report.is_undecided() || !sources.skipped.is_empty() {
        Outcome::Undecided
    } else {
        Outcome::Clean
    }
}
