//! Runs `portent check` on every program under `tests/cases`, and compares the result with the program's first line.
//! `tests/cases/README.md` gives the format. The examples of the README and the guide run here too.

mod expectation;
mod manual;

use std::path::{Path, PathBuf};
use std::process::Command;

use expectation::{Expectation, HERE};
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

fn run(case: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(case)?;
    let expectation = Expectation::of(&text, case.extension().is_some_and(|extension| extension == "future"))?;
    // The checked copy does not say what is expected of it.
    let lines = text.lines().enumerate().map(|(n, line)| if n < 2 { "" } else { line.trim_end_matches(HERE) });
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join(case.file_name().unwrap());
    std::fs::write(&copy, lines.collect::<Vec<_>>().join("\n") + "\n")?;

    let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
    command.args(["check", "--format", "json"]).args(expectation.sizes.iter().flat_map(|sizes| ["--size", sizes]));
    let output = command.arg(&copy).output()?;
    let report = serde_json::from_slice(&output.stdout)
        .map_err(|error| format!("no JSON ({error}): {}", String::from_utf8_lossy(&output.stderr)))?;
    expectation.judge(&report, output.status.code()).map_err(|why| format!("{why}\n{report:#}").into())
}
