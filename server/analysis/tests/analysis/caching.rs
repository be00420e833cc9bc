//! An edit redoes only the work that it affects.

use portent_analysis::{Configuration, Request, Status};
use portent_futures::Budget;

use crate::support::*;

/// The proofs, explorations and proofs for every size that the next check takes.
fn work(fixture: &mut Fixture) -> [usize; 3] {
    let before = fixture.workspace.snapshot().counters();
    fixture.check();
    let after = fixture.workspace.snapshot().counters();
    [
        after.proofs - before.proofs,
        after.explorations - before.explorations,
        after.all_sizes_proofs - before.all_sizes_proofs,
    ]
}

#[test]
fn a_body_edit_proves_one_method_and_leaves_the_declared_model_alone() {
    let mut fixture = Fixture::main(ELECTION);
    assert_eq!(work(&mut fixture), [3, 12, 0], "1 to 6 ranks, with the contracts and without");
    fixture.replace(MAIN, "if (h < theirs[0]) h = theirs[0];", "if (h < theirs[0]) { h = theirs[0]; }");
    assert_eq!(work(&mut fixture), [1, 0, 0]);
    fixture.replace(MAIN, "if (h < theirs[0]) { h = theirs[0]; }", "h = Math.max(h, theirs[0]);");
    assert_eq!(work(&mut fixture), [1, 6, 0], "the future that is inferred without the contracts is another");
    assert_eq!(fixture.check().models[0].status, Status::Checked);
}

#[test]
fn a_contract_edit_proves_the_method_and_its_callers() {
    let mut fixture = Fixture::main(ELECTION);
    fixture.check();
    fixture.replace(MAIN, "requires h >= v;", "requires v <= h;");
    assert_eq!(work(&mut fixture), [2, 0, 0]);
}

#[test]
fn a_process_edit_checks_its_model_again() {
    let mut fixture = Fixture::main(ELECTION);
    fixture.check();
    fixture.replace(MAIN, "ELECT = 1", "ELECT = 7");
    assert_eq!(work(&mut fixture), [2, 12, 0], "`chooseLeader` does not use the constant");
}

#[test]
fn numerical_work_and_comments_change_no_inferred_future() {
    let mut fixture = Fixture::new(Configuration::default(), &[(MAIN, &program(RING))]);
    assert_eq!(work(&mut fixture), [0, 6, 1]);
    fixture.replace(
        MAIN,
        "world.Sendrecv",
        "// A comment.\n double x = Math.sqrt(rank); System.out.println(x);\n world.Sendrecv",
    );
    assert_eq!(work(&mut fixture), [0, 0, 0]);
    let phase = fixture.check().models[0].argument[0].span;
    assert!(fixture.text_at(phase).starts_with("world.Sendrecv"));
}

#[test]
fn cached_findings_and_traces_move_with_their_text() {
    let mut fixture = Fixture::new(
        bounded(),
        &[(MAIN, &program(MEANT_FOR_TWO)), ("Election.java", &ELECTION.replace("n + 1);\n    }", "n + 2);\n    }"))],
    );
    fixture.check();
    fixture.edit(MAIN, 0..0, "// é\n\n");
    fixture.edit("Election.java", 0..0, "\n\n\n");
    assert_eq!(work(&mut fixture), [0, 0, 0]);
    let report = fixture.check();
    let found = problems(&report);
    assert!(found.iter().any(|own| fixture.text_at(own.finding.span).contains("n + 2")));
    let hang = found.last().unwrap();
    assert!(fixture.text_at(hang.finding.span).starts_with("world.Recv"));
    assert!(fixture.text_at(hang.trace.as_ref().unwrap().steps[0].span).starts_with("world."));
}

#[test]
fn an_edit_parses_one_file_and_reaches_the_models_of_others() {
    let helper =
        "import mpi.*; class Helper { static void meet(int rank) { if (rank >= 0) MPI.COMM_WORLD.Barrier(); } }";
    let mut fixture = Fixture::new(bounded(), &[("Helper.java", helper), (MAIN, &program("Helper.meet(rank);"))]);
    assert_eq!(fixture.check().models[0].status, Status::Checked);
    fixture.replace("Helper.java", ">=", ">");
    assert_eq!(fixture.check().models[0].status, Status::Failed);
    assert_eq!(fixture.workspace.snapshot().counters().parses, 3);
}

#[test]
fn a_model_that_is_not_asked_for_keeps_its_verdict_until_its_future_changes() {
    let mut fixture = Fixture::main(&program(RING));
    let recall = |fixture: &mut Fixture| {
        let request = Request { only: Some(Vec::new()), ..Request::default() };
        fixture.workspace.snapshot().check(&request, &Budget::default()).models[0].status
    };
    assert_eq!(recall(&mut fixture), Status::Pending);
    fixture.check();
    fixture.edit(MAIN, 0..0, "\n");
    assert_eq!(recall(&mut fixture), Status::Checked);
    fixture.replace(MAIN, "MPI.Finalize", "world.Barrier(); MPI.Finalize");
    assert_eq!(recall(&mut fixture), Status::Pending);
    assert_eq!(fixture.workspace.snapshot().counters().explorations, 6);
}

#[test]
fn new_settings_apply_at_once_and_keep_the_sizes_already_done() {
    let mut fixture = Fixture::new(sizes("2..3"), &[(MAIN, &program(RING))]);
    fixture.check();
    fixture.workspace.configure(sizes("2..4"));
    assert_eq!(work(&mut fixture), [0, 1, 0]);
}
