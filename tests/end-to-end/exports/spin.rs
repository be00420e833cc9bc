//! Running Spin on an export.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::{Subject, fault_in, run};

pub fn check(export: &str, folder: &Path, subject: &Subject) -> Result<BTreeSet<String>, Failed> {
    std::fs::write(folder.join("model.pml"), export)?;
    run(Command::new("spin").args(["-a", "model.pml"]).current_dir(folder))?;
    build(folder, &["-DSAFETY", "-DNOCLAIM"])?;
    let mut found: BTreeSet<String> = search(folder, &[])?.into_iter().collect();
    // A search stops at its first error, and Portent prefers a hang to the other faults.
    if !found.is_empty() {
        found.extend(search(folder, &["-A"]).ok().flatten());
        found.extend(search(folder, &["-E"])?);
        return Ok(found);
    }
    if let Some(command) = export.lines().find(|line| line.contains("spin -DSTARVATION")) {
        let command = command.replace("*/", "").replace("gcc -O2", "tcc -w").replace("-m1000000", "-m100000 -w20 -n");
        let printed = run(Command::new("bash").args(["-c", &command]).current_dir(folder))?;
        found.extend(first_error(printed, "deadlock")?);
        run(Command::new("spin").args(["-a", "model.pml"]).current_dir(folder))?;
    }
    // Spin finds any endless run, a polling loop too, so it can only confirm a livelock.
    if subject.faults.contains("livelock") {
        build(folder, &["-DNP"])?;
        found.extend(search(folder, &["-l"])?);
    }
    // The first formula is the one on starvation.
    for name in export.lines().filter_map(|line| line.strip_prefix("ltl ")?.split(' ').next()).skip(1) {
        build(folder, &["-DNFAIR=8", "-DNOREDUCE"])?;
        found.extend(search(folder, &["-a", "-f", "-N", name])?);
    }
    Ok(found)
}

/// These searches are short, and gcc would take longer to compile one than it takes to run.
fn build(folder: &Path, options: &[&str]) -> Result<String, Failed> {
    run(Command::new("tcc")
        .args(["-w", "-DCOLLAPSE", "-DVECTORSZ=65536", "-o", "pan", "pan.c"])
        .args(options)
        .current_dir(folder))
}

fn search(folder: &Path, options: &[&str]) -> Result<Option<String>, Failed> {
    let mut pan = Command::new(folder.join("pan"));
    first_error(run(pan.args(["-m100000", "-w20", "-n"]).args(options).current_dir(folder))?, "property")
}

/// `None` after a complete search. `claim` is the code that an acceptance cycle stands for.
fn first_error(printed: String, claim: &str) -> Result<Option<String>, Failed> {
    let is_complete =
        printed.contains("errors: 0") && !printed.contains("too small") && !printed.contains("not completed");
    match printed.lines().find_map(|line| line.strip_prefix("pan:1: ")) {
        Some(error) if error.starts_with("invalid end state") => Ok(Some("deadlock".to_owned())),
        Some(error) if error.starts_with("non-progress cycle") => Ok(Some("livelock".to_owned())),
        Some(error) if error.starts_with("acceptance cycle") => Ok(Some(claim.to_owned())),
        Some(error) => Ok(Some(fault_in(error).ok_or(error)?)),
        None if is_complete => Ok(None),
        None => Err(printed.into()),
    }
}
