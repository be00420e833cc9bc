//! Spin and mCRL2 must agree with Portent on the export of every bundled model, the faulty ones included.

mod mcrl2;
mod spin;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;

const PORTENT: &str = env!("CARGO_BIN_EXE_portent");
/// The sizes to try, of which each model runs at the first that it admits. mCRL2 is far slower than Spin.
const SPIN_SIZES: [u32; 3] = [3, 2, 4];
const MCRL2_SIZES: [u32; 3] = [2, 3, 4];
/// Above this, mCRL2 runs only on `--include-ignored`.
const MCRL2_LIMIT: u32 = 3;

/// A model at one size, and what Portent finds in it.
struct Subject {
    file: PathBuf,
    model: String,
    size: u32,
    faults: BTreeSet<String>,
}

/// What a tool finds, in Portent's codes. It need not find all faults, since a run ends at its first.
type Check = fn(export: &str, folder: &Path, subject: &Subject) -> Result<BTreeSet<String>, Failed>;

fn main() {
    let has_mcrl2 = Command::new("mcrl22lps").arg("--version").output().is_ok();
    if !has_mcrl2 {
        eprintln!("mCRL2 is not on PATH, so the exports to it are NOT checked: those tests are listed as ignored.");
    }
    let mut trials = Vec::new();
    for (format, check, sizes) in [("promela", spin::check as Check, SPIN_SIZES), ("mcrl2", mcrl2::check, MCRL2_SIZES)]
    {
        for subject in files().iter().flat_map(|file| subjects(file, sizes)) {
            let is_left_out = format == "mcrl2" && (!has_mcrl2 || subject.size > MCRL2_LIMIT);
            let name = format!("{format}::{}::{}", subject.model, subject.size);
            trials.push(Trial::test(name, move || compare(&subject, format, check)).with_ignored_flag(is_left_out));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn files() -> Vec<PathBuf> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folders =
        ["protocol-models", "protocol-models/flawed", "tests/end-to-end/exports"].map(|folder| checkout.join(folder));
    let mut files: Vec<PathBuf> =
        folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "java" || extension == "future"));
    files.sort();
    files
}

fn subjects(file: &Path, sizes: [u32; 3]) -> Vec<Subject> {
    let mut subjects: Vec<Subject> = Vec::new();
    for size in sizes {
        let output = Command::new(PORTENT)
            .args(["check", "--format", "json", "--size", &size.to_string()])
            .arg(file)
            .output()
            .unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let is_own =
            |model: &&Value| model["file"].as_str().is_some_and(|path| Path::new(path).file_name() == file.file_name());
        let models: Vec<&Value> = report["models"].as_array().unwrap().iter().filter(is_own).collect();
        for model in models.iter().filter(|model| model["sizes"].as_array().is_some_and(|sizes| !sizes.is_empty())) {
            let name = model["name"].as_str().unwrap();
            let findings = report["findings"].as_array().unwrap().iter();
            let findings = findings.filter(|finding| finding["model"] == name && finding["severity"] != "info");
            let faults = findings.map(|finding| finding["code"].as_str().unwrap().to_owned()).collect();
            if subjects.iter().all(|subject| subject.model != name) {
                subjects.push(Subject { file: file.to_owned(), model: name.to_owned(), size, faults });
            }
        }
        if !models.is_empty() && subjects.len() == models.len() {
            return subjects;
        }
    }
    panic!("{} has a model that Portent checks at none of {sizes:?}", file.display());
}

fn compare(subject: &Subject, format: &str, check: Check) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let size = subject.size.to_string();
    let export = run(Command::new(PORTENT)
        .args(["export", "--to", format, "--size", &size, "--model", &subject.model])
        .arg(&subject.file))?;
    let found = check(&export, folder.path(), subject)?;
    let kinds = |codes: &BTreeSet<String>| codes.iter().map(|code| kind(code).to_owned()).collect::<BTreeSet<_>>();
    if (found.is_empty() && subject.faults.is_empty()) || !kinds(&found).is_disjoint(&kinds(&subject.faults)) {
        Ok(())
    } else {
        Err(format!("Portent finds {:?}, but the export has {found:?}", subject.faults).into())
    }
}

/// Portent tells hangs apart by their cause.
fn kind(code: &str) -> &str {
    match code {
        "buffering-deadlock" | "collective-mismatch" => "deadlock",
        "invariant" => "property",
        other => other,
    }
}

/// The code of the fault that a tool's line names, such as `invalid_rank_fault`.
fn fault_in(line: &str) -> Option<String> {
    let mut words = line.split(|part: char| !part.is_ascii_alphanumeric() && part != '_');
    words.find_map(|word| match word.strip_suffix("_fault") {
        Some(code) => Some(code.replace('_', "-")),
        None if word.starts_with("property_") => Some("property".to_owned()),
        None => (word == "bound_exceeded").then(|| word.to_owned()),
    })
}

fn run(command: &mut Command) -> Result<String, Failed> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        Ok(printed)
    } else {
        Err(format!("{command:?} failed: {printed}{}", String::from_utf8_lossy(&output.stderr)).into())
    }
}
