//! The page that `--report` writes.

use portent_analysis::Report;
use portent_futures::Budget;

use crate::cli::sources::Sources;

pub(in crate::cli) fn html(_report: &Report, _sources: &Sources, _budget: &Budget) -> String {
    String::new()
}
