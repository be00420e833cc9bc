//! Running mCRL2 on an export.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::{Subject, fault_in, run};

pub fn check(export: &str, folder: &Path, _subject: &Subject) -> Result<BTreeSet<String>, Failed> {
    let shell = |line: &str| run(Command::new("bash").args(["-o", "pipefail", "-c", line]).current_dir(folder));
    std::fs::write(folder.join("model.mcrl2"), export)?;
    let generate = export
        .lines()
        .find_map(|line| line.strip_prefix("%   mcrl22lps"))
        .ok_or("the export does not say how to use it")?;
    shell(&format!("mcrl22lps{generate}"))?;
    let formulas = export
        .lines()
        .skip_while(|line| !line.contains("---- Formulas"))
        .filter_map(|line| line.strip_prefix("% ")?.split_once(": "));
    let (mut found, polls) = (BTreeSet::new(), export.contains(". poll(i, "));
    for (name, formula) in formulas {
        std::fs::write(folder.join("formula.mcf"), formula)?;
        if shell("lts2pbes -f formula.mcf model.lts | pbes2bool")?.trim() == "true" {
            continue;
        }
        match name {
            "no_fault" => found.extend(shell("ltsinfo --action-label model.lts 2>&1")?.lines().filter_map(fault_in)),
            "deadlock_free" | "calls_return" | "polls_end" => found.extend(["deadlock".to_owned()]),
            // A run that deadlocks does not terminate either, and nor does one that polls for ever.
            "terminates" if found.contains("deadlock") => {}
            "terminates" => {
                found.extend(["livelock"].into_iter().chain(polls.then_some("deadlock")).map(str::to_owned))
            }
            _ => found.extend(["property".to_owned()]),
        }
    }
    Ok(found)
}
