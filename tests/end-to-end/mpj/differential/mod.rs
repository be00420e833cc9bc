//! Random programs, run on MPJ Express and checked by Portent, which must agree.
//!
//! `PORTENT_PROGRAMS` sets how many, and `PORTENT_SEED` the first seed. Each program has a seed of its own.

mod generate;
mod phases;

use std::fs;
use std::path::Path;
use std::time::Duration;

use portent_analysis::{Configuration, RunOptions, RunOutcome, Streams, Workspace};
use portent_futures::Budget;

use crate::tools::{Report, in_parallel};
use generate::{Generated, generate};

#[test]
fn portent_agrees_with_mpj_express() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (first, count) = (setting("PORTENT_SEED", 0), setting("PORTENT_PROGRAMS", 80));
    let folder = tempfile::tempdir().unwrap();
    let programs: Vec<Generated> = (first..first + count).map(generate).collect();
    let file = |program: &Generated| folder.path().join(format!("{}.java", program.class));
    programs.iter().for_each(|program| fs::write(file(program), &program.text).unwrap());
    let mut workspace = Workspace::new(Configuration::default());
    workspace.add_root(folder.path());
    let snapshot = workspace.snapshot();
    let models = snapshot.models();
    let spans: Vec<_> = models.iter().map(|model| model.span).collect();
    let runner = snapshot.runner(&spans, &[], &Budget::default()).unwrap();
    let outcomes = in_parallel(&programs, |program| {
        let model = models.iter().find(|model| model.name == format!("{}.main", program.class)).unwrap();
        let options = RunOptions {
            size: program.size as u32,
            arguments: Vec::new(),
            streams: Streams::Hidden(String::new()),
            time_limit: Some(Duration::from_secs(10)),
        };
        compare(program, &file(program), &runner.run(model.span, &options, &Budget::default()).unwrap())
    });

    let endings = [RunOutcome::Finished, RunOutcome::Hung, RunOutcome::Threw];
    let [finished, hung, threw] = endings.map(|ending| outcomes.iter().filter(|(own, _)| *own == ending).count());
    println!("{finished} finished, {hung} hung, {threw} threw");
    let disagreements: Vec<String> = outcomes.into_iter().filter_map(|(_, disagreement)| disagreement).collect();
    assert!(disagreements.is_empty(), "{} disagree:\n{}", disagreements.len(), disagreements.join("\n"));
    assert!(count < 40 || (finished >= 10 && hung >= 10), "the programs are too much alike to show anything");
}

fn compare(program: &Generated, file: &Path, real: &portent_analysis::Report) -> (RunOutcome, Option<String>) {
    let run = &real.runs[0];
    let report = Report::of(file, &["--size", &program.size.to_string()]);
    let is_certain_deadlock =
        report.list("findings").iter().any(|finding| finding["code"] == "deadlock" && finding["certain"] == true);
    let complaint = match (run.outcome, report.exit) {
        _ if run.conforms != Some(true) => Some("the run does not conform to the inferred future"),
        _ if !program.has_fault && !real.diagnostics.is_empty() => {
            Some("the recording of a correct program is faulted")
        }
        (_, exit) if !matches!(exit, Some(0 | 1)) => Some("there is no verdict"),
        (RunOutcome::Hung | RunOutcome::Threw | RunOutcome::Stopped, Some(0)) => {
            Some("a run that fails is called clean")
        }
        (RunOutcome::Hung | RunOutcome::Threw, _) if !program.has_fault => Some("a program meant to be correct fails"),
        (_, Some(1)) if !program.has_fault => Some("a correct program is faulted"),
        (RunOutcome::Finished, _) if is_certain_deadlock && !program.may_escape => {
            Some("a certain deadlock does not hang")
        }
        _ => None,
    };
    let describe = |complaint| {
        let found: Vec<_> = real.diagnostics.iter().map(|own| &own.finding.message).collect();
        let Generated { class, size, text, .. } = program;
        format!("== {class} with {size} ranks: {complaint}\n{text}{:?}\n{found:?}\n{}", run.outcome, report.summary())
    };
    (run.outcome, complaint.map(describe))
}
