//! The project's cases in real runs. Each run must conform to the inferred future, a clean case must not hang, and each
//! certain hang must be reproduced. A quarter of them are run, unless `PORTENT_CASES` is set: to some
//! folders, as in `mpi/,inputs/`, or to nothing for all.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use portent_analysis::{
    Configuration, ModelVerdict, Request, RunOptions, RunOutcome, Runner, Snapshot, Streams, Workspace,
};
use portent_futures::{Budget, Library};

use crate::tools::{in_parallel, java_files, repository};

/// The cases that cannot be run as they are, or whose hang no run can show, each with the reason.
const EXCEPTIONS: &str = include_str!("exceptions.txt");

pub struct Case {
    name: String,
    path: PathBuf,
    /// The words of its first line.
    expectation: Vec<String>,
}

#[test]
fn the_cases_run_on_mpj_express_as_portent_reads_them() {
    run_cases(Library::Mpj);
}

pub fn run_cases(library: Library) {
    let folder = tempfile::tempdir().unwrap();
    let cases = copy_cases(folder.path(), library == Library::OpenMpi);
    let configuration = Configuration {
        all_sizes: Some(false),
        timeout: Some(Duration::from_secs(12)),
        threads: Some(1.try_into().unwrap()),
        ..Configuration::default()
    };
    let mut workspace = Workspace::new(configuration);
    workspace.add_root(folder.path());
    let snapshot = workspace.snapshot();
    let case_of =
        |model: &ModelVerdict| cases.iter().find(|case| snapshot.document(model.span.file).unwrap().is_at(&case.path));
    let mut models = snapshot.models();
    models.retain(|model| snapshot.library_of(model.span) == Some(library));
    let spans: Vec<_> = models.iter().map(|model| model.span).collect();
    let runner = snapshot.runner(&spans, &[], &Budget::default()).unwrap_or_else(|problem| panic!("{problem}"));
    // Some cases write files.
    let runner = runner.in_folder(folder.path().to_owned());

    let results = in_parallel(&models, |model| {
        let case = case_of(model).unwrap();
        let result = if case.expectation[0] == "clean" {
            run(&runner, model, case)
        } else {
            confirm(&snapshot, &runner, model, case)
        };
        (case, result)
    });
    let mut tally = BTreeMap::<&str, usize>::new();
    let mut complaints = Vec::new();
    for (case, result) in results {
        match (result, is_listed(case, "differs")) {
            (Ok(kinds), false) => kinds.into_iter().for_each(|kind| *tally.entry(kind).or_default() += 1),
            (Ok(kinds), true) if kinds.contains(&"stopped") => *tally.entry("excepted").or_default() += 1,
            (Ok(_), true) => complaints.push(format!("{} need not be in exceptions.txt", case.name)),
            (Err(_), true) => *tally.entry("excepted").or_default() += 1,
            (Err(complaint), false) => complaints.push(format!("{}: {complaint}", case.name)),
        }
    }
    println!("{tally:?}");
    assert!(complaints.is_empty(), "{} cases:\n{}", complaints.len(), complaints.join("\n"));
    assert!(tally.contains_key("conforms"), "{tally:?}");
}

fn is_listed(case: &Case, kind: &str) -> bool {
    let names = EXCEPTIONS.lines().filter_map(|line| Some(line.strip_prefix(kind)?.split_once(':')?.0.trim()));
    names.into_iter().any(|name| case.name.starts_with(name))
}

/// Each goes in a package of its own, as one start of javac costs more than running a case.
fn copy_cases(folder: &Path, takes_all: bool) -> Vec<Case> {
    let (root, only) = (repository("tests/cases"), std::env::var("PORTENT_CASES").ok());
    let mut folders: Vec<_> =
        root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    let mut cases = Vec::new();
    for (number, original) in folders.iter().flat_map(|own| java_files(own)).enumerate() {
        let text = fs::read_to_string(&original).unwrap();
        let (first, rest) = text.split_once('\n').unwrap();
        let case = Case {
            name: original.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/"),
            path: folder.join(format!("case{number}")).join(original.file_name().unwrap()),
            expectation: first.split_whitespace().skip(2).map(str::to_owned).collect(),
        };
        // The name decides, so that a new case does not change which others are run.
        let is_sampled = takes_all || case.name.bytes().map(usize::from).sum::<usize>() % 4 == 0;
        let is_chosen = only.as_ref().map_or(is_sampled, |only| only.split(',').any(|own| case.name.starts_with(own)));
        if is_chosen && !is_listed(&case, "skipped") {
            fs::create_dir(case.path.parent().unwrap()).unwrap();
            let has_package = rest.lines().any(|line| line.starts_with("package "));
            let package = if has_package { String::new() } else { format!("package case{number};") };
            fs::write(&case.path, format!("{package}\n{rest}")).unwrap();
            cases.push(case);
        }
    }
    cases
}

