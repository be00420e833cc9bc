//! The bundled models are proved and compute what they should; the flawed ones are caught.

use crate::tools::{Compiled, Ending, Report, java_files, repository};

/// Each program with a size, and the lines that it prints, sorted.
const RUNS: &[(&str, usize, &[&str])] = &[
    ("BinomialSum", 5, &["the sum is 15"]),
    ("Cannon", 4, &["element 0 is 7", "element 1 is 10", "element 2 is 15", "element 3 is 22"]),
    ("Election", 3, &["rank 0 follows 0", "rank 1 follows 0", "rank 2 follows 0"]),
    ("HaloExchange", 2, &["heat 1024.0"]),
    ("HaloExchange", 5, &["heat 1024.0"]),
    ("Pipeline", 4, &["total 105"]),
    ("TaskFarm", 2, &["sum of squares 506"]),
    ("TaskFarm", 14, &["sum of squares 506"]),
    ("ThreadRing", 3, &["rank 0 heard 2", "rank 1 heard 0", "rank 2 heard 1"]),
    ("TreeReduction", 4, &["rank 0 has 10", "rank 1 has 10", "rank 2 has 10", "rank 3 has 10"]),
];

#[test]
fn every_model_runs_on_mpj_express() {
    let folder = repository("protocol-models");
    let compiled = Compiled::folder(&folder);
    for &(class, size, expected) in RUNS {
        let run = compiled.run(class, size);
        let mut lines: Vec<&str> = run.output.lines().collect();
        lines.sort();
        assert_eq!((run.ending, &lines[..]), (Ending::Finished, expected), "{class}: {}", run.errors);
    }
    for file in java_files(&folder) {
        assert!(RUNS.iter().any(|(class, ..)| file.file_stem().unwrap() == *class), "{} is not run", file.display());
    }
}

#[test]
fn every_contract_is_proved_and_every_model_is_clean() {
    for file in java_files(&repository("protocol-models")) {
        let report = Report::of(&file, &[]);
        assert_eq!(report.exit, Some(0), "{}: {}", file.display(), report.summary());
        assert!(!report.list("methods").is_empty() && !report.list("models").is_empty());
        assert!(report.list("methods").iter().all(|method| method["status"] == "proved"));
    }
}

#[test]
fn the_models_for_open_mpi_are_clean() {
    for file in java_files(&repository("protocol-models/open-mpi")) {
        let report = Report::of(&file, &["--strict"]);
        assert_eq!(report.exit, Some(0), "{}: {}", file.display(), report.summary());
        assert!(!report.list("models").is_empty());
    }
}

#[test]
fn each_flaw_of_the_election_is_found() {
    let folder = repository("protocol-models/flawed");
    let compiled = Compiled::folder(&folder);
    for (class, codes, ending) in [
        ("ElectionExtraRound", &["future-mismatch"][..], Ending::Finished),
        ("ElectionSwapped", &["future-mismatch"], Ending::Finished),
        ("ElectionSendFirst", &["buffering-deadlock"], Ending::Hung),
        ("ElectionBroadcast", &["deadlock", "collective-mismatch"], Ending::Hung),
    ] {
        let report = Report::of(&folder.join(format!("{class}.java")), &[]);
        let is_found = report.list("findings").iter().any(|finding| codes.iter().any(|code| finding["code"] == *code));
        assert!(is_found, "{class}: {}", report.summary());
        assert_eq!(compiled.run(class, 3).ending, ending, "{class}");
    }
}
