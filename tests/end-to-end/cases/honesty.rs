//! Ways in which a faulty case must not come out plainly clean.

use std::collections::BTreeSet;

use libtest_mimic::Failed;
use serde_json::Value;

use crate::case::Case;
use crate::expectation::items;

/// With the annotations that `portent infer --write` adds, it has every code of finding that it had without them.
pub fn keeps_its_findings_when_annotated(case: &Case, before: &Value) -> Result<(), Failed> {
    let written = case.portent(&["infer", "--write"]).output()?;
    if !String::from_utf8_lossy(&written.stdout).contains("Annotated") {
        return Ok(());
    }
    let (after, _) = case.check(&[])?;
    let codes = |report: &Value| -> BTreeSet<String> {
        let problems = items(&report["findings"]).filter(|finding| finding["severity"] != "info");
        problems.map(|finding| finding["code"].to_string()).collect()
    };
    if codes(before).is_subset(&codes(&after)) {
        return Ok(());
    }
    Err(format!("once annotated, it lost one of {:?}:\n{after:#}", codes(before)).into())
}

/// With the thresholds very low, it still fails, is `unknown`, or lists an assumption.
pub fn is_not_hidden_by_low_thresholds(case: &Case) -> Result<(), Failed> {
    let (report, exit) = case.check(&[("PORTENT_LOW_THRESHOLDS", "1")])?;
    let assumes = items(&report["models"]).any(|model| items(&model["assumptions"]).next().is_some());
    if report.to_string().contains("a bug of its own") {
        Err(format!("with low thresholds, Portent panics:\n{report:#}").into())
    } else if exit == Some(0) && !assumes && !case.expectation.needs_trial() {
        Err(format!("with low thresholds, it is clean and lists no assumption:\n{report:#}").into())
    } else {
        Ok(())
    }
}
