//! Runs `portent check` on every program under `tests/cases`, and compares the result with the program's first line.
//! `tests/cases/README.md` gives the format. The examples of the README and the guide run here too.

mod case;
mod expectation;
mod honesty;
mod manual;

use std::path::{Path, PathBuf};

use case::Case;
use libtest_mimic::{Arguments, Failed, Trial};

fn main() -> std::process::ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases");
    let mut arguments = Arguments::from_args();
    let only = std::env::var("PORTENT_CASES").unwrap_or_default();
    let mut trials: Vec<_> = cases(&root)
        .into_iter()
        .map(|case| (case.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/"), case))
        .filter(|(name, _)| only.split(',').any(|folder| name.starts_with(folder)))
        .map(|(name, case)| Trial::test(name, move || run(&case)))
        .collect();
    assert!(!trials.is_empty(), "no case found in {}", root.display());
    let checkout = root.join("../..");
    let guide = checkout.join("docs/guide.md");
    trials.push(Trial::test("manual/guide", move || manual::follow(&guide, tempfile::tempdir()?.path())));
    trials.push(Trial::test("manual/readme", move || manual::follow(&checkout.join("README.md"), &checkout)));
    arguments.quiet |= trials.len() > 50 && !arguments.list;
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn cases(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let expand = |path: PathBuf| match path.extension().and_then(|extension| extension.to_str()) {
        Some("java" | "future") => vec![path],
        _ if path.is_dir() => cases(&path),
        _ => Vec::new(),
    };
    entries.into_iter().flat_map(expand).collect()
}

fn run(path: &Path) -> Result<(), Failed> {
    let case = Case::copy_of(path)?;
    let (report, exit) = case.check(&[])?;
    case.expectation.judge(&report, exit).map_err(|why| format!("{why}\n{report:#}"))?;
    if exit == Some(1) {
        honesty::is_not_hidden_by_low_thresholds(&case)?;
        honesty::keeps_its_findings_when_annotated(&case, &report)?;
    }
    Ok(())
}
