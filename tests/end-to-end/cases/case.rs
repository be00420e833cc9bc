//! A scratch copy of one case, and runs of the binary on it.

use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Failed;
use serde_json::Value;
use tempfile::TempDir;

use crate::expectation::{Expectation, HERE};

pub struct Case {
    pub expectation: Expectation,
    copy: PathBuf,
    _folder: TempDir,
}

impl Case {
    /// The copy does not say what is expected of it.
    pub fn copy_of(path: &Path) -> Result<Case, Failed> {
        let text = std::fs::read_to_string(path)?;
        let lines = text.lines().enumerate().map(|(n, line)| if n < 2 { "" } else { line.trim_end_matches(HERE) });
        let folder = tempfile::tempdir()?;
        let copy = folder.path().join(path.file_name().unwrap());
        std::fs::write(&copy, lines.collect::<Vec<_>>().join("\n") + "\n")?;
        Ok(Case { expectation: Expectation::of(&text)?, copy, _folder: folder })
    }

    pub fn portent(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
        command.args(arguments).arg(&self.copy);
        command
    }

    /// The report and the exit status.
    pub fn check(&self, environment: &[(&str, &str)]) -> Result<(Value, Option<i32>), Failed> {
        let sizes = self.expectation.sizes.iter().flat_map(|sizes| ["--size", sizes]);
        let output = self.portent(&["check", "--format", "json"]).args(sizes).envs(environment.to_vec()).output()?;
        let report = serde_json::from_slice(&output.stdout)
            .map_err(|error| format!("no JSON ({error}): {}", String::from_utf8_lossy(&output.stderr)))?;
        Ok((report, output.status.code()))
    }
}
