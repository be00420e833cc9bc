//! Runs of MPJ Express and of Portent.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;
use tempfile::TempDir;

/// Programs compiled together, since starting javac takes longer than running one.
pub struct Compiled(TempDir);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Threw,
    Hung,
}

pub struct Run {
    pub ending: Ending,
    pub output: String,
    pub errors: String,
}

/// What `portent check` said.
pub struct Report {
    pub exit: Option<i32>,
    pub json: Value,
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn java_files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "java"));
    files.sort();
    files
}

/// A hung run mostly sleeps, so there are more threads than a small machine has cores.
pub fn in_parallel<'a, T: Sync, R: Send>(items: &'a [T], work: impl Fn(&'a T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || items.get(next.fetch_add(1, Ordering::Relaxed));
    std::thread::scope(|scope| {
        let start = |_| {
            let thread = std::thread::Builder::new().stack_size(portent_analysis::STACK_BYTES);
            thread.spawn_scoped(scope, || std::iter::from_fn(take).map(&work).collect::<Vec<_>>()).unwrap()
        };
        (0..4).map(start).collect::<Vec<_>>().into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    })
}

impl Compiled {
    pub fn folder(sources: &Path) -> Compiled {
        let classes = TempDir::new().unwrap();
        let output = mpj_run().arg("--compile").arg(classes.path()).args(java_files(sources)).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Compiled(classes)
    }

    pub fn run(&self, class: &str, size: usize) -> Run {
        self.run_with(class, size, &[], &[])
    }

    /// `options` are for the JVM, and `arguments` for the program.
    pub fn run_with(&self, class: &str, size: usize, options: &[&str], arguments: &[&str]) -> Run {
        let mut command = mpj_run();
        command.args([&size.to_string(), class]).arg(self.0.path()).arg("--").args(arguments);
        let result = command.env("JAVA_TOOL_OPTIONS", options.join(" ")).output().unwrap();
        let [output, errors] = [result.stdout, result.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let ending = match result.status.code() {
            Some(0) => Ending::Finished,
            Some(1) => Ending::Threw,
            Some(124) => Ending::Hung,
            _ => panic!("{class} could not be run: {errors}"),
        };
        Run { ending, output, errors }
    }
}

fn mpj_run() -> Command {
    Command::new(repository("scripts/mpj-run"))
}

impl Report {
    pub fn of(path: &Path, options: &[&str]) -> Report {
        let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
        let output = command.args(["check", "--format", "json"]).args(options).arg(path).output().unwrap();
        let json = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|error| panic!("no JSON ({error}): {}", String::from_utf8_lossy(&output.stderr)));
        Report { exit: output.status.code(), json }
    }

    pub fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().unwrap()
    }

    /// One line a finding.
    pub fn summary(&self) -> String {
        let line = |finding: &Value| format!("line {}: {} {}\n", finding["line"], finding["code"], finding["message"]);
        format!("exit {:?}\n{}", self.exit, self.list("findings").iter().map(line).collect::<String>())
    }
}