impl Case {
    fn flag(&self, name: &str) -> Option<&str> {
        self.expectation.iter().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
    }
}

fn run(runner: &Runner, model: &ModelVerdict, case: &Case) -> Result<Vec<&'static str>, String> {
    let last_size = case.flag("sizes").and_then(|sizes| sizes.rsplit(['.', ',']).next()?.parse().ok());
    let options = RunOptions {
        size: last_size.unwrap_or(4),
        arguments: Vec::new(),
        streams: Streams::Hidden(String::new()),
        // Some cases compute for minutes, or for ever. Open MPI starts a JVM for each rank.
        time_limit: Some(Duration::from_secs(if runner.library() == Library::Mpj { 5 } else { 20 })),
    };
    let report = runner.run(model.span, &options, &Budget::default())?;
    let messages: Vec<_> = report.diagnostics.iter().map(|own| own.finding.message.as_str()).collect();
    let run = &report.runs[0];
    // A case that lacks its arguments or its files throws, and its calls until then are still compared.
    let is_faulted =
        run.outcome != RunOutcome::Threw && report.diagnostics.iter().any(|own| !own.is_gap && own.cause.is_some());
    match run.conforms {
        _ if is_faulted || run.conforms == Some(false) => Err(messages.join(" ")),
        Some(_) => Ok(vec![run.outcome.name(), "conforms"]),
        None => Ok(vec![run.outcome.name(), "not compared"]),
    }
}

fn confirm(
    snapshot: &Snapshot,
    runner: &Runner,
    model: &ModelVerdict,
    case: &Case,
) -> Result<Vec<&'static str>, String> {
    let sizes = case.flag("size").or(case.flag("sizes")).and_then(|sizes| sizes.parse().ok());
    let request = Request {
        only: Some(vec![model.span]),
        files: Some(vec![model.span.file]),
        sizes_of: sizes.map(|sizes| (model.span, sizes)).into_iter().collect(),
        omits_others: true,
        is_only_check: true,
        ..Request::default()
    };
    let found = snapshot.check(&request, &Budget::default()).diagnostics.into_iter();
    let Some(mut finding) =
        found.filter(|own| own.cause.is_some() && own.finding.certain).max_by_key(|own| own.is_hang())
    else {
        // Its fault is of a kind that a run does not show, or lies on a way that a run need not take.
        let outcome = run(runner, model, case);
        return if outcome.as_ref().is_err_and(|why| why.contains("misread")) {
            outcome
        } else {
            Ok(vec!["other faults"])
        };
    };
    let unconfirmed = finding.clone();
    let mut run = runner.confirm(&mut finding, &Budget::default());
    // A busy machine must not decide the result. Few runs need this second try, so it costs little.
    let was_cut_short = run.as_ref().is_ok_and(|run| run.outcome == RunOutcome::Stopped);
    if was_cut_short && finding.is_hang() && finding.confirmed != Some(true) && !is_listed(case, "differs") {
        finding = unconfirmed;
        run = runner.confirm_within(&mut finding, Some(Duration::from_secs(120)), &Budget::default());
    }
    match (finding.is_hang(), finding.confirmed) {
        _ if run.as_ref().is_ok_and(|run| run.conforms == Some(false)) => Err(finding.finding.message),
        (true, Some(true)) => Ok(vec!["hangs reproduced"]),
        (true, _) => Err(run.err().unwrap_or(finding.finding.message)),
        (false, Some(true)) => Ok(vec!["crashes reproduced"]),
        (false, _) => Ok(vec!["crashes not reproduced"]),
    }
}
