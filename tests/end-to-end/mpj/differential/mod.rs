//! Random programs, run on MPJ Express and checked by Portent, which must agree.
//!
//! `PORTENT_PROGRAMS` sets how many, and `PORTENT_SEED` the first seed. Each program has a seed of its own.

mod generate;
mod phases;

use std::fs;
use std::path::Path;

use crate::tools::{Compiled, Ending, Report};
use generate::{Generated, generate};

#[test]
fn portent_agrees_with_mpj_express() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (first, count) = (setting("PORTENT_SEED", 0), setting("PORTENT_PROGRAMS", 80));
    let folder = tempfile::tempdir().unwrap();
    let programs: Vec<Generated> = (first..first + count).map(generate).collect();
    let file = |program: &Generated| folder.path().join(format!("{}.java", program.class));
    programs.iter().for_each(|program| fs::write(file(program), &program.text).unwrap());
    let compiled = Compiled::folder(folder.path());

    // A hung run mostly sleeps, so several are run at once.
    let outcomes: Vec<(Ending, Option<String>)> = std::thread::scope(|scope| {
        let compare_all = |share: &[Generated]| -> Vec<_> {
            share.iter().map(|program| compare(program, &file(program), &compiled)).collect()
        };
        let shares = programs.chunks(programs.len().div_ceil(3));
        let workers: Vec<_> = shares.map(|share| scope.spawn(move || compare_all(share))).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });

    let endings = [Ending::Finished, Ending::Hung, Ending::Threw];
    let [finished, hung, threw] = endings.map(|ending| outcomes.iter().filter(|(own, _)| *own == ending).count());
    println!("{finished} finished, {hung} hung, {threw} threw");
    let disagreements: Vec<String> = outcomes.into_iter().filter_map(|(_, disagreement)| disagreement).collect();
    assert!(disagreements.is_empty(), "{} disagree:\n{}", disagreements.len(), disagreements.join("\n"));
    assert!(count < 40 || (finished >= 10 && hung >= 10), "the programs are too much alike to show anything");
}

fn compare(program: &Generated, file: &Path, compiled: &Compiled) -> (Ending, Option<String>) {
    let run = compiled.run(&program.class, program.size);
    let report = Report::of(file, &["--size", &program.size.to_string()]);
    let is_certain_deadlock =
        report.list("findings").iter().any(|finding| finding["code"] == "deadlock" && finding["certain"] == true);
    let complaint = match (run.ending, report.exit) {
        (_, exit) if !matches!(exit, Some(0 | 1)) => Some("there is no verdict"),
        (Ending::Hung | Ending::Threw, Some(0)) => Some("a run that fails is called clean"),
        (Ending::Hung | Ending::Threw, _) if !program.has_fault => Some("a program meant to be correct fails"),
        (_, Some(1)) if !program.has_fault => Some("a correct program is faulted"),
        (Ending::Finished, _) if is_certain_deadlock && !program.may_escape => Some("a certain deadlock does not hang"),
        _ => None,
    };
    let describe = |complaint| {
        let Generated { class, size, text, .. } = program;
        format!("== {class} with {size} ranks: {complaint}\n{text}{:?}\n{}{}", run.ending, run.errors, report.summary())
    };
    (run.ending, complaint.map(describe))
}
